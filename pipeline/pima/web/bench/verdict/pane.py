"""What the verdict pane says of a trial."""

from collections.abc import Collection
from typing import Any

from pima.model.findings import Finding, Severity, by_severity, thinned
from pima.model.results import Result, Role
from pima.model.verdict import Status
from pima.output.headline import statement
from pima.output.sheets.front import missing_particulars
from pima.output.sheets.opening import key_figures, why_not_passed
from pima.read.job.folder import is_job_file
from pima.web.bench.verdict.cards import MOST_SUSPECTS, finding_card, suspect_groups
from pima.web.bench.verdict.wording import label_at
from pima.web.bench.work import Trial

_MOST_OF_A_KIND = 25
_NOTHING: dict[str, Any] = {
    key: [] for key in ("figures", "first", "suspects", "missing", "pressing", "warnings", "notes")
}
_CHECKED_AGAINST = {
    "control": "the plan or list that it was copied from",
    "control_list": "the plan or list that it was copied from",
    "scale": "the grid, the mean height and the units",
}


def _without_result(trial: Trial, file_names: Collection[str]) -> dict[str, Any]:
    findings = trial.refusal
    if all(map(is_job_file, file_names)) and all(own.code == "no-observations" for own in findings):
        words = {"title": "Nothing yet", "words": "This job has no observations."}
        return _NOTHING | words | {"next": "Type its field book and its control, or drop field files here.", "more": 0}
    kept, more = thinned(by_severity(findings), _MOST_OF_A_KIND)
    cards = [finding_card(own, trial, file_names) for own in kept]
    errors = [card for card in cards if card["severity"] == Severity.ERROR]
    is_question = all(card["form"] for card in errors)
    return _NOTHING | {
        "title": "Needs an answer" if is_question else "Not computed",
        "words": "The job cannot be computed until this is " + ("answered." if is_question else "put right."),
        "next": "",
        "pressing": errors,
        "warnings": [card for card in cards if card["severity"] != Severity.ERROR],
        "more": more,
    }


def describe(trial: Trial, file_names: Collection[str]) -> dict[str, Any]:
    if (result := trial.result) is None:
        return _without_result(trial, file_names)
    kept, more = thinned((own for own in by_severity(result.findings) if own.code != "suspect"), _MOST_OF_A_KIND)
    pressing = set(why_not_passed(result))
    if result.status is Status.UNCHECKED:
        # A closing shot under a new name is the check that is wanted, and costs no fieldwork.
        aliases = [own for own in kept if own.job_lines.startswith("[aliases]")]
        kept, pressing = list(dict.fromkeys([*aliases, *kept])), pressing | set(aliases)
    step, first = _assumption(result, kept)
    others = [own for own in kept if own not in pressing and own not in first]
    # Those that can be acted on come first.
    warnings = sorted((own for own in others if own.severity is not Severity.NOTE), key=lambda own: not own.job_lines)
    return {
        "title": result.status.value.capitalize(),
        "words": statement(result),
        "next": step or _next(result, [own for own in kept if own in pressing], warnings),
        "figures": key_figures(result),
        "first": [finding_card(own, trial, file_names) for own in first],
        "suspects": suspect_groups(result, trial, file_names),
        "pressing": [finding_card(own, trial, file_names) for own in kept if own in pressing],
        "warnings": [finding_card(own, trial, file_names) for own in warnings],
        "notes": [finding_card(own, trial, file_names) for own in others if own.severity is Severity.NOTE],
        "missing": [
            {"title": label_at((section,)), "blanks": [{"label": label, "path": [section, key]} for label, key in own]}
            for section, own in missing_particulars(result).items()
        ],
        "more": more + max(len(result.suspects) - MOST_SUSPECTS, 0),
    }


def _assumption(result: Result, findings: list[Finding]) -> tuple[str, list[Finding]]:
    """What Pima took for want of an answer, where that alone may explain the verdict; and the step to take."""

    def coded(code: str) -> list[Finding]:
        return [own for own in findings if own.code == code]

    job = result.job
    if result.status is Status.FAILED:
        books = {job.length_unit_of(file).is_foot for file in set(job.sightings.file)}
        units = [own for own in coded("unit-assumed") if own.job_lines]
        if units and books == {not job.coordinate_unit.is_foot}:
            return "State the unit. Of the distances and the control, one is read in feet and one in metres.", units
        if any(own.slip == "scale" for own in result.suspects) and (heights := coded("no-height")):
            return "State the mean height. Without it, sound distances do not fit the control.", heights
    is_open = result.status is Status.UNCHECKED and not any(own.job_lines.startswith("[aliases]") for own in findings)
    if is_open and (free := coded("free-network")):
        return "Enter the control, or take it from the archive. If there is none, measure a check.", free
    return "", []


def _next(result: Result, pressing: list[Finding], warnings: list[Finding]) -> str:
    if result.suspects and result.status is Status.FAILED:
        against = _CHECKED_AGAINST.get(result.suspects[0].kind, "the field book")
        return f"Check the {'first ' * (len(result.suspects) > 1)}suspect against {against}."
    if pressing and pressing[0].job_lines.startswith("[aliases]"):
        return "Say which names are one mark. Each becomes a check."
    if result.status is Status.FAILED:
        return "Put right what failed."
    if result.status is Status.UNCHECKED:
        roles = result.coordinates.role[result.plan_evidence.open_points] if result.plan_evidence else ()
        if set(roles) == {Role.THEORETICAL}:
            return "Save, for the placing data and the instrument's files. Then place the beacons, and add that work."
        return "Measure a check, or accept what is unchecked with a reason."
    steps = [f"read the warning{'s' * (len(warnings) > 1)}"] * bool(warnings)
    steps += ["fill in what is still missing"] * bool(missing_particulars(result))
    return f"Before you sign, {' and '.join(steps)}." if steps else "Save the job, and read its report."
