"""Reduced observations: one row a value, with each correction in its own column."""

from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np

from pima.model.field import HELD, Sourced
from pima.model.gnss import Term
from pima.model.settled import Settled
from pima.model.table import Bools, Floats, Ints, Places, Table, Texts, flags, floats, ints, texts

NORTH, EAST, HEIGHT = range(3)
AXES = ("north", "east", "height")


class Kind(IntEnum):
    DIRECTION = 0
    ANGLE = 1
    BEARING = 2
    ZENITH = 3
    DISTANCE = 4
    SLOPE_DISTANCE = 5
    HEIGHT_DIFFERENCE = 6
    DELTA_NORTH = 7
    DELTA_EAST = 8
    DELTA_HEIGHT = 9
    NORTH = 10  # an observed coordinate; its station and target are both the point
    EAST = 11
    HEIGHT = 12
    RTK_NORTH = 13  # a position in a receiver's frame; its station and target are both the point
    RTK_EAST = 14
    RTK_HEIGHT = 15

    @property
    def key(self) -> str:
        return self.name.lower()

    @property
    def words(self) -> str:
        return _WORDS.get(self, self.key.replace("_", " "))

    @property
    def is_angular(self) -> bool:
        return self <= Kind.ZENITH


_WORDS = {
    Kind.ZENITH: "zenith angle",
    Kind.DELTA_NORTH: "northing difference",
    Kind.DELTA_EAST: "easting difference",
    Kind.DELTA_HEIGHT: "GNSS height difference",
    Kind.NORTH: "northing",
    Kind.EAST: "easting",
    Kind.RTK_NORTH: "RTK northing",
    Kind.RTK_EAST: "RTK easting",
    Kind.RTK_HEIGHT: "RTK height",
}
HORIZONTAL_ANGLES = (Kind.DIRECTION, Kind.ANGLE, Kind.BEARING)
LENGTHS = (Kind.DISTANCE, Kind.SLOPE_DISTANCE)
COORDINATES = (Kind.NORTH, Kind.EAST, Kind.HEIGHT)
POSITIONS = (Kind.RTK_NORTH, Kind.RTK_EAST, Kind.RTK_HEIGHT)
OF_ONE_POINT = (*COORDINATES, *POSITIONS)
RISES = (Kind.HEIGHT_DIFFERENCE, Kind.DELTA_HEIGHT)
PLAN_KINDS = (*HORIZONTAL_ANGLES, Kind.DISTANCE, Kind.DELTA_NORTH, Kind.DELTA_EAST, *COORDINATES[:2], *POSITIONS[:2])
HEIGHT_KINDS = (*RISES, Kind.ZENITH, Kind.HEIGHT, Kind.RTK_HEIGHT)
SPATIAL_KINDS = (Kind.SLOPE_DISTANCE, Kind.ZENITH)


class Family(IntEnum):
    """Kinds whose precisions stand or fall together."""

    ANGLES = 0
    LENGTHS = 1
    HEIGHTS = 2
    VECTORS = 3
    POSITIONS = 4
    RTK_HEIGHTS = 5


_FAMILIES = (HORIZONTAL_ANGLES, LENGTHS, (Kind.ZENITH, Kind.HEIGHT_DIFFERENCE), (), POSITIONS[:2], POSITIONS[2:])
FAMILY_OF_KIND = np.array(
    [next((n for n, own in enumerate(_FAMILIES) if kind in own), Family.VECTORS) for kind in Kind]
)

_AXES_OF_KINDS = {
    (NORTH, EAST): (*HORIZONTAL_ANGLES, Kind.DISTANCE),
    (NORTH, EAST, HEIGHT): SPATIAL_KINDS,
    (NORTH,): (Kind.DELTA_NORTH, Kind.NORTH, Kind.RTK_NORTH),
    (EAST,): (Kind.DELTA_EAST, Kind.EAST, Kind.RTK_EAST),
    (HEIGHT,): (*RISES, Kind.HEIGHT, Kind.RTK_HEIGHT),
}
# A row a kind and a column an axis: the coordinates that it bears on.
AXES_OF_KIND = np.array(
    [
        [any(kind in kinds and axis in axes for axes, kinds in _AXES_OF_KINDS.items()) for axis in range(3)]
        for kind in Kind
    ]
)


def plan_of(coordinates: Floats) -> Places:
    return (coordinates[:, NORTH] + 1j * coordinates[:, EAST]).astype(np.complex128)


