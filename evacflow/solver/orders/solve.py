"""Method `orders`, from an instance to its result."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from evacflow.model.arrays import Floats, Ints
from evacflow.model.result import Result
from evacflow.model.simulation import Adjustment
from evacflow.monitor import Monitor
from evacflow.solver.assemble import Solution, assemble
from evacflow.solver.instance import Instance
from evacflow.solver.orders.attempts import best_plan
from evacflow.solver.orders.bounds import Bounds, Score
from evacflow.solver.orders.corridors.choice import TIME_THAT_PAYS, Choice, choose
from evacflow.solver.orders.corridors.records import with_corridors
from evacflow.solver.orders.corridors.stretches import turned_lanes
from evacflow.solver.orders.early import earlier
from evacflow.solver.orders.roads import RoadMaker, Roads
from evacflow.solver.orders.search import LIMIT_MATTERS
from evacflow.solver.orders.stranded import stranded
from evacflow.solver.orders.task import task_of
from evacflow.solver.orders.tidy import tidied
from evacflow.solver.orders.trips import Trips

CALM = 0.4
"""With cautious traffic, orders are moved earlier only onto roads that stay below this share of capacity."""

_USABLE = 0.97
"""The share of the roads' capacity that orders can use, when a cut stands in for a plan with a deadline."""

_NEAR = 1.02
"""When a plan without corridors takes so many times its bound, a better bound is looked for."""

_ASTRAY = 1.1
"""Where a plan misses its estimate by this factor, the estimates for fewer corridors are not trusted."""

_TURNED_WORK = 1500
"""The work for each arc that a quick plan on turned roads may take.

Corridors leave many roads full at once, and the last 1% of the time would cost several plain plans.
"""

_TINY = 500
"""Up to so many arcs times sources, each set of corridors is judged by its whole plan instead."""


def solve_orders(instance: Instance, monitor: Monitor) -> Result:
    """The orders for an instance that has passed `check_orders`."""
    return OrderPlanner(instance, monitor).result()


class _Wishes(NamedTuple):
    adjustments: Sequence[Adjustment] = ()
    steady: bool = False
    fill: float = 1
    spare: float = 0


class _Planned(NamedTuple):
    roads: Roads
    trips: Trips
    amount: Floats
    """For each element, what it sends or keeps."""
    score: Score
    limit_costs: float


