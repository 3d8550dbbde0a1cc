"""The state of the collector as a log is played back: station, backsight, heights and stored points."""

import cmath
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from pima.model.angles import DEGREE, wrap
from pima.model.field import FieldFile
from pima.model.findings import refusal
from pima.read.toolkit.collector.corrections import Corrections
from pima.read.toolkit.collector.points import PointStore
from pima.read.toolkit.collector.units import Units
from pima.read.toolkit.reading import Reading

Row = dict[str, Any]
_STEEP = 20 * DEGREE


@dataclass(frozen=True)
class Backsight:
    line: int
    name: str  # empty where the circle was set on a bearing alone
    circle: float
    bearing: float | None
    assumed: bool  # no record gives it


class Log:
    def __init__(self, reading: Reading, all_angles: Callable[[], Iterable[str]]) -> None:
        self.reading = reading
        self.units = Units(reading, all_angles)
        self.points = PointStore(reading)
        self.corrections = Corrections(reading)
        self.instrument_height: float | None = None
        self.target_height: float | None = None
        self.backsight: Backsight | None = None
        self._is_tied = False
        self._unfinished_line = reading.source.text.count("\n") + 1

    @property
    def backsight_circle(self) -> float:
        return self.backsight.circle if self.backsight else 0.0

    def comment(self, text: str) -> None:
        self.points.comment(text)
        self.corrections.comment(text)

    def occupy(self, station: str) -> None:
        """A repeated station record leaves the circle as it was set."""
        if station != self.reading.station:
            self.leave()
        self.reading.occupy(station)
        self.points.occupied(station)
        self._is_tied = False

    def leave(self) -> None:
        if self.backsight and not (self.backsight.assumed or self._was_used(self.backsight)):
            self.unused_at([self.backsight.line], "backsights with no sighting after them")
        self.backsight = None

    def set_backsight(self, name: str, circle: float, bearing: float | None = None, *, assumed: bool = False) -> None:
        self.leave()
        self.reading.new_circle()
        self.backsight, self._is_tied = Backsight(self.reading.line, name, circle, bearing, assumed), False

    def restore_circle(self) -> None:
        """Later shots go by the backsight record again, and not by the pointings since."""
        self.reading.new_circle()
        self._is_tied = False

    def on_bearing(self, bearing: float) -> Row:
        """A shot stored as a bearing was read on the oriented circle, so it is no better known than the backsight."""
        backsight = self.backsight
        if backsight and (known := self._backsight_bearing(backsight)) is not None:
            orientation = wrap(known - backsight.circle)
            return {"direction": wrap(bearing - orientation), "orientation": orientation}
        message = "Shots given as bearings, with no backsight bearing to refer them to, are taken as grid bearings."
        self.reading.note("bearings-as-given", message)
        return {"bearing": wrap(bearing)}

    def shot(self, target: str, **values: Any) -> Row:
        """`values` are Sightings columns. Zero distances and the collector's stand-in zenith angles are blanked."""
        backsight = self.backsight
        to_backsight = backsight is not None and backsight.name == target
        for column in ("slope_distance", "distance"):
            values[column] = values.get(column) or None
        if length := values["slope_distance"] or values["distance"]:
            values |= self.corrections.on_distance(length, to_backsight=to_backsight)
        else:
            values["rise"] = None
            self._blank_stand_in_zenith(values)
        if values.get("direction") is not None and -math.tau <= values["direction"] < 0:
            values["direction"] = wrap(values["direction"])
        self._warn_of_doubts(values)
        setup = self._setup_columns()
        if backsight and backsight.name and not self._is_tied:
            self._tie(backsight, setup)
        self._is_tied = True
        if not to_backsight:
            self.points.sighted(target)
        heights = {"instrument_height": self.instrument_height, "target_height": self.target_height}
        return self.reading.sight(target, **(setup | heights | values))

    def unused_at(self, lines: Iterable[int], what: str) -> None:
        in_hand = self.reading.line
        for self.reading.line in lines:
            self.reading.unused(what)
        self.reading.line = in_hand

    def unknown(self, kind: str, *, measures: bool) -> None:
        kind = kind[:12]
        self.reading.unused(f'"{kind}" records')
        if measures:
            message = f'Records of type "{kind}" hold measurements that Pima does not read. They are not used.'
            self.reading.warn("unknown-record", message, "If they are needed, enter them in a field book.")

    def warn_if_last(self) -> None:
        """For a record that ends in a number: with no line end after it, the number may have lost digits."""
        if self.reading.line == self._unfinished_line:
            message = "The last line has no line end: the file may be cut short, and its last value with it."
            self.reading.warn("cut-short", message, "Check that value, or copy the file again.")

    def finish(self, format_name: str, gnss: Sequence[Row] = ()) -> FieldFile:
        reading = self.reading
        self.leave()
        self.points.finish(gnss)
        self.corrections.finish()
        self._warn_if_all_steep()
        reading.sightings += gnss
        if not (reading.sightings or reading.points):
            message = f"This {format_name} file holds no sightings or coordinates: it may be cut short."
            raise refusal("no-observations", message, reading.source.name, "Export the job again, with its raw data.")
        return reading.finish(format_name)

    def _tie(self, backsight: Backsight, setup: Row) -> None:
        """Added with the first shot, so that a backsight which was set again at once leaves nothing."""
        self.reading.sight(backsight.name, line=backsight.line, direction=backsight.circle, implied=True, **setup)
        if backsight.assumed:
            message = "A traverse moves on with no backsight record. The circle is taken as zero on the last station."
            self.reading.warn("backsight-assumed", message, "Check that against the field notes.")

    def _was_used(self, backsight: Backsight) -> bool:
        return bool(self.reading.sightings) and self.reading.sightings[-1]["line"] > backsight.line

    def _setup_columns(self) -> Row:
        columns: Row = {}
        if station := self.points.latest(self.reading.station):
            columns["station_height"] = station.height
            if station.place is not None:
                columns |= {"station_north": station.place.real, "station_east": station.place.imag}
        if self.backsight and self.backsight.bearing is not None:
            columns["orientation"] = wrap(self.backsight.bearing - self.backsight.circle)
        return columns

    def _backsight_bearing(self, backsight: Backsight) -> float | None:
        if backsight.bearing is not None:
            return backsight.bearing
        station, target = self.points.latest(self.reading.station), self.points.latest(backsight.name)
        if station and target and station.place is not None and target.place not in (None, station.place):
            return cmath.phase((target.place or 0) - station.place)
        return None

    def _blank_stand_in_zenith(self, values: Row) -> None:
        zenith = values.get("zenith")
        if zenith is not None and any(abs(zenith - level * DEGREE) < 1e-9 for level in (0, 90, 270)):
            values["zenith"] = None
            message = "A zenith angle of exactly 0°, 90° or 270° with no distance is taken as not measured."
            self.reading.note("zenith-not-measured", message)

    def _warn_of_doubts(self, values: Row) -> None:
        if values.get("face") == 2 and 0 < (values.get("zenith") or 0) < math.pi:
            message = "A face-right record has a face-left zenith angle. Its circle reading is taken as face right."
            self.reading.warn("face-doubtful", message, "Check that the export has not already turned it by 180°.")

    def _warn_if_all_steep(self) -> None:
        rows = [row for row in self.reading.sightings if row.get("zenith") is not None]
        if rows and all(abs(math.sin(row["zenith"])) < math.sin(_STEEP) for row in rows):
            self.reading.line = rows[0]["line"]
            message = "Every sight is nearly vertical, so the zenith angles may really be angles from the horizon."
            self.reading.warn("steep-sights", message, "Check the instrument's vertical angle setting.")
