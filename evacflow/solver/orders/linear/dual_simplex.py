"""The dual simplex method for generalised upper bounds (Dantzig and Van Slyke, 1967), with long steps.

Thousands of groups meet at a few dozen full roads. At given prices of the side rows, each group takes its
best column, its *key*. Only a group that must split has more in the basis, its *ties*. So the basis to invert
has one *position* for each side row, which holds a tie or a row's slack, and its inverse is kept dense. One
step moves the prices along a line for as long as that pays, and past any number of changes of key, where a
general method would pivot for each.

Any prices will do to begin with: the slack of a row that has a price is fixed at 0, and so has to leave.
"""

from typing import NamedTuple

import numpy as np

from evacflow.jit import inline, jit
from evacflow.model.arrays import Flags, Floats, Records
from evacflow.solver.flow import heap
from evacflow.solver.orders.linear.basis import (
    Basis,
    apply_inverse,
    image_of,
    leave_to_keys,
    pivot_in,
    refresh,
    release,
    swap_with_key,
    value_columns,
)
from evacflow.solver.orders.linear.matrix import (
    COLUMN,
    ENTRY,
    GROUP,
    NONE,
    Matrix,
    add_change,
    add_column,
    add_row,
    lay_out,
)
from evacflow.solver.orders.linear.program import Columns

_INFEASIBLE = 1e-11
"""A share or a slack below minus this is mended."""

_PIVOT, _NOISE = 1e-9, 1e-14
"""Of the largest that it could be, the share below which an entry is no pivot, and that where it is 0."""


class _Room(NamedTuple):
    ray: Floats
    """For each slot, how its price moves in a step."""
    cost: Floats
    """For each column, how its worth falls then."""
    vector: Floats
    """By row; all 0 between uses."""
    image: Floats
    """By position."""
    queue: Records


@jit
def solve(
    given: Columns,
    group_shares: Floats,
    upper: Floats,
    price: Floats,
    basic: Flags,
    most_steps: int,
    shares: Floats,
    reduced: Floats,
    of_group: Floats,
) -> tuple[float, int]:
    """Take `price` and `basic` up to `most_steps` nearer to the optimum, and fill in the last three.

    Returns how far that solution is from being feasible and optimal, and about how many operations it took.
    """
    rows, groups, entries = len(upper), len(group_shares), len(given.entries.row)
    count = groups + int(np.count_nonzero(given.most))
    matrix = Matrix(
        np.zeros(count, COLUMN),
        np.zeros(groups, GROUP),
        np.zeros(count),
        np.empty(entries, ENTRY),
        np.zeros(rows + 2, np.int64),
        np.empty(entries, ENTRY),
        upper,
    )
    lay_out(matrix, given, group_shares, np.empty(len(basic), np.int64))
    slacks = ~np.arange(rows)
    basis = Basis(
        price,
        np.empty(count),
        slacks,
        np.zeros(rows),
        np.ones(rows),
        np.empty((rows, rows)),
        np.zeros(rows + 1, np.int64),
        slacks.copy(),
    )
    room = _Room(
        np.empty(rows), np.empty(count), np.zeros(rows), np.empty(rows), np.empty(groups, heap.ENTRY)
    )
    _begin(matrix, basis, room, basic)
    flops, fresh = 12 * entries + 20 * count + rows * basis.row_in[rows] ** 2 // 8, False
    for _ in range(most_steps):
        position = _leaving(matrix, basis)
        if position == NONE and fresh:
            break
        if position == NONE or not _step(matrix, basis, room, position):
            refresh(matrix, basis, room.vector)
            if position != NONE:
                break
        fresh = position == NONE
        flops += entries // 2 + 3 * count + rows * basis.row_in[rows] // 4
    return _read(matrix, basis, room, basic, shares, reduced, of_group), int(flops)


@inline
def _begin(matrix: Matrix, basis: Basis, room: _Room, basic: Flags) -> None:
    """Give each group its key, and pivot in those of the `basic` columns that are still tied with it."""
    worth = basis.worth
    value_columns(matrix, basis)
    for group in matrix.groups:
        best, has_key = group["first"], False
        for at in range(group["first"], group["last"]):
            best = at if worth[at] > worth[best] else best
        group["key"] = best
        # Whether staying behind was basic is not kept. It comes last, and only where a position is free.
        for at in range(int(group["last"]) - 1, int(group["first"]) - 1, -1):
            given = matrix.columns[at]["given"]
            if worth[at] < worth[best] - group["tied"] or (given != NONE and not basic[given]):
                continue
            if not has_key:
                group["key"], has_key = at, True
                continue
            image_of(matrix, basis, at, room.vector, room.image)
            position, largest = NONE, 1e3 * _PIVOT * group["reach"]
            for other in range(len(basis.holds)):
                held = basis.holds[other]
                if held < 0 and basis.price[~held] > 0 and abs(room.image[other]) > largest:
                    position, largest = other, abs(room.image[other])
            if position != NONE:
                release(matrix, basis, position)
                pivot_in(matrix, basis, room.image, position, at)
    refresh(matrix, basis, room.vector)


@inline
def _leaving(matrix: Matrix, basis: Basis) -> int:
    """The position that is most infeasible for its weight. A key that is changes places with a tie first."""
    holds, level, chosen, worst, is_key = basis.holds, basis.level, NONE, 0.0, False
    leave_to_keys(matrix, basis)
    for position in range(len(holds)):
        held, lack, of_key, least = holds[position], -level[position], False, _INFEASIBLE
        if held >= 0:
            group = matrix.groups[matrix.columns[held]["group"]]
            lack, of_key = max(lack, -group["left"]), -group["left"] > lack
            least /= max(1.0, group["reach"] / 10)
        elif basis.price[~held] > 0:
            lack = abs(lack)
        if lack > least and lack * lack > worst * basis.weight[position]:
            chosen, worst, is_key = position, lack * lack / basis.weight[position], of_key
    if is_key:
        swap_with_key(matrix, basis, chosen)
    return chosen


