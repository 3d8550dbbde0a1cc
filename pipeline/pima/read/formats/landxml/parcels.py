"""Parcels, as closed rings of corners."""

from collections import Counter, deque

from pima.model.field import Corner, Outline
from pima.read.formats.landxml.document import Document, figure, text, word
from pima.read.formats.landxml.points import PointList
from pima.read.formats.landxml.sides import Side, meet, read_sides, turned_round
from pima.read.toolkit.values import BadValue
from pima.read.toolkit.xml import Element, line_of


class _NotClosed(BadValue):
    pass


def read_parcels(document: Document, points: PointList) -> None:
    parcels = list(document.every("Parcel"))
    # A parent may name its parts by reference instead of holding them.
    parents = {text(each, "pclRef"): _parent(document, each) for each in parcels if _parent(document, each)}
    parents.pop("", None)
    seen = Counter[str]()
    for parcel in parcels:
        name = text(parcel, "name", "desc", "oID") or f"line {line_of(parcel)}"
        corners = _corners(document, points, parcel, name)
        if not corners:
            continue
        reading = document.reading
        parent = _parent(document, parcel) or parents.get(name, "")
        seen[name] += 1
        if seen[name] > 1:
            reading.note("parcel-renamed", f"Several parcels are named {name}, so the later ones are numbered.")
            name = f"{name} ({seen[name]})"
        reading.parcels.append(Outline(name, corners, reading.place, _stated_area(document, parcel, name), parent))


def _parent(document: Document, parcel: Element) -> str:
    return text(document.enclosing(parcel, "Parcel"), "name")


def _corners(document: Document, points: PointList, parcel: Element, name: str) -> tuple[Corner, ...]:
    """The parcel's ring; where there is none, the file's findings say why."""
    reading = document.reading
    try:
        sides = [
            side for shape in document.children(parcel, "CoordGeom") for side in read_sides(document, points, shape)
        ]
        document.at(parcel)
        if sides:
            return _ring(sides)
        reading.unused("references to parcels" if text(parcel, "pclRef") else "parcels with no boundary")
    except BadValue as fault:
        # Plans show only the near sides of neighbours and roads, and an easement may be just its centre line.
        in_part = word(parcel, "state") == "adjoining" or word(parcel, "class") in ("road", "easement")
        if isinstance(fault, _NotClosed) and in_part and not text(parcel, "area").strip("0."):
            reading.unused("adjoining parcels, roads and easements drawn only in part")
        else:
            remedy = "Correct it and export the file again, or list its beacons under [[parcel]] in job.toml."
            reading.warn("parcel-not-read", f"Parcel {name} is left out. {fault}", remedy)
            reading.unused("parcels that could not be understood")
    return ()


def _stated_area(document: Document, parcel: Element, name: str) -> float | None:
    try:
        area = figure(parcel, "area")
        return abs(area) * document.units(parcel).square_metres if area else None
    except BadValue as fault:
        document.reading.warn("area-not-read", f"The stated area of parcel {name} is not used. {fault}")
        return None


def _ring(sides: list[Side]) -> tuple[Corner, ...]:
    """Join the sides end to end, whatever their order and whichever way each was written."""
    waiting = deque(sides)
    first = waiting.popleft()
    if waiting and not _touches(first[-1], waiting[0]) and _touches(first[0], waiting[0]):
        first = turned_round(first)
    ring = list(first)
    while waiting:
        side = next((side for side in waiting if _touches(ring[-1], side)), None)
        if side is None and meet(ring[-1], ring[0]):
            raise BadValue("Its boundary has more than one ring, or a side too many.")
        if side is None:
            break
        waiting.remove(side)
        start, *rest = side if meet(ring[-1], side[0]) else turned_round(side)
        ring[-1:] = [_joined(start, ring[-1]), *rest]
    if waiting or not meet(ring[-1], ring[0]):
        raise _NotClosed(f"Its boundary does not close{f' after point {ring[-1].name}' if ring[-1].name else ''}.")
    corners = (_joined(ring[0], ring[-1]), *ring[1:-1])
    if len(corners) < (2 if any(corner.radius for corner in corners) else 3):
        raise BadValue("Its boundary encloses nothing.")
    return corners


def _touches(corner: Corner, side: Side) -> bool:
    return meet(corner, side[0]) or meet(corner, side[-1])


def _joined(leaving: Corner, arriving: Corner) -> Corner:
    place = arriving.place if leaving.place is None else leaving.place
    return Corner(leaving.name or arriving.name, place, leaving.radius, leaving.major_arc)
