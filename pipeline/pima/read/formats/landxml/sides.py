"""The lines, curves and irregular lines of a parcel's boundary."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import replace

from pima.model.field import Corner
from pima.read.formats.landxml.document import Document, text, word
from pima.read.formats.landxml.points import PointList
from pima.read.toolkit.values import BadValue, number
from pima.read.toolkit.xml import Element, local_name

Side = tuple[Corner, ...]  # from its start to its end, both included

_SAME_PLACE = 0.002  # coordinates rounded to the millimetre may differ by this much
_ARC_TOLERANCE = 0.05


def meet(one: Corner, other: Corner) -> bool:
    if one.place is None or other.place is None:
        return bool(one.name) and one.name == other.name
    return abs(one.place - other.place) <= _SAME_PLACE


def turned_round(side: Side) -> Side:
    """The same side from its end to its start: each arc moves to its other end and turns the other way."""
    shapes = [*side[-2::-1], Corner("")]
    pairs = zip(reversed(side), shapes, strict=True)
    return tuple(Corner(corner.name, corner.place, 0.0 - shape.radius, shape.major_arc) for corner, shape in pairs)


def read_sides(document: Document, points: PointList, geometry: Element) -> Iterator[Side]:
    for element in map(document.at, geometry.iterchildren("*")):
        kind = local_name(element)
        if kind == "Feature":
            continue
        if kind not in _READERS:
            raise BadValue(f"Its boundary has a {kind}, which is neither a straight nor a circular arc.")
        corners = _READERS[kind](document, points, element)
        side = tuple(each for k, each in enumerate(corners) if k == 0 or not meet(corners[k - 1], each))
        if len(side) > 1:
            yield side


def _corner(points: PointList, point: Element | None, name: str = "") -> Corner:
    name = text(point, "pntRef", "name") or name
    position = points.position(point, name)
    if not (name or position):
        raise BadValue("One of its sides lacks an end.")
    return Corner(points.plain(name), points.place(position.place) if position and position.place is not None else None)


def _line(document: Document, points: PointList, line: Element) -> Side:
    return tuple(_corner(points, document.child(line, end)) for end in ("Start", "End"))


def _chain(document: Document, points: PointList, chain: Element) -> Side:
    return tuple(_corner(points, None, name) for name in (chain.text or "").split())


def _irregular_line(document: Document, points: PointList, line: Element) -> Side:
    start, end = _line(document, points, line)
    listed = document.child(line, "PntList2D", "PntList3D")
    if listed is None:
        raise BadValue("One of its irregular lines has no list of points.")
    metres = document.units(line).coordinate_metres
    values = [number(part) * metres for part in (listed.text or "").split()]
    step = 3 if local_name(listed) == "PntList3D" else 2
    if len(values) % step:
        raise BadValue("The list of points of one of its irregular lines is incomplete.")
    between = [Corner("", points.place(complex(*values[k : k + 2]))) for k in range(0, len(values), step)]
    if between and _runs_backwards(start, between, end):
        between.reverse()
    return (start, *(each for each in between if not (meet(each, start) or meet(each, end))), end)


def _runs_backwards(start: Corner, between: list[Corner], end: Corner) -> bool:
    return not meet(start, between[0]) and (meet(start, between[-1]) or meet(end, between[0]))


def _curve(document: Document, points: PointList, curve: Element) -> Side:
    start, end = _line(document, points, curve)
    turn = {"cw": 1, "ccw": -1}.get(word(curve, "rot"))
    if turn is None:
        raise BadValue("One of its curves does not say which way it turns.")
    position = points.position(document.child(curve, "Center"))
    if position is None or position.place is None or start.place is None or end.place is None:
        radius, sweep = _stated_arc(document, curve, start, end)
        return replace(start, radius=turn * radius, major_arc=sweep > math.pi), end
    centre = points.place(position.place)
    first, last = start.place - centre, end.place - centre
    radius = (abs(first) + abs(last)) / 2
    if abs(abs(first) - abs(last)) > _ARC_TOLERANCE or radius < _SAME_PLACE:
        raise BadValue("The ends of one of its curves are not equally far from its centre.")
    length = document.length(curve, "length")
    if meet(start, end):
        whole_circle = length is None or length > radius
        return (replace(start, radius=turn * radius), Corner("", centre - first, turn * radius), end) * whole_circle
    sweep = turn * (cmath.phase(last) - cmath.phase(first)) % math.tau
    if length and abs(length - radius * sweep) > _ARC_TOLERANCE + abs(length - radius * (math.tau - sweep)):
        raise BadValue("One of its curves has the length of the arc that turns the other way.")
    return replace(start, radius=turn * radius, major_arc=sweep > math.pi), end


def _stated_arc(document: Document, curve: Element, start: Corner, end: Corner) -> tuple[float, float]:
    """Radius and angle at the centre from the curve's attributes, where its points cannot give them."""
    radius = abs(document.length(curve, "radius") or 0)
    chord = 0 if start.place is None or end.place is None else abs(end.place - start.place)
    if not radius or chord > 2 * radius + _SAME_PLACE or meet(start, end):
        raise BadValue("One of its curves has neither a centre nor a radius that fits its ends.")
    sweep = abs((document.length(curve, "length") or 0) / radius or document.angle(curve, "delta") or 0)
    if not sweep:
        message = "A curve with no centre, length or angle is taken to be less than a half circle."
        document.reading.note("minor-arc", message)
    return max(radius, chord / 2), sweep


_READERS = {"Line": _line, "Curve": _curve, "IrregularLine": _irregular_line, "Chain": _chain}
