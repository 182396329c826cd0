"""The best plan on one graph: the most for the sinks, then for each shelter in turn."""

from dataclasses import dataclass

import numpy as np

from evacflow.arrays import Floats, Ints, Records
from evacflow.errors import SolverError
from evacflow.monitor import Monitor
from evacflow.solver.blocks import find_blocks, targets, tolerance
from evacflow.solver.cycles import without_cycles
from evacflow.solver.flow import Flow
from evacflow.solver.graph import Graph
from evacflow.solver.mixing import find_mixture, lift_mixture
from evacflow.solver.orders import Orders
from evacflow.solver.rows import Rows, changes_of, rows_of
from evacflow.solver.terminals import Terminals

MOST_CUT_ENTRIES = 4_000_000
"""Each level gets a cut of its own while levels × (nodes + arcs) is below this; else the first and last."""


@dataclass(frozen=True, eq=False)
class Optimum:
    """A plan, with the cuts that prove it."""

    gains: Floats
    """For each node, what it receives. What a source sends is negative."""
    rows: Rows
    cuts: dict[int, Ints]
    """Labels by level. A level whose shelter is full needs none of its own."""


def maximise(graph: Graph, terminals: Terminals, ticks: int, monitor: Monitor) -> Optimum:
    """Raise the blocks in order, mixing those that have bounded terminals."""
    arcs, destinations = graph.arcs, terminals.destinations
    flow = Flow.start(arcs, graph.nodes, terminals.sources, ticks, monitor)
    orders = Orders(flow)
    blocks, last = find_blocks(flow, orders, terminals), len(destinations)
    has_block = terminals.limit[destinations] == np.inf
    has_block[[level for level in blocks if level < last]] = True
    stops = {0, last - 1, *blocks}
    proven = {0, last - 1}
    if last * (graph.nodes + len(arcs.tail)) <= MOST_CUT_ENTRIES:
        proven |= set(np.flatnonzero(has_block).tolist())

    gains, cuts, done = np.zeros(graph.nodes), {}, 0
    changes: list[Records] = []
    for level in sorted(stops | proven | {last}):
        own = terminals.sources if level == last else destinations[level : level + 1]
        plain = terminals.unbounded(
            np.append(destinations[done:level], own[: 0 if level in blocks else None])
        )
        progress = ("Planning", done / (last + 1), (level + 1) / (last + 1))
        gains[plain] = flow.lift(plain, changes, progress)
        if level in blocks:
            monitor.report("Planning", level / (last + 1))
            gains += _lift_block(
                flow, orders, graph, terminals, blocks[level], own, changes, last=level == last
            )
        if level in proven:
            # The highest labels put a cut as near to the sources as it can be, whatever the searches did.
            cuts[level] = flow.highest_labels() if level in (0, last - 1) else flow.labels()
        done = level + 1
    # With every source emptied, any flow that is left goes round in no time. It ends with the horizon.
    rates = flow.rates(len(arcs.tail))
    circling = np.flatnonzero(rates)
    changes.append(changes_of(circling, np.full(len(circling), ticks), -rates[circling]))
    return Optimum(gains, without_cycles(rows_of(changes, len(arcs.tail)), arcs, graph.nodes), cuts)


def _lift_block(
    flow: Flow,
    orders: Orders,
    graph: Graph,
    terminals: Terminals,
    block: Ints,
    own: Ints,
    changes: list[Records],
    *,
    last: bool,
) -> Floats:
    """Raise a block in which only the level's `own` terminals need not be at their limits."""
    free = terminals.unbounded(own) if last else own[(terminals.limit[own] == np.inf) | np.isin(own, block)]
    bounded = block[~np.isin(block, free)]
    mixture = (
        find_mixture(flow, orders, terminals, bounded, free, last=last) if len(bounded) else [(free, 1.0)]
    )
    gains = lift_mixture(flow, graph.arcs, mixture, changes)

    # Every order gives the block the same whole total, so exact amounts can replace the mixed ones.
    wanted, total = targets(flow, terminals, bounded), np.rint(gains.sum())
    slack = 200 * tolerance(terminals, wanted)
    gains[bounded] = np.where(np.abs(gains[bounded] - wanted) <= slack, wanted, gains[bounded])
    if not last and len(free):
        rest = total - wanted.sum()
        if not -slack <= rest <= terminals.limit[free[0]] + slack:
            raise SolverError(
                "the limits and capacities differ too much in size for an exact plan to be found"
            )
        gains[free] = min(max(rest, 0), terminals.limit[free[0]])
    return gains
