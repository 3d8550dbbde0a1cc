"""The station, backsight, coordinate and sighting records of an SDR file."""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from pima.model.angles import ARCSEC, signed, wrap
from pima.model.field import Origin
from pima.model.findings import listing
from pima.read.formats.sdr.azimuths import KeyedAzimuths
from pima.read.formats.sdr.corrections import Corrections
from pima.read.formats.sdr.records import Header, Record
from pima.read.toolkit.own_answers import Ray, Row, bears_out, face_left_direction
from pima.read.toolkit.position import Position
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.recalled_points import PointMemory
from pima.read.toolkit.values import BadValue

_FACES = {"F1": 1, "F2": 2}
# Where one line is recorded in several forms, only the first of these is an observation.
_RAW, _REPEATED_DISTANCE, _CORRECTED, _REDUCED = range(4)
_SAME_READING = 60 * ARCSEC
_RESECTION_SLACK = 0.1


@dataclass
class Visit:
    """Everything recorded at one station before the next is occupied."""

    rows: list[tuple[int, Row]] = field(default_factory=list)  # each with its form
    recorded: bool = False
    misplaced: bool = False  # its coordinates are a placeholder
    entered: Position | None = None  # coordinates that nothing earlier accounts for


def _has_length(row: Row) -> bool:
    return bool(row.get("slope_distance") or row.get("distance"))


def _join_distances(rows: list[tuple[int, Row]]) -> None:
    """A distance that is recorded on its own takes the vertical angle of the pointing before it."""
    for (_, before), (_, row) in pairwise(rows):
        is_alone = row.get("slope_distance") and row.get("zenith") is None
        if is_alone and before["target"] == row["target"] and not _has_length(before):
            row["zenith"], before["zenith"] = before.get("zenith"), None


