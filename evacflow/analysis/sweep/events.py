"""The sweep's events, in order of time and then element."""

from typing import Any

from evacflow.analysis.sweep.shares import add
from evacflow.analysis.sweep.state import EVENTS, PLANNED, State
from evacflow.analysis.trips import NONE
from evacflow.jit import inline


@inline
def next_event(state: State) -> Any:
    """The earliest event, planned or not."""
    return state.planned[state.used[PLANNED]] if _planned_is_next(state) else state.events[0]


@inline
def is_last_here(state: State, time: int, element: int) -> bool:
    """Whether no other event than the next one is due at this time and element."""
    due = 0
    for at in range(state.used[PLANNED], min(state.used[PLANNED] + 2, len(state.planned))):
        due += _before(state.planned[at], time, element + 1)
    for at in range(min(3, state.used[EVENTS])):
        due += _before(state.events[at], time, element + 1)
    return due == 1


@inline
def take_event(state: State) -> None:
    """Apply the next event. Those whom it brings or takes away count as free."""
    if not _planned_is_next(state):
        event = state.events[0]
        add(state, event["element"], event["subject"], NONE, event["rate"])
        _pop(state)
        return
    event = state.planned[state.used[PLANNED]]
    state.used[PLANNED] += 1
    if event["subject"] == NONE:
        add(state, event["element"], event["element"], NONE, event["rate"])
    else:
        state.exits[event["subject"]]["wanted"] += event["rate"]


@inline
def push(state: State, time: int, element: int, way: int, rate: float) -> None:
    """Have `way` bring `rate` more to `element` from `time` on."""
    events, at = state.events, state.used[EVENTS]
    state.used[EVENTS] += 1
    while at > 0 and not _before(events[(at - 1) // 2], time, element + 1):
        events[at] = events[(at - 1) // 2]
        at = (at - 1) // 2
    write(events[at], time, element, way, rate)


@inline
def write(event: Any, time: int, element: int, subject: int, rate: float) -> None:
    """Fill in an event."""
    event["time"], event["element"], event["subject"], event["rate"] = time, element, subject, rate


@inline
def _before(one: Any, time: int, element: int) -> bool:
    return bool(one["time"] < time + (one["element"] < element))


@inline
def _planned_is_next(state: State) -> bool:
    if state.used[PLANNED] == len(state.planned):
        return False
    planned = state.planned[state.used[PLANNED]]
    return state.used[EVENTS] == 0 or not _before(state.events[0], planned["time"], planned["element"])


@inline
def _pop(state: State) -> None:
    state.used[EVENTS] -= 1
    events, size, at = state.events, state.used[EVENTS], 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += _before(events[child + 1], events[child]["time"], events[child]["element"])
        if not _before(events[child], events[size]["time"], events[size]["element"]):
            break
        events[at] = events[child]
        at = child
    events[at] = events[size]
