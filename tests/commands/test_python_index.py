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
