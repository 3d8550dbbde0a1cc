"""The cover's particulars, the surveyor's report and the index. Nothing in them is invented."""

from typing import Any

import numpy as np

from pima.model.findings import counted, listing
from pima.model.results import SURVEYED, Result, Role
from pima.output.figures import factor, hectares, method_words
from pima.output.layout import Sheet, lengths_of
from pima.output.sheets.opening import closure_words

# Form SR3, in its order: the label, and where the job file gives it.
_PARTICULARS = (
    ("Surveyor", "surveyor", "name"),
    ("Licence number", "surveyor", "licence"),
    ("Assistant", "surveyor", "assistant"),
    ("Type of survey", "survey", "type"),
    ("Date of survey", "survey", "date"),
    ("Locality", "survey", "locality"),
    ("Parcel number", "survey", "parcel"),
    ("Datum plans", "survey", "datum_plans"),
    ("Instrument, maker and model", "survey", "instrument"),
    ("Serial number", "survey", "instrument_serial"),
    ("Date of calibration", "survey", "calibration_date"),
    ("Field notes", "survey", "field_notes"),
    ("Plans", "survey", "plans"),
    ("Approvals", "survey", "approvals"),
)
_HEADINGS = {
    "authority": "Authority",
    "approval": "Approval",
    "datum": "Datum",
    "method": "Method",
    "old_beacons": "Old beacons found",
    "re_establishment": "Re-establishment",
    "placing": "Placing and checking",
    "areas": "Areas",
    "remarks": "Remarks",
}
_MOST_LISTED = 12


def particulars(result: Result) -> list[tuple[str, str]]:
    settings = result.job.settings
    return [(label, getattr(getattr(settings, section), key)) for label, section, key in _PARTICULARS]


def _sections(result: Result) -> dict[str, dict[str, Any]]:
    settings = result.job.settings
    facts = {"datum": _datum, "method": _method, "old_beacons": _old_beacons, "placing": _placing, "areas": _areas}
    facts["remarks"] = _remarks
    return {
        key: {
            "heading": heading,
            "prose": [paragraph for paragraph in getattr(settings.report, key).split("\n\n") if paragraph.strip()],
            "facts": facts[key](result) if key in facts else [],
        }
        for key, heading in _HEADINGS.items()
    }


def surveyors_report(result: Result) -> Sheet:
    sections = [own for own in _sections(result).values() if own["prose"] or own["facts"]]
    return Sheet("report", "Surveyor's report", {"sections": sections, "surveyor": result.job.settings.surveyor})


def missing_particulars(result: Result) -> dict[str, list[tuple[str, str]]]:
    """What the cover and the surveyor's report leave blank: by section of the job file, each label and its key."""
    missing: dict[str, list[tuple[str, str]]] = {}
    for label, section, key in _PARTICULARS:
        if not getattr(getattr(result.job.settings, section), key):
            missing.setdefault(section, []).append((label, key))
    blank = [(own["heading"], key) for key, own in _sections(result).items() if not own["prose"] and not own["facts"]]
    return missing | ({"report": blank} if blank else {})


def index(result: Result) -> Sheet:
    return Sheet("index", "Index")


Facts = list[tuple[str, str]]  # each a sentence, and the anchor of its sheet


def _with_plans(result: Result, rows: np.ndarray) -> str:
    points = result.coordinates
    return listing(
        (points.name[n] + f" ({points.plan[n]})" * bool(points.plan[n]) for n in np.flatnonzero(rows)), _MOST_LISTED
    )


def _datum(result: Result) -> Facts:
    job, points = result.job, result.coordinates
    own = result.survey.observations
    held = (points.role == Role.CONTROL) & own.points_used(len(points))
    grid = job.grid.name if job.grid else "a plane grid, with no projection corrections"
    facts = [(f"The survey is computed on {grid}. The unit is the {job.coordinate_unit.title}.", "")]
    if held.any():
        facts.append((f"It rests on {_with_plans(result, held)}.", "coordinates"))
    facts += [
        (finding.message, "") for finding in result.findings if finding.code in ("free-network", "orientation-assumed")
    ][:4]
    for fit in result.cadastre.fits[:3]:
        worst = lengths_of(result).words(fit.worst)
        words = f"a {fit.method} fit on {counted(len(fit.names), 'common point')}, whose worst residual is {worst}"
        facts.append((f"Cassini and UTM are related by {words}.", "transformation"))
    return facts


