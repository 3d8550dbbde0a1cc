"""Geocentric baselines to differences of northing, easting and height, each with its full covariance."""

from collections import deque
from dataclasses import replace

import numpy as np
from scipy.sparse import bsr_array, coo_array, csc_array, eye_array, kron
from scipy.sparse.linalg import spsolve

from pima.model.field import COVARIANCE_COLUMNS, Covariances, Sightings
from pima.model.findings import Finding, length_words, listing, note, refusal, warning
from pima.model.geodesy import DatumShift, geocentric, geodetic, local_axes, utm_line
from pima.model.job import Job
from pima.model.table import Floats, number_texts
from pima.model.verdict import HEIGHTS
from pima.reduce.control import control_origin

_PARTS = ("delta_north", "delta_east", "delta_height")
_USUAL_VARIANCE = 0.01**2
_SYMMETRIC = [[0, 1, 2], [1, 3, 4], [2, 4, 5]]


def baselines_on_grid(job: Job) -> tuple[Job, list[Finding]]:
    """Each is laid off from its first station in space, and both its ends are projected: exact on any grid."""
    rows = np.flatnonzero(np.isfinite(job.sightings.delta_x))
    if not len(rows):
        return job, []
    own, findings = job.sightings.take(rows), list[Finding]()
    if job.grid is None:
        line = (
            utm_line(own.wgs_longitude[0], own.wgs_latitude[0])
            if np.isfinite(own.wgs_latitude[0])
            else 'crs = "arc1960-utm-37s"'
        )
        message = "Baselines are geocentric, so they can be computed only on a map grid, and the job names none."
        raise refusal("setting-needed", message, own.source(0), "Name the control's grid at the top of job.toml:", line)
    shift, vectors = DatumShift(job.grid), np.column_stack([own.delta_x, own.delta_y, own.delta_z])
    starts = _starts(job, own, vectors, shift, findings)
    given = np.column_stack([getattr(own, name) for name in COVARIANCE_COLUMNS])[:, _SYMMETRIC]
    given = _with_factors(own, given, starts) * job.settings.gnss.baseline_sd_factor**2
    starts = _settled(own, starts, vectors, given)

    def on_grid(xyz: Floats) -> Floats:
        longitude, latitude, height = geodetic(xyz)
        places = shift.onto_grid(longitude, latitude)
        return np.column_stack(
            [places.real, places.imag, height - (job.geoid(longitude, latitude) if job.geoid else 0)]
        )

    ends = starts + vectors
    lines = on_grid(ends) - on_grid(starts)
    if len(lost := np.flatnonzero(~np.isfinite(lines).all(axis=1))):
        message = f"The baseline {own.station[lost[0]]}–{own.target[lost[0]]} lies outside {job.grid.name}."
        raise refusal("outside-crs", message, own.source(lost[0]), "Check it, the control and the crs.")
    partials = np.stack([on_grid(ends + step) - on_grid(ends) for step in np.eye(3)], axis=-1)
    covariances = partials @ given @ partials.transpose(0, 2, 1)
    columns = {name: lines[:, k] for k, name in enumerate(_PARTS)}
    columns |= {f"{name}_sd": np.sqrt(covariances[:, k, k]) for k, name in enumerate(_PARTS)}
    stated = np.isfinite(given).all(axis=(1, 2))
    pairs = [
        Covariances.of(
            int(stated.sum()),
            first_row=rows[stated],
            second_row=rows[stated],
            first_quantity=_PARTS[a],
            second_quantity=_PARTS[b],
            value=covariances[stated, a, b],
        )
        for a, b in ((0, 1), (0, 2), (1, 2))
    ]
    if not job.geoid:
        message = (
            "The baselines give differences of ellipsoidal height, and no geoid is named. Heights above sea level that "
            "are carried by them lack the geoid's slope, which is often 50 ppm."
        )
        remedy, toml = "Put a geoid grid in the job's folder, and name it:", '[gnss]\ngeoid = "egm96_15.gtx"'
        findings.append(warning("ellipsoidal-heights", message, own.file[0], remedy, toml).about(HEIGHTS))
    sightings = job.sightings.with_values(rows, on_grid=True, **columns)
    return replace(job, sightings=sightings, covariances=Covariances.concat([job.covariances, *pairs])), findings


