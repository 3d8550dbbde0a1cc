"""plan.dxf: the survey in its own coordinates, for AutoCAD. X grows to the east and Y to the north."""

import math
from typing import BinaryIO

import numpy as np

from pima.model.angles import dms_parts
from pima.model.cadastre import Side
from pima.model.results import SURVEYED, Coordinates, Result, Role
from pima.model.table import Places, Texts
from pima.output.drawing.paper import facing, inner_point
from pima.output.dxf.entities import NO_HEIGHT, Align, Entities
from pima.output.figures import hectares
from pima.output.headline import stamp
from pima.output.records import determined

_ROLE_LAYERS: dict[str, str] = {Role.CONTROL: "CONTROL", Role.ASSUMED: "CONTROL", Role.SIDE_SHOT: "SIDE-SHOTS"}
_ELLIPSE_MAGNIFICATION = 1000
# AutoCAD refuses an ellipse that is flatter or smaller than these.
_FLATTEST, _SMALLEST = 1e-4, 1e-6
_TURNED_NOTE = "This grid counts to the south and west. So that north is up, X = -westing and Y = -southing."
_FLAT_NOTE = "Every point is drawn at Z = 0. The heights that are known are on the layer HEIGHTS."
_CROSS_NOTE = "A cross marks a point that has no height."


class _Drawing:
    def __init__(self, result: Result) -> None:
        self._result, self._metres, self._facing = result, result.job.coordinate_unit.metres, facing(result.job)
        self._entities = Entities()
        self._notes = [_TURNED_NOTE] * (self._facing < 0)
        parcels = result.cadastre.parcels
        everything = self._at(np.concatenate([result.coordinates.places, *(parcel.outline for parcel in parcels)]))
        everything = everything[np.isfinite(everything)] if np.isfinite(everything).any() else np.zeros(1, complex)
        low, high = (complex(pick(everything.real), pick(everything.imag)) for pick in (np.min, np.max))
        self._centre, self._extent = (low + high) / 2, max((high - low).real, (high - low).imag, 1 / self._metres)
        typical = math.sqrt(float(np.median([parcel.area for parcel in parcels]))) / 30 if parcels else math.inf
        crowded = self._extent / math.sqrt(len(everything)) / 12
        self._text_height = min(self._extent / 150, crowded, typical / self._metres)

    def _at(self, places: Places | list[complex]) -> Places:
        return np.asarray(self._facing * 1j * np.conj(places) / self._metres, complex)

    def add_observed_lines(self) -> None:
        lines, at = self._result.lines, self._at(self._result.coordinates.places)
        lines = lines.take(np.isfinite(at[lines.station] + at[lines.target]))
        self._entities.lines("OBSERVED", at[lines.station], at[lines.target])

    def add_points(self) -> None:
        result, size = self._result, self._text_height
        points = result.coordinates.take(determined(result) & np.isfinite(result.coordinates.north))
        at, known = self._at(points.places), np.isfinite(points.height)
        self._add_marks(points)
        self._entities.texts("NAMES", points.name, at + size * (0.4 + 0.4j), size, Align.LEFT)
        heights = [f"{height:z.3f}" for height in (points.height[known] / self._metres).tolist()]
        self._entities.texts("HEIGHTS", heights, at[known] + size * (0.4 - 1.4j), size, Align.LEFT)
        unchecked = self._at(result.coordinates.places[result.new_points & ~result.checked_points])
        self._entities.circles("UNCHECKED", unchecked[np.isfinite(unchecked)], size / 2)
        weak = points.take((points.major > _SMALLEST) & (points.role != Role.SIDE_SHOT))
        axes = weak.major * np.exp(1j * weak.bearing) * result.statistics[0].ellipse_multiplier * _ELLIPSE_MAGNIFICATION
        ratios = np.clip(weak.minor / weak.major, _FLATTEST, 1)
        self._entities.ellipses("ELLIPSES", self._at(weak.places), self._at(axes), ratios)

    def _add_marks(self, points: Coordinates) -> None:
        """A POINT always has a Z, and one at zero among real heights would dig a pit in any surface made from them."""
        at, layers, known = self._at(points.places), self._layers(points), np.isfinite(points.height)
        if known.all() or known[np.isin(points.role, SURVEYED)].any():
            self._entities.points(layers[known], at[known], points.height[known] / self._metres)
            self._entities.crosses(layers[~known] + f"-{NO_HEIGHT}", at[~known], self._text_height / 2)
            self._notes += [_CROSS_NOTE] * (not known.all())
        else:
            self._entities.points(layers, at, np.zeros(len(at)))
            self._notes += [_FLAT_NOTE] * bool(known.any())

    def _layers(self, points: Coordinates) -> Texts:
        beacons = {side.start_name for parcel in self._result.cadastre.parcels for side in parcel.sides}
        layers = [
            "BEACONS" if name in beacons else _ROLE_LAYERS.get(role, "STATIONS")
            for name, role in zip(points.name.tolist(), points.role.tolist(), strict=True)
        ]
        return np.where(points.role == Role.THEORETICAL, "THEORETICAL", np.array(layers, object))

    def add_parcels(self) -> None:
        cadastre, size = self._result.cadastre, self._text_height
        for parcel in cadastre.parcels:
            corners = self._at([side.start for side in parcel.sides]).tolist()
            self._entities.outline("BOUNDARIES", corners, [-math.tan(side.turn / 4) for side in parcel.sides])
        parents = {own.parent for own in cadastre.subdivisions}
        plots = [parcel for parcel in cadastre.parcels if parcel.name not in parents]
        centres, areas = self._at(list(map(inner_point, plots))), [f"{hectares(p.area)} ha (approx.)" for p in plots]
        self._entities.texts("PARCEL-NAMES", [p.name for p in plots], centres + 1j * size, size, Align.MIDDLE_CENTRE)
        self._entities.texts("PARCEL-NAMES", areas, centres - 1j * size, size, Align.MIDDLE_CENTRE)
        sides: dict[frozenset[complex], Side] = {}
        for side in (side for parcel in plots for side in parcel.sides):
            sides.setdefault(frozenset((side.start, side.end)), side)
        middles = self._at([(side.start + side.end) / 2 for side in sides.values()])
        upright = (180 - np.degrees([side.bearing for side in sides.values()])) % 180 - 90
        labels = list(map(self._side_label, sides.values()))
        self._entities.texts("BOUNDARY-DATA", labels, middles, size, Align.BOTTOM_CENTRE, upright)

    def _side_label(self, side: Side) -> str:
        degrees, minutes, seconds = dms_parts(side.bearing)
        length = f"{side.chord / self._metres:.{self._result.job.decimals}f}"
        return f"{degrees}°{minutes:02d}'{seconds:02.0f}\"  {length}" + " (chord)" * bool(side.radius)

    def write(self, file: BinaryIO) -> None:
        size, margin = self._text_height, 0.55j * self._extent
        above = np.array([self._centre + margin])
        self._entities.texts("VERDICT", [stamp(self._result)], above, size, Align.BOTTOM_CENTRE)
        below = self._centre - margin - 2j * size * np.arange(len(self._notes))
        self._entities.texts("NOTES", self._notes, below, size, Align.BOTTOM_CENTRE)
        self._entities.write(file, self._result.job.coordinate_unit, self._centre, 1.2 * self._extent, size / 2)


def write_dxf(result: Result, file: BinaryIO) -> None:
    drawing = _Drawing(result)
    drawing.add_observed_lines()
    drawing.add_parcels()
    drawing.add_points()
    drawing.write(file)
