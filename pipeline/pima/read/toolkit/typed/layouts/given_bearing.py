"""The starting bearing, given among the titles: "Bearing of AB = 45°30′00″"."""

import math
import re

import numpy as np

from pima.model.angles import signed
from pima.read.toolkit.typed.cancelled import CANCELLING
from pima.read.toolkit.typed.headings import Heading, words_of
from pima.read.toolkit.typed.layouts.line_column import ways_to_split
from pima.read.toolkit.typed.layouts.moves import WRITTEN_ANGLE, column_for, names_in, put_names, rough_angles
from pima.read.toolkit.typed.table import NEW_COLUMN, Cell, Layout, TypedTable
from pima.read.toolkit.values import rough_angle

_BEARING = r"\b(?:bearing|azimuth|w\.?c\.?b\.?|brg\.?)"
_ANGLE = r"(?:[NS] ?)?\d{1,3}(?:[°º] ?| |-|:)\d\d?(?:['′] ?| |-|:)\d\d?(?:\.\d+)?(?:[\"″]|'')?(?: ?[EW]\b)?"
_GIVEN = re.compile(rf"{_BEARING}(?: of| from)?(?: the)?(?: line| leg)? (.+?) ?(?:is |[:=] ?| )({_ANGLE}|\d+°)$", re.I)
_MENTIONED = re.compile(_BEARING, re.IGNORECASE)
_BACK = frozenset({"back", "reverse", "reversed", "backward"})
_PLAIN = re.compile(
    r"the|note|nb|n|b|initial|start(?:ing)?|opening|closing|final|given|known|fixed|assumed?|datum|reference|grid|fore"
    r"|forward|whole|circle|observed|computed|quadrant|reduced|take|let|and|with"
)
_SAME = math.radians(1 / 3600)
_RETYPE = 'If it is needed, type it as in "Bearing of K1 to K2 = 45 30 00".'


def lay_out(table: TypedTable) -> TypedTable:
    if not table.find("station") or not table.find("target"):
        return table
    for line, aside in table.asides.items():
        text = " ".join(aside[:300].split())
        if not _MENTIONED.search(text) or text.startswith("#"):
            continue
        names = {name for quantity in ("station", "target", "backsight") for name in names_in(table, quantity)}
        given, table.reading.line = _GIVEN.search(text), line
        ways = ways_to_split(given[1].strip("() ")) if given else []
        ends = next((ends for ends in ways if names.issuperset(ends)), None)
        if given and ends and not CANCELLING.search(text):
            table = _with_title(table, text, given, ends)
        elif WRITTEN_ANGLE.search(text) or given:
            table.reading.warn("not-used", f'"{text[:80]}" seems to give a bearing, which was not used.', _RETYPE)
        else:
            continue
        table.understood.add(line)
    return table


def _with_title(table: TypedTable, text: str, given: re.Match[str], ends: tuple[str, str]) -> TypedTable:
    reading, before = table.reading, words_of(text[: given.start()])
    cell = Cell(given[2], offset=0.0 if _BACK.isdisjoint(before) else math.pi)
    if booked := _booked(table, ends):
        gaps = np.array(booked) - rough_angle(cell.text, None) - cell.offset
        if np.abs(signed(gaps)).min() > _SAME:
            message = f'"{text[:80]}" was not used, as the page gives another bearing for that line.'
            reading.warn("not-used", message, "Delete the wrong one.")
        return table
    if unknown := [word for word in before if word not in _BACK and not _PLAIN.fullmatch(word)]:
        message = f'"{text[:80]}" was taken as a grid bearing, whatever "{" ".join(unknown)}" means.'
        reading.warn("not-understood", message, 'Give the grid bearing, as in "Bearing of K1 to K2 = 45 30 00".')
    return _with_bearing(table, reading.line, ends, cell)


def _booked(table: TypedTable, ends: tuple[str, str]) -> list[float]:
    """The bearings that the table has for the line, whichever way they were booked."""
    lines = list(zip(names_in(table, "station"), names_in(table, "target"), strict=True))
    return [
        bearing + math.pi * (line != ends)
        for heading in table.find("bearing")
        for line, bearing in zip(lines, rough_angles(table, heading), strict=True)
        if set(line) == set(ends) and not math.isnan(bearing)
    ]


def _with_bearing(table: TypedTable, line: int, ends: tuple[str, str], bearing: Cell) -> TypedTable:
    new = table.relaid([*range(len(table)), -1])
    new.lines[-1] = line
    for quantity, name in zip(("station", "target"), ends, strict=True):
        if typed := column_for(table, quantity):
            put_names(new, quantity, [*table.cells_at(typed.column), name])
    column = next(iter(new.find("bearing")), Heading(NEW_COLUMN, "bearing", "bearing"))
    cells = new.movable(column)[:-1] if column.column != NEW_COLUMN else [Cell()] * len(table)
    new.put(column, [*cells, bearing])
    first, second = ends[::-1] if bearing.offset else ends
    new.layouts.append(Layout("a given bearing", f"that of {first}–{second} is {bearing.text}, from line {line}"))
    return new
