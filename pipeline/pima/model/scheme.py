"""What is designed before the fieldwork: the drawing, the constructions, and the data for placing the beacons."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from pima.model.angles import ARCSEC, signed
from pima.model.settings.scheme import Construction
from pima.model.units import FOOT, LengthUnit

# The codes of the points in an upload file. By these it is known again, under any name.
UPLOADED_NEW, UPLOADED_OLD = "PIMA-NEW", "PIMA-OLD"
# A corner or a plot that has moved no further than this is still the one that bore the name.
MOVED = 2.0
_DRAWING_UNITS = {"metre": 1.0, "centimetre": 0.01, "millimetre": 0.001, "foot": FOOT.metres, "inch": FOOT.metres / 12}
# What the arithmetic of a construction may lose: far less than is printed.
_PROOF_LIMITS = {"length": 1e-4, "angle": 0.2 * ARCSEC, "area": 0.005}


def drawing_unit(stated: str | None, job_unit: LengthUnit) -> float:
    """In metres. With none stated it is the job's, and in a job in feet a foot is the job's foot."""
    return job_unit.metres if stated is None or (stated == "foot" and job_unit.is_foot) else _DRAWING_UNITS[stated]


@dataclass(frozen=True)
class Stroke:
    """A drawn line or arc. Places are Y + i·X, which is north + i·east in a drawing that lies the usual way."""

    start: complex
    end: complex
    turn: float  # the angle at an arc's centre, positive clockwise; 0 for a straight line
    layer: str
    figure: int  # strokes with one number are one polyline


@dataclass(frozen=True)
class Label:
    text: str
    place: complex  # of its middle
    height: float
    along: complex  # from its middle to its end


@dataclass(frozen=True)
class Drawing:
    """In the drawing's own unit and axes."""

    file: str
    strokes: tuple[Stroke, ...]
    labels: tuple[Label, ...] = ()
    marks: tuple[complex, ...] = ()  # points, circles and symbols, with which beacons are drawn


@dataclass(frozen=True)
class Step:
    """A construction as the job file gives it."""

    entry: Construction
    source: str
    bearings: Mapping[str | float, float]  # in radians, by how they are written


@dataclass(frozen=True)
class EarlierNames:
    """What beacons and plots were called before, and where they were."""

    source: str = ""
    beacons: Mapping[str, complex] = field(default_factory=dict)
    plots: Mapping[str, complex] = field(default_factory=dict)
    is_upload: bool = False

    def numbered(self, prefix: str) -> dict[str, complex]:
        """Another prefix asks for new numbers; but what went to an instrument keeps its names."""
        return {name: place for name, place in self.beacons.items() if self.is_upload or name.startswith(prefix)}


@dataclass(frozen=True)
class Design:
    drawing: Drawing | None = None
    steps: tuple[Step, ...] = ()
    earlier: tuple[EarlierNames, ...] = ()  # the most binding first

    def __bool__(self) -> bool:
        return bool(self.drawing or self.steps)


@dataclass(frozen=True)
class Theoretical:
    name: str
    place: complex
    method: str  # "scheme", "listed", or the kind of construction
    source: str
    required: bool = True  # false for a corner that a truncation cuts off


@dataclass(frozen=True)
class Truncation:
    corner: str
    size: float  # back from the corner along each boundary
    ends: tuple[str, str]  # of the splay
    parcel: str = ""


@dataclass(frozen=True)
class Leg:
    """A line of a derivation: from a point already known to the next."""

    start_name: str
    end_name: str
    start: complex
    end: complex


@dataclass(frozen=True)
class Figure:
    title: str
    value: float
    measure: str = "length"  # or angle, or area


@dataclass(frozen=True)
class Proof:
    """A figure that the construction was to give, and the same worked back from its coordinates."""

    title: str
    wanted: float
    found: float
    measure: str = "length"
    slack: float = 0.0  # where a new beacon was moved onto an old one close by

    @property
    def miss(self) -> float:
        return abs(signed(self.found - self.wanted) if self.measure == "angle" else self.found - self.wanted)

    @property
    def limit(self) -> float:
        return _PROOF_LIMITS[self.measure] + self.slack

    @property
    def agrees(self) -> bool:
        return self.miss <= self.limit


@dataclass(frozen=True)
class Derivation:
    method: str
    title: str
    source: str
    figures: tuple[Figure, ...]
    legs: tuple[Leg, ...]
    proofs: tuple[Proof, ...]


@dataclass(frozen=True)
class PlacingRay:
    station: str
    target: str
    join: complex  # on the grid
    bearing: float  # as the instrument turns it: the join's, less t−T
    distance: float  # horizontal, on the ground
    is_reference: bool = False  # to a known point, for orienting the instrument

    @property
    def factor(self) -> float:
        """Grid over ground, as an instrument's scale factor is set."""
        return abs(self.join) / self.distance
