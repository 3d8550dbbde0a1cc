"""Topcon GTS-7 raw data: a keyword and its values on each line, and a sighting spread over two lines or more."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import takewhile

from pima.model.angles import wrap
from pima.model.field import FieldFile, Origin
from pima.model.switches import is_credible_scale
from pima.model.units import AngleUnit, find_angle_unit, find_length_unit
from pima.read.formats.gts7.coordinates import Azimuth, drop_stale_coordinates, report_control, settle_order
from pima.read.toolkit import polar
from pima.read.toolkit.comments import heed_comment
from pima.read.toolkit.polar import Row, Units, face_left, padded, same_circle
from pima.read.toolkit.reading import Format, Reading
from pima.read.toolkit.source import Source
from pima.read.toolkit.values import BadValue, number

NAME = "Topcon GTS-7"

_NUMBER = r"[+-]?\d+\.?\d*[ \t]*"
_SIGNS = re.compile(
    rf"^[ \t]*(?:(JOB|INST)[ \t]{{3,}}\S|(UNITS)[ \t]+[MF][a-z]*[ \t]*,[ \t]*[DG]|(GTS-\d00|TopSURV|TTools) v\d"
    rf"|(STN|BKB|BS|FS|SS)[ \t]+[^,\n]{{0,40}},[ \t]*{_NUMBER}(?:,|$)|(SD|HD|HV|XYZ)[ \t]+{_NUMBER},[ \t]*{_NUMBER})",
    re.IGNORECASE | re.MULTILINE,
)
_HEADINGS = {"JOB", "DATE", "NAME", "ATMOS", "TEMP", "GTS-600", "GTS-700", "GTS-800", "TOPSURV", "TTOOLS"}
_REMARKS = {"NOTE": "notes", "MLM": "computed joins"}
_ANGLE_UNITS = {"D": AngleUnit.DMS, "DEGREE": AngleUnit.DMS, "DEGREES": AngleUnit.DMS, "G": AngleUnit.GON}


def recognises(source: Source) -> bool:
    head = source.head[:8000]
    signs = [match[match.lastindex or 0].upper() for match in _SIGNS.finditer(head)]
    lines = sum(bool(line.strip()) for line in head.split("\n"))
    return len(set(signs)) > 1 and ("UNITS" in signs or 4 * len(signs) >= lines) and head.lstrip()[0] not in "<{[#"


@dataclass
class _Target:
    """A BS, FS, SS or RES_OBS record, which the measurement records complete."""

    kind: str
    name: str
    code: str
    line: int
    row: Row | None = None


class _Reader:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._units = Units(reading)
        self._unfinished = polar.unfinished_line(reading)
        self._kind = ""
        self._target: _Target | None = None
        self._owner: tuple[str, str] | None = None  # the kind and name of the record that an XYZ belongs to
        self._backsight: Row | None = None  # the circle setting, until a sighting shows that it was used
        self._azimuth: Azimuth | None = None
        self._azimuths: list[Azimuth] = []
        self._resection: list[Row] = []
        self._station_is_used = False
        self._fixed: set[str] = set()  # points that the instrument has coordinates for, or could compute
        self._decimals: dict[str, int] = {}
        self._scales: dict[float, int] = {}  # each with its line
        self._handlers: dict[str, Callable[[list[str]], None]] = {
            "UNITS": self._read_units,
            "INST": lambda fields: reading.in_force.update(instrument=fields[0]),
            "SCALE": self._read_scale,
            "STN": self._read_station,
            "BKB": self._read_backsight,
            "XYZ": self._read_coordinates,
            "CTL": self._read_codes,
            "OFFSET": self._read_offset,
            **dict.fromkeys(("BS", "FS", "SS", "RES_OBS"), self._read_target),
            **dict.fromkeys(("SD", "HD", "HV"), self._read_measurement),
        }

    def read(self) -> FieldFile:
        reading = self._reading
        reading.each_line(self._read_line)
        self._close_target()
        self._close_resection()
        polar.settle_vertical_angles(reading, reading.sightings)
        drop_stale_coordinates(reading)
        report_control(reading)
        settle_order(reading, self._azimuths)
        self._report_scale()
        return polar.finish_shots(reading, NAME)

    def _read_line(self, line: str) -> None:
        keyword, rest = padded(line.split(None, 1), 2)
        self._kind = keyword.upper()
        fields = [field.strip() for field in rest.split(",")]
        if self._kind in ("SD", "HD", "HV", "XYZ", "OFFSET"):
            self._check_numbers(fields)
        if self._kind in self._handlers:
            self._handlers[self._kind](fields)
        elif self._kind in _REMARKS:
            self._reading.unused(_REMARKS[self._kind])
            heed_comment(self._reading, rest)
        elif self._kind not in _HEADINGS:
            polar.list_unknown(self._reading, keyword, line)

    def _check_numbers(self, fields: list[str]) -> None:
        count = 2 if self._kind == "HV" else 3
        if len(fields) < count - (self._kind == "XYZ") or any(fields[count:]):
            raise BadValue(f"The {self._kind} record should hold {count} values, with commas only between them.")
        places = polar.decimals(fields[-1])
        is_short = len(fields) < count or (len(fields) == count and places < self._decimals.get(self._kind, 3))
        if is_short and self._reading.line == self._unfinished:
            raise BadValue(f"The {self._kind} record has lost its last digits.")
        self._decimals[self._kind] = min(places, self._decimals.get(self._kind, places))

    def _read_units(self, fields: list[str]) -> None:
        length, angle = (field.upper() for field in padded(fields, 2))
        length_unit = find_length_unit("foot" if length == "F" else length)
        angle_unit = _ANGLE_UNITS.get(angle) or find_angle_unit(angle)
        if not length_unit or not angle_unit:
            raise BadValue(f'The units "{",".join(fields)[:20]}" should be M or F, and then D or G.')
        self._units.state_length(length_unit)
        self._units.state_angle(angle_unit)

    def _read_scale(self, fields: list[str]) -> None:
        factor = self._reading.in_force["scale_factor"] = number(fields[0] or "1")
        self._scales.setdefault(factor, self._reading.line)

    def _read_station(self, fields: list[str]) -> None:
        reading = self._reading
        name, height = padded(fields, 2)
        self._close_target()
        reading.occupy(name)
        reading.in_force.update(instrument_height=self._units.length(height), orientation=None)
        self._station_is_used = False
        self._close_resection()
        self._owner, self._backsight, self._azimuth = ("STN", name), None, None

    def _close_resection(self) -> None:
        """Resection sightings come before the record of the station that they fix, or at once after it."""
        reading = self._reading
        if self._resection and not self._station_is_used:
            for row in self._resection:
                row.update(station=reading.station, instrument_height=reading.in_force.get("instrument_height"))
            self._fixed.add(reading.station)
        if self._resection:
            self._resection = []
            reading.new_circle()

    def _read_backsight(self, fields: list[str]) -> None:
        reading = self._reading
        name, azimuth, circle = padded(fields, 3)
        self._close_target()
        self._close_resection()
        reading.new_circle()
        bearing, direction = self._units.direction(azimuth), self._units.direction(circle)
        self._owner, self._azimuth, self._backsight = ("BKB", name), None, None
        reading.in_force["orientation"] = None
        # Some software leaves the bearing at zero, and gives only the circle, which it has set to the bearing.
        stated = bearing or direction if bearing is not None else None
        if stated is not None:
            self._azimuths.append(Azimuth(reading.station, name, stated))
        if bearing is not None and stated == bearing:
            self._azimuth = self._azimuths[-1]
            reading.in_force["orientation"] = None if direction is None else wrap(bearing - direction)
        if name and direction is not None:
            self._backsight = {"target": name, "line": reading.line, "direction": direction, "implied": True}

    def _read_target(self, fields: list[str]) -> None:
        reading = self._reading
        name, height, code = padded(fields, 3)
        self._close_target()
        if self._kind != "RES_OBS":
            self._close_resection()
        elif not self._resection:
            reading.new_circle()
        if height:
            reading.in_force["target_height"] = self._units.length(height)
        if self._kind == "BS" and not name and self._azimuth:
            name = self._azimuth.backsight
        self._target, self._owner = _Target(self._kind, name, code, reading.line), (self._kind, name)

    def _close_target(self) -> None:
        reading, target, self._target = self._reading, self._target, None
        if target and target.row is None:
            line, reading.line = reading.line, target.line
            reading.unused("targets with no measurement")
            if target.kind != "BS":
                message = "A target is named, but no angle or distance follows. The file may be cut short or damaged."
                reading.warn("not-measured", message, "Check the lines listed as not used.")
            elif target.name and self._backsight is None and reading.in_force.get("orientation") is None:
                message = f"The backsight {target.name} has no circle reading, so it orients nothing."
                reading.warn("no-circle", message, polar.UNREAD_BACKSIGHT)
            reading.line = line

    def _read_codes(self, fields: list[str]) -> None:
        if self._target and self._target.row is None:
            self._target.code = " ".join(filter(None, [self._target.code, *fields[:2]]))
        else:
            self._reading.unused("codes with no target")

    def _read_measurement(self, fields: list[str]) -> None:
        reading, target = self._reading, self._target
        values = self._measured(*padded(fields, 3))
        if target and target.row and not _is_repeat(target.row, values):
            target = None
        if target is None:
            target = self._target = _Target("SS", "", "", reading.line)
            values["target_height"], self._owner = None, None
        if target.kind == "RES_OBS":
            values |= {"station": "", "instrument_height": None, "orientation": None}
        else:
            if target.kind == "BS" and self._backsight is None and self._is_new_backsight(target.name, values):
                reading.new_circle()
                reading.in_force["orientation"] = None
            self._orient(target.name, values)
        line = reading.line if target.row else target.line
        target.row = reading.sight(target.name, code=target.code, line=line, **values)
        if target.kind == "RES_OBS":
            self._resection.append(target.row)
        if values.get("slope_distance") or values.get("distance"):
            self._fixed.add(target.name)

    def _is_new_backsight(self, name: str, values: Row) -> bool:
        """With no BKB record, the circle may be set afresh on a point that was shot from this station."""
        rows = self._reading.sightings
        if not rows or rows[-1]["station"] != self._reading.station or not self._station_is_used:
            return False
        *shots, first = takewhile(lambda row: row["setup"] == rows[-1]["setup"], reversed(rows))
        earlier = next((row for row in shots if name and row["target"] == name != first["target"]), None)
        return earlier is not None and not _is_repeat(earlier, values)

    def _measured(self, circle: str, second: str, third: str) -> Row:
        units = self._units
        if not circle or not second:
            raise BadValue(f"A value is missing from the {self._kind} record.")
        values: Row = {"direction": units.direction(circle)}
        if self._kind != "HD":
            return values | {"zenith": units.direction(second), "slope_distance": units.distance(third)}
        message = "The vertical distance of an HD record is taken as from the telescope to the prism."
        self._reading.note("rise-assumed", message, "Check one height against the field notes.")
        distance = units.distance(second)
        return values | {"distance": distance, "rise": units.length(third) if distance else None}

    def _orient(self, name: str, values: Row) -> None:
        """Put the circle setting before the first sighting. If that is to the backsight, it knows better."""
        reading, backsight, self._backsight = self._reading, self._backsight, None
        self._station_is_used = True
        if backsight is None:
            return
        direction = face_left(values) or 0.0
        if self._azimuth and name == backsight["target"] and not same_circle(direction, backsight["direction"]):
            reading.in_force["orientation"] = wrap(self._azimuth.bearing - direction)
        reading.sight(**backsight, target_height=None)

    def _read_offset(self, fields: list[str]) -> None:
        reading, row = self._reading, self._target and self._target.row
        along, right, up = (self._units.length(field) for field in padded(fields, 3))
        if not row or not (row.get("slope_distance") or row.get("distance")):
            raise BadValue("An offset follows no measured distance.")
        row.update(offset_along=along, offset_right=right, offset_up=up)
        if along or right or up:
            message = "Offsets are applied as positive away from the instrument, to the right and upwards."
            reading.warn("offset-assumed", message, "Check one against the field notes.")

    def _read_coordinates(self, fields: list[str]) -> None:
        reading = self._reading
        east, north, height = (self._units.coordinate(field) for field in padded(fields, 3))
        (kind, name), self._owner = self._owner or ("", ""), None
        if not name:
            reading.unused("coordinates of no named point")
            return
        origin = Origin.STATION if kind == "STN" else Origin.COMPUTED
        if kind in ("STN", "BKB") and name not in self._fixed:
            origin = Origin.KEYED
        self._fixed.add(name)
        reading.point(name, origin, north=north, east=east, height=height)
        if self._target and self._target.row and (north or east):
            self._target.row.update(own_north=north, own_east=east, own_height=height)

    def _report_scale(self) -> None:
        """A grid factor is followed only where the instrument computed coordinates with it."""
        reading = self._reading
        computed = any(row.get("own_north") for row in reading.sightings)
        kept = {factor for factor in self._scales if factor != 1 and computed and is_credible_scale(factor)}
        for row in reading.sightings:
            row["scale_factor"] = row.get("scale_factor") if row.get("scale_factor") in kept else None
        for factor, reading.line in self._scales.items():
            if factor != 1 and factor not in kept:
                message = f"The instrument had a grid factor of {factor:g}. It is not applied."
                lines = f"[reductions]\nscale_factor = {factor}"
                reading.warn("scale-factor", message, "If the job has no crs, apply it with:", lines)


def _is_repeat(row: Row, values: Row) -> bool:
    """A second measurement under one name is of the same target only if it points the same way."""
    return same_circle(face_left(row) or 0, face_left(values) or 0)


FORMAT = Format(NAME, recognises, lambda reading: _Reader(reading).read())
