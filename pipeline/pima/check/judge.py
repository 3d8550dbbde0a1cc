"""Every check on an adjusted survey, gathered into a result."""

from pima.adjust.outcome import Outcome
from pima.check.blunders.clues import traverse_clues
from pima.check.blunders.find import Blunders
from pima.check.comparisons import compare_unused
from pima.check.datum import free_datum, released_control
from pima.check.evidence.gather import acceptances, parts_of
from pima.check.gnss import baseline_loops, frame_fits
from pima.check.instrument import compare_with_instrument
from pima.check.levelling import close_level_lines
from pima.check.names import NameCheck
from pima.check.own_results import own_lists_held, own_results_held
from pima.check.precisions import precision_findings
from pima.check.reliability import critical_w, with_reliability
from pima.check.sense import Doubt, doubts
from pima.check.standards import judge_traverses
from pima.check.unplaced import with_unplaced
from pima.check.variance import global_test
from pima.model.findings import Finding, Severity, by_severity
from pima.model.job import Job
from pima.model.observations import EAST, HEIGHT, NORTH
from pima.model.results import Result
from pima.model.traverse import Traverse
from pima.model.verdict import Evidence
from pima.reduce.pointings import taped_lines


def judge(
    job: Job, blunders: Blunders, outcome: Outcome, traverses: tuple[Traverse, ...]
) -> tuple[Result, tuple[Finding, ...]]:
    survey, adjusted, adjustment = outcome.survey, outcome.coordinates, blunders.adjustment
    name_findings = NameCheck(job, outcome, adjustment.start.two_way).findings()
    residuals, doubted = with_reliability(outcome), doubts(job, outcome)
    verdicts, traverse_findings = judge_traverses(job, survey, traverses, adjusted.places)
    level_lines, level_findings = close_level_lines(job, outcome)
    fits, fit_findings = frame_fits(job, adjustment, outcome)
    instrument_checks, instrument_findings = compare_with_instrument(job, survey, adjusted)
    evidence, evidence_findings = _evidence(job, blunders, outcome, traverses, doubted)
    plan_evidence, unplaced = with_unplaced(job, outcome, evidence.get(NORTH))
    spoilt = {own.part for own in blunders.findings if own.severity is Severity.ERROR}
    findings = by_severity(
        [doubt.finding for doubt in doubted if doubt.needs_datum],
        blunders.findings,
        traverse_findings,
        level_findings,
        fit_findings,
        # Until a blunder is mended, what the misfit leaves unproved is beside the point.
        [own for own in evidence_findings if not any(own.part and own.part in failed for failed in spoilt)],
        unplaced,
        acceptances(job),
        [doubt.finding for doubt in doubted],
        global_test(outcome.statistics, adjustment.fits, blunders.control_tests),
        traverse_clues(survey, verdicts) if blunders.suspects else [],
        name_findings,
        compare_unused(job, outcome),
        free_datum(adjustment),
        instrument_findings,
        precision_findings(job, survey.observations),
    )
    result = Result(
        job=job,
        survey=survey,
        coordinates=adjusted,
        least_squares=adjusted,
        residuals=residuals,
        lines=outcome.lines,
        statistics=outcome.statistics,
        traverses=verdicts,
        level_lines=level_lines,
        frame_fits=fits,
        loops=baseline_loops(job, outcome),
        suspects=blunders.suspects,
        what_ifs=blunders.what_ifs,
        control_tests=blunders.control_tests,
        instrument_checks=instrument_checks,
        plan_evidence=plan_evidence,
        height_evidence=evidence.get(HEIGHT),
        critical_w=critical_w(residuals.take(survey.observations.in_network)),
        taped=taped_lines(job),
    )
    return result, by_severity(findings, _first_failures(job, findings))


def _first_failures(job: Job, findings: tuple[Finding, ...]) -> list[Finding]:
    """An archive that failed fails again, unless something has been done about its misfit."""
    is_unchanged = len(job.files) == 1 and not job.settings.exclude
    is_missed = is_unchanged and not any(own.severity is Severity.ERROR for own in findings)
    return [own for file in job.files for own in file.first_verdict.failures + file.first_verdict.misfits * is_missed]


def _evidence(
    job: Job, blunders: Blunders, outcome: Outcome, traverses: tuple[Traverse, ...], doubted: list[Doubt]
) -> tuple[dict[int, Evidence], list[Finding]]:
    """On a plane, the control may define the job's own grid. Anywhere else it has to be tested."""
    evidence, findings = {}, own_results_held(outcome, blunders.control_tests)
    adjustment, is_tested = blunders.adjustment, not findings
    if is_tested:
        is_tested, findings = own_lists_held(job, adjustment.fits[0].solution)
    for axis, part in parts_of(job, adjustment, outcome, traverses):
        is_met, shifts = released_control(job, adjustment, [HEIGHT] if axis == HEIGHT else [NORTH, EAST])
        reasons = [f"A job on {job.grid.name} must have it tested."] if job.grid else []
        reasons += ["An RTK survey must have it tested."] * bool(outcome.survey.frames)
        reasons += [doubt.needs_datum for doubt in doubted if doubt.needs_datum and axis == NORTH]
        reasons += ["Its control is not met."] * (
            outcome.survey.marks.listed and any(own.severity is Severity.WARNING for own in shifts)
        )
        evidence[axis], own = part.judge(next(iter(reasons), ""), is_met, is_tested)
        findings += own + shifts
    return evidence, findings
