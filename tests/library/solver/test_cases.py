"""The worked cases: small ones of our own, and whole cities where the public networks are present."""

import json
import os
import subprocess
import sys

import pytest

import evacflow
from tests.data import CASES, ROOT, SHARED


def cases(folder, prefix=""):
    expected = json.loads((folder / "expected.json").read_text()) if folder.is_dir() else {}
    return [
        pytest.param(folder / f"{name}.json", values, id=name)
        for name, values in expected.items()
        if name.startswith(prefix)
    ]


@pytest.mark.parametrize(("path", "expected"), cases(CASES) + cases(SHARED / "cases", "city-"))
def test_case(path, expected):
    if "error" in expected:
        with pytest.raises(evacflow.InputError):
            evacflow.check(evacflow.load(path))
        return
    scenario = evacflow.load(path)
    result = evacflow.solve(scenario)
    evacflow.verify(scenario, result)
    found = {key: getattr(result, key) for key in ("horizon", "to_sinks", "total", "optimal")}
    found["reversals"] = {row.link: row.capacity for row in result.reversals}
    found["bound"] = {"to_sinks": result.bound.to_sinks, "total": result.bound.total}
    found["storage"] = {
        row.element: row.amount for row in result.storage if row.element in expected.get("storage", ())
    }
    for key, value in expected.items():
        assert found[key] == pytest.approx(value, abs=0.01), key


SOLVE_ALL = """
import json, sys, evacflow, evacflow.jit
evacflow.jit._seconds_left = 1000
results = [evacflow.solve(evacflow.load(path)) for path in sys.argv[1:]]
print(json.dumps(["numba" in sys.modules, [list(result.timetable) for result in results]]))
"""


def test_small_cases_get_the_same_plans_without_the_compiler():
    names = ["link-zero-time-cycle", "link-static", "contraflow-both-ways-wanted", "bounded-quickest"]
    paths = [CASES / f"{name}.json" for name in names]
    command = [sys.executable, "-W", "error", "-c", SOLVE_ALL, *paths]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(ROOT)})
    compiled = [list(map(list, evacflow.solve(evacflow.load(path)).timetable)) for path in paths]
    assert json.loads(printed) == [False, compiled]
