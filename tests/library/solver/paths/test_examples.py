"""Path systems small enough to work out by hand."""

import json
import math

import pytest

import evacflow
from tests.data import CASES, case
from tests.library.solver.test_against_definition import amounts, solved

EXPECTED = json.loads((CASES / "expected.json").read_text())


def system(paths, units="steps", **elements):
    """A network whose elements are given as `id=(capacity, transit)`, or as their keys."""
    rows = {id: {} for path in paths for id in path.split()}
    for id, keys in elements.items():
        rows[id] = keys if isinstance(keys, dict) else {"capacity": keys[0], "transit": keys[1]}
    listed = [{"id": id, **keys} for id, keys in rows.items()]
    return {"units": units, "elements": listed, "paths": [path.split() for path in paths]}


def question(network, **keys):
    return {"network": network, "sources": ["s"], "sinks": ["t"], "horizon": 6} | keys


@pytest.mark.parametrize(
    "name", [name for name in EXPECTED if name.startswith("paths") and "error" not in EXPECTED[name]]
)
def test_cases(name):
    result, expected = solved(case(name)), EXPECTED[name]
    assert (result.horizon, result.to_sinks, result.total) == (
        expected["horizon"],
        expected["to_sinks"],
        expected["total"],
    )
    assert [(row.element, row.amount) for row in result.storage] == list(expected["storage"].items())
    assert (result.optimal, result.bound[:2]) == (True, (result.to_sinks, result.total))


def test_completion_adds_the_two_switched_paths():
    result = solved(case("paths-no-switching", complete=True))
    assert set(map(" ".join, result.added_paths)) == {"s a c e t", "s b c d t"}


def test_completion_cuts_cycles_out():
    network = system(["s a b c t", "s d b a t"], s=(1, 1))
    assert ("s", "a", "t") in solved(question(network, complete=True)).added_paths


def test_the_working_of_a_chain_is_equations_3_1_and_3_2():
    working = solved(case("paths-chain-repeated")).working
    assert [(" ".join(route.elements), *route[1:]) for route in working.routes] == [
        ("s a b t", 2, 6),
        ("s a b", 4, 3),
        ("s a", 3, 1),
    ]
    assert [
        (term.element, term.equation, term.until, term.arrival, term.rate, term.amount)
        for term in working.terms
    ] == [
        ("t", "3.1", 11, 6, 2, 10),
        ("b", "3.2", 6, 3, 2, 6),
        ("b", "3.2", 11, 3, 4, 32),
        ("a", "3.2", 3, 1, 2, 4),
        ("a", "3.2", 3, 1, 4, 8),
        ("a", "3.2", 11, 1, 3, 30),
    ]


def test_repeated_is_not_called_optimal_where_exact_does_better():
    result = solved(case("paths-shared-element", method="repeated"))
    assert (amounts(result), result.optimal, result.bound[:2]) == ([23, 16, 3, 6], False, (23, 48))


def test_repeated_does_not_depend_on_the_horizon():
    assert solved(case("paths-chain-repeated", horizon=10**9)).to_sinks == 2 * (10**9 - 5)


@pytest.mark.parametrize("method", ["exact", "repeated"])
def test_contraflow_names_the_path_and_the_capacity_at_each_step(method):
    result = solved(case("paths-contraflow", method=method))
    assert result.reversed_paths == (("t", "a", "s"),)
    assert [row[:5] for row in result.reversals] == [("t-a", "t", "a", 2, 0), ("a-s", "a", "s", 2, 0)]
    assert set(result.timetable) == {
        ("s-a", False, 0, 6, 3),
        ("a-s", True, 0, 6, 2),
        ("a-t", False, 1, 5, 1),
        ("t-a", True, 1, 5, 2),
    }


def test_contraflow_moves_only_what_is_needed():
    result = solved(case("paths-contraflow", sources=[{"id": "s", "population": 8}]))
    assert (result.to_sinks, [row[:5] for row in result.reversals]) == (8, [("t-a", "t", "a", 1, 1)])


