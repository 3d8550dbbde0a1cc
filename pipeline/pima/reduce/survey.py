"""A job to a survey: meaned, horizontal observations between numbered points. The grid comes later."""

from dataclasses import replace

import numpy as np

from pima.model.field import FREE, HELD, Sightings
from pima.model.findings import Finding, counted, note, refusal
from pima.model.job import Job
from pima.model.observations import HEIGHT_KINDS, HORIZONTAL_ANGLES, Correlations, Kind, Marks, Observations, Survey
from pima.model.table import Bools, Ints, group_numbers, number_texts
from pima.reduce.backsights import settle_backsights
from pima.reduce.control import Control, choose_control, control_origin, point_number, without_datum_bearings
from pima.reduce.exclusions import exclusion_reasons
from pima.reduce.faces import settle_faces
from pima.reduce.frames import with_frames
from pima.reduce.observe import Ends, Observer
from pima.reduce.own_stations import with_own_stations
from pima.reduce.pointings import Pointings, reduce_pointings
from pima.reduce.projection import refuse_outside_grid
from pima.reduce.rounds import align_rounds
from pima.reduce.settled import settle
from pima.reduce.slopes import with_levelled_slopes
from pima.reduce.worked import set_aside_worked, without_computed_backsights

_REFERENCE_DISTANCE = 1000.0


def reduce_job(job: Job) -> tuple[Survey, list[Finding]]:
    # An adjustment program's input may hold nothing but observed coordinates.
    is_weighted = any(((sd != HELD) & (sd != FREE)).any() for sd in (job.points.north_sd, job.points.height_sd))
    is_observed = len(job.sightings) or (is_weighted and not all(file.typed for file in job.files))
    if not (is_observed or job.parcels or len(job.pairs) or job.design):
        message = f"There are coordinates only ({counted(len(job.points), 'point')}), and no observations to compute."
        remedy = "Add the field book, or export the job from the instrument with its raw observations."
        remedy += ' If a table holds RTK positions, head a column "Solution", with Fixed or Float on each row.'
        raise refusal("no-observations", message, job.points.file[0], remedy)
    reasons = exclusion_reasons(job)
    control_names = set(job.points.name[job.points.origin == control_origin(job)])
    network_names = {*job.sightings.station, *control_names}
    sightings, face_findings = settle_faces(job.sightings)
    sightings, backsight_findings = settle_backsights(sightings, network_names)
    sightings, computed_findings = without_computed_backsights(sightings, control_names)
    pointings = reduce_pointings(sightings, job.settings, reasons[Kind.ZENITH] != "")
    usable = (reasons[Kind.DIRECTION] == "") & (sightings.direction_sd != FREE)
    rounds = align_rounds(job, with_own_stations(sightings, pointings), pointings, usable, network_names)
    numbers: dict[str, int] = {}
    ends = _number_ends(rounds.sightings, numbers)
    control = choose_control(job, numbers)
    if job.grid:
        refuse_outside_grid(job.grid, control.marks)
    spatial = _is_spatial(job, pointings)
    radiated = _seen_once(job, ends, rounds.occupation, control.marks)[ends.target]
    measured = np.isfinite(pointings.horizontal)
    observer = Observer(job, pointings, rounds, ends, reasons, spatial & ~(radiated & measured))
    observations = Observations.concat([observer.observations(), control.observed, _fixed_bearings(job, control.marks)])
    observations, worked_findings = set_aside_worked(job, observations, control.marks)
    observations, bearing_findings = without_datum_bearings(observations, control.marks)
    observations = _mark_side_shots(_with_reference_objects(observations, control.marks), radiated, len(numbers))
    observations = with_levelled_slopes(observations)
    settled = settle(pointings, rounds, ends, reasons, observations)
    survey = Survey(control.marks, observations, _correlations(job, observations, control), spatial, settled=settled)
    survey, frame_findings = with_frames(job, survey)
    findings = [
        *face_findings,
        *backsight_findings,
        *computed_findings,
        *worked_findings,
        *rounds.findings,
        *observer.findings,
        *control.findings,
        *bearing_findings,
        *frame_findings,
        *_weather_note(job.sightings),
    ]
    return _with_station_starts(survey, rounds.sightings, ends), findings


def _number_ends(sightings: Sightings, numbers: dict[str, int]) -> Ends:
    has_backsight = sightings.backsight != ""
    station = np.where(sightings.is_position, sightings.target, sightings.station)
    names = np.column_stack([station, np.where(has_backsight, sightings.backsight, station)])
    ends = number_texts(np.column_stack([names, sightings.target]).ravel().tolist(), numbers).reshape(-1, 3)
    return Ends(ends[:, 0].copy(), ends[:, 2].copy(), np.where(has_backsight, ends[:, 1], -1))


def _is_spatial(job: Job, pointings: Pointings) -> bool:
    """Plan and height are adjusted apart, as surveyors expect, unless the data tie them together."""
    adjustment = job.settings.adjustment
    if adjustment.dimensions == 2 or (adjustment.dimensions == 3 and adjustment.heights):
        return adjustment.dimensions == 3
    unreduced = pointings.from_slope & np.isnan(pointings.horizontal)
    pairs = zip(job.covariances.first_quantity, job.covariances.second_quantity, strict=True)
    coupled = any(("height" in first) != ("height" in second) for first, second in pairs)
    return coupled or bool(unreduced.sum() > pointings.from_slope.sum() / 2)


