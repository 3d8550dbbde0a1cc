"""Old marks against their plans, and placed beacons against their theoretical positions."""

import cmath
from dataclasses import replace

import numpy as np

from pima.adjust.adjustment import Adjustment, adjust
from pima.model.cadastre import DatumCheck, Placing
from pima.model.field import Origin
from pima.model.findings import Finding, Refusal, error, length_words, refusal, warning
from pima.model.job import Job
from pima.model.observations import COORDINATES, HEIGHT, LENGTHS, Kind, plan_of
from pima.model.results import SURVEYED, Coordinates, Role

_MOST_MARKS = 60
_MOST_OBSERVATIONS = 3000


def datum_checks(job: Job, adjustment: Adjustment, points: Coordinates) -> tuple[tuple[DatumCheck, ...], list[Finding]]:
    final = {
        name: place for name, place in zip(points.name, points.places.tolist(), strict=True) if cmath.isfinite(place)
    }
    surveyed = set(points.name[np.isin(points.role, SURVEYED)]) & final.keys()
    # A starting value is no plan value: a listed point must cite its plan to count as an old mark.
    given = job.points.take(
        (job.points.origin == Origin.PLAN) | ((job.points.origin == Origin.LIST) & (job.points.plan != ""))
    )
    plan = dict(zip(given.name, (given.north + 1j * given.east).tolist(), strict=True))
    old = [name for name, place in plan.items() if name in surveyed and cmath.isfinite(place)]
    free = _free_of_control(job, adjustment)
    checks = _joins(job, list(free), free, final, "control, adjusted free", oriented=False)
    checks += _joins(job, old, final, plan, "plan coordinates") + _stated_joins(job, final)
    findings = [
        warning(
            "datum-check",
            f"The join {own.start}–{own.end} as surveyed is {length_words(own.gap, 3)} from its plan value; "
            f"{length_words(own.tolerance, 3)} is expected at most.",
            "",
            "One of the marks may be disturbed. Account for it in the surveyor's report.",
        )
        for own in checks
        if own.gap > own.tolerance
    ]
    return tuple(checks), findings


def _tolerance(job: Job, line: complex) -> float:
    return job.settings.cadastre.placing_m + abs(line) / job.settings.ratio


def _joins(
    job: Job,
    names: list[str],
    observed: dict[str, complex],
    plan: dict[str, complex],
    basis: str,
    oriented: bool = True,
) -> list[DatumCheck]:
    """Each mark is joined to the next, and the last to the first, so that a disturbed one shows twice."""
    names = names[:_MOST_MARKS]
    pairs = list(zip(names, names[1:] + names[:1], strict=True))[: len(names) - (len(names) < 3)]
    return [
        DatumCheck(
            a, b, observed[b] - observed[a], plan[b] - plan[a], basis, _tolerance(job, plan[b] - plan[a]), oriented
        )
        for a, b in pairs
    ]


def _free_of_control(job: Job, adjustment: Adjustment) -> dict[str, complex]:
    """Where the observations alone put the held points that they reach with distances."""
    survey, marks = adjustment.survey, adjustment.survey.marks
    own = survey.observations
    measured = own.take(own.in_network & own.of_kind(*LENGTHS, Kind.DELTA_NORTH, Kind.RTK_NORTH)).points_used(
        len(marks.names)
    )
    held = marks.held[:, 0] & marks.held[:, 1] & measured & ~marks.assumed[:, 0]
    if (
        held.sum() < 2
        or own.in_network.sum() > _MOST_OBSERVATIONS
        or job.settings.adjustment.datum != "control"
        or len(survey.frames) > 1
    ):
        return {}
    released = np.array(marks.held)
    released[:, :HEIGHT] = False
    datum = np.column_stack([held, held, marks.datum[:, HEIGHT]])
    loose = own.with_columns(idle=own.idle | own.of_kind(*COORDINATES[:HEIGHT]))
    survey = replace(survey, marks=replace(marks, held=released, datum=datum), observations=loose)
    # With no control there is nothing to fit, so RTK positions stand in their own frame.
    survey = replace(survey, terms=survey.terms & (np.arange(len(survey.terms)) >= len(survey.frames))[:, None])
    start = replace(adjustment.start, floating=True, unproven=np.ones(len(held), bool))
    try:
        solution = adjust(job, survey, start, adjustment.coordinates).fits[0].solution
    except Refusal:
        return {}
    # Only marks in one rigid piece with the first can be compared with it.
    network, places = solution.network, plan_of(solution.state.coordinates)
    held &= np.isfinite(places) & network.observed[:, 0]
    pieces, fixes = np.array(network.pieces), network.observations.take(network.observations.frame == 0)
    pieces[np.isin(pieces, pieces[fixes.target])] = -1
    held &= pieces == pieces[np.argmax(held)]
    is_rigid = solution.converged and "scale" not in solution.datum.loose
    return {marks.names[point]: complex(places[point]) for point in np.flatnonzero(held & is_rigid)}


def _stated_joins(job: Job, final: dict[str, complex]) -> list[DatumCheck]:
    checks = []
    for entry in job.plan_joins:
        ends = [job.settings.aliases.get(name, name) for name in (entry.station, entry.target)]
        if missing := [name for name in ends if name not in final]:
            message = f'[[plan_join]] names "{missing[0]}", which has no coordinates in the job.'
            raise refusal("unknown-point", message, job.job_file, "Check its spelling.")
        line = cmath.rect(entry.length, entry.bearing or 0.0)
        observed = final[ends[1]] - final[ends[0]]
        basis = entry.plan or "as stated"
        checks.append(
            DatumCheck(ends[0], ends[1], observed, line, basis, _tolerance(job, line), entry.bearing is not None)
        )
    return checks


def placings(job: Job, points: Coordinates) -> tuple[tuple[Placing, ...], list[Finding]]:
    if not job.theoreticals:
        return (), []
    surveyed = points.take(np.isin(points.role, SURVEYED) & np.isfinite(points.north))
    found, limit = dict(zip(surveyed.name, surveyed.places.tolist(), strict=True)), job.settings.cadastre.placing_m
    placed = tuple(
        Placing(own.name, own.place, found[own.name], limit, own.source)
        for own in job.theoreticals
        if own.name in found
    )
    findings = [_misplaced(own, job) for own in placed if round(own.gap, 3) > limit]
    held = set(points.name[points.role == Role.CONTROL])
    for own in (own for own in job.theoreticals if own.name in held):
        message = f"{own.name} has a theoretical position, but is held as control, so its placing is unchecked."
        findings.append(warning("placing-unchecked", message, own.source, "Take it out of the control list."))
    return placed, findings


def _misplaced(own: Placing, job: Job) -> Finding:
    message = (
        f"{own.name} stands {length_words(own.gap, 3)} from its theoretical position; "
        f"{length_words(own.tolerance, 3)} is allowed."
    )
    other = next((other for other in job.theoreticals if abs(other.place - own.found) <= own.tolerance), None)
    if other is None:
        return error("placing", message, own.source, "Place the beacon again.")
    remedy = (
        "Check its name in the field file. If the beacons were numbered afresh, "
        "put the upload file that they were placed from in the job's folder."
    )
    return error("placing", f"{message} It stands where {other.name} should.", own.source, remedy)
