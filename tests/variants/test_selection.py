"""Choosing samples, haplotypes, shares, contigs and regions."""

import random

import numpy as np
import pytest
from variants.files import REFERENCE, vcf_text

from pfp._base.errors import UsageError
from pfp._model.edits import apply_edits
from pfp._variants import open_haplotypes

ROWS = ["1 A C 1|0 0|0 0|1", "2 C T 0|0 1|1 0|1"]


def test_samples_come_in_the_order_of_the_vcf(consensus):
    records = consensus(ROWS, "-s", "Z, X", "-n", 3, "-r", "c1:1-2", samples="XYZ").records
    assert list(records.items()) == [("X#1#c1", "CC"), ("X#2#c1", "AC"), ("Z#1#c1", "AC")]


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["-s", "HG0002"], 1, "no sample HG0002; did you mean HG002?"),
        (["-s", "other"], 1, "it has HG001, HG002, NA3"),
        (["-s", ","], 2, "at least one name"),
        (["-n", 7], 1, "7 haplotypes were asked for, but the samples have only 6"),
        (["-n", 3, "-s", "NA3"], 1, "the chosen samples have only 2"),
        (["-r", "c2"], 1, "the region c2 lies outside its sequences (c1)"),
        (["-r", "c1:41-50"], 1, "lies outside"),
        (["-r", "c1:9-3"], 2, "ends before it starts"),
    ],
)
def test_impossible_choices(consensus, options, status, message):
    samples = ["HG001", "HG002", "NA3"]
    assert message in consensus(ROWS, *options, samples=samples, status=status).log


@pytest.mark.parametrize(
    ("region", "expected"),
    [("20", "AGGTAC"), ("20:1,002-1,003", "GG"), ("chr20:1004", "TAC"), ("20:1-1002", "AG")],
)
def test_a_region_counts_from_the_start_of_the_contig(consensus, region, expected):
    fasta = ">20:1001-1006\nACGTAC\n"
    result = consensus(["1002 C G 1"], "-r", region, fasta=fasta, contigs=["20"])
    assert result.records == {"S#1#20": expected}


def test_parts_of_one_contig_keep_distinct_names(consensus):
    result = consensus(["2 C G 1"], fasta=">c1:1-3\nACG\n>c1:2-5\nCGTA\n")
    assert result.records == {"S#1#c1:1-3": "AGG", "S#1#c1:2-5": "GGTA"}


def test_a_contig_name_may_look_like_a_region(consensus):
    fasta = ">c1:5-8\nACGT\n>HLA-A*01:01:02\nTT\n"
    result = consensus(["2 C G 1"], fasta=fasta, contigs=["c1:5-8"])
    assert result.records == {"S#1#c1:5-8": "AGGT", "S#1#HLA-A*01:01:02": "TT"}
    assert "no variants for HLA-A*01:01:02" in result.log


@pytest.mark.parametrize(("ours", "theirs"), [("chr20", "20"), ("20", "chr20"), ("chrM", "MT")])
def test_the_chr_prefix_is_matched_with_a_notice(consensus, ours, theirs):
    result = consensus(["2 C G 1"], fasta=f">{ours}\nACGT\n", contigs=[theirs])
    assert result.records == {f"S#1#{ours}": "AGGT"}
    assert f"matched contig {theirs} as {ours}" in result.log


def test_an_exact_name_wins(consensus):
    result = consensus(["2 C G 1"], fasta=">chr1\nACGT\n>1\nACGT\n", contigs=["1"])
    assert result.sequences == ["ACGT", "AGGT"]


def test_unrelated_contig_names_are_an_error(consensus):
    log = consensus(["2 C G 1"], contigs=["NC_000020.10"], status=1).log
    assert "(NC_000020.10) are not those of" in log
    assert "(c1)" in log


def test_a_vcf_without_lines_gives_the_reference_with_a_warning(consensus):
    result = consensus([])
    assert result.sequences == [REFERENCE] * 2
    assert "no variants for c1" in result.log


