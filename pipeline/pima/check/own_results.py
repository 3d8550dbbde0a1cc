"""Control that was worked from this job's own observations. It fits them perfectly, and proves nothing."""

import numpy as np

from pima.adjust.outcome import Outcome
from pima.adjust.solver import Solution
from pima.check.blunders.significance import shifts_if_freed
from pima.model.findings import Finding, listing, warning
from pima.model.job import Job
from pima.model.observations import HORIZONTAL_ANGLES, Kind, plan_of
from pima.model.results import SURVEYED, ControlTest

# Control that fits with a variance factor below this is better than any measurement.
_TOO_GOOD = 0.1
# A list is rounded to the millimetre. A mark that was truly fixed before is not found again as closely as this.
_ROUNDING = 0.0008
_REMEDY = "List only the known points as control."


def own_results_held(outcome: Outcome, control_tests: tuple[ControlTest, ...]) -> list[Finding]:
    """With every point held there is nothing to sign, and a fit too good to be measured shows why."""
    marks, own, factor = outcome.survey.marks, outcome.survey.observations, outcome.statistics[0].variance_factor
    stations = np.unique(own.station[own.of_kind(*HORIZONTAL_ANGLES) & own.in_network])
    # Repeats scatter whatever is held, so where they can be set apart it is the control's own share that tells.
    for test in (test for test in control_tests if test.title == outcome.statistics[0].title):
        factor = test.ratio * test.free_variance_factor
    is_all_held = len(stations) and not np.isin(outcome.coordinates.role, SURVEYED).any()
    if not is_all_held or factor is None or factor > _TOO_GOOD:
        return []
    source = marks.sources[stations[-1]]
    message = (
        f"Every point is held as control, and fits better than any measurement would. The coordinates in "
        f"{source.rpartition(':')[0] or source} may have been worked from these very observations, and prove nothing."
    )
    return [warning("own-results", message, source, _REMEDY)]


def own_lists_held(job: Job, solution: Solution) -> tuple[bool, list[Finding]]:
    """One list among several, whose points the observations put exactly where it does.

    Gives whether the job may still pass: it may where all its observations are as perfect, and so tell nothing.
    """
    network, marks = solution.network, solution.network.survey.marks
    lists: dict[str, list[int]] = {}
    for point in np.flatnonzero(marks.held[:, 0] & ~marks.assumed[:, 0] & network.observed[:, 0]).tolist():
        lists.setdefault(marks.sources[point].rpartition(":")[0], []).append(point)
    findings = []
    for name, points in lists.items() if len(lists) > 1 else ():
        shifts = shifts_if_freed(solution, points) if job.is_typed(name) else None
        if shifts is not None and np.abs(shifts).max() < _ROUNDING:
            message = (
                f"The observations put {listing(marks.names[point] for point in points)} exactly where {name} does, "
                "to the last decimal. If that list was worked from them, it proves nothing."
            )
            findings.append(warning("own-results", message, name, _REMEDY))
    own, places = network.observations, plan_of(solution.state.coordinates)
    levers = np.where(own.kind <= Kind.ZENITH, np.abs(places[own.target] - places[own.station]), 1.0)
    is_perfect = np.abs(np.nan_to_num(solution.residuals * levers)).max(initial=0) < 2 * _ROUNDING
    # Where nothing else is redundant, the perfect fit is all that the job would pass on.
    has_other_checks = solution.redundancy > 2 * sum(len(lists[own.source]) for own in findings)
    return not findings or bool(is_perfect and has_other_checks), findings
