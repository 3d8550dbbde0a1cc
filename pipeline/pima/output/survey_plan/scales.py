"""Scales and grids, by regulation 89, and which plots are too small for a scale."""

import math

import numpy as np
import shapely

from pima.model.cadastre import Parcel
from pima.model.units import LengthUnit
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
_NEIGHBOURLY = 12.0  # millimetres: small plots closer than twice this are enlarged together


def scale_words(scale: int) -> str:
    return f"1:{fixed(scale, 0)}"


def grid_step(scale: int, unit: LengthUnit) -> float:
    """In metres."""
    if scale in GRID_STEPS and (unit.is_foot or unit.metres == 1):
        return GRID_STEPS[scale][unit.is_foot] * unit.metres
    return round_length(_LARGEST_SQUARE * scale / unit.metres) * unit.metres


def smallest_scale_for(plot: Parcel) -> float:
    """The n of 1:n beyond which its figures are cramped."""
    return 1000 * min(math.sqrt(plot.area / _LEAST_AREA), plot.perimeter / len(plot.sides) / _LEAST_SIDE)


def listed_scale(smallest: float) -> int:
    return max((scale for scale in SCALES if scale <= smallest), default=SCALES[0])


def groups_of(plots: list[Parcel], scale: int) -> list[Box]:
    """The ground under each group of these plots, the fullest first. No two overlap."""
    margin = _NEIGHBOURLY * scale / 1000
    corners = np.concatenate([plot.outline for plot in plots])
    boxes = [Box.around(plot.outline).grown(margin) for plot in plots]
    while True:
        merged = shapely.get_parts(shapely.union_all([shapely.box(*box.bounds) for box in boxes]))
        if len(merged) == len(boxes):
            return sorted((box.grown(0.01 - margin) for box in boxes), key=lambda box: -int(box.holds(corners).sum()))
        boxes = [Box(*own) for own in shapely.bounds(merged).view(complex).tolist()]
