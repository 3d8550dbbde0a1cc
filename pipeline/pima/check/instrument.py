"""Our coordinates against those that the instrument computed and held."""

import numpy as np

from pima.model.field import FREE
from pima.model.findings import Finding, counted, length_words, listing, note, warning
from pima.model.grid import MEAN_RADIUS
from pima.model.job import Job
from pima.model.observations import Kind, Survey
from pima.model.results import Coordinates, InstrumentCheck
from pima.model.table import Floats, group_numbers, rows_by_group
from pima.reduce.own_stations import with_own_stations
from pima.reduce.pointings import reduce_pointings
from pima.reduce.projection import sea_level_factor

# Beyond this the instrument's coordinates are worth a look: an adjustment seldom moves a point so far.
_FAR = 0.05
_STALE = 0.25


def compare_with_instrument(
    job: Job, survey: Survey, coordinates: Coordinates
) -> tuple[tuple[InstrumentCheck, ...], list[Finding]]:
    sightings, own = job.sightings, survey.observations
    own = own.take((own.sighting >= 0) & own.of_kind(Kind.DISTANCE, Kind.SLOPE_DISTANCE))
    rows = own.sighting
    findings = _stale_stations(job, survey, coordinates) + _repeated_side_shots(job, survey, coordinates)
    plan = np.abs(coordinates.places[own.target] - sightings.own_north[rows] - 1j * sightings.own_east[rows])
    height = np.abs(coordinates.height[own.target] - sightings.own_height[rows])
    recomputed = _recomputed(job)[rows]
    compared = np.flatnonzero(np.isfinite(plan))
    setup, first = group_numbers(sightings.setup[rows[compared]], own.station[compared])
    checks = []
    for members in rows_by_group(setup, len(first)):
        chosen = compared[members]
        worst = chosen[np.argmax(plan[chosen])]
        names = coordinates.name[own.station[worst]], coordinates.name[own.target[worst]]
        sizes = (
            float(np.median(plan[chosen])),
            float(plan[worst]),
            _largest(height[chosen]),
            _largest(recomputed[chosen]),
        )
        checks.append(InstrumentCheck(*names, own.source(worst), len(chosen), *sizes))
    if checks:
        worst_check = max(checks, key=lambda check: check.largest)
        far = int((plan > _FAR).sum())
        message = (
            f"Against the instrument's own coordinates for {counted(len(compared), 'sighting')}, ours differ in plan "
            f"by a median of {length_words(np.median(plan[compared]), 3)} and at most "
            f"{length_words(worst_check.largest, 3)} "
            f"({worst_check.worst_point})."
        )
        remedy = "Look for an offset shot, a moved station, or other control or reductions in the instrument."
        tell = warning if far else note
        message += f" {far:,} differ by over {length_words(_FAR)}." if far else ""
        findings.append(tell("instrument-coordinates", message, worst_check.source, remedy if far else ""))
    return tuple(checks), findings


def _recomputed(job: Job) -> Floats:
    """How far each sighting, laid off from the instrument's own station and orientation, misses its own answer."""
    sightings = job.sightings
    if np.isnan(sightings.own_north).all():
        return sightings.own_north
    pointings = reduce_pointings(sightings, job.settings, np.zeros(len(sightings), bool))
    sightings = with_own_stations(sightings, pointings)
    line = sightings.own_north - sightings.station_north + 1j * (sightings.own_east - sightings.station_east)
    bearing = pointings.direction + np.nan_to_num(sightings.orientation)
    scale = np.nan_to_num(sightings.scale_factor, nan=job.settings.reductions.scale_factor or 1)
    scale = scale * sea_level_factor(np.nan_to_num(sightings.station_height) * sightings.to_sea_level, MEAN_RADIUS)
    misses = np.abs(pointings.horizontal * scale * np.exp(1j * bearing) - line)
    # With no orientation on record, the circle may be oriented or not; only an oriented one can be compared.
    return np.where(np.isnan(sightings.orientation) & (misses > 1), np.nan, misses)


def _largest(values: Floats) -> float:
    return float(np.nanmax(values)) if np.isfinite(values).any() else np.nan


def _stale_stations(job: Job, survey: Survey, coordinates: Coordinates) -> list[Finding]:
    sightings, own = job.sightings, survey.observations
    own = own.take(own.sighting >= 0)
    held = sightings.station_north[own.sighting] + 1j * sightings.station_east[own.sighting]
    gaps = np.abs(coordinates.places[own.station] - held)
    rows = np.flatnonzero(gaps > _STALE)
    rows = np.sort(rows[np.unique(own.station[rows], return_index=True)[1]])
    if not len(rows):
        return []
    stations = listing(f"{coordinates.name[own.station[row]]} ({length_words(gaps[row], 2)})" for row in rows)
    message = f"The instrument held other coordinates than ours at {stations}. They may be stale, and were not used."
    return [warning("stale-station", message, own.source(rows[0]), "Do not use coordinates that it computed there.")]


def _repeated_side_shots(job: Job, survey: Survey, coordinates: Coordinates) -> list[Finding]:
    """An adjustment program gives each side shot a position of its own. Here a point has one, and the rest check it."""
    own, places = survey.observations, coordinates.places
    spare = np.append(job.sightings.side_shot & (job.sightings.angle_sd == FREE), False)[own.sighting]
    angles = own.take(spare & own.of_kind(Kind.ANGLE) & (own.excluded == ""))
    lengths = np.full(len(job.sightings), np.nan)
    rows = spare & own.of_kind(Kind.DISTANCE, Kind.SLOPE_DISTANCE)
    lengths[own.sighting[rows]] = np.where(own.of_kind(Kind.DISTANCE), own.value, own.reach * own.grid_factor)[rows]
    bearings = np.angle(places[angles.backsight] - places[angles.station]) + angles.value
    gaps = np.abs(places[angles.station] + lengths[angles.sighting] * np.exp(1j * bearings) - places[angles.target])
    if not np.isfinite(gaps).any():
        return []
    order = np.argsort(-gaps)[: np.isfinite(gaps).sum()]
    misses = listing(f"{coordinates.name[angles.target[row]]} by {length_words(gaps[row], 3)}" for row in order)
    message = f"A point with several side shots is fixed by the first, and moves no station. The others miss {misses}."
    tell = warning if gaps[order[0]] > _FAR else note
    return [tell("side-shots-differ", message, angles.source(order[0]), "To adjust them, make them M lines in a copy.")]
