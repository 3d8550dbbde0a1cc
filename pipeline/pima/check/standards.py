"""Traverses against the job's standard, and the classical rules against least squares."""

import math

import numpy as np

from pima.model.angles import ARCSEC, signed
from pima.model.findings import Finding, error, length_words, listing, note, warning
from pima.model.job import Job
from pima.model.observations import Survey
from pima.model.table import Places
from pima.model.traverse import RULES, Comparison, Shape, Traverse, TraverseVerdict

# Where no standard limits the angular misclosure, more than this many of its standard deviations is remarked on.
_SIGMAS = 3
_RULE_SLACK = 0.05


def judge_traverses(
    job: Job, survey: Survey, traverses: tuple[Traverse, ...], adjusted: Places
) -> tuple[tuple[TraverseVerdict, ...], list[Finding]]:
    verdicts = tuple(_judge(job, traverse, adjusted) for traverse in traverses)
    findings = [finding for verdict in verdicts for finding in _findings(job, survey, verdict)]
    findings += _unsuitable_rule(job, survey, verdicts)
    standard, closed = job.settings.accuracy_standard, [t for t in traverses if t.shape is not Shape.OPEN]
    if closed and not standard:
        message = "No standard is stated, so the linear misclosure is reported but not judged."
        findings.append(
            note("no-standard", message, job.job_file, "To judge it, add:", 'standard = "kenya-fourth-order"')
        )
    elif standard and not closed:
        message = f"There is no closed traverse to judge against {standard.title}."
        findings.append(note("standard-not-applied", message, job.job_file))
    return verdicts, findings


def _unsuitable_rule(job: Job, survey: Survey, verdicts: tuple[TraverseVerdict, ...]) -> list[Finding]:
    """Crandall's rule, for one, can move the stations of a nearly straight traverse by metres."""
    rule = job.settings.adjustment.method
    misclosure = max((abs(verdict.traverse.misclosure or 0) for verdict in verdicts), default=0)
    findings = []
    for verdict in verdicts:
        traverse = verdict.traverse
        for shifts in (np.abs(own.shifts) for own in verdict.comparisons if own.rule == rule == traverse.rule):
            if shifts.max() > 2 * misclosure + _RULE_SLACK:
                message = (
                    f"The final method ({RULES[rule]}) puts {survey.marks.names[traverse.route[shifts.argmax()]]} "
                    f"{length_words(shifts.max(), 3)} from its least-squares position. No misclosure accounts for that."
                )
                source = survey.observations.source(traverse.leg_rows[0][0])
                findings.append(error("rule-unsuitable", message, source, "Change method under [adjustment]."))
    return findings


def _judge(job: Job, traverse: Traverse, adjusted: Places) -> TraverseVerdict:
    standard, sheet = job.settings.accuracy_standard, traverse.sheet
    stated = job.settings.traverse.angular_arcsec or (standard.angular_arcsec if standard else None)
    allowance = meets_angular = None
    if sheet.misclosure is not None:
        allowance = stated * ARCSEC * math.sqrt(sheet.angles) if stated else _SIGMAS * sheet.sd
        meets_angular = abs(sheet.misclosure) <= allowance
    meets_linear = traverse.ratio >= standard.ratio if standard and traverse.ratio else None
    least_squares = adjusted[list(traverse.route)]
    methods = {**traverse.methods, "least-squares": least_squares} if traverse.methods else {}
    comparisons = tuple(
        Comparison(
            rule,
            places - least_squares,
            signed(np.angle(np.diff(places)) - np.array(sheet.bearings)),
            np.abs(np.diff(places)) - traverse.lengths,
        )
        for rule, places in methods.items()
    )
    return TraverseVerdict(traverse, allowance, bool(stated), meets_angular, meets_linear, comparisons)


def _findings(job: Job, survey: Survey, verdict: TraverseVerdict) -> list[Finding]:
    traverse, names, standard = verdict.traverse, survey.marks.names, job.settings.accuracy_standard
    title = f"The traverse from {names[traverse.route[0]]} by {names[traverse.route[1]]} to {names[traverse.route[-1]]}"
    source = survey.observations.source(traverse.leg_rows[0][0])
    remedy = "Look at the suspects, check the field book, or observe it again."
    own, ends = survey.observations, [traverse.route[0], traverse.route[-1]]
    if (own.is_position & np.isin(own.target, ends) & ~survey.marks.known_in_plan[own.target]).any():
        remedy += " It ends on RTK points, whose errors are in the misclosure: more visits to them would lessen it."
    findings = []
    if verdict.meets_linear is False and standard and traverse.misclosure is not None:
        message = (
            f"{title} closes to {length_words(abs(traverse.misclosure), 3)}, or 1 in "
            f"{math.floor(traverse.ratio or 0):,}. "
            f"{standard.title[0].upper()}{standard.title[1:]} needs 1 in {standard.ratio:,.0f}."
        )
        findings.append(error("linear-misclosure", message, source, remedy))
    if verdict.meets_angular is False and traverse.sheet.misclosure is not None and verdict.allowance is not None:
        basis = "is allowed" if verdict.allowance_is_stated else "is the most that the stated precisions explain"
        message = (
            f"{title} has an angular misclosure of {traverse.sheet.misclosure / ARCSEC:+,.1f}″; "
            f"{verdict.allowance / ARCSEC:.1f}″ {basis}."
        )
        findings.append(
            (error if verdict.allowance_is_stated else warning)("angular-misclosure", message, source, remedy)
        )
    if traverse.smirnoff_exceeds and traverse.rule == "smirnoff":
        message = f"{title}: Smirnoff's angular parts exceed the {listing(traverse.smirnoff_exceeds)} misclosure."
        findings.append(warning("smirnoff-exceeds", message, source, "Do not rely on that rule here."))
    return findings
