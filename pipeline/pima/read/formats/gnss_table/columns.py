"""The values of a receiver's point table or a table of baselines."""

import datetime
import math
import re
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from pima.model.angles import DEGREE
from pima.model.table import Floats
from pima.model.units import AngleUnit, LengthUnit, find_length_unit
from pima.read.formats.gnss_table.header import (
    NEGATIVE,
    PLACING,
    SMALL_UNITS,
    Header,
    quote_brackets,
    warn_of_rival_heights,
    with_units_beneath,
)
from pima.read.formats.gnss_table.remarks import (
    headings_of,
    heeding_remarks,
)
from pima.read.formats.gnss_table.unread_columns import warn_of_unread_columns
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.typed.covering_words import may_change_values
from pima.read.toolkit.typed.grid import NUMERIC, PLAIN_CHARACTERS, Grid, Row, cell_at
from pima.read.toolkit.typed.totals import is_total
from pima.read.toolkit.typed.written_signs import bracket_hint
from pima.read.toolkit.values import BadValue, number, typed_angle

_BLANKS = frozenset(("", "-", "n/a", "na", "nan", "null", "none"))
_NMEA = re.compile(r"(\d{2,3})([0-5]\d\.\d+)")  # DDMM.mmmm, which comes with its letter
_HEMISPHERE_WORDS = ("NORTH", "SOUTH", "EAST", "WEST")
_HEMISPHERES = {"latitude": {"N", "S"}, "longitude": {"E", "W"}}
_GROUPED = re.compile(r"-?\d{1,3}([ ,.])\d{3}(?:\1\d{3})*(?!\1)[.,]\d+")
_DAY = re.compile(r"(\d{1,4})[-/.](\d\d?)[-/.](\d{1,4})")
_CLOCK = re.compile(r"(?<![\d+:-])(\d\d?):(\d\d)(?::(\d\d))?(?:\.\d*)? ?([ap]m)?", re.IGNORECASE)


def _warn_of_commented_points(reading: Reading, grid: Grid, start: int) -> None:
    for reading.line, row in zip(grid.lines[start:], grid.rows[start:], strict=True):
        if row and row[0].startswith("#") and sum(bool(NUMERIC.match(cell)) for cell in row[1:]) > 1:
            reading.warn("comment-row", "A row that starts with # is a comment.", "Rename a point so named.")


def _is_a_total(row: Row, header: Header) -> bool:
    """A point of that name would have its solution."""
    name, solution = (cell_at(row, header.columns.get(quantity)) for quantity in ("name", "solution"))
    return is_total(name) and "solution" in header.columns and not solution


