"""Cuts over time (Ford and Fulkerson, 1958) with populations, departure curves, closures and storage.

A cut gives each node a potential π from 0 to the ticks H: from tick π on, the node is on the sources' side.
Whatever the potentials, no plan places more than

      Σ arcs  capacity · max(0, min(π(head), closing) − transit − π(tail))
    + Σ sources  population · curve(π)  +  Σ storage of the destinations with π < H.

Given a few candidate potentials for each node, one static minimum cut finds the best choice among them: the
candidates cut a node's time into intervals, and those are the nodes of a condensed time-expanded network
(Fleischer and Skutella, 2007) whose transit times stay exact. A local search supplies the candidates. So
every cut here is a true bound, and it is nearly always the least, but nothing proves that.
"""

from typing import NamedTuple

import numpy as np

from evacflow.jit import jit
from evacflow.model.arrays import Floats, Indices, Ints
from evacflow.model.certificate import EVER
from evacflow.monitor import Monitor
from evacflow.solver.flow.convex_cut import nearby_potentials
from evacflow.solver.flow.curves import Curves, share_at
from evacflow.solver.flow.minimum_cut import maximum_preflow
from evacflow.solver.flow.over_time import NEVER, Evacuation, TimedArcs
from evacflow.solver.tolerances import SUM

_WORTHWHILE = 2e-5
"""A step that lowers a cut by less than this share is not tried again."""

_MOST_PIECES = 1_600_000
"""A wide search gives each node as many candidates as keep the condensed network to about this many arcs."""

_FEW_ARCS = 1500
"""Up to so many, the widest search takes under a tenth of a second. Past that it is most of the work."""

_ROUGHLY = 0.001
"""The share of the ticks to which an estimate is found."""

_MOST_CLIMBS = 300
"""A climb takes a few dozen steps at most. One that crawls is ended here, and its bound is still true."""

_FEW_TICKS, _MOST_EXPANDED = 500, 8_000_000
"""Up to so many ticks each one matters, and the last step expands them all, if that makes so few arcs."""


class TimedCut(NamedTuple):
    """No plan places more than `amount` in `ticks`."""

    ticks: int
    potentials: Ints
    amount: float


class Soonest(NamedTuple):
    """No plan places the amount in fewer than `ticks`. `too_soon` proves it, unless that is 0."""

    ticks: int
    too_soon: TimedCut | None


def arc_terms(arcs: TimedArcs, potentials: Ints) -> Floats:
    """What each arc adds to a cut."""
    span = np.minimum(potentials[arcs.head], arcs.closing) - arcs.transit - potentials[arcs.tail]
    terms: Floats = arcs.capacity * np.maximum(span, 0)
    return terms


def cut_at(problem: Evacuation, ticks: int, potentials: Ints) -> TimedCut:
    """The cut that these potentials make."""
    full = problem.storage[potentials[problem.destinations] < ticks].sum()
    amount = arc_terms(problem.arcs, potentials).sum() + problem.ready(potentials[problem.sources]).sum()
    return TimedCut(ticks, potentials, float(amount + full))


def least_cut(
    problem: Evacuation, ticks: int, monitor: Monitor, like: TimedCut | None = None, *, thorough: bool = True
) -> TimedCut:
    """The least cut that the search finds. `like` is a cut of a similar problem, to start from.

    Unless `thorough`, it ends sooner and may be a few percent high.
    """
    search = _Search(problem, ticks, monitor)
    if ticks >= EVER > 2 * problem.settled and np.all(problem.arcs.closing == NEVER):
        # With all the time there is, it only matters who can reach which room.
        return search.widely(1)
    cut = search.widely(4, *([] if like is None else _carried(like, ticks)))
    if not thorough:
        return search.refine(cut)
    cut = search.descend(cut)
    if like is not None or not search.affords(32):
        return cut
    wider = search.refine(search.widely(32, cut.potentials))
    return search.descend(wider) if wider.amount < cut.amount * (1 - SUM) else cut


