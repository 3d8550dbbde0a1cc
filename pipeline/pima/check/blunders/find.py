"""The blunder search of a whole job: its suspects, and what the result would be without them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from pima.adjust.adjustment import Adjustment, Fitted, with_plan_fit
from pima.check.blunders.deciding import deciding_measurement
from pima.check.blunders.explain import explain, explain_as_reference
from pima.check.blunders.gross import cost
from pima.check.blunders.harm import Harm
from pima.check.blunders.search import Candidate, Search
from pima.check.blunders.significance import PARAMETER_COST, Tester, passes_global_test
from pima.check.blunders.trials import CONSTANT, Blame, Case, Trial
from pima.model.angles import ARCSEC
from pima.model.findings import (
    Finding,
    Refusal,
    Severity,
    error,
    fine_words,
    length_words,
    listing,
    place_words,
    refusal,
    warning,
)
from pima.model.job import Job
from pima.model.observations import LENGTHS, Kind
from pima.model.results import ControlTest, Suspect, WhatIf

# Of candidates that fit alike, one with a slip that explains it goes first.
_SLIP_BONUS = 8.0
_MOST_SUSPECTS = 100


@dataclass(frozen=True, eq=False)
class Blunders:
    adjustment: Adjustment
    suspects: tuple[Suspect, ...]
    what_ifs: tuple[WhatIf, ...]
    control_tests: tuple[ControlTest, ...]
    clean_fits: tuple[Fitted, ...]  # without the suspects
    findings: tuple[Finding, ...]


def find_blunders(job: Job, adjustment: Adjustment) -> Blunders:
    checked = [len(fit.solution.residuals) * (fit.solution.redundancy > 0) for fit in adjustment.fits]
    suspects: list[Suspect] = []
    what_ifs, control_tests, clean_fits, findings = [], [], [], []
    for number, count in enumerate(checked):
        fit = adjustment.fits[number]
        if not count and fit.solution.converged:
            continue
        case = Case(job, adjustment.start, adjustment.survey, fit)
        tester = Tester(case, sum(checked), max(count, 1) / max(sum(checked), 1))
        search = Search(case, tester)
        if (trial := search.run()) is None or (not trial.causes and not fit.solution.converged and number):
            raise _no_convergence(adjustment, fit)
        if fit.solution.converged and (control_test := tester.control_test()):
            control_tests.append(replace(control_test, title=fit.title))
        clean_fits.append(trial.fit)
        findings += [] if trial.causes or passes_global_test(trial) else _name_the_worst(adjustment, trial.fit)
        if slight := _slight_constant(case, trial):
            findings.append(slight)
            continue
        if trial.causes:
            for group, finding in _groups(case, search, trial, max((s.group for s in suspects), default=0)):
                suspects += group
                findings.append(finding.about(fit.title))
            what_ifs.append(_what_if(case, trial))
        # A gross error can also lead the iteration to a false minimum, which the search then steps out of.
        if not fit.solution.converged or (not trial.causes and trial.square_sum < fit.solution.square_sum - 1):
            adjustment = with_plan_fit(job, adjustment, trial.fit)
            findings += [_left_out().about(fit.title)] * bool(trial.causes)
    return Blunders(
        adjustment, tuple(suspects), tuple(what_ifs), tuple(control_tests), tuple(clean_fits), tuple(findings)
    )


def _groups(case: Case, search: Search, trial: Trial, numbered: int) -> Iterator[tuple[list[Suspect], Finding]]:
    """Each cause with its rivals. It fails the job only where it is certain, and any of them would do harm."""
    certain, harm = search.certain_causes(trial), Harm(case, trial)
    moves_a_point = cache(harm.moves_a_point)
    for number, cause in enumerate(search.strongest_first(trial)[:_MOST_SUSPECTS], numbered + 1):
        candidates = search.candidates(trial, cause)
        suspects, finding = _group(case, candidates, number)
        if not any(own == cause or set(own.rows) & set(cause.rows) for own in certain):
            finding = _as_warning(finding, "It may be no more than chance")
        elif not (harm.contradicts(suspects[0]) or any(moves_a_point(own.trial) for own in candidates)):
            finding = _as_warning(finding, "It moves no point by more than its 95 % ellipse")
        yield suspects, finding


def _as_warning(finding: Finding, reason: str) -> Finding:
    return replace(
        finding, severity=Severity.WARNING, message=f"{finding.message} {reason}, so it does not fail the job."
    )


def _slight_constant(case: Case, trial: Trial) -> Finding | None:
    """Many distances can prove a constant error that is smaller than any one's precision. That fails no job."""
    if [cause.blame for cause in trial.causes] != [Blame.CONSTANT] or not passes_global_test(case.plain):
        return None
    network = trial.solution.network
    constant = trial.amounts[CONSTANT]
    if abs(constant) >= np.median(network.sd[network.observations.of_kind(*LENGTHS)]):
        return None
    message = (
        f"On average the distances are {fine_words(constant)} too "
        f"{'long' if constant > 0 else 'short'}. That is more than chance, but within their stated precision."
    )
    return warning("slight-constant", message, "", "Check the prism constant and the instrument's calibration.")


