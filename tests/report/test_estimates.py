"""The extrapolation of a cost, from an idle pfp of 1 s to 1,000 genomes ten times as long."""

import pytest
from report.made_up import collection, run

from pfp._benchmark.collect import _estimate_cost


@pytest.mark.parametrize(
    ("seconds", "estimate"),
    [
        ({100: 3.0, 200: 5.0}, 1 + 200),
        ({100: 3.0}, 1 + 200),
        ({100: 3.0, 199: 5.1, 200: 5.0}, 1 + 200),  # the nearest is too near to give a slope
        ({100: 1.5}, None),
        ({100: 1.1, 200: 1.9}, None),
        ({100: 500.0, 200: 510.0}, None),
        ({100: 9.0, 200: 5.0}, None),
    ],
)
def test_only_clear_growth_is_extended(seconds, estimate):
    rows = [run(collection("d", n), "rlfm_total", time, 200) for n, time in seconds.items()]
    assert _estimate_cost(rows, "seconds", 0.1, {"seconds": 1.0}) == estimate
