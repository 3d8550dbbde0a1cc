"""The starting bearing, given among the titles: "Bearing of AB = 45°30′00″"."""

import re

from pima.read.toolkit.typed.headings import Heading
from pima.read.toolkit.typed.layouts.line_column import ways_to_split
from pima.read.toolkit.typed.layouts.moves import WRITTEN_ANGLE, column_for, given_in, names_in, put_names
from pima.read.toolkit.typed.table import NEW_COLUMN, Cell, Layout, TypedTable

_BEARING = r"\b(?:bearing|azimuth|w\.?c\.?b\.?|brg\.?)"
_ANGLE = r"(?:[NS] ?)?\d{1,3}(?:[°º] ?| |-|:)\d\d?(?:['′] ?| |-|:)\d\d?(?:\.\d+)?(?:[\"″]|'')?(?: ?[EW]\b)?"
_GIVEN = re.compile(rf"{_BEARING}(?: of| from)?(?: the)?(?: line| leg)? (.+?) ?(?:is |[:=] ?| )({_ANGLE}|\d+°)$", re.I)
_MENTIONED = re.compile(_BEARING, re.IGNORECASE)


def lay_out(table: TypedTable) -> TypedTable:
    if not table.find("station") or not table.find("target"):
        return table
    for line, aside in table.asides.items():
        text = " ".join(aside[:300].split())
        if not _MENTIONED.search(text) or text.startswith("#"):
            continue
        station, target = names_in(table, "station"), names_in(table, "target")
        names, given = {*station, *target, *names_in(table, "backsight")}, _GIVEN.search(text)
        ends = (
            next((ends for ends in ways_to_split(given[1].strip("() ")) if names.issuperset(ends)), None)
            if given
            else None
        )
        rows = zip(station, target, given_in(table, table.find("bearing")), strict=True)
        if given and ends and not any(has and {start, end} == set(ends) for start, end, has in rows):
            table = _with_bearing(table, line, ends, given[2])
        elif not ends and (WRITTEN_ANGLE.search(text) or given):
            table.reading.line = line
            remedy = 'If it is needed, type it as in "Bearing of K1 to K2 = 45 30 00".'
            table.reading.warn("not-used", f'"{text[:80]}" seems to give a bearing, which was not used.', remedy)
    return table


def _with_bearing(table: TypedTable, line: int, ends: tuple[str, str], bearing: str) -> TypedTable:
    new = table.relaid([*range(len(table)), -1])
    new.lines[-1] = line
    for quantity, name in zip(("station", "target"), ends, strict=True):
        if typed := column_for(table, quantity):
            put_names(new, quantity, [*table.cells_at(typed.column), name])
    column = next(iter(new.find("bearing")), Heading(NEW_COLUMN, "bearing", "bearing"))
    cells = new.movable(column)[:-1] if column.column != NEW_COLUMN else [Cell()] * len(table)
    new.put(column, [*cells, Cell(bearing)])
    new.layouts.append(Layout("a given bearing", f"that of {ends[0]}–{ends[1]} is {bearing}, from line {line}"))
    return new
