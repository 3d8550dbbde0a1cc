"""The verdict and the findings."""

from typing import Any

import numpy as np

from pima.model.findings import Finding, Severity, counted, listing
from pima.model.results import Result, Role, Status
from pima.model.traverse import TraverseVerdict
from pima.output.figures import factor, hectares, method_words, millimetres, one_in, seconds
from pima.output.layout import Sheet

_MOST_ON_COVER = 4
_MOST_OF_A_KIND = 25


def verdict_words(result: Result) -> str:
    failures = sum(finding.severity is Severity.ERROR for finding in result.findings)
    warnings = sum(finding.severity is Severity.WARNING for finding in result.findings)
    words = {
        Status.FAILED: f"{counted(failures, 'check')} failed. Do not use these coordinates until that is put right.",
        Status.UNCHECKED: "The job is computed, but no observation is redundant, so nothing checks it.",
        Status.PASSED: "The job is computed and no check failed.",
    }[result.status]
    to_read = "warning" if warnings == 1 else counted(warnings, "warning")
    return words + (f" Read the {to_read} before signing." if warnings else "")


def closure_words(verdict: TraverseVerdict) -> str:
    traverse = verdict.traverse
    if traverse.misclosure is None:
        return "open, unchecked"
    angular = "" if traverse.sheet.misclosure is None else f"; bearings {seconds(traverse.sheet.misclosure)}"
    outcome = {True: "; meets the standard", False: "; FAILS the standard", None: ""}[verdict.meets_linear]
    return f"{abs(traverse.misclosure):.3f} m, {one_in(traverse.ratio)}{angular}{outcome}"


def key_figures(result: Result) -> list[tuple[str, str]]:
    job, points, names = result.job, result.coordinates, result.survey.marks.names
    roles = {
        Role.CONTROL: "control",
        Role.ASSUMED: "assumed",
        Role.ADJUSTED: "adjusted",
        Role.SIDE_SHOT: "by side shot",
    }
    roles |= {Role.GIVEN: "as given", Role.UNDETERMINED: "undetermined"}
    counts = [f"{count:,} {words}" for role, words in roles.items() if (count := int((points.role == role).sum()))]
    figures = [
        ("Grid", job.grid.name if job.grid else "a plane, with no projection corrections"),
        ("Points", listing(counts)),
    ]
    if len(job.sightings):
        figures.append(("Final values", method_words(job)))
    if standard := job.settings.accuracy_standard:
        figures.append(("Standard", f"{standard.title}, {one_in(standard.ratio)}"))
    for verdict in result.traverses[:_MOST_ON_COVER]:
        route = verdict.traverse.route
        figures.append((f"Traverse {names[route[0]]} – {names[route[-1]]}", closure_words(verdict)))
    for own in result.statistics:
        if own.observations:
            fit = "" if own.variance_factor is None else f", variance factor {factor(own.variance_factor)}"
            words = f"{counted(own.observations, 'observation')}, redundancy {own.redundancy:,}{fit}"
            figures.append((f"Adjustment of the {own.title}", words))
    if (major := np.nan_to_num(points.major)).any():
        weakest = int(np.argmax(major))
        size = millimetres(major[weakest] * result.statistics[0].ellipse_multiplier)
        figures.append(("Weakest point", f"{points.name[weakest]}, within {size} mm at 95 %"))
    if parcels := result.cadastre.parcels:
        figures.append(("Parcels", listing((f"{own.name} ({hectares(own.area)} ha)" for own in parcels), 6)))
    return figures


def verdict(result: Result) -> dict[str, Any]:
    pressing = [finding for finding in result.findings if finding.severity is not Severity.NOTE]
    return {
        "words": verdict_words(result),
        "pressing": pressing[:_MOST_ON_COVER],
        "more": max(len(pressing) - _MOST_ON_COVER, 0),
        "figures": key_figures(result),
    }


def thinned(findings: tuple[Finding, ...], most: int) -> tuple[list[Finding], int]:
    """The first few findings of each code, and how many are left out."""
    seen: dict[str, int] = {}
    kept = []
    for finding in findings:
        seen[finding.code] = seen.get(finding.code, 0) + 1
        kept += [finding] * (seen[finding.code] <= most)
    return kept, len(findings) - len(kept)


def findings(result: Result) -> Sheet:
    kept, more = thinned(result.findings, _MOST_OF_A_KIND)
    return Sheet("findings", "Findings", {"findings": kept, "more": more})
