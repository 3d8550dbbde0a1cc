"""Faults of the whole job. They are tried before any observation is blamed, since several could mimic one."""

import numpy as np

from pima.check.blunders.significance import passes_global_test
from pima.check.blunders.trials import PROPORTION, SWAPPED_AXES, Case, Trial
from pima.check.sense import lacks_utm
from pima.model.observations import HEIGHT

# The cause must take away all but this share of the misfit.
_MISFIT_LEFT = 0.1
# UTM's scale factor and the sea-level reduction together stay within this, anywhere in Kenya.
MOST_GRID_RATIO = 0.0015
# With the columns swapped a figure is its own mirror image, so the misfit is never slight.
_GROSS_VARIANCE = 100.0


def whole_job_cause(case: Case) -> Trial | None:
    plain = case.plain
    converged = plain.solution.converged
    if case.network.axes == (HEIGHT,) or (converged and passes_global_test(plain)):
        return None
    is_gross = not converged or plain.variance_factor > _GROSS_VARIANCE
    if (
        is_gross
        and not case.job.grid
        and len(case.control) > 1
        and _mends(case, swapped := case.afresh((SWAPPED_AXES,)))
    ):
        return swapped
    if converged and case.has_lengths and lacks_utm(case.job, plain.whole.marks):
        scaled = case.refit(plain, (PROPORTION,))
        if scaled and abs(scaled.ratio) < MOST_GRID_RATIO and _mends(case, scaled):
            return scaled
    return None


def _mends(case: Case, trial: Trial | None) -> bool:
    if trial is None:
        return False
    roughest = float(np.median(trial.solution.network.observations.leeway))
    plain = case.plain
    is_better = not plain.solution.converged or trial.square_sum < _MISFIT_LEFT * plain.square_sum
    return is_better and (passes_global_test(trial, 0.001) or trial.variance_factor < roughest)
