"""Archives, NCBI's data packages, GFF3 and .2bit."""

import gzip
import io
import random
import re
import struct
import tarfile
import tracemalloc
import zipfile

import pytest
from Bio import SeqIO
from sources.reading import (
    SINGLE_MEMBER,
    as_fasta,
    as_flat_file,
    bases,
    chunk_size,
    expected,
    genomes_of,
    read,
    text_of,
)

from pfp import PfpError
from pfp._inputs.members import read_sequences
from pfp._inputs.paths import NamedPath
from pfp._inputs.text import open_text
from pfp._model.text import TextOptions
from pfp._readers.streams import OpenFile

FILES = {
    "./set/z.fa": b">c\nAAC\n>d\nAAG",
    "./set/._z.fa": b"\0\5\x16\7",
    "./set/README": b"Notes",
    "./set/z.faa": b">p\nMKV\n",
    "./set/z.gbk": as_flat_file([("c", b"AAC"), ("d", b"AAG")], "genbank"),
    "./set/deeper/a.fq.gz": gzip.compress(b"@c\nGGT\n+\nIII\n"),
    "./set/methods.pdf": b"%PDF",
}
FIRST, SECOND, THIRD = (f"GCF_00000000{number}.1" for number in "123")
PACKAGE = {
    "README.md": b"# NCBI Datasets",
    "md5sum.txt": b"0 README.md",
    "ncbi_dataset/data/assembly_data_report.jsonl": b"{}",
    "ncbi_dataset/data/dataset_catalog.json": b"{}",
    f"ncbi_dataset/data/{SECOND}/unplaced.scaf.fna": b">s\nCCT\n",
    f"ncbi_dataset/data/{SECOND}/chr1.fna": b">c\nCCG\n",
    f"ncbi_dataset/data/{SECOND}/genomic.gbff": as_flat_file([("c", b"CCG")], "genbank"),
    f"ncbi_dataset/data/{FIRST}/{FIRST}_ASM1v1_genomic.fna": b">c\nAAC\n",
    f"ncbi_dataset/data/{FIRST}/cds_from_genomic.fna": b">cds\nATG\n",
    f"ncbi_dataset/data/{FIRST}/rna.fna": b">rna\nATG\n",
    f"ncbi_dataset/data/{FIRST}/protein.faa": b">p\nMKV\n",
    f"ncbi_dataset/data/{FIRST}/genomic.gff": b"##gff-version 3\n",
    f"ncbi_dataset/data/{THIRD}/genomic.gbff": as_flat_file([("c", b"GGT")], "genbank"),
}


def as_tar(files):
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content or b"")
            entry.type = tarfile.SYMTYPE if content is None else tarfile.REGTYPE
            archive.addfile(entry, io.BytesIO(content or b""))
    return out.getvalue()


