"""What each kind of allele and genotype does to a haplotype."""

import pytest
from variants.files import REFERENCE, vcf_text


def changed(start, stop, allele):
    return REFERENCE[:start] + allele + REFERENCE[stop:]


@pytest.mark.parametrize(
    ("rows", "first", "second"),
    [
        (["2 C T 1|0", "2 C CGG 1|1"], changed(1, 2, "TGG"), changed(1, 2, "CGG")),
        (["2 CGT C 1|0", "3 G A,* 2|1"], changed(2, 4, ""), changed(2, 3, "A")),
        (["2 C T .|1"], REFERENCE, changed(1, 2, "T")),
        (["2 C T ."], REFERENCE, REFERENCE),
        (["2 C T 0/1"], REFERENCE, changed(1, 2, "T")),
        (["2 C T |1|0"], changed(1, 2, "T"), REFERENCE),
        (["2 C T 1", "5 A G 0|1"], changed(1, 2, "T"), changed(4, 5, "G")),
        (["2 C . 0|0"], REFERENCE, REFERENCE),
        (["2 C <DEL> 1|0 END=6"], changed(2, 6, ""), REFERENCE),
        (["2 C <CN0> 1|0 CIEND=9;END=6"], changed(2, 6, ""), REFERENCE),
        (["2 C <DEL:ME:ALU> 1|0 END=6"], changed(2, 6, ""), REFERENCE),
        (["2 C <CN2>,<CN0> 2|1 END=6"], changed(2, 6, ""), REFERENCE),
        (["2 C <NON_REF> 0|0 END=99"], REFERENCE, REFERENCE),
        (["14 C T 1|0"], changed(13, 14, "t"), REFERENCE),
        (["33 N T 1|0"], changed(32, 33, "T"), REFERENCE),
        (["32 TAC T 1|0"], changed(32, 34, ""), REFERENCE),
        (["2 A T 0|0"], REFERENCE, REFERENCE),
    ],
)
def test_two_haplotypes(consensus, rows, first, second):
    assert consensus(rows).records == {"S#1#c1": first, "S#2#c1": second}


@pytest.mark.parametrize(
    "alt", ["<INS:ME:ALU>", "<INV>", "<CN2>", "C]c1:9]", "[c1:9[C", "C.", ".C"]
)
def test_alleles_without_a_sequence_are_skipped_and_block_nothing(consensus, alt):
    result = consensus([f"2 C {alt} 1|0 END=6", "3 G T 1|0"])
    assert result.sequences == [changed(2, 3, "T"), REFERENCE]
    assert "applied 1 variant; skipped 1 with a symbolic or breakend allele" in result.log


def test_summary_counts_each_reason(consensus):
    rows = ["2 CGT C 1|0", "3 G A,* 2|1", "9 A T .|1", "41 A T 1|1"]
    log = consensus(rows).log
    assert (
        "2 haplotypes: applied 3 variants; skipped 1 overlapping an earlier variant; "
        "skipped 2 past the end of the reference; kept the reference for 1 missing genotype"
    ) in log
    assert "same assembly" in log


def test_a_star_outside_any_deletion_is_reported(consensus):
    result = consensus(["3 G * 1|0"])
    assert result.sequences[0] == changed(2, 3, "*")
    assert "no deletion covers 1 * allele" in result.log


def test_one_warning_counts_the_unphased_sites_of_the_chosen_samples(consensus):
    rows = ["2 C T 0/1 1/0", "3 G T 1/0 0|0", "4 T A 1/1 0/0", "5 A T 0|1 0/1"]
    for options, sites in ([], "3 sites"), (["-n", 2], "2 sites"), (["-s", "B"], "2 sites"):
        log = consensus(rows, *options, samples="AB").log
        assert log.count("unphased") == 1
        assert f"unphased genotypes at {sites}" in log
    assert "unphased" not in consensus(["2 C T 1/1"]).log


