"""The verdict in words, as every output repeats it."""

import numpy as np

from pima.model.findings import Severity, counted, listing
from pima.model.results import Result, Role
from pima.model.table import Bools, Texts
from pima.model.verdict import HEIGHTS, Evidence, Status


def verdict_words(result: Result) -> str:
    """For the surveyor."""
    warnings = sum(finding.severity is Severity.WARNING for finding in result.findings)
    to_read = "warning" if warnings == 1 else counted(warnings, "warning")
    heights_alone = result.status is Status.FAILED and result.verdict.plan in (Status.PASSED, Status.UNCHECKED)
    advice = ["Put the heights right, or leave them out."] * heights_alone
    advice += [f"Read the {to_read} before signing."] * (warnings > 0 and result.status is not Status.FAILED)
    return " ".join([statement(result), *advice])


def statement(result: Result) -> str:
    """The same without advice, for any reader."""
    return " ".join(_sentences(result))


def stamp(result: Result) -> str:
    """For a file that travels without the report."""
    return f"{result.status.upper()}. {statement(result)}"


def check_marks(result: Result, checked: object, unchecked: object, known: object) -> Texts:
    """One of those values for each point."""
    choices = np.array([known, unchecked, checked], object)
    return np.asarray(choices[result.new_points.astype(int) + result.checked_points])


def height_marks(result: Result, checked: object, unchecked: object, known: object) -> Texts:
    choices, evidence = np.array([known, unchecked, checked], object), result.height_evidence
    return np.asarray(
        choices[evidence.new.astype(int) + evidence.checked if evidence else np.zeros(len(result.coordinates), int)]
    )


def _sentences(result: Result) -> list[str]:
    verdict, evidence = result.verdict, result.plan_evidence or result.height_evidence
    errors = [finding for finding in result.findings if finding.severity is Severity.ERROR]
    if result.status is Status.FAILED:
        if verdict.plan in (Status.PASSED, Status.UNCHECKED):
            plan = "passes" if verdict.plan is Status.PASSED else "is unchecked"
            return [f"The heights failed, and the plan {plan}."]
        return [f"{counted(len(errors), 'check')} failed. Do not use these coordinates until that is put right."]
    if evidence is None:
        return ["The job has no observations, so nothing checks its coordinates."]
    sentences = _passed(result, evidence) if result.status is Status.PASSED else _unchecked(result, evidence)
    if detail := int((evidence.unchecked & ~evidence.signed & ~evidence.sound).sum()):
        sentences.append(f"{counted(detail, 'detail point')} {'is' if detail == 1 else 'are'} unchecked.")
    if verdict.plan and verdict.heights:
        sentences.append(f"The {HEIGHTS} {'pass' if verdict.heights is Status.PASSED else 'are unchecked'}.")
    return sentences


def _names(result: Result, points: Bools) -> str:
    return listing(result.coordinates.name[points], 6)


def _passed(result: Result, evidence: Evidence) -> list[str]:
    accepted = evidence.signed & ~evidence.sound
    if evidence.loose_datum and evidence.datum_matters:
        return [
            "No check failed. The surveyor accepts the datum unchecked"
            + f", and {_names(result, accepted)}" * bool(accepted.any())
            + "."
        ]
    if accepted.any():
        sentences = [f"No check failed. The surveyor accepts {_names(result, accepted)} unchecked."]
    else:
        sentences = [
            "No check failed" + ", and every point to be signed for is checked" * bool(evidence.signed.any()) + "."
        ]
    untested = listing(evidence.loose_datum).replace(" and ", " or ")
    return sentences + [f"The datum is taken as given: nothing tests its {untested}."] * bool(untested)


def _unchecked(result: Result, evidence: Evidence) -> list[str]:
    lost, designed = (result.coordinates.role == role for role in (Role.UNDETERMINED, Role.THEORETICAL))
    kinds = {
        "nothing checks": ~lost & ~designed & ~evidence.weak,
        "nothing has been surveyed at": designed,
        "the figure is too weak at": evidence.weak,
        "nothing fixes": lost,
    }
    reasons = [
        f"{words} {_names(result, points)}"
        for words, kind in kinds.items()
        if (points := evidence.open_points & kind).any()
    ]
    reasons += [f"nothing confirms {listing(evidence.unconfirmed)}, from the office's list"] * bool(
        evidence.unconfirmed
    )
    reasons += ["the control does not test the datum"] * evidence.datum_is_open
    return [f"No check failed, but {', and '.join(reasons) or 'nothing independent was checked'}."]
