"""An index or a run-length BWT as an input gives what its own inputs would."""

from pathlib import Path

import oracles
import pytest
import shrunk
from hypothesis import given, settings
from hypothesis import strategies as st

import pfp

BOTH = ["--reverse-complements", "--locate"]
STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.fa").write_text(">c1 first\nGATTACAR\n>empty\n>c2\nTTACANN\n")
    Path("b.fa").write_text(">S#1#c1\nGATTAGA\n>c1\nCATTAG\n>S#2#c1\nGATTACC\n>c3\nACG\n")
    Path("=new.fa").write_text(">c1\nGATTATA\n")


def built(pfp_cli, *arguments):
    return pfp_cli("index", *arguments, "-o", "-").out


@pytest.mark.parametrize(
    "first",
    [
        "index",
        "index --reverse-complements --locate",
        "index --compressed --no-separators",
        "bwt --rle",
    ],
)
@pytest.mark.parametrize(
    "options", [BOTH, ["--prefix-names", "--non-acgtn", "drop"], ["--genome-per-record"]]
)
def test_growing_equals_building_anew(pfp_cli, first, options):
    pfp_cli(*first.split(), "a.fa", "b.fa", "-o", "old")
    for inputs in (["old", "=new.fa"], ["=new.fa", "old"]):
        originals = [
            name for given in inputs for name in (["a.fa", "b.fa"] if given == "old" else [given])
        ]
        assert built(pfp_cli, *inputs, *options) == built(pfp_cli, *originals, *options)


@settings(max_examples=25)
@given(oracles.collections(), st.booleans(), st.booleans(), shrunk.threads, shrunk.sizes)
def test_any_records_come_back(records, both_strands, separators, threads, sizes):
    oracles.write_fasta(Path("in.fa"), records)
    text = pfp.TextOptions(reverse_complements=both_strands, separators=separators)
    pfp.write_bwt("in.fa", "old.rle", rle=True, text=text)
    with shrunk.using(sizes):
        index = pfp.Index.build("old.rle", threads=threads)
    assert [index.extract(f"r{at}") for at in range(len(records))] == records
    assert list(index.genomes) == ["in"] * len(records)


def test_shards_of_a_stored_input(pfp_cli):
    pfp_cli("index", "a.fa", "b.fa", "-o", "old")
    for number in (1, 2, 3, 4):
        pfp_cli("shard", "parse", "old", "=new.fa", "--shard", f"{number}/4", "-o", number)
    pfp_cli("shard", "merge", 1, 2, 3, 4, "-o", "all.pfp")
    assert built(pfp_cli, "--from-parse", "all.pfp") == built(pfp_cli, "a.fa", "b.fa", "=new.fa")


def test_prefixed_names_stay_and_a_list_may_name_the_genome(pfp_cli):
    pfp_cli("index", "a.fa", "--prefix-names", "-o", "old")
    assert list(pfp.Index.build("old").names) == ["a#c1", "a#empty", "a#c2"]
    Path("list").write_text("old\tmine\n")
    pfp_cli("index", "--list", "list", "-o", "new")
    assert pfp_cli("genomes", "new").out.splitlines()[1:] == [b"mine\t3\t15"]


def test_a_stored_raw_text(pfp_cli):
    Path("one").write_bytes(b"ban\nana")
    Path("two").write_bytes(b"\xfframa")
    pfp_cli("index", "one", "-o", "old")
    assert built(pfp_cli, "old", "two") == built(pfp_cli, "one", "two")
    assert "raw text" in pfp_cli("index", "old", "a.fa", "-o", "x", status=1).err
    assert "--remove" in pfp_cli("index", "old", "--remove", "a", "-o", "x", status=2).err


@pytest.mark.parametrize(
    ("then", "now", "cause"),
    [
        ("--non-acgtn n", "", "--non-acgtn n"),
        ("--non-acgtn n", "--non-acgtn drop", "--non-acgtn n"),
        ("--remove N", "--remove R", "without 'N'"),
        ("", "--whole-names", "first words"),
        ("", "--format text", "it holds sequences"),
    ],
)
def test_options_that_the_stored_text_cannot_honour(pfp_cli, then, now, cause):
    pfp_cli("index", "a.fa", *then.split(), "-o", "old")
    assert cause in pfp_cli("index", "old", *now.split(), "-o", "new", status=2).err
    assert not Path("new").exists()


def test_folders_skip_our_files(pfp_cli):
    Path("folder").mkdir()
    Path("a.fa").rename("folder/a.fa")
    pfp_cli("index", "b.fa", "-o", "folder/old.pfi")
    assert built(pfp_cli, "folder") == built(pfp_cli, "folder/a.fa")


@pytest.mark.parametrize(
    "name", ["index.both.v1", "index.both.v2", "index.compressed.v2", "rle.v1"]
)
def test_files_of_earlier_versions(pfp_cli, name):
    strands = ["--reverse-complements"] * ("both" in name)
    assert pfp_cli("text", STORED / name, *strands).out == pfp_cli("unbwt", STORED / name).out


def test_listing_and_counting_genomes(pfp_cli):
    pfp_cli("index", "a.fa", "b.fa", "=new.fa", *BOTH, "-o", "x")
    assert pfp_cli("genomes", "x").out.decode().splitlines() == [
        "genome\trecords\tlength",
        "a\t3\t15",
        "S#1\t1\t7",
        "b\t2\t9",
        "S#2\t1\t7",
        "'=new\t1\t7",
    ]
    assert b"\nrecords\t8\ngenomes\t5\n" in pfp_cli("info", "x").out
    assert "guessed" in pfp_cli("genomes", STORED / "index.v1").err
    assert "a.fa" in pfp_cli("genomes", "a.fa", status=1).err
