"""Columns of numbers, lengths and angles. Each has a quick path for plain cells and a careful one for the rest."""

import re
from collections.abc import Callable, Iterable
from itertools import compress

import numpy as np

from pima.model.angles import ARCSEC, TURN
from pima.model.table import Bools, Floats
from pima.model.units import FOOT, AngleUnit, LengthUnit, find_angle_unit
from pima.read.toolkit.typed.compound_lengths import with_compound_lengths_joined
from pima.read.toolkit.typed.grid import PLAIN_CHARACTERS
from pima.read.toolkit.typed.table import DASHES, TypedTable
from pima.read.toolkit.typed.vocabulary import COORDINATES, length_unit_named
from pima.read.toolkit.typed.written_signs import bracket_hint
from pima.read.toolkit.values import AmbiguousAngle, BadValue, angle, number, typed_angle

_BLANKS = DASHES | {"", "n/a", "na", "n.a.", "nan", "null", "none", "nil"}
_NOT_PLAIN = re.compile(r"[^0-9.+\-\n]")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([ ,.'’])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")
_DECIMAL_COMMA = re.compile(r"(?:\d{4}|(?<![\d,])0|[ .]\d{3}),\d|,(?:\d\d?|\d{4,})(?![\d,.])")
_THOUSANDS_COMMA = re.compile(r"\d,\d{3}[.,]\d")
_ROUNDED_OFF = re.compile(r"[+-]?\d(?:[.,](\d*))?E\+(\d\d)")
_WITH_UNIT = re.compile(r"(.*[\d.])\s*([^\W\d_][^\d]*|['′])")
_PLAIN_DMS = re.compile(r"\d{1,3}(?:° ?|[ :-])[0-5]?\d(?:['′] ?|[ :-])[0-5]?\d(?:\.\d+)?[\"″]?", re.ASCII)
_WHOLE = re.compile(r"(?:-?\d{1,7})?", re.ASCII)
_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?/\d\d?/\d{2,4}.*|\d\d?-[A-Za-z]{3}.*|.*\d [AP]M")
_FAILED_FORMULA = re.compile(r"[=#].*", re.DOTALL)
_TWO_PARTS = re.compile(r"^[0-5]?\d[ :-][0-5]\d(?:\.\d+)?$", re.MULTILINE)
_DECIMAL_MINUTES = re.compile(r"^([-+NS]? ?\d{1,3}(?: ?[°º˚d:-] ?| +)\d\d?\.(\d+) ?(?:[\"″”s]|'')? ?[EW]?)$", re.M)
_SPACE_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[ '’]\d{3}")
_THOUSANDS_SPACE = re.compile(r"\d[\s'’](?<!\n)\d{3}[.,]\d")
# As in 5000.000mN, 18 300 W and N 5000.
_HEMISPHERE = re.compile(r"([NSEW])[ :=]*(?=[-+−\d])(.*)|(.*?\d.*?) *(?<![A-Z])([NSEW])|(.*\d *(?:M|FT)) *([NSEW])")


class Numbers:
    """Reads the columns of one table, which share a way of writing numbers."""

    def __init__(self, table: TypedTable, feet: Iterable[LengthUnit | None] = ()) -> None:
        """`feet` are the job's units that may say which foot a plain "ft" is, the likeliest first."""
        self.table = table
        self.foot = next((unit for unit in feet if unit and unit.is_foot), None)
        self.units_seen: set[LengthUnit] = set()
        self.angles_guessed = False
        text = table.number_text
        self._comma_groups = "," in text and bool(_THOUSANDS_COMMA.search(text))
        # Spreadsheets separate cells with semicolons where the comma is the decimal mark.
        by_custom = table.grid.delimiter == ";" and "." not in text
        self._decimal_comma = "," in text and (by_custom or bool(_DECIMAL_COMMA.search(text)))

    def unit_named(self, name: str) -> LengthUnit | None:
        unit = FOOT if name in ("'", "′") else length_unit_named(name)
        if unit:
            unit = (self.foot or unit) if unit is FOOT else unit
            self.units_seen.add(unit)
        return unit

    def stated_unit(self, quantity: str) -> LengthUnit | None:
        return self.unit_named(self.table.columns[quantity].unit) if quantity in self.table else None

    def plain(self, quantity: str, cells: list[str] | None = None, suffix: str = "") -> Floats:
        """Numbers as typed. `suffix` is a pattern for the column's own unit, which a cell may repeat."""
        cells = self.table.cells(quantity) if cells is None else cells
        values = self._quick(cells)
        if values is None:
            ending = re.compile(rf"(?<=\d)\s*(?:{suffix})$", re.IGNORECASE)
            values = self._each(quantity, cells, lambda cell: self._number(ending.sub("", cell)))
        return values

    def lengths(self, quantity: str, cells: list[str] | None = None) -> tuple[Floats, Bools]:
        """Values in metres where the cell or the heading states a unit, and which values are still bare."""
        cells = self.table.cells(quantity) if cells is None else cells
        stated = self.stated_unit(quantity)
        metres = np.full(len(cells), stated.metres if stated else np.nan)
        values = self._quick(cells)
        if values is None:
            cells = self._without_hemispheres(quantity, cells) if quantity in COORDINATES else cells
            cells = with_compound_lengths_joined(self.table, quantity, cells)
            split = {cell: self._split_unit(cell) for cell in set(cells)}
            may_be_large = quantity in COORDINATES or _THOUSANDS_SPACE.search(self.table.number_text)
            convert = self._number if may_be_large else self._ungrouped_number
            values = self._each(quantity, [split[cell][0] for cell in cells], convert)
            own = np.array([split[cell][1] for cell in cells], float)
            metres = np.where(np.isnan(own), metres, own)
        bare = np.isnan(metres)
        return values * np.where(bare, 1.0, metres), bare & ~np.isnan(values)

    def sign(self, quantity: str, typed: Floats) -> int:
        """-1 where the heading reverses the sign of its coordinates, as "-X" and "Northing (-)" do."""
        heading = self.table.columns[quantity]
        if not heading.negated:
            return 1
        message = "The value {} has a minus sign, and so has its heading."
        self.table.refuse((typed < 0) & (not heading.minus_first), message, "Keep only one of the two.", quantity)
        message = f"The values under {self.table.title(quantity)} were given the opposite sign, as the heading says."
        self.table.cite().warn("negated", message, "If they already carry their sign, take the minus off the heading.")
        return -1

    def whole(self, quantity: str, cells: list[str]) -> Floats:
        values = self.plain(quantity, cells)
        odd = (values < 0) | (values > 1e6) | (values % 1 > 0)
        self.table.refuse(odd, "The value {} is not a whole number such as 1 or 2.", quantity=quantity)
        return values

    def precisions(self, quantity: str, example: str, metres: float | None = None) -> Floats:
        """Standard deviations in metres, or times `metres` for those of angles. "fixed" is 0."""
        cells = ["0" if cell.lower() in ("fixed", "fix", "held") else cell for cell in self.table.cells(quantity, True)]
        if metres is None:
            values, bare = self.lengths(quantity, cells)
            self.need_unit(quantity, bare, example)
        else:
            values = self.plain(quantity, cells, suffix='["″]' if metres == ARCSEC else "") * metres
        self.table.refuse(values < 0, "The standard deviation {} is negative.", quantity=quantity)
        return values

    def need_unit(self, quantity: str, bare: Bools, example: str) -> None:
        if bare.any():
            message = f"The column {self.table.title(quantity)} does not state its unit."
            raise self.table.bad_header(message, f'Add the unit to the heading, as in "{example}".')

    def angles(self, quantity: str) -> Floats:
        heading = self.table.columns[quantity]
        cells = self.table.joined(heading)
        if "," in self.table.number_text:
            cells = [cell.replace(",", ".") for cell in cells]
        if heading.angle_unit is AngleUnit.DMS:
            cells = [cell[:-1] if cell.endswith("°") else cell for cell in cells]
        if heading.unit.endswith("mmss") and all(map(_WHOLE.fullmatch, cells)) and max(map(len, cells), default=0) > 4:
            cells = [cell and f"{int(cell) / 10_000:.4f}" for cell in cells]  # 2370106, with no point
        values = np.full(len(cells), np.nan)
        bare = _floats(cells)
        if bare is None:
            self._check_two_parts(quantity, cells)
            values, bare = self._written_angles(quantity, cells)
        if (given := ~np.isnan(bare)).any():
            values = np.where(given, self._bare_angles(quantity, bare), values)
        self._warn_if_packed(quantity, cells)
        self._warn_if_minutes_packed(quantity, cells)
        if not self.angles_guessed:
            too_large = np.abs(values) > TURN + 1e-9
            self.table.refuse(too_large, "The angle {} is over a full circle.", "Check it and its unit.", quantity)
        return self.table.as_values(quantity, values)

    def _warn_if_packed(self, quantity: str, cells: list[str]) -> None:
        """A degree sign on packed DDD.MMSS is a common habit, and it makes the angle read as decimal degrees."""
        heading, text = self.table.columns[quantity], "\n".join(cells)
        headed = heading.angle_unit is AngleUnit.DEGREE and not heading.parts
        said = self.table.reading.job.angle_unit is AngleUnit.DEGREE or heading.unit.startswith("decimal")
        if said or (not headed and "°" not in text):
            return
        decimals = re.findall(rf"^-?\d+\.(\d*[1-9])0* ?°{'?' * headed}$", text, re.MULTILINE)
        if decimals and all(digits[0] < "6" and digits[2:3] < "6" for digits in decimals):
            message = f"The angles under {self.table.title(quantity)} were read as decimal degrees, but look packed."
            remedy = (
                'If they are DDD.MMSS, end the heading with "(dms)" in place of any other unit; if not, "(decimal)".'
            )
            self.table.cite().warn("maybe-packed", message, remedy)

    def _warn_if_minutes_packed(self, quantity: str, cells: list[str]) -> None:
        """275 28.58 has decimal minutes to one booker, and 58 seconds to another. A minute sign after it settles it."""
        found = _DECIMAL_MINUTES.findall("\n".join(cells)) if not self.table.columns[quantity].parts else []
        if (odd := [cell for cell, digits in found if digits.strip("0")]) and all(own[0] < "6" for _, own in found):
            message = f'"{odd[0]}" was read with decimal minutes, but its decimals may be seconds.'
            remedy = "Type the seconds after a space, as in 275 28 58. Put ′ after decimal minutes."
            self.table.cite(np.array(cells, object) == odd[0]).warn("maybe-packed", message, remedy)

    def _check_two_parts(self, quantity: str, cells: list[str]) -> None:
        """Shown as mm:ss, 237:01:06 is saved as 01:06. On paper, too, the degrees of a repeat are often left off."""
        text = "\n".join(cells)
        short = set(_TWO_PARTS.findall(text))
        among_three = bool(short) and bool(_PLAIN_DMS.search(text))
        lost = np.array(
            [cell in short and ":" in cell and (among_three or "." in cell) for cell in cells] if short else [], bool
        )
        remedy = "Type its degrees, minutes and seconds, in a column formatted as Text."
        self.table.refuse(
            lost, "The angle {} seems to be minutes and seconds that lost their degrees.", remedy, quantity
        )
        if among_three and (doubtful := np.array([cell in short and cell.strip("0 -") != "" for cell in cells])).any():
            message = (
                f'"{cells[doubtful.argmax()]}" was read as degrees and minutes, though other angles have three parts.'
            )
            self.table.cite(doubtful).warn("two-part-angle", message, "Type its degrees, minutes and seconds.")

    def _written_angles(self, quantity: str, cells: list[str]) -> tuple[Floats, Floats]:
        """Radians of the angles that show their own unit, and the bare numbers among them."""
        values, bare = np.full(len(cells), np.nan), np.full(len(cells), np.nan)
        quick = np.fromiter(map(bool, map(_PLAIN_DMS.fullmatch, cells)), bool, len(cells))
        text = " ".join(compress(cells, quick.tolist()))
        for mark in "°'′\"″:-":
            text = text.replace(mark, " ")
        degrees, minutes, seconds = np.fromiter(map(float, text.split()), float).reshape(-1, 3).T
        values[quick] = (degrees * 3600 + minutes * 60 + seconds) * ARCSEC
        if self.table.columns[quantity].angle_unit is AngleUnit.GON:
            message = "The angle {} is in degrees, minutes and seconds, not gon."
            self.table.refuse(quick, message, "Correct the heading, or type decimal gon.", quantity)
        for row in np.flatnonzero(~quick).tolist():
            if (cell := cells[row].translate(PLAIN_CHARACTERS)).lower() not in _BLANKS:
                try:
                    values[row], bare[row] = self._written_angle(quantity, row, cell)
                except BadValue as fault:
                    raise self._bad_cell(quantity, row, cell, fault) from None
        return values, bare

    def _written_angle(self, quantity: str, row: int, cell: str) -> tuple[float, float]:
        match = _WITH_UNIT.fullmatch(cell) if len(cell) < 60 else None
        if match and (unit := find_angle_unit(match[2])):
            return typed_angle(match[1], unit), np.nan
        try:
            return typed_angle(cell, None), np.nan
        except AmbiguousAngle:
            if cell[-1].isalpha():  # a quadrant bearing round a bare number
                return typed_angle(cell, self._angle_unit(quantity, row)), np.nan
            return np.nan, float(cell)

    def _angle_unit(self, quantity: str, row: int) -> AngleUnit:
        """The unit of the bare number in `row`. Degrees stand in until the job file says."""
        reading = self.table.reading
        unit = self.table.columns[quantity].angle_unit or reading.job.angle_unit
        if unit is None:
            self.angles_guessed = True
            reading.line = int(self.table.lines[row])
            reading.ask(
                f'The angle "{self.table.cells(quantity)[row]}" could be packed DDD.MMSS, decimal degrees or gon.',
                '[units]\nangle = "dms"  # packed DDD.MMSS; or "degree", "gon"',
                "Type it as 237 01 06, or state the unit in job.toml, for example:",
            )
        return unit or AngleUnit.DEGREE

    def _bare_angles(self, quantity: str, bare: Floats) -> Floats:
        table = self.table
        needs_unit = np.nan_to_num(bare) != 0
        unit = self._angle_unit(quantity, int(needs_unit.argmax())) if needs_unit.any() else AngleUnit.DEGREE
        if unit is not AngleUnit.DMS:
            return bare * angle("1", unit)
        # Whole millionths of a second, so that 89.08 held as 89.07999… is still 89° 08′.
        degrees, rest = np.divmod(np.round(np.abs(bare) * 1e10), 1e10)
        minutes, seconds = np.divmod(rest, 1e8)
        message = "The angle {} is not packed DDD.MMSS: its minutes and seconds must be under 60."
        table.refuse((minutes >= 60) | (seconds >= 60e6), message, "Correct it, or the unit of angle.", quantity)
        packed: Floats = np.copysign(degrees * 3600 + minutes * 60 + seconds / 1e6, bare) * ARCSEC
        return packed

    def _quick(self, cells: list[str]) -> Floats | None:
        if not self._decimal_comma:
            return _floats(cells)
        if self._comma_groups or "." in "".join(cells):
            return None
        return _floats([cell.replace(",", ".") for cell in cells])

    def _each(self, quantity: str, cells: list[str], convert: Callable[[str], float]) -> Floats:
        values = dict.fromkeys(cells, np.nan)
        for cell in values:
            try:
                if cell.lower() not in _BLANKS:
                    values[cell] = convert(cell)
            except BadValue as fault:
                raise self._bad_cell(quantity, cells.index(cell), cell, fault) from None
        return np.array([values[cell] for cell in cells], float)

    def _without_hemispheres(self, quantity: str, cells: list[str]) -> list[str]:
        """South and west are negative."""
        plain = list(cells)
        axis = {"north": "NS", "east": "EW"}.get(quantity.rpartition("_")[2], "NSEW")
        for row, cell in enumerate(cells):
            if len(cell) < 60 and (match := _HEMISPHERE.fullmatch(cell)):
                letter, value = sorted(filter(None, match.groups()), key=lambda part: part not in tuple("NSEW"))
                if letter not in axis or (letter in "SW" and not value[0].isdigit()):
                    message = f'"{cell}" does not suit the column {self.table.title(quantity)}.'
                    raise self.table.bad_row(row, message, "Check its letter and sign, and which column is which.")
                plain[row] = "-" * (letter in "SW") + value
        return plain

    def _split_unit(self, cell: str) -> tuple[str, float]:
        match = _WITH_UNIT.fullmatch(cell) if len(cell) < 60 else None
        unit = self.unit_named(match[2]) if match else None
        return (match[1], unit.metres) if match and unit else (cell, np.nan)

    def _ungrouped_number(self, cell: str) -> float:
        """Where nothing shows that spaces part thousands, one may stand for the decimal point."""
        if _SPACE_EITHER_WAY.fullmatch(text := cell.translate(PLAIN_CHARACTERS).strip()):
            raise _two_meanings(text)
        return self._number(cell)

    def _number(self, cell: str) -> float:
        text = re.sub(r"^([+-]) +", r"\1", cell.translate(PLAIN_CHARACTERS).strip())
        if (rounded := _ROUNDED_OFF.fullmatch(text)) and len(rounded[1] or "") < int(rounded[2]):
            raise BadValue(f'The spreadsheet has rounded "{cell}", and its last digits are lost.')
        if _EITHER_WAY.fullmatch(text):
            # The table's other numbers must show which the mark is, and not show both.
            if self._decimal_comma == self._comma_groups if "," in text else self._decimal_comma:
                raise _two_meanings(text)
            text = text.replace(",", "." if self._decimal_comma else "")
        elif grouped := _GROUPED.fullmatch(text):
            if grouped[2] == "." and grouped[3] is None and not self._decimal_comma:
                raise BadValue(f'"{cell}" is not a number.')
            text = f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
        try:
            return number(text.replace(",", "."))
        except BadValue:
            raise BadValue(f'"{cell[:40]}" is not a number.') from None

    def _bad_cell(self, quantity: str, row: int, cell: str, fault: BadValue) -> Exception:
        column = self.table.title(quantity, row)
        if _DATE.fullmatch(cell):
            message = f"The spreadsheet has turned the value in the column {column} into a date or time ({cell[:40]})."
            return self.table.bad_row(row, message, "Format the column as Text, and type the value again.")
        if _FAILED_FORMULA.fullmatch(cell):
            message = f"The formula in the column {column} has no result ({cell[:40]})."
            return self.table.bad_row(row, message, "Open it in the spreadsheet, mend any error there, and save it.")
        in_parts = " Parts are degrees, minutes and seconds: type gon in one column." * bool(
            quantity in self.table and self.table.columns[quantity].parts
        )
        return self.table.bad_row(row, str(fault), f"Correct it in the column {column}.{bracket_hint(cell)}{in_parts}")


def _two_meanings(text: str) -> BadValue:
    decimal, whole = re.sub("[, '’]", ".", text), re.sub("[., '’]", "", text)
    return BadValue(f'"{text}" could be {decimal} or {whole}: type it as {decimal}0 or {whole}.')


def _floats(cells: list[str]) -> Floats | None:
    """The column, where every cell is blank or a plain decimal."""
    if _NOT_PLAIN.search("\n".join(cells)):
        return None
    try:
        values = np.array([float(cell) if cell else np.nan for cell in cells], float)
    except ValueError:
        return None
    return None if (np.abs(values) >= 1e12).any() else values
