"""Grows the tree of ways, and keeps loops out of it."""

from evacflow.analysis.sweep.state import WAYS, State
from evacflow.analysis.trips import NONE
from evacflow.jit import inline


@inline
def earlier_visit(state: State, way: int, exit: int) -> int:
    """The part of `way` that was already at the element where `exit` leads, or NONE."""
    ways, head = state.ways, state.exits[exit]["head"]
    # Walking back is the sweep's dearest step, so each way remembers which exits it has found clear.
    nth = exit - state.places[ways[way]["element"]]["first_exit"]
    bit = 1 << nth if nth < 31 else 0
    if head == NONE or ways[way]["clear"] & bit:
        return NONE
    at = way
    while at != NONE and ways[at]["deepest"] >= state.places[head]["depth"]:
        if ways[at]["element"] == head:
            return at
        at = ways[at]["parent"]
    ways[way]["clear"] |= bit
    return NONE


@inline
def way_on(state: State, way: int, exit: int) -> int:
    """`way` followed by `exit`. A loop is cut out: it becomes a later start, or a wait where it began."""
    taken, visit = state.exits[exit], earlier_visit(state, way, exit)
    lag = state.ways[way]["lag"] + taken["duration"]
    if visit == NONE:
        return _way(state, way, taken["arc"], taken["head"], lag)
    if state.ways[visit]["parent"] == NONE:
        return visit
    return _way(state, state.ways[visit]["parent"], state.ways[visit]["arc"], taken["head"], lag)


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
        way["share"], way["clear"], ways[parent]["child"] = NONE, 0, at
        way["deepest"] = max(ways[parent]["deepest"], state.places[element]["depth"])
    return at
