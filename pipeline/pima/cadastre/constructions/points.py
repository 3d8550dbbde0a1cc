"""Constructions of single beacons."""

import cmath
import math

from pima.cadastre import curves
from pima.cadastre.constructions import proofs
from pima.cadastre.worksheet import Impossible, Worksheet
from pima.model.scheme import Derivation, Figure, Leg, Proof, Step
from pima.model.settings.scheme import Directed, Intersection, Line, Offset, OnLine, Polar, RoadSecant

# Lines that meet at less than this fix no point: a second in either moves it by decimetres in a kilometre.
_FLATTEST = math.radians(1)


def direction(sheet: Worksheet, step: Step, own: Directed) -> complex | None:
    if own.parallel_to:
        return sheet.way(*own.parallel_to)
    if own.square_to:
        return 1j * sheet.way(*own.square_to)
    return None if own.bearing is None else cmath.rect(1, step.bearings[own.bearing])


def direction_words(own: Directed) -> str:
    if line := own.parallel_to or own.square_to:
        return f"{'parallel' if own.parallel_to else 'square'} to {line[0]}–{line[1]}"
    return "on a given bearing"


def leg(sheet: Worksheet, start: str, end: str) -> Leg:
    return Leg(start, end, sheet[start], sheet[end])


def _bearing(way: complex) -> float:
    return cmath.phase(way) % math.tau


def _rightward(sheet: Worksheet, own: Line | Offset) -> float:
    return (own.right or -(own.left or 0.0)) * sheet.metres


def on_line(sheet: Worksheet, step: Step, own: OnLine) -> Derivation:
    start, far, distance = sheet[own.start], sheet[own.towards], own.distance * sheet.metres
    place = start + sheet.way(own.start, own.towards) * distance
    sheet.add(own.name, place, "on-line", step.source, placed=own.placed)
    whole = proofs.length(start, far)
    checks = (
        Proof(f"Remainder, {own.name}–{own.towards}", abs(whole - distance), proofs.length(place, far)),
        proofs.off_line(f"Offset from the line, seen from {own.towards}", far, proofs.bearing(far, start), place),
    )
    legs = leg(sheet, own.start, own.name), leg(sheet, own.name, own.towards)
    figures = (Figure(f"Join {own.start}–{own.towards}", whole), Figure(f"Distance from {own.start}", distance))
    return Derivation(
        "on-line", f"{own.name}, on the line {own.start}–{own.towards}", step.source, figures, legs, checks
    )


def polar(sheet: Worksheet, step: Step, own: Polar) -> Derivation:
    start, way, distance = sheet[own.start], direction(sheet, step, own) or 1, own.distance * sheet.metres
    sheet.add(own.name, place := start + way * distance, "polar", step.source, placed=own.placed)
    checks = (
        proofs.on_bearing("Bearing, by join", start, place, _bearing(way)),
        Proof("Distance, by join", distance, proofs.length(start, place)),
    )
    title = f"{own.name}, by polar from {own.start}, {direction_words(own)}"
    return Derivation("polar", title, step.source, (), (leg(sheet, own.start, own.name),), checks)


def _line_words(line: Line) -> str:
    words = f"{line.start}–{line.towards}" if line.towards else f"the line from {line.start}"
    return f"a parallel {'left' if line.left else 'right'} of {words}" if line.left or line.right else words


