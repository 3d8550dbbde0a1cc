"""Parcels: their boundaries from the tabulated coordinates, their areas, and the checks on both."""

import cmath
import difflib
from dataclasses import replace
from itertools import accumulate

from pima.cadastre.crossings import first_crossing
from pima.model.angles import ARCSEC
from pima.model.cadastre import Parcel, Side, Subdivision, hectare_decimals, position_words, signed_area
from pima.model.field import Corner, Outline
from pima.model.findings import Finding, Refusal, area_words, error, length_words, listing, refusal, warning
from pima.model.job import Job
from pima.model.results import Coordinates, Role

_MOST_CORNERS = 5000
_MOST_DECIMALS = 4  # that [report] takes
# Rounding the ends of a half circle can leave its chord a little longer than its diameter.
_RADIUS_SLACK = 0.02


def tabulated(job: Job, place: complex) -> complex:
    """A place as the coordinate list prints it."""
    metres = job.coordinate_unit.metres
    return complex(*(float(f"{part / metres:.{job.decimals}f}") * metres for part in (place.real, place.imag)))


def compute_parcels(job: Job, points: Coordinates) -> tuple[tuple[Parcel, ...], tuple[Subdivision, ...], list[Finding]]:
    if not job.parcels:
        return (), (), []
    beacons = _Beacons(job, points)
    lacking = {outline.name: names for outline in job.parcels if (names := beacons.undetermined(outline))}
    tangled = {
        outline.name for outline in job.parcels if outline.name not in lacking and _is_tangled(job, outline, beacons)
    }
    left_out = lacking.keys() | tangled
    parcels = tuple(_parcel(job, own, beacons) for own in job.parcels if own.corners and own.name not in left_out)
    entries, metres = {entry.name: entry for entry in job.settings.parcel}, job.coordinate_unit.metres
    parcels = tuple(
        replace(own, kind=entry.kind, width=entry.width and entry.width * metres)
        if (entry := entries.get(own.name))
        else own
        for own in parcels
    )
    incomplete = {outline.parent for outline in job.parcels if outline.name in left_out}
    subdivisions = tuple(own for own in _subdivisions(job, parcels) if own.parent not in incomplete)
    findings = [finding for own in subdivisions for finding in _judge_subdivision(own)]
    findings += [finding for parcel in parcels for finding in _judge_parcel(job, parcel)]
    for outline in (outline for outline in job.parcels if outline.name in lacking):
        message = f"Parcel {outline.name} is left out, since {listing(lacking[outline.name])} could not be determined."
        findings.append(warning("parcel-left-out", message, outline.source, "Observe it, or list it in control.csv."))
    for outline in (outline for outline in job.parcels if outline.name in tangled):
        message = f"Parcel {outline.name} is left out, since its beacons as found make no sound boundary."
        findings.append(warning("parcel-left-out", message, outline.source, "Put the placing of its beacons right."))
    return parcels, subdivisions, findings + _unobserved(job, beacons)


def _is_tangled(job: Job, outline: Outline, beacons: "_Beacons") -> bool:
    """By a beacon that is misplaced or misnamed. That fails the job, whose report must then say which."""
    if not any(corner.name in beacons.misplaced for corner in outline.corners):
        return False
    try:
        _parcel(job, outline, beacons)
    except Refusal:
        return True
    return False


def _unobserved(job: Job, beacons: "_Beacons") -> list[Finding]:
    observed = {*job.sightings.station, *job.sightings.target, *job.sightings.backsight}
    designed = {own.name for own in job.theoreticals}
    adopted = [name for name in beacons.listed if name not in observed and name not in designed]
    message = (
        f"This survey does not observe {listing(adopted, 12)}, so nothing checks the listed values that the areas use."
    )
    return [
        warning("beacon-adopted", message, job.job_file, "Check them against their plan, or measure to them.")
    ] * bool(adopted and observed)


class _Beacons:
    def __init__(self, job: Job, points: Coordinates) -> None:
        self._aliases = job.settings.aliases
        self._places = dict(zip(points.name, points.places.tolist(), strict=True))
        self._roles = dict(zip(points.name, points.role, strict=True))
        self.misplaced = {
            own.name
            for own in job.theoreticals
            if abs(self._places[own.name] - own.place) > job.settings.cadastre.placing_m + 0.001
        }
        self.listed: dict[str, None] = {}  # the corners that took their places from the job's points

    def undetermined(self, outline: Outline) -> list[str]:
        names = (self._aliases.get(corner.name, corner.name) for corner in outline.corners if corner.place is None)
        return [name for name in names if self._roles.get(name) == Role.UNDETERMINED]

    def find(self, corner: Corner, outline: Outline) -> tuple[str, complex]:
        name = self._aliases.get(corner.name, corner.name)
        place = self._places.get(name, complex("nan"))
        if corner.place is not None and not (cmath.isfinite(place) and self._roles[name] != Role.GIVEN):
            return name, corner.place
        if not cmath.isfinite(place):
            close = difflib.get_close_matches(name, list(self._places)[:5000], 1)
            fault = "has no position" if name in self._places else "is not in the job"
            remedy = (
                f'Did you mean "{close[0]}"?' if close and close != [name] else "Observe it, or list it in control.csv."
            )
            raise refusal(
                "unknown-beacon", f'Parcel {outline.name} names "{name}", which {fault}.', outline.source, remedy
            )
        self.listed[name] = None
        return name, place


