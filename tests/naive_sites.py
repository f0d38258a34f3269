"""The sites and the PCR products of a plain scan, by the rules of docs/assays.md."""

import re

from Bio.Data.IUPACData import ambiguous_dna_values as BASES
from Bio.Seq import reverse_complement


def differs(code, letter):
    return letter not in BASES[code]


def distances_of_prefixes(pattern, text):
    """The edit distance of the pattern from text[:0], text[:1] and so on."""
    row = list(range(len(text) + 1))
    for code in pattern:
        above, row = row, [row[0] + 1]
        for at, letter in enumerate(text):
            row.append(min(above[at] + differs(code, letter), above[at + 1] + 1, row[at] + 1))
    return row


def alignments(pattern, record, k, edits, pam, pam_before, circular):
    """On the forward strand: the start, the sequence and the distance of each."""
    size, pam = len(record), pam or ""
    text, first = (record * 3, size) if circular else (record, 0)
    for start in range(first, first + size):
        window = text[start : start + len(pattern) + k * edits]
        if edits:
            ends = enumerate(distances_of_prefixes(pattern, window))
        else:
            ends = [(len(pattern), sum(map(differs, pattern, window)))]
        for length, distance in ends:
            at = start - len(pam) if pam_before else start + length
            if distance > k or length > len(window) or length + len(pam) > size or at < 0:
                continue
            if at + len(pam) <= len(text) and not any(map(differs, pam, text[at:])):
                yield start - first, window[:length], distance


def sites(
    pattern, record, k, edits=False, pam=None, pam_before=False, circular=False, forward_only=False
):
    """The start, end, strand, distance and sequence of each, in order."""
    found, size = [], len(record)
    for strand in "+" if forward_only else "+-":
        text = record if strand == "+" else reverse_complement(record)
        candidates = [
            (distance, start if strand == "+" else (-start - len(bases)) % size, len(bases), bases)
            for start, bases, distance in alignments(
                pattern, text, k, edits, pam, pam_before, circular
            )
        ]
        taken = set()
        for distance, start, length, bases in sorted(candidates):
            covered = {at % size for at in range(start, start + length)}
            if not (edits and covered & taken):
                found.append((start, start + length, strand, distance, bases))
                taken |= covered
    return sorted(found, key=lambda site: (site[0], site[2]))


def cost_of_cigar(cigar, pattern, sequence):
    """After checking that it aligns the two."""
    codes, letters, cost = list(pattern), list(sequence), 0
    assert re.fullmatch(r"(?:[1-9]\d*([=XID])(?!\d+\1))+", cigar)
    for count, operation in re.findall(r"(\d+)(.)", cigar):
        for _ in range(int(count)):
            code = codes.pop(0) if operation != "D" else None
            letter = letters.pop(0) if operation != "I" else None
            assert operation in "ID" or differs(code, letter) == (operation == "X")
            cost += operation != "="
    assert codes == letters == []
    return cost


def products(record, forward, reverse, probe, k, max_length, exact_end):
    """The start, end and strand of each, and each oligo's mismatches, or None without a site."""

    def described(oligo, exact):
        for start, end, strand, _, bases in sites(oligo, record, k):
            wrong = [at for at, pair in enumerate(zip(oligo, bases, strict=True)) if differs(*pair)]
            if all(at < len(oligo) - exact for at in wrong):
                yield start, end, strand, [f"{at + 1}:{oligo[at]}>{bases[at]}" for at in wrong]

    found, reverses = [], list(described(reverse, exact_end))
    probes = list(described(probe, 0)) if probe else []
    for one in described(forward, exact_end):
        for other in reverses:
            left, right = (one, other) if one[2] == "+" else (other, one)
            if one[2] != other[2] and left[1] <= right[0] and right[1] - left[0] <= max_length:
                between = [site[3] for site in probes if left[1] <= site[0] and site[1] <= right[0]]
                best = min(between, key=len, default=None)
                found.append((left[0], right[1], one[2], one[3], other[3], best))
    return sorted(found)
