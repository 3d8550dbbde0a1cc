"""Each finding and suspect as the verdict pane shows it: words, a place, a form, and where to go."""

import re
from collections.abc import Container
from itertools import groupby
from typing import Any

from pima.model.findings import Finding, place_words
from pima.model.results import Result, Suspect
from pima.office.layout import short_hash
from pima.output.figures import factor
from pima.read.job.folder import is_job_file
from pima.web.bench.observations.slips import offered
from pima.web.bench.verdict.remedies import Remedy
from pima.web.bench.verdict.wording import Path, label_at, worded
from pima.web.bench.work import Trial

Card = dict[str, Any]

MOST_SUSPECTS = 60
# What is better done in a tab than in a field, by the finding's code or by the setting that it names.
_CONTROL = ("Enter the control", {"tab": "control"})
_CHANGES = ("See the changes", {"tab": "changes"})
_PARCELS = ("Go to the parcels", {"tab": "parcels"})
_TABS: dict[str, list[tuple[str, dict[str, Any]]]] = {
    "no-observations": [("Add files", {"tab": "files"}), ("Type a field book", {"tab": "book"})],
    "too-little-control": [_CONTROL],
    "archived-control": [_CONTROL],
    "archived_control": [_CONTROL],
    "lapsed": [_CHANGES],
    "exclude": [_CHANGES],
    "correct": [_CHANGES],
    "aliases": [("See the pairs of names", {"tab": "aliases"})],
    "parcel": [_PARCELS],
    "subdivision-sum": [_PARCELS],
    "traverse": [("Make a route on the plan", {"tab": "parcels", "make": "route"})],
}

_MISTYPED_AXIS = re.compile(r"An? (north|east|height)(?:ing)? of \S+ would fit")


def _remedy(advice: Finding | Suspect) -> Remedy | None:
    is_question = isinstance(advice, Finding) and (advice.code == "setting-needed" or "for example" in advice.remedy)
    return Remedy.of(advice.job_lines, is_question=is_question)


def _name(advice: Finding | Suspect) -> str:
    """It holds while the same thing is suggested, so a button on a page that is out of date can do no other."""
    return short_hash(advice.job_lines)


def remedy_named(trial: Trial, name: object) -> tuple[Remedy, str] | None:
    """With what it is about, if it is a suspect's."""
    result = trial.result
    advice: tuple[Finding | Suspect, ...] = (*result.suspects, *result.findings) if result else trial.refusal
    for own in advice:
        if own.job_lines and _name(own) == name and (remedy := _remedy(own)):
            return remedy, own.label if isinstance(own, Suspect) else ""
    return None


def _form(advice: Finding | Suspect, remedy: Remedy | None) -> Card | None:
    return remedy.form() | {"name": _name(advice)} if remedy else None


def _ways_to(path: Path) -> list[tuple[str, dict[str, Any]]]:
    return _TABS.get(path[0]) or [(f"Settings: {label_at(path)}", {"tab": "settings", "path": list(path)})]


def _is_observed(trial: Trial, source: str) -> bool:
    """Whether the table of observations has that line."""
    file, _, line = source.rpartition(":")
    if trial.result is None or not line.isdigit():
        return False
    sightings = trial.result.job.sightings
    return file in sightings.file[sightings.line == int(line)]


def finding_card(finding: Finding, trial: Trial, file_names: Container[str]) -> Card:
    file = finding.source.rpartition(":")[0] if finding.place != finding.source else finding.source
    card: Card = {"code": finding.code, "severity": finding.severity.value, "place": "", "form": None}
    if trial.job is None and is_job_file(file) and finding.code in ("bad-job-file", "unknown-key"):
        # The job file was mistyped by hand, so its own words are needed to mend it.
        show = {"tab": "files", "edit": finding.source.rpartition(":")[2]}
        return card | {"message": str(finding), "remedy": "", "links": [{"label": "Edit the job file", "show": show}]}
    message, advice, remedy = worded(finding.message), worded(finding.remedy), _remedy(finding)
    ways = [*_TABS.get(finding.code, ()), *(way for path in (*message.paths, *advice.paths) for way in _ways_to(path))]
    ways += [_CONTROL] * ("control list" in advice.text)
    if finding.code == "no-observations" and trial.job and len(trial.job.points):
        ways += [("Make a parcel from them", {"tab": "parcels", "make": "parcel"})]
    if remedy and (first := remedy.blanks[0].path)[0] in ("aliases", "traverse"):
        ways += _TABS[str(first[0])]
    if remedy and remedy.blanks[0].path == ("crs",):
        ways += _ways_to(("crs",))  # for a grid that is not listed
    if remedy and remedy.blanks[0].is_column:
        ways += [("Say what each column is", {"tab": "columns", "file": remedy.blanks[0].path[1]})]
        if finding.code == "no-table":  # the preview is the one way to offer
            ways, advice, remedy = ways[-1:], worded(""), None
    if finding.code == "no-observations" and (unread := [own for own in trial.refusal if own.code == "no-table"]):
        ways.insert(0, ("Say what each column is", {"tab": "columns", "file": unread[0].source}))
    if finding.code == "columns-remembered":
        ways += [("See its columns", {"tab": "columns", "file": finding.source})]
    if finding.source and not is_job_file(file):
        card |= {"place": finding.place, "source": finding.source if file.partition("[")[0] in file_names else ""}
        card["is_observed"] = _is_observed(trial, finding.source)
    return card | {
        "message": message.text,
        "remedy": advice.text,
        # Their tab has the same ticks, with the distance between each pair.
        "form": None if finding.code == "same-place" else _form(finding, remedy),
        "links": [{"label": label, "show": show} for label, show in dict(ways).items()],
    }


def suspect_groups(result: Result, trial: Trial, file_names: Container[str]) -> list[Card]:
    """The suspects of one group are alternatives."""
    numbered = list(enumerate(result.suspects[:MOST_SUSPECTS]))
    groups = (list(members) for _, members in groupby(numbered, lambda pair: pair[1].group))
    return [
        {
            "advice": worded(members[0][1].advice).text,
            "members": [_suspect_card(number, own) | _booking(own, trial, file_names) for number, own in members],
        }
        for members in groups
    ]


def _booking(suspect: Suspect, trial: Trial, file_names: Container[str]) -> Card:
    """Where its value can be retyped. Without this the card would offer only to leave it out."""
    if suspect.kind == "control" and suspect.source.rpartition(":")[0].partition("[")[0] in file_names:
        axis = _MISTYPED_AXIS.search(suspect.explanation)
        return {"listed": {"source": suspect.source, "quantity": axis[1] if axis else ""}}
    return {"is_observed": suspect.kind != "control" and _is_observed(trial, suspect.source)}


def _suspect_card(number: int, suspect: Suspect) -> Card:
    points = [name for name in dict.fromkeys((suspect.station, suspect.target)) if name]
    without, explanation = suspect.variance_factor_without, worded(suspect.explanation)
    paths = (("reductions", "mean_height"),) if suspect.slip == "scale" and not suspect.job_lines else explanation.paths
    return {
        "number": number,
        "label": suspect.label[:1].upper() + suspect.label[1:],
        "message": explanation.text,
        "place": place_words(suspect.source),
        "without": ""
        if without is None
        else f"Without it or any other blunder, the variance factor is {factor(without)}.",
        "choice": {"points": points, "source": suspect.source} | ({"line": points} if len(points) == 2 else {}),
        "correction": offered(suspect),
        "form": _form(suspect, _remedy(suspect)),
        "links": [{"label": label, "show": show} for path in paths for label, show in _ways_to(path)],
    }
