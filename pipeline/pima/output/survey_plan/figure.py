"""The land at one scale, with every figure that there is room for. The rest are left for the tables."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from pima.model.cadastre import ROAD, Side
from pima.model.table import Bools, Places
from pima.output.drawing.labels import Label, LabelPlacer, segments, upright, vertices, xy
from pima.output.drawing.lettering import HALF_HEIGHT
from pima.output.drawing.paper import Box, Projection
from pima.output.pdf.typeface import width_of
from pima.output.survey_plan import model
from pima.output.survey_plan.abuttals import Neighbour, Surroundings
from pima.output.survey_plan.content import Area, Beacon, Boundary, Content
from pima.output.survey_plan.model import HEADING, SMALL, TEXT, Circle, Item, Layer, Line, written

_BEACON = 1.0  # the radius of its circle
_CLEAR = 0.3  # between a line's middle and the text beside it
_BAND = 2 * HALF_HEIGHT * TEXT + _CLEAR  # the strip beside a line that its figures take
_SHIFTS = np.array([0, -1, 1, -2, 2, -3, 3, -4, 4]) / 4  # from the middle of a line, as shares of the room to spare
_ROAD_LABELS_APART = 120.0
_LONGEST_STRETCH = 330.0  # of a road with one label, so that each sheet that it crosses has its width
_ATTEMPTS = 4
_ROOM_FOR_NUMBERS = 5  # times the area's text, since the Director writes in the plot's numbers (regulation 92)
_STRAIGHT = 0.5  # a road's side that bends by less than this is one stretch

# Whether all of these places are this drawing's to label.
Share = Callable[[Places], bool]


@dataclass
class Omitted:
    """What found no room on the drawing."""

    boundaries: list[Boundary] = field(default_factory=list)
    areas: list[Area] = field(default_factory=list)
    names: list[Beacon] = field(default_factory=list)
    neighbours: list[Neighbour] = field(default_factory=list)


class Draughtsman:
    def __init__(self, content: Content, around: Surroundings, projection: Projection, is_own: Share) -> None:
        self._content, self._around, self._project, self._is_own = content, around, projection, is_own
        self._beacons = [own for own in content.beacons if own.on_boundary and is_own(np.array([own.place]))]
        self._lines = list(self._outlines())
        paths = [line.path for line in self._lines]
        self._starts, self._ends = np.concatenate([p[:-1] for p in paths]), np.concatenate([p[1:] for p in paths])
        self._tree = shapely.STRtree(segments(self._starts, self._ends))
        self._placer, self._items, self.omitted = LabelPlacer(), list[Item](), Omitted()

    def draw(self, enlarged: dict[str, Box]) -> list[Item]:
        """`enlarged` has the outlines of what is drawn larger elsewhere, by their captions."""
        # A figure can go to a table, and a name cannot. So the names that are crowded out go first in the next try.
        first: list[Beacon] = []
        for attempt in range(_ATTEMPTS):
            crowded_out = self._label(enlarged, first, lead_first=attempt > 1)
            self.omitted.names = [own for own in crowded_out if not self._name(own, self._placer.led)]
            wanting = self.omitted.names if attempt else crowded_out
            if not wanting:
                break
            first = wanting + [own for own in first if own not in wanting]
        return [*self._lines, *self._items, *map(self._circle, self._beacons)]

    def add_marks(self, marks: list[Beacon]) -> list[Item]:
        """Control, where there is room for it."""
        self._items = []
        for mark in marks:
            if self._placer.has_room_for_mark(at := self._project(mark.place), _BEACON):
                self._placer.add_marks(np.array([at]), _BEACON + 0.15)
                if self._name(mark, self._placer.beside) or self._name(mark, self._placer.led):
                    self._items.append(self._circle(mark))
        return self._items

    def _outlines(self) -> Iterator[Line]:
        for area in self._content.areas:
            if area.parcel.kind != ROAD:
                yield self._line(model.PARENTS if area.is_parent else model.BOUNDARIES, area.parcel.sides, closed=True)
        for boundary in self._content.boundaries:
            if all(parcel.kind == ROAD for parcel in boundary.parcels):
                yield self._line(model.ROADS, (boundary.side,), closed=False)
        yield from (Line(model.ADJOINING, self._project(line)) for line in self._around.lines)
        yield from (Line(model.TRUNCATIONS, self._project(np.array(own))) for own in self._content.cut_corners)

    def _line(self, layer: Layer, sides: tuple[Side, ...], closed: bool) -> Line:
        corners = [side.start for side in sides] + [sides[-1].end] * (not closed)
        return Line(layer, self._project(np.array(corners)), closed, tuple(side.turn for side in sides))

    def _circle(self, beacon: Beacon) -> Circle:
        return Circle(model.OLD_BEACONS if beacon.is_old else model.NEW_BEACONS, self._project(beacon.place), _BEACON)

    def _label(self, enlarged: dict[str, Box], first: list[Beacon], lead_first: bool) -> list[Beacon]:
        """Gives the beacons whose names have no room beside them."""
        self._placer, self._items, self.omitted = LabelPlacer(), [], Omitted()
        self._placer.add_lines(self._starts, self._ends)
        self._placer.add_marks(self._project(np.array([own.place for own in self._beacons], complex)), _BEACON + 0.15)
        for caption, box in enlarged.items():
            self._placer.add_rings(box.corners[None])
            self._items.append(model.outline(model.KEY, box))
            label = Label(caption, box.centre, TEXT)
            self._write(model.KEY, self._placer.outside(label, box) or self._placer.put(label))
        unnamed = [own for own in first if not self._name(own, self._placer.beside)]
        unnamed = [own for own in unnamed if not (lead_first and self._name(own, self._placer.led))]
        for area in self._content.areas:
            if self._is_own(area.parcel.outline) and not (area.is_parent or area.road or self._add_area(area)):
                self.omitted.areas.append(area)
        for area in self._content.areas:
            if self._is_own(area.parcel.outline) and (area.is_parent or (area.road and not self._add_road(area))):
                self.omitted.areas.append(area)
        for boundary in sorted(self._content.boundaries, key=lambda own: own.side.length):
            if self._is_own(np.array([boundary.side.start, boundary.side.end])) and not self._add_figures(boundary):
                self.omitted.boundaries.append(boundary)
        named = set(first)
        unnamed += [own for own in self._beacons if own not in named and not self._name(own, self._placer.beside)]
        for neighbour in self._around.neighbours:
            if self._is_own(neighbour.path) and not self._add_neighbour(neighbour):
                self.omitted.neighbours.append(neighbour)
        return unnamed

    def _write(self, layer: Layer, label: Label | None) -> bool:
        self._items += written(layer, label) if label else []
        return label is not None

    def _name(self, beacon: Beacon, place: Callable[[Label, float], Label | None]) -> bool:
        at = self._project(beacon.place)
        return any(self._write(model.NAMES, place(Label(beacon.name, at, size), _BEACON)) for size in (TEXT, SMALL))

    def _shape(self, area: Area) -> shapely.Geometry:
        return shapely.make_valid(shapely.Polygon(xy(self._project(area.parcel.outline))))

    def _add_area(self, area: Area) -> bool:
        """Level if it can be, and otherwise along the plot; clear of the strips for the figures if it can be."""
        shape = self._shape(area)
        middle = shapely.centroid(shape)
        if not shapely.contains(shape, middle):
            middle = shapely.point_on_surface(shape)
        centre = complex(*shapely.get_coordinates(middle)[0])
        lengthwise = upright(max(np.diff(vertices(shapely.oriented_envelope(shape))).tolist(), key=abs))
        words = f"{area.hectares} ha (approx.)"
        for room in (shapely.buffer(shape, -_BAND, join_style="mitre"), shape):
            for text, size in ((words, TEXT), (words, SMALL), (f"{area.hectares} ha", SMALL)):
                is_modest = size == SMALL or shapely.area(room) > _ROOM_FOR_NUMBERS * width_of(text, size) * size
                for along in (1 + 0j, lengthwise) if is_modest and not shapely.is_empty(room) else ():
                    if self._write(model.AREAS, self._placer.inside(Label(text, centre, size, along), room)):
                        return True
        return False

    def _add_road(self, area: Area) -> bool:
        """Its width down the middle of each stretch, and its area once."""
        shape, placed = self._shape(area), list[complex]()
        straightened = shapely.simplify(shapely.Polygon(xy(self._project(area.parcel.outline))), _STRAIGHT)
        ring = vertices(shapely.segmentize(straightened, _LONGEST_STRETCH))
        width = (area.parcel.width or 2 * area.parcel.area / area.parcel.perimeter) * self._project.scale
        for start, end in sorted(
            zip(ring[:-1].tolist(), ring[1:].tolist(), strict=True), key=lambda own: -abs(own[1] - own[0])
        ):
            if abs(end - start) < 2 * width:  # the road's end, and not its side
                break
            text = area.road + f", {area.hectares} ha (approx.)" * (not placed)
            across = 0.5j * width * (end - start) / abs(end - start)
            centres = ((start + end) / 2 + (end - start) * 0.4 * _SHIFTS[:, None] + [across, -across]).ravel()
            centres = centres[(np.abs(centres[:, None] - np.array(placed)) > _ROAD_LABELS_APART).all(axis=1)]
            for size in (TEXT, SMALL) if len(centres) else ():
                label = Label(text, 0j, size, upright(end - start))
                # Text as tall as a narrow road allows would leave no room for the figures on either side.
                is_roomy = size == SMALL or width > 2 * (_BAND + label.half.imag)
                if is_roomy and (found := self._placer.place(label, centres, shape)):
                    self._write(model.ROADS, found)
                    placed.append(found.centre)
                    break
        return bool(placed)

    def _add_neighbour(self, neighbour: Neighbour) -> bool:
        path = vertices(shapely.simplify(shapely.LineString(xy(self._project(neighbour.path))), 4 * _STRAIGHT))
        width = neighbour.width * self._project.scale
        offsets = [width * share for share in (0.5, 0.65, 0.8) if width] + [width + _BAND * n for n in (3, 2, 4, 6)]
        stretches = sorted(
            zip(path[:-1].tolist(), path[1:].tolist(), strict=True), key=lambda own: -abs(own[1] - own[0])
        )
        for offset in offsets:
            for start, end in (own for own in stretches[:4] if own[0] != own[1]):
                centres = (start + end) / 2 + (end - start) * (0.4 * _SHIFTS - 1j * offset / abs(end - start))
                for size in (HEADING, TEXT):
                    label = Label(neighbour.text, 0j, size, upright(end - start))
                    if self._write(model.ABUTTALS, self._placer.place(label, centres)):
                        return True
        return False

    def _add_figures(self, boundary: Boundary) -> bool:
        """Whether the line now holds all its figures. If not, it may still hold its length, or an arc its radius."""
        if boundary.is_overall:
            return False
        along = upright(self._project(boundary.side.end) - self._project(boundary.side.start))
        above = -1 if ((self._project(boundary.side.end) - self._project(boundary.side.start)) / along).real > 0 else 1
        hands = [boundary.keeps_to] if boundary.keeps_to else [above, -above]
        if not boundary.curve:
            # One on each side of the line, or else one after the other.
            pairs = [(hand, -hand) for hand in hands if not boundary.keeps_to] + [(hand, hand) for hand in hands]
            for size in (TEXT, SMALL):
                bearing, length = (Label(text, 0j, size, along) for text in (boundary.bearing, boundary.length))
                for first, second in pairs:
                    if self._add_pair(boundary, bearing, first, length, second):
                        return True
        text = f"R {boundary.curve[0]}" if boundary.curve else boundary.length
        for label, hand in ((Label(text, 0j, size, along), hand) for size in (TEXT, SMALL) for hand in hands[::-1]):
            centres = self._beside(boundary, label, hand, label.half.real)
            if self._write(model.LENGTHS, self._placer.place(label, centres[self._is_free(label, centres)])):
                break
        return False

    def _add_pair(self, boundary: Boundary, bearing: Label, first: int, length: Label, second: int) -> bool:
        """On those hands of the line. They slide along it together, lest one be read with a neighbouring line's."""
        gap = bearing.size / 3
        shifts = (-length.half.real - gap, bearing.half.real + gap) if first == second else (0, 0)
        reach = bearing.half.real - shifts[0]
        ones = self._beside(boundary, bearing, first, reach) + bearing.along * shifts[0]
        others = self._beside(boundary, length, second, reach) + bearing.along * shifts[1]
        clear = np.flatnonzero(self._is_free(bearing, ones))
        clear = clear[self._is_free(length, others[clear])]
        if len(clear):
            self._write(model.BEARINGS, self._placer.put(replace(bearing, centre=complex(ones[clear[0]]))))
            self._write(model.LENGTHS, self._placer.put(replace(length, centre=complex(others[clear[0]]))))
        return bool(len(clear))

    def _beside(self, boundary: Boundary, label: Label, hand: int, reach: float) -> Places:
        """Centres on one hand of the line, from its middle outwards, that are at least `reach` from its ends."""
        side, half = boundary.side, label.half
        way = self._project(side.end) - self._project(side.start)
        if (spare := abs(way) / 2 - reach) < 0:
            return np.empty(0, complex)
        offset = half.imag + _CLEAR
        # On the inside of an arc, the ends of a straight label come closer to it than its middle does.
        offset += half.real**2 / (2 * abs(side.radius) * self._project.scale) if hand * side.radius > 0 else 0
        middle = self._project(boundary.middle) + 1j * hand * offset * way / abs(way)
        return np.asarray(middle + label.along * spare * _SHIFTS[: 1 if side.radius else None])

    def _is_free(self, label: Label, centres: Places) -> Bools:
        """Where the label would be clear, with no other line nearer than its own."""
        if not len(centres):
            return np.zeros(0, bool)
        is_free = self._placer.is_clear(label, centres)
        is_free[self._tree.query(shapely.points(xy(centres)), "dwithin", label.half.imag + _CLEAR / 2)[0]] = False
        return is_free
