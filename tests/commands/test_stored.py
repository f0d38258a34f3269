"""Stored files keep opening, and damaged ones give an error."""

import json
import random
from pathlib import Path

import forging
import oracles
import pytest

from pfp._cli import main
from pfp._formats.container import VERSIONS, Stored

STORED = Path(__file__).parent.parent / "stored"
SEQUENCES = [b"GATTACATGATACATGATTAGATA", b"GATTACATGANACATGATTAGATA", b""]
TEXT = b"".join(sequence + b"\n" for sequence in SEQUENCES)
# For each kind, a command that prints the BWT or the text of the file "file".
READERS = {
    "rle": ["unbwt", "file"],
    "index": ["unbwt", "file"],
    "parse": ["bwt", "--from-parse", "file", "-o", "-"],
    "sorted": ["shard", "emit", "file", "--shard", "1/1", "-o", "-"],
    "runs": ["shard", "gather", "file", "-o", "-"],
}


# KIND[.FORM].vVERSION. Each was written by the release that brought its version.
FILES = sorted(path.name for path in STORED.iterdir() if path.name.split(".")[0] in READERS)
INDEXES = [name for name in FILES if name.startswith("index")]
PLAIN = [name for name in FILES if name.count(".") == 1]


def kept(name):
    return (STORED / name).read_bytes()


def text_of(name):
    strands = (
        (lambda bases: [bases, oracles.reverse_complement(bases)])
        if "both" in name
        else lambda bases: [bases]
    )
    return b"".join(strand + b"\n" for sequence in SEQUENCES for strand in strands(sequence))


def test_every_version_has_its_files():
    assert (
        sorted(f"{kind}.v{version + 1}" for kind in READERS for version in range(VERSIONS[kind]))
        == PLAIN
    )
    assert {"index.both.v1", "index.count.v1", "index.compressed.v2"} < set(INDEXES)


@pytest.mark.parametrize("name", FILES)
def test_every_file_opens(pfp_cli, name):
    kind, version = name.split(".")[0], name.rpartition(".v")[2]
    Path("file").write_bytes(kept(name))
    assert f"kind\t{kind}\nformat_version\t{version}\n".encode() in pfp_cli("info", "file").out
    result = pfp_cli(*READERS[kind]).out
    if kind == "sorted":
        Path("file").write_bytes(result)
        result = pfp_cli(*READERS["runs"]).out
    assert result == (text_of(name) if kind in ("rle", "index") else oracles.bwt(TEXT))


@pytest.mark.parametrize("converted", [None, [], ["--compressed"], ["--sample-distance", "3"]])
@pytest.mark.parametrize("name", INDEXES)
def test_every_index_answers_and_converts(pfp_cli, name, converted):
    index = STORED / name
    if converted is not None:
        pfp_cli("index", "--from-bwt", index, *converted, "-o", index := "new.pfi")
    oracles.write_fasta(Path("in.fa"), SEQUENCES)
    pfp_cli("verify", "in.fa", *["--reverse-complements"] * ("both" in name), "--against", index)
    Path("patterns").write_text("GAN\nNTC\n")
    assert pfp_cli("count", index, "patterns").out == b"GAN\t1\nNTC\t%d\n" % ("both" in name)
    assert pfp_cli("extract", index, "r1:8-12", "r2").out == b">r1:8-12\nTGANA\n>r2\n"
    if "count" in name and "3" not in (converted or []):
        assert "can only count" in pfp_cli("locate", index, "patterns", status=1).err
    else:
        hits = b"r1\t8\t11\tGAN\t0\t+\nr1\t8\t11\tNTC\t0\t-\n"
        assert pfp_cli("locate", index, "patterns", "--both-strands").out == hits


def test_the_first_index_has_a_genome_a_record(pfp_cli):
    Path("patterns").write_text("GAN\n")
    old, new = (pfp_cli("presence", STORED / f"index.v{at}", "patterns") for at in (1, 2))
    assert (old.out, new.out) == (b"pattern\tr0\tr1\tr2\nGAN\t0\t1\t0\n", b"pattern\tin\nGAN\t1\n")
    assert "did not record genomes" in old.err