def soonest(
    problem: Evacuation, amount: float, most: int, monitor: Monitor, *, thorough: bool = True
) -> Soonest:
    """The first ticks, up to `most`, that no cut found rules out for placing `amount`.

    It climbs from below, as Newton's method would, because a cut that places everyone shows no way down.
    Unless `thorough`, it ends sooner and may be a few percent low.
    """
    if amount <= 0 or not most:
        return Soonest(0, None)
    goal = amount * (1 - SUM)
    cut = TimedCut(0, np.zeros(problem.nodes, np.int64), 0.0)
    # Cuts whose potentials are all at an end of their range are cheap, and lead most of the way.
    while cut.amount < 0.8 * goal and cut.ticks + 1 < most:
        reach = 0.85 * goal / cut.amount if cut.amount else 8
        ticks = min(max(int(min(reach, 8) * cut.ticks), cut.ticks + 1, int(problem.nearest * 1.5)), most - 1)
        later = _Search(problem, ticks, monitor).widely(1, *_carried(cut, ticks))
        if later.amount >= goal:
            break
        cut = later
    return _climbed(problem, cut, goal, most, monitor, thorough=thorough, widest=_needs_widest(problem))


def soonest_closer(
    problem: Evacuation, amount: float, found: Soonest, most: int, monitor: Monitor
) -> Soonest:
    """What `soonest` has `found`, after the widest search if it left that out. It may add 0.5%."""
    if not found.too_soon or not _FEW_TICKS < found.ticks < most or _needs_widest(problem):
        return found
    goal, search = amount * (1 - SUM), _Search(problem, found.ticks, monitor)
    later = search.closely(*_carried(found.too_soon, found.ticks))
    if not later or later.amount >= goal:
        return found
    return _climbed(problem, later, goal, most, monitor, thorough=True, widest=True)


def soonest_near(problem: Evacuation, amount: float, like: TimedCut, most: int, monitor: Monitor) -> Soonest:
    """`soonest`, not thorough, from a cut that rules out its ticks in a similar problem."""
    if amount <= 0:
        return Soonest(0, None)
    goal, cut = amount * (1 - SUM), _refined(problem, like, like.ticks, monitor)
    step = 1 + int(like.ticks * max(cut.amount / goal - 1, 0.02))
    while cut.amount >= goal:
        cut, step = _refined(problem, like, max(like.ticks - step, 0), monitor), 2 * step
    if problem.settled > 1 or cut.ticks * _ROUGHLY < 1:
        return _climbed(problem, cut, goal, most, monitor, thorough=False, widest=False)
    best = _stretched(problem, cut, goal, most, monitor, _ROUGHLY)
    while best.ticks + 1 < most:
        # A little short of that, the sources that are nearly tight are still in the cut.
        search = _Search(problem, best.ticks - int(10 * _ROUGHLY * best.ticks), monitor)
        cut = search.refine(search.widely(1, *_carried(best, search.ticks)))
        if cut.amount >= best.amount * (1 - 12 * _ROUGHLY):
            # A little past it, a few who need much longer are no longer hidden by the rest.
            search = _Search(problem, min(best.ticks + 1 + int(5 * _ROUGHLY * best.ticks), most - 1), monitor)
            if (cut := search.widely(1, *_carried(best, search.ticks))).amount >= goal:
                break
            cut = search.refine(cut)
        later = _stretched(problem, cut, goal, most, monitor, _ROUGHLY)
        if later.ticks <= best.ticks * (1 + 2 * _ROUGHLY):
            break
        best = later
    return Soonest(best.ticks + 1, best)


def _needs_widest(problem: Evacuation) -> bool:
    bends = problem.settled > 1 or bool(np.isfinite(problem.storage).any())
    return bends or len(problem.arcs.tail) <= _FEW_ARCS


