"""Where the stages of the program begin and end, in θ."""

import numpy as np

from evacflow.model.arrays import Floats, Ints
from evacflow.solver.flow.over_time import NEVER
from evacflow.solver.orders.task import Task

_WITH_CURVES = (0.08, 0.16, 0.26, 0.4, 0.6)
"""Shares of the time, where people take time to get ready."""

_ARRIVED, _LATER = (0.1, 0.6), 1.5
"""Stages end when these shares of the people could have arrived, and at so many times when 90% could."""

_LONG_DRIVE, _WITH_LONG_DRIVES = 0.4, (0.3, 0.45, 0.6, 0.73, 0.86)
"""If a tenth of the people need this share of the time to drive, stages end at these shares of it instead."""

_FINE = 18
"""How many stages `fine_edges` makes."""


def closing_times(task: Task) -> Ints:
    """The times, in θ, at which arcs of some use close, as far as a plan may reach."""
    problem, arcs, ticks = task.problem, task.problem.arcs, min(2 * max(task.soonest, 1), task.deadline)
    closes = np.flatnonzero((arcs.closing < ticks) & (problem.to_go[arcs.head] < NEVER))
    closes = closes[problem.earliest[arcs.tail[closes]] + arcs.transit[closes] < arcs.closing[closes]]
    return np.unique(arcs.closing[closes] + problem.to_go[arcs.head[closes]])


def first_edges(task: Task) -> Ints:
    """The stages' inner edges. Early ones are short, while the roads fill from near to far."""
    problem, closing, (begin, ticks) = task.problem, closing_times(task), _span(task)
    if problem.curves.ends.max() > problem.curves.begins.min() + 1:
        edges = begin + np.array(_WITH_CURVES) * (ticks - begin)
    elif task.steady:
        edges = np.zeros(0)
    elif has_long_drives(task):
        edges = begin + np.array(_WITH_LONG_DRIVES) * (ticks - begin)
    else:
        edges = _arrival(task, (*_ARRIVED, 0.9)) * (1, 1, _LATER)
    edges = np.append(edges, closing)
    if len(closing) > 4:
        edges = _edges_under_front(begin, ticks, closing, strands=task.goal < 0.99 * problem.population.sum())
        edges = edges[edges < task.deadline]
    return _whole(edges, begin)


def halved(task: Task, edges: Ints) -> Ints:
    """`edges`, and one in the middle of each stage."""
    begin, ticks = _span(task)
    ends = np.unique(np.append(edges, [begin, ticks]))
    return _whole(np.append(edges, (ends[:-1] + ends[1:]) / 2), begin)


def fine_edges(task: Task) -> Ints:
    """Many even stages. Whoever has a long drive has only a short window, and fills a whole stage with it."""
    begin, ticks = _span(task)
    return _whole(np.linspace(begin, ticks, _FINE + 1)[1:-1], begin)


def has_long_drives(task: Task) -> bool:
    """Whether driving takes much of the time, for a tenth of the people."""
    return bool(_arrival(task, (0.9,))[0] > _LONG_DRIVE * _span(task)[1])


def _span(task: Task) -> tuple[int, int]:
    problem, ticks = task.problem, max(task.soonest, 1)
    return min(int(problem.earliest[problem.destinations].min()), ticks), ticks


def _arrival(task: Task, shares: tuple[float, ...]) -> Floats:
    """When these shares of the people could have arrived, on empty roads."""
    problem = task.problem
    first = np.minimum(problem.to_go[problem.sources] + problem.curves.begins[problem.curve], _span(task)[1])
    return np.quantile(first, shares, weights=problem.population, method="inverted_cdf").astype(np.float64)


def _whole(edges: Floats, begin: int) -> Ints:
    whole = np.unique(np.rint(edges)).astype(np.int64)
    return whole[whole > begin]


def _edges_under_front(begin: int, ticks: int, closing: Ints, *, strands: bool) -> Floats:
    """Even stages, and one after the last closure. A brief front that `strands` people gets shorter ones."""
    even, first, last = np.linspace(begin, ticks, 13), int(closing[0]), int(closing[-1])
    after, end = last + (last - begin) / 8, min(ticks, last)
    if not strands or first >= end or end - first > (ticks - begin) / 2:
        return np.append(even, after)
    first = max(min(first, end - (end - begin) // 3), begin)
    before = np.linspace(begin, first, 4) if first - begin > (end - begin) / 4 else ()
    return np.concatenate([before, np.linspace(first, end, 11), [after], even[even > after]])
