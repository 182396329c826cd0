"""The restricted master program: how much of its group each column takes.

Its rows are the groups and the finite shelters. A row for an arc in a stage, or for what has left a group by
some tick, is added only once a solution breaks it.
"""

from typing import NamedTuple

import numpy as np

from evacflow.jit import jit
from evacflow.model.arrays import Flags, Floats, Indices, Ints, Records
from evacflow.model.errors import SolverError
from evacflow.monitor import Monitor
from evacflow.solver.flow.curves import Curves, most_share
from evacflow.solver.flow.over_time import Evacuation
from evacflow.solver.orders.columns import (
    COLUMN,
    NO_ROW,
    Groups,
    Plan,
    Stages,
    add_entries,
    add_loads,
    find_unready,
    find_worst,
    joined,
)
from evacflow.solver.orders.linear.gub import GubProgram
from evacflow.solver.orders.linear.highs import HighsProgram
from evacflow.solver.orders.linear.program import Columns, Entries, Program, Solved
from evacflow.solver.orders.pricing import Prices
from evacflow.solver.tolerances import SUM

DRIVING = 0.01
"""What driving for the whole horizon costs, where a person placed is worth 1. It keeps routes short."""

HASTE = 0.001
"""What the shortest window costs. Of two equal plans, the one with lower rates has fewer rows to keep."""

SLACK = 1e-10
"""A row may be passed by this share."""


class Duals(NamedTuple):
    """As the program has them."""

    of_group: Floats
    of_row: Floats