def _seen_once(job: Job, ends: Ends, occupation: Ints, marks: Marks) -> Bools:
    """Points that are sighted from a single occupation and serve no other purpose."""
    sightings, count = job.sightings, len(marks.names)
    _, first = group_numbers(ends.target, occupation)
    once: Bools = np.bincount(ends.target[first], minlength=count) == 1
    once[ends.station] = once[ends.backsight[ends.backsight >= 0]] = False
    # An adjustment program's input says for itself what is a side shot.
    once[ends.target[sightings.unmeaned & ~sightings.side_shot]] = False
    once &= ~(marks.known | marks.datum).any(axis=1)
    return once


def _mark_side_shots(observations: Observations, radiated: Bools, count: int) -> Observations:
    """A side shot is fixed by exactly one angle and one distance, with at most one height difference."""
    active = ~observations.idle

    def tally(*kinds: Kind) -> Ints:
        return np.bincount(observations.target[active & observations.of_kind(*kinds)], minlength=count)

    rises = tally(Kind.HEIGHT_DIFFERENCE)
    polar = (tally(*HORIZONTAL_ANGLES) == 1) & (tally(Kind.DISTANCE) == 1) & (rises <= 1) & (tally(*Kind) == 2 + rises)
    polar[observations.target[(observations.sighting < 0) | observations.held]] = False
    polar[observations.station] = False
    from_file = observations.sighting >= 0
    side_shot = polar[observations.target] & from_file
    side_shot[from_file] &= radiated[observations.sighting[from_file]]
    # A shot that the file calls a side shot, to a point that the network fixes anyway, is only a check.
    in_network = observations.take(~observations.side_shot & active).points_used(count)
    check = observations.side_shot & in_network[observations.target]
    return observations.with_columns(side_shot=side_shot & ~check, idle=observations.idle | check)


def _with_reference_objects(observations: Observations, marks: Marks) -> Observations:
    """A target with a known bearing but no distance orients its station. A made-up distance lets it be adjusted."""
    active = observations.take(~observations.idle)
    rays = active.of_kind(Kind.DIRECTION, Kind.ANGLE)
    fixed_otherwise = active.take(~active.of_kind(*HORIZONTAL_ANGLES, *HEIGHT_KINDS)).points_used(len(marks.names))
    fixed_otherwise |= marks.known_in_plan
    fixed_otherwise[active.station[rays]] = True
    bearings = active.take(active.of_kind(Kind.BEARING))
    lines = {(a, b) for ends in zip(bearings.station, bearings.target, strict=True) for a, b in (ends, ends[::-1])}
    rows = []
    for station, target in sorted(line for line in lines if not fixed_otherwise[line[1]]):
        sighting = (active.target == target) | (active.backsight == target)
        if set(active.station[sighting & rays]) == {station} and sum(b == target for _, b in lines) == 1:
            rows.append({"station": station, "target": target})
    distance = {"kind": Kind.DISTANCE, "measured": _REFERENCE_DISTANCE, "value": _REFERENCE_DISTANCE, "sd": HELD}
    made_up = Observations.from_rows(rows, **distance, on_grid=True, assumed=True, file="assumed")
    return Observations.concat([observations, made_up])


def _fixed_bearings(job: Job, marks: Marks) -> Observations:
    rows = []
    for entry in job.fixed_bearings:
        station, target = (
            point_number(name, job, marks, "[[fixed_bearing]]") for name in (entry.station, entry.target)
        )
        rows.append({"station": station, "target": target, "measured": entry.bearing, "value": entry.bearing})
    return Observations.from_rows(rows, kind=Kind.BEARING, sd=HELD, file=job.job_file, on_grid=True)


def _correlations(job: Job, observations: Observations, control: Control) -> Correlations:
    covariances = job.covariances
    if not len(covariances):
        return Correlations.of()
    origin = np.array(observations.sighting)
    origin[observations.of_kind(Kind.NORTH, Kind.EAST, Kind.HEIGHT)] = control.observed_rows
    keys = zip(origin.tolist(), observations.kind.tolist(), strict=True)
    row_of = {key: row for row, key in enumerate(keys)}
    kinds = {kind.key: int(kind) for kind in Kind}

    def rows(origins: Ints, quantities: np.ndarray) -> list[int]:
        return [row_of.get((row, kinds[name]), -1) for row, name in zip(origins.tolist(), quantities, strict=True)]

    first = rows(covariances.first_row, covariances.first_quantity)
    second = rows(covariances.second_row, covariances.second_quantity)
    pairs = Correlations.of(len(first), first=first, second=second, value=covariances.value)
    return pairs.take((pairs.first >= 0) & (pairs.second >= 0))


def _with_station_starts(survey: Survey, sightings: Sightings, ends: Ends) -> Survey:
    """Where the points give no start for a station, the coordinates that the instrument first held for it do."""
    given, sources = np.array(survey.marks.given), list(survey.marks.sources)
    held = np.column_stack([sightings.station_north, sightings.station_east, sightings.station_height])
    for axis in range(3):
        rows = np.flatnonzero(np.isfinite(held[:, axis]) & np.isnan(given[ends.station, axis]))
        stations, first = np.unique(ends.station[rows], return_index=True)
        given[stations, axis] = held[rows[first], axis]
        for station, row in zip(stations.tolist(), rows[first].tolist(), strict=True):
            sources[station] = sources[station] or sightings.source(row)
    return replace(survey, marks=replace(survey.marks, given=given, sources=tuple(sources)))


def _weather_note(sightings: Sightings) -> list[Finding]:
    rows = np.flatnonzero(np.isfinite(sightings.temperature + sightings.pressure))
    message = (
        "The atmospheric correction is computed from temperature and pressure, for an instrument that reads true "
        "at 12 °C and 1013 hPa. Other makes differ from that by up to 10 ppm."
    )
    return [note("atmosphere", message, sightings.source(row)) for row in rows[:1]]
