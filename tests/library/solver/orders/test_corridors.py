"""Corridors on networks where the answer is known. Each road has two lanes of 1,800 each way."""

from dataclasses import replace
from itertools import product

import pytest

import evacflow
from benchmarks.cities import populated
from evacflow.solver.orders.corridors import choice
from tests.library.solver.orders.towns import both_ways, planned

WIDE, USUAL = (36_000, 10, {"lanes": 10}), (3600, 10, {"lanes": 2})
STRAIGHT = both_ways({"sa": WIDE, "ab": USUAL, "bc": USUAL, "ct": WIDE})
FORK = both_ways({"sa": USUAL, "at": WIDE, "sb": (1800, 10, {"lanes": 1}), "bt": WIDE})


def turned(roads, people=None, **keys):
    return planned(roads, people or {"s": 1700}, contraflow=True, **keys)


def test_only_the_narrow_stretch_is_turned_and_it_says_what_it_gains():
    result = turned(STRAIGHT)
    (corridor,) = result.corridors
    assert (corridor.links, corridor.from_, corridor.to, corridor.lanes) == (("ba", "cb"), "a", "c", 2)
    assert (result.horizon, corridor.gains) == (1040, 700)
    assert [(row.corridors, row.horizon) for row in result.outcomes] == [(0, 1740), (1, 1040)]
    assert [row.capacity for row in result.reversals] == [3600, 3600]


@pytest.mark.parametrize(
    ("keys", "lanes", "horizon"),
    [
        ({"keep_lane": True}, [1], 1300),
        ({"reversed_factor": 1}, [2], 890),
        ({"reversible": ["ba"]}, [], 1740),
        ({"reversible": ["ba", "cb"]}, [2], 1040),
        ({"max_corridors": 0}, [], 1740),
    ],
)
def test_the_planners_limits_hold(keys, lanes, horizon):
    result = turned(STRAIGHT, **keys)
    assert ([corridor.lanes for corridor in result.corridors], result.horizon) == (lanes, horizon)


def test_with_one_corridor_allowed_the_better_is_taken_and_the_bound_has_both():
    one, two = (turned(FORK, max_corridors=limit, max_orders=4) for limit in (1, 2))
    assert [corridor.links for corridor in one.corridors] == [("as",)]
    assert [corridor.links for corridor in two.corridors] == [("as",), ("bs",)]
    assert one.horizon > two.horizon == two.bound.horizon == one.bound.horizon
    assert (one.optimal, two.optimal) == (False, True)


def test_a_plan_to_be_issued_takes_shorter_corridors_that_do_about_as_well(monkeypatch):
    town = replace(populated(400, 60, people=6000), contraflow=True, traffic="cautious")
    shorter = evacflow.solve(town)
    monkeypatch.setattr(choice, "_FOR_A_LINK", 0)
    soonest = evacflow.solve(town)
    assert 0 < len(shorter.reversals) < len(soonest.reversals)
    assert shorter.horizon <= 1.03 * soonest.horizon


@pytest.mark.parametrize("traffic", ["ideal", "cautious"])
@pytest.mark.parametrize("links", [150, 300, 500])
def test_allowing_contraflow_gives_no_later_plan_and_only_corridors_that_pay(links, traffic):
    for sources, people, limit in product((5, 12), (500, 20_000), (1, 3)):
        town = replace(populated(links, sources, people=people), traffic=traffic, max_orders=limit)
        plain, allowed = (evacflow.solve(replace(town, contraflow=each)) for each in (False, True))
        assert allowed.horizon * (1.01 if allowed.corridors else 1) <= plain.horizon


@pytest.mark.parametrize("sources", [7, 10])
def test_where_the_limit_on_orders_binds_a_corridor_claims_only_what_it_gains(sources):
    town = replace(populated(60, sources, people=3000), max_orders=2)
    plain, allowed = (evacflow.solve(replace(town, contraflow=each)) for each in (False, True))
    assert allowed.corridors
    assert allowed.outcomes[0].horizon == plain.horizon
    assert max(corridor.gains for corridor in allowed.corridors) <= plain.horizon - allowed.horizon


def test_nothing_is_turned_where_the_roads_are_not_what_binds():
    assert turned(STRAIGHT, departure=[[0, 0], [7200, 1]]).corridors == ()


def test_a_lane_is_left_to_those_whose_only_way_out_it_is():
    # The five at x can only drive in from b to a, and on by the side road.
    roads = both_ways({"sa": WIDE, "ab": USUAL}) | {"bt": WIDE, "au": (360, 10), "xb": USUAL}
    result = turned(roads, {"s": 1700, "x": 5}, sinks=["t", "u"], closures=[{"link": "bt", "at": 10}])
    assert result.total == pytest.approx(1705)
    assert not result.stranded


def test_corridors_serve_a_deadline_with_a_shelter_and_a_closure():
    keys = {
        "horizon": 1000,
        "shelters": [{"id": "b", "storage": 100}],
        "closures": [{"link": "ct", "at": 540}],
    }
    plain, result = planned(STRAIGHT, {"s": 1700}, **keys), turned(STRAIGHT, **keys)
    assert (plain.to_sinks, plain.total) == pytest.approx((500, 600))
    assert (result.to_sinks, result.total) == pytest.approx((850, 950))


def test_lanes_that_were_estimated_are_named():
    roads = {id: road[:2] for id, road in STRAIGHT.items()}
    assert "estimated from capacity" in "".join(turned(roads).warnings)
    assert "estimated" not in "".join(turned(STRAIGHT).warnings)
