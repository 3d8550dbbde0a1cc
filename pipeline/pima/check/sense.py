"""Whether the job makes sense as a whole. These faults leave the observations in agreement with each other."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pima.adjust.outcome import Outcome
from pima.model.findings import Finding, far_words, length_words, warning
from pima.model.job import Job
from pima.model.observations import LENGTHS, NORTH, Kind, Marks, plan_of
from pima.model.results import SURVEYED
from pima.model.table import Bools, Places

_UTM_EASTINGS, _UTM_NORTHINGS = (160_000.0, 840_000.0), (0.0, 10_000_000.0)
# Kenya's southern northings. No local grid is given an origin so large.
_SOUTHERN_NORTHINGS = (9_000_000.0, 10_000_000.0)
# A trig point is often some kilometres off. One this many times the job's size away as well may be another mark.
_FAR_METRES, _FAR_TIMES = 5000.0, 25.0
# A ray whose residual is within this many standard deviations bears its target out.
_AGREES_SIGMAS = 4.0
# Control this close to one straight line, as a share of its length, cannot tell a figure from its mirror image.
_IN_LINE = 1e-4


@dataclass(frozen=True)
class Doubt:
    finding: Finding
    needs_datum: str = ""  # why the job cannot pass on an untested datum, where it cannot


def _within(values: np.ndarray, bounds: tuple[float, float]) -> bool:
    return bool(len(values)) and bool(((values > bounds[0]) & (values < bounds[1])).all())


def _unprojected_control(job: Job, marks: Marks) -> Places:
    """The control of a job that has said nothing of its grid. Observations that are reduced already need none."""
    has_said = job.settings.crs is not None or job.settings.reductions.scale_factor is not None
    is_reduced = bool((job.sightings.on_grid | job.sightings.unmeaned)[job.sightings.has_length].all())
    return plan_of(marks.given)[marks.known_in_plan & ~marks.assumed[:, NORTH] & (not has_said and not is_reduced)]


def lacks_utm(job: Job, marks: Marks) -> bool:
    control = _unprojected_control(job, marks)
    return _within(control.imag, _UTM_EASTINGS) and _within(control.real, _UTM_NORTHINGS)


def utm_line(marks: Marks) -> str:
    is_south = np.median(marks.given[marks.known_in_plan, NORTH]) > _UTM_NORTHINGS[1] / 2
    return f'crs = "arc1960-utm-37{"s" if is_south else "n"}"  # put your own zone here, or "local" for a plane'


def doubts(job: Job, outcome: Outcome) -> list[Doubt]:
    return [*_grid(job, outcome.survey.marks), *_far_references(outcome), *_mirror(job, outcome)]


def _grid(job: Job, marks: Marks) -> Iterator[Doubt]:
    control = _unprojected_control(job, marks)
    source = marks.sources[int(np.argmax(marks.known_in_plan))] if len(control) else ""
    if lacks_utm(job, marks):
        message = (
            "The control looks like UTM, but no grid is stated, so no scale factor or sea-level reduction is made. "
            "That can change every distance by up to 1 in 1,000."
        )
        finding = warning("crs-missing", message, source, "Put this at the top of job.toml:", utm_line(marks))
        yield Doubt(finding, "The control looks like UTM, so it must be tested.")
    elif _within(control.imag, _SOUTHERN_NORTHINGS) and _within(control.real, _UTM_EASTINGS):
        message = "The control looks like UTM with its northing and easting swapped: no grid has an easting so large."
        finding = warning("axes-swapped", message, source, "Exchange the two columns, and state the crs.")
        yield Doubt(finding, "Its columns may be swapped, so it must be tested.")


def _figure(outcome: Outcome) -> Bools:
    """What was occupied, measured to or fixed, as against what was only sighted for a bearing."""
    own, points = outcome.survey.observations, outcome.coordinates
    figure = own.take(own.of_kind(*LENGTHS) & ~own.idle).points_used(len(points)) | np.isin(points.role, SURVEYED)
    figure[own.station] = True
    return np.asarray(figure & np.isfinite(points.north))


def _far_references(outcome: Outcome) -> Iterator[Doubt]:
    """Only where its ray fits badly, or nothing checks it."""
    own, marks, places = outcome.survey.observations, outcome.survey.marks, outcome.coordinates.places
    figure = _figure(outcome)
    if figure.sum() < 2:
        return
    size = float(np.hypot(np.ptp(places[figure].real), np.ptp(places[figure].imag)))
    gaps = np.abs(places - places[figure].mean())
    agrees = np.abs(outcome.residuals.standardised) < _AGREES_SIGMAS
    rays = own.of_kind(Kind.DIRECTION, Kind.ANGLE) & own.in_network
    sighted, borne_out = (own.take(rows).points_used(len(places)) for rows in (rays, rays & agrees))
    for point in np.flatnonzero(
        marks.known_in_plan & sighted & ~borne_out & (gaps > max(_FAR_METRES, _FAR_TIMES * size))
    ):
        message = (
            f"The backsight {marks.names[point]} is {far_words(gaps[point])} away, much farther off than the job, "
            f"which is {length_words(size, 0)} across. It may be mistyped, or another mark of that name."
        )
        finding = warning(
            "far-backsight", message, marks.sources[point], "Check its coordinates, or sight a second known point."
        )
        yield Doubt(finding, "Its backsight is in doubt, so it must be tested.")


def _mirror(job: Job, outcome: Outcome) -> Iterator[Doubt]:
    """Booked angles may have been turned either way. Only control off one line, or a second bearing, would tell."""
    own, marks = outcome.survey.observations, outcome.survey.marks
    own = own.take(own.in_network)
    angles = own.take(own.of_kind(Kind.ANGLE))
    if not len(angles) or not all(
        job.is_typed(file) for file in set(own.file[own.of_kind(Kind.DIRECTION, Kind.ANGLE)])
    ):
        return
    known = plan_of(marks.given)[marks.known_in_plan & own.points_used(len(marks.names))]
    lines = np.concatenate([known[1:] - known[:1], np.exp(1j * own.value[own.of_kind(Kind.BEARING)])])
    longest = lines[np.argmax(np.abs(lines))] if len(lines) else 1.0
    if (
        own.of_kind(Kind.DELTA_NORTH, Kind.RTK_NORTH).any()
        or (np.abs((lines / longest).imag) * abs(longest) > _IN_LINE * np.abs(lines)).any()
    ):
        return
    message = (
        "Nothing checks the sense of the angles: the figure would fit as well mirrored. They are taken as turned "
        "clockwise from the backsight."
    )
    remedy = "Compare the diagram with the ground. If it is mirrored, exchange each backsight and foresight."
    yield Doubt(warning("mirror", message, angles.source(0), remedy))
