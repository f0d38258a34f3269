"""Named pipes that one other program serves together, as for the two files of pairs.

That program opens them in its own order, and runs ahead on one by as much as its buffers hold. So
each pipe has a thread that opens and serves it, and a queue that grows if it holds up another.
A long queue waits in temporary files.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from pfp._base.types import StrPath
from pfp._readers.streams import OpenFile, display_name, raw_blocks
from pfp._system.output import open_output
from pfp._system.spill import Spill

_FIRST_LIMIT, _IN_MEMORY = 1 << 23, 1 << 26  # bytes in a queue
_BLOCKS_A_SPILL = 1 << 13  # a temporary file is removed once all of its blocks are taken
_PATIENCE_SECONDS = 0.2

Block = bytes | memoryview


def is_fifo(path: StrPath) -> bool:
    try:
        return Path("/dev/stdin" if path == "-" else path).is_fifo()
    except OSError:  # a URL may be too long for a file name
        return False


class PipeGroup:
    """Pipes whose contents advance together."""

    def __init__(self) -> None:
        self.changed = threading.Condition()
        self.waiting_for_blocks = 0
        self._queues: list[_BlockQueue] = []

    def reader(self, path: StrPath) -> OpenFile:
        queue = self._queue(path)

        def read() -> None:
            for block in raw_blocks(path):
                queue.put(block)
            queue.put(b"")

        queue.serve(read)
        return OpenFile.of(display_name(path), lambda _size: bytes(queue.get()))

    def writer(self, path: StrPath) -> Callable[[Block], None]:
        queue = self._queue(path)

        def write() -> None:
            with open_output(path) as stream:
                while block := queue.get():
                    stream.write(block)
                    stream.flush()

        queue.serve(write)
        return lambda block: queue.put(block) if block else None

    def end_writing(self) -> None:
        """End all pipes at once, since their reader may wait for any of them."""
        for queue in self._queues:
            queue.put(b"")

    def join(self) -> None:
        for queue in self._queues:
            queue.join()

    def abandon(self) -> None:
        for queue in self._queues:
            queue.fail(BrokenPipeError())

    def _queue(self, path: StrPath) -> "_BlockQueue":
        self._queues.append(_BlockQueue(self))
        return self._queues[-1]


@contextmanager
def read_together(paths: Sequence[StrPath]) -> Iterator[Sequence[StrPath]]:
    """What to open in place of these inputs."""
    group = PipeGroup()
    try:
        pipes = dict.fromkeys(filter(is_fifo, paths))
        readers = {path: group.reader(path) for path in pipes} if len(pipes) > 1 else {}
        yield [readers.pop(path, path) for path in paths]
    finally:
        group.abandon()


class _BlockQueue:
    """Between a pipe's thread and the job. An empty block ends it; an error stops both sides."""

    def __init__(self, group: PipeGroup) -> None:
        self._group = group
        self._blocks: deque[Callable[[], Block]] = deque()
        self._size, self._limit = 0, _FIRST_LIMIT
        self._failure: Exception | None = None
        self._spill: Spill | None = None
        self._spilled = 0

    def serve(self, work: Callable[[], None]) -> None:
        def guarded() -> None:
            try:
                work()
            except Exception as error:
                self.fail(error)

        # Not of the job's pool, since nobody may wait for it if the other program never comes.
        self._thread = threading.Thread(target=guarded, daemon=True)
        self._thread.start()

    def put(self, block: Block) -> None:
        with self._group.changed:
            while block and self._size > self._limit and not self._failure:
                is_stalled = not self._group.changed.wait(_PATIENCE_SECONDS)
                if is_stalled and self._group.waiting_for_blocks:
                    self._limit *= 2
            self._raise_failure()
            self._blocks.append(self._stored(block))
            self._size += len(block)
            self._group.changed.notify_all()

    def get(self) -> Block:
        with self._group.changed:
            self._group.waiting_for_blocks += 1
            self._group.changed.wait_for(lambda: self._blocks or self._failure)
            self._group.waiting_for_blocks -= 1
            self._raise_failure()
            self._size -= len(block := self._blocks.popleft()())
            self._group.changed.notify_all()
            return block

    def fail(self, error: Exception) -> None:
        with self._group.changed:
            self._failure = self._failure or error
            self._group.changed.notify_all()

    def join(self) -> None:
        self._thread.join()
        self._raise_failure()

    def _stored(self, block: Block) -> Callable[[], Block]:
        if self._size <= _IN_MEMORY or not block:
            return lambda: block
        if self._spill is None or self._spilled == _BLOCKS_A_SPILL:
            self._spill, self._spilled = Spill(), 0
        spill, number, size = self._spill, self._spilled, len(block)
        spill.add(np.frombuffer(block, np.uint8))
        self._spilled += 1
        return lambda: spill.read_into(np.empty(size, np.uint8), number).data

    def _raise_failure(self) -> None:
        if self._failure:
            raise self._failure
