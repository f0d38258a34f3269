import gzip
import os
from pathlib import Path

import pytest

from pfp._index.files import IndexFile, write_index


@pytest.fixture(autouse=True)
def index(pfp_cli, in_empty_folder):
    Path("a.fa").write_text(">contig_1 one\nGATTACA\n>empty\n>20:11-20\nCCCCGGGGAT\n")
    Path("b.fa").write_text(">contig_1\nttgattacagg\n")
    pfp_cli("index", "a.fa", "b.fa", "--locate", "-o", "x.pfi")


def rows(outcome):
    return [line.split("\t") for line in outcome.out.decode().splitlines()]


def ask(pfp_cli, command, patterns, *options):
    Path("patterns").write_bytes(patterns)
    return pfp_cli(command, "x.pfi", "patterns", *options)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    ("patterns", "names"),
    [
        (b"GAT\nTTT\nACA\n", ["GAT", "TTT", "ACA"]),
        (b"GAT \r\nTTT\r\nACA", ["GAT", "TTT", "ACA"]),
        (b">a x\nG\nAT\n>b\nTTT\n>c\nACA\n", ["a", "b", "c"]),
        (
            gzip.compress(b"@a\nGAT\n+\n@II\n@b\nTTT\n+\nIII\n@c\nACA\n+\n>II\n", mtime=0),
            ["a", "b", "c"],
        ),
        (b"# number=3 length=3 file=x forbidden=\nGATTTTACA", ["GAT", "TTT", "ACA"]),
        (b"gat\nttt\naCa\n", ["gat", "ttt", "aCa"]),
    ],
    ids=["lines", "crlf", "fasta", "fastq.gz", "pizzachili", "lower case"],
)
def test_one_row_a_pattern_in_input_order(pfp_cli, patterns, names, threads):
    assert rows(ask(pfp_cli, "count", patterns, "-t", threads)) == list(
        map(list, zip(names, "302", strict=True))
    )


def test_what_cannot_occur_counts_zero(pfp_cli):
    absent, too_long, across = b"GAXT", b"GATTACA" * 9, b"GGATTTGA"
    patterns = b"\n".join([absent, too_long, across])
    assert [count for _, count in rows(ask(pfp_cli, "count", patterns))] == ["0", "0", "0"]
    with_separator = b"# number=1 length=5 file=x forbidden=\nAT\nTT"
    assert rows(ask(pfp_cli, "count", with_separator))[0][1] == "0"
    assert ask(pfp_cli, "locate", patterns).out == b""


def test_hits_at_the_ends_and_in_records_of_one_name(pfp_cli):
    assert rows(ask(pfp_cli, "locate", b">p\nGATTACA\n>q\nAGG\n>r\nTTG\n")) == [
        ["contig_1", "0", "7", "p", "0", "+"],
        ["contig_1~2", "2", "9", "p", "0", "+"],
        ["contig_1~2", "8", "11", "q", "0", "+"],
        ["contig_1~2", "0", "3", "r", "0", "+"],
    ]


def test_both_strands(pfp_cli):
    assert rows(ask(pfp_cli, "count", b"atccc\n", "--both-strands")) == [["atccc", "1"]]
    assert rows(ask(pfp_cli, "locate", b"atccc\n", "--both-strands")) == [
        ["20:11-20", "5", "10", "atccc", "0", "-"]
    ]


def test_max_hits_says_when_it_cut(pfp_cli):
    cut = ask(pfp_cli, "locate", b"ACA\nGAT\n", "--max-hits", 2)
    assert [row[3] for row in rows(cut)] == ["ACA", "ACA", "GAT", "GAT"]
    assert "cut the hits of 1 pattern, the first being GAT" in cut.err
    assert "cut" not in ask(pfp_cli, "locate", b"GAT\n", "--max-hits", 3).err


def test_many_patterns_keep_their_order(pfp_cli):
    patterns = [b"GAT", b"C", b"TTT"] * 4000
    answers = rows(ask(pfp_cli, "count", b"\n".join(patterns), "-t", 3))
    assert answers == [["GAT", "3"], ["C", "6"], ["TTT", "0"]] * 4000


