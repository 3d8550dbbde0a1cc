"""An importer that knows only LandXML 1.2, and shares nothing with Pima. It takes metres and decimal degrees."""

import cmath
import math
from typing import NamedTuple

from lxml import etree

RADIUS = 6_371_000.0


def without_features(path):
    tree = etree.parse(path)
    etree.strip_elements(tree, "{*}Feature", with_tail=False)
    return etree.tostring(tree).replace(b'name="Pima"', b'name="Another"')


class Shot(NamedTuple):
    station: str
    target: str
    line: complex | None  # on the grid
    rise: float | None  # from mark to mark


def _number(element, name, otherwise=None):
    return float(element.get(name)) if element is not None and name in element.attrib else otherwise


def listed(root, role=None):
    """{name: (place, height)}, with None for what is not given."""
    points = {}
    for point in root.iter("{*}CgPoint"):
        north, east, height = [*map(float, point.text.split()), None][:3]
        if role in (None, point.get("role")):
            points[point.get("name")] = complex(north, east), height
    for mark in root.iter("{*}RedVerticalObservation"):
        if role is None or mark.get("verticalFix") == "control":
            points[mark.get("name")] = None, _number(mark, "height")
    return points


def shots(root):
    """Each raw observation in use, turned from its group's backsight. A height that is not there is taken as zero."""
    setups = {setup.get("id"): setup for setup in root.iter("{*}InstrumentSetup")}
    factor = _number(root.find(".//{*}SurveyHeader"), "combinedFactor", 1.0)
    bending = (1 - _number(root.find(".//{*}Corrections"), "refractionCoefficient", 0.13)) / 2 / RADIUS
    for record in root.iter("{*}RawObservation"):
        if record.get("unused") == "true":
            continue
        setup, offsets = setups[record.get("setupID")], record.find("{*}OffsetVals")
        zenith, slope = _number(record, "zenithAngle"), _number(record, "slopeDistance")
        level, rise = _number(record, "horizDistance"), _number(record, "vertDistance")
        is_right = record.get("directFace") == "false" or (zenith or 0) > 180
        if zenith is not None and (slope or level):
            zenith = math.radians(min(zenith, 360 - zenith))
            zenith -= bending * (level or slope * math.sin(zenith))
            level = level or slope * math.sin(zenith)
            rise = level / math.tan(zenith)
        bearing, backsight = _number(record, "azimuth"), record.getparent().find("{*}Backsight")
        if "horizAngle" in record.attrib and "azimuth" in backsight.attrib:
            turned = _number(record, "horizAngle") - 180 * is_right - _number(backsight, "circle")
            bearing = _number(backsight, "azimuth") + turned
        line = None
        if level is not None and bearing is not None:
            to_point = complex(level + _number(offsets, "offsetInOut", 0), _number(offsets, "offsetLeftRight", 0))
            line = to_point * cmath.rect(factor, math.radians(bearing))
        if rise is not None:
            rise += _number(setup, "instrumentHeight") - _number(record, "targetHeight", 0)
            rise += _number(offsets, "offsetUpDown", 0)
        yield Shot(setup.get("stationName"), record.find("{*}TargetPoint").get("name"), line, rise)


def carried(root):
    """The places and the heights that the raw observations give, carried from the control with no adjustment."""
    control, taken = listed(root, "control point"), list(shots(root))
    found = [{name: own[part] for name, own in control.items() if own[part] is not None} for part in (0, 1)]
    for _ in taken:
        for station, target, *steps in taken:
            for known, step in zip(found, steps, strict=True):
                if step is not None and station in known:
                    known.setdefault(target, known[station] + step)
    return found


def misses(root):
    """In plan and in height: how far each shot, laid off from its listed station, falls from its listed target."""
    points, gaps = listed(root), ([], [])
    for station, target, *steps in shots(root):
        for part, step in enumerate(steps):
            start, end = (points.get(name, (None, None))[part] for name in (station, target))
            if None not in (start, end, step):
                gaps[part].append(abs(start + step - end))
    return gaps