def _method(result: Result) -> Facts:
    names = result.survey.marks.names
    facts = [
        (f"The RTK positions are fitted to the control by a {fit.method.replace('-', ' ')}.", "rtk")
        if fit.method != "none"
        else ("The RTK positions are fitted to no control.", "rtk")
        for fit in result.frame_fits
    ]
    if result.loops:
        worst = max(loop.ppm for loop in result.loops)
        facts.append(
            (f"The baselines close {counted(len(result.loops), 'loop')}, the worst to {worst:.1f} ppm.", "baselines")
        )
    for number, verdict in enumerate(result.traverses[:_MOST_LISTED]):
        route = verdict.traverse.route
        legs = f"{counted(len(route) - 1, 'leg')}, {lengths_of(result).words(verdict.traverse.length, 0)}"
        title = f"Traverse {number + 1}, {names[route[0]]} to {names[route[-1]]}"
        facts.append((f"{title} ({legs}): {closure_words(result, verdict)}.", f"traverses.{number}"))
    for own in (own for own in result.statistics if own.variance_factor is not None):
        words = f"a redundancy of {own.redundancy:,} and a variance factor of {factor(own.variance_factor or 0)}"
        facts.append(
            (
                f"The least-squares adjustment of the {own.title} has {words}.",
                "heights" if own.title == "heights" else "adjustment",
            )
        )
    if len(result.job.sightings):
        facts.append((f"The final coordinates are those of {method_words(result.job)}.", "coordinates"))
    return facts


def _old_beacons(result: Result) -> Facts:
    points, checks = result.coordinates, result.cadastre.datum_checks
    found = np.isin(points.role, SURVEYED) & (points.plan != "")
    facts = [(f"Old marks fixed by this survey: {_with_plans(result, found)}.", "coordinates")] * bool(found.any())
    if checks:
        worst = max(checks, key=lambda own: own.gap)
        join, gap = f"{worst.start}–{worst.end}", lengths_of(result).words(worst.gap)
        words = f"The join {join} between old marks differs from its given value by {gap}"
        facts.append((words + f", the most of {len(checks):,} compared" * (len(checks) > 1) + ".", "consistency.datum"))
    return facts


def _placing(result: Result) -> Facts:
    if not (placings := result.cadastre.placings):
        return []
    worst = max(placings, key=lambda own: own.gap)
    words = f"{worst.name} stands {lengths_of(result).words(worst.gap)} from its theoretical position"
    return [(words + f", the farthest of {len(placings):,} checked" * (len(placings) > 1) + ".", "consistency.placing")]


def _areas(result: Result) -> Facts:
    cadastre = result.cadastre
    areas = listing((f"{parcel.name} ({hectares(parcel.area)} ha)" for parcel in cadastre.parcels), _MOST_LISTED)
    facts = [(f"The approximate areas are: {areas}.", "areas")] * bool(cadastre.parcels)
    for own in cadastre.subdivisions[:_MOST_LISTED]:
        facts.append(
            (
                f"The parts of {own.parent} sum to {hectares(own.total)} ha; it is {hectares(own.parent_area)} ha.",
                "areas.summary",
            )
        )
    return facts


def _remarks(result: Result) -> Facts:
    settings = result.job.settings
    made = {
        "exclusion": settings.exclude,
        "correction": (*settings.setup, *result.job.corrections),
        "acceptance": settings.accept,
    }
    tally = listing(counted(len(entries), noun) for noun, entries in made.items() if entries)
    return [(f"The surveyor has made {tally}.", "record")] * bool(tally)
