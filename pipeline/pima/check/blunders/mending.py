"""The job-file entries that would put an explained slip right, for the surveyor to confirm against the book."""

from dataclasses import replace

import numpy as np

from pima.check.blunders.slips import Slip, length_slip
from pima.model.angles import signed
from pima.model.corrections import ANGLES, cite, correction_lines, written_angle, written_length
from pima.model.job import Job
from pima.model.observations import LENGTHS, Kind, Observations
from pima.model.table import Ints


def pointings_of(job: Job, own: Observations, row: int) -> tuple[str, Ints]:
    """The column that an observation was booked in, and the sightings that it is the mean of."""
    sightings, first, kind = job.sightings, own.sighting[row], Kind(own.kind[row])
    key = kind.key
    if kind in LENGTHS:
        gaps = np.abs([sightings.slope_distance[first], sightings.distance[first]] - own.measured[row])
        key = ("slope_distance", "distance")[int(np.nanargmin(gaps))]
    elif own.trigonometric[row]:
        key = "zenith" if np.isfinite(sightings.zenith[first]) else "rise"
    if own.pointings[row] == 1:
        return key, np.array([first])
    values = getattr(sightings, key)
    rows = np.flatnonzero(
        (sightings.line >= own.line[row]) & (sightings.line <= own.last_line[row]) & (values == values)
    )
    for column in (sightings.file, sightings.station, sightings.target, sightings.backsight):
        rows = rows[column[rows] == column[first]]
    # A pointing that was too far out to be meaned may lie between them.
    folded = np.cos(values[rows]) - np.cos(values[first]) if key == "zenith" else values[rows] - values[first]
    gaps = np.abs(signed(2 * folded) if key == "direction" else folded)
    return key, np.sort(rows[np.argsort(gaps, kind="stable")[: own.pointings[row]]])


def set_to(job: Job, rows: Ints, key: str, value: str | float) -> str:
    """A name or a length, the same for each of these sightings."""
    unit = job.length_unit_of(job.sightings.file[rows[0]])
    written = value if isinstance(value, str) else written_length(value, unit)
    return "\n\n".join(correction_lines(cite(job.sightings, row), key, written) for row in rows.tolist())


def renamed(job: Job, rows: Ints, name: str) -> str:
    """Nothing, where the name is only one that Pima gave to tell two namesakes apart."""
    is_booked = any(name in names for names in (job.points.name, job.sightings.station, job.sightings.target))
    return set_to(job, rows, "target", name) if is_booked else ""


def undone(job: Job, own: Observations, row: int, slip: Slip | None) -> Slip | None:
    """The slip, with the entries that take it out of each pointing."""
    sightings, first = job.sightings, own.sighting[row]
    if slip is None or first < 0 or np.isfinite(sightings.delta_x[first]):
        return slip
    key, rows = pointings_of(job, own, row)
    entries = []
    for at in rows.tolist():
        booked, right = float(getattr(sightings, key)[at]), bool(sightings.face_right[at])
        if slip.name == "face" and key == "direction" and np.isnan(sightings.zenith[at]) and len(rows) == 1:
            change = "face", "left" if right else "right"
        elif key in ANGLES:
            sense = -1 if key == "zenith" and (booked > np.pi) != (sightings.zenith[first] > np.pi) else 1
            change = key, written_angle(booked - sense * slip.error, job.settings.units.angle_unit)
        else:
            error = slip.error * (booked / own.measured[row] if slip.name == "feet" else 1)
            unit = job.length_unit_of(own.file[row])
            true = round((booked - error) / unit.metres, 3 if slip.name == "feet" else 5) * unit.metres
            change = key, written_length(true, unit)
        entries.append(correction_lines(cite(sightings, at), *change))
    return replace(slip, correction="\n\n".join(entries))


def is_levelled(job: Job, own: Observations, row: int) -> bool:
    file = job.file_named(own.file[row])
    return bool(file and file.level_lines and own.sighting[row] >= 0) and bool(
        np.isfinite(job.sightings.level_length[own.sighting[row]])
    )


def staff_slip(job: Job, own: Observations, row: int, error: float, sd: float) -> Slip | None:
    """A levelled height difference was never booked: its two staff readings were."""
    file = job.file_named(own.file[row])
    assert file is not None
    lines = (line for line in file.level_lines if line.file == own.file[row])
    reduced = next(one for line in lines for one in line.reduced() if one.sight.line == own.line[row])
    readings = [("staff_reading", "A foresight" if reduced.is_fore else "A reading", reduced.sight, -error)]
    readings += [("backsight_reading", "A backsight", reduced.setup.back, error)] * reduced.is_fore
    found = []
    for key, what, sight, too_large in readings:
        if slip := length_slip(sight.reading, file.length_unit, too_large, sd, feet=False, decimals=3):
            true = written_length(sight.reading - slip.error, file.length_unit)
            entry = correction_lines({"source": f"{own.file[row]}:{sight.line}"}, key, true)
            found.append(replace(slip, words=f"{what} of {slip.words}", correction=entry))
    found.sort(key=lambda slip: slip.name != "swapped-digits")
    if len(found) > 1 and found[0].name == found[1].name:
        return replace(found[0], words=f"{found[0].words} Or a{found[1].words[1:].partition(',')[0]}.")
    return found[0] if found else None
