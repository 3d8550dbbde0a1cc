"""Whether a blunder matters: whether it moves a point by more than that point's own 95 % ellipse."""

import numpy as np

from pima.adjust.precision import ellipses
from pima.adjust.side_shots import radiate
from pima.adjust.statistics import HEIGHT_MULTIPLIER, ellipse_multiplier
from pima.check.blunders.trials import Case, Trial
from pima.model.observations import HEIGHT, NORTH, Kind, plan_of
from pima.model.results import Suspect
from pima.model.table import Floats, Places
from pima.reduce.same_place import OTHER_PLACE

# Two values of one line that differ by this share of it, and by more than another place would, contradict each other.
_CONTRADICTS_SHARE = 5e-4
# At 95 %, in metres: what a baseline processor's covariance leaves out, the centring of two antennas above all.
_SETTING_UP = 0.01


class Harm:
    def __init__(self, case: Case, clean: Trial) -> None:
        self._case = case
        self._places, covariances = _points(case.plain)
        roughness = np.sqrt(max(clean.variance_factor, 1.0))
        self._plan_limit = ellipse_multiplier(0) * roughness * ellipses(covariances)[0]
        self._height_limit = HEIGHT_MULTIPLIER * roughness * np.sqrt(np.maximum(covariances[:, HEIGHT, HEIGHT], 0))
        own = case.network.observations
        if len(case.network.correlations) and (own.of_kind(Kind.DELTA_NORTH) & (own.leeway > 1)).any():
            self._plan_limit = np.hypot(self._plan_limit, _SETTING_UP * (self._plan_limit > 0))
            self._height_limit = np.hypot(self._height_limit, 2 * _SETTING_UP * (self._height_limit > 0))

    def moves_a_point(self, trial: Trial) -> bool:
        """A held point has no ellipse, and counts only through the points that it pulls."""
        plain = self._case.plain.solution
        if not plain.converged:
            return True
        shifts = np.abs(_points(trial)[0] - self._places)
        rises = np.abs(trial.solution.state.coordinates - plain.state.coordinates)[:, HEIGHT]
        limits = (shifts, self._plan_limit), (rises, self._height_limit)
        return any(((moves > limit) & (limit > 0)).any() for moves, limit in limits)

    def contradicts(self, suspect: Suspect) -> bool:
        """Between held points even a gross error moves nothing, yet one of them is not where it is said to be."""
        names = self._case.plain.whole.marks.names
        if suspect.station not in names:
            return False
        reach = np.nan_to_num(
            abs(self._places[names.index(suspect.target)] - self._places[names.index(suspect.station)])
        )
        size = abs(suspect.estimated_error) * (reach if suspect.angular else 1.0)
        return bool(size > OTHER_PLACE + _CONTRADICTS_SHARE * reach)


def _points(trial: Trial) -> tuple[Places, Floats]:
    """The place and cofactors of every point, side shots too."""
    solution, cofactors = trial.solution, trial.fit.cofactors
    places = plan_of(solution.state.coordinates)
    covariances = trial.fit.point_cofactors.copy()
    if NORTH in solution.network.axes:
        shots = radiate(solution.network.survey.observations, solution.state, cofactors)
        places[shots.points], covariances[shots.points, :2, :2] = shots.places, shots.cofactors
    return places, covariances
