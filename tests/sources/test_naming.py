"""Whole headers as names, and records as genomes."""

import io
import shutil

import pytest
from Bio import SeqIO
from sources.reading import genomes_of, read

import pfp
from pfp._formats.catalog import read_catalog
from pfp._formats.container import Stored

VIRUSES = b">hCoV-19/South Africa/A\nACGTAC\n> hCoV-19/South\tKorea/B \nACGGAC\n>S#1#c\nGGGTAC\n"
WHOLE = ["hCoV-19/South_Africa/A", "hCoV-19/South_Korea/B", "S#1#c"]


def names_in(path, **options):
    return [name for name, _ in read(path, **options)[1]]


@pytest.mark.usefixtures("any_chunk_size")
@pytest.mark.parametrize("copies", [1, 20])
def test_headers_that_collapse_are_told_once_and_can_be_kept(write, caplog, copies):
    path = write(VIRUSES * copies)
    assert names_in(path) == ["hCoV-19/South", "hCoV-19/South", "S#1#c"] * copies
    assert caplog.text.count("--whole-names") == 1
    caplog.clear()
    assert names_in(path, whole_names=True) == WHOLE * copies
    assert "warning" not in caplog.text


def test_equal_headers_and_other_files_do_not_collapse(write, caplog):
    read(write(b">c one\nAC\n>c  one \nGT\n", "a.fa"), write(b">c two\nAC\n", "b.fa"))
    assert "warning" not in caplog.text


def test_whole_names_of_biopython_records():
    records = SeqIO.parse(io.StringIO(VIRUSES.decode()), "fasta")
    assert pfp.Index.build(records, text=pfp.TextOptions(whole_names=True)).names == WHOLE


def test_a_genome_a_record_survives_shards_and_additions(write, tmp_path, monkeypatch, pfp_cli):
    monkeypatch.chdir(tmp_path)
    path, flags = write(VIRUSES, "all.fa"), ["--genome-per-record", "--whole-names"]
    for shard in "12":
        pfp_cli("shard", "parse", path, *flags, "--shard", f"{shard}/2", "-o", shard)
    pfp_cli("shard", "merge", *"12", "-o", "merged")
    pfp_cli("add", "merged", write(b">d 1\nAC\n>d 2\nGT\n"), "-o", "added")
    stored = Stored.read("added")
    assert read_catalog(stored).records.genomes()[0] == [*WHOLE, "d_1", "d_2"]
    # Version 0.1.0 refuses a file that has any other key here.
    known = {"format", "non_acgtn", "reverse_complements", "separators", "remove", "prefix_names"}
    assert stored.metadata["text"].keys() == known


@pytest.mark.parametrize("form", ["zip", "gztar", "", "ncbi_dataset", "ncbi_dataset/data"])
def test_the_virus_package_has_a_genome_a_record(write, tmp_path, form):
    write(b">MN1.1 a\nACGT\n>MN2.1 b\nACGA\n", "virus/ncbi_dataset/data/genomic.fna")
    for other in ("cds.fna", "protein.faa", "data_report.jsonl", "virus_dataset.md"):
        write(b">other\nACG\n", f"virus/ncbi_dataset/data/{other}")
    given = tmp_path / "virus" / form
    if form in ("zip", "gztar"):
        given = shutil.make_archive(tmp_path / "package", form, tmp_path / "virus")
    assert genomes_of(given) == ["MN1.1", "MN2.1"]


def test_whole_names_of_reads(write, caplog):
    path = write(b"@r 1:N:0\nAC\n+\nII\n@r 2:N:0\nGT\n+\nII\n")
    assert names_in(path, whole_names=True) == ["r_1:N:0", "r_2:N:0"]
    assert names_in(path) == ["r", "r"]
    assert "warning" not in caplog.text
