"""The verdict, the findings and the list of field files."""

from typing import Any

import numpy as np

from pima.model.atmosphere import atmospheric_ppm
from pima.model.field import Sightings
from pima.model.findings import Finding, Severity, counted, listing
from pima.model.results import Result, Role, Status
from pima.model.table import Floats
from pima.model.traverse import TraverseVerdict
from pima.output.figures import factor, fixed, hectares, method_words, millimetres, one_in, seconds
from pima.output.layout import Grid, Row, Sheet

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


def field_files(result: Result) -> Sheet:
    rows = []
    for file in result.job.files:
        own = result.job.sightings.take(np.isin(result.job.sightings.file, list(set(file.sightings.file))))
        unit = file.length_unit
        rows.append(
            {
                "name": file.name,
                "format": file.format,
                "holds": f"{counted(file.setups, 'setup')}, {counted(int((~own.implied).sum()), 'sighting')}"
                if len(own)
                else counted(len(file.points) + len(file.pairs), "point"),
                "unit": unit.title + (f", {unit.metres:.10g} m" if unit.metres != 1 else ""),
                "corrections": _distance_corrections(own),
                "sha256": file.sha256,
            }
        )
    instruments = [
        Row([name or "All" if len(result.job.instruments) == 1 else name or "Other", *_precisions(own)])
        for name, own in result.job.instruments
    ]
    heads = ["<Instrument", "Direction", "Angle", "Bearing", "Zenith", "Distance", "Centring", "Heights"]
    values = {"files": rows, "instruments": Grid(heads, instruments).without_empty_columns() if instruments else None}
    return Sheet("files", "Field files and instruments", values)


def _precisions(own: Any) -> list[str]:
    angles = (own.direction_sd_arcsec, own.angle_sd_arcsec, own.bearing_sd_arcsec, own.zenith_sd_arcsec)
    centring = listing(
        dict.fromkeys(f"{mm:g}" for mm in (own.centring_sd_mm, own.target_centring_sd_mm) if mm is not None)
    )
    distance = f"{own.distance_sd_mm:g} mm + {own.distance_sd_ppm:g} ppm"
    return [
        *(f"{angle:g}″" if angle else "" for angle in angles),
        distance,
        f"{centring} mm",
        f"{own.height_sd_mm:g} mm",
    ]


def _span(values: Floats, unit: str) -> str:
    known = values[np.isfinite(values)]
    ends = dict.fromkeys(fixed(end, 1, sign=True) for end in (known.min(), known.max())) if len(known) else ()
    return f"{' to '.join(ends)} {unit}" if ends else ""


def _distance_corrections(own: Sightings) -> str:
    """What the file had applied to its distances, and what Pima applied."""
    own = own.take(np.isfinite(own.slope_distance) | np.isfinite(own.distance))
    if not len(own):
        return ""
    weather = atmospheric_ppm(own.temperature, own.pressure)
    due = np.where(np.isnan(weather), own.ppm_due, weather + np.nan_to_num(own.ppm_due))

    def words(prism: Floats, ppm: Floats, otherwise: str) -> str:
        parts = {"prism constant": _span(prism * 1000, "mm"), "atmosphere": _span(ppm, "ppm")}
        return ", ".join(f"{name} {text}" for name, text in parts.items() if text) or otherwise

    already = words(own.prism_applied, own.ppm_applied, "none stated")
    return f"Already in the file's distances: {already}. Applied by Pima: {words(own.prism_due, due, 'none')}."
