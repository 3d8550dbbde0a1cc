"""One table of a typed file: its columns by meaning, as text, and the refusals that cite its rows."""

import copy
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, pairwise, takewhile
from operator import itemgetter
from typing import NamedTuple, Self

import numpy as np

from pima.model.angles import wrap
from pima.model.findings import Refusal, refusal
from pima.model.table import Bools, Floats, Ints, Texts
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.typed.grid import DITTOS, NUMERIC, Grid, Row, cell_at
from pima.read.toolkit.typed.header import Header, join_angle_parts
from pima.read.toolkit.typed.headings import Heading
from pima.read.toolkit.typed.station_labels import StationHeading
from pima.read.toolkit.typed.vocabulary import ANGLE_PARTS, COMPASS, MAY_BE_NEGATIVE, SIGNS, Measure

DASHES = frozenset(("-", "--", "---", "–", "—", "−"))

_FAILED_FORMULA = re.compile(r"^(?:#[A-Z/0]+[!?]|#N/A|#{3,})$", re.MULTILINE)
_DATE_OR_TIME = re.compile(r"^(?:\d{4}-\d\d-\d\d(?: .*)?|\d+:\d\d:\d\d.*)$", re.MULTILINE)
_KEPT_AS_TEXT = re.compile(r'="(.*)"')
# Pima's own CSV files put an apostrophe before text that a spreadsheet would run as a formula.
_PROTECTED = re.compile(r"^'(?=[=+\-@])")
_INVISIBLE = str.maketrans({"\xa0": " ", "\0": None, "\u200b": None, "\u200e": None, "\u200f": None, "\n": " "})
NAMES = ("station", "target", "backsight", "name", "line")
NEW_COLUMN = -1  # those that the layouts add are numbered down from here

_CORRECT = "Correct it from the field notes."


class Cell(NamedTuple):
    """A cell that a layout has moved or marked. It is still cited by the heading that it was typed under."""

    text: str = ""
    heading: str = ""
    # The value that it stands for is offset + sign × its own.
    sign: int = 1
    offset: float = 0.0


class Layout(NamedTuple):
    """A way of booking, in words for the report."""

    name: str
    meaning: str
    remedy: str = ""


