"""Sample sheets as people save them."""

import csv
import gzip
import io
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pfp import PfpError
from pfp._fetch.sheets import Genome, read_sheet, write_sheet

MD5 = "0123456789abcdef" * 2
URL = "http://127.0.0.1/a;b,c.fa.gz"
TABLE = [
    ["name", "source", "checksum"],
    ["Zürich €1; a, b", 'it\'s a "$genome".fa', ""],
    ["=1+1", URL, f"md5:{MD5}"],
    ["<script>", "GCF_000005845.2", ""],
]


def expected():
    return [
        Genome("Zürich €1; a, b", str(Path.cwd() / TABLE[1][1]), is_named=True),
        Genome("=1+1", URL, f"md5:{MD5}", is_named=True),
        Genome("<script>", "GCF_000005845.2", is_named=True),
    ]


def saved(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def read(content):
    Path("sheet").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_sheet("sheet")


@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    delimiter=st.sampled_from("\t,;"),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    title=st.sampled_from([[], [["Genomes, by source; 2024"]], [["sep=;"], ["Mine", "", ""], []]]),
    case=st.sampled_from([str.lower, str.upper, str.title]),
    padding=st.sampled_from(["", " ", "\xa0"]),
    blank=st.sampled_from([[], [[]], [["", "", ""]], [["# a comment"]]]),
    extra=st.sampled_from([[], [""], ["a\nnote"]]),
    order=st.permutations(range(3)),
)
def test_every_way_of_saving_reads_the_same(
    encoding, delimiter, line_end, quoting, title, case, padding, blank, extra, order
):
    rows = list(title)
    for row in [list(map(case, TABLE[0])), *TABLE[1:]]:
        cells = [padding + row[column] + padding for column in order]
        rows += [cells + [cell.replace("\n", line_end) for cell in extra], *blank]
    text = saved(rows, delimiter=delimiter, lineterminator=line_end, quoting=quoting)
    assert read(text.encode(encoding)) == expected()


@pytest.mark.parametrize("title", ["source", "Path", "URL", "#accession"])
def test_names_default_to_the_accession_or_the_file(title):
    sources = ["gca_000000001.1", "a, b.v2.fasta.gz", "ftp://127.0.0.1/x/My%20one.fna?v=1"]
    names = [genome.name for genome in read("\n".join([title, *sources]))]
    assert names == ["GCA_000000001.1", "a, b.v2", "My one"]


def test_a_bare_list_of_accessions_needs_no_header():
    genomes = read("# mine\nGCA_000000001.1\nGCA_000000002.1\n")
    assert [genome.source for genome in genomes] == ["GCA_000000001.1", "GCA_000000002.1"]


def test_each_row_may_use_another_source_column():
    genomes = read("name,accession,path,checksum\nNA,GCA_000000001.1,NA,NA\n007,,/b.fa\n")
    assert genomes == [
        Genome("NA", "GCA_000000001.1", None, True),
        Genome("007", "/b.fa", None, True),
    ]


def test_paths_are_taken_from_the_sheets_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", "/home/me")
    Path("sub").mkdir()
    Path("sub/s").write_text("path\na.fa\ndata\\b.fa\n~/c.fa\nfile:///d%20e.fa\n")
    assert [genome.source for genome in read_sheet("sub/s")] == [
        f"{tmp_path}/sub/a.fa",
        f"{tmp_path}/sub/data/b.fa",
        "/home/me/c.fa",
        "/d e.fa",
    ]


def test_a_row_in_another_encoding_spoils_no_other(caplog):
    genomes = read("name,path\nKöln,/a\n".encode() + "Genève,/b\n".encode("cp1252"))
    assert [genome.name for genome in genomes] == ["Köln", "Genève"]
    assert "line 3: not UTF-8" in caplog.text


def test_joined_sheets_read_as_one_with_a_warning_about_repeats(caplog):
    assert read(saved(TABLE).encode("utf-8-sig") * 2) == expected() * 2
    assert "2 times" in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "sheet: the sheet lists no genomes"),
        ("name,source\n", "sheet: the sheet lists no genomes"),
        ("name,file\na,a.fa\n", "no header row has a column called source"),
        ("name,source\n\na,\n", "line 3: the row gives no path"),
        ("name,source\na,b,c.fa\n", "line 2: the row has more cells"),
        ("url,path\nftp://127.0.0.1/a,a.fa\n", "line 2: the columns url and path each give"),
        ("source,checksum\na.fa,1.2E+31\n", r"line 2: the checksum '1.2E\+31'"),
        ("source\ns3://bucket/a.fa\n", "line 2: s3://bucket/a.fa: this is not a valid"),
        ('source,note\na.fa,"oops\nb.fa,\n', "line 2: a quotation mark is never closed"),
        ('source\n"a\nb"\n', "line 2: .* a line break"),
        (b"PK\x03\x04\x14\x00\xff\xfe", "save the sheet as CSV or TSV"),
    ],
)
def test_a_mistake_is_named(content, message):
    with pytest.raises(PfpError, match=message):
        read(content)


NAMES = st.text("=+-@'\"#,;\t <é1", min_size=1).map(str.strip).filter(bool)


@given(st.lists(NAMES, min_size=1, max_size=5))
def test_a_written_sheet_reads_back_and_holds_no_formula(names):
    genomes = [Genome(name, "/a.fa", is_named=True) for name in names] + expected()
    genomes.append(Genome("b", "/b.fa"))
    stream = io.BytesIO()
    write_sheet(stream, genomes)
    assert read(stream.getvalue()) == genomes
    rows = csv.reader(stream.getvalue().decode().splitlines(), delimiter="\t")
    assert not any(cell.startswith(tuple("=+-@")) for row in rows for cell in row)


def test_a_sheet_may_be_compressed(tmp_path):
    path = tmp_path / "sheet.tsv.gz"
    path.write_bytes(gzip.compress(b"name\tsource\nK12\tGCF_000005845.2\n"))
    assert [genome[:2] for genome in read_sheet(path)] == [("K12", "GCF_000005845.2")]