@pytest.mark.parametrize("ploidies", [[2] * 7, [1] * 7, [2, 1, 1, 3, 2, 1, 2]])
@pytest.mark.parametrize("haplotypes", [None, 5])
def test_shares_divide_the_haplotypes_evenly(tmp_path, ploidies, haplotypes):
    rng = random.Random(1)
    calls = [[rng.choices("01", k=ploidy) for ploidy in ploidies] for _ in range(12)]
    rows = [f"{at + 1} A C {' '.join(map('|'.join, site))}" for at, site in enumerate(calls)]
    expected = [
        (f"{sample}#{copy + 1}#c1", bytes(b"AC"[int(site[column][copy])] for site in calls))
        for column, sample in enumerate("TUVWXYZ")
        for copy in range(ploidies[column])
    ][:haplotypes]
    reference, vcf = tmp_path / "ref.fa", tmp_path / "in.vcf"
    reference.write_text(f">c1\n{'A' * 12}\n")
    vcf.write_text(vcf_text(rows, samples="TUVWXYZ"))

    def read(share):
        with open_haplotypes(reference, vcf, haplotypes=haplotypes, share=share) as source:
            found = [(record.name, apply_edits(record).tobytes()) for record in source.records()]
        assert source.size_hint == 13 * len(found)
        return found

    for count in (1, 3, 16):
        shares = [read((number + 1, count)) for number in range(count)]
        assert [record for share in shares for record in share] == expected
        assert max(map(len, shares)) - min(map(len, shares)) <= 1
    with pytest.raises(UsageError, match="no share 4 of 3"):
        read((4, 3))


def test_edits_are_ordered_apart_and_share_their_reference(tmp_path):
    reference, vcf = tmp_path / "ref.fa", tmp_path / "in.vcf"
    reference.write_text(f">c1\n{REFERENCE}\n")
    vcf.write_text(vcf_text(["2 C T 1|0", "2 C CGG 1|0", "3 GTA G 1|0", "4 T A 1|0"]))
    with open_haplotypes(reference, vcf) as source:
        edited, plain = source.records()
    assert edited.reference is plain.reference
    assert [part.tolist() for part in edited.edits[:3]] == [[1, 2], [2, 5], [0, 3, 4]]
    assert [part.tolist() for part in plain.edits[:3]] == [[], [], [0]]
    assert all(part.dtype == np.int64 for part in edited.edits[:3])
    assert edited.edits.alleles.tobytes() == b"TGGG"


def test_repeated_samples_and_regions_are_combined(consensus):
    options = ["-s", "Z", "-s", "X,Z", "-r", "c1:5-6", "-r", "c2", "-r", "c1:1-2", "-r", "c1:1-2"]
    fasta = f">c2\nGG\n>c1\n{REFERENCE}\n"
    records = consensus(ROWS, *options, samples="XYZ", fasta=fasta).records
    assert list(records.items()) == [
        (f"{haplotype}#{region}", bases)
        for haplotype, start in (("X#1", "CC"), ("X#2", "AC"), ("Z#1", "AC"), ("Z#2", "CT"))
        for region, bases in (("c2", "GG"), ("c1:1-2", start), ("c1:5-6", "AC"))
    ]


def test_each_of_several_regions_must_exist(consensus):
    log = consensus(ROWS, "-r", "c1", "-r", "c9", samples="XYZ", status=1).log
    assert "the region c9 lies outside" in log


def test_lines_between_regions_do_not_count(consensus):
    rows = ["1 A C 1|0", "5 A C 0/1", "6 C T 1", "9 A T 0|1"]
    result = consensus(rows, "-r", "c1:1-2", "-r", "c1:9-10")
    assert result.sequences == ["CC", "AC", "AC", "TC"]
    assert "warning" not in result.log


@pytest.mark.parametrize(
    "content",
    [
        b"007\nZo\xc3\xab, Jr\n",
        "007\nZoe\u0308, Jr\n".encode(),
        b"# chosen\r\n\r\n Zo\xeb, Jr \r\n007",
        '"Zoë, Jr",\n007,\n,\n'.encode("utf-8-sig"),
        "007\t\r\nZoë, Jr\t\r\n".encode("utf-16"),
    ],
)
def test_a_file_of_samples(consensus, tmp_path, content):
    (names := tmp_path / "names.txt").write_bytes(content)
    options, samples = ["--samples-file", names, "-r", "c1:1-2"], ["007", "7", "Zoë, Jr"]
    expected = {"007#1#c1": "CC", "007#2#c1": "AC", "Zoë,_Jr#1#c1": "AC", "Zoë,_Jr#2#c1": "CT"}
    assert consensus(ROWS, *options, samples=samples).records == expected
    assert len(consensus(ROWS, *options, "-s", "7", samples=samples).records) == 6


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\n", "names.txt: it lists no samples"),
        (b"X\0\1\2", "names.txt: it is binary"),
        (b"X,Y\n", "there is no sample X,Y"),
    ],
)
def test_a_bad_file_of_samples(consensus, tmp_path, content, message):
    (names := tmp_path / "names.txt").write_bytes(content)
    assert message in consensus(ROWS, "--samples-file", names, samples="XYZ", status=1).log
