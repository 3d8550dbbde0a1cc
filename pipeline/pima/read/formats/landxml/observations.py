"""Raw and reduced observations, as sightings from their setups."""

from pima.model.angles import wrap
from pima.model.field import Origin
from pima.read.formats.landxml.circles import Backsight, Circle, Pointing, add_circle
from pima.read.formats.landxml.document import Document, figure, flag, text, word
from pima.read.formats.landxml.leica import AtmosphericCorrections
from pima.read.formats.landxml.measurements import Row, is_raw, measurements
from pima.read.formats.landxml.points import PointList
from pima.read.formats.landxml.setups import Setup, Setups
from pima.read.toolkit.xml import Element, local_name

_RECORDS = ("Backsight", "RawObservation", "ReducedObservation", "ReducedArcObservation")


def read_observations(document: Document, points: PointList) -> None:
    _Observations(document, points).read()


def _has_distance(record: Element) -> bool:
    return bool(figure(record, "slopeDistance") or figure(record, "horizDistance"))


def _has_other_source(record: Element) -> bool:
    """A bearing adopted from an older survey, or a line measured by GNSS, comes from no total station's record."""
    is_adopted = word(record, "azimuthType") == "adopted" and not _has_distance(record)
    return is_adopted or word(record, "equipmentUsed") in ("gps", "gnss")


