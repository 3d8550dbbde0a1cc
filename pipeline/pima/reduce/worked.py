"""Figures that were derived from other observations. They are compared with the result, and never adjusted."""

import numpy as np

from pima.model.field import FREE, Sightings
from pima.model.findings import Finding, counted, note
from pima.model.job import Job
from pima.model.observations import HORIZONTAL_ANGLES, Kind, Marks, Observations
from pima.model.table import Bools, group_numbers

# Partials are worked to the centimetre at worst, and give back their length to this. GNSS would do so only by chance.
_PARTIAL_ROUNDING = 0.0075
_Line = frozenset[int]


def set_aside_worked(job: Job, own: Observations, marks: Marks) -> tuple[Observations, list[Finding]]:
    """A figure with a precision of its own is taken at its word, as an observation."""
    findings = []
    typed = np.isin(own.file, [file for file in set(own.file) if job.is_typed(file)])
    candidates = typed & np.isnan(own.sd) & ~own.idle
    for what, rows in (("bearing", _carried_bearings(own, marks, candidates)), ("partial", _partials(own, candidates))):
        if rows.any():
            own = own.with_values(rows, sd=FREE, idle=True, worked=True)
            count = counted(int(rows.sum()), what)
            message = f"Taken as worked from the other columns, and only compared with the result: {count}."
            remedy = "If they were observed, give them a column of standard deviations."
            findings.append(note("worked-values", message, own.source(np.argmax(rows)), remedy))
    return own, findings


def _carried_bearings(own: Observations, marks: Marks, candidates: Bools) -> Bools:
    """A bearing follows from the angles where one turns to its line from a line whose bearing is known already."""
    carried = np.zeros(len(own), bool)
    bearings = np.flatnonzero(own.of_kind(Kind.BEARING) & ~own.idle)
    if not candidates[bearings].any():
        return carried
    fans: dict[int, set[_Line]] = {}
    for row in np.flatnonzero(own.of_kind(Kind.DIRECTION, Kind.ANGLE) & ~own.idle).tolist():
        ends = [own.target[row]] if own.kind[row] == Kind.DIRECTION else [own.target[row], own.backsight[row]]
        fan = fans.setdefault(own.circle[row] if own.kind[row] == Kind.DIRECTION else -1 - row, set())
        fan |= {frozenset((own.station[row], end)) for end in ends}
    beside: dict[_Line, list[set[_Line]]] = {}
    for fan in fans.values():
        for line in fan:
            beside.setdefault(line, []).append(fan)
    control = set(np.flatnonzero(marks.known_in_plan).tolist())
    known = {line: False for line in beside if line <= control}
    known |= {frozenset((own.station[row], own.target[row])): False for row in bearings[~candidates[bearings]]}
    for row in bearings[candidates[bearings]].tolist():
        line = frozenset((own.station[row], own.target[row]))
        follows = any(other in known for fan in beside.get(line, ()) for other in fan if other != line)
        carried[row] = known.setdefault(line, follows) or (line <= control and line in beside)
    return carried


def _partials(own: Observations, candidates: Bools) -> Bools:
    """Differences of northing and easting along legs that have a measured length and an angle or bearing as well."""
    vectors: Bools = candidates & own.of_kind(Kind.DELTA_NORTH, Kind.DELTA_EAST)
    if not vectors.any():
        return vectors
    line, first = group_numbers(np.minimum(own.station, own.target), np.maximum(own.station, own.target))
    lengths, measured = np.full(len(first), np.nan), own.of_kind(Kind.DISTANCE, Kind.SLOPE_DISTANCE)
    lengths[line[measured]] = own.reach[measured]
    is_leg = np.isfinite(lengths[line]) & np.isin(line, line[own.of_kind(*HORIZONTAL_ANGLES)])
    on_its_row = np.isin(own.sighting, own.sighting[measured])
    squares = np.bincount(own.sighting[vectors], own.value[vectors] ** 2, int(own.sighting.max()) + 1)
    agrees = np.abs(np.sqrt(squares[own.sighting]) - lengths[line]) < _PARTIAL_ROUNDING
    worked: Bools = vectors & is_leg & on_its_row
    # A sheet of partials alone is known by giving back the length of every leg.
    for file in set(own.file[vectors & ~worked]):
        rows = vectors & (own.file == file)
        worked |= rows & bool((is_leg & agrees)[rows].all())
    has_rise = np.isin(line, line[own.of_kind(Kind.HEIGHT_DIFFERENCE, Kind.ZENITH)])
    return worked | (
        candidates & own.of_kind(Kind.DELTA_HEIGHT) & has_rise & np.isin(own.sighting, own.sighting[worked])
    )


def without_computed_backsights(sightings: Sightings, control: set[str]) -> tuple[Sightings, list[Finding]]:
    """A collector writes a backsight record even where it worked the bearing out from its own coordinates.

    It did so where no one ever sighted that point, or where the setup was resected from other points.
    """
    settings = sightings.implied & np.isfinite(sightings.direction)
    if not settings.any():
        return sightings, []
    real = sightings.take(~sightings.implied)
    seen = control | {*real.station, *real.target}
    to_control = {
        (setup, target) for setup, target in zip(real.setup.tolist(), real.target, strict=True) if target in control
    }
    ties = np.bincount([setup for setup, _ in to_control], minlength=int(sightings.setup.max()) + 1)
    stations_of: dict[str, set[str]] = {}
    for station, target in zip(sightings.station[settings], sightings.target[settings], strict=True):
        stations_of.setdefault(target, set()).add(station)
    computed = [
        row
        for row in np.flatnonzero(settings).tolist()
        for station, target, setup in [(sightings.station[row], sightings.target[row], sightings.setup[row])]
        if (target not in seen and len(stations_of[target]) > 1)
        or (station not in control and ties[setup] > 1 and (setup, target) not in to_control)
    ]
    if not computed:
        return sightings, []
    message = (
        f"Taken as computed by the collector, and so as no evidence: {counted(len(computed), 'backsight record')}."
    )
    finding = note(
        "computed-backsight", message, sightings.source(computed[0]), "To use a backsight, record a pointing to it."
    )
    return sightings.with_values(np.array(computed), direction_sd=FREE), [finding]
