"""Candidate orders, and the load that they put on each arc in each stage.

Time on an arc is cut into *stages*. They are counted in θ = t + the least time still to go, so a shortest
route stays in one stage from end to end. A *column* is a group of sources, a tree of routes and a departure
window. Its whole rate counts against every stage that it touches, so what fits the stages fits every tick.
"""

from typing import NamedTuple

import numpy as np

from evacflow.jit import inline, jit
from evacflow.model.arrays import Flags, Floats, Indices, Ints, Records
from evacflow.solver.flow.curves import Curves, share_at
from evacflow.solver.flow.over_time import NEVER, Evacuation, TimedArcs
from evacflow.solver.orders.linear.program import Entries

NO_ROW = ROOT = -1
UNREACHED = -2

COLUMN = np.dtype(
    [
        ("group", np.int64),
        ("tree", np.int64),
        ("start", np.int64),
        ("end", np.int64),
        ("transit", np.int64),  # Of the longest route in it.
        ("closing", np.int64),  # The end at the latest, for the closures on its routes.
        ("start_edge", np.int64),  # The start is this edge of the stages less its lag, and moves with it.
        ("start_lag", np.int64),
        ("end_edge", np.int64),
        ("end_lag", np.int64),
    ]
)


class Stages(NamedTuple):
    """Stage k is from `edge[k]` up to `edge[k + 1]`. The first and the last edge are beyond all time."""

    edge: Ints
    to_go: Ints
    """For each node, θ less the tick at which it is reached."""
    offset: Ints
    """For each arc, θ less the tick at which it is entered."""

    @classmethod
    def of(cls, problem: Evacuation, inner: Ints) -> "Stages":
        """The stages with these `inner` edges."""
        to_go = np.minimum(problem.to_go, NEVER // 4)
        edge = np.concatenate([[-NEVER], inner, [NEVER]]).astype(np.int64)
        return cls(edge, to_go, problem.arcs.transit + to_go[problem.arcs.head])


class Groups(NamedTuple):
    """Sources that get their orders together: group g is the members `first[g]`..`first[g + 1]` − 1."""

    first: Ints
    source: Ints
    """For each member, its position among the problem's sources."""
    node: Ints
    amount: Floats
    total: Floats
    """For each group, its members' amount."""
    curve: Ints


class Plan(NamedTuple):
    """The columns that are used, each with the share of its group that it takes."""

    ticks: int
    groups: Groups
    columns: Records
    shares: Floats
    trees: Indices
    """By tree and node: the arc that leads on, or `ROOT` where routes end."""

    @property
    def last_arrival(self) -> int:
        """How many ticks it takes until all have arrived."""
        return int((self.columns["end"] + self.columns["transit"]).max(initial=0))


def joined(*parts: Records) -> Records:
    """These columns as one array, copied as bytes: NumPy copies records field by field."""
    return np.concatenate([np.ascontiguousarray(part).view(np.uint8) for part in parts]).view(COLUMN)


@inline
def _touched(stages: Stages, lag: int, start: int, end: int) -> tuple[int, int, int]:
    """The range of stages that a window is in when θ is `lag` later, and the next lag that changes it.

    Along a route the lag never falls.
    """
    first = 0
    while stages.edge[first + 1] <= start + lag:
        first += 1
    after = first + 1
    while stages.edge[after] < end + lag:
        after += 1
    return first, after, min(stages.edge[first + 1] - start, stages.edge[after] - end + 1)


@jit
def add_entries(
    columns: Records,
    trees: Indices,
    groups: Groups,
    arcs: TimedArcs,
    stages: Stages,
    first_row: int,
    row_of: Indices,
    has_row: Flags,
    storing_row: Indices,
    value: Floats,
    sums: Floats,
    entries: Entries,
    worth: Floats,
) -> int:
    """Fill in what columns take of the rows from `first_row` on. Returns how many `entries`; −1 if too many.

    `row_of` is by arc and stage, `storing_row` and `value` by node. `sums` is a zero for each row. `worth`
    gets each column's amount times its destinations' value, and its amount times its transit time.
    """
    count = 0
    for at in range(len(columns)):
        column, begun = columns[at], count
        tree, start, end = trees[column["tree"]], column["start"], max(column["end"], column["start"] + 1)
        worth[at, 0] = worth[at, 1] = 0
        for member in range(groups.first[column["group"]], groups.first[column["group"] + 1]):
            node, amount, time = np.uint64(groups.node[member]), groups.amount[member], 0
            while True:
                if count + row_of.shape[1] >= len(entries.row):
                    return -1
                if tree[node] == ROOT:
                    break
                arc = np.uint64(tree[node])
                if has_row[arc]:
                    first, after, _ = _touched(stages, time + stages.offset[arc], start, end)
                    for stage in range(first, after):
                        taken = amount / (end - start) / arcs.capacity[arc]
                        count = _take(row_of[arc, stage], first_row, taken, sums, entries, count)
                node, time = np.uint64(arcs.head[arc]), time + arcs.transit[arc]
            count = _take(storing_row[node], first_row, amount, sums, entries, count)
            worth[at, 0] += amount * value[node]
            worth[at, 1] += amount * time
        for each in range(begun, count):
            row = entries.row[each]
            entries.column[each], entries.value[each], sums[row] = at, sums[row], 0
    return count


@inline
def _take(row: int, first_row: int, taken: float, sums: Floats, entries: Entries, count: int) -> int:
    if row < first_row:
        return count
    entries.row[count] = row
    is_new = int(sums[row] == 0)
    sums[row] += taken
    return count + is_new


@jit
def add_loads(
    columns: Records,
    shares: Floats,
    trees: Indices,
    groups: Groups,
    arcs: TimedArcs,
    stages: Stages,
    row_of: Indices,
    most: float,
    load: Floats,
) -> bool:
    """Fill in `load` by arc and stage, in shares of capacity. Says whether any with no row is over `most`."""
    load[:] = 0
    for at in range(len(columns)):
        column = columns[at]
        tree, start, end = trees[column["tree"]], column["start"], column["end"]
        for member in range(groups.first[column["group"]], groups.first[column["group"] + 1]):
            node, time, rate = (
                np.uint64(groups.node[member]),
                0,
                groups.amount[member] * shares[at] / (end - start),
            )
            first, after, until = 0, 0, -NEVER
            while tree[node] != ROOT:
                arc = np.uint64(tree[node])
                if time + stages.offset[arc] >= until:
                    first, after, until = _touched(stages, time + stages.offset[arc], start, end)
                for stage in range(np.uint64(first), np.uint64(after)):
                    load[arc, stage] += rate
                node, time = np.uint64(arcs.head[arc]), time + arcs.transit[arc]
    broken = False
    for each in range(len(load)):
        for stage in range(load.shape[1]):
            load[each, stage] /= arcs.capacity[each]
            broken |= (load[each, stage] > most) & (row_of[each, stage] == NO_ROW)
    return broken


@jit
def find_worst(
    columns: Records,
    trees: Indices,
    groups: Groups,
    arcs: TimedArcs,
    stages: Stages,
    row_of: Indices,
    most: float,
    load: Floats,
    worst: Ints,
) -> None:
    """For each column, the place in `load` of the `worst` that it meets, if over `most` and with no row."""
    for at in range(len(columns)):
        column, highest = columns[at], most
        tree, start, end = trees[column["tree"]], column["start"], column["end"]
        for member in range(groups.first[column["group"]], groups.first[column["group"] + 1]):
            node, time, first, after, until = np.uint64(groups.node[member]), 0, 0, 0, -NEVER
            while tree[node] != ROOT:
                arc = np.uint64(tree[node])
                if time + stages.offset[arc] >= until:
                    first, after, until = _touched(stages, time + stages.offset[arc], start, end)
                for stage in range(np.uint64(first), np.uint64(after)):
                    if load[arc, stage] >= highest and row_of[arc, stage] == NO_ROW:
                        highest, worst[at] = load[arc, stage], np.int64(arc) * load.shape[1] + np.int64(stage)
                node, time = np.uint64(arcs.head[arc]), time + arcs.transit[arc]


@jit
def find_unready(
    columns: Records, shares: Floats, groups: Groups, curves: Curves, excess: Floats, tick: Ints
) -> None:
    """For each group, the `tick` by which its orders outrun its curve most, and by what share.

    The columns are sorted by group. That tick is the end of a window or a corner of the curve.
    """
    first = 0
    while first < len(columns):
        group, after = columns[first]["group"], first + 1
        while after < len(columns) and columns[after]["group"] == group:
            after += 1
        curve = groups.curve[group]
        corners = curves.first[curve + 1] - curves.first[curve]
        for point in range(after - first + corners):
            time = (
                curves.time[curves.first[curve] + point]
                if point < corners
                else columns[first + point - corners]["end"]
            )
            over = -share_at(curves, curve, time)
            for at in range(first, after):
                over += shares[at] * left_by(columns[at]["start"], columns[at]["end"], time)
            if over > excess[group]:
                excess[group], tick[group] = over, time
        first = after


@inline
def left_by(start: int, end: int, tick: int) -> float:
    """The share of a window that lies before `tick`."""
    return min(max((tick - start) / (end - start), 0.0), 1.0)
