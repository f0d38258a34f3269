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


class PagesAhead:
    """Touches the pages that a growing array is about to reach. What they held is lost."""

    def __init__(self, threads: int) -> None:
        self._queue = TaskQueue(threads)
        self._array: Bytes | None = None
        self._reached = 0
        self._coming: deque[tuple[int, Future[None]]] = deque()

    def open_up_to(self, array: Bytes, end: int) -> None:
        """Afterwards array[:end] may be written."""
        if array is not self._array:
            self._array, self._reached, self._coming = array, 0, deque()
        while self._coming and self._coming[0][0] < end:
            result_of(self._coming.popleft()[1])
        stop = min(end + min(end // 4, (self._queue.width - 1) * HUGE_PAGE), len(array))
        for begin in _page_starts(array, max(self._reached, end), stop):
            self._reached = begin + HUGE_PAGE
            self._coming.append((begin, self._queue.submit(_touch, array[begin : self._reached])))


def _page_starts(array: Ints, begin: int, end: int) -> range:
    return range(begin + -(array.ctypes.data + begin) % HUGE_PAGE, end, HUGE_PAGE)


def _touch(pages: Bytes) -> None:
    pages[:: mmap.PAGESIZE // 4] = 0  # so many that NumPy lets other threads run meanwhile
