"""The pricing step of column generation: the route and the window that would gain each group most.

One search backwards from the destinations gives a tree of routes for all groups, cheap in some run of stages.
Each group then fits a window between the priced times on its route, and that window is priced exactly.
"""

from typing import NamedTuple

import numpy as np

from evacflow.jit import inline, jit
from evacflow.model.arrays import Floats, Indices, Ints, Records
from evacflow.solver.flow import heap
from evacflow.solver.flow.curves import Curves, most_share
from evacflow.solver.flow.over_time import NEVER, Incidence, TimedArcs
from evacflow.solver.orders.columns import ROOT, UNREACHED, Groups, Stages, left_by

LABEL = np.dtype(
    [
        ("key", np.int64),
        ("price", np.float64),
        ("transit", np.int64),
        ("closing", np.int64),  # Whoever sets out from here at this tick or later meets a closed arc.
        ("narrowest", np.float64),
        ("root", np.int32),
        ("priced", np.int32),  # The first arc with a price on the way on, or −1.
    ]
)
"""A node's route in the tree."""

_GRAIN = 2.0**36
"""Keys count this many to a person."""


class Prices(NamedTuple):
    """The program's duals. A person who reaches a sink is worth 1."""

    on_arc: Floats
    """By arc and stage, for a unit of rate."""
    priced: Ints
    """For each arc, in how many stages it has a price."""
    at_node: Floats
    """What a person who stays at a node gains, or −inf where nobody may."""
    of_group: Floats
    ready_first: Ints
    """Group g pays `ready_price[i]` for who leaves before `ready_tick[i]`, for i from `ready_first[g]` on."""
    ready_tick: Ints
    ready_price: Floats
    per_tick: float
    """What driving costs."""
    for_haste: float
    """What a person costs in a window of no length. A longer one costs less, the whole horizon nothing."""


class Run(NamedTuple):
    """A tree is for the time from `begin` up to `end` in θ. Losing all that time costs a route `loss`."""

    begin: int
    end: int
    loss: float


@jit
def arc_costs(
    arcs: TimedArcs,
    prices: Prices,
    load: Floats,
    first: int,
    after: int,
    run: Run,
    crowding: float,
    cost: Floats,
) -> None:
    """Fill in each arc's `cost` to a person in a run of stages. One that is full costs `crowding` more."""
    for arc in range(len(cost)):
        price = full = 0.0
        for stage in range(np.uint64(first), np.uint64(after)):
            price, full = price + prices.on_arc[arc, stage], max(full, min(load[arc, stage], 1.0))
        full *= full
        full *= full
        cost[arc] = (
            price / (run.end - run.begin) + prices.per_tick * arcs.transit[arc] + crowding * full * full
        )


@jit
def grow_tree(
    entering: Incidence,
    arcs: TimedArcs,
    earliest: Ints,
    to_go: Ints,
    ticks: int,
    run: Run,
    cost: Floats,
    prices: Prices,
    labels: Records,
    tree: Indices,
    queue: Records,
) -> None:
    """Dijkstra's algorithm by each arc's `cost`, and by how much of the run a route is too late for."""
    size, best = 0, prices.at_node.max()
    for node in range(len(tree)):
        label, tree[node] = labels[node], UNREACHED
        label["key"] = NEVER
        if prices.at_node[node] > -np.inf:
            label["price"], label["transit"], label["closing"] = best - prices.at_node[node], 0, NEVER
            label["key"] = int(min(label["price"], 1e6) * _GRAIN)
            label["narrowest"], label["root"], label["priced"], tree[node] = np.inf, node, -1, ROOT
            size = heap.push(queue, size, label["key"], node)
    while size:
        key, node = queue[0]["key"], queue[0]["node"]
        size, label = heap.drop_least(queue, size), labels[node]
        if key != label["key"]:
            continue
        for at in range(entering.first[node], entering.first[node + 1]):
            arc = entering.arc[at]
            tail, transit = arcs.tail[arc], label["transit"] + arcs.transit[arc]
            other, price = labels[tail], label["price"] + cost[arc]
            if other["key"] <= key:
                continue
            closing = min(label["closing"], arcs.closing[arc]) - arcs.transit[arc]
            latest = min(closing, ticks - transit)
            if latest <= earliest[tail] or latest + to_go[tail] <= run.begin:
                continue
            lost = max(run.end - latest - to_go[tail], 0) / (run.end - run.begin)
            then = max(int(min(price + lost * run.loss, 1e6) * _GRAIN), key + 1)
            if then < other["key"]:
                other["key"], other["price"], tree[tail] = then, price, arc
                _extend(label, arc, arcs, prices, other)
                size = heap.push(queue, size, then, tail)


