"""Walks through the records of an M5 file, keeping what the instrument had in force."""

import re
from typing import Any

from pima.model.angles import wrap
from pima.model.field import Origin
from pima.read.formats.m5.records import COMPUTED_LINE, MEASURES, VERTICALS, Record, Values
from pima.read.formats.m5.stationings import PLAN, Stationing, heading
from pima.read.toolkit.comments import heed_comment
from pima.read.toolkit.own_answers import Ray, Row, face_left_direction
from pima.read.toolkit.position import Position
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.recalled_points import PointMemory
from pima.read.toolkit.values import BadValue, number

# The label says where the prism stood: in front of the point, behind it, or to its left or right.
_OFFSETS = {"Tv": ("offset_along", 1), "Th": ("offset_along", -1), "Tl": ("offset_right", 1)}
_OFFSETS |= {"Tr": ("offset_right", -1)}
_IN_FORCE = {"th": "target_height", "ih": "instrument_height", "PC": "prism_applied"}
# The START block, the weather, the addition constant, instrument errors and the orientation.
_SETTINGS = re.compile(r"\d\d|T_?|P|A|i|c|SZ|SK|m|Om|th|ih|PC")
# Residuals, standard deviations, setting-out differences, local coordinates and areas.
_RESULTS = re.compile(r"[vdms][a-zA-Z]|[xyneOh]|Fl|HD|SD|Z")
_KNOWN = {*MEASURES, *PLAN, *_OFFSETS, "Z", "h"}


