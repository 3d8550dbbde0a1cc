"""How much each possible cause would lower the square sum, and whether that is more than chance."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, fdtri

from pima.adjust.design import coordinate_partials
from pima.adjust.solver import Solution
from pima.check.blunders.trials import (
    CONSTANT,
    PROPORTION,
    Case,
    Cause,
    Trial,
    extra_parameters,
    of_control,
    of_rows,
)
from pima.check.scatter import scatters
from pima.model.observations import POSITIONS
from pima.model.results import ControlTest
from pima.model.table import Floats

# The 5 % risk of a false alarm is for the whole job, and is shared among all its tests.
OBSERVATION_RISK, OTHER_RISK = 0.04, 0.01
# A cause with a second free parameter must lower the square sum this much more to be preferred.
PARAMETER_COST = 4.0
# Where the rest fits this improbably badly, the stated precisions are no yardstick.
_PRECISIONS_WRONG = 1e-4
# To fail a job, a suspect must be this much rarer still by chance: 3 sound jobs in 1,000.
CERTAIN_SHARE = 0.06
# With few observations to spare the limit for certainty has no bound, so this many times the ordinary one will do.
_PLAINLY = 4.0
# A direction with less than this share of its weight left is rounding error.
_LEAST_SEEN = 1e-9
# With all its control let go, an RTK fit can shrink the figure, and its residuals with it. That direction keeps
# (residual / extent)² of its weight, so this shuts it out for residuals of up to 1 % of the job.
_LEAST_SEEN_UNDER_A_FIT = 1e-4
_MOST_SETUPS = 12
_MOST_CONTROL_ENTRIES = 20_000_000


@dataclass(frozen=True)
class Score:
    cause: Cause
    drop: float  # in the weighted square sum; for one observation, Baarda's w squared
    freedom: int
    risk: float

    @property
    def merit(self) -> float:
        return self.drop - PARAMETER_COST * (self.freedom - 1)

    def is_significant(self, rest: Trial | None = None) -> bool:
        return self.drop > self._limit(rest, self.risk)

    def is_certain(self, rest: Trial) -> bool:
        return self.drop > min(self._limit(rest, self.risk * CERTAIN_SHARE), _PLAINLY * self._limit(rest, self.risk))

    def _limit(self, rest: Trial | None, risk: float) -> float:
        """By the stated precisions (Baarda); and, given the fit of the rest, by its own scatter (Pope)."""
        limit = float(chdtri(self.freedom, risk))
        if rest is None:
            return limit

        def by_scatter(redundancy: float) -> float:
            return self.freedom * float(fdtri(self.freedom, redundancy, 1 - risk)) if redundancy > 0.1 else np.inf

        # An assumed precision is worth only what the rest proves of it, up to the roughest that it could be.
        assumed = (
            min(own.leeway * limit, by_scatter(own.redundancy) * max(own.variance_factor, 1.0))
            for own in scatters(rest.fit)
            if own.bears_on(rest.whole.observations.kind[list(self.cause.rows)])
        )
        in_doubt = not passes_global_test(rest, _PRECISIONS_WRONG) or (len(rest.causes) > 1 and rest.redundancy < 3)
        stated = by_scatter(rest.redundancy) if in_doubt and rest.redundancy > 0 else limit
        return max([stated * max(rest.variance_factor, 1.0), *assumed])


def passes_global_test(trial: Trial, risk: float = 0.025) -> bool:
    return trial.redundancy <= 0 or trial.square_sum <= float(chdtri(trial.redundancy, risk))


def drop_for(normal: Floats, right: Floats, scale: Floats, least_seen: float = _LEAST_SEEN) -> tuple[float, int]:
    """Directions that the network cannot see at all have no say. `scale` is each column's weight before that."""
    root = np.sqrt(np.maximum(scale, 1e-300))
    values, vectors = np.linalg.eigh(normal / np.outer(root, root))
    seen = values > least_seen
    return float(((vectors.T @ (right / root))[seen] ** 2 / values[seen]).sum()), int(seen.sum())


