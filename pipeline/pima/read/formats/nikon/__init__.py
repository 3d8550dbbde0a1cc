"""Nikon RAW records: one to a line, with a two-letter kind and then values between commas."""

import re
from dataclasses import replace

from pima.model.angles import wrap
from pima.model.field import FieldFile, Origin
from pima.model.units import find_length_unit
from pima.read.formats.nikon.circles import Backsight, enter_circle
from pima.read.formats.nikon.header import Header
from pima.read.toolkit import polar
from pima.read.toolkit.polar import Row, Units, padded
from pima.read.toolkit.reading import Format, Reading
from pima.read.toolkit.source import Source
from pima.read.toolkit.values import BadValue, number

NAME = "Nikon RAW"

_VALUE = r"[ \t]*(?:[+-]?\d+\.\d*)?[ \t]*"
_ANGLE = r"[ \t]*[+-]?\d+\.\d+[ \t]*"
_TITLE = re.compile(r"^\W{0,3}CO, *(?:(?:[\w-]+ ){1,3}RAW data|(?:Dist|Angle) Units *:)", re.IGNORECASE | re.MULTILINE)
_RECORD = re.compile(
    rf"^(?:ST,(?:[^,\n]*,){{4}}{_VALUE},{_ANGLE},{_ANGLE}$|(?:SS|F1|F2),[^,\n]*,{_VALUE},{_VALUE},{_ANGLE},{_ANGLE}"
    r", *\d\d?:\d\d:\d\d)",
    re.MULTILINE,
)
_TIME = re.compile(r"\d\d?:\d\d(:\d\d)?")
_ORIGINS = {"UP": Origin.KEYED, "MP": Origin.KEYED, "MC": Origin.KEYED, "CC": Origin.COMPUTED, "RE": Origin.COMPUTED}
_FACES = {"SS": 0, "CP": 0, "SO": 0, "F1": 1, "F2": 2}
_NOTED = {
    r"o/s|input hd": "Some points were fixed by an offset or a taped distance. The values the instrument worked "
    "out for them are used as if measured.",
    r"ht changed|old *=": "Records were edited on the instrument. They are used as they now stand.",
}


def recognises(source: Source) -> bool:
    head = source.head[:4000]
    title = _TITLE.search(head)
    if title and head.count("\n", 0, title.start()) < 12:
        return head.lstrip()[0] not in "<{[#"
    # With its header lost, a file is known by its records.
    return 2 * len(_RECORD.findall(head)) > max(head.count("\n"), 2)


