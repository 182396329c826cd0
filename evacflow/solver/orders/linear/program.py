"""A packing program whose columns come in groups.

    maximise gain · x,  with 0 ≤ x ≤ most,  each group's x adding up to at most its share,  and A x ≤ upper.

The rows of A are the *side rows*. No entry is negative, so x = 0 always fits.
"""

from typing import NamedTuple, Protocol

import numpy as np

from evacflow.model.arrays import Flags, Floats, Indices, Ints


class Entries(NamedTuple):
    """Entries of the side rows, in any order."""

    row: Indices
    column: Indices
    value: Floats

    def joined(self, more: "Entries") -> "Entries":
        """These and `more`."""
        return Entries(
            np.append(self.row, more.row),
            np.append(self.column, more.column),
            np.append(self.value, more.value),
        )


NO_ENTRIES = Entries(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))


class Columns(NamedTuple):
    """Some columns. Their `entries` number them from 0."""

    group: Ints
    gain: Floats
    most: Floats
    entries: Entries


class Solved(NamedTuple):
    """An optimal vertex and its duals."""

    shares: Floats
    reduced: Floats
    """For each column, its gain less the prices of what it takes."""
    of_group: Floats
    of_row: Floats
    work: int
    """A measure of the time it took that is the same on every machine: some 30 million to a second."""


class Program(Protocol):
    """A program that is solved again and again, each time from where it was."""

    def load(self, upper: Floats, columns: Columns) -> None:
        """Begin with these side rows and columns, or replace as many with them."""

    def add_rows(self, upper: Floats, entries: Entries) -> None:
        """Add side rows, which `entries` number on from the old ones."""

    def add_columns(self, columns: Columns) -> None:
        """Add columns."""

    def limit(self, columns: Ints, most: Floats) -> None:
        """Change the upper bounds of some columns."""

    def delete(self, gone: Flags) -> None:
        """Delete columns that are not in the basis."""

    def solve(self) -> Solved | None:
        """The optimum, or None if it was not found."""
