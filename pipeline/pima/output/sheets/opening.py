"""The verdict and the findings."""

from typing import Any

import numpy as np

from pima.model.findings import Finding, Severity, counted, listing
from pima.model.results import Result, Role
from pima.model.traverse import TraverseVerdict
from pima.output.figures import factor, fixed, hectares, method_words, millimetres, one_in, seconds
from pima.output.headline import verdict_words
from pima.output.layout import Sheet

_MOST_ON_COVER = 4
_MOST_OF_A_KIND = 25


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
        Role.SIDE_SHOT: "by one shot or visit" if result.frame_fits else "by side shot",
    }
    roles |= {Role.GIVEN: "as given", Role.UNDETERMINED: "undetermined"}
    counts = [f"{count:,} {words}" for role, words in roles.items() if (count := int((points.role == role).sum()))]
    figures = [
        ("Grid", job.grid.name if job.grid else "a plane, with no projection corrections"),
        ("Points", listing(counts)),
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
        figures.append((f"Traverse {names[route[0]]} – {names[route[-1]]}", closure_words(verdict)))
    for own in result.statistics:
        if own.observations:
            fit = "" if own.variance_factor is None else f", variance factor {factor(own.variance_factor)}"
            words = f"{counted(own.observations, 'observation')}, redundancy {own.redundancy:,}{fit}"
            figures.append((f"Adjustment of the {own.title}", words))
    if (major := np.nan_to_num(points.major)).any():
        weakest = int(np.argmax(major))
        doubt = major[weakest] * result.statistics[0].ellipse_multiplier
        size = f"{millimetres(doubt)} mm" if doubt < 1 else f"{fixed(doubt, 1)} m"
        proviso = "" if result.checked_points[weakest] else ", if it holds no blunder"
        figures.append(("Weakest point", f"{points.name[weakest]}, within {size} at 95 %{proviso}"))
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
