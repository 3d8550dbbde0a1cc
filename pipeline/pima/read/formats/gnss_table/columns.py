"""The headings of a receiver's point table or a table of baselines, and the values beneath them."""

import datetime
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from pima.model.angles import DEGREE
from pima.model.field import COVARIANCE_COLUMNS
from pima.model.table import Floats
from pima.model.units import AngleUnit, LengthUnit, find_length_unit
from pima.read.formats.gnss_table.remarks import (
    headings_of,
    heeding_remarks,
)
from pima.read.formats.gnss_table.unread_columns import warn_of_unread_columns
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.receiver import solution_of
from pima.read.toolkit.typed.covering_words import may_change_values
from pima.read.toolkit.typed.grid import NUMERIC, PLAIN_CHARACTERS, Grid, Row, cell_at
from pima.read.toolkit.typed.written_signs import bracket_hint
from pima.read.toolkit.values import BadValue, number, typed_angle

SEARCHED_ROWS = 30
_WORDS = {
    "name": "name pointname point pointid ptname pt ptid pointno pointnumber ptno pn id no number",
    "code": "code pointcode featurecode description desc",
    "latitude": "latitude lat wgs84latitude latitudewgs84 wgs84lat wgs84b b globallatitude latitudeglobal",
    "longitude": "longitude lon long lng wgs84longitude longitudewgs84 wgs84lon wgs84long wgs84l l globallongitude",
    "ellipsoidal_height": "ellipsoidalheight ellipsoidheight ellheight ellipsoidalh ellht wgs84h wgs84height "
    "wgs84ellipsoidheight wgs84ellipsoidalheight altitude",
    "north": "northing north n localn gridn northn gridnorthing localnorthing northx northingx",
    "east": "easting east e locale gride easte grideasting localeasting easty eastingy",
    "x": "x",
    "y": "y",
    "height": "elevation elev z height h localh localz level rl orthometricheight orthoheight orthoht",
    "solution": "solution solutionstatus solutiontype solutionstate fixtype fixstatus soltype rtkstatus",
    "status": "status state quality fix",
    "hrms": "hrms lateralrms horizontalrms hzrms hsdv horizontalprecision hprecision hzprec rms",
    "vrms": "vrms elevationrms verticalrms heightrms zrms rmsz urms vsdv verticalprecision vprecision",
    "nrms": "nrms northingrms rmsn northrms xrms rmsx",
    "erms": "erms eastingrms rmse eastrms yrms rmsy",
    "pdop": "pdop",
    "antenna_height": "antennaheight antheight anth antennah antht poleheight rodheight measuredantennaheight",
    "antenna_unit": "antennaheightunits",
    "time": "averagingstart collectionstart starttime startlocaltime localtime datetime timestamp time utctime "
    "observationtime",
    "date": "date localdate utcdate",
    "base": "base basename baseid",
    "base_latitude": "baselatitude baselat baseb",
    "base_longitude": "baselongitude baselon basel",
    "base_north": "basenorthing basen",
    "base_east": "baseeasting basee",
    "origin": "origin",
    "equipment": "devicetype receiver",
    "station": "from station frompoint fromstation",
    "target": "to target topoint tostation rover",
    **{f"d{a}": f"d{a} delta{a} δ{a} ecefd{a}" for a in "xyz"},
    **{f"sd_{a}": f"sd{a} s{a} sdd{a} d{a}sd sigma{a} sigmad{a} σ{a} stderr{a}" for a in "xyz"},
    **{p: f"{p} c{p} q{p} cov{p}" + f" v{p[0]} var{p[0]}" * (p[0] == p[1]) for p in COVARIANCE_COLUMNS},
    **{f"corr_{pair}": f"corr{pair} r{pair} p{pair} correl{pair}" for pair in ("xy", "xz", "yz")},
}
# Each word with its quantity and its rank. Of two columns for one quantity, the plainer word wins.
_QUANTITIES = {word: (key, rank) for key, words in _WORDS.items() for rank, word in enumerate(words.split())}
_QUALITY = {"solution", "hrms", "vrms", "nrms", "erms", "pdop"}
_BRACKET = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_PLACING = {"latitude", "longitude", "north", "east", "x", "y", "height", "ellipsoidal_height", "antenna_height"}
_USUAL_IN_BRACKETS = re.compile(
    r"[xyznehblmd]|dd|deg\w*|decimal|dms|m*s*|wgs|utm|grid|local|global|a?msl|ortho\w*|ground|mark|vertical"
    r"|apc|arp|phase|cent(?:re|er)|ant(?:enna)?"
)
_SUFFIX = re.compile(r"[_ ](mm|cm|m|ft)$", re.IGNORECASE)
_SMALL_UNITS = {"mm": 0.001, "cm": 0.01}
_BLANKS = frozenset(("", "-", "n/a", "na", "nan", "null", "none"))
_NEGATIVE = re.compile(r"[-−–] ?(?:ve|m|ft)?|°? ?[sw]|(?:deg\w* )?(?:south|west)")
_NMEA = re.compile(r"(\d{2,3})([0-5]\d\.\d+)")  # DDMM.mmmm, which comes with its letter
_HEMISPHERE_WORDS = ("NORTH", "SOUTH", "EAST", "WEST")
_HEMISPHERES = {"latitude": {"N", "S"}, "longitude": {"E", "W"}}
_GROUPED = re.compile(r"-?\d{1,3}([ ,.])\d{3}(?:\1\d{3})*(?!\1)[.,]\d+")
_DAY = re.compile(r"(\d{1,4})[-/.](\d\d?)[-/.](\d{1,4})")
_CLOCK = re.compile(r"(?<![\d+:-])(\d\d?):(\d\d)(?::(\d\d))?(?:\.\d*)? ?([ap]m)?", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    row: int  # -1 where the job file names the columns of a table that has no headings
    columns: Mapping[str, int]
    units: Mapping[str, str]

    @property
    def is_baselines(self) -> bool:
        return {"station", "target", "dx", "dy", "dz"} <= self.columns.keys()

    @property
    def has_places(self) -> bool:
        pairs = ({"latitude", "longitude"}, {"north", "east"}, {"x", "y"})
        return any(pair <= self.columns.keys() for pair in pairs)


def _heading(text: str) -> tuple[str, int, str]:
    """Its quantity, the rank of its word, and its unit."""
    text = text.replace("∆", "δ")
    unit = _BRACKET.search(text) or _SUFFIX.search(text)
    letters = "".join(filter(str.isalnum, (text.replace(unit[0], "") if unit else text).lower()))
    return *_QUANTITIES.get(letters, ("", 0)), unit[1].strip().lower() if unit else ""


def find_header(rows: list[Row], meanings: Mapping[str, str], is_stated: bool) -> Header | None:
    """Unless the job file says so, only a solution or a receiver's precision tells positions from a control list."""
    named = {" ".join(key.casefold().split()): meaning for key, meaning in meanings.items()}
    for at, row in enumerate(rows[:SEARCHED_ROWS]):
        cells = [cell.strip()[:80] for cell in row[:200]]
        is_values = sum(bool(NUMERIC.match(cell)) for cell in cells) > 1
        found: dict[str, tuple[int, int, str]] = {}
        for column, cell in enumerate(cells):
            keys = (" ".join(cell.casefold().split()), f"column {column + 1}", f"column {chr(97 + column)}")
            meaning = next((named[key] for key in keys if key in named), None)
            key, rank, unit = _heading(("" if is_values else cell) if meaning is None else meaning)
            entry = (-1 if meaning else rank, column, unit or _heading(cell)[2])
            found[key] = min(found.get(key, entry), entry)
        found.pop("", None)
        if "status" in found and "solution" not in found:
            below = [own[found["status"][1]] for own in rows[at + 1 : at + 9] if len(own) > found["status"][1]]
            # A control list may call a point "fixed" as well, so that word alone proves nothing.
            kinds = {solution_of(cell) for cell in below if not cell.strip().isdigit()}
            if kinds - {""} and (
                is_stated
                or "float" in kinds
                or found.keys() & {*_QUALITY, "antenna_height"}
                or not found.keys() & {"north", "x"}
            ):
                found["solution"] = found["status"]
        if "station" not in found and {"base", "target", "dz"} <= found.keys():
            found["station"] = found["base"]
        if "name" not in found and "station" in found and "target" not in found:
            found["name"] = found["station"]
        header = Header(at - is_values, *({key: own[k] for key, own in found.items()} for k in (1, 2)))  # type: ignore[arg-type]
        if header.is_baselines or (header.has_places and "name" in found and (is_stated or found.keys() & _QUALITY)):
            return header
        if is_values and at and not named and sum(map(bool, cells)) > 3:
            break
    return None


def _warn_of_commented_points(reading: Reading, grid: Grid, start: int) -> None:
    for reading.line, row in zip(grid.lines[start:], grid.rows[start:], strict=True):
        if row and row[0].startswith("#") and sum(bool(NUMERIC.match(cell)) for cell in row[1:]) > 1:
            reading.warn("comment-row", "A row that starts with # is a comment.", "Rename a point so named.")


def _with_units_beneath(header: Header, row: Row) -> Header:
    units = {key: own or cell_at(row, header.columns[key]).strip("()[] ").lower() for key, own in header.units.items()}
    return replace(header, units=units)


def _quote_brackets(reading: Reading, header: Header, heads: Row) -> None:
    """Whatever a heading adds to the name of a coordinate, unless it is a unit, a sign or the like."""
    for quantity in sorted(_PLACING & header.columns.keys()):
        added = header.units[quantity]
        is_unit = find_length_unit(added.lstrip("-−– ")) or _NEGATIVE.fullmatch(added) or added in _SMALL_UNITS
        if not is_unit and not all(map(_USUAL_IN_BRACKETS.fullmatch, re.findall(r"[^\W\d]+", added))):
            text = cell_at(heads, header.columns[quantity])
            reading.quote(text if added in text.lower() else f"{text} ({added})")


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
            self._header = header = _with_units_beneath(header, beneath)
            taken = {header.columns[quantity] for quantity in _PLACING & header.columns.keys()}
            for cell in (cell for column, cell in enumerate(beneath) if column not in taken and " " in cell.strip()):
                if may_change_values(cell, is_in_feet=False):
                    reading.quote(cell)
        headings = headings_of(heads or (), dict(header.columns))
        self._rows, self.lines = heeding_remarks(reading, grid, headings, kept)
        reading.line = grid.lines[max(header.row, 0)]
        if not header.is_baselines:
            _quote_brackets(reading, header, heads or ())
            warn_of_unread_columns(reading, headings, self._rows, self.lines, lambda text: bool(_heading(text)[0]))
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
        negative = np.full(len(self), bool(_NEGATIVE.fullmatch(self.bracket(quantity))))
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
        return self.numbers(quantity) * _SMALL_UNITS.get(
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
