"""The sweep's bookkeeping of which way takes which exit."""

from typing import Any

from evacflow.analysis.sweep.state import SETTLED, SHARES, SPARE_SHARE, State
from evacflow.analysis.trips import NONE
from evacflow.jit import inline


@inline
def add(state: State, element: int, way: int, exit: int, rate: float) -> None:
    """Have `rate` more of `way` take `exit`."""
    state.shares[changed_share(state, element, way, exit)]["rate"] += rate
    if exit != NONE:
        state.exits[exit]["given"] += rate


@inline
def move(state: State, element: int, share: Any, exit: int, rate: float) -> None:
    """Have `rate` of a share's people take another exit."""
    add(state, element, share["way"], share["exit"], -rate)
    add(state, element, share["way"], exit, rate)


@inline
def shortfall(state: State, exit: int) -> float:
    """How much more the timetable wants at `exit` than it is given."""
    return float(state.exits[exit]["wanted"] - state.exits[exit]["given"])


@inline
def changed_share(state: State, element: int, way: int, exit: int) -> int:
    """The share of `way` in `exit`, made if there is none, and listed as changed."""
    shares, at = state.shares, state.ways[way]["share"]
    while at != NONE and shares[at]["exit"] != exit:
        at = shares[at]["of_way"]
    if at == NONE:
        at = _new_share(state, element, way, exit)
    if shares[at]["changed"] == SETTLED:
        shares[at]["changed"], state.places[element]["changed"] = state.places[element]["changed"], at
    return int(at)


@inline
def drop_share(state: State, element: int, at: int) -> None:
    """Unlink a share, and keep its place for the next new one."""
    shares, share = state.shares, state.shares[at]
    before = state.ways[share["way"]]["share"]
    if before == at:
        state.ways[share["way"]]["share"] = share["of_way"]
    else:
        while shares[before]["of_way"] != at:
            before = shares[before]["of_way"]
        shares[before]["of_way"] = share["of_way"]
    if share["exit"] != NONE:
        if share["older"] != NONE:
            shares[share["older"]]["newer"] = share["newer"]
        if share["newer"] != NONE:
            shares[share["newer"]]["older"] = share["older"]
        else:
            state.exits[share["exit"]]["share"] = share["older"]
    share["of_way"], state.used[SPARE_SHARE] = state.used[SPARE_SHARE], at
    state.places[element]["shares"] -= 1


@inline
def _new_share(state: State, element: int, way: int, exit: int) -> int:
    at = state.used[SPARE_SHARE]
    if at == NONE:
        at = state.used[SHARES]
        state.used[SHARES] += 1
    else:
        state.used[SPARE_SHARE] = state.shares[at]["of_way"]
    share = state.shares[at]
    share["rate"], share["told"], share["way"], share["exit"], share["changed"] = 0.0, 0.0, way, exit, SETTLED
    share["of_way"], state.ways[way]["share"] = state.ways[way]["share"], at
    state.places[element]["shares"] += 1
    if exit != NONE:
        share["newer"], share["older"], state.exits[exit]["share"] = NONE, state.exits[exit]["share"], at
        if share["older"] != NONE:
            state.shares[share["older"]]["newer"] = at
    return int(at)