def _parcel(job: Job, outline: Outline, beacons: _Beacons) -> Parcel:
    if len(outline.corners) > _MOST_CORNERS:
        raise _bad_boundary(outline, f"has over {_MOST_CORNERS:,} corners", "Split it.")
    corners = [beacons.find(corner, outline) for corner in outline.corners]
    corners = [(name or f"corner {number}", place) for number, (name, place) in enumerate(corners, 1)]
    exact = tuple(
        Side(start_name, end_name, start, end, corner.radius, corner.major_arc)
        for corner, (start_name, start), (end_name, end) in zip(
            outline.corners, corners, corners[1:] + corners[:1], strict=True
        )
    )
    # A parcel from a drawing file stands on that file's own coordinates, to all their decimals.
    rounded = all(corner.place is None for corner in outline.corners)
    sides = exact
    if rounded:
        sides = tuple(replace(side, start=tabulated(job, side.start), end=tabulated(job, side.end)) for side in exact)
    else:
        sides = exact = tuple(side for side in exact if side.chord > 1e-6)
    refuse_bad_boundary(outline, sides, may_touch=not rounded)
    metres, decimals = job.coordinate_unit.metres, job.decimals if rounded else 3
    steps = (
        cmath.rect(round(side.chord / metres, decimals) * metres, round(side.bearing / ARCSEC) * ARCSEC)
        for side in sides
    )
    run = tuple(accumulate(steps, initial=sides[0].start))[1:]
    areas = abs(signed_area(sides)), abs(signed_area(exact))
    return Parcel(outline.name, sides, *areas, run, outline.source, outline.stated_area, outline.parent, rounded)


def _bad_boundary(outline: Outline, fault: str, remedy: str) -> Refusal:
    return refusal("bad-boundary", f"The boundary of parcel {outline.name} {fault}.", outline.source, remedy)


def refuse_bad_boundary(outline: Outline, sides: tuple[Side, ...], may_touch: bool) -> None:
    in_order = "List each beacon once, in order round the parcel."
    if len(sides) < 3 - any(side.radius for side in sides):
        raise _bad_boundary(outline, "has fewer than three corners", in_order)
    for side in sides:
        if not side.chord:
            raise _bad_boundary(outline, f"has {side.start_name} and {side.end_name} in one place", in_order)
        if side.radius and side.chord > 2 * abs(side.radius) + _RADIUS_SLACK:
            fault = f"has an arc {side.start_name}–{side.end_name} whose radius is under half its chord"
            raise _bad_boundary(outline, fault, "Check the radius.")
    if crossing := first_crossing(sides, may_touch):
        first, second, place = crossing
        lines = f"{first.start_name}–{first.end_name} meets {second.start_name}–{second.end_name}"
        raise _bad_boundary(outline, f"crosses itself: {lines} at {position_words(place)}", in_order)
    if abs(signed_area(sides)) < 1e-6:
        raise _bad_boundary(outline, "encloses no area", in_order)


def _stated_tolerance(area: float) -> float:
    return float(0.5 * 10.0 ** (4 - hectare_decimals(area)) + area * 1e-3)


def _subdivisions(job: Job, parcels: tuple[Parcel, ...]) -> tuple[Subdivision, ...]:
    computed = {parcel.name: parcel for parcel in parcels}
    subdivisions = []
    for outline in job.parcels:
        if parts := tuple(parcel for parcel in parcels if parcel.parent == outline.name):
            if parent := computed.get(outline.name):
                # A beacon meant to be on the parent's line lies off it by its rounding and its placing.
                tolerance = (
                    0.5 * 10.0**-job.decimals * parent.perimeter
                    + job.settings.cadastre.placing_m * parent.perimeter / 4
                )
                subdivisions.append(Subdivision(outline.name, parts, parent.area, tolerance, True))
            elif outline.stated_area:
                tolerance = _stated_tolerance(outline.stated_area)
                subdivisions.append(Subdivision(outline.name, parts, outline.stated_area, tolerance, False))
    return tuple(subdivisions)


def _judge_subdivision(own: Subdivision) -> list[Finding]:
    message = (
        f"The parts of {own.parent} sum to {area_words(own.total)}, against its {area_words(own.parent_area)}: "
        f"a difference of {'+' * (own.total > own.parent_area)}{area_words(own.total - own.parent_area)}."
    )
    remedy = "Look for a gap, an overlap, or a part left out, such as a road."
    tell = error if own.is_computed and own.parts[0].rounded else warning
    return [] if own.agrees else [tell("subdivision-sum", message, own.parts[0].source, remedy)]


def _judge_parcel(job: Job, parcel: Parcel) -> list[Finding]:
    findings, limit = [], job.settings.cadastre.consistency_m
    if parcel.inconsistency > limit:
        message = (
            f"Run round {parcel.name}, the plan's rounded bearings and lengths stray "
            f"{length_words(parcel.inconsistency, 3)} from its coordinates; {length_words(limit, 3)} is allowed."
        )
        # The figures are worked from these same coordinates, so only their rounding can stray.
        remedy = "No coordinate is wrong: the rounding adds up on a boundary of many sides."
        finer = f"[report]\ndecimals = {job.decimals + 1}" * (parcel.rounded and job.decimals < _MOST_DECIMALS)
        remedy += " For finer figures, add:" * bool(finer)
        findings.append(warning("inconsistent-plan", message, parcel.source, remedy, finer))
    if parcel.stated_area and abs(parcel.area - parcel.stated_area) > _stated_tolerance(parcel.stated_area):
        message = (
            f"{parcel.name} comes to {area_words(parcel.area)}, "
            f"but its stated area is {area_words(parcel.stated_area)}."
        )
        findings.append(warning("area-differs", message, parcel.source, "Account for it in the surveyor's report."))
    return findings
