"""What the plan shows: the computation file's own beacons, boundaries and areas, in its own figures."""

import cmath
import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import shapely

from pima.model.cadastre import ROAD, Parcel, Side, signed_area
from pima.model.results import SURVEYED, Result, Role
from pima.output.drawing.labels import segments, xy
from pima.output.drawing.lettering import one_line
from pima.output.figures import Lengths, bearing, hectares
from pima.output.headline import height_marks

_LONGEST_NAME = 24
_ON_LINE = 0.1  # metres: a beacon that is meant to be on a line is off it by less than this
_SAME_PLACE = 3  # decimals of a metre, to which two parcels' corners agree if they are one beacon


@dataclass(frozen=True, eq=False)
class Beacon:
    name: str
    place: complex
    is_old: bool
    group: str  # its heading in the coordinate table
    cells: list[str]  # northing, easting, height and class
    on_boundary: bool = True


@dataclass(eq=False)
class Boundary:
    """A line between two beacons, once, however many parcels have it."""

    side: Side
    name: str
    bearing: str
    length: str
    curve: list[str]  # an arc's radius and length
    parcels: list[Parcel] = field(default_factory=list)
    # Where boundaries overlap, each one's figures stand in its own plot: 1 is to its right, and −1 to its left.
    keeps_to: int = 0
    is_overall: bool = False  # it runs past the beacons of other lines, and has no plot to stand in

    @property
    def middle(self) -> complex:
        side = self.side
        return (side.start + side.end) / 2 - 0.5j * (side.end - side.start) * math.tan(side.turn / 4)


@dataclass(frozen=True, eq=False)
class Area:
    parcel: Parcel
    hectares: str
    beacons: list[str]
    is_parent: bool
    road: str  # what is written along a road

    @property
    def is_plot(self) -> bool:
        return not self.is_parent and self.parcel.kind != ROAD


@dataclass(frozen=True)
class Content:
    beacons: list[Beacon]
    boundaries: list[Boundary]
    areas: list[Area]
    cut_corners: list[list[complex]]  # for each truncation: one end of the splay, the corner, and the other end


def content_of(result: Result) -> Content:
    parcels, length = result.cadastre.parcels, Lengths(result.job.coordinate_unit)
    parents = _parents(parcels)
    corners = _corners(result)
    areas = [
        Area(
            parcel,
            hectares(parcel.area),
            [corners[_spot(side.start)].name for side in parcel.sides],
            parcel.name in parents,
            road_words(result, parcel.width) if parcel.kind == ROAD else "",
        )
        for parcel in parcels
    ]
    found: dict[tuple[frozenset[complex], float], Boundary] = {}
    # A line takes its figures from a plot if it can, and from the plot that gives it the bearing that text reads along.
    sides = ((area, side) for area in areas for side in area.parcel.sides)
    for area, side in sorted(sides, key=lambda own: (not own[0].is_plot, own[1].bearing >= math.pi)):
        ends, decimals = (_spot(side.start), _spot(side.end)), _decimals(result, area.parcel)
        key = frozenset(ends), round(side.turn, 3) * (1 if side.bearing < math.pi else -1)
        if key not in found:
            curve = [length(abs(side.radius), decimals), length(side.length, decimals)] if side.radius else []
            name = " – ".join(corners[end].name for end in ends)
            found[key] = Boundary(side, name, bearing(side.bearing), length(side.chord, decimals), curve)
        found[key].parcels.append(area.parcel)
    # A line between two parts of a road only closes them, and bounds nothing.
    boundaries = [own for own in found.values() if [parcel.kind for parcel in own.parcels] != [ROAD, ROAD]]
    _mark_overlaps(boundaries, {id(area.parcel) for area in areas if area.is_plot})
    places = dict(zip(result.coordinates.name, result.coordinates.places.tolist(), strict=True))
    cuts = ((own.ends[0], own.corner, own.ends[1]) for own in result.cadastre.truncations)
    cut_corners = [[places.get(name, complex("nan")) for name in names] for names in cuts]
    beacons = [*corners.values(), *_other_marks(result)]
    return Content(beacons, boundaries, areas, [own for own in cut_corners if cmath.isfinite(sum(own))])


def _parents(parcels: tuple[Parcel, ...]) -> set[str]:
    """Those named as parents, and any other that lies over smaller parcels, as the site does in a drawing file."""
    shapes = np.array([shapely.Polygon(xy(parcel.outline)) for parcel in parcels])
    inner, outer = shapely.STRtree(shapes).query(shapely.point_on_surface(shapes), "within")
    overlying = {parcels[b].name for a, b in zip(inner, outer, strict=True) if parcels[b].area > parcels[a].area}
    return overlying | {parcel.parent for parcel in parcels}


def road_words(result: Result, width: float | None, name: str = "Road") -> str:
    unit = result.job.coordinate_unit
    return f"{name} {Lengths(unit)(width, 2)} {unit.symbol} wide" if width else name


def _spot(place: complex) -> complex:
    return complex(round(place.real, _SAME_PLACE), round(place.imag, _SAME_PLACE))


def _decimals(result: Result, parcel: Parcel) -> int:
    return result.job.decimals if parcel.rounded else 3


