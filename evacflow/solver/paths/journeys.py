"""The cheapest way to each prefix at each time, under prices for leaving elements and for standing at them."""

from typing import NamedTuple

import numpy as np

from evacflow.arrays import Flags, Floats, Ints
from evacflow.solver.paths.slots import Slots
from evacflow.solver.paths.system import Tree


class Tolls(NamedTuple):
    """What a journey pays: by source element, by element and slot twice, and by node."""

    start: Floats
    leave: Floats
    stand: Floats
    enter: Floats


class Legs(NamedTuple):
    """The steps of journeys: `journey` leaves the parent of `node` in slot `leaves`, having come in `came`."""

    journey: Ints
    node: Ints
    came: Ints
    leaves: Ints


class Cheapest:
    """`stay[node, slot]` is the least that one pays to arrive at `node` in `slot` and stand there to the end.

    A journey is the paper's temporal path with a delay pattern: a prefix, and the slot of each of its steps.
    """

    def __init__(self, tree: Tree, slots: Slots, may_wait: Flags, tolls: Tolls) -> None:
        self._tree, self._span = tree, slots.spanned(tree.transit)
        every = np.arange(slots.size)
        to_end = np.cumsum(tolls.stand[:, ::-1], axis=1)[:, ::-1]
        self.stay = np.full((len(tree), slots.size), np.inf)
        self._came = np.empty(self.stay.shape, np.int32)
        gone = np.empty(self.stay.shape)
        for depth, level in enumerate(tree.levels):
            element = tree.element[level]
            if depth:
                left = every - self._span[level, None]
                paid = gone[tree.parent[level, None], np.maximum(left, 0)] + tolls.enter[level, None]
                self.stay[level] = stay = np.where(left >= 0, paid, np.inf) + to_end[element]
            else:
                stay = tolls.start[element, None] + to_end[element]
            best = np.where(may_wait[element, None], np.minimum.accumulate(stay, axis=1), stay)
            # Of two equally cheap arrivals the later is taken, so nobody waits for nothing.
            self._came[level] = np.maximum.accumulate(np.where(stay <= best + 1e-12, every, 0), axis=1)
            gone[level] = best - to_end[element] + tolls.leave[element]

    def legs(self, nodes: Ints, slots: Ints) -> Legs:
        """The steps of the cheapest journeys that arrive at `nodes` in `slots`."""
        parts, slots = [], slots.copy()
        for which, at in self._tree.steps_back(nodes):
            leaves = slots[which] - self._span[at]
            slots[which] = self._came[self._tree.parent[at], leaves]
            parts.append((which, at, slots[which], leaves))
        return Legs(*map(np.concatenate, zip(*parts, strict=True)))
