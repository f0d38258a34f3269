"""Calling machine code without Numba. These fail if Numba changes what its wrappers need."""

import sys
from typing import NamedTuple

import numpy as np
import pytest

from pfp._kernels.jit import inline, kernel


class Weighted(NamedTuple):
    values: np.ndarray
    weight: int


@pytest.fixture(autouse=True)
def own_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("PFP_KERNEL_CACHE", str(tmp_path / "kernels"))


def weighted_sum(job):
    if job.weight < 0:
        raise ValueError("a negative weight")
    total = 0
    for value in job.values:
        total += value * job.weight
    return total, total > 0


def test_each_form_of_the_arguments_gets_code_of_its_own(tmp_path):
    numbers = np.arange(-300, 700)
    fixed = np.frombuffer(numbers.tobytes(), numbers.dtype)
    for _ in ("compiled", "loaded"):
        summed = kernel(weighted_sum)
        for values in (numbers, numbers[::3], numbers.astype(np.int16), fixed):
            for weight in (3, np.int64(2**40)):
                assert summed(Weighted(values, weight)) == (int(values.sum()) * weight, True)
        assert len(list(tmp_path.glob("kernels/weighted_sum-*"))) == 4


def test_errors_come_out_and_no_reference_is_kept():
    summed, job = kernel(weighted_sum), Weighted(np.arange(1000), 1)
    with pytest.raises(ValueError, match="a negative weight"):
        summed(job._replace(weight=-1))
    with pytest.raises(OverflowError):
        summed(job._replace(weight=2**70))
    before = sys.getrefcount(job.values)
    result, own = summed(job), tuple(range(2))
    assert (sys.getrefcount(job.values), sys.getrefcount(result)) == (before, sys.getrefcount(own))


def test_what_no_kernel_can_do_is_refused():
    with pytest.raises(TypeError, match="not list"):
        kernel(weighted_sum)(Weighted([1], 1))
    with pytest.raises(TypeError, match="only kernels can call"):
        inline(weighted_sum)(Weighted(np.arange(3), 1))
