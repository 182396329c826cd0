"""Where the stages of the program begin and end, in θ."""

from functools import partial

import numpy as np

from evacflow.model.arrays import Floats, Ints
from evacflow.solver.flow.over_time import NEVER, Evacuation
from evacflow.solver.orders.task import Task

_WITH_CURVES = (0.08, 0.16, 0.26, 0.4, 0.6)
"""Shares of the time, where people take time to get ready."""

_ARRIVED, _LATER = (0.1, 0.6), 1.5
"""Stages end when these shares of the people could have arrived, and at so many times when 90% could."""

_LONG_DRIVE, _WITH_LONG_DRIVES = 0.4, (0.3, 0.45, 0.6, 0.73, 0.86)
"""If a tenth of the people need this share of the time to drive, stages end at these shares of it instead."""


def closing_times(problem: Evacuation, ticks: int) -> Ints:
    """The times, in θ and before `ticks`, at which arcs of some use close."""
    arcs = problem.arcs
    closes = np.flatnonzero((arcs.closing < ticks) & (problem.to_go[arcs.head] < NEVER))
    closes = closes[problem.earliest[arcs.tail[closes]] + arcs.transit[closes] < arcs.closing[closes]]
    return np.unique(arcs.closing[closes] + problem.to_go[arcs.head[closes]])


def first_edges(task: Task, ticks: int, closing: Ints, *, finer: bool) -> Ints:
    """The stages' inner edges. Early ones are short, while the roads fill. `finer` halves each stage."""
    problem = task.problem
    begin = min(int(problem.earliest[problem.destinations].min()), ticks)
    if problem.curves.ends.max() > problem.curves.begins.min() + 1:
        edges = begin + np.array(_WITH_CURVES) * (ticks - begin)
    else:
        edges = np.zeros(0) if task.steady else _edges_by_arrival(problem, begin, ticks)
    edges = np.append(edges, closing)
    if len(closing) > 4:
        edges = _edges_under_front(begin, ticks, closing, strands=task.goal < 0.99 * problem.population.sum())
        edges = edges[edges < task.deadline]
    if finer:
        ends = np.unique(np.append(edges[edges > begin], [begin, ticks]))
        edges = np.append(edges, (ends[:-1] + ends[1:]) / 2)
    edges = np.unique(np.rint(edges)).astype(np.int64)
    return edges[edges > begin]


def _edges_by_arrival(problem: Evacuation, begin: int, ticks: int) -> Floats:
    """Roads are idle until traffic reaches them, so the stages follow who could have arrived by then."""
    first = np.minimum(problem.to_go[problem.sources] + problem.curves.begins[problem.curve], ticks)
    reached = partial(np.quantile, first, weights=problem.population, method="inverted_cdf")
    most = float(reached(0.9))
    if most > _LONG_DRIVE * ticks:
        return np.interp(_WITH_LONG_DRIVES, (0, 1), (begin, ticks))
    return np.append(reached(_ARRIVED), most * _LATER)


def _edges_under_front(begin: int, ticks: int, closing: Ints, *, strands: bool) -> Floats:
    """Even stages, and one after the last closure. A brief front that `strands` people gets shorter ones."""
    even, first, last = np.linspace(begin, ticks, 13), int(closing[0]), int(closing[-1])
    after, end = last + (last - begin) / 8, min(ticks, last)
    if not strands or first >= end or end - first > (ticks - begin) / 2:
        return np.append(even, after)
    first = max(min(first, end - (end - begin) // 3), begin)
    before = np.linspace(begin, first, 4) if first - begin > (end - begin) / 4 else ()
    return np.concatenate([before, np.linspace(first, end, 11), [after], even[even > after]])
