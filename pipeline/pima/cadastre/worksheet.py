"""The design as it is worked out: the points known so far, and the plots between them."""

import cmath
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

from pima.cadastre import curves
from pima.cadastre.parcels import refuse_bad_boundary
from pima.model.cadastre import PLOT, Side
from pima.model.field import Corner, Outline
from pima.model.findings import refusal
from pima.model.scheme import MOVED, Derivation, EarlierNames, Theoretical, Truncation


class NotYet(Exception):
    """A construction needs a point or a parcel that another may still give."""

    def __init__(self, name: str, is_parcel: bool = False) -> None:
        super().__init__(name)
        self.name, self.is_parcel = name, is_parcel


class Impossible(Exception):
    """A construction has no answer."""

    def __init__(self, fault: str, remedy: str) -> None:
        super().__init__(fault)
        self.fault, self.remedy = fault, remedy


@dataclass(frozen=True)
class Plot:
    name: str
    corners: tuple[Corner, ...]
    source: str
    parent: str = ""
    kind: str = PLOT
    width: float | None = None
    stated_area: float | None = None
    is_net: bool = False  # its area was met without the corners that are to be truncated

    @property
    def beacons(self) -> list[str]:
        return [corner.name for corner in self.corners]


def corners_of(sides: Iterable[Side]) -> tuple[Corner, ...]:
    return tuple(Corner(side.start_name, None, side.radius, side.major_arc) for side in sides)


@dataclass
class Worksheet:
    metres: float  # in the unit that the job file gives lengths in
    aliases: Mapping[str, str]
    places: dict[str, complex]
    prefix: str
    earlier: Sequence[EarlierNames]
    reserved: set[str] = field(default_factory=set)  # names that constructions have still to give
    theoreticals: dict[str, Theoretical] = field(default_factory=dict)
    plots: dict[str, Plot] = field(default_factory=dict)
    drawn_plots: dict[str, complex] = field(default_factory=dict)
    truncations: list[Truncation] = field(default_factory=list)
    derivations: list[Derivation] = field(default_factory=list)

    def true_name(self, name: str) -> str:
        return self.aliases.get(name, name)

    def __getitem__(self, name: str) -> complex:
        if self.true_name(name) not in self.places:
            raise NotYet(name)
        return self.places[self.true_name(name)]

    def way(self, start: str, end: str) -> complex:
        """Of length one."""
        line = self[end] - self[start]
        if abs(line) < 0.001:
            raise Impossible(f"{start} and {end} are in one place, and give no direction", "Name two points apart.")
        return line / abs(line)

    def add(
        self, name: str, place: complex, method: str, source: str, *, required: bool = True, placed: bool = True
    ) -> None:
        name = self.true_name(name)
        if name in self.places:
            message = f"{name} is constructed, but the job has a point of that name already."
            raise refusal("beacon-twice", message, source, "Give it another name, or take the other out of its list.")
        if not (cmath.isfinite(place) and abs(place) < 1e9):
            raise Impossible(f"{name} would lie impossibly far away", "Check the figures.")
        self.places[name] = place
        if placed:
            self.theoreticals[name] = Theoretical(name, place, method, source, required)

    def number(self, place: complex, prefix: str | None = None) -> str:
        """The number that a beacon there had before, or else one that none has had."""
        taken = {name.casefold() for name in (*self.places, *self.reserved)}
        prefix = self.prefix if prefix is None else prefix
        for earlier in self.earlier:
            before = earlier.numbered(prefix)
            near = [name for name in before if abs(before[name] - place) <= MOVED and name.casefold() not in taken]
            if near:
                return min(near, key=lambda name: abs(before[name] - place))
        taken |= {name.casefold() for earlier in self.earlier for name in earlier.beacons}
        return next(name for number in count(1) if (name := f"{prefix}{number}").casefold() not in taken)

    def put(self, plot: Plot) -> None:
        if plot.name in self.plots:
            message = f"The job has two parcels called {plot.name}."
            raise refusal("bad-boundary", message, plot.source, "Give each parcel its own name.")
        self.plots[plot.name] = plot

    def plot(self, name: str) -> Plot:
        if name not in self.plots:
            raise NotYet(name, is_parcel=True)
        return self.plots[name]

    def sides(self, plot: Plot) -> list[Side]:
        following = plot.corners[1:] + plot.corners[:1]
        sides = [
            Side(own.name, other.name, self[own.name], self[other.name], own.radius, own.major_arc)
            for own, other in zip(plot.corners, following, strict=True)
        ]
        refuse_bad_boundary(Outline(plot.name, plot.corners, plot.source), tuple(sides), may_touch=False)
        return sides

    def undivided(self) -> list[Plot]:
        parents = {plot.parent for plot in self.plots.values()}
        return [plot for plot in self.plots.values() if plot.name not in parents]

    def reshape(self, plot: Plot, sides: Sequence[Side]) -> None:
        self.plots[plot.name] = replace(plot, corners=corners_of(sides))

    def put_on_boundary(self, side: Side, name: str) -> None:
        """A new beacon on a side is a beacon of the plots on both sides of it."""
        ends = {side.start_name, side.end_name}
        for plot in (plot for plot in self.undivided() if ends <= set(plot.beacons) and name not in plot.beacons):
            corners = list(plot.corners)
            for k, (own, other) in enumerate(zip(plot.corners, plot.corners[1:] + plot.corners[:1], strict=True)):
                if {own.name, other.name} == ends and abs(own.radius) == abs(side.radius):
                    run = side if own.name == side.start_name else curves.backwards(side)
                    corners[k : k + 1] = corners_of(parted(run, name, self[name]))
                    self.plots[plot.name] = replace(plot, corners=tuple(corners))
                    break


def parted(side: Side, name: str, place: complex) -> list[Side]:
    return [
        curves.part(side, side.start, place, side.start_name, name),
        curves.part(side, place, side.end, name, side.end_name),
    ]
