"""The forms that a VCF comes in, and the ways that it can be broken."""

import gzip
import lzma
import os
import random
import threading
import tracemalloc

import pysam
import pysam.bcftools
import pytest
from variants.files import REFERENCE, parse_fasta, vcf_text, write_bcf, write_bgzf

from pfp._base.errors import PfpError
from pfp._model.edits import apply_edits
from pfp._variants import open_haplotypes
from pfp._variants.simulate import write_simulation

ROWS = ["c0:1 A T 1|1 1|1", "2 C T 1|0 0|0", "5 A AGG 0|1 1|1", "9 ACG A 0|0 0|1"]
TEXT = vcf_text(ROWS, samples=["Zoë", "B"], contigs=["c1", "c0"])
STARTS = {
    "Zoë#1#c1": "ATGTACGTACGT",
    "Zoë#2#c1": "ACGTAGGCGTACGT",
    "B#1#c1": "ACGTAGGCGTACGT",
    "B#2#c1": "ACGTAGGCGTAT",
}
EXPECTED = {name: start + REFERENCE[12:] for name, start in STARTS.items()}
FORMS = {
    "plain": TEXT.encode(),
    "gzip": gzip.compress(TEXT.encode()),
    "xz": lzma.compress(TEXT.encode()),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "bom": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "code page": TEXT.encode("cp1252"),
    "blank lines": ("\n" + TEXT.replace("\n", "\n\n")).encode(),
    "trailing blanks": TEXT.replace("\n", " \t\n").encode(),
    "padded name": TEXT.replace("Zoë", " Zoë\0").encode(),
    "no final newline": TEXT.rstrip().encode(),
    "no meta lines": TEXT[TEXT.index("#CHROM") :].encode(),
}


@pytest.fixture
def bcf(tmp_path):
    return write_bcf(tmp_path / "in.bcf", write_bgzf(tmp_path / "source.vcf.gz", TEXT))


@pytest.mark.parametrize("block_bytes", [5, 1 << 20])
@pytest.mark.parametrize("form", FORMS)
def test_text_forms(consensus, monkeypatch, form, block_bytes):
    monkeypatch.setattr("pfp._readers.streams.CHUNK_SIZE", block_bytes)
    assert consensus(FORMS[form]).records == EXPECTED


def test_gzip_reference(consensus):
    fasta = gzip.compress(f">c1 described\n{REFERENCE}\n".encode())
    assert consensus(FORMS["plain"], fasta=fasta).records == EXPECTED


def test_bcf(consensus, bcf):
    assert consensus(bcf).records == EXPECTED
    assert consensus(gzip.decompress(bcf.read_bytes())).records == EXPECTED


@pytest.mark.parametrize("binary", [False, True])
def test_named_pipe(consensus, tmp_path, bcf, binary):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    content = bcf.read_bytes() if binary else FORMS["gzip"]
    threading.Thread(target=pipe.write_bytes, args=[content], daemon=True).start()
    assert consensus(pipe).records == EXPECTED


def test_nothing_is_written_beside_the_inputs(pfp_cli, tmp_path, bcf):
    reference = tmp_path / "ref.fa"
    reference.write_text(f">c1\n{REFERENCE}\n")
    before = set(tmp_path.iterdir())
    tmp_path.chmod(0o555)
    try:
        for vcf in (bcf, tmp_path / "source.vcf.gz"):
            out = pfp_cli("consensus", "-f", reference, vcf, "-r", "c1:1-40", "-o", "-").out
            assert parse_fasta(out.decode()) == EXPECTED
    finally:
        tmp_path.chmod(0o755)
    assert set(tmp_path.iterdir()) == before