def test_each_sample_has_its_own_ploidy(consensus):
    rows = ["2 C T 1 0|0 0|0|1 .", "3 G A ./. 0|0 0|0|0 ."]
    assert consensus(rows, samples="ABCD").records == {
        f"{name}#c1": changed(1, 2, "T") if name in ("A#1", "C#3") else REFERENCE
        for name in ("A#1", "B#1", "B#2", "C#1", "C#2", "C#3", "D#1", "D#2")
    }
    assert list(consensus(["2 C T 1 ."], samples="AB").records) == ["A#1#c1", "B#1#c1"]


@pytest.mark.parametrize(
    ("keys", "values", "second"),
    [("DP:GT", "7:0|1", "T"), ("DP:GT", "7", "C"), ("PGT:GT", "0|1:0|0", "C")],
)
def test_gt_is_found_among_the_format_keys(consensus, keys, values, second):
    text = vcf_text(["2 C T 0|0"]).replace("GT\t0|0", f"{keys}\t{values}")
    assert consensus(text.encode()).sequences == [REFERENCE, changed(1, 2, second)]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2 A T 1|0", "c1:2: REF is A, but C is there"),
        ("2 CGA C 0|1", "c1:2: REF is CGA, but CGT is there"),
        ("33 C T 1|0", "c1:33: REF is C, but R is there"),
    ],
)
def test_wrong_ref(consensus, row, message):
    log = consensus([row], status=1).log
    assert message in log
    assert all(word in log for word in ("in.vcf", "ref.fa", "another assembly"))


def test_insertion_at_the_last_base_stays_in_its_record(consensus):
    rows = ["c1:4 T TGG 1", "c2:1 G C 1"]
    result = consensus(rows, fasta=">c1\nACGT\n>c2\nGGAA\n", contigs=["c1", "c2"])
    assert result.records == {"S#1#c1": "ACGTGG", "S#1#c2": "CGAA"}


@pytest.mark.parametrize(("keys", "value"), [("DS", "1.9"), ("DP", "30"), ("DS:PGT", "2:1|1")])
def test_lines_without_gt(consensus, keys, value):
    text = vcf_text(["2 C T 0|0", "3 G T 0|0", "5 A G 0|1"]).replace("GT\t0|0", f"{keys}\t{value}")
    some = consensus(text.encode())
    assert some.sequences == [REFERENCE, changed(4, 5, "G")]
    assert "in.vcf: skipped 2 lines without GT" in some.log
    none = text.replace("GT\t0|1", f"{keys}\t{value}")
    assert "in.vcf: no line has GT" in consensus(none.encode(), status=1).log


def test_a_region_may_hold_only_lines_without_gt(consensus):
    text = vcf_text(["2 C T 1", "5 A G 0"]).replace("GT\t0", "DP\t30")
    result = consensus(text.encode(), "-r", "c1:4-6")
    assert result.sequences == ["TAC"]
    assert "skipped 1 line without GT" in result.log


def test_a_male_x_is_named_in_a_warning(consensus):
    rows = ["c1:1 A T 0|1 0|0 0|0", "X:1 A T 0|1 0|1 0|0", "X:3 G C 1 1|0 0|0", "X:4 T C . 0|0 ."]
    files = {"fasta": ">c1\nAC\n>X\nACGT\n", "samples": ["Al", "Bea", "Cy"]}
    result = consensus(rows, **files)
    assert (result.records["Al#1#X"], result.records["Al#2#X"]) == ("ACCT", "TCGT")
    assert "warning: the genotypes of Al have fewer alleles on all or part of X than" in result.log
    for unaffected in (["-s", "Bea,Cy"], ["-n", 1], ["-r", "c1"], ["-r", "X:1-2"], ["-r", "X:3-4"]):
        assert "fewer alleles" not in consensus(rows, *unaffected, **files).log


def test_homozygous_lines_also_show_a_lower_ploidy(consensus):
    rows = ["2 C T 0|0|1 0|0|0 0|0|0", "3 G T 0|0 0|0 0|0|1"]
    assert "genotypes of A, B have fewer alleles" in consensus(rows, samples="ABC").log
