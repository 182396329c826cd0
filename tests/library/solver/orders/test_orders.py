"""Orders on networks where the answer is known. A capacity of 3,600 lets one vehicle in each second."""

from dataclasses import replace

import numpy as np
import pytest

import evacflow
from benchmarks.cities import populated
from evacflow.solver.orders import attempts, check, groups
from evacflow.solver.orders.linear import gub
from tests.data import SHARED, needs_shared
from tests.library.solver.orders.towns import planned, scenario

ROAD = {"st": (3600, 10)}
TWO_WAYS = {"sa": (3600, 5), "at": (3600, 5), "sb": (3600, 15), "bt": (3600, 15)}


def test_one_road_gives_one_order_that_meets_its_bound():
    result = planned(ROAD, {"s": 100})
    assert [tuple(order) for order in result.orders] == [("s", "t", ("st",), (), 0, 100, pytest.approx(100))]
    assert (result.horizon, result.bound.horizon, result.optimal) == (110, 110, True)
    assert dict(result.clearance) == {"50": 60, "90": 100, "100": 110}


def test_a_limit_on_orders_that_costs_time_is_not_optimal_and_is_named():
    two, one = (planned(TWO_WAYS, {"s": 200}, max_orders=limit) for limit in (2, 1))
    assert (two.horizon, two.optimal, len(two.orders)) == (120, True, 2)
    assert (one.horizon, one.optimal, len(one.orders), one.bound.horizon) == (210, False, 1, 120)
    assert "max_orders: 1" in "".join(one.warnings)


@pytest.mark.slow
def test_the_limit_is_named_when_it_holds_back_only_a_few_sources():
    city = populated(400, 30, people=6000)
    few, many = (evacflow.solve(replace(city, max_orders=limit)) for limit in (3, 10))
    assert few.horizon > 1.03 * many.horizon
    assert ["max_orders" in "".join(result.warnings) for result in (few, many)] == [True, False]


def test_a_distant_deadline_does_not_make_people_dawdle():
    result = planned(ROAD | {"at": (3600, 10)}, {"s": 1000, "a": 100}, horizon=43_200)
    assert {order.source: order.end for order in result.orders} == pytest.approx(
        {"s": 1000, "a": 100}, abs=12
    )


def test_nobody_leaves_before_the_start_or_ahead_of_the_curve():
    result = planned(ROAD, {"s": {"population": 100, "start": 50}}, departure=[[0, 0], [400, 1]])
    assert (min(order.start for order in result.orders), result.horizon, result.optimal) == (50, 460, True)


def test_whoever_is_cut_off_first_has_the_road_first():
    roads = {"am": (3600, 5), "bm": (3600, 5), "mt": (3600, 5)}
    result = planned(roads, {"a": 100, "b": 100}, closures=[{"link": "bm", "at": 105}])
    assert (result.horizon, result.total, result.optimal) == (210, pytest.approx(200), True)
    assert max(order.end for order in result.orders if order.source == "b") == 100


@pytest.mark.parametrize(
    ("priority", "kept"), [("farthest", {"a": 20, "b": 30}), ("listed", {"a": 30, "b": 20})]
)
def test_shelters_are_served_after_the_sinks_by_priority(priority, kept):
    roads = {"sa": (36_000, 1), "ab": (36_000, 1), "bt": (3600, 8)}
    shelters = [{"id": id, "storage": 30} for id in "ab"]
    result = planned(roads, {"s": 140}, horizon=100, shelters=shelters, priority=priority)
    assert result.to_sinks == pytest.approx(90)
    assert {row.element: row.amount for row in result.storage} == pytest.approx(kept)


@pytest.mark.parametrize(
    ("keys", "horizon"),
    [({"occupancy": 2}, 60), ({"capacity_factor": 0.5}, 210), ({"closed": ["st"]}, 150)],
)
def test_the_scenarios_changes_to_the_network_apply(keys, horizon):
    detour = {"sa": (3600, 25), "at": (3600, 25)} if "closed" in keys else {}
    assert planned(ROAD | detour, {"s": 100}, **keys).horizon == horizon


