"""Parcels, checks on old and placed beacons, and fits between Cassini and UTM."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.polynomial import polynomial

from pima.model.findings import length_words
from pima.model.grid import CLARKE_1858_A, CLARKE_1858_RF
from pima.model.scheme import Derivation, PlacingRay, Theoretical, Truncation
from pima.model.table import Places

ACRE = 4046.8564224  # m², international
PLOT, ROAD = "plot", "road"
_AB = CLARKE_1858_A**2 * (1 - 1 / CLARKE_1858_RF)


def position_words(place: complex) -> str:
    return f"N {length_words(place.real, 2)}, E {length_words(place.imag, 2)}"


def hectare_decimals(area: float) -> int:
    """Survey Regulations, regulation 84: four up to 1 ha, three up to 10, two up to 1,000, then one."""
    return 1 + sum(area <= limit * 10_000 for limit in (1, 10, 1000))


@dataclass(frozen=True)
class Side:
    start_name: str
    end_name: str
    start: complex
    end: complex
    radius: float = 0.0  # 0 straight; positive turning clockwise
    major_arc: bool = False

    @property
    def bearing(self) -> float:
        """Of the chord."""
        return cmath.phase(self.end - self.start) % math.tau

    @property
    def chord(self) -> float:
        return abs(self.end - self.start)

    @property
    def turn(self) -> float:
        """The angle at the arc's centre, signed like the radius."""
        if not self.radius:
            return 0.0
        minor = 2 * math.asin(min(self.chord / (2 * abs(self.radius)), 1.0))
        return math.copysign(math.tau - minor if self.major_arc else minor, self.radius)

    @property
    def length(self) -> float:
        return self.radius * self.turn if self.radius else self.chord

    @property
    def segment(self) -> float:
        """The area between chord and arc, positive where it adds to a clockwise figure."""
        return self.radius**2 * (self.turn - math.sin(self.turn)) / 2

    @property
    def centre(self) -> complex:
        return self.start + (self.end - self.start) / (1 - cmath.rect(1, self.turn))

    def points(self, step: float = math.radians(5)) -> Places:
        """From the start up to, but not including, the end."""
        if not self.turn:
            return np.array([self.start])
        turns = np.linspace(0, self.turn, 1 + math.ceil(abs(self.turn) / step))[:-1]
        return np.asarray(self.centre + (self.start - self.centre) * np.exp(1j * turns))


def signed_area(sides: tuple[Side, ...]) -> float:
    """Positive clockwise. Taken about the first corner, because grid coordinates are large."""
    origin = sides[0].start
    return sum(((side.start - origin).conjugate() * (side.end - origin)).imag / 2 + side.segment for side in sides)


@dataclass(frozen=True)
class Parcel:
    name: str
    sides: tuple[Side, ...]
    area: float  # m², from the coordinates as tabulated
    unrounded_area: float
    run: tuple[complex, ...]  # each side's end, as the plan's bearings and lengths carry it from the first beacon
    source: str = ""
    stated_area: float | None = None
    parent: str = ""
    rounded: bool = True  # false where a file's own coordinates are used as they stand
    kind: str = PLOT
    width: float | None = None  # of a road, where it is known

    @property
    def perimeter(self) -> float:
        return sum(side.length for side in self.sides)

    @property
    def outline(self) -> Places:
        return np.concatenate([side.points() for side in self.sides])

    @property
    def area_by_triangles(self) -> float:
        """Half of side × side × sine from the first corner; an arc adds its sector less its centre's triangle."""
        total, pole = 0.0, self.sides[0].start
        for side in self.sides:
            near, far = side.start - pole, side.end - pole
            total += abs(near) * abs(far) * np.sin(np.angle(far) - np.angle(near)) / 2
            if side.radius:
                apothem = np.sqrt(max(side.radius**2 - side.chord**2 / 4, 0)) * (-1 if side.major_arc else 1)
                sector = side.radius**2 * np.arctan2(side.chord / 2, apothem)
                total += np.sign(side.radius) * (sector - side.chord * apothem / 2)
        return abs(float(total))

    @property
    def inconsistency(self) -> float:
        return max(abs(carried - side.end) for carried, side in zip(self.run, self.sides, strict=True))


