"""`pfp.Index` with the types and habits of Python's users."""

import io
import os
import pickle
import shutil
from pathlib import Path

import pandas as pd
import pytest
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

import pfp

RECORDS = {"x#1#c": "GATTACAGATT", "x#1#d": "CCGATT", "y#1#c": "TTTT"}


@pytest.fixture
def index():
    return pfp.Index.build(RECORDS, locate=True)


def test_a_seq_is_one_pattern(index):
    assert index.count(Seq("GATT")) == index.count(SeqRecord(Seq("gatt"))) == 3
    for patterns in (
        [Seq("GATT"), SeqRecord(Seq("CC"))],
        {"a": "GATT", "b": "CC"},
        pd.Series(["GATT", "CC"]),
    ):
        assert index.count(patterns).tolist() == [3, 1]


@pytest.mark.parametrize(
    "patterns", [pd.DataFrame({"sequence": ["GATT"]}), io.StringIO("GATT\n"), 7, [None]]
)
def test_what_is_no_pattern(index, patterns):
    with pytest.raises(TypeError):
        index.count(patterns)


def test_hits_are_false_when_there_are_none_and_make_a_table(index):
    assert not index.locate("GGG")
    assert pd.DataFrame(index.locate("GGG").columns()).empty
    hits = index.locate(["CC", "TTT"])
    pattern, _record, _start, _reverse = hits
    assert hits and hits.size == len(pattern) == 3
    assert pd.DataFrame(hits.columns())[["name", "start"]].values.tolist() == [
        ["x#1#d", 0], ["y#1#c", 0], ["y#1#c", 1],
    ]  # fmt: skip


def test_hits_have_their_genomes_ends_and_labels(index):
    hits = pickle.loads(pickle.dumps(index.locate({"short": "5'-CC-3'", "long": "TTTT"})))
    table = pd.DataFrame(hits.columns())
    assert {"label", "genome", "end"} <= set(table)
    assert table[["label", "genome", "start", "end"]].values.tolist() == [
        ["short", "x#1", 0, 2], ["long", "y#1", 0, 4],
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("patterns", "labels"),
    [
        ({"a": "GATT", "b": "TTT"}, ["a", "b"]),
        (pd.Series(["GATT", "TTT"], index=[("a", 1), ("b", 2)]), [("a", 1), ("b", 2)]),
        ([SeqRecord(Seq("GATT"), id="a"), Seq("TTT")], ["a", "TTT"]),
        (["gatt", "TTT"], ["gatt", "TTT"]),
    ],
)
def test_patterns_keep_their_labels(index, patterns, labels):
    assert index.locate(patterns).columns()["label"].tolist() == [labels[0]] * 3 + [labels[1]] * 2
    assert index.count(patterns, labels=True) == dict(zip(labels, [3, 2], strict=True))
    table = pd.DataFrame(index.presence(patterns, labels=True))
    assert (table.index.tolist(), table.values.tolist()) == (labels, [[3, 0], [0, 2]])


def test_no_count_is_lost_to_a_repeated_label(index):
    with pytest.raises(ValueError, match="two patterns have the label 'a'"):
        index.count(pd.Series(["GATT", "CC"], index=["a", "a"]), labels=True)


def test_messages_name_arguments_and_no_flags(index, caplog):
    both = pfp.TextOptions(reverse_complements=True)
    for call, advice in (
        (lambda: index.mems("GATT"), "TextOptions(reverse_complements=True)"),
        (lambda: pfp.bwt({"p": "MKLEF"}, text=both), "TextOptions(reverse_complements=True)"),
        (lambda: pfp.Index.build(RECORDS).locate("GATT"), "locate=True"),
    ):
        with pytest.raises(pfp.PfpError) as raised:
            call()
        assert advice in str(raised.value)
        assert "--" not in str(raised.value)
    assert [index.count("AATC") for _ in range(2)] == [0, 0]
    assert caplog.text.count("both_strands=True") == 1


def test_presence_and_mems_make_tables():
    index = pfp.Index.build(RECORDS, locate=True, text=pfp.TextOptions(reverse_complements=True))
    assert index.genomes == ["x#1", "x#1", "y#1"]
    assert pd.DataFrame(index.presence(["GATT", "AAA"])).to_dict("list") == {
        "x#1": [3, 0],
        "y#1": [0, 2],
    }
    assert pd.DataFrame(index.presence([])).shape == (0, 2)
    mems = pd.DataFrame(index.mems(["GGGG"] * 5000 + ["NTTACAN"], min_length=5))
    assert mems.to_dict("records") == [{"query": 5000, "start": 1, "end": 6, "count": 1}]
    labelled = index.mems({"far": "GGGG", "near": "NTTACAN"}, min_length=5, labels=True)
    assert labelled["label"].tolist() == ["near"]


@pytest.mark.parametrize(("start", "end"), [(-1, 3), (0, 5), (3, 2)])
def test_a_range_beyond_the_record_is_an_error(index, start, end):
    with pytest.raises(pfp.PfpError, match="not within y#1#c, which has 4 symbols"):
        index.extract("y#1#c", start, end)


def test_an_index_can_be_sent_to_another_process(index):
    assert pickle.loads(pickle.dumps(index)).locate("CC").record.tolist() == [1]


def test_replacing_or_removing_the_file_does_not_disturb_its_user(index):
    index.save("x.pfi")
    loaded = pfp.Index.load("x.pfi")
    loaded.save("x.pfi")
    pfp.Index.build({"other": "CCCC"}).save("x.pfi")
    assert loaded.count("GATT") == 3
    Path("x.pfi").unlink()
    assert loaded.locate("CC").record.tolist() == [1]


@pytest.mark.parametrize("other", [RECORDS | {"y#1#c": "CCCC"}, {"short": "A"}])
def test_writing_into_the_file_is_an_error_and_no_wrong_answer(index, other):
    index.save("x.pfi")
    os.utime("x.pfi", (0, 0))
    pfp.Index.build(other, locate=True).save("other.pfi")
    loaded = pfp.Index.load("x.pfi")
    shutil.copyfile("other.pfi", "x.pfi")
    for query in (loaded.count, loaded.locate, lambda _: loaded.extract("x#1#d")):
        with pytest.raises(pfp.PfpError, match="overwritten while in use"):
            query("CC")
