"""What the observations could be wrong by without anything showing."""

import numpy as np
from scipy.special import ndtri

from pima.adjust.outcome import Outcome
from pima.check.blunders.significance import OBSERVATION_RISK
from pima.model.observations import HEIGHT_KINDS, Kind
from pima.model.results import Residuals

POWER = 0.8  # an error counts as detectable when it would be found four times in five


def critical_w(residuals: Residuals) -> float:
    return float(-ndtri(OBSERVATION_RISK / 2 / max(int(np.isfinite(residuals.redundancy).sum()), 1)))


def with_reliability(outcome: Outcome) -> Residuals:
    """Add Pope's tau, the smallest error found four times in five, and how far that error would move the target."""
    own, residuals, points = outcome.survey.observations, outcome.residuals, outcome.coordinates
    limit = critical_w(residuals.take(own.in_network))
    detectable = (limit + ndtri(POWER)) / np.sqrt(residuals.sensitivity)
    lever = np.where(own.kind <= Kind.ZENITH, np.abs(points.places[own.target] - points.places[own.station]), 1.0)
    factor = np.full(len(own), outcome.statistics[0].variance_factor or np.nan)
    for statistics in outcome.statistics[1:]:
        factor[own.of_kind(*HEIGHT_KINDS)] = statistics.variance_factor or np.nan
    return residuals.with_columns(
        tau=residuals.standardised / np.sqrt(factor),
        detectable=detectable,
        effect=np.clip(1 - residuals.redundancy, 0, 1) * detectable * lever,
    )
