"""What the adjustment would be if some causes of misfit were taken out. Nothing here touches the real result."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property

import numpy as np

from pima.adjust.adjustment import Fitted, network_of
from pima.adjust.design import Design, by_instrument_height
from pima.adjust.network import Network
from pima.adjust.solver import Solution, solve
from pima.adjust.sparse.cholesky import Singular
from pima.adjust.start.find import Start
from pima.adjust.start.provisional import locate
from pima.model.gnss import Term
from pima.model.job import Job
from pima.model.observations import COORDINATES, EAST, HEIGHT, LENGTHS, NORTH, Kind, Observations, Survey, plan_of
from pima.model.table import Bools, Floats, Ints, Places, group_numbers
from pima.reduce.projection import to_grid

_TRIAL_ITERATIONS = 12
_MOST_BASES = 20


class Blame(Enum):
    OBSERVATIONS = auto()
    CONTROL = auto()
    CONSTANT = auto()  # the same error in every distance
    PROPORTION = auto()
    INSTRUMENT_HEIGHT = auto()  # of one setup
    BASE = auto()  # every RTK position of one session is shifted alike
    AXES = auto()  # the whole control list has northing and easting swapped


@dataclass(frozen=True)
class Cause:
    blame: Blame
    rows: tuple[int, ...] = ()  # of the survey's observations: one, or those of one sighting
    point: int = -1
    setup: int = -1

    @property
    def is_systematic(self) -> bool:
        """One unknown amount spoils many observations."""
        return self.blame in (Blame.CONSTANT, Blame.PROPORTION, Blame.INSTRUMENT_HEIGHT)


def of_rows(*rows: int) -> Cause:
    return Cause(Blame.OBSERVATIONS, tuple(map(int, rows)))


def of_control(point: int) -> Cause:
    return Cause(Blame.CONTROL, point=int(point))


def of_setup(setup: int) -> Cause:
    return Cause(Blame.INSTRUMENT_HEIGHT, setup=int(setup))


def of_base(session: int) -> Cause:
    return Cause(Blame.BASE, setup=int(session))


CONSTANT, PROPORTION, SWAPPED_AXES = Cause(Blame.CONSTANT), Cause(Blame.PROPORTION), Cause(Blame.AXES)


@dataclass(frozen=True, eq=False)
class Trial:
    causes: tuple[Cause, ...]
    whole: Survey  # on the grid, with nothing taken out
    fit: Fitted
    amounts: Mapping[Cause, float] = field(default_factory=dict)  # of the systematic causes: recorded minus true

    @property
    def ratio(self) -> float:
        return self.amounts.get(PROPORTION, 0.0)

    @property
    def solution(self) -> Solution:
        return self.fit.solution

    @property
    def square_sum(self) -> float:
        return self.solution.square_sum

    @property
    def redundancy(self) -> int:
        return self.solution.redundancy - sum(cause.is_systematic for cause in self.causes)

    @property
    def variance_factor(self) -> float:
        return self.square_sum / self.redundancy if self.redundancy > 0 else 1.0

    @property
    def roughness(self) -> float:
        """What standard deviations are multiplied by, where the observations scatter more than they should."""
        return float(np.sqrt(max(self.variance_factor, 1.0)))

    def predict(self, rows: Ints) -> tuple[Floats, Floats, Floats]:
        """For observations left out: each one's error, that error's sd, and the unknowns' response to each."""
        solution = self.solution
        own = solution.network.survey.observations.take(rows)
        design, residuals = Design(own, solution.network.unknowns).linearise(solution.state)
        response = solution.normals.factor.solve(design.T.toarray())
        variances = own.sd**2 + np.asarray(design.multiply(response.T).sum(axis=1)).ravel()
        return -residuals, np.sqrt(np.maximum(variances, 1e-30)), response


def _with_axes_swapped(survey: Survey) -> Survey:
    marks, own = survey.marks, survey.observations
    given = np.where(marks.known_in_plan[:, None], marks.given[:, [EAST, NORTH, HEIGHT]], marks.given)
    rows = np.flatnonzero(own.of_kind(Kind.NORTH, Kind.EAST))
    own = own.with_values(rows, value=given[own.target[rows], own.kind[rows] - Kind.NORTH])
    return replace(survey, marks=replace(marks, given=given), observations=own)


