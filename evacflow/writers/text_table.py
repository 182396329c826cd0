"""Tables in plain text, for a terminal."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence


def text_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    """Aligned lines. A title that starts with ">" aligns its column right. Empty columns are left out."""
    cells = [[printable(cell) for cell in row] for row in rows]
    columns = []
    for at, title in enumerate(header):
        if any(row[at] for row in cells):
            column = [title.removeprefix(">"), *(row[at] for row in cells)]
            width = max(map(_width, column))
            gaps = [" " * (width - _width(cell)) for cell in column]
            pairs = zip(gaps, column, strict=True) if title[:1] == ">" else zip(column, gaps, strict=True)
            columns.append(list(map("".join, pairs)))
    for line in zip(*columns, strict=True):
        yield f"  {'  '.join(line)}".rstrip()


def printable(text: str) -> str:
    """`text` with its control characters spelt out, so that a name from a file cannot drive the terminal."""
    if text.isprintable():
        return text
    return "".join(ascii(each)[1:-1] if unicodedata.category(each) in ("Cc", "Cs") else each for each in text)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(each) else 1 + (unicodedata.east_asian_width(each) in "WF")
        for each in text
    )
