import gzip
import hashlib
import random
from pathlib import Path

import pandas as pd
import pytest
from align.genes import bases, substituted
from oracles import reverse_complement

import pfp

rng = random.Random(7)
GENE, PLASMID, LEFT, RIGHT = (bases(rng, size) for size in (400, 4000, 300, 300))
AT_THE_END, WITH_A_GAP = substituted(GENE, 399), GENE[:200] + GENE[206:]
GENOMES = {
    "same": [LEFT + GENE + RIGHT, PLASMID],
    "=reverse": [
        reverse_complement(LEFT + GENE + RIGHT),
        *(PLASMID[at : at + 200] for at in range(0, 3000, 200)),
    ],
    "end": [LEFT + AT_THE_END + RIGHT],
    "gap": [LEFT + WITH_A_GAP + RIGHT],
    "cut": [LEFT + GENE[:120], LEFT[:100] + GENE[:90]],
    "none": [LEFT + RIGHT, b"AC" * 3000],
}


def allele(sequence):
    return hashlib.sha256(sequence).hexdigest()[:16]


def write(name, **records):
    Path(name).write_text("".join(f">{key}\n{value.decode()}\n" for key, value in records.items()))
    return name


@pytest.fixture
def align(pfp_cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for genome, contigs in GENOMES.items():
        write(
            f"{genome}.fa", **{f"{genome.strip('=')}{at}": each for at, each in enumerate(contigs)}
        )
    files = [f"{genome}.fa" for genome in GENOMES]
    pfp_cli("index", *files, "--reverse-complements", "--locate", "-o", "x.pfi")
    write("gene.fa", gene=GENE.lower())
    return lambda *arguments: [
        line.split("\t") for line in pfp_cli("align", "x.pfi", *arguments).out.decode().splitlines()
    ]


def test_a_row_for_each_hit(align):
    assert list(map(" ".join, align("gene.fa"))) == [
        "query genome record start end strand query_start query_end identity coverage allele",
        f"gene same same0 300 700 + 0 400 100.00 100.00 {allele(GENE)}",
        f"gene '=reverse reverse0 300 700 - 0 400 100.00 100.00 {allele(GENE)}",
        f"gene end end0 300 700 + 0 400 99.75 100.00 {allele(AT_THE_END)}",
        f"gene gap gap0 300 694 + 0 400 98.50 100.00 {allele(WITH_A_GAP)}",
        f"gene cut cut0 300 420 + 0 120 100.00 30.00 {allele(GENE[:120])}",
    ]


def test_the_least_identity_and_coverage(align):
    def records(*options):
        return {row[2]: row[8] for row in align("gene.fa", *options)[1:]}

    assert "gap0" not in records("--min-identity", 99)
    assert "cut1" in records("--min-coverage", 20)
    assert records("--min-identity", 100)["end0"] == "100.00"  # without its last base


def test_alleles_and_their_sequences(align):
    header, *rows = align("gene.fa", "--by", "allele", "--fasta", "alleles.fa.gz")
    assert " ".join(header) == "query allele identity coverage genomes hits differences"
    assert rows[0][1:] == [allele(GENE), "100.00", "100.00", "2", "2", "."]
    assert rows[1][6] == f"400{GENE[399]:c}>{AT_THE_END[399]:c}"
    first, last = map(int, rows[2][6].removesuffix("del").split("_"))
    assert GENE[: first - 1] + GENE[last:] == WITH_A_GAP
    lines = gzip.decompress(Path("alleles.fa.gz").read_bytes()).splitlines()
    assert sorted(lines[1::2]) == sorted([GENE, AT_THE_END, WITH_A_GAP, GENE[:120]])
    assert [line[1:17].decode() for line in lines[::2]] == list(map(allele, lines[1::2]))


def test_paf(align):
    row = align("gene.fa", "--paf")[1]
    assert " ".join(row[:12]) == "gene 400 0 400 - reverse0 1000 300 700 400 400 255"
    assert {"NM:i:0", "cg:Z:400M"} < set(row[12:])


def test_a_plasmid_in_many_contigs(align):
    header, *rows = align(write("plasmid.fa", p=PLASMID), "--by", "genome")
    assert " ".join(header) == "query genome coverage identity hits"
    assert [row[2:] for row in rows] == [
        ["100.00", "100.00", "1"],
        ["75.00", "100.00", "15"],
        *[["0.00", "0.00", "0"]] * 4,
    ]
    draft = write("draft.fa", a=PLASMID[:2500], b=reverse_complement(PLASMID[2500:]))
    nearest = align(draft, "--by", "genome", "--as-one", "--top", 3)[1:]
    assert [row[:3] for row in nearest] == [
        ["draft", "same", "100.00"],
        ["draft", "'=reverse", "75.00"],
    ]


def test_the_best_query_at_each_place(align):
    genes = write("genes.fa", usual=GENE, end=AT_THE_END, gap=WITH_A_GAP)
    calls = {row[2]: row[0] for row in align(genes, "--best")[1:]}
    assert len(align(genes, "--best")) == 1 + len(calls)
    assert (
        calls.items()
        >= {"same0": "usual", "reverse0": "usual", "end0": "end", "gap0": "gap"}.items()
    )


@pytest.mark.parametrize(
    ("query", "warning"), [(b"AC" * 300, "repetitive"), (GENE[:40], "under 50 bases")]
)
def test_warnings(align, pfp_cli, query, warning):
    assert warning in pfp_cli("align", "x.pfi", write("q.fa", q=query)).err


def test_the_bound_on_work(align, pfp_cli, monkeypatch):
    monkeypatch.setattr("pfp._align.aligner.BASES_A_QUERY", 1)
    monkeypatch.setattr("pfp._align.aligner.BASES_A_BASE_AND_GENOME", 0)
    assert "bound on work" in pfp_cli("align", "x.pfi", "gene.fa").err


@pytest.mark.parametrize("options", [["--locate"], ["--reverse-complements"]])
def test_another_kind_of_index_is_refused(align, pfp_cli, options):
    pfp_cli("index", "same.fa", *options, "-o", "other.pfi")
    assert (
        "--reverse-complements --locate" in pfp_cli("align", "other.pfi", "gene.fa", status=1).err
    )


def test_protein_is_refused_and_leaves_no_file(align, pfp_cli):
    protein = write("p.fa", p=b"MKELFQPILV" * 9)
    assert "protein" in pfp_cli("align", "x.pfi", "gene.fa", protein, "-o", "out", status=1).err
    assert not Path("out").exists()


@pytest.mark.parametrize(
    "options", ["--top 2", "--as-one", "--paf --by allele", "--by genome --as-one --best"]
)
def test_options_that_do_not_go_together(align, pfp_cli, options):
    pfp_cli("align", "x.pfi", "gene.fa", *options.split(), status=2)


def test_python_gives_the_same_columns(align):
    index = pfp.Index.load("x.pfi")
    for by in ("hit", "allele", "genome"):
        table, (header, *rows) = (
            pd.DataFrame(index.align({"gene": GENE}, by=by)),
            align("gene.fa", "--by", by),
        )
        assert list(table) == header
        assert [f"{value:.2f}" for value in table["identity"]] == [
            row[header.index("identity")] for row in rows
        ]
        assert list(pd.DataFrame(index.align([], by=by))) == header
