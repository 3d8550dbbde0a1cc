"""Sorting the rows under a header: values, or titles, comments, totals and notes."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import compress

import numpy as np

from pima.model.findings import refusal
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.typed.grid import Grid, Row
from pima.read.toolkit.typed.header import NUMERIC, Header, Kind, header_at, is_comment
from pima.read.toolkit.typed.table import NAMES, TypedTable
from pima.read.toolkit.typed.vocabulary import Measure, length_unit_named

_TOTAL = r"(?:grand |sub[- ]?)?(?:totals?|sums?|mean|average|[Σ∑])"
_NOTE = r"(?:notes?|remarks?|n\.?b\.?|\w+ by)(?![^ :\t])|[^\t:]*[^\t:\d]:(?!\S)"
# Most rows match this, and need no closer look. Its cells are joined by tabs.
_ORDINARY = re.compile(rf"(?!\s*(?:#|{_TOTAL}|{_NOTE}))(?:.*\t) *[-+]?\d", re.IGNORECASE | re.DOTALL)
_TOTAL_LABEL = re.compile(rf"{_TOTAL}(?: (?:of )?(?:dist|length|angle|travers)\D*)?\s*[:=]?", re.IGNORECASE)
_NOTE_LABEL = re.compile(_NOTE, re.IGNORECASE)
_STATION_LABEL = re.compile(
    r"(?:inst\w*\.? )?(?:station|stn\.?|at|set ?up(?: at| on)?|occ\w*\.?|from)\s*[:=]", re.IGNORECASE
)
_FEET = re.compile(r"\b(?:feet|foot|ft)\b", re.IGNORECASE)


def tables_in(reading: Reading, grid: Grid, first: Header) -> Iterator[TypedTable]:
    """The table under `first`, then any further table that a different header starts."""
    ordinary = map(bool, map(_ORDINARY.match, map("\t".join, grid.rows)))
    unusual = np.flatnonzero(~np.fromiter(ordinary, bool, len(grid.rows)))
    titles = {_filled(row) for row in grid.rows[: first.row]}
    for at in range(first.row):
        if any(cells := _filled(grid.rows[at])) and not cells[0].lower().startswith("sep="):
            reading.line = grid.lines[at]
            reading.unused("comments" if is_comment(grid.rows[at]) else "rows above the header")
    header: Header | None = first
    while header:
        body = _Body(reading, grid, header, titles)
        header = body.sort(unusual.tolist())
        yield body.table()


def _filled(row: Row) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, row)))


class _Body:
    def __init__(self, reading: Reading, grid: Grid, header: Header, titles: set[tuple[str, ...]]) -> None:
        self.reading, self.grid, self.header, self.titles = reading, grid, header, titles
        self.start = header.row + header.height
        self.kept = np.arange(len(grid.rows)) >= self.start
        self.asides = [" ".join(title) for title in titles]
        self.value_columns = [h.column for h in header.headings if h.measure is not Measure.TEXT]
        self.name_columns = [h.column for h in header.headings if h.quantity in NAMES]

    def sort(self, unusual: list[int]) -> Header | None:
        """Set aside the rows that hold no values. Returns the header of the next table, if there is one."""
        for at in unusual:
            if not self.kept[at]:
                continue
            row = self.grid.rows[at]
            self.reading.line = self.grid.lines[at]
            if not _filled(row):
                self.kept[at] = False
            elif other := self._header_at(at):
                if _meaning(other) != _meaning(self.header):
                    self.kept[at:] = False
                    return other
                self.kept[at : at + other.height] = False
            elif what := self._aside(at):
                self.reading.unused(what)
                self.asides.append(" ".join(row))
                self.kept[at] = False
        return None

    def table(self) -> TypedTable:
        rows = list(compress(self.grid.rows, self.kept.tolist()))
        lines = np.asarray(self.grid.lines, np.intp)[self.kept]
        table = TypedTable(self.reading, self.grid, self.header, rows, lines)
        table.mentions_feet = any(map(_FEET.search, self.asides))
        return table

    def _header_at(self, at: int) -> Header | None:
        row = self.grid.rows[at]
        if len(_filled(row)) < 2 or (is_comment(row) and row[0].strip() != "#"):
            return None
        if self.header.height and _filled(row) == _filled(self.grid.rows[self.header.row]):
            below = self.grid.rows[at + 1 : at + 2]
            if self.header.height == 2 and list(map(_filled, below)) != [_filled(self.grid.rows[self.start - 1])]:
                return replace(self.header, row=at, height=1)
        other = header_at(self.grid.rows, at, self.header.name)
        return other if other and other.complete else None

    def _aside(self, at: int) -> str:
        """What the row is, where it is not part of the table."""
        row, cells = self.grid.rows[at], _filled(self.grid.rows[at])
        if is_comment(row):
            if self._cell(row, self.header.column_of("station")).lstrip("# ") and self._has_values(row):
                self._refuse_if_station_needed(at)
            if re.fullmatch(r"#\d\S*", cells[0]) and self._has_values(row):
                self.reading.warn("comment-row", "A row that starts with # is a comment.", "Rename a point so named.")
            return "comments"
        if _TOTAL_LABEL.fullmatch(cells[0]) and not self._has_both_ends(row):
            return "" if cells[0] in self._points else "totals"
        if self._has_values(row) and cells not in self.titles:
            return ""
        if len(cells) == 1 and cells[0] in self._sighted:
            return ""
        if self.header.kind is Kind.BOOK and _STATION_LABEL.match(cells[0]):
            message = f'"{" ".join(cells)[:60]}" seems to name a station.'
            raise refusal("bad-record", message, self.reading.place, "Type the name alone, in the station column.")
        in_value_column = len(cells) == 1 and any(self._cell(row, column) for column in self.value_columns)
        remark = in_value_column and not re.search(r"\d", cells[0]) and not length_unit_named(cells[0])
        if cells in self.titles or _NOTE_LABEL.match(cells[0]) or remark:
            if cells not in self.titles and not self._sighted.isdisjoint(re.split(r"[\s:]+", " ".join(cells))):
                self._warn_if_station(at)
            return "notes"
        if len(cells[0].split()) >= 4 and not self._has_digits(row) and cells[0] not in self._points:
            self._warn_if_station(at)
            return "notes"
        return ""

    def _next_row_lacks_station(self, at: int) -> bool:
        column = self.header.column_of("station")
        below = next((row for row in self.grid.rows[at + 1 : at + 50] if _filled(row) and not is_comment(row)), None)
        return column is not None and below is not None and not self._cell(below, column) and self._has_values(below)

    def _refuse_if_station_needed(self, at: int) -> None:
        if self._next_row_lacks_station(at):
            message = "This row is a comment, since it starts with #, but the rows below take their station from it."
            raise refusal("bad-record", message, self.reading.place, "Type the station on the next row.")

    def _warn_if_station(self, at: int) -> None:
        if self._next_row_lacks_station(at):
            message = f'"{_filled(self.grid.rows[at])[0][:60]}" was taken as a note, so the station above it continues.'
            self.reading.warn("note-or-station", message, "If it is a station, type it on the next row too.")

    def _has_values(self, row: Row) -> bool:
        return any(NUMERIC.match(self._cell(row, column)) for column in self.value_columns)

    def _has_digits(self, row: Row) -> bool:
        """A quadrant bearing starts with a letter, so any digit counts here."""
        return len(_filled(row)) > 1 and any(re.search(r"\d", self._cell(row, c)) for c in self.value_columns)

    def _has_both_ends(self, row: Row) -> bool:
        return sum(bool(self._cell(row, column)) for column in self.name_columns) > 1

    @cached_property
    def _points(self) -> set[str]:
        """Whatever is sighted or occupied is a point, however much its name reads like a note."""
        rows = self.grid.rows[self.start :]
        columns = [[row[column].strip() if column < len(row) else "" for row in rows] for column in self.name_columns]
        named = [names for row, *names in zip(rows, *columns, strict=True) if all(names[:2]) and self._has_values(row)]
        return set[str]().union(*named) if len(columns) > 1 else set()

    @cached_property
    def _sighted(self) -> set[str]:
        column = self.header.column_of("target")
        return {self._cell(row, column) for row in self.grid.rows[self.start :] if self._has_values(row)} - {""}

    @staticmethod
    def _cell(row: Row, column: int | None) -> str:
        return row[column].strip() if column is not None and column < len(row) else ""


def _meaning(header: Header) -> list[tuple[int, str, str]]:
    return [(h.column, h.quantity, h.unit) for h in header.headings if h.quantity]
