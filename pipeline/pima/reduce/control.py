"""Which coordinates are held, which are weighted, and which are only a start."""

import cmath
import difflib
from dataclasses import dataclass

import numpy as np

from pima.model.angles import ARCSEC, dms, signed, wrap
from pima.model.field import FREE, HELD, Origin
from pima.model.findings import Finding, error, length_words, listing, note, place_words, refusal, warning
from pima.model.job import Job
from pima.model.observations import AXES, COORDINATES, HEIGHT, Kind, Marks, Observations, plan_of
from pima.model.table import Bools, Floats, Ints, number_texts

_TRUST = {
    Origin.LIST: 3,
    Origin.KEYED: 2,
    Origin.STATION: 1,
    Origin.COMPUTED: 0,
    Origin.PLAN: 0,
    Origin.THEORETICAL: -1,
}
_SAME = 0.00051  # two listings of one point may differ by their rounding
_ROUNDED_METRES = 0.015  # and a join, by that of two points listed to the centimetre


@dataclass(frozen=True, eq=False)
class Control:
    marks: Marks
    observed: Observations  # the weighted coordinates
    observed_rows: Ints  # the row of the job's points behind each
    findings: tuple[Finding, ...]


def control_origin(job: Job) -> Origin:
    """A control list, where there is one, sets aside whatever the field files call control."""
    return Origin.LIST if (job.points.origin == Origin.LIST).any() else Origin.KEYED


def choose_control(job: Job, numbers: dict[str, int]) -> Control:
    """`numbers` holds the observed points; control points that nothing sights are added to it."""
    if job.settings.archived_control:
        remedy = "Drop the job in that office's inbox, or list the points in control.csv."
        raise refusal("no-office", "[[archived_control]] needs an office's archive.", job.job_file, remedy)
    points = job.points
    findings: list[Finding] = []
    is_control = points.origin == control_origin(job)
    beacons = [corner.name for outline in job.parcels for corner in outline.corners if corner.place is None]
    listed = is_control | (not len(job.sightings)) | np.isin(points.name, beacons)
    for name in points.name[listed & (points.origin != Origin.THEORETICAL)]:
        numbers.setdefault(name, len(numbers))
    point = np.array([numbers.get(name, -1) for name in points.name], np.intp)
    values = np.column_stack([getattr(points, axis) for axis in AXES])
    sds = np.column_stack([getattr(points, f"{axis}_sd") for axis in AXES])
    trust = np.array([_TRUST[origin] for origin in points.origin], np.intp)
    _compare_repeats(job, values, is_control & (sds != FREE).any(axis=1), findings)

    # Rows are written in rising order of trust, so the most trusted, and of those the latest, stays.
    order = np.argsort(trust, kind="stable")
    chosen = np.full((len(numbers), 3), -1)
    for axis in range(3):
        rows = order[(point[order] >= 0) & np.isfinite(values[order, axis])]
        chosen[point[rows], axis] = rows
    axes = np.arange(3)
    given = np.vstack([values, np.full(3, np.nan)])[chosen, axes]
    sd = np.vstack([np.where(is_control[:, None], sds, FREE), np.full(3, FREE)])[chosen, axes]
    datum = np.zeros(given.shape, bool)
    datum[point[points.plan_datum & (point >= 0)], :HEIGHT] = True
    datum[point[points.height_datum & (point >= 0)], HEIGHT] = True
    _release_excluded(job, numbers, sd, findings)
    _apply_datum_setting(job, numbers, given, sd, datum)

    weighted = (sd != HELD) & (sd != FREE)
    which, axis_of = np.nonzero(weighted)
    rows = chosen[weighted]
    observed = Observations.of(
        len(rows),
        kind=np.array(COORDINATES)[axis_of],
        station=which,
        target=which,
        measured=given[weighted],
        value=given[weighted],
        sd=sd[weighted],
        file=points.file[rows],
        line=points.line[rows],
        on_grid=True,
    )
    cited = np.where(chosen[:, 0] >= 0, chosen[:, 0], chosen[:, HEIGHT])
    sources = tuple(points.source(row) if row >= 0 else "" for row in cited.tolist())
    from_list = control_origin(job) is Origin.LIST
    marks = Marks(tuple(numbers), given, sd == HELD, weighted, datum, np.zeros_like(datum), sources, from_list)
    _note_set_aside(job, findings)
    return Control(marks, observed, rows, tuple(findings))


def _compare_repeats(job: Job, values: Floats, is_control: Bools, findings: list[Finding]) -> None:
    points = job.points
    latest: dict[tuple[str, int], int] = {}
    rows = np.flatnonzero(is_control)
    names = number_texts(points.name[rows])
    for row in rows[np.bincount(names)[names] > 1].tolist():
        name = points.name[row]
        for axis in np.flatnonzero(np.isfinite(values[row])).tolist():
            earlier = latest.get((name, axis), row)
            latest[name, axis] = row
            if (gap := abs(values[row, axis] - values[earlier, axis])) > _SAME:
                message = (
                    f"Control point {name} is listed twice with different values: its {AXES[axis]} here is "
                    f"{length_words(gap, 3)} from that at {place_words(points.source(earlier))}."
                )
                if points.origin[row] == Origin.LIST:
                    raise refusal("control-twice", message, points.source(row), "Keep only the right one.")
                remedy = "The later is used; a control list would settle it."
                findings.append(warning("control-twice", message, points.source(row), remedy))
                break


