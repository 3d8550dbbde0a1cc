"""Topcon GTS-6 raw data. It has no lines, so each station or point is cited by its number in the file."""

import math
import re

from pima.model.field import FieldFile, Origin
from pima.model.findings import refusal
from pima.model.units import FOOT, METRE, AngleUnit
from pima.read.formats.gts6 import stream
from pima.read.toolkit import polar
from pima.read.toolkit.polar import Row, Units
from pima.read.toolkit.reading import Format, Reading
from pima.read.toolkit.source import Source
from pima.read.toolkit.values import BadValue

NAME = "Topcon GTS-6"

_SIGN = re.compile(r"_'[^\n]{0,20}?_\([^\n]{0,20}?_\)|_\+[^_]{0,20}(?:_[^_]{1,20})?_ ?(?:[?RUWx][+-]\d{8}|<\d{7})")
_ANGLES = r"(?P<vertical>[+-]?\d{7,8})(?P<circle>[+-]\d{7,8})"
_DISTANCE = rf"(?P<length>[+-]\d{{8,9}})(?P<unit>[mf]){_ANGLES}(?P<angle_unit>[dgm])"
# The tracking mode, signal level, ppm and prism constant; asterisks stand for what was not recorded.
_TAIL = r"(?:[a-z*][\d*]{2}(?P<ppm>[+*-][\d*]{2,4})(?P<prism>[+*-][\d*]{2}(?=\d{3}$|$))?[\d*+-]*)?"
_MEASUREMENTS = {
    "?": re.compile(rf"\?{_DISTANCE}(?P<worked>[+-]\d{{8,9}}){_TAIL}", re.ASCII),
    "R": re.compile(rf"R{_DISTANCE}(?P<worked>[+-]\d{{8,9}}){_TAIL}", re.ASCII),
    "W": re.compile(rf"W{_DISTANCE}(?P<place>(?:[+-]\d{{9,10}}){{3}}){_TAIL}", re.ASCII),
    "<": re.compile(rf"<{_ANGLES}(?:[+*-][\d*]{{4,5}})?(?P<angle_unit>[dgm])\d{{0,3}}", re.ASCII),
}
_COORDINATE = re.compile(r"[xyz][+-]\d{8,11}", re.ASCII)
_ANGLE_UNITS = {"d": AngleUnit.DMS, "g": AngleUnit.GON, "m": AngleUnit.MIL}


def recognises(source: Source) -> bool:
    text = stream.unframed(source.head[:4000])
    start = stream.RECORD_START.search(text)
    # Only a terminal's chatter, or the end of a record that was cut, may come before the data.
    return bool(start and start.start() < 200 and _SIGN.match(text, start.start()))


def _pointed(digits: str, whole: int) -> str:
    """A signed run of digits with its decimal point put in, after `whole` of them."""
    sign, digits = ("-" if digits[0] == "-" else ""), digits.lstrip("+-")
    return f"{sign}{digits[:whole]}.{digits[whole:]}"


