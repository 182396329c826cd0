"""The plan of a mixture of orders.

The highest labels before and after a block do not depend on the order within it, and its changes of rate all
fall between the two. So each block is mixed by itself, and the blocks' plans add up.
"""

import numpy as np

from evacflow.arrays import Floats, Ints, Records
from evacflow.solver.crew import Crew
from evacflow.solver.flow import Flow
from evacflow.solver.graph import Arcs
from evacflow.solver.mixing import Mixture
from evacflow.solver.rows import changes_of, merged

_MOST_UNMERGED = 4_000_000
"""How many changes of rate may pile up before those that coincide are added, to save memory."""


def lift_mixture(flow: Flow, arcs: Arcs, mixture: Mixture, changes: list[Records], crew: Crew) -> Floats:
    """Raise a block in `flow`, append the mixed plan to `changes`, and return each node's gain."""
    count, gains = len(arcs.tail), np.zeros(len(flow.is_source))
    if len(mixture) == 1:
        gains[mixture[0][0]] = flow.lift(mixture[0][0], changes)
        return gains
    before, first, room = flow.copy(), len(changes), _MOST_UNMERGED

    def lift(at: int) -> tuple[Floats, list[Records], Ints]:
        (order, weight), raised = mixture[at], before.copy() if at else flow
        plan: list[Records] = []
        gained = weight * raised.lift(order, plan)
        for part in plan:
            part["rate"] *= weight
        return gained, plan, raised.rates(count)

    for at, (gained, plan, ending) in enumerate(crew.map(lift, range(len(mixture)))):
        if not at:
            labels, rates = flow.highest_labels(), ending
        order, weight = mixture[at]
        gains[order] += gained
        # Orders may end in different static flows of equal cost. The next block starts from the first's.
        moved = np.flatnonzero(rates != ending)
        plan.append(changes_of(moved, labels[arcs.tail[moved]], weight * (rates - ending)[moved]))
        changes.extend(plan)
        room -= sum(map(len, plan))
        if room < 0:
            changes[first:], room = [merged(changes[first:], count)], _MOST_UNMERGED
    return gains
