from unittest.mock import patch

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from pfp._bwt import doubling

pieces = st.tuples(st.lists(st.integers(1, 30), min_size=1, max_size=25), st.integers(1, 6))


@given(st.lists(pieces, min_size=1, max_size=6), st.integers(1, 9), st.sampled_from([8, 64]))
def test_rotations_are_in_the_order_of_a_naive_sort(repeats, rows, threads):
    text = [0, *(symbol for unit, copies in repeats for symbol in unit * copies)]
    with patch.object(doubling, "_ROWS_A_TASK", rows):
        order = doubling.sorted_rotations(np.array(text, np.int32), 31, threads)
    assert order.tolist() == sorted(range(len(text)), key=lambda at: text[at:] + text[:at])


def test_doubling_gives_up_on_one_long_repeat_but_not_on_short_ones(monkeypatch):
    monkeypatch.setattr(doubling, "_ROWS_A_TASK", 16)
    assert doubling._by_doubling(np.array([0] + [1, 2] * 2000), 8) is None
    text = [0, *np.random.default_rng(0).integers(1, 99, 40).tolist() * 2]
    text += np.random.default_rng(1).integers(1, 99, 4000).tolist()
    order = doubling._by_doubling(np.array(text), 8)
    assert order.tolist() == sorted(range(len(text)), key=lambda at: text[at:])
