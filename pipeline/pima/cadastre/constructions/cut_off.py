"""A given area cut off, by a line on a bearing or through a point."""

import cmath
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely
from scipy.optimize import brentq

from pima.cadastre import curves
from pima.cadastre.constructions import cutting, proofs
from pima.cadastre.constructions.cutting import TOUCHING, Block
from pima.cadastre.constructions.points import direction, direction_words, leg
from pima.cadastre.constructions.truncation import losses
from pima.cadastre.scheme import shapes
from pima.cadastre.worksheet import Impossible, Plot, Worksheet, corners_of, parted
from pima.model.cadastre import ACRE, Side
from pima.model.findings import area_words, listing
from pima.model.scheme import Derivation, Figure, Step
from pima.model.settings.scheme import CutOff

_LONGEST_SIDE = 20_000.0
_ON_BOUNDARY = 0.02  # a listed point lies off its line by its rounding
_AREA_MET = 0.001  # m²
_TRIALS_BETWEEN_CORNERS = 4

Line = tuple[complex, complex]  # a point, and a direction


def cut_off(sheet: Worksheet, step: Step, own: CutOff, waiting: Sequence[Step]) -> Derivation:
    keeps, way = [sheet.true_name(name) for name in own.keeps], direction(sheet, step, own)
    pivot = sheet[own.through] if own.through else None
    parent = sheet.plot(own.parent) if own.parent else None
    sides = cutting.undivided_sides(sheet, parent, keeps) if parent else _open_strip(sheet, step, own, keeps)
    if own.through:
        _put_on_boundary(sheet, sides, sheet.true_name(own.through))
    wanted = own.area_ha * 10_000 if own.area_ha else (own.area_acres or 0) * ACRE
    sizes = cutting.truncation_sizes(sheet, waiting, own.name)
    block = Block(sides, own.parent or own.name)
    search = _Search(block, keeps, [sheet.true_name(name) for name in own.beacons], sizes, wanted, pivot)
    cut = _the_one(search.on_bearing(way) if way else search.through(), own, block, wanted)[-1]
    names = iter(own.beacons)
    (first, first_legs), (second, second_legs) = (
        cutting.beacon(sheet, sides, place, lambda at: next(names, "") or sheet.number(at), "cut-off", step.source)
        for place in (cut.start, cut.end)
    )
    block = Block(sides, own.name)
    portion, rest = (block.piece(*map(block.hit_at, ends)) for ends in ((second, first), (first, second)))
    sheet.put(Plot(own.name, corners_of(portion), step.source, own.parent or "", stated_area=wanted, is_net=True))
    if parent:
        sheet.put(Plot(own.remainder or f"Remainder of {parent.name}", corners_of(rest), step.source, parent.name))
    is_moved = len(first_legs + second_legs) < 2
    checks = [cutting.area_proof(own.name, portion, sizes, wanted, cutting.slack_of(cut) * is_moved)]
    if way and not is_moved:
        checks.append(
            proofs.on_bearing(f"Bearing {first}–{second}", sheet[first], sheet[second], cmath.phase(way), True)
        )
    elif pivot is not None and first_legs and second_legs:
        bearing = proofs.bearing(sheet[first], sheet[second])
        checks.append(proofs.off_line(f"Offset of {own.through} from the line", sheet[first], bearing, pivot))
    figures = [
        Figure(f"Area wanted, {f'{own.area_ha:g} ha' if own.area_ha else f'{own.area_acres:g} acres'}", wanted, "area")
    ]
    if lost := sum(map(proofs.area, losses(portion, sizes))):
        figures += [Figure("Lost to truncation", lost, "area"), Figure("Area to the corners", wanted + lost, "area")]
    title = f"{own.name}, cut off {f'through {own.through}' if own.through else direction_words(own)}"
    legs = (*first_legs, leg(sheet, first, second), *second_legs)
    return Derivation("cut-off", title, step.source, tuple(figures), legs, tuple(checks))


def _open_strip(sheet: Worksheet, step: Step, own: CutOff, keeps: list[str]) -> list[Side]:
    """The frontage, and its two sides run on until they meet or are far longer than any boundary."""
    places = [sheet[name] for name in keeps]
    first, last = (cmath.rect(1, step.bearings[written]) for written in own.sides or ())
    apex = curves.meeting(places[0], first, places[-1], last) if len(keeps) > 1 else None
    if apex is not None and all(
        0 < ((apex - end) / way).real < _LONGEST_SIDE for end, way in ((places[0], first), (places[-1], last))
    ):
        far = [apex]
    else:
        far = [places[-1] + last * _LONGEST_SIDE, places[0] + first * _LONGEST_SIDE]
    corners = [*zip(keeps, places, strict=True), *((f"\0{k}", place) for k, place in enumerate(far))]
    sides = [Side(a, b, start, end) for (a, start), (b, end) in pairwise([*corners, corners[0]])]
    if not (all(side.chord for side in sides) and shapes.polygon(sides).is_valid):
        fault = f"the sides of {own.name} and the beacons that it keeps enclose no land"
        raise Impossible(fault, "Give the bearings away from the first and the last of those beacons.")
    return sides


