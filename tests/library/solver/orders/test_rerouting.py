"""A few large sources with one order each, where every choice of roads can be tried."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import evacflow
from benchmarks.cities import populated
from tests.library.solver.orders.towns import planned

DRIVE = 10


def crossroads(seed):
    """Five sources meet at h, and four roads lead on. Also their rates, and their loads by every choice."""
    rng = np.random.default_rng(seed)
    people, rates = rng.integers(100, 1000, 5), rng.choice([0.25, 0.5, 1], 4)
    roads = {f"{source}h": (36_000, 4) for source in "abcde"}
    for way, rate in zip("wxyz", rates.tolist(), strict=True):
        roads |= {f"h{way}": (3600 * rate, 3), f"{way}t": (36_000, 3)}
    loads = np.array([np.bincount(ways, people, 4) for ways in product(range(4), repeat=5)])
    return roads, dict(zip("abcde", people.tolist(), strict=True)), rates, loads


@pytest.mark.slow
def test_the_clearance_time_is_near_that_of_the_best_choice_of_roads():
    ratios = []
    for seed in range(12):
        roads, people, rates, loads = crossroads(seed)
        best = DRIVE + (loads / rates).max(axis=1).min()
        ratios.append(planned(roads, people, max_orders=1).horizon / best)
    assert min(ratios) >= 1
    assert np.mean(ratios) < 1.01


@pytest.mark.slow
def test_nearly_as_many_meet_a_deadline_as_by_the_best_choice_of_roads():
    ratios = []
    for seed in range(12):
        roads, people, rates, loads = crossroads(seed)
        window = int(sum(people.values()) / rates.sum())
        best = np.minimum(loads, rates * window).sum(axis=1).max()
        ratios.append(planned(roads, people, max_orders=1, horizon=window + DRIVE).total / best)
    assert max(ratios) <= 1 + 1e-9
    assert np.mean(ratios) > 0.99


def test_no_source_is_left_on_a_lane_that_cannot_carry_it_and_the_plan_is_always_the_same():
    town = replace(populated(150, 12, people=3000), max_orders=1)
    result = evacflow.solve(town)
    evacflow.verify(town, result)
    # Rounding alone takes 4,700 s.
    assert result.horizon < 3200
    assert evacflow.solve(town).orders == result.orders
