"""The basis of `dual_simplex` and its dense inverse."""

from typing import NamedTuple

import numpy as np

from evacflow.jit import inline
from evacflow.model.arrays import Floats, Ints
from evacflow.solver.orders.linear.matrix import Matrix, add_change, add_column, add_row


class Basis(NamedTuple):
    """A row whose slack is not in the basis has a *slot*. The inverse's other columns are unit vectors."""

    price: Floats
    worth: Floats
    """For each column, its gain less the prices of the side rows."""
    holds: Ints
    """For each position, its column, or ~row for a slack."""
    level: Floats
    weight: Floats
    """For each position, the squared length of its row of the inverse (Forrest and Goldfarb, 1992)."""
    inverse: Floats
    """By slot and position."""
    row_in: Ints
    """For each slot. The last entry is how many there are."""
    place: Ints
    """For each row, its slot, or ~position of its slack."""


@inline
def value_columns(matrix: Matrix, basis: Basis) -> None:
    """Work out each column's worth at the present prices."""
    for at in range(len(basis.worth)):
        basis.worth[at] = matrix.gain[at]
    for row in range(len(basis.price)):
        if basis.price[row]:
            add_row(matrix, row, -basis.price[row], basis.worth)


@inline
def refresh(matrix: Matrix, basis: Basis, vector: Floats) -> None:
    """Correct the levels by what they leave over of each row."""
    _left_over(matrix, basis, vector)
    for position in range(len(basis.holds)):
        if basis.holds[position] < 0:
            vector[~basis.holds[position]] -= basis.level[position]
    apply_inverse(basis, vector, basis.level)


@inline
def _left_over(matrix: Matrix, basis: Basis, vector: Floats) -> None:
    for row in range(len(vector)):
        vector[row] = matrix.upper[row]
    for group in matrix.groups:
        add_column(matrix, group["key"], -group["share"], vector)
    for position in range(len(basis.holds)):
        if basis.holds[position] >= 0:
            add_change(matrix, basis.holds[position], -basis.level[position], vector)


@inline
def leave_to_keys(matrix: Matrix, basis: Basis) -> None:
    """Work out what each group that splits has left for its key."""
    for held in basis.holds:
        if held >= 0:
            group = matrix.groups[matrix.columns[held]["group"]]
            group["left"] = group["share"]
    for position in range(len(basis.holds)):
        if basis.holds[position] >= 0:
            matrix.groups[matrix.columns[basis.holds[position]]["group"]]["left"] -= basis.level[position]


@inline
def swap_with_key(matrix: Matrix, basis: Basis, position: int) -> None:
    """Make the tie at `position` its group's key, and the key a tie there."""
    holds, inverse, slots = basis.holds, basis.inverse, basis.row_in[-1]
    own = matrix.columns[holds[position]]["group"]
    group = matrix.groups[own]
    for other in range(len(holds) if group["ties"] > 1 else 0):
        if other != position and holds[other] >= 0 and matrix.columns[holds[other]]["group"] == own:
            for slot in range(slots):
                inverse[slot, position] += inverse[slot, other]
    for slot in range(slots):
        inverse[slot, position] = -inverse[slot, position]
    holds[position], group["key"], basis.level[position] = group["key"], holds[position], group["left"]


@inline
def release(matrix: Matrix, basis: Basis, position: int) -> None:
    """Take out of the basis what `position` holds."""
    held, slot = basis.holds[position], basis.row_in[-1]
    if held >= 0:
        matrix.groups[matrix.columns[held]["group"]]["ties"] -= 1
        return
    for other in range(len(basis.holds)):
        basis.inverse[slot, other] = other == position
    basis.row_in[slot], basis.row_in[-1], basis.place[~held] = ~held, slot + 1, slot


@inline
def pivot_in(matrix: Matrix, basis: Basis, image: Floats, position: int, entering: int) -> None:
    """Put a column or a slack, whose image is at hand, into the released `position`."""
    inverse, weight, pivot = basis.inverse, basis.weight, image[position]
    rows, slots, own = len(image), basis.row_in[-1], 0.0
    image[position] -= 1
    for slot in range(slots):
        factor = inverse[slot, position] / pivot
        if factor:
            for other in range(rows):
                old = inverse[slot, other]
                new = inverse[slot, other] = old - factor * image[other]
                weight[other] += (new - old) * (new + old)
            inverse[slot, position], own = factor, own + factor * factor
    level = basis.level[position] / pivot
    for other in range(rows):
        basis.level[other] -= level * image[other]
        weight[other] = max(weight[other], 1e-8)
    basis.holds[position], basis.level[position], weight[position] = entering, level, own
    if entering >= 0:
        matrix.groups[matrix.columns[entering]["group"]]["ties"] += 1
        return
    slot, last = basis.place[~entering], basis.row_in[slots - 1]
    for other in range(rows):
        inverse[slot, other] = inverse[slots - 1, other]
    basis.row_in[slot], basis.place[last], basis.row_in[-1] = last, slot, slots - 1
    basis.place[~entering], basis.price[~entering] = ~position, 0


@inline
def image_of(matrix: Matrix, basis: Basis, entering: int, vector: Floats, image: Floats) -> None:
    """Fill in how each level falls as a column or a slack enters."""
    if entering >= 0:
        add_change(matrix, entering, 1.0, vector)
    else:
        vector[~entering] = 1
    for position in range(len(image)):
        image[position] = 0
    apply_inverse(basis, vector, image)


@inline
def apply_inverse(basis: Basis, vector: Floats, sums: Floats) -> None:
    """Add the inverse times `vector` to `sums`, and empty `vector`."""
    for row in range(len(vector)):
        factor = vector[row]
        if factor:
            vector[row] = 0
            slot = basis.place[row]
            if slot < 0:
                sums[~slot] += factor
                continue
            for position in range(len(sums)):
                sums[position] += factor * basis.inverse[np.uint64(slot), position]
