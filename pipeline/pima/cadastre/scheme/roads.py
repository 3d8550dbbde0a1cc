"""Roads, and the truncations of the corners beside them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from pima.cadastre import curves
from pima.cadastre.scheme import shapes
from pima.cadastre.scheme.faces import Face
from pima.cadastre.scheme.mesh import Edge

_WIDEST = 40.0
_LEAST_LENGTH = 5  # in its own widths
_LEAST_FRONTAGES = 5  # a long, thin plot has fewer neighbours than this
_MOST_MEASURED = 200
_SAME_WIDTH = 0.01  # a drawing made from tabulated coordinates is no truer
# Truncations are about half a road's width, at corners that are not far from square.
_SIZES = (1.0, 20.0)
_ANGLES = (math.radians(35), math.radians(145))
_EQUAL = 0.02


@dataclass(frozen=True)
class Splay:
    edge: Edge
    corner: complex
    size: float


def looks_like_road(face: Face, neighbours: int) -> bool:
    width = 2 * face.shape.area / face.shape.length
    return bool(width < _WIDEST and face.shape.area > _LEAST_LENGTH * width**2 and neighbours >= _LEAST_FRONTAGES)


def drawn_width(face: Face) -> float | None:
    """The distance square across it, where most of its frontage has one and the same."""
    boundary, widths, lengths = face.shape.boundary, list[float](), list[float]()
    sides = sorted((edge.side for edge in face.edges), key=lambda side: -side.length)[:_MOST_MEASURED]
    for side in sides:
        middle, across = curves.point_at(side, side.length / 2), 1j * curves.heading_at(side, side.length / 2)
        if not shapely.contains_xy(face.shape, (middle + across / 10).real, (middle + across / 10).imag):
            across = -across
        ray = shapely.LineString(shapes.xy([middle + across / 10, middle + across * _WIDEST]))
        if not (met := ray.intersection(boundary)).is_empty:
            widths.append(met.distance(shapely.Point(middle.real, middle.imag)))
            lengths.append(side.length)
    alike = np.abs(np.subtract.outer(widths, widths)) <= _SAME_WIDTH
    frontages = alike @ np.array(lengths)
    if frontages.max(initial=0) <= sum(side.length for side in sides) / 2:
        return None
    return float(np.average(widths, weights=alike[frontages.argmax()] * lengths))


def splays(face: Face) -> Iterator[Splay]:
    """Sides that cut off a corner equally far back along both its boundaries."""
    ring = face.ring
    for before, edge, after in zip(ring[-1:] + ring[:-1], ring, ring[1:] + ring[:1], strict=True):
        first, splay, second = before.side, edge.side, after.side
        if first.radius or splay.radius or second.radius or len(ring) < 4:
            continue
        corner = curves.meeting(first.end, first.end - first.start, second.start, second.end - second.start)
        if corner is None or ((splay.end - splay.start).conjugate() * (corner - splay.start)).imag >= 0:
            continue
        back, on = abs(corner - splay.start), abs(corner - splay.end)
        is_beyond = curves.distance_along(first, corner) > first.chord
        is_square = _ANGLES[0] < curves.inner_angle(first, second) < _ANGLES[1]
        if abs(back - on) <= _EQUAL and _SIZES[0] <= back <= _SIZES[1] and is_beyond and is_square:
            yield Splay(edge, corner, (back + on) / 2)