class Stations:
    def __init__(self, reading: Reading, header: Header, corrections: Corrections) -> None:
        self.header = header
        self.memory = PointMemory(reading)
        self.rays: list[Ray] = []
        self._reading, self._corrections = reading, corrections
        self._visits = [Visit()]
        self._circle: list[Row] = []  # the sightings since the circle was last set
        self._setting: dict[str, Any] = {}  # a backsight record that no sighting has followed yet
        self._latest: dict[str, Row] = {}
        self._resection: list[tuple[int, Record]] = []
        self._at_origin = ""
        self._sets = 0
        self._azimuths = KeyedAzimuths(reading)

    def station(self, record: Record) -> None:
        reading, name, position = self._reading, record.names[0], self.header.position(record)
        misplaced = self._is_placeholder(name, position)
        position = Position() if misplaced else position
        columns = {"instrument_height": self.header.length(record.numbers[3]), **position.columns("station_")}
        if name == reading.station and not self._visits[-1].recorded:
            # A resection records its sightings first, and the station when it has been computed.
            for _, row in self._visits[-1].rows:
                row.update(columns)
            self.memory.measured.update([name] if self._visits[-1].rows else [])
        self._move_to(name)
        reading.setups += 1
        reading.in_force.update(columns)
        if self._resection:
            self._use_resection(position)
        visit = self._visits[-1]
        visit.recorded, visit.misplaced = True, misplaced
        if record.origin == "RS":
            self.memory.measured.add(name)
        visit.entered = position if self.memory.is_new(name, position) else None
        if name and position != Position():
            self.memory.warn_of_other_name(name, position)
            self.memory.add(name, Origin.STATION, position, record.rest.strip())

    def backsight(self, record: Record) -> None:
        station, target = record.names
        self._stand_on(station)
        reading, visit = self._reading, self._visits[-1]
        azimuth, circle = (self.header.angle(text) for text in record.numbers)
        if circle is None:
            reading.warn("no-circle", "A backsight record has no circle reading, so it orients nothing.")
        orientation = None if azimuth is None or circle is None or visit.misplaced else wrap(azimuth - circle)
        if self._follows_its_pointing(target, circle):
            for row in self._circle:
                row["orientation"] = orientation
        else:
            self._new_circle()
            if circle is not None and target not in ("", reading.station):
                self._setting = {"target": target, "line": reading.line, "direction": circle}
        reading.in_force["orientation"] = orientation
        ends = [self.memory.places.get(name) for name in (reading.station, target)]
        if azimuth is not None and ends[0] is not None and ends[1] is not None:
            join = ends[1] - ends[0]
            self.rays.append((azimuth, join))
            from_coordinates = bears_out(azimuth, join) or bears_out(azimuth, complex(join.imag, join.real))
            if visit.entered and target in self.memory.keyed and from_coordinates:
                self.memory.hold_station(reading.station, visit.entered)
                visit.entered = None

    def coordinates(self, record: Record, entered: bool) -> None:
        name, position, description = record.names[0], self.header.position(record), record.rest.strip()
        if entered and not self._is_resected(name):
            self.memory.add_entered(name, position, description)
        elif self._visits[-1].misplaced:
            self._reading.unused("coordinates computed from a station left at 0, 0")
        else:
            self.memory.measured.add(name)
            self.memory.add(name, Origin.COMPUTED, position, description)
            if record.origin == "TP" and (row := self._latest.pop(name, None)):
                row.update(position.columns("own_"))

    def new_set(self, record: Record) -> None:
        """The circle may be moved between sets, so each is a round."""
        self._stand_on(record.names[0])
        self._sets += 1
        self._reading.in_force["round"] = self._sets
        self._circle = []

    def observation(self, record: Record) -> None:
        self._stand_on(record.names[0])
        # Nikon writes its plain sightings as MC. Sokkia's MC runs from mark to mark, along an azimuth.
        if record.origin == "MC" and not self._corrections.by_nikon:
            slope, zenith, azimuth = self._measures(record)
            values = {"slope_distance": slope, "zenith": zenith, "instrument_height": 0.0, "target_height": 0.0}
            self._sight(record, _CORRECTED, direction=self._on_circle(azimuth), **values)
        else:
            self._raw_sight(record, _REPEATED_DISTANCE if record.origin == "MD" else _RAW)

    def reduced(self, record: Record) -> None:
        distance, height_difference = (self.header.length(text) for text in record.numbers[1:])
        if not distance:
            self._azimuths.add(record.names[0], record.names[1], self.header.angle(record.numbers[0]))
        elif record.origin in ("KI", "IN", "CO"):
            message = "A line that was keyed in or computed on the instrument is no observation, and is not used."
            self._reading.warn("keyed-line", message, "If it was measured, enter it in a field book.")
            self._reading.unused("keyed-in or computed lines")
        else:
            self._stand_on(record.names[0])
            direction = self._on_circle(self.header.angle(record.numbers[0]))
            self._sight(record, _REDUCED, direction=direction, distance=distance, height_difference=height_difference)

    def resection_note(self, record: Record) -> None:
        self._resection.append((self._reading.line, record))

    def restart_resection(self) -> None:
        self._leave_resection("sightings of a resection that was started again")

    def finish(self) -> None:
        self._abandon_resection()
        reading, derived = self._reading, set()
        for visit in self._visits:
            best: dict[str, int] = {}
            _join_distances(visit.rows)
            reducible = {row["target"] for _, row in visit.rows if row.get("zenith") is not None}
            # A pointing with no distance does not displace the only record that has one.
            measured = {row["target"] for _, row in visit.rows if _has_length(row)}
            for form, row in visit.rows:
                if _has_length(row) or row["target"] not in measured:
                    best[row["target"]] = min(form, best.get(row["target"], form))
            for form, row in visit.rows:
                reading.line = row["line"]
                if form > best[row["target"]]:
                    derived.add(id(row))
                    reading.unused("means and reductions of sightings that the file also holds as read")
                elif row.get("slope_distance") and row.get("zenith") is None and row["target"] not in reducible:
                    message = "A slope distance has no vertical angle, so it cannot be reduced."
                    reading.warn("no-zenith", message, "If it is horizontal, enter it in a field book as a distance.")
                elif form >= _CORRECTED:
                    reading.warn(
                        "reduced-sightings",
                        "Some sightings are recorded only as the instrument reduced them (MC or RED). They are taken "
                        "as from mark to mark, and as holding no sea-level or scale correction.",
                        "Export the job again with its observations as read (OBS).",
                    )
        reading.sightings[:] = [row for row in reading.sightings if id(row) not in derived]
        placed = (row for visit in self._visits if not visit.misplaced for _, row in visit.rows)
        self._azimuths.orient([row for row in placed if row.get("orientation") is None and id(row) not in derived])

    def _measures(self, record: Record) -> tuple[float | None, float | None, float | None]:
        slope, vertical, horizontal = record.numbers
        return self.header.length(slope) or None, self.header.angle(vertical), self.header.angle(horizontal)

    def _raw_sight(self, record: Record, form: int, **more: Any) -> None:
        slope, vertical, direction = self._measures(record)
        zenith, face = self._corrections.zenith(vertical), _FACES.get(record.origin, 0)
        if row := self._sight(record, form, slope_distance=slope, zenith=zenith, direction=direction, **more):
            row["face"] = face
            self._corrections.complete(row)

    def _sight(self, record: Record, form: int, **values: Any) -> Row | None:
        reading, target = self._reading, record.names[1]
        if all(values.get(column) is None for column in ("direction", "zenith", "slope_distance", "distance")):
            reading.unused("sightings that measure nothing")
            return None
        if self._setting:
            reading.sight(**self._setting, implied=True, face=1)
            self._setting = {}
        row = reading.sight(target, code=record.rest.strip(), **values)
        self._visits[-1].rows.append((form, row))
        self._circle.append(row)
        if values.get("slope_distance") or values.get("distance"):
            self.memory.measured.add(target)
            if form == _RAW or target not in self._latest:
                self._latest[target] = row
        return row

    def _on_circle(self, azimuth: float | None) -> float | None:
        return None if azimuth is None else wrap(azimuth - (self._reading.in_force.get("orientation") or 0.0))

    def _stand_on(self, station: str) -> None:
        """Each sighting names its station, and that holds even where the station record is missing."""
        self._abandon_resection()
        if station and station != self._reading.station:
            self._move_to(station)
            self._reading.in_force.update(Position().columns("station_"), instrument_height=None)

    def _move_to(self, station: str) -> None:
        if station != self._reading.station or not station:
            self._visits.append(Visit())
        self._reading.station = station
        self._latest = {}
        self._new_circle()

    def _new_circle(self) -> None:
        self._reading.new_circle()
        self._reading.in_force.update(orientation=None, round=0)
        self._circle, self._setting = [], {}

    def _follows_its_pointing(self, target: str, circle: float | None) -> bool:
        """Set collection records the backsight after the pointings that it was worked from."""
        if circle is None or self._reading.in_force.get("orientation") is not None:
            return False
        rows = (row for row in self._circle if row["target"] == target and row["direction"] is not None)
        return any(abs(signed(face_left_direction(row) - circle)) < _SAME_READING for row in rows)

    def _is_placeholder(self, name: str, position: Position) -> bool:
        """Only one station can stand at 0, 0. At the others, no coordinates were entered."""
        if position.place != 0:
            return False
        self._at_origin = self._at_origin or name
        if name == self._at_origin or self.memory.places.get(name) == 0:
            return False
        message = f"Several stations are recorded at 0, 0. Only {self._at_origin} is taken as being there."
        self._reading.note("null-station", message)
        return True

    def _is_resected(self, name: str) -> bool:
        """Nikon records the result of a resection as a keyed-in point."""
        return bool(self._resection) and all(record.names[1] != name for _, record in self._resection)

    def _use_resection(self, station: Position) -> None:
        """Nikon keeps these sightings in notes before the station record, with no station name or target height."""
        if not all(self._fits(record, station) for _, record in self._resection):
            self._abandon_resection()
            return
        reading, line, notes = self._reading, self._reading.line, self._resection
        self._resection = []
        for reading.line, record in notes:
            self._raw_sight(record, _RAW, target_height=None)
        reading.line = notes[0][0]
        targets = listing(dict.fromkeys(record.names[1] for _, record in notes))
        message = f"The resection sightings to {targets}, kept in notes, are taken as made from {reading.station}."
        reading.note("free-station", f"{message} Their target heights are not recorded.")
        reading.line = line
        self.memory.measured.add(reading.station)
        self._new_circle()

    def _fits(self, record: Record, station: Position) -> bool:
        try:
            slope, vertical, _ = self._measures(record)
            zenith = self._corrections.zenith(vertical)
        except BadValue:
            return False
        target = self.memory.places.get(record.names[1])
        if slope is None or zenith is None or target is None or station.place is None:
            return True
        return abs(slope * abs(math.sin(zenith)) - abs(target - station.place)) < _RESECTION_SLACK + slope / 1000

    def _abandon_resection(self) -> None:
        if self._resection:
            line, self._reading.line = self._reading.line, self._resection[0][0]
            message = f"The sightings in the notes from line {self._reading.line} fit no station record after them."
            self._reading.warn("free-station", f"{message} They are not used.", "Enter them in a field book.")
            self._leave_resection("sightings in notes")
            self._reading.line = line

    def _leave_resection(self, what: str) -> None:
        reading, line = self._reading, self._reading.line
        for reading.line, _ in self._resection:
            reading.unused(what)
        reading.line, self._resection = line, []
