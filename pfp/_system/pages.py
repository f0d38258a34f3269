"""Getting fresh memory from the system on many threads, for an array that one thread will fill.

The first write to a page waits while the system clears it, and in a virtual machine while the host
finds it too. That can take far longer than filling the page does.
"""

import mmap
from collections import deque
from concurrent.futures import Future
from functools import partial

import numpy as np
from numpy.typing import DTypeLike

from pfp._base.arrays import with_room
from pfp._base.types import Bytes, Ints
from pfp._system.pool import TaskQueue, result_of
from pfp._system.threads import run_all

HUGE_PAGE = 1 << 21


def touched(count: int, dtype: DTypeLike, threads: int) -> Ints:
    """Like `np.empty`, but its pages are there already."""
    array = np.empty(count, dtype)
    if threads > 1 and array.nbytes > 2 * HUGE_PAGE:
        pages = np.split(array.view(np.uint8), _page_starts(array, 0, array.nbytes))
        run_all([partial(_touch, page) for page in pages], threads)
    return array


def grown(array: Ints, used: int, needed: int, threads: int) -> Ints:
    """Like `with_room`, but many threads copy."""
    if needed <= len(array):
        return array
    larger = with_room(array, 0, needed)
    old, new = (own[:used].view(np.uint8) for own in (array, larger))
    cuts = _page_starts(new, 0, len(new))
    pairs = zip(np.split(new, cuts), np.split(old, cuts), strict=True)
    run_all([partial(np.copyto, *pair) for pair in pairs], threads if cuts else 1)
    return larger


class PagesAhead:
    """Touches the pages that a growing array is about to reach. What they held is lost."""

    def __init__(self, threads: int) -> None:
        self._queue = TaskQueue(threads)
        self._array: Ints | None = None
        self._reached = 0
        self._coming: deque[tuple[int, Future[None]]] = deque()

    def open_up_to(self, array: Ints, end: int) -> None:
        """Afterwards array[:end] may be written."""
        if array is not self._array:
            self._array, self._reached, self._coming = array, 0, deque()
        end *= array.itemsize
        while self._coming and self._coming[0][0] < end:
            result_of(self._coming.popleft()[1])
        stop = end + min(end // 4, (self._queue.width - 1) * HUGE_PAGE)
        if max(self._reached, HUGE_PAGE) < stop:
            pages = array.view(np.uint8)
            for begin in _page_starts(pages, max(self._reached, end), min(stop, len(pages))):
                self._reached = begin + HUGE_PAGE
                task = self._queue.submit(_touch, pages[begin : self._reached])
                self._coming.append((begin, task))


def _page_starts(array: Ints, begin: int, end: int) -> range:
    return range(begin + -(array.ctypes.data + begin) % HUGE_PAGE, end, HUGE_PAGE)


def _touch(pages: Bytes) -> None:
    pages[:: mmap.PAGESIZE // 4] = 0  # so many that NumPy lets other threads run meanwhile
