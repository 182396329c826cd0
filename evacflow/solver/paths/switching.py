"""The switching property: where two paths cross, a path lies within one's start and the other's end."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice, pairwise
from typing import NamedTuple, TypeAlias

Path: TypeAlias = tuple[int, ...]


class Crossing(NamedTuple):
    """No path lies within `first` up to `element` and `second` from there on."""

    first: Path
    second: Path
    element: int

    @property
    def walk(self) -> Path:
        """The paper's P ×_e Q, in order. It may pass an element twice."""
        return self.first[: self.first.index(self.element)] + self.second[self.second.index(self.element) :]

    @property
    def switched(self) -> Path:
        """The walk with its cycles cut out."""
        rest = self.second[self.second.index(self.element) :]
        turn = next(at for at, element in enumerate(self.first) if element in rest)
        return self.first[:turn] + rest[rest.index(self.first[turn]) :]


def whole(paths: Sequence[Path], sinks: frozenset[int]) -> tuple[Path, ...]:
    """`paths` without repeats, and without those that only spell out the start of another.

    Such a prefix lies within every switch that starts like it, so it would make the property empty.
    """
    ordered = sorted(set(paths))
    starts = {
        path
        for path, following in pairwise(ordered)
        if following[: len(path)] == path and path[-1] not in sinks
    }
    return tuple(path for path in dict.fromkeys(paths) if path not in starts)


# A scenario is checked before it is solved, and a batch solves one system many times.
@lru_cache(maxsize=8)
def crossings(paths: tuple[Path, ...], terminals: frozenset[int], most: int) -> tuple[Crossing, ...]:
    """The crossings whose switched paths complete the system, in the order of adding; at most `most`."""
    return tuple(islice(_complete(list(paths), terminals), most))


def _complete(paths: list[Path], terminals: frozenset[int]) -> Iterator[Crossing]:
    sets = {_as_set(path) for path in paths}
    checked = 0
    while checked < len(paths):
        checked = len(paths)
        for element, (starts, ends) in _halves(paths, terminals).items():
            for start, end in _unmet(_smallest(starts), _smallest(ends), sets):
                crossing = Crossing(starts[start], ends[end], element)
                paths.append(crossing.switched)
                sets.add(_as_set(crossing.switched))
                yield crossing


def _as_set(path: Path) -> int:
    """One bit for each element."""
    return sum(1 << element for element in path)


def _halves(
    paths: list[Path], terminals: frozenset[int]
) -> dict[int, tuple[dict[int, Path], dict[int, Path]]]:
    """For each intermediate element, the sets that paths pass up to it and from it on, each with a path."""
    halves: dict[int, tuple[dict[int, Path], dict[int, Path]]] = defaultdict(lambda: ({}, {}))
    for path in paths:
        start, end = 1 << path[0], _as_set(path[1:])
        for element in path[1:-1]:
            start |= 1 << element
            if element not in terminals:
                halves[element][0].setdefault(start, path)
                halves[element][1].setdefault(end, path)
            end ^= 1 << element
    return halves


def _smallest(sets: Iterable[int]) -> list[int]:
    """Those that hold no other. A path within a switch of these is within a switch of the rest."""
    kept: list[int] = []
    for bits in sorted(sets, key=int.bit_count):
        if not any(other & bits == other for other in kept):
            kept.append(bits)
    return kept


def _unmet(starts: list[int], ends: list[int], sets: set[int]) -> Iterator[tuple[int, int]]:
    """The pairs whose union holds none of `sets`, which may grow after each pair."""
    known = sorted(sets, key=int.bit_count)
    for start in starts:
        for end in ends:
            outside = ~(start | end)
            if start | end not in sets and all(bits & outside for bits in known):
                yield start, end
                known += sets.difference(known)