class Columns:
    """The rows under a header. A bad cell is refused at its own line."""

    def __init__(self, reading: Reading, grid: Grid, header: Header) -> None:
        self.reading, self._header = reading, header
        heads = grid.rows[header.row] if header.row >= 0 else None
        kept = [
            at
            for at, row in enumerate(grid.rows[header.row + 1 :], header.row + 1)
            if any(row) and row != heads and not row[0].startswith(("#", "```")) and "".join(row).strip()
        ]
        _warn_of_commented_points(reading, grid, header.row + 1)
        # A row of units may stand under the headings.
        if kept and not any(map(str.isdigit, "".join(grid.rows[kept[0]]))):
            reading.line, beneath = grid.lines[kept[0]], grid.rows[kept.pop(0)]
            self._header = header = with_units_beneath(header, beneath)
            taken = {header.columns[quantity] for quantity in PLACING & header.columns.keys()}
            for cell in (cell for column, cell in enumerate(beneath) if column not in taken and " " in cell.strip()):
                if may_change_values(cell, is_in_feet=False):
                    reading.quote(cell)
        if kept and _is_a_total(grid.rows[kept[-1]], header):
            reading.line = grid.lines[kept.pop()]
            reading.unused("totals")
        headings = headings_of(heads or (), dict(header.columns))
        self._rows, self.lines = heeding_remarks(reading, grid, headings, kept)
        reading.line = grid.lines[max(header.row, 0)]
        if not header.is_baselines:
            quote_brackets(reading, header, heads or ())
            warn_of_rival_heights(reading, header, headings, self._rows)
            warn_of_unread_columns(reading, headings, self._rows, self.lines)
        self.titles = {grid.lines[at]: " ".join(row).strip() for at, row in enumerate(grid.rows[: max(header.row, 0)])}
        for reading.line, title in self.titles.items():
            if may_change_values(title, is_in_feet=True):  # feet have a warning of their own
                reading.quote(title)
        reading.line = 0
        self._heads = heads or ()
        self._understood = {own.column for own in headings if own.quantity != "unread"}
        self._has_decimal_comma = grid.delimiter not in (",", "")
        if heads and grid.delimiter:
            for row in (k for k, own in enumerate(self._rows) if len(own) != len(heads)):
                if len(self._rows[row]) <= max(header.columns.values()) - 2 or any(self._rows[row][len(heads) :]):
                    raise self.fault(row, f"The row has {len(self._rows[row])} cells, under {len(heads)} headings.")

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, quantity: str) -> bool:
        return quantity in self._header.columns

    def fault(self, row: int | np.integer, message: str) -> BadValue:
        self.reading.line = self.lines[row]
        return BadValue(message)

    def texts(self, quantity: str) -> list[str]:
        if (at := self._header.columns.get(quantity)) is None:
            return [""] * len(self)
        return [row[at].strip() if at < len(row) else "" for row in self._rows]

    def bracket(self, quantity: str) -> str:
        """What its heading adds to its name."""
        return self._header.units.get(quantity, "")

    def job_key(self, quantity: str) -> str:
        column = self._header.columns[quantity]
        return cell_at(self._heads, column) or f"column {column + 1}"

    def unit(self, quantity: str) -> LengthUnit | None:
        return find_length_unit(self.bracket(quantity).lstrip("-−– "))

    def signed(self, quantity: str, values: Floats) -> Floats:
        """Negative where the heading says so, as "Latitude (S)" and "Northing (-)" do, or a column of letters."""
        negative = np.full(len(self), bool(NEGATIVE.fullmatch(self.bracket(quantity))))
        if quantity in self and (letters := _HEMISPHERES.get(quantity)):
            for column in (self._header.columns[quantity] + step for step in (1, -1)):
                if column < 0 or column in self._understood:
                    continue
                cells = [cell_at(row, column)[:6].upper() for row in self._rows]
                if {cell for cell in cells if cell not in ("", *_HEMISPHERE_WORDS)} <= letters:
                    negative |= np.array([cell[:1] in letters & {"S", "W"} for cell in cells], bool)
        return np.where(negative, -np.abs(values), values)

    def lengths(self, quantity: str, metres: float = 1.0) -> Floats:
        """`metres` is the unit where the heading gives none."""
        unit = self.unit(quantity)
        return self.numbers(quantity) * SMALL_UNITS.get(
            self._header.units.get(quantity, ""), unit.metres if unit else metres
        )

    def numbers(self, quantity: str, convert: Callable[[str], float] = number) -> Floats:
        if quantity not in self:
            return np.full(len(self), np.nan)
        texts = self.texts(quantity)
        try:
            if convert is not _packed and (np.abs(values := np.array(texts, float)) < 1e9).all():
                return values
        except ValueError:
            pass
        values = np.full(len(self), np.nan)
        for row, text in enumerate(texts):
            text = text.translate(PLAIN_CHARACTERS)
            try:
                if text.lower() not in _BLANKS:
                    values[row] = convert(self._plain(text, convert is number))
            except BadValue as fault:
                raise self.fault(
                    row, f"{quantity.replace('_', ' ').capitalize()}: {fault}{bracket_hint(text)}"
                ) from None
        return values

    def _plain(self, text: str, may_be_grouped: bool) -> str:
        """With a decimal point, and without the marks that a spreadsheet puts between thousands."""
        if may_be_grouped and (grouped := _GROUPED.fullmatch(text)):
            text = text.replace(grouped[1], "")
        return text.replace(",", ".") if self._has_decimal_comma else text

    def degrees(self, quantity: str) -> Floats:
        is_packed = re.search("dms|mmss", self._header.units.get(quantity, ""))
        return self.signed(quantity, self.numbers(quantity, _packed if is_packed else _degrees))

    def times(self) -> Floats:
        """Seconds from 1970; blank where there is no time of day."""
        if "time" not in self and "date" not in self:
            return np.full(len(self), np.nan)
        texts = [f"{day} {time}" for day, time in zip(self.texts("date"), self.texts("time"), strict=True)]
        days = [_DAY.search(text) for text in texts]
        month_first = any(day and len(day[1]) < 3 and int(day[2]) > 12 for day in days)
        seconds = np.full(len(self), np.nan)
        for row, (text, day) in enumerate(zip(texts, days, strict=True)):
            if clock := _CLOCK.search(text, day.end() if day else 0):
                hour = int(clock[1]) % 12 + 12 * (clock[4][0] in "pP") if clock[4] else int(clock[1])
                midnight = _midnight(*day.groups(), month_first) if day else 0.0
                seconds[row] = midnight + 3600 * hour + 60 * int(clock[2]) + int(clock[3] or 0)
        return seconds


@lru_cache(maxsize=100)
def _midnight(first: str, second: str, third: str, month_first: bool) -> float:
    year, month, day = (
        (first, second, third) if len(first) > 2 else (third, *(second, first)[:: -1 if month_first else 1])
    )
    try:
        return datetime.datetime(
            int(year) + 2000 * (len(year) < 3), int(month), int(day), tzinfo=datetime.UTC
        ).timestamp()
    except ValueError:
        return math.nan


def _degrees(text: str, unit: AngleUnit = AngleUnit.DEGREE) -> float:
    """Decimal or sexagesimal, with a sign or with the letter of its hemisphere."""
    bare = text.strip("NSEWnsew ")
    sign = -1 if text[0] in "SWsw" or text[-1] in "SWw" or (text[-1] == "s" and "m" not in text) else 1
    if bare != text and unit is AngleUnit.DEGREE and (nmea := _NMEA.fullmatch(bare)):
        bare = f"{nmea[1]} {nmea[2]}"
    value = typed_angle(bare, unit) / DEGREE
    return -abs(value) if sign < 0 else value


def _packed(text: str) -> float:
    return _degrees(text, AngleUnit.DMS)
