"""A flow over time with supplies, closing times and storage, and when each node can be of use in it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from evacflow.jit import jit
from evacflow.model.arrays import Flags, Floats, Indices, Ints, Records
from evacflow.solver.flow import heap
from evacflow.solver.flow.curves import Curves

NEVER = 2**60
"""The closing time of an arc that stays open, and the time at which a node that is cut off is reached."""


class TimedArcs(NamedTuple):
    """Arcs as columns, with no loop and none without capacity. Whoever enters is off before `closing`."""

    tail: Indices
    head: Indices
    capacity: Floats
    transit: Ints
    closing: Ints


class Incidence(NamedTuple):
    """The arcs at node v are `arc[first[v]:first[v + 1]]`."""

    first: Ints
    arc: Ints

    @classmethod
    def of(cls, ends: Indices, nodes: int) -> "Incidence":
        """The arcs by these ends of theirs."""
        return cls(
            np.append(0, np.cumsum(np.bincount(ends, minlength=nodes))), np.argsort(ends, kind="stable")
        )


@dataclass(frozen=True, eq=False)
class Evacuation:
    """Populations and storage are amounts: capacity × ticks. Only storage may be `inf`."""

    arcs: TimedArcs
    nodes: int
    sources: Ints
    population: Floats
    curve: Ints
    """For each source, its number in `curves`."""
    curves: Curves
    destinations: Ints
    storage: Floats

    @cached_property
    def entering(self) -> Incidence:
        """The arcs by their heads."""
        return Incidence.of(self.arcs.head, self.nodes)

    @cached_property
    def earliest(self) -> Ints:
        """For each node, the first tick at which anyone can be there."""
        return self.reached(self.sources, self.curves.begins[self.curve])

    @cached_property
    def to_go(self) -> Ints:
        """For each node, the least transit time to a destination, whatever closes."""
        return self.distances_to(self.destinations)

    @cached_property
    def nearest(self) -> int:
        """The first tick at which anyone can be at a destination; 0 if nobody can."""
        return int(self.earliest[self.destinations].min(initial=NEVER)) % NEVER

    @cached_property
    def settled(self) -> int:
        """The tick from which nothing closes and nobody more gets ready."""
        closing = self.arcs.closing
        return int(max(closing[closing < NEVER].max(initial=0), self.curves.ends.max()))

    def reached(self, origins: Ints, ticks: Ints) -> Ints:
        """When each node is first reached by those who leave `origins` at `ticks`."""
        time, arcs = np.full(self.nodes, NEVER), self.arcs
        time[origins] = ticks
        _spread(
            Incidence.of(arcs.tail, self.nodes), arcs.head, arcs.transit, time, self._room(), self._nothing()
        )
        return time

    def never_cut_off(self, destinations: Ints) -> Flags:
        """For each node, whether it has a way to one of `destinations` on which nothing ever closes."""
        lasting = TimedArcs._make(column[self.arcs.closing == NEVER] for column in self.arcs)
        return replace(self, arcs=lasting).distances_to(destinations) < NEVER

    def distances_to(self, destinations: Ints | Sequence[int]) -> Ints:
        """For each node, the least transit time to one of `destinations`, or `NEVER`."""
        time = np.full(self.nodes, NEVER)
        time[destinations] = 0
        _spread(self.entering, self.arcs.tail, self.arcs.transit, time, self._room(), self._nothing())
        return time

    def latest(self, ticks: int) -> Ints:
        """For each node, the tick from which nobody there can reach a destination in `ticks`; at least 0."""
        lead = np.full(self.nodes, NEVER)
        lead[self.destinations] = 0
        least = np.maximum(ticks - self.arcs.closing, 0)
        _spread(self.entering, self.arcs.tail, self.arcs.transit, lead, self._room(), least)
        latest: Ints = np.maximum(ticks - lead, 0)
        return latest

    def ready(self, ticks: Ints) -> Floats:
        """For each source, the amount that may have left before its tick."""
        return self.population * self.curves.at(self.curve, ticks)

    def _room(self) -> Records:
        return np.empty(len(self.arcs.tail) + self.nodes + 1, heap.ENTRY)

    def _nothing(self) -> Ints:
        return np.zeros(len(self.arcs.tail), np.int64)


@jit
def _spread(
    at_node: Incidence, far_end: Indices, transit: Ints, time: Ints, queue: Records, least: Ints
) -> None:
    """Dijkstra's algorithm from the nodes that have a `time`. An arc is not begun before its `least`."""
    size = 0
    for node in range(len(time)):
        if time[node] < NEVER:
            size = heap.push(queue, size, time[node], node)
    while size:
        key, node = queue[0]["key"], queue[0]["node"]
        size = heap.drop_least(queue, size)
        if key == time[node]:
            for at in range(at_node.first[node], at_node.first[node + 1]):
                arc = at_node.arc[at]
                then = max(key, least[arc]) + transit[arc]
                if then < time[far_end[arc]]:
                    time[far_end[arc]] = then
                    size = heap.push(queue, size, then, far_end[arc])