def _settled(own: Sightings, starts: Floats, vectors: Floats, covariances: Floats) -> Floats:
    """The starts as the baselines alone would adjust them, for the verticals at a long one's ends are not parallel."""
    ends = number_texts([*own.station, *own.target]).reshape(2, -1)
    places = np.zeros((ends.max() + 1, 3))
    places[ends[1]] = starts + vectors
    places[ends[0]] = starts
    rows = np.tile(np.arange(len(own)), 2)
    design = kron(coo_array((np.repeat([-1.0, 1.0], len(own)), (rows, ends.ravel()))), np.eye(3))
    blocks = np.linalg.inv(np.where(np.isfinite(covariances), covariances, _USUAL_VARIANCE * np.eye(3)))
    weighted = design.T @ bsr_array((blocks, np.arange(len(own)), np.arange(len(own) + 1)))
    gaps = vectors - places[ends[1]] + places[ends[0]]
    # Each point is also held where it is, to a metre, which gives every piece of the network a datum.
    steps = spsolve(csc_array(weighted @ design + eye_array(places.size)), weighted @ gaps.ravel())
    return np.asarray((places + steps.reshape(-1, 3))[ends[0]])


def _with_factors(own: Sightings, given: Floats, starts: Floats) -> Floats:
    """A file may scale the horizontal and the vertical precision of a baseline apart."""
    longitude, latitude, _ = geodetic(starts)
    for row in np.flatnonzero((own.horizontal_factor != 1) | (own.vertical_factor != 1)).tolist():
        axes = local_axes(longitude[row], latitude[row])
        stretch = axes.T @ np.diag([*[own.horizontal_factor[row]] * 2, own.vertical_factor[row]]) @ axes
        given[row] = stretch @ given[row] @ stretch
    return given


def _starts(job: Job, own: Sightings, vectors: Floats, shift: DatumShift, findings: list[Finding]) -> Floats:
    """Roughly where each baseline starts. A metre's error in all of them changes it by under 0.2 ppm."""
    links: dict[str, list[tuple[str, Floats]]] = {}
    for station, target, vector in zip(own.station, own.target, vectors, strict=True):
        links.setdefault(station, []).append((target, vector))
        links.setdefault(target, []).append((station, -vector))
    found: dict[str, Floats] = {}
    stated = geocentric(own.wgs_longitude, own.wgs_latitude, own.ellipsoidal_height)
    seeds = [(name, xyz) for name, xyz in zip(own.station, stated, strict=True) if np.isfinite(xyz).all()]
    if {name for name, _ in seeds} != set(own.station):
        seeds += _known_places(job, set(links), shift, findings)
    for seed, place in seeds:
        waiting = deque([] if seed in found else [seed])
        found.setdefault(seed, place)
        while waiting:
            name = waiting.popleft()
            for other, vector in links[name]:
                if other not in found:
                    found[other] = found[name] + vector
                    waiting.append(other)
    if lost := [row for row, name in enumerate(own.station) if name not in found]:
        message = f"No baseline ties {listing(dict.fromkeys(own.station[lost]))} to a point with coordinates."
        raise refusal(
            "too-little-control", message, own.source(lost[0]), "Check the names, or list one in control.csv."
        )
    return np.array([found[name] for name in own.station])


def _known_places(job: Job, names: set[str], shift: DatumShift, findings: list[Finding]) -> list[tuple[str, Floats]]:
    """Control with a height first; then other control, starting values and RTK positions."""
    points, fixes = job.points, job.sightings.take(job.sightings.is_position)
    points = points.take(np.lexsort((np.isnan(points.height), points.origin != control_origin(job))))
    every = np.concatenate([points.name, fixes.target])
    places = np.concatenate([points.north + 1j * points.east, fixes.rtk_north + 1j * fixes.rtk_east])
    heights = np.concatenate([points.height, fixes.rtk_height])
    rows = [row for row, name in enumerate(every) if name in names and np.isfinite(places[row])]
    if not rows:
        return []
    reductions, levels = job.settings.reductions, heights[np.isfinite(heights)]
    usual = float(np.median(levels)) if len(levels) else 0.0
    if np.isnan(heights[rows[0]]) and reductions.mean_height is None:
        message = (
            f"The baselines' control has no height, so they are reduced from {length_words(usual, 0)}. An error of "
            f"{length_words(1000, 0)} in that is 157 ppm."
        )
        lines = "[reductions]\nmean_height = 1700  # metres above sea level"
        tell = note if len(levels) else warning
        findings.append(tell("no-height", message, job.job_file, "Give it a height, or state the mean height:", lines))
    longitude, latitude = shift.off_grid(places[rows])
    above = np.nan_to_num(heights[rows], nan=usual if reductions.mean_height is None else reductions.mean_height)
    above += job.geoid(longitude, latitude) if job.geoid else reductions.geoid_height
    with np.errstate(invalid="ignore"):
        return list(zip(every[rows], geocentric(longitude, latitude, above), strict=True))