class TypedTable:
    def __init__(self, reading: Reading, grid: Grid, header: Header, rows: list[Row], lines: Ints) -> None:
        self.reading, self.grid, self.header, self.lines = reading, grid, header, lines
        self.header_line = grid.lines[header.row]
        self.asides: dict[int, str] = {}  # titles, comments and notes, by line
        self.notes: dict[int, Row] = {}  # those of them that may say something about the values
        self.understood: set[int] = set()  # the lines of the notes that were used, or already told of
        self.heeded: re.Pattern[str] | None = None  # the words of a remark that its reader acts on
        self.mentions_feet = False
        self.station_headings: list[StationHeading] = []
        self.cancelled: list[tuple[int, str]] = []  # the line and first name of each row that was left out
        # What the layouts found.
        self.layouts: list[Layout] = []
        self.worked_columns: set[int] = set()  # means and the like, which may be left out without a warning
        self.oriented = False  # its directions are roughly bearings
        self.bearings_settled = False
        self.station_rows: tuple[TypedTable, Heading, list[int]] | None = None  # the page, its names, and their rows
        self.columns: dict[str, Heading] = {}
        self.spare: list[Heading] = []
        self._rows = rows
        self._widths = set(map(len, rows))
        self._cells: dict[int, list[str]] = {}
        self._moved: dict[int, list[Cell]] = {}
        self._picked: Sequence[int] | None = None  # each row's place in `_rows`, once laid out again
        self._unknown = _unknown_columns(header, rows)
        beyond = sorted(column for column in self._unknown if column >= len(header.headings))
        padded = self._over_their_numbers(header.headings + tuple(Heading(column, "") for column in beyond))
        unheaded = {
            h.column for h in padded[: len(header.headings) if grid.delimiter else None] if self._is_unheaded_number(h)
        }
        self.headings = join_angle_parts(padded, unheaded)

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, quantity: str) -> bool:
        return quantity in self.columns

    def find(self, *quantities: str) -> list[Heading]:
        return [heading for heading in self.headings if heading.quantity in quantities]

    def rename(self, heading: Heading, new: Heading) -> None:
        self.headings = [new if own == heading else own for own in self.headings]

    def movable(self, heading: Heading) -> list[Cell]:
        """A column's cells, ready for a layout. An angle in three columns becomes one cell."""
        if heading.column in self._moved:
            return list(self._moved[heading.column])
        return [Cell(text, heading.text) for text in self.joined(heading)]

    def put(self, heading: Heading, cells: list[Cell]) -> Heading:
        """Give the column of `heading` these cells, or add such a column where its number is NEW_COLUMN."""
        if heading.column == NEW_COLUMN:
            heading = replace(heading, column=min([NEW_COLUMN, *self._moved]) - 1)
        new = replace(heading, parts=(), unit="" if heading.parts else heading.unit)
        known = any(own.column == new.column for own in self.headings)
        self.headings = [new if own.column == new.column else own for own in self.headings] + [new] * (not known)
        self._moved[new.column] = cells
        self._cells[new.column] = [cell.text for cell in cells]
        return new

    def relaid(self, rows: Sequence[int], without: Iterable[Heading] = ()) -> Self:
        """A table of those rows, less some columns. A row may be taken twice, and -1 gives an empty one."""
        table, dropped = copy.copy(self), {heading.column for heading in without}
        table.headings = [heading for heading in self.headings if heading.column not in dropped]
        table.lines, table.columns, table.spare = self.lines[np.array(rows, np.intp)], {}, []
        table._picked = [self._picked[row] if self._picked and row >= 0 else row for row in rows]
        table._moved = {at: [cells[row] if row >= 0 else Cell() for row in rows] for at, cells in self._moved.items()}
        table._cells = {at: [cell.text for cell in cells] for at, cells in table._moved.items()}
        return table

    def as_values(self, quantity: str, typed: Floats) -> Floats:
        """What the angles typed in a column stand for."""
        cells = self._moved.get(self.columns[quantity].column)
        if not cells:
            return typed
        offset, sign = np.array([(cell.offset, cell.sign) for cell in cells]).T
        return np.where(offset == 0, typed, wrap(offset + sign * typed))

    def joined(self, heading: Heading) -> list[str]:
        """A column's cells, with those of its minutes and seconds."""
        if not heading.parts:
            return self.cells_at(heading.column)
        columns = [self.cells_at(column) for column in (heading.column, *heading.parts)]
        columns = [["" if cell in DASHES else cell.rstrip("°º'′’\"″”") for cell in cells] for cells in columns]
        joined = list(map(str.strip, map(" ".join, zip(*columns, strict=True))))
        given = np.asarray(sum(np.array(cells, object) != "" for cells in columns))
        if (short := np.flatnonzero(given % len(columns)).tolist()) != []:
            message = f'The angle "{joined[short[0]][:40]}" in the column "{heading.text}" lacks a part.'
            raise self.bad_row(short[0], message, "Fill in the degrees, the minutes and the seconds.")
        return joined

    def filled(self, heading: Heading) -> list[str]:
        """The cells of a column that are not empty."""
        if heading.column in self._unknown and heading.column not in self._moved:
            return self._unknown[heading.column]
        return list(filter(None, self.cells_at(heading.column)))

    def settle(self, headings: Iterable[Heading], weak: frozenset[str]) -> None:
        """Give each quantity its one column."""
        for heading in sorted(headings, key=lambda heading: heading.word in weak):
            first = self.columns.get(heading.quantity)
            if heading.measure is Measure.ANGLE and ANGLE_PARTS.get(heading.unit):
                remedy = "Type degrees, minutes and seconds in three columns side by side, or all in one."
                remedy += (
                    ' If its letter means magnetic or south, write "Magnetic bearing" or "Azimuth (from south)".'
                    * (heading.quantity == "bearing")
                )
                raise self.bad_header(f'The column "{heading.text}" is only part of an angle.', remedy)
            if not heading.quantity or (first and heading.word in weak):
                self.spare.append(replace(heading, quantity=""))
            elif first:
                raise self.same_meaning(first, heading)
            else:
                self.columns[heading.quantity] = heading

    def discard(self, quantity: str) -> None:
        if quantity in self.columns:
            self.spare.append(self.columns.pop(quantity))

    def cells_at(self, column: int) -> list[str]:
        if column not in self._cells:
            if self._picked is not None:
                cells = [cell_at(self._rows[row], column) if row >= 0 else "" for row in self._picked]
            elif column < min(self._widths, default=0):
                cells = list(map(str.strip, map(itemgetter(column), self._rows)))
            else:
                cells = [row[column].strip() if column < len(row) else "" for row in self._rows]
            self._cells[column] = cells
        return self._cells[column]

    def cells(self, quantity: str, repeats: bool = False) -> list[str]:
        """A column's trimmed cells. With `repeats`, a ditto mark or a merged cell stands for the value above."""
        if quantity not in self.columns:
            return [""] * len(self)
        column = self.columns[quantity].column
        return self.repeated(column) if repeats else self.cells_at(column)

    def repeated(self, column: int) -> list[str]:
        cells = self.cells_at(column)
        if DITTOS.isdisjoint(cells) and not self.grid.merged:
            return cells
        filled, above = list[str](), ""
        for line, cell in zip(self.lines.tolist(), cells, strict=True):
            if cell in DITTOS and not above:
                raise self.bad_row(len(filled), "A ditto mark has nothing above it.", "Type the value.")
            # A merged cell whose top is empty repeats nothing.
            merged = not cell and (line, column) in self.grid.merged and filled and filled[-1]
            filled.append(above if cell in DITTOS or merged else cell)
            above = filled[-1] or above
        return filled

    def texts(self, quantity: str) -> Texts:
        if quantity not in self.columns:
            return np.broadcast_to(np.array("", object), len(self))
        return np.array(_unprotected(self.cells(quantity, repeats=True)), object)

    def names(self, quantity: str) -> Texts:
        """Point names, refused where a spreadsheet has put something else in their place."""
        if quantity not in self.columns:
            return self.texts(quantity)
        cells = self.cells(quantity, repeats=True)
        distinct = set(cells)
        text = "".join(distinct)
        if not (text.isascii() and text.isprintable()) or '="' in text or not DASHES.isdisjoint(distinct):
            tidy = {cell: _tidy_name(cell) for cell in distinct}
            cells, distinct = [tidy[cell] for cell in cells], set(tidy.values())
        if "#" in text or "=" in text:
            self._refuse_names(cells, _FAILED_FORMULA, 'The name "{}" is a formula with no result.', "Type the name.")
        if not self.grid.delimiter and any(map(_DATE_OR_TIME.match, distinct)):
            remedy = "Format the column as Text, and type the name again."
            self._refuse_names(cells, _DATE_OR_TIME, "The spreadsheet made a name into a date or time ({}).", remedy)
        return np.array(_unprotected(cells), object)

    @cached_property
    def number_text(self) -> str:
        """Every cell that should hold a number, one a line."""
        numeric = [heading for heading in self.columns.values() if heading.measure is not Measure.TEXT]
        return "\n".join("\n".join(self.cells_at(column)) for h in numeric for column in (h.column, *h.parts))

    def title(self, quantity: str, row: int | None = None) -> str:
        """The column's heading; or that of its cell in `row`, which may have been typed under another."""
        heading = self.columns[quantity]
        moved = self._moved.get(heading.column)
        return f'"{(moved[row].heading if moved and row is not None else "") or heading.text}"'

    def cite(self, rows: Bools | None = None) -> Reading:
        """The reading, set to cite the first of `rows`, or the header."""
        self.reading.line = self.header_line if rows is None else int(self.lines[rows.argmax()])
        return self.reading

    def unused(self, rows: Bools, what: str) -> None:
        for line in self.lines[rows].tolist():
            self.reading.line = line
            self.reading.unused(what)

    def refuse(self, rows: Bools, message: str, remedy: str = _CORRECT, quantity: str = "") -> None:
        """Refuse the first of `rows`, if any. Its cell in the column `quantity` stands for {} in the message."""
        if rows.any():
            row = int(rows.argmax())
            if quantity:
                heading = self.columns[quantity]
                cell = " ".join(self.cells_at(column)[row] for column in (heading.column, *heading.parts))
                message = message.replace("{}", f'"{cell[:40]}" in the column {self.title(quantity, row)}')
            raise self.bad_row(row, message, remedy)

    def bad_row(self, row: int, message: str, remedy: str = _CORRECT) -> Refusal:
        return refusal("bad-record", message, f"{self.reading.source.name}:{self.lines[row]}", remedy)

    def bad_header(self, message: str, remedy: str, code: str = "bad-column", job_lines: str = "") -> Refusal:
        return refusal(code, message, self.cite().place, remedy, job_lines)

    def same_meaning(self, first: Heading, second: Heading) -> Refusal:
        message = f'The columns "{first.text}" and "{second.text}" mean the same thing.'
        remedy = "Delete or rename one of them."
        if first.quantity in NAMES and first.text == second.text:
            remedy += " If the list runs on in the second, move those rows beneath the first."
        return self.bad_header(message, remedy)

    def holds_numbers(self, heading: Heading) -> bool:
        cells = self.filled(heading)[:200]
        return 2 * sum(bool(NUMERIC.match(cell)) for cell in cells) > len(cells)

    def _over_their_numbers(self, headings: tuple[Heading, ...]) -> tuple[Heading, ...]:
        """A heading that is centred over a mark and its number stands in the mark's column."""
        moved = list(headings)
        for at, (heading, after) in enumerate(pairwise(headings)):
            marked = heading.quantity in MAY_BE_NEGATIVE or heading.quantity == "bearing"
            if marked and after.column == at + 1 and self._is_unheaded_number(after):
                marks = {cell.lower() for cell in self.filled(heading)} - DITTOS
                if marks and marks <= SIGNS | COMPASS:
                    moved[at : at + 2] = Heading(at, ""), replace(heading, column=at + 1)
        return tuple(moved)

    def _is_unheaded_number(self, heading: Heading) -> bool:
        return not heading.text and self.holds_numbers(heading)

    def _refuse_names(self, cells: list[str], pattern: re.Pattern[str], message: str, remedy: str) -> None:
        for row, cell in enumerate(cells):
            if pattern.match(cell):
                raise self.bad_row(row, message.format(cell[:40]), remedy)


def _unknown_columns(header: Header, rows: list[Row]) -> dict[int, list[str]]:
    """The filled cells of each column that has no known heading. One long row must not widen the others."""
    width = len(header.headings)
    columns = [heading.column for heading in header.headings if not heading.quantity]
    found: dict[int, list[str]] = {column: [] for column in columns}
    for row in rows if columns else (row for row in rows if len(row) > width):
        for column in chain(takewhile(len(row).__gt__, columns), range(width, len(row))):
            if row[column] and (cell := row[column].strip()):
                found.setdefault(column, []).append(cell)
    return found


def _unprotected(cells: list[str]) -> list[str]:
    return [_PROTECTED.sub("", cell) for cell in cells] if "'" in "".join(cells) else cells


def _tidy_name(cell: str) -> str:
    kept = _KEPT_AS_TEXT.fullmatch(cell)
    name = unicodedata.normalize("NFC", kept[1] if kept else cell)
    return "" if cell in DASHES else name.translate(_INVISIBLE).strip()
