"""The global test of each adjustment."""

import numpy as np
from scipy.special import chdtri

from pima.adjust.adjustment import Fitted
from pima.model.findings import Finding, error, note, warning
from pima.model.results import ControlTest, Statistics

# A misfit fails a job when the residuals are twice the size that the precisions allow, and chance would give that
# once in 1,000 jobs. Short of that it is a warning.
_FAR_BEYOND, _RISK = 4.0, 0.001


def global_test(
    statistics: tuple[Statistics, ...], fits: tuple[Fitted, ...], control_tests: tuple[ControlTest, ...]
) -> list[Finding]:
    findings = []
    for own in statistics:
        factor, fit = own.variance_factor, next(fit for fit in fits if fit.title == own.title)
        if factor is None or own.bounds is None:
            continue
        low, high = own.bounds
        is_assumed = np.median(fit.solution.network.observations.leeway) > _FAR_BEYOND
        figure = f"{factor:,.2f}" if factor >= 0.01 else "under 0.01"
        opening = f"The variance factor of the {own.title} is {figure}; {low:.2f} to {high:.2f} is expected."
        if factor > high:
            fails = is_far_beyond(fit)
            blame = _blame_control(own.title, high, control_tests)
            excuse = (
                "Precisions that Pima assumed do not fail a job."
                if is_assumed
                else "That is too little to fail the job."
            )
            blame = blame or ("The observations do not fit." if fails else excuse)
            remedy = "Look at the suspects. If there are none, state the instrument's true precisions."
            findings.append(
                (error if fails else warning)("variance-too-large", f"{opening} {blame}", "", remedy).about(own.title)
            )
        elif factor < low:
            message = f"{opening} They fit better than {'Pima assumed' if is_assumed else 'stated'}."
            remedy = "Precisions that are too poor can hide a blunder."
            findings.append(
                (note if is_assumed else warning)("variance-too-small", message, "", remedy).about(own.title)
            )
    return findings


def is_far_beyond(fit: Fitted) -> bool:
    """An assumed precision is taken at its roughest."""
    solution = fit.solution
    shares = solution.residuals * (solution.normals.weights @ solution.residuals)
    square_sum = float((shares / solution.network.observations.leeway).sum())
    return solution.redundancy > 0 and square_sum > max(
        _FAR_BEYOND * solution.redundancy, float(chdtri(solution.redundancy, _RISK))
    )


def _blame_control(title: str, high: float, control_tests: tuple[ControlTest, ...]) -> str:
    for test in control_tests:
        if test.title == title and test.ratio > test.limit and test.free_variance_factor < high:
            return (
                f"The observations agree among themselves ({test.free_variance_factor:.2f} when minimally "
                f"constrained) but not with the control (F = {test.ratio:,.1f}, limit {test.limit:.1f})."
            )
    return ""
