"""The static flows and the quick cuts by which corridors are chosen."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.cities import populated
from evacflow.monitor import Monitor
from evacflow.solver.flow import cut_over_time
from evacflow.solver.flow.minimum_cut import maximum_preflow
from evacflow.solver.instance import Instance
from evacflow.solver.orders.bounds import Bounds
from evacflow.solver.orders.corridors.proposals import Proposer
from evacflow.solver.orders.corridors.static import StaticModel
from evacflow.solver.orders.roads import RoadMaker
from tests.library.solver.orders.towns import both_ways, scenario


def test_a_cut_is_the_same_from_whatever_flow_it_starts():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        tail = rng.integers(0, 12, 40, np.int32)
        head = (tail + rng.integers(1, 12, 40, np.int32)) % 12
        capacity, supply, like = (1.0 * rng.integers(*each) for each in ((0, 5, 40), (-9, 9, 12), (0, 7, 40)))
        cold, warm = (maximum_preflow(tail, head, capacity, supply, Monitor(), each) for each in (None, like))
        assert np.maximum(warm.excess, 0).sum() == np.maximum(cold.excess, 0).sum()
        assert warm.sink_side.tolist() == cold.sink_side.tolist()


def estimated(roads, people):
    """The clearance time with no lane turned, as it is estimated from the bound with all of them."""
    maker = RoadMaker(Instance.of(scenario(roads, people, contraflow=True)))
    like = Bounds(maker, maker.auxiliary, Monitor()).too_soon
    usual = lambda shelters: maker.turned(0 * maker.most_turned, (), shelters)  # noqa: E731
    return Bounds(maker, usual, Monitor(), thorough=False, like=like).first_ticks


def test_an_estimate_ends_promptly_where_drives_are_long(monkeypatch):
    flows, nearby = [], cut_over_time.nearby_potentials
    monkeypatch.setattr(cut_over_time, "nearby_potentials", lambda *given: flows.append(1) or nearby(*given))
    assert estimated(both_ways({"st": (3600, 2000)}), {"s": 2000}) == pytest.approx(4000, rel=0.002)
    assert len(flows) < 40


def test_an_estimate_waits_for_a_few_who_need_longer_than_the_rest():
    roads = both_ways({"st": (360_000, 10), "xt": (360, 10)})
    assert estimated(roads, {"s": 200_000, "x": 240}) == pytest.approx(2410, rel=0.005)


def test_a_corridor_is_proposed_for_any_time_that_needs_one():
    maker = RoadMaker(Instance.of(replace(populated(400, 60, people=6000), contraflow=True)))
    roads, nothing = maker.auxiliary(), 0 * maker.most_turned
    proposer = Proposer(maker, roads)
    for squeeze in np.linspace(0.1, 0.2, 25):
        model = StaticModel(maker, roads, 6000, squeeze, Monitor())
        flow = model.flow(nothing)
        assert flow.placed < 0.99 * model.ceiling()
        assert proposer.extensions((), model, flow, nothing, may_open=True)
