"""A survey's networks, set up and solved: the plan and then the heights, or both together."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pima.adjust.network import Network
from pima.adjust.precision import Cofactors, Reliability
from pima.adjust.solver import Solution, loose_points, solve
from pima.adjust.sparse.cholesky import Singular
from pima.adjust.start.find import Start, too_little_control, without_undetermined
from pima.model.findings import Finding, listing, refusal
from pima.model.job import Job
from pima.model.observations import EAST, HEIGHT, HEIGHT_KINDS, NORTH, PLAN_KINDS, Kind, Survey
from pima.model.table import Floats
from pima.reduce.projection import to_grid

PLAN, HEIGHTS, SPACE = (NORTH, EAST), (HEIGHT,), (NORTH, EAST, HEIGHT)
_KINDS = {PLAN: PLAN_KINDS, HEIGHTS: HEIGHT_KINDS, SPACE: tuple(Kind)}
# A pivot this small a share of its diagonal may be a zero in disguise.
_SUSPICIOUS_PIVOT = 1e-9
# A metre moves t−T by 0.001″ and the scale by 0.01 ppm at the edge of a zone.
_REDUCE_AGAIN = 2.0


@dataclass(frozen=True, eq=False)
class Fitted:
    """A solution, with its precision computed when first asked for."""

    solution: Solution

    @cached_property
    def cofactors(self) -> Cofactors:
        return Cofactors(self.solution)

    @cached_property
    def point_cofactors(self) -> Floats:
        """3 × 3 for each point."""
        everyone = np.arange(len(self.solution.network.start))
        return self.cofactors.of_points(everyone, everyone)

    @cached_property
    def reliability(self) -> Reliability:
        return self.cofactors.reliability()

    @property
    def title(self) -> str:
        return {PLAN: "plan", HEIGHTS: "heights", SPACE: "plan and heights"}[self.solution.network.axes]


@dataclass(frozen=True, eq=False)
class Adjustment:
    survey: Survey
    start: Start
    fits: tuple[Fitted, ...]

    @cached_property
    def coordinates(self) -> Floats:
        """Of the network's points; side shots are still at their provisional places."""
        coordinates = np.array(self.fits[0].solution.state.coordinates)
        if len(self.fits) > 1:
            coordinates[:, HEIGHT] = self.fits[1].solution.state.coordinates[:, HEIGHT]
        return coordinates


def network_of(job: Job, survey: Survey, coordinates: Floats, axes: tuple[int, ...]) -> Network:
    observations = survey.observations
    rows = np.flatnonzero(observations.in_network & observations.of_kind(*_KINDS[axes]))
    return Network(survey, rows, coordinates, axes, survey.marks.held, job.settings.adjustment.scale_unknown)


def adjust_on_grid(job: Job, start: Start) -> tuple[Adjustment, list[Finding]]:
    """The reductions to the grid need coordinates, so they are done again if the adjustment moved them far."""
    if not (job.settings.adjustment.heights or start.survey.spatial):
        # The provisional heights have been carried, and still serve to reduce the lengths to sea level.
        start = replace(start, survey=start.survey.keeping(~start.survey.observations.of_kind(*HEIGHT_KINDS)))
    survey, findings = to_grid(job, start.survey, start.places, start.true_heights)
    adjustment = adjust(job, survey, start, start.coordinates)
    shift = np.abs(np.nan_to_num(adjustment.coordinates - start.coordinates)).max(initial=0)
    if job.grid and shift > _REDUCE_AGAIN and all(_fits_well(fit.solution) for fit in adjustment.fits):
        better = replace(start, coordinates=adjustment.coordinates)
        survey, findings = to_grid(job, start.survey, better.places, better.true_heights)
        adjustment = adjust(job, survey, start, adjustment.coordinates)
    return adjustment, findings


def _fits_well(solution: Solution) -> bool:
    """After a gross blunder the adjusted coordinates are worse than the provisional ones."""
    return solution.converged and solution.square_sum < 100 * max(solution.redundancy, 1)


def adjust(job: Job, survey: Survey, start: Start, coordinates: Floats) -> Adjustment:
    fits = []
    for axes in [SPACE] if survey.spatial else [PLAN, HEIGHTS]:
        solution = _solve_determined(job, survey, start, coordinates, axes)
        if solution.datum.defect and not start.floating:
            solution = _solve_tied_part(job, solution, start)
        survey, coordinates = solution.network.survey, solution.state.coordinates
        fits.append(Fitted(solution))
    return Adjustment(survey, start, tuple(fits))


def _solve_tied_part(job: Job, solution: Solution, start: Start) -> Solution:
    """Set aside the pieces that the control does not hold. Only where that leaves no point is the job refused."""
    network, marks = solution.network, solution.network.survey.marks
    loose = np.zeros(network.held.shape, bool)
    loose[solution.datum.points] = (network.observed & ~marks.known)[solution.datum.points]
    coordinates = np.where(loose, np.nan, solution.state.coordinates)
    survey = without_undetermined(network.survey, coordinates)
    own = survey.observations
    if (own.take(~own.idle).points_used(len(loose)) & ~marks.known[:, network.axes[0]]).any():
        rest = _solve_determined(job, survey, start, coordinates, network.axes)
        if not rest.datum.defect:
            return rest
    lacking = listing(dict.fromkeys("position" if n in ("north", "east") else n for n in solution.datum.loose))
    raise too_little_control(marks, network.observations, lacking)


def _solve_determined(job: Job, survey: Survey, start: Start, coordinates: Floats, axes: tuple[int, ...]) -> Solution:
    """Solve; where some points prove to be undetermined, set them aside and solve the rest."""
    known = survey.marks.known
    while True:
        network = network_of(job, survey, coordinates, axes)
        try:
            solution = solve(network)
        except Singular:
            solution = None
        doubtful = start.unproven.any() or HEIGHT in axes or np.any(known[:, NORTH] != known[:, EAST])
        if solution and (not doubtful or solution.normals.factor.smallest_pivot > _SUSPICIOUS_PIVOT):
            return solution
        loose = loose_points(network)
        if not loose.any():
            if solution:
                return solution
            message = "The adjustment cannot be solved: the precisions differ too widely, or two points coincide."
            remedy = "Check the standard deviations, and look for one point listed under two names."
            raise refusal("no-convergence", message, network.observations.source(0), remedy)
        loose[:, NORTH] = loose[:, EAST] = loose[:, NORTH] | loose[:, EAST]
        coordinates = np.where(loose, np.nan, coordinates)
        survey = without_undetermined(survey, coordinates)


def with_plan_fit(job: Job, adjustment: Adjustment, fit: Fitted) -> Adjustment:
    """Another solution in place of the first. The heights, which lean on the plan, are solved again."""
    survey, coordinates = fit.solution.network.survey, fit.solution.state.coordinates
    later = [
        Fitted(_solve_determined(job, survey, adjustment.start, coordinates, HEIGHTS)) for _ in adjustment.fits[1:]
    ]
    return Adjustment(later[0].solution.network.survey if later else survey, adjustment.start, (fit, *later))
