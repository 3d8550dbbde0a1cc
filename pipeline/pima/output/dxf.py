"""plan.dxf: the survey in its own coordinates, for AutoCAD. X is the easting."""

import io
import math
import re
from typing import BinaryIO

import numpy as np
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new

from pima.model.angles import dms_parts
from pima.model.results import Result, Role
from pima.output.figures import hectares
from pima.output.headline import stamp
from pima.output.plan_view import inner_point
from pima.output.records import determined

# AutoCAD colour numbers; none is red, which is the Director's.
_LAYERS = {"CONTROL": 5, "STATIONS": 3, "BEACONS": 7, "SIDE-SHOTS": 8, "NAMES": 7, "OBSERVED": 4, "ELLIPSES": 8}
_LAYERS |= {"BOUNDARIES": 7, "BOUNDARY-DATA": 7, "PARCEL-NAMES": 7, "VERDICT": 7, "UNCHECKED": 30}
_POINT_LAYERS = {Role.CONTROL: "CONTROL", Role.ASSUMED: "CONTROL", Role.SIDE_SHOT: "SIDE-SHOTS"}
_METRES, _FEET = 6, 2
_MOST_LINES = 50_000
# What AutoCAD would read as a special character or a field.
_CODES = re.compile(r"%(?=[%<])|(?<=%)%|\\(?=[UM]\+)|\^|[\x00-\x1f]", re.IGNORECASE)


def _plain(text: str) -> str:
    return _CODES.sub(lambda found: {"%": "%%%", "\\": "\\U+005C", "^": "^ "}.get(found[0], " "), text)[:250]


class _Drawing:
    def __init__(self, result: Result) -> None:
        self._result, self._metres = result, result.job.coordinate_unit.metres
        self.document = new("R2010", units=_FEET if result.job.coordinate_unit.is_foot else _METRES)
        for name, colour in _LAYERS.items():
            self.document.layers.add(name, color=colour)
        self._space = self.document.modelspace()
        parcels = result.cadastre.parcels
        everything = np.concatenate([result.coordinates.places, *(parcel.outline for parcel in parcels)])
        everything = everything[np.isfinite(everything)] if np.isfinite(everything).any() else np.zeros(1, complex)
        extent = max(np.ptp(everything.real), np.ptp(everything.imag), 1.0)
        typical = math.sqrt(float(np.median([parcel.area for parcel in parcels]))) / 30 if parcels else math.inf
        self._text_height = min(extent / 150, extent / math.sqrt(len(everything)) / 12, typical) / self._metres
        self.document.header["$PDMODE"], self.document.header["$PDSIZE"] = 32, self._text_height / 2
        centre = (
            complex(everything.real.min() + everything.real.max(), everything.imag.min() + everything.imag.max()) / 2
        )
        self.document.set_modelspace_vport(1.2 * extent / self._metres, self._xy(centre))
        self._text(stamp(result), centre + 0.55 * extent, "VERDICT", TextEntityAlignment.BOTTOM_CENTER)

    def _xy(self, place: complex) -> tuple[float, float]:
        return place.imag / self._metres, place.real / self._metres

    def _text(self, text: str, place: complex, layer: str, align: TextEntityAlignment, turn: float = 0.0) -> None:
        label = self._space.add_text(_plain(text), height=self._text_height, rotation=turn, dxfattribs={"layer": layer})
        label.set_placement(self._xy(place), align=align)

    def add_points(self) -> None:
        result = self._result
        points = result.coordinates.take(determined(result) & np.isfinite(result.coordinates.north))
        beacons = {side.start_name for parcel in result.cadastre.parcels for side in parcel.sides}
        gap = self._text_height * self._metres * (0.4 + 0.4j)
        for name, role, place, height in zip(points.name, points.role, points.places, points.height, strict=True):
            layer = "BEACONS" if name in beacons else _POINT_LAYERS.get(role, "STATIONS")
            self._space.add_point(
                (*self._xy(place), float(np.nan_to_num(height)) / self._metres), dxfattribs={"layer": layer}
            )
            self._text(name, place + gap, "NAMES", TextEntityAlignment.LEFT)
        for place in result.coordinates.places[result.new_points & ~result.checked_points]:
            if np.isfinite(place):
                self._space.add_circle(self._xy(place), self._text_height / 2, dxfattribs={"layer": "UNCHECKED"})
        weak = points.take((points.major > 1e-6) & (points.role != Role.SIDE_SHOT))
        # Ellipses are drawn at 95 %, a thousand times true size, on a layer that starts switched off.
        self.document.layers.get("ELLIPSES").off()
        axes = weak.major * np.exp(1j * weak.bearing) * result.statistics[0].ellipse_multiplier * 1000
        for place, axis, ratio in list(zip(weak.places, axes, weak.minor / weak.major, strict=True))[:_MOST_LINES]:
            self._space.add_ellipse(
                self._xy(place), self._xy(axis), float(np.clip(ratio, 1e-4, 1)), dxfattribs={"layer": "ELLIPSES"}
            )

    def add_observed_lines(self) -> None:
        lines, places = self._result.lines, self._result.coordinates.places
        for start, end in zip(places[lines.station[:_MOST_LINES]], places[lines.target], strict=False):
            if np.isfinite(start + end):
                self._space.add_line(self._xy(start), self._xy(end), dxfattribs={"layer": "OBSERVED"})

    def add_parcels(self) -> None:
        job, labelled = self._result.job, set[frozenset[complex]]()
        parents = {own.parent for own in self._result.cadastre.subdivisions}
        for parcel in self._result.cadastre.parcels:
            # A bulge is the tangent of a quarter of the arc's angle, positive anticlockwise.
            corners = [(*self._xy(side.start), -math.tan(side.turn / 4)) for side in parcel.sides]
            self._space.add_lwpolyline(corners, format="xyb", close=True, dxfattribs={"layer": "BOUNDARIES"})
            if parcel.name in parents:
                continue
            centre, line = inner_point(parcel), self._text_height * self._metres
            self._text(parcel.name, centre + line, "PARCEL-NAMES", TextEntityAlignment.MIDDLE_CENTER)
            self._text(
                f"{hectares(parcel.area)} ha (approx.)",
                centre - line,
                "PARCEL-NAMES",
                TextEntityAlignment.MIDDLE_CENTER,
            )
            for side in parcel.sides:
                if (ends := frozenset((side.start, side.end))) not in labelled:
                    labelled.add(ends)
                    degrees, minutes, seconds = dms_parts(side.bearing)
                    text = f"{degrees}°{minutes:02d}'{seconds:02.0f}\"  {side.chord / self._metres:.{job.decimals}f}"
                    upright = (180 - math.degrees(side.bearing)) % 180 - 90
                    middle = (side.start + side.end) / 2
                    self._text(
                        text + " (chord)" * bool(side.radius),
                        middle,
                        "BOUNDARY-DATA",
                        TextEntityAlignment.BOTTOM_CENTER,
                        upright,
                    )


def write_dxf(result: Result, file: BinaryIO) -> None:
    drawing = _Drawing(result)
    drawing.add_observed_lines()
    drawing.add_parcels()
    drawing.add_points()
    text = io.TextIOWrapper(file, encoding="utf-8", errors="replace", newline="")
    drawing.document.write(text)
    text.detach()