@dataclass(frozen=True)
class Subdivision:
    parent: str
    parts: tuple[Parcel, ...]
    parent_area: float
    tolerance: float
    is_computed: bool  # the parent's area comes from its beacons, and not from its title

    @property
    def total(self) -> float:
        return sum(part.area for part in self.parts)

    @property
    def agrees(self) -> bool:
        return abs(self.total - self.parent_area) <= self.tolerance


@dataclass(frozen=True)
class DatumCheck:
    """A join between old marks, as surveyed and as their plan has it."""

    start: str
    end: str
    observed: complex
    plan: complex
    basis: str
    tolerance: float
    oriented: bool = True  # false where the survey takes its bearings from this very join

    @property
    def gap(self) -> float:
        return abs(self.observed - self.plan) if self.oriented else abs(abs(self.observed) - abs(self.plan))


@dataclass(frozen=True)
class Placing:
    name: str
    theoretical: complex
    found: complex
    tolerance: float
    source: str

    @property
    def gap(self) -> float:
        return abs(self.found - self.theoretical)


def as_fitted(cassini: Places, method: str) -> Places:
    """The conformal variant first stretches the easting into that of a transverse Mercator."""
    east = cassini.imag
    return cassini + 1j * (east**3 / (6 * _AB) + east**5 / (24 * _AB**2)) * (method == "conformal")


@dataclass(frozen=True, eq=False)
class GridFit:
    """UTM as a complex polynomial in Cassini, fitted on one sheet's common points."""

    sheet: str
    method: str
    coefficients: Places  # lowest power first, of the Cassini place less `centre`, over `size`
    centre: complex
    size: float
    names: tuple[str, ...]
    cassini: Places
    utm: Places
    residuals: Places  # fitted minus given, on UTM
    source: str
    bad_point: str = ""

    @property
    def redundancy(self) -> int:
        return 2 * (len(self.names) - len(self.coefficients))

    @property
    def worst(self) -> float:
        return float(np.abs(self.residuals).max())

    @property
    def gradient(self) -> complex:
        """Scale and rotation at the centre."""
        return complex(self.coefficients[1] / self.size)

    def to_utm(self, cassini: Places) -> Places:
        return np.asarray(
            polynomial.polyval((as_fitted(cassini, self.method) - self.centre) / self.size, self.coefficients)
        )

    def to_cassini(self, utm: Places) -> Places:
        """The exact inverse of `to_utm`, by iteration, so that there and back changes nothing."""
        cassini = self.centre + (utm - self.coefficients[0]) / self.gradient
        for _ in range(8):
            cassini = cassini + (utm - self.to_utm(cassini)) / self.gradient
        return np.asarray(cassini)


@dataclass(frozen=True)
class Converted:
    name: str
    cassini: complex
    utm: complex
    sheet: str
    to_utm: bool  # the Cassini value was the given one
    outside: bool  # the fit's area


@dataclass(frozen=True)
class Cadastre:
    parcels: tuple[Parcel, ...] = ()
    subdivisions: tuple[Subdivision, ...] = ()
    datum_checks: tuple[DatumCheck, ...] = ()
    placings: tuple[Placing, ...] = ()
    fits: tuple[GridFit, ...] = ()
    converted: tuple[Converted, ...] = ()  # old marks brought onto the job's grid
    carried_back: tuple[Converted, ...] = ()  # the job's own marks on the other grid
    theoreticals: tuple[Theoretical, ...] = ()
    derivations: tuple[Derivation, ...] = ()
    truncations: tuple[Truncation, ...] = ()
    placing_data: tuple[PlacingRay, ...] = ()
    drawn_plots: Mapping[str, complex] = field(default_factory=dict)  # the middle of each plot of the scheme