@inline
def _step(matrix: Matrix, basis: Basis, room: _Room, position: int) -> bool:
    """Move the prices until `position` is feasible, and pivot there. False if rounding leaves no pivot."""
    ray, cost, sign = room.ray, room.cost, 1.0 if basis.level[position] < 0 else -1.0
    release(matrix, basis, position)
    slots, largest = basis.row_in[-1], 0.0
    for slot in range(slots):
        ray[slot] = sign * basis.inverse[slot, position]
        largest = max(largest, abs(ray[slot]))
    for at in range(len(cost)):
        cost[at] = 0
    length, entering, found = np.inf, 0, False
    for slot in range(slots):
        row = basis.row_in[slot]
        if abs(ray[slot]) <= _NOISE * largest:
            ray[slot] = basis.inverse[slot, position] = 0
            continue
        add_row(matrix, row, ray[slot], cost)
        if ray[slot] < -_PIVOT * largest and basis.price[row] < -length * ray[slot]:
            length, entering, found = basis.price[row] / -ray[slot], ~row, True

    # A step ends at the latest where a price falls to 0, or a group that splits would do so once more.
    least = _PIVOT * largest
    for other in range(len(basis.holds)):
        if basis.holds[other] >= 0 and other != position:
            group = matrix.groups[matrix.columns[basis.holds[other]]["group"]]
            when = _overtaken(group, basis.worth, cost, least, length)
            if when < length:
                length, entering, found = when, group["next"], True
    size, lack = 0, abs(basis.level[position])
    for at in range(len(matrix.groups)):
        size = _offer(matrix, basis, room, at, least, length, size)
    while size:
        at = room.queue[0]["node"]
        size, group = heap.drop_least(room.queue, size), matrix.groups[at]
        when, key, after = group["when"], group["key"], group["next"]
        lack -= group["share"] * (cost[key] - cost[after])
        if lack <= 1e-12 * abs(basis.level[position]):
            length, entering, found = when, after, True
            break
        add_change(matrix, after, -group["share"], room.vector)
        group["key"] = after
        size = _offer(matrix, basis, room, at, least, length, size)
    apply_inverse(basis, room.vector, basis.level)
    if not found:
        return False

    for at in range(len(cost)):
        basis.worth[at] -= length * cost[at]
    for slot in range(slots):
        row = basis.row_in[slot]
        basis.price[row] = max(basis.price[row] + length * ray[slot], 0.0)
    image_of(matrix, basis, entering, room.vector, room.image)
    if sign * room.image[position] >= 0:
        return False
    pivot_in(matrix, basis, room.image, position, entering)
    return True


@inline
def _offer(matrix: Matrix, basis: Basis, room: _Room, at: int, least: float, length: float, size: int) -> int:
    """Queue a group without ties, if its key is overtaken within the step's greatest `length`."""
    group = matrix.groups[at]
    if group["ties"]:
        return size
    group["when"] = when = _overtaken(group, basis.worth, room.cost, least, length)
    return heap.push(room.queue, size, int(np.float64(when).view(np.int64)), at) if when < length else size


@inline
def _overtaken(group: np.void, worth: Floats, cost: Floats, least: float, length: float) -> float:
    """The step at which a column, put in `next`, first overtakes the key; `length` at most."""
    ahead, falls = worth[group["key"]], cost[group["key"]]
    least *= group["reach"]
    for at in range(np.uint64(group["first"]), np.uint64(group["last"])):
        gap, closing = max(ahead - worth[at], 0.0), falls - cost[at]
        if (gap < length * closing) & (closing > least):
            length, group["next"] = gap / closing, at
    return length


@inline
def _read(
    matrix: Matrix,
    basis: Basis,
    room: _Room,
    basic: Flags,
    shares: Floats,
    reduced: Floats,
    of_group: Floats,
) -> float:
    """Fill in the solution, and return its worst fault: a row that is passed, or a price that is wrong."""
    level, error = room.cost, 0.0
    for at in range(len(shares)):
        basic[at], shares[at], reduced[at] = False, 0, -np.inf
    for at in range(len(level)):
        level[at] = -1
    for group in matrix.groups:
        level[group["key"]] = group["share"]
    leave_to_keys(matrix, basis)
    for position in range(len(basis.holds)):
        held = basis.holds[position]
        if held >= 0:
            group = matrix.groups[matrix.columns[held]["group"]]
            level[held], level[group["key"]] = max(basis.level[position], 0.0), max(group["left"], 0.0)
            error = max(error, -10 * basis.level[position], -10 * group["left"])
    value_columns(matrix, basis)
    for at in range(len(level)):
        given, own = matrix.columns[at]["given"], matrix.columns[at]["group"]
        group = matrix.groups[own]
        of_group[own] = basis.worth[group["key"]]
        gain = basis.worth[at] - of_group[own]
        if (abs(gain) if level[at] > 0 else gain) > 100 * group["tied"]:
            error = 1.0
        if given != NONE:
            basic[given], shares[given], reduced[given] = level[at] >= 0, max(level[at], 0.0), gain
            if level[at] > 0:
                add_column(matrix, at, level[at], room.vector)
    for row in range(len(room.vector)):
        over = room.vector[row] - matrix.upper[row]
        if not (abs(over) if basis.price[row] > 0 else over) <= error:
            error = abs(over) if np.isfinite(over) else np.inf
    return error
