"""Where the stages of the program begin and end, in θ."""

from functools import partial

import numpy as np

from evacflow.model.arrays import Floats, Ints
from evacflow.solver.flow.over_time import NEVER, Evacuation
from evacflow.solver.orders.task import Task

_WITH_CURVES = (0.08, 0.16, 0.26, 0.4, 0.6)
"""Shares of the time, where people take time to get ready."""

_NEAR, _FAR = ((0.1, 0.6), 1.5), ((0.1, 0.4, 0.75), 1.3)
"""Stages end when these shares of the people could have arrived, and at so many times when 90% could."""

_LONG_DRIVE = 0.4
"""The share of the time that makes a drive long. People are far if a tenth of them have such a drive."""


def closing_times(problem: Evacuation, ticks: int) -> Ints:
    """The times, in θ and before `ticks`, at which arcs of some use close."""
    arcs = problem.arcs
    closes = np.flatnonzero((arcs.closing < ticks) & (problem.to_go[arcs.head] < NEVER))
    closes = closes[problem.earliest[arcs.tail[closes]] + arcs.transit[closes] < arcs.closing[closes]]
    return np.unique(arcs.closing[closes] + problem.to_go[arcs.head[closes]])


def first_edges(task: Task, ticks: int, closing: Ints) -> Ints:
    """The stages' inner edges. Early ones are short, while the roads fill from near to far."""
    problem = task.problem
    begin = min(int(problem.earliest[problem.destinations].min()), ticks)
    if problem.curves.ends.max() > problem.curves.begins.min() + 1:
        edges = begin + np.array(_WITH_CURVES) * (ticks - begin)
    else:
        edges = np.zeros(0) if task.steady else _edges_by_arrival(problem, ticks)
    edges = np.append(edges, closing)
    if len(closing) > 4:
        edges = _edges_under_front(begin, ticks, closing, strands=task.goal < 0.99 * problem.population.sum())
        edges = edges[edges < task.deadline]
    edges = np.unique(np.rint(edges)).astype(np.int64)
    return edges[edges > begin]


def _edges_by_arrival(problem: Evacuation, ticks: int) -> Floats:
    """Roads are idle until traffic reaches them, so the stages follow who could have arrived by then."""
    first = np.minimum(problem.to_go[problem.sources] + problem.curves.begins[problem.curve], ticks)
    reached = partial(np.quantile, first, weights=problem.population, method="inverted_cdf")
    most = reached(0.9)
    shares, later = _FAR if most > _LONG_DRIVE * ticks else _NEAR
    return np.append(reached(shares), min(most * later, most + (ticks - most) * (1 - 1 / later)))


def _edges_under_front(begin: int, ticks: int, closing: Ints, *, strands: bool) -> Floats:
    """Even stages, and one after the last closure. A brief front that `strands` people gets shorter ones."""
    even, first, last = np.linspace(begin, ticks, 13), int(closing[0]), int(closing[-1])
    after, end = last + (last - begin) / 8, min(ticks, last)
    if not strands or first >= end or end - first > (ticks - begin) / 2:
        return np.append(even, after)
    first = max(min(first, end - (end - begin) // 3), begin)
    before = np.linspace(begin, first, 4) if first - begin > (end - begin) / 4 else ()
    return np.concatenate([before, np.linspace(first, end, 11), [after], even[even > after]])
