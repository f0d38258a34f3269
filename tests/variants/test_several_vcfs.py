"""One VCF for each chromosome, sample or part of a chromosome."""

import itertools
import os
import threading
from pathlib import Path

import psutil
import pytest
from variants.files import parse_fasta, vcf_text

import pfp
from pfp._variants import panel

FASTA = ">c1\nACGT\n>c2\nGGCC\n"
EXPECTED = {
    "A#1#c1": "ATGT",
    "A#1#c2": "GGCC",
    "A#2#c1": "ACGT",
    "A#2#c2": "GGC",
    "B#1#c1": "ACGT",
    "B#1#c2": "TGCC",
    "B#2#c1": "ACGTAA",
    "B#2#c2": "GGCC",
}
TEXT = "".join(f"{bases}\n" for bases in EXPECTED.values()).encode()


def write(name, rows, samples, contig):
    Path(name).write_text(vcf_text(rows, samples, [contig]))
    return Path(name)


@pytest.fixture(autouse=True)
def vcfs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ref.fa").write_text(FASTA)
    return [
        write("one.vcf", ["2 C T 1|0 0|0", "4 T TAA 0|0 0|1"], "AB", "c1"),
        write("two.vcf", ["1 G T 1|0 0|0", "3 CC C 0|0 0|1"], "BA", "chrc2"),
    ]


def as_options(vcfs):
    return ["--reference", "ref.fa", *(f"--vcf={vcf}" for vcf in vcfs)]


@pytest.mark.parametrize("step", [1, -1])
def test_any_order_gives_the_same_in_commands_and_python(consensus, pfp_cli, vcfs, step):
    vcfs = vcfs[::step]
    result = consensus(*vcfs, vcfs[0], fasta=FASTA)
    assert list(result.records.items()) == list(EXPECTED.items())
    assert "4 haplotypes: applied 4 variants\n" in result.log
    assert "warning" not in result.log
    assert pfp_cli("text", *as_options(vcfs)).out == TEXT
    pfp.write_consensus("ref.fa", iter(vcfs), "api.fa")
    assert parse_fasta(Path("api.fa").read_text()) == EXPECTED
    pfp.write_text(pfp.Haplotypes("ref.fa", iter(vcfs)), "api.txt")
    assert Path("api.txt").read_bytes() == TEXT


def test_selection_spans_the_files(pfp_cli, vcfs):
    Path("names").write_text("B\n")
    regions = ["-r", "c2:1-2", "-r", "c1"]
    chosen = pfp_cli("text", *as_options(vcfs), "--samples-file", "names", *regions).out
    assert chosen == b"ACGT\nTG\nACGTAA\nGG\n"
    assert pfp_cli("text", *as_options(vcfs), "-r", "c1", "-n", 1).out == b"ATGT\n"
    assert pfp.bwt(pfp.Haplotypes("ref.fa", vcfs, samples=["B"], region=regions[1::2])) == pfp.bwt(
        chosen
    )


@pytest.mark.parametrize("count", [2, 3, 5])
def test_shards_equal_one_job(pfp_cli, vcfs, count):
    shards = [f"{number}.pfp" for number in range(1, count + 1)]
    for number, shard in enumerate(shards, 1):
        options = as_options(vcfs[:: (-1) ** number])
        pfp_cli("shard", "parse", *options, "--shard", f"{number}/{count}", "-o", shard)
    pfp_cli("shard", "merge", *shards, "-o", "all.pfp")
    assert pfp_cli("unparse", "all.pfp").out == TEXT


def test_a_sample_that_one_file_lacks_is_named(consensus, vcfs):
    vcfs[1] = write("y.vcf", ["1 G T 1|1"], "B", "c2")
    result = consensus(*vcfs, fasta=FASTA)
    assert [result.records[f"{name}#2#c2"] for name in "AB"] == ["GGCC", "TGCC"]
    assert "warning: no VCF has the genotypes of A on c2" in result.log
    assert "warning" not in consensus(*vcfs, "-s", "B", fasta=FASTA).log


def test_files_may_share_a_contig(consensus):
    files = [
        write("early.vcf", ["1 A G 1", "4 T C 1"], "A", "c1"),
        write("between.vcf", ["2 CG C 1"], "A", "c1"),
        write("other.vcf", ["3 G A 1"], "B", "c1"),
    ]
    for order in itertools.permutations(files):
        result = consensus(*order, fasta=">c1\nACGT\n")
        assert result.records == {"A#1#c1": "GCC", "B#1#c1": "ACAT"}
        assert "warning" not in result.log


def test_unphased_sites_are_counted_for_the_chosen_samples(consensus, vcfs):
    vcfs[1] = write("two.vcf", ["1 G T 1/0 0/1", "2 G T 1/0 0|1"], "BA", "c2")
    assert "unphased genotypes at 1 site;" in consensus(*vcfs, "-n", 2, fasta=FASTA).log


def test_errors_name_the_file(consensus, pfp_cli, vcfs):
    Path("ds.vcf").write_text(vcf_text(["1 G T 2"], "A", ["c2"]).replace("GT\t2", "DS\t2"))
    write("wrong.vcf", ["1 A T 1|0"], "A", "c2")
    for name, cause in (
        ("wrong.vcf", "c2:1: REF is A"),
        ("ds.vcf", "no line has GT"),
        ("absent.vcf", "cannot read it"),
    ):
        assert f"error: {name}: {cause}" in consensus(name, vcfs[0], fasta=FASTA, status=1).log
    assert "are not those of" in consensus(*vcfs, fasta=">c3\nA\n", status=1).log
    for command in (["consensus", "-f", "ref.fa", *vcfs], ["text", *as_options(vcfs)]):
        assert "would overwrite the input" in pfp_cli(*command, "-o", vcfs[1], status=2).err
    with pytest.raises(pfp.PfpError, match="no VCF"):
        pfp.bwt(pfp.Haplotypes("ref.fa", []))


def test_one_file_is_open_at_a_time(consensus, vcfs, monkeypatch):
    seen, extend = [], panel._extend

    def look(*arguments):
        paths = (Path(file.path) for file in psutil.Process().open_files())
        seen.append([path.name for path in paths if path.suffix == ".vcf"])
        extend(*arguments)

    monkeypatch.setattr(panel, "_extend", look)
    consensus(*vcfs, "-t", 1, fasta=FASTA)  # more threads would read to the end before this looks
    assert seen == [["one.vcf"], ["two.vcf"]]


def test_a_pipe_among_the_files(consensus, vcfs):
    os.mkfifo(pipe := Path("pipe"))
    threading.Thread(target=pipe.write_bytes, args=[vcfs[1].read_bytes()], daemon=True).start()
    assert consensus(pipe, vcfs[0], fasta=FASTA).records == EXPECTED