class Survey:
    def __init__(self, reading: Reading) -> None:
        self.rays: list[Ray] = []
        self.scales: dict[float, int] = {}
        self._reading = reading
        self._values = Values(reading)
        self._memory = PointMemory(reading)
        self._programme = ""
        self._scale = 1.0
        self._offset: tuple[Record, dict[str, float]] | None = None
        self._last: tuple[Record, Row] | None = None  # the sighting that a coordinate line may complete
        self._backsights: list[Row] = []  # still without the instrument height, which follows the station
        self._tie: dict[str, Any] = {}
        self._height_carried = False

    def record(self, record: Record) -> None:
        self._reading.line = record.line
        self._programme = heading(record) or self._programme
        self._settings(record)
        if record.is_point:
            self._point(record)
        elif record.has("Om") or (record.has("Hz") and not self._programme.startswith("ADJ")):
            self._circle_set()

    def stationing(self, stationing: Stationing) -> None:
        reading, records = self._reading, stationing.records
        self._programme = stationing.heading
        if stationing.station is None and not any(record.has("Om") for record in records):
            self._broken_off(records)
            return
        station = self._occupy(stationing.station)
        is_new = self._memory.is_new(reading.station, station)
        orientation, backsights, has_target_height = None, [], False
        for record in records:
            reading.line = record.line
            self._settings(record)
            has_target_height |= record.has("th")
            if record.has("Om"):
                orientation = self._values.angle(record, "Om")
            if record.is_point and record.has("Hz"):
                # No prism is needed for a direction, so the height left from the last one says nothing.
                unknown = {} if has_target_height or record.has("SD", "HD") else {"target_height": None}
                backsights += self._sight(record, **unknown)
            elif record.is_point and record is not stationing.station:
                self._reference_point(record)
        if stationing.station and station != Position():
            reading.line = stationing.station.line
            self._memory.warn_of_other_name(reading.station, station)
            self._memory.add(reading.station, Origin.STATION, station)
            if not stationing.on_known_point and backsights:
                self._memory.measured.add(reading.station)
            elif is_new and any(row["target"] in self._memory.keyed for row in backsights):
                self._memory.hold_station(reading.station, station)
        self._orient(backsights, orientation, station)

    def finish(self) -> None:
        self._drop_offset()

    def _occupy(self, record: Record | None) -> Position:
        reading = self._reading
        self._tie, self._backsights, self._last = {}, [], None
        self._height_carried = bool(reading.sightings)
        if record is None:
            reading.station, position = "", Position()
            reading.new_circle()
        else:
            reading.line = record.line
            reading.occupy(record.name)
            position = self._position(record)
        reading.in_force.update(position.columns("station_"), orientation=None)
        return position

    def _orient(self, backsights: list[Row], orientation: float | None, station: Position) -> None:
        """From here on the circle reads bearings. The longest backsight, turned likewise, ties the two zeros."""
        reading = self._reading
        reading.new_circle()
        reading.in_force["orientation"] = 0.0 if backsights or orientation is not None else None
        self._backsights, self._last = backsights, None
        if orientation is None:
            return
        for row in backsights:
            row["orientation"] = orientation
            if station.place is not None and (place := self._memory.places.get(row["target"])) is not None:
                self.rays.append((face_left_direction(row) + orientation, place - station.place))
        if named := [row for row in backsights if row["target"] not in ("", reading.station)]:
            row = max(named, key=lambda row: row["slope_distance"] or row["distance"] or float("inf"))
            direction = wrap(face_left_direction(row) + orientation)
            self._tie = {"target": row["target"], "line": reading.line, "direction": direction}

    def _broken_off(self, records: list[Record]) -> None:
        reading = self._reading
        for record in records:
            reading.line = record.line
            self._settings(record)
            if record.is_point:
                reading.unused("lines of a stationing that was not finished")
        if any(record.has("Hz") for record in records):
            reading.line = records[0].line
            message = f"The stationing begun on line {reading.line} was not finished. Its sightings are not used."
            reading.warn("free-station", message, "Check which station the sightings after it were taken from.")

    def _circle_set(self) -> None:
        self._reading.new_circle()
        self._tie = {}
        message = f"The circle seems to have been set afresh on line {self._reading.line}, with no station record."
        self._reading.warn("new-zero", message, "Check the station and backsight of the sightings that follow.")

    def _settings(self, record: Record) -> None:
        reading = self._reading
        for label, column in _IN_FORCE.items():
            if record.has(label):
                reading.in_force[column] = self._values.length(record, label)
        if not record.is_point and (mode := record.text.strip().upper()) in ("PR", "DR"):
            reading.in_force["reflectorless"] = mode == "DR"
        if record.has("ih"):
            self._height_carried = False
            for row in self._backsights:
                row["instrument_height"] = reading.in_force["instrument_height"]
        if record.has("m"):
            self._scale = number(record.values["m"][0])
            if not 0.5 < self._scale < 2:
                raise BadValue(f"A scale of {self._scale:g} cannot be right.")
        if not record.is_point and record.has("SD", "HD", *PLAN) and not record.has("Om"):
            reading.warn("unknown-record", "A text line holds a distance or coordinates. They are not used.")
        if not record.is_point:
            heed_comment(reading, record.text)
        for label in sorted(record.values.keys() - _KNOWN):
            if not (_SETTINGS.fullmatch(label) or _RESULTS.fullmatch(label)):
                message = f'Values labelled "{label}" are not known to Pima, and are not used.'
                reading.warn("unknown-record", message, "Check in the instrument's manual that they are not offsets.")

    def _point(self, record: Record) -> None:
        reading = self._reading
        if record.has(*_OFFSETS):
            self._note_offset(record)
        if COMPUTED_LINE.fullmatch(record.code) or COMPUTED_LINE.fullmatch(record.text.strip()):
            reading.unused("lines that the instrument computed, or was given to set out")
        elif record.has("Hz", *VERTICALS):
            self._oriented_sight(record)
        elif record.has("SD", "HD"):
            reading.warn("unknown-record", "Distances recorded without an angle are not used.")
            reading.unused("distances without an angle")
        elif record.code.upper() == "S" and record.has("Z") and not record.has(*PLAN):
            self._station_height(record)
        elif record.has(*PLAN, "Z") and not record.has("x", "y", "n", "e"):
            self._coordinates(record)
        elif not record.has(*_OFFSETS, *_IN_FORCE):
            reading.unused("residuals, local coordinates and other results")

    def _oriented_sight(self, record: Record) -> None:
        reading = self._reading
        if self._tie:
            reading.sight(**self._tie, implied=True, face=1)
        if self._height_carried and reading.in_force.get("instrument_height") is not None:
            message = f"No instrument height is recorded at {reading.station}, so the one before stays in force."
            reading.warn("height-carried", message, "A [[setup]] in job.toml corrects it.")
        self._tie, self._backsights, self._height_carried = {}, [], False
        self._sight(record)

    def _sight(self, record: Record, **more: Any) -> list[Row]:
        reading, values = self._reading, self._values
        direction, slope = values.angle(record, "Hz"), values.length(record, "SD") or None
        level = None if slope else values.length(record, "HD") or None
        before = self._sighting_of(record)
        if level and before and before["slope_distance"] and before["direction"] == direction:
            reading.unused("reductions of sightings that the file also holds as read")
            return []
        if self._offset and self._offset[0].name == record.name:
            more, self._offset = more | self._offset[1], None
        self._drop_offset()
        row = reading.sight(
            record.name,
            code=record.code,
            direction=direction,
            zenith=values.zenith(record),
            slope_distance=slope,
            # The instrument scales its horizontal distances, and not its slope distances.
            distance=level and level / self._scale,
            scale_factor=self._scale if slope or level else None,
            **more,
        )
        if slope or level:
            self._memory.measured.add(record.name)
            self.scales.setdefault(self._scale, record.line)
            if row["zenith"] is None:
                self._height_difference(record, row)
        self._last = record, row
        return [row]

    def _height_difference(self, record: Record, row: Row) -> None:
        height = row["own_height"] = self._values.length(record, "Z")
        if height is not None and row.get("station_height") is not None:
            row["height_difference"] = height - row["station_height"]
        elif record.has("h"):
            row["height_difference"] = self._values.length(record, "h")
            if row.get("instrument_height") != row.get("target_height"):
                self._reading.warn(
                    "height-difference-assumed",
                    "Height differences (h) are taken as from mark to mark, with both heights already in them.",
                    "Check one against the field notes, or record SD, Hz and V.",
                )

    def _note_offset(self, record: Record) -> None:
        self._drop_offset()
        lengths = ((*_OFFSETS[label], self._values.length(record, label)) for label in _OFFSETS)
        self._offset = record, {column: sign * length for column, sign, length in lengths if length}

    def _drop_offset(self) -> None:
        if self._offset:
            reading, line = self._reading, self._reading.line
            reading.line = self._offset[0].line
            reading.warn("offset-not-used", f"No sighting follows the offset to {self._offset[0].name}.")
            reading.line, self._offset = line, None

    def _sighting_of(self, record: Record) -> Row | None:
        return self._last[1] if self._last and self._last[0].text == record.text else None

    def _coordinates(self, record: Record) -> None:
        position, reading = self._position(record), self._reading
        if self._offset and self._offset[0].name == record.name:
            self._offset = None  # the coordinates include it
        if row := self._sighting_of(record):
            row.update(position.columns("own_"), orientation=0.0)
            self._memory.add(record.name, Origin.COMPUTED, position, record.code)
            self._last = None
        elif self._programme or reading.setups or reading.sightings:
            self._memory.measured.add(record.name)
            self._memory.add(record.name, Origin.COMPUTED, position, record.code)
        else:
            self._memory.add(record.name, Origin.KEYED, position, record.code)
            message = "The coordinates listed before any station or sighting are taken as keyed in."
            reading.note("keyed-assumed", message, "A control.csv takes their place.")

    def _reference_point(self, record: Record) -> None:
        position = self._position(record) if record.has(*PLAN) else None
        if position is None:
            self._reading.unused("residuals, local coordinates and other results")
        elif record.name == self._reading.station:
            self._reading.unused("coordinates of a backsight named like its station")
        else:
            self._memory.warn_of_other_name(record.name, position)
            self._memory.add_entered(record.name, position)

    def _station_height(self, record: Record) -> None:
        reading = self._reading
        if not reading.station:
            reading.occupy(record.name)
        height = reading.in_force["station_height"] = self._values.length(record, "Z")
        self._memory.add(reading.station, Origin.STATION, Position(height=height))

    def _position(self, record: Record) -> Position:
        """With X as north. The caller exchanges the axes afterwards if it is not."""
        labels = ("N", "E", "Z") if record.has("N", "E") else ("X", "Y", "Z")
        north, east, height = (self._values.length(record, label) for label in labels)
        if (north is None) != (east is None):
            raise BadValue(f"Point {record.name} has only one of its two plan coordinates.")
        return Position(north, east, height)