@pytest.mark.parametrize(
    ("roads", "keys", "stranded"),
    [
        ({"ts": (3600, 10)}, {}, ("s", 100, "no_route", ())),
        ({"sa": (3600, 10)}, {"shelters": [{"id": "a", "storage": 30}]}, ("s", 70, "no_room", ())),
        (ROAD, {"departure": [[0, 0], [100, 0.8]]}, ("s", 20, "not_ready", ())),
        (ROAD, {"closures": [{"link": "st", "at": 70}]}, ("s", 40, "closures", ("st",))),
        ({"st": (3600, 500)}, {"horizon": 100}, ("s", 100, "too_far", ())),
        (ROAD, {"horizon": 50}, ("s", 60, "capacity", ("st",))),
    ],
)
def test_who_cannot_get_out_is_a_finding(roads, keys, stranded):
    result = planned(roads | {"xt": (3600, 10)}, {"s": 100, "x": 0}, **keys)
    assert [(row.source, round(row.people, 6), row.cause, row.links) for row in result.stranded] == [stranded]
    assert dict(result.clearance)["100"] is None


@pytest.mark.parametrize(
    ("populations", "keys", "place", "cause"),
    [
        ({"s": 9}, {"departure": [[0, 0.5], [9, 0.2]]}, "departure[1]", "must not fall"),
        ({"s": 9}, {"departure": [[9, 0.5], [3, 1]]}, "departure[1]", "times must not fall"),
        ({"s": 9}, {"departure": [[0, 40]]}, "departure[0]", "from 0 to 1"),
        ({"s": 9}, {"departure": "resident"}, "departure", "'residents'"),
        ({"s": {"population": 9, "departure": [[0, 2]]}}, {}, "sources[0].departure[0]", "from 0 to 1"),
        ({"s": 9}, {"closures": [{"link": "ts", "at": 5}]}, "closures[0].link", "'ts'"),
        ({"s": 9}, {"max_orders": 0}, "max_orders", "1"),
        ({"s": {}}, {"horizon": 60}, "sources[0].population", "how many people"),
    ],
)
def test_bad_input_is_refused_with_its_place_and_cause(populations, keys, place, cause):
    with pytest.raises(evacflow.InputError) as error:
        evacflow.check(scenario(ROAD, populations, **keys))
    assert [(problem.place, cause in problem.cause) for problem in error.value.problems] == [(place, True)]


def test_too_many_sources_are_refused(monkeypatch):
    monkeypatch.setattr(check, "MOST_SOURCES", 1)
    with pytest.raises(evacflow.InputError, match="there are 2, and the limit is 1"):
        planned(TWO_WAYS, {"s": 1, "a": 1})


@pytest.fixture(scope="module")
def city():
    return populated(400, 60, people=6000)


@pytest.mark.slow
def test_the_same_scenario_gives_the_same_plan_near_its_bound(city):
    first, second = evacflow.solve(city), evacflow.solve(replace(city))
    evacflow.verify(city, first)
    assert first.orders == second.orders
    assert first.horizon <= 1.08 * first.bound.horizon


@pytest.mark.slow
def test_sources_that_are_planned_in_groups_each_get_their_orders(city, monkeypatch):
    made = []
    monkeypatch.setattr(
        attempts, "groups_of", lambda *given: made.append(groups.groups_of(*given[:2], 20)) or made[-1]
    )
    result = evacflow.solve(city)
    evacflow.verify(city, result)
    assert len(made[0].total) < 30
    assert {order.source for order in result.orders} == {source.id for source in city.sources}


@pytest.mark.slow
@pytest.mark.parametrize(
    "stage", ["Finding the bound", "Choosing routes and times", "Moving departures earlier"]
)
def test_each_stage_shows_progress_and_can_be_stopped(city, stage):
    monitor = evacflow.Monitor(lambda now, _: now == stage and monitor.stop())
    with pytest.raises(evacflow.Stopped):
        evacflow.solve(city, monitor)
    assert monitor.stage == stage