class Room(NamedTuple):
    """Room to work in: times at which a window may start and end, and the prices that lie before each."""

    starts: Ints
    ends: Ints
    edge: Ints
    """The edge that each is fitted to."""
    passed: Floats
    met: Floats

    @classmethod
    def of(cls, stages: int) -> "Room":
        """Room for this many stages."""
        size = 2 * stages + 2
        starts, ends, edge = np.zeros((3, size), np.int64)
        return cls(starts, ends, edge, np.empty(size), np.empty(size))


@jit
def fit_windows(
    labels: Records,
    tree: int,
    wanted: Ints,
    groups: Groups,
    curves: Curves,
    arcs: TimedArcs,
    stages: Stages,
    ticks: int,
    prices: Prices,
    room: Room,
    gains: Floats,
    best: Records,
) -> None:
    """For each `wanted` group whose column on this tree beats its `gains`, put that column in `best`."""
    for group in wanted:
        _fit(labels, tree, group, groups, curves, arcs, stages, ticks, prices, room, gains, best)


@jit
def refit_windows(
    columns: Records,
    trees: Indices,
    labels: Records,
    path: Ints,
    groups: Groups,
    curves: Curves,
    arcs: TimedArcs,
    stages: Stages,
    ticks: int,
    prices: Prices,
    room: Room,
    gains: Floats,
    best: Records,
) -> None:
    """`fit_windows` on the routes that these `columns` take. `path` is room for one of them."""
    for column in columns:
        group, tree = column["group"], trees[column["tree"]]
        for member in range(groups.first[group], groups.first[group + 1]):
            node, count = groups.node[member], 0
            while tree[node] != ROOT:
                path[count] = tree[node]
                node, count = np.int64(arcs.head[tree[node]]), count + 1
            label = labels[node]
            label["key"], label["transit"], label["closing"] = 0, 0, NEVER
            label["narrowest"], label["root"], label["priced"] = np.inf, node, -1
            for at in range(count - 1, -1, -1):
                arc = path[at]
                labels[arcs.tail[arc]]["key"] = 0
                _extend(labels[arcs.head[arc]], arc, arcs, prices, labels[arcs.tail[arc]])
        _fit(labels, column["tree"], group, groups, curves, arcs, stages, ticks, prices, room, gains, best)


@inline
def _extend(label: np.void, arc: int, arcs: TimedArcs, prices: Prices, other: np.void) -> None:
    """Make `other` the route that takes `arc` and then that of `label`."""
    other["transit"] = label["transit"] + arcs.transit[arc]
    other["closing"] = min(label["closing"], arcs.closing[arc]) - arcs.transit[arc]
    other["narrowest"], other["root"] = min(label["narrowest"], arcs.capacity[arc]), label["root"]
    other["priced"] = arc if prices.priced[arc] else label["priced"]


