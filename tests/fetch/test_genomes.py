"""`pfp fetch genomes` and `pfp fetch select`, against a stand-in for NCBI."""

import csv
import gzip
import hashlib
import io
import zipfile
from pathlib import Path

import pytest
from filelock import FileLock, Timeout
from loopback import Loopback, Reply

from pfp._fetch import ncbi
from pfp._fetch.sheets import read_sheet
from pfp._formats.catalog import read_catalog
from pfp._formats.container import Stored
from pfp._inputs.paths import read_path_list

ACCESSION = "GCF_000005845.2"
FASTA = b">NC_000913.3 Escherichia coli\nAGCTTTTCATTCTGACTGCA\n"
KEY = "0123456789abcdef0123456789abcdef0123"


def route(accession=ACCESSION):
    return f"genome/accession/{accession}/download"


def package(accession=ACCESSION, fasta=FASTA):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("README.md", "# NCBI Datasets")
        archive.writestr("ncbi_dataset/data/dataset_catalog.json", "{}")
        if fasta:
            folder = f"ncbi_dataset/data/{accession}"
            archive.writestr(f"{folder}/cds_from_genomic.fna", ">cds\nATG\n")
            archive.writestr(f"{folder}/{accession}_ASM584v2_genomic.fna", fasta)
    return buffer.getvalue()


def listed():
    return [Path(path).read_bytes() for path in read_path_list("list.txt")]


@pytest.fixture
def fetch(pfp_cli, server):
    command = ("fetch", "genomes", "-o", "list.txt", "--ncbi-url", server.base)
    return lambda *arguments, status=0: pfp_cli(*command, *arguments, status=status)


@pytest.mark.parametrize("threads", [1, 3])
def test_a_mixed_batch_is_listed_and_recorded_in_order(fetch, server, threads):
    server.add(route(), package())
    contents = [FASTA, b">a\nA\n", gzip.compress(b">b\nC\n"), b">c\nG\n"]
    urls = [server.add("1/g.fa", contents[1]), server.add("2/g.fa", contents[2])]
    local = Path("sheets/it's $here.fa").absolute()
    local.parent.mkdir()
    local.write_bytes(contents[3])
    Path("sheets/s.csv").write_text(f"name,source\n=1+1,{urls[1]}\n<script>;,{local.name}\n")
    for _ in range(2):
        fetch(ACCESSION.lower(), urls[0], "--sheet", "sheets/s.csv", "-t", threads)
        assert listed() == contents
    assert len(server.visits) == 3
    assert Path("list.txt").read_text().splitlines()[3] == str(local)
    assert "include_annotation_type=GENOME_FASTA" in [visit.query for visit in server.visits]
    names = [ACCESSION, "g", "'=1+1", "<script>;"]
    rows = zip(names, [ACCESSION, *urls, str(local)], contents, strict=True)
    assert list(csv.reader(Path("list.txt.tsv").read_text().splitlines(), delimiter="\t")) == [
        ["name", "source", "sha256", "bytes"],
        *([n, s, hashlib.sha256(data).hexdigest(), str(len(data))] for n, s, data in rows),
    ]


def test_a_sheets_names_reach_the_index(fetch, server, pfp_cli):
    urls = [server.add(f"{folder}/contigs.fa", b">c\nACGT\n") for folder in "abcde"]
    rows = zip(["E. coli", "", "", "=1+1", "E. coli"], urls, strict=True)
    Path("s.csv").write_text("\n".join(map(",".join, [("name", "source"), *rows])))
    fetch("--sheet", "s.csv")
    built = pfp_cli("index", "--list", "list.txt", "--prefix-names", "-o", "all.pfi")
    assert "2 files are called contigs" in built.err
    names = read_catalog(Stored.read("all.pfi")).names()
    assert names == ["E._coli#c", "contigs#c", "contigs~2#c", "=1+1#c", "E._coli#c~2"]


def test_rows_choose_a_batch(fetch, server):
    urls = [server.add(f"{n}.fa", b">%d\nA\n" % n) for n in range(1, 6)]
    Path("s.txt").write_text("\n".join(urls))
    fetch("--sheet", "s.txt", "--rows", "2-3")
    assert listed() == [b">2\nA\n", b">3\nA\n"]
    assert len(server.visits) == 2
    for rows in ("0-1", "3-2", "4-6", "two"):
        assert "within 1-5" in fetch("--sheet", "s.txt", "--rows", rows, status=2).err


def test_checksums_of_a_sheet_apply_to_every_kind_of_source(fetch, server):
    server.add(route(), package())
    Path("local.fa").write_bytes(FASTA)
    sources = [ACCESSION, server.add("a.fa", FASTA), "local.fa"]
    for name, data in (("right", FASTA), ("wrong", b"")):
        rows = [f"{source},md5:{hashlib.md5(data).hexdigest()}" for source in sources]
        Path(name).write_text("\n".join(["source,checksum", *rows]))
    assert "could not fetch 3 of 3" in fetch("--sheet", "wrong", status=1).err
    fetch("--sheet", "right")
    assert listed() == [FASTA] * 3


