"""The search over horizons: the orders that place the most, and then the least horizon that does so."""

from typing import NamedTuple

import numpy as np

from evacflow.model.arrays import Ints
from evacflow.monitor import Monitor
from evacflow.solver.flow.over_time import NEVER
from evacflow.solver.orders.columns import Groups, Plan, Stages
from evacflow.solver.orders.edges import closing_times
from evacflow.solver.orders.generation import Generator
from evacflow.solver.orders.master import Master
from evacflow.solver.orders.rerouting import Rerouter
from evacflow.solver.orders.static_routes import static_routes
from evacflow.solver.orders.task import Task

ALL = 1 - 1e-11
"""A program that is worth this share of its goal has met it."""

_GRAIN = 0.002
"""The horizon is found to this share. The last seconds would cost long detours, and much work."""

SLIVERS = 0.001
"""The share of the time, or of the people, that is given up to be rid of orders for next to nobody."""

_TRIFLE = 0.4
"""People. Less than half of one does not show in any count."""

_AMPLE, _UNPRICED = 1.5, 0.03
"""Time is not lacking at so many times the bound, if no arc costs a person this much in the last stage."""

_MOST_STEPS = 40
"""The climb's steps, after which it no longer goes on at one horizon."""

_FIRST_ROUNDS, _LATER_ROUNDS = 15, 12
"""The rounds of pricing at the bound, where prices say most, and at each later horizon of the climb."""

_LEAST_POOL, _POOL = 100, 2
"""The unused columns that are kept in any case, and for each group."""

_HEAD_START = 1.03
"""A hurried climb begins at so many times the bound."""

_POLISH = 2
"""The rounds of pricing that only shorten routes."""

_STEP = 0.025
"""While there is work to spare, the horizon rises by this share at most: prices say little at a loose one."""

_BY_TIME = 0.6
"""The share of a large lack that a step makes up for with time. Pricing finds much of the rest."""

_PRESSING, _PAYING = 6, 2
"""In grains: how far below the estimate the search prices, and the gain for which it goes on doing so."""

LIMIT_MATTERS = 0.02
"""Where the limit on orders costs this share, orders are rerouted to lessen that, and the rest is told."""

_REROUTING_STEP = 0.04
"""Rerouting aims at horizons that are shorter by this share."""

SPARE = 6_000_000
"""The master's `work` up to which it is worth trying again for a luckier plan."""


class Found(NamedTuple):
    """A plan, what it is worth, and the share of that which the limit on orders seemed to cost."""

    plan: Plan
    worth: float
    limit_costs: float


