"""The values of one raw, reduced or arc observation, as columns of a sighting."""

import math
from typing import Any

from pima.read.formats.landxml.document import Document, flag, text
from pima.read.toolkit.values import BadValue
from pima.read.toolkit.xml import Element, local_name

Row = dict[str, Any]

_OFFSETS = {"offset_along": "offsetInOut", "offset_right": "offsetLeftRight", "offset_up": "offsetUpDown"}
_ACCURACIES = ("distanceAccuracy", "azimuthAccuracy", "angleAccuracy", "arcLengthAccuracy", "arcAzimuthAccuracy")
_MEASURES = ("horizAngle", "azimuth", "zenithAngle", "slopeDistance", "horizDistance", "vertDistance", "targetHeight")
# The rest of what the schema allows on a raw observation.
_DESCRIBES = (
    *("setupID", "targetSetupID", "setID", "purpose", "unused", "directFace", "coordGeomRefs", "timeStamp", "status"),
    *("alignRef", "alignStationName", "alignOffset", "circlePositionSet", "name", "desc", "id", "oID"),
)
_KNOWN = frozenset((*_MEASURES, *_DESCRIBES))


def is_raw(record: Element) -> bool:
    return local_name(record) == "RawObservation"


def measurements(document: Document, record: Element) -> Row:
    """What was measured, with the azimuth under `bearing`; empty where nothing was."""
    arc = local_name(record) == "ReducedArcObservation"
    row = _chord(document, record) if arc else _angles_and_distances(document, record)
    row = {column: value for column, value in row.items() if value is not None}
    _report_the_rest(document, record)
    if not row:
        return row
    offsets = document.child(record, "OffsetVals")
    if offsets is not None:
        row |= {column: document.length(offsets, attribute) or None for column, attribute in _OFFSETS.items()}
    return row | {"face": _face(document, record, row.get("zenith"))}


def _angles_and_distances(document: Document, record: Element) -> Row:
    slope = document.length(record, "slopeDistance") or None
    level = document.length(record, "horizDistance") or None
    zenith = document.angle(record, "zenithAngle")
    if zenith == 0 and (level or not slope):
        zenith = None
    elif zenith == 0:
        message = "A distance has the zenith angle 0, which is straight up."
        document.reading.warn("zenith-zero", message, "If no zenith angle was read, exclude the observation.")
    row: Row = {"bearing": document.angle(record, "azimuth"), "zenith": zenith}
    if text(record, "targetSetup2ID"):
        message = "An angle between two targets (targetSetup2ID) is not used: LandXML does not say which way it turns."
        document.reading.warn("angle-not-used", message, "Type such angles into a field book.")
    else:
        row["direction"] = document.angle(record, "horizAngle")
    # Horizontal and vertical distances beside a slope distance and zenith angle were derived from them.
    if slope and (zenith is not None or not level):
        row["slope_distance"] = slope
    else:
        row["distance"] = level
    if zenith is None or not (slope or level):
        row |= _vertical_distance(document, record, bool(slope or level))
    return row


def _vertical_distance(document: Document, record: Element, has_distance: bool) -> Row:
    value = document.length(record, "vertDistance")
    # A zero beside angles alone is filler. With nothing beside it, it is a level line.
    if value is None or (value == 0 and not has_distance and text(record, "horizAngle", "azimuth", "zenithAngle")):
        return {}
    column, ends = ("rise", "telescope to prism") if is_raw(record) else ("height_difference", "mark to mark")
    message = f"The vertDistance of each {local_name(record)} is taken as measured from {ends}; LandXML does not say."
    document.reading.warn("vertical-distance", message, "Check one height against the program that wrote the file.")
    return {column: value}


def _chord(document: Document, record: Element) -> Row:
    radius = abs(document.length(record, "radius") or 0)
    length = document.length(record, "length")
    if not (radius and length and 0 < length < math.tau * radius):
        raise BadValue("The arc needs a radius, and a length that is less than a whole circle.")
    document.reading.note("arc-chord", "Each arc is used as the bearing and length of its chord.")
    return {"bearing": document.angle(record, "chordAzimuth"), "distance": 2 * radius * math.sin(length / radius / 2)}


def _face(document: Document, record: Element, zenith: float | None) -> int:
    direct = flag(record, "directFace")
    if zenith is None:
        return 0 if direct is None else 1 if direct else 2
    if direct is False and zenith < math.pi:
        message = "A face-right pointing has a face-left zenith angle, so both its angles are taken as face left."
        document.reading.warn("face-unclear", message, "Check that its direction is not 180° out.")
    return 2 if zenith > math.pi else 1


def _report_the_rest(document: Document, record: Element) -> None:
    reading = document.reading
    if is_raw(record):
        for name in record.attrib:
            if name not in _KNOWN and text(record, name).strip("0."):
                message = f"The observations' {name} values are not used."
                reading.warn("value-not-used", message, "If they matter, type them into a field book.")
    elif text(record, *_ACCURACIES):
        message = "The observations' accuracies are not used, because LandXML gives them no unit or confidence level."
        reading.note("accuracy-not-used", message, "State them in job.toml:", "[instrument]\ndistance_sd_mm = 10")
