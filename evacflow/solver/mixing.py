"""Mixing orders of one block's terminals, so that each gets just its limit (Schlöter and Skutella).

The highest labels before and after a block do not depend on the order within it, and its changes of rate all
fall between the two. So each block is mixed by itself, and the blocks' plans add up.
"""

import numpy as np

from evacflow.arrays import Floats, Ints, Records
from evacflow.errors import SolverError
from evacflow.solver.blocks import targets, tolerance
from evacflow.solver.flow import Flow
from evacflow.solver.graph import Arcs
from evacflow.solver.nearest import Nearest
from evacflow.solver.orders import Orders
from evacflow.solver.rows import changes_of, merged
from evacflow.solver.terminals import Terminals

Mixture = list[tuple[Ints, float]]
"""Orders of terminals, each with its weight."""

_NEAR = 1e-14
"""A surplus that is this share of its unit is as near to none as floats can tell."""

_MOST_UNMERGED = 4_000_000
"""How many changes of rate may pile up before those that coincide are added, to save memory."""


def find_mixture(
    flow: Flow, orders: Orders, terminals: Terminals, bounded: Ints, free: Ints, *, last: bool
) -> Mixture:
    """Orders in which `bounded` get their limits on average, and `free` the rest.

    In the `last` block no destination is left to send more to, so there a source may send less.
    """
    wanted = targets(flow, terminals, bounded)
    # One unit for all converges fastest, but a tiny limit needs a smaller one to be met as closely.
    unit, may_keep = np.minimum(np.abs(wanted).max(), 100 * np.abs(wanted)), flow.is_source[bounded] * last
    nearest: Nearest[Ints] = Nearest(len(bounded), 1.0)
    gains = np.zeros(len(terminals.limit))
    while True:
        rank = np.argsort(nearest.point / unit, kind="stable")
        # The free terminals have no target, so they stand where the surplus turns from negative to positive.
        order = np.insert(bounded[rank], np.count_nonzero(nearest.point <= 0), free)
        gains[order] = orders.gains(flow, order)
        nearer = nearest.add((gains[bounded] - wanted) / unit, order)
        while (spare := nearest.point * may_keep).max() > _NEAR and nearest.add(_less(spare), None):
            nearer = True
        if np.abs(nearest.point).max() <= _NEAR or not nearer:
            break
    if np.abs(nearest.point * unit).max() > 200 * tolerance(terminals, wanted):
        raise SolverError("the limits and capacities differ too much in size for an exact plan to be found")
    return nearest.mixture()


def _less(spare: Floats) -> Floats:
    """The ray that lowers the largest entry."""
    return np.where(np.arange(len(spare)) == spare.argmax(), -1.0, 0.0)


def lift_mixture(flow: Flow, arcs: Arcs, mixture: Mixture, changes: list[Records]) -> Floats:
    """Raise a block in `flow`, append the mixed plan to `changes`, and return each node's gain."""
    count, gains = len(arcs.tail), np.zeros(len(flow.is_source))
    before, first, room = flow.copy(), len(changes), _MOST_UNMERGED

    def add(raised: Flow, order: Ints, weight: float) -> None:
        plan: list[Records] = []
        gains[order] += weight * raised.lift(order, plan)
        for part in plan:
            part["rate"] *= weight
        changes.extend(plan)

    add(flow, *mixture[0])
    labels, rates = flow.highest_labels(), flow.rates(count)
    for order, weight in mixture[1:]:
        raised, earlier = before.copy(), len(changes)
        add(raised, order, weight)
        # Orders may end in different static flows of equal cost. The next block starts from the first's.
        shift = rates - raised.rates(count)
        moved = np.flatnonzero(shift)
        changes.append(changes_of(moved, labels[arcs.tail[moved]], weight * shift[moved]))
        room -= sum(map(len, changes[earlier:]))
        if room < 0:
            changes[first:], room = [merged(changes[first:], count)], _MOST_UNMERGED
    return gains
