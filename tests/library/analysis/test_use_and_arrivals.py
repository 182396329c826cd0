"""Link use and arrival curves, against counts made tick by tick."""

from collections import Counter

import numpy as np
import pytest

import evacflow
from evacflow.analysis.arrivals import Curve
from evacflow.analysis.traffic import traffic
from tests.library.plans import random_plan, solved_case


def plans():
    yield from map(random_plan, range(60))
    yield from map(solved_case, ["paths-chain-repeated", "paths-contraflow", "paths-waiting-helps"])


@pytest.mark.parametrize(("start", "end"), [(0, None), (2, 5), (3, 3), (500, None)])
def test_link_use_in_a_window(start, end):
    for scenario, result in plans():
        rates = {}
        for row in result.timetable:
            for tick in range(max(row.start, start), min(row.end, row.end if end is None else end)):
                rates.setdefault((row.link, row.reversed), Counter())[tick] += row.rate
        use = list(evacflow.link_use(scenario, result, start, end))
        assert {row[:2] for row in use} == set(rates)
        for row in use:
            ticks = rates[row[:2]]
            assert row.volume == pytest.approx(ticks.total() * traffic(scenario, result).given.unit)
            assert (row.peak, row.first, row.last) == pytest.approx(
                (max(ticks.values()), min(ticks), max(ticks))
            )
            assert row.load == pytest.approx(row.peak / row.capacity)


def test_turned_lanes_are_listed_as_they_are_driven():
    use = {row[:2]: row for row in evacflow.link_use(*solved_case("contraflow-only-what-is-needed"))}
    assert use["t-a", True][2:8] == ("a", "t", 8, 2, 2, 1)


def test_curves_end_at_the_results_amounts_and_never_fall():
    for scenario, result in plans():
        curves = evacflow.arrivals(scenario, result)
        ends = [
            (curves.sinks, result.to_sinks),
            (curves.stored, result.stored),
            (curves.departed, result.total),
        ]
        ends += [(curves.at(row.element), row.amount) for row in (*result.sinks, *result.storage)]
        for curve, amount in ends:
            assert (curve.time[0], curve.time[-1]) == (0, result.horizon)
            assert curve.people[-1] == pytest.approx(amount, abs=1e-6)
            assert (np.diff(curve.time) > 0).all()
            assert (np.diff(curve.people) > -1e-9).all()
        for time in range(result.horizon + 1):
            each = [curves.at(id).by(time) for id in scenario.network.elements.id]
            assert curves.by(time) == pytest.approx(np.array(each), abs=1e-6)
            assert curves.total.by(time) == pytest.approx(sum(each), abs=1e-6)
            assert curves.total.by(time) <= curves.departed.by(time) + 1e-6


def test_a_second_counts_at_its_end_and_a_step_at_once():
    assert evacflow.arrivals(*solved_case("link-one-hour")).sinks.by([600, 602, 3600]).tolist() == [
        0,
        1,
        1500,
    ]
    in_steps = evacflow.arrivals(*solved_case("link-sink-too-far"))
    assert in_steps.stored.by([0, 1, 2]).tolist() == [0, 1, 2]
    assert in_steps.departed.by([0, 1, 2]).tolist() == [1, 2, 2]


def test_a_thinned_curve_keeps_its_ends_and_its_jump():
    time = np.arange(10_001)
    curve = Curve(time, np.clip(time - 5000, 0, 50).astype(float))
    thin = curve.thinned(50)
    assert (len(thin.time) <= 50, thin.time[0], thin.time[-1]) == (True, 0, 10_000)
    assert np.abs(thin.by(time) - curve.people).max() < 3


def test_bad_arguments_are_named():
    scenario, result = solved_case("link-detour")
    with pytest.raises(evacflow.InputError, match="end: must not be before start"):
        evacflow.link_use(scenario, result, 5, 2)
    with pytest.raises(evacflow.InputError, match="start: must be a tick"):
        evacflow.link_use(scenario, result, float("nan"))
    with pytest.raises(evacflow.InputError, match="element: the network has no element"):
        evacflow.arrivals(scenario, result).at("nowhere")
    with pytest.raises(evacflow.InputError, match="another network"):
        evacflow.arrivals(solved_case("link-one-hour")[0], result)
