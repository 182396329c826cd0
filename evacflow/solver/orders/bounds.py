"""What no plan can beat: the cuts that an orders result carries."""

from collections.abc import Callable
from functools import cache, cached_property
from typing import Literal, NamedTuple

import numpy as np

from evacflow.model.arrays import Floats
from evacflow.model.certificate import EVER, Certificate
from evacflow.model.errors import InputError
from evacflow.model.result import Bottleneck
from evacflow.monitor import Monitor
from evacflow.solver.flow.cut_over_time import (
    Soonest,
    TimedCut,
    arc_terms,
    cut_at,
    least_cut,
    soonest,
    soonest_closer,
    soonest_near,
)
from evacflow.solver.flow.terminals import limits
from evacflow.solver.orders.roads import NO_LANES, RoadMaker, Roads
from evacflow.solver.tolerances import AMOUNT, PEOPLE

_MOST_RANKS = 50
"""A plan that needs more cuts than this to prove its shelters' amounts is not called optimal."""


class Proven(NamedTuple):
    """The bounds of one plan, as amounts and ticks."""

    certificate: Certificate
    to_sinks: float
    total: float
    ticks: int | None
    optimal: bool
    bottlenecks: tuple[Bottleneck, ...]
    binding: TimedCut
    """The cut that explains why not more are placed."""


class Score(NamedTuple):
    """How a plan ends, or could at best, in amounts and ticks."""

    to_sinks: float
    total: float
    ticks: int


