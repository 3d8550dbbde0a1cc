"""A solved adjustment to final coordinates, precisions and residuals."""

from dataclasses import dataclass, replace

import numpy as np

from pima.adjust.adjustment import Adjustment
from pima.adjust.design import Design, State
from pima.adjust.precision import ellipses
from pima.adjust.side_shots import lone_positions, radiate
from pima.adjust.start.find import without_undetermined
from pima.adjust.statistics import describe, relative_lines, unit_variance
from pima.model.field import Origin
from pima.model.gnss import Term
from pima.model.job import Job
from pima.model.observations import AXES, AXES_OF_KIND, EAST, HEIGHT, NORTH, Kind, Survey
from pima.model.results import Coordinates, RelativeLines, Residuals, Role, Statistics
from pima.model.table import Bools, Floats, Texts


@dataclass(frozen=True, eq=False)
class Outcome:
    survey: Survey
    state: State  # of every point, with heights even where they stand on a made-up zero
    coordinates: Coordinates
    residuals: Residuals
    lines: RelativeLines
    statistics: tuple[Statistics, ...]


def conclude(job: Job, adjustment: Adjustment) -> Outcome:
    survey, marks = adjustment.survey, adjustment.survey.marks
    a_priori = job.settings.adjustment.precision == "a-priori"
    covariances = np.zeros((len(marks.names), 3, 3))
    determined = marks.held.copy()
    statistics, lines = [], RelativeLines.of()
    for fit in adjustment.fits:
        own, variance = fit.point_cofactors, unit_variance(fit.cofactors, a_priori)
        covariances += own * variance
        determined |= fit.solution.network.observed
        statistics.append(
            describe(fit.title, fit.cofactors, fit.reliability, np.einsum("nii", own).sum() * variance, a_priori)
        )
        if fit is adjustment.fits[0]:
            lines = relative_lines(fit.cofactors, own, variance)
    state = _network_state(adjustment, determined)
    is_side_shot = _add_side_shots(adjustment, state, covariances, a_priori)
    survey = without_undetermined(survey, state.coordinates)
    if not statistics[0].observations and not is_side_shot.any():
        statistics.reverse()
    kept = tuple(own for own in statistics if own.observations or own is statistics[0])
    coordinates = _tabulate(job, adjustment, state.coordinates, covariances, is_side_shot)
    return _without_made_up(Outcome(survey, state, coordinates, _residuals(adjustment, state), lines, kept))


def _without_made_up(outcome: Outcome) -> Outcome:
    """A reference object's place rests on a made-up distance, so neither is published."""
    survey, coordinates, lines = outcome.survey, outcome.coordinates, outcome.lines
    made_up = survey.observations.made_up
    if made_up.any():
        references = survey.observations.target[made_up]
        blanks = dict.fromkeys((*AXES, "sd_north", "sd_east", "sd_height", "major", "minor", "bearing"), np.nan)
        coordinates = coordinates.with_values(references, role=Role.REFERENCE.value, **blanks)
        lines = lines.take(~np.isin(lines.target, references) & ~np.isin(lines.station, references))
        survey, real = survey.keeping(~made_up), ~made_up
        return replace(
            outcome, survey=survey, coordinates=coordinates, residuals=outcome.residuals.take(real), lines=lines
        )
    return outcome


def _network_state(adjustment: Adjustment, determined: Bools) -> State:
    plan = adjustment.fits[0].solution
    orientations = np.where(plan.network.unknowns.orientations >= 0, plan.state.orientations, np.nan)
    terms = np.hstack([plan.state.terms[:, : Term.HEIGHT], adjustment.fits[-1].solution.state.terms[:, Term.HEIGHT :]])
    return State(np.where(determined, adjustment.coordinates, np.nan), orientations, plan.state.scale, terms)


def _add_side_shots(adjustment: Adjustment, state: State, covariances: Floats, a_priori: bool) -> Bools:
    """Writes their coordinates into `state` and their covariances into `covariances`."""
    observations, plan, heights = adjustment.survey.observations, adjustment.fits[0], adjustment.fits[-1]
    shots = radiate(observations, state, plan.cofactors)
    state.coordinates[shots.points, NORTH], state.coordinates[shots.points, EAST] = shots.places.real, shots.places.imag
    covariances[shots.points, :2, :2] = shots.cofactors * unit_variance(plan.cofactors, a_priori)
    rises = observations.take(
        observations.side_shot & ~observations.idle & observations.of_kind(Kind.HEIGHT_DIFFERENCE)
    )
    state.coordinates[rises.target, HEIGHT] = state.coordinates[rises.station, HEIGHT] + rises.value
    own = rises.sd**2 * unit_variance(heights.cofactors, a_priori)
    covariances[rises.target, HEIGHT, HEIGHT] = covariances[rises.station, HEIGHT, HEIGHT] + own
    if len(
        fixes := observations.take(observations.side_shot & ~observations.idle & (observations.kind == Kind.RTK_HEIGHT))
    ):
        points, values, variances = lone_positions(fixes, (Kind.RTK_HEIGHT,), state, heights.cofactors)
        state.coordinates[points, HEIGHT] = values[:, 0]
        covariances[points, HEIGHT, HEIGHT] = variances[:, 0, 0] * unit_variance(heights.cofactors, a_priori)
    is_side_shot = np.zeros(len(covariances), bool)
    is_side_shot[shots.points] = True
    return is_side_shot


