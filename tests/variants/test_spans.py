"""How far an allele reaches, and what is left of it in a region that cuts it."""

import pysam.bcftools
import pytest
from variants.files import vcf_text, write_bgzf

BASES = "GATCCGTAAGCTTGACCATGGTACGATTCA"
FASTA = f">c1\n{BASES}\n"


def without(first, last):
    return BASES[: first - 1] + BASES[last:]


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("4 C <DEL> 1 SVLEN=10", ["GATCACCATGGTACGATTCA"]),
        ("4 C <DEL> 1 SVLEN=-10", ["GATCACCATGGTACGATTCA"]),
        ("4 C <CN0> 1 XSVLEN=3;SVLEN=+10;CILEN=0,2", [without(5, 14)]),
        ("4 C <DEL> 1 END=.;SVLEN=10", [without(5, 14)]),
        ("4 C <DEL> 1 END=14;SVLEN=.", [without(5, 14)]),
        ("4 C <DEL> 1 SVLEN=99999999999", ["GATC"]),
        ("4 C <DEL>,<DEL> 1|2 SVLEN=3,10", [without(5, 7), without(5, 14)]),
        ("4 C <DEL>,<DEL> 1|2 END=14;SVLEN=3,10", [without(5, 7), without(5, 14)]),
        ("4 C T,<DEL> 1|2 SVLEN=.,10", ["GATT" + BASES[4:], without(5, 14)]),
        ("4 C <INS>,<DEL> 0|2 SVLEN=300,10", [BASES, without(5, 14)]),
        ("4 C <DEL>,<DEL> 1|2 SVLEN=3;CIEND=1,9", [without(5, 7), BASES]),
        ("5 CGTAAG C 1 END=7", [without(6, 10)]),
        ("5 CGTAAG C 1 END=20;SVLEN=-2", [without(6, 10)]),
    ],
)
def test_lengths(consensus, row, expected):
    assert consensus([row], fasta=FASTA).sequences == expected


@pytest.mark.parametrize("info", ["", "SVLEN=.", "SVLEN=0", "END=4", "END=2"])
def test_a_deletion_without_a_length_is_skipped_and_blocks_nothing(consensus, info):
    result = consensus([f"4 C <DEL> 1 {info}", "4 C A 1"], fasta=FASTA)
    assert result.sequences == ["GATA" + BASES[4:]]
    assert "applied 1 variant; skipped 1 with a symbolic deletion but no length" in result.log


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["8 AAGCTTG A 1"], "ACCATG"),
        (["8 AAGCTTG C 1"], "ACCATG"),
        (["8 AAGC TTTA 1"], "TATTGACCATG"),
        (["8 AAGCTTG A 1", "14 G GTT 1"], "TTACCATG"),
        (["8 AAGCTTG A 1", "9 AGCTTGAC A 1", "12 T C 1"], "ACCATG"),
        (["8 AA A 1", "9 AGC * 1", "12 T C 1"], "GCCTGACCATG"),
        (["4 C <DEL> 1 END=14"], "ACCATG"),
        (["4 C <DEL> 1 SVLEN=6"], "CTTGACCATG"),
        (["4 C <CN0> 1 SVLEN=8"], "TGACCATG"),
        (["4 C <DEL>,<DEL> 1 SVLEN=5,10", "20 G A 1"], "GCTTGACCATA"),
        (["4 C <DEL> 1 END=25"], ""),
        (["18 ATGGT A 1"], "GCTTGACCA"),
    ],
)
def test_a_region_cuts_variants(consensus, tmp_path, monkeypatch, rows, expected):
    monkeypatch.setattr("pfp._variants.vcf.SMALLEST_INDEXED_BYTES", 0)
    indexed = write_bgzf(tmp_path / "indexed.vcf.gz", vcf_text(rows, version="4.4"))
    pysam.bcftools.index(str(indexed))
    for result in (
        consensus(rows, "-r", "c1:10-20", fasta=FASTA),
        consensus(indexed, "-r", "c1:10-20", fasta=FASTA),
        consensus(rows, fasta=f">c1:10-20\n{BASES[9:20]}\n"),
    ):
        assert result.records == {"S#1#c1": expected}
        assert "applied 0" not in result.log
        assert "no variants" not in result.log


def test_the_part_of_ref_inside_a_region_is_checked(consensus):
    log = consensus(["8 AAGGG A 1"], "-r", "c1:10-20", fasta=FASTA, status=1).log
    assert "c1:10: REF is GGG, but GCT is there" in log


@pytest.mark.parametrize("row", ["20 GGTA G 1", "20 G <DEL> 1 END=25", "12 T T 1", "9 AGC TGC 1"])
def test_a_variant_that_changes_nothing_is_not_called_applied(consensus, row):
    result = consensus([row], "-r", "c1:10-20", fasta=FASTA)
    assert result.sequences == [BASES[9:20]]
    assert "applied 0 variants; skipped 1 changing no base" in result.log


def test_an_overwritten_snp_is_not_called_applied(consensus):
    result = consensus(["2 A C 1", "2 A AGG 1"], fasta=">c1\ngatc\n")
    assert result.sequences == ["gaggtc"]
    assert "applied 1 variant; skipped 1 overlapping" in result.log
