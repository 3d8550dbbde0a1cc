"""What the adjustment found of each receiver's frame, what the surveyor should know of it, and loops of baselines."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from pima.adjust.adjustment import Adjustment
from pima.adjust.outcome import Outcome
from pima.adjust.statistics import unit_variance
from pima.model.angles import ARCSEC
from pima.model.findings import Finding, counted, error, length_words, listing, note, warning
from pima.model.gnss import GEOGRAPHIC, FrameFit, Loop, Term
from pima.model.job import Job
from pima.model.observations import HEIGHT, Kind, Observations
from pima.model.results import SURVEYED
from pima.model.verdict import HEIGHTS, PLAN

# No grid's scale, with the height of the land and an old chain's error besides, differs from the ground's by more.
_IMPOSSIBLE_SCALE = 0.003
# Old control that is worse than 1 in 4,000, or a grid's north that is out by 3′, is worth a second look.
_ODD_SCALE, _ODD_SWING = 2.5e-4, 180 * ARCSEC
# A point may lie outside the old beacons by this share of their extent.
_MARGIN = 0.1
_MOST_LOOPS = 2000


def frame_fits(job: Job, adjustment: Adjustment, outcome: Outcome) -> tuple[tuple[FrameFit, ...], list[Finding]]:
    survey = outcome.survey
    if not survey.frames:
        return (), []
    sds = np.full(survey.terms.shape, np.nan)
    for fit in adjustment.fits:
        columns = fit.solution.network.unknowns.terms
        own = columns[columns >= 0]
        variance = unit_variance(fit.cofactors, job.settings.adjustment.precision == "a-priori")
        sds[columns >= 0] = np.sqrt(np.maximum(fit.cofactors.between(own, own) * variance, 0))
    terms = np.where(np.isnan(sds), np.nan, outcome.state.terms)
    fits, findings = [], list[Finding]()
    for frame, (name, centre) in enumerate(survey.frames):
        rows = survey.observations.take((survey.observations.frame == frame) & ~survey.observations.idle)
        swing, scale = outcome.state.terms[frame, [Term.SWING, Term.SCALE]]
        gradient = np.exp(1j * swing) if rows.rigid.any() else complex(1 + scale, swing)
        fits.append(FrameFit(name, centre, terms[frame], sds[frame], complex(gradient)))
        if len(rows):
            findings += [own.about(PLAN) for own in _plan(job, outcome, fits[-1], rows)]
            findings += [own.about(HEIGHTS) for own in _heights(job, outcome, fits[-1], rows)]
    return tuple(fits), [*findings, *_close_repeats(job, survey.observations)]


def _plan(job: Job, outcome: Outcome, fit: FrameFit, own: Observations) -> Iterator[Finding]:
    marks, points, file = outcome.survey.marks, outcome.coordinates, own.file[0]
    visited = own.points_used(len(points))
    if fit.method == "none" and not (visited & marks.known_in_plan).any():
        kept = "projected as they stand" if fit.name == GEOGRAPHIC else "the controller's own grid values"
        message = f"No control is fitted, so the RTK coordinates are {kept}. They are only as good as the base's."
        remedy = "Visit three or more old beacons, and list them in control.csv under the same names."
        yield warning("rtk-not-fitted", message, file, remedy)
    scale, swing = abs(fit.gradient) - 1, float(np.angle(fit.gradient))
    message = f"The fit to the control changes every RTK length by {scale * 1e6:+,.0f} ppm."
    if abs(scale) > _IMPOSSIBLE_SCALE:
        yield error("rtk-scale", message, file, "Check the units, the crs, and that each old beacon is rightly named.")
    elif abs(scale) > _ODD_SCALE + 2 * np.nan_to_num(fit.sds[Term.SCALE]):
        remedy = "Check the crs and the old beacons. To keep the measured lengths, add:"
        yield warning("rtk-scale", message, file, remedy, '[gnss]\nfit = "shift-and-swing"')
    if job.grid and abs(swing) > _ODD_SWING:
        message = f"The fit to the control turns the RTK survey by {swing / ARCSEC / 60:+,.1f}′."
        yield warning("rtk-swing", message, file, "Check the crs, and that each old beacon is rightly named.")
    ties = points.places[visited & marks.known_in_plan]
    if len(ties) > 1 and np.isfinite(fit.terms[Term.SWING]):
        new = np.flatnonzero(visited & np.isin(points.role, SURVEYED) & np.isfinite(points.north))
        # How far each point lies beyond the last old beacon, in the worst of many directions.
        ways = np.exp(-1j * np.linspace(0, 2 * np.pi, 72, endpoint=False))
        edges = (ties[:, None] * ways).real
        beyond = ((points.places[new, None] * ways).real - edges.max(axis=0)).max(axis=1)
        if (outside := beyond > _MARGIN * np.ptp(edges, axis=0).max()).any():
            message = (
                f"Outside the area of the old beacons, by up to {length_words(beyond.max())}: "
                f"{listing(points.name[new[outside]])}. Any error of the fit grows out there."
            )
            source = own.source(np.argmax(own.target == new[np.argmax(beyond)]))
            yield warning("outside-fit", message, source, "Visit an old beacon on that side.")


def _heights(job: Job, outcome: Outcome, fit: FrameFit, own: Observations) -> Iterator[Finding]:
    own = own.take(own.kind == Kind.RTK_HEIGHT)
    if not len(own) or job.sightings.on_grid[own.sighting].all():
        return
    is_ellipsoidal = np.isfinite(job.sightings.ellipsoidal_height[own.sighting[0]]) and fit.name == GEOGRAPHIC
    if np.isfinite(fit.terms[Term.HEIGHT]):
        how = "a tilted plane" if np.isfinite(fit.terms[Term.TILT_NORTH]) else "one shift"
        message = f"RTK heights are fitted to the bench marks by {how}, of {length_words(fit.terms[Term.HEIGHT], 3)}."
        yield note("rtk-heights", message, own.file[0])
    elif job.geoid and np.isfinite(job.sightings.ellipsoidal_height[own.sighting[0]]):
        message = f"RTK heights are above the geoid of {job.settings.gnss.geoid}, and are fitted to no bench mark."
        yield note("rtk-heights", message, own.file[0])
    else:
        what = (
            "above the ellipsoid, NOT sea level" if is_ellipsoidal else "the controller's own, which may be ellipsoidal"
        )
        message = f"RTK heights are {what}: no bench mark is fitted."
        if outcome.survey.marks.known[:, HEIGHT].any():
            message += " They are not on the datum of the control's heights."
        remedy = "Visit a bench mark and list its height, or name a geoid grid under [gnss]."
        yield warning("ellipsoidal-heights", message, own.file[0], remedy)


def _close_repeats(job: Job, own: Observations) -> Iterator[Finding]:
    own = own.take((own.kind == Kind.RTK_NORTH) & own.in_network)
    repeats = own.take(np.bincount(own.visit)[own.visit] > 1)
    if len(repeats):
        is_timed = np.isfinite(job.sightings.time[repeats.sighting]).all()
        why = f"within {job.settings.gnss.revisit_minutes:g} minutes" if is_timed else "with no time recorded"
        names = list(dict.fromkeys(job.sightings.target[repeats.sighting]))
        message = (
            f"{counted(len(names), 'point')} had positions repeated {why} and with no fresh start: {listing(names)}. "
            "These are meaned, but do not check each other."
        )
        remedy = "" if is_timed else "Export the times. If every repeat was a fresh visit, say so:"
        yield note("one-visit", message, repeats.source(0), remedy, "[gnss]\nrevisit_minutes = 0" * (not is_timed))


def baseline_loops(job: Job, outcome: Outcome) -> tuple[Loop, ...]:
    """Each baseline that joins points already joined closes one loop, by the fewest of the earlier ones."""
    own = outcome.survey.observations
    own = own.take((own.kind == Kind.DELTA_NORTH) & ~own.idle)
    vectors = job.sightings.take(own.sighting[np.isfinite(job.sightings.delta_x[own.sighting])][:_MOST_LOOPS])
    lines = np.column_stack([vectors.delta_north, vectors.delta_east, vectors.delta_height])
    links: dict[str, list[tuple[str, int, int]]] = {}
    loops = []
    for row, (station, target) in enumerate(zip(vectors.station, vectors.target, strict=True)):
        paths: dict[str, list[tuple[str, int, int]]] = {target: [(target, row, 1)]}
        waiting = deque([target] if station in links else [])
        while waiting and station not in paths:
            name = waiting.popleft()
            for step in (step for step in links.get(name, ()) if step[0] not in paths):
                paths[step[0]] = [*paths[name], step]
                waiting.append(step[0])
        if path := paths.get(station):
            legs = np.array([lines[leg] * sense for _, leg, sense in path])
            route = (station, *(name for name, _, _ in path))
            length = float(np.linalg.norm(legs, axis=1).sum())
            loops.append(Loop(route, vectors.source(row), length, *legs.sum(axis=0).tolist()))
        links.setdefault(station, []).append((target, row, 1))
        links.setdefault(target, []).append((station, row, -1))
    return tuple(loops)
