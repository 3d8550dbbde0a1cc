"""A receiver's point table: a row a visit."""

from dataclasses import replace

import numpy as np

from pima.model.crs import find_grid
from pima.model.field import FieldFile, Sightings
from pima.model.findings import listing
from pima.model.gnss import RECEIVER, Base, Fix
from pima.model.table import Floats, group_numbers, number_texts
from pima.model.units import METRE, LengthUnit, find_length_unit
from pima.read.formats.gnss_table.agreement import warn_if_base_moved, warn_if_grid_differs
from pima.read.formats.gnss_table.antenna import antenna_level
from pima.read.formats.gnss_table.columns import Columns
from pima.read.formats.gnss_table.degrees import warn_if_packed
from pima.read.formats.gnss_table.remarks import warn_of_titled_units
from pima.read.toolkit.receiver import per_axis, solution_of

NAME = "RTK point table"
_TALLEST_POLE = 20.0
_FAR_FROM_ZERO = 50.0  # metres: nearer the sea than this, a point may truly be at 0
_MOST_SOLUTIONS = 5  # a column of more different values is a measure, and no list of codes


def read_positions(table: Columns) -> FieldFile:
    reading, names = table.reading, np.array(table.texts("name"), object)
    unit = _grid_unit(table)
    north, east = (table.signed(axis, table.lengths(axis, unit.metres)) for axis in _plan_columns(table))
    latitude, longitude = table.degrees("latitude"), table.degrees("longitude")
    for wrong, what in (
        (names == "", "has no name"),
        (np.isnan(north) != np.isnan(east), "has only one of its northing and easting"),
        (np.isnan(latitude) != np.isnan(longitude), "has only one of its latitude and longitude"),
        (np.isnan(north) & np.isnan(latitude), "has no position"),
        ((np.abs(latitude) > 90) | (np.abs(longitude) > 360), "has an impossible latitude or longitude"),
    ):
        for row in np.flatnonzero(wrong)[:1].tolist():
            raise table.fault(row, f"The point {names[row]} {what}.".replace("  ", " "))
    warn_if_packed(table, latitude, longitude, north, east)
    warn_if_grid_differs(table, latitude, longitude, north, east)
    warn_if_base_moved(table, unit.metres)
    if not (table.unit("north") or table.unit("x") or reading.job.coordinate_unit):
        warn_of_titled_units(reading, table.titles, unit)
    ellipsoidal, height = table.lengths("ellipsoidal_height"), table.lengths("height", unit.metres)
    ellipsoidal, height = _without_blank_zeros(table, ellipsoidal), _without_blank_zeros(table, height)
    is_only_geodetic = "ellipsoidal_height" not in table and np.isnan(north).all()
    if is_only_geodetic:
        height = table.lengths("height")
    antenna = _antenna_heights(table)
    ellipsoidal, height = (
        antenna_level(table, "ellipsoidal_height", ellipsoidal, height, antenna),
        antenna_level(table, "height", height, ellipsoidal, antenna),
    )
    if is_only_geodetic:
        ellipsoidal, height = height, ellipsoidal
    _warn_of_unread_status(table)
    words = table.texts("solution")
    solutions = {word: solution_of(word) or ("" if not word else Fix.SINGLE.value) for word in set(words)}
    lateral = np.hypot(table.lengths("nrms"), table.lengths("erms"))
    lateral = np.where(np.isnan(lateral), table.lengths("hrms"), lateral)
    setup, bases = _bases(table)
    sightings = Sightings.of(
        len(table),
        file=reading.source.name,
        line=table.lines,
        setup=setup,
        station=RECEIVER,
        target=names,
        code=table.texts("code"),
        wgs_latitude=latitude,
        wgs_longitude=longitude,
        ellipsoidal_height=ellipsoidal,
        rtk_height=height,
        target_height=antenna,
        rtk_north=north,
        rtk_east=east,
        receiver_sd=per_axis(lateral),
        receiver_height_sd=table.lengths("vrms"),
        solution=[solutions[word] for word in words],
        time=table.times(),
        base=table.texts("base"),
    )
    # Points that were keyed in or imported stand in the same export, with none of a measurement's figures.
    is_measured = np.isfinite(lateral) | (sightings.solution != "")
    if is_measured.any():
        for row in np.flatnonzero(~is_measured & np.isnan(sightings.time)).tolist():
            reading.line = table.lines[row]
            reading.unused("points with no solution, precision or time, which were keyed in and not measured")
        sightings = sightings.take(is_measured | np.isfinite(sightings.time))
    equipment = tuple(filter(None, dict.fromkeys(table.texts("equipment"))))
    return replace(
        reading.finish(NAME, sightings), bases=bases, equipment=equipment, length_unit=unit, setups=len(bases)
    )


