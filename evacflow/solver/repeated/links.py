"""Algorithms 1 and 2 on a link network, with the rates chosen by minimum-cost flows."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from evacflow.arrays import Ints
from evacflow.certificate import Certificate
from evacflow.monitor import Monitor
from evacflow.result import Result
from evacflow.solver.assemble import Solution, assemble
from evacflow.solver.bottlenecks import bottlenecks, cut_of
from evacflow.solver.cycles import without_cycles
from evacflow.solver.flow import FOREVER, Flow
from evacflow.solver.graph import Arcs, Graph
from evacflow.solver.instance import Instance
from evacflow.solver.lanes import Lanes, Split, reversals, whole
from evacflow.solver.problem import Problem
from evacflow.solver.repeated.check import refuse_broken_limits
from evacflow.solver.repeated.routes import Repetition, Route, beats
from evacflow.solver.rows import Rows, changes_of, rows_of
from evacflow.solver.ways import NO_WAY


class _Repeated(NamedTuple):
    """Routes, the ways that each takes, and the lanes that they have turned."""

    repetition: Repetition
    taken: list[list[int]]
    turned: Ints


def solve_repeated(instance: Instance, monitor: Monitor) -> Result:
    """The temporally repeated plan, with the bounds of the exact optimum. It is optimal if it meets them all."""
    problem = Problem.of(instance, monitor)
    ranked, ticks, lanes = problem.ranked, instance.ticks, Lanes(instance, problem.ways)
    found = _repeat(problem, lanes, turning=instance.scenario.contraflow)
    if instance.scenario.contraflow:
        plain = _repeat(problem, lanes, turning=False)
        if not beats(found.repetition.by_priority(ranked), plain.repetition.by_priority(ranked)):
            found = plain
    refuse_broken_limits(instance, found.repetition.amount)

    # Routes that share a way need not be on it at the same time, so fewer lanes may do than were set aside.
    rows = _rows(problem, found)
    allowed = Split(instance.link_capacity - found.turned, found.turned)
    used = lanes.grant(allowed, *lanes.own_first(allowed, whole(rows.peaks(len(problem.ways)))))[0]

    bound = problem.maximise(problem.ways.arcs, ticks)
    most = bound.gains[np.append(problem.graph.safety, ranked)]
    cuts = [cut_of(problem, level, labels, ticks) for level, labels in bound.cuts.items()]
    solution = Solution(
        amount=found.repetition.amount,
        distance=problem.distance,
        timetable=lanes.timetable(rows, used),
        certificate=Certificate(tuple(cuts)),
        bound_to_sinks=float(most[0]),
        bound_total=float(most.sum()),
        optimal=not beats(most, found.repetition.by_priority(ranked)),
        bottlenecks=(
            *bottlenecks(problem, cuts[0], ticks, "to_sinks"),
            *bottlenecks(problem, cuts[-1], ticks, "total"),
        ),
        reversals=reversals(instance, used.turned),
    )
    return replace(assemble(instance, solution), working=found.repetition.working(ranked))


def _repeat(problem: Problem, lanes: Lanes, *, turning: bool) -> _Repeated:
    """Maximise Σ (H − τ) ψ for the sinks, then for each shelter on the capacity that is still free."""
    instance, ways, arcs = problem.instance, problem.ways, problem.graph.arcs
    # In the static model every route takes no time, and its cost keeps it from wandering.
    ticks = FOREVER if instance.scenario.objective == "static" else instance.ticks
    cost, destinations = _way_costs(problem), np.append(problem.graph.safety, problem.ranked)
    free, turned = instance.link_capacity.copy(), np.zeros_like(instance.link_capacity)
    taken_so_far = np.zeros(len(arcs.tail), np.int64)
    routes, taken, waiting = [], [], destinations
    while len(waiting):
        problem.monitor.report("Choosing routes by priority", 1 - len(waiting) / len(destinations))
        allowed = Split(free, free * turning)
        left = Graph.of(instance, ways.split(*allowed)._replace(transit=cost), costs=True).arcs
        left.capacity[len(ways) :] -= taken_so_far[len(ways) :]
        flow = Flow.start(left, problem.graph.nodes, instance.sources, ticks, problem.monitor)
        # Free capacity only shrinks, so what is out of reach now stays so.
        waiting = waiting[flow.labels()[waiting] < ticks]
        if not len(waiting):
            break
        flow.lift(waiting[:1])
        rates = np.zeros(len(arcs.tail), np.int64)
        for chain, rate in _chains(problem, flow.rates(len(rates)), int(waiting[0])):
            route = _route(arcs, len(ways), chain, rate)
            if route.arrivals[-1] < instance.ticks:
                routes.append(route)
                taken.append([arc for arc in chain if arc < len(ways)])
                rates[chain] += rate
        used = lanes.grant(allowed, *lanes.own_first(allowed, rates[: len(ways)]))[0]
        free, turned, waiting = free - used.kept - used.turned, turned + used.turned, waiting[1:]
        taken_so_far += rates
    return _Repeated(Repetition(instance, routes), taken, turned)


def _way_costs(problem: Problem) -> Ints:
    """The transit time of each way's fastest lane, kept in the static model too."""
    ways, instance = problem.ways, problem.instance
    cost, twinned, usable = np.full(len(ways), FOREVER), ways.twin != NO_WAY, instance.link_capacity > 0
    np.minimum.at(cost, ways.own[usable], instance.link_cost[usable])
    np.minimum.at(cost, ways.twin[twinned], ways.twin_cost[twinned])
    return cost


def _chains(problem: Problem, rates: Ints, destination: int) -> Iterator[tuple[list[int], int]]:
    """A static flow as chains of arcs from a source to `destination`, each with its rate."""
    arcs, sources = problem.graph.arcs, set(problem.instance.sources.tolist())
    used = np.flatnonzero(rates).astype(np.int32)
    once = np.zeros(len(used), np.int64)
    rows = without_cycles(
        Rows(used, once, once + 1, rates[used].astype(np.float64)), arcs, problem.graph.nodes
    )
    left = dict(zip(rows.arc.tolist(), map(int, rows.rate), strict=True))
    entering: dict[int, list[int]] = defaultdict(list)
    for arc in left:
        entering[int(arcs.head[arc])].append(arc)
    while entering[destination]:
        chain = [entering[destination][-1]]
        while (node := int(arcs.tail[chain[-1]])) not in sources:
            chain.append(entering[node][-1])
        rate = min(left[arc] for arc in chain)
        for arc in chain:
            left[arc] -= rate
            if not left[arc]:
                entering[int(arcs.head[arc])].pop()
        yield chain[::-1], rate


def _route(arcs: Arcs, ways: int, chain: list[int], rate: int) -> Route:
    """The elements along `chain`: its source, and the head of each of its arcs that is a way."""
    times = accumulate(arcs.transit[chain].tolist())
    steps = [(int(arcs.head[arc]), time) for arc, time in zip(chain, times, strict=True) if arc < ways]
    elements, arrivals = zip((int(arcs.tail[chain[0]]), 0), *steps, strict=True)
    return Route(elements, arrivals, float(rate))


def _rows(problem: Problem, found: _Repeated) -> Rows:
    """What enters each way, and when."""
    repetition, changes = found.repetition, []
    for route, way in zip(repetition.routes, map(np.array, found.taken), strict=True):
        start = np.array(route.arrivals[1:]) - problem.ways.arcs.transit[way]
        changes.append(changes_of(way, start, np.full(len(way), route.rate)))
        changes.append(changes_of(way, start + repetition.departures(route), np.full(len(way), -route.rate)))
    return rows_of(changes, len(problem.ways))
