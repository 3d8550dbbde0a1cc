"""From the ground to paper, north up."""

import math
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from pima.model.cadastre import Parcel
from pima.model.grid import Grid
from pima.model.job import Job
from pima.model.table import Bools, Places

_Where = TypeVar("_Where", complex, Places)


def facing(job: Job) -> int:
    """−1 on a grid whose coordinates grow to the south and west, as South Africa's do; otherwise 1."""
    return -1 if _is_south_orientated(job.grid) else 1


def axis_titles(grid: Grid | None) -> tuple[str, str]:
    return ("Southing", "Westing") if _is_south_orientated(grid) else ("Northing", "Easting")


def _is_south_orientated(grid: Grid | None) -> bool:
    return grid is not None and {axis.direction for axis in grid.crs.axis_info} == {"south", "west"}


@dataclass(frozen=True)
class Box:
    low: complex  # the top left corner
    high: complex

    @staticmethod
    def around(at: Places) -> "Box":
        return Box(complex(at.real.min(), at.imag.min()), complex(at.real.max(), at.imag.max()))

    @staticmethod
    def about(centre: complex, size: complex) -> "Box":
        return Box(centre - size / 2, centre + size / 2)

    @property
    def size(self) -> complex:
        return self.high - self.low

    @property
    def centre(self) -> complex:
        return (self.low + self.high) / 2

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        return self.low.real, self.low.imag, self.high.real, self.high.imag

    @property
    def corners(self) -> Places:
        left, top, right, bottom = self.bounds
        return np.array([self.low, complex(right, top), self.high, complex(left, bottom)])

    def grown(self, margin: float) -> "Box":
        return Box(self.low - margin * (1 + 1j), self.high + margin * (1 + 1j))

    def holds(self, at: Places) -> Bools:
        left, top, right, bottom = self.bounds
        return (at.real >= left) & (at.real <= right) & (at.imag >= top) & (at.imag <= bottom)

    def meets(self, other: "Box") -> bool:
        gap, reach = self.centre - other.centre, (self.size + other.size) / 2
        return abs(gap.real) <= reach.real and abs(gap.imag) <= reach.imag

    def scale_to_hold(self, size: complex) -> float:
        """How many times something of that size could be enlarged, and still fit."""
        return min(self.size.real / max(size.real, 1e-9), self.size.imag / max(size.imag, 1e-9))

    def clip(self, starts: Places, ends: Places) -> tuple[Bools, Places, Places]:
        """Which lines cross the box, and the part of each of those that is inside (Liang and Barsky)."""
        lines, enter, leave = ends - starts, np.zeros(len(starts)), np.ones(len(starts))
        for part in (np.real, np.imag):
            step = np.where(part(lines) == 0, 1e-30, part(lines))
            first, second = part(self.low - starts) / step, part(self.high - starts) / step
            enter, leave = np.maximum(enter, np.minimum(first, second)), np.minimum(leave, np.maximum(first, second))
        crossing = enter < leave
        starts, lines = starts[crossing], lines[crossing]
        return crossing, starts + lines * enter[crossing], starts + lines * leave[crossing]


@dataclass(frozen=True)
class Projection:
    origin: complex  # a place on the ground
    at: complex  # where that lies on the paper
    scale: float  # units of paper to a metre
    facing: int = 1

    def __call__(self, places: _Where) -> _Where:
        return (places - self.origin) * (-1j * self.facing * self.scale) + self.at

    def ground(self, at: _Where) -> _Where:
        return (at - self.at) / (-1j * self.facing * self.scale) + self.origin

    def grid_lines(self, box: Box, step: float) -> list[tuple[bool, float, float]]:
        """For each multiple of `step` metres in the box: whether it is an easting, its value, and its x or y."""
        ground, lines = Box.around(self.ground(box.corners)), []
        for is_east, low, high in (
            (True, ground.low.imag, ground.high.imag),
            (False, ground.low.real, ground.high.real),
        ):
            for number in range(math.ceil(low / step), math.floor(high / step) + 1):
                at = self(complex(number * step, number * step))
                lines.append((is_east, number * step, at.real if is_east else at.imag))
        return lines

    def axis_letter(self, is_east: bool) -> str:
        return ("NE" if self.facing > 0 else "SW")[is_east]


def round_length(length: float) -> float:
    """The 1, 2 or 5 times a power of ten next below."""
    power = 10.0 ** math.floor(math.log10(length))
    return max(step for step in (1, 2, 5) if step * power <= length * (1 + 1e-9)) * power


def inner_point(parcel: Parcel) -> complex:
    """A place for its name: the middle of the widest stretch across it, half way up."""
    ring = parcel.outline
    following, level = np.roll(ring, -1), (ring.real.min() + ring.real.max()) / 2
    cut = (ring.real < level) != (following.real < level)
    a, b = ring[cut], following[cut]
    crossings = np.sort(a.imag + (b - a).imag * (level - a.real) / (b - a).real).reshape(-1, 2)
    return complex(level, crossings[np.argmax(np.diff(crossings))].mean())