class Search:
    """One search, in stages whose inner `edges` are these at the task's soonest ticks."""

    def __init__(self, task: Task, groups: Groups, edges: Ints, monitor: Monitor) -> None:
        problem = task.problem
        self._task, self._monitor, self._first = task, monitor, max(task.soonest, 1)
        self._closing, self._edges = closing_times(task), edges
        self._master = Master(
            problem, task.value, task.by_value, groups, self._stages(self._first), self._first, monitor
        )
        pool = _LEAST_POOL + (0 if task.hurried else _POOL * len(groups.total))
        self._generator = Generator(self._master, task.limit, task.person, pool)
        self._small = task.is_small
        self._tolerance = 1e-7 if self._small else 1e-3
        self._rounded_at = 0
        self._unrounded, self._unrounded_worth = NEVER, 0.0
        """Before the limit on orders: the least horizon that met the goal, and the greatest worth."""

    def run(self) -> Found:
        """The best plan that it finds."""
        goal, task, master = self._task.goal * ALL, self._task, self._master
        if not self._small and not len(self._closing):
            routes = static_routes(task.problem, master.groups, task.value, self._first, self._monitor)
            self._generator.seed(list(routes))
        best, short = self._climb(goal)
        if best.worth < goal and len(self._closing) and not task.by_value:
            best = self._fall_back(best, goal)
        met, climbed = best.worth >= goal, best.plan.ticks
        if not met:
            best = self._shorten_unmet(best)
        elif self._small or task.problem.settled > 1:
            # Curves and closures make Newton's estimate a poor one.
            best = self._bisect(best, short, goal)
        elif self._master.work < self._task.work:
            best = self._press(best, goal)
        else:
            best = self._step_back(best, short, goal)
        if met and self._unrounded < best.plan.ticks:
            best = self._round_again(best, goal)
        best = self._tidy(best, met=met)
        if self._limit_costs(best, met=met) >= LIMIT_MATTERS:
            best = self._reroute(best, climbed, met=met)
        return best._replace(limit_costs=self._limit_costs(best, met=met))

    @property
    def work(self) -> int:
        """That of the master so far."""
        return self._master.work

    def _climb(self, goal: float) -> tuple[Found, int]:
        """A plan that meets `goal`, and a horizon that did not; or else the best plan that time allows."""
        task, master = self._task, self._master
        ticks = min(int(_HEAD_START * self._first), task.deadline) if task.hurried else self._first
        worth, short = self._try(ticks, goal, _FIRST_ROUNDS), self._first - 1
        most, stride, barren, steps = worth, 0, 0, 0
        while worth < goal and master.ticks < task.deadline and barren < 2:
            lacking, short, steps = goal - worth, master.ticks, steps + 1
            stride = max(2 * stride, int(master.ticks * min(2 * lacking / goal + 0.002, 1)), 1)
            step = min(stride, self._newton(_BY_TIME * lacking if lacking > 0.01 * goal else lacking))
            if master.work < self._task.work and not self._small and not len(self._closing) and steps <= 8:
                step = stride = min(step, int(_STEP * master.ticks))
            step = max(step, self._grain(master.ticks))
            if barren or steps > 16:
                step = stride = max(stride, master.ticks // 8)
            if self._has_time_enough():
                if steps > _MOST_STEPS:
                    break
                step = 0
            worth = self._try(min(master.ticks + step, task.deadline), goal, _LATER_ROUNDS)
            late = master.ticks > task.problem.settled + self._longest() or master.ticks > 64 * self._first
            # What rounding has just taken away says nothing against more time.
            rounded = self._rounded_at == master.ticks and steps <= 16
            stuck = late and not rounded and worth <= most * (1 + 1e-9) + self._trifle(most)
            barren, most = barren + 1 if stuck else 0, worth if rounded else max(most, worth)
        if worth < goal:
            self._converge(goal, 40, near=True)
            self._round(goal, 12)
        return self._found(), short

    def _fall_back(self, best: Found, goal: float) -> Found:
        """Where some are left with orders only for roads that close, place them by slower ones."""
        master, generator, deadline = self._master, self._generator, self._task.deadline
        short = np.repeat(master.left_short, np.diff(master.groups.first))
        if not master.problem.never_cut_off(master.problem.destinations)[master.groups.node[short]].any():
            return best
        banned, closed = master.banned.copy(), generator.closed.copy()
        self._move(ticks := min(2 * max(master.ticks, int(self._edges.max(initial=0))), deadline))
        generator.fall_back()
        worth = self._try(ticks, goal, 0)
        while worth < goal and ticks < deadline:
            more = self._try(min(2 * ticks, deadline), goal, 0)
            if more < min(goal, worth + _TRIFLE * self._task.person):
                break
            worth, ticks = more, master.ticks
        self._move(ticks)
        self._round(goal, 0)
        if master.worth > best.worth + self._trifle(best.worth):
            return self._found()
        generator.closed = closed
        master.restore(banned)
        self._move(best.plan.ticks)
        return best

    def _has_time_enough(self) -> bool:
        """Whether closures alone hold the program back, so that only more pricing can gain anything."""
        master, ample = self._master, max(_AMPLE * self._first, self._task.problem.settled + self._longest())
        if not len(self._closing) or master.ticks <= ample:
            return False
        return bool(master.prices(master.duals).on_arc[:, -1].max() < _UNPRICED * master.ticks)

    def _press(self, best: Found, goal: float) -> Found:
        """Price at horizons that are a little too short, while that brings Newton's estimate down.

        Prices say most there. It may take as much work again as the climb. Then the estimate is made a plan.
        """
        master, grain = self._master, self._grain(best.plan.ticks)
        aim, gain, most = (
            best.plan.ticks,
            NEVER,
            min(1.5 * self._task.work, max(2 * master.work, SPARE)),
        )
        while gain > _PAYING * grain and aim > self._first and master.work < most:
            ticks = max(self._first, aim - _PRESSING * grain)
            if (worth := self._try(ticks, goal, 8)) >= goal:
                best = self._found()
            reach = ticks if worth >= goal else min(aim, ticks + self._newton(goal - worth))
            aim, gain = reach, aim - reach
        step = 1 + grain // 4
        while aim < best.plan.ticks:
            if (worth := self._try(aim, goal, 3 if master.work < 1.5 * self._task.work else 0)) >= goal:
                return self._found()
            aim, step = aim + max(step, min(self._newton(goal - worth), 4 * step)), 2 * step
        return best

    def _step_back(self, best: Found, short: int, goal: float) -> Found:
        """With no work to spare, only a last step that was long is halved."""
        while best.plan.ticks - short > _STEP * best.plan.ticks + 1:
            if self._try((short + best.plan.ticks) // 2, goal, 2) < goal:
                short = self._master.ticks
            else:
                best = self._found()
        return best

    def _round_again(self, best: Found, goal: float) -> Found:
        """Where only the limit on orders keeps the horizon up, other roundings may be luckier."""
        misses = 0
        while misses < 3 and self._master.work < SPARE and not self._small:
            if best.plan.ticks - self._unrounded <= 2 * self._grain(self._unrounded):
                break
            self._generator.reopen(self._generator.closed.copy())
            again = self._bisect(best, self._unrounded - 1, goal)
            best, misses = again, misses + (again is best)
        return best

    def _reroute(self, best: Found, ticks: int, *, met: bool) -> Found:
        """Move whole orders, to meet ever shorter horizons or else to place more within `ticks`."""
        master, given = self._master, self._resume(best)
        rerouter = Rerouter(self._task, master, self._generator)
        if met:
            best = self._reroute_sooner(rerouter, best)
        else:
            self._try(ticks, self._unrounded_worth * ALL, 0)
            rerouter.mend(self._unrounded_worth * ALL)
            best = self._found()
        more, less = (given.plan.ticks, best.plan.ticks) if met else (best.worth, given.worth)
        if more <= less * (1 + SLIVERS):
            return given
        self._resume(best)
        rerouter.straighten()
        best = self._found() if master.worth >= best.worth * ALL else self._resume(best)
        return self._tidy(best if met else self._shorten_unmet(best), met=met)

    def _reroute_sooner(self, rerouter: Rerouter, best: Found) -> Found:
        goal = self._task.goal * ALL
        while (ticks := max(self._unrounded, int(best.plan.ticks * (1 - _REROUTING_STEP)))) < best.plan.ticks:
            self._try(ticks, goal, 0)
            rerouter.mend(goal)
            if self._master.worth < goal:
                return self._shortened(best, ticks, (ticks + best.plan.ticks) // 2, 0, 0)
            best = self._found()
        return best

    def _resume(self, best: Found) -> Found:
        """Make the program `best` again, with no other columns."""
        self._move(best.plan.ticks)
        self._generator.keep_to(best.plan)
        return best

    def _limit_costs(self, best: Found, *, met: bool) -> float:
        """The share of the time, or else of the worth, that `best` loses to the limit on orders."""
        if met:
            return max(1 - self._unrounded / best.plan.ticks, 0)
        return max(1 - best.worth / self._unrounded_worth, 0) if self._unrounded_worth else 0

    def _bisect(self, best: Found, short: int, goal: float) -> Found:
        """Bisect down from `best`. More columns may mend a horizon that failed, so `short` is a guess."""
        master, grain = self._master, self._grain(best.plan.ticks)
        back = 2 * grain
        if master.work < self._task.work:
            short = max(self._first - 1, min(short, best.plan.ticks - 8 * grain))
        while best.plan.ticks - short > (grain := self._grain(best.plan.ticks)):
            rounds = 8 if master.work < 1.5 * self._task.work else 0
            if self._try((short + best.plan.ticks + 1) // 2, goal, rounds) < goal:
                short = master.ticks
                continue
            best = self._found()
            if best.plan.ticks - short <= grain and rounds:
                short, back = max(self._first - 1, short - back), 2 * back
        return best

    def _shorten_unmet(self, best: Found) -> Found:
        """The least horizon that does as well as `best`, which has all the time there is."""
        last = best.plan.last_arrival
        best = self._shortened(best, 0, last - self._grain(last), int(self._small), 0)
        if not len(self._closing) or self._small:
            return best
        # Once nothing more closes, whoever is left can go later instead of slower, by new columns.
        short = max(int(self._closing[-1]), self._first - 1)
        return self._shortened(
            best, short, (short + best.plan.last_arrival) // 2, 6, self._trifle(best.worth)
        )

    def _shortened(self, best: Found, short: int, ticks: int, rounds: int, loss: float) -> Found:
        """Bisect between `short` and `best`, from `ticks` on, giving up at most `loss`."""
        most = best.worth
        while best.plan.last_arrival - short > self._grain(best.plan.last_arrival):
            if self._try(ticks, most * ALL - loss, rounds) < most * ALL - loss:
                short = ticks
            else:
                best = self._found()
                most = max(most, best.worth)
            ticks = (short + best.plan.last_arrival) // 2
        return best

    def _tidy(self, best: Found, *, met: bool) -> Found:
        """`best` with shorter routes, its shelters by priority, and no order for a sliver of a person.

        Pricing stopped as soon as the goal was met, when all of that was still rough.
        """
        master, generator, goal = self._master, self._generator, best.worth * ALL
        self._move(best.plan.ticks)
        generator.reopen(np.ones_like(generator.closed) if self._small else master.left_short)
        generator.polish(100 if self._small else _POLISH if master.work < self._task.work else 1)
        self._round(goal, 2)
        best = self._found() if master.worth >= goal else self._resume(best)
        if not generator.sweep():
            return best
        # Slivers are worth a moment more, or as small a share of the people where many are left anyway.
        if master.worth < goal and met and master.ticks >= 1 / SLIVERS:
            self._move(min(int(master.ticks * (1 + SLIVERS)), self._task.deadline))
            generator.sweep()
        enough = goal if met or self._small else goal * (1 - SLIVERS)
        return self._found() if master.worth >= enough else best

    def _try(self, ticks: int, goal: float, rounds: int) -> float:
        """What up to `rounds` of pricing make the program worth in `ticks`. At `goal`, it is a plan."""
        master, generator = self._master, self._generator
        self._move(ticks)
        if rounds:
            generator.reopen(np.ones_like(generator.closed) if self._small else master.left_short)
        self._converge(goal, rounds, near=len(self._closing) > 0 or ticks == self._task.deadline)
        if master.worth >= goal:
            self._rounded_at, self._unrounded = ticks, min(self._unrounded, ticks)
            self._round(goal, min(rounds, 2))
        return master.worth

    def _move(self, ticks: int) -> None:
        self._monitor.report("Choosing routes and times", min(self._master.worth / self._task.goal, 1) ** 8)
        if ticks != self._master.ticks:
            self._master.move(ticks, self._stages(ticks))

    def _converge(self, goal: float, rounds: int, *, near: bool = False) -> None:
        """With `near`, more time may not help, so whatever brings the goal nearer is worth another round."""
        if self._small and rounds:
            rounds = 100
        elif self._master.work > self._task.work:
            rounds = min(rounds, 3)
        self._generator.converge(goal, self._tolerance, rounds, self._task.work, near=near)

    def _round(self, goal: float, rounds: int) -> None:
        """Make the program a plan, with up to `rounds` of pricing to mend what that costs."""
        master = self._master
        self._unrounded_worth = max(self._unrounded_worth, master.worth)
        for _ in range(2):
            if not self._generator.round() or master.worth >= goal:
                break
            self._converge(goal, rounds)
        else:
            self._generator.round()

    def _found(self) -> Found:
        return Found(self._master.plan(), self._master.worth, 0)

    def _trifle(self, worth: float) -> float:
        """What is not worth waiting for after the last closure: ever slower orders gain ever less."""
        return (
            min(_TRIFLE * self._task.person, SLIVERS * worth) if len(self._closing) and not self._small else 0
        )

    def _grain(self, ticks: int) -> int:
        return 1 if self._small else 1 + int(ticks * _GRAIN)

    def _newton(self, lacking: float) -> int:
        """How many more ticks would place `lacking`, if the full roads went on as they are."""
        master = self._master
        used = master.shares > 0
        driving = (
            np.average(master.columns["transit"][used], weights=master.shares[used]) if used.any() else 0
        )
        slope = master.on_roads / max(master.ticks - driving / 2, 1)
        return (
            NEVER if len(self._closing) or slope * NEVER <= lacking else max(1, int(np.ceil(lacking / slope)))
        )

    def _longest(self) -> int:
        return int(self._task.problem.to_go[self._master.groups.node].max())

    def _stages(self, ticks: int) -> Stages:
        """Where nothing closes, the stages grow with the horizon, so that more time helps in each of them."""
        edges = self._edges if len(self._closing) else self._edges * (ticks / self._first)
        return Stages.of(self._task.problem, np.rint(edges).astype(np.int64))
