"""Any such program, by HiGHS's simplex methods."""

import highspy
import numpy as np
from scipy.sparse import coo_array

from evacflow.model.arrays import Flags, Floats, Ints
from evacflow.monitor import Monitor
from evacflow.solver.orders.linear.program import Columns, Entries, Solved
from evacflow.solver.tolerances import SIMPLEX

_DUAL, _PRIMAL = 1, 4

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "simplex_price_strategy": 1,
    "solver": "simplex",
    "primal_feasibility_tolerance": SIMPLEX,
    "dual_feasibility_tolerance": 1e-8,
    "small_matrix_value": 1e-12,
    "simplex_dual_edge_weight_strategy": 1,
}


class HighsProgram:
    """A `Program` whose groups have these `shares`. They are its first rows."""

    def __init__(self, shares: Floats, monitor: Monitor) -> None:
        self._shares, self._monitor, self._highs, self._strategy = shares, monitor, highspy.Highs(), _DUAL
        for key, value in _OPTIONS.items():
            self._highs.setOptionValue(key, value)

    def load(self, upper: Floats, columns: Columns) -> None:
        """Begin with these side rows and columns, or replace as many with them."""
        highs, basis, upper = self._highs, self._highs.getBasis(), np.append(self._shares, upper)
        highs.clearModel()
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        highs.addRows(
            len(upper), np.full(len(upper), -np.inf), upper, 0, np.zeros(len(upper), np.int32), [], []
        )
        self.add_columns(columns)
        if basis.valid:
            highs.setBasis(basis)
        self._strategy = _DUAL

    def add_rows(self, upper: Floats, entries: Entries) -> None:
        """Add side rows, which `entries` number on from the old ones."""
        highs, count = self._highs, len(upper)
        row = entries.row + len(self._shares) - highs.getNumRow()
        rows = coo_array((entries.value, (row, entries.column)), (count, highs.getNumCol())).tocsr()
        highs.addRows(
            count, np.full(count, -np.inf), upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data
        )
        self._strategy = _DUAL

    def add_columns(self, columns: Columns) -> None:
        """Add columns."""
        (group, gain, most, entries), count = columns, len(columns.group)
        places = (
            np.append(entries.row + len(self._shares), group),
            np.append(entries.column, np.arange(count)),
        )
        shape = self._highs.getNumRow(), count
        matrix = coo_array((np.append(entries.value, np.ones(count)), places), shape).tocsc()
        self._highs.addCols(
            count, gain, np.zeros(count), most, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        )
        self._strategy = _PRIMAL

    def limit(self, columns: Ints, most: Floats) -> None:
        """Change the upper bounds of some columns."""
        self._highs.changeColsBounds(len(columns), columns, np.zeros(len(columns)), most)
        self._strategy = _DUAL

    def delete(self, gone: Flags) -> None:
        """Delete columns that are not in the basis."""
        self._highs.deleteCols(int(gone.sum()), np.flatnonzero(gone))

    def solve(self) -> Solved | None:
        """The optimum, or None if it was not found."""
        highs, groups, work = self._highs, len(self._shares), 0
        for strategy in (self._strategy, _DUAL, _PRIMAL):
            highs.setOptionValue("simplex_strategy", strategy)
            highs.run()
            work += (10 + highs.getInfo().simplex_iteration_count) * highs.getNumRow()
            self._monitor.check()
            if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                found = highs.getSolution()
                shares, reduced, duals = map(np.array, (found.col_value, found.col_dual, found.row_dual))
                return Solved(shares, reduced, duals[:groups], duals[groups:], work)
            highs.clearSolver()
        return None
