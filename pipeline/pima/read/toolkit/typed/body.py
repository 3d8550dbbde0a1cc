"""Sorting the rows under a header: values, or titles, comments, totals and notes."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, reduce
from itertools import takewhile

import numpy as np

from pima.model.findings import refusal
from pima.model.table import Ints
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.remarks import may_amend
from pima.read.toolkit.typed.cancelled import CANCELLING, Cancellations
from pima.read.toolkit.typed.grid import NUMERIC, Grid, Row, cell_at, filled_cells, holds_measurements
from pima.read.toolkit.typed.header import OBSERVED, Header, Kind, header_at, is_comment
from pima.read.toolkit.typed.note_rows import is_a_title, reads_as_a_note, refuse_lone_cancellation
from pima.read.toolkit.typed.split_values import refuse_split_values
from pima.read.toolkit.typed.station_labels import (
    StationHeading,
    is_label,
    is_particular,
    names_backsight,
    other_words,
    station_heading,
    with_particulars,
)
from pima.read.toolkit.typed.struck_words import without_struck_words
from pima.read.toolkit.typed.table import NAMES, TypedTable
from pima.read.toolkit.typed.totals import FOOTING, TOTAL, adds_up, is_footing, is_total
from pima.read.toolkit.typed.vocabulary import Measure, length_unit_named

_NOTE = r"(?:notes?|remarks?|n\.?b\.?|\w+ by)(?![^ :\t])|[^\t:]*[^\t:\d]:(?!\S)"
_STATION = (
    r"@|at\b|inst|theod|t\.?s\.? |set ?up|sta(?:tion)?\b|stn\b|occ|obs|from\b"
    r"|back ?s|b\.?s\.? ?[:=]|r\.?o\.? ?[:=]|h\.?i\b|i\.?h\b|h(?:eigh)?t"
)
# Most rows match this, and need no closer look. Its cells are joined by tabs.
_ORDINARY = re.compile(
    rf"(?!\s*+(?:#|{TOTAL}|{FOOTING}|{_NOTE}|{_STATION}))(?:.*\t) *[-+]?\d", re.IGNORECASE | re.DOTALL
)
_MAY_BE_STATION = re.compile(_STATION, re.IGNORECASE)
_NOTE_LABEL = re.compile(_NOTE, re.IGNORECASE)
_STATION_LABEL = re.compile(
    r"(?:inst\w*\.? )?(?:station|stn\.?|at|set ?up(?: at| on)?|occ\w*\.?|from)\s*[:=]", re.IGNORECASE
)
_BEARING = re.compile(r"bearing|azimuth|w\.?c\.?b", re.IGNORECASE)  # a layout uses such a title, or tells of it
_FEET = re.compile(r"\b(?:feet|futi|imperial|foot(?! ?(?:bridge|path|of))|ft)\b", re.IGNORECASE)
_MOST_SUMMED = 1000  # rows that a total is checked against
_TITLE_ROWS = 8  # how far above its header a table's station may be named


def tables_in(reading: Reading, grid: Grid, first: Header) -> Iterator[TypedTable]:
    """The table under `first`, then any further table that a different header starts."""
    grid = without_struck_words(reading, grid, first)
    ordinary = map(bool, map(_ORDINARY.match, map("\t".join, grid.rows)))
    unusual = np.flatnonzero(~np.fromiter(ordinary, bool, len(grid.rows)))
    titles = {grid.lines[at]: row for at, row in enumerate(grid.rows[: first.row]) if filled_cells(row)}
    header: Header | None = first
    while header:
        body = _Body(reading, grid, header, titles)
        if header is first:
            _report_titles(reading, {line: row for line, row in titles.items() if line not in body.used_titles})
        header = body.sort(unusual[np.searchsorted(unusual, body.start) :])
        yield body.table()
        titles = titles | body.closing_notes()


def _report_titles(reading: Reading, titles: dict[int, Row]) -> None:
    for reading.line, row in titles.items():
        if not filled_cells(row)[0].lower().startswith("sep="):
            reading.unused("comments" if is_comment(row) else "rows above the header")
        if holds_measurements(row) and not is_comment(row) and not _BEARING.search(" ".join(row)):
            remedy = "If they are needed, put a row of headings over them. If not, start them with #."
            reading.warn("not-used", "Rows above the header look like survey data, and were not used.", remedy)


class _Body:
    def __init__(self, reading: Reading, grid: Grid, header: Header, titles: dict[int, Row]) -> None:
        self.reading, self.grid, self.header = reading, grid, header
        self.titles = set(map(filled_cells, titles.values()))
        self.start = header.row + header.height
        self.end = len(grid.rows)
        self.set_aside: set[int] = set()
        self.station_headings: list[StationHeading] = []
        self.observed_columns = [h.column for h in header.headings if h.quantity in OBSERVED]
        self.asides = {line: " ".join(row) for line, row in titles.items()}
        self.notes = {line: row for line, row in titles.items() if not is_comment(row) and is_a_title(row)}
        self.value_columns = [h.column for h in header.headings if h.measure is not Measure.TEXT]
        self.name_columns = [h.column for h in header.headings if h.quantity in NAMES]
        self.used_titles: set[int] = set()
        self._heading_end: int | None = None  # the last row of the latest station heading
        self._find_station_above()

    def sort(self, unusual: Ints) -> Header | None:
        """Set aside the rows that hold no values. Returns the header of the next table, if there is one."""
        for at in map(int, unusual):
            if at in self.set_aside:
                continue
            row = self.grid.rows[at]
            self.reading.line = self.grid.lines[at]
            if not filled_cells(row):
                self.set_aside.add(at)
            elif other := self._header_at(at):
                if _meaning(other) != _meaning(self.header):
                    self.end = at
                    return other
                self.set_aside.update(range(at, at + other.height))
            elif heading := self._station_heading(at):
                self.station_headings.append(heading)
                self._note_other_words(at)
                self.set_aside.add(at)
            elif self._continues_heading(at):
                self.station_headings[-1] = with_particulars(self.station_headings[-1], row)
                self._note_other_words(at)
                self.set_aside.add(at)
            elif what := self._aside(at):
                self.reading.unused(what)
                self.asides[self.reading.line] = " ".join(row)
                self.set_aside.add(at)
                for cell in filled_cells(row)[1:] if what == "totals" else ():
                    if not NUMERIC.match(cell) and may_amend(cell):
                        self.reading.quote(cell)
                if what == "notes" and filled_cells(row) not in self.titles:
                    refuse_lone_cancellation(self.reading, row)
                    self.notes[self.reading.line] = row
                if what == "notes" and CANCELLING.search(" ".join(row)):
                    message = f'The note "{" ".join(filled_cells(row))[:80]}" has no effect on the rows near it.'
                    self.reading.warn("doubtful-row", message, 'Remark each row that is not to be used "cancelled".')
        return None

    def table(self) -> TypedTable:
        kept = [at for at in range(self.start, self.end) if at not in self.set_aside]
        rows, lines = [self.grid.rows[at] for at in kept], [self.grid.lines[at] for at in kept]
        left = Cancellations(self.reading, self.grid, self.header, rows, lines)
        table = TypedTable(self.reading, self.grid, self.header, left.rows, np.array(left.lines, np.intp))
        refuse_split_values(table, left.rows)
        table.asides, table.station_headings, table.cancelled = self.asides, self.station_headings, left.left_out
        table.notes = self.notes
        table.mentions_feet = any(map(_FEET.search, self.asides.values())) or _is_named_for_feet(table.header)
        return table

    def closing_notes(self) -> dict[int, Row]:
        """Those after the last row of values, which may be the titles of the next table."""
        below = takewhile(self.set_aside.__contains__, range(self.end - 1, self.start - 1, -1))
        return {line: self.notes[line] for at in below if (line := self.grid.lines[at]) in self.notes}

    def _note_other_words(self, at: int) -> None:
        self._heading_end = at
        self.notes[self.grid.lines[at]] = other_words(self.grid.rows[at], self.station_headings[-1].name)

    def _find_station_above(self) -> None:
        """A page for one setup names its station among the titles."""
        first = next((row for row in self.grid.rows[self.start : self.start + _TITLE_ROWS] if filled_cells(row)), ())
        if len(self.name_columns) > 1 and cell_at(first, self.header.column_of("station")):
            return
        above = range(self.header.row - 1, max(self.header.row - _TITLE_ROWS, 0) - 1, -1)
        for at in takewhile(lambda at: not holds_measurements(self.grid.rows[at]), above):
            heading = self._labelled(at)
            if heading and (heading.instrument_height or not filled_cells(heading.row)[0].lower().startswith("from")):
                between = enumerate(self.grid.rows[at + 1 : self.header.row], at + 1)
                later = [own for own, row in between if is_particular(row) or names_backsight(row)]
                heading = reduce(with_particulars, (self.grid.rows[own] for own in later), heading)
                self.station_headings.append(replace(heading, row=()))
                for own in (at, *later):
                    self._note_other_words(own)
                self.used_titles = {self.grid.lines[own] for own in (at, *later)}
                return

    def _labelled(self, at: int) -> StationHeading | None:
        row = self.grid.rows[at]
        if (
            self.header.kind is not Kind.BOOK
            or is_comment(row)
            or not any(map(_MAY_BE_STATION.match, filled_cells(row)))
        ):
            return None
        return station_heading(row, self.grid.lines[at], self._sighted)

    def _station_heading(self, at: int) -> StationHeading | None:
        """Numbers under the observations make the row a sighting, unless they belong to its labels."""
        if (heading := self._labelled(at)) is None:
            return None
        values = {cell for column in self.observed_columns if NUMERIC.match(cell := cell_at(heading.row, column))}
        if not values <= {heading.name, *heading.particulars}:
            return None
        return replace(heading, row=()) if heading.particulars else heading

    def _continues_heading(self, at: int) -> bool:
        row = self.grid.rows[at]
        if self._heading_end != at - 1 or len(filled_cells(row)) > 2:
            return False
        return is_particular(row) or (names_backsight(row) and not self._has_values(row))

    def _header_at(self, at: int) -> Header | None:
        row = self.grid.rows[at]
        if len(filled_cells(row)) < 2 or (is_comment(row) and row[0].strip() != "#"):
            return None
        own, here = self.grid.rows[self.header.row : self.start], self.grid.rows[at : at + self.header.height]
        if repeated := len(list(takewhile(lambda both: both[0] == both[1], zip(own, here, strict=False)))):
            return replace(self.header, row=at, height=repeated)
        other = header_at(self.grid.rows, at, self.header.name)
        if other and not other.complete:
            headed = [heading for heading in other.headings if heading.text]
            return other if other.workable and 2 * sum(bool(h.quantity) for h in headed) > len(headed) else None
        return other

    def _aside(self, at: int) -> str:
        """What the row is, where it is not part of the table."""
        row, cells = self.grid.rows[at], filled_cells(self.grid.rows[at])
        if is_comment(row):
            if cell_at(row, self.header.column_of("station")).lstrip("# ") and self._has_values(row):
                self._refuse_if_station_needed(at)
            if re.fullmatch(r"#\d\S*", cells[0]) and self._has_values(row):
                self.reading.warn("comment-row", "A row that starts with # is a comment.", "Rename a point so named.")
            return "comments"
        if self.header.kind is Kind.LEVELS:  # its sums are known by the readings above them
            return "notes" if cells in self.titles else ""
        label = next((cell for cell in cells if not NUMERIC.match(cell)), "")
        label = label if label == cells[0] or label in (cell_at(row, column) for column in self.name_columns) else ""
        if is_total(label) and not self._has_both_ends(row):
            return "" if self._is_point(at, label) else "totals"
        if self.header.kind is Kind.BOOK and is_footing(label) and not self._has_both_ends(row):
            return "" if label in self._points or self._is_ray(row) else "totals"
        if self._has_values(row) and cells not in self.titles:
            return ""
        if len(cells) == 1 and cells[0] in self._sighted:
            return ""
        if self.header.kind is Kind.BOOK and _STATION_LABEL.match(cells[0]):
            message = f'"{" ".join(cells)[:60]}" seems to name a station.'
            raise refusal("bad-record", message, self.reading.place, "Type the name alone, in the station column.")
        in_value_column = len(cells) == 1 and any(cell_at(row, column) for column in self.value_columns)
        remark = in_value_column and not re.search(r"\d", cells[0]) and not length_unit_named(cells[0])
        if cells in self.titles or _NOTE_LABEL.match(cells[0]) or remark:
            if cells not in self.titles and not self._sighted.isdisjoint(re.split(r"[\s:]+", " ".join(cells))):
                self._warn_if_station(at)
            return "notes"
        if len(cells) == 1 and cells[0] not in self._points and reads_as_a_note(cells[0]):
            return "notes"
        if len(cells[0].split()) >= 4 and not self._has_digits(row) and cells[0] not in self._points:
            self._warn_if_station(at)
            return "notes"
        return ""

    def _is_point(self, at: int, label: str) -> bool:
        """Whether a row such as "TOTAL" is a point of that name, as a filling station's beacon may be."""
        row = self.grid.rows[at]
        if label in self._points:
            return True
        if not self._has_values(row) or all(cell_at(row, column) != label for column in self.name_columns):
            return False
        above = [self.grid.rows[own] for own in range(self.start, at) if own not in self.set_aside][-_MOST_SUMMED:]
        if adds_up(row, above, self.value_columns):
            return False
        if self.header.kind is not Kind.BOOK:
            return True
        if not label.isalpha() or label.lower() in ("mean", "average"):
            return False
        if self._is_ray(row) or (len(self.name_columns) == 1 and self._has_rays_below(at)):
            return True
        if cell_at(row, self.header.column_of("target")):
            message = f'The row "{label}" was taken as a total, though its values are not the sums of those above.'
            self.reading.warn("total-or-point", message, "If it is a point, type its station on the same row.")
        return False

    def _is_ray(self, row: Row) -> bool:
        """Nobody adds up circle readings or bearings."""
        pointed = [h.column for h in self.header.headings if h.quantity in ("direction", "bearing", "horizontal_angle")]
        in_target = cell_at(row, self.header.column_of("target")) or len(self.name_columns) == 1
        return bool(in_target) and " " not in filled_cells(row)[0] and any(cell_at(row, column) for column in pointed)

    def _has_rays_below(self, at: int) -> bool:
        names = (cell_at(row, self.name_columns[0]) for row in self.grid.rows[at + 1 : at + 4] if self._has_values(row))
        return any(name and " " not in name and not is_total(name) and not is_footing(name) for name in names)

    def _next_row_lacks_station(self, at: int) -> bool:
        column = self.header.column_of("station")
        below = next(
            (row for row in self.grid.rows[at + 1 : at + 50] if filled_cells(row) and not is_comment(row)), None
        )
        return column is not None and below is not None and not cell_at(below, column) and self._has_values(below)

    def _refuse_if_station_needed(self, at: int) -> None:
        if self._next_row_lacks_station(at):
            message = "This row is a comment, since it starts with #, but the rows below take their station from it."
            raise refusal("bad-record", message, self.reading.place, "Type the station on the next row.")

    def _warn_if_station(self, at: int) -> None:
        if self._next_row_lacks_station(at) or (self.station_headings and len(self.name_columns) == 1):
            message = (
                f'"{filled_cells(self.grid.rows[at])[0][:60]}" was taken as a note, so the station above it continues.'
            )
            self.reading.warn("note-or-station", message, "If it is a station, type it as in “At K1”.")

    def _has_values(self, row: Row) -> bool:
        return any(NUMERIC.match(cell_at(row, column)) for column in self.value_columns)

    def _has_digits(self, row: Row) -> bool:
        """A quadrant bearing starts with a letter, so any digit counts here."""
        return len(filled_cells(row)) > 1 and any(re.search(r"\d", cell_at(row, c)) for c in self.value_columns)

    def _has_both_ends(self, row: Row) -> bool:
        return sum(bool(cell_at(row, column)) for column in self.name_columns) > 1

    @cached_property
    def _points(self) -> set[str]:
        """Whatever is sighted or occupied is a point, however much its name reads like a note."""
        rows = self.grid.rows[self.start :]
        columns = [[row[column].strip() if column < len(row) else "" for row in rows] for column in self.name_columns]
        named = [names for row, *names in zip(rows, *columns, strict=True) if all(names[:2]) and self._has_values(row)]
        return set[str]().union(*named) if len(columns) > 1 else set()

    @cached_property
    def _sighted(self) -> set[str]:
        column = self.name_columns[0] if len(self.name_columns) == 1 else self.header.column_of("target")
        rows = (row for row in self.grid.rows[self.start :] if self._has_values(row))
        named = ((cell_at(row, column), row) for row in rows)
        return {name for name, row in named if not (name.startswith(("@", "At ")) or is_label(name, row))} - {""}


def _meaning(header: Header) -> list[tuple[int, str, str]]:
    return [(h.column, h.quantity, h.unit) for h in header.headings if h.quantity]


def _is_named_for_feet(header: Header) -> bool:
    """Of the file or the sheet. "Foot" is left out, as in "Foot bridge"."""
    return not {"feet", "ft", "futi"}.isdisjoint(re.findall("[a-z]+", header.name.lower()))
