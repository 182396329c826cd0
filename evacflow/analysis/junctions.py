"""The streams that orders send through each junction, and where they conflict."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from evacflow.analysis.traffic import journeys, traffic
from evacflow.geo.lines import link_line
from evacflow.model.arrays import Floats
from evacflow.model.network import Network
from evacflow.model.result import Result
from evacflow.model.scenario import Scenario
from evacflow.replay.levels import Levels, ranges

SIZEABLE = 150
"""Vehicles per hour. In simulation, a smaller stream finds gaps in a larger one without help."""
SIZEABLE_SHARE = 0.1
"""Where units are steps: of the most that passes the junction."""
LEAST_VEHICLES = 5
"""Streams that are sizeable together for fewer vehicles than this only brush past each other."""


class Stream(NamedTuple):
    """`people` come by arc `arc` from the element `before`, and go on by `onto` to `after`."""

    arc: int
    onto: int
    before: int
    after: int
    people: float
    peak: float
    rates: Levels


class Conflict(NamedTuple):
    """Streams that are sizeable at the same time, the largest first."""

    merging: list[Stream]
    crossing: list[Stream]
    parting: list[Stream]


@dataclass(frozen=True, eq=False)
class Junction:
    """An element with the streams through it, the largest first. All lanes of a road are one arm."""

    network: Network
    streams: list[Stream]

    def conflict(self) -> Conflict:
        """Which of the streams merge, cross or part."""
        streams, timed = self.streams, self.network.units == "seconds"
        peaks = [stream.peak for stream in streams]
        if len(streams) < 2 or (timed and sum(peaks) - max(peaks) < SIZEABLE):
            return Conflict([], [], [])
        spans, rates = self.rates()
        least = SIZEABLE if timed else SIZEABLE_SHARE * rates.sum(axis=0).max()
        coming: dict[int, Floats] = defaultdict(lambda: np.zeros(len(spans)))
        going: dict[tuple[int, int], Floats] = defaultdict(lambda: np.zeros(len(spans)))
        for stream, rate in zip(streams, rates, strict=True):
            coming[stream.before] += rate
            going[stream.before, stream.after] += rate

        def together(one: Floats, other: Floats, during: Floats) -> bool:
            lesser = np.minimum(one, other)
            volume = (lesser * spans)[(lesser >= least) & (during > 0)].sum()
            return bool(volume > (LEAST_VEHICLES * 3600 if timed else 0))

        merging: set[int] = set()
        crossing: set[int] = set()
        parting: set[int] = set()
        for (i, one), (j, other) in combinations(enumerate(streams), 2):
            both = rates[i] * rates[j]
            if one.before == other.before:
                ways = going[one.before, one.after], going[other.before, other.after]
                if one.after != other.after and together(*ways, both):
                    parting |= {i, j}
            elif together(coming[one.before], coming[other.before], both):
                if one.after == other.after:
                    merging |= {i, j}
                elif self._cross(one, other):
                    crossing |= {i, j}
        return Conflict(*([streams[at] for at in sorted(each)] for each in (merging, crossing, parting)))

    def turning(self, stream: Stream) -> float:
        """The peak of all that go the way of `stream`, onto a road's own lanes or its turned ones."""
        same = [(each.arc, each.after) == (stream.arc, stream.after) for each in self.streams]
        return stream.peak if sum(same) == 1 else float(self.rates()[1][same].sum(axis=0).max())

    def rates(self) -> tuple[Floats, Floats]:
        """The length of each span in which nothing changes, and each stream's rate in it."""
        _, start, end, rate = map(np.concatenate, zip(*(each.rates for each in self.streams), strict=True))
        ticks = np.array(sorted({*start.tolist(), *end.tolist()}))
        stream = np.repeat(np.arange(len(self.streams)), [len(each.rates.rate) for each in self.streams])
        level, span = ranges(ticks.searchsorted(start), ticks.searchsorted(end))
        rates = np.zeros((len(self.streams), len(ticks) - 1))
        rates[stream[level], span] = rate[level]
        return (ticks[1:] - ticks[:-1]).astype(np.float64), rates

    def _cross(self, one: Stream, other: Stream) -> bool:
        """Whether two paths through the junction cross, with traffic keeping to either side of the road."""
        if (one.before, one.after) == (other.after, other.before):
            return False
        arms = [
            bearing(self.network, arc, leaving=leaving)
            for stream in (one, other)
            for arc, leaving in ((stream.arc, False), (stream.onto, True))
        ]
        if any(map(math.isnan, arms)):
            return True
        for side in (-0.01, 0.01):
            start, end, *others = (arm + side * sign for arm, sign in zip(arms, (1, -1, 1, -1), strict=True))
            if sum((arm - start) % 360 < (end - start) % 360 for arm in others) == 1:
                return True
        return False


def junctions(scenario: Scenario, result: Result) -> dict[int, Junction]:
    """Every element that an order passes through, by its position."""
    plan, orders = traffic(scenario, result), journeys(scenario, result)
    arcs, steps = plan.arcs, np.flatnonzero(np.diff(orders.order) == 0) + 1
    pairs, stream = np.unique(orders.arc[steps - 1] * len(arcs.tail) + orders.arc[steps], return_inverse=True)
    rates = orders.loads(stream, steps)
    first = np.searchsorted(rates.group, np.arange(len(pairs) + 1)).tolist()
    people, peak = np.bincount(stream, orders.people[orders.order[steps]]), np.zeros(len(pairs))
    np.maximum.at(peak, rates.group, rates.rate)
    found: dict[int, Junction] = {}
    order = np.argsort(-people, kind="stable")
    arc, onto = np.divmod(pairs[order], len(arcs.tail))
    columns = order, arcs.head[arc], arc, onto, arcs.tail[arc], arcs.head[onto], people[order], peak[order]
    for at, element, by, then, before, after, count, rate in zip(
        *(column.tolist() for column in columns), strict=True
    ):
        if first[at] < first[at + 1]:
            if element not in found:
                found[element] = Junction(scenario.network, [])
            own = rates.where(slice(first[at], first[at + 1]))
            found[element].streams.append(Stream(by, then, before, after, count, rate, own))
    return found


def bearing(network: Network, arc: int, *, leaving: bool) -> float:
    """Where an arc lies, seen from the junction that it leaves or else enters: degrees from north, or NaN."""
    line = link_line(network, arc // 2, reversed=(arc % 2 == 1) == leaving)
    if line is None:
        return math.nan
    here, *rest = line.tolist()
    if not (there := next((point for point in rest if point != here), None)):
        return math.nan
    east = (there[0] - here[0]) * (math.cos(math.radians(here[1])) if network.geographic else 1)
    return math.degrees(math.atan2(east, there[1] - here[1])) % 360
