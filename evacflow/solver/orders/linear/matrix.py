"""A program as `dual_simplex` reads it: the columns by group, and the entries both ways."""

from typing import NamedTuple

import numpy as np

from evacflow.jit import inline
from evacflow.model.arrays import Floats, Ints, Records
from evacflow.solver.orders.linear.program import Columns

_TIED = 1e-9
"""Columns are worth the same if they differ by this share of their group's greatest gain."""

NONE = -1

COLUMN = np.dtype([("group", np.uint32), ("first", np.uint32), ("last", np.uint32), ("given", np.int32)])
"""Its entries are first..last − 1. It is this one of the `given` columns, or `NONE` for staying behind."""

GROUP = np.dtype(
    [
        ("first", np.uint32),  # Its columns are first..last − 1.
        ("last", np.uint32),
        ("key", np.uint32),
        ("ties", np.int32),
        ("share", np.float64),
        ("left", np.float64),  # What its ties leave to the key.
        ("reach", np.float64),  # Its greatest entry.
        ("tied", np.float64),  # The difference in worth that is none.
        ("next", np.int64),  # In a step, the column that overtakes the key first,
        ("when", np.float64),  # and the length of the step that does it.
    ]
)

ENTRY = np.dtype([("at", np.uint64), ("value", np.float64)])


class Matrix(NamedTuple):
    """The columns that may be used, by group, and their entries both ways."""

    columns: Records
    groups: Records
    gain: Floats
    down: Records
    row_first: Ints
    across: Records
    upper: Floats


@inline
def lay_out(matrix: Matrix, given: Columns, shares: Floats, place: Ints) -> None:
    """Sort the columns by group and the entries both ways, by counting."""
    columns, groups, row_first, entries = matrix.columns, matrix.groups, matrix.row_first, given.entries
    for at in range(len(place)):
        groups[given.group[at]]["last"] += given.most[at] > 0
    first = 0
    for at in range(len(groups)):
        group, size = groups[at], int(groups[at]["last"]) + 1
        group["first"], group["last"], group["share"], group["when"] = first, first + 1, shares[at], np.inf
        columns[first]["group"], columns[first]["given"] = at, NONE
        first += size
    for at in range(len(place)):
        group, place[at] = groups[given.group[at]], NONE
        if given.most[at] > 0:
            place[at] = own = group["last"]
            columns[own]["group"], columns[own]["given"], matrix.gain[own] = (
                given.group[at],
                at,
                given.gain[at],
            )
            group["last"], group["tied"] = own + 1, max(group["tied"], _TIED * abs(given.gain[at]))
    for at in range(len(entries.row)):
        if place[entries.column[at]] != NONE:
            columns[place[entries.column[at]]]["last"] += 1
            row_first[entries.row[at] + 2] += 1
    first = 0
    for at in range(len(columns)):
        column, size = columns[at], int(columns[at]["last"])
        column["first"] = column["last"] = first
        first += size
    for row in range(2, len(row_first)):
        row_first[row] += row_first[row - 1]
    for at in range(len(entries.row)):
        own, row, value = place[entries.column[at]], entries.row[at], entries.value[at]
        if own != NONE:
            column = columns[own]
            down, across, group = (
                matrix.down[column["last"]],
                matrix.across[row_first[row + 1]],
                groups[column["group"]],
            )
            down["at"], down["value"], across["at"], across["value"] = row, value, own, value
            column["last"] += 1
            row_first[row + 1] += 1
            group["reach"] = max(group["reach"], value)


@inline
def add_row(matrix: Matrix, row: int, factor: float, sums: Floats) -> None:
    """Add `factor` times a row to `sums`, which are by column."""
    for at in range(np.uint64(matrix.row_first[row]), np.uint64(matrix.row_first[row + 1])):
        sums[matrix.across[at]["at"]] += factor * matrix.across[at]["value"]


@inline
def add_column(matrix: Matrix, column: int, factor: float, sums: Floats) -> None:
    """Add `factor` times a column to `sums`, which are by row."""
    for at in range(np.uint64(matrix.columns[column]["first"]), np.uint64(matrix.columns[column]["last"])):
        sums[matrix.down[at]["at"]] += factor * matrix.down[at]["value"]


@inline
def add_change(matrix: Matrix, column: int, factor: float, sums: Floats) -> None:
    """Add `factor` times what the rows gain when a share goes from its key to `column`."""
    add_column(matrix, column, factor, sums)
    add_column(matrix, matrix.groups[matrix.columns[column]["group"]]["key"], -factor, sums)
