"""Between our places and Shapely's geometries. Shapely's x is the northing."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from pima.model.cadastre import Side
from pima.model.table import Floats

# An arc's chords keep within this of it, which is well inside the least snap.
_SAGITTA = 0.0005
_LEAST_STEP = math.radians(0.25)


def xy(places: Iterable[complex]) -> Floats:
    return np.array(list(places), complex).view(float).reshape(-1, 2)


def points(places: Iterable[complex]) -> NDArray[Any]:
    return np.asarray(shapely.points(xy(places)))


def traced(side: Side) -> list[complex]:
    """Both ends, and enough places between to follow an arc."""
    if not side.radius:
        return [side.start, side.end]
    step = max(math.sqrt(8 * _SAGITTA / abs(side.radius)), _LEAST_STEP)
    return [side.start, *side.points(min(step, abs(side.turn) / 2))[1:].tolist(), side.end]


def lines(traces: Sequence[Sequence[complex]]) -> NDArray[Any]:
    if not traces:
        return np.zeros(0, object)
    owners = np.repeat(np.arange(len(traces)), [len(trace) for trace in traces])
    return np.asarray(shapely.linestrings(xy(place for trace in traces for place in trace), indices=owners))


def polygon(sides: Iterable[Side]) -> shapely.Polygon:
    return shapely.Polygon(xy(place for side in sides for place in traced(side)[:-1]))


def inside(shape: Any) -> complex:
    """A place within it, to cite."""
    point = shape.centroid if shape.contains(shape.centroid) else shape.representative_point()
    return complex(point.x, point.y)


def near_pairs(first: NDArray[Any], second: NDArray[Any], distance: float | Floats) -> list[tuple[int, int]]:
    if not (len(first) and len(second)):
        return []
    found = shapely.STRtree(second).query(first, "dwithin", distance)
    return list(zip(*found.tolist(), strict=True))


def groups(count: int, links: Iterable[tuple[int, int]]) -> list[list[int]]:
    """The numbers below `count`, gathered as the links join them."""
    from scipy.cluster.hierarchy import DisjointSet

    sets = DisjointSet(range(count))
    for first, second in links:
        sets.merge(first, second)
    return [sorted(own) for own in sets.subsets()]
