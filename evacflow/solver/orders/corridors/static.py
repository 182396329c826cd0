"""A static stand-in for a flow over time, in which an arc carries its capacity for as long as it is of use.

Its maximum flow bounds the true one, is close to it in a town, and takes a millisecond.
"""

from typing import NamedTuple

import numpy as np

from evacflow.model.arrays import Floats, Ints
from evacflow.monitor import Monitor
from evacflow.solver.flow.minimum_cut import MaximumPreflow, maximum_preflow
from evacflow.solver.orders.roads import RoadMaker, Roads


class StaticFlow(NamedTuple):
    """A maximum flow on the auxiliary network's arcs, when the links turn these `lanes`."""

    lanes: Ints
    capacity: Floats
    preflow: MaximumPreflow
    placed: float


class StaticModel:
    """The auxiliary `roads` for some `ticks`, with each capacity times `squeeze`."""

    def __init__(self, maker: RoadMaker, roads: Roads, ticks: int, squeeze: float, monitor: Monitor) -> None:
        problem, arcs = roads.problem, roads.problem.arcs
        self._maker, self._roads, self._monitor = maker, roads, monitor
        latest = problem.latest(ticks)
        span = np.minimum(latest[arcs.head], arcs.closing) - arcs.transit - problem.earliest[arcs.tail]
        self._span = squeeze * np.maximum(span, 0)
        self._supply = np.zeros(problem.nodes)
        self._supply[problem.sources] = problem.ready(latest[problem.sources])
        self.ready = float(self._supply.sum())
        """The amount that could be placed if no road were ever full."""
        self._supply[problem.destinations] = -np.minimum(problem.storage, 2 * self.ready)
        self.most = np.minimum(arcs.capacity * self._span, 2 * self.ready)
        """For each arc, its capacity with all the lanes that it could have."""

    def flow(self, lanes: Ints, like: StaticFlow | None = None) -> StaticFlow:
        """The maximum flow when each link turns this many `lanes`. It is found sooner from one `like` it."""
        capacity = self._maker.capacities(self._roads, lanes) * self._span
        return self._flow(lanes, np.minimum(capacity, 2 * self.ready), like)

    def ceiling(self) -> float:
        """What no reversal can beat."""
        return self._flow(self._maker.most_turned, self.most, None).placed

    def _flow(self, lanes: Ints, capacity: Floats, like: StaticFlow | None) -> StaticFlow:
        arcs, start = self._roads.problem.arcs, like.preflow.flow if like else None
        preflow = maximum_preflow(arcs.tail, arcs.head, capacity, self._supply, self._monitor, start)
        return StaticFlow(lanes, capacity, preflow, self.ready - float(np.maximum(preflow.excess, 0).sum()))