class _Reader:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._units = Units(reading)
        self._header = Header(reading, self._units)
        self._unfinished = polar.unfinished_line(reading)
        self._backsight = Backsight()
        self._rows: list[Row] = []  # since the circle was last set
        self._unstated: list[Row] = []  # rows read before the file gave the zero of the vertical circle
        self._is_quick = False
        self._instrument_height: float | None = None
        self._target_height: float | None = None

    def read(self) -> FieldFile:
        reading = self._reading
        reading.each_line(self._read_line)
        self._close_circle()
        return polar.finish_shots(reading, NAME)

    def _read_line(self, line: str) -> None:
        kind, _, rest = line.strip(" \t\x00\x02\x03\x04\x1a").partition(",")
        kind = kind.strip().upper()
        fields = [field.strip() for field in rest.split(",")]
        if kind == "CO":
            self._read_comment(rest.strip())
        elif kind == "ST":
            self._read_station(fields)
        elif kind in _FACES:
            self._read_shot(kind, fields)
        elif kind in _ORIGINS:
            self._read_point(kind, fields)
        elif kind.startswith("*") and kind != "*ST":
            self._reading.unused("deleted records")
        elif kind == "*ST":
            # Whatever follows was still taken from this station, and must not fall to the one before.
            self._reading.warn("deleted-station", "This station record is marked as deleted, but it is used.")
            self._read_station(fields)
        elif kind or rest:
            polar.list_unknown(self._reading, kind, line)

    def _close_circle(self) -> None:
        reading, line = self._reading, self._reading.line
        polar.settle_vertical_angles(reading, self._unstated)
        enter_circle(reading, self._backsight, self._rows)
        self._rows, self._unstated, reading.line = [], [], line

    def _read_comment(self, comment: str) -> None:
        reading, text = self._reading, comment.lower()
        if "quick station" in text:
            self._is_quick = True
        elif re.match(r"ti\s", text):
            self._read_m3_entry(text)
        elif re.match(r"bs check.*reset", text):
            self._close_circle()
            self._backsight = replace(self._backsight, line=reading.line)
        elif not self._header.read(comment):
            for pattern, message in _NOTED.items():
                if re.match(pattern, text):
                    reading.note("worked-values", message)
            if re.search(r"\b(sd|hd) +\d+\.\d+ *(m|ft)\b", text):
                reading.warn("unknown-record", "A comment holds a measured distance, which is not used.")
            reading.unused("comments")

    def _read_m3_entry(self, text: str) -> None:
        """The Trimble M3 may write no station record, only the heights keyed in and the circle's settings."""
        reading = self._reading
        heights = {
            key: number(value) * unit.metres
            for key, value, word in re.findall(r"\b(ih|th) +(\S+) +(\w+)", text)
            if (unit := find_length_unit(word))
        }
        self._target_height = heights.get("th", self._target_height)
        height = heights.get("ih", self._instrument_height)
        is_reset = bool(re.match(r"ti\s+(hold|hz *= *0)", text))
        if is_reset and reading.station and self._rows:
            message = "The circle was set afresh with no station record, so what follows needs its own backsight."
            reading.warn("circle-reset", message, "Check that the instrument had not moved.")
        if is_reset or (height != self._instrument_height and not reading.station):
            self._close_circle()
            self._backsight = Backsight()
        elif not heights:
            reading.unused("comments")
        self._instrument_height = height

    def _read_station(self, fields: list[str]) -> None:
        reading, units = self._reading, self._units
        if len(fields) < 7 or any(fields[7:]):
            raise BadValue("A station record should hold 7 values after ST, with commas only between them.")
        name, _, backsight, _, height, stated_azimuth, stated_circle = fields[:7]
        self._close_circle()
        reading.occupy(name)
        self._instrument_height = units.length(height)
        azimuth, circle = units.direction(stated_azimuth), units.direction(stated_circle)
        expected = {"azimuth": azimuth, "from backsight": 0.0}.get(self._header.horizontal)
        if expected is not None and (circle is None or not polar.same_circle(circle, expected)):
            if circle is not None:
                message = "The station record's circle reading does not suit the header's HA Raw data."
                reading.warn("circle-assumed", message, "The header is followed. Check one bearing.")
            circle = expected
        # A quick station's azimuth of zero is only where the circle was set.
        if azimuth is not None:
            azimuth = None if self._is_quick and not azimuth else wrap(azimuth + self._header.azimuth_zero)
        self._backsight, self._is_quick = Backsight(backsight, reading.line, circle, azimuth), False

    def _read_shot(self, kind: str, fields: list[str]) -> None:
        units, header = self._units, self._header
        if kind in ("CP", "SO"):
            del fields[1:2]
        name, height, distance, circle, vertical = padded(fields, 5)
        rest = fields[5:]
        has_time = bool(rest and _TIME.fullmatch(rest[0]))
        if len(fields) < 5 or (not rest and self._reading.line == self._unfinished and polar.decimals(vertical) < 4):
            raise BadValue(f"The {kind} record ends before its vertical angle is complete.")
        if not has_time and (any(map(_TIME.fullmatch, rest)) or sum(map(bool, rest)) > 2):
            raise BadValue(f"The {kind} record has too many values before its time.")
        if not (circle or vertical or distance):
            self._reading.unused("shots with no measurement")
            return
        if height:
            self._target_height = units.length(height)
        face = _FACES[kind]
        row = {
            "line": self._reading.line,
            "target": name or (self._backsight.name if face else ""),
            "face": face,
            "code": " ".join(filter(None, rest[has_time:])),
            "direction": units.direction(circle),
            "zenith": header.zenith(vertical, face),
            "slope_distance": units.distance(distance),
            "instrument_height": self._instrument_height,
            "target_height": self._target_height,
            "instrument": header.instrument,
            "prism_applied": header.prism,
            "scale_factor": header.scale,
        }
        self._rows.append(row)
        if not header.vertical:
            self._unstated.append(row)

    def _read_point(self, kind: str, fields: list[str]) -> None:
        reading = self._reading
        if len(fields) < 5 or (len(fields) == 5 and reading.line == self._unfinished and polar.decimals(fields[4]) < 3):
            raise BadValue(f"The {kind} record ends before its coordinates are complete.")
        if len(fields) > 7 and "." not in "".join(fields[2:5]):
            raise BadValue(f"The {kind} record has too many values. Decimals need a point, not a comma.")
        name, _, first, second, height, code = padded(fields, 6)
        if not name:
            reading.unused("coordinates of no named point")
            return
        ordered = (first, second) if self._header.north_first() else (second, first)
        north, east, level = map(self._units.coordinate, (*ordered, height))
        origin = _ORIGINS[kind]
        last = self._rows[-1] if self._rows else {}
        if last.get("target") == name and last["line"] == reading.line - 1 and kind in ("CC", "MC"):
            origin = Origin.COMPUTED
            last.update(own_north=north, own_east=east, own_height=level)
        elif kind == "MC":
            reading.note("keyed-assumed", "MC records are taken as coordinates keyed in by hand.")
        reading.point(name, origin, north=north, east=east, height=level, description=code)


FORMAT = Format(NAME, recognises, lambda reading: _Reader(reading).read())