def _group(case: Case, candidates: list[Candidate], number: int) -> tuple[list[Suspect], Finding]:
    def rank(pair: tuple[Candidate, Suspect]) -> float:
        unusual = pair[0].cause.blame is not Blame.OBSERVATIONS or (pair[1].kind == "control" and not pair[1].slip)
        # Left out, the one distance that shows a wrong unit would take the only evidence of it along.
        is_unit = (pair[1].kind, pair[1].slip) == ("scale", "feet")
        return cost(pair[0].trial) + unusual * PARAMETER_COST / 2 - _SLIP_BONUS * (bool(pair[1].slip) + is_unit)

    ranked = sorted(((candidate, explain(case, candidate)) for candidate in candidates), key=rank)
    references = [(c, own) for c, _ in ranked if (own := explain_as_reference(case, c))]
    ranked = sorted(references + ranked, key=rank)
    advice = "Check the field book or measure it again."
    if ranked[0][0].cause.blame is not Blame.OBSERVATIONS:
        advice = "Check it against its source."
    if len(ranked) > 1:
        deciding = deciding_measurement(case, candidates) if len(candidates) > 1 else ""
        if references:
            names = listing(dict.fromkeys(own.station for _, own in references))
            deciding = f"{deciding} Check the coordinates of {names}, or sight another known point.".strip()
        advice = f"The data cannot tell these {len(ranked)} candidates apart. {deciding}"
    suspects = [
        replace(
            suspect,
            group=number,
            advice=advice,
            variance_factor_without=c.trial.variance_factor if c.trial.redundancy > 0 else None,
        )
        for c, suspect in ranked
    ]
    first = suspects[0]
    if len(suspects) == 1:
        remedy = f"{advice} {'To leave it out:' if first.job_lines.startswith('[[') else ''}".strip()
        return suspects, error("suspect", first.explanation, first.source, remedy, first.job_lines)
    message = f"One of {len(suspects)} candidates is wrong. The likeliest: {first.explanation}"
    labels = (own.label + f" at {place_words(own.source)}" * (own.label == first.label) for own in suspects[1:9])
    others = "; ".join(labels) + "; and more" * (len(suspects) > 9)
    return suspects, error("suspect", message, first.source, f"The others: {others}. {deciding}")


def _what_if(case: Case, trial: Trial) -> WhatIf:
    plain, network = case.plain, trial.solution.network
    points = np.flatnonzero((network.observed & ~network.held).any(axis=1))
    coordinates = np.where(network.observed, trial.solution.state.coordinates, np.nan)[points]
    before = plain.solution.state.coordinates[points] if plain.solution.converged else coordinates
    factor = trial.variance_factor if trial.redundancy > 0 else None
    shifts = np.sqrt(np.nansum((coordinates - before) ** 2, axis=1))
    return WhatIf(trial.fit.title, factor, trial.redundancy, passes_global_test(trial), points, coordinates, shifts)


def _name_the_worst(adjustment: Adjustment, fit: Fitted) -> list[Finding]:
    w = np.nan_to_num(fit.reliability.standardised)
    worst = int(np.argmax(np.abs(w)))
    row, own = fit.solution.network.rows[worst], adjustment.survey.observations
    size = abs(fit.solution.residuals[worst])
    residual = f"{size / ARCSEC:.1f}″" if Kind(own.kind[row]).is_angular else length_words(size)
    message = (
        f"No single blunder explains the misfit of the {fit.title}. The worst observation is the "
        f"{adjustment.survey.describe(row)}, with a residual of {residual} (standardised, {w[worst]:+.1f})."
    )
    return [
        warning("worst-residual", message, own.source(row), "Check it, and the stated precisions.").about(fit.title)
    ]


def _left_out() -> Finding:
    message = (
        "With the suspects in, the observations cannot be fitted together at all, so the coordinates shown are "
        "computed without the likeliest of them."
    )
    return error("suspects-left-out", message, "", "Correct or exclude the suspects, and compute the job again.")


def _no_convergence(adjustment: Adjustment, fit: Fitted) -> Refusal:
    network = fit.solution.network
    misfits = np.nan_to_num(np.abs(network.design.residuals(network.initial_state())) / network.sd)
    row = network.rows[np.argmax(misfits)]
    message = (
        "The adjustment does not converge, and no few blunders explain why. The worst misfit at the start is the "
        f"{adjustment.survey.describe(row)}."
    )
    remedy = "Check the units of angles and distances, the station names, and the control."
    return refusal("no-convergence", message, adjustment.survey.observations.source(row), remedy)
