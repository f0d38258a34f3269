"""Inexact search and PCR against a plain scan."""

import random
from collections import Counter
from unittest.mock import patch

import naive_sites
import oracles
from Bio.Seq import reverse_complement
from hypothesis import given, settings
from hypothesis import strategies as st

import pfp
from pfp._sites.dna import DnaIndex

# One strand or two, and with or without separators.
texts = st.builds(
    pfp.TextOptions,
    reverse_complements=st.booleans(),
    separators=st.sampled_from([True, True, True, False]),
)
seeds = st.integers(0, 2**32)


def rows_of(columns, *names):
    return list(zip(*(columns[name].tolist() for name in names or columns), strict=True))


def mutated(rng, sequence, changes, letters):
    for _ in range(changes):
        at, size = rng.randrange(len(sequence) + 1), rng.choice([0, 1, 1, 1])
        new = rng.choice(letters) * rng.choice([0, 1, 1, 1])
        sequence = sequence[:at] + new + sequence[at + size :]
    return sequence


def collection(rng, base):
    """Three genomes of copies that are changed, cut, rotated, flipped and struck with N."""

    def copy():
        record = mutated(rng, base, rng.randrange(5), "ACGTACGTNRY")
        at = rng.randrange(len(record))
        record = rng.choice(
            [record, record, record[at:] + record[:at], record[:at], record[at:] + "NNNN" + record]
        )
        return rng.choice([record, reverse_complement(record)])

    return {f"g{number}": [copy() for _ in range(rng.randint(1, 2))] for number in range(3)}


def drawn_pattern(rng, records, k):
    """Often from a record's very start or end, or from across its origin."""
    record, size = max(rng.sample(records, 2), key=len), rng.randint(6 + 3 * k, 12 + 3 * k)
    at = rng.choice([0, -size, -size // 2, rng.randrange(len(record) + 1)]) % max(len(record), 1)
    letters = "".join(
        rng.choice("ACGT") if letter not in "ACGT" else letter
        for letter in (record * 2)[at : at + size].ljust(size, "N")
    )
    return mutated(rng, letters, rng.randint(0, min(k + 1, 3)), "ACGTNRYSWKMBDHV")


def indexed(genomes, text):
    given = {name: [record.encode() for record in records] for name, records in genomes.items()}
    index = pfp.Index.build(given, locate=True, text=text)
    has_schemes = DnaIndex(index._searcher).is_bidirectional
    assert has_schemes == (text.reverse_complements and text.separators)
    return index


def shrunk_sizes(small):
    sizes = {"_PATTERNS_AT_ONCE": 2, "_HITS_AT_ONCE": 3, "_LEAST_REACH": 1}
    return patch.multiple("pfp._sites.finder", **(sizes if small else {"_LEAST_REACH": 64}))


@settings(max_examples=80)
@given(
    seeds,
    texts,
    st.fixed_dictionaries(
        {
            "k": st.integers(0, 5),
            "edits": st.booleans(),
            "circular": st.booleans(),
            "forward_only": st.sampled_from([False, False, True]),
            "pam": st.sampled_from([None, None, "N", "NV", "RNB"]),
        }
    ),
    st.booleans(),
)
def test_sites_are_those_of_a_scan(seed, text, rules, small):
    rng = random.Random(seed)
    unit = "".join(rng.choices(rng.choice(["ACGT", "ACGT", "AT"]), k=rng.choice([5, 17, 50, 50])))
    genomes = collection(rng, (unit * 10)[:50])
    records = [record for records in genomes.values() for record in records]
    rules["pam_before"] = bool(rules["pam"]) and rng.random() < 0.5
    patterns = dict(enumerate(drawn_pattern(rng, records, rules["k"]) for _ in range(3)))
    index = indexed(genomes, text)
    expected = [
        (number, genome, name, *site)
        for number, pattern in patterns.items()
        for genome, name, record in zip(index.genomes, index.names, records, strict=True)
        for site in naive_sites.sites(pattern, record, **rules)
    ]
    shown = ("pattern", "genome", "record", "start", "end", "strand", "distance", "sequence")
    with shrunk_sizes(small), patch("pfp._sites.rules._DENSEST", 0):
        sites, best, variants = (
            index.search(patterns, **rules, by=by, threads=1 + 5 * small)
            for by in ("site", "genome", "variant")
        )
    assert rows_of(sites, *shown) == expected
    for number, cigar, bases, distance in rows_of(sites, "pattern", "cigar", *shown[:-3:-1]):
        assert naive_sites.cost_of_cigar(cigar, patterns[number], bases) == distance

    assert rows_of(best, *shown[:2]) == [(number, name) for number in patterns for name in genomes]
    for *row, hits, status in rows_of(best, *shown, "hits", "status"):
        own = [site for site in expected if site[:2] == tuple(row[:2])]
        assert hits == len(own)
        if own:
            assert tuple(row) == min(own, key=lambda site: site[6])
        assert status in (["mismatch" if row[6] else "exact"] if own else ["masked", "absent"])

    hits = Counter((site[0], site[7], site[6]) for site in expected)
    carriers = Counter(key[:2] for key in {(site[0], site[7], site[1]) for site in expected})
    assert rows_of(variants, "pattern", "sequence", "distance", "genomes", "hits") == sorted(
        [(*key, carriers[key[:2]], count) for key, count in hits.items()],
        key=lambda row: (row[0], row[2], -row[3], -row[4], row[1]),
    )


@settings(max_examples=40)
@given(seeds, texts, st.integers(0, 3), st.integers(0, 4), st.sampled_from([49, 50, 130, 3000]))
def test_products_are_those_of_a_scan(seed, text, k, exact_end, max_length):
    rng = random.Random(seed)
    base = oracles.random_bases(70, seed).decode()
    genomes = collection(rng, base * 2)
    records = [record for records in genomes.values() for record in records]
    forward, reverse = base[:14], reverse_complement(base[rng.choice([13, 14, 36, 36]) :][:14])
    probe = rng.choice([None, base[14:28], reverse_complement(base[22:36]), base[23:37]])
    oligos = [oligo and mutated(rng, oligo, k > 1, "NRY") for oligo in (forward, reverse, probe)]
    index = indexed(genomes, text)
    rules = {"k": k, "max_length": max_length, "exact_end": exact_end}
    found = index.pcr({"x": oligos}, **rules, sequences=True)

    expected, amplified = [], set()
    for genome, name, record in zip(index.genomes, index.names, records, strict=True):
        for start, end, strand, *mismatches in naive_sites.products(record, *oligos, **rules):
            status = "mismatch" if any(mismatches) else "exact"
            status = "lacks the probe" if probe and mismatches[2] is None else status
            cells = [listed if listed is None else ",".join(listed) for listed in mismatches]
            bases = record[start:end] if strand == "+" else reverse_complement(record[start:end])
            expected.append((genome, status, name, start, end, strand, end - start, *cells, bases))
            amplified.add(genome)
    rows = [
        (genome, "lacks the probe" if status in ("masked", "no-probe") else status, *rest)
        for _, genome, status, *rest in rows_of(found)
    ]
    assert [row for row in rows if row[2]] == expected
    assert [row[0] for row in rows if not row[2]] == sorted(set(genomes) - amplified)
