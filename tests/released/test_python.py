"""The public names of each release still take the same arguments and give the same results."""

import inspect
from operator import attrgetter
from pathlib import Path

import pytest

import pfp

NAMES = [
    *("Haplotypes", "Hits", "Index", "Parse", "PfpError", "TextOptions", "__version__"),
    *("bwt", "parse", "unbwt", "write_bwt", "write_consensus", "write_rle", "write_text"),
]
SIGNATURES = sorted(
    {
        line
        for path in Path(__file__).parent.glob("signatures.*.txt")
        for line in path.read_text().splitlines()
    }
)


@pytest.fixture(autouse=True)
def fasta(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.fa").write_text(">a first\nGATTACAgatR\n>b\nTTACA\n")


def test_names():
    assert [name for name in NAMES if name not in pfp.__all__ or not hasattr(pfp, name)] == []


@pytest.mark.parametrize("signature", SIGNATURES)
def test_arguments(signature):
    name, _, arguments = signature.removesuffix(")").partition("(")
    model = eval(f"lambda {arguments}: None", {"TextOptions": pfp.TextOptions})
    current = inspect.signature(attrgetter(name)(pfp)).parameters
    released = inspect.signature(model).parameters
    for place, then in enumerate(released.values()):
        now = current[then.name]
        assert now.kind in (then.kind, now.POSITIONAL_OR_KEYWORD), then
        assert then.kind == then.KEYWORD_ONLY or list(current)[place] == then.name, then
        assert then.default in (then.empty, now.default), then
    added = [now for now in current.values() if now.name not in released]
    assert [now for now in added if now.default is now.empty] == []


def test_building():
    assert pfp.bwt(b"banana") == b"annb\0aa"
    dictionary, phrases = pfp.parse(b"GATTACAT!GATAC", w=2, triggers=[b"AC", b"T!"])
    assert dictionary == [b"\0GATTAC", b"AC\0\0", b"ACAT!", b"T!GATAC"]
    assert phrases.tolist() == [0, 2, 3, 1]
    stats = pfp.write_bwt("in.fa", "in.bwt")
    assert stats.items() >= {"schema_version": 1, "n": 18, "records": 2, "runs": 13}.items()
    pfp.write_rle("in.bwt", "in.rle")
    pfp.unbwt("in.rle", "back")
    assert Path("back").read_bytes() == b"GATTACAGATR\nTTACA\n"
    text = pfp.TextOptions(non_acgtn="n", reverse_complements=True, separators=False, remove="C")
    pfp.write_text("in.fa", "text", text=text)
    assert Path("text").read_bytes() == b"GATTAAGATNNATCTTAATCTTAATTAA"


def test_searching():
    pfp.Index.build("in.fa", locate=True).save("in.pfi")
    index = pfp.Index.load("in.pfi")
    assert (list(index.names), list(index.lengths)) == (["a", "b"], [11, 5])
    assert index.count("TTACA") == 2
    assert index.count(["TGTA", b"GAT"], both_strands=True).tolist() == [2, 2]
    assert index.extract("a", 1, 4) == b"ATT"
    pattern, record, start, reverse = hits = index.locate(["CAG", "TGTA"], both_strands=True)
    found = sorted(zip(pattern, record, start, reverse, strict=True))
    assert found == [(0, 0, 5, False), (1, 0, 3, True), (1, 1, 1, True)]
    assert hits.start is start
    assert len(index.locate("A", max_hits=2).start) == 2


def test_what_768f769_added():
    Path("more.fa").write_text(">a\nTTACAG\n")
    text = pfp.TextOptions(reverse_complements=True, prefix_names=True)
    pfp.Index.build(["in.fa", "more.fa"], locate=True, sample_distance=2, text=text).save(
        "x.pfi", compressed=True
    )
    index = pfp.Index.load("x.pfi")
    assert (list(index.names), list(index.genomes)) == (
        ["in#a", "in#b", "more#a"],
        ["in", "in", "more"],
    )

    def lists(columns):
        return {name: column.tolist() for name, column in columns.items()}

    assert lists(index.presence(["TTACA", "ACAG"])) == {"in": [2, 1], "more": [1, 1]}
    match = {"query": [0], "start": [2], "end": [8], "count": [2]}
    assert lists(index.mems(["CCTTACAGC"], min_length=4)) == match
    hits = index.locate("GATTAC")
    hit = {"pattern": [0], "record": [0], "start": [0], "reverse": [False], "name": ["in#a"]}
    assert hits.size == 1
    assert lists(hits.columns()).items() >= hit.items()


def test_errors():
    with pytest.raises(pfp.PfpError):
        pfp.bwt("absent.fa")
    with pytest.raises(ValueError, match="w is 0") as raised:
        pfp.bwt(b"banana", w=0)
    assert isinstance(raised.value, pfp.PfpError)
