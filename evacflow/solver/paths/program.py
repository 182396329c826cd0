"""A linear program in HiGHS that keeps its basis as it grows, and that a monitor can stop."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import highspy
import numpy as np
from numpy.typing import ArrayLike

from evacflow.arrays import Floats, Ints
from evacflow.errors import SolverError
from evacflow.monitor import Monitor

Entries: TypeAlias = tuple[Ints, Ints, float | Floats]
"""Matrix entries as rows, columns and values. Those in row -1 are left out."""

_PRIMAL_SIMPLEX = 4


class Optimum(NamedTuple):
    """`price` is what one more unit in a row would gain, and `gain` the same for a column's bound."""

    value: Floats
    gain: Floats
    activity: Floats
    price: Floats


class Program:
    """Maximises. Each change between two solves keeps the last solution feasible, so it uses the primal simplex."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        highs.setOptionValue("dual_feasibility_tolerance", 1e-9)
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)

        def interrupt(event: Any) -> None:
            event.interrupt(monitor.stopped)

        highs.cbSimplexInterrupt.subscribe(interrupt)

    def add_rows(self, upper: Floats, *, equal: bool = False) -> Ints:
        """One row for each finite value in `upper`. Gives their positions, with -1 for the other values."""
        finite = np.isfinite(upper)
        rows = np.where(finite, self._highs.getNumRow() + np.cumsum(finite).reshape(upper.shape) - 1, -1)
        upper = upper[finite]
        lower = upper if equal else np.full(len(upper), -np.inf)
        self._highs.addRows(len(upper), lower, upper, 0, np.zeros(len(upper), np.int32), [], [])
        return rows

    def add_columns(
        self, gain: Floats, entries: Sequence[Entries], lower: ArrayLike = 0, upper: ArrayLike = np.inf
    ) -> Ints:
        """One column for each value in `gain`, which `entries` number from 0. Gives their positions."""
        count, first = len(gain), self._highs.getNumCol()
        if not count:
            return np.empty(0, np.int64)
        parts = zip(*(np.broadcast_arrays(*part) for part in entries), strict=True)
        rows, columns, values = (np.concatenate([each.ravel() for each in part]) for part in parts)
        order = np.flatnonzero(rows >= 0)
        order = order[np.argsort(columns[order], kind="stable")]
        starts = np.searchsorted(columns[order], np.arange(count))
        bounds = (np.full(count, bound, np.float64) for bound in (lower, upper))
        self._highs.addCols(count, gain, *bounds, len(order), starts, rows[order], values[order])
        return np.arange(first, first + count)

    def drop_columns(self, columns: Ints) -> None:
        """Remove columns that are outside the basis. Later ones move up."""
        self._highs.deleteCols(len(columns), columns)

    def set_gains(self, columns: Ints, gain: ArrayLike) -> None:
        """Change the objective."""
        self._highs.changeColsCost(len(columns), columns, np.full(len(columns), gain, np.float64))

    def bound_columns(self, columns: Ints, lower: ArrayLike, upper: ArrayLike = np.inf) -> None:
        """Change the range of some columns."""
        bounds = (np.full(len(columns), bound, np.float64) for bound in (lower, upper))
        self._highs.changeColsBounds(len(columns), columns, *bounds)

    def bound_row(self, row: int, lower: float, upper: float) -> None:
        """Change the range of a row."""
        self._highs.changeRowBounds(row, lower, upper)

    def solve(self) -> Optimum:
        """The optimum. A row of -1 reads as 0 in `activity` and `price`."""
        highs = self._highs
        if not highs.getNumCol():
            nothing = np.zeros(highs.getNumRow() + 1)
            return Optimum(np.empty(0), np.empty(0), nothing, nothing)
        highs.run()
        self._monitor.check()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            status = highs.modelStatusToString(highs.getModelStatus())
            raise SolverError(f"the path system's linear program ended with status {status!r}")
        found = highs.getSolution()
        by_row = (np.append(values, 0.0) for values in (found.row_value, found.row_dual))
        return Optimum(np.array(found.col_value), np.array(found.col_dual), *by_row)
