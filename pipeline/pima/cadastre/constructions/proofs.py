"""Figures worked back from finished coordinates, in northings and eastings. No construction is made with these."""

import math
from collections.abc import Sequence

from pima.model.cadastre import Parcel, Side
from pima.model.scheme import Proof


def length(start: complex, end: complex) -> float:
    return math.hypot(end.real - start.real, end.imag - start.imag)


def bearing(start: complex, end: complex) -> float:
    return math.atan2(end.imag - start.imag, end.real - start.real) % math.tau


def rightward(start: complex, line_bearing: float, place: complex) -> float:
    """How far `place` is to the right of a line."""
    return length(start, place) * math.sin(bearing(start, place) - line_bearing)


def off_line(title: str, start: complex, line_bearing: float, place: complex, wanted: float = 0.0) -> Proof:
    """`wanted` is to the right. An offset is shown by its size, and by a minus only on the wrong side."""
    sense = -1 if wanted < 0 else 1
    return Proof(title, wanted * sense, rightward(start, line_bearing, place) * sense)


def on_bearing(title: str, start: complex, end: complex, wanted: float, either_way: bool = False) -> Proof:
    found = bearing(start, end)
    turned = math.pi * (either_way and math.cos(found - wanted) < 0)
    return Proof(title, (wanted + turned) % math.tau, found, "angle")


def area(sides: Sequence[Side]) -> float:
    return Parcel("", tuple(sides), 0.0, 0.0, ()).area_by_triangles
