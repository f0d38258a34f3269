"""The one pool of threads that all stages of a job share.

A stage submits tasks to a queue of its own, which says how many of them may run at once. Across
the queues, no more tasks run than the widest queue allows, and the oldest goes first. Two rules
keep this free of deadlock: a task that waits for another gives up its place meanwhile, and a
queue of width one always gets a thread, since its tasks may block on a pipe.
"""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from functools import partial
from itertools import count
from typing import Any, NamedTuple, TypeVar

from pfp._base.errors import PfpError

Result = TypeVar("Result")
_IDLE_SECONDS = 5  # after which a thread ends, so that a finished job leaves none
_NO_MORE_THREADS = "the system allows no more threads (see `ulimit -u` and `-v`); ask for fewer"


class _Overlap:
    """Clocks the time in which more than one thread of the process has work."""

    def __init__(self) -> None:
        self.seconds, self._since, self._busy, self._lock = 0.0, 0.0, 1, threading.RLock()

    def change(self, step: int) -> None:
        with self._lock:
            now = time.perf_counter()
            self.seconds += (now - self._since) * (self._busy > 1)
            self._since, self._busy = now, self._busy + step


class _Task(NamedTuple):
    ticket: int
    queue: "TaskQueue"
    work: Callable[[], Any]
    future: Future[Any]


class _Context(threading.local):
    """A thread that starts a job gets a pool, and that pool's threads inherit it."""

    def __init__(self) -> None:
        self.pool = _Pool()
        self.task: _Task | None = None


class TaskQueue:
    """Tasks that start in the order of their submission, at most `width` at a time."""

    def __init__(self, width: int) -> None:
        self.width, self.running = width, 0
        self.waiting: deque[_Task] = deque()
        self._pool = _context.pool

    def submit(self, function: Callable[..., Result], *arguments: Any) -> Future[Result]:
        return self._pool.submit(self, partial(function, *arguments))


def result_of(future: Future[Result]) -> Result:
    """Wait for a task. Within a task, this is the only safe way to wait for another."""
    if not future.done():
        _context.pool.wait_for(future)
    return future.result()


def abandon(futures: Iterable[Future[Any]]) -> None:
    """Drop the tasks that have not begun, and wait for the others, whatever comes of them."""
    own = _context.task and _context.task.future  # the garbage collector may call from any thread
    for future in [future for future in futures if not future.cancel() and future is not own]:
        _context.pool.wait_for(future)


class _Pool:
    def __init__(self) -> None:
        self._lock, self._tickets = threading.RLock(), count()
        self._queues: list[TaskQueue] = []  # those with tasks that wait or run
        self._computing = 0  # tasks of the wide queues that run and do not wait
        self._idle: list[threading.Lock] = []  # a locked lock for each sleeping thread
        self._handed: deque[_Task] = deque()  # a task for each thread that was woken or started

    def submit(self, queue: TaskQueue, work: Callable[[], Result]) -> Future[Result]:
        future: Future[Result] = Future()
        with self._lock:
            if not queue.waiting and not queue.running:
                self._queues.append(queue)
            queue.waiting.append(_Task(next(self._tickets), queue, work, future))
            self._hand_out()
        return future

    def wait_for(self, future: Future[Any]) -> None:
        has_place = _context.task is not None and _context.task.queue.width > 1
        overlap.change(-1)
        try:
            if has_place:
                with self._lock:
                    self._computing -= 1
                    self._hand_out()
            future.exception()
        finally:
            with self._lock:
                self._computing += has_place
            overlap.change(+1)

    def _next_task(self) -> _Task | None:
        has_room = self._computing < max((queue.width for queue in self._queues), default=0)
        ready = [
            queue.waiting[0]
            for queue in self._queues
            if queue.waiting and queue.running < queue.width and (has_room or queue.width == 1)
        ]
        if not ready:
            return None
        queue = min(ready).queue
        queue.running += 1
        self._computing += queue.width > 1
        return queue.waiting.popleft()

    def _release(self, queue: TaskQueue) -> None:
        queue.running -= 1
        self._computing -= queue.width > 1
        if not queue.waiting and not queue.running:
            self._queues.remove(queue)

    def _hand_out(self) -> None:
        while task := self._next_task():
            self._handed.append(task)
            if self._idle:
                self._idle.pop().release()  # the last to sleep has the warmest cache
                continue
            try:
                threading.Thread(target=self._serve, name="pfp", daemon=True).start()
            except RuntimeError:
                self._release(task.queue)
                if self._handed.pop().future.set_running_or_notify_cancel():
                    task.future.set_exception(PfpError(_NO_MORE_THREADS))

    def _serve(self) -> None:
        _context.pool, alarm = self, threading.Lock()
        alarm.acquire()
        while True:
            self._run(self._handed.popleft(), alarm)
            if not alarm.acquire(timeout=_IDLE_SECONDS):
                with self._lock:
                    if not alarm.acquire(blocking=False):
                        self._idle.remove(alarm)
                        return

    def _run(self, task: _Task, alarm: "threading.Lock") -> None:
        queue, future = task.queue, task.future
        report: Callable[[], None] | None = None
        if future.set_running_or_notify_cancel():
            _context.task = task
            overlap.change(+1)
            try:
                report = partial(future.set_result, task.work())
            except BaseException as error:
                report = partial(future.set_exception, error)
            overlap.change(-1)
            _context.task = None
        del task  # its arguments are freed before anyone learns that it is done
        with self._lock:
            self._release(queue)
            self._idle.append(alarm)
            self._hand_out()
        if report:
            report()


def _forget_threads() -> None:
    """A forked child has none of its parent's threads."""
    _context.pool = _Pool()
    overlap._lock = threading.RLock()


overlap, _context = _Overlap(), _Context()
os.register_at_fork(after_in_child=_forget_threads)
