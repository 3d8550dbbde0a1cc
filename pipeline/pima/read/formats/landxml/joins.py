"""What the joins between the file's own coordinates say about how it wrote and computed them."""

import cmath
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from pima.model.angles import DEGREE, signed
from pima.model.field import Origin
from pima.read.formats.landxml.measurements import Row
from pima.read.toolkit.reading import Reading

_NORTH_FIRST, _EAST_FIRST = "north-east", "east-north"
# The two readings of a line must differ by this much, in metres, before it can tell them apart.
_TELLING_SHIFT = 0.05
_TELLING_STRETCH = 0.002


class Join(NamedTuple):
    row: Row
    line: complex  # from station to target, by the coordinates
    on_control: bool


def joins(reading: Reading) -> list[Join]:
    places = {point["name"]: complex(point["north"], point["east"]) for point in reversed(reading.points)}
    control = {point["name"] for point in reading.points if point["origin"] is Origin.KEYED}
    found = []
    for row in reading.sightings:
        target = complex(row["own_north"], row["own_east"]) if "own_north" in row else places.get(row["target"])
        if target is not None and "station_north" in row:
            line = target - complex(row["station_north"], row["station_east"])
            found.append(Join(row, line, row["station"] in control and row["target"] in control))
    return found


def settle_coordinate_order(reading: Reading) -> bool:
    """Whether the file writes eastings first. If so, the coordinates read so far are put right."""
    lines = joins(reading)
    shown = _majority(_angle_votes(lines)) or _majority(_bearing_votes(lines))
    stated = reading.job.coordinate_order
    reading.line = reading.points[0]["line"] if reading.points else 0
    if stated and shown and stated != shown:
        message = f"The coordinates are read as {stated}, as the job says, but the observations fit them as {shown}."
        reading.warn("coordinate-order", message, "If the job is wrong, add:", _order_lines(reading, shown))
    elif not stated and shown == _EAST_FIRST:
        message = "The observations fit the coordinates only with eastings first, against LandXML's rule."
        remedy = "They are read that way. Check one point, and confirm it with:"
        reading.warn("coordinate-order", message, remedy, _order_lines(reading, _EAST_FIRST))
    elif stated == _EAST_FIRST and not shown:
        message = "The coordinates are read with eastings first, as the job says, though LandXML puts northings first."
        remedy = "If that was meant for other files only, add:"
        reading.warn("coordinate-order", message, remedy, _order_lines(reading, _NORTH_FIRST))
    if (stated or shown) != _EAST_FIRST:
        return False
    for prefix, rows in (("", reading.points), ("own_", reading.sightings), ("station_", reading.sightings)):
        north, east = f"{prefix}north", f"{prefix}east"
        for row in rows:
            if north in row:
                row[north], row[east] = row[east], row[north]
    return True


def fits_scale(lines: list[Join], factor: float) -> bool | None:
    """Whether the coordinates fit the distances times `factor` rather than as measured; None if they cannot tell."""
    # Lines between control points outrank side shots, which only show how the instrument was set.
    votes = _majority(_scale_votes([join for join in lines if join.on_control], factor))
    votes = votes or _majority(_scale_votes(lines, factor))
    return None if votes is None else votes == "scaled"


def _order_lines(reading: Reading, order: str) -> str:
    return reading.file_lines(f'coordinate_order = "{order}"')


def _majority(votes: Iterable[str]) -> str | None:
    counts = Counter(filter(None, votes))
    return next((vote for vote, count in counts.items() if 3 * count > 2 * counts.total()), None)


def _angle_votes(lines: list[Join]) -> Iterator[str]:
    """Exchanging north and east mirrors the plan, so every angle turns the other way."""
    for one, other in pairwise(join for join in lines if "direction" in join.row):
        if all(one.row.get(key) == other.row.get(key) for key in ("setup", "round")):
            measured = _face_left(other.row) - _face_left(one.row)
            turned = cmath.phase(other.line) - cmath.phase(one.line)
            yield _vote(turned - measured, turned + measured, min(abs(one.line), abs(other.line)))


def _bearing_votes(lines: list[Join]) -> Iterator[str]:
    for row, line, _ in lines:
        oriented = row.get("orientation") is not None
        # A bearing of exactly zero is as likely to be filler, or an assumed north.
        if bearing := _face_left(row) + row["orientation"] if oriented else row.get("bearing"):
            yield _vote(cmath.phase(line) - bearing, math.pi / 2 - cmath.phase(line) - bearing, abs(line))


def _vote(north_first: float, east_first: float, length: float) -> str:
    """The order whose misclosure in angle is clearly the smaller, if either is."""
    misclosures = sorted([(abs(signed(north_first)), _NORTH_FIRST), (abs(signed(east_first)), _EAST_FIRST)])
    (better, order), (worse, _) = misclosures
    return order if better < min(worse / 10, DEGREE / 4) and worse * length > _TELLING_SHIFT else ""


def _face_left(row: Row) -> float:
    return float(row["direction"] - math.pi * (row.get("face") == 2))


def _scale_votes(lines: list[Join], factor: float) -> Iterator[str]:
    for row, line, _ in lines:
        length = row.get("distance") or abs(row.get("slope_distance", 0) * math.sin(row.get("zenith", 0)))
        if abs(length * (factor - 1)) > _TELLING_STRETCH and not row.get("on_grid"):
            yield "scaled" if abs(abs(line) - length * factor) < abs(abs(line) - length) else "as measured"
