"""Bearings and ground distances to the new beacons, from stations that are already known."""

import difflib

import numpy as np

from pima.model.angles import wrap
from pima.model.field import Origin
from pima.model.findings import Finding, listing, refusal, warning
from pima.model.grid import MEAN_RADIUS, LineFactors
from pima.model.job import Job
from pima.model.results import Coordinates, Role
from pima.model.scheme import PlacingRay
from pima.model.settings.scheme import PlacingSettings
from pima.model.switches import job_switches
from pima.model.table import Floats, Ints
from pima.reduce.projection import sea_level_factor

# One station places a beacon, and another checks it.
_STATIONS_A_BEACON = 2
_REFERENCES = 3
_SHORTEST_SIGHT = 0.5
# A millimetre of centring turns a shorter line by more than 7″.
_SHORT_BACKSIGHT = 30.0
_MOST_RAYS = 20_000

_Ray = tuple[int, str, complex, bool]  # the station's row, the target, its place, and whether it is a reference


def placing_data(job: Job, points: Coordinates) -> tuple[tuple[PlacingRay, ...], list[Finding]]:
    settings = job.settings.placing
    is_wanted = job.design or settings != PlacingSettings() or Role.THEORETICAL in points.role
    if not (job.theoreticals and is_wanted):
        return (), []
    names, targets = [own.name for own in job.theoreticals], np.array([own.place for own in job.theoreticals])
    is_fixed = np.isfinite(points.north) & (points.role != Role.THEORETICAL)
    occupied, designed = set(job.sightings.station), set(names)
    is_known = [
        name not in designed and (name in occupied or role in (Role.CONTROL, Role.GIVEN))
        for name, role in zip(points.name, points.role, strict=True)
    ]
    known = np.flatnonzero(is_fixed & is_known)
    stations = _chosen(job, points, np.flatnonzero(is_fixed)) if settings.stations else known
    lengths = np.abs(points.places[stations][:, None] - targets)
    usable = (lengths > _SHORTEST_SIGHT) & (lengths <= (settings.reach or np.inf) * job.coordinate_unit.metres)
    if not settings.stations or usable.sum() > _MOST_RAYS:
        usable &= np.where(usable, lengths, np.inf).argsort(axis=0, kind="stable").argsort(axis=0) < _STATIONS_A_BEACON
    rays: list[_Ray] = []
    for station, sighted in zip(stations.tolist(), usable, strict=True):
        references = _references(points, known, station) if sighted.any() else []
        rays += [(station, points.name[other], points.places[other], True) for other in references]
        rays += [(station, names[k], targets[k], False) for k in np.flatnonzero(sighted).tolist()]
    findings = []
    if beyond := [name for name, reached in zip(names, usable.any(axis=0), strict=True) if not reached]:
        message = f"There is no placing data for {listing(beyond)}: no station is within reach."
        findings.append(
            warning("no-placing-data", message, job.job_file, "List more stations, in control.csv and under [placing].")
        )
    if not rays:
        return (), findings
    return on_the_ground(job, points, rays, findings), findings


def _references(points: Coordinates, known: Ints, station: int) -> list[int]:
    """The nearest that give a sound bearing: held or surveyed marks first, and none that is very close."""
    lengths = np.abs(points.places[known] - points.places[station])
    order = np.lexsort((lengths, points.role[known] == Role.GIVEN, lengths < _SHORT_BACKSIGHT))
    return [int(own) for own in known[order[lengths[order] > _SHORTEST_SIGHT]][:_REFERENCES]]


def on_the_ground(job: Job, points: Coordinates, rays: list[_Ray], findings: list[Finding]) -> tuple[PlacingRay, ...]:
    """The reductions to the grid, undone."""
    stations, targets, ends, is_reference = zip(*rays, strict=True)
    at, count = np.array(stations), len(rays)
    joins = np.array(ends) - points.places[at]
    plane = LineFactors(np.ones(count), np.zeros(count), np.full(count, MEAN_RADIUS))
    factors = job.grid.line_factors(points.places[at], np.array(ends)) if job.grid else plane
    scale = job.settings.reductions.scale_factor or factors.scale
    distances = np.abs(joins) / (scale * sea_level_factor(_heights(job, points, at, findings), factors.radius))
    bearings = wrap(np.angle(joins) - factors.arc_to_chord)
    return tuple(
        map(PlacingRay, points.name[at], targets, joins.tolist(), bearings.tolist(), distances.tolist(), is_reference)
    )


def _chosen(job: Job, points: Coordinates, fixed: Ints) -> Ints:
    rows = dict(zip(points.name[fixed], fixed.tolist(), strict=True))
    names = list(dict.fromkeys(job.settings.aliases.get(name, name) for name in job.settings.placing.stations))
    for name in (name for name in names if name not in rows):
        close = difflib.get_close_matches(name, list(rows)[:5000], 1)
        remedy = (
            f'Did you mean "{close[0]}"? ' * bool(close) + "List it in control.csv, or add the traverse that fixes it."
        )
        raise refusal(
            "unknown-point", f'The placing station "{name}" is neither listed nor surveyed.', job.job_file, remedy
        )
    return np.array([rows[name] for name in names], np.intp)


def _heights(job: Job, points: Coordinates, stations: Ints, findings: list[Finding]) -> Floats:
    """Above the ellipsoid, by the rule that will reduce the check measurements."""
    reductions = job.settings.reductions
    if not job_switches(job.settings, 1).to_sea_level[0]:
        return np.zeros(len(stations))
    if reductions.mean_height is not None:
        return np.full(len(stations), reductions.mean_height + reductions.geoid_height)
    listed = job.points.take((job.points.origin == Origin.LIST) & np.isfinite(job.points.height))
    heights = dict(zip(listed.name, listed.height, strict=True))
    heights |= {name: height for name, height in zip(points.name, points.height, strict=True) if np.isfinite(height)}
    if not heights:
        message = (
            "No height is known, so the placing distances are at sea level. At 1,700 m they would be 267 ppm too short."
        )
        lines = "[reductions]\nmean_height = 1700  # metres above sea level"
        findings.append(
            warning("placing-no-height", message, job.job_file, "Give a control point a height, or add:", lines)
        )
        return np.zeros(len(stations))
    mean = float(np.mean(list(heights.values())))
    return np.array([heights.get(name, mean) + reductions.geoid_height for name in points.name[stations]])
