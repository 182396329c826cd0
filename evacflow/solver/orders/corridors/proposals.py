"""Where to turn lanes next: a cheap, wide augmenting path in the residual network of a static flow.

The path may take arcs that have room, and links that it turns. Turning costs the link's transit time, and
each new corridor costs much more. Carrying on an old one, at either end, is free.
"""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from evacflow.jit import inline, jit
from evacflow.model.arrays import Flags, Floats, Indices, Ints, Records
from evacflow.solver.flow import heap
from evacflow.solver.flow.minimum_cut import MaximumPreflow
from evacflow.solver.flow.over_time import NEVER, Incidence
from evacflow.solver.orders.corridors.static import StaticFlow, StaticModel
from evacflow.solver.orders.corridors.stretches import Stretch, Stretches, joined
from evacflow.solver.orders.roads import NO_LANES, RoadMaker, Roads
from evacflow.solver.tolerances import SUM

_OUTSIDE, _INSIDE, _LEADING_IN = range(3)
"""Where a path is: on roads as they are, in a corridor, or in one that must end where an old one begins."""

_TURNING = 4
"""How many times more a tick of turned road costs than a tick of driving."""

_HALVINGS = 7
"""The narrowest path that is looked for is what the worst district leaves behind, halved so often."""

_LABEL = np.dtype([("cost", np.int64), ("width", np.float64), ("before", np.int32), ("arc", np.int32)])
"""A state's path: its cost and width, the state before, and the arc from there (−1 between layers)."""


class _Layout(NamedTuple):
    """The auxiliary network's arcs, and how those of one road belong together."""

    tail: Indices
    head: Indices
    transit: Ints
    link: Ints
    """For each arc, its link, or `NO_LANES` in an element."""
    is_twin: Flags
    own: Ints
    """For each arc of turned lanes, the arc that they are taken from, or −1."""
    beside: Ints
    """For each arc of turned lanes, an arc of usual lanes with the same ends, or −1."""
    leaving: Incidence
    entering: Incidence


class _Request(NamedTuple):
    """What a path must be like. `opening` is the cost of a new corridor, and `NEVER` forbids one."""

    opening: int
    behind: Floats
    """For each node before the cut, the amount that is left behind in its district; else 0."""
    old_begins: Flags
    old_ends: Flags
    turning: Ints
    """For each link, what turning it costs."""
    shunned: Ints


class _Residual(NamedTuple):
    capacity: Floats
    flow: Floats
    excess: Floats
    most: Floats
    lanes: Ints


