"""Method "orders" beside its bound and beside OR-Tools: `python -m benchmarks.orders [PART...]`.

Times are CPU seconds of the whole search, plan and bound, with the kernels compiled. Each plan is verified.
"""

import statistics
import sys
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import evacflow
from benchmarks.cities import Maker, populated, public
from benchmarks.measuring import Cost, Row, apart, median_turn, report, timed
from evacflow.model.result import Result
from evacflow.model.scenario import Scenario

CLEARANCES = ["denver", "monaco", "lima", "edinburgh-single", "monaco-shelters", "lima-curve"]
REGIONS = ["sketch", "chicago", "sydney"]
FRONTS = ["denver-front", "monaco-front", "lima-front-curve", "edinburgh-front-curve"]


class Planned(NamedTuple):
    """A plan and its bound are seconds for a clearance time, and else people."""

    cost: Cost
    plan: float
    bound: float
    sources: int
    with_one_order: float
    corridors: int

    def cells(self) -> Row:
        """As a table shows them."""
        return f"{self.plan:,.0f}", f"{self.bound:,.0f}", f"{self.plan / self.bound:.3f}", *self.cost.cells()


def _planned(make: Maker, changes: dict[str, object] | None = None) -> Planned:
    from evacflow.solver.solve import warm_up_orders

    warm_up_orders()
    scenario = replace(make(), method="orders", **changes or {})  # type: ignore[arg-type]
    cost, result = timed(partial(evacflow.solve, scenario), time.process_time)
    evacflow.verify(scenario, result)
    orders = Counter(Counter(order.source for order in result.orders).values())
    single = orders[1] / orders.total()
    return Planned(cost, *_plan_and_bound(result), len(scenario.sources), single, len(result.corridors))


def _plan_and_bound(result: Result) -> tuple[float, float]:
    if result.horizon and result.bound.horizon:
        return result.horizon, result.bound.horizon
    return result.total, result.bound.total


def _cases(names: list[str], folder: Path) -> Iterator[tuple[str, Maker]]:
    return (
        (name, make) for name in names if (make := public(f"plan-{name}", folder) or public(name, folder))
    )


def plans(folder: Path) -> Iterator[Row]:
    """Each plan beside its bound: the clearance time, or under a front the people placed."""
    yield "Case", "Sources", "With one order", "Plan", "Bound", "Ratio", "CPU, s", "MB"
    for name, make in _cases([*CLEARANCES, *REGIONS, "padang", *FRONTS], folder):
        planned = apart(_planned, make)
        yield name, f"{planned.sources:,}", f"{planned.with_one_order:.0%}", *planned.cells()


def _peer(make: Maker, seconds: int, step: int) -> tuple[Cost, float]:
    from benchmarks.peers import maximum_flow

    scenario = make()
    cost, placed = timed(partial(maximum_flow, scenario, seconds, step), time.process_time)
    return cost, placed / sum(source.population or 0 for source in scenario.sources)


def _beside_peer(make: Maker, step: int) -> tuple[Cost, Cost]:
    ours = apart(_planned, make)
    theirs, share = apart(_peer, make, int(ours.bound), step)
    if share < 0.99:
        sys.exit(f"OR-Tools places only {share:.1%} in the bound's time, so it solves another problem")
    return ours.cost, theirs


def against_peer(folder: Path) -> Iterator[Row]:
    """The whole search beside one maximum flow by OR-Tools, on the network expanded to the bound's time."""
    yield "Case", "Ours, s", "MB", "Step, s", "Peer, s", "MB", "Ours ÷ peer"
    for name, make in _cases(["monaco", "lima", "sydney"], folder):
        step = 60 if name in REGIONS else 10
        ours, theirs = median_turn(partial(_beside_peer, make, step))
        yield name, *ours.cells(), step, *theirs.cells(), f"{ours.seconds / theirs.seconds:.2f}"


def growth(_: Path) -> Iterator[Row]:
    """Ten times the sources, with the same people, in a synthetic city."""
    yield "Links", "Sources", "Plan", "Bound", "Ratio", "CPU, s", "MB", "× the row above"
    for links, fewest in ((10_000, 200), (410_000, 10_000)):
        few, many = (apart(_planned, partial(populated, links, count)) for count in (fewest, 10 * fewest))
        yield f"{links:,}", f"{few.sources:,}", *few.cells(), ""
        yield f"{links:,}", f"{many.sources:,}", *many.cells(), f"{many.cost.seconds / few.cost.seconds:.1f}"


def _times_plain(make: Maker) -> list[float]:
    """The quartiles of a plan's cost over that of the same without contraflow.

    Each takes about a second or less, in which a shared machine can change its speed. So they alternate.
    """
    turned = replace(make(), method="orders")
    plain = replace(turned, contraflow=False)

    def seconds(scenario: Scenario) -> float:
        began = time.process_time()
        evacflow.solve(scenario)
        return time.process_time() - began

    _warm_up, *ratios = (seconds(turned) / seconds(plain) for _ in range(16))
    return statistics.quantiles(ratios)


def corridors(folder: Path) -> Iterator[Row]:
    """Plans with corridors beside the same without. The bound reverses every road that may be."""
    yield "Case", "Without", "Corridors", "Plan", "Bound", "Ratio", "CPU, s", "MB", "× without", "Quartiles"
    for name, make in _cases([f"{town}-corridors" for town in ("monaco", "lima", "edinburgh")], folder):
        plain, turned = apart(_planned, make, {"contraflow": False}), apart(_planned, make)
        low, median, high = apart(_times_plain, make)
        costs = f"{median:.1f}", f"{low:.1f} to {high:.1f}"
        yield name, f"{plain.plan:,.0f}", turned.corridors, *turned.cells(), *costs


if __name__ == "__main__":
    report({"plans": plans, "peer": against_peer, "growth": growth, "corridors": corridors}, __doc__)
