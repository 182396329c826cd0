"""What an import read, assumed and left out."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

Topic = Literal["read", "units", "defaults", "dropped", "pieces", "implausible", "snapped"]


class Note(NamedTuple):
    """One finding, as a sentence, with the `number` of things it concerns and the `option` that changes it."""

    topic: Topic
    message: str
    warning: bool = False
    number: int | None = None
    option: str | None = None


@dataclass(frozen=True)
class ImportReport:
    """The account of one import."""

    format: str
    files: tuple[str, ...]
    elements: int
    links: int
    notes: tuple[Note, ...] = ()