class Tester:
    """`tests` is the number of observations tested in the whole job, and `share` this network's part of the risk."""

    def __init__(self, case: Case, tests: int, share: float) -> None:
        self._case = case
        self.observation_risk = OBSERVATION_RISK / max(tests, 1)
        self.other_risk = OTHER_RISK * share / (len(case.control) + len(case.bases) + 2)

    def significant(self, trial: Trial, most: int = 200) -> list[Score]:
        """The likeliest cause first."""
        drops = np.nan_to_num(trial.fit.reliability.standardised) ** 2
        worst = np.argsort(-drops)[:most]
        rows = trial.solution.network.rows
        scores = [Score(of_rows(rows[k]), float(drops[k]), 1, self.observation_risk) for k in worst.tolist()]
        if trial.whole.frames:
            scores = self._whole_visits(scores, dict(zip(rows.tolist(), drops.tolist(), strict=True)))
        scores += self._control_scores(trial) + self._systematic_scores(trial) + self._base_scores(trial)
        return sorted((score for score in scores if score.freedom and score.is_significant()), key=lambda s: -s.merit)

    def _whole_visits(self, scores: list[Score], drops: dict[int, float]) -> list[Score]:
        causes = dict.fromkeys(self._case.whole_of(score.cause.rows[0]) for score in scores)
        return [
            Score(
                own, sum(drops.get(row, 0.0) for row in own.rows), len(own.rows), self.observation_risk * len(own.rows)
            )
            for own in causes
        ]

    def _base_scores(self, trial: Trial) -> list[Score]:
        own, scores = trial.solution.network.observations, []
        for cause in (cause for cause in self._case.bases if cause not in trial.causes):
            columns = np.column_stack([(own.session == cause.setup) & (own.kind == kind) for kind in POSITIONS]) * 1.0
            scale = trial.solution.normals.weights.diagonal() @ columns
            scores.append(Score(cause, *drop_for(*extra_parameters(trial.solution, columns), scale), self.other_risk))
        return scores

    def control_test(self) -> ControlTest | None:
        """The F-test of the fully constrained adjustment against a minimally constrained one."""
        solution = self._case.plain.solution
        points, owner, normal, right, scale = _control_equations(solution, self._case.control)
        if not len(owner) or len(points) < len(_held_among(solution, self._case.control)):
            return None
        is_fitted = bool(solution.network.survey.frames)
        drop, freedom = drop_for(normal, right, scale, _LEAST_SEEN_UNDER_A_FIT if is_fitted else _LEAST_SEEN)
        rest = solution.redundancy - freedom
        # A grosser error may still let the figure shrink to a point, which proves nothing.
        if not freedom or rest <= 0 or (is_fitted and drop > 0.9999 * solution.square_sum):
            return None
        free_factor = max(solution.square_sum - drop, 1e-12) / rest
        return ControlTest(drop / freedom / free_factor, float(fdtri(freedom, rest, 0.95)), freedom, rest, free_factor)

    def _control_scores(self, trial: Trial) -> list[Score]:
        points, owner, normal, right, scale = _control_equations(trial.solution, self._case.control)
        return [
            Score(of_control(point), *drop_for(normal[np.ix_(own, own)], right[own], scale[own]), self.other_risk)
            for point in points
            for own in [np.flatnonzero(owner == point)]
        ]

    def _doubtful_setups(self, trial: Trial) -> list[Cause]:
        """Those behind the worst heights."""
        network, everything = trial.solution.network, self._case.network
        misfits = (
            np.abs(np.nan_to_num(trial.fit.reliability.standardised)) * network.observations.from_instrument_height
        )
        worst = network.rows[np.argsort(-misfits)[:_MOST_SETUPS]]
        return self._case.setups(np.isin(everything.rows, worst)) if misfits.any() else []

    def _systematic_scores(self, trial: Trial) -> list[Score]:
        causes = [CONSTANT, PROPORTION] * self._case.has_lengths + self._doubtful_setups(trial)
        causes = [cause for cause in causes if cause not in trial.causes]
        if not causes:
            return []
        columns = self._case.systematic_columns(trial.solution, causes)
        normal, right = extra_parameters(trial.solution, columns)
        scale = trial.solution.normals.weights.diagonal() @ columns**2
        return [
            Score(cause, *drop_for(normal[k : k + 1, k : k + 1], right[k : k + 1], scale[k : k + 1]), self.other_risk)
            for k, cause in enumerate(causes)
        ]


def shifts_if_freed(solution: Solution, points: list[int]) -> Floats | None:
    """How far each held coordinate would move, were these points all let go. None where they would be undetermined."""
    kept, owner, normal, right, scale = _control_equations(solution, points)
    if len(kept) < len(points) or drop_for(normal, right, scale)[1] < len(owner):
        return None
    return np.asarray(np.linalg.solve(normal, right), float)


def _held_among(solution: Solution, control: list[int]) -> list[int]:
    held = (solution.network.held & solution.network.observed).any(axis=1)
    return [point for point in control if np.asarray(held)[point]]


def _control_equations(solution: Solution, control: list[int]) -> tuple[list[int], Floats, Floats, Floats, Floats]:
    """Equations for freeing held coordinates: the points, each column's point, and what `drop_for` takes."""
    network, normals = solution.network, solution.normals
    points = _held_among(solution, control)
    chosen = np.zeros(network.held.shape, bool)
    chosen[points] = (network.held & network.observed)[points]
    owner = np.nonzero(chosen)[0]
    if not points:
        return [], np.zeros(0), np.zeros((0, 0)), np.zeros(0), np.zeros(0)
    touching, partials = coordinate_partials(network.observations, solution.state, chosen)
    weighted = normals.weights[:, touching] @ partials
    own_normal, right = (partials.T @ weighted[touching]), weighted.T @ solution.residuals
    scale = own_normal.diagonal()
    # With very much control, only the points that the residuals pull on hardest are tested.
    room = max(_MOST_CONTROL_ENTRIES // max(network.unknowns.count, len(owner)) // 3, 4)
    pull = np.bincount(owner, right**2 / np.maximum(scale, 1e-300))
    points = sorted(points, key=lambda point: -pull[point])[:room]
    kept = np.flatnonzero(np.isin(owner, points))
    coupling = (normals.design.T @ weighted[:, kept]).toarray()
    normal = own_normal[kept][:, kept].toarray() - coupling.T @ normals.factor.solve(coupling)
    return points, owner[kept].astype(float), normal, right[kept], scale[kept]
