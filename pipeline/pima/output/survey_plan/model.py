"""The survey plan as a drawing, from which both its files are written. Millimetres of paper, with y downwards."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from enum import Enum

import numpy as np

from pima.model.cadastre import Side
from pima.model.table import Places
from pima.output.drawing.labels import Label
from pima.output.drawing.lettering import BASELINE
from pima.output.drawing.paper import Box, Projection
from pima.output.pdf.typeface import width_of

# Ems. Capitals are 0.716 of that, so ordinary text is 2 mm high, as on the form, and the smallest 1.5 mm.
HEADING, TEXT, SMALL = 3.5, 2.8, 2.1
LEFT, MIDDLE, RIGHT = 0.0, 0.5, 1.0
DASHES = (2.0, 1.0)
_ARC_STEP = 0.01  # radians: the chords of an arc 500 mm in radius stray 0.006 mm


class Ink(Enum):
    BLACK = (0.0, 0.0, 0.0)
    RED = (0.9, 0.0, 0.0)
    BLUE = (0.1, 0.35, 0.9)
    GREY = (0.78, 0.78, 0.78)


@dataclass(frozen=True)
class Layer:
    name: str
    weight: float = 0.18
    ink: Ink = Ink.BLACK
    broken: bool = False


VERDICT = Layer("VERDICT", ink=Ink.GREY)
GRID = Layer("GRID", 0.13, Ink.BLUE)
BOUNDARIES, PARENTS, ROADS = Layer("BOUNDARIES", 0.35), Layer("PARENT-BOUNDARIES", 0.35), Layer("ROADS", 0.35)
ABUTTALS, TRUNCATIONS = Layer("ABUTTALS"), Layer("TRUNCATIONS", 0.13, broken=True)
ADJOINING = Layer("ADJOINING", broken=True)
OLD_BEACONS, NEW_BEACONS = Layer("BEACONS-OLD", 0.25), Layer("BEACONS-NEW", 0.25, Ink.RED)
NAMES, BEARINGS, LENGTHS, AREAS = (Layer(name, 0.13) for name in ("BEACON-NAMES", "BEARINGS", "LENGTHS", "AREAS"))
TABLES, FRAME, KEY = Layer("TABLES"), Layer("FRAME", 0.25), Layer("KEY", 0.13)
THIS_SHEET = Layer("KEY-THIS-SHEET", 0.5)


@dataclass(frozen=True, eq=False)
class Line:
    layer: Layer
    points: Places
    closed: bool = False
    turns: tuple[float, ...] = ()  # for each point, the angle of the arc that leaves it, clockwise; 0 for a straight

    def moved(self, shift: complex) -> "Line":
        return replace(self, points=self.points + shift)

    @property
    def path(self) -> Places:
        """With arcs as short chords, and back to the start if it is closed."""
        points = np.append(self.points, self.points[0]) if self.closed else self.points
        if not any(self.turns):
            return points
        parts = []
        for start, end, turn in zip(points.tolist(), points[1:].tolist(), self.turns, strict=False):
            radius = abs(end - start) / 2 / np.sin(turn / 2) if turn else 0.0
            parts.append(Side("", "", start, end, radius, abs(turn) > np.pi).points(_ARC_STEP))
        return np.concatenate([*parts, points[-1:]])


@dataclass(frozen=True)
class Circle:
    layer: Layer
    centre: complex
    radius: float

    def moved(self, shift: complex) -> "Circle":
        return replace(self, centre=self.centre + shift)


@dataclass(frozen=True)
class Text:
    layer: Layer
    text: str
    at: complex  # on its baseline
    size: float = TEXT
    anchor: float = LEFT  # the share of its width that lies before `at`
    along: complex = 1 + 0j

    def moved(self, shift: complex) -> "Text":
        return replace(self, at=self.at + shift)

    @property
    def start(self) -> complex:
        return self.at - self.along * self.anchor * width_of(self.text, self.size)

    @property
    def corners(self) -> Places:
        centre = self.start + self.along * complex(width_of(self.text, self.size) / 2, -BASELINE * self.size)
        return Label(self.text, centre, self.size, self.along).corners


Item = Line | Circle | Text


def written(layer: Layer, label: Label) -> list[Item]:
    text = Text(layer, label.text, label.foot, label.size, MIDDLE, label.along)
    return [text, Line(layer, np.array(label.leader))] if label.leader else [text]


def outline(layer: Layer, box: Box) -> Line:
    return Line(layer, box.corners, closed=True)


def reach_of(item: Item) -> Box:
    if isinstance(item, Circle):
        return Box(item.centre, item.centre).grown(item.radius)
    return Box.around(item.path if isinstance(item, Line) else item.corners)


@dataclass(eq=False)
class Figure:
    """The land at one scale, on paper without end. Sheets show parts of it."""

    scale: int  # the n of 1:n
    projection: Projection
    is_enlargement: bool = False
    items: list[Item] = field(default_factory=list)
    reaches: Places = field(default_factory=lambda: np.zeros((0, 2), complex))  # each item's lowest and highest corner

    def add(self, items: Iterable[Item]) -> None:
        new = list(items)
        self.items += new
        boxes = np.array([(box.low, box.high) for box in map(reach_of, new)], complex).reshape(-1, 2)
        self.reaches = np.concatenate([self.reaches, boxes])

    @property
    def extent(self) -> Box:
        """Adjoining lines may run off the sheet: regulation 91 wants those across a road only if the scale allows."""
        return Box.around(self.reaches[[item.layer != ADJOINING for item in self.items]])


@dataclass(frozen=True)
class View:
    figure: Figure
    window: Box  # of the figure
    shift: complex  # from the figure to the sheet

    @property
    def frame(self) -> Box:
        return Box(self.window.low + self.shift, self.window.high + self.shift)

    def items(self) -> Iterator[Item]:
        """On the sheet. Lines are cut at the window's edge; a text or mark that it would cut is left out."""
        is_whole = np.logical_and(*self.window.grown(1e-6).holds(self.figure.reaches.T))
        for item, whole, (low, high) in zip(self.figure.items, is_whole, self.figure.reaches.tolist(), strict=True):
            if whole:
                yield item.moved(self.shift)
            elif isinstance(item, Line) and self.window.meets(Box(low, high)):
                path = item.path
                _, starts, ends = self.window.clip(path[:-1], path[1:])
                breaks = np.flatnonzero(np.abs(starts[1:] - ends[:-1]) > 1e-6) + 1
                for run in np.split(np.arange(len(starts)), breaks) if len(starts) else ():
                    yield Line(item.layer, np.append(starts[run], ends[run[-1]]) + self.shift)


@dataclass(frozen=True)
class Sheet:
    views: list[View]  # the main one first; none on a sheet of tables
    items: list[Item]  # the frame, the tables and whatever else is not land


@dataclass(frozen=True)
class Plan:
    title: str
    size: complex  # of each sheet
    sheets: list[Sheet]
    figures: list[Figure]
    warning: str  # written across a job that has not passed