def as_zip(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


def as_twobit(records, order="<", version=0):
    def numbers(*values):
        return struct.pack(f"{order}{len(values)}I", *values)

    def groups(pattern, sequence):
        found = list(re.finditer(pattern, sequence))
        return numbers(len(found), *(m.start() for m in found), *(len(m[0]) for m in found))

    offset_format = order + "IQ"[version]
    offset = 16 + sum(1 + len(name) + struct.calcsize(offset_format) for name, _ in records)
    index = body = b""
    for name, sequence in records:
        index += bytes([len(name)]) + name.encode() + struct.pack(offset_format, offset + len(body))
        digits = sequence.upper().translate(bytes.maketrans(b"TCAGN", b"01230")) + b"000"
        body += numbers(len(sequence)) + groups(b"[Nn]+", sequence)
        body += groups(b"[a-z]+", sequence) + numbers(0)
        body += bytes(int(digits[at : at + 4], 4) for at in range(0, len(sequence), 4))
    return numbers(0x1A412743, version, len(records), 0) + index + body


def piped(content):
    return OpenFile.of("pipe", io.BytesIO(content).read)


@pytest.mark.parametrize("compress", [bytes, *SINGLE_MEMBER.values()])
def test_tar_is_read_in_stored_order(write, caplog, compress):
    content = compress(as_tar(FILES))
    assert text_of(write(content)) == text_of(piped(content)) == b"AAC\nAAG\nGGT\n"
    assert genomes_of(write(content)) == ["z", "z", "a"]
    assert "no sequences in methods.pdf" in caplog.text


@pytest.mark.usefixtures("any_chunk_size")
def test_zip_is_read_by_name(write):
    path = write(as_zip(FILES | {"__MACOSX/set/z.fa": b"\0", "more.tar": as_tar({"b": b">e\nT"})}))
    assert text_of(path) == b"GGT\nAAC\nAAG\nT\n"
    assert genomes_of(path) == ["a", "z", "z", "b"]
    assert genomes_of(NamedPath.of(str(path), "all")) == ["all"] * 4
    assert [name for name, _ in read_sequences(path)] == ["c", "c", "d", "e"]


def test_shards_cut_an_archive(write):
    path = write(as_tar(FILES))
    assert open_text([path], TextOptions()).count_records() == 3
    assert read(path, select=range(1, 3)) == (b"AAG\nGGT\n", [("d", 3), ("c", 3)])


def test_ncbi_package_as_zip_or_folders(write, tmp_path):
    for name, content in PACKAGE.items():
        write(content, f"unzipped/{name}")
    root = tmp_path / "unzipped"
    zipped = write(as_zip(PACKAGE), "download.zip")
    for path in (zipped, root, root / "ncbi_dataset", root / "ncbi_dataset/data"):
        assert text_of(path) == b"AAC\nCCG\nCCT\nGGT\n"
        assert genomes_of(path) == [FIRST, SECOND, SECOND, THIRD]
    assert text_of(root / "ncbi_dataset/data" / FIRST) == b"AAC\n"

    listing = f"https://example.org/a\t0\tdata/{THIRD}/late.fna\n".encode()
    write(listing, "unzipped/ncbi_dataset/fetch.txt")
    for path in (root, write(as_zip({"ncbi_dataset/fetch.txt": listing}))):
        with pytest.raises(PfpError, match="datasets rehydrate"):
            read(path)


def packed_in_every_way(write, tmp_path, files):
    for name, content in files.items():
        write(content, f"unzipped/{name}")
    root = tmp_path / "unzipped"
    archives = write(as_zip(files), "p.zip"), write(as_tar(files), "p.tar")
    return [*archives, root, root / "ncbi_dataset", root / "ncbi_dataset/data"]


def download_list(*more):
    paths = [path.removeprefix("ncbi_dataset/") for path in PACKAGE if "GCF" in path] + [*more]
    lines = "".join(f"https://example.org/a\t0\t{path}\n" for path in paths)
    return {"ncbi_dataset/fetch.txt": lines.encode()}


@pytest.mark.parametrize("way", range(5))
@pytest.mark.parametrize(
    "lacking",
    ["GCF_000000004.1/x_genomic.fna", "GCF_000000004.1/genomic.gbff", f"{SECOND}/chr2.fna"],
)
def test_a_package_that_is_partly_downloaded_is_refused(write, tmp_path, lacking, way):
    given = packed_in_every_way(write, tmp_path, PACKAGE | download_list(f"data/{lacking}"))[way]
    with pytest.raises(PfpError, match=f"{lacking}.*datasets rehydrate"):
        read(given)
    assert text_of(tmp_path / "unzipped/ncbi_dataset/data" / FIRST) == b"AAC\n"


def test_a_package_may_lack_what_is_not_read(write, tmp_path, caplog):
    lacking = [f"data/{SECOND}/rna.fna", f"data/{SECOND}/protein.faa", f"data/{FIRST}/genomic.gbff"]
    files = PACKAGE | download_list(*lacking)
    chromosome = f"ncbi_dataset/data/{SECOND}/chr1.fna"
    files[f"{chromosome}.gz"] = gzip.compress(files.pop(chromosome))
    for given in packed_in_every_way(write, tmp_path, files):
        assert sorted(text_of(given).split()) == [b"AAC", b"CCG", b"CCT", b"GGT"]
    assert "lacks" not in caplog.text


def test_a_genome_that_only_the_catalog_misses_gets_a_warning(write, tmp_path, caplog):
    catalog = b'{"assemblies": [{"files": [{"filePath": "GCF_000000004.1/x_genomic.fna"}]}]}'
    files = PACKAGE | {"ncbi_dataset/data/dataset_catalog.json": catalog}
    for given in packed_in_every_way(write, tmp_path, files):
        assert sorted(text_of(given).split()) == [b"AAC", b"CCG", b"CCT", b"GGT"]
    assert caplog.text.count("lacks GCF_000000004.1/x_genomic.fna") == 5


@pytest.mark.parametrize("way", ["zip", "tar", "folder"])
def test_an_annotated_or_assembled_genome_is_read_once(write, tmp_path, way):
    genbank = as_flat_file([("c", b"AAC")], "genbank")
    files = {f"out/x.{ending}": b">c\nAAC\n" for ending in ("fsa", "fna", "ffn", "faa")}
    files |= {f"out/x.{ending}": b"notes" for ending in ("err", "log", "sqn", "tbl", "tsv", "txt")}
    files |= {"out/x.gbk": genbank, "out/x.gbf": genbank, "out/x.gff": b"##gff-version 3\n"}
    files |= {"out/y.fasta": b">e\nGG\n", "out/y_graph.gfa": b"S\te\tGG\n"}
    for name, content in files.items():
        write(content, name)
    given = (
        tmp_path / "out" if way == "folder" else write({"zip": as_zip, "tar": as_tar}[way](files))
    )
    assert (text_of(given), genomes_of(given)) == (b"AAC\nGG\n", ["x", "y"])


TWO = {"a.fa": b">a\n" + bases(700), "b.fa": b">b\n" + bases(700, 1)}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (as_tar(TWO)[:800], "truncated"),
        (as_tar(TWO)[:1536], "truncated"),
        (as_tar(TWO)[:1600], "truncated"),
        (as_tar(TWO).replace(b"b.fa", b"c.fa"), "damaged"),
        (as_tar(TWO) * 2, "more follows"),
        (gzip.compress(as_tar(TWO) + bytes(10**5))[:-4], "truncated"),
        (as_tar({"a.fa": None}), "a.fa is a link"),
        (as_tar({"a.fa": b"<html>"}), "input/a.fa: .*HTML"),
        (as_tar({"a.faa": b">p\nMKV"}), "no genomes, only a.faa"),
        (as_zip(TWO)[:-30], "truncated"),
        (as_zip({}), "no genomes"),
        (gzip.compress(as_zip(TWO)), "save it as a file"),
        (b"##gff-version 3\nc\t.\tgene\t1\t3\t.\t+\t.\tID=g\n", "without sequences"),
        (b"#!genome-build x\nc\t.\tgene\t1\t3\t.\t+\t.\tgene_id 1\n", "without sequences"),
        (as_twobit([("a", b"ACGTA")])[:-1], "truncated"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults(write, content, cause):
    with pytest.raises(PfpError, match=cause):
        read(write(content))


@pytest.mark.parametrize("pack", [as_zip, lambda files: gzip.compress(as_tar(files))])
def test_a_flipped_bit_gives_the_text_or_an_error(write, pack):
    rng, content, refused = random.Random(1), pack(TWO), 0
    text = text_of(write(content))
    for _ in range(200):
        damaged = bytearray(content)
        damaged[rng.randrange(len(content))] ^= 1 << rng.randrange(8)
        try:
            assert text_of(write(damaged), format="sequences") == text
        except PfpError:
            refused += 1
    assert refused > 100


@pytest.mark.parametrize("pack", [as_zip, as_tar])
def test_a_member_is_never_whole_in_memory(write, pack):
    path = write(pack({"a.fa": b">a\n" + b"ACGT" * 2_000_000}))
    with chunk_size(100_000):
        tracemalloc.start()
        size = sum(map(len, open_text([path], TextOptions()).chunks()))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert (size, peak < size / 4) == (8_000_001, True)


RECORDS = [("chr1", b"NNacgtnnNACGTTgA"), ("b", bases(41, 2, b"ACGTacgtNn")), ("c", b"G")]


@pytest.mark.parametrize(("size", "repeats"), [(1, 1), (50_000, 3000)])
@pytest.mark.parametrize("mark", [b"##FASTA\n", b""])
def test_gff3(write, tmp_path, size, repeats, mark):
    annotation = b"chr1\t.\tgene\t1\t3\t.\t+\t.\tNote=a>b\n" * repeats
    write(b"##gff-version 3\n" + annotation + mark + as_fasta(RECORDS), "prokka.gff")
    with chunk_size(size):
        assert read(tmp_path) == expected(RECORDS)


@pytest.mark.usefixtures("any_chunk_size")
@pytest.mark.parametrize("order", "<>")
def test_twobit(write, order):
    path = write(as_twobit(RECORDS, order), "a.2bit")
    with path.open("rb") as file:
        theirs = [(record.id, bytes(record.seq)) for record in SeqIO.parse(file, "twobit")]
    assert list(read_sequences(path)) == theirs == RECORDS
    assert read(piped(gzip.compress(as_twobit(RECORDS, order, version=1)))) == expected(RECORDS)


def test_twobit_beside_its_fasta_is_not_read_again(write, tmp_path):
    for name in ("a.2bit", "b.2bit"):
        write(as_twobit([("c", b"G")]), name)
    write(b">c\nG", "a.fa")
    assert genomes_of(tmp_path) == ["a", "b"]