@pytest.mark.parametrize("kind", ["tbi", "csi", "bcf"])
def test_an_index_spares_the_lines_outside_the_region(consensus, tmp_path, monkeypatch, kind):
    monkeypatch.setattr("pfp._variants.vcf.SMALLEST_INDEXED_BYTES", 0)
    vcf = write_bgzf(tmp_path / "in.vcf.gz", TEXT)
    if kind == "bcf":
        vcf = write_bcf(tmp_path / "in.bcf", vcf)
    pysam.bcftools.index("--tbi" if kind == "tbi" else "--csi", str(vcf))
    assert consensus(vcf).records == EXPECTED

    def sites_seen():
        with monkeypatch.context() as patch:
            seen = []
            patch.setattr("pfp._variants.panel._extend", lambda _all, more, _: seen.append(more))
            consensus(vcf, "-r", "c1:4-6")
        return [(contig.name, contig.first_pos, contig.last_pos) for contig in seen]

    assert consensus(vcf, "-r", "c1:4-6").sequences == ["TAC", "TAGGC", "TAGGC", "TAGGC"]
    assert sites_seen() == [("c1", 5, 5)]
    assert consensus(vcf, "-r", "c1:1-99,999,999,999").records == EXPECTED
    os.utime(f"{vcf}.{'tbi' if kind == 'tbi' else 'csi'}", (0, 0))
    assert sites_seen() == [("c0", 1, 1), ("c1", 2, 9)], "a stale index must not be used"


@pytest.mark.parametrize("kind", ["vcf.gz", "bcf"])
@pytest.mark.parametrize("damage", ["cut", "cut between blocks", "overwritten"])
def test_an_index_hides_no_damage(consensus, tmp_path, monkeypatch, kind, damage):
    monkeypatch.setattr("pfp._variants.vcf.SMALLEST_INDEXED_BYTES", 0)
    monkeypatch.setattr("pfp._readers.streams.CHUNK_SIZE", 1000)
    monkeypatch.setattr("pfp._variants.vcf.CHUNK_SIZE", 1000)
    rows = [f"{position} A C 0|1" for position in range(1, 30_000)]
    vcf = write_bgzf(tmp_path / "in.vcf.gz", vcf_text(rows))
    if kind == "bcf":
        vcf = write_bcf(tmp_path / "in.bcf", vcf)
    pysam.bcftools.index(str(vcf))
    whole = vcf.read_bytes()
    block = whole.index(whole[:14], len(whole) * 2 // 3)
    rest = bytes(50) + whole[block + 150 :] if damage == "overwritten" else b""
    vcf.write_bytes(whole[: block if damage == "cut between blocks" else block + 100] + rest)
    os.utime(vcf, (0, 0))
    log = consensus(vcf, "-r", "c1:2-30000", fasta=f">c1\n{'A' * 30_000}\n", status=1).log
    assert f"in.{kind}: " in log
    assert "truncated" in log
    assert log.count("\n") == 1


def test_output_is_wrapped_and_can_be_indexed(pfp_cli, tmp_path):
    sequences = {f"c{length}": "A" * length for length in (1, 59, 60, 61, 120, 70_000)}
    reference, vcf = tmp_path / "ref.fa", tmp_path / "in.vcf"
    reference.write_text("".join(f">{name}\n{bases}\n" for name, bases in sequences.items()))
    vcf.write_text(vcf_text(["1 A C 0"]))
    output = tmp_path / "out.fa.gz"
    pfp_cli("consensus", "-f", reference, vcf, "-o", output, "-t", 2)
    assert set(map(len, gzip.decompress(output.read_bytes()).split())) >= {1, 59, 60}
    with pysam.FastaFile(str(output)) as fasta:
        assert {name: fasta[f"S#1#{name}"] for name in sequences} == sequences
    refusal = pfp_cli("consensus", "-f", reference, vcf, "-o", vcf, status=2)
    assert "would overwrite the input" in refusal.err


@pytest.mark.parametrize("block_bytes", [5, 1 << 20])
@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["5 A T 0|1", "2 C T 1|0"], "c1:2: it follows c1:5: the file is not sorted"),
        (["2 C T 0|1", "c2:1 A T 1|0", "5 A T 1|0"], "c1:5: it follows c2:1: the file is not"),
        (["2 C T 0|2"], "c1:2: the genotype of the sample S names an allele that ALT lacks"),
        (["2 C T 0|x"], "c1:2: the GT field of the sample S is no genotype"),
        (["2 C T 0.5"], "c1:2: the GT field of the sample S is no genotype"),
        (["2 C T, 0|1"], "c1:2: REF or ALT is empty"),
        (["2e3 C T 0|1"], "c1:2e3: POS is not a whole number"),
        (["2 C T 0|1 0|1"], "c1:2: the line has more columns"),
    ],
)
def test_bad_lines(consensus, monkeypatch, rows, message, block_bytes):
    monkeypatch.setattr("pfp._readers.streams.CHUNK_SIZE", block_bytes)
    assert f"in.vcf: {message}" in consensus(rows, status=1).log


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "it is empty"),
        (b"<html>Not found</html>", "no VCF or BCF file: '<html>"),
        (FORMS["gzip"][:-20], "truncated"),
        (FORMS["plain"][:-5], "c1:9: the line has fewer tab-separated columns"),
        (FORMS["plain"] + b"c1", "c1: the line has fewer tab-separated columns"),
        (FORMS["plain"].replace(b"\t", b" "), "not separated by tabs"),
        (vcf_text([], samples=[]).encode(), "no sample columns"),
        (vcf_text([], samples="ABA").encode(), "names the sample A 2 times"),
        (b"BCF\2\2 and no more", "truncated or damaged"),
    ],
)
def test_bad_files(consensus, content, message):
    log = consensus(content, status=1).log
    assert "in.vcf: " in log
    assert message in log


