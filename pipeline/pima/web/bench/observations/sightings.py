"""The table of observations: a row for each sighting, RTK position, baseline and staff reading."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from pima.model.angles import ARCSEC
from pima.model.corrections import ANGLES, PRISMS, SPANS, written_angle
from pima.model.field import Sightings
from pima.model.job import Job
from pima.model.settings.corrections import cited_lines
from pima.model.table import Bools, Floats
from pima.model.units import AngleUnit, LengthUnit
from pima.output.figures import Lengths, bearing, fixed
from pima.web.bench.observations.long_table import (
    Column,
    Listing,
    among,
    figure_column,
    names_in,
    status_column,
    words_column,
)
from pima.web.bench.observations.shown import Shown
from pima.web.bench.observations.standing import PARTS, Standing

_TITLES = {key: words[0].upper() + words[1:] for key, words in (ANGLES | SPANS).items()} | {
    "direction": "Circle",
    "zenith": "Zenith",
    "slope_distance": "Slope",
    "height_difference": "Height diff.",
    **{f"delta_{axis}": f"Δ{axis[0].upper()}" for axis in ("north", "east", "height", "x", "y", "z")},
}
_VECTOR = ("delta_north", "delta_east", "delta_height", "delta_x", "delta_y", "delta_z")


def sightings_listing(shown: Shown) -> Listing:
    job, own, standing = shown.job, shown.job.sightings, shown.once(Standing)
    states = standing.states()
    is_levelled = np.isin(np.arange(len(own)), list(standing.staff))
    is_vector = np.isfinite(own.delta_x) | np.isfinite(own.delta_north)
    kinds = {"RTK positions": own.is_position, "vectors": is_vector, "levels": is_levelled}
    kinds = {"sightings": ~np.any(list(kinds.values()), 0)} | kinds

    def about(row: int) -> dict[str, Any]:
        marks = {key: "suspect" for part in PARTS if standing.suspect[part][row] for key in PARTS[part][1]}
        made = (job.corrections[number].key for number in standing.corrections.get(row, ()))
        marks |= {"prism" if key in PRISMS else key: "corrected" for key in made}
        marks |= {key: "excluded" for part in PARTS if standing.excluded[part][row] for key in PARTS[part][1]}
        ends = [own.station[row], own.target[row]]
        choice = {"points": ends[1:]} if kinds["RTK positions"][row] else {"line": ends}
        return {"choice": choice | {"source": own.source(row)}, "marks": marks}

    def matching(choice: Mapping[str, Any]) -> Bools:
        return _matching(own, choice, standing)

    columns = [status_column(states, len(own)), *_columns(job, standing)]
    filters = states | (kinds if sum(rows.any() for rows in kinds.values()) > 1 else {})
    return Listing(len(own), columns, filters, about, matching, shown.refused_note)


def distance_unit(job: Job) -> LengthUnit:
    """That of the books, where they agree, since the table is read against them."""
    units = {file.length_unit for file in job.files if len(file.sightings)}
    return units.pop() if len(units) == 1 else job.settings.units.distance_unit or job.coordinate_unit


def _columns(job: Job, standing: Standing) -> Iterator[Column]:
    own, length, placed = job.sightings, Lengths(distance_unit(job)), Lengths(job.coordinate_unit)
    unit, count = length.unit.symbol, len(job.sightings)

    def residual(part: str, title: str = "Resid.") -> Column:
        values = standing.residuals(part)
        if part in ("angle", "zenith"):
            return figure_column(f"v_{part}", title, values / ARCSEC, _signed(1), "sec", by_size=True)
        return figure_column(
            f"v_{part}", title, values, partial(length.fine, sign=True), length.fine_unit, by_size=True
        )

    def lengths(key: str, title: str = "", values: Floats | None = None) -> Column:
        values = getattr(own, key) if values is None else values
        return figure_column(
            key, title or _TITLES[key], values, partial(length, decimals=_decimals(values, length)), unit
        )

    def angles(key: str) -> Column:
        return figure_column(key, _TITLES[key], getattr(own, key), _angle_words(job, getattr(own, key)))

    yield words_column("station", "Station", np.where(own.is_position, own.base, own.station))
    yield words_column("backsight", "Backsight", own.backsight)
    yield words_column("target", "Target", own.target)
    is_stated = np.isfinite(own.direction) & ((own.face > 0) | np.isfinite(own.zenith))
    yield words_column("face", "Face", np.array(["", "L", "R"], object)[is_stated * (1 + own.face_right)])
    yield from (*map(angles, PARTS["angle"][1]), residual("angle"), angles("zenith"), residual("zenith"))
    yield from (*map(lengths, PARTS["length"][1]), residual("length"), lengths("rise"))
    readings = np.full((2, count), np.nan)
    for row, one in standing.staff.items():
        readings[:, row] = one.setup.back.reading, one.sight.reading
    yield from (lengths("backsight_reading", "Back staff", readings[0]), lengths("staff_reading", "Staff", readings[1]))
    yield from map(lengths, ("height_difference", *_VECTOR))
    for key, title in (("wgs_latitude", "Latitude"), ("wgs_longitude", "Longitude")):
        yield figure_column(key, title, np.where(own.is_position, getattr(own, key), np.nan), _signed(8), "°")
    antenna = np.nan_to_num(own.target_height) * ~own.on_grid  # a position is held as its antenna's
    for key, title, values in (
        ("ellipsoidal_height", "Ellipsoidal", np.where(own.is_position, own.ellipsoidal_height - antenna, np.nan)),
        ("rtk_north", "Northing", own.rtk_north),
        ("rtk_east", "Easting", own.rtk_east),
        ("rtk_height", "Height", own.rtk_height - antenna),
    ):
        yield figure_column(key, title, values, placed, placed.unit.symbol)
    yield from (residual("north", "Resid. N"), residual("east", "Resid. E"), residual("height", "Resid. H"))
    w = np.fmax.reduce([np.abs(standing.of_part(part, "standardised")) for part in PARTS])
    yield figure_column("w", "Max. w", w, partial(fixed, decimals=1))
    yield from (lengths("instrument_height", "Instr. ht"), lengths("target_height", "Target ht"))
    stated = np.isfinite(own.prism_applied) | np.isfinite(own.prism_due)
    prism = (np.nan_to_num(own.prism_applied) + np.nan_to_num(own.prism_due)) * 1000
    yield figure_column("prism", "Prism", np.where(stated & own.has_length, prism, np.nan), _signed(1), "mm")
    yield words_column("solution", "Solution", own.solution)
    yield words_column("code", "Code", own.code)
    yield words_column("file", "File", own.file)
    yield figure_column("line", "Line", own.line.astype(float), lambda line: f"{line:.0f}")
    yield words_column("page", "Page", own.page)


def _signed(decimals: int) -> Callable[[float], str]:
    return partial(fixed, decimals=decimals, sign=True)


def _decimals(values: Floats, length: Lengths) -> int:
    """As many as were booked, within reason."""
    booked = values[np.isfinite(values)] / length.unit.metres
    return next((own for own in (2, 3) if np.allclose(booked, booked.round(own), rtol=0, atol=1e-6)), 4)


def _angle_words(job: Job, values: Floats) -> Callable[[float], str]:
    if job.settings.units.angle_unit is AngleUnit.GON:
        return partial(written_angle, unit=AngleUnit.GON)
    seconds = values[np.isfinite(values)] / ARCSEC
    return partial(bearing, decimals=int(not np.allclose(seconds, seconds.round(), rtol=0, atol=0.01)))


def _matching(own: Sightings, choice: Mapping[str, Any], standing: Standing) -> Bools:
    """By its source, or else its line from either end, or else its points."""
    line, points = names_in(choice, "line"), names_in(choice, "points")
    named = among(own.station, line) & among(own.target, line) if line else among(own.target, points)
    if isinstance(source := choice.get("source"), str):
        file, first, _ = cited_lines(source)
        in_file = np.asarray(own.file == file)
        # A station's own record, or a backsight on a staff, stands just before the sightings that it bears on.
        if len(later := own.line[in_file & (own.line >= first)]) and (first or not named.any()):
            cited: Bools = in_file & (own.line == later.min())
            return cited & named if (cited & named).any() else cited
    return named if named.any() else among(own.station, points)
