"""Sums over breakpoints equal sums tick by tick."""

import numpy as np
import pytest

import evacflow
from benchmarks.cities import populated
from evacflow.analysis.traffic import journeys
from evacflow.replay import orders
from evacflow.replay.levels import sum_rows


@pytest.mark.parametrize("fraction", [1, 1 / 7])
@pytest.mark.parametrize(("stretch", "spread"), [(1, 1), (10**14, 10**5), (10**14, 10**14)])
def test_sums_match_a_dense_table(fraction, stretch, spread):
    rng = np.random.default_rng(1)
    group, start = rng.integers(0, 20, 300), rng.integers(0, 30, 300)
    end, rate = start + rng.integers(1, 5, 300), rng.integers(-3, 4, 300) * fraction
    if fraction != 1:
        spread = 1
    expected, found = np.zeros((2, 20, 35))
    for row in zip(group, start, end, rate, strict=True):
        expected[row[0], row[1] : row[2]] += row[3]
    levels = sum_rows(group * spread, start * stretch, end * stretch, rate)
    for at, first, last, level in zip(*levels, strict=True):
        found[at // spread, first // stretch : last // stretch] += level
    assert found == pytest.approx(expected, abs=1e-12)
    assert np.abs(levels.rate).min() > 0.1


def test_the_loads_of_many_orders_are_added_up_in_parts(monkeypatch):
    city = populated(400, 60, people=6000)
    driven = journeys(city, evacflow.solve(city))
    steps = np.arange(0, len(driven.arc), 2)
    whole = driven.loads(driven.arc), driven.loads(driven.arc[steps], steps)
    monkeypatch.setattr(orders, "_MOST_STEPS", 20)
    parts = driven.loads(driven.arc), driven.loads(driven.arc[steps], steps)
    assert len(steps) > 100
    for one, other in zip(whole, parts, strict=True):
        assert np.array(other) == pytest.approx(np.array(one))
