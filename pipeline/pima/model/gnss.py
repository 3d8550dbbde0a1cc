"""RTK and baselines: what a receiver's file says of itself, and what the adjustment finds of its frame."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum, StrEnum

from pima.model.table import Floats

# The station of a sighting that is an RTK position, and so was taken from no point of the survey.
RECEIVER = "(RTK)"
# One mark under one base gets the same coordinates, to this.
SAME_BASE = 0.02
# A base that finds its own position is out by some metres. One farther off than this is on another mark.
NEAR_BASE = 15.0
GEOGRAPHIC, OWN_GRID = "latitude and longitude", "the controller's grid"

# The geoid's height above the ellipsoid, at longitudes and latitudes in degrees.
Geoid = Callable[[Floats, Floats], Floats]


class Fix(StrEnum):
    FIXED = "fixed"
    FLOAT = "float"
    SINGLE = "single"  # from the code alone, with or without corrections
    BASE = "base"  # the surveyor's own base, where the rover was told that it stood


class Term(IntEnum):
    """The terms of a fit. With z = north + i·east: grid = z + shift + (scale + i·swing)(z − centre)."""

    NORTH = 0
    EAST = 1
    SWING = 2
    SCALE = 3
    HEIGHT = 4
    TILT_NORTH = 5
    TILT_EAST = 6


@dataclass(frozen=True)
class Base:
    """As the rover knew it. Degrees on WGS 84, and the height of its antenna above the ellipsoid."""

    name: str
    source: str
    latitude: float
    longitude: float
    height: float | None = None
    antenna_height: float | None = None


@dataclass(frozen=True, eq=False)
class FrameFit:
    """What takes one receiver's frame to the job's grid."""

    name: str
    centre: complex
    terms: Floats  # by Term; blank where one is not fitted
    sds: Floats
    gradient: complex  # grid line over receiver's line

    @property
    def method(self) -> str:
        fitted = int((self.terms[: Term.HEIGHT] == self.terms[: Term.HEIGHT]).sum())
        return {0: "none", 2: "shift", 3: "shift-and-swing", 4: "similarity"}[fitted]


@dataclass(frozen=True)
class Loop:
    """Baselines that close on each other. The misclosure is their sum, on the grid."""

    route: tuple[str, ...]
    source: str  # of the baseline that closes it
    length: float
    north: float
    east: float
    height: float

    @property
    def ppm(self) -> float:
        return float((self.north**2 + self.east**2 + self.height**2) ** 0.5 / max(self.length, 1e-3) * 1e6)