def test_files_that_cannot_answer(pfp_cli):
    Path("patterns").write_text("GAT\n")
    pfp_cli("index", "a.fa")
    pfp_cli("bwt", "a.fa", "--rle")
    Path("short.pfi").write_bytes(Path("x.pfi").read_bytes()[:-9])
    for name, cause in (
        ("a.fa.pfi", "this index can only count; build it with --locate"),
        ("a.fa", "not an index"),
        ("a.fa.rle", "it is a run-length BWT, not an index"),
        ("short.pfi", "the file is damaged"),
        ("absent.pfi", "No such file"),
    ):
        assert f"{name}: {cause}" in pfp_cli("locate", name, "patterns", status=1).err


def test_a_sheet_of_primers(pfp_cli):
    sheet = b"name,sequence\r\nF1,5'-GAT TAC A-3'\r\n"
    assert rows(ask(pfp_cli, "count", sheet)) == [["F1", "2"]]


def test_letters_that_the_index_lacks_are_named_once(pfp_cli):
    answer = ask(pfp_cli, "count", b"GATY\nGAT\nRAT\n" * 3000)
    assert rows(answer)[:3] == [["GATY", "0"], ["GAT", "3"], ["RAT", "0"]]
    assert answer.err.count("warning") == 1
    assert "x.pfi has no 'R', 'Y'" in answer.err
    assert ask(pfp_cli, "count", b"gat\nGAU\n").err == ""


@pytest.mark.parametrize("command", ["count", "locate", "presence"])
def test_iupac_codes_get_a_warning_even_if_the_index_has_them(pfp_cli, command):
    Path("c.fa").write_text(">c\nGTGAAATGGCCRCC\n")
    pfp_cli("index", "c.fa", "--locate", "-o", "x.pfi")
    assert "`pfp search`" in ask(pfp_cli, command, b"GTGARATGG\n").err
    assert "`pfp search`" not in ask(pfp_cli, command, b"GTGAAATGG\n").err


@pytest.mark.parametrize("command", ["count", "locate", "presence"])
def test_hits_on_the_strand_that_was_not_searched_get_a_warning(pfp_cli, command):
    patterns = b"TTTTT\n" * 999 + b"TGTAATC\n"
    assert ask(pfp_cli, command, patterns).err.count("--both-strands") == 1
    assert ask(pfp_cli, command, patterns, "--both-strands").err == ""
    assert ask(pfp_cli, command, b"GATTACA\n").err == ""
    pfp_cli("index", "a.fa", "b.fa", "--reverse-complements", "--locate", "-o", "x.pfi")
    assert ask(pfp_cli, command, patterns).err == ""


def test_presence_in_one_genome_of_many_records_names_the_option(pfp_cli):
    pfp_cli("index", "a.fa", "--locate", "-o", "x.pfi")
    assert "--genome-per-record" in ask(pfp_cli, "presence", b"GATTA\n").err
    pfp_cli("index", "a.fa", "--genome-per-record", "--locate", "-o", "x.pfi")
    answer = ask(pfp_cli, "presence", b"GATTA\n")
    assert rows(answer) == [["pattern", "contig_1", "empty", "20:11-20"], ["GATTA", "1", "0", "0"]]
    assert answer.err == ""


def test_case_matters_in_the_index_of_a_plain_bwt_and_a_warning_says_so(pfp_cli):
    pfp_cli("bwt", "a.fa", "-o", "a.bwt")
    pfp_cli("index", "--from-bwt", "a.bwt", "-o", "x.pfi")
    answer = ask(pfp_cli, "count", b"gat\nGAT\n")
    assert rows(answer) == [["gat", "0"], ["GAT", "2"]]
    assert "has no 'a', 'g', 't'" in answer.err
    assert "case matters" in answer.err


@pytest.mark.parametrize("built", [[], ["--reverse-complements"]])
@pytest.mark.parametrize("records", [["GATCCGTAAG"], ["GAUCCGUAAG"], ["GATCCGTAAG", "GAUCCGUAAG"]])
def test_u_and_t_match_on_both_strands(pfp_cli, records, built):
    Path("c.fa").write_text("".join(f">r{at}\n{bases}\n" for at, bases in enumerate(records)))
    pfp_cli("index", "c.fa", *built, "--locate", "-o", "x.pfi")
    strands = {
        "GATCCGTAAG": "+",
        "gauccguaag": "+",
        "CUUACGGAUC": "-",
        "CTTACGGAUC": "-",
        "CCGUA": "+",
        "CCG": "+",
    }
    hits = rows(ask(pfp_cli, "locate", "\n".join(strands).encode(), "--both-strands"))
    assert [(hit[3], hit[0], hit[5]) for hit in hits] == [
        (pattern, f"r{at}", strand)
        for pattern, strand in strands.items()
        for at in range(len(records))
    ]


