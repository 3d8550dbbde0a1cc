"""Placing labels so that none touches another, a line or a mark. One that has no such place is not placed."""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from pima.model.table import Bools, Floats, Ints, Places
from pima.output.drawing.lettering import BASELINE, HALF_HEIGHT
from pima.output.drawing.paper import Box
from pima.output.pdf.typeface import width_of

Shapes = NDArray[Any]

# Lengths here are in ems of the label.
_SIDE_BEARING = 0.15  # clear space at either end
_BESIDE = (0.15, 0.5, 0.9)  # from the edge of its mark, for a name that needs no leader
_LED = ((2.0, 3.0), (4.2, 5.6, 7.5))  # the same with a leader, in two tries
_NEARER = 1.25  # a name with no leader is this many times as far from any other mark as from its own
_CROSSING = 1.2  # a leader may be this much longer to cross one line fewer
_MOST_CROSSED = 4.5  # beyond four lines, a leader cannot be followed
# Up and to the right is best, as on any map; then the ways nearest to it.
_WAYS = np.exp(1j * np.pi / 12 * (np.array(sorted(range(-11, 13), key=abs)) - 2))
_SPREAD = np.array(sorted((complex(x, y) for x in range(-4, 5) for y in range(-4, 5)), key=abs)) / 10


class _Kind(IntEnum):
    LINE = 0  # a leader may cross it
    MARK = 1
    TEXT = 2


@dataclass(frozen=True)
class Label:
    text: str
    centre: complex
    size: float  # the em
    along: complex = 1 + 0j  # the way that it reads, as a unit vector
    leader: tuple[complex, complex] | None = None
    bold: bool = False

    @property
    def half(self) -> complex:
        width = width_of(self.text, self.size, bold=self.bold)
        return complex(width / 2 + _SIDE_BEARING * self.size, HALF_HEIGHT * self.size)

    @property
    def foot(self) -> complex:
        """The middle of its baseline."""
        return self.centre + 1j * self.along * BASELINE * self.size

    @property
    def corners(self) -> Places:
        return self.centre + Box(-self.half, self.half).corners * self.along

    def boxes(self, centres: Places) -> Shapes:
        """Its outline, were it at each of these."""
        return np.asarray(shapely.polygons(xy(centres[:, None] + (self.corners - self.centre))))


def xy(at: Places) -> Floats:
    return np.stack([at.real, at.imag], axis=-1)


def vertices(shape: shapely.Geometry) -> Places:
    return np.asarray(shapely.get_coordinates(shape) @ np.array([1, 1j]))


def segments(starts: Places, ends: Places) -> Shapes:
    return np.asarray(shapely.linestrings(xy(np.stack([starts, ends], axis=1))))


def upright(way: complex) -> complex:
    """A line's direction or its reverse, whichever reads from the foot or the right of the sheet."""
    return way / abs(way) * (1 if (way * (1 + 0.02j)).real > 0 else -1)