def intersection(sheet: Worksheet, step: Step, own: Intersection) -> Derivation:
    lines = own.first, own.second
    ways = [
        sheet.way(line.start, line.towards) if line.towards else direction(sheet, step, line) or 1 for line in lines
    ]
    starts = [sheet[line.start] + 1j * way * _rightward(sheet, line) for line, way in zip(lines, ways, strict=True)]
    place, angle = curves.meeting(starts[0], ways[0], starts[1], ways[1]), abs(cmath.phase(ways[1] / ways[0]))
    if place is None or math.sin(angle) < math.sin(_FLATTEST):
        raise Impossible(f"the two lines for {own.name} are parallel, or within 1° of it", "Check their directions.")
    sheet.add(own.name, place, "intersection", step.source, placed=own.placed)
    checks = tuple(
        proofs.off_line(
            f"Offset from the {which} line", sheet[line.start], _bearing(way), place, _rightward(sheet, line)
        )
        for which, line, way in zip(("first", "second"), lines, ways, strict=True)
    )
    figures = (
        *(Figure(f"Bearing from {line.start}", _bearing(way), "angle") for line, way in zip(lines, ways, strict=True)),
        Figure("Angle of cut", angle, "angle"),
    )
    title = f"{own.name}, where {_line_words(own.first)} meets {_line_words(own.second)}"
    return Derivation(
        "intersection", title, step.source, figures, tuple(leg(sheet, line.start, own.name) for line in lines), checks
    )


def offset(sheet: Worksheet, step: Step, own: Offset) -> Derivation:
    (first, second), way, rightward = own.line, sheet.way(*own.line), _rightward(sheet, own)
    for name, foot in zip(own.names, own.line, strict=True):
        sheet.add(name, sheet[foot] + 1j * way * rightward, "offset", step.source, placed=own.placed)
    start, end = sheet[first], sheet[second]
    diagonal = math.hypot(proofs.length(start, end), rightward)
    checks = (
        *(
            proofs.off_line(f"Offset of {name}", start, proofs.bearing(start, end), sheet[name], rightward)
            for name in own.names
        ),
        Proof(f"Diagonal {first}–{own.names[1]}", diagonal, proofs.length(start, sheet[own.names[1]])),
        Proof(f"Diagonal {second}–{own.names[0]}", diagonal, proofs.length(end, sheet[own.names[0]])),
    )
    legs = leg(sheet, first, own.names[0]), leg(sheet, *own.names), leg(sheet, own.names[1], second)
    title = f"{own.names[0]}–{own.names[1]}, parallel to {first}–{second} on its {'left' if own.left else 'right'}"
    return Derivation("offset", title, step.source, (), legs, checks)


def road_secant(sheet: Worksheet, step: Step, own: RoadSecant) -> Derivation:
    """The corner across the road from a bend. With one width d it lies on the bisector, d / sin(f/2) away."""
    before, bend, after = own.bend
    back, on, sense = sheet.way(bend, before), sheet.way(bend, after), 1 if own.side == "right" else -1
    first, second = own.width * sheet.metres, (own.width_after or own.width) * sheet.metres
    angle = (sense * cmath.phase(back / on)) % math.tau  # on the road's side
    if min(angle, math.tau - angle) < _FLATTEST or (first != second and abs(angle - math.pi) < _FLATTEST):
        fault = f"the road's sides at {bend} are too nearly in one line to meet"
        raise Impossible(fault, "Check the three beacons. Where a straight road changes its width, use [[offset]].")
    turned = (
        angle / 2
        if first == second
        else math.atan2(first * math.sin(angle), second + first * math.cos(angle)) % math.pi
    )
    secant = first / math.sin(turned)
    place = sheet[bend] + back * cmath.rect(secant, -sense * turned)
    sheet.add(own.name, place, "road-secant", step.source, placed=own.placed)
    checks = tuple(
        proofs.off_line(f"Width from {a}–{b}", sheet[a], proofs.bearing(sheet[a], sheet[b]), place, sense * width)
        for a, b, width in ((before, bend, first), (bend, after, second))
    )
    figures = (
        Figure(f"Angle {before}–{bend}–{after}", angle, "angle"),
        Figure(f"Angle {before}–{bend}–{own.name}", turned, "angle"),
        Figure("Secant", secant),
    )
    title = f"{own.name}, by road secant from {bend}"
    return Derivation("road-secant", title, step.source, figures, (leg(sheet, bend, own.name),), checks)
