"""Drawn lines to a mesh: corners, and sides that meet only at those."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import pairwise

from pima.cadastre import curves
from pima.cadastre.scheme import shapes
from pima.model.cadastre import Side
from pima.model.findings import refusal
from pima.model.scheme import Drawing

MOST_STROKES = 30_000
_MOST_MEETINGS = 400_000
# The sine of an angle under which two lines run together, so that where they cross is no corner.
_GRAZING = 0.1
# A point this near the line between its neighbours is no bend.
_STRAIGHT = 0.002
# The ends of a near half circle fix its centre badly: a centimetre in them moves it by decimetres.
_NEAR_HALF_CIRCLE = (math.radians(150), math.radians(210))


class _Claim(IntEnum):
    """Of the places that run together into one corner, which is the corner."""

    CROSSING = 0  # within a line that runs on, which therefore stays straight
    FOOT = 1
    MEETING = 2  # of two lines at their ends
    END = 3


@dataclass(frozen=True)
class Edge:
    start: int
    end: int
    side: Side
    strokes: frozenset[int]  # that were drawn along it

    def leaving(self, corner: int) -> "Edge":
        return self if corner == self.start else Edge(self.end, self.start, curves.backwards(self.side), self.strokes)


@dataclass(frozen=True)
class Mesh:
    corners: list[complex]
    edges: list[Edge]


def build_mesh(drawing: Drawing, snap: float) -> Mesh:
    sides = {
        number: curves.side_of(own.start, own.end, own.turn * (abs(own.turn) * chord / 8 > _STRAIGHT / 2))
        for number, own in enumerate(drawing.strokes)
        if (chord := abs(own.end - own.start)) > 1e-6
    }
    numbers, drawn = list(sides), list(sides.values())
    lines = shapes.lines([shapes.traced(side) for side in drawn[: MOST_STROKES + 1]])
    pairs = shapes.near_pairs(lines, lines, 1.5 * snap) if len(lines) <= MOST_STROKES else []
    if len(lines) > MOST_STROKES or len(pairs) > _MOST_MEETINGS:
        message = f"The drawing has over {MOST_STROKES:,} lines, or its lines meet over {_MOST_MEETINGS // 2:,} times."
        raise refusal("too-large", message, drawing.file, "Name the layers of the plots under [scheme].")
    claims = [(_Claim.END, end) for side in drawn for end in (side.start, side.end)]
    claims += [claim for a, b in pairs if a < b for claim in _claims(drawn[a], drawn[b], snap)]
    corners, corner_of = _settle(claims, snap)
    passed: dict[int, set[int]] = defaultdict(set)
    for line, corner in shapes.near_pairs(lines, shapes.points(corners), snap):
        passed[line].add(corner)
    edges: dict[tuple[int, int], list[Edge]] = defaultdict(list)
    for line, side in enumerate(drawn):
        first, last = corner_of[2 * line], corner_of[2 * line + 1]
        between = sorted(passed[line] - {first, last}, key=lambda own: curves.distance_along(side, corners[own]))
        for a, b in pairwise([first, *between, last]):
            if a != b:
                edge = Edge(a, b, curves.part(side, corners[a], corners[b]), frozenset({numbers[line]}))
                _add_once(edges[min(a, b), max(a, b)], edge.leaving(min(a, b)), snap)
    return Mesh(corners, [edge for key in sorted(edges) for edge in edges[key]])


def _claims(first: Side, second: Side, snap: float) -> Iterator[tuple[_Claim, complex]]:
    feet = [
        (side, foot)
        for side, other in ((first, second), (second, first))
        for end in (other.start, other.end)
        if abs((foot := curves.nearest(side, end)) - end) <= snap
    ]
    yield from ((_Claim.FOOT, foot) for side, foot in feet if min(abs(foot - side.start), abs(foot - side.end)) > snap)
    for place in curves.crossings(first, second):
        along = [curves.distance_along(side, place) for side in (first, second)]
        within = [min(own, side.length - own) for own, side in zip(along, (first, second), strict=True)]
        sine = abs((curves.heading_at(first, along[0]) / curves.heading_at(second, along[1])).imag)
        if min(within) >= -snap and (sine > _GRAZING or not feet):
            yield _Claim.CROSSING if max(within) > snap else _Claim.MEETING, place


def _settle(claims: list[tuple[_Claim, complex]], snap: float) -> tuple[list[complex], list[int]]:
    """The corners, in an order that owes nothing to that of the drawing; and the corner of each claim."""
    alike: dict[tuple[int, int], list[int]] = defaultdict(list)
    for number, (_, place) in enumerate(claims):
        alike[round(place.real * 1e5), round(place.imag * 1e5)].append(number)
    heaps = list(alike.values())
    points = shapes.points(claims[heap[0]][1] for heap in heaps)
    settled = []
    for group in shapes.groups(len(heaps), shapes.near_pairs(points, points, snap)):
        members = [number for heap in group for number in heaps[heap]]
        best = min(claims[number][0] for number in members)
        places = [claims[number][1] for number in members if claims[number][0] == best]
        middle = places[0] + sum(place - places[0] for place in places) / len(places)
        corner = min(places, key=lambda own: (round(abs(own - middle), 5), own.real, own.imag))
        settled.append((corner, members))
    settled.sort(key=lambda own: (round(own[0].real, 3), own[0].imag))
    corner_of = {number: corner for corner, (_, members) in enumerate(settled) for number in members}
    return [corner for corner, _ in settled], [corner_of[number] for number in range(len(claims))]


def _middle(side: Side) -> complex:
    return curves.point_at(side, side.length / 2)


def _add_once(between: list[Edge], edge: Edge, snap: float) -> None:
    for number, other in enumerate(between):
        if abs(_middle(other.side) - _middle(edge.side)) <= snap:
            kept = max(other, edge, key=lambda own: abs(own.side.radius))
            between[number] = replace(kept, strokes=other.strokes | edge.strokes)
            return
    between.append(edge)


def edges_at(edges: Sequence[Edge]) -> dict[int, list[Edge]]:
    """Those that leave each corner."""
    found = defaultdict(list)
    for edge in edges:
        for corner in (edge.start, edge.end):
            found[corner].append(edge.leaving(corner))
    return found


def without_idle_corners(mesh: Mesh, kept: Collection[int]) -> Mesh:
    """Where only two edges meet, and run on as one line or one arc, there is no corner."""
    leaving = edges_at(mesh.edges)
    for corner in sorted(leaving.keys() - set(kept)):
        if len(leaving[corner]) == 2 and (joined := _joined(*leaving[corner])):
            for edge in leaving.pop(corner):
                others = leaving[edge.end]
                others[next(k for k, own in enumerate(others) if own.end == corner)] = joined.leaving(edge.end)
    return Mesh(mesh.corners, [edge for corner in sorted(leaving) for edge in leaving[corner] if corner < edge.end])


def _joined(back: Edge, after: Edge) -> Edge | None:
    before = back.leaving(back.end)
    first, second = before.side, after.side
    if before.start == after.end or first.radius * second.radius < 0 or bool(first.radius) != bool(second.radius):
        return None
    whole = Side("", "", first.start, second.end, first.radius, abs(first.turn + second.turn) > math.pi)
    if first.radius:
        is_one = abs(first.radius - second.radius) + abs(first.centre - second.centre) < 10 * _STRAIGHT
    else:
        is_one = abs(curves.nearest(whole, first.end) - first.end) < _STRAIGHT
    strokes = before.strokes | after.strokes
    return Edge(before.start, after.end, whole, strokes) if is_one or before.strokes == after.strokes else None


def with_half_circles_halved(mesh: Mesh) -> Mesh:
    corners, edges = list(mesh.corners), []
    for edge in mesh.edges:
        side = edge.side
        if _NEAR_HALF_CIRCLE[0] < abs(side.turn) < _NEAR_HALF_CIRCLE[1]:
            corners.append(middle := _middle(side))
            edges.append(Edge(edge.start, len(corners) - 1, curves.part(side, side.start, middle), edge.strokes))
            edges.append(Edge(len(corners) - 1, edge.end, curves.part(side, middle, side.end), edge.strokes))
        else:
            edges.append(edge)
    return Mesh(corners, edges)
