"""The observation equations. Each gives its computed value and its partials by the line's north, east and height."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pima.model.gnss import Term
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
    Kind.RTK_NORTH: along_north,
    Kind.RTK_EAST: along_east,
    Kind.RTK_HEIGHT: along_height,
}


# The terms of its frame that each kind of position rests on. The first is its shift, which its session may add to.
TERMS_OF_KIND = {
    Kind.RTK_NORTH: [Term.NORTH, Term.SWING, Term.SCALE],
    Kind.RTK_EAST: [Term.EAST, Term.SWING, Term.SCALE],
    Kind.RTK_HEIGHT: [Term.HEIGHT, Term.TILT_NORTH, Term.TILT_EAST],
}


def fitted(kind: Kind, own: Observations, terms: Floats) -> tuple[Floats, Floats]:
    """What the fit adds to each position, and the partials by its frame's three terms and its session's shift."""
    shift, first, second = terms[own.frame][:, TERMS_OF_KIND[kind]].T
    shift = shift + terms[own.session, TERMS_OF_KIND[kind][0]]
    if kind is Kind.RTK_HEIGHT:
        added, partials = first * own.arm_north + second * own.arm_east, (own.arm_north, own.arm_east)
    else:
        part = np.real if kind is Kind.RTK_NORTH else np.imag
        arm, turn = own.arm_north + 1j * own.arm_east, np.where(own.rigid, np.exp(1j * first), 1)
        added = part(np.where(own.rigid, turn - 1, second + 1j * first) * arm)
        partials = (part(1j * turn * arm), part(arm))
    ones = np.ones(len(own))
    return shift + added, np.column_stack([ones, *partials, ones])