@pytest.mark.parametrize("method", ["exact", "repeated"])
def test_a_back_capacity_is_shared_among_its_takers(method):
    unturned = {"capacity": 1, "back_capacity": 0, "transit": 1}
    network = system(
        ["s a t", "s b t", "t a s", "t b s"], s=(9, 0), a=unturned, b=unturned, t={"back_capacity": 3}
    )
    result = solved(question(network, contraflow=True, method=method))
    assert (result.to_sinks, sum(row.capacity for row in result.reversals)) == (6 * (1 + 1 + 3), 3)


def test_a_step_on_no_forward_path_takes_the_backward_time():
    network = system(["s t", "t b s"], s=(4, 9), b=(1, 2), t=(1, 3))
    result = solved(question(network, contraflow=True))
    assert (result.storage[0].distance, result.to_sinks) == (2, (7 - 5) * 2)


def test_an_unlimited_back_capacity_is_warned_of():
    result = solved(question(system(["s a t", "t a s"], s=(5, 1), a=(1, 1)), contraflow=True))
    assert result.reversals[0][:5] == ("t-a", "t", "a", 5, math.inf)
    assert result.warnings == ("'t' has no back_capacity, so nothing limits what it hands over.",)


def test_waiting_needs_room():
    data = case("paths-waiting-helps")
    assert amounts(solved(data))[:4] == [12, 2, 0, 2]
    assert amounts(solved(data | {"shelters": ["2", "0", "3"]})) < [12, 2, 0, 2]


def test_the_static_model():
    result = solved(case("paths-chain", objective="static", horizon=None))
    assert (amounts(result), [row.distance for row in result.storage]) == ([2, 4, 3], [3, 1])


def test_a_closed_step_ends_its_paths():
    result = solved(case("paths-chain", closed=["b-t"]))
    assert (amounts(result), result.warnings) == (
        [0, 48, 42],
        ("Sink 't' cannot be reached from any source.",),
    )


def test_seconds_are_exact_and_a_clearance_time_is_to_the_second():
    network = system(["s t"], "seconds", s=(1800, 600))
    assert solved(question(network, horizon=3600)).to_sinks == 1500
    people = [{"id": "s", "population": 1000.5}]
    assert solved(question(network, sources=people, objective="quickest", horizon=None)).horizon == 2601


def test_bottlenecks_are_ranked_and_include_full_shelters():
    result = solved(case("paths-chain", shelters=[{"id": "b", "storage": 7}]))
    assert result.bottlenecks == (
        ("element", "b", "to_sinks", 10),
        ("element", "b", "total", 10),
        ("shelter", "b", "total", 7),
    )


def test_paths_that_cannot_be_used_are_warned_of():
    result = solved(question(system(["a s t"], a=(1, 1), s=(1, 1)), contraflow=True))
    assert result.total == 0
    for words in ("No path starts at source 's'", "neither start nor end at a source", "no backward path"):
        assert words in " ".join(result.warnings)


@pytest.mark.parametrize("method", ["exact", "repeated"])
def test_progress_is_reported_and_a_stop_is_obeyed(method):
    seen = []
    scenario = evacflow.parse_scenario(case("paths-not-a-graph", method=method))
    evacflow.solve(scenario, evacflow.Monitor(lambda stage, fraction: seen.append(fraction)))
    assert len(seen) > 2
    assert all(0 <= fraction <= 1 for fraction in seen)
    monitor = evacflow.Monitor(lambda stage, fraction: monitor.stop())
    with pytest.raises(evacflow.Stopped):
        evacflow.solve(scenario, monitor)


def test_priority_can_cost_total_and_the_result_says_so():
    network = system(["s t", "s x y t", "s x p", "s y q"], x=(1, 0), y=(1, 0))
    result = solved(question(network, shelters=["p", "q"], closed=["s-t"], horizon=4))
    assert (amounts(result), result.optimal, result.bound[:2]) == ([5, 0, 0], True, (5, 5))
    assert result.warnings == ("A plan that broke the order of priority could move 5 more in all.",)