@dataclass(frozen=True, eq=False)
class Observations(Sourced):
    """Points are numbers into the survey's names; -1 is none."""

    kind: Ints = ints()
    station: Ints = ints()
    target: Ints = ints()
    backsight: Ints = ints(-1)
    circle: Ints = ints(-1)  # directions with one number share an orientation
    sighting: Ints = ints(-1)  # first row of the job's sightings behind it
    last_line: Ints = ints()
    page: Texts = texts()

    pointings: Ints = ints(1)
    rounds: Ints = ints(1)
    spread: Floats = floats()  # largest minus smallest pointing
    measured: Floats = floats()  # the mean as read, in metres or radians

    prism: Floats = floats(0.0)
    atmosphere: Floats = floats(0.0)
    taping: Floats = floats(0.0)  # standardisation, temperature and sag
    slope: Floats = floats(0.0)
    offset: Floats = floats(0.0)
    sea_level: Floats = floats(0.0)
    scale: Floats = floats(0.0)
    arc_to_chord: Floats = floats(0.0)  # t−T to the target
    back_arc_to_chord: Floats = floats(0.0)  # t−T to an angle's backsight
    value: Floats = floats()  # what is adjusted
    sd: Floats = floats()
    leeway: Floats = floats(1.0)  # how many times larger its variance may truly be, where Pima assumed it

    # Slope distances and zenith angles stay as measured; their equations use these instead.
    instrument_height: Floats = floats()
    target_height: Floats = floats()
    grid_factor: Floats = floats(1.0)  # grid length over ground length
    bending: Floats = floats(0.0)  # curvature less refraction, in radians a metre
    reach: Floats = floats()  # rough horizontal length of the sight
    rise: Floats = floats()  # rough height difference, mark to mark

    orientation: Floats = floats()  # of a direction's circle, as the instrument had it
    excluded: Texts = texts()  # the job file's reason
    trigonometric: Bools = flags()
    on_grid: Bools = flags()
    side_shot: Bools = flags()
    idle: Bools = flags()  # reported but not adjusted: excluded, a mere check, or to a point left undetermined
    worked: Bools = flags()  # derived from other values, so only compared
    assumed: Bools = flags()  # a datum that Pima supplied, not a measurement

    # Of an RTK position. Its frame and its session are rows of the survey's `terms`.
    frame: Ints = ints(-1)
    session: Ints = ints(-1)  # one setting up of a base, on one day
    visit: Ints = ints(-1)
    arm_north: Floats = floats()  # from the centre of its frame
    arm_east: Floats = floats()
    rigid: Bools = flags()  # its frame may swing but not stretch

    @property
    def is_position(self) -> Bools:
        return self.kind >= Kind.RTK_NORTH

    def of_kind(self, *kinds: Kind) -> Bools:
        wanted = np.zeros(len(Kind), bool)
        wanted[list(kinds)] = True
        return wanted[self.kind]

    def touching(self, points: Bools) -> Bools:
        return points[self.station] | points[self.target] | (points[self.backsight] & (self.backsight >= 0))

    def points_used(self, count: int) -> Bools:
        used = np.zeros(count, bool)
        used[self.station] = used[self.target] = used[self.backsight[self.backsight >= 0]] = True
        return used

    def connected_to(self, points: Bools) -> Bools:
        """Those points, and all that a chain of these observations ties to them."""
        while True:
            grown = points | self.take(self.touching(points)).points_used(len(points))
            if (grown == points).all():
                return points
            points = grown

    @property
    def from_instrument_height(self) -> Bools:
        return self.trigonometric | self.of_kind(*SPATIAL_KINDS)

    @property
    def in_network(self) -> Bools:
        return ~self.idle & ~self.side_shot

    @property
    def made_up(self) -> Bools:
        """Distances to reference objects, which exist only to make those solvable."""
        return self.assumed & self.of_kind(Kind.DISTANCE)

    @property
    def held(self) -> Bools:
        return np.equal(self.sd, HELD)


@dataclass(frozen=True, eq=False)
class TapedLines(Table):
    """Each taped sighting's length, its corrections, and the horizontal length that they give."""

    sighting: Ints = ints()
    length: Floats = floats()
    standardisation: Floats = floats()
    temperature: Floats = floats()
    tension: Floats = floats()
    sag: Floats = floats()
    slope: Floats = floats()
    horizontal: Floats = floats()


@dataclass(frozen=True, eq=False)
class Correlations(Table):
    """Covariances between rows of the observations, each pair once."""

    first: Ints = ints()
    second: Ints = ints()
    value: Floats = floats()

    def among(self, rows: Ints, count: int) -> "Correlations":
        """Those within `rows` (of `count` observations), renumbered to match."""
        if not len(self):
            return self
        number = np.full(count, -1)
        number[rows] = np.arange(len(rows))
        inside = self.with_columns(first=number[self.first], second=number[self.second])
        return inside.take((inside.first >= 0) & (inside.second >= 0))


@dataclass(frozen=True, eq=False)
class Marks:
    """What is known of each point before the adjustment. Arrays have a row a point and a column an axis."""

    names: tuple[str, ...]
    given: Floats  # control values, or starting values
    held: Bools
    weighted: Bools  # given as an observed coordinate
    datum: Bools  # a free network is fitted to these
    assumed: Bools  # held only because nothing better was given
    sources: tuple[str, ...]  # of the given values
    listed: bool = False  # the control comes from a control list, so nothing else may be held

    @property
    def known(self) -> Bools:
        return self.held | self.weighted

    @property
    def known_in_plan(self) -> Bools:
        return self.known[:, NORTH] & self.known[:, EAST]


@dataclass(frozen=True, eq=False)
class Survey:
    """The observations and the points they join."""

    marks: Marks
    observations: Observations
    correlations: Correlations = field(default_factory=Correlations.of)
    spatial: bool = False  # plan and height are adjusted together
    frames: tuple[tuple[str, complex], ...] = ()  # the name and centre of each receiver's frame
    # Which terms are unknowns: a column a Term; a row for each frame, and then for each session's own shift.
    terms: Bools = field(default_factory=lambda: np.zeros((0, len(Term)), bool))
    settled: Settled = field(default_factory=Settled.of)

    def keeping(self, kept: Bools) -> "Survey":
        correlations = self.correlations.among(np.flatnonzero(kept), len(kept))
        return replace(self, observations=self.observations.take(kept), correlations=correlations)

    def describe(self, row: int | np.intp) -> str:
        """'distance K7–K8', or 'angle at K7 from K6 to K8'."""
        observations, names = self.observations, self.marks.names
        kind = Kind(observations.kind[row])
        station, target = names[observations.station[row]], names[observations.target[row]]
        if kind is Kind.ANGLE:
            return f"angle at {station} from {names[observations.backsight[row]]} to {target}"
        return f"{kind.words} of {station}" if kind in OF_ONE_POINT else f"{kind.words} {station}–{target}"
