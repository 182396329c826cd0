"""The kernel that follows people through a link network's timetable, forwards in time.

At an element, people arrive by *ways* and leave by *exits*: an arc, or staying there. A *share* is the
rate of one way that takes one exit. The invariant: once an element is settled, its shares add up to what
each way brings and to what the timetable wants at each exit. Shares change only when one of those does,
and each change travels on as an event at the next element. So the cost does not depend on the horizon.
"""

from typing import Any, NamedTuple

import numpy as np

from evacflow.analysis.trips import NONE, Records
from evacflow.arrays import Ints
from evacflow.jit import inline, jit

EVENT = np.dtype([("time", np.int64), ("rate", np.float64), ("element", np.int32), ("subject", np.int32)])
"""In `planned`, exit `subject` wants `rate` more, or if NONE the source sends it. Else a way brings it."""
EXIT = np.dtype(
    [
        ("wanted", np.float64),
        ("given", np.float64),
        ("duration", np.int64),
        ("arc", np.int32),
        ("head", np.int32),
    ]
)
"""The exit of staying has neither arc nor head."""
SHARE = np.dtype(
    [("rate", np.float64), ("told", np.float64), ("way", np.int32), ("exit", np.int32), ("next", np.int32)],
    align=True,
)
"""`told` is the rate that the next element knows of. People with no exit yet have a share with exit NONE."""
PLACE = np.dtype([("nearest", np.int64), ("first_exit", np.int32), ("share", np.int32)])
"""An element: the least lag of any way to it so far, and where its exits and its list of shares begin."""

PLANNED, EVENTS, WAYS, SHARES, SPARE, STAYS = range(6)
"""Positions in `used`. SPARE heads the list of shares that can be used again."""


class State(NamedTuple):
    """`events` is a heap. `stays` collects changes in who stays, by way and time of setting out."""

    planned: Records
    places: Records
    exits: Records
    shares: Records
    ways: Records
    events: Records
    stays: Records
    used: Ints
    dust: float


@jit
def sweep(state: State) -> int:
    """Go on to the end and return 0, or stop and return how many free entries each pool needs first."""
    used = state.used
    while used[PLANNED] < len(state.planned) or used[EVENTS] > 0:
        event = _next_event(state)
        time, element = event["time"], event["element"]
        last = _is_last_here(state, time, element)
        size = _size(state, element) if last else 0
        if _room(state) < 6 * size + 1:
            return 6 * size + 1
        _take_event(state)
        if last:
            _withdraw(state, element)
            _release(state, element)
            _assign(state, element, size)
            _tell(state, element, time)
    return 0


@inline
def _before(one: Any, time: int, element: int) -> bool:
    return bool(one["time"] < time or (one["time"] == time and one["element"] < element))


@inline
def _planned_is_next(state: State) -> bool:
    if state.used[PLANNED] == len(state.planned):
        return False
    planned = state.planned[state.used[PLANNED]]
    return state.used[EVENTS] == 0 or not _before(state.events[0], planned["time"], planned["element"])


@inline
def _next_event(state: State) -> Any:
    return state.planned[state.used[PLANNED]] if _planned_is_next(state) else state.events[0]


@inline
def _is_last_here(state: State, time: int, element: int) -> bool:
    """Whether no other event than the next one is due at this time and element."""
    due = 0
    for at in range(state.used[PLANNED], min(state.used[PLANNED] + 2, len(state.planned))):
        due += _before(state.planned[at], time, element + 1)
    for at in range(min(3, state.used[EVENTS])):
        due += _before(state.events[at], time, element + 1)
    return due == 1


@inline
def _size(state: State, element: int) -> int:
    size: int = 1 + state.places[element + 1]["first_exit"] - state.places[element]["first_exit"]
    at = state.places[element]["share"]
    while at != NONE:
        size, at = size + 1, state.shares[at]["next"]
    return size


@inline
def _room(state: State) -> int:
    used = state.used
    room = min(len(state.shares) - used[SHARES], len(state.ways) - used[WAYS])
    return int(min(room, len(state.events) - used[EVENTS], len(state.stays) - used[STAYS]))