def _without_blank_zeros(table: Columns, heights: Floats) -> Floats:
    others = heights[np.abs(heights) > 0]
    if not (len(others) and np.abs(others).min() > _FAR_FROM_ZERO and (zero := heights == 0).any()):
        return heights
    table.reading.line = table.lines[zero.argmax()]
    table.reading.warn("zero-height", "A height of 0, far from all the others, was taken as not measured.", "Check it.")
    return np.where(zero, np.nan, heights)


def _warn_of_unread_status(table: Columns) -> None:
    """Makers number their solutions differently, so bare codes are not guessed at."""
    codes = table.texts("status")
    if "solution" in table or not 1 < len(kinds := set(codes) - {""}) <= _MOST_SOLUTIONS:
        return
    table.reading.line = table.lines[codes.index(min(sorted(kinds), key=codes.count))]
    message = f'The column "{table.job_key("status")}" has {listing(sorted(kinds))}, which were not read as solutions.'
    remedy = 'Type fixed, float or single in their place. If 4 is fixed and 5 is float, head the column "Solution".'
    table.reading.warn("unknown-column", message, remedy)


def _grid_unit(table: Columns) -> LengthUnit:
    """The heading's; else that of the file's own grid, unless it is used in feet and metres alike; else the job's."""
    job = table.reading.job
    grid = find_grid(job.crs, table.reading.source.name)
    own = grid.unit if grid and not grid.is_cassini else None
    return table.unit("north") or table.unit("x") or own or job.coordinate_unit or METRE


def _plan_columns(table: Columns) -> tuple[str, str]:
    if "north" in table or "x" not in table or "y" not in table:
        return "north", "east"
    reading = table.reading
    if reading.job.x_axis is None:
        reading.ask("X may be the northing or the easting.", reading.file_lines('x_axis = "north"  # or "east"'))
    return ("y", "x") if reading.job.x_axis == "east" else ("x", "y")


def _antenna_heights(table: Columns) -> Floats:
    """A table with no such column has had them taken off. Nought among real ones is one that was left out."""
    if "antenna_height" not in table:
        return np.zeros(len(table))
    words = table.texts("antenna_unit")
    metres = {word: (find_length_unit(word) or METRE).metres for word in set(words)}
    heights = table.lengths("antenna_height") * np.array([metres[word] for word in words])
    for row in np.flatnonzero(np.abs(heights) > _TALLEST_POLE)[:1].tolist():
        raise table.fault(row, f"An antenna height of {heights[row]:g} m cannot be.")
    return np.where((heights == 0) & (heights > 0).any(), np.nan, heights)


def _bases(table: Columns) -> tuple[np.ndarray, tuple[Base, ...]]:
    """Each change of the base's name or coordinates is a new setting up."""
    quantities = ("base", "base_latitude", "base_longitude", "base_north", "base_east")
    setup, first = group_numbers(*(number_texts(table.texts(quantity)) for quantity in quantities))
    names, latitude, longitude = table.texts("base"), table.degrees("base_latitude"), table.degrees("base_longitude")
    name = table.reading.source.name
    return setup, tuple(
        Base(names[row], f"{name}:{table.lines[row]}", float(latitude[row]), float(longitude[row]))
        for row in first.tolist()
        if np.isfinite(latitude[row] + longitude[row])
    )