class LabelPlacer:
    """Labels are placed first come, first served, each at the first of its possible places that is clear."""

    def __init__(self, frame: Box | None = None) -> None:
        self._frame = frame
        self._count = 0
        self._shapes, self._kinds, self._bounds = np.empty(0, object), np.empty(0, int), np.empty((0, 4))

    def add_lines(self, starts: Places, ends: Places) -> None:
        self._add(segments(starts, ends), _Kind.LINE)

    def add_rings(self, rings: Places) -> None:
        """Closed lines, a row each."""
        self._add(np.asarray(shapely.linearrings(xy(rings))), _Kind.LINE)

    def add_marks(self, at: Places, radius: float) -> None:
        octagon = radius / np.cos(np.pi / 8) * np.exp(1j * np.pi / 4 * (np.arange(8) + 0.5))
        self._add(np.asarray(shapely.polygons(xy(at[:, None] + octagon))), _Kind.MARK)

    def has_room_for_mark(self, at: complex, radius: float) -> bool:
        """A mark may lie on a line."""
        hit = self._hits(np.array([shapely.box(*Box(at, at).grown(radius).bounds)]))[1]
        return bool((self._kinds[hit] == _Kind.LINE).all())

    def put(self, label: Label) -> Label:
        """Where it stands, clear or not."""
        self._add(label.boxes(np.array([label.centre])), _Kind.TEXT)
        if label.leader:
            self._add(segments(*np.array(label.leader)[:, None]), _Kind.TEXT)
        return label

    def is_clear(self, label: Label, centres: Places) -> Bools:
        return self._clear(label.boxes(centres))

    def place(self, label: Label, centres: Places, within: shapely.Geometry | None = None) -> Label | None:
        """At the first of these that is clear."""
        boxes = label.boxes(centres)
        clear = np.arange(len(boxes)) if within is None else np.flatnonzero(shapely.contains(within, boxes))
        clear = clear[self._clear(boxes[clear])] if len(clear) else clear
        return self.put(replace(label, centre=complex(centres[clear[0]]))) if len(clear) else None

    def inside(self, label: Label, outline: shapely.Geometry) -> Label | None:
        """Within an outline, as near as it can be to where it stands."""
        shapely.prepare(outline)
        left, top, right, bottom = shapely.bounds(outline)
        spread = label.centre + _SPREAD.real * (right - left) + 1j * _SPREAD.imag * (bottom - top)
        return self.place(label, spread[:1], outline) or self.place(label, spread, outline)

    def outside(self, label: Label, box: Box) -> Label | None:
        """Against the edge of a box: above its left end if there is room."""
        rim = Box.about(box.centre, box.size + 2 * label.half + 0.6 * label.size * (1 + 1j))
        above = box.low.real + label.half.real + 1j * rim.low.imag
        sides = np.linspace(rim.corners, np.roll(rim.corners, -1), 9)[[4, 3, 5, 2, 6, 1, 7]]
        return self.place(label, np.append(above, sides)) or self.led(replace(label, centre=box.centre), 0.1)

    def beside(self, label: Label, radius: float) -> Label | None:
        """A name, so close to the mark at its `centre` that it needs no leader."""
        mark = label.centre
        for gap in _BESIDE:
            centres = _around(label, np.array([radius + gap * label.size]))
            boxes = label.boxes(centres)
            clear = np.flatnonzero(self._clear(boxes))
            if not len(clear):
                continue
            others = self._near(boxes[clear], _NEARER * (radius + gap * label.size))
            others = others[self._kinds[others] == _Kind.MARK]
            others = self._bounds[others] @ np.array([0.5, 0.5j, 0.5, 0.5j])
            others = others[np.abs(others - mark) > 0.1 * label.size]
            own = np.abs(_to_box(label, centres[clear], mark))
            rival = np.abs(_to_box(label, centres[clear, None], others)).min(axis=1, initial=np.inf)
            if len(plain := clear[rival > _NEARER * own]):
                return self.put(replace(label, centre=complex(centres[plain[0]])))
        return None

    def led(self, label: Label, radius: float) -> Label | None:
        """A name further off, with a leader to the mark at its `centre`. The leader crosses no label or other mark."""
        mark = label.centre
        for gaps in _LED:
            centres = _around(label, radius + np.array(gaps) * label.size)
            centres = centres[self._clear(label.boxes(centres))]
            if not len(centres):
                continue
            ways = _to_box(label, centres, mark)
            starts, ends = mark + ways / np.abs(ways) * radius, mark + ways
            leader, hit = self._hits(segments(starts, ends))
            kinds = self._kinds[hit]
            # Marks that lie on each other count as one.
            is_own = (kinds == _Kind.MARK) & shapely.dwithin(
                self._shapes[hit], shapely.Point(mark.real, mark.imag), radius / 2
            )
            costs = np.where(kinds == _Kind.LINE, _CROSSING * label.size, np.where(is_own, 0, np.inf))
            detours = np.bincount(leader, costs, len(centres))
            totals = np.abs(ways).round(3) + np.where(detours > _MOST_CROSSED * _CROSSING * label.size, np.inf, detours)
            if np.isfinite(totals[best := int(totals.argmin())]):
                ends_of_leader = complex(starts[best]), complex(ends[best])
                return self.put(replace(label, centre=complex(centres[best]), leader=ends_of_leader))
        return None

    def names(self, wanted: list[tuple[Label, float]]) -> list[Label | None]:
        """Each label at its mark, with the mark's radius. Those that need leaders take what room the others leave."""
        close = [self.beside(label, radius) for label, radius in wanted]
        return [found or self.led(*own) for found, own in zip(close, wanted, strict=True)]

    def _add(self, shapes: Shapes, kind: _Kind) -> None:
        start, self._count = self._count, self._count + len(shapes)
        if self._count > len(self._shapes):
            room = 2 * self._count
            self._shapes, self._kinds = np.resize(self._shapes, room), np.resize(self._kinds, room)
            self._bounds = np.asfortranarray(np.resize(self._bounds, (room, 4)))
        rows = slice(start, self._count)
        self._shapes[rows], self._kinds[rows], self._bounds[rows] = shapes, kind, shapely.bounds(shapes)

    def _near(self, shapes: Shapes, margin: float = 0.0) -> Ints:
        bounds, own = shapely.bounds(shapes), self._bounds[: self._count].T
        (left, top), (right, bottom) = bounds[:, :2].min(axis=0) - margin, bounds[:, 2:].max(axis=0) + margin
        return np.flatnonzero((own[0] <= right) & (own[2] >= left) & (own[1] <= bottom) & (own[3] >= top))

    def _hits(self, shapes: Shapes) -> tuple[Ints, Ints]:
        """Each pair of one of these and something drawn that it touches."""
        near = self._near(shapes)
        own, hit = shapely.STRtree(self._shapes[near]).query(shapes, "intersects")
        return own, near[hit]

    def _clear(self, boxes: Shapes) -> Bools:
        clear = np.ones(len(boxes), bool)
        if self._frame:
            clear &= self._frame.holds(shapely.bounds(boxes).view(complex)).all(axis=1)
        clear[self._hits(boxes)[0]] = False
        return clear


def _around(label: Label, reaches: Floats) -> Places:
    """Centres at which the label's nearest edge is each of these distances from where it stands."""
    half = label.half
    corner = np.clip(_WAYS.real * 4, -1, 1) * half.real + 1j * np.clip(_WAYS.imag * 4, -1, 1) * half.imag
    return np.asarray(label.centre + (reaches[:, None] * _WAYS + corner).ravel() * label.along)


def _to_box(label: Label, centres: Places, marks: Places | complex) -> Places:
    """From each mark to the nearest point of the label, were it at each centre."""
    half, off = label.half, (marks - centres) / label.along
    nearest = np.clip(off.real, -half.real, half.real) + 1j * np.clip(off.imag, -half.imag, half.imag)
    return np.asarray((nearest - off) * label.along)