class OrderPlanner:
    """Plans one instance as often as is asked. Its bounds and its corridors are worked out once."""

    def __init__(self, instance: Instance, monitor: Monitor) -> None:
        self._instance, self._monitor = instance, monitor
        self._maker = RoadMaker(instance)
        self._bounds = Bounds(self._maker, self._maker.auxiliary, monitor)
        self._unturned = 0 * self._maker.most_turned
        self._unturned_scores: dict[tuple[Adjustment, ...], Score] = {}
        self._is_quick = instance.scenario.traffic == "ideal" and self._bounds.roads.problem.settled <= 1
        """Whether a plain plan takes only moments, so that one with corridors should too."""

    def result(
        self,
        adjustments: Sequence[Adjustment] = (),
        *,
        steady: bool = False,
        fill: float | None = None,
        spare: float = 0,
    ) -> Result:
        """The plan that keeps to `adjustments`. `steady` prefers rates that never change.

        Orders are moved earlier as long as no road is filled past the share `fill` of its capacity. The
        share `spare` of every road is kept for moving orders onto routes that meet less.
        """
        scenario = self._instance.scenario
        fill = (1 if scenario.traffic == "ideal" else CALM) if fill is None else fill
        wishes, choice = _Wishes(adjustments, steady, fill, spare), self._choice
        planned = self._finished(turned_lanes(choice.stretches, self._maker.most_turned), wishes)
        plain = None
        if choice.stretches and self._is_in_doubt(planned.score, adjustments):
            unturned = self._finished(self._unturned, wishes)
            plain = unturned.score
            if not self._beats(planned.score, plain):
                planned, choice = unturned, _NO_CORRIDORS
        if not choice.stretches and planned.score.ticks > _NEAR * self._bounds.first_ticks:
            self._bounds.look_closer()
        result = self._assembled(planned)
        if not scenario.contraflow:
            return result
        driven = np.bincount(planned.trips.lanes, minlength=2 * len(self._unturned))[1::2] > 0
        return with_corridors(result, self._maker, choice, planned.score, plain, driven)

    @cached_property
    def _choice(self) -> Choice:
        if not self._maker.most_turned.any():
            return _NO_CORRIDORS
        problem = self._bounds.roads.problem
        tiny = len(problem.arcs.tail) * len(problem.sources) <= _TINY
        judge = self._planned_score if tiny else self._estimated_score
        return choose(self._maker, self._bounds, judge, self._monitor, quick=self._is_quick)

    def _planned_score(self, lanes: Ints) -> Score:
        return self._plan(lanes, _Wishes()).score

    def _estimated_score(self, lanes: Ints) -> Score:
        usable = 1 if self._instance.objective.finds_horizon else _USABLE
        if usable == 1 and not lanes.any():
            return self._best_unturned(())
        roads = partial(self._maker.turned, lanes, (), usable=usable)
        return Bounds(self._maker, roads, self._monitor, thorough=False, like=self._bounds.too_soon).score

    def _best_unturned(self, adjustments: Sequence[Adjustment]) -> Score:
        if (key := tuple(adjustments)) not in self._unturned_scores:
            roads = partial(self._maker.turned, self._unturned, adjustments)
            self._unturned_scores[key] = Bounds(self._maker, roads, self._monitor, thorough=False).score
        return self._unturned_scores[key]

    def _is_in_doubt(self, turned: Score, adjustments: Sequence[Adjustment]) -> bool:
        """Whether only a whole plan without the corridors can tell what they gain."""
        estimate = self._choice.with_first[-1]
        late = self._instance.objective.finds_horizon and turned.ticks > _ASTRAY * estimate.ticks
        astray = late or turned.total * _ASTRAY < estimate.total
        return astray or not self._beats(turned, self._best_unturned(adjustments))

    def _beats(self, one: Score, other: Score) -> bool:
        """Whether `one` places more, or is enough sooner, and is worse in nothing that comes before that."""
        slack = 1e-6 * self._instance.person + 1e-9 * other.total
        if one.total < other.total - slack:
            return False
        if self._instance.objective.finds_horizon:
            return one.total > other.total + slack or one.ticks * (1 + TIME_THAT_PAYS) < other.ticks
        return one.to_sinks >= other.to_sinks - slack and (
            one.to_sinks > other.to_sinks + slack or one.total > other.total + slack
        )

    @cached_property
    def _plain_bounds(self) -> Bounds:
        """Those of the scenario without contraflow, so that to turn nothing gives just its plan."""
        if not self._maker.most_turned.any():
            return self._bounds
        return Bounds(self._maker, partial(self._maker.turned, self._unturned, ()), self._monitor)

    def _finished(self, lanes: Ints, wishes: _Wishes) -> _Planned:
        planned = self._plan(lanes, wishes)
        return planned if self._instance.scenario.traffic == "ideal" else self._tidied(planned, lanes, wishes)

    def _plan(self, lanes: Ints, wishes: _Wishes) -> _Planned:
        instance, maker = self._instance, self._maker
        bounds = self._bounds if lanes.any() else self._plain_bounds
        if lanes.any() or wishes.adjustments or wishes.spare:
            turned = partial(maker.turned, lanes, wishes.adjustments, usable=1 - wishes.spare)
            bounds = Bounds(maker, turned, self._monitor, like=bounds.too_soon)
        roads, limit = bounds.roads, instance.scenario.order_limit
        task = task_of(instance, bounds)._replace(steady=wishes.steady)
        if lanes.any() and self._is_quick:
            work = min(task.work, _TURNED_WORK * max(len(roads.problem.arcs.tail), 1000))
            task = task._replace(work=work, hurried=not task.is_small)
        found = best_plan(task, self._monitor)
        trips = Trips.of(roads, earlier(roads.problem, found.plan, limit, wishes.fill, self._monitor))
        amount = trips.amounts(instance)
        score = Score(float(amount[instance.sinks].sum()), float(trips.amount.sum()), trips.ticks)
        return _Planned(roads, trips, amount, score, found.limit_costs)

    def _tidied(self, planned: _Planned, lanes: Ints, wishes: _Wishes) -> _Planned:
        roads = self._maker.turned(lanes, wishes.adjustments) if wishes.spare else planned.roads
        ticks = min(int(planned.trips.ticks * (1 + wishes.spare / 4)), self._bounds.deadline)
        trips = tidied(self._instance, roads, lanes, planned.trips, ticks, self._monitor)
        score = planned.score._replace(ticks=trips.ticks)
        return planned._replace(roads=roads, trips=trips, amount=trips.amounts(self._instance), score=score)

    def _assembled(self, planned: _Planned) -> Result:
        instance, maker, trips, amount = self._instance, self._maker, planned.trips, planned.amount
        if instance.objective.finds_horizon:
            least = int(instance.scenario.network.units == "steps")
            instance = replace(instance, ticks=max(trips.ticks, least))
        proven = self._bounds.prove(instance.ticks, np.append(planned.score.to_sinks, amount[maker.ranked]))
        result = assemble(
            instance,
            Solution(
                amount=amount,
                distance=maker.distance,
                timetable=trips.timetable(instance),
                certificate=proven.certificate,
                bound_to_sinks=proven.to_sinks,
                bound_total=proven.total,
                optimal=proven.optimal,
                bottlenecks=proven.bottlenecks,
                bound_ticks=proven.ticks,
            ),
        )
        left = np.array([row.remaining for row in result.sources], np.float64)
        warnings = () if proven.optimal else self._limit_warnings(planned.limit_costs)
        return replace(
            result,
            orders=trips.orders(instance),
            stranded=stranded(instance, planned.roads, amount, left, proven.binding),
            warnings=(*result.warnings, *warnings),
        )

    def _limit_warnings(self, cost: float) -> tuple[str, ...]:
        if cost < LIMIT_MATTERS:
            return ()
        limit = self._instance.scenario.order_limit
        return (
            f"The limit on orders for one source (max_orders: {limit}) holds this plan back: without it, "
            f"about {cost:.0%} of the time could be saved, or as many more people moved.",
        )


_NO_CORRIDORS = Choice((), (Score(0, 0, 0),), ())
