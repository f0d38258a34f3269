"""Slow, obvious versions of what the library does quickly, and texts to try them on."""

import random

import numpy as np
from hypothesis import strategies as st

ALPHABETS = [b"A", b"AC", b"ACGT", b"ACGTN\n", b"\x01\x02\xfe\xff", bytes(range(1, 256))]


def suffix_array(text):
    return sorted(range(len(text) + 1), key=lambda start: text[start:])


def bwt(text):
    return bytes((text + b"\0")[start - 1] for start in suffix_array(text))


def run_samples(text):
    """The (row, position) pairs at the starts and at the ends of the BWT's runs."""
    rows, symbols = list(enumerate(suffix_array(text))), bwt(text)
    starts = [pair for pair in rows if symbols[pair[0] - 1 : pair[0]] != symbols[pair[0] :][:1]]
    ends = [pair for pair in rows if symbols[pair[0] + 1 :][:1] != symbols[pair[0] :][:1]]
    return starts, ends


def phrases(text, w, is_trigger):
    """The paper's parse, with 0x00 for its padding."""
    padded = b"\0" + text + b"\0" * w
    cuts = [at + 1 for at in range(len(text) - w + 1) if is_trigger(text[at : at + w])]
    bounds = zip([0, *cuts], [*cuts, len(text) + 1], strict=True)
    return [padded[start : end + w] for start, end in bounds]


def occurrences(text, pattern):
    return [at for at in range(len(text)) if pattern and text.startswith(pattern, at)]


def reverse_complement(sequence):
    return sequence.translate(bytes.maketrans(b"ACGT", b"TGCA"))[::-1]


def five_byte_numbers(path):
    data = path.read_bytes()
    return [int.from_bytes(data[at : at + 5], "little") for at in range(0, len(data), 5)]


def five_byte_pairs(path):
    numbers = five_byte_numbers(path)
    return list(zip(numbers[::2], numbers[1::2], strict=True))


def variations(seed, length, copies, alphabet=b"ACGT", rate=0.02):
    """Copies of one random sequence, each with its own substitutions and indels."""
    rng = random.Random(seed)
    base = rng.choices(alphabet, k=length)

    def vary(symbol):
        return rng.choices(alphabet, k=rng.randrange(3)) if rng.random() < rate else [symbol]

    return [bytes(new for symbol in base for new in vary(symbol)) for _ in range(copies)]


def random_bases(length, seed=0):
    return np.random.default_rng(seed).choice(np.frombuffer(b"ACGT", np.uint8), length).tobytes()


def write_fasta(path, sequences, prefix="r"):
    records = (b">%b%d\n%b\n" % (prefix.encode(), at, bases) for at, bases in enumerate(sequences))
    path.write_bytes(b"".join(records))
    return path


def collections(alphabet=st.just(b"ACGT")):  # noqa: B008
    rates = st.sampled_from([0, 0.02, 0.3])
    sizes = (st.integers(0, 90), st.integers(1, 14))
    return st.builds(variations, st.integers(0, 2**32), *sizes, alphabet, rates)


texts = st.one_of(
    collections(st.sampled_from(ALPHABETS)).map(b"".join),
    st.binary(max_size=30).map(lambda text: text.replace(b"\0", b"A")),
)

_tandem = st.builds(
    lambda unit, times: unit.encode() * times,
    st.text("ACGN", min_size=1, max_size=6),
    st.integers(1, 300),
)
# Copies of a few tandem repeats in a row.
repeats = st.builds(
    lambda parts, copies: b"".join(parts) * copies,
    st.lists(_tandem, min_size=1, max_size=3),
    st.integers(1, 4),
)


def smems(records, query, min_length, min_count):
    """For each start the longest match that is frequent enough, unless an earlier one holds it."""
    text = b"\n".join([*records, *map(reverse_complement, records)])

    def count(pattern, most=None):
        found, at = 0, -1
        while found != most and (at := text.find(pattern, at + 1)) >= 0:
            found += 1
        return found

    matches, end = [], 0
    for start in range(len(query)):
        reached = end = max(end, start)
        while end < len(query) and count(query[start : end + 1], min_count) == min_count:
            end += 1
        if end > reached and end - start >= min_length:
            matches.append((start, end, count(query[start:end])))
    return matches
