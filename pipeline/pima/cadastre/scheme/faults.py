"""What is wrong with a drawing, and where: overlaps, gaps, slivers, and lines that stop short."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, groupby

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from pima.cadastre.scheme import shapes, texts
from pima.cadastre.scheme.faces import Face, key
from pima.cadastre.scheme.mesh import Mesh, edges_at
from pima.model.cadastre import position_words
from pima.model.findings import Finding, area_words, counted, error, length_words, warning
from pima.model.scheme import Drawing, Label

# Nothing narrower than this is meant as land, and a line that stops this near another was meant to reach it.
NARROW = 0.5
# A line that runs on past a corner by more than this is more than a slip of the hand.
_OVERSHOOT = 2.0
# A plot's corner may lie outside its parent by the rounding of both.
OVER_THE_BOUNDARY = 0.1
_TWO_BEACONS = 0.15  # cannot stand nearer, in their concrete
# No one places so many beacons in a row, so close together.
_TRACED_SIDES, _SHORT_SIDE = 8, 3.0
_AREA_SHARE = 0.02  # a scheme's areas are approximate
_MOST_TOLD = 10
_SNAP = "Draw the plots to common corners; or, for a small miss, raise snap_m under [scheme]."


@dataclass(frozen=True)
class Polyline:
    """A closed one."""

    layer: str
    strokes: frozenset[int]
    faces: frozenset[Face]


def closed_polylines(drawing: Drawing, mesh: Mesh, faces: Sequence[Face], snap: float) -> list[Polyline]:
    strokes_of, edges_of = defaultdict(list), defaultdict(list)
    for number, stroke in enumerate(drawing.strokes):
        strokes_of[stroke.figure].append(number)
    for edge in mesh.edges:
        for figure in {drawing.strokes[number].figure for number in edge.strokes}:
            edges_of[figure].append(shapes.traced(edge.side))
    closed = [
        figure
        for figure, own in strokes_of.items()
        if figure in edges_of and abs(drawing.strokes[own[0]].start - drawing.strokes[own[-1]].end) <= snap
    ]
    areas = np.array([shapely.polygonize(shapes.lines(edges_of[figure])) for figure in closed], object)
    within = defaultdict(set)
    for figure, face in shapes.near_pairs(areas, shapes.points(face.middle for face in faces), 0):
        within[closed[figure]].add(faces[face])
    return [
        Polyline(drawing.strokes[strokes_of[figure][0]].layer, frozenset(strokes_of[figure]), frozenset(own))
        for figure, own in within.items()
    ]


def is_narrow(face: Face) -> bool:
    return bool(face.shape.area < NARROW * face.shape.length and face.shape.buffer(-NARROW / 2).is_empty)


def overlapping(polylines: Sequence[Polyline], faces: Sequence[Face]) -> list[Face]:
    """Land within two polylines, neither of which holds the other. Where one is cut in two, the smaller piece is."""
    over: dict[Face, set[frozenset[Face]]] = {face: set() for face in faces}
    for own in polylines:
        for face in own.faces:
            over[face].add(own.faces)
    found: dict[Face, None] = {}
    for a, b in {frozenset(pair) for own in over.values() for pair in combinations(own, 2)}:
        if not (a <= b or b <= a):
            pieces = [a & b, a - b, b - a]
            found |= dict.fromkeys(min(pieces, key=lambda own: sum(face.shape.area for face in own)))
    return [face for face in faces if face in found]


def where(face: Face) -> str:
    return f"{area_words(face.shape.area)} at {position_words(face.middle)}"


def overlap(face: Face, file: str) -> Finding:
    message = f"Two outlines overlap, or a plot runs over the boundary: {where(face)}."
    return error("scheme-overlap", message, file, _SNAP)


def sliver(face: Face, is_gap: bool, file: str) -> Finding:
    width = length_words(2 * shapely.maximum_inscribed_circle(face.shape, 0.001).length)
    what = "There is a gap between plots" if is_gap else "Two lines enclose a sliver"
    message = f"{what}, {width} wide: {where(face)}."
    return warning("scheme-gap" if is_gap else "scheme-sliver", message, file, _SNAP)


def undrawn(face: Face, file: str) -> Finding:
    message = f"There is a gap between plots, which is not drawn as a plot or named as a road: {where(face)}."
    return warning("scheme-gap", message, file, "If it is a plot or a road, write its name in it.")


def open_gaps(faces: Sequence[Face], file: str) -> Iterator[Finding]:
    """Strips between plots that are open at an end, and so are no face."""
    land = shapely.union_all([shapely.make_valid(face.shape) for face in faces])
    closed = land.buffer(NARROW / 2, join_style="mitre").buffer(-NARROW / 2, join_style="mitre")
    for strip in shapely.get_parts(closed.buffer(0).difference(land.buffer(0.001).buffer(0))):
        if strip.length > 2 * _OVERSHOOT + 2 * NARROW:
            width = length_words(2 * strip.area / strip.length + 0.002)
            message = f"There is a gap between plots, about {width} wide, at {position_words(shapes.inside(strip))}."
            yield warning("scheme-gap", message, file, _SNAP)


def loose_ends(mesh: Mesh, faces: Sequence[Face], land: Collection[Face], file: str) -> Iterator[Finding]:
    """Lines that bound nothing. Short ones are overshoots, and those outside the land are its abuttals."""
    bounding = {key(edge) for face in faces for edge in face.edges}
    leaving, lines = edges_at(mesh.edges), shapes.lines([shapes.traced(edge.side) for edge in mesh.edges])
    tree, area = shapely.STRtree(lines), shapely.STRtree([face.shape for face in land])
    for corner, (edge, *others) in sorted(leaving.items()):
        if others or key(edge) in bounding:
            continue
        length, passed = edge.side.length, {corner, edge.end}
        while len(leaving[edge.end]) == 2:
            edge = next(own for own in leaving[edge.end] if own.end != edge.start)
            length, passed = length + edge.side.length, passed | {edge.end}
        end = shapely.Point(mesh.corners[corner].real, mesh.corners[corner].imag)
        gaps = [
            end.distance(lines[k])
            for k in tree.query(end, "dwithin", NARROW).tolist()
            if corner not in (mesh.edges[k].start, mesh.edges[k].end)
            and (length > _OVERSHOOT or not {mesh.edges[k].start, mesh.edges[k].end} & passed)
        ]
        at = position_words(mesh.corners[corner])
        if not len(area.query(end, "dwithin", _OVERSHOOT)):
            continue
        if gaps and length > _OVERSHOOT:
            message = f"A line stops {length_words(min(gaps))} short of another at {at}, and so bounds no plot."
            yield warning("scheme-loose-end", message, file, "Extend it; or raise snap_m under [scheme].")
        elif length > _OVERSHOOT and len(area.query(end, "within")):
            message = f"A line {length_words(length)} long ends within a plot at {at}, and bounds nothing."
            yield warning("scheme-loose-end", message, file, "Extend it, erase it, or list layers under [scheme].")


def outside(faces: Sequence[Face], parent: BaseGeometry, name: str, file: str) -> Iterator[Finding]:
    """A drawing that is shifted has the right areas, so their sum does not show it."""
    land = parent.buffer(OVER_THE_BOUNDARY)
    shapely.prepare(land)
    for over in (face.shape.difference(land) for face in faces if not land.covers(face.shape)):
        message = f"A plot lies outside {name}: {area_words(over.area)} at {position_words(shapes.inside(over))}."
        yield error("scheme-outside", message, file, "Check the drawing against the old beacons.")


def crowded_beacons(places: Mapping[str, complex], file: str) -> Iterator[Finding]:
    names, points = list(places), shapes.points(places.values())
    for a, b in ((names[a], names[b]) for a, b in sorted(shapes.near_pairs(points, points, _TWO_BEACONS)) if a < b):
        message = (
            f"{a} and {b} are only {length_words(abs(places[a] - places[b]))} apart, at {position_words(places[a])}."
        )
        yield warning("scheme-corners-close", message, file, _SNAP)


def traced_lines(faces: Sequence[Face], file: str) -> Iterator[Finding]:
    """A river, or an arc that was exploded into chords: every vertex of it would have to be placed."""
    told: set[int] = set()
    for face in faces:
        first = face.ring.index(max(face.ring, key=lambda edge: edge.side.length))
        for is_short, run in groupby(
            face.ring[first:] + face.ring[:first], lambda edge: edge.side.length < _SHORT_SIDE
        ):
            edges = list(run)
            if is_short and len(edges) >= _TRACED_SIDES and (middle := edges[len(edges) // 2]).start not in told:
                told |= {edge.start for edge in edges}
                message = (
                    f"A boundary at {position_words(middle.side.start)} is drawn as {len(edges)} short lines, "
                    "and each of their ends is taken as a beacon."
                )
                remedy = "Draw a curve as an arc. Along a river, draw straight lines between beacons on the bank."
                yield warning("scheme-traced-line", message, file, remedy)


def wrong_area(name: str, face: Face, labels: Sequence[Label], file: str) -> Iterator[Finding]:
    written = [(label.text, area) for label in labels if (area := texts.written_area(label))]
    drawn = face.shape.area
    if written and all(abs(area - drawn) > step + _AREA_SHARE * drawn for _, (area, step) in written):
        message = f'{name} is labelled "{written[0][0]}", but is drawn as {drawn / 10_000:.4f} ha.'
        yield warning("scheme-area-label", message, file, "Correct the label, or the plot.")


def abridged(findings: Sequence[Finding]) -> list[Finding]:
    """The first few of each kind."""
    by_code = defaultdict(list)
    for own in dict.fromkeys(findings):
        by_code[own.code].append(own)
    told = []
    for alike in by_code.values():
        told += alike[:_MOST_TOLD]
        if more := len(alike[_MOST_TOLD:]):
            told[-1] = replace(
                told[-1], message=f"{told[-1].message} The drawing has {counted(more, 'such place')} more."
            )
    return told
