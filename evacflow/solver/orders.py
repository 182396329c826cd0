"""What terminals gain in a given order, without repeating the work that earlier orders did.

What a set gains together does not depend on the order within it. So each set's gain is remembered, and so
are the flows of some recent sets, for orders that begin with them.
"""

from collections import OrderedDict

import numpy as np

from evacflow.arrays import Floats, Ints
from evacflow.solver.flow import Flow

_MOST_SETS = 500_000
_MOST_BYTES = 150_000_000
_SCANS_PER_KEPT_FLOW = 100_000
"""Keeping a flow pays only after about this much work."""


class Orders:
    """Serves the flows that descend from one start. A set's key is the sum of its nodes' random numbers."""

    def __init__(self, start: Flow) -> None:
        self._numbers = np.random.default_rng(0).integers(2**64, size=len(start.is_source), dtype=np.uint64)
        self._gained: dict[int, float] = {}
        self._flows: OrderedDict[int, Flow] = OrderedDict()
        self._most_flows = _MOST_BYTES // start.size()
        self._scans = self._raised = 1

    def gains(self, flow: Flow, order: Ints) -> Floats:
        """What `flow.lift(order)` would return. `flow` stays as it is."""
        if len(self._gained) > _MOST_SETS:
            self._gained.clear()
        keys = np.cumsum(np.append(self._numbers[flow.raised].sum(), self._numbers[order])).tolist()
        self._gained[keys[0]] = flow.gained
        unknown = [at for at, key in enumerate(keys) if key not in self._gained]
        done = 0
        for wanted in unknown:
            if wanted <= done:
                continue
            kept = next((at for at in range(wanted - 1, done, -1) if keys[at] in self._flows), done)
            if kept > done:
                self._flows.move_to_end(keys[kept])
                flow = self._flows[keys[kept]]
            done = min(max(wanted, kept + _SCANS_PER_KEPT_FLOW * self._raised // self._scans), unknown[-1])
            flow = self._lifted(flow, order[kept:done], keys[kept + 1 : done + 1])
        return np.diff([self._gained[key] for key in keys])

    def _lifted(self, before: Flow, terminals: Ints, keys: list[int]) -> Flow:
        flow = before.copy()
        self._gained.update(
            zip(keys, (before.gained + np.cumsum(flow.lift(terminals))).tolist(), strict=True)
        )
        scans = flow.scans() - before.scans()
        self._scans, self._raised = self._scans + scans, self._raised + len(terminals)
        if 2 * scans >= _SCANS_PER_KEPT_FLOW:
            self._flows[keys[-1]] = flow
        if len(self._flows) > self._most_flows:
            self._flows.popitem(last=False)
        return flow
