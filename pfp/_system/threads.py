"""Thread helpers that keep order, so that no result depends on the number of threads."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Lock
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


class _Overlap:
    """Clocks the time in which more than one thread of the process has work."""

    def __init__(self) -> None:
        self.seconds, self._since, self._busy, self._lock = 0.0, 0.0, 1, Lock()

    def work(self, function: Callable[..., Result], *arguments: Any) -> Result:
        self._change(+1)
        try:
            return function(*arguments)
        finally:
            self._change(-1)

    def wait_for(self, future: Future[Result]) -> Result:
        self._change(-1)
        try:
            return future.result()
        finally:
            self._change(+1)

    def _change(self, step: int) -> None:
        with self._lock:
            now = time.perf_counter()
            self.seconds += (now - self._since) * (self._busy > 1)
            self._since, self._busy = now, self._busy + step


overlap = _Overlap()


def ordered_map(
    function: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> Iterator[Result]:
    """Like `map`, on `threads` threads and a few more items than that ahead of the consumer."""
    if threads == 1:
        yield from map(function, items)
        return
    with ThreadPoolExecutor(threads) as pool:
        running: deque[Future[Result]] = deque()
        for item in items:
            running.append(pool.submit(overlap.work, function, item))
            if len(running) > threads + threads // 2:  # so that one slow item stalls no thread
                yield overlap.wait_for(running.popleft())
        while running:
            yield overlap.wait_for(running.popleft())


def read_ahead(items: Iterable[Item], depth: int) -> Iterator[Item]:
    """Produce up to `depth` items, none of them None, on a thread while the consumer works."""
    iterator = iter(items)
    pool = ThreadPoolExecutor(1)
    try:
        coming = deque(pool.submit(overlap.work, next, iterator, None) for _ in range(depth))
        while (item := overlap.wait_for(coming.popleft())) is not None:
            coming.append(pool.submit(overlap.work, next, iterator, None))
            yield item
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def run_all(tasks: Iterable[Callable[[], Any]], threads: int) -> list[Any]:
    """Run independent tasks side by side and return their results in order."""
    return list(ordered_map(lambda task: task(), tasks, threads))


class Background:
    """Runs one task at a time beside the caller, if there is more than one thread."""

    def __init__(self, threads: int) -> None:
        self._pool = ThreadPoolExecutor(1) if threads > 1 else None
        self._running: Future[object] | None = None

    def start(self, task: Callable[[], object]) -> None:
        self.wait()
        if self._pool:
            self._running = self._pool.submit(overlap.work, task)
        else:
            task()

    def wait(self) -> None:
        running, self._running = self._running, None
        if running:
            overlap.wait_for(running)
