import multiprocessing
import random
import threading
import time
from functools import partial

import pytest

from pfp import PfpError
from pfp._system.threads import Background, in_rounds, most_ahead, ordered_map, read_ahead, run_all


def as_a_job(work):
    """On a thread of its own, which has a new pool, and so that a deadlock fails the test."""
    outcome = []
    thread = threading.Thread(target=lambda: outcome.append(work()), daemon=True)
    thread.start()
    thread.join(60)
    assert outcome
    return outcome[0]


@pytest.mark.parametrize("threads", [1, 2, 3, 16, 64])
def test_nested_and_chained_stages_keep_their_order(threads):
    def inner(number):
        return sum(run_all([partial(int, number)] * 3, threads))

    def outer(number):
        return sum(ordered_map(inner, read_ahead(range(number), 2), threads))

    def job():
        return list(
            ordered_map(str, read_ahead(ordered_map(outer, range(20), threads), 3), threads)
        )

    assert as_a_job(job) == [str(3 * sum(range(number))) for number in range(20)]


def test_all_threads_run_at_once_and_serve_every_pass():
    together = threading.Barrier(16)

    def meet():
        together.wait(60)
        return threading.current_thread()

    assert len(as_a_job(lambda: {one for _ in range(20) for one in run_all([meet] * 16, 16)})) == 16


def test_chained_stages_share_the_threads():
    def note(seen):
        return seen | {threading.current_thread()}

    def job():
        return set().union(*ordered_map(note, ordered_map(note, [set()] * 200, 3), 3))

    assert len(as_a_job(job)) <= 3


def test_a_slow_consumer_holds_back_the_producer():
    numbers = iter(range(100))
    next(ordered_map(str, numbers, 4))
    assert next(numbers) == most_ahead(4)


def test_a_blocked_reader_takes_no_place():
    released = threading.Event()

    def job():
        readers = [Background(2) for _ in range(3)]
        for reader in readers:
            reader.start(released.wait)
        return run_all([released.set, int], 2)

    assert as_a_job(job) == [None, 0]


def test_the_first_error_comes_out():
    with pytest.raises(ValueError, match="'x'"):
        list(ordered_map(int, ["1", "x", "y", *"123456789"], 3))
    background = Background(2, depth=3)
    background.start(partial(int, "x"))
    with pytest.raises(ValueError, match="'x'"):
        background.wait()


def test_a_thread_that_cannot_start_is_a_clear_error(monkeypatch):
    def refuse(_thread):
        raise RuntimeError("can't start new thread")

    def job():
        monkeypatch.setattr(threading.Thread, "start", refuse)
        with pytest.raises(PfpError, match="no more threads"):
            run_all([int] * 3, 2)
        return True

    as_a_job(job)


def test_a_forked_child_starts_threads_of_its_own():
    run_all([int] * 4, 4)
    child = multiprocessing.get_context("fork").Process(target=run_all, args=([int] * 4, 4))
    child.start()
    child.join(60)
    child.kill()
    assert child.exitcode == 0


@pytest.mark.parametrize("buffers", [1, 2])
@pytest.mark.parametrize("threads", [1, 2, 5, 16])
def test_no_buffer_is_read_before_it_is_filled_or_filled_while_it_is_read(threads, buffers):
    rng, rooms = random.Random(threads), [[None] * 4 for _ in range(buffers)]
    counts = [rng.choice([1, 2, 7, 40]) for _ in range(12)]

    def fill(number, share, delay):
        time.sleep(delay)
        rooms[number % buffers][share] = number

    def read(number, delay):
        before = [*rooms[number % buffers]]
        time.sleep(delay)
        return {*before, *rooms[number % buffers]}

    rounds = (
        (
            [partial(fill, number, share, rng.choice([0, 0.003])) for share in range(4)],
            [partial(read, number, rng.choice([0, 0, 0.003])) for _ in range(count)],
        )
        for number, count in enumerate(counts)
    )
    expected = [{number} for number, count in enumerate(counts) for _ in range(count)]
    assert list(in_rounds(rounds, threads, buffers)) == expected
