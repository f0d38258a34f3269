import numba
import numpy as np
import pytest

from pfp._kernels.intrinsics import atomic_load, atomic_store, copy, equal


@numba.njit(boundscheck=True)
def checked(operation, array, at, start, count):
    if operation == 0:
        copy(array, at, array, start, count)
    elif operation == 1:
        return equal(array, at, array, start, count)
    else:
        atomic_store(array, at, atomic_load(array, start))
    return True


@pytest.mark.parametrize("operation", [0, 1], ids=["copy", "equal"])
def test_bounds_checks_reach_into_the_c_library(operation):
    array = np.ones(8, np.uint8)
    assert checked(operation, array, 0, 5, 3)
    assert checked(operation, array, 8, 8, 0)
    for wrong in [(0, 6, 3), (6, 0, 3), (-1, 0, 3), (0, -1, 3), (2, 2, -1)]:
        with pytest.raises(IndexError):
            checked(operation, array, *wrong)


def test_atomics_move_one_item():
    array = np.arange(4, dtype=np.uint8)
    checked(2, array, 0, 3, 0)
    assert array.tolist() == [3, 1, 2, 3]
    with pytest.raises(IndexError):
        checked(2, array, 0, 4, 0)
