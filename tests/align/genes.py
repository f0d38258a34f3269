"""Mutated genes, and a check of each printed alignment against the sequences."""

import hashlib
import re
from typing import NamedTuple

from oracles import reverse_complement


def bases(rng, length):
    return bytes(rng.choices(b"ACGT", k=length))


def substituted(sequence, *places):
    changed = bytearray(sequence)
    for place in places:
        changed[place] = b"CGTA"[b"ACGT".index(changed[place])]
    return bytes(changed)


def mutated(rng, sequence, rate):
    """Substitutions at that rate, and a tenth as many short insertions and deletions."""
    changed = bytearray(
        substituted(sequence, *rng.sample(range(len(sequence)), int(rate * len(sequence))))
    )
    for _ in range(int(rate * len(sequence) / 10)):
        at, size = rng.randrange(len(changed)), rng.randint(1, 4)
        if rng.random() < 0.5:
            del changed[at : at + size]
        else:
            changed[at:at] = bases(rng, size)
    return bytes(changed)


class Hit(NamedTuple):
    query: int
    record: int
    strand: str
    start: int
    end: int


def checked_hits(table, queries, records):
    """The hits of `Index.align` of numbered queries, whose records are r0, r1 and so on."""
    hits = []
    for values in zip(*table.values(), strict=True):
        row = dict(zip(table, values, strict=True))
        hit = Hit(row["query"], int(row["record"][1:]), row["strand"], row["start"], row["end"])
        text, whole = records[hit.record][hit.start : hit.end], queries[hit.query]
        query = whole[row["query_start"] : row["query_end"]]
        allele = reverse_complement(text) if hit.strand == "-" else text
        assert row["allele"] == hashlib.sha256(allele).hexdigest()[:16]
        assert row["coverage"] == 100 * len(query) / len(whole)
        query = reverse_complement(query) if hit.strand == "-" else query
        matches = columns = 0
        for number, operation in re.findall(r"(\d+)([MID])", row["cigar"]):
            columns += (size := int(number))
            if operation == "M":
                matches += sum(
                    a == b != ord("N") for a, b in zip(query[:size], text[:size], strict=True)
                )
            query, text = query[size * (operation != "D") :], text[size * (operation != "I") :]
        assert (query, text, row["identity"]) == (b"", b"", 100 * matches / columns)
        hits.append(hit)
    assert len(set(hits)) == len(hits)
    return hits


def is_found(wanted, hits):
    """Whether one of the hits covers nine tenths of it."""
    overlaps = (
        min(hit.end, wanted.end) - max(hit.start, wanted.start)
        for hit in hits
        if hit[:3] == wanted[:3]
    )
    return max(overlaps, default=0) >= 0.9 * (wanted.end - wanted.start)