def test_one_failure_loses_no_other_download(fetch, server):
    urls = [server.url("gone.fa"), server.add("good.fa", FASTA)]
    assert f"gone: {urls[0]}: the server answered 404" in fetch(*urls, status=1).err
    assert not list(Path().glob("list*"))
    server.add("gone.fa", FASTA)
    fetch(*urls)
    assert [visit.name for visit in server.visits] == ["gone.fa", "good.fa", "gone.fa"]


def test_a_batch_stops_when_nothing_works(fetch, server):
    assert "with 20 left" in fetch(*(server.url(f"{n}.fa") for n in range(30)), status=1).err
    assert len(server.visits) == 10


@pytest.mark.parametrize(
    ("source", "status", "message"),
    [
        ("GCF_5845.2", 1, "neither a URL nor an assembly accession"),
        (".", 1, "not a folder"),
        ("list.txt", 2, "would overwrite the input"),
    ],
)
def test_local_mistakes_are_found_before_any_download(fetch, server, source, status, message):
    Path("list.txt").write_bytes(FASTA)
    assert message in fetch(server.add("a.fa", FASTA), source, status=status).err
    assert not server.visits


def test_an_accession_without_a_version_takes_the_one_sent(fetch, server):
    server.add(route("GCF_000005845"), package())
    fetch("GCF_000005845")
    assert listed() == [FASTA]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (package(fasta=None), "no sequence"),
        (package("GCF_000005845.21"), "no sequence"),
        (package()[:-40], "broken zip"),
        (package().replace(b"AGCTTTT", b"AGCTTTA"), "broken zip"),
    ],
    ids=["suppressed", "another", "truncated", "altered"],
)
def test_a_bad_package_is_asked_for_again(fetch, server, body, message):
    server.add(route(), body)
    assert message in fetch(ACCESSION, status=1).err.splitlines()[-1]
    server.answer_first(route(), Reply(body=body))
    server.add(route(), package())
    fetch(ACCESSION)
    assert listed() == [FASTA]


def test_the_key_goes_to_the_api_alone(fetch, server, monkeypatch):
    monkeypatch.setenv("NCBI_API_KEY", f"{KEY}\n")
    with Loopback() as elsewhere:
        away = Reply(302, headers={"Location": elsewhere.add("zip", package())})
        server.answer_first(route(), Reply(429), Reply(302, headers={"Location": "/moved"}))
        server.answer_first("moved", away)
        outcome = fetch(ACCESSION, server.add("plain.fa", FASTA))
    assert [visit.headers.get("api-key") for visit in server.visits] == [KEY, KEY, KEY, None]
    assert len(elsewhere.visits) == 1
    written = [path.read_bytes() for path in Path().rglob("*") if path.is_file()]
    assert KEY not in repr([elsewhere.visits, outcome, written, list(Path().rglob("*"))])


@pytest.mark.parametrize(
    ("key", "reply", "message"),
    [
        (KEY, Reply(401, KEY.encode()), "check NCBI_API_KEY"),
        (KEY, Reply(302, headers={"Location": f"unknown://127.0.0.1/{KEY}"}), "unknown://"),
        (f"{KEY}\nsecond line", Reply(), "NCBI_API_KEY holds"),
    ],
)
def test_no_error_shows_the_key(fetch, server, monkeypatch, key, reply, message):
    monkeypatch.setenv("NCBI_API_KEY", key)
    server.answer_first(route(), reply)
    error = fetch(ACCESSION, status=1).err
    assert message in error and KEY not in error


@pytest.fixture
def turns(monkeypatch):
    """The pauses before requests to NCBI, each checked to keep other jobs waiting too."""
    pauses = []

    def pause(seconds):
        with pytest.raises(Timeout):
            FileLock(Path("cache/ncbi.lock").absolute()).acquire(blocking=False)
        pauses.append(seconds)

    monkeypatch.setattr(ncbi, "sleep", pause)
    return pauses


@pytest.mark.parametrize(("key", "limit"), [("", 3), (KEY, 10)])
def test_each_attempt_waits_its_turn(fetch, server, monkeypatch, turns, key, limit):
    monkeypatch.setenv("NCBI_API_KEY", key)
    accessions = [f"GCA_00000000{n}.1" for n in range(4)]
    for accession in accessions:
        server.answer_first(route(accession), Reply(429))
        server.add(route(accession), package(accession))
    fetch(*accessions, "-t", 3)
    assert len(turns) == len(server.visits) == 8
    assert all(1 / limit < pause < 1.2 / limit for pause in turns)


@pytest.mark.parametrize(
    ("host", "paced"), [("ftp.ncbi.nlm.nih.gov", True), ("notncbi.nlm.nih.gov.example", False)]
)
def test_direct_urls_take_turns_only_at_ncbi(turns, host, paced):
    ncbi.paced_request(Path("cache"), f"https://{host}/a").wait_turn()  # sends nothing
    assert bool(turns) == paced


