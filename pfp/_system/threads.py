"""Work on the job's pool, in forms that keep order, so that no result depends on the threads.

Each holds a bounded number of results, so a slow stage holds back the one before it. They may be
chained and nested freely.
"""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future
from itertools import chain, islice
from typing import Any, Generic, TypeVar

from pfp._system.pool import TaskQueue, abandon, result_of

Item = TypeVar("Item")
Result = TypeVar("Result")


def most_ahead(threads: int) -> int:
    """How many items `ordered_map` holds: more than its threads, so a slow one stalls none."""
    return 1 if threads == 1 else threads + threads // 2 + 1


def ordered_map(
    function: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> Generator[Result, None, None]:
    """Like `map`, on `threads` threads. The consumer's thread draws the items."""
    if threads == 1:
        yield from map(function, items)
        return
    queue = TaskQueue(threads)
    running: deque[Future[Result]] = deque()
    try:
        for item in items:
            running.append(queue.submit(function, item))
            del item
            if len(running) >= most_ahead(threads):
                yield result_of(running.popleft())
        while running:
            yield result_of(running.popleft())
    finally:
        abandon(running)


Round = tuple[Sequence[Callable[[], object]], Sequence[Callable[[], Result]]]


def in_rounds(rounds: Iterable[Round[Result]], threads: int, buffers: int = 1) -> Iterator[Result]:
    """The results of rounds in which some tasks fill a buffer, and then others read it.

    If the rounds take turns with two buffers, one is filled midway through reading the other, and
    no thread waits for the end of either.
    """
    if threads == 1:
        for filling, reading in rounds:
            run_all(filling, 1)
            yield from (task() for task in reading)
        return
    queue = TaskQueue(threads)
    filled: deque[list[Future[object]]] = deque([[]] * buffers)  # by buffer, the oldest first
    running: deque[Future[Result]] = deque()
    put_off: Sequence[Callable[[], Result]] = ()

    def read(
        tasks: Iterable[Callable[[], Result]], after: list[Future[object]]
    ) -> Iterator[Result]:
        for task in tasks:
            running.append(queue.submit(_after, after, task))
            if len(running) >= most_ahead(threads):
                yield result_of(running.popleft())

    try:
        begun = 0  # tasks that read the other buffer
        for filling, reading in rounds:
            users = [*filled[0], *islice(running, max(len(running) - begun, 0))]
            filled.append([queue.submit(_after, users, task) for task in filling])
            del users, filled[0]
            yield from read(put_off, filled[0])
            now = len(reading) // buffers
            yield from read(reading[:now], filled[-1])
            put_off, begun = reading[now:], now * (buffers - 1)
        yield from read(put_off, filled[-1])
        while running:
            yield result_of(running.popleft())
    finally:
        abandon(chain(running, *filled))


def _after(earlier: list[Future[Any]], task: Callable[[], Result]) -> Result:
    for future in reversed(earlier):
        result_of(future)
    return task()


def read_ahead(items: Iterable[Item], depth: int) -> Iterator[Item]:
    """Produce up to `depth` items, none of them None, one at a time while the consumer works."""
    iterator, queue = iter(items), TaskQueue(1)
    coming = deque(queue.submit(next, iterator, None) for _ in range(depth))
    try:
        while (item := result_of(coming.popleft())) is not None:
            coming.append(queue.submit(next, iterator, None))
            yield item
    finally:
        for future in coming:  # one that has begun may wait on a pipe for ever
            future.cancel()


def run_all(tasks: Iterable[Callable[[], Any]], threads: int) -> list[Any]:
    """Run independent tasks side by side and return their results in order."""
    if threads == 1:
        return [task() for task in tasks]
    queue = TaskQueue(threads)
    running = deque(queue.submit(task) for task in tasks)
    try:
        return [result_of(running.popleft()) for _ in range(len(running))]
    finally:
        abandon(running)


class Background:
    """Runs tasks in turn beside the caller, if there is more than one thread.

    `start` waits while `depth` tasks are unfinished. A task's error comes out of a later call.
    """

    def __init__(self, threads: int, depth: int = 1) -> None:
        self._queue, self._depth = TaskQueue(1) if threads > 1 else None, depth
        self._running: deque[Future[object]] = deque()

    def start(self, task: Callable[[], object]) -> None:
        if self._queue:
            self._wait_until(self._depth - 1)
            self._running.append(self._queue.submit(task))
        else:
            task()

    def wait(self) -> None:
        self._wait_until(0)

    def _wait_until(self, unfinished: int) -> None:
        try:
            while len(self._running) > unfinished:
                result_of(self._running.popleft())
        except Exception:
            abandon(self._running)
            self._running.clear()
            raise


class Relay(Generic[Item, Result]):
    """For a caller that hands items over: they are prepared side by side, and used in order."""

    def __init__(
        self, prepare: Callable[[Item], Result], use: Callable[[Result], object], threads: int
    ) -> None:
        self._prepare, self._use = prepare, use
        self._queue = TaskQueue(threads) if threads > 1 else None
        self._using = Background(threads, most_ahead(threads))

    def put(self, item: Item) -> None:
        if self._queue:
            prepared = self._queue.submit(self._prepare, item)
            self._using.start(lambda: self._use(result_of(prepared)))
        else:
            self._use(self._prepare(item))

    def wait(self) -> None:
        self._using.wait()


def bundled(
    items: Iterable[Item], size_of: Callable[[Item], int], least: int
) -> Iterator[list[Item]]:
    """Consecutive items, so many at a time that they are worth a task."""
    bundle, size = [], 0
    for item in items:
        bundle.append(item)
        size += size_of(item)
        del item
        if size >= least:
            yield bundle
            bundle, size = [], 0
    if bundle:
        yield bundle