class _Observations:
    def __init__(self, document: Document, points: PointList) -> None:
        self._document = document
        self._reading = document.reading
        self._points = points
        self._setups = Setups(document, points)
        self._atmosphere = AtmosphericCorrections(document)
        self._raw_lines: dict[frozenset[str], bool] = {}  # and whether each has a raw distance
        self._measured_bearings: set[tuple[str, str]] = set()
        # The setup whose measurements gave each point its coordinates; None for a point known before any did.
        self._fixed_from: dict[str, Setup | None] = dict.fromkeys(points.control)

    def read(self) -> None:
        setups = self._setups.gather(*_RECORDS)
        if self._document.has("ReducedObservation"):
            for setup in setups:
                self._note_raw_lines(setup)
        for setup in setups:
            self._read_setup(setup)

    def _note_raw_lines(self, setup: Setup) -> None:
        backsights: dict[Element | None, str] = {}
        for record in map(self._document.at, setup.records):
            if self._left_out(setup, record):
                continue
            if local_name(record) == "Backsight":
                backsights[record.getparent()] = self._backsight_name(record)
                continue
            target = self._points.plain(self._target(setup, record)[1])
            if is_raw(record):
                line = frozenset((setup.station, target))
                self._raw_lines[line] = self._raw_lines.get(line) or _has_distance(record)
                if backsight := backsights.get(record.getparent()):
                    self._raw_lines.setdefault(frozenset((setup.station, backsight)), False)
            elif word(record, "azimuthType") == "measured":
                self._measured_bearings.add((setup.station, target))

    def _repeats_raw(self, record: Element, line: frozenset[str]) -> bool:
        """A reduced observation is derived from the raw ones of its line, unless it alone has a distance."""
        if is_raw(record) or line not in self._raw_lines or _has_other_source(record):
            return False
        return self._raw_lines[line] or not _has_distance(record)

    def _read_setup(self, setup: Setup) -> None:
        self._fixed_from.setdefault(setup.station, None)
        circles = [Circle()]
        for record in map(self._document.at, setup.records):
            if reason := self._left_out(setup, record):
                self._reading.unused(reason)
            elif local_name(record) == "Backsight":
                backsight = self._backsight(record)
                if circles[-1].is_reset_by(backsight):
                    circles.append(Circle())
                if backsight not in circles[-1].backsights:
                    circles[-1].backsights.append(backsight)
            elif row := self._sighting(setup, record):
                holder = record.getparent()
                set_id = text(record, "setID") or text(holder, "setID")
                on_circle = is_raw(record) and (setup.station, row["target"]) not in self._measured_bearings
                circles[-1].pointings.append(Pointing(row, on_circle, holder, set_id))
        self._reading.station = setup.station
        self._reading.in_force = dict(setup.position.columns("station_")) if setup.position else {}
        for circle in circles:
            add_circle(self._reading, circle, self._orientation(setup) if circle is circles[0] else None)

    def _left_out(self, setup: Setup, record: Element) -> str:
        if setup.deleted or word(record, "status") == "deleted":
            return "deleted records"
        return "observations marked as unused" if flag(record, "unused") else ""

    def _orientation(self, setup: Setup) -> float | None:
        """Alone, `orientationAzimuth` is filler in some files and has no agreed meaning in others."""
        if setup.element is None or not text(setup.element, "circleAzimuth") or setup.deleted:
            return None
        azimuth = self._document.angle(self._document.at(setup.element), "orientationAzimuth")
        circle = self._document.angle(setup.element, "circleAzimuth")
        return None if azimuth is None or circle is None else wrap(azimuth - circle)

    def _backsight_name(self, record: Element) -> str:
        return self._points.plain(text(self._document.child(record, "BacksightPoint"), "pntRef", "name", "desc"))

    def _backsight(self, record: Element) -> Backsight:
        target = self._backsight_name(record)
        self._points.add_written(self._document.child(record, "BacksightPoint"), target, Origin.COMPUTED)
        circle, azimuth = (self._document.angle(record, attribute) for attribute in ("circle", "azimuth"))
        in_group = self._document.enclosing(record, "ObservationGroup") is not None
        return Backsight(target, circle, azimuth, self._reading.line, record.getparent(), in_group)

    def _sighting(self, setup: Setup, record: Element) -> Row:
        point, name = self._target(setup, record)
        target = self._points.plain(name)
        if self._repeats_raw(record, frozenset((setup.station, target))):
            self._reading.unused("reduced observations of lines that also have raw ones")
            return {}
        row = measurements(self._document, record)
        if not row:
            self._reading.unused("observations with no angle or distance")
            return row
        row |= {"line": self._reading.line, "target": target, "code": text(point, "code")}
        # A plan's lines run between dummy setups, whose height of 0 was never measured.
        if is_raw(record) or "zenith" in row:
            row |= {"instrument_height": setup.height, "target_height": self._target_height(record, name)}
        if word(record, "distanceType") == "grid":
            row["on_grid"] = True
        if "slope_distance" in row:
            row |= self._atmosphere.columns(point)
        self._points.add_written(point, target, Origin.COMPUTED)
        return row | self._own_coordinates(setup, record, row, point, name)

    def _target(self, setup: Setup, record: Element) -> tuple[Element | None, str]:
        point = self._document.child(record, "TargetPoint")
        if name := text(point, "pntRef", "name") or self._setups.station_name(self._setups.at_target(record)):
            return point, name
        # A group's own TargetPoint is the target of all its observations, but in Civil 3D it is the station.
        common = text(self._document.child(record.getparent(), "TargetPoint"), "pntRef", "name")
        return point, common if common not in ("", setup.station) else text(point, "desc")

    def _target_height(self, record: Element, target: str) -> float | None:
        if text(record, "targetHeight"):
            return self._document.length(record, "targetHeight")
        if text(standing := self._setups.at_target(record), "targetHeight"):
            return self._document.length(standing, "targetHeight")
        backsight = self._document.child(record.getparent(), "Backsight")
        if text(self._document.child(backsight, "BacksightPoint"), "pntRef", "name") == target:
            return self._document.length(backsight, "targetHeight")
        return None

    def _own_coordinates(self, setup: Setup, record: Element, row: Row, point: Element | None, name: str) -> Row:
        """A listed point's coordinates count as computed by the first setup that measured a distance to it."""
        if row["target"] in self._points.control or not _has_distance(record):
            return {}
        first = self._fixed_from.setdefault(row["target"], setup) is setup
        position = self._points.position(point, name) if first and is_raw(record) else self._points.written(point)
        return dict(position.columns("own_")) if position else {}