@pytest.mark.slow
def test_a_program_that_outgrows_its_dense_inverse_is_handed_to_highs(city, monkeypatch):
    answers, solve = [], gub.GubProgram.solve
    monkeypatch.setattr(gub, "_MOST_CELLS", 100)
    monkeypatch.setattr(gub, "_CELLS_PER_GROUP", 0)
    monkeypatch.setattr(gub.GubProgram, "solve", lambda self: answers.append(solve(self)) or answers[-1])
    result = evacflow.solve(city)
    evacflow.verify(city, result)
    assert answers[0] is not None
    assert answers[-1] is None
    assert result.horizon <= 1.08 * result.bound.horizon


def under_a_front(people, *, begins, per_street, streets):
    """A grid of ten by ten with one exit, in the east. So many of its streets close, from the west."""
    city = populated(400, 70, people)
    links = city.network.links
    columns = zip(links.id, np.minimum(links.tail % 10, links.head % 10).tolist(), strict=True)
    closures = tuple(evacflow.Closure(id, begins + per_street * x) for id, x in columns if x < streets)
    return replace(city, sinks=("9",), closures=closures)


@pytest.mark.slow
def test_a_brief_front_is_escaped_by_detours_and_nobody_trickles_on_after_it():
    asked = under_a_front(14_000, begins=3000, per_street=60, streets=6)
    result = evacflow.solve(asked)
    evacflow.verify(asked, result)
    # By short routes alone, over 1,800 are left behind.
    assert result.remaining < 1600
    assert result.horizon < 1.25 * result.bound.horizon


@needs_shared
def test_a_fraction_of_a_person_does_not_keep_a_town_leaving_for_hours():
    town = evacflow.load(SHARED / "towns" / "seaside" / "scenario.json")
    keys = {"objective": "quickest", "horizon": None, "traffic": "cautious", "departure": "tsunami"}
    result = evacflow.solve(replace(town, closed=("246250768", "246250768r"), **keys))
    assert result.stranded
    assert result.horizon < 1.5 * max(closure.at for closure in town.closures)


def test_the_search_for_the_bound_does_not_crawl_where_no_time_is_enough():
    asked, steps = under_a_front(3000, begins=900, per_street=20, streets=10), []
    result = evacflow.solve(asked, evacflow.Monitor(lambda stage, _: steps.append(stage)))
    evacflow.verify(asked, result)
    assert result.stranded
    assert steps.count("Finding the bound") < 120


def test_a_few_who_need_far_longer_are_waited_for_though_roads_close():
    # With one order, the five at s can use only one of their four narrow roads.
    narrow = {way: (1, 5) for end in "abcd" for way in (f"s{end}", f"{end}t")}
    result = planned(
        narrow | {"pt": (3600, 5)}, {"s": 5, "p": 3000}, closures=[{"link": "pt", "at": 4000}], max_orders=1
    )
    assert result.remaining == pytest.approx(0, abs=1e-6)
    assert result.horizon > 3 * result.bound.horizon


@pytest.mark.slow
def test_long_drives_are_planned_again_in_fine_stages(monkeypatch):
    city = populated(1000, 200, people=14_000)
    fine = evacflow.solve(city)
    evacflow.verify(city, fine)
    monkeypatch.setattr(attempts, "_MOST_ARCS", 0)
    assert fine.horizon <= 1.03 * fine.bound.horizon < evacflow.solve(city).horizon


@pytest.mark.slow
@pytest.mark.parametrize("limit", [1, 2])
def test_nobody_is_left_who_has_a_road_that_never_closes(limit):
    city = populated(400, 4, people=8000)
    for seed in range(4):
        rng = np.random.default_rng(seed)
        closing = rng.permutation(city.network.links.id)[:72].tolist()
        closures = tuple(evacflow.Closure(link, int(rng.integers(300, 3000))) for link in closing)
        assert not evacflow.solve(replace(city, closed=tuple(closing))).stranded
        result = evacflow.solve(asked := replace(city, closures=closures, max_orders=limit))
        evacflow.verify(asked, result)
        assert result.remaining < 0.5