@inline
def _fit(
    labels: Records,
    tree: int,
    group: int,
    groups: Groups,
    curves: Curves,
    arcs: TimedArcs,
    stages: Stages,
    ticks: int,
    prices: Prices,
    room: Room,
    gains: Floats,
    best: Records,
) -> None:
    starts, ends, edge, passed, met = room
    curve, total = groups.curve[group], groups.total[group]
    closing, transit, narrowest, worth = NEVER, 0, np.inf, -prices.of_group[group]
    for member in range(groups.first[group], groups.first[group + 1]):
        label = labels[groups.node[member]]
        if label["key"] == NEVER:
            worth = -np.inf
            break
        closing, transit = min(closing, label["closing"]), max(transit, label["transit"])
        narrowest = min(narrowest, label["narrowest"] * total / groups.amount[member])
        share = groups.amount[member] / total
        worth += share * (prices.at_node[label["root"]] - prices.per_tick * label["transit"])
    ready, latest = curves.time[curves.first[curve]], min(closing, ticks - transit)
    if worth * total <= gains[group] or latest <= ready:
        return
    members = groups.node[groups.first[group] : groups.first[group + 1]]
    count = _edges(labels, members, arcs, stages, ready, latest, room)
    for at in range(len(members)):
        part = groups.amount[groups.first[group] + at] / total
        _add_prices(labels, members[at], part, arcs, stages, prices.on_arc, count, room)
    curved = curves.time[curves.first[curve + 1] - 1] > ready + 1
    for last in range(count):
        end = ends[last]
        for first in range(count + curved):
            if first == count:
                # Nothing is known of the prices before this start, so it pays as an earlier one would.
                starts[count], edge[count], passed[count] = _first_to_empty(curves, curve, end), 0, 0
                for other in range(count):
                    if starts[other] <= starts[count]:
                        passed[count] = max(passed[count], passed[other])
            start = starts[first]
            if end <= start:
                continue
            gain = worth - (met[last] - passed[first]) / (end - start)
            gain -= prices.for_haste * (1 - (end - start) / ticks)
            if gain * total <= gains[group]:
                continue
            for row in range(prices.ready_first[group], prices.ready_first[group + 1]):
                gain -= prices.ready_price[row] * left_by(start, end, prices.ready_tick[row])
            gain *= min(total * most_share(curves, curve, start, end), narrowest * (end - start))
            if gain > gains[group]:
                column, gains[group] = best[group], gain
                column["group"], column["tree"], column["transit"] = group, tree, transit
                column["start"], column["end"], column["closing"] = start, end, closing
                column["start_edge"], column["start_lag"] = edge[first], stages.edge[edge[first]] - start
                column["end_edge"] = edge[last] if last else len(stages.edge) - 1
                column["end_lag"] = stages.edge[edge[last]] - end if last else 0


@inline
def _edges(
    labels: Records, members: Ints, arcs: TimedArcs, stages: Stages, ready: int, latest: int, room: Room
) -> int:
    """List the departures that reach each stage's edge on the first and on the last priced arc."""
    low, high, count = NEVER, -NEVER, 1
    for node in members:
        arc = labels[node]["priced"]
        while arc >= 0:
            lag = labels[node]["transit"] - labels[arcs.tail[arc]]["transit"] + stages.offset[arc]
            low, high, arc = min(low, lag), max(high, lag), labels[arcs.head[arc]]["priced"]
    if low > high:
        low = high = labels[members[0]]["transit"]
    room.starts[0], room.ends[0], room.passed[0], room.met[0] = ready, latest, 0.0, 0.0
    for stage in range(1, len(stages.edge) - 1):
        for side in range(1 + (low < high)):
            time = stages.edge[stage] - (high if side else low)
            if ready < time < latest:
                room.starts[count] = room.ends[count] = time
                room.edge[count], room.passed[count], room.met[count] = stage, 0.0, 0.0
                count += 1
    return count


@inline
def _add_prices(
    labels: Records,
    node: int,
    share: float,
    arcs: TimedArcs,
    stages: Stages,
    on_arc: Floats,
    count: int,
    room: Room,
) -> None:
    """Add the prices on one route: those over by each start to `passed`, those begun by each end to `met`."""
    arc = labels[node]["priced"]
    while arc >= 0:
        lag = labels[node]["transit"] - labels[arcs.tail[arc]]["transit"] + stages.offset[arc]
        for stage in range(on_arc.shape[1]):
            price = share * on_arc[arc, stage]
            if price > 0:
                for at in range(count):
                    room.passed[at] += price * (stages.edge[stage + 1] - lag <= room.starts[at])
                    room.met[at] += price * (stages.edge[stage] - lag < room.ends[at])
        arc = labels[arcs.head[arc]]["priced"]


@inline
def _first_to_empty(curves: Curves, curve: int, end: int) -> int:
    """The first start from which all who are ready by `end` can leave evenly."""
    start, share = curves.time[curves.first[curve]], most_share(curves, curve, end - 1, end)
    for corner in range(curves.first[curve], curves.first[curve + 1]):
        if curves.time[corner] < end and curves.share[corner] < share:
            lead = (end - curves.time[corner]) * share / (share - curves.share[corner])
            start = max(start, end - int(min(lead + 1e-9, end)))
    return int(start)
