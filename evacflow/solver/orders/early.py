"""Moving orders earlier, into capacity that the program left unused.

The program asks only that people are placed by the horizon, so a district with roads to spare may trickle
until then. Here time is cut into many even stages, and each order in turn takes the window that ends first.
"""

import numpy as np

from evacflow.jit import inline, jit
from evacflow.model.arrays import Floats, Indices, Ints, Records
from evacflow.monitor import Monitor
from evacflow.solver.flow.curves import Curves, share_at
from evacflow.solver.flow.over_time import NEVER, Evacuation, TimedArcs
from evacflow.solver.orders.columns import ROOT, Groups, Plan, Stages, left_by
from evacflow.solver.tolerances import SUM

_STAGES = 96
_BATCH = 200
"""How many orders are moved before a stop is noticed."""

_USE = np.dtype([("arc", np.int64), ("amount", np.float64), ("soonest", np.int64), ("latest", np.int64)])
"""The amount of a group that takes an arc, and the least and most θ that they add to their departure."""


def earlier(problem: Evacuation, plan: Plan, limit: int, fill: float, monitor: Monitor) -> Plan:
    """`plan` with each order as early as it can be without filling an arc past the share `fill`."""
    if not len(plan.shares):
        return plan
    columns, shares = _in_pieces(problem.curves, plan, limit)
    width, stages = -(-plan.ticks // _STAGES), Stages.of(problem, np.zeros(0, np.int64))
    load = np.zeros((len(problem.arcs.tail), -(-plan.ticks // width)))
    uses, place = np.empty(len(load), _USE), np.full(len(load), -1)
    first = np.searchsorted(columns["group"], np.arange(len(plan.groups.total) + 1))
    for sweep in range(3):
        turns = np.lexsort((columns["end"] + columns["transit"], columns["start"]))
        for at in range(0, len(turns), _BATCH):
            monitor.report("Moving departures earlier", (sweep + at / len(turns)) / 3)
            _sweep(
                turns[at : at + _BATCH],
                sweep > 0,
                columns,
                shares,
                first,
                plan.trees,
                plan.groups,
                problem.curves,
                problem.arcs,
                stages.offset,
                width,
                fill,
                load,
                uses,
                place,
            )
    return _joined(plan._replace(columns=columns, shares=shares))


def _in_pieces(curves: Curves, plan: Plan, limit: int) -> tuple[Records, Floats]:
    """The orders, with the largest of each group that has a curve cut in pieces, which can follow it."""
    columns, shares, group = plan.columns, plan.shares, plan.columns["group"]
    spare = limit - np.bincount(group)[group]
    largest = np.zeros(len(shares), np.bool_)
    by_size = np.lexsort((-shares, group))
    largest[by_size[np.diff(group[by_size], prepend=-1) > 0]] = True
    bends = np.diff(curves.first)[plan.groups.curve[group]] > 2
    pieces = np.where(
        largest & bends & (columns["end"] - columns["start"] >= 10), np.clip(spare + 1, 1, 3), 1
    )
    # The cuts are where clearance times are read: at half and at nine tenths.
    cuts = np.array([[0, 1, 1, 1], [0, 0.9, 1, 1], [0, 0.5, 0.9, 1]])
    whole = np.repeat(np.arange(len(shares)), pieces)
    piece, parts = np.arange(len(whole)) - np.searchsorted(whole, whole), columns[whole]
    start, length = parts["start"].copy(), parts["end"] - parts["start"]
    for key, at in (("start", piece), ("end", piece + 1)):
        parts[key] = start + np.rint(cuts[pieces[whole] - 1, at] * length)
    return parts, shares[whole] * ((parts["end"] - parts["start"]) / length)


def _joined(plan: Plan) -> Plan:
    """`plan` by group and start, with each piece that only carries on the one before joined to it."""
    order = np.lexsort((plan.columns["start"], plan.columns["group"]))
    columns, shares = plan.columns[order], plan.shares[order]
    rate, one, other = shares / (columns["end"] - columns["start"]), columns[:-1], columns[1:]
    follows = (
        (one["group"] == other["group"]) & (one["tree"] == other["tree"]) & (one["end"] == other["start"])
    )
    first = np.flatnonzero(np.append(True, ~follows | (np.abs(np.diff(rate)) > SUM * rate[1:])))
    joined = columns[first]
    joined["end"] = np.maximum.reduceat(columns["end"], first)
    return plan._replace(columns=joined, shares=np.add.reduceat(shares, first))


@jit
def _sweep(
    turns: Ints,
    moving: bool,
    columns: Records,
    shares: Floats,
    first: Ints,
    trees: Indices,
    groups: Groups,
    curves: Curves,
    arcs: TimedArcs,
    offset: Ints,
    width: int,
    fill: float,
    load: Floats,
    uses: Records,
    place: Ints,
) -> None:
    """Put these orders on the `load`; or, if `moving`, take each off and put it back as early as fits."""
    free = np.empty(load.shape[1] + 1)
    for at in turns:
        column, share = columns[at], shares[at]
        used = uses[: _trace(column["group"], trees[column["tree"]], groups, arcs, offset, uses, place)]
        start, end = column["start"], column["end"]
        if moving:
            _add(used, -share, start, end, width, load)
            # Departures from k × width − lag on are in stage k at the order's last arc.
            lag = column["transit"]
            stages = min((end + lag - 1) // width + 1, len(free))
            _free_rates(used, arcs, lag, width, fill, load, free[:stages])
            own = np.arange(first[column["group"]], first[column["group"] + 1])
            shares[at], curve = 0, groups.curve[column["group"]]
            for last in range(lag // width, stages):
                until = min((last + 1) * width - lag, end)
                if until - width < curves.time[curves.first[curve + 1] - 1] < until:
                    until = curves.time[curves.first[curve + 1] - 1]
                ready = _first_start(columns, shares, own, share, curves, curve, until)
                begin, rate, stage = NEVER, np.inf, last
                while stage >= 0 and (stage + 1) * width - lag > ready and share <= rate * (until - ready):
                    rate, sooner = min(rate, free[stage]), max(stage * width - lag, ready)
                    begin = sooner if sooner < until and share <= rate * (until - sooner) else begin
                    stage -= 1
                if begin + until < start + end:
                    start, end = begin, until
                    break
            shares[at], column["start"], column["end"] = share, start, end
        _add(used, share, start, end, width, load)


@inline
def _trace(
    group: int, tree: Indices, groups: Groups, arcs: TimedArcs, offset: Ints, uses: Records, place: Ints
) -> int:
    """Fill `uses` with the arcs of a group's routes, and return how many there are."""
    count = 0
    for member in range(groups.first[group], groups.first[group + 1]):
        node, time = groups.node[member], 0
        while tree[node] != ROOT:
            arc = np.int64(tree[node])
            if place[arc] < 0:
                place[arc], new = count, uses[count]
                new["arc"], new["amount"], new["soonest"], new["latest"] = arc, 0, NEVER, 0
                count += 1
            use, lag = uses[place[arc]], time + offset[arc]
            use["amount"] += groups.amount[member]
            use["soonest"], use["latest"] = min(use["soonest"], lag), max(use["latest"], lag)
            node, time = np.int64(arcs.head[arc]), time + arcs.transit[arc]
    for at in range(count):
        place[uses[at]["arc"]] = -1
    return count


@inline
def _add(uses: Records, share: float, start: int, end: int, width: int, load: Floats) -> None:
    for use in uses:
        first, last = (start + use["soonest"]) // width, (end - 1 + use["latest"]) // width
        on_arc, rate = load[use["arc"], first : last + 1], use["amount"] * share / (end - start)
        for stage in range(len(on_arc)):
            on_arc[stage] += rate


@inline
def _free_rates(
    uses: Records, arcs: TimedArcs, lag: int, width: int, fill: float, load: Floats, free: Floats
) -> None:
    """For each stage of departures, the share of the group that can set out at each tick."""
    for stage in range(len(free)):
        free[stage] = np.inf
    for use in uses:
        room, each = fill * arcs.capacity[use["arc"]], 1 / use["amount"]
        for shift in range((use["soonest"] - lag) // width, (use["latest"] - lag + width - 1) // width + 1):
            # Slices that begin together let this loop be vectorised.
            own, on_arc = free[max(-shift, 0) :], load[use["arc"], max(shift, 0) :]
            for stage in range(min(len(own), len(on_arc))):
                own[stage] = min(own[stage], (room - on_arc[stage]) * each)


@inline
def _first_start(
    columns: Records, shares: Floats, own: Ints, share: float, curves: Curves, curve: int, end: int
) -> int:
    """The first start from which `share` can leave evenly until `end`, beside the group's `own` orders."""
    start, corners = curves.time[curves.first[curve]], curves.first[curve + 1] - curves.first[curve]
    for point in range(corners + len(own) + 1):
        tick = end
        if point < corners + len(own):
            tick = (
                curves.time[curves.first[curve] + point]
                if point < corners
                else columns[own[point - corners]]["end"]
            )
        waiting = share_at(curves, curve, tick) + SUM
        for other in own:
            waiting -= shares[other] * left_by(columns[other]["start"], columns[other]["end"], tick)
        if waiting < share:
            if tick >= end:
                return NEVER
            start = max(start, end - int(min((end - tick) * share / (share - waiting), end)))
    return int(start)