class _Marks:
    """The job's points, as rows of the coordinate table."""

    def __init__(self, result: Result) -> None:
        self._result, self._length = result, Lengths(result.job.coordinate_unit)
        self.rows = {name: row for row, name in enumerate(result.coordinates.name)}
        self._designed = {own.name for own in result.cadastre.theoreticals}
        self._unchecked = result.new_points & ~result.checked_points
        self._height_holds = height_marks(result, True, False, True)

    def beacon(self, name: str, shown_as: str, place: complex, decimals: int, *, on_boundary: bool = True) -> Beacon:
        points, row = self._result.coordinates, self.rows.get(name)
        role, plan, kind = ("", "", "") if row is None else (points.role[row], points.plan[row], points.mark_class[row])
        is_listed = role == Role.CONTROL or (role == Role.GIVEN and name not in self._designed)
        is_old = bool(plan) or is_listed or name in self._result.job.settings.survey_plan.old_beacons
        group = "New beacons"
        if is_old:
            refixed = ", as fixed by this survey" * (role in SURVEYED)
            group = f"Old beacons{f', {one_line(plan, 60)}' * bool(plan)}{refixed}"
        remark = (
            "not placed" if role == Role.THEORETICAL else "unchecked" * bool(row is not None and self._unchecked[row])
        )
        height = points.height[row] if row is not None and self._height_holds[row] else None
        kind = kind or self._result.job.settings.survey_plan.new_beacon_class * (
            not is_old and role != Role.THEORETICAL
        )
        words = " ".join(filter(None, [one_line(kind, 12), "old" if is_old else "new"])) + f", {remark}" * bool(remark)
        cells = [*self._length.pair(place, decimals), self._length(height, self._result.job.decimals), words]
        return Beacon(shown_as, place, is_old, group, cells, on_boundary)


def _corners(result: Result) -> dict[complex, Beacon]:
    """A drawing file may leave its corners unnamed, so they are told apart by where they are."""
    marks, corners, uses = _Marks(result), {}, Counter[str]()
    sides = [(side, parcel) for parcel in result.cadastre.parcels for side in parcel.sides]
    for side, parcel in sorted(sides, key=lambda own: own[0].start_name not in marks.rows):
        if _spot(side.start) not in corners:
            is_unnamed = side.start_name not in marks.rows and side.start_name.startswith("corner ")
            name = "" if is_unnamed else one_line(side.start_name, _LONGEST_NAME)
            uses[name] += 1
            name += f"({uses[name]})" * (not name or uses[name] > 1)
            corners[_spot(side.start)] = marks.beacon(side.start_name, name, side.start, _decimals(result, parcel))
    return corners


def _other_marks(result: Result) -> list[Beacon]:
    """Corners cut off by truncations; and the control and other lasting marks that the survey used (regulation 92)."""
    points, marks, own = result.coordinates, _Marks(result), result.survey.observations
    cut_off = {truncation.corner for truncation in result.cadastre.truncations}
    is_lasting = (points.role == Role.CONTROL) | (points.plan != "") | (points.mark_class != "")
    wanted = is_lasting & (own.points_used(len(points)) | (not len(own)))
    wanted[[marks.rows[name] for name in cut_off & marks.rows.keys()]] = True
    on_parcels = {side.start_name for parcel in result.cadastre.parcels for side in parcel.sides}
    chosen = points.take(wanted & np.isfinite(points.north))
    return [
        marks.beacon(name, one_line(name, _LONGEST_NAME), place, result.job.decimals, on_boundary=name in cut_off)
        for name, place in zip(chosen.name, chosen.places.tolist(), strict=True)
        if name not in on_parcels
    ]


def _mark_overlaps(boundaries: list[Boundary], plots: set[int]) -> None:
    for arc in (own for own in boundaries if own.curve):
        arc.is_overall = not any(id(parcel) in plots or parcel.kind == ROAD for parcel in arc.parcels)
    straight = [own for own in boundaries if not own.side.radius]
    if not straight:
        return
    starts, ends = np.array([(own.side.start, own.side.end) for own in straight]).T
    lines = segments(starts, ends)
    a, b = shapely.STRtree(lines).query(lines, "dwithin", _ON_LINE)
    lengths = np.abs(ends - starts)
    # Each near neighbour's ends, as distances along the line and off it.
    near, far = ((own[b] - starts[a]) / (ends - starts)[a] * lengths[a] for own in (starts, ends))
    common = np.minimum(np.maximum(near.real, far.real), lengths[a]) - np.maximum(np.minimum(near.real, far.real), 0)
    # The shorter line's ends are tested against the longer, whose direction is the better known.
    overlap = (a != b) & (lengths[a] >= lengths[b]) & (common > 2 * _ON_LINE)
    overlap &= np.maximum(np.abs(near.imag), np.abs(far.imag)) < _ON_LINE
    for pair in zip(a[overlap].tolist(), b[overlap].tolist(), strict=True):
        longer, shorter = (straight[n] for n in pair)
        if id(longer.parcels[0]) not in plots:
            longer.is_overall = True
        elif id(shorter.parcels[0]) not in plots:
            shorter.is_overall = True
        else:
            longer.keeps_to, shorter.keeps_to = _inner_side(longer), _inner_side(shorter)


def _inner_side(boundary: Boundary) -> int:
    return 1 if signed_area(boundary.parcels[0].sides) > 0 else -1
