"""A local search among plans that keep the limit on orders: one order at a time is given another route.

The program spreads a large source over many narrow roads, and pricing looks for more of those. Rounding then
leaves it on one that cannot carry it. Here a route is sought that has room for the whole order.
"""

import numpy as np

from evacflow.model.arrays import Flags, Floats, Ints
from evacflow.solver.orders.generation import Generator
from evacflow.solver.orders.master import DRIVING, SLACK, Master
from evacflow.solver.orders.task import Task

_MOST_MOVES, _MOST_ARCS_SEARCHED = 400, 4_000_000
"""Each move searches every arc, so a large network gets fewer. A hurried plan gets a quarter of them."""

_PATIENCE, _GAIN = 0.25, 0.001
"""It gives up after this share of its moves in a row that gain under this share of what is lacking."""

_CHAIN = 3
"""A move that loses is followed by others, up to so many in all: two orders often have to change places."""

_IN_THE_WAY = 0.3
"""How often a person on a full road is picked to move, where one who is left behind counts 1."""

_CROWDING, _DRIVING = 0.05, 0.3
"""What a full arc and a drive of the whole horizon cost, where an arc with no room for the order costs 1."""

_NOISE = 1e-13
"""A move that loses no more than this share has lost nobody."""


class Rerouter:
    """Allows each group no more columns than it may have orders, so that every solution is a plan."""

    def __init__(self, task: Task, master: Master, generator: Generator) -> None:
        """The master must allow just the columns of a plan."""
        self._master, self._generator, self._limit = master, generator, task.limit
        self._moves = min(_MOST_MOVES, _MOST_ARCS_SEARCHED // len(master.load)) // (4 if task.hurried else 1)
        self._patience, self._work = _PATIENCE * self._moves, master.work + task.work // 2
        self._random, self._moved = np.random.default_rng(0), np.zeros(len(master.groups.total), np.bool_)

    def mend(self, goal: float) -> None:
        """Move orders until the program is worth `goal`, or that stops gaining."""
        master, gained_at = self._master, self._moves
        while master.worth < goal and self._moves > max(gained_at - self._patience, 0):
            if master.work > self._work:
                return
            banned, worth, moved, kept = master.banned.copy(), master.worth, list[int](), False
            while len(moved) < _CHAIN and not kept:
                moved.append(self._move_any(but=moved[-1:]))
                kept = self._keeps(worth)
            self._moves -= len(moved)
            if not kept:
                self._go_back(banned)
                continue
            self._moved[moved] = True
            if master.worth > worth + _GAIN * (goal - worth):
                gained_at = self._moves

    def straighten(self) -> None:
        """Give each order of a group that was moved the best destination and route that have room for it."""
        master = self._master
        for column in np.flatnonzero((master.shares > 0) & self._moved[master.columns["group"]]):
            banned, worth, merit = master.banned.copy(), master.worth, master.merit
            group, going = master.columns["group"][column], np.array([column])
            full = self._overflow(group, master.shares[column], going)[0] > 1e-6
            self._swap(group, going, full + DRIVING * self._driving())
            if not self._keeps(worth) or master.merit < merit:
                self._go_back(banned)

    def _move_any(self, but: list[int]) -> int:
        """Chance picks a group that lacks room or takes it, and blurs the costs so that tries differ."""
        master, random = self._master, self._random
        prices, lacking = master.prices(master.duals), np.maximum(master.lacking, 0)
        weight = master.groups.total * (lacking + _IN_THE_WAY * np.clip(1 - prices.of_group, SLACK, 1))
        weight[but] *= SLACK
        group = int(random.choice(len(weight), p=weight / weight.sum()))
        own = np.flatnonzero(~master.banned & (master.columns["group"] == group))
        if len(used := own[master.shares[own] > 0]) < self._limit:
            going, share = np.setdiff1d(own, used), max(lacking[group], random.uniform(0, 0.5))
        else:
            going = random.choice(used, 1)
            share = lacking[group] + master.shares[going[0]]
        over, load = self._overflow(group, share, going)
        toll = random.random() * prices.on_arc.sum(axis=1) / master.ticks
        cost = over**2 + toll + _CROWDING * np.minimum(load, 1) ** 4 + _DRIVING * self._driving()
        self._swap(group, going, cost * random.lognormal(size=len(cost)))
        return group

    def _swap(self, group: int, going: Ints, cost: Floats) -> None:
        if len(column := self._generator.longest_window(group, cost)):
            self._master.add(column, instead_of=going)

    def _keeps(self, worth: float) -> bool:
        """Whether the program is still worth as much. If so, it breaks no row."""
        master, least = self._master, worth * (1 - _NOISE)
        while master.worth >= least and master.tighten():
            pass
        return master.worth >= least

    def _go_back(self, banned: Flags) -> None:
        self._master.restore(banned)
        self._master.settle()

    def _overflow(self, group: int, share: float, going: Ints) -> tuple[Floats, Floats]:
        """For each arc: how much of an order for this `share` it has no room for, and its load with that."""
        master, problem, shares = self._master, self._master.problem, self._master.shares.copy()
        shares[going] = 0
        lengths = np.diff(np.clip(master.stages.edge / master.ticks, 0, 1))
        window = max(master.ticks - problem.to_go[master.groups.node[master.groups.first[group]]], 1)
        added = np.maximum(share * master.groups.total[group] / window / problem.arcs.capacity, SLACK)
        load = master.load_of(shares) @ lengths + added
        return np.clip((load - 1) / added, 0, 1), load

    def _driving(self) -> Floats:
        return self._master.problem.arcs.transit / self._master.ticks
