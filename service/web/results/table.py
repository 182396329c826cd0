"""A sortable, paged table whose cells can point at the map."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from service.store.rows import Page

Row = TypeVar("Row")


class Cell(NamedTuple):
    """`show` has the positions to light up on the map. A `share` is drawn as a bar in that `colour`."""

    text: str
    note: str = ""
    show: dict[str, list[int]] | None = None
    href: str | None = None
    share: float | None = None
    colour: str = "flow"


@dataclass(frozen=True)
class Column(Generic[Row]):
    """`by` sorts it: a function of a row, or an array with each row's value where rows are made on demand."""

    key: str
    title: str
    cell: Callable[[Row], Cell | str]
    by: Callable[[Row], Any] | NDArray[Any] | None = None
    number: bool = False


@dataclass(frozen=True)
class Table(Generic[Row]):
    """`empty` is said in place of a table with no rows."""

    rows: Sequence[Row]
    columns: list[Column[Row]]
    note: str = ""
    empty: str = ""

    def page(self, sort: str, number: int, per_page: int) -> Page[list[Cell]]:
        """One page's cells. `sort` is a column's key, with a minus for falling; any other keeps the order."""
        number = max(1, min(number, -(-len(self.rows) // per_page)))
        chosen = self._order(sort)[(number - 1) * per_page : number * per_page]
        cells = [
            [_cell(column.cell(row)) for column in self.columns] for row in map(self.rows.__getitem__, chosen)
        ]
        return Page(cells, len(self.rows), number, per_page, False)

    def _order(self, sort: str) -> Sequence[int]:
        by = next((column.by for column in self.columns if column.key == sort.lstrip("-")), None)
        falls = sort.startswith("-")
        if by is None:
            return range(len(self.rows))
        if isinstance(by, np.ndarray):
            return list(np.argsort(-by if falls else by, kind="stable").tolist())
        values = list(map(by, self.rows))
        known = [at for at, value in enumerate(values) if value is not None]
        unknown = [at for at, value in enumerate(values) if value is None]
        return sorted(known, key=values.__getitem__, reverse=falls) + unknown


def _cell(value: Cell | str) -> Cell:
    return Cell(value) if isinstance(value, str) else value
