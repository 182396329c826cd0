"""The size that a PBF extract unpacks to, which osmium does not tell before it has unpacked it."""

from collections.abc import Iterator

_BLOCK_SIZE, _UNPACKED_SIZE = 3, 2
"""The field numbers in a block's header and in the block."""


def unpacked_size(data: bytes) -> int:
    """The total that the blocks announce. Osmium holds each to its word, and refuses a damaged one."""
    view, at, total = memoryview(data), 0, 0
    while at + 4 <= len(data):
        start = at + 4
        end = start + int.from_bytes(view[at:start], "big")
        size = dict(_numbers(view[start:end])).get(_BLOCK_SIZE)
        if not size:
            break
        at = end + size
        total += max([size, *(value for field, value in _numbers(view[end:at]) if field == _UNPACKED_SIZE)])
    return total


def _numbers(message: memoryview) -> Iterator[tuple[int, int]]:
    """The whole-number fields of a protocol buffer."""
    at = 0
    while at < len(message):
        key, at = _varint(message, at)
        if key & 7 in (1, 5):
            at += 8 if key & 7 == 1 else 4
            continue
        value, at = _varint(message, at)
        if key & 7 == 0:
            yield key >> 3, value
        else:
            at += value


def _varint(message: memoryview, at: int) -> tuple[int, int]:
    value = 0
    for count, byte in enumerate(message[at : at + 10]):
        value |= (byte & 127) << 7 * count
        if byte < 128:
            return value, at + count + 1
    return 0, len(message)
