"""A static minimum-cost circulation, by the network simplex method on strongly feasible trees.

The leaving arc is Cunningham's (1976), which rules out cycling, and the entering one the best of a block
(Grigoriadis, 1986). With thousands of sources it is many times as fast as successive shortest paths.
"""

import math

import numpy as np

from evacflow.jit import inline, jit
from evacflow.model.arrays import Ints, Records
from evacflow.monitor import Monitor
from evacflow.solver.flow import heap
from evacflow.solver.flow.graph import Arcs
from evacflow.solver.flow.over_time import NEVER, Incidence

_NONE = -1

_NODE = np.dtype(
    [
        ("to_root", np.int64),  # The cost of the way there in the tree.
        ("parent", np.int32),
        ("arc", np.int32),  # The one that joins it to its parent, in either direction.
        ("depth", np.int32),
        ("child", np.int32),  # Its children are a doubly linked list.
        ("next", np.int32),
        ("previous", np.int32),
    ]
)

_ARC = np.dtype(
    [
        ("tail", np.uint32),
        ("head", np.uint32),
        ("cost", np.int64),
        ("capacity", np.int64),
        ("flow", np.int64),
        ("way", np.int64),  # How its flow may change: 1 if it is empty, −1 if it is full, 0 in the tree.
    ]
)

_PIVOTS_PER_CALL = 5000


def least_circulation(network: Arcs, nodes: int, root: int, monitor: Monitor) -> Ints:
    """The flow on each arc. `transit` is its cost, which may be negative only if it leaves the `root`."""
    tree, arcs = np.zeros(nodes, _NODE), np.zeros(len(network.tail), _ARC)
    tree["to_root"], tree["parent"], tree["child"] = NEVER, _NONE, _NONE
    arcs["tail"], arcs["head"], arcs["capacity"], arcs["cost"] = network
    queue = np.empty(len(arcs) + 1, heap.ENTRY)
    _shortest_tree(tree, arcs, Incidence.of(network.head, nodes), root, queue)
    at = 0
    while at != _NONE:
        monitor.check()
        at = _improve(tree, arcs, at, 4 * math.isqrt(len(arcs)) + 1)
    return arcs["flow"].copy()


@jit
def _shortest_tree(tree: Records, arcs: Records, entering: Incidence, root: int, queue: Records) -> None:
    """Dijkstra's algorithm. Arcs from which the root cannot be reached are left with no way to change."""
    tree[root]["to_root"], size = 0, heap.push(queue, 0, 0, root)
    while size:
        key, here = queue[0]["key"], queue[0]["node"]
        size, node = heap.drop_least(queue, size), tree[here]
        if key != node["to_root"]:
            continue
        if here != root:
            _hang(tree, here, arcs[node["arc"]]["head"], node["arc"])
            node["depth"], arcs[node["arc"]]["way"] = tree[node["parent"]]["depth"] + 1, 0
        for at in entering.arc[entering.first[here] : entering.first[here + 1]]:
            arc = arcs[at]
            other, arc["way"] = tree[arc["tail"]], arc["capacity"] > 0
            if arc["way"] and arc["tail"] != root and key + arc["cost"] < other["to_root"]:
                other["to_root"], other["arc"] = key + arc["cost"], at
                size = heap.push(queue, size, other["to_root"], arc["tail"])


@jit
def _improve(tree: Records, arcs: Records, at: int, block: int) -> int:
    """Pivot for a while, looking for arcs from `at` on. Returns where to go on, or `_NONE` at the optimum."""
    for _ in range(_PIVOTS_PER_CALL):
        entering, least, seen = _NONE, 0, 0
        while entering == _NONE and seen < len(arcs):
            end = min(at + block, len(arcs))
            for each in range(np.uint64(at), np.uint64(end)):
                arc = arcs[each]
                saves = arc["way"] * (
                    arc["cost"] + tree[arc["head"]]["to_root"] - tree[arc["tail"]]["to_root"]
                )
                if saves < least:
                    entering, least = int(np.int64(each)), saves
            seen, at = seen + end - at, end % len(arcs)
        if entering == _NONE:
            return _NONE
        _pivot(tree, arcs, entering, least)
    return at


@inline
def _pivot(tree: Records, arcs: Records, entering: int, saves: int) -> None:
    """Send what fits round the cycle: down the tree to `first`, along `entering`, and up from `second`."""
    arc = arcs[entering]
    way, first, second = arc["way"], int(np.int64(arc["tail"])), int(np.int64(arc["head"]))
    if way < 0:
        first, second = second, first
    down, up, below, above = first, second, _NONE, _NONE
    most_down = most_up = NEVER
    while down != up:
        if tree[down]["depth"] >= tree[up]["depth"]:
            room = _room(arcs[tree[down]["arc"]], tree[down]["parent"])
            if room < most_down:
                most_down, below = room, down
            down = int(tree[down]["parent"])
        else:
            room = _room(arcs[tree[up]["arc"]], up)
            if room <= most_up:
                most_up, above = room, up
            up = int(tree[up]["parent"])
    amount = min(most_down, most_up, arc["capacity"])
    if amount:
        arc["flow"] += way * amount
        _send_up(tree, arcs, first, up, -amount)
        _send_up(tree, arcs, second, up, amount)
    if amount == most_up:
        _replace(tree, arcs, above, second, first, entering, -saves)
    elif amount == arc["capacity"]:
        arc["way"] = -way
    else:
        _replace(tree, arcs, below, first, second, entering, saves)


@inline
def _room(arc: np.void, start: int) -> int:
    return int(arc["capacity"] - arc["flow"] if arc["tail"] == start else arc["flow"])


@inline
def _send_up(tree: Records, arcs: Records, here: int, top: int, amount: int) -> None:
    while here != top:
        arc = arcs[tree[here]["arc"]]
        arc["flow"] += amount if arc["tail"] == here else -amount
        here = int(tree[here]["parent"])


@inline
def _replace(tree: Records, arcs: Records, cut: int, top: int, parent: int, arc: int, shift: int) -> None:
    """Cut the tree above `cut`, and hang that branch by its node `top` from `parent`."""
    leaving, arcs[arc]["way"], here = arcs[tree[cut]["arc"]], 0, top
    leaving["way"] = -1 if leaving["flow"] else 1
    while parent != cut:
        node = tree[here]
        then, by = int(node["parent"]), int(node["arc"])
        if node["previous"] == _NONE:
            tree[then]["child"] = node["next"]
        else:
            tree[node["previous"]]["next"] = node["next"]
        if node["next"] != _NONE:
            tree[node["next"]]["previous"] = node["previous"]
        _hang(tree, here, parent, arc)
        here, parent, arc = then, here, by
    here = top
    while True:
        node = tree[np.uint64(here)]
        node["to_root"] += shift
        node["depth"] = tree[np.uint64(node["parent"])]["depth"] + 1
        if node["child"] != _NONE:
            here = int(node["child"])
            continue
        while here != top and tree[np.uint64(here)]["next"] == _NONE:
            here = int(tree[np.uint64(here)]["parent"])
        if here == top:
            return
        here = int(tree[np.uint64(here)]["next"])


@inline
def _hang(tree: Records, here: int, parent: int, arc: int) -> None:
    node, sibling = tree[here], tree[parent]["child"]
    node["parent"], node["arc"], node["next"], node["previous"] = parent, arc, sibling, _NONE
    tree[parent]["child"] = here
    if sibling != _NONE:
        tree[sibling]["previous"] = here
