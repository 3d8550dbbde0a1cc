"""The observation equations. Each gives its computed value and its partials by the line's north, east and height."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pima.model.observations import Kind, Observations
from pima.model.table import Floats

Partials = tuple[Floats | float, Floats | float, Floats | float]

# Keeps the partials finite where two points coincide.
_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Lines:
    """Target minus station; for an observed coordinate, the point itself."""

    north: Floats
    east: Floats
    height: Floats
    observations: Observations

    @property
    def length(self) -> Floats:
        return np.maximum(np.hypot(self.north, self.east), _TINY)

    @property
    def ground_length(self) -> Floats:
        """Horizontal, at the mean height of the sight."""
        return self.length / self.observations.grid_factor

    @property
    def rise(self) -> Floats:
        """From the telescope to the prism."""
        return self.height + self.observations.target_height - self.observations.instrument_height


def bearing(lines: Lines) -> tuple[Floats, Partials]:
    squared = lines.length**2
    return np.arctan2(lines.east, lines.north), (-lines.east / squared, lines.north / squared, 0.0)


def distance(lines: Lines) -> tuple[Floats, Partials]:
    length = lines.length
    return length, (lines.north / length, lines.east / length, 0.0)


def slope_distance(lines: Lines) -> tuple[Floats, Partials]:
    slope = np.hypot(lines.ground_length, lines.rise)
    by_plan = 1 / (lines.observations.grid_factor**2 * slope)
    return slope, (lines.north * by_plan, lines.east * by_plan, lines.rise / slope)


def zenith(lines: Lines) -> tuple[Floats, Partials]:
    ground, rise, bending = lines.ground_length, lines.rise, lines.observations.bending
    squared = ground**2 + rise**2
    by_plan = (rise / squared + bending) * ground / lines.length**2
    partials = (lines.north * by_plan, lines.east * by_plan, -ground / squared)
    return np.arctan2(ground, rise) + bending * ground, partials


def along_north(lines: Lines) -> tuple[Floats, Partials]:
    return lines.north, (1.0, 0.0, 0.0)


def along_east(lines: Lines) -> tuple[Floats, Partials]:
    return lines.east, (0.0, 1.0, 0.0)


def along_height(lines: Lines) -> tuple[Floats, Partials]:
    return lines.height, (0.0, 0.0, 1.0)


# A direction is its bearing less an orientation, and an angle its bearing less that of the backsight.
EQUATIONS: dict[Kind, Callable[[Lines], tuple[Floats, Partials]]] = {
    Kind.DIRECTION: bearing,
    Kind.ANGLE: bearing,
    Kind.BEARING: bearing,
    Kind.ZENITH: zenith,
    Kind.DISTANCE: distance,
    Kind.SLOPE_DISTANCE: slope_distance,
    Kind.HEIGHT_DIFFERENCE: along_height,
    Kind.DELTA_NORTH: along_north,
    Kind.DELTA_EAST: along_east,
    Kind.DELTA_HEIGHT: along_height,
    Kind.NORTH: along_north,
    Kind.EAST: along_east,
    Kind.HEIGHT: along_height,
}
