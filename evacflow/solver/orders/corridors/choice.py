"""The corridors of a plan: the best set that any static model suggests, less whatever does not pay."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from evacflow.model.arrays import Ints
from evacflow.model.certificate import EVER
from evacflow.monitor import Monitor
from evacflow.solver.flow.over_time import NEVER
from evacflow.solver.orders.bounds import Bounds, Score
from evacflow.solver.orders.corridors.cover import Cover, Ways
from evacflow.solver.orders.corridors.proposals import Proposer
from evacflow.solver.orders.corridors.static import StaticModel
from evacflow.solver.orders.corridors.stretches import Stretches, turned_lanes
from evacflow.solver.orders.roads import RoadMaker, Roads

PEOPLE_THAT_PAY, TIME_THAT_PAYS = 0.002, 0.01
"""A corridor pays when this share of the people, or else of the clearance time, is lost without it."""

_FOR_A_LINK, _FOR_SHORTER = 0.001, 0.03
"""Each turned link needs a barrier or an officer. A plan that is meant to be issued gives up this share of
the clearance time to do without one, and this much in all."""

_QUICK_AIMS, _BISECTION = (0.2, 0.5, 0.5, 0.5), (0.5,) * 5
"""Where each aim lies between the bound and the best so far. A cover that aims too low is still of use."""

_CLOSE = 1.03
"""A quick choice ends when its aims are this near together."""

_SQUEEZES = (1, 0.8, 0.6, 0.4)
"""A static model flatters the roads where they close or people come late, so it is also tried with less."""

Judge = Callable[[Ints], Score]
"""How a plan would end if each link turned this many lanes."""


class Choice(NamedTuple):
    """Corridors, with the one that would be missed most first."""

    stretches: Stretches
    with_first: tuple[Score, ...]
    """With none of them, with the first, with the first two, and so on."""
    without_each: tuple[Score, ...]


def choose(maker: RoadMaker, bounds: Bounds, judge: Judge, monitor: Monitor, *, quick: bool) -> Choice:
    """The corridors for the instance of `maker`, whose auxiliary network has these `bounds`.

    A `quick` choice tries about a third as many.
    """
    return _Chooser(maker, bounds, judge, monitor, quick=quick).run()


class _Chooser:
    def __init__(
        self, maker: RoadMaker, bounds: Bounds, judge: Judge, monitor: Monitor, *, quick: bool
    ) -> None:
        self._maker, self._bounds, self._judge, self._monitor = maker, bounds, judge, monitor
        self._timed, self._quick = maker.instance.objective.finds_horizon, quick
        self._proposer, self._ways = Proposer(maker, bounds.roads), Ways(maker)
        self._scores: dict[bytes, Score] = {}

    def run(self) -> Choice:
        best: Cover | None = None
        stretches: Stretches = ()
        covers = list(self._covers())
        for cover in covers:
            if self._loses(stretches, cover.stretches, 0.01):
                best, stretches = cover, cover.stretches
        if best and self._timed and self._maker.instance.scenario.traffic != "ideal":
            best = min(
                (each for each in covers if self._is_near(each.stretches, stretches)), key=self._burden
            )
            stretches = best.stretches
        if best and not self._loses(trimmed := best.trimmed(), stretches, 0.3):
            stretches = trimmed
        stretches = self._narrowed(self._paying(stretches))
        by_loss = sorted(range(len(stretches)), key=lambda at: self._rank(_without(stretches, at)))
        stretches = tuple(stretches[at] for at in by_loss)
        return Choice(
            stretches,
            tuple(self._score(stretches[:count]) for count in range(len(stretches) + 1)),
            tuple(self._score(_without(stretches, at)) for at in range(len(stretches))),
        )

    def _covers(self) -> Iterator[Cover]:
        bounds, usual = self._bounds, self._score(())
        if usual.total < bounds.most.amount * (1 - 1e-9):
            yield from self._squeezed(bounds.roads)
        if (
            not self._timed
            and len(self._maker.ranked)
            and usual.to_sinks < bounds.most_to_sinks() * (1 - 1e-9)
        ):
            yield from self._squeezed(self._maker.auxiliary(0))
        if self._timed and usual.ticks > bounds.first_ticks * (1 + TIME_THAT_PAYS):
            if bounds.roads.problem.settled <= 1:
                yield from self._sooner(usual.ticks, quick=True)
            if not self._quick:
                yield from self._sooner(usual.ticks, quick=False)

    def _sooner(self, usual: int, *, quick: bool) -> Iterator[Cover]:
        """Covers on the way to the least horizon that one is complete for, by bisection."""
        bounds, shares = self._bounds, _QUICK_AIMS if quick else _BISECTION
        least = bounds.first_ticks * (0.95 if bounds.roads.problem.settled <= 1 else 0.4)
        low, high = max(least, 0.5), float(usual)
        enough = bounds.first_ticks * (1 + TIME_THAT_PAYS if quick else 1)
        for done, share in enumerate(shares):
            self._monitor.report("Choosing corridors", done / len(shares))
            aim = low * (high / low) ** share
            ticks = max(int(aim), bounds.first_ticks)
            yield (cover := self._cover(bounds.roads, ticks, aim / ticks, quick=quick))
            low, high = (low, aim) if cover.is_complete else (aim, high)
            if (score := self._score(cover.stretches)).total >= bounds.most.amount * (1 - 1e-9):
                high = min(high, score.ticks) if quick else high
                if score.ticks <= enough and cover.is_complete:
                    return
            if quick and high < low * _CLOSE:
                return

    def _squeezed(self, roads: Roads) -> Iterator[Cover]:
        endless = self._bounds.deadline == EVER and np.all(roads.problem.arcs.closing == NEVER)
        for done, squeeze in enumerate(_SQUEEZES[: 1 if endless else None]):
            self._monitor.report("Choosing corridors", done / len(_SQUEEZES))
            yield self._cover(roads, self._bounds.deadline, squeeze, quick=self._quick)

    def _cover(self, roads: Roads, ticks: int, squeeze: float, *, quick: bool) -> Cover:
        model = StaticModel(self._maker, roads, ticks, squeeze, self._monitor)
        return Cover(self._maker, self._proposer, self._ways, model, quick=quick)

    def _is_near(self, stretches: Stretches, best: Stretches) -> bool:
        one, other = self._score(stretches), self._score(best)
        return one.total >= other.total * (1 - 1e-9) and one.ticks <= other.ticks * (1 + _FOR_SHORTER)

    def _burden(self, cover: Cover) -> float:
        links = sum(len(each.links) for each in cover.stretches)
        return self._score(cover.stretches).ticks * (1 + _FOR_A_LINK * links)

    def _paying(self, stretches: Stretches) -> Stretches:
        """`stretches` less, one at a time, the one that is missed least, until each pays."""
        while True:
            fewer = self._perhaps_as_good(stretches)
            spare = [each for each in fewer if not self._loses(each, stretches) and self._harmless(each)]
            if not spare:
                return stretches
            stretches = max(spare, key=self._rank)

    def _perhaps_as_good(self, stretches: Stretches) -> list[Stretches]:
        """`stretches` less each one in turn, unless a static flow shows cheaply that it would take longer."""
        fewer, score = [_without(stretches, at) for at in range(len(stretches))], self._score(stretches)
        if not self._timed or not fewer:
            return fewer
        ticks, most_turned = int(score.ticks * (1 + TIME_THAT_PAYS)), self._maker.most_turned
        model = StaticModel(self._maker, self._bounds.roads, ticks, 1, self._monitor)
        whole, enough = model.flow(turned_lanes(stretches, most_turned)), score.total * (1 - PEOPLE_THAT_PAY)
        return [each for each in fewer if model.flow(turned_lanes(each, most_turned), whole).placed >= enough]

    def _narrowed(self, stretches: Stretches) -> Stretches:
        """`stretches` with as few lanes as do about as well."""
        widest = stretches
        for at in range(len(stretches)):
            while (lanes := stretches[at].lanes) > 1:
                # Halving keeps the search short where a huge capacity was read as hundreds of lanes.
                fewer = stretches[at]._replace(lanes=lanes - 1 if lanes < 8 else lanes // 2)
                narrower = (*stretches[:at], fewer, *stretches[at + 1 :])
                if self._loses(narrower, widest, 0.3):
                    break
                stretches = narrower
        return stretches if stretches == widest else self._paying(stretches)

    def _loses(self, stretches: Stretches, beside: Stretches, share: float = 1) -> bool:
        """Whether `stretches` do worse than `beside`, by this `share` of what pays."""
        one, other = self._score(stretches), self._score(beside)
        enough = share * PEOPLE_THAT_PAY * other.total
        for mine, theirs in [(one.to_sinks, other.to_sinks)] * (not self._timed) + [(one.total, other.total)]:
            if abs(mine - theirs) > enough:
                return mine < theirs
        return self._timed and one.ticks > other.ticks * (1 + share * TIME_THAT_PAYS)

    def _rank(self, stretches: Stretches) -> tuple[float, ...]:
        score = self._score(stretches)
        people = self._maker.instance.person
        return round(score.to_sinks / people) * (not self._timed), round(score.total / people), -score.ticks

    def _harmless(self, stretches: Stretches) -> bool:
        return self._ways.remain(turned_lanes(stretches, self._maker.most_turned))

    def _score(self, stretches: Stretches) -> Score:
        lanes = turned_lanes(stretches, self._maker.most_turned)
        if (key := lanes.tobytes()) not in self._scores:
            self._scores[key] = self._judge(lanes)
        return self._scores[key]


def _without(stretches: Stretches, at: int) -> Stretches:
    return stretches[:at] + stretches[at + 1 :]