@pytest.fixture
def summary(server):
    """Columns 1, 2, 6-8, 11, 17, 20 and 21 of NCBI's file. Assembly N holds the record N."""
    rows = [
        ("PRJNA1", 10754, 10754, "Salmonella phage P22", "latest"),
        ("PRJNA1", 90371, 28901, "Salmonella enterica subsp. enterica", "latest"),
        ("PRJNA2", 28901, 28901, "Salmonella enterica", "suppressed"),
        ("PRJNA2", 28901, 28901, "Salmonella enterica", "latest"),  # without files
        ("PRJNA22", 54736, 54736, "Salmonella bongori", "latest"),
        ("PRJNA2", 562, 562, "Escherichia coli", "latest"),
        ("PRJNA2", 28901, 28901, "Salmonella enterica", "latest"),
    ]
    text = "##  See the README.\n#assembly_accession\tbioproject\ttaxid\tspecies_taxid\t"
    text += "organism_name\tversion_status\tasm_submitter\tftp_path\texcluded_from_refseq\n"
    for n, row in enumerate(rows):
        stem = f"GCA_00000000{n}.1_ASM{n}"
        server.add(f"all/{stem}/{stem}_genomic.fna.gz", gzip.compress(b">%d\nA\n" % n))
        folder = "na" if n == 3 else server.url(f"all/{stem}") + "/" * (n % 2)
        text += "\t".join(map(str, [stem[:15], *row, '"Université', folder, "na\n"]))
    Path("summary.txt").write_text(text, "utf-8")
    return text


@pytest.mark.parametrize(
    ("choice", "expected"),
    [
        (["--taxon", "salmonella"], [1, 4, 6]),
        (["--taxon", "Salmonella"], [1, 4]),
        (["--taxon", "Salmonella_enterica"], [1, 6]),
        (["--taxon", "Salmonella phage"], [0]),
        (["--taxon", "28901"], [1, 6]),
        (["--taxon", "90371"], [1]),
        (["--bioproject", "prjna2"], [5, 6]),
    ],
)
def test_a_selection_is_a_sheet_that_fetches(pfp_cli, fetch, summary, choice, expected):
    choice = [*choice, "--first", len(expected)]
    pfp_cli("fetch", "select", "--summary", "summary.txt", *choice, "-o", "s.tsv")
    assert [genome.name for genome in read_sheet("s.tsv")] == [f"GCA_{n:09}.1" for n in expected]
    fetch("--sheet", "s.tsv")
    assert [gzip.decompress(data) for data in listed()] == [b">%d\nA\n" % n for n in expected]


def test_a_summary_may_be_remote_compressed_or_saved_again(pfp_cli, server, summary):
    older = summary.replace("#assembly", "Mine\n# Assembly").replace("\n", "\r\n")
    Path("older.txt").write_bytes(older.encode("utf-16"))
    sheets = set()
    for place in ("summary.txt", "older.txt", server.add("s.gz", gzip.compress(summary.encode()))):
        select = ("fetch", "select", "--summary", place, "--taxon", "Salmonella", "--first", 3)
        sheets.add(pfp_cli(*select, "-o", "-").out)
    assert [sheet.count(b"_genomic.fna.gz") for sheet in sheets] == [3]


def test_a_summary_of_many_blocks_loses_no_row(pfp_cli, summary):
    header, _, row = summary.splitlines(keepends=True)[1:4]
    accessions = [f"GCA_{n:09}.1" for n in range(20_000)]
    rows = [row.replace("GCA_000000001.1", accession) for accession in accessions]
    Path("summary.txt").write_text("".join([header, *rows]), "utf-8")
    select = ("fetch", "select", "--summary", "summary.txt", "--taxon", "28901", "-o", "s.tsv")
    pfp_cli(*select, "--first", len(rows))
    assert [genome.name for genome in read_sheet("s.tsv")] == accessions


@pytest.mark.parametrize(
    ("old", "new", "choice", "status", "message"),
    [
        ("", "", ["--taxon", "Escherichia"], 1, "2 assemblies asked for, 1 found"),
        ("", "", ["--taxon", "Salmo"], 1, "0 found"),
        ("", "", ["--taxon", "590"], 1, "give a genus by name"),
        ("", "", [], 2, "either --taxon or --bioproject"),
        ("", "", ["--taxon", "1", "--bioproject", "PRJNA1"], 2, "either --taxon or --bioproject"),
        ("#assembly_accession", "id", ["--taxon", "28901"], 1, "not an assembly summary"),
        ("ftp_path", "folder", ["--taxon", "28901"], 1, "no column 'ftp_path'"),
        ("6.1\t", "6.1\n#", ["--taxon", "28901"], 1, "line 9: skipped a row that is cut short"),
    ],
)
def test_a_selection_that_cannot_be_made(pfp_cli, summary, old, new, choice, status, message):
    Path("summary.txt").write_text(summary.replace(old, new), "utf-8")
    select = ("fetch", "select", "--summary", "summary.txt", "--first", 2, "-o", "s.tsv")
    assert message in pfp_cli(*select, *choice, status=status).err
    assert not Path("s.tsv").exists()
