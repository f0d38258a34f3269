"""`pfp search` and `pfp pcr` as users run them."""

import gzip
import io
import json
import shutil
import subprocess
from pathlib import Path

import oracles
import pandas as pd
import pytest
from Bio.Seq import reverse_complement

import pfp

GENOME = oracles.random_bases(600, 3).decode()
FORWARD, PROBE, REVERSE = GENOME[100:120], GENOME[130:154], reverse_complement(GENOME[200:220])
VARIANT = GENOME[:102] + reverse_complement(GENOME[102]) + GENOME[103:]
CHANGE = f"3:{GENOME[102]}>{VARIANT[102]}"
GENOMES = {
    "plain": GENOME,
    "=flipped": reverse_complement(VARIANT),
    "gapped": GENOME[:90] + "N" * 40 + GENOME[130:],
    "other": oracles.random_bases(600, 4).decode(),
}
SHEET = f"name,forward,reverse,probe\nx,{FORWARD},{REVERSE},FAM-{PROBE}-BHQ1\n"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch, pfp_cli):
    monkeypatch.chdir(tmp_path)
    Path("in.fa").write_text("".join(f">{name}\n{bases}\n" for name, bases in GENOMES.items()))
    Path("primers.fa").write_text(f">@f\n{FORWARD.lower()}\n")
    Path("assays.csv").write_text(SHEET)
    pfp_cli("index", "in.fa", "--genome-per-record", "--locate", "-o", "x.pfi")


def lines(outcome):
    return [line.split("\t") for line in outcome.out.decode().splitlines()]


def test_the_four_tables_of_search(pfp_cli):
    search = ("search", "x.pfi", "primers.fa", "-k", 1)
    columns = ["pattern", "genome", "record", "start", "end", "strand", "distance", "cigar"]
    exact = ["'@f", "plain", "plain", "100", "120", "+", "0", "20=", FORWARD]
    near = ["'@f", "'=flipped", "'=flipped", "480", "500", "-", "1", "2=1X17=", VARIANT[100:120]]
    assert lines(pfp_cli(*search, "--stats", "stats")) == [[*columns, "sequence"], exact, near]
    stats = json.loads(Path("stats").read_text())
    assert (stats["patterns"], stats["variants"], stats["hits"]) == (1, 2, 2)
    assert lines(pfp_cli(*search, "--bed")) == [
        ["plain", "100", "120", "@f", "0", "+"],
        ["=flipped", "480", "500", "@f", "1", "-"],
    ]
    assert lines(pfp_cli(*search, "--by", "genome")) == [
        [*columns, "sequence", "hits", "status"],
        [*exact, "1", "exact"],
        [*near, "1", "mismatch"],
        ["'@f", "gapped", *[""] * 7, "0", "masked"],
        ["'@f", "other", *[""] * 7, "0", "absent"],
    ]
    pfp_cli(*search, "--by", "variant", "-o", "variants.tsv.gz")
    assert gzip.decompress(Path("variants.tsv.gz").read_bytes()).decode().splitlines() == [
        "pattern\tsequence\tdistance\tcigar\tgenomes\thits",
        f"'@f\t{FORWARD}\t0\t20=\t1\t1",
        f"'@f\t{VARIANT[100:120]}\t1\t2=1X17=\t1\t1",
    ]


def test_the_table_the_products_and_the_log_of_pcr(pfp_cli):
    outcome = pfp_cli("pcr", "x.pfi", "assays.csv", "--fasta", "products.fa")
    header, *rows = lines(outcome)
    assert " ".join(header) == (
        "assay genome status record start end strand length forward reverse probe"
    )
    assert rows == [
        ["x", "plain", "exact", "plain", "100", "220", "+", "120", "", "", ""],
        ["x", "'=flipped", "mismatch", "'=flipped", "380", "500", "-", "120", CHANGE, "", ""],
        ["x", "gapped", "masked", *[""] * 8],
        ["x", "other", "absent", *[""] * 8],
    ]
    assert outcome.err.endswith("pfp: x: 1 exact, 1 mismatch, 1 masked, 0 no-probe, 1 absent\n")
    assert Path("products.fa").read_text().splitlines() == [
        ">x|plain:101-220 strand=+ status=exact genome=plain",
        GENOME[100:220],
        ">x|=flipped:381-500 strand=- status=mismatch genome==flipped",
        VARIANT[100:220],
    ]
    typed = lines(pfp_cli("pcr", "x.pfi", "-F", FORWARD, "-R", REVERSE, "-P", PROBE))
    assert typed[1:] == [["assay", *row[1:]] for row in rows]


