import io
from collections import defaultdict
from pathlib import Path
from unittest.mock import patch

import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from variants.files import vcf_text

from pfp._formats.container import Stored
from pfp._formats.parse_files import read_parse
from pfp._parse.genome_stats import genome_stats, write_genome_stats
from pfp._system.memory import Budget


def naive_stats(parse, records, strands, separator):
    """Letter by letter, from the list of phrases. `records` are (genome, sequence)."""
    owners = [records[0][0]]  # of the padding
    for genome, sequence in records:
        owners += [genome] * (len(sequence) + separator) * strands
    rows = {genome: defaultdict(int) for genome, _ in records}
    for genome, sequence in records:
        rows[genome]["records"] += 1
        rows[genome]["length"] += len(sequence)
        rows[genome]["unknown"] += len(sequence.translate(None, b"ACGT"))
    holders, position = defaultdict(set), 0
    for number in (number for block in parse.phrase_blocks() for number in block.tolist()):
        phrase = parse.phrases[number].tobytes()
        is_new = phrase not in holders
        for letter in phrase[: -parse.options.w]:
            holders[phrase].add(owners[position])
            rows[owners[position]]["new"] += is_new and letter in b"ACGT"
            position += 1
    for phrase, (genome, *others) in holders.items():
        bases = sum(letter in b"ACGT" for letter in phrase[: -parse.options.w])
        rows[genome]["unique"] += 0 if others else bases
    return [
        (
            name,
            row["records"],
            row["length"],
            row["unknown"],
            row["new"] // strands,
            row["unique"] // strands,
        )
        for name, row in rows.items()
    ]


def kept(pfp_cli, folder, *arguments):
    pfp_cli("shard", "parse", *arguments, "--shard", 1, "-o", folder / "kept.pfp")
    return read_parse(Stored.read(folder / "kept.pfp"), Budget())


@settings(max_examples=80)
@given(
    st.integers(0, 10**6),
    st.lists(st.tuples(st.sampled_from("abcd"), st.sampled_from([0, 3, 300, 300])), max_size=7),
    st.integers(1, 5),
    st.sampled_from([1, 3, 20, 500]),
    st.sampled_from([1, 3, 16]),
    st.booleans(),
    st.booleans(),
    st.booleans(),
)
def test_the_counts_equal_a_scan(
    pfp_cli, tmp_path, seed, shapes, w, p, group, both, joined, packed
):
    shapes = [("a", 300), *shapes]
    copies = oracles.variations(seed, 300, len(shapes), b"ACGT" * 9 + b"NR", rate=0.005)
    records = [
        (f"{sample}#1", copy[:length])
        for (sample, length), copy in zip(shapes, copies, strict=True)
    ]
    (fasta := tmp_path / "in.fa").write_bytes(
        b"".join(b">%b#c%d\n%b\n" % (g.encode(), n, s) for n, (g, s) in enumerate(records))
    )
    options = ["-w", w, "-p", p, *["--reverse-complements"] * both, *["--no-separators"] * joined]
    with patch("pfp._parse.parser.GROUP_MODULUS", group):
        parse = kept(pfp_cli, tmp_path, fasta, *options)
    if packed:
        with patch("pfp._formats.parse_files.packs_well", return_value=True):
            stored = Stored.read(tmp_path / "kept.pfp")
            with patch.object(Budget, "always_packed_from", 0):
                parse = read_parse(stored, Budget())
        assert parse.phrases.is_packed
    found = list(zip(*genome_stats(parse), strict=True))
    assert found == naive_stats(parse, records, 1 + both, not joined)


@pytest.mark.parametrize(
    ("content", "options", "row"),
    [
        (b">=1+1#1#c\nACGUNNRU\n", [], b"'=1+1#1\t1\t8\t3\t5\t5"),
        (b">protein\nMEFILPQNXX\n", [], b"in\t1\t10\t2\t8\t8"),
        (b"any text\n", ["--format", "text"], b"in\t1\t9\t0\t9\t9"),
    ],
)
def test_what_counts_as_unknown(pfp_cli, tmp_path, content, options, row):
    (tmp_path / "in").write_bytes(content)
    parse = kept(pfp_cli, tmp_path, tmp_path / "in", *options)
    write_genome_stats(table := io.BytesIO(), parse)
    assert table.getvalue().splitlines() == [b"genome\trecords\tlength\tunknown\tnew\tunique", row]


def test_a_vcf_its_haplotypes_and_their_shards_give_one_table(pfp_cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bases = oracles.random_bases(3000).decode()
    bases = f"{bases[:2000]}{'N' * 100}{bases[2000:]}"
    Path("ref.fa").write_text(f">c1\n{bases}\n>c2\n{bases[500:900]}\n")
    insertion = oracles.random_bases(700, seed=1).decode()
    rows = [f"c1:11 {bases[10]} {bases[10]}{insertion} 0|0 1|0", f"c2:9 {bases[508]} N 0|1 0|0"]
    Path("in.vcf").write_text(vcf_text(rows, samples=("S", "T"), contigs=("c1", "c2")))
    pfp_cli("consensus", "-f", "ref.fa", "in.vcf", "-o", "all.fa")
    options = ["--reverse-complements", "-p", 20]

    def table(*command):
        pfp_cli(*command, "-o", "out", "--genome-stats", "table")
        return [line.split("\t") for line in Path("table").read_text().splitlines()[1:]]

    direct = table("index", "--reference", "ref.fa", "--vcf", "in.vcf", *options, "-t", 3)
    assert [row[:4] for row in direct] == [
        ["S#1", "2", "3500", "100"],
        ["S#2", "2", "3500", "101"],
        ["T#1", "2", "4200", "100"],
        ["T#2", "2", "3500", "100"],
    ]
    assert all(700 <= int(count) < 900 for count in direct[2][4:])
    assert table("bwt", "all.fa", *options, "-t", 1) == direct
    for shard in "123":
        pfp_cli("shard", "parse", "all.fa", *options, "--shard", f"{shard}/3", "-o", shard)
    assert table("shard", "merge", *"123") == direct
