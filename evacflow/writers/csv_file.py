"""Tables as CSV that spreadsheets open correctly, and in which nobody's text can act as a formula."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from evacflow.writers.numbers import tidy

# A negative number is left alone: it is no formula, and ids such as -12 must still match the network's.
_FORMULA = re.compile(r"(?!-\d+(\.\d+)?\Z)([\t\r\n]|\s*[=+\-@＝＋－＠])")


def csv_chunks(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    """The file, a piece at a time. The byte-order mark is what makes Excel read it as UTF-8."""
    yield codecs.BOM_UTF8 + _lines([header])
    rest = iter(rows)
    while chunk := _lines(islice(rest, 1000)):
        yield chunk


def _lines(rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode(errors="replace")


def _cell(value: object) -> object:
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) else value
    if isinstance(value, bool):
        return "true" if value else "false"
    return tidy(value)