def test_truncated_bcf(consensus, bcf):
    assert "truncated" in consensus(gzip.decompress(bcf.read_bytes())[:-9], status=1).log
    assert "truncated" in consensus(bcf.read_bytes()[:-28], status=1).log


def test_damaged_lines_give_a_result_or_a_message(tmp_path):
    rng = random.Random(1)
    reference, vcf = tmp_path / "ref.fa", tmp_path / "in.vcf"
    reference.write_text(f">c1\n{REFERENCE}\n")
    rows = ["2 C T,<DEL> 0|0 0|0 0|0 1|2 END=5", "9 ACG A,* 0/0:3 . 1 2|1", "40 T TA 0|0 0|0 0|0 1"]
    header, lines = vcf_text(rows, samples="ABCD").encode().split(b"\tD\n")
    results = []
    for _ in range(600):
        damaged = bytearray(lines)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(damaged))
            stray = rng.choices(b"\t\n\0\xff ,:;|/.<019AC", k=1) * rng.choice([0, 1, 1, 30])
            damaged[at : at + rng.randint(0, 2)] = stray
        vcf.write_bytes(header + b"\tD\n" + damaged)
        try:
            with open_haplotypes(reference, vcf) as source:
                results.append(all(apply_edits(record).all() for record in source.records()))
        except PfpError as error:
            assert "in.vcf" in str(error)
    assert 50 < len(results) < 550
    assert all(results)


def test_memory_does_not_follow_the_genotypes(tmp_path, monkeypatch):
    monkeypatch.setattr("pfp._readers.streams.CHUNK_SIZE", 1 << 15)
    monkeypatch.setattr("pfp._variants.carriers.CALLS_IN_MEMORY", 1 << 16)
    reference, vcf = tmp_path / "ref.fa", tmp_path / "in.vcf.gz"

    def peak_and_calls(length):
        reference.write_text(f">c1\n{'ACGT' * (length // 4)}\n")
        write_simulation(reference, vcf, haplotypes=5008)
        tracemalloc.start()
        try:
            with open_haplotypes(reference, vcf, share=(1, 2)) as source:
                peak = tracemalloc.get_traced_memory()[1]
                tracemalloc.stop()
                return peak, sum(len(record.edits.starts) for record in source.records())
        finally:
            tracemalloc.stop()

    peak_and_calls(1000)  # loads the kernels
    (few_peak, few), (many_peak, many) = peak_and_calls(40_000), peak_and_calls(300_000)
    assert many > 3 * few
    assert many_peak - few_peak < 2 * (many - few)
