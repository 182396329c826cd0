"""Column generation for one horizon, and rounding its solution to a few orders for each source."""

from collections.abc import Sequence

import numpy as np

from evacflow.model.arrays import Flags, Floats, Indices, Ints, Records
from evacflow.solver.flow import heap
from evacflow.solver.flow.over_time import NEVER, Incidence
from evacflow.solver.orders.columns import COLUMN, ROOT, Plan, joined
from evacflow.solver.orders.master import Duals, Master
from evacflow.solver.orders.pricing import (
    LABEL,
    Prices,
    Room,
    Run,
    arc_costs,
    fit_windows,
    grow_tree,
    refit_windows,
)
from evacflow.solver.orders.task import MOST_WORK

_SMOOTHING = 0.4
"""How much of the last round's prices is kept (Wentges, 1997). The duals alone swing from end to end."""

_CROWDING = 0.002
"""What a full arc costs a route when it has no price. Routes that avoid those break fewer rows."""

_BEFORE_DETOURS = 15
"""The rounds in which the short routes are found."""

_NEARING, _OVERTIME = 0.85, 4
"""While a round leaves under this share of what was lacking, pricing goes on, to so many times its work."""

_MOST_ROUNDS = 100

_POLISHED = 0.02
"""Routes are short enough when new ones would save this share of the driving."""

_BRIEF = 1_000_000
"""The master's `work` up to which another round costs next to nothing."""

_DIVING = 1_000_000
"""The `work` for which a group that loses an order may take up unused columns instead."""

_FEWEST_COLUMNS = 100
"""A round adds this many columns at most, and one more for each group that is left short."""

_REFITS = 2
"""For each new route, a round adds so many new windows on routes in use. They cost no search."""

_LEAST_ORDER, _LEAST_SHARE = 0.25, 0.05
"""A source's lesser order is dropped when it has under this many people and under this share of them."""


