"""One stream of a compound file, the container of .xls ([MS-CFB])."""

import struct
from collections.abc import Callable, Sequence

_LAST_REGULAR = 0xFFFFFFFA
_ENTRY_BYTES = 128
_SHORT_SECTOR = 64


def stream_in(data: bytes, name: str) -> bytes:
    """Empty where there is none of that name."""
    size = 1 << struct.unpack_from("<H", data, 30)[0]
    directory, _, shortest, short_table, _, more, more_count = struct.unpack_from("<7I", data, 48)

    def sector(number: int) -> bytes:
        return data[(number + 1) * size : (number + 2) * size]

    listed = _numbers(data[76:512])
    for _ in range(min(more_count, len(data) // size)):
        *own, more = _numbers(sector(more))
        listed += own
    table = _numbers(b"".join(map(sector, dict.fromkeys(listed))))
    entries = _chain(directory, table, sector)
    for at in range(0, len(entries), _ENTRY_BYTES):
        if entries[at : at + 64].startswith(f"{name}\0".encode("utf-16-le")):
            first, length = struct.unpack_from("<II", entries, at + 116)
            if length >= shortest:
                return _chain(first, table, sector)[:length]
            # Short streams lie within the stream of the first entry.
            pool = _chain(struct.unpack_from("<I", entries, 116)[0], table, sector)
            links = _numbers(_chain(short_table, table, sector))
            return _chain(first, links, lambda own: pool[own * _SHORT_SECTOR : (own + 1) * _SHORT_SECTOR])[:length]  # noqa: B023
    return b""


def _numbers(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}I", data))


def _chain(number: int, following: Sequence[int], sector: Callable[[int], bytes]) -> bytes:
    seen: dict[int, None] = {}
    while number < min(_LAST_REGULAR, len(following)) and number not in seen:
        seen[number] = None
        number = following[number]
    return b"".join(map(sector, seen))
