"""Routes that fit together: a static minimum-cost flow (Ford and Fulkerson, 1958), taken apart into trees.

Pricing finds one way past each full road in a round, and a region needs hundreds. A flow has them at once.
"""

from collections.abc import Iterator

import numpy as np

from evacflow.jit import jit
from evacflow.model.arrays import Floats, Indices, Ints
from evacflow.monitor import Monitor
from evacflow.solver.flow.graph import Arcs
from evacflow.solver.flow.network_simplex import least_circulation
from evacflow.solver.flow.over_time import Evacuation, TimedArcs
from evacflow.solver.orders.columns import ROOT, UNREACHED, Groups

_UNITS = 2**30
"""The flow needs whole rates. All who set out together are this many."""

_MARGIN = 1.04
"""Each source asks for this much more than its shortest route would need, since detours take longer."""

_SHORTFALL = ((0.03, 0.3), (0.05, 0.6), (0.1, 1), (0.82, 2))
"""Shares of its rate that a source may go without, and what that costs, in horizons. So all share a lack."""

_LEAST_SHARE = 0.03
"""A route that takes less of its group is not offered."""

_MOST_TREES = 200


def static_routes(
    problem: Evacuation, groups: Groups, value: Floats, ticks: int, monitor: Monitor
) -> Iterator[tuple[Indices, Ints]]:
    """Trees of routes for emptying `groups` evenly in `ticks`, each with the groups that it is for.

    `value` is by destination. Closures are not heeded. A group enters the flow at its foremost member.
    """
    arcs, nodes, first = problem.arcs, problem.nodes, groups.first[:-1]
    to_go, group = problem.to_go[groups.node], np.repeat(np.arange(len(first)), np.diff(groups.first))
    begins = problem.curves.begins[problem.curve[groups.source]]
    needed = _MARGIN * np.add.reduceat(groups.amount / np.maximum(ticks - begins - to_go, 1), first)
    start = groups.node[np.lexsort((to_go, group))[first]]
    rate, on_arc, kept = _least_cost_flow(problem, start, needed, value, ticks, monitor)
    sent = np.bincount(arcs.tail, on_arc, nodes) - np.bincount(arcs.head, on_arc, nodes) + kept
    left, least = sent[start].astype(np.int64), _LEAST_SHARE * rate
    tree = np.full(nodes, UNREACHED, np.int32)
    shortest = np.flatnonzero(problem.to_go[arcs.tail] == problem.to_go[arcs.head] + arcs.transit)
    tree[arcs.tail[shortest]], tree[problem.destinations] = shortest, ROOT
    for _ in range(_MOST_TREES):
        moved = np.zeros(len(least))
        _peel(arcs, np.flatnonzero(on_arc), start, on_arc, kept, kept.copy(), left, tree, moved)
        if not moved.any():
            return
        if len(served := np.flatnonzero(moved > least)):
            yield tree.copy(), served


def _least_cost_flow(
    problem: Evacuation, start: Ints, needed: Floats, value: Floats, ticks: int, monitor: Monitor
) -> tuple[Ints, Ints, Ints]:
    """The whole rate that each `start` asks for, that on each arc, and that which each node keeps."""
    arcs, count, safety = problem.arcs, len(problem.arcs.tail), problem.nodes
    rate, capacity, room = (
        np.minimum(each * (_UNITS / needed.sum()), 2 * _UNITS).astype(np.int64)
        for each in (needed, arcs.capacity, _MARGIN * problem.storage / ticks)
    )
    # Every arc costs something, which keeps cycles out of the flow. Each share that sets out saves its cost.
    network = Arcs(arcs.tail, arcs.head, capacity, 4 * arcs.transit + 1)
    network = network.joined(problem.destinations, safety, room, (4 * ticks * (1 - value)).astype(np.int64))
    for share, cost in _SHORTFALL:
        network = network.joined(
            safety, start, np.ceil(share * rate).astype(np.int64), -int(4 * ticks * cost)
        )
    rates, kept = least_circulation(network, safety + 1, safety, monitor), np.zeros(safety, np.int64)
    kept[problem.destinations] = rates[count : count + len(room)]
    return rate, rates[:count], kept


@jit
def _peel(
    arcs: TimedArcs,
    used: Ints,
    start: Ints,
    on_arc: Ints,
    kept: Ints,
    widest: Ints,
    left: Ints,
    tree: Indices,
    moved: Floats,
) -> None:
    """Give each node its fullest way on in `tree`, and take off the flow that follows it."""
    for node in range(len(kept)):
        if kept[node]:
            tree[node] = ROOT
    for arc in used:
        if on_arc[arc] > widest[arcs.tail[arc]]:
            widest[arcs.tail[arc]], tree[arcs.tail[arc]] = on_arc[arc], arc
    for group in range(len(start)):
        node, most = start[group], left[group]
        while most > 0 and tree[node] != ROOT:
            most = min(most, on_arc[tree[node]])
            node = int(arcs.head[tree[node]])
        most = min(most, kept[node])
        if most > 0:
            kept[node] -= most
            left[group] -= most
            moved[group] += most
            node = start[group]
            while tree[node] != ROOT:
                on_arc[tree[node]] -= most
                node = int(arcs.head[tree[node]])
