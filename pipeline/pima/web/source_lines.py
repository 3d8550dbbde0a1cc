"""A field file's own lines, about one that a finding cites."""

import re
from collections.abc import Mapping
from typing import Any

from flask import abort

from pima.read.formats.workbook.sheets import read_sheets
from pima.read.toolkit.source import Source
from pima.read.toolkit.typed.header import first_header

_LINES_AROUND = 25
_SOURCE = re.compile(r"(.*?)(\[[^\[\]]*\])?(?::(\d{1,9})(?:-\d+)?)?", re.DOTALL)


def lines_about(files: Mapping[str, bytes], place: str, around: int = _LINES_AROUND) -> dict[str, Any]:
    name, sheet, line = (_SOURCE.fullmatch(place) or abort(404)).groups()
    if (data := file_at(files, place)) is None:
        abort(404)
    at, lines = int(line or 1), _lines(Source(name, data), (sheet or "")[1:-1])
    shown = list(enumerate(lines, 1))[max(at - 1 - around, 0) : at + around]
    return {"name": name + (sheet or ""), "at": at, "lines": shown}


def file_at(files: Mapping[str, bytes], place: str) -> bytes | None:
    name, sheet, _ = (_SOURCE.fullmatch(place) or abort(404)).groups()
    return files.get(name + (sheet or ""), files.get(name))


def _lines(source: Source, sheet: str) -> list[str]:
    """A workbook's rows stand for its lines."""
    if not source.data.startswith((b"PK", b"\xd0\xcf")):
        return [line[:400] for line in source.lines]
    for own in read_sheets(source):
        if own.name == sheet or (not sheet and first_header(own.grid.rows, source.name)):
            rows = dict(zip(own.grid.lines, own.grid.rows, strict=False))
            return [" | ".join(rows.get(line, ()))[:400] for line in range(1, max(rows, default=0) + 1)]
    return []
