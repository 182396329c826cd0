"""A static minimum cut, by the first phase of highest-label push-relabel (Goldberg and Tarjan, 1988).

It has the two usual heuristics, global relabelling and gaps (Cherkassky and Goldberg, 1997). Capacities are
floats: a push empties an arc or a node exactly, so rounding can only choose between cuts that nearly tie.
"""

from typing import NamedTuple

import numpy as np

from evacflow.jit import inline, jit
from evacflow.model.arrays import Flags, Floats, Indices, Records
from evacflow.monitor import Monitor

_NODE = np.dtype(
    [
        ("excess", np.float64),  # Negative where the node can still deliver to the sink.
        ("height", np.int32),
        ("first", np.int32),  # Its arcs are first..last − 1, and those before `current` are of no use now.
        ("current", np.int32),
        ("last", np.int32),
        ("next_active", np.int32),
        ("next", np.int32),  # All nodes of one height are a doubly linked list, for gaps.
        ("previous", np.int32),
    ],
    align=True,
)
_ARC = np.dtype([("residual", np.float64), ("head", np.int32), ("opposite", np.int32)])

_WORK_PER_CALL = 20_000_000
"""Arcs looked at in about a tenth of a second, after which a stop is noticed."""


class _Preflow(NamedTuple):
    nodes: Records
    arcs: Records
    active: Indices
    """For each height, the first node with an excess, or −1."""
    level: Indices
    """For each height, the first of all its nodes, or −1."""
    queue: Indices


class MaximumPreflow(NamedTuple):
    """As much as can be has reached the sink. The rest is left as `excess` somewhere before the cut."""

    flow: Floats
    excess: Floats
    """For each node; negative where it could still take that much."""
    sink_side: Flags
    """The smallest sink side of a minimum cut."""


def maximum_preflow(
    tail: Indices,
    head: Indices,
    capacity: Floats,
    supply: Floats,
    monitor: Monitor,
    like: Floats | None = None,
) -> MaximumPreflow:
    """`supply` is what each node can send, or take if negative. `like` is a flow to start from.

    Where that flow no longer fits, a node may send more than it gets, and so can take as much. The cut and
    the excess before it are right all the same (Kohli and Torr, 2005).
    """
    count = len(supply)
    nodes, backward = np.zeros(count, _NODE), np.empty(len(tail), np.int32)
    nodes["excess"] = supply
    heights = (np.empty(count + 1, np.int32) for _ in range(3))
    preflow = _Preflow(nodes, np.empty(2 * len(tail), _ARC), *heights)
    _link_up(preflow, tail, head, capacity, np.zeros(0) if like is None else like, backward)
    while not _push(preflow, max(_WORK_PER_CALL, 20 * len(tail))):
        monitor.check()
    return MaximumPreflow(preflow.arcs["residual"][backward], nodes["excess"].copy(), nodes["height"] < count)


@jit
def _link_up(
    preflow: _Preflow, tail: Indices, head: Indices, capacity: Floats, like: Floats, backward: Indices
) -> None:
    nodes, arcs = preflow.nodes, preflow.arcs
    for at in range(len(tail)):
        nodes[tail[at]]["last"] += 1
        nodes[head[at]]["last"] += 1
    first = 0
    for at in range(len(nodes)):
        node, degree = nodes[at], nodes[at]["last"]
        node["first"] = node["last"] = first
        first += degree
    for at in range(len(tail)):
        there, back = nodes[tail[at]]["last"], nodes[head[at]]["last"]
        nodes[tail[at]]["last"] += 1
        nodes[head[at]]["last"] += 1
        arcs[there]["residual"], arcs[there]["head"], arcs[there]["opposite"] = capacity[at], head[at], back
        arcs[back]["residual"], arcs[back]["head"], arcs[back]["opposite"] = 0, tail[at], there
        backward[at] = back
        if len(like):
            flow = min(like[at], capacity[at])
            arcs[there]["residual"], arcs[back]["residual"] = capacity[at] - flow, flow
            nodes[tail[at]]["excess"] -= flow
            nodes[head[at]]["excess"] += flow