class Proposer:
    """Proposes corridors on the auxiliary `roads`."""

    def __init__(self, maker: RoadMaker, roads: Roads) -> None:
        problem, arcs = roads.problem, roads.problem.arcs
        self._maker, self._links, self._nodes = maker, maker.instance.scenario.network.links, problem.nodes
        on_link, arc_of = roads.lanes != NO_LANES, np.full(2 * len(self._links), -1)
        arc_of[roads.lanes[on_link]] = np.flatnonzero(on_link)
        is_twin, link = on_link & (roads.lanes % 2 == 1), roads.lanes // 2
        pairs, pair = np.unique(arcs.tail.astype(np.int64) * problem.nodes + arcs.head, return_inverse=True)
        usual = np.full(len(pairs), -1)
        usual[pair[on_link & ~is_twin]] = np.flatnonzero(on_link & ~is_twin)
        self._layout = _Layout(
            arcs.tail,
            arcs.head,
            arcs.transit,
            link,
            is_twin,
            arc_of[2 * link],
            usual[pair],
            Incidence.of(arcs.tail, problem.nodes),
            problem.entering,
        )
        self._turning = np.zeros(len(self._links), np.int64)
        self._turning[link[is_twin]] = np.minimum(_TURNING * arcs.transit[is_twin] + 1, NEVER // 2**20)
        to_go = problem.to_go[problem.sources]
        self._opening = 2 * _TURNING * (1 + int(to_go[to_go < NEVER].max(initial=0)))
        self._queue = np.empty(8 * len(link) + 3 * problem.nodes + 1, heap.ENTRY)
        self._labels, self._path = np.zeros(3 * problem.nodes, _LABEL), np.empty(3 * problem.nodes, np.int64)

    def extensions(
        self, stretches: Stretches, model: StaticModel, flow: StaticFlow, shunned: Ints, *, may_open: bool
    ) -> list[Stretches]:
        """`stretches` with what it takes to lead more out of the districts that are left short.

        There is one for each width that needs another path, the widest first. `shunned` counts, for each
        link, how much rather it is left alone.
        """
        links, leave, labels = self._links, self._maker.graph.leave, self._labels
        behind, (begins, ends) = np.zeros(self._nodes), np.zeros((2, self._nodes), np.bool_)
        _districts(self._layout, flow.preflow, flow.capacity, behind, self._path)
        for each in stretches:
            begins[links.head[each.links[0]]] = ends[leave[links.tail[each.links[-1]]]] = True
        request = _Request(self._opening if may_open else NEVER, behind, begins, ends, self._turning, shunned)
        given = _Residual(flow.capacity, flow.preflow.flow, flow.preflow.excess, model.most, flow.lanes)
        found, widest = [], float(behind.max())
        width = widest / 2**_HALVINGS
        while 0 < width <= widest:
            state = _search(self._layout, request, width, given, labels, self._queue)
            if state < 0:
                break
            if pieces := self._pieces(state):
                found.append(joined(stretches, pieces, links))
            # The same path would be found for any width that it has.
            while width <= labels[state]["width"]:
                width *= 2
        return found[::-1]

    def _pieces(self, state: int) -> list[Stretch]:
        """The unbroken runs of links that the path to `state` turns."""
        steps = self._path[: _turned_on(self._layout, self._labels, state, self._path)][::-1].tolist()
        runs = [list(run) for turns, run in groupby(steps, lambda link: link != NO_LANES) if turns]
        turned = [link for run in runs for link in run]
        if len(set(turned)) < len(turned):
            return []
        return [Stretch(tuple(run), int(self._maker.most_turned[run].max())) for run in runs]


@jit
def _search(
    layout: _Layout, request: _Request, width: float, given: _Residual, labels: Records, queue: Records
) -> int:
    """Dijkstra's algorithm over the states layer × nodes + node. Returns the one at a destination, or −1."""
    capacity, flow, excess, most, lanes = given
    nodes, size, leads_in = len(excess), 0, False
    for state in range(len(labels)):
        labels[state]["cost"] = NEVER
    for node in range(nodes):
        leads_in |= request.old_begins[node]
        if request.behind[node] >= width:
            size = _offer(-1, -1, node, 0, request.behind[node], labels, queue, size)
    while size:
        key, state = queue[0]["key"], queue[0]["node"]
        size, label = heap.drop_least(queue, size), labels[state]
        if key != label["cost"]:
            continue
        layer, wide = int(state >= nodes) + int(state >= 2 * nodes), label["width"]
        node = state - layer * nodes
        if layer == _OUTSIDE:
            if excess[node] <= -width:
                label["width"] = min(wide, -excess[node])
                return int(state)
            opening = 0 if request.old_ends[node] else request.opening
            size = _offer(state, -1, _INSIDE * nodes + node, key + opening, wide, labels, queue, size)
            if leads_in:
                size = _offer(state, -1, _LEADING_IN * nodes + node, key, wide, labels, queue, size)
            for at in range(layout.entering.first[node], layout.entering.first[node + 1]):
                arc = layout.entering.arc[at]
                if flow[arc] >= width:
                    size = _offer(
                        state, arc, layout.tail[arc], key, min(wide, flow[arc]), labels, queue, size
                    )
        elif layer == _INSIDE or request.old_begins[node]:
            size = _offer(state, -1, node, key, wide, labels, queue, size)
        for at in range(layout.leaving.first[node], layout.leaving.first[node + 1]):
            arc = layout.leaving.arc[at]
            room, price, link = capacity[arc] - flow[arc], layout.transit[arc], layout.link[arc]
            if layer != _OUTSIDE and link != NO_LANES:
                own, beside = layout.own[arc], layout.beside[arc]
                if not layout.is_twin[arc] or lanes[link] or not most[arc]:
                    continue
                inward, outward = flow[own] if own >= 0 else 0.0, flow[beside] if beside >= 0 else 0.0
                if beside >= 0 and lanes[layout.link[beside]]:
                    continue
                room = most[arc] + inward + (capacity[beside] - outward if beside >= 0 else 0.0)
                price = request.turning[link] * (1 + request.shunned[link])
                price *= 1 if inward - outward <= width else 16
            if room >= width:
                there = layer * nodes + layout.head[arc]
                size = _offer(state, arc, there, key + price, min(wide, room), labels, queue, size)
    return -1


@inline
def _offer(
    here: int, arc: int, there: int, key: int, width: float, labels: Records, queue: Records, size: int
) -> int:
    label = labels[there]
    if key >= label["cost"]:
        return size
    label["cost"], label["width"], label["before"], label["arc"] = key, width, here, arc
    return heap.push(queue, size, key, there)


@jit
def _turned_on(layout: _Layout, labels: Records, state: int, path: Ints) -> int:
    """Fill in, from `state` back, the links that are turned, with `NO_LANES` for each gap. Says how many."""
    count = 0
    while state >= 0:
        arc = labels[state]["arc"]
        if arc >= 0 and layout.link[arc] != NO_LANES:
            link = layout.link[arc] if 3 * state >= len(labels) else NO_LANES
            if link != NO_LANES or (count and path[count - 1] != NO_LANES):
                path[count] = link
                count += 1
        state = int(labels[state]["before"])
    return count


@jit
def _districts(
    layout: _Layout, preflow: MaximumPreflow, capacity: Floats, behind: Floats, queue: Ints
) -> None:
    """Give each node the excess that can reach it. Where districts meet, the first one counts."""
    flow, excess, sink_side = preflow
    for origin in np.argsort(-excess):
        if excess[origin] <= 0:
            break
        if behind[origin]:
            continue
        queue[0], behind[origin], served, queued, amount = origin, 1, 0, 1, 0.0
        while served < queued:
            node, served = queue[served], served + 1
            amount += max(excess[node], 0)
            for forward in range(2):
                at_node = layout.leaving if forward else layout.entering
                for at in range(at_node.first[node], at_node.first[node + 1]):
                    arc = at_node.arc[at]
                    other = layout.head[arc] if forward else layout.tail[arc]
                    room = capacity[arc] - flow[arc] if forward else flow[arc]
                    # Rounding leaves a full arc a trace of room, which must not lead across the cut.
                    if not behind[other] and not sink_side[other] and room > SUM * capacity[arc]:
                        behind[other], queue[queued] = 1, other
                        queued += 1
        for at in range(queued):
            behind[queue[at]] = amount
