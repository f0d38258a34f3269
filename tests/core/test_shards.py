import oracles
import pytest
import shrunk
from hypothesis import given, settings
from hypothesis import strategies as st

FORMS = {
    "plain": (["bwt"], []),
    "rle": (["bwt", "--rle"], ["--rle"]),
    "count": (["index"], ["--index"]),
    "locate": (["index", "--locate"], ["--index", "--locate"]),
}


@settings(max_examples=40)
@given(
    oracles.collections(),
    st.integers(1, 8),
    st.integers(1, 5),
    st.sampled_from(list(FORMS)),
    st.integers(1, 6),
    st.integers(1, 30),
    st.booleans(),
    shrunk.sizes,
)
def test_a_sharded_build_is_identical(
    pfp_cli, tmp_path, sequences, parsers, emitters, form, w, p, joined, sizes
):
    fasta = oracles.write_fasta(tmp_path / "in.fa", sequences)
    options = [fasta, "-w", w, "-p", p, *["--no-separators"] * joined]
    whole, gathered = FORMS[form]
    parses = [tmp_path / f"{number}.pfp" for number in range(parsers)]
    runs = [tmp_path / f"{number}.runs" for number in range(emitters)]
    with shrunk.using(sizes):
        for number, path in enumerate(parses, 1):
            pfp_cli("shard", "parse", *options, "--shard", f"{number}/{parsers}", "-o", path)
        pfp_cli("shard", "merge", *reversed(parses), "-o", tmp_path / "all.pfp")
        samples = ["--with-samples"] * ("--index" in gathered)
        pfp_cli("shard", "sort", tmp_path / "all.pfp", *samples, "-o", tmp_path / "all.pfs")
        for number, path in enumerate(runs, 1):
            pfp_cli(
                "shard", "emit", tmp_path / "all.pfs", "--shard", f"{number}/{emitters}", "-o", path
            )
        sharded = pfp_cli("shard", "gather", *reversed(runs), *gathered, "-o", "-").out
        assert sharded == pfp_cli(*whole, *options, "-o", "-").out


@settings(max_examples=40)
@given(oracles.collections(), oracles.collections(), st.integers(1, 6), st.integers(1, 30))
def test_adding_genomes_equals_building_anew(pfp_cli, tmp_path, old, new, w, p):
    first = oracles.write_fasta(tmp_path / "old.fa", old)
    second = oracles.write_fasta(tmp_path / "new.fa", new + old[:1], prefix="new")
    options = ["-w", w, "-p", p, "--reverse-complements"]
    pfp_cli("index", first, second, *options, "--locate", "-o", tmp_path / "anew.pfi")
    pfp_cli("bwt", first, *options, "--keep-parse", tmp_path / "old.pfp")
    first.unlink()
    pfp_cli("add", tmp_path / "old.pfp", second, "-o", tmp_path / "all.pfp")
    pfp_cli("index", "--from-parse", tmp_path / "all.pfp", "--locate")
    assert (tmp_path / "all.pfi").read_bytes() == (tmp_path / "anew.pfi").read_bytes()


@pytest.fixture
def shard(pfp_cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    oracles.write_fasta(tmp_path / "in.fa", oracles.variations(0, 300, 6))

    def parse(name, number, *options):
        pfp_cli("shard", "parse", "in.fa", "--shard", number, *options, "-o", name)
        return name

    return parse


@pytest.mark.parametrize(
    ("number", "options", "message"),
    [
        ("3/3", [], "shard 2 of 3 is missing"),
        ("1/3", [], "b: shard 1 is given twice, also as a"),
        ("2/2", [], "b: its number of shards is 2, but that of a is 3"),
        ("2/3", ["-w", 9], "b: its w is 9, but that of a is 10"),
        ("2/3", ["-p", 9], "b: its p is 9, but that of a is 100"),
        ("2/3", ["--hash", "bigbwt"], "b: its hash is 'bigbwt', but that of a is 'default'"),
        ("2/3", ["--non-acgtn", "n"], "b: its non_acgtn is 'n', but that of a is 'keep'"),
    ],
)
def test_parses_that_do_not_belong_together(pfp_cli, tmp_path, shard, number, options, message):
    shards = [shard("a", "1/3"), shard("b", number, *options)]
    assert message in pfp_cli("shard", "merge", *shards, "-o", "all", status=1).err
    assert not (tmp_path / "all").exists()


def test_expect_finds_a_missing_last_shard_and_a_spare_one(pfp_cli, shard):
    merge = ["shard", "merge", shard("a", 1), shard("b", 2), "-o", "all", "--expect"]
    assert "shard 3 of 3 is missing" in pfp_cli(*merge, 3, status=1).err
    assert "b: it is shard 2" in pfp_cli(*merge, 1, status=1).err


def test_runs_that_do_not_belong_together(pfp_cli, shard):
    for name, number, options in (("a", 1, []), ("b", 2, ["-w", 4])):
        pfp_cli("shard", "sort", shard("parse", 1, *options), "-o", "sorted")
        pfp_cli("shard", "emit", "sorted", "--shard", f"{number}/2", "-o", name)
    gather = ["shard", "gather", "-o", "out"]
    assert "b: its sorted parse is" in pfp_cli(*gather, "a", "b", status=1).err
    assert "shard 2 of 2 is missing" in pfp_cli(*gather, "a", status=1).err
    pfp_cli("shard", "emit", "sorted", "--shard", "1/1", "-o", "a")
    assert "--with-samples" in pfp_cli(*gather, "a", "--index", status=1).err


def test_adding_with_other_options_is_refused(pfp_cli, tmp_path, shard):
    (tmp_path / "raw.txt").write_text("some words")
    add = ["add", shard("kept", 1), "-o", "new"]
    assert "kept: its format is sequences" in pfp_cli(*add, "raw.txt", status=1).err
    assert "kept: its remove is ''" in pfp_cli(*add, "in.fa", "--remove", "N", status=1).err


def test_shards_are_merged_as_listed_whatever_their_numbers(pfp_cli, tmp_path, shard):
    oracles.write_fasta(tmp_path / "other.fa", oracles.variations(1, 200, 2), prefix="other")
    pfp_cli("shard", "parse", "other.fa", "--shard", 7, "-o", "b")
    merge = ["shard", "merge", "--as-listed", "-o", "all"]
    pfp_cli(*merge, "b", shard("a", 1), "a")
    expected = pfp_cli("bwt", "other.fa", "in.fa", "in.fa", "-o", "-").out
    assert pfp_cli("bwt", "--from-parse", "all", "-o", "-").out == expected
    assert "3 shards are expected" in pfp_cli(*merge, "a", "b", "--expect", 3, status=1).err
    assert "c: its w is 9" in pfp_cli(*merge, "a", shard("c", 1, "-w", 9), status=1).err
