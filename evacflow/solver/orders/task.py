"""What the search for orders is asked, on some roads of an instance."""

from typing import NamedTuple

import numpy as np

from evacflow.model.arrays import Floats
from evacflow.solver.flow.over_time import Evacuation
from evacflow.solver.instance import Instance
from evacflow.solver.orders.bounds import Bounds

MOST_WORK = 80_000_000
"""Some three seconds. Finishing may take as long again."""


class Task(NamedTuple):
    """What to plan. No plan is worth more than `goal`, nor that much in fewer than `soonest` ticks."""

    problem: Evacuation
    value: Floats
    """For each destination, what a person there is worth: at most 1."""
    by_value: bool
    """Whether plans are judged by those values. If not, they only settle ties, and everyone counts as 1."""
    goal: float
    soonest: int
    deadline: int
    limit: int
    """The most orders for one source."""
    person: float
    steady: bool = False
    """Whether to prefer rates that never change to a slightly better plan."""
    work: int = MOST_WORK
    """The master's `work` after which the search only finishes."""
    hurried: bool = False
    """Whether to give up about 0.5% for half the work. It suits plans that will end well past `soonest`."""

    @property
    def is_small(self) -> bool:
        """Whether it takes only moments to try everything that the search knows."""
        return len(self.problem.arcs.tail) * len(self.problem.sources) < 5000


def task_of(instance: Instance, bounds: Bounds) -> Task:
    """To meet `bounds` on their own roads, which must be ones that can be driven."""
    problem, timed = bounds.roads.problem, instance.objective.finds_horizon
    value, goal = _values(instance, len(problem.destinations)), bounds.most.amount
    if len(value) > len(instance.sinks) and not timed:
        # At best the sinks get their bound, and the rest fill the shelters by rank.
        to_sinks, shelters = bounds.most_to_sinks(), slice(len(instance.sinks), None)
        filled = np.diff(np.minimum(np.cumsum(problem.storage[shelters]), goal - to_sinks), prepend=0)
        goal = to_sinks + float(filled @ value[shelters])
    limit = instance.scenario.order_limit
    return Task(problem, value, not timed, goal, bounds.first_ticks, bounds.deadline, limit, instance.person)


def _values(instance: Instance, destinations: int) -> Floats:
    """Falling values serve the destinations by priority. For a clearance time they are nearly equal."""
    sinks = len(instance.sinks)
    first, last = (0.95, 0.8) if instance.objective.finds_horizon else (0.5, 0.2)
    return np.append(np.ones(sinks), np.linspace(first, last, destinations - sinks))
