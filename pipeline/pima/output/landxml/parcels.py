"""The monuments and parcels of adjusted.xml."""

import numpy as np
import orjson

from pima.model.cadastre import Parcel, Side
from pima.model.results import Result, Role
from pima.output.markup import block, element, feature


def monuments(result: Result) -> str:
    points = result.coordinates
    beacons = {side.start_name for parcel in result.cadastre.parcels for side in parcel.sides}
    is_monument = np.array([name in beacons for name in points.name], bool) | (points.role == Role.CONTROL)
    is_monument |= (points.mark_class != "") | (points.plan != "")
    children = [
        element(
            "Monument",
            name=points.name[n],
            pntRef=points.name[n],
            desc=" ".join(filter(None, (points.mark_class[n], points.description[n]))) or None,
            originSurvey=points.plan[n] or None,
        )
        for n in np.flatnonzero(is_monument & np.isfinite(points.north))
    ]
    return block("Monuments", children) if children else ""


def parcels(result: Result) -> str:
    placed = set(result.coordinates.name[np.isfinite(result.coordinates.north)])
    children = [_parcel(parcel, placed) for parcel in result.cadastre.parcels]
    return block("Parcels", children) if children else ""


def _parcel(parcel: Parcel, placed: set[str]) -> str:
    def position(tag: str, place: complex, name: str = "") -> str:
        return element(tag, f"{place.real:.6f} {place.imag:.6f}", pntRef=name if name in placed else None)

    def geometry(side: Side) -> str:
        start, end = position("Start", side.start, side.start_name), position("End", side.end, side.end_name)
        if not side.radius:
            return element("Line", start, end)
        sense = "cw" if side.radius > 0 else "ccw"
        return element(
            "Curve", start, position("Center", side.centre), end, rot=sense, radius=abs(side.radius), length=side.length
        )

    # A job file's parcel is read back from the stored settings; one from a drawing file, from this.
    corners = [[s.start_name, s.start.real, s.start.imag, s.radius, s.major_arc] for s in parcel.sides]
    own = {"corners": orjson.dumps(corners).decode(), "statedArea": parcel.stated_area, "parent": parcel.parent}
    outline = "" if parcel.rounded else feature("outline", own, name=parcel.name)
    closure = round(abs(parcel.run[-1] - parcel.sides[0].start), 4)
    sides = block("CoordGeom", list(map(geometry, parcel.sides)))
    return block("Parcel", [sides, outline], name=parcel.name, area=round(parcel.area, 4), distClosure=closure)