@jit
def _push(preflow: _Preflow, most_work: int) -> bool:
    """Discharge nodes until no excess can reach the sink, and say so; or pause after `most_work`."""
    nodes, active = preflow.nodes, preflow.active
    period = 16 * len(nodes) + len(preflow.arcs) // 2
    while most_work > 0:
        highest = _relabel_all(preflow)
        top, work = highest, 0
        while highest >= 0 and work <= period:
            here = active[highest]
            if here < 0:
                highest -= 1
                continue
            active[highest] = nodes[here]["next_active"]
            highest, top, more = _discharge(preflow, here, top)
            work += more
        if not work:
            return True
        most_work -= work + period
    return False


@inline
def _discharge(preflow: _Preflow, here: int, top: int) -> tuple[int, int, int]:
    """Push on all of a node's excess. Returns the highest active height, the highest of all, and the work."""
    nodes, arcs, level = preflow.nodes, preflow.arcs, preflow.level
    node, out, work = nodes[here], len(nodes), 1
    while True:
        height = node["height"]
        for at in range(node["current"], node["last"]):
            arc = arcs[at]
            if arc["residual"] > 0 and nodes[arc["head"]]["height"] == height - 1:
                other, sent = nodes[arc["head"]], min(node["excess"], arc["residual"])
                arc["residual"] -= sent
                arcs[arc["opposite"]]["residual"] += sent
                if other["excess"] <= 0 < other["excess"] + sent:
                    other["next_active"], preflow.active[height - 1] = preflow.active[height - 1], arc["head"]
                other["excess"] += sent
                node["excess"] -= sent
                if node["excess"] <= 0:
                    node["current"] = at
                    return height, top, work
        work += 12 + node["last"] - node["first"]
        if level[height] == here and node["next"] < 0:
            for above in range(height, top + 1):
                while level[above] >= 0:
                    nodes[level[above]]["height"], level[above] = out, nodes[level[above]]["next"]
            return height - 1, height - 1, work
        _leave_level(preflow, here)
        lowest = out
        for at in range(node["first"], node["last"]):
            if arcs[at]["residual"] > 0 and nodes[arcs[at]["head"]]["height"] + 1 < lowest:
                lowest, node["current"] = nodes[arcs[at]["head"]]["height"] + 1, at
        node["height"] = lowest
        if lowest == out:
            return height, top, work
        _join_level(preflow, here)
        top = max(top, lowest)


@inline
def _relabel_all(preflow: _Preflow) -> int:
    """Make each height the distance to the sink, by breadth-first search. Returns the greatest."""
    nodes, arcs, queue = preflow.nodes, preflow.arcs, preflow.queue
    out, queued, served, height = len(nodes), 0, 0, -1
    for at in range(out):
        preflow.active[at] = preflow.level[at] = -1
        nodes[at]["height"] = 0 if nodes[at]["excess"] < 0 else out
        queue[queued] = at
        queued += nodes[at]["excess"] < 0
    while served < queued:
        here = queue[served]
        node, served = nodes[here], served + 1
        height, node["current"] = node["height"], node["first"]
        _join_level(preflow, here)
        if node["excess"] > 0:
            node["next_active"], preflow.active[height] = preflow.active[height], here
        for at in range(node["first"], node["last"]):
            other = nodes[arcs[at]["head"]]
            if other["height"] == out and arcs[arcs[at]["opposite"]]["residual"] > 0:
                other["height"], queue[queued] = height + 1, arcs[at]["head"]
                queued += 1
    return int(height)


@inline
def _join_level(preflow: _Preflow, here: int) -> None:
    node = preflow.nodes[here]
    node["next"], node["previous"] = preflow.level[node["height"]], -1
    if node["next"] >= 0:
        preflow.nodes[node["next"]]["previous"] = here
    preflow.level[node["height"]] = here


@inline
def _leave_level(preflow: _Preflow, here: int) -> None:
    node = preflow.nodes[here]
    if node["next"] >= 0:
        preflow.nodes[node["next"]]["previous"] = node["previous"]
    if node["previous"] >= 0:
        preflow.nodes[node["previous"]]["next"] = node["next"]
    else:
        preflow.level[node["height"]] = node["next"]
