"""A corner cut off by a splay, the same distance back along each boundary."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from pima.cadastre import curves
from pima.cadastre.constructions import proofs
from pima.cadastre.constructions.points import leg
from pima.cadastre.worksheet import Impossible, Plot, Worksheet, corners_of
from pima.model.cadastre import PLOT, ROAD, Side, signed_area
from pima.model.findings import length_words, listing, toml_text
from pima.model.scheme import Derivation, Figure, Proof, Step, Truncation
from pima.model.settings.scheme import Truncate

# Boundaries that meet at more than this run on as one, and have no corner to cut.
_FLATTEST = math.radians(175)


def cut_corner(before: Side, after: Side, size: float, names: Sequence[str] = ("", "")) -> list[Side]:
    """The figure that is lost: to the corner, from it, and back along the splay."""
    first, second = curves.point_at(before, before.length - size), curves.point_at(after, size)
    return [
        curves.part(before, first, before.end, names[0], before.end_name),
        curves.part(after, after.start, second, after.start_name, names[1]),
        Side(names[1], names[0], second, first),
    ]


def losses(sides: Sequence[Side], sizes: Mapping[str, float]) -> list[list[Side]]:
    """What the truncations of these corners will take from a figure."""
    return [
        cut_corner(sides[k - 1], side, sizes[side.start_name])
        for k, side in enumerate(sides)
        if side.start_name in sizes and _is_corner(sides, k)
    ]


def _is_corner(sides: Sequence[Side], k: int) -> bool:
    """Salient: the boundary turns there the way that it goes round."""
    before, after = sides[k - 1], sides[k]
    turn = (curves.heading_at(after, 0) / curves.heading_at(before, before.length)).imag
    return curves.inner_angle(before, after) < _FLATTEST and turn * signed_area(tuple(sides)) > 0


def truncate(sheet: Worksheet, step: Step, own: Truncate) -> Derivation:
    corner, size = sheet.true_name(own.corner or ""), own.size * sheet.metres
    plot, before, after = _boundaries(sheet, own, corner)
    for side in (before, after):
        if size > side.length - 0.01:
            fault = f"{side.start_name}–{side.end_name} is only {length_words(side.length)} long"
            raise Impossible(f"{corner} cannot be truncated by {length_words(size)}, since {fault}", "Check the size.")
    a, b = map(sheet.true_name, own.names or (f"{corner}a", f"{corner}b"))
    lost = cut_corner(before, after, size, (a, b))
    for name, place in ((a, lost[0].start), (b, lost[1].end)):
        sheet.add(name, place, "truncation", step.source)
    if plot:
        _give_up(sheet, plot, before, after, lost, step.source)
    if corner in sheet.theoreticals:
        is_used = any(corner in other.beacons for other in sheet.plots.values())
        sheet.theoreticals[corner] = replace(sheet.theoreticals[corner], required=is_used)
    sheet.truncations.append(Truncation(corner, size, (a, b), plot.name if plot else ""))
    angle = curves.inner_angle(before, after)
    checks = [
        Proof(
            f"Chord {corner}–{name}" if side.radius else f"Set back to {name}",
            _chord(side, size),
            proofs.length(sheet[corner], sheet[name]),
        )
        for name, side in ((a, before), (b, after))
    ]
    if not (before.radius or after.radius):
        checks.append(Proof("Splay, as 2t sin(θ/2)", 2 * size * math.sin(angle / 2), proofs.length(sheet[a], sheet[b])))
        checks.append(Proof("Area cut off, as t² sin θ / 2", size**2 * math.sin(angle) / 2, proofs.area(lost), "area"))
    figures = Figure("Size, t", size), Figure(f"Angle {before.start_name}–{corner}–{after.end_name}, θ", angle, "angle")
    legs = leg(sheet, corner, a), leg(sheet, a, b), leg(sheet, b, corner)
    return Derivation(
        "truncation", f"{a} and {b}, by truncation of {corner}", step.source, figures, legs, tuple(checks)
    )


def _chord(side: Side, length: float) -> float:
    return 2 * side.radius * math.sin(length / (2 * side.radius)) if side.radius else length


def _boundaries(sheet: Worksheet, own: Truncate, corner: str) -> tuple[Plot | None, Side, Side]:
    place = sheet[corner]
    if own.between:
        first, second = map(sheet.true_name, own.between)
        sheet.way(first, corner), sheet.way(corner, second)
        stated = Side(first, corner, sheet[first], place), Side(corner, second, place, sheet[second])
        if curves.inner_angle(*stated) > _FLATTEST:
            raise Impossible(f"{first}, {corner} and {second} are in one line, and make no corner", "Check the names.")
    found = []
    for plot in [sheet.plot(own.parcel)] if own.parcel else sheet.undivided():
        if corner in plot.beacons and (plot.kind == PLOT or own.parcel):
            sides, k = sheet.sides(plot), plot.beacons.index(corner)
            before, after = sides[k - 1], sides[k]
            if _is_corner(sides, k) and (not own.between or {before.start_name, after.end_name} == {first, second}):
                is_reversed = own.between and before.start_name == second
                found.append(
                    (plot, curves.backwards(after), curves.backwards(before)) if is_reversed else (plot, before, after)
                )
    if len(found) > 1:
        fault = f"{corner} is a corner of {listing(plot.name for plot, *_ in found)}"
        raise Impossible(fault, f"Say which is truncated, as parcel = {toml_text(found[0][0].name)}.")
    if not (found or own.between):
        fault = f"{corner} is not an outward corner of {own.parcel or 'any plot'}"
        raise Impossible(fault, 'Name the points that its boundaries run to, as between = ["A", "B"].')
    return found[0] if found else (None, *stated)


def _give_up(sheet: Worksheet, plot: Plot, before: Side, after: Side, lost: list[Side], source: str) -> None:
    """The corner goes to the road beside it. With no road, it is a parcel by itself, so that the parts still sum."""
    corner, a, b = after.start_name, lost[0].start_name, lost[1].end_name
    sheet.put_on_boundary(before, a)
    sheet.put_on_boundary(after, b)
    beside = [other for other in sheet.undivided() if other.kind == ROAD and other.name != plot.name]
    road = max(beside, key=lambda other: len({a, b} & set(other.beacons)), default=None)
    road = road if road and {a, b} & set(road.beacons) and corner in road.beacons else None
    _splay(sheet, plot.name, corner, a, b)
    if road:
        _take_corner(sheet, road, lost)
        shared = _ancestors(sheet, road)
        for name in (name for name in _ancestors(sheet, plot) if name not in shared):
            _splay(sheet, name, corner, a, b)
        return
    ancestors = _ancestors(sheet, plot)
    net = [k for k, name in enumerate(ancestors, 1) if sheet.plots[name].is_net and corner in sheet.plots[name].beacons]
    losing = [plot.name, *ancestors[: max(net, default=0)]]
    for name in losing[1:]:
        _splay(sheet, name, corner, a, b)
    if parent := sheet.plots[losing[-1]].parent:
        sheet.put(Plot(f"Truncation {corner}", corners_of(lost), source, parent, ROAD))


def _ancestors(sheet: Worksheet, plot: Plot) -> list[str]:
    names: list[str] = []
    while plot.parent in sheet.plots and plot.parent not in names:
        names.append(plot.parent)
        plot = sheet.plots[plot.parent]
    return names


def _splay(sheet: Worksheet, name: str, corner: str, a: str, b: str) -> None:
    plot = sheet.plots[name]
    if corner not in plot.beacons:
        return
    k, sides = plot.beacons.index(corner), sheet.sides(plot)
    before, after, *rest = sides[k - 1], *sides[k:], *sides[: k - 1 if k else 0]
    rest = rest if k else rest[:-1]
    first, second = sorted((a, b), key=lambda end: abs(curves.nearest(before, sheet[end]) - sheet[end]))
    ring = [
        curves.part(before, before.start, sheet[first], before.start_name, first),
        Side(first, second, sheet[first], sheet[second]),
        curves.part(after, sheet[second], after.end, second, after.end_name),
        *rest,
    ]
    ring = [side for side in ring if side.start_name != side.end_name]
    start = next((n for n, side in enumerate(ring) if side.start_name == plot.beacons[0]), 0)
    sheet.reshape(plot, ring[start:] + ring[:start])


def _take_corner(sheet: Worksheet, road: Plot, lost: list[Side]) -> None:
    """The road goes round the other sides of the corner's figure, in place of those that it shares with it."""
    corner, a, b = lost[1].start_name, lost[0].start_name, lost[1].end_name
    if {a, b} <= set(road.beacons):
        _splay(sheet, road.name, corner, a, b)
        return
    sides = sheet.sides(road)
    for figure in (lost, [curves.backwards(side) for side in reversed(lost)]):
        for k, shared in enumerate(figure):
            for n, side in enumerate(sides):
                if (side.start_name, side.end_name) == (shared.end_name, shared.start_name):
                    sheet.reshape(road, [*sides[:n], *figure[k + 1 :], *figure[:k], *sides[n + 1 :]])
                    return
