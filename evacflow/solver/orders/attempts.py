"""A search in a few stages, and more searches in finer ones where that is likely to pay."""

import numpy as np

from evacflow.monitor import Monitor
from evacflow.solver.orders.columns import COLUMN, Plan
from evacflow.solver.orders.edges import fine_edges, first_edges, halved, has_long_drives
from evacflow.solver.orders.groups import MOST_GROUPS, groups_of
from evacflow.solver.orders.search import ALL, SLIVERS, SPARE, Found, Search
from evacflow.solver.orders.task import Task

_NEAR, _FAR = 1.02, 1.06
"""Past these factors of its bound, a plan is worth another cheap search, and a costly one."""

_COSTLY = 20
"""A search in fine stages may take so many times the usual work: a minute or two."""

_MOST_ARCS = 50_000
"""Past so many, pricing every fine stage would take several minutes."""


def best_plan(task: Task, monitor: Monitor) -> Found:
    """The plan that is worth most by the deadline, for the least horizon that is found for it."""
    problem = task.problem
    sources = np.flatnonzero(problem.ready(problem.latest(task.deadline)[problem.sources]) > 0)
    groups = groups_of(problem, sources)
    if not len(sources):
        return Found(Plan(0, groups, np.empty(0, COLUMN), np.zeros(0), np.empty((0, 0), np.int32)), 0, 0)
    edges = first_edges(task)
    search = Search(task, groups, edges, monitor)
    found = search.run()
    if task.steady or task.is_small:
        return found
    for again in range(2):
        leaves_some = not task.by_value and found.worth < task.goal * (1 - SLIVERS)
        if search.work < min(SPARE, task.work) // 2 and (
            leaves_some or (not again and _gap(task, found) > _NEAR)
        ):
            search = Search(task, groups, edges := halved(task, edges), monitor)
            found = _better(found, search.run())
    if _gap(task, found) * (1 - found.limit_costs) > _FAR and _suits_fine_stages(task):
        costly, groups = task._replace(work=_COSTLY * task.work), groups_of(problem, sources, 2 * MOST_GROUPS)
        found = _better(found, Search(costly, groups, fine_edges(task), monitor).run())
    return found


def _gap(task: Task, found: Found) -> float:
    """How many times the bound's people or time are those of `found`."""
    late = 1 if task.by_value else (found.plan.last_arrival - 1) / max(task.soonest, 1)
    return max(task.goal / found.worth, late) if found.worth else 1


def _suits_fine_stages(task: Task) -> bool:
    affordable = not task.hurried and len(task.problem.arcs.tail) <= _MOST_ARCS
    return affordable and task.problem.settled <= 1 and has_long_drives(task)


def _better(found: Found, other: Found) -> Found:
    more = other.worth > found.worth * (1 + SLIVERS)
    sooner = other.worth >= found.worth * ALL and other.plan.last_arrival < found.plan.last_arrival
    return other if more or sooner else found
