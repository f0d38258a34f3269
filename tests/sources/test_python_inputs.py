"""What the builders take from Python."""

import gzip
import io
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from sources.reading import as_fasta, bases, chunk_size, expected

import pfp
from pfp._model.text import TextOptions
from pfp._pipeline.inputs import open_source

RECORDS = [("a", b"GATTaca"), ("empty", b""), ("b", bases(30))]
FASTA = as_fasta(RECORDS)


def read(inputs, **options):
    with open_source(inputs, TextOptions(**options), 2) as source:
        text = b"".join(list(source.chunks()))
    return text, list(zip(source.records.names(), source.records.lengths, strict=True))


@pytest.mark.usefixtures("any_chunk_size")
@pytest.mark.parametrize(
    "make",
    [
        lambda: RECORDS,
        lambda: dict(RECORDS),
        lambda: ((name, sequence.decode() + "\n") for name, sequence in RECORDS),
        lambda: [[name, np.frombuffer(sequence, np.uint8)] for name, sequence in RECORDS],
        lambda: [SeqRecord(Seq(sequence), id=name) for name, sequence in RECORDS],
        lambda: SeqIO.parse(io.StringIO(FASTA.decode()), "fasta"),
        lambda: SeqIO.to_dict(SeqIO.parse(io.StringIO(FASTA.decode()), "fasta")),
        lambda: io.StringIO(";é\n" * 9 + FASTA.decode()),
        lambda: io.BytesIO(gzip.compress(FASTA)),
        lambda: [io.BytesIO(as_fasta([record])) for record in RECORDS],
    ],
)
def test_records_and_open_files(make):
    assert read(make()) == expected(RECORDS)


def test_a_genome_may_have_several_records():
    genomes = {
        "A": ["GAT", Seq("tac")],
        "lone": "CC",
        "B b": (SeqRecord(Seq(bases), id=bases) for bases in ("AA", "GG")),
        "C": {"chr": "TT", "plasmid": b"TA"},
    }
    index = pfp.Index.build(genomes)
    assert index.names == ["A_1", "A_2", "lone", "AA", "GG", "chr", "plasmid"]
    assert index.genomes == ["A", "A", "lone", "B b", "B b", "C", "C"]
    assert (index.extract("A_2"), index.count("GATTAC")) == (b"TAC", 0)


def test_one_record_and_nameless_ones():
    assert read(SeqRecord(Seq("ac"), id="a")) == (b"AC\n", [("a", 2)])
    assert read([Seq("ac"), Seq("g")]) == (b"AC\nG\n", [("1", 2), ("2", 1)])
    assert read({"E. coli": "ac"}, reverse_complements=True) == (b"AC\nGT\n", [("E._coli", 2)])


@pytest.mark.parametrize(
    "text",
    [
        bytearray(b"banana"),
        memoryview(b"banana"),
        np.frombuffer(b"b.a.n.a.n.a", np.uint8)[::2],
        np.frombuffer(b"banana", "S1"),
        np.bytes_(b"banana"),
    ],
    ids=lambda text: type(text).__name__,
)
def test_raw_texts(text):
    assert pfp.bwt(text) == b"annb\0aa"


def test_an_iterator_loses_nothing_to_the_check_of_outputs(write, tmp_path):
    path, output = write(FASTA, "a.fa"), tmp_path / "out"
    for inputs in (iter(RECORDS), tmp_path.glob("*.fa")):
        assert pfp.write_bwt(inputs, output)["records"] == 3
        assert output.read_bytes() == pfp.bwt(path)
    pfp.write_text(iter(RECORDS), output)
    assert output.read_bytes() == expected(RECORDS)[0]
    assert pfp.Index.build(iter(RECORDS)).names == ["a", "empty", "b"]


def test_an_open_file_stays_open_and_is_not_overwritten(write):
    path = write(FASTA, "a.fa")
    with path.open() as file:
        with pytest.raises(pfp.PfpError, match="overwrite"):
            pfp.write_text(file, path)
        assert read(file) == expected(RECORDS)
        assert not file.closed


def test_a_generator_is_streamed():
    records = ((f"r{number}", b"ACGT" * 25_000) for number in range(80))
    with chunk_size(100_000), open_source(records, TextOptions(), 1) as source:
        tracemalloc.start()
        size = sum(map(len, source.chunks()))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert (size, peak < size / 4) == (80 * 100_001, True)


@pytest.mark.parametrize(
    ("inputs", "error", "cause"),
    [
        (pd.DataFrame({"name": ["a"], "sequence": ["AC"]}), TypeError, "cannot be a table"),
        (np.arange(1, 4), TypeError, "record 0 has int64"),
        (7, TypeError, "not int"),
        ({"a": "a.fa.gz"}, TypeError, "a file's name"),
        ([("a", "AC"), ("b", None)], TypeError, "record 1 has NoneType"),
        ([("a", "AC"), "b.fa"], TypeError, "record 1 has str"),
        (["a.fa", ("b", "AC")], TypeError, "must all be files"),
        ([(Seq("AC"), "a")], TypeError, "name of record 0"),
        (["GATTACA"], pfp.PfpError, "pairs"),
        ({"a": list("ACGT")}, TypeError, "single letters"),
        ({"a": []}, pfp.PfpError, "genome 'a' has no records"),
        ({"a": ["a.fa", "b.fa"]}, TypeError, "a file's name"),
        ({}, pfp.PfpError, "no input"),
        ({"a": "AC>GT"}, pfp.PfpError, "record 'a' holds '>'"),
        (Seq(None, 5), pfp.PfpError, "no letters"),
        (bytearray(b"ab\0"), pfp.PfpError, "offset 2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_rest_is_refused(inputs, error, cause):
    with pytest.raises(error, match=cause):
        read(inputs)