class Generator:
    """Improves one master program. A group that was cut to its limit is *closed*, and gets no columns."""

    def __init__(self, master: Master, limit: int, person: float, pool: int) -> None:
        """`pool` is how many unused columns are kept."""
        self._pool = pool
        problem, groups = master.problem, master.groups
        self._master, self._limit, self.rounds = master, limit, 0
        self._least = np.minimum(_LEAST_ORDER * person * np.diff(groups.first) / groups.total, _LEAST_SHARE)
        self.closed: Flags = np.zeros(len(groups.total), np.bool_)
        self._labels = np.empty(problem.nodes, LABEL)
        self._queue = np.empty(len(problem.arcs.tail) + problem.nodes + 1, heap.ENTRY)
        self._room = Room.of(len(master.stages.edge))
        self._closes = bool(np.any(problem.arcs.closing < master.ticks))
        self._last: Duals | None = None

    def seed(self, routes: Sequence[tuple[Indices, Ints]]) -> None:
        """Begin with these trees of routes, each for some groups, in the longest windows that they allow."""
        master, arcs, prices = (
            self._master,
            self._master.problem.arcs,
            self._master.prices(self._master.duals),
        )
        columns, free = [np.empty(0, COLUMN)], np.zeros(len(arcs.tail))
        for tree, (onward, wanted) in zip(self._free_trees(len(routes)), routes, strict=True):
            used = onward[onward > ROOT].astype(np.int64)
            first, order = Incidence.of(arcs.head[used], len(onward))
            roots = prices._replace(at_node=np.where(onward == ROOT, prices.at_node, -np.inf))
            self._grow(tree, Incidence(first, used[order]), Run(0, master.ticks, 0.0), free, roots)
            gains, best = np.zeros(len(self.closed)), np.zeros(len(self.closed), COLUMN)
            self._fit(tree, wanted, roots, gains, best)
            columns.append(best[gains > 0])
        master.add(np.concatenate(columns))
        master.settle()

    def converge(self, goal: float, tolerance: float, most: int, work: int, *, near: bool) -> None:
        """Add columns for up to `most` rounds, until the program is worth `goal` or stops gaining.

        A gain counts if it is the share `tolerance` of the worth, or with `near` a tenth of what is lacking.
        """
        master, worth, rows = self._master, [self._master.worth], [self._master.rows]
        barren = 0
        while master.worth < goal and most and len(worth) <= _MOST_ROUNDS:
            least = min(tolerance * master.worth, 0.1 * (goal - master.worth) if near else np.inf)
            barren = barren + 1 if self._improve(least) <= least else 0
            while master.worth >= goal and master.tighten():
                pass
            worth.append(master.worth)
            rows.append(master.rows)
            nearing = len(worth) > 2 and goal - worth[-1] < _NEARING * (goal - max(worth[:-1]))
            if nearing and master.work < _OVERTIME * max(work, MOST_WORK):
                continue
            # A round that found new rows has learnt something, even if it gained nothing.
            learning = len(rows) > 4 and rows[-1] - rows[-5] > 0.15 * rows[-1] + 2
            stalled = len(worth) > 4 and np.ptp(worth[-5:]) <= least and not learning
            if stalled or barren == 2 or len(worth) > most or (master.work > work and len(worth) > 2):
                break
        master.settle()

    def polish(self, most: int) -> None:
        """Add columns for up to `most` rounds, until they would hardly shorten the drives, or did not."""
        master, least = self._master, _POLISHED * self._master.driving
        for _ in range(most):
            before = master.driving
            if self._improve(least, polishing=True) <= least:
                break
            if master.work > _BRIEF and before - master.driving < least / 2:
                break
        master.settle()

    def round(self) -> bool:
        """Ban each group's least order, one at a time, until all keep the limit. Says whether any was cut."""
        master, cut, hurried = self._master, False, self._master.work + _DIVING
        while True:
            used, rank = self._ranked()
            group = master.columns["group"]
            orders = np.bincount(group[used], minlength=len(self.closed))
            if np.any(over := orders > self._limit):
                banned = master.banned | (over[group] & (master.work >= hurried))
                banned[used] = over[group[used]] & (rank == orders[group[used]] - 1)
                self.closed |= over
                master.ban(banned)
                cut = True
            elif not master.tighten():
                return cut

    def sweep(self) -> bool:
        """Do without the orders that are slivers, and with no new ones. Says whether there were any."""
        master, swept = self._master, False
        while True:
            used, rank = self._ranked()
            sliver = (rank > 0) & (master.shares[used] < self._least[master.columns["group"][used]])
            if sliver.any():
                banned = master.banned.copy() if swept else master.shares == 0
                banned[used[sliver]] = swept = True
                master.ban(banned)
            elif not master.tighten():
                return swept

    def fall_back(self) -> None:
        """Give each group that is left short a route that never closes, if need be for its least order."""
        master, arcs, (tree,) = self._master, self._master.problem.arcs, self._free_trees(1)
        prices = master.prices(master.duals)
        # It waits for the last stage, so as to take nothing from those who must be out before a closure.
        prices.on_arc[:, :-1], prices.on_arc[:, -1] = master.ticks, 0
        prices.priced[:], prices.of_group[:] = 1, 0
        cost = prices.per_tick * arcs.transit + (arcs.closing < NEVER)
        self._grow(tree, master.problem.entering, Run(0, master.ticks, 0.0), cost, prices)
        gains, best = np.zeros(len(self.closed)), np.zeros(len(self.closed), COLUMN)
        self._fit(tree, np.flatnonzero(master.left_short), prices, gains, best)
        lasting, (used, rank) = (gains > 0) & (best["closing"] > NEVER // 2), self._ranked()
        banned = master.banned | (master.shares == 0) | lasting[master.columns["group"]]
        banned[used[rank < self._limit - 1]] = False
        self.closed |= lasting
        master.ban(banned)
        master.add(best[lasting])

    def keep_to(self, plan: Plan) -> None:
        """Allow just the columns of `plan`, which must be for the master's horizon."""
        master, columns = self._master, plan.columns.copy()
        trees = np.array(self._free_trees(len(plan.trees)), np.int64)
        master.trees[trees], columns["tree"] = plan.trees, trees[columns["tree"]]
        master.add(columns, instead_of=np.arange(len(master.columns)))
        master.settle()

    def longest_window(self, group: int, cost: Floats) -> Records:
        """The column for all the time there is on `group`'s cheapest route by each arc's `cost`, if any."""
        master, (tree,) = self._master, self._free_trees(1)
        prices = master.prices(master.duals)
        self._grow(tree, master.problem.entering, Run(0, master.ticks, 1.0), cost, prices)
        prices.on_arc[:], prices.priced[:], prices.of_group[:], prices.ready_price[:] = 0, 0, -1, 0
        gains, best = np.zeros(len(self.closed)), np.zeros(len(self.closed), COLUMN)
        self._fit(tree, np.array([group]), prices, gains, best)
        return best[gains > 0]

    def reopen(self, groups: Flags) -> None:
        """Let these groups use any column again."""
        self.closed &= ~groups
        banned = self._master.banned & ~groups[self._master.columns["group"]]
        if np.any(banned != self._master.banned):
            self._master.ban(banned)

    def _ranked(self) -> tuple[Ints, Ints]:
        """The columns that are used, and how many larger ones the group of each has."""
        group, shares = self._master.columns["group"], self._master.shares
        used = np.flatnonzero(shares > 0)
        used = used[np.lexsort((-shares[used], group[used]))]
        return used, np.arange(len(used)) - np.searchsorted(group[used], group[used])

    def _improve(self, least: float, *, polishing: bool = False) -> float:
        """One round. Returns what its columns promised to gain."""
        master = self._master
        columns, gains = self._price(0 if polishing else _CROWDING, smooth=True)
        if gains.sum() <= least:
            columns, gains = self._price(0, smooth=False)
        if len(columns):
            # Most of them take the same way past a full road, which has room for a few.
            count = len(columns) if polishing else _FEWEST_COLUMNS + int(master.left_short.sum())
            by_gain = np.argsort(-gains / master.groups.total[columns["group"]], kind="stable")
            master.add(joined(columns.take(np.sort(by_gain[:count])), self._refitted(_REFITS * count)))
            master.tighten()
            master.forget(self._pool)
        return float(gains.sum())

    def _refitted(self, count: int) -> Records:
        """The `count` best windows on routes that open groups use already."""
        master, problem = self._master, self._master.problem
        least = 1e-6 * master.groups.total
        gains, best = least.copy(), np.zeros(len(least), COLUMN)
        used = master.columns.compress((master.shares > 0) & ~self.closed[master.columns["group"]])
        refit_windows(
            used,
            master.trees,
            self._labels,
            np.empty(problem.nodes, np.int64),
            master.groups,
            problem.curves,
            problem.arcs,
            master.stages,
            master.ticks,
            master.prices(master.duals),
            self._room,
            gains,
            best,
        )
        by_gain = np.argsort(-gains / master.groups.total, kind="stable")[:count]
        return best.take(by_gain[(gains > least)[by_gain]])

    def _price(self, crowding: float, *, smooth: bool) -> tuple[Records, Floats]:
        """The best column of each open group, if that gains, and what each would gain."""
        master, problem, duals = self._master, self._master.problem, self._master.duals
        self._last = _between(self._last, duals) if smooth and self._last else duals
        prices, self.rounds = master.prices(self._last), self.rounds + 1
        if self._closes and crowding and self.rounds > _BEFORE_DETOURS and not self.rounds % 3:
            # Nobody waits on the way, so a long detour may be all that gets people out before a closure and
            # brings them to a full road after its rush. Trees that ignore driving time come upon those.
            prices = prices._replace(per_tick=0.0)
        least = 1e-6 * master.groups.total
        gains, best, wanted = least.copy(), np.zeros(len(least), COLUMN), np.flatnonzero(~self.closed)
        edge, stages = np.clip(master.stages.edge, 0, master.ticks), len(master.stages.edge) - 1
        runs = [(stage, stage + 1) for stage in range(stages)]
        if problem.settled > 1 and stages > 1:
            runs.insert(0, (0, stages))
        # Lost time costs all of a place where the roads are full, and little elsewhere. Rounds take turns.
        loss, cost = (0.1, 1.0)[self.rounds % 2], np.empty(len(problem.arcs.tail))
        for (first, after), tree in zip(runs, self._free_trees(len(runs)), strict=True):
            run = Run(int(edge[first]), int(edge[after]), loss)
            if run.begin == run.end:
                continue
            arc_costs(problem.arcs, prices, master.load, first, after, run, float(crowding), cost)
            self._grow(tree, problem.entering, run, cost, prices)
            self._fit(tree, wanted, prices, gains, best)
        return best.compress(gains > least), (gains - least)[gains > least]

    def _grow(self, tree: int, entering: Incidence, run: Run, cost: Floats, prices: Prices) -> None:
        master, problem = self._master, self._master.problem
        grow_tree(
            entering,
            problem.arcs,
            problem.earliest,
            master.stages.to_go,
            master.ticks,
            run,
            cost,
            prices,
            self._labels,
            master.trees[tree],
            self._queue,
        )

    def _fit(self, tree: int, wanted: Ints, prices: Prices, gains: Floats, best: Records) -> None:
        master, problem = self._master, self._master.problem
        fit_windows(
            self._labels,
            tree,
            wanted,
            master.groups,
            problem.curves,
            problem.arcs,
            master.stages,
            master.ticks,
            prices,
            self._room,
            gains,
            best,
        )

    def _free_trees(self, count: int) -> list[int]:
        master = self._master
        free = np.flatnonzero(np.bincount(master.columns["tree"], minlength=len(master.trees) + count) == 0)[
            :count
        ]
        if free.max(initial=-1) >= len(master.trees):
            more = np.empty((len(master.trees) // 2 + count, master.problem.nodes), np.int32)
            master.trees = np.vstack([master.trees, more])
        return [int(tree) for tree in free]


def _between(old: Duals, new: Duals) -> Duals:
    of_row = (1 - _SMOOTHING) * new.of_row
    of_row[: len(old.of_row)] += _SMOOTHING * old.of_row
    of_row[(of_row < 1e-4 * of_row.max(initial=0)) & (new.of_row == 0)] = 0
    return Duals(_SMOOTHING * old.of_group + (1 - _SMOOTHING) * new.of_group, of_row)