def _put_on_boundary(sheet: Worksheet, sides: list[Side], name: str) -> None:
    place = sheet[name]
    gap, k = min((abs(curves.nearest(side, place) - place), k) for k, side in enumerate(sides))
    if gap <= _ON_BOUNDARY and all(abs(side.start - place) > TOUCHING for side in sides):
        sheet.put_on_boundary(sides[k], name)
        sides[k : k + 1] = parted(sides[k], name, place)


def _the_one(found: list[list[Side]], own: CutOff, block: Block, wanted: float) -> list[Side]:
    """Of lines that leave the portion the same corners, the shortest."""
    found = [piece for piece in found if not any(side.start_name.startswith("\0") for side in piece)]
    if not found:
        whole = f"the {area_words(block.shape.area)} of {own.parent}" if own.parent else "between those sides"
        how = f"through {own.through}" if own.through else "in that direction"
        fault = f"no line {how} cuts {area_words(wanted)} from {whole} and leaves {listing(own.keeps)} in it"
        raise Impossible(fault, "Check the area, the line, and the beacons that it keeps.")
    corners = {
        frozenset(side.start_name for side in piece) & {side.start_name for side in block.sides} for piece in found
    }
    shortest = min(found, key=lambda piece: piece[-1].chord)
    is_one = all(
        abs(piece[-1].start - shortest[-1].start) + abs(piece[-1].end - shortest[-1].end) < 0.01 for piece in found
    )
    if len(corners) > 1 and not is_one:
        telling = sorted(frozenset[str]().union(*corners) - frozenset.intersection(*corners))
        raise Impossible(
            f"more than one line cuts off {own.name}", f"Under keeps, add whichever it has of {listing(telling)}."
        )
    return shortest


class _Search:
    """The area changes smoothly while a line moves between two corners, so each such stretch is tried in turn."""

    def __init__(
        self,
        block: Block,
        keeps: list[str],
        names: list[str],
        sizes: Mapping[str, float],
        wanted: float,
        pivot: complex | None,
    ) -> None:
        self._block, self._keeps, self._names, self._sizes, self._wanted = block, set(keeps), names, sizes, wanted
        self._places = np.concatenate([side.points() for side in block.sides])
        self._pivot = pivot
        self._holds_pivot = pivot is not None and block.shape.distance(shapely.Point(pivot.real, pivot.imag)) < 0.001

    def on_bearing(self, way: complex) -> list[list[Side]]:
        origin = self._block.sides[0].start
        stops = ((self._places - origin) / way).imag.tolist()
        forth = self._roots(lambda offset: (origin + 1j * way * offset, way), stops, 1e-4)
        return [*forth, *self._roots(lambda offset: (origin + 1j * way * offset, -way), stops, 1e-4)]

    def through(self) -> list[list[Side]]:
        pivot = self._pivot or 0j
        rays = np.angle(self._places[np.abs(self._places - pivot) > TOUCHING] - pivot) % math.pi
        stops = [*rays, *(rays + math.pi), rays.min() + math.tau]
        return list(self._roots(lambda bearing: (pivot, cmath.rect(1, bearing)), stops, 1e-6))

    def _portion(self, line: Line) -> tuple[float, list[Side]]:
        """The piece on one hand of the line that comes nearest the area, and by how much it is over."""
        pieces = [(math.nan, list[Side]())]
        for first, last in self._block.chords(*line):
            along = [((hit.place - line[0]) / line[1]).real for hit in (first, last)]
            if self._holds_pivot and not (along[0] <= 0.001 and along[1] >= -0.001):
                continue
            names = iter(self._names)
            named_last, named_first = (hit if hit.name else replace(hit, name=next(names, "")) for hit in (last, first))
            piece = self._block.piece(named_first, named_last)
            if self._keeps <= {side.start_name for side in piece}:
                pieces.append((cutting.net_area(piece, self._sizes) - self._wanted, piece))
        return min(pieces[1:] or pieces, key=lambda own: abs(own[0]))

    def _roots(self, line_at: Callable[[float], Line], stops: Sequence[float], nudge: float) -> Iterator[list[Side]]:
        def excess(value: float) -> float:
            return self._portion(line_at(value))[0]

        ordered = sorted(set(stops))
        trials = {own for stop in ordered for own in (stop - nudge, stop, stop + nudge)}
        trials |= {
            own for a, b in pairwise(ordered) for own in np.linspace(a, b, _TRIALS_BETWEEN_CORNERS + 2)[1:-1].tolist()
        }
        tried = [(value, excess(value)) for value in sorted(trials)]
        roots = [value for value, over in tried if abs(over) < _AREA_MET]
        for (a, over_a), (b, over_b) in pairwise(tried):
            if over_a * over_b < 0:
                roots.append(brentq(lambda value: float(np.nan_to_num(excess(value))), a, b, xtol=1e-13, disp=False))
        for over, piece in (self._portion(line_at(root)) for root in roots):
            if abs(over) < _AREA_MET:
                yield piece
