"""The solver beside OR-Tools, and how it grows: `make bench`, or `python -m benchmarks.solver [PART...]`."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import evacflow
from benchmarks.cities import Maker, public, synthetic
from benchmarks.measuring import Cost, Row, apart, median_turn, report, timed
from evacflow.model.arrays import Floats
from evacflow.model.result import Result
from evacflow.model.scenario import Scenario

_cpu = partial(timed, clock=time.process_time)


def _solved(scenario: Scenario) -> tuple[Cost, Result]:
    from evacflow.solver.solve import warm_up

    warm_up()
    cost, result = _cpu(partial(evacflow.solve, scenario))
    evacflow.verify(scenario, result)
    return cost, result


def _amounts(result: Result) -> Floats:
    return np.array([result.to_sinks, *(row.amount for row in result.storage)])


def _ours(make: Maker) -> tuple[Cost, Floats, list[str]]:
    cost, result = _solved(make())
    return cost, _amounts(result), [row.element for row in result.storage]


def _theirs(make: Maker, ranked: list[str] | None) -> tuple[Cost, Floats, Floats | None]:
    """With `ranked` it is time-expanded, and also gives our amounts for the same steps."""
    from benchmarks import peers

    if ranked is None:
        return (*_cpu(partial(peers.static, make())), None)
    scenario = peers.in_steps(make(), ranked)
    return (*_cpu(partial(peers.time_expanded, scenario)), _amounts(evacflow.solve(scenario)))


def against_peers(folder: Path) -> Iterator[Row]:
    """Our warm solve, timetable included, beside OR-Tools, in CPU time. A disagreement ends the run."""
    yield "Case", "Peer", "Ours, s", "MB", "Peer, s", "MB", "Ratio"
    cases = [
        ("city-sketch", public("city-sketch", folder), True),
        ("city-sketch-bounded", public("city-sketch-bounded", folder), True),
        ("city-chicago", public("city-chicago", folder), False),
        ("city-sydney", public("city-sydney", folder), False),
    ]
    stand_ins = [
        ("synthetic, 3,000 links", partial(synthetic, 3000, shelters=10), True),
        ("synthetic, 3,000 links, 60 limits", partial(synthetic, 3000, shelters=40, bounded=True), True),
        ("synthetic, 40,000 links", partial(synthetic, 40_000), False),
    ]
    for name, make, expanded in cases if any(make for _, make, _ in cases) else stand_ins:
        if make:
            ours, theirs = median_turn(partial(_side_by_side, name, make, expanded=expanded))
            peer = "time-expanded" if expanded else "static"
            yield name, peer, *ours.cells(), *theirs.cells(), f"{theirs.seconds / ours.seconds:.3g}"


def _side_by_side(name: str, make: Maker, *, expanded: bool) -> tuple[Cost, Cost]:
    ours, amounts, ranked = apart(_ours, make)
    theirs, their_amounts, at_steps = apart(_theirs, make, ranked if expanded else None)
    if not np.allclose(their_amounts, amounts[:1] if at_steps is None else at_steps, 0, 1e-5):
        sys.exit(f"{name}: OR-Tools finds other amounts")
    return ours, theirs


def _whole_job(make: Maker) -> tuple[Cost, float, float]:
    from benchmarks.storing import seconds_to_store

    scenario = make()
    cost, result = _solved(scenario)
    verifying = _cpu(partial(evacflow.verify, scenario, result))[0].seconds
    return cost, verifying, seconds_to_store(scenario, result)


def _with_contraflow(make: Maker) -> tuple[float, float, float]:
    cost, result = _solved(replace(make(), contraflow=True))
    return cost.seconds, result.to_sinks / result.bound.to_sinks, result.total / result.bound.total


def whole_jobs(folder: Path) -> Iterator[Row]:
    """Solving beside verifying and storing, and beside the same with contraflow."""
    yield "Case", "Solve, s", "MB", "Verify, s", "Store, s", "Contraflow, s", "× solve", "Sinks", "Total"
    names = ["anaheim", "anaheim-quickest", "sketch", "sketch-bounded", "sketch-300-bounds"]
    names += ["chicago", "chicago-bounded", "sydney"]
    cases = {f"city-{name}": public(f"city-{name}", folder) for name in names}
    for name, make in (cases | {"synthetic, 40,000 links": partial(synthetic, 40_000)}).items():
        if make:
            cost, *steps = apart(_whole_job, make)
            turning, *shares = apart(_with_contraflow, make)
            times = [f"{seconds:.2g}" for seconds in (*steps, turning, turning / cost.seconds)]
            yield name, *cost.cells(), *times, *(f"{share:.1%}" for share in shares)


def growth(_: Path) -> Iterator[Row]:
    """Ten times the links, the horizon and the number of finite limits, on synthetic cities."""
    yield "Ten times the", "From", "s", "MB", "Then, s", "MB", "× time"
    steps: list[tuple[str, str, Callable[[int], Maker]]] = [
        ("links", "10,000, all storing", lambda k: partial(synthetic, 10_000 * k)),
        ("horizon", "3 h, 40,000 links", lambda k: partial(synthetic, 40_000, 10_800 * k)),
        ("limits", "30, 3,000 links", lambda k: partial(synthetic, 3000, shelters=20 * k, bounded=True)),
    ]
    for what, start, make in steps:
        small, large = (apart(_ours, make(factor))[0] for factor in (1, 10))
        yield what, start, *small.cells(), *large.cells(), f"{large.seconds / small.seconds:.1f}"


def _childrens_time() -> float:
    times = os.times()
    return times.children_user + times.children_system


def start_up(_: Path) -> Iterator[Row]:
    """Whole processes."""
    yield "Command", "CPU, s"
    command, examples = Path(sys.executable).with_name("evacflow"), Path(__file__).parents[1] / "examples"
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
        for arguments in (["--help"], ["solve", "harbour.json"], ["solve", "paths.json"]):
            run = partial(subprocess.check_output, [command, *arguments], cwd=examples, env=environment)
            run()
            yield f"evacflow {' '.join(arguments)}", f"{timed(run, _childrens_time)[0].seconds:.2f}"


PARTS = {"peers": against_peers, "jobs": whole_jobs, "growth": growth, "start": start_up}


if __name__ == "__main__":
    report(PARTS, __doc__)
