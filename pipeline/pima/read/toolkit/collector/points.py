"""Stored coordinates. A log writes keyed-in and computed points alike, so their history must tell them apart."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pima.model.field import Origin
from pima.model.findings import listing
from pima.read.toolkit.reading import Reading

_RESECTED = re.compile(r"resect|free.?st(?:atio)?n", re.IGNORECASE)
_WORKED_OUT = re.compile(rf"{_RESECTED.pattern}|averag|adjust|intersect|translat|rotat|calculated (?:by|from)", re.I)
_DESCRIBED_SO = re.compile(rf"{_RESECTED.pattern}|averag", re.IGNORECASE)
# SurvCE writes these two lines after the point that they describe.
_AFTERWORD = re.compile(r"Averaged (?:position|points)", re.IGNORECASE)
_NAMED = re.compile(r"[,:\s]PN([^,\s]+)")
_NULL_HEIGHT = -3000.0  # -9999 and lower, in feet or metres
_NULL_PLAN = 3e7
_SAME = 0.001
_FAR_ABOVE_ZERO = 100.0


@dataclass
class Stored:
    line: int
    name: str
    origin: Origin
    place: complex | None
    height: float | None
    description: str


class PointStore:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._points: list[Stored] = []
        self._latest: dict[str, Stored] = {}
        self._announced = False
        self._resecting = False
        self._worked_out: list[Stored] = []

    def __contains__(self, name: str) -> bool:
        return name in self._latest

    def latest(self, name: str) -> Stored | None:
        return self._latest.get(name)

    def comment(self, text: str) -> None:
        """A comment may say that the point it names, or else the next one stored, was computed."""
        if not _WORKED_OUT.search(text) or re.search(r"file\s*:", text, re.IGNORECASE):
            return
        if _AFTERWORD.match(text) and self._points and self._reading.line - self._points[-1].line <= 2:
            self._demote(self._points[-1])
            return
        self._resecting |= bool(_RESECTED.search(text))
        named = _NAMED.search(text)
        if named and named[1] in self._latest:
            self._demote(self._latest[named[1]])
        else:
            self._announced = True

    def store(
        self, name: str, origin: Origin, north: float | None, east: float | None, height: float | None, text: str = ""
    ) -> None:
        place = None if north is None or east is None else complex(north, east)
        if place is not None and max(abs(place.real), abs(place.imag)) > _NULL_PLAN:
            place = None
        if height is not None and height < _NULL_HEIGHT:
            height = None
        if not name or (place is None and height is None):
            if origin is not Origin.STATION:
                self._reading.unused("points with no name or no coordinates")
            return
        point, earlier = Stored(self._reading.line, name, origin, place, height, text), self._latest.get(name)
        if origin is Origin.STATION and earlier and (earlier.place, earlier.height) == (place, height):
            return
        self._points.append(point)
        self._latest[name] = point
        if self._announced or _DESCRIBED_SO.search(text):
            self._demote(point)
        self._announced = False

    def occupied(self, name: str) -> None:
        """The point stored last before a resection's station record is its result."""
        if self._resecting and self._points and self._points[-1].name == name:
            self._demote(self._points[-1])
        self._resecting = self._announced = False

    def sighted(self, name: str) -> None:
        """The collector computes the point afresh from a foresight, so what it held before is out of date."""
        self._announced = False
        if (point := self._latest.get(name)) and point.origin is not Origin.KEYED:
            del self._latest[name]

    def delete(self, name: str) -> list[int]:
        """Forget a point; the lines that stored it are returned."""
        lines = [point.line for point in self._points if point.name == name]
        self._points = [point for point in self._points if point.name != name]
        self._latest.pop(name, None)
        return lines

    def finish(self, gnss: Sequence[Mapping[str, Any]] = ()) -> None:
        self._drop_false_origins()
        self._drop_false_heights()
        self._demote_measured(gnss)
        self._demote_unused(gnss)
        message = "The coordinates stored for {} were computed in the field, not keyed in, and are not held."
        self._tell("not-control", message, self._worked_out)
        for point in self._points:
            north, east = (None, None) if point.place is None else (point.place.real, point.place.imag)
            self._reading.line = point.line
            if point.place is None and point.height is None:
                self._reading.unused("points with no name or no coordinates")
                continue
            self._reading.point(
                point.name, point.origin, north=north, east=east, height=point.height, description=point.description
            )

    def _keyed(self) -> list[Stored]:
        return [point for point in self._points if point.origin is Origin.KEYED]

    def _demote(self, point: Stored) -> None:
        if point.origin is Origin.KEYED:
            point.origin = Origin.COMPUTED
            self._worked_out.append(point)

    def _drop_false_origins(self) -> None:
        """One point may be a local origin. Several at 0, 0 have no coordinates yet."""
        zeros = [point for point in self._points if point.place == 0]
        if len({point.name for point in zeros}) < 2:
            return
        for point in zeros:
            point.place, point.height = None, point.height or None
        for row in self._reading.sightings:
            if row.get("station_north") == row.get("station_east") == 0:
                row.update(station_north=None, station_east=None, station_height=row["station_height"] or None)
        self._tell("no-coordinates", "{} are all stored at 0, 0, which is taken to mean no coordinates.", zeros)

    def _drop_false_heights(self) -> None:
        """A collector wants a height for every point, and 0 is what is keyed in where none is known."""
        keyed = self._keyed()
        zeros = [point for point in keyed if point.height == 0]
        replaced_at = {point.name: point.line for point in self._points if point.height}
        highest = max((point.height or 0 for point in keyed), default=0)
        if len({point.name for point in zeros}) < 2 and highest < _FAR_ABOVE_ZERO:
            zeros = [point for point in zeros if replaced_at.get(point.name, 0) > point.line]
        names = {point.name for point in zeros}
        for point in self._points:
            if point.name in names and point.height == 0:
                point.height = None
        for row in self._reading.sightings:
            if row["station"] in names and row.get("station_height") == 0:
                row["station_height"] = None
        self._tell("no-height", "The height of 0 keyed in for {} is taken as a placeholder, and is not held.", zeros)

    def _demote_measured(self, gnss: Sequence[Mapping[str, Any]]) -> None:
        """Coordinates stored after a point was measured are its mean or its resection, unless they repeat its own."""
        measured_at: dict[str, int] = {}
        for row in self._reading.sightings:
            if not row.get("implied"):
                measured_at.setdefault(row["station"], row["line"])
            if row.get("slope_distance") or row.get("distance"):
                measured_at.setdefault(row["target"], row["line"])
        for visit in gnss:
            measured_at[visit["target"]] = min(measured_at.get(visit["target"], visit["line"]), visit["line"])
        held: dict[str, complex | None] = {}
        late = []
        for point in self._keyed():
            before = held.get(point.name)
            repeats = before is not None and point.place is not None and abs(point.place - before) < _SAME
            if repeats or point.line < measured_at.get(point.name, point.line + 1):
                held[point.name] = point.place
            else:
                point.origin = Origin.COMPUTED
                late.append(point)
        message = "Coordinates for {} were stored after being measured, so they are taken as computed and not held."
        self._tell("not-control", message, late, warn=True)

    def _demote_unused(self, gnss: Sequence[Mapping[str, Any]]) -> None:
        """A point that appears in mid-survey and is never observed came from the collector's own routines."""
        rows = [*self._reading.sightings, *gnss]
        if not rows:
            return
        observed = {row[end] for row in rows for end in ("station", "target")}
        stray = [point for point in self._keyed() if point.line > rows[0]["line"] and point.name not in observed]
        for point in stray:
            point.origin = Origin.COMPUTED
        message = "Not held: {}, stored in mid-survey and never sighted or occupied, so probably computed."
        self._tell("not-control", message, stray)

    def _tell(self, code: str, message: str, points: list[Stored], *, warn: bool = False) -> None:
        if points:
            self._reading.line = points[0].line
            tell = self._reading.warn if warn else self._reading.note
            names = listing(dict.fromkeys(point.name for point in points))
            tell(code, message.format(names), "Whatever is control can be listed in control.csv.")