def _residuals(adjustment: Adjustment, state: State) -> Residuals:
    observations = adjustment.survey.observations
    columns = {
        name: np.full(len(observations), np.nan) for name in ("residual", "redundancy", "standardised", "sensitivity")
    }
    outside = np.flatnonzero(~observations.in_network)
    unknowns = adjustment.fits[0].solution.network.unknowns
    columns["residual"][outside] = Design(observations.take(outside), unknowns).residuals(state)
    columns["redundancy"][observations.side_shot & ~observations.idle] = 0.0
    for fit in adjustment.fits:
        rows = fit.solution.network.rows
        columns["residual"][rows] = fit.solution.residuals
        for name in ("redundancy", "standardised", "sensitivity"):
            columns[name][rows] = getattr(fit.reliability, name)
    return Residuals.of(len(observations), **columns)


def _tabulate(job: Job, adjustment: Adjustment, final: Floats, covariances: Floats, is_side_shot: Bools) -> Coordinates:
    survey, marks = adjustment.survey, adjustment.survey.marks
    final = np.array(final)
    if (marks.known & ~marks.assumed).any():
        final[adjustment.start.arbitrary_heights, HEIGHT] = np.nan
    if not job.settings.adjustment.heights:
        final[:, HEIGHT] = np.nan
    observations = survey.observations
    sighted = observations.points_used(len(final))
    in_plan = observations.take(AXES_OF_KIND[observations.kind, NORTH]).points_used(len(final))
    # A point takes its role from the plan, or from its height where it is only levelled.
    axis = np.where(in_plan | (~sighted & np.isfinite(marks.given[:, NORTH])), NORTH, HEIGHT)
    at = (np.arange(len(final)), axis)
    is_control = np.where(axis == NORTH, marks.known[:, :HEIGHT].any(axis=1), marks.known[at])
    sd = np.where(np.isnan(final), np.nan, np.sqrt(np.maximum(np.einsum("nii->ni", covariances), 0)))
    only_given = ~sighted[:, None] & np.isnan(final)
    only_given[:, HEIGHT] &= job.settings.adjustment.heights
    final = np.where(only_given, marks.given, final)
    role = np.select(
        [np.isnan(final[at]), marks.assumed[at], is_control, ~sighted, is_side_shot],
        [
            np.array(r.value, object)
            for r in (Role.UNDETERMINED, Role.ASSUMED, Role.CONTROL, Role.GIVEN, Role.SIDE_SHOT)
        ],
        np.array(Role.ADJUSTED.value, object),
    )
    ellipse = [np.where(np.isnan(sd[:, NORTH]), np.nan, part) for part in ellipses(covariances)]
    table = Coordinates.of(
        len(final),
        name=marks.names,
        role=role,
        **dict(zip(AXES, final.T, strict=True)),
        **dict(zip((f"sd_{name}" for name in AXES), sd.T, strict=True)),
        **dict(zip(("major", "minor", "bearing"), ellipse, strict=True)),
    )
    return table.with_columns(**_labels(job, marks.names))


def _labels(job: Job, names: tuple[str, ...]) -> dict[str, Texts]:
    """A point's description is the control list's, else the first code it was sighted with."""
    points, sightings = job.points, job.sightings
    order = np.argsort(np.isin(points.origin, (Origin.LIST, Origin.PLAN, Origin.KEYED)), kind="stable")
    labels = {}
    for column in ("description", "mark_class", "plan"):
        found = {
            name: text for name, text in zip(points.name[order], getattr(points, column)[order], strict=True) if text
        }
        if column == "description":
            coded = np.flatnonzero(sightings.code != "")[::-1]
            found = dict(zip(sightings.target[coded], sightings.code[coded], strict=True)) | found
        labels[column] = np.array([found.get(name, "") for name in names], object)
    return labels
