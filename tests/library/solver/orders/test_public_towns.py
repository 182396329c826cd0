"""Plans for public towns come as near to their bounds as the documentation says."""

import json

import pytest

import evacflow
from tests.data import SHARED, needs_shared

pytestmark = [needs_shared, pytest.mark.slow]


def solved(name):
    """The verified result, and the figures that are known for the case."""
    scenario = evacflow.load(SHARED / "cases" / f"plan-{name}.json")
    result = evacflow.solve(scenario)
    evacflow.verify(scenario, result)
    return result, json.loads((SHARED / "cases" / "expected-plans.json").read_text())[f"plan-{name}"]


@pytest.mark.parametrize("name", ["denver", "monaco", "lima", "monaco-shelters"])
def test_a_town_clears_within_two_percent_of_its_bound(name):
    result, known = solved(name)
    assert result.bound.horizon >= 0.999 * known["bound_horizon"]
    assert result.horizon <= 1.02 * result.bound.horizon


@pytest.mark.parametrize("name", ["denver-front", "monaco-front"])
def test_under_a_front_nearly_all_are_placed_who_could_be(name):
    result, known = solved(name)
    assert 0.98 * known["bound_total"] <= result.total <= result.bound.total <= 1.001 * known["bound_total"]


@pytest.mark.parametrize("name", ["monaco-corridors", "lima-corridors", "edinburgh-corridors"])
def test_five_corridors_do_as_well_as_the_best_that_is_known(name):
    result, known = solved(name)
    assert result.horizon <= 1.01 * known["prototype_horizon"]
