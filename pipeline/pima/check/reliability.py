"""What the observations could be wrong by without anything showing, and which of them nothing checks."""

import numpy as np
from scipy.special import ndtri

from pima.adjust.outcome import Outcome
from pima.check.blunders.significance import OBSERVATION_RISK
from pima.model.findings import Finding, counted, listing, note, warning
from pima.model.observations import HEIGHT_KINDS, Kind
from pima.model.results import Residuals, Role

_POWER = 0.8


def critical_w(residuals: Residuals) -> float:
    return float(-ndtri(OBSERVATION_RISK / 2 / max(int(np.isfinite(residuals.redundancy).sum()), 1)))


def with_reliability(outcome: Outcome) -> tuple[Residuals, list[Finding]]:
    """Add Pope's tau, the smallest error found four times in five, and how far that error would move the target."""
    own, residuals, points = outcome.survey.observations, outcome.residuals, outcome.coordinates
    limit = critical_w(residuals.take(own.in_network))
    detectable = (limit + ndtri(_POWER)) / np.sqrt(residuals.sensitivity)
    lever = np.where(own.kind <= Kind.ZENITH, np.abs(points.places[own.target] - points.places[own.station]), 1.0)
    factor = np.full(len(own), outcome.statistics[0].variance_factor or np.nan)
    for statistics in outcome.statistics[1:]:
        factor[own.of_kind(*HEIGHT_KINDS)] = statistics.variance_factor or np.nan
    residuals = residuals.with_columns(
        tau=residuals.standardised / np.sqrt(factor),
        detectable=detectable,
        effect=np.clip(1 - residuals.redundancy, 0, 1) * detectable * lever,
    )
    return residuals, _unchecked(outcome)


def _unchecked(outcome: Outcome) -> list[Finding]:
    survey, points = outcome.survey, outcome.coordinates
    own = survey.observations
    findings = []
    if shots := int((points.role == Role.SIDE_SHOT).sum()):
        names = listing(points.name[points.role == Role.SIDE_SHOT], 5)
        message = f"Nothing checks the {counted(shots, 'side shot')} ({names}): each rests on one ray and one distance."
        findings.append(note("side-shots-unchecked", message, "", "Fix any boundary beacon from a second station."))
    blind = own.in_network & np.isnan(outcome.residuals.standardised) & ~own.held
    # A circle with a single ray has no bearing on anything.
    circles = own.take(own.in_network & own.of_kind(Kind.DIRECTION)).circle
    blind &= ~np.isin(own.circle, np.flatnonzero(np.bincount(circles) == 1))
    if not blind.any() or not outcome.statistics[0].redundancy:
        return findings
    rows = np.flatnonzero(blind)
    seen_by_checked = own.take(own.in_network & ~blind & ~own.of_kind(*HEIGHT_KINDS) & ~own.held).points_used(
        len(points)
    )
    hanging = own.take(blind & ~own.of_kind(*HEIGHT_KINDS)).points_used(len(points)) & (points.role == Role.ADJUSTED)
    message = f"Nothing checks {counted(len(rows), 'observation')}: the {listing(map(survey.describe, rows[:200]), 6)}."
    if hanging.any():
        moved = listing(points.name[hanging & ~seen_by_checked]) or listing(points.name[hanging])
        message += f" An error there would move {moved} unseen."
    tell = warning if hanging.any() else note
    return [*findings, tell("observations-unchecked", message, own.source(rows[0]), "Add an independent measurement.")]
