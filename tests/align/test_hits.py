"""Hits are true alignments, and include those of Smith-Waterman."""

import random

import shrunk
from align.genes import Hit, bases, checked_hits, is_found, mutated
from Bio.Align import PairwiseAligner
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import reverse_complement

import pfp

BOTH = pfp.TextOptions(reverse_complements=True)
LOCAL = PairwiseAligner(
    mode="local", match_score=2, mismatch_score=-3, open_gap_score=-7, extend_gap_score=-2
)
SMALL_STEPS = st.fixed_dictionaries(
    {
        "_align.branches.LETTERS_AT_ONCE": st.sampled_from([100, 1 << 20]),
        "_align.branches._BRANCHES_AT_ONCE": st.sampled_from([16, 1 << 12]),
        "_align.seeds._PLACES_AT_ONCE": st.sampled_from([70, 1 << 16]),
        "_api.alignments.BATCH_SYMBOLS": st.sampled_from([1, 1 << 16]),
    }
)


def index_of(records, **options):
    named = [(f"r{at}", record) for at, record in enumerate(records)]
    return pfp.Index.build(named, locate=True, text=BOTH, **options)


def smith_waterman(queries, records):
    for query, gene in enumerate(queries):
        for record, text in enumerate(records):
            for strand, oriented in (("+", gene), ("-", reverse_complement(gene))):
                best = LOCAL.align(text.decode(), oriented.decode())[0]
                (start, *_, end), (first, *_, last) = best.coordinates.tolist()
                if best.counts().identities >= 0.9 * best.length and last - first >= 0.8 * len(
                    gene
                ):
                    yield Hit(query, record, strand, start, end)


@settings(max_examples=15)
@given(st.integers(), st.sampled_from([1, 5]), shrunk.threads, SMALL_STEPS)
def test_every_close_copy_is_found_and_every_hit_is_true(seed, distance, threads, sizes):
    rng = random.Random(seed)
    ancestor = bases(rng, 900)
    records = [mutated(rng, ancestor, rng.choice([0, 0, 0.01, 0.04])) for _ in range(5)]
    records = [reverse_complement(text) if rng.random() < 0.4 else text for text in records]
    records += [
        ancestor[rng.randrange(400) : -rng.randrange(1, 300)],
        ancestor[:450] + b"NNN" + ancestor[453:],
    ]
    starts = [0, rng.randrange(500), rng.randrange(500), 700]
    queries = [
        mutated(rng, ancestor[at:][: rng.randint(120, 400)], rng.choice([0, 0.03])) for at in starts
    ]
    index = index_of(records, sample_distance=distance)
    with shrunk.using(sizes):
        table = index.align(dict(enumerate(queries)), cigars=True, threads=threads)
    hits, wanted = checked_hits(table, queries, records), list(smith_waterman(queries, records))
    assert wanted
    assert [hit for hit in wanted if not is_found(hit, hits)] == []
    assert table["identity"].min() >= 80
    usual = index.align(dict(enumerate(queries)), cigars=True)
    assert all(table[name].tolist() == usual[name].tolist() for name in usual)


def test_every_copy_in_a_record_is_listed():
    rng = random.Random(1)
    gene = bases(rng, 300)
    copies = [gene, reverse_complement(gene), mutated(rng, gene, 0.05), gene]
    records = [b"".join(copy + bases(rng, 200) for copy in copies), gene + gene]
    hits = checked_hits(index_of(records).align({0: gene}, cigars=True), [gene], records)
    assert [(hit.record, hit.strand, round(hit.start, -2)) for hit in hits] == [
        *((0, "+", 0), (0, "-", 500), (0, "+", 1000), (0, "+", 1500)),
        *((1, "+", 0), (1, "+", 300)),
    ]


def test_a_hit_passes_through_a_run_of_ns():
    gene = bases(random.Random(2), 1200)
    table = index_of([gene[:580] + b"N" * 55 + gene[635:]]).align([gene])
    assert (table["start"].tolist(), table["end"].tolist()) == ([0], [1200])