class Bounds:
    """The cuts of one instance, on the `roads` that lead to the sinks and so many of the shelters.

    Unless `thorough` they are found sooner, and may be a few percent too kind.
    So is a time whose search starts from `like`, a cut that is too soon on roads that are no worse.
    """

    def __init__(
        self,
        maker: RoadMaker,
        roads: Callable[[int], Roads],
        monitor: Monitor,
        *,
        thorough: bool = True,
        like: TimedCut | None = None,
    ) -> None:
        self._maker, self._roads, self._monitor, self._thorough = maker, cache(roads), monitor, thorough
        self.roads = self._roads(len(maker.ranked))
        self._quickest, self._last = maker.instance.objective.finds_horizon, len(maker.ranked)
        self.deadline = EVER if self._quickest else maker.instance.ticks
        self._like, self._is_closest = like, False
        self._cuts: dict[tuple[int, int], TimedCut] = {}
        self._times: dict[float, Soonest] = {}

    @cached_property
    def most(self) -> TimedCut:
        """The cut that bounds how many are placed by the deadline, or ever."""
        cut = self._cut(self._last, self.deadline)
        # The search for a time may come upon a cut that no time lets so many through.
        while self._quickest and (found := self._soonest(cut.amount)).ticks == EVER and found.too_soon:
            late = found.too_soon.potentials > EVER // 2
            lower = cut_at(self.roads.problem, EVER, found.too_soon.potentials + late)
            if lower.amount >= cut.amount * (1 - AMOUNT):
                raise InputError(
                    "sources", f"placing everyone would take over {EVER:.0e} ticks; check the units"
                )
            cut = lower
        return cut

    @cached_property
    def first_ticks(self) -> int:
        """The ticks before which no plan does as well as one could by the deadline."""
        if self._quickest:
            return self._soonest(self.most.amount).ticks
        cuts = {rank: self._cut(rank, self.deadline) for rank in {0, self._last}}
        return max(
            soonest(self._roads(rank).problem, cut.amount, self.deadline, self._monitor, thorough=False).ticks
            for rank, cut in cuts.items()
        )

    @property
    def too_soon(self) -> TimedCut | None:
        """For a clearance time, the cut that rules out one tick less."""
        return self._soonest(self.most.amount).too_soon if self._quickest else None

    @property
    def score(self) -> Score:
        """The best that a plan could do. For a clearance time, the sinks' part is not looked for."""
        if self._quickest:
            return Score(self.most.amount, self.most.amount, self.first_ticks)
        return Score(self.most_to_sinks(), self.most.amount, self.deadline)

    def look_closer(self) -> None:
        """Search as widely as can be afforded for a later clearance time to prove."""
        if self._quickest and not self._is_closest:
            problem, amount, self._is_closest = self.roads.problem, self.most.amount, True
            self._times[amount] = soonest_closer(problem, amount, self._soonest(amount), EVER, self._monitor)
            self.__dict__.pop("first_ticks", None)

    def most_to_sinks(self) -> float:
        """The most that the sinks can receive by the deadline."""
        return self._cut(0, self.deadline).amount

    def prove(self, ticks: int, by_rank: Floats) -> Proven:
        """The bounds at `ticks`, for a plan that brings the sinks and each shelter these amounts."""
        maker, received = self._maker, np.cumsum(by_rank)
        total, slack = float(received[-1]), PEOPLE * maker.instance.person + AMOUNT * received[-1]
        everyone = total >= self.roads.problem.population.sum() - slack
        # Whatever is placed, the sum of the populations bounds it, and needs no search.
        cuts = {
            rank: self._cut(rank, ticks, trivial=everyone and received[rank] >= total - slack)
            for rank in {0, self._last}
        }
        optimal = all(received[rank] >= cut.amount - slack for rank, cut in cuts.items())
        explaining, binding, time, too_soon, ever = cuts[self._last], cuts[self._last], None, None, None
        if self._quickest:
            reached = total >= self.most.amount - slack
            time, early = self._soonest(self.most.amount if reached else total)
            if early is not None and early.amount >= total * (1 - 1e-13):
                time, early = self._soonest(total)
            optimal &= reached and maker.instance.horizon_of(time) == maker.instance.horizon_of(ticks)
            if early is not None:
                explaining, too_soon = early, maker.proof(early, self._last)
            if not everyone:
                binding, ever = self.most, maker.proof(self.most, self._last)
        if optimal:
            room = np.append(np.inf, limits(maker.instance)[maker.ranked])
            unproven = np.flatnonzero((by_rank < room - slack) & (received < total - slack))
            # Of ranks with the same sum, the last proves all.
            ranks = np.unique(
                np.searchsorted(received, received[unproven[unproven > 0]] + slack, "right") - 1
            )
            optimal = len(ranks) <= _MOST_RANKS and all(
                received[rank] >= self._cut(rank, ticks).amount - slack for rank in ranks.tolist()
            )
            cuts |= {rank: self._cut(rank, ticks) for rank in ranks.tolist() if optimal}
        proofs = tuple(maker.proof(cuts[rank], rank) for rank in sorted(cuts))
        to_sinks = explaining if self._quickest and not self._last else cuts[0]
        bottlenecks = (*self._terms(to_sinks, 0, "to_sinks"), *self._terms(explaining, self._last, "total"))
        certificate = Certificate(proofs, too_soon, ever)
        return Proven(
            certificate, cuts[0].amount, cuts[self._last].amount, time, bool(optimal), bottlenecks, binding
        )

    def _cut(self, rank: int, ticks: int, *, trivial: bool = False) -> TimedCut:
        problem = self._roads(rank).problem
        if trivial:
            return cut_at(problem, ticks, np.full(problem.nodes, ticks))
        if (rank, ticks) not in self._cuts:
            self._monitor.report("Finding the bound", 0)
            self._cuts[rank, ticks] = least_cut(problem, ticks, self._monitor, thorough=self._thorough)
        return self._cuts[rank, ticks]

    def _soonest(self, amount: float) -> Soonest:
        if amount not in self._times and self._like:
            self._times[amount] = soonest_near(self.roads.problem, amount, self._like, EVER, self._monitor)
        elif amount not in self._times:
            self._times[amount] = soonest(
                self.roads.problem, amount, EVER, self._monitor, thorough=self._thorough
            )
        return self._times[amount]

    def _terms(self, cut: TimedCut, rank: int, bound: Literal["to_sinks", "total"]) -> list[Bottleneck]:
        """The links, elements and shelters that have a share in `cut`, the largest first."""
        instance, roads = self._maker.instance, self.roads
        elements, links = instance.scenario.network.elements, instance.scenario.network.links
        terms, on_link = (
            instance.people(arc_terms(roads.problem.arcs, cut.potentials)),
            roads.lanes != NO_LANES,
        )
        shelters = self._maker.ranked[:rank]
        full = shelters[cut.potentials[shelters] < cut.ticks]
        kinds: dict[Literal["link", "element", "shelter"], Floats] = {
            "link": np.bincount(roads.lanes[on_link] // 2, terms[on_link]).astype(np.float64),
            "element": np.bincount(roads.problem.arcs.tail[~on_link], terms[~on_link]).astype(np.float64),
            "shelter": np.bincount(full, instance.limit[full]).astype(np.float64),
        }
        found = [
            Bottleneck(kind, (links if kind == "link" else elements).id[at], bound, float(shares[at]))
            for kind, shares in kinds.items()
            for at in np.flatnonzero(shares).tolist()
        ]
        return sorted(found, key=lambda row: -row.amount)
