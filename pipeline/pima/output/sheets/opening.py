"""The cover, and why a job has not passed."""

from typing import Any

import numpy as np

from pima.model.findings import Finding, Severity, counted, listing, thinned
from pima.model.results import Result, Role
from pima.model.traverse import TraverseVerdict
from pima.model.verdict import HEIGHTS, Status
from pima.output.figures import SPACE, factor, hectares, method_words, one_in, seconds
from pima.output.headline import statement
from pima.output.layout import Sheet, lengths_of

_MOST_ON_COVER = 4
_MOST_REASONS = 3
_MOST_OF_A_KIND = 25
# Beside its form, the cover has room for about this much. A fuller one runs on into the report.
_LINES_ON_COVER, _LETTERS_A_LINE, _LETTERHEAD_LINES = 21, 85, 8
_LEAVES_UNCHECKED = ("unchecked", "weak-geometry", "undetermined", "datum-unchecked", "borrowed-unconfirmed")


def closure_words(result: Result, verdict: TraverseVerdict) -> str:
    traverse = verdict.traverse
    if traverse.misclosure is None:
        return "open, unchecked"
    angular = "" if traverse.sheet.misclosure is None else f"; bearings {seconds(traverse.sheet.misclosure)}"
    outcome = {True: "; meets the standard", False: "; FAILS the standard", None: ""}[verdict.meets_linear]
    return f"{lengths_of(result).words(abs(traverse.misclosure))}, {one_in(traverse.ratio)}{angular}{outcome}"


def key_figures(result: Result) -> list[tuple[str, str]]:
    job, points, names = result.job, result.coordinates, result.survey.marks.names
    roles = {
        Role.CONTROL: "control",
        Role.ASSUMED: "assumed",
        Role.ADJUSTED: "adjusted",
        Role.SIDE_SHOT: "by one shot or visit" if result.frame_fits else "by side shot",
    }
    roles |= {Role.GIVEN: "as given", Role.THEORETICAL: "theoretical", Role.UNDETERMINED: "undetermined"}
    counts = [f"{count:,} {words}" for role, words in roles.items() if (count := int((points.role == role).sum()))]
    figures = [
        ("Grid", job.grid.name if job.grid else "a plane, with no projection corrections"),
        ("Points", listing(counts) or "none"),
    ]
    if job.borrowed:
        figures.append(("From the office's list", listing(job.borrowed)))
    if (unchecked := result.new_points & ~result.checked_points).any():
        figures.append(("Unchecked points", listing(points.name[unchecked], 12)))
    if len(job.sightings):
        figures.append(("Final values", method_words(job)))
    if standard := job.settings.accuracy_standard:
        figures.append(("Standard", f"{standard.title}, {one_in(standard.ratio)}"))
    for verdict in result.traverses[:_MOST_ON_COVER]:
        route = verdict.traverse.route
        figures.append((f"Traverse {names[route[0]]} – {names[route[-1]]}", closure_words(result, verdict)))
    for own in result.statistics:
        if own.observations:
            fit = "" if own.variance_factor is None else f", variance factor {factor(own.variance_factor)}"
            words = f"{counted(own.observations, 'observation')}, redundancy {own.redundancy:,}{fit}"
            figures.append((f"Adjustment of the {own.title}", words))
    if (major := np.nan_to_num(points.major)).any():
        weakest = int(np.argmax(major))
        doubt = major[weakest] * result.statistics[0].ellipse_multiplier
        size = lengths_of(result).fine_words(doubt).replace(SPACE, " ")
        proviso = "" if result.checked_points[weakest] else ", if it holds no blunder"
        figures.append(("Weakest point", f"{points.name[weakest]}, within {size} at 95 %{proviso}"))
    if parcels := result.cadastre.parcels:
        figures.append(("Parcels", listing((f"{own.name} ({hectares(own.area)} ha)" for own in parcels), 6)))
    return figures


def why_not_passed(result: Result) -> list[Finding]:
    """The failed checks, or else what leaves the job unchecked."""
    if result.status is not Status.UNCHECKED:
        return [own for own in result.findings if own.severity is Severity.ERROR]
    of_heights_only = HEIGHTS if result.verdict.plan else None
    return [
        own
        for own in result.findings
        if own.code in _LEAVES_UNCHECKED and own.severity is Severity.WARNING and own.part != of_heights_only
    ]


def cover(result: Result) -> dict[str, Any]:
    pressing, figures, job = why_not_passed(result), key_figures(result), result.job
    # The title's type takes four times the room.
    texts = [
        job.title * 4,
        statement(result),
        *(own.message for own in pressing[:_MOST_REASONS]),
        *dict(figures).values(),
    ]
    texts += [text for text in job.settings.survey.model_dump().values() if len(text) > _LETTERS_A_LINE]
    lines = sum(len(text) // _LETTERS_A_LINE + 1 for text in texts) + _LETTERHEAD_LINES * bool(job.letterhead)
    return {
        "may_run_over": lines > _LINES_ON_COVER,
        "words": statement(result),
        "pressing": pressing[:_MOST_REASONS],
        "more": max(len(pressing) - _MOST_REASONS, 0),
        "figures": figures,
    }


def reasons(result: Result) -> Sheet | None:
    """For those that the cover has no room for."""
    pressing = why_not_passed(result)
    kept, more = thinned(pressing, _MOST_OF_A_KIND)
    title = "Checks that failed" if result.status is Status.FAILED else "What is unchecked"
    return Sheet("findings", title, {"findings": kept, "more": more}) if len(pressing) > _MOST_REASONS else None
