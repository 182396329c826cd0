"""An instance on a link network, ready to be solved with any split of its lanes."""

from dataclasses import dataclass

import numpy as np

from evacflow.arrays import Indices, Ints
from evacflow.monitor import Monitor
from evacflow.solver.blocks import least_cut
from evacflow.solver.clearance import Clearance, clearance
from evacflow.solver.flow import Flow, distances
from evacflow.solver.graph import Arcs, Graph
from evacflow.solver.instance import LARGEST_AMOUNT, Instance
from evacflow.solver.lexicographic import Optimum, maximise
from evacflow.solver.terminals import Terminals, binding_limits
from evacflow.solver.ways import Ways


@dataclass(frozen=True, eq=False)
class Planner:
    """Each method takes `arcs`: the ways, with the capacities that some split gives them."""

    instance: Instance
    ways: Ways
    graph: Graph
    """The auxiliary network's."""
    distance: Ints
    ranked: Indices
    monitor: Monitor

    @classmethod
    def of(cls, instance: Instance, monitor: Monitor) -> "Planner":
        """Build the auxiliary network, and rank the shelters on it."""
        ways = Ways.of(instance)
        timed = graph = Graph.of(instance, ways.arcs)
        if instance.scenario.objective == "static":
            timed = Graph.of(instance, ways.each_lane(instance), costs=True)
        distance = distances(timed.arcs, timed.nodes, instance.sources)[: len(instance.limit)]
        return cls(instance, ways, graph, distance, instance.ranked(distance), monitor)

    def maximise(self, arcs: Arcs, ticks: int, shelters: int | None = None) -> Optimum:
        """The best plan, for the sinks and the first `shelters` shelters or for all."""
        return maximise(self._graph(arcs), self._terminals(arcs, ticks, shelters), ticks, self.monitor)

    def to_sinks(self, arcs: Arcs, ticks: int) -> tuple[float, Ints]:
        """The most that the sinks can receive, and on each way the static flow that fills their cut."""
        graph, terminals = self._graph(arcs), self._terminals(arcs, ticks, 0)
        flow = Flow.start(graph.arcs, graph.nodes, terminals.sources, ticks, self.monitor)
        most, _ = least_cut(flow, terminals, terminals.destinations)
        return most, flow.rates(len(graph.arcs.tail))[: len(self.ways)]

    def clearance(self, arcs: Arcs, ticks: int) -> Clearance:
        """The fewest ticks, from `ticks` on, in which everyone can be placed."""
        most = LARGEST_AMOUNT // max(1, outflow(self.instance, arcs))
        return clearance(self._graph(arcs), self._terminals(arcs, None), ticks, most, self.monitor)

    def _graph(self, arcs: Arcs) -> Graph:
        return self.graph if arcs is self.ways.arcs else Graph.of(self.instance, arcs)

    def _terminals(self, arcs: Arcs, ticks: int | None, shelters: int | None = None) -> Terminals:
        limit = binding_limits(self.instance, arcs, ticks)
        return Terminals.of(self.instance, self.graph, self.ranked[:shelters], limit)


def outflow(instance: Instance, arcs: Arcs) -> int:
    """The highest rate at which people could leave the sources."""
    leaving = np.bincount(arcs.tail, arcs.capacity, len(instance.limit))
    return int(np.minimum(leaving, instance.element_capacity)[instance.sources].sum())