def _climbed(
    problem: Evacuation,
    cut: TimedCut,
    goal: float,
    most: int,
    monitor: Monitor,
    *,
    thorough: bool,
    widest: bool,
) -> Soonest:
    best, is_new = cut, True
    for _ in range(_MOST_CLIMBS):
        monitor.report("Finding the bound", min(cut.amount / goal, 1))
        if is_new:
            best = _leapt(problem, _stretched(problem, cut, goal, most, monitor), goal, most, monitor)
        if best.ticks + 1 == most:
            return Soonest(most, best)
        if best.ticks >= problem.settled > 1 and (level := _for_good(problem, best, most - 1)).amount < goal:
            return Soonest(most, level)
        # Stopping short keeps the sources that are nearly tight in the cut, where they can be refined.
        if (step := 3 * (best.ticks - cut.ticks) // 4) > best.ticks // (200 if thorough else 30):
            search = _Search(problem, cut.ticks + step, monitor)
            same = search.refine(cut)
            later = search.widely(1, same.potentials, *_carried(best, search.ticks))
            is_new = problem.settled > 1 or later.amount < same.amount * (1 - SUM) or later.amount >= goal
            later = search.refine(later) if is_new else later
            cut = later if later.amount < goal else best
            continue
        search, is_new = _Search(problem, best.ticks, monitor), True
        cut = search.descend(best) if thorough and (widest or search.affords(32)) else best
        if (
            cut.amount < best.amount * (1 - SUM)
            and _refined(problem, cut, cut.ticks + 1, monitor).amount < goal
        ):
            continue
        search = _Search(problem, cut.ticks + 1, monitor)
        later = search.refine(search.widely(1, *_carried(cut, search.ticks)))
        if thorough and (widest or search.ticks <= _FEW_TICKS) and later.amount >= goal:
            later = search.closely(*_carried(cut, search.ticks)) or later
        if later.amount >= goal:
            return Soonest(search.ticks, cut)
        cut = later
    return Soonest(cut.ticks + 1, cut)


def _for_good(problem: Evacuation, cut: TimedCut, ticks: int) -> TimedCut:
    """`cut` for many more `ticks`. If only closures and full shelters make it, its sum stays as it is."""
    with_room = problem.destinations[cut.potentials[problem.destinations] == cut.ticks]
    return cut_at(problem, ticks, np.where(problem.never_cut_off(with_room), ticks, cut.potentials))


def _stretched(
    problem: Evacuation, cut: TimedCut, goal: float, most: int, monitor: Monitor, within: float = 0
) -> TimedCut:
    """A cut like `cut` for the most ticks below `most` that keep it under `goal`, by the secant method.

    It may stop short by the share `within` of what its arcs carry.
    """
    step, over, secants = max(1, int(cut.ticks * min(1 - cut.amount / goal, 0.5))), None, 0
    near = within and within * float(arc_terms(problem.arcs, cut.potentials).sum())
    while cut.ticks + 1 < (most if over is None else over.ticks) and cut.amount < goal - near:
        ticks = min(cut.ticks + step, most - 1)
        if over is not None:
            # Once everything is placed the sum is level, so every third step just halves the range.
            secants += 1
            share = (goal - cut.amount) / (over.amount - cut.amount) if secants % 3 else 0.5
            ticks = min(cut.ticks + max(1, int(share * (over.ticks - cut.ticks))), over.ticks - 1)
        later = _refined(problem, cut, ticks, monitor)
        if later.amount >= goal:
            over = later
        else:
            slope = (later.amount - cut.amount) / (ticks - cut.ticks)
            lacking = goal - near / 2 - later.amount
            cut, step = later, 1 + int(min(max(lacking, 0) / slope if slope > 0 else np.inf, 2 * ticks))
    return cut


def _leapt(problem: Evacuation, cut: TimedCut, goal: float, most: int, monitor: Monitor) -> TimedCut:
    """A later cut of any shape, where closures have kept `cut` from stretching up to `goal`."""
    step = min(int(cut.ticks * (goal / max(cut.amount, goal / 2) - 1)), most - 1 - cut.ticks)
    while step > 2:
        search = _Search(problem, cut.ticks + step, monitor)
        if (later := search.refine(search.widely(1, *_carried(cut, search.ticks)))).amount < goal:
            return later
        step //= 2
    return cut


def _refined(problem: Evacuation, cut: TimedCut, ticks: int, monitor: Monitor) -> TimedCut:
    """The best cut for `ticks` that has the tight sources, closures and full shelters of `cut`."""
    late = cut.potentials > np.minimum(
        problem.earliest + (cut.ticks - problem.to_go - problem.earliest) // 2, cut.ticks - 1
    )
    late[problem.destinations] = cut.potentials[problem.destinations] == cut.ticks
    like = np.clip(cut.potentials + late * (ticks - cut.ticks), 0, ticks)
    return cut_at(problem, ticks, nearby_potentials(problem, ticks, like, monitor))


def _carried(cut: TimedCut, ticks: int) -> list[Ints]:
    return [cut.potentials, cut.potentials + (ticks - cut.ticks)]


class _Search:
    """Finds cuts for one number of ticks. No potential need lie outside the time when its node is of use."""

    def __init__(self, problem: Evacuation, ticks: int, monitor: Monitor) -> None:
        self.ticks, self._problem, self._monitor = ticks, problem, monitor
        self._high = problem.latest(ticks)
        self._low = np.minimum(problem.earliest, self._high)
        self._low[problem.destinations[np.isinf(problem.storage)]] = ticks
        useful = (self._low[problem.arcs.tail] + problem.arcs.transit < self._high[problem.arcs.head]) & (
            (self._low < self._high)[problem.arcs.tail] | (self._low < self._high)[problem.arcs.head]
        )
        self._arcs = TimedArcs._make(column[useful] for column in problem.arcs)

    def widely(self, pieces: int, *more: Ints) -> TimedCut:
        """The best cut among `more` and candidates that part the whole time into up to `pieces`."""
        problem, offered = self._problem, list(more)
        pieces = max(1, min(pieces, _MOST_PIECES // max(1, 2 * len(self._arcs.tail))))
        span = min(self.ticks, 2 * problem.settled) if problem.settled > 1 else self.ticks
        if pieces > 1:
            offered += [span * at // pieces - problem.to_go for at in range(1, pieces)]
            corners = np.unique(problem.curves.time)
            chosen = corners[:: -(-len(corners) // min(pieces, 16))]
            offered += [problem.earliest + (corner - corners[0]) for corner in chosen[1:] if corner > 1]
            if problem.arcs.closing.min(initial=NEVER) < self.ticks:
                offered += [self._high - span * at // pieces for at in range(1, pieces, 2)]
        return self._among(offered)

    def closely(self, *more: Ints) -> TimedCut | None:
        """The least cut of all where the ticks are few. Else a very wide search, if that can be afforded."""
        if self.ticks <= _FEW_TICKS and self.ticks * len(self._arcs.tail) <= _MOST_EXPANDED:
            return self._among([self._low + tick for tick in range(1, self.ticks)])
        return self.refine(self.widely(64, *more)) if self.affords(32) else None

    def refine(self, cut: TimedCut) -> TimedCut:
        """The best cut with the same tight sources, closures and shelters."""
        nearby = _refined(self._problem, cut, self.ticks, self._monitor)
        return cut if cut.ticks == self.ticks and cut.amount < nearby.amount else nearby

    def affords(self, pieces: int) -> bool:
        """Whether the network is small enough for so many candidates."""
        return 2 * pieces * len(self._arcs.tail) <= _MOST_PIECES

    def descend(self, cut: TimedCut) -> TimedCut:
        """Offer each potential a step up and a step down, and refine, with ever finer steps."""
        span = min(self.ticks, 2 * self._problem.settled) if self.ticks >= EVER else self.ticks
        cut, step = self.refine(cut), max(span // 16, 1)
        while step:
            lower = self._among([cut.potentials - step, cut.potentials, cut.potentials + step])
            if lower.amount < cut.amount * (1 - SUM):
                lower = self.refine(lower)
            if lower.amount >= cut.amount * (1 - _WORTHWHILE):
                step = step // 4 if self._problem.settled > 1 or step > span // 200 else 0
            cut = min(lower, cut, key=lambda each: each.amount)
        return cut

    def _among(self, offered: list[Ints]) -> TimedCut:
        problem, low, high = self._problem, self._low, self._high
        candidates = np.sort(np.clip([low, *offered, high], low, high).T, axis=1)
        distinct = np.ones(candidates.shape, np.bool_)
        distinct[:, 1:] = candidates[:, 1:] != candidates[:, :-1]
        count = distinct.sum(axis=1)
        intervals = _Intervals(np.append(0, np.cumsum(count)), candidates[distinct])
        room = int(count.sum() + count[self._arcs.tail].sum() + count[self._arcs.head].sum())
        tail, head, capacity = np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room)
        supply = np.zeros(len(intervals.time))
        enough = 2 * float(problem.population.sum())
        used = _condense(intervals, self._arcs, enough, tail, head, capacity, supply)
        _add_populations(
            intervals, problem.sources, problem.population, problem.curve, problem.curves, supply
        )
        finite = problem.destinations[limited := (low < high)[problem.destinations]]
        supply[intervals.first[finite + 1] - 2] -= np.minimum(problem.storage[limited], enough)
        early = maximum_preflow(tail[:used], head[:used], capacity[:used], supply, self._monitor).sink_side
        chosen = intervals.first[:-1] + np.add.reduceat(early, intervals.first[:-1], dtype=np.int64)
        return cut_at(problem, self.ticks, intervals.time[chosen])


class _Intervals(NamedTuple):
    """Node v has the candidates `time[first[v]:first[v + 1]]`. Interval i is from `time[i]` to the next.

    Before its first candidate a node is on the destinations' side, and from its last on the sources'.
    """

    first: Ints
    time: Ints


@jit
def _condense(
    intervals: _Intervals,
    arcs: TimedArcs,
    enough: float,
    tail: Indices,
    head: Indices,
    capacity: Floats,
    supply: Floats,
) -> int:
    """Fill in the condensed network's arcs, none above `enough`, and return how many there are."""
    first, time, count = intervals.first, intervals.time, 0
    for node in range(len(first) - 1):
        for at in range(first[node], first[node + 1] - 2):
            tail[count], head[count], capacity[count] = at, at + 1, enough * 1e3
            count += 1
    for arc in range(len(arcs.tail)):
        here, last_here = first[arcs.tail[arc]], first[arcs.tail[arc] + 1] - 1
        before, last_there = first[arcs.head[arc]] - 1, first[arcs.head[arc] + 1] - 1
        there, transit, now = before, arcs.transit[arc], time[here]
        stop = min(time[last_there], arcs.closing[arc]) - transit
        while now < stop:
            while time[there + 1] <= now + transit:
                there += 1
            until = min(stop, time[there + 1] - transit, time[here + 1] if here < last_here else stop)
            amount = min(arcs.capacity[arc] * (until - now), enough)
            if here < last_here and there > before:
                tail[count], head[count], capacity[count] = here, there, amount
                count += 1
            elif here < last_here:
                supply[here] -= amount
            elif there > before:
                supply[there] += amount
            now = until
            here += here < last_here and time[here + 1] == now
    return count


@jit
def _add_populations(
    intervals: _Intervals, sources: Ints, population: Floats, curve: Ints, curves: Curves, supply: Floats
) -> None:
    for source in range(len(sources)):
        for at in range(intervals.first[sources[source]], intervals.first[sources[source] + 1] - 1):
            begin, end = intervals.time[at], intervals.time[at + 1]
            rise = share_at(curves, curve[source], end) - share_at(curves, curve[source], begin)
            supply[at] += population[source] * rise
