"""Karp-Rabin fingerprints: a text t has the sum of t[i] * base^i, modulo the prime 2^61 - 1.

Two different texts of n symbols have the same fingerprint for at most n of the bases.
"""

import secrets
from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import signed, wide_product
from pfp._kernels.jit import inline, kernel, subroutine
from pfp._system.threads import ordered_map

PRIME = 2**61 - 1
_BLOCK = 2048  # symbols, whose powers stay in the first cache
_LIMB = 31  # bits


class Fingerprint(NamedTuple):
    length: int
    value: int


class Hasher:
    """Its base is drawn afresh, so that no file can have been made to suit it."""

    def __init__(self) -> None:
        self.base = base = 2 + secrets.randbelow(PRIME - 2)
        powers = np.array(list(accumulate([base] * _BLOCK, lambda a, b: a * b % PRIME, initial=1)))
        self._limbs = np.array(np.divmod(powers, 1 << _LIMB), np.uint32)

    def joined(self, parts: Iterable[Fingerprint]) -> Fingerprint:
        length, value = 0, 0
        for part in parts:
            value = (value + pow(self.base, length, PRIME) * part.value) % PRIME
            length += part.length
        return Fingerprint(length, value)

    def of_text(self, chunks: Iterable[Bytes], threads: int) -> Fingerprint:
        return self.joined(ordered_map(self.of_chunk, chunks, threads))

    def of_chunk(self, chunk: Bytes) -> Fingerprint:
        return Fingerprint(len(chunk), int(self.of_strings(chunk, np.array([0]), [len(chunk)])[0]))

    def of_strings(self, symbols: Bytes, starts: Ints, ends: Ints | list[int]) -> Ints:
        symbols, values = symbols.view(), np.empty(len(starts), np.int64)
        symbols.flags.writeable = False  # so that the kernel is compiled once
        _hash_strings(symbols, starts, np.asarray(ends), self._limbs[0], self._limbs[1], values)
        return values


@inline
def multiply_add(left: int, right: int, addend: int) -> int:
    """left * right + addend, modulo the prime. All three are below 2^61."""
    high, low = wide_product(left, right)
    total = (low & PRIME) + (high << 3 | low >> 61 & 7) + addend
    total = (total & PRIME) + (total >> 61)
    return total - PRIME if total >= PRIME else total


@subroutine
def power(base: int, exponent: int) -> int:
    result = signed(1)
    while exponent:
        result = multiply_add(result, base, signed(0)) if exponent & 1 else result
        base, exponent = multiply_add(base, base, signed(0)), exponent >> 1
    return result


@kernel
def _hash_strings(
    symbols: Bytes, starts: Ints, ends: Ints, highs: Ints, lows: Ints, values: Ints
) -> None:
    """A block is summed with the two halves of its powers, in vector code and without reducing."""
    size = len(lows) - 1
    shift = signed(highs[size]) << _LIMB | lows[size]
    for string, start in enumerate(starts):
        value = signed(0)
        for block in range((ends[string] - start - 1) // size, -1, -1):
            part = symbols[start + block * size : min(start + (block + 1) * size, ends[string])]
            high = low = np.uint64(0)
            for index in range(len(part)):
                high += np.uint64(part[index]) * np.uint64(highs[index])
                low += np.uint64(part[index]) * np.uint64(lows[index])
            own = multiply_add(signed(high), signed(1 << _LIMB), signed(low))
            value = multiply_add(value, shift, own)
        values[string] = value
