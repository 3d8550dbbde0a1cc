"""A block divided along its frontage into plots of equal area or equal frontage."""

import math
from collections.abc import Mapping, Sequence
from functools import partial

from scipy.optimize import brentq

from pima.cadastre import curves
from pima.cadastre.constructions import cutting, proofs
from pima.cadastre.constructions.cutting import Block, Chord
from pima.cadastre.constructions.points import direction, leg
from pima.cadastre.worksheet import Impossible, Plot, Worksheet, corners_of
from pima.model.cadastre import Side
from pima.model.findings import counted, length_words
from pima.model.scheme import Derivation, Figure, Leg, Proof, Step
from pima.model.settings.scheme import MOST_EQUAL_PLOTS, EqualPlots

_ON_FRONTAGE = 1e-4
_AREA_MET = 0.001  # m²


class _Frontage:
    def __init__(self, block: Block, start: str, end: str, way: complex | None) -> None:
        self._block = block
        self.sides = block.piece(block.hit_at(start), block.hit_at(end))[:-1]
        self.length = sum(side.length for side in self.sides)
        chord = self.sides[-1].end - self.sides[0].start
        # With no direction given, the sides are square to a straight frontage, and radial to a curved one.
        self._way = way or (None if all(side.radius for side in self.sides) else 1j * chord / abs(chord))

    def cut_at(self, along: float) -> Chord | None:
        """From the frontage to the back."""
        for side in self.sides:
            if along <= side.length or side is self.sides[-1]:
                break
            along -= side.length
        place = curves.point_at(side, along)
        for chord in self._block.chords(place, self._way or 1j * curves.heading_at(side, along)):
            for front, back in (chord, chord[::-1]):
                if abs(front.place - place) < _ON_FRONTAGE:
                    return front, back
        return None

    def with_area(self, wanted: float, sizes: Mapping[str, float]) -> float | None:
        """How far along the frontage a side leaves that area behind it."""

        def excess(along: float) -> float:
            if cut := self.cut_at(along):
                return cutting.net_area(self._block.piece(cut[1], cut[0]), sizes) - wanted
            return -wanted if along < self.length / 2 else wanted

        ends = 10 * _ON_FRONTAGE, self.length - 10 * _ON_FRONTAGE
        if excess(ends[0]) * excess(ends[1]) > 0:
            return None
        along = float(brentq(excess, *ends, xtol=1e-10, disp=False))
        return along if abs(excess(along)) < _AREA_MET else None


def equal_plots(sheet: Worksheet, step: Step, own: EqualPlots, waiting: Sequence[Step]) -> Derivation:
    parent, ends = sheet.plot(own.parent), [sheet.true_name(name) for name in own.frontage]
    sides, way = cutting.undivided_sides(sheet, parent, ends), direction(sheet, step, own)
    sheet.way(*ends)
    frontage = _Frontage(Block(sides, parent.name), ends[0], ends[1], way)
    sizes = {
        name: size for name, size in cutting.truncation_sizes(sheet, waiting, None).items() if name in parent.beacons
    }
    width = own.width * sheet.metres if own.width else frontage.length / (own.count or 1)
    number = own.count or math.floor((frontage.length + 0.005) / width)
    if not 2 <= number <= MOST_EQUAL_PLOTS:
        fault = f"a frontage of {length_words(frontage.length)} holds {counted(number, 'plot')} of that width"
        raise Impossible(fault, f"Give a width that makes from 2 to {MOST_EQUAL_PLOTS} plots.")
    if own.names and len(own.names) != number:
        raise Impossible(f"{counted(len(own.names), 'name')} cannot serve {number} plots", "Give one for each.")
    by_area, share = bool(own.count) and own.equal == "area", cutting.net_area(sides, sizes) / number
    stops = [frontage.with_area(share * k, sizes) if by_area else width * k for k in range(1, number)]
    cuts = [cut for along in stops if along is not None and (cut := frontage.cut_at(along))]
    if len(cuts) < len(stops):
        fault = f"sides in that direction cannot give each of {number} equal plots a frontage on {ends[0]}–{ends[1]}"
        raise Impossible(fault, "Give the sides another direction, or divide the block in two first.")
    fresh = partial(sheet.number, prefix=own.prefix)
    legs: list[Leg] = []
    fronts, backs = list[str](), list[str]()
    for end, names in enumerate((fronts, backs)):
        for cut in cuts:
            name, reached = cutting.beacon(sheet, sides, cut[end].place, fresh, "equal-plots", step.source)
            names.append(name)
            legs += [leg(sheet, names[-2], name)] if reached and end and len(names) > 1 else reached
    legs += [leg(sheet, *pair) for pair in zip(fronts, backs, strict=True)]
    pieces = _pieces(sides, fronts, backs, parent.name)
    plots = own.names or [f"{parent.name}/{k}" for k in range(1, number + 1)]
    checks = []
    for k, (name, piece) in enumerate(zip(plots, pieces, strict=True)):
        sheet.put(Plot(name, corners_of(piece), step.source, parent.name))
        if by_area:
            checks.append(cutting.area_proof(name, piece, sizes, share, 2 * max(map(cutting.slack_of, piece))))
        else:
            block, wanted = Block(piece, name), width if k < number - 1 else frontage.length - width * k
            front = block.piece(*map(block.hit_at, [ends[0], *fronts, ends[1]][k : k + 2]))[:-1]
            checks.append(Proof(f"Frontage of {name}", wanted, sum(side.length for side in front), slack=0.01))
    checks.append(
        Proof("Sum of the plots, by triangles", cutting.net_area(sides, {}), sum(map(proofs.area, pieces)), "area")
    )
    figures = (
        Figure(f"Frontage {ends[0]}–{ends[1]}", frontage.length),
        (Figure("Area of each", share, "area") if by_area else Figure("Frontage of each", width)),
    )
    title = f"{parent.name}, divided into {number} plots of equal {'area' if by_area else 'frontage'}"
    return Derivation("equal-plots", title, step.source, figures, tuple(legs), tuple(checks))


def _pieces(sides: list[Side], fronts: list[str], backs: list[str], name: str) -> list[list[Side]]:
    pieces = []
    for front, back in zip(fronts, backs, strict=True):
        if not {front, back} <= {side.start_name for side in sides}:
            raise Impossible(f"the sides of the plots of {name} would cross", "Give them one direction, as a bearing.")
        block = Block(sides, name)
        pieces.append(block.piece(block.hit_at(back), block.hit_at(front)))
        sides = block.piece(block.hit_at(front), block.hit_at(back))
    return [*pieces, sides]
