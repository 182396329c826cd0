"""Reversals that can be set up at time zero.

The auxiliary network's plan may drive a road one way early and the other way late. Each road whose two
directions want more lanes than it has is given a fixed split, and the problem is solved again.
"""

from typing import NamedTuple

import numpy as np

from evacflow.arrays import Floats, Ints
from evacflow.errors import InputError
from evacflow.solver.graph import Arcs
from evacflow.solver.lanes import Lanes, Split, whole
from evacflow.solver.lexicographic import Optimum
from evacflow.solver.placement import placing_ways
from evacflow.solver.problem import Problem


class Plan(NamedTuple):
    """The best plan for some split, with its ticks and the lanes that it uses."""

    ticks: int
    optimum: Optimum
    used: Split


def best_reversal(problem: Problem, lanes: Lanes, bound: Optimum, ticks: int) -> Plan:
    """A plan that is no worse than turning nothing, from `bound`, the auxiliary network's at `ticks`."""
    capacity = problem.instance.link_capacity
    plan = _settle(problem, lanes, bound, ticks, None)
    if not plan.used.turned.any() and plan.optimum is bound:
        return plan
    unturned = Split(capacity, np.zeros_like(capacity))
    arcs = problem.ways.split(*unturned)
    if _clearly_beats(problem, plan, arcs):
        return plan
    if problem.instance.scenario.objective == "quickest":
        ticks = problem.clearance(arcs, ticks).ticks
    optimum = problem.maximise(arcs, ticks)
    if (ticks, 0) > (plan.ticks, compare(problem, optimum, plan.optimum)):
        return plan
    return Plan(
        ticks, optimum, lanes.grant(unturned, *lanes.own_first(unturned, _peaks(problem, optimum)))[0]
    )


def compare(problem: Problem, first: Optimum, second: Optimum) -> int:
    """1, 0 or −1, as `first` is better than `second` by priority, the same, or worse."""
    destinations = np.append(problem.graph.safety, problem.ranked)
    ours, theirs = first.gains[destinations], second.gains[destinations]
    differ = np.flatnonzero(np.abs(ours - theirs) > _noise(problem, theirs.sum()))
    return int(np.sign(ours - theirs)[differ[0]]) if len(differ) else 0


def _noise(problem: Problem, amount: float) -> float:
    return min(0.25, float(1e-8 * problem.instance.amounts(np.ones(1))[0] + 1e-12 * amount))


def _clearly_beats(problem: Problem, plan: Plan, unturned: Arcs) -> bool:
    """A test that spares most scenarios a whole solve without reversals."""
    if problem.instance.scenario.objective == "quickest":
        try:
            placing_ways(problem.instance, unturned, problem.monitor)
        except InputError:
            return True
        if problem.clearance(unturned, plan.ticks).ticks > plan.ticks:
            return True
        return False
    to_sinks = plan.optimum.gains[problem.graph.safety]
    return bool(to_sinks > problem.to_sinks(unturned, plan.ticks) + _noise(problem, to_sinks))


def _settle(problem: Problem, lanes: Lanes, optimum: Optimum, ticks: int, shelters: int | None) -> Plan:
    """Fix the splits of contested roads and solve again, until no road is contested."""
    ways, capacity = problem.ways, problem.instance.link_capacity
    quickest = problem.instance.scenario.objective == "quickest" and shelters is None
    allowed, reserve = Split(capacity, capacity), None
    while True:
        peaks = _peaks(problem, optimum)
        used, held = lanes.grant(allowed, *lanes.own_first(allowed, peaks))
        contested = np.isin(ways.road, ways.road[held < peaks])
        if not contested.any():
            return Plan(ticks, optimum, used)
        if reserve is None:
            reserve = np.zeros_like(peaks) if shelters == 0 else _reserve(problem, lanes, ticks)
        volume = optimum.rows.volumes(len(problem.graph.arcs.tail))[: len(ways)]
        busiest = np.flatnonzero(contested)[np.argsort(-volume[contested], kind="stable")]
        turned = lanes.grant(allowed, *lanes.own_first(allowed, reserve), (busiest, peaks[busiest]))[0].turned
        fixed = contested[ways.own]
        allowed = Split(
            np.where(fixed, capacity - turned, allowed.kept), np.where(fixed, turned, allowed.turned)
        )
        arcs = ways.split(*allowed)
        if quickest:
            ticks = problem.clearance(arcs, ticks).ticks
        optimum = problem.maximise(arcs, ticks, shelters)


def _reserve(problem: Problem, lanes: Lanes, ticks: int) -> Ints:
    """The capacity that each way keeps however busy the other direction is."""
    instance, ways = problem.instance, problem.ways
    if instance.scenario.objective == "quickest":
        return placing_ways(instance, ways.arcs, problem.monitor).astype(np.int64)
    if np.isfinite(instance.limit[instance.sources]).any():
        sinks_alone = problem.maximise(ways.arcs, ticks, 0)
        return _peaks(problem, _settle(problem, lanes, sinks_alone, ticks, 0).optimum)
    # Repeating the sinks' static flow gives them their bound, and it needs no road in both directions.
    flow = problem.start(ways.arcs, ticks)
    flow.lift([problem.graph.safety])
    return _one_way(problem, flow.rates(len(problem.graph.arcs.tail))[: len(ways)])


def _one_way(problem: Problem, rates: Ints) -> Ints:
    """Static `rates`, less what goes there and back on one road. Only instant ways can carry such flow."""
    ways = problem.ways
    instant, upward = ways.arcs.transit == 0, ways.arcs.tail < ways.arcs.head
    up, down = (np.bincount(ways.road, rates * instant * side) for side in (upward, ~upward))
    return rates - np.minimum(up, down).astype(np.int64)[ways.road] * instant


def _peaks(problem: Problem, optimum: Optimum) -> Ints:
    peaks: Floats = optimum.rows.peaks(len(problem.graph.arcs.tail))[: len(problem.ways)]
    return whole(peaks)