@inline
def _take_event(state: State) -> None:
    if not _planned_is_next(state):
        event = state.events[0]
        state.shares[_share(state, event["element"], event["subject"], NONE)]["rate"] += event["rate"]
        _pop(state)
        return
    event = state.planned[state.used[PLANNED]]
    state.used[PLANNED] += 1
    if event["subject"] == NONE:
        state.shares[_share(state, event["element"], event["element"], NONE)]["rate"] += event["rate"]
    else:
        state.exits[event["subject"]]["wanted"] += event["rate"]


@inline
def _push(state: State, time: int, element: int, way: int, rate: float) -> None:
    events, at = state.events, state.used[EVENTS]
    state.used[EVENTS] += 1
    while at > 0 and not _before(events[(at - 1) // 2], time, element + 1):
        events[at] = events[(at - 1) // 2]
        at = (at - 1) // 2
    _write(events[at], time, element, way, rate)


@inline
def _pop(state: State) -> None:
    state.used[EVENTS] -= 1
    events, size, at = state.events, state.used[EVENTS], 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and _before(events[child + 1], events[child]["time"], events[child]["element"]):
            child += 1
        if not _before(events[child], events[size]["time"], events[size]["element"]):
            break
        events[at] = events[child]
        at = child
    events[at] = events[size]


@inline
def _write(event: Any, time: int, element: int, subject: int, rate: float) -> None:
    event["time"], event["element"], event["subject"], event["rate"] = time, element, subject, rate


@inline
def _share(state: State, element: int, way: int, exit: int) -> int:
    """The share of `way` in `exit`, made if there is none."""
    place, shares = state.places[element], state.shares
    at: int = place["share"]
    while at != NONE and (shares[at]["way"] != way or shares[at]["exit"] != exit):
        at = shares[at]["next"]
    if at != NONE:
        return at
    at = state.used[SPARE]
    if at == NONE:
        at = state.used[SHARES]
        state.used[SHARES] += 1
    else:
        state.used[SPARE] = shares[at]["next"]
    share = shares[at]
    share["rate"], share["told"], share["way"], share["exit"] = 0.0, 0.0, way, exit
    share["next"], place["share"] = place["share"], at
    return int(at)


@inline
def _move(state: State, element: int, share: Any, exit: int, rate: float) -> None:
    """Have `rate` of a share's people take another exit."""
    share["rate"] -= rate
    if share["exit"] != NONE:
        state.exits[share["exit"]]["given"] -= rate
    state.shares[_share(state, element, share["way"], exit)]["rate"] += rate
    if exit != NONE:
        state.exits[exit]["given"] += rate


@inline
def _shortfall(state: State, exit: int) -> float:
    return float(state.exits[exit]["wanted"] - state.exits[exit]["given"])


@inline
def _withdraw(state: State, element: int) -> None:
    """Take what a way no longer brings from its exits, first from those that now want less."""
    shares, at = state.shares, state.places[element]["share"]
    while at != NONE:
        free = shares[at]
        for attempt in range(2):
            other = state.places[element]["share"]
            while other != NONE and free["rate"] < -state.dust:
                share = shares[other]
                if share["way"] == free["way"] and share["exit"] != NONE:
                    most = share["rate"] if attempt else min(share["rate"], -_shortfall(state, share["exit"]))
                    if most > state.dust:
                        _move(state, element, share, NONE, min(most, -free["rate"]))
                other = share["next"]
        at = free["next"]


@inline
def _release(state: State, element: int) -> None:
    """Free what an exit no longer wants, the newest shares first."""
    at = state.places[element]["share"]
    while at != NONE:
        share = state.shares[at]
        if share["exit"] != NONE:
            surplus = min(share["rate"], -_shortfall(state, share["exit"]))
            if surplus > state.dust:
                _move(state, element, share, NONE, surplus)
        at = share["next"]


@inline
def _assign(state: State, element: int, trades: int) -> None:
    """Give free people the exits that are short, at first only those that do not lead them back."""
    first, last = state.places[element]["first_exit"], state.places[element + 1]["first_exit"]
    for attempt in range(2):
        at = state.places[element]["share"]
        while at != NONE:
            free = state.shares[at]
            for exit in range(first, last if free["exit"] == NONE else first):
                if min(free["rate"], _shortfall(state, exit)) <= state.dust:
                    continue
                if attempt:
                    trades = _trade(state, element, free, exit, trades)
                rate = min(free["rate"], _shortfall(state, exit))
                if rate > state.dust and (attempt or _earlier_visit(state, free["way"], exit) == NONE):
                    _move(state, element, free, exit, rate)
            at = free["next"]


@inline
def _trade(state: State, element: int, free: Any, exit: int, trades: int) -> int:
    """`exit` would lead `free` back, so it swaps exits with others. Returns the trades left."""
    at = state.places[element]["share"]
    while at != NONE and trades > 0:
        other = state.shares[at]
        rate = min(free["rate"], _shortfall(state, exit), other["rate"])
        if (
            rate > state.dust
            and other["exit"] != NONE
            and _earlier_visit(state, other["way"], exit) == NONE
            and _earlier_visit(state, free["way"], other["exit"]) == NONE
        ):
            _move(state, element, free, other["exit"], rate)
            _move(state, element, other, exit, rate)
            trades -= 1
        at = other["next"]
    return trades


@inline
def _earlier_visit(state: State, way: int, exit: int) -> int:
    """The part of `way` that was already at the element where `exit` leads, or NONE."""
    head = state.exits[exit]["head"]
    if head != NONE:
        while way != NONE and state.ways[way]["lag"] >= state.places[head]["nearest"]:
            if state.ways[way]["element"] == head:
                return way
            way = state.ways[way]["parent"]
    return NONE


@inline
def _way(state: State, parent: int, arc: int, element: int, lag: int) -> int:
    """The way that goes on from `parent` along `arc`, made if there is none."""
    ways = state.ways
    at: int = ways[parent]["child"]
    while at != NONE and (ways[at]["arc"] != arc or ways[at]["lag"] != lag):
        at = ways[at]["sibling"]
    if at == NONE:
        at = state.used[WAYS]
        state.used[WAYS] += 1
        way = ways[at]
        way["lag"], way["origin"], way["element"] = lag, ways[parent]["origin"], element
        way["parent"], way["arc"], way["child"], way["sibling"] = parent, arc, NONE, ways[parent]["child"]
        ways[parent]["child"] = at
        state.places[element]["nearest"] = min(state.places[element]["nearest"], lag)
    return at


@inline
def _way_on(state: State, way: int, exit: int) -> int:
    """`way` followed by `exit`. A loop is cut out: it becomes a later start, or a wait where it began."""
    taken, visit = state.exits[exit], _earlier_visit(state, way, exit)
    lag = state.ways[way]["lag"] + taken["duration"]
    if visit == NONE:
        return _way(state, way, taken["arc"], taken["head"], lag)
    if state.ways[visit]["parent"] == NONE:
        return visit
    return _way(state, state.ways[visit]["parent"], state.ways[visit]["arc"], taken["head"], lag)


@inline
def _tell(state: State, element: int, time: int) -> None:
    """Pass on every change of a share, and drop the shares that are empty."""
    before, at = NONE, state.places[element]["share"]
    while at != NONE:
        share = state.shares[at]
        following, empty = share["next"], share["rate"] <= state.dust
        change = (0.0 if empty else share["rate"]) - share["told"]
        if share["exit"] != NONE and change != 0:
            share["told"] = share["rate"]
            exit, way = state.exits[share["exit"]], share["way"]
            if exit["head"] == NONE:
                _write(state.stays[state.used[STAYS]], time - state.ways[way]["lag"], element, way, change)
                state.used[STAYS] += 1
            else:
                _push(
                    state, time + exit["duration"], exit["head"], _way_on(state, way, share["exit"]), change
                )
        if not empty:
            before = at
        else:
            if before == NONE:
                state.places[element]["share"] = following
            else:
                state.shares[before]["next"] = following
            share["next"], state.used[SPARE] = state.used[SPARE], at
        at = following
