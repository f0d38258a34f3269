"""Which genome each record belongs to."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sources.reading import as_fasta, chunk_size, genomes_of

from pfp._formats.catalog import read_catalog
from pfp._formats.container import Stored
from pfp._inputs.paths import NamedPath, path_list_line, read_path_list
from pfp._inputs.text import open_text
from pfp._model.text import Catalog, Records, TextOptions

STORED = Path(__file__).parents[1] / "stored"


def fasta(*names):
    return as_fasta([(name, b"ACGTTGCA") for name in names])


def records_of(paths, select=None):
    source = open_text(paths, TextOptions())
    list(source.chunks(select))
    return source.records


def catalog_in(path):
    return read_catalog(Stored.read(path))


def test_a_file_is_a_genome_even_if_its_name_is_taken(write):
    paths = [write(fasta("c", "d"), name) for name in ("a/x.v1.FNA.gz", "y z.fq", "b/x.v1.fa")]
    names, places = records_of(paths).genomes()
    assert (names, places.tolist()) == (["x.v1", "y z", "x.v1~2"], [0, 0, 1, 1, 2, 2])
    assert genomes_of(write(b"raw", "r.txt"), write(b"text", "t")) == ["r", "t"]


def test_pansn_prefixes_divide_a_file_and_join_files(write):
    first = write(fasta("A#1#c", "plain", "A#2#c#0", "run:7#0/1", "ref#chr1", "12_5#61.1"), "f.fa")
    second = write(fasta("A#1#d"), "g.fa")
    assert genomes_of(first, second) == ["A#1", "f", "A#2", "f", "ref", "f", "A#1"]


def test_listed_names_come_first_and_join_files(write, tmp_path):
    odd = '=1+1; "é" <b>'
    rows = [("a.fa", odd), ("b.fa", None), ("c\td.fa", None), ("e\tf.fa", odd)]
    lines = [path_list_line(write(fasta("S#1#c"), name), genome) for name, genome in rows]
    write(fasta("c"), "folder/x.fa")
    listed = read_path_list(write(b"".join(lines) + b"folder \t strain 7 \r\nb.fa\t\n", "list"))
    assert genomes_of(*listed) == [odd, "S#1", "S#1", odd, "strain 7", "S#1"]


@settings(max_examples=150)
@given(
    files=st.lists(
        st.tuples(
            st.sampled_from([None, None, "x", "A#1"]),
            st.lists(st.sampled_from(["c", "A#1#c", "B#1#c"]), min_size=1, max_size=4),
        ),
        min_size=1,
        max_size=4,
    ),
    cuts=st.lists(st.integers(0, 12), max_size=4),
    size=st.sampled_from([5, 1000]),
)
def test_shards_join_to_what_one_job_records(write, files, cuts, size):
    paths, keys = [], []
    for number, (given_name, names) in enumerate(files):
        path = str(write(fasta(*names), f"{number}/x.fa"))
        paths.append(NamedPath.of(path, given_name) if given_name else path)
        keys += [given_name or name[:-2] or number for name in names]
    whole, joined = records_of(paths), Records()
    bounds = [0, *sorted(cuts), 99]
    with chunk_size(size):
        for select in map(range, bounds, bounds[1:]):
            joined.extend(records_of(paths, select))
    assert joined.groups == whole.groups
    names, places = whole.genomes()
    assert places.tolist() == [list(dict.fromkeys(keys)).index(key) for key in keys]
    assert len(set(names)) == len(set(keys))


def test_reads_take_one_stretch(write):
    with chunk_size(100):
        assert len(records_of([write(fasta(*map(str, range(500))))]).groups) == 1


@pytest.mark.parametrize(
    ("prefix_names", "names"),
    [
        (False, ["c", "A#1#c", "c~2", "c~3", "c~4"]),
        (True, ["x_y#c", "A#1#c", "x_y#c~2", "x_y~2#c", "z#c"]),
    ],
)
def test_record_names(write, prefix_names, names):
    paths = [write(fasta("c", "A#1#c", "c"), "x y.fa")]
    paths += [write(fasta("c"), name) for name in ("b/x y.fa", "z.fa")]
    assert Catalog(0, TextOptions(prefix_names=prefix_names), records_of(paths)).names() == names


def test_genomes_survive_shards_and_additions(write, tmp_path, monkeypatch, pfp_cli):
    monkeypatch.chdir(tmp_path)
    paths = [write(fasta("c", "d", "e"), f"{folder}/x.fa") for folder in "ab"]
    pfp_cli("index", *paths, "-o", "whole.pfi")
    for shard in "123":
        pfp_cli("shard", "parse", *paths, "--shard", f"{shard}/3", "-o", shard)
    pfp_cli("shard", "merge", *"123", "-o", "merged")
    pfp_cli("bwt", paths[0], "--keep-parse", "first", "-o", "first.bwt")
    pfp_cli("add", "first", paths[1], "-o", "added")
    for parse in ("merged", "added"):
        pfp_cli("index", "--from-parse", parse, "-o", "again.pfi")
        assert Path("again.pfi").read_bytes() == Path("whole.pfi").read_bytes()
    records = catalog_in("whole.pfi").records
    assert (records.genomes()[0], records.genomes_recorded) == (["x", "x~2"], True)
    pfp_cli("verify", paths[0].rename("renamed.fa"), paths[1], "--against", "whole.pfi")


def test_first_release_has_a_genome_a_record(write, tmp_path, pfp_cli):
    old = catalog_in(STORED / "parse.v1").records
    assert (old.genomes()[0], old.genomes_recorded) == (old.names(), False)
    pfp_cli("add", STORED / "parse.v1", write(fasta("c", "d"), "new.fa"), "-o", tmp_path / "more")
    more = catalog_in(tmp_path / "more").records
    assert (more.genomes()[0], more.genomes_recorded) == ([*old.names(), "new"], False)
