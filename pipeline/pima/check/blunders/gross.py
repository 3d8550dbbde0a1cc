"""Errors so large that least squares with them in is meaningless: 180°, 100 m, feet for metres, swapped axes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pima.adjust.design import State
from pima.adjust.start.provisional import locate
from pima.check.blunders.significance import PARAMETER_COST
from pima.check.blunders.trials import PROPORTION, Case, Cause, Trial, of_control, of_rows
from pima.model.angles import signed
from pima.model.observations import HORIZONTAL_ANGLES, LENGTHS, PLAN_KINDS, Kind, Observations, plan_of
from pima.model.table import Bools, Floats, Ints, group_numbers, rows_by_group
from pima.model.units import FOOT

# Against provisional coordinates, a miss is gross beyond this many metres plus this share of the sight.
_GROSS_METRES, _GROSS_SHARE = 0.3, 0.006
# Every single cause is tried in turn on a network of up to this many observations.
MOST_TRIED_SINGLY = 400
FEET_RATIOS = (1 / FOOT.metres - 1, FOOT.metres - 1)


def is_gross(trial: Trial) -> bool:
    solution = trial.solution
    return not solution.converged or bool(
        _gross(trial.solution.network.observations, solution.residuals, solution.state, 0.1).any()
    )


def _gross(own: Observations, residuals: Floats, state: State, strictness: float = 1.0) -> Bools:
    places = plan_of(state.coordinates)
    sight = np.nan_to_num(np.abs(places[own.target] - places[own.station]))
    sight = np.fmin(sight, np.where(own.of_kind(*LENGTHS), own.value, np.inf))
    misses = np.abs(residuals) * np.where(own.kind <= Kind.ZENITH, np.maximum(sight, 1), 1)
    gross = (misses > strictness * (_GROSS_METRES + _GROSS_SHARE * sight)) & (np.abs(residuals) > 10 * own.sd)
    # The equations of an RTK position are linear, so no error in one is too large for least squares.
    return np.asarray(gross & own.of_kind(*PLAN_KINDS, Kind.SLOPE_DISTANCE, Kind.ZENITH) & ~own.is_position)


def outvote(case: Case) -> Trial | None:
    """Build the figure from the observations alone, by majority; then leave out whatever disagrees with it."""
    everyone = tuple(map(of_control, case.control))
    coordinates = case.provisional(everyone)
    ratio = _feet_ratio(case, coordinates)
    causes: list[Cause] = [PROPORTION] * bool(ratio)
    coordinates = case.provisional(everyone, ratio) if ratio else coordinates
    gross = _disagreeing(case, coordinates, ratio)
    if (outvoted := _mostly(case, gross)).any():
        coordinates = _place_again(case, coordinates, outvoted, ratio)
        gross = _disagreeing(case, coordinates, ratio)

    places, given = plan_of(coordinates), plan_of(case.plain.whole.marks.given)
    extent = float(np.nanmax(np.abs(places - np.nanmean(places))))
    astray = [p for p in case.control if abs(places[p] - given[p]) > _GROSS_METRES + _GROSS_SHARE * extent]
    causes += [of_control(point) for point in astray if len(case.control) - len(astray) >= 2]
    causes += map(of_rows, case.network.rows[gross])
    return case.from_coordinates(tuple(causes), coordinates, ratio) if len(causes) < len(gross) / 4 else None


def _feet_ratio(case: Case, coordinates: Floats) -> float:
    """Whether the figure is a foot-to-metre factor too large or too small for the control."""
    own = case.network.observations
    measured = own.take(own.of_kind(*LENGTHS)).points_used(len(coordinates))
    points = [point for point in case.control if measured[point]][:30]
    built, given = plan_of(coordinates)[points], plan_of(case.plain.whole.marks.given)[points]
    first, second = np.triu_indices(len(points), 1)
    ratios = np.abs(built[first] - built[second]) / np.maximum(np.abs(given[first] - given[second]), 1e-9)
    found = (ratio for ratio in FEET_RATIOS if len(ratios) and abs(np.median(ratios) / (1 + ratio) - 1) < 0.01)
    return next(found, 0.0)


def _disagreeing(case: Case, coordinates: Floats, ratio: float) -> Bools:
    network = case.network
    own, state = network.observations, network.initial_state(coordinates)
    residuals = network.design.residuals(replace(state, scale=ratio))
    directions = np.flatnonzero(own.kind == Kind.DIRECTION)
    # A circle with a gross ray is oriented again, on the ray that most of the others agree with.
    doubtful = np.isin(own.circle[directions], own.circle[directions][np.abs(residuals[directions]) > 1e-3])
    circles, circle = np.unique(own.circle[directions[doubtful]], return_inverse=True)
    for members in rows_by_group(circle, len(circles)):
        rows = directions[doubtful][members]
        gaps = signed(residuals[rows][None, :] - residuals[rows[:12]][:, None])
        residuals[rows] = gaps[np.argmin(np.minimum(np.abs(gaps), _GROSS_SHARE).sum(axis=1))]
    return _gross(own, residuals, state) & (own.sighting >= 0)


def _mostly(case: Case, gross: Bools) -> Bools:
    """Points with so many gross observations that it is more likely the point that was put in the wrong place."""
    own, count = case.network.observations, len(case.network.start)
    ends = np.concatenate([own.station, own.target])
    bad = np.bincount(ends, np.tile(gross, 2), count)
    return np.asarray((bad > 2) & (bad > 0.2 * np.bincount(ends, minlength=count)))


def _place_again(case: Case, coordinates: Floats, points: Bools, ratio: float) -> Floats:
    survey = case.without(case.plain.whole, (), {PROPORTION: ratio})
    own = survey.observations.take(case.network.rows)
    near = own.take(own.touching(points)).points_used(len(points))
    own = own.take(near[own.station])
    held = np.zeros_like(survey.marks.held)
    held[own.points_used(len(points)) & ~points] = True
    marks = replace(survey.marks, given=coordinates, held=held, weighted=np.zeros_like(held), listed=True)
    places = locate(marks, own, floating=False).places
    return case.with_plan(np.where(points & np.isfinite(places), places, plan_of(coordinates)))


def single_causes(case: Case) -> Iterator[Cause]:
    """Each observation, each sighting's angle and distance together, each line's lengths, and each control point."""
    network = case.network
    own = network.observations
    measured: Ints = np.flatnonzero((own.sighting >= 0) | (own.held & ~own.assumed))
    yield from dict.fromkeys(map(case.whole_of, network.rows[measured]))
    rays = {own.sighting[k]: k for k in measured if own.kind[k] in HORIZONTAL_ANGLES}
    for k in measured:
        if own.kind[k] in LENGTHS and own.sighting[k] in rays:
            yield of_rows(network.rows[rays[own.sighting[k]]], network.rows[k])
    lengths = measured[own.of_kind(*LENGTHS)[measured]]
    line, first = group_numbers(*(pick(own.station[lengths], own.target[lengths]) for pick in (np.minimum, np.maximum)))
    yield from (of_rows(*network.rows[lengths[same]]) for same in rows_by_group(line, len(first)) if len(same) > 1)
    yield from map(of_control, case.control)


def try_singly(case: Case, kept: tuple[Cause, ...] = ()) -> list[Trial]:
    """Every single further cause, each adjusted from scratch; the best fit first."""
    if len(case.network.rows) > MOST_TRIED_SINGLY:
        return []
    taken = {row for cause in kept for row in cause.rows}
    causes = [cause for cause in single_causes(case) if cause not in kept and taken.isdisjoint(cause.rows)]
    trials = [case.afresh((*kept, cause)) for cause in causes]
    trials += [case.afresh((*kept, PROPORTION), ratio) for ratio in FEET_RATIOS if case.has_lengths and not kept]
    return sorted((trial for trial in trials if trial), key=cost)


def cost(trial: Trial) -> float:
    """The square sum, with a charge for each degree of freedom spent in lowering it."""
    return trial.square_sum - PARAMETER_COST * trial.redundancy
