"""The evidence that no plan does better. Each proof is a named tuple of numbers and arrays."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from evacflow.arrays import Ints


class Cut(NamedTuple):
    """A cut over time, which bounds what the sinks and the first `shelters` shelters can receive together.

    Each element has one label for arriving at it and one for having left it, after its own transit time.
    Labels lie between 0 and the number of ticks. With contraflow the cut is the auxiliary network's.
    """

    shelters: int
    arrive: Ints
    leave: Ints


Proof: TypeAlias = Cut


@dataclass(frozen=True, eq=False)
class Certificate:
    """`proofs` rise by their number of shelters: the first has none, and the last has all."""

    proofs: tuple[Proof, ...]
    too_soon: Proof | None = None
    """For a clearance time: one tick before `bound.horizon`, not everyone can be placed."""