def extra_parameters(solution: Solution, columns: Floats) -> tuple[Floats, Floats]:
    """Normal matrix and right side for errors along `columns`, after the network's own unknowns have taken theirs."""
    normals = solution.normals
    weighted = normals.weights @ columns
    coupling = normals.design.T @ weighted
    return columns.T @ weighted - coupling.T @ normals.factor.solve(coupling), -weighted.T @ solution.residuals


class Case:
    """One network under investigation."""

    def __init__(self, job: Job, start: Start, survey: Survey, fit: Fitted) -> None:
        self.job, self.start = job, start
        self.network = fit.solution.network
        self.plain = Trial((), survey, fit)
        self._ungridded = replace(
            start.survey, observations=start.survey.observations.with_columns(idle=survey.observations.idle)
        )
        axes = list(self.network.axes)
        known = (survey.marks.known & ~survey.marks.assumed & self.network.observed)[:, axes]
        self.control: list[int] = np.flatnonzero(known.any(axis=1)).tolist()
        self.has_lengths = int(self.network.observations.of_kind(*LENGTHS).sum()) > 1

    def whole_of(self, row: int) -> Cause:
        """That observation; or, for an RTK northing or easting, both, since they go wrong together."""
        own = self.plain.whole.observations
        other = row + {Kind.RTK_NORTH: 1, Kind.RTK_EAST: -1}.get(own.kind[row], 0)
        is_pair = other != row and other < len(own) and own.sighting[other] == own.sighting[row] and not own.idle[other]
        return of_rows(*sorted((row, other))) if is_pair else of_rows(row)

    @cached_property
    def bases(self) -> list[Cause]:
        """The sessions that share a frame with another, and have no shift of their own. The largest few."""
        own = self.network.observations
        own = own.take(own.is_position)
        sessions, first, sizes = np.unique(own.session, return_index=True, return_counts=True)
        shared = np.bincount(own.frame[first])[own.frame[first]] > 1
        points = np.bincount(own.session[group_numbers(own.session, own.target)[1]])[sessions] if len(own) else sizes
        chosen = shared & (points > 1) & ~self.plain.whole.terms[sessions].any(axis=1)
        return [of_base(session) for session in sessions[chosen][np.argsort(-sizes[chosen])][:_MOST_BASES]]

    def at_setup(self, own: Observations, setup: int) -> Bools:
        """The observations that rest on that setup's instrument height."""
        rows = own.from_instrument_height
        rows[rows] = self.job.sightings.setup[own.sighting[rows]] == setup
        return rows

    def setups(self, chosen: Bools) -> list[Cause]:
        """Those behind the chosen observations. With one height only, that observation stands for its setup."""
        own = self.network.observations
        gives_height = own.from_instrument_height & ~own.of_kind(Kind.SLOPE_DISTANCE)
        if not gives_height.any():
            return []
        setup = self.job.sightings.setup[own.sighting]
        several = np.flatnonzero(np.bincount(setup[gives_height]) > 1)
        return [of_setup(number) for number in np.intersect1d(setup[chosen & gives_height], several)]

    def systematic_columns(self, solution: Solution, causes: list[Cause]) -> Floats:
        """What a unit of each cause adds to each observation."""
        own = solution.network.observations

        def column(cause: Cause) -> Floats:
            if cause.blame is Blame.INSTRUMENT_HEIGHT:
                return self.at_setup(own, cause.setup) * by_instrument_height(own, solution.state)
            return np.asarray(own.of_kind(*LENGTHS) * (1.0 if cause == CONSTANT else own.value))

        return np.column_stack([column(cause) for cause in causes])

    def refit(self, near: Trial, causes: tuple[Cause, ...]) -> Trial | None:
        """Adjust again from a nearby solution. None where too little is left, or it does not converge."""
        ratio = near.ratio * (PROPORTION in causes)
        return self._solve(causes, near.whole, near.solution.state.coordinates, ratio)

    def afresh(self, causes: tuple[Cause, ...], ratio: float = 0.0) -> Trial | None:
        """Adjust from new provisional coordinates and new reductions: a gross error spoils both."""
        coordinates = self.provisional(causes, ratio)
        return self.from_coordinates(causes, coordinates, ratio)

    def provisional(self, causes: tuple[Cause, ...], ratio: float = 0.0) -> Floats:
        survey = self.without(self._ungridded, causes, {PROPORTION: ratio})
        own = survey.observations
        floating = self.start.floating or not survey.marks.known_in_plan.any()
        places = locate(survey.marks, own.take(own.in_network), floating=floating).places
        return self.with_plan(places)

    def with_plan(self, places: Places) -> Floats:
        coordinates = np.array(self.network.start)
        placed = np.isfinite(places) & np.isfinite(coordinates[:, NORTH])
        coordinates[placed, :HEIGHT] = np.column_stack([places.real, places.imag])[placed]
        return coordinates

    def from_coordinates(self, causes: tuple[Cause, ...], coordinates: Floats, ratio: float = 0.0) -> Trial | None:
        whole = to_grid(self.job, self._ungridded, plan_of(coordinates), self.start.true_heights)[0]
        return self._solve(causes, whole, coordinates, ratio)

    def without(self, survey: Survey, causes: tuple[Cause, ...], amounts: Mapping[Cause, float]) -> Survey:
        survey = _with_axes_swapped(survey) if SWAPPED_AXES in causes else survey
        own, marks = survey.observations, survey.marks
        idle, held, weighted = np.array(own.idle), np.array(marks.held), np.array(marks.weighted)
        axes = list(self.network.axes)
        terms = np.array(survey.terms)
        for cause in causes:
            idle[list(cause.rows)] = True
            if cause.blame is Blame.BASE:
                terms[cause.setup, [Term.NORTH, Term.EAST, Term.HEIGHT]] = True
            if cause.blame is Blame.CONTROL:
                held[cause.point, axes] = False
                idle |= own.of_kind(*(COORDINATES[axis] for axis in axes)) & (own.target == cause.point)
        released = np.flatnonzero(idle & own.of_kind(*COORDINATES))
        weighted[own.target[released], own.kind[released] - Kind.NORTH] = False
        own = own.with_columns(idle=idle)
        for cause in (cause for cause in amounts if cause.blame is Blame.INSTRUMENT_HEIGHT):
            lift = amounts[cause] * self.at_setup(own, cause.setup)
            own = own.with_columns(
                instrument_height=own.instrument_height - lift, value=own.value - lift * own.trigonometric
            )
        constant, ratio = amounts.get(CONSTANT, 0.0), amounts.get(PROPORTION, 0.0)
        if constant or ratio:
            lengths = own.of_kind(*LENGTHS)
            value, reach = (np.where(lengths, (v - constant) / (1 + ratio), v) for v in (own.value, own.reach))
            # Lengths that are stretched to suit the control carry their errors with them.
            own = own.with_columns(value=value, reach=reach, sd=np.where(lengths, own.sd / min(1 + ratio, 1), own.sd))
        return replace(survey, observations=own, marks=replace(marks, held=held, weighted=weighted), terms=terms)

    def _solve(self, causes: tuple[Cause, ...], whole: Survey, coordinates: Floats, ratio: float) -> Trial | None:
        systematic = [cause for cause in causes if cause.is_systematic]
        amounts = {cause: ratio * (cause == PROPORTION) for cause in systematic}
        for remaining in reversed(range(3 if systematic else 1)):
            survey = self.without(whole, causes, amounts)
            coordinates = np.where(survey.marks.held, survey.marks.given, coordinates)
            network = network_of(self.job, survey, coordinates, self.network.axes)
            if not self._keeps_everything(network):
                return None
            try:
                solution = solve(network, most_iterations=_TRIAL_ITERATIONS)
            except Singular:
                return None
            weakened = (
                solution.normals.factor.smallest_pivot < 1e-11
                or solution.datum.defect > self.plain.solution.datum.defect
            )
            if weakened or not solution.converged:
                return None
            if remaining:
                normal, right = extra_parameters(solution, self.systematic_columns(solution, systematic))
                for cause, step in zip(systematic, np.linalg.lstsq(normal, right, rcond=None)[0].tolist(), strict=True):
                    if cause == PROPORTION and step >= 1:
                        return None
                    amounts[cause] = (
                        (1 + amounts[cause]) / (1 - step) - 1 if cause == PROPORTION else amounts[cause] + step
                    )
                coordinates = solution.state.coordinates
        return Trial(causes, whole, Fitted(solution), amounts)

    def _keeps_everything(self, network: Network) -> bool:
        """Every point and every circle must still be in the adjustment, or what was left out cannot be judged."""
        circles = [len(np.unique(own.observations.circle)) for own in (network, self.network)]
        return circles[0] == circles[1] and bool((network.observed | network.held)[self.network.observed].all())
