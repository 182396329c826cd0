"""Equations 2.6 to 2.9 as a time-indexed program over the tree of prefixes, solved by generating journeys.

There are rows for what leaves each element in each slot, for what stands at each finite shelter after each slot,
for each population and for each amount. A column is a journey. Only those that gain under the current prices are
added, and an objective is met when there is none.
"""

import math

import numpy as np

from evacflow.arrays import Floats, Ints
from evacflow.certificate import Prices
from evacflow.monitor import Monitor
from evacflow.solver.paths.capacities import add_capacities
from evacflow.solver.paths.journeys import Cheapest, Legs, Tolls
from evacflow.solver.paths.plan import Moves, Plan
from evacflow.solver.paths.program import Entries, Program
from evacflow.solver.paths.slots import Slots
from evacflow.solver.paths.system import System

LEAST_GAIN = 1e-8
"""A journey that gains less is not added. The program's own tolerance is smaller, so none comes twice."""

BATCH = 2000
"""How many journeys one round adds."""


class Master:
    """The program for one number of ticks."""

    def __init__(self, system: System, ticks: int, monitor: Monitor) -> None:
        self._system, self._monitor = system, monitor
        self._tree = tree = system.within(ticks)
        self._slots = slots = Slots.of(tree, ticks)
        ceiling = system.ceiling(tree, ticks)
        # The solver's tolerances are absolute, so amounts are counted in a unit that keeps them moderate.
        self._unit = unit = 2.0 ** max(0, math.ceil(math.log2(max(ceiling, 1) / 1e6)))
        self._program = program = Program(monitor)
        self._capacities = add_capacities(program, system, tree, slots.lengths, unit)
        self._sending = program.add_rows(np.where(system.population > 0, system.population, np.inf) / unit)
        self._receiving = program.add_rows(np.zeros(len(system.ranked) + 1), equal=True)
        each = np.arange(len(self._receiving))
        self._amounts = program.add_columns(np.zeros(len(each)), [(self._receiving, each, 1)], -np.inf)
        self._add_storage(ceiling)
        self._first = len(self._capacities.handed) + len(self._amounts) + self._standing.size
        self._legs = Legs(*np.empty((4, 0), np.int64))
        self._idle = np.empty(0, np.int64)
        self._enter = np.zeros(len(tree))
        self._order = np.random.default_rng(0).random((len(tree), slots.size), np.float32)
        self._optimum = program.solve()

    @property
    def amounts(self) -> Floats:
        """What the sinks have together, and then what each shelter has, by rank."""
        return self._optimum.value[self._amounts] * self._unit

    def maximise(self, first: int, last: int) -> Prices:
        """Give the most to the ranks from `first` to `last` together, where the sinks are rank 0."""
        ranks = np.arange(len(self._amounts))
        self._program.set_gains(self._amounts, (first <= ranks) & (ranks <= last))
        tolls = self._generate()
        # An element that can be handed no end of capacity has no price, but for rounding noise.
        leave = (tolls.leave * np.isfinite(self._system.most)[:, None]).ravel()
        stand = tolls.stand.ravel()
        leave_at, stand_at = np.flatnonzero(leave > 1e-12), np.flatnonzero(stand > 1e-12)
        worth = self._optimum.price[self._receiving[: last + 1]]
        worth[first:] = 1
        return Prices(
            last, worth, self._slots.edges[:-1], leave_at, leave[leave_at], stand_at, stand[stand_at]
        )

    def keep(self, rank: int) -> None:
        """From now on, `rank` gets what it has."""
        column = self._amounts[rank : rank + 1]
        self._program.bound_columns(column, self._optimum.value[column])

    def keep_departures(self) -> None:
        """From now on, each source sends what it does."""
        for row in self._sending[self._sending >= 0].tolist():
            self._program.bound_row(row, self._optimum.activity[row], self._optimum.activity[row])

    def turn_least(self) -> None:
        """Among the plans that are left, take one that hands over least and drives least on turned paths."""
        tree = self._tree
        first_borrowed = tree.borrowed & ~tree.borrowed[tree.parent]
        self._enter = (first_borrowed + tree.turned.astype(np.float64)) / max(self._slots.ticks, 1)
        self._program.set_gains(self._amounts, 0)
        self._program.set_gains(self._capacities.handed, -1)
        count = len(self._idle)
        self._program.set_gains(self._first + np.arange(count), -self._entry_tolls(self._legs, count))
        self._generate()

    def plan(self) -> Plan:
        """The current solution."""
        value, legs, edges = self._optimum.value * self._unit, self._legs, self._slots.edges
        used = value[self._first :][legs.journey] > 0
        flow = np.zeros((len(self._tree), self._slots.size))
        np.add.at(flow, (legs.node[used], legs.leaves[used]), value[self._first :][legs.journey[used]])
        moves = Moves.of(np.arange(len(flow)), edges, flow / self._slots.lengths)
        return Plan(self._tree, moves, value[self._capacities.handed])

    def _add_storage(self, ceiling: float) -> None:
        """A column for what stands at each shelter that can fill, tied by a row to the slot before."""
        room, size = self._system.room, self._slots.size
        fills = (room > 0) & (room < ceiling) & np.isin(np.arange(len(room)), self._tree.element)
        self._filling = np.flatnonzero(fills)
        self._balance = self._program.add_rows(np.where(fills[:, None], np.zeros(size), np.inf), equal=True)
        rows = self._balance[fills]
        each = np.arange(rows.size).reshape(rows.shape)
        entries: list[Entries] = [(rows, each, -1), (rows[:, 1:], each[:, :-1], 1)]
        upper = np.repeat(room[fills], size) / self._unit
        self._standing = self._program.add_columns(np.zeros(rows.size), entries, -np.inf, upper).reshape(
            rows.shape
        )

    def _generate(self) -> Tolls:
        system, tree = self._system, self._tree
        stays = (system.rank[tree.element] >= 0) & (system.room[tree.element] > 0)
        while True:
            self._optimum = self._program.solve()
            tolls = self._tolls()
            cheapest = Cheapest(tree, self._slots, system.room > 0, tolls)
            worth = np.where(stays, self._optimum.price[self._receiving[system.rank[tree.element]]], -np.inf)
            gain = (worth[:, None] - cheapest.stay).ravel()
            found = np.flatnonzero(gain > LEAST_GAIN)
            if not len(found):
                return tolls
            if len(found) > BATCH:
                found = found[np.argpartition(-gain[found] * (1 + self._order.ravel()[found]), BATCH)[:BATCH]]
            self._drop_idle()
            nodes, arrivals = np.divmod(found, self._slots.size)
            self._add(nodes, arrivals, cheapest.legs(nodes, arrivals))

    def _tolls(self) -> Tolls:
        price = self._optimum.price
        stand = np.zeros(self._balance.shape)
        stand[self._filling] = np.maximum(self._optimum.gain[self._standing], 0)
        start = np.where(self._system.population > 0, price[self._sending], np.inf)
        return Tolls(start, np.maximum(price[self._capacities.rows], 0), stand, self._enter)

    def _entry_tolls(self, legs: Legs, count: int) -> Floats:
        return np.bincount(legs.journey, self._enter[legs.node], count).astype(np.float64)

    def _add(self, nodes: Ints, arrivals: Ints, legs: Legs) -> None:
        tree, each = self._tree, np.arange(len(nodes))
        end, parent = tree.element[nodes], tree.parent[legs.node]
        left, starts, waits = tree.element[parent], tree.parent[parent] < 0, legs.came < legs.leaves
        entries: list[Entries] = [
            (self._sending[left[starts]], legs.journey[starts], 1),
            (self._capacities.rows[left, legs.leaves], legs.journey, 1),
            (self._balance[left, legs.came][waits], legs.journey[waits], 1),
            (self._balance[left, legs.leaves][waits], legs.journey[waits], -1),
            (self._balance[end, arrivals], each, 1),
            (self._receiving[self._system.rank[end]], each, -1),
        ]
        self._program.add_columns(-self._entry_tolls(legs, len(nodes)), entries)
        legs = legs._replace(journey=legs.journey + len(self._idle))
        self._legs = Legs(*map(np.concatenate, zip(self._legs, legs, strict=True)))
        self._idle = np.append(self._idle, np.zeros(len(nodes), np.int64))

    def _drop_idle(self) -> None:
        """Forget the journeys that have lost for many rounds. They come back if they gain again."""
        losing = self._optimum.gain[self._first :] < -LEAST_GAIN
        self._idle = (self._idle + 1) * losing
        keep = self._idle < IDLE
        if np.count_nonzero(~keep) < BATCH:
            return
        self._program.drop_columns(self._first + np.flatnonzero(~keep))
        legs = Legs(*(column[keep[self._legs.journey]] for column in self._legs))
        self._legs = legs._replace(journey=(np.cumsum(keep) - 1)[legs.journey])
        self._idle = self._idle[keep]


IDLE = 5
