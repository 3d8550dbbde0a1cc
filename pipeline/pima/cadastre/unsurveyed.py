"""Theoreticals through the adjustment: they are listed with its points, and never hold anything."""

from dataclasses import replace

import numpy as np

from pima.adjust.start.find import Start, find_start
from pima.model.findings import Finding
from pima.model.job import Job
from pima.model.observations import HEIGHT, Kind, Survey
from pima.model.results import Coordinates, Role


def start_with_theoreticals(job: Job, survey: Survey) -> tuple[Start, list[Finding]]:
    """They may choose between two places that distances allow, but are withheld if the datum would rest on them."""
    if not job.theoreticals:
        return find_start(job, survey)
    survey = _with_unsighted(job, survey)
    start, findings = find_start(job, survey)
    own, marks = start.survey.observations, survey.marks
    if not (
        start.floating or start.survey.marks.assumed[:, 0].any() or (own.assumed & own.of_kind(Kind.BEARING)).any()
    ):
        return start, findings
    meant, given = {own.name: own.place for own in job.theoreticals}, np.array(marks.given)
    is_designed = given[:, :HEIGHT] @ [1, 1j] == np.array([meant.get(name, np.nan) for name in marks.names])
    given[is_designed & own.points_used(len(given)) & ~marks.known_in_plan, :HEIGHT] = np.nan
    return find_start(job, replace(survey, marks=replace(marks, given=given)))


def _with_unsighted(job: Job, survey: Survey) -> Survey:
    marks, listed = survey.marks, set(survey.marks.names)
    added = [own for own in job.theoreticals if own.name not in listed]
    given = np.array([[own.place.real, own.place.imag, np.nan] for own in added]).reshape(-1, 3)
    none = np.zeros(given.shape, bool)
    marks = replace(
        marks,
        names=(*marks.names, *(own.name for own in added)),
        given=np.vstack([marks.given, given]),
        sources=(*marks.sources, *(own.source for own in added)),
        held=np.vstack([marks.held, none]),
        weighted=np.vstack([marks.weighted, none]),
        datum=np.vstack([marks.datum, none]),
        assumed=np.vstack([marks.assumed, none]),
    )
    return replace(survey, marks=marks)


def with_unsurveyed(job: Job, points: Coordinates) -> Coordinates:
    """A beacon that the survey does not reach in plan stands at its designed place, and says so."""
    meant = {own.name: own.place for own in job.theoreticals}
    if not meant:
        return points
    designed = np.array([meant.get(name, np.nan) for name in points.name], complex)
    is_levelled = np.isnan(points.north) & (points.role != Role.UNDETERMINED)
    rows = np.isfinite(designed) & ((points.role == Role.GIVEN) | is_levelled)
    return points.with_values(rows, role=Role.THEORETICAL.value, north=designed[rows].real, east=designed[rows].imag)
