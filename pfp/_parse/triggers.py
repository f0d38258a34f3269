"""Triggers: the windows at which one phrase ends and the next begins."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from pfp._base.errors import UsageError
from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import load_word, trailing_zeros
from pfp._kernels.jit import inline, kernel, subroutine
from pfp._model.options import ParseOptions
from pfp._parse.vectors import WINDOWS, low_hashes

_HASH, _KARP_RABIN, _LISTED = range(3)
_KARP_RABIN_PRIME = 1_999_999_973
_NO_WINDOWS = np.empty((0, 0), np.uint8)
_ALL_BITS = np.uint64(2**64 - 1)
# Kept parses rely on these. They trigger on no run of one base, or of N, with the usual settings.
_FIRST_FACTOR = np.uint64(0x9E3779B97F4A7C15)
_NEXT_FACTOR = np.uint64(0xD6E8FEB86659FD93)


class Trigger(NamedTuple):
    kind: int
    window: int  # in bytes
    stride: int  # bytes a symbol
    modulus: int
    listed: Bytes  # one sorted row a window
    threshold: np.uint64 = _ALL_BITS  # the largest hash of a trigger


def hash_trigger(window: int, modulus: int, stride: int = 1) -> Trigger:
    """About one window in `modulus`, by a multiplicative hash."""
    return Trigger(_HASH, window, stride, modulus, _NO_WINDOWS, _ALL_BITS // np.uint64(modulus))


def karp_rabin_trigger(window: int, modulus: int) -> Trigger:
    """Big-BWT's: the window as a base-256 number, modulo a prime, is a multiple of `modulus`."""
    return Trigger(_KARP_RABIN, window, 1, modulus, _NO_WINDOWS)


def listed_trigger(windows: Iterable[bytes], window: int) -> Trigger:
    """Exactly these windows: the set E of the paper's theory."""
    listed = sorted(set(windows))
    for wrong in (item for item in listed if len(item) != window):
        raise UsageError(f"the trigger {wrong!r} is not w = {window} bytes long")
    rows = np.frombuffer(bytearray().join(listed), np.uint8).reshape(len(listed), window)
    return Trigger(_LISTED, window, 1, 1, rows)


def trigger_for(options: ParseOptions) -> Trigger:
    if options.triggers is not None:
        return listed_trigger(options.triggers, options.w)
    make = karp_rabin_trigger if options.hash == "bigbwt" else hash_trigger
    return make(options.w, int(options.p))


@inline
def low_bytes(count: int) -> np.uint64:
    """A mask for the first `count` bytes of a word, from 1 to 8."""
    return _ALL_BITS >> np.uint64(64 - 8 * count)


@inline
def _next_by_hash(trigger: Trigger, text: Bytes, position: int, last: int) -> int:
    # Each window is hashed afresh, so that no step waits for the one before.
    mask = low_bytes(min(trigger.window, 8))
    closing = max(trigger.window - 8, 0)
    while position <= last:
        value = load_word(text, position) & mask
        for offset in range(8, closing, 8):
            value = value * _NEXT_FACTOR + load_word(text, position + offset)
        ending = load_word(text, position + closing) & mask
        if value * _FIRST_FACTOR + ending * _NEXT_FACTOR <= trigger.threshold:
            return position
        position += trigger.stride
    return -1


@subroutine
def _next_by_karp_rabin(trigger: Trigger, text: Bytes, position: int, last: int) -> int:
    value, leading = 0, 1
    for offset in range(trigger.window - 1):
        value = (value * 256 + text[position + offset]) % _KARP_RABIN_PRIME
        leading = leading * 256 % _KARP_RABIN_PRIME
    for start in range(position, last + 1):
        value = (value * 256 + text[start + trigger.window - 1]) % _KARP_RABIN_PRIME
        if value % trigger.modulus == 0:
            return start
        value += (_KARP_RABIN_PRIME - leading) * text[start]
    return -1


@subroutine
def _next_listed(listed: Bytes, text: Bytes, position: int, last: int) -> int:
    count, window = listed.shape
    for start in range(position, last + 1):
        low, high = 0, count
        while low < high:
            middle = (low + high) // 2
            same = 0
            while same < window and listed[middle, same] == text[start + same]:
                same += 1
            if same == window:
                return start
            if listed[middle, same] < text[start + same]:
                low = middle + 1
            else:
                high = middle
    return -1


@kernel
def next_trigger(trigger: Trigger, text: Bytes, position: int, limit: int) -> int:
    """Where the first trigger within text[position:limit] starts, or -1. Needs SLACK."""
    last = limit - trigger.window
    if position > last:
        return -1
    if trigger.kind == _HASH:
        return _next_by_hash(trigger, text, position, last)
    if trigger.kind == _KARP_RABIN:
        return _next_by_karp_rabin(trigger, text, position, last)
    return _next_listed(trigger.listed, text, position, last)


@inline
def next_triggers(trigger: Trigger, text: Bytes, position: int, limit: int, found: Ints) -> int:
    """Like `next_trigger` until `found` is full or the text ends. Returns how many there are."""
    count = 0
    if trigger.kind == _HASH and trigger.stride == 1 and trigger.window <= 16:
        mask, closing = low_bytes(min(trigger.window, 8)), max(trigger.window - 8, 0)
        while count < len(found) and position + WINDOWS + trigger.window <= limit:
            places, factors = (position, position + closing), (_FIRST_FACTOR, _NEXT_FACTOR)
            hits = low_hashes(text, places, factors, mask, trigger.threshold)
            while hits and count < len(found):
                found[np.uint64(count)] = position + trailing_zeros(hits)
                count, hits = count + 1, hits & (hits - 1)
            position += WINDOWS
    while count < len(found):
        position = next_trigger(trigger, text, position, limit)
        if position < 0:
            break
        found[count] = position
        count, position = count + 1, position + trigger.stride
    return count


def all_triggers(trigger: Trigger, text: Bytes, start: int, limit: int) -> Ints:
    """Where the triggers within text[start:limit] start."""
    found = np.empty(2 * max(limit - start, 0) // trigger.modulus + 1, np.int64)
    while (count := _fill(trigger, text, start, limit, found)) == len(found):
        found = np.empty(4 * len(found), np.int64)
    return found[:count]


@kernel
def _fill(trigger: Trigger, text: Bytes, start: int, limit: int, found: Ints) -> int:
    return next_triggers(trigger, text, start, limit, found)