def test_protein_has_no_other_strand_and_its_u_is_no_t(pfp_cli):
    Path("c.fa").write_text(">p\nMEILPQFTUK\n")
    pfp_cli("index", "c.fa", "-o", "x.pfi")
    assert rows(ask(pfp_cli, "count", b"FTU\nFUT\n")) == [["FTU", "1"], ["FUT", "0"]]
    assert ask(pfp_cli, "count", b"MEILPQFTUK\n").err == ""
    assert "protein" in pfp_cli("count", "x.pfi", "patterns", "--both-strands", status=1).err


def test_presence_is_a_table_of_genomes(pfp_cli):
    patterns = b">=1+1\nGAT\n>q\nATCCC\n>r\nTTT\n"
    assert rows(ask(pfp_cli, "presence", patterns)) == [
        ["pattern", "a", "b"], ["'=1+1", "2", "1"], ["q", "0", "0"], ["r", "0", "0"],
    ]  # fmt: skip
    assert rows(ask(pfp_cli, "presence", b">q\nATCCC\n", "--both-strands", "--long")) == [
        ["pattern", "genome", "count"], ["q", "a", "1"], ["q", "b", "0"],
    ]  # fmt: skip


def test_prefixed_names_name_the_genome(pfp_cli):
    pfp_cli("index", "a.fa", "b.fa", "--prefix-names", "--locate", "-o", "x.pfi")
    assert [hit[0] for hit in rows(ask(pfp_cli, "locate", b"GATTACA"))] == [
        "a#contig_1",
        "b#contig_1",
    ]
    assert pfp_cli("extract", "x.pfi", "b#contig_1:1-2").out == b">b#contig_1:1-2\nTT\n"


@pytest.mark.parametrize("distance", [[], ["--sample-distance", "5"]])
def test_converting_gives_the_bytes_of_a_direct_build(pfp_cli, text, distance):
    def index(name, *arguments):
        pfp_cli("index", *arguments, "-o", name)
        return Path(name).read_bytes()

    mapped, small = index("m", "in.fa", *distance), index("c", "in.fa", *distance, "--compressed")
    assert len(small) < len(mapped)
    assert index("out", "--from-bwt", "c") == mapped
    assert index("out", "--from-bwt", "m", "--compressed") == small
    pfp_cli("bwt", "in.fa", "--rle", "-o", "r")
    assert index("out", "--from-bwt", "r", *distance) == mapped
    other = ["--sample-distance", "2"]
    assert index("out", "--from-bwt", "c", *other) == index("direct", "in.fa", *other)


def test_verify_finds_a_wrong_sample(pfp_cli, text):
    pfp_cli("index", "in.fa", "--sample-distance", 4, "-o", "x.pfi")
    contents = IndexFile.read("x.pfi").contents()
    shifted = [(rows, positions ^ 1) for rows, positions in contents.samples.marks]
    with Path("wrong.pfi").open("wb") as stream:
        write_index(
            stream,
            contents._replace(samples=contents.samples._replace(marks=shifted)),
            compressed=False,
        )
    assert (
        "sample at position" in pfp_cli("verify", "in.fa", "--against", "wrong.pfi", status=1).err
    )


def test_no_room_for_temporary_files_is_said(pfp_cli, text, monkeypatch):
    monkeypatch.setattr("pfp._system.spill._IN_MEMORY", 1)
    monkeypatch.setattr("tempfile.TemporaryFile", lambda **_: Path("/dev/full").open("w+b"))  # noqa: SIM115
    assert "set TMPDIR" in pfp_cli("index", "in.fa", "-o", "new.pfi", status=1).err
    assert not Path("new.pfi").exists()


def test_an_index_may_come_through_a_pipe(pfp_cli):
    Path("patterns").write_text("GAT\n")
    reader, writer = os.pipe()
    with os.fdopen(reader), os.fdopen(writer, "wb") as stream:
        stream.write(Path("x.pfi").read_bytes())
        stream.close()
        assert pfp_cli("count", f"/dev/fd/{reader}", "patterns").out == b"GAT\t3\n"
