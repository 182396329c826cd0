"""Orders as columns: each is a path flow at a constant rate within its window, and nobody waits."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, repeat

import numpy as np

from evacflow.model.arrays import Floats, Ints
from evacflow.model.orders import Order
from evacflow.replay.arcs import Arcs
from evacflow.replay.given import Given
from evacflow.replay.levels import Levels, sum_rows

UNKNOWN = -1
"""In place of an element that the network lacks. An unknown link's arc is negative too."""

_MOST_STEPS = 2_000_000


@dataclass(frozen=True, eq=False)
class Journeys:
    """Order i drives `arc[first[i]:first[i + 1]]`. Each entry of `arc` is one *step* of one order."""

    source: Ints
    destination: Ints
    start: Ints
    end: Ints
    rate: Floats
    """In the capacity's unit."""
    people: Floats
    transit: Ints
    first: Ints
    order: Ints
    """For each step, whose it is."""
    arc: Ints
    enters: Ints
    """For each step, the ticks from setting out until its arc is entered."""

    @classmethod
    def of(cls, given: Given, arcs: Arcs, orders: Sequence[Order]) -> "Journeys":
        """The columns of `orders`, whether or not they can be driven."""
        elements = given.scenario.network.elements.index
        sizes = np.array([len(order.links) for order in orders], np.int64)
        first, whose = np.append(0, np.cumsum(sizes)), np.repeat(np.arange(len(orders)), sizes)
        arc = _arcs(given, orders, first)
        duration = arcs.transit + given.element_transit[arcs.tail]
        clock = np.append(0, np.cumsum(duration[arc]))
        start, end = np.array([(order.start, order.end) for order in orders], np.int64).reshape(-1, 2).T
        people = np.array([order.people for order in orders], np.float64)
        return cls(
            source=np.array([elements.get(order.source, UNKNOWN) for order in orders], np.int64),
            destination=np.array([elements.get(order.destination, UNKNOWN) for order in orders], np.int64),
            start=start,
            end=end,
            rate=people / np.maximum(end - start, 1) / given.unit,
            people=people,
            transit=np.diff(clock[first]),
            first=first,
            order=whose,
            arc=arc,
            enters=clock[1:] - arcs.transit[arc] - clock[first[whose]],
        )

    def loads(self, group: Ints, steps: Ints | None = None) -> Levels:
        """The rate at which `steps` are entered, added up by their `group`."""
        if len(group) <= _MOST_STEPS:
            return self._loads(group, steps)
        # Adding up takes twenty times the steps' memory, so it is done for some of the groups at a time.
        part = (np.cumsum(np.bincount(group)) // _MOST_STEPS).astype(np.int32)[group]
        some = (np.flatnonzero(part == each) for each in np.flatnonzero(np.bincount(part)))
        parts = [self._loads(group[at], at if steps is None else steps[at]) for at in some]
        return Levels._make(np.concatenate(column) for column in zip(*parts, strict=True))

    def _loads(self, group: Ints, steps: Ints | None) -> Levels:
        order, enters = (
            (self.order, self.enters) if steps is None else (self.order[steps], self.enters[steps])
        )
        return sum_rows(group, self.start[order] + enters, self.end[order] + enters, self.rate[order])

    def departures(self) -> Levels:
        """The rate that sets out from each source."""
        return sum_rows(self.source, self.start, self.end, self.rate)

    def stays(self) -> Levels:
        """The rate that reaches each destination."""
        return sum_rows(self.destination, self.start + self.transit, self.end + self.transit, self.rate)


def _arcs(given: Given, orders: Sequence[Order], first: Ints) -> Ints:
    links = given.scenario.network.links.index
    ids = chain.from_iterable(order.links for order in orders)
    arc = 2 * np.fromiter(map(links.get, ids, repeat(UNKNOWN)), np.int64, first[-1])
    for at, order in enumerate(orders):
        if order.reversed:
            arc[first[at] : first[at + 1]] += list(map(set(order.reversed).__contains__, order.links))
    return arc
