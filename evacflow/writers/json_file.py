"""JSON written a piece at a time, with one line for each entry of a list."""

import json
from collections.abc import Iterator, Mapping
from itertools import islice

_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, check_circular=False).encode


def json_chunks(data: Mapping[str, object]) -> Iterator[bytes]:
    """`data` as UTF-8. An iterator may stand for a list, so that a long one is never held whole."""
    for text in _pieces(data, "\n"):
        yield text.encode(errors="replace")
    yield b"\n"


def _pieces(value: object, margin: str) -> Iterator[str]:
    inner = margin + "  "
    if isinstance(value, Mapping) and any(isinstance(each, list | Iterator) for each in value.values()):
        for at, (key, each) in enumerate(value.items()):
            yield f"{',' if at else '{'}{inner}{_encode(key)}: "
            yield from _pieces(each, inner)
        yield margin + "}"
    elif isinstance(value, list | Iterator):
        entries, opened = iter(value), False
        while batch := f",{inner}".join(map(_encode, islice(entries, 1000))):
            yield f"{',' if opened else '['}{inner}{batch}"
            opened = True
        yield margin + "]" if opened else "[]"
    else:
        yield _encode(value)