def _number_of(name: str, job: Job, numbers: dict[str, int], setting: str) -> int:
    name = job.settings.aliases.get(name, name)
    if name not in numbers:
        close = difflib.get_close_matches(name, list(numbers)[:5000], 1)
        remedy = f'Did you mean "{close[0]}"?' if close else "Check its spelling."
        raise refusal("unknown-point", f'{setting} names "{name}", which is not in the job.', job.job_file, remedy)
    return numbers[name]


def _release_excluded(job: Job, numbers: dict[str, int], sd: Floats, findings: list[Finding]) -> None:
    for entry in job.settings.exclude:
        if entry.control:
            number = _number_of(entry.control, job, numbers, "[[exclude]]")
            if (sd[number] == FREE).all():
                message = f'[[exclude]] has control = "{entry.control}", but that is not a control point.'
                raise refusal("bad-job-file", message, job.job_file, "Check its spelling.")
            axes = {"height": [2], "plan": [0, 1]}.get(entry.kind or "", [0, 1, 2])
            sd[number, axes] = FREE
            what = "The height of control point" if axes == [2] else "Control point"
            message = f"{what} {entry.control} is not held, and is computed afresh: {entry.reason}"
            findings.append(warning("control-excluded", message, job.job_file))


def _apply_datum_setting(job: Job, numbers: dict[str, int], given: Floats, sd: Floats, datum: Bools) -> None:
    """A free or minimal datum lets go of the control; the adjustment then takes up the defect."""
    adjustment = job.settings.adjustment
    chosen = [_number_of(name, job, numbers, "datum_points") for name in adjustment.datum_points]
    if adjustment.datum == "control" and not chosen:
        return
    datum |= sd != FREE
    if chosen:
        datum[:] = False
        datum[chosen] = True
    datum &= np.isfinite(given) | ~np.isfinite(given).any(axis=0)
    if adjustment.datum == "control":
        return
    sd[:] = FREE
    if adjustment.datum == "minimal":
        sighted = {*job.sightings.station, *job.sightings.target}
        # A reference object has no distance, so holding it alone would fix nothing.
        measured = np.isfinite(np.fmax(job.sightings.distance, job.sightings.slope_distance))
        reached = {*job.sightings.station, *job.sightings.target[measured]}
        names = sorted((n for n in job.points.name if n in sighted and n in numbers), key=lambda n: n not in reached)
        order = chosen or [numbers[name] for name in names]
        for axes in ([0, 1], [2]):
            first = next((n for n in order if (datum[n, axes] & np.isfinite(given[n, axes])).all()), None)
            if first is not None:
                sd[first, axes] = HELD


def _note_set_aside(job: Job, findings: list[Finding]) -> None:
    points = job.points
    keyed = [
        row for row in np.flatnonzero(points.origin == Origin.KEYED).tolist() if not job.is_typed(points.file[row])
    ]
    if control_origin(job) is Origin.LIST and keyed:
        message = (
            f"The control list governs, so the field file's own coordinates for "
            f"{listing(dict.fromkeys(points.name[keyed]))} are not held."
        )
        findings.append(note("keyed-not-held", message, points.source(keyed[0])))


def point_number(name: str, job: Job, marks: Marks, setting: str) -> int:
    """The number of a point that the job file names."""
    return _number_of(name, job, {name: number for number, name in enumerate(marks.names)}, setting)


def without_datum_bearings(observations: Observations, marks: Marks) -> tuple[Observations, list[Finding]]:
    """A held bearing between held points only restates their join, rounded. It is compared, and not adjusted."""
    held = marks.held[:, 0] & marks.held[:, 1]
    rows = np.flatnonzero(observations.of_kind(Kind.BEARING) & observations.held & ~observations.idle)
    rows = rows[held[observations.station[rows]] & held[observations.target[rows]]]
    findings, places = [], plan_of(marks.given)
    for row in rows.tolist():
        station, target = observations.station[row], observations.target[row]
        join = complex(places[target] - places[station])
        gap = abs(signed(observations.value[row] - cmath.phase(join)))
        if (gap - ARCSEC) * abs(join) > _ROUNDED_METRES:
            message = (
                f"The fixed bearing {marks.names[station]}–{marks.names[target]} is {dms(gap)} from the join of "
                f"those control points, which is {dms(wrap(cmath.phase(join)))}."
            )
            findings.append(error("datum-bearing", message, observations.source(row), "Check it, and the control."))
    return observations.with_values(rows, idle=True), findings
