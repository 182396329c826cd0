"""Where a plan of orders needs an officer or a barrier, and what is to be done there."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple, get_args

import numpy as np

from evacflow.analysis.junctions import Junction, Stream, bearing, junctions
from evacflow.analysis.traffic import journeys, traffic
from evacflow.geo.names import element_label, place_label
from evacflow.model.control_points import ControlPoint, Kind, Movement
from evacflow.model.lanes import whole_lanes
from evacflow.model.orders import Corridor
from evacflow.model.result import Result
from evacflow.model.scenario import Scenario
from evacflow.model.wording import counted, listed

SHARP = 40
"""Degrees. A road that bends more at a junction is a turn, which as a rule only one lane may make."""

IN_TURN = 0.3
"""Where streams go in turn, a lane has only part of the time, and is sure of this share of its capacity."""

_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


class _Task(NamedTuple):
    element: int
    kind: Kind
    action: str
    barred: tuple[str, ...] = ()


def control_points(scenario: Scenario, result: Result) -> tuple[ControlPoint, ...]:
    """Those along each corridor in driving order, and then the others with the busiest first."""
    if not result.orders:
        return ()
    streets, through = _Streets(scenario, result), junctions(scenario, result)
    tasks = [task for each in enumerate(result.corridors, 1) for task in streets.along(*each)]
    barred = {link for task in tasks for link in task.barred}
    for element in sorted(through, key=lambda at: -sum(stream.people for stream in through[at].streams)):
        # A single stream on a single lane needs nothing, and most are such.
        if len(streams := through[element].streams) > 1 or streets.lanes[streams[0].arc] > 1:
            tasks += streets.at(element, through[element], barred)
    by_element: dict[int, list[_Task]] = defaultdict(list)
    for task in tasks:
        by_element[task.element].append(task)
    ids = scenario.network.elements.id
    return tuple(
        ControlPoint(
            element=ids[at],
            name=place_label(scenario, ids[at]),
            kinds=tuple(kind for kind in get_args(Kind) if any(task.kind == kind for task in own)),
            action=" ".join(dict.fromkeys(task.action for task in own)),
            barred=tuple(dict.fromkeys(link for task in own for link in task.barred)),
            movements=streets.movements(through[at]) if at in through else (),
        )
        for at, own in by_element.items()
    )


class _Streets:
    """The roads as the plan has set them up."""

    def __init__(self, scenario: Scenario, result: Result) -> None:
        self.network, self.links = scenario.network, scenario.network.links
        self.arcs = arcs = traffic(scenario, result).arcs
        self.used = np.bincount(journeys(scenario, result).arc, minlength=len(arcs.tail)) > 0
        self.lanes = np.column_stack([whole_lanes(self.network), np.zeros(len(self.links), np.int64)]).ravel()
        for row in result.reversals:
            own = 2 * self.links.index[row.link]
            self.lanes[own : own + 2] += -(row.lanes or 0), row.lanes or 0
        count = len(self.network.elements)
        self.by_head = np.argsort(arcs.head, kind="stable")
        self.first_in = np.searchsorted(arcs.head[self.by_head], np.arange(count + 1))
        self.starved = set(result.simulation.controlled if result.simulation else ())
        """Where a stream found no gaps in simulated traffic, however small it is."""
        self.in_turn: set[int] = set()
        """The elements at which `at` has found that streams must go in turn."""
        self.arms = np.bincount(np.unique(arcs.tail * count + arcs.head) // count, minlength=count)

    def along(self, number: int, corridor: Corridor) -> Iterator[_Task]:
        """What setting up a corridor takes, from its beginning to its end."""
        arcs, run = self.arcs, [2 * self.links.index[id] + 1 for id in corridor.links]
        first, last = run[0], run[-1]
        lead = f"lead traffic onto {self._turned(first)} of {self._to(first)}"
        yield _Task(int(arcs.tail[first]), "corridor_begins", f"Corridor {number} begins: {lead}.")
        for arc, onto in pairwise(run):
            element = int(arcs.head[arc])
            along = arcs.tail[arc], arcs.head[onto]
            sides = [side for side in self._entering(element) if arcs.tail[side] not in along]
            if idle := [side for side in sides if not self.used[side]]:
                action = f"{self._bar(idle)}, so that nobody enters corridor {number}."
                yield _Task(element, "side_road", action, tuple(self.links.id[side // 2] for side in idle))
            if busy := listed(self._from(side) for side in sides if self.used[side]):
                yield _Task(element, "side_road", f"Let nobody on {busy} turn against corridor {number}.")
            if self.lanes[onto - 1] and not self.lanes[arc - 1]:
                action = f"The inward lanes end here: let nobody enter {self._to(arc - 1)}."
                yield _Task(element, "side_road", action, (self.links.id[arc // 2],))
        shut, mouth = not self.lanes[last - 1], self._to(last - 1)
        stop = f"let nobody enter {mouth}" if shut else f"keep traffic for {mouth} off {self._turned(last)}"
        action = f"Corridor {number} ends: {stop}, and lead its traffic back to the usual lanes."
        yield _Task(int(arcs.head[last]), "corridor_ends", action, corridor.links[-1:] if shut else ())

    def at(self, element: int, junction: Junction, barred: set[str]) -> Iterator[_Task]:
        """What the streams through one junction need, where some links are `barred` already."""
        merging, crossing, parting = junction.conflict()
        meet = len({stream.before for stream in junction.streams}) > 1
        if meet and self.network.elements.id[element] in self.starved and not (merging or crossing):
            joined = Counter(
                after for _, after in {(stream.before, stream.after) for stream in junction.streams}
            )
            merging = [stream for stream in junction.streams if joined[stream.after] > 1]
            crossing = [] if merging else junction.streams
        if merging or crossing:
            self.in_turn.add(element)
            sides = listed(self._from(stream.arc) for stream in _one_per_arm(junction.streams))
            into = listed(self._to(stream.onto) for stream in merging)
            how = listed(["cross"] * bool(crossing) + [f"merge into {into}"] * bool(merging))
            action = f"Let traffic on {sides} go in turn, by hand or by signal: they {how}."
            if merging:
                yield _Task(element, "merge", action)
            if crossing:
                yield _Task(element, "cross", action)
            entering = self._entering(element)
            # An idle lane beside one that is used is part of the same road.
            busy = {self.arcs.tail[arc] for arc in entering if self.used[arc]}
            idle = [arc for arc in entering if self.arcs.tail[arc] not in busy]
            if idle := [arc for arc in idle if self.links.id[arc // 2] not in barred]:
                action = f"{self._bar(idle)}."
                yield _Task(
                    element,
                    "merge" if merging else "cross",
                    action,
                    tuple(self.links.id[arc // 2] for arc in idle),
                )
        for first in _one_per_arm(parting):
            own = [stream for stream in junction.streams if stream.before == first.before]
            people: dict[str, float] = defaultdict(float)
            for stream in own:
                people[self._to(stream.onto)] += stream.people
            ways = listed(f"{road} ({amount / sum(people.values()):.0%})" for road, amount in people.items())
            yield _Task(
                element, "part", f"Sign the routes for {self._from(first.arc)}, which part into {ways}."
            )
        for stream in filter(partial(self._needs_all_lanes, junction), junction.streams):
            turn = "make a U-turn" if self._bend(stream) > 180 - SHARP else "turn"
            action = f"Let every lane of {self._from(stream.arc)} {turn} into {self._to(stream.onto)}."
            yield _Task(element, "wide_turn", action)

    def movements(self, junction: Junction) -> tuple[Movement, ...]:
        """Its streams, by the ids of their links."""
        return tuple(self._movement(junction, stream) for stream in junction.streams)

    def _movement(self, junction: Junction, stream: Stream) -> Movement:
        (link, turned), (onto, onto_turned) = divmod(stream.arc, 2), divmod(stream.onto, 2)
        roads = self.links.id[link], bool(turned), self.links.id[onto], bool(onto_turned)
        return Movement(*roads, stream.people, stream.peak, self._needs_all_lanes(junction, stream))

    def _needs_all_lanes(self, junction: Junction, stream: Stream) -> bool:
        lanes = self.lanes[stream.arc]
        if lanes < 2 or self.arms[self.arcs.head[stream.arc]] < 3:
            return False
        share = IN_TURN if self.arcs.head[stream.arc] in self.in_turn else 1.001
        if junction.turning(stream) <= share * self.arcs.capacity[stream.arc] / lanes:
            return False
        return self._bend(stream) > SHARP

    def _bend(self, stream: Stream) -> float:
        """Degrees from straight on, or NaN."""
        out = bearing(self.network, stream.onto, leaving=True)
        return abs((out - bearing(self.network, stream.arc, leaving=False)) % 360 - 180)

    def _entering(self, element: int) -> list[int]:
        arcs = self.by_head[self.first_in[element] : self.first_in[element + 1]].tolist()
        return [arc for arc in arcs if self.arcs.capacity[arc] > 0]

    def _bar(self, arcs: list[int]) -> str:
        return f"Bar traffic coming in on {listed(map(self._from, arcs))}"

    def _turned(self, arc: int) -> str:
        return "the turned lane" if self.lanes[arc] == 1 else f"the {counted(self.lanes[arc], 'turned lane')}"

    def _from(self, arc: int) -> str:
        """Such as "High Street from the north"."""
        return self._road(arc, "from", bearing(self.network, arc, leaving=False), self.arcs.tail[arc])

    def _to(self, arc: int) -> str:
        return self._road(arc, "to", bearing(self.network, arc, leaving=True), self.arcs.head[arc])

    def _road(self, arc: int, word: str, degrees: float, far_end: int) -> str:
        street = self.links.name[arc // 2] or "the road"
        if self.network.geographic and not math.isnan(degrees):
            return f"{street} {word} the {_COMPASS[round(degrees / 45) % 8]}"
        return f"{street} {word} {element_label(self.network, self.network.elements.id[far_end])}"


def _one_per_arm(streams: list[Stream]) -> list[Stream]:
    """The largest of the streams that come from each direction."""
    largest: dict[int, Stream] = {}
    for stream in sorted(streams, key=lambda stream: -stream.people):
        largest.setdefault(stream.before, stream)
    return list(largest.values())
