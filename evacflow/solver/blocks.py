"""Which populations are used up and which shelters fill, found as minimum cuts over time.

Raising a set of terminals closes the sources in it and opens the destinations in it. Call what they then
gain together f. The most that the first k levels can receive is the least, over all such sets, of

    f + the populations of its sources + the storage of the shelters of those levels that it leaves out.

f is submodular, so the best sets for rising k are nested. A *block* is what one level adds to the set. Every
terminal in a block is at its limit, except the level's own destination, which receives what is left.
"""

import numpy as np

from evacflow.arrays import Floats, Ints
from evacflow.solver.flow import Flow
from evacflow.solver.nearest import Nearest
from evacflow.solver.orders import Orders
from evacflow.solver.terminals import Terminals

_VAST = 1e3
"""How many times the largest limit a surplus may be before it is dealt with apart."""


def targets(flow: Flow, terminals: Terminals, nodes: Ints) -> Floats:
    """What each of `nodes` gains when it is at its limit."""
    return np.where(flow.is_source[nodes], -terminals.limit[nodes], terminals.limit[nodes])


def tolerance(terminals: Terminals, wanted: Floats) -> float:
    """An amount that is nothing beside one person and beside `wanted`."""
    return 1e-9 * terminals.person + 1e-13 * float(np.abs(wanted).sum())


def least_set(flow: Flow, orders: Orders, terminals: Terminals, nodes: Ints) -> tuple[Ints, Ints]:
    """Split the bounded `nodes` into those whose raising lowers the cut most, and the others.

    Raising them in any order gives a vector of gains, less targets. No set beats the sum of the negative
    entries in a mixture of such vectors, and the mixture nearest to zero meets the best set (Fujishige).
    """
    if not len(nodes):
        return nodes, nodes
    wanted = targets(flow, terminals, nodes)
    # Whole limits make every cut whole, so a gap below 1 is a proof.
    enough = max(tolerance(terminals, wanted), 0.0 if np.any(wanted % 1) else 0.5)
    scale = float(np.abs(wanted).max())
    nearest: Nearest[bool] = Nearest(len(nodes), scale)
    order, least, size = np.arange(len(nodes)), 0.0, 0
    best, surplus = order, np.empty(len(nodes))
    while True:
        surplus[order] = orders.gains(flow, nodes[order]) - wanted[order]
        cuts = np.cumsum(surplus[order])
        if cuts.min() < least:
            least, size, best = cuts.min(), int(cuts.argmin()) + 1, order
        nearer = nearest.add(surplus, True)
        gap = least - np.minimum(nearest.point, 0).sum()
        if gap <= enough or not nearer:
            break
        order = np.argsort(nearest.point, kind="stable")
    largest = np.abs(nearest.point).max()
    if largest < _VAST * scale and (gap <= enough or largest <= max(2 * gap, 1e-9 * scale)):
        return nodes[best[:size]], nodes[best[size:]]
    # Rounding in the largest surpluses has drowned the small ones. But a surplus beyond the gap decides its
    # own side, so the search can start again without those.
    clear = np.abs(nearest.point) > largest / 2
    lowering, flow = nodes[clear & (nearest.point < 0)], flow.copy()
    flow.lift(lowering)
    inside, outside = least_set(flow, orders, terminals, nodes[~clear])
    return np.append(lowering, inside), np.append(outside, nodes[clear & (nearest.point > 0)])


def least_cut(flow: Flow, terminals: Terminals, destinations: Ints) -> tuple[float, Ints]:
    """The most that `destinations` can receive together, and the set whose cut proves it. Uses `flow` up."""
    unbounded = terminals.unbounded(destinations)
    gained = flow.lift(unbounded).sum()
    inside, outside = least_set(
        flow, Orders(flow), terminals, terminals.bounded(np.append(destinations, terminals.sources))
    )
    at_limits = np.append(inside[flow.is_source[inside] == 1], outside[flow.is_source[outside] == 0])
    return float(gained + flow.lift(inside).sum() + terminals.limit[at_limits].sum()), np.append(
        unbounded, inside
    )


def find_blocks(flow: Flow, orders: Orders, terminals: Terminals) -> dict[int, Ints]:
    """The bounded terminals of each block that has any, by level. One past the last level holds the rest."""
    destinations = terminals.destinations
    blocks: dict[int, Ints] = {}
    level_of = np.zeros(len(terminals.limit), np.int64)
    level_of[destinations] = np.arange(len(destinations))
    bounded = terminals.bounded(np.append(destinations, terminals.sources))

    # A task shares `nodes` among `levels` and the level `above`. Its flow has all earlier blocks raised.
    tasks = [(flow, np.arange(len(destinations)), len(destinations), bounded)] if len(bounded) else []
    while tasks:
        flow.monitor.report("Finding what fills up", sum(map(len, blocks.values())) / len(bounded))
        earlier, levels, above, nodes = tasks.pop()
        # A shelter that stays full beyond these levels changes nothing at its own.
        own = destinations[levels]
        levels = levels[np.isinf(terminals.limit[own]) | np.isin(own, nodes)]
        if not len(levels):
            blocks[above] = nodes
            continue
        middle = len(levels) // 2
        level, later = int(levels[middle]), earlier.copy()
        later.lift(terminals.unbounded(destinations[levels[: middle + 1]]))
        later.highest_labels()  # Done once here, this shortens the searches of every order.
        inside, outside = least_set(later, orders, terminals, nodes[level_of[nodes] <= level])
        if len(rest := np.append(outside, nodes[level_of[nodes] > level])):
            later.lift(inside)
            tasks.append((later, levels[middle + 1 :], above, rest))
        if len(inside):
            tasks.append((earlier, levels[:middle], level, inside))
    return blocks