class _Reader:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._units = Units(reading)
        self._records = stream.records(reading.source)
        self._unit = ""
        self._worked: list[tuple[Row, float]] = []
        self._height_decimals = 0
        measured = [field for record in self._records for field in record if field[:1] in _MEASUREMENTS]
        self._is_checked = 2 * sum(map(_passes_check, measured)) > len(measured)
        self._has_sightings = bool(measured)
        # Heights come before the first distance, which is the only place where the unit is given.
        units = (match["unit"] for field in measured if (match := re.match(f".{_DISTANCE}", field)))
        self._state_length(next(units, ""))

    def read(self) -> FieldFile:
        reading = self._reading
        message = (
            "A GTS-6 file has no lines. Its stations and points are numbered from 1 in the order recorded, "
            "and that number is the line in messages and in job.toml."
        )
        reading.note("record-numbers", message)
        try:
            for reading.line, record in enumerate(self._records, 1):
                self._read_record(record)
        except BadValue as fault:
            is_last = reading.line == len(self._records)
            what = "The file is cut short at" if is_last else "There is a fault in"
            message = f"{what} record {reading.line} ({record[0][1:21] or 'no name'}). {fault}"
            remedy = "Download the job from the instrument again."
            raise refusal("cut-short" if is_last else "bad-record", message, reading.place, remedy) from None
        polar.settle_vertical_angles(reading, reading.sightings)
        self._compare_worked_lengths()
        return polar.finish_shots(reading, NAME)

    def _state_length(self, letter: str) -> None:
        if letter and letter != self._unit:
            self._unit = letter
            self._units.state_length(METRE if letter == "m" else FOOT)

    def _read_record(self, record: stream.Record) -> None:
        reading = self._reading
        mark, name = record[0][:1], record[0][1:].strip()
        if re.search(r"\d{7}[+-]\d{7}", name):
            raise BadValue("The name has run into the measurement.")
        marked: dict[str, str] = {}
        measurements = []
        for field in filter(None, record[1:]):
            if field[0] in _MEASUREMENTS:
                measurements.append(self._measured(field))
            elif field[0] in "()*,xyz":
                if field[0] in marked or (field[0] in "()" and mark != "'"):
                    raise BadValue("It has run into the next record, whose name is lost.")
                marked[field[0]] = field[1:].strip()
            else:
                message = f'Measurements in mode "{field[0]}" hold no angles or distances that Pima can use.'
                reading.warn("unknown-record", message, "Record slope distances and angles, not coordinates.")
                reading.unused("measurements in other modes")
        if mark == "'":
            if measurements:
                raise BadValue("A measurement has no point name.")
            reading.occupy(name)
            reading.in_force["instrument_height"] = self._height(marked.get(")", ""))
        if marked.get(","):
            reading.in_force["target_height"] = self._height(marked[","])
        self._read_coordinates(name, marked)
        for values in measurements:
            self._sight(name, marked, values)
        if mark == "+" and not measurements and "x" not in marked:
            reading.unused("points with no measurement")
        if reading.line == len(self._records) and mark == "+" and not (marked.get(",") or "z" in marked):
            self._doubt_ending(bool(measurements))

    def _height(self, text: str) -> float | None:
        is_last = self._reading.line == len(self._records)
        if is_last and text and polar.decimals(text) < self._height_decimals:
            raise BadValue(f'The height "{text}" has lost its last digits.')
        self._height_decimals = min(polar.decimals(text), 3)
        return self._units.length(text)

    def _doubt_ending(self, was_measured: bool) -> None:
        if was_measured:
            self._reading.sightings[-1]["target_height"] = None
        message = "The file is cut short: its last point has no target height."
        self._reading.warn("cut-short", message, "Download the job from the instrument again.")

    def _measured(self, field: str) -> Row:
        match = _MEASUREMENTS[field[0]].fullmatch(field)
        if not match:
            raise BadValue(f'"{field[:60]}" is not a whole measurement.')
        if self._is_checked and not _passes_check(field):
            raise BadValue("The measurement does not agree with its check value, so a digit has changed.")
        parts, units = match.groupdict(""), self._units
        units.state_angle(_ANGLE_UNITS[parts["angle_unit"]])
        whole = 4 if parts["angle_unit"] == "m" else 3
        values: Row = {
            "direction": units.direction(_pointed(parts["circle"], whole)),
            "zenith": units.direction(_pointed(parts["vertical"], whole)),
        }
        if field[0] == "<":
            return values
        self._state_length(parts["unit"])
        length = values["distance" if field[0] == "R" else "slope_distance"] = units.distance(
            _pointed(parts["length"], 5)
        )
        if length and parts.get("worked"):
            values["worked"] = units.length(_pointed(parts["worked"], 5))
        if length and parts.get("place"):
            place = [units.length(_pointed(digits, 6)) for digits in re.findall(r"[+-]\d+", parts["place"])]
            values |= dict(zip(("own_north", "own_east", "own_height"), place, strict=True))
        if re.fullmatch(r"[+-]\d\d", parts["ppm"]) and re.fullmatch(r"[+-]\d\d", parts["prism"]):
            values |= {"ppm_applied": float(parts["ppm"]), "prism_applied": float(parts["prism"]) / 1000}
        return values

    def _sight(self, name: str, marked: dict[str, str], values: Row) -> None:
        worked = values.pop("worked", None)
        row = self._reading.sight(name, code=marked.get("*", ""), **values)
        if worked is not None:
            self._worked.append((row, worked))

    def _read_coordinates(self, name: str, marked: dict[str, str]) -> None:
        reading = self._reading
        given = [axis + marked[axis] for axis in "xyz" if axis in marked]
        if not given:
            return
        if not all(map(_COORDINATE.fullmatch, given)) or not {"x", "y"} <= marked.keys():
            raise BadValue("The coordinates are not whole.")
        north, east, height = (
            self._units.coordinate(f"{marked[axis][:-3]}.{marked[axis][-3:]}") if axis in marked else None
            for axis in "xyz"
        )
        # The instrument's coordinate list mixes what was keyed in with what it computed.
        is_keyed = self._has_sightings and not reading.sightings
        if is_keyed:
            message = "Coordinates that come before the first sighting are taken as keyed in, with x as north."
        else:
            message = "The file does not say which coordinates were keyed in, so these are not held (x is north)."
        reading.note("keyed-assumed", message, "A control list would settle which points are held.")
        origin = Origin.KEYED if is_keyed else Origin.COMPUTED
        reading.point(name, origin, north=north, east=east, height=height)

    def _compare_worked_lengths(self) -> None:
        """Beside each distance the instrument gives the horizontal distance or the rise that it worked from it."""
        for row, worked in self._worked:
            length, zenith = row.get("slope_distance") or row["distance"], row["zenith"]
            sine = max(abs(math.sin(zenith)), 1e-9)
            expected = length * (math.cos(zenith) / sine if "distance" in row else sine)
            # Wide enough for a grid factor and for curvature, which the instrument may have applied.
            if abs(expected - worked) > 0.005 + 0.002 * abs(length):
                self._reading.line = row["line"]
                message = f"The distance and vertical angle to {row['target']} do not give the instrument's own result."
                self._reading.warn("own-distance", message, "Check them against the field notes.")


def _passes_check(field: str) -> bool:
    return field[-3:] == f"{stream.check_value(field[:-3]):03d}"


FORMAT = Format(NAME, recognises, lambda reading: _Reader(reading).read())