def test_the_first_parse_still_grows(pfp_cli):
    """This fails if the default trigger changes, which kept parses rely on."""
    oracles.write_fasta(Path("more.fa"), SEQUENCES)
    oracles.write_fasta(Path("same.fa"), SEQUENCES)
    pfp_cli("add", STORED / "parse.v1", "more.fa", "-o", "grown")
    pfp_cli("bwt", "same.fa", "more.fa", "-w", 3, "-p", 4, "--keep-parse", "anew")
    grown, anew = (json.loads(pfp_cli("info", name, "--json").out) for name in ("grown", "anew"))
    assert {key for key in anew if grown[key] != anew[key]} <= {
        "bytes",
        "genomes",
        "genomes_recorded",
    }
    assert pfp_cli("bwt", "--from-parse", "grown", "-o", "-").out == oracles.bwt(TEXT * 2)


def test_a_later_version_asks_for_an_upgrade(pfp_cli):
    data = bytearray(kept("index.v2"))
    data[16] = 99
    Path("file").write_bytes(data)
    assert "index format 99 is unknown here: upgrade" in pfp_cli("info", "file", status=1).err


def damage(data, rng):
    at = rng.randrange(len(data))
    replacement = rng.choice(
        [bytes([data[at] ^ 1 << rng.randrange(8)]), b"", data[at : at + 1] * 2]
    )
    return data[:at] if rng.random() < 0.2 else data[:at] + replacement + data[at + 1 :]


@pytest.mark.parametrize("name", FILES)
def test_any_damage_is_an_error(pfp_cli, name):
    rng = random.Random(0)
    for _ in range(30):
        Path("file").write_bytes(damage(kept(name), rng))
        assert "error: file: " in pfp_cli(*READERS[name.split(".")[0]], status=1).err


@pytest.mark.parametrize("kind", ["rle", "parse", "sorted", "runs"])
def test_wrong_content_under_a_right_checksum_crashes_nothing(kind):
    rng, stored = random.Random(1), Stored(kept(f"{kind}.v2"), kind)
    statuses = set()
    for _ in range(250):
        Path("file").write_bytes(forging.with_a_wrong_number(stored, rng))
        statuses.add(main(READERS[kind]))
    assert statuses == {0, 1}


@pytest.mark.parametrize("suffix", [".dict", ".parse", ".occ"])
def test_damaged_bigbwt_files(pfp_cli, text, suffix):
    pfp_cli("parse", "in.fa", "-w", 6, "-p", 8, "-o", "x")
    rng, path = random.Random(2), Path(f"x{suffix}")
    whole, refused = path.read_bytes(), 0
    for _ in range(60):
        path.write_bytes(damage(whole, rng))
        refused += main(["bwt", "--from-parse", "x"])
    # A letter changed in the middle of a phrase gives the sound parse of another text.
    assert refused >= (40 if suffix == ".dict" else 60)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "it has no terminator"),
        (b"ACGT", "it has no terminator"),
        (b"A\0C\0", "another 0x00 at offset 3"),
        (b"AC\0GT", "not the BWT of any text"),
    ],
)
@pytest.mark.parametrize("command", [["unbwt"], ["bwtscan"], ["index", "--from-bwt"]])
def test_what_is_no_plain_bwt(pfp_cli, command, content, cause):
    Path("file").write_bytes(content)
    assert cause in pfp_cli(*command, "file", "-o", "out", status=1).err
    assert [path.name for path in Path().iterdir()] == ["file"]


@pytest.mark.parametrize("missing", [1, 2, 100])
@pytest.mark.parametrize("encoded", [False, True])
def test_no_index_is_made_of_a_bwt_that_is_cut_short(pfp_cli, text, missing, encoded):
    Path("cut").write_bytes(oracles.bwt(text)[:-missing])
    if encoded:
        pfp_cli("rle", "cut", "-o", "cut.rle")
    refusal = pfp_cli("index", "--from-bwt", "cut.rle" if encoded else "cut", status=1).err
    assert "not the BWT of any text" in refusal
    assert not list(Path().glob("*.pfi"))
