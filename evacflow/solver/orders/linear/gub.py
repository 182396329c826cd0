"""A program with no bounds but its groups' shares, by the simplex method of `dual_simplex`."""

import numpy as np

from evacflow.model.arrays import Flags, Floats, Ints
from evacflow.monitor import Monitor
from evacflow.solver.orders.linear import dual_simplex
from evacflow.solver.orders.linear.program import NO_ENTRIES, Columns, Entries, Solved
from evacflow.solver.tolerances import SIMPLEX

_JITTER = 1e-7
"""Gains are raised by up to this share. Neighbours have the same choices, and exact ties could cycle."""

_GOLDEN = (5**0.5 - 1) / 2

_MOST_CELLS, _CELLS_PER_GROUP = 200_000, 400
"""Sparse factors beat a dense inverse when the side rows times the binding ones are past both of these."""

_STEPS_PER_CALL, _MOST_CALLS = 2000, 30
"""After so many steps a stop is noticed, and the inverse is made anew."""

_FLOPS_PER_WORK = 25


class GubProgram:
    """A `Program` whose groups have these `shares`. A column's `most` is 0, or else it is not heeded."""

    def __init__(self, shares: Floats, monitor: Monitor) -> None:
        self._shares, self._monitor, self._added = shares, monitor, 0
        self._columns = Columns(np.zeros(0, np.int64), np.zeros(0), np.zeros(0), NO_ENTRIES)
        self._upper, self._prices, self._basic = np.zeros(0), np.zeros(0), np.zeros(0, np.bool_)

    def load(self, upper: Floats, columns: Columns) -> None:
        """Begin with these side rows and columns, or replace as many with them."""
        self._upper, self._columns = upper, self._jittered(columns)
        self._prices, self._basic = (
            _padded(self._prices, len(upper)),
            _padded(self._basic, len(columns.group)),
        )

    def add_rows(self, upper: Floats, entries: Entries) -> None:
        """Add side rows, which `entries` number on from the old ones."""
        self._upper = np.append(self._upper, upper)
        self._prices = _padded(self._prices, len(self._upper))
        self._columns = self._columns._replace(entries=self._columns.entries.joined(entries))

    def add_columns(self, columns: Columns) -> None:
        """Add columns."""
        old, new = self._columns, self._jittered(columns)
        entries = old.entries.joined(new.entries._replace(column=new.entries.column + len(old.group)))
        self._columns = Columns(
            np.append(old.group, new.group),
            np.append(old.gain, new.gain),
            np.append(old.most, new.most),
            entries,
        )
        self._basic = _padded(self._basic, len(self._columns.group))

    def limit(self, columns: Ints, most: Floats) -> None:
        """Change the upper bounds of some columns."""
        self._columns.most[columns] = most

    def delete(self, gone: Flags) -> None:
        """Delete columns that are not in the basis."""
        kept, (group, gain, most, (row, column, value)) = ~gone, self._columns
        stays, number = np.flatnonzero(kept[column]), np.cumsum(kept, dtype=np.int32) - 1
        entries = Entries(row[stays], number[column[stays]], value[stays])
        self._columns, self._basic = Columns(group[kept], gain[kept], most[kept], entries), self._basic[kept]

    def solve(self) -> Solved | None:
        """The optimum, or None if it was not found."""
        rows, binding = len(self._upper), int(np.count_nonzero(self._prices))
        if rows * max(binding, rows // 8) > max(_MOST_CELLS, _CELLS_PER_GROUP * len(self._shares)):
            return None
        count, groups, flops = len(self._basic), len(self._shares), 0
        shares, reduced, of_group = np.zeros(count), np.zeros(count), np.zeros(groups)
        for _ in range(_MOST_CALLS):
            error, more = dual_simplex.solve(
                self._columns,
                self._shares,
                self._upper,
                self._prices,
                self._basic,
                _STEPS_PER_CALL,
                shares,
                reduced,
                of_group,
            )
            flops += more
            self._monitor.check()
            if error <= SIMPLEX:
                return Solved(shares, reduced, of_group, self._prices.copy(), flops // _FLOPS_PER_WORK)
        return None

    def _jittered(self, columns: Columns) -> Columns:
        self._added += len(columns.gain)
        jitter = np.arange(self._added - len(columns.gain), self._added) ** 2 % 1_000_003 * _GOLDEN % 1
        return columns._replace(gain=columns.gain * (1 + _JITTER * jitter))


def _padded(values: np.ndarray, size: int) -> np.ndarray:
    return np.append(values, np.zeros(size - len(values), values.dtype))
