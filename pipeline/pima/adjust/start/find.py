"""The starting point of the adjustment: provisional coordinates, and a datum where the control gives none."""

from dataclasses import dataclass, replace

import numpy as np

from pima.adjust.start.levels import Levelled, carry_heights
from pima.adjust.start.multilateration import with_spatial_starts
from pima.adjust.start.provisional import AssumedBearing, Located, locate
from pima.model.angles import dms
from pima.model.field import HELD
from pima.model.findings import Finding, Refusal, error, length_words, listing, note, refusal, toml_text, warning
from pima.model.job import Job
from pima.model.observations import AXES_OF_KIND, HEIGHT, NORTH, PLAN_KINDS, Kind, Marks, Observations, Survey, plan_of
from pima.model.table import Bools, Floats, Places
from pima.model.verdict import HEIGHTS
from pima.reduce.loose_ends import misspellings, misspelt_findings


@dataclass(frozen=True, eq=False)
class Start:
    survey: Survey
    coordinates: Floats  # blank where undetermined
    unproven: Bools
    arbitrary_heights: Bools
    two_way: frozenset[int]
    floating: bool  # a datum defect is expected, and inner constraints take it up

    @property
    def places(self) -> Places:
        return plan_of(self.coordinates)

    @property
    def true_heights(self) -> Floats:
        marks, carried = self.survey.marks, np.where(self.arbitrary_heights, np.nan, self.coordinates[:, HEIGHT])
        # A free datum lets go of the control's heights, but they still say how far the site is above the sea.
        return np.where(np.isnan(carried) & marks.datum[:, HEIGHT], marks.given[:, HEIGHT], carried)


def find_start(job: Job, survey: Survey) -> tuple[Start, list[Finding]]:
    survey = with_spatial_starts(survey)
    marks = survey.marks
    active = survey.observations.take(~survey.observations.idle)
    floating = _is_floating(job, marks)
    located = locate(marks, active, floating=floating)
    _refuse_without_control(job, marks, active, located, floating)
    levelled = carry_heights(marks, active, located.places, floating=floating)
    coordinates = np.column_stack([located.places.real, located.places.imag, levelled.heights])
    coordinates = np.where(marks.known, marks.given, coordinates)
    assumed = np.zeros_like(marks.held)
    assumed[list(located.assumed_points), :HEIGHT] = True
    assumed[list(levelled.assumed), HEIGHT] = True
    survey = replace(
        survey,
        marks=replace(
            marks, held=marks.held | assumed, assumed=assumed, given=np.where(assumed, coordinates, marks.given)
        ),
        observations=_with_bearings(survey.observations, located.assumed_bearings),
    )
    findings = [*_plan_assumptions(marks, located), *_height_assumptions(marks, levelled)]
    start = Start(
        without_undetermined(survey, coordinates),
        coordinates,
        located.unproven,
        levelled.arbitrary,
        located.two_way,
        floating,
    )
    return start, findings


def without_undetermined(survey: Survey, coordinates: Floats) -> Survey:
    """Set aside each observation that needs a coordinate which is not there."""
    observations = survey.observations
    lacking = np.isnan(coordinates)
    at_ends = lacking[observations.station] | lacking[observations.target]
    at_ends |= lacking[observations.backsight] & (observations.backsight >= 0)[:, None]
    idle = observations.idle | (at_ends & AXES_OF_KIND[observations.kind]).any(axis=1)
    return replace(survey, observations=observations.with_columns(idle=idle))


def _is_floating(job: Job, marks: Marks) -> bool:
    is_adjustment_input = bool(job.sightings.unmeaned.any()) and not (marks.listed or job.sightings.is_position.any())
    return job.settings.adjustment.datum != "control" or bool(marks.datum.any()) or is_adjustment_input


def _with_bearings(observations: Observations, bearings: tuple[AssumedBearing, ...]) -> Observations:
    rows = [{"station": b.station, "target": b.target, "measured": b.bearing, "value": b.bearing} for b in bearings]
    held = Observations.from_rows(rows, kind=Kind.BEARING, sd=HELD, on_grid=True, assumed=True, file="assumed")
    side_shot = observations.side_shot & ~np.isin(observations.target, held.target)
    return Observations.concat([observations.with_columns(side_shot=side_shot), held])


