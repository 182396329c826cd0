"""Corridors for one static model, chosen greedily: each time, the proposal that places most per corridor."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from evacflow.model.arrays import Flags, Ints
from evacflow.model.certificate import EVER
from evacflow.solver.flow.over_time import NEVER
from evacflow.solver.orders.corridors.proposals import Proposer
from evacflow.solver.orders.corridors.static import StaticFlow, StaticModel
from evacflow.solver.orders.corridors.stretches import Stretches, turned_lanes
from evacflow.solver.orders.roads import RoadMaker

_QUICKLY, _THOROUGHLY = (3, 2, 1), (None, None, None)
"""How many paths the first and the second search propose, and how many of the best are carried on."""

_LEAST_GAIN = 1e-5
"""The share of the people that a proposal must add."""

_TRIMMED = 1e-3
"""The share of the people that shorter corridors may cost."""


class _Covered(NamedTuple):
    stretches: Stretches
    flow: StaticFlow


class Ways:
    """Tells whether turned lanes leave every source the ways out that it had."""

    def __init__(self, maker: RoadMaker) -> None:
        self._maker = maker
        self._usual = self._of(0 * maker.most_turned)

    def remain(self, lanes: Ints) -> bool:
        """Whether each source can still reach a sink, a destination, and one before the roads close."""
        return bool(np.all(self._of(lanes) >= self._usual))

    def _of(self, lanes: Ints) -> Flags:
        problem = self._maker.turned(lanes).problem
        to_sinks = problem.distances_to(self._maker.instance.sinks.tolist())
        in_time = problem.latest(EVER)[problem.sources] > problem.curves.begins[problem.curve]
        return np.array([to_sinks[problem.sources] < NEVER, problem.to_go[problem.sources] < NEVER, in_time])


class Cover:
    """Up to the scenario's limit of corridors that cut no source off, and place most in `model`."""

    def __init__(
        self, maker: RoadMaker, proposer: Proposer, ways: Ways, model: StaticModel, *, quick: bool
    ) -> None:
        self._breadth: tuple[int | None, ...] = _QUICKLY if quick else _THOROUGHLY
        self._maker, self._proposer, self._ways, self._model = maker, proposer, ways, model
        self._limit, self._goal = maker.instance.scenario.corridor_limit, model.ceiling() * (1 - 1e-9)
        self._shunned = np.zeros_like(maker.most_turned)
        self._known: dict[Stretches, _Covered] = {}
        now, second_chances = self._tried(()), 2
        while now.flow.placed < self._goal:
            proposals = self._proposals(now)
            if (chosen := next(self._harmless(now, proposals), None)) is not None:
                now = chosen
            elif not proposals or (second_chances := second_chances - 1) < 0:
                break
            self._known = {now.stretches: now}
        self.stretches, self.is_complete = now.stretches, now.flow.placed >= self._goal

    def trimmed(self) -> Stretches:
        """The corridors without the links at their ends that add next to nothing."""
        stretches = self.stretches
        whole = self._tried(stretches).flow
        enough = min(whole.placed, self._goal) * (1 - _TRIMMED)
        for at in range(len(stretches)):
            for rest in (slice(1, None), slice(-1)):
                while links := stretches[at].links[rest]:
                    shorter = (*stretches[:at], stretches[at]._replace(links=links), *stretches[at + 1 :])
                    flow = self._model.flow(turned_lanes(shorter, self._maker.most_turned), whole)
                    if flow.placed < enough or not self._ways.remain(flow.lanes):
                        break
                    stretches = shorter
        return stretches

    def _proposals(self, now: _Covered) -> list[_Covered]:
        """What may follow `now`, the best first. A second search shuns the roads that the first found."""
        found: dict[Stretches, _Covered] = {}
        shunned = self._shunned.copy()
        *searches, top = self._breadth
        for most in searches:
            for more in self._extensions(now, shunned, self._limit)[:most]:
                found[more] = self._tried(more, now)
            for each in found.values():
                shunned += 2 * (each.flow.lanes > now.flow.lanes)
        best = sorted(found.values(), key=lambda each: -self._merit(now, each))
        best[:top] = map(self._lengthened, best[:top])
        gaining = [each for each in best if self._gains(now, each)]
        return sorted(gaining, key=lambda each: -self._merit(now, each))

    def _lengthened(self, now: _Covered) -> _Covered:
        """`now` with its corridors carried on for as long as that places more."""
        while now.flow.placed < self._goal:
            for more in self._extensions(now, self._shunned, len(now.stretches)):
                if self._gains(now, longer := self._tried(more, now)):
                    now = longer
                    break
            else:
                break
        return now

    def _extensions(self, now: _Covered, shunned: Ints, limit: int) -> list[Stretches]:
        may_open = len(now.stretches) < limit
        found = self._proposer.extensions(now.stretches, self._model, now.flow, shunned, may_open=may_open)
        return [each for each in found if len(each) <= limit]

    def _harmless(self, now: _Covered, proposals: list[_Covered]) -> Iterator[_Covered]:
        for each in proposals:
            if self._ways.remain(each.flow.lanes):
                yield each
            self._shunned += 8 * (each.flow.lanes > now.flow.lanes)

    def _gains(self, now: _Covered, then: _Covered) -> bool:
        return then.flow.placed >= min(now.flow.placed + _LEAST_GAIN * self._goal, self._goal)

    def _merit(self, now: _Covered, then: _Covered) -> float:
        """People for each new corridor. Making an old one longer counts as a quarter. Length breaks ties."""
        added = max(len(then.stretches) - len(now.stretches), 0.25)
        links = np.count_nonzero(then.flow.lanes) - np.count_nonzero(now.flow.lanes)
        return (min(then.flow.placed, self._goal) - now.flow.placed) / added / (1 + 1e-4 * links)

    def _tried(self, stretches: Stretches, like: _Covered | None = None) -> _Covered:
        if stretches not in self._known:
            lanes = turned_lanes(stretches, self._maker.most_turned)
            self._known[stretches] = _Covered(stretches, self._model.flow(lanes, like and like.flow))
        return self._known[stretches]
