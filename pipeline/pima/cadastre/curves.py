"""Plane geometry of straight and curved sides."""

import cmath
import math
from dataclasses import replace

from pima.model.cadastre import Side

_PARALLEL = 1e-9


def side_of(start: complex, end: complex, turn: float = 0.0) -> Side:
    radius = abs(end - start) / (2 * math.sin(turn / 2)) if turn else 0.0
    return Side("", "", start, end, radius, abs(turn) > math.pi)


def backwards(side: Side) -> Side:
    return Side(side.end_name, side.start_name, side.end, side.start, -side.radius, side.major_arc)


def point_at(side: Side, along: float) -> complex:
    if not side.radius:
        return side.start + (side.end - side.start) * (along / side.chord)
    centre = side.centre
    return centre + (side.start - centre) * cmath.rect(1, along / side.radius)


def heading_at(side: Side, along: float) -> complex:
    """The way that the side runs there, of length one."""
    chord = (side.end - side.start) / side.chord
    return chord * cmath.rect(1, along / side.radius - side.turn / 2) if side.radius else chord


def distance_along(side: Side, place: complex) -> float:
    """To the foot of `place` on the side produced both ways."""
    if not side.radius:
        return ((place - side.start) * (side.end - side.start).conjugate()).real / side.chord
    centre, half = side.centre, side.turn / 2
    return (half + cmath.phase((place - centre) * cmath.rect(1, -half) / (side.start - centre))) * side.radius


def nearest(side: Side, place: complex) -> complex:
    return point_at(side, min(max(distance_along(side, place), 0), side.length))


def part(side: Side, start: complex, end: complex, start_name: str = "", end_name: str = "") -> Side:
    """Between two places on it, in the order that it runs."""
    is_major = side.major_arc and distance_along(side, end) - distance_along(side, start) > math.pi * abs(side.radius)
    return replace(side, start=start, end=end, start_name=start_name, end_name=end_name, major_arc=is_major)


def meeting(first: complex, first_way: complex, second: complex, second_way: complex) -> complex | None:
    """Of two straight lines, each a point and a direction."""
    sine = (first_way.conjugate() * second_way).imag
    if abs(sine) <= _PARALLEL * abs(first_way * second_way):
        return None
    return first + first_way * (((second - first).conjugate() * second_way).imag / sine)


def on_line(side: Side, origin: complex, way: complex) -> list[complex]:
    """Where an endless straight line meets the side's own line or circle."""
    if not side.radius:
        found = meeting(side.start, side.end - side.start, origin, way)
        return [] if found is None else [found]
    way /= abs(way)
    centre = (side.centre - origin) / way
    square = side.radius**2 - centre.imag**2
    return [origin + way * (centre.real + sign * math.sqrt(square)) for sign in (-1, 1) if square >= 0]


def crossings(first: Side, second: Side) -> list[complex]:
    """Of the whole lines or circles that two sides lie on."""
    if not second.radius:
        return on_line(first, second.start, second.end - second.start)
    if not first.radius:
        return crossings(second, first)
    apart = second.centre - first.centre
    if abs(apart) < 1e-6:
        return []
    share = 0.5 + (first.radius**2 - second.radius**2) / (2 * abs(apart) ** 2)
    return on_line(first, first.centre + apart * share, apart * 1j)


def inner_angle(before: Side, after: Side) -> float:
    """Between two sides at their common corner, up to a half turn."""
    return abs(cmath.phase(-heading_at(before, before.length) / heading_at(after, 0)))
