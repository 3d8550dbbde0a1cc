"""A figure parted by a straight line."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import shapely

from pima.cadastre import curves
from pima.cadastre.constructions import proofs
from pima.cadastre.constructions.points import leg
from pima.cadastre.constructions.truncation import losses
from pima.cadastre.scheme import shapes
from pima.cadastre.worksheet import Impossible, Plot, Worksheet, parted
from pima.model.cadastre import Side, signed_area
from pima.model.scheme import Leg, Proof, Step
from pima.model.settings.scheme import Truncate

TOUCHING = 1e-6
# A new beacon that would fall this near an old one is that one.
_SAME_BEACON = 0.005


@dataclass(frozen=True)
class Hit:
    side: int
    place: complex
    name: str  # where it is at the side's first corner


Chord = tuple[Hit, Hit]


class Block:
    def __init__(self, sides: Sequence[Side], name: str) -> None:
        self.sides = list(sides)
        is_drawn = len(sides) >= 3 - any(side.radius for side in sides) and all(side.chord for side in sides)
        if not (is_drawn and (shape := shapes.polygon(sides)).is_valid):
            raise Impossible(f"the boundary of {name} crosses itself", "List each beacon once, in order round it.")
        self.shape, self._within = shape, shape.buffer(-10 * TOUCHING)
        shapely.prepare(self._within)

    def chords(self, origin: complex, way: complex) -> Iterator[Chord]:
        """The stretches of an endless line that lie within the figure, each running that way."""
        hits = {}
        for k, side in enumerate(self.sides):
            if abs(((side.start - origin) / way).imag) <= TOUCHING:
                hits[k, 0] = Hit(k, side.start, side.start_name)
            for n, place in enumerate(curves.on_line(side, origin, way), 1):
                is_within = 0 < curves.distance_along(side, place) < side.length
                at_end = (end for end in (side.start, side.end) if abs(((end - origin) / way).imag) <= TOUCHING)
                if is_within and not any(abs(end - place) < _SAME_BEACON or not side.radius for end in at_end):
                    hits[k, n] = Hit(k, place, "")
        for first, second in pairwise(sorted(hits.values(), key=lambda hit: ((hit.place - origin) / way).real)):
            middle = (first.place + second.place) / 2
            if shapely.contains_xy(self._within, middle.real, middle.imag):
                yield first, second

    def piece(self, first: Hit, last: Hit) -> list[Side]:
        """Round the boundary from one to the other, and straight back."""
        count, sides = len(self.sides), self.sides
        steps = (last.side - first.side) % count
        if not steps and curves.distance_along(sides[first.side], first.place) > curves.distance_along(
            sides[last.side], last.place
        ):
            steps = count
        run = []
        for n in range(steps + 1):
            side = sides[(first.side + n) % count]
            start = (side.start, side.start_name) if n else (first.place, first.name)
            end = (side.end, side.end_name) if n < steps else (last.place, last.name)
            if abs(end[0] - start[0]) > TOUCHING / 10:
                run.append(curves.part(side, start[0], end[0], start[1], end[1]))
        return [*run, Side(last.name, first.name, last.place, first.place)]

    def hit_at(self, name: str) -> Hit:
        return next(Hit(k, side.start, name) for k, side in enumerate(self.sides) if side.start_name == name)


def net_area(sides: Sequence[Side], sizes: Mapping[str, float]) -> float:
    return abs(signed_area(tuple(sides))) - sum(abs(signed_area(tuple(lost))) for lost in losses(sides, sizes))


def area_proof(
    name: str, sides: Sequence[Side], sizes: Mapping[str, float], wanted: float, slack: float = 0.0
) -> Proof:
    lost = losses(sides, sizes)
    found = proofs.area(sides) - sum(map(proofs.area, lost))
    return Proof(f"Area of {name} by triangles{', less truncation' * bool(lost)}", wanted, found, "area", slack)


def slack_of(cut: Side) -> float:
    """The area that a cut gains or loses by being moved onto an old beacon at each end."""
    return _SAME_BEACON * cut.chord


def truncation_sizes(sheet: Worksheet, steps: Sequence[Step], parcel: str | None) -> dict[str, float]:
    """Of the truncations still to be made. Areas are met net of them."""
    entries = (step.entry for step in steps if isinstance(step.entry, Truncate))
    return {
        sheet.true_name(own.corner or ""): own.size * sheet.metres
        for own in entries
        if parcel is None or own.parcel in (None, parcel)
    }


def reversed_ring(sides: Sequence[Side]) -> list[Side]:
    return [curves.backwards(side) for side in reversed(sides)]


def undivided_sides(sheet: Worksheet, plot: Plot, corners: Sequence[str]) -> list[Side]:
    """Running so that the first two of `corners` follow each other the shorter way round."""
    sides = sheet.sides(plot)
    if part := next((own for own in sheet.plots.values() if own.parent == plot.name), None):
        raise Impossible(f"{plot.name} is already divided, with {part.name} as a part", "Divide one of its parts.")
    if stray := [name for name in corners if name not in plot.beacons]:
        raise Impossible(
            f"{stray[0]} is not a beacon of {plot.name}", f"Its beacons are {', '.join(plot.beacons[:20])}."
        )
    if len(corners) < 2:
        return sides
    first, second = (plot.beacons.index(name) for name in corners[:2])
    forward = sum(side.length for side in (sides[first:] + sides[:first])[: (second - first) % len(sides)])
    is_next = {1: True, len(sides) - 1: False}.get((second - first) % len(sides))
    is_forward = 2 * forward <= sum(side.length for side in sides) if is_next is None else is_next
    return sides if is_forward else reversed_ring(sides)


def beacon(
    sheet: Worksheet, sides: list[Side], place: complex, name_for: Callable[[complex], str], method: str, source: str
) -> tuple[str, list[Leg]]:
    """Makes `place` a corner of the figure, which is changed in place. Gives its name, and how it was reached."""
    if old := next((side.start_name for side in sides if abs(side.start - place) <= _SAME_BEACON), None):
        return old, []
    k = min(range(len(sides)), key=lambda n: abs(curves.nearest(sides[n], place) - place))
    side, name = sides[k], sheet.true_name(name_for(place))
    sheet.add(name, place, method, source)
    sheet.put_on_boundary(side, name)
    sides[k : k + 1] = parted(side, name, place)
    return name, [leg(sheet, side.start_name if side.start_name in sheet.places else side.end_name, name)]
