"""Scales and grids, by regulation 89, and which plots are too small for a scale."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from pima.model.cadastre import Parcel
from pima.model.table import Places
from pima.model.units import LengthUnit
from pima.output.drawing.labels import xy
from pima.output.drawing.paper import Box, round_length
from pima.output.figures import fixed

# For each scale, what the grid's values are multiples of: in metres, and in feet.
GRID_STEPS = {
    250: (25, 100),
    500: (50, 200),
    1000: (100, 500),
    2500: (250, 1000),
    5000: (500, 2000),
    10_000: (1000, 5000),
    25_000: (2500, 10_000),
    50_000: (5000, 20_000),
    100_000: (10_000, 50_000),
    250_000: (25_000, 100_000),
}
SCALES = tuple(GRID_STEPS)
_LARGEST_SQUARE = (
    0.16  # metres of paper. The regulation allows 0.2, but a whole square must fit wherever the sheet lies
)
# Millimetres of paper that a plot needs: to hold its area and figures, and between its beacons.
_LEAST_AREA, _LEAST_SIDE = 250.0, 5.0
_LEAST_GAP = 2.0  # millimetres: a beacon's circle is as wide
_NEIGHBOURLY = 12.0  # millimetres: small plots closer than twice this are enlarged together


def scale_words(scale: int) -> str:
    return f"1:{fixed(scale, 0)}"


def grid_step(scale: int, unit: LengthUnit) -> float:
    """In metres."""
    if scale in GRID_STEPS and (unit.is_foot or unit.metres == 1):
        return GRID_STEPS[scale][unit.is_foot] * unit.metres
    return round_length(_LARGEST_SQUARE * scale / unit.metres) * unit.metres


@dataclass(frozen=True, eq=False)
class Detail:
    """Something that is cramped at any scale smaller than 1:`need`."""

    outline: Places
    need: float


def plot_detail(plot: Parcel) -> Detail:
    need = min(math.sqrt(plot.area / _LEAST_AREA), plot.perimeter / len(plot.sides) / _LEAST_SIDE)
    return Detail(plot.outline, 1000 * need)


def knots_of(beacons: Places, scale: int) -> list[Detail]:
    """Pairs of beacons whose circles would run into each other."""
    points = np.asarray(shapely.points(xy(beacons)))
    pairs = shapely.STRtree(points).query(points, "dwithin", _LEAST_GAP * scale / 1000).T
    return [Detail(own, 1000 * abs(own[1] - own[0]) / _LEAST_SIDE) for own in beacons[pairs[pairs[:, 0] < pairs[:, 1]]]]


def listed_scale(smallest: float) -> int:
    return max((scale for scale in SCALES if scale <= smallest), default=SCALES[0])


def groups_of(details: list[Detail], scale: int) -> list[Box]:
    """The ground under each group of these, from north to south. No two overlap."""
    margin = _NEIGHBOURLY * scale / 1000
    boxes = [Box.around(own.outline).grown(margin) for own in details]
    while boxes:
        merged = shapely.get_parts(shapely.union_all([shapely.box(*box.bounds) for box in boxes]))
        if len(merged) == len(boxes):
            return sorted((box.grown(0.01 - margin) for box in boxes), key=lambda box: -box.centre.real)
        boxes = [Box(*own) for own in shapely.bounds(merged).view(complex).tolist()]
    return []
