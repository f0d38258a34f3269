"""The peers' files from their definitions, by naive sorting."""

import re
import struct
from itertools import accumulate, count, groupby

import oracles


def ropebwt3_strings(records, forward_only=False):
    forward = [re.sub(b"[^ACGT]", b"N", record.upper()) for record in records]
    strands = [
        [bases] if forward_only else [bases, oracles.reverse_complement(bases)] for bases in forward
    ]
    codes = bytes.maketrans(b"ACGTN", b"\1\2\3\4\5")
    return [strand.translate(codes) for pair in strands for strand in pair]


def many_string_rows(strings):
    """(string, offset) for each row. Equal suffixes keep the order of their strings."""
    rows = [(number, at) for number, string in enumerate(strings) for at in range(len(string) + 1)]
    return sorted(rows, key=lambda row: strings[row[0]][row[1] :])


def runs_of(symbols):
    return [(symbol, len(list(run))) for symbol, run in groupby(symbols)]


def fmd(runs, chunk_blocks=2**20):
    blocks, counts = [], [[0] * 7]

    def open_block():
        kind = (counts[-1][0] >= 2**14) + (counts[-1][0] >= 2**30)
        header = bytearray(struct.pack(("<7H2x", "<7I4x", "<7Q")[kind], *counts[-1]))
        header[7] |= kind << 6
        blocks.append([bytes(header), ""])
        counts.append([0] * 7)

    open_block()
    for symbol, length in runs:
        size = f"{length.bit_length():b}"
        code = "0" * (len(size) - 1) + size + f"{length:b}"[1:] + f"{symbol:03b}"
        while 8 * len(blocks[-1][0]) + len(blocks[-1][1] + code) >= (
            512 if len(blocks) % chunk_blocks else 448
        ):
            open_block()
        blocks[-1][1] += code
        counts[-1][0] += length
        counts[-1][symbol + 1] += length
    open_block()

    body = b""
    for header, bits in blocks[:-1]:
        bits = bits.ljust(512 - 8 * len(header), "0")
        words = [int(bits[at : at + 64], 2) for at in range(0, len(bits), 64)]
        body += header + struct.pack(f"<{len(words)}Q", *words)
    body += blocks[-1][0]
    before = list(accumulate(counts[:-1], lambda a, b: list(map(sum, zip(a, b, strict=True)))))
    total = before[-1][0]
    spacing = 8 << (total // len(blocks)).bit_length()
    frames = b""
    for row in range(0, total + spacing, spacing):
        block = max((number for number, seen in enumerate(before) if seen[0] < row), default=0)
        frames += struct.pack("<7Q", 8 * block, *before[block][1:])
    sizes = (len(body), len(frames) // 56, *before[-1][1:])
    return b"RLD\3" + struct.pack("<I9Q", 6 << 16 | 3, 0, *sizes) + body + frames


def ropebwt3_files(records, forward_only=False, shift=8):
    strings = ropebwt3_strings(records, forward_only)
    rows, count = many_string_rows(strings), len(strings)
    bwt = [strings[number][at - 1] if at else 0 for number, at in rows]
    bits = next(bits for bits in range(1, 64) if 2**bits >= count)
    samples = [at << bits | number for number, at in rows[count :: 2**shift]]
    numbers = [count, len(samples), *(number for number, at in rows if at == 0), *samples]
    ssa = b"SSA\1" + struct.pack(f"<II{len(numbers)}Q", shift, bits, *numbers)
    return {"": fmd(runs_of(bwt)), ".ssa": ssa}


def common_prefix(left, right):
    return next(at for at in count() if left[at : at + 1] != right[at : at + 1])


def movi_files(records, genome=b"in"):
    fasta, text, ends = b"", b"", []
    for number, record in enumerate(records):
        forward = re.sub(b"[^ACGT]", b"A", record.upper())
        reverse = oracles.reverse_complement(forward)
        fasta += b">r%d\n%b%%\n>r%d_rev_comp\n%b%%\n" % (number, forward, number, reverse)
        text += forward + b"%" + reverse + b"%"
        ends.append(len(text))
    order, runs = oracles.suffix_array(text), runs_of(oracles.bwt(text))
    lcp = [common_prefix(text[order[row - 1] :], text[at:]) for row, at in enumerate(order)]
    thresholds, after, row = [], {}, 0
    for symbol, length in runs:
        between = range(after[symbol], row + 1) if symbol in after else []
        thresholds.append(min(((lcp[at], at) for at in between), default=(0, 0)))
        after[symbol] = row = row + length
    starts, last_rows = oracles.run_samples(text)

    def five_bytes(numbers):
        return b"".join(number.to_bytes(5, "little") for number in numbers)

    return {
        "": fasta,
        ".doc_offsets": b"".join(b"%d\n" % end for end in ends),
        ".doc_ids": b"1\n" * len(records),
        ".doc_names": b"1\t%b\n" % genome,
        ".bwt.heads": bytes(symbol for symbol, _ in runs),
        ".bwt.len": five_bytes(length for _, length in runs),
        ".thr": five_bytes(least for least, _ in thresholds),
        ".thr_pos": five_bytes(at for _, at in thresholds),
        ".ssa": five_bytes(number for pair in starts for number in pair),
        ".esa": five_bytes(number for pair in last_rows for number in pair),
    }