class Master:
    """A linear program that keeps its basis as columns and rows come and go, and as the horizon moves."""

    def __init__(
        self,
        problem: Evacuation,
        value: Floats,
        by_value: bool,
        groups: Groups,
        stages: Stages,
        ticks: int,
        monitor: Monitor,
    ) -> None:
        self.problem, self.groups, self.stages, self.ticks, self._monitor = (
            problem,
            groups,
            stages,
            ticks,
            monitor,
        )
        self.columns: Records = np.empty(0, COLUMN)
        self.trees: Indices = np.empty((0, problem.nodes), np.int32)
        self.shares: Floats = np.zeros(0)
        """For each column, the share of its group that it takes."""
        self.banned: Flags = np.zeros(0, np.bool_)
        self.value: Floats = np.zeros(problem.nodes)
        """For each node, what a person who stays there is worth."""
        self.value[problem.destinations] = value
        self.load: Floats = np.zeros((len(problem.arcs.tail), len(stages.edge) - 1))
        """By arc and stage, the share of its capacity that was used when rows were last looked for."""
        self.work = 0
        """That of all its solutions so far."""
        finite = np.isfinite(problem.storage)
        self._shelters, self._storage = problem.destinations[finite], problem.storage[finite]
        self._storing_row = np.full(problem.nodes, NO_ROW, np.int32)
        self._storing_row[self._shelters] = np.arange(len(self._shelters))
        self._row_of = np.full(self.load.shape, NO_ROW, np.int32)
        self._cells = np.zeros(0, np.int64)
        """Where in `_row_of` the rows are."""
        self._ready = np.empty((0, 3), np.int64)
        """The row, group and tick of each limit on who has left."""
        self._ever = problem.curves.at(groups.curve, problem.curves.ends[groups.curve])
        self._upper = np.ones(len(self._shelters))
        self._unit, self._worth, self._by_value = float(groups.total.mean()), np.zeros(0), by_value
        # A curve bounds each column, and may need a row for each group, which a dense inverse cannot afford.
        self._curved = bool(np.any((problem.curves.ends - problem.curves.begins)[groups.curve] > 1))
        self._program: Program = (HighsProgram if self._curved else GubProgram)(self._ever, monitor)
        self._solved: Solved
        self._load()
        self._solve()

    @property
    def worth(self) -> float:
        """The amount that has orders: each at its destination's value, if plans are judged so."""
        return float(
            self.shares @ (self._worth if self._by_value else self.groups.total[self.columns["group"]])
        )

    @property
    def driving(self) -> float:
        """What the drives cost in the objective, as an amount."""
        amounts = self.shares * self.groups.total[self.columns["group"]]
        return DRIVING * float(amounts @ self.columns["transit"]) / self.ticks

    @property
    def merit(self) -> float:
        """The amount that has orders, at its destinations' value, less what the drives cost."""
        return float(self.shares @ self._worth) - self.driving

    @property
    def left_short(self) -> Flags:
        """For each group, whether some who ever get ready have no order."""
        return self.lacking > self._ever * SLACK

    @property
    def lacking(self) -> Floats:
        """For each group, the share that gets ready and has no order."""
        return self._ever - np.bincount(self.columns["group"], self.shares, len(self._ever))

    @property
    def rows(self) -> int:
        """How many there are, besides those of the groups."""
        return len(self._upper)

    @property
    def on_roads(self) -> float:
        """The part of the objective that the arcs' prices account for, as an amount."""
        return float(self._solved.of_row[self._row_of.flat[self._cells]].sum() * self._unit)

    def plan(self) -> Plan:
        """The present solution, which stays as it is when the program goes on."""
        used = np.flatnonzero(self.shares > 0)
        used = used[np.lexsort((self.columns["start"][used], self.columns["group"][used]))]
        columns = self.columns[used]
        trees, columns["tree"] = np.unique(columns["tree"], return_inverse=True)
        return Plan(self.ticks, self.groups, columns, self.shares[used], self.trees[trees])

    def load_of(self, shares: Floats) -> Floats:
        """By arc and stage, the share of its capacity that these `shares` of the columns take."""
        used, load = np.flatnonzero(shares > 0), np.empty_like(self.load)
        roads = self.trees, self.groups, self.problem.arcs, self.stages
        add_loads(self.columns.take(used), shares[used], *roads, self._row_of, np.inf, load)
        return load

    def add(self, columns: Records, instead_of: Ints | None = None) -> None:
        """Add columns, ban those that they are `instead_of`, and solve."""
        if instead_of is not None:
            self.banned[instead_of] = True
            self._program.limit(instead_of, np.zeros(len(instead_of)))
        self.columns = joined(self.columns, columns)
        self.banned = np.append(self.banned, np.zeros(len(columns), np.bool_))
        new, worth = self._written(columns, np.zeros(len(columns), np.bool_))
        self._worth = np.append(self._worth, worth)
        self._program.add_columns(new)
        self._solve()

    def ban(self, banned: Flags) -> None:
        """Keep just these columns out of use, and solve."""
        changed, self.banned = np.flatnonzero(banned != self.banned), banned
        self._program.limit(changed, self._most(self.columns[changed]) * ~banned[changed])
        self._solve()

    def restore(self, banned: Flags) -> None:
        """Go back to an earlier `banned`, banning every column that was added since, and solve."""
        self.ban(np.pad(banned, (0, len(self.columns) - len(banned)), constant_values=True))

    def move(self, ticks: int, stages: Stages) -> None:
        """Solve for another horizon, with as many stages as before."""
        self.ticks, self.stages, columns = ticks, stages, self.columns
        ready = self.problem.curves.begins[self.groups.curve[columns["group"]]]
        columns["start"] = np.maximum(stages.edge[columns["start_edge"]] - columns["start_lag"], ready)
        latest = np.minimum(columns["closing"], ticks - columns["transit"])
        columns["end"] = np.minimum(stages.edge[columns["end_edge"]] - columns["end_lag"], latest)
        self._load()
        self._solve()

    def tighten(self) -> bool:
        """Add the rows that the solution breaks worst, and solve. Returns whether it broke any."""
        used, first = np.flatnonzero(self.shares > 0), len(self._upper)
        columns, shares, worst = self.columns.take(used), self.shares[used], np.full(len(used), NO_ROW)
        roads = self.trees, self.groups, self.problem.arcs, self.stages
        if add_loads(columns, shares, *roads, self._row_of, 1 + SLACK, self.load):
            find_worst(columns, *roads, self._row_of, 1 + SLACK, self.load, worst)
        cells, early = np.unique(worst[worst != NO_ROW]), self._too_early(columns, shares)
        if not len(cells) + len(early):
            return False
        self._row_of.flat[cells] = first + np.arange(len(cells))
        ready = np.column_stack([first + len(cells) + np.arange(len(early)), early])
        self._cells, self._ready = np.append(self._cells, cells), np.vstack([self._ready, ready])
        upper = np.append(
            np.ones(len(cells)), self.problem.curves.at(self.groups.curve[early[:, 0]], early[:, 1].copy())
        )
        self._upper = np.append(self._upper, upper)
        self._program.add_rows(upper, self._entries(self.columns, first, cells, ready)[0])
        self._solve()
        return True

    def settle(self) -> None:
        """Add rows until the solution breaks none."""
        while self.tighten():
            pass

    def forget(self, keep: int) -> None:
        """Delete the unused columns but for the `keep` that are nearest to paying."""
        if len(self.columns) <= keep:
            return
        reduced = self._solved.reduced * self._unit / self.groups.total[self.columns["group"]]
        idle = np.flatnonzero((self.shares == 0) & (reduced < -1e-9))
        if len(idle) > keep:
            kept = np.ones(len(reduced), np.bool_)
            kept[idle[np.argsort(-reduced[idle], kind="stable")[keep:]]] = False
            self._program.delete(~kept)
            self.columns, self.shares = self.columns.compress(kept), self.shares[kept]
            self.banned, self._worth = self.banned[kept], self._worth[kept]
            self._solved = self._solved._replace(reduced=self._solved.reduced[kept])

    @property
    def duals(self) -> Duals:
        """Those of the last solution."""
        return Duals(self._solved.of_group, self._solved.of_row)

    def prices(self, given: Duals) -> Prices:
        """What these duals charge."""
        duals, count, arc = (
            given.of_row * self._unit,
            len(self.groups.total),
            self._cells // self.load.shape[1],
        )
        on_arc, on_cell = np.zeros(self.load.shape), np.maximum(duals[self._row_of.flat[self._cells]], 0)
        on_arc.flat[self._cells] = on_cell / self.problem.arcs.capacity[arc]
        at_node = np.full(self.problem.nodes, -np.inf)
        at_node[self.problem.destinations] = self.value[self.problem.destinations]
        at_node[self._shelters] -= duals[self._storing_row[self._shelters]] / self._storage
        row, group, tick = self._ready[np.argsort(self._ready[:, 1], kind="stable")].T
        return Prices(
            on_arc=on_arc,
            priced=np.bincount(arc[on_cell > 0], minlength=len(on_arc)),
            at_node=at_node,
            of_group=given.of_group * self._unit / self.groups.total,
            ready_first=np.searchsorted(group, np.arange(count + 1)),
            ready_tick=np.ascontiguousarray(tick),
            ready_price=duals[row] / self.groups.total[group],
            per_tick=DRIVING / self.ticks,
            for_haste=HASTE,
        )

    def _too_early(self, columns: Records, shares: Floats) -> Ints:
        """Each group that these orders take sooner than it is ready, and a tick that has no row for it."""
        if not self._curved:
            return np.zeros((0, 2), np.int64)
        excess, tick = np.zeros(len(self._ever)), np.zeros(len(self._ever), np.int64)
        order = np.argsort(columns["group"], kind="stable")
        find_unready(columns.take(order), shares[order], self.groups, self.problem.curves, excess, tick)
        early, known = np.flatnonzero(excess > SLACK), set(map(tuple, self._ready[:, 1:].tolist()))
        new = [each for each in zip(early.tolist(), tick[early].tolist(), strict=True) if each not in known]
        return np.array(new, np.int64).reshape(-1, 2)

    def _load(self) -> None:
        columns, self._worth = self._written(self.columns, self.banned)
        self._program.load(self._upper, columns)

    def _written(self, columns: Records, banned: Flags) -> tuple[Columns, Floats]:
        """`columns` as the program has them, and each one's amount at its destinations' value."""
        entries, (worth, driving) = self._entries(columns, 0, self._cells, self._ready)
        divisor = np.append(self._storage, np.ones(len(self._upper) - len(self._storage)))
        entries = entries._replace(value=entries.value / divisor[entries.row])
        haste = self.groups.total[columns["group"]] * (1 - (columns["end"] - columns["start"]) / self.ticks)
        gain = (worth - DRIVING * driving / self.ticks - HASTE * haste) / self._unit
        return Columns(columns["group"].copy(), gain, self._most(columns) * ~banned, entries), worth.copy()

    def _most(self, columns: Records) -> Floats:
        most = np.zeros(len(columns))
        _most_shares(columns, self.groups.curve, self.problem.curves, most)
        # A bound that its group's row implies would only take that row's dual.
        return np.where(most >= self._ever[columns["group"]], 2.0, most)

    def _entries(self, columns: Records, first: int, cells: Ints, ready: Ints) -> tuple[Entries, Floats]:
        """What `columns` take of the rows from `first` on, which are for these `cells` and `ready` limits."""
        worth, room = np.empty((len(columns), 2)), 32 * len(columns) + 256
        has_row = np.zeros(len(self.load), np.bool_)
        has_row[cells // self.load.shape[1]] = True
        while True:
            entries = Entries(np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room))
            sums = np.zeros(len(self._upper))
            count = add_entries(
                columns,
                self.trees,
                self.groups,
                self.problem.arcs,
                self.stages,
                first,
                self._row_of,
                has_row,
                self._storing_row,
                self.value,
                sums,
                entries,
                worth,
            )
            if count >= 0:
                entries = Entries._make(each[:count] for each in entries)
                return entries.joined(_left_by(columns, ready)) if len(ready) else entries, worth.T
            room *= 4

    def _solve(self) -> None:
        nothing = np.zeros(0)
        solved: Solved | None = Solved(nothing, nothing, 0 * self._ever, 0 * self._upper, 0)
        if len(self.columns):
            solved = self._program.solve()
        if not solved and isinstance(self._program, GubProgram):
            self._program = HighsProgram(self._ever, self._monitor)
            self._load()
            solved = self._program.solve()
        if not solved:
            raise SolverError("the orders' linear program could not be solved")
        self._solved, self.work = solved, self.work + solved.work
        usable = ~self.banned & (self.columns["end"] > self.columns["start"])
        self.shares = np.where(usable & (solved.shares > SUM), solved.shares, 0)


def _left_by(columns: Records, ready: Ints) -> Entries:
    """The entries of the rows that limit who has left a group by some tick."""
    order = np.argsort(columns["group"], kind="stable")
    begin, end = (np.searchsorted(columns["group"][order], ready[:, 1], side) for side in ("left", "right"))
    row, _, tick = np.repeat(ready, end - begin, axis=0).T
    column = order[np.arange(len(row)) + np.repeat(end - np.cumsum(end - begin), end - begin)]
    start, length = columns["start"][column], np.maximum(columns["end"] - columns["start"], 1)[column]
    share = np.minimum((tick - start) / length, 1)
    return Entries(row[share > 0].astype(np.int32), column[share > 0].astype(np.int32), share[share > 0])


@jit
def _most_shares(columns: Records, curve: Ints, curves: Curves, most: Floats) -> None:
    for at in range(len(columns)):
        if columns[at]["end"] > columns[at]["start"]:
            most[at] = most_share(
                curves, curve[columns[at]["group"]], columns[at]["start"], columns[at]["end"]
            )
