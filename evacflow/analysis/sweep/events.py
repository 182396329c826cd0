"""The sweep's events, in order of time and then element."""

from typing import Any

from evacflow.analysis.sweep.shares import add
from evacflow.analysis.sweep.state import CHANGES, EVENTS, PLANNED, SPARE_CHANGE, State
from evacflow.analysis.trips import NONE
from evacflow.jit import inline


@inline
def next_event(state: State) -> tuple[int, int]:
    """The time and element of the earliest event, planned or not."""
    if _planned_is_next(state):
        return state.planned[state.used[PLANNED]]["time"], state.planned[state.used[PLANNED]]["element"]
    return state.events[0]["time"], state.events[0]["element"]


@inline
def is_last_here(state: State, time: int, element: int) -> bool:
    """Whether no other event than the next one is due at this time and element."""
    due = 0
    for at in range(state.used[PLANNED], min(state.used[PLANNED] + 2, len(state.planned))):
        due += _before(state.planned[at], time, element + 1)
    for at in range(min(3, state.used[EVENTS])):
        due += _before(state.events[at], time, element + 1)
    return due == 1 and (_planned_is_next(state) or state.changes[state.events[0]["change"]]["next"] == NONE)


@inline
def take_event(state: State) -> None:
    """Apply the next event. Those whom it brings or takes away count as free."""
    if not _planned_is_next(state):
        event = state.events[0]
        at, change = event["change"], state.changes[event["change"]]
        add(state, event["element"], change["way"], NONE, change["rate"])
        event["change"], change["next"], state.used[SPARE_CHANGE] = (
            change["next"],
            state.used[SPARE_CHANGE],
            at,
        )
        if event["change"] == NONE:
            _pop(state)
        return
    event = state.planned[state.used[PLANNED]]
    state.used[PLANNED] += 1
    if event["subject"] == NONE:
        add(state, event["element"], event["element"], NONE, event["rate"])
    else:
        state.exits[event["subject"]]["wanted"] += event["rate"]


@inline
def post(state: State, exit: Any, way: int, rate: float) -> None:
    """Note that `way`, which ends with `exit`, brings `rate` more."""
    at = state.used[SPARE_CHANGE]
    if at == NONE:
        at = state.used[CHANGES]
        state.used[CHANGES] += 1
    else:
        state.used[SPARE_CHANGE] = state.changes[at]["next"]
    change = state.changes[at]
    change["rate"], change["way"], change["next"], exit["change"] = rate, way, exit["change"], at


@inline
def send(state: State, exit: Any, time: int) -> None:
    """Have what was posted on `exit` leave at `time`."""
    events, at, due = state.events, state.used[EVENTS], time + exit["duration"]
    state.used[EVENTS] += 1
    while at > 0 and not _before(events[(at - 1) // 2], due, exit["head"] + 1):
        events[at] = events[(at - 1) // 2]
        at = (at - 1) // 2
    event = events[at]
    event["time"], event["element"], event["change"], exit["change"] = due, exit["head"], exit["change"], NONE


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
