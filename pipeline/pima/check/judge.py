"""Every check on an adjusted survey, gathered into a result."""

from pima.adjust.outcome import Outcome
from pima.check.blunders.clues import traverse_clues
from pima.check.blunders.find import Blunders
from pima.check.datum import datum_findings
from pima.check.instrument import compare_with_instrument
from pima.check.names import NameCheck
from pima.check.reliability import critical_w, with_reliability
from pima.check.standards import judge_traverses
from pima.check.variance import assumed_precisions, global_test
from pima.model.findings import Finding, by_severity
from pima.model.job import Job
from pima.model.results import Result
from pima.model.traverse import Traverse
from pima.reduce.pointings import taped_lines


def judge(
    job: Job, blunders: Blunders, outcome: Outcome, traverses: tuple[Traverse, ...]
) -> tuple[Result, tuple[Finding, ...]]:
    survey, adjusted = outcome.survey, outcome.coordinates
    name_findings = NameCheck(job, outcome, blunders.adjustment.start.two_way).findings()
    residuals, unchecked = with_reliability(outcome)
    verdicts, traverse_findings = judge_traverses(job, survey, traverses, adjusted.places)
    instrument_checks, instrument_findings = compare_with_instrument(job, survey, adjusted)
    findings = by_severity(
        blunders.findings,
        global_test(outcome.statistics, blunders.control_tests, observed=len(job.sightings) > 0),
        traverse_findings,
        traverse_clues(survey, verdicts) if blunders.suspects else [],
        name_findings,
        datum_findings(job, blunders.adjustment),
        unchecked,
        instrument_findings,
        assumed_precisions(job),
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
        suspects=blunders.suspects,
        what_ifs=blunders.what_ifs,
        control_tests=blunders.control_tests,
        instrument_checks=instrument_checks,
        critical_w=critical_w(residuals.take(survey.observations.in_network)),
        taped=taped_lines(job),
    )
    return result, findings