def too_little_control(marks: Marks, observations: Observations, lacking: str) -> Refusal:
    known = marks.known_in_plan
    sighted = observations.take(observations.sighting >= 0).points_used(len(known))
    tied = [marks.names[point] for point in np.flatnonzero(known & sighted)]
    message = f"There is too little control: nothing fixes the {lacking} of the survey. " + (
        f"It is tied to {listing(tied)} only." if tied else "It is tied to no control point."
    )
    if unused := [marks.names[point] for point in np.flatnonzero(known & ~sighted)]:
        message += f" Nothing sights {listing(unused)}."
    station, target = (toml_text(marks.names[ends[0]]) for ends in (observations.station, observations.target))
    remedy = 'Tie it to two control points, or set datum = "free" under [adjustment], or hold a bearing:'
    lines = f'[[fixed_bearing]]\nstation = {station}\ntarget = {target}\nbearing = "0 00 00"'
    source = next((marks.sources[point] for point in np.flatnonzero(known)), observations.source(0))
    slips = misspelt_findings(marks.names, observations, misspellings(marks, observations))
    return Refusal(*slips, error("too-little-control", message, source, *(() if slips else (remedy, lines))))


def _refuse_without_control(job: Job, marks: Marks, active: Observations, located: Located, floating: bool) -> None:
    plan = active.take(active.of_kind(*PLAN_KINDS) & (active.sighting >= 0))
    if not len(plan):
        return
    known = marks.known[:, NORTH]
    on_local_origin = not all(located.assumed_points.values()) or (floating and np.isnan(marks.given[:, NORTH]).all())
    if job.grid and on_local_origin:
        message = f"There is too little control: the job is on {job.grid.name}, but no point has coordinates on it."
        raise refusal("too-little-control", message, job.job_file, "Add control.csv, or remove crs from job.toml.")
    used = plan.points_used(len(known))
    if (used & known).sum() < 2 and not (used & ~known & np.isfinite(located.places)).any():
        if marks.listed or (used & known).any():
            raise too_little_control(marks, plan, "orientation" if (used & known).any() else "position")
        message = "The observations fix no point: each needs an angle and a distance, or rays from two stations."
        raise refusal("nothing-determined", message, plan.source(0), "Check that the whole job is in the folder.")


def _plan_assumptions(marks: Marks, located: Located) -> list[Finding]:
    findings = []
    remedy = "Add control.csv to put the survey on known points."
    for point, from_file in located.assumed_points.items():
        place, name = located.places[point], marks.names[point]
        where = "the field file's own coordinates" if from_file else "a local origin"
        message = (
            f"No control reaches {name}, so this is a free network, held at {name} on {where} "
            f"(N {length_words(place.real, 3)}, E {length_words(place.imag, 3)})."
        )
        findings.append(warning("free-network", message, marks.sources[point], remedy))
    for assumed in located.assumed_bearings:
        station, target = marks.names[assumed.station], marks.names[assumed.target]
        basis = "as the instrument had it" if assumed.from_file else "as the circle read, or on an arbitrary north"
        message = (
            f"Nothing known orients the work at {station}, so the bearing {station}–{target} is held at "
            f"{dms(assumed.bearing)}, {basis}."
        )
        advice = "Give the backsight coordinates in control.csv, or add a [[fixed_bearing]]."
        findings.append(warning("orientation-assumed", message, marks.sources[assumed.station], advice))
    if located.mirror_chosen:
        message = "Distances alone cannot tell this figure from its mirror image."
        findings.append(warning("mirror", message, "", "Check the diagram; give three points rough coordinates."))
    return findings


def _height_assumptions(marks: Marks, levelled: Levelled) -> list[Finding]:
    findings = []
    remedy = "Give a control point a height."
    for point in levelled.assumed:
        name = marks.names[point]
        if not levelled.arbitrary[point]:
            message = (
                f"Heights are carried from {name} at {length_words(levelled.heights[point], 3)}, as the "
                "field file has it."
            )
            findings.append(note("height-assumed", message, marks.sources[point], remedy))
        elif marks.known.any():
            message = f"No known height reaches {name}, so it and the points levelled from it are given none."
            findings.append(note("height-not-carried", message, "", remedy))
        else:
            findings.append(warning("height-assumed", f"Heights are measured from {name}, taken as 0.", "", remedy))
    return [finding.about(HEIGHTS) for finding in findings]
