import oracles
import pytest
import shrunk
from hypothesis import example, given
from hypothesis import strategies as st

import pfp

BOTH = pfp.TextOptions(reverse_complements=True)
pieces = st.tuples(
    st.integers(0, 500), st.integers(0, 60), st.sampled_from([b"", b"A", b"N", b"Y"])
)


def mems_of(index, queries, **options):
    return list(
        zip(*(column.tolist() for column in index.mems(queries, **options).values()), strict=True)
    )


def expected(records, queries, min_length, min_count):
    return [
        (number, *match)
        for number, query in enumerate(queries)
        for match in oracles.smems(records, query, min_length, min_count)
    ]


@given(
    oracles.collections(st.sampled_from([b"ACGT", b"ACGTACGTN", b"AC"])),
    st.lists(st.lists(pieces, max_size=4), max_size=12),
    st.integers(1, 25),
    st.integers(1, 6),
    shrunk.sizes,
)
def test_mems_agree_with_the_definition(tmp_path, records, recipes, min_length, min_count, sizes):
    both = b"".join(record + oracles.reverse_complement(record) for record in records)
    queries = [
        b"".join(both[at : at + size] + error for at, size, error in parts) for parts in recipes
    ]
    queries += records[:2]
    with shrunk.using(sizes):
        index = pfp.Index.build(oracles.write_fasta(tmp_path / "in.fa", records), text=BOTH)
        found = mems_of(index, queries, min_length=min_length, min_count=min_count, threads=2)
    assert found == expected(records, queries, min_length, min_count)


@given(
    st.text("ACGTN", min_size=1, max_size=9).map(str.encode),
    st.lists(st.tuples(st.integers(0, 8), st.integers(5, 60)), min_size=1, max_size=4),
    st.integers(0, 900),
    st.integers(1, 12),
    st.integers(1, 3),
    shrunk.sizes,
)
@example(b"ACGTTGA", [(0, 40), (2, 40), (5, 39)], 900, 5, 1, {})
def test_a_tandem_repeat_longer_than_the_index_has(
    tmp_path, unit, copies, length, min_length, min_count, sizes
):
    repeat = unit * 1000
    records = [repeat[phase : phase + size] for phase, size in copies]
    queries = [repeat[:length], b"GGAT" + repeat[:length] + b"C" + repeat[3:length]]
    with shrunk.using(sizes):
        index = pfp.Index.build(oracles.write_fasta(tmp_path / "in.fa", records), text=BOTH)
        found = mems_of(index, queries, min_length=min_length, min_count=min_count)
    assert found == expected(records, queries, min_length, min_count)


def test_a_long_run_is_searched_once_and_not_for_every_start():
    """Searching anew from each start would take 10^11 steps."""
    index = pfp.Index.build({"gap": "ACGT" + "N" * 200_000 + "TTGA"}, text=BOTH)
    mems = index.mems("N" * 700_000)
    assert mems["start"].tolist() == list(range(500_001))
    assert {*(mems["end"] - mems["start"]).tolist(), *mems["count"].tolist()} == {200_000, 2}


def test_mems_need_both_strands():
    with pytest.raises(pfp.PfpError, match="reverse_complements=True"):
        pfp.Index.build({"one": "GATTACA"}).mems([])


def test_a_code_for_several_bases_is_n_only_where_the_index_made_it_so():
    def matches(non_acgtn):
        text = pfp.TextOptions(reverse_complements=True, non_acgtn=non_acgtn)
        index = pfp.Index.build({"a": "GATTACARCCTGA"}, text=text)
        return [match[1:3] for match in mems_of(index, ["GATTACAYCCTGA"], min_length=5)]

    assert matches("keep") == [(0, 7), (8, 13)]
    assert matches("n") == [(0, 13)]
