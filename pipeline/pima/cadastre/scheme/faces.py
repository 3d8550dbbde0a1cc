"""The pieces of land that a mesh encloses."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from pima.cadastre import curves
from pima.cadastre.scheme import shapes
from pima.cadastre.scheme.mesh import Edge
from pima.model.cadastre import signed_area

Ring = tuple[Edge, ...]

_MOST_ROUNDS = 12
_NEAREST_TRIED = 400
# A closing line keeps this clear of any boundary, except at its ends.
_CLEARANCE = 0.05


@dataclass(frozen=True, eq=False)
class Face:
    ring: Ring  # clockwise
    holes: tuple[Ring, ...]
    shape: shapely.Polygon

    @cached_property
    def middle(self) -> complex:
        return shapes.inside(self.shape)

    @property
    def edges(self) -> list[Edge]:
        return [edge for ring in (self.ring, *self.holes) for edge in ring]


def key(edge: Edge) -> tuple[int, int, float]:
    """The same whichever way the edge is run."""
    own = edge.leaving(min(edge.start, edge.end))
    return own.start, own.end, own.side.radius


def find_faces(edges: Sequence[Edge]) -> list[Face]:
    traces = [shapes.traced(edge.side) for edge in edges]
    opening = {(trace[0], trace[1]): edge for trace, edge in zip(traces, edges, strict=True)}
    opening |= {(trace[-1], trace[-2]): edge.leaving(edge.end) for trace, edge in zip(traces, edges, strict=True)}

    def ring_of(line: Any) -> Ring:
        places = shapely.get_coordinates(line).view(complex).ravel().tolist()
        ring = [opening[step] for step in pairwise(places) if step in opening]
        if signed_area(tuple(edge.side for edge in ring)) < 0:
            ring = [edge.leaving(edge.end) for edge in reversed(ring)]
        return tuple(ring)

    found = shapely.get_parts(shapely.polygonize(shapes.lines(traces)))
    return [Face(ring_of(own.exterior), tuple(map(ring_of, own.interiors)), own) for own in found]


def neighbours(faces: Sequence[Face]) -> dict[tuple[int, int, float], list[Face]]:
    """The one or two faces beside each edge."""
    beside: dict[tuple[int, int, float], list[Face]] = {}
    for face in faces:
        for edge in face.edges:
            beside.setdefault(key(edge), []).append(face)
    return beside


def without_holes(face: Face, rounds: int = _MOST_ROUNDS) -> list[Face]:
    """A parcel has one boundary, so a ring road is parted by lines between its beacons. Empty where it cannot be."""
    if not face.holes:
        return [face]
    closing = list(_closing_lines(face)) if rounds else []
    parts = [
        own for own in find_faces([*face.edges, *closing]) if face.shape.contains(own.shape.representative_point())
    ]
    whole = [without_holes(own, rounds - 1) for own in parts] if closing else []
    return [own for part in whole for own in part] if all(whole) else []


def _closing_lines(face: Face) -> Iterator[Edge]:
    """From each island, the shortest line across; and the shortest from its far half."""
    places = {edge.start: edge.side.start for edge in face.edges}
    room = face.shape.buffer(-_CLEARANCE)
    shapely.prepare(room)
    drawn: list[shapely.LineString] = []
    for hole in sorted(face.holes, key=lambda ring: min(edge.start for edge in ring)):
        own = sorted(edge.start for edge in hole)
        others = sorted(places.keys() - set(own))
        for _ in range(2):
            lengths = np.abs(np.subtract.outer([places[n] for n in own], [places[n] for n in others])).round(3)
            for flat in np.argsort(lengths, axis=None, kind="stable")[:_NEAREST_TRIED].tolist():
                a, b = own[flat // len(others)], others[flat % len(others)]
                inset = (places[b] - places[a]) / 10
                inner = shapely.LineString(shapes.xy([places[a] + inset, places[b] - inset]))
                line = shapely.LineString(shapes.xy([places[a] + inset / 1000, places[b] - inset / 1000]))
                if room.contains(inner) and face.shape.contains(line) and not any(map(line.intersects, drawn)):
                    drawn.append(line)
                    yield Edge(a, b, curves.side_of(places[a], places[b]), frozenset())
                    reach = max(abs(places[n] - places[a]) for n in own)
                    own = [n for n in own if abs(places[n] - places[a]) > reach / 2]
                    others.remove(b)
                    break
