"""What a field file holds, in the one shape that every reader produces."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

import numpy as np

from pima.model.findings import Finding
from pima.model.gnss import RECEIVER, Base
from pima.model.levelling import LevelLine
from pima.model.table import Bools, Floats, Ints, Table, Texts, flags, floats, ints, texts
from pima.model.units import METRE, LengthUnit

HELD = 0.0  # as a standard deviation: the value is fixed
FREE = np.inf  # as a standard deviation: the value is only a start, and is not adjusted to
LEICA_ZERO = -0.0344  # Leica counts prism constants from its round prism, whose absolute constant is this

MEASURED = (
    "direction",
    "angle",
    "bearing",
    "distance",
    "slope_distance",
    "zenith",
    "height_difference",
    "delta_north",
    "delta_east",
    "delta_height",
    *("wgs_latitude", "wgs_longitude", "ellipsoidal_height", "rtk_north", "rtk_east", "rtk_height"),
    *("delta_x", "delta_y", "delta_z"),
)
COVARIANCE_COLUMNS = ("xx", "xy", "xz", "yy", "yz", "zz")


@dataclass(frozen=True, eq=False)
class Sourced(Table):
    file: Texts = texts()
    line: Ints = ints()

    def source(self, row: int | np.integer[Any]) -> str:
        return f"{self.file[row]}:{self.line[row]}" if self.line[row] else str(self.file[row])


@dataclass(frozen=True, eq=False)
class Sightings(Sourced):
    """One row a pointing, as recorded: face-right readings are not turned. A blank (NaN) was not recorded."""

    page: Texts = texts()
    setup: Ints = ints()  # one occupation of a station; its directions share a circle within each round
    round: Ints = ints()  # 0 where the file does not say
    face: Ints = ints()  # 1 left, 2 right, 0 not stated (the zenith angle then tells)
    station: Texts = texts()  # empty where the file names none
    target: Texts = texts()
    backsight: Texts = texts()  # only with `angle`
    code: Texts = texts()
    excluded: Texts = texts()  # the reason, where an archive records one
    instrument: Texts = texts()  # a name that [instruments.NAME] in the job file can match

    direction: Floats = floats()  # circle reading, clockwise
    angle: Floats = floats()  # clockwise from `backsight`
    bearing: Floats = floats()  # grid
    distance: Floats = floats()  # horizontal
    slope_distance: Floats = floats()
    zenith: Floats = floats()
    height_difference: Floats = floats()  # mark to mark
    delta_north: Floats = floats()  # grid
    delta_east: Floats = floats()
    delta_height: Floats = floats()
    instrument_height: Floats = floats()
    target_height: Floats = floats()
    rise: Floats = floats()  # of the prism above the telescope, as an instrument's HD mode gives it
    level_length: Floats = floats()  # of a levelled line, for its weight

    # A stated precision is final (no centring is added). HELD fixes the value; FREE leaves it out.
    direction_sd: Floats = floats()
    angle_sd: Floats = floats()
    bearing_sd: Floats = floats()
    distance_sd: Floats = floats()
    slope_distance_sd: Floats = floats()
    zenith_sd: Floats = floats()
    height_difference_sd: Floats = floats()
    delta_north_sd: Floats = floats()
    delta_east_sd: Floats = floats()
    delta_height_sd: Floats = floats()

    leeway: Floats = floats(1.0)  # how many times larger the variance may be, where it was first only assumed
    # What the distance already holds (for the report only), and what is still to be applied to it.
    prism_applied: Floats = floats()
    ppm_applied: Floats = floats()
    prism_due: Floats = floats()
    ppm_due: Floats = floats()
    prism_zero: Floats = floats(0.0)  # the absolute constant that a setting of 0 stands for on this instrument
    prism_key: Texts = texts()  # the job file's key that set this row's constant
    reflectorless: Bools = flags()
    # Set only where the distance lacks its atmospheric correction and the file gives no ppm: °C and hPa.
    temperature: Floats = floats()
    pressure: Floats = floats()

    # How the file's own coordinates were reduced. `model.switches` says when these are followed.
    scale_factor: Floats = floats()
    to_sea_level: Bools = flags()
    flat_earth: Bools = flags()
    refraction: Floats = floats()

    # A taped length. With no tension or temperature, the tape's standard one applied.
    taped: Bools = flags()
    tape_temperature: Floats = floats()  # °C
    tension: Floats = floats()  # newtons
    spans: Floats = floats()  # equal unsupported spans in the whole line; blank or 0 where it lay on the ground

    # From the prism to the point, where the recorded values do not include it yet.
    offset_along: Floats = floats()  # horizontally, away from the instrument
    offset_right: Floats = floats()
    offset_up: Floats = floats()

    # The instrument's own view: used where the observations cannot orient a setup, and as a cross-check.
    orientation: Floats = floats()  # bearing minus face-left circle reading
    own_north: Floats = floats()  # the target, as the instrument computed it from this sighting
    own_east: Floats = floats()
    own_height: Floats = floats()
    station_north: Floats = floats()  # the station, as the instrument held it at this sighting
    station_east: Floats = floats()
    station_height: Floats = floats()

    implied: Bools = flags()  # a backsight record's circle setting, not a pointing; a real pointing replaces it
    unmeaned: Bools = flags()  # adjustment input: each row is one observation, never meaned with another
    on_grid: Bools = flags()  # already reduced: no sea level, scale or t−T is due
    side_shot: Bools = flags()  # the file asks for it to stay out of the adjustment

    # An RTK position, whose station is RECEIVER and whose setup is its base's. Heights are the antenna's, which is
    # `target_height` above the mark. On a baseline, the first three say roughly where its station is.
    wgs_latitude: Floats = floats()  # degrees on WGS 84
    wgs_longitude: Floats = floats()
    ellipsoidal_height: Floats = floats()
    rtk_north: Floats = floats()  # as the controller has them; once reduced, the mark on the job's grid, not yet fitted
    rtk_east: Floats = floats()
    rtk_height: Floats = floats()
    rtk_north_sd: Floats = floats()
    rtk_east_sd: Floats = floats()
    rtk_height_sd: Floats = floats()
    receiver_sd: Floats = floats()  # the receiver's own estimate, along each axis of the plan
    receiver_height_sd: Floats = floats()
    frame: Texts = texts()  # the grid that the controller's values are on, where the job says
    solution: Texts = texts()  # a Fix; empty where the file does not say
    time: Floats = floats()  # seconds from 1970
    fresh_start: Ints = ints()  # counts the times that the receiver found its fix anew
    visit: Ints = ints(-1)  # positions with one number are not independent
    base: Texts = texts()

    # A geocentric baseline from mark to mark, and its covariance.
    delta_x: Floats = floats()
    delta_y: Floats = floats()
    delta_z: Floats = floats()
    xx: Floats = floats()
    xy: Floats = floats()
    xz: Floats = floats()
    yy: Floats = floats()
    yz: Floats = floats()
    zz: Floats = floats()
    horizontal_factor: Floats = floats(1.0)  # what the file multiplies its standard deviations by
    vertical_factor: Floats = floats(1.0)

    @property
    def is_position(self) -> Bools:
        return np.asarray(self.station == RECEIVER)

    @property
    def has_length(self) -> Bools:
        return np.isfinite(self.slope_distance) | np.isfinite(self.distance)

    @property
    def face_right(self) -> Bools:
        return np.asarray((self.face == 2) | (self.zenith > np.pi))


class Origin(StrEnum):
    """Where coordinates came from, in falling order of trust."""

    LIST = "list"  # a control list
    KEYED = "keyed"  # keyed in, uploaded, or marked as control in a field file
    STATION = "station"  # held by the instrument for a station
    COMPUTED = "computed"  # computed by the instrument, or given as a starting value
    PLAN = "plan"  # an old mark's plan value, to be checked against and not held
    THEORETICAL = "theoretical"  # where a beacon was meant to be placed


@dataclass(frozen=True, eq=False)
class Points(Sourced):
    """Coordinates as the files give them; a name may repeat. Each standard deviation may be HELD or FREE."""

    name: Texts = texts()
    origin: Texts = texts(Origin.COMPUTED)
    north: Floats = floats()
    east: Floats = floats()
    height: Floats = floats()
    north_sd: Floats = floats(HELD)
    east_sd: Floats = floats(HELD)
    height_sd: Floats = floats(HELD)
    plan_datum: Bools = flags()  # one of the points that a free network is fitted to
    height_datum: Bools = flags()
    description: Texts = texts()
    mark_class: Texts = texts()
    plan: Texts = texts()


@dataclass(frozen=True, eq=False)
class Covariances(Table):
    """Covariances between values. A quantity is a column of Sightings, or north, east or height of Points."""

    first_row: Ints = ints()
    first_quantity: Texts = texts()
    second_row: Ints = ints()
    second_quantity: Texts = texts()
    value: Floats = floats()


@dataclass(frozen=True, eq=False)
class GridPairs(Sourced):
    """Points on Cassini, UTM or both. Those on both are fitted; the rest are converted."""

    name: Texts = texts()
    sheet: Texts = texts()  # each map sheet has a fit of its own
    cassini_north: Floats = floats()
    cassini_east: Floats = floats()
    utm_north: Floats = floats()
    utm_east: Floats = floats()
    cassini_unit: Floats = floats(1.0)  # metres in the unit that the Cassini values were given in
    description: Texts = texts()
    mark_class: Texts = texts()
    plan: Texts = texts()


@dataclass(frozen=True)
class Corner:
    """A corner of a parcel, and the shape of the side that leaves it."""

    name: str  # empty where the file gives only a position
    place: complex | None = None  # north + i·east, where the file gives it
    radius: float = 0.0  # 0 a straight side; positive an arc turning clockwise, negative anticlockwise
    major_arc: bool = False  # more than a half circle


@dataclass(frozen=True)
class Outline:
    name: str
    corners: tuple[Corner, ...]  # the first is not repeated at the end
    source: str = ""
    stated_area: float | None = None  # m²
    parent: str = ""


@dataclass(frozen=True)
class FirstVerdict:
    """What an archive remembers of its job that its reduced observations no longer show."""

    failures: tuple[Finding, ...] = ()
    misfits: tuple[Finding, ...] = ()  # failures that its observations should show again
    unchecked_positions: frozenset[str] = frozenset()
    unchecked_heights: frozenset[str] = frozenset()


@dataclass(frozen=True)
class FieldFile:
    name: str
    format: str
    sightings: Sightings
    points: Points
    setups: int = 0  # station records, as the file counts them
    covariances: Covariances = field(default_factory=Covariances.of)
    parcels: tuple[Outline, ...] = ()
    level_lines: tuple[LevelLine, ...] = ()
    bases: tuple[Base, ...] = ()
    equipment: tuple[str, ...] = ()  # receivers and antennas, as the file names them
    pairs: GridPairs = field(default_factory=GridPairs.of)
    length_unit: LengthUnit = METRE
    is_plan: bool = False  # a lodged plan: its joins and its coordinate list must agree
    typed: bool = False  # typed by a person, so a stray name is a slip and not a new point
    settings: Mapping[str, Any] = field(default_factory=dict)  # job settings it states, beneath job.toml's
    precisions: Mapping[str, float] = field(default_factory=dict)  # [instrument] keys it states
    unused: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # what was not used, and its lines
    findings: tuple[Finding, ...] = ()  # errors here are questions that the job file must answer
    first_verdict: FirstVerdict = FirstVerdict()
    sha256: str = ""

    @property
    def assumed_coordinate_unit(self) -> bool:
        return any(own.code == "unit-assumed" and "coordinates =" in own.job_lines for own in self.findings)
