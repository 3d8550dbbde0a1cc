"""What an instrument's own coordinates show about settings that its file leaves open."""

import cmath
import math
from collections.abc import Iterable, Iterator
from statistics import median
from typing import Any

from pima.model.angles import DEGREE, signed
from pima.model.grid import MEAN_RADIUS
from pima.model.switches import is_credible_scale
from pima.read.toolkit.reading import Reading

Row = dict[str, Any]
Ray = tuple[float, complex]  # a bearing that the file states, and the join of its coordinates along the same line

ROUNDING = 0.003  # of a length worked from two pairs of coordinates
_SAME_BEARING = 0.2 * DEGREE
_OTHER_BEARING = 2 * DEGREE


def own_join(row: Row) -> complex | None:
    ends = [row.get(column) for column in ("own_north", "own_east", "station_north", "station_east")]
    if None in ends or row.get("offset_along") or row.get("offset_right"):
        return None
    return complex(row["own_north"] - row["station_north"], row["own_east"] - row["station_east"])


def face_left_direction(row: Row) -> float:
    direction: float = row["direction"]
    return direction + math.pi * (row.get("face") == 2 or (row.get("zenith") or 0) > math.pi)


def sighted_rays(rows: Iterable[Row]) -> Iterator[Ray]:
    for row in rows:
        if (join := own_join(row)) and row.get("direction") is not None and row.get("orientation") is not None:
            yield face_left_direction(row) + row["orientation"], join


def bears_out(bearing: float, join: complex) -> bool:
    return abs(join) > 1 and abs(signed(cmath.phase(join) - bearing)) < _SAME_BEARING


def axes_are_swapped(rays: Iterable[Ray]) -> bool | None:
    """Whether the bearings fit the coordinates only with north and east exchanged; None where they do not tell."""
    as_read = swapped = 0
    for bearing, join in rays:
        if abs(signed(math.pi / 2 - 2 * bearing)) > _OTHER_BEARING:
            as_read += bears_out(bearing, join)
            swapped += bears_out(bearing, complex(join.imag, join.real))
    return None if as_read == swapped else swapped > as_read


def swap_axes(reading: Reading) -> None:
    for rows, prefix in ((reading.points, ""), (reading.sightings, "own_"), (reading.sightings, "station_")):
        north, east = f"{prefix}north", f"{prefix}east"
        for row in rows:
            row[north], row[east] = row.get(east), row.get(north)


def length_pairs(rows: Iterable[Row]) -> list[tuple[float, float]]:
    """The horizontal length of each sighting as measured, and as the instrument's coordinates give it."""
    return [
        (row["slope_distance"] * abs(math.sin(row["zenith"])) * _sea_level_factor(row), abs(join))
        for row in rows
        if (join := own_join(row)) and row.get("slope_distance") and row.get("zenith")
    ]


def _sea_level_factor(row: Row) -> float:
    return 1 - (row.get("station_height") or 0) / MEAN_RADIUS if row.get("to_sea_level") else 1.0


def confirm_scales(reading: Reading, lines: dict[float, int]) -> None:
    """Sightings keep a scale factor only where the file's coordinates include it. `lines` say where each was set."""
    scaled: dict[float, list[Row]] = {}
    for row in reading.sightings:
        if (factor := row.pop("scale_factor", None)) not in (None, 1):
            scaled.setdefault(factor, []).append(row)
    for factor, rows in scaled.items():
        reading.line = lines[factor]
        message = f"The instrument was set to a scale factor of {factor:.8f}. It is not applied."
        if not is_credible_scale(factor):
            reading.warn("file-scale", message, "Do not rely on the instrument's own coordinates.")
        elif _includes_scale(length_pairs(rows), factor):
            for row in rows:
                row["scale_factor"] = factor
        else:
            remedy = "If the job names no crs and the factor is wanted, add:"
            reading.warn("file-scale", message, remedy, f"[reductions]\nscale_factor = {factor:.8f}")


def _includes_scale(pairs: list[tuple[float, float]], factor: float) -> bool:
    misses = [abs(own - measured * factor) for measured, own in pairs if abs(measured * (factor - 1)) > ROUNDING]
    return bool(misses) and median(misses) < ROUNDING / 2 and max(misses) < 2 * ROUNDING