def test_python_gives_what_pandas_reads_from_the_commands(pfp_cli):
    def same(columns, outcome):
        read = pd.read_csv(io.BytesIO(outcome.out.replace(b"'", b"")), sep="\t")
        assert pd.DataFrame(columns).to_csv() == read.to_csv()

    index = pfp.Index.load("x.pfi")
    for by in ("site", "genome", "variant"):
        outcome = pfp_cli("search", "x.pfi", "primers.fa", "-k", 2, "--edits", "--by", by)
        same(index.search({"@f": FORWARD}, k=2, edits=True, by=by), outcome)
        assert list(index.search([], by=by)) == lines(outcome)[0]
    table = pd.read_csv("assays.csv")
    for assays in ("assays.csv", table, table.set_index("name"), {"x": (FORWARD, REVERSE, PROBE)}):
        same(index.pcr(assays), pfp_cli("pcr", "x.pfi", "assays.csv"))


def test_what_no_genome_has_is_absent_with_a_warning(pfp_cli):
    Path("none").write_text("GATTACA" * 3 + "\n")
    search = pfp_cli("search", "x.pfi", "none", "--by", "genome")
    assert [row[-1] for row in lines(search)[1:]] == ["absent"] * 4
    assert "warning: no genome has a site of 'GATTACA" in search.err
    pcr = pfp_cli("pcr", "x.pfi", "assays.csv", "--max-length", 119)
    assert [row[2] for row in lines(pcr)[1:]] == ["absent"] * 4
    assert "warning: no genome has a product of x" in pcr.err


@pytest.mark.parametrize(
    ("pattern", "options", "status", "message"),
    [
        ("ACGTAC", "-k 3", 1, "match 1 in 5.9 positions, and the limit on this index is 1 in 10"),
        ("N" * 30, "--pam ACGT", 1, "pattern 'NNN"),
        ("MKVLAAGIVGLLLAQ", "", 1, "holds L, as protein does"),
        ("ACGTIACGTACG", "", 1, "write N for inosine"),
        ("ACGTAC[A/G]TACGT", "", 1, "holds '[', which is no base"),
        ("A" * 100_001, "", 1, "longer than the limit"),
        (FORWARD, "--pam NXG", 2, "not a motif of IUPAC codes"),
        (FORWARD, "--pam-before", 2, "only if one is given"),
        (FORWARD, "--bed --by genome", 2, "cannot go with"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_unfit_search_is_refused_before_any_answer(pfp_cli, pattern, options, status, message):
    Path("patterns").write_text(f"{FORWARD}\n" * 5000 + f"{pattern}\n")
    outcome = pfp_cli("search", "x.pfi", "patterns", *options.split(), status=status)
    assert message in outcome.err
    assert not outcome.out


def test_an_unfit_index_is_refused(pfp_cli):
    pfp_cli("index", "in.fa", "-o", "count.pfi")
    assert "--locate" in pfp_cli("search", "count.pfi", "primers.fa", status=1).err
    Path("protein.fa").write_text(">p\nMKVLAAGIVGLLLAQEFP\n")
    pfp_cli("index", "protein.fa", "--locate", "-o", "protein.pfi")
    assert "holds protein" in pfp_cli("pcr", "protein.pfi", "assays.csv", status=1).err


@pytest.mark.parametrize("options", [["--reverse-complements"], ["--compressed"]])
def test_rna_is_searched_like_dna(pfp_cli, options):
    Path("rna.fa").write_text(Path("in.fa").read_text().replace("T", "U"))
    pfp_cli("index", "rna.fa", "--genome-per-record", "--locate", *options, "-o", "rna.pfi")
    arguments = ("primers.fa", "-k", 1, "--by", "genome")
    of_dna = pfp_cli("search", "x.pfi", *arguments).out
    assert pfp_cli("search", "rna.pfi", *arguments).out == of_dna.replace(b"T", b"U")


def test_no_site_spans_two_lines_of_raw_text():
    text = f"{GENOME[:110]}\n{GENOME[111:]}\n{VARIANT.lower()}\n".encode()
    index = pfp.Index.build(text, locate=True, text=pfp.TextOptions(format="text"))
    assert index.search(FORWARD, k=3)["start"].tolist() == [701]


@pytest.mark.skipif(not shutil.which("bowtie"), reason="needs Bowtie")
def test_the_sites_are_bowties(pfp_cli):
    genomes = oracles.variations(5, 3000, 6, rate=0.05)
    oracles.write_fasta(Path("near.fa"), genomes)
    oracles.write_fasta(Path("p.fa"), [genomes[0][at : at + 14] for at in range(0, 2900, 29)], "p")
    subprocess.run(["bowtie-build", "-q", "-t", "4", "near.fa", "near"], check=True)
    pfp_cli("index", "near.fa", "--reverse-complements", "--locate", "-o", "near.pfi")
    printed = subprocess.check_output(
        ["bowtie", "--quiet", "-f", "-a", "-v", "3", "-x", "near", "p.fa"], text=True
    )
    theirs = sorted(line.split("\t")[:4] for line in printed.splitlines())
    ours = lines(pfp_cli("search", "near.pfi", "p.fa", "-k", 3, "--bed"))
    assert sorted([row[3], row[5], row[0], row[1]] for row in ours) == theirs
    assert len(theirs) > 500
