"""The job file's [[exclude]] entries, matched to sightings."""

import numpy as np

from pima.model.findings import refusal
from pima.model.job import Job
from pima.model.observations import COORDINATES, POSITIONS, Kind
from pima.model.settings import Exclude, names_file
from pima.model.table import Bools, Texts

_KINDS = {kind.key: (kind,) for kind in Kind if kind not in COORDINATES} | {
    "distance": (Kind.DISTANCE, Kind.SLOPE_DISTANCE),
    "slope_distance": (Kind.DISTANCE, Kind.SLOPE_DISTANCE),
    "height_difference": (Kind.HEIGHT_DIFFERENCE, Kind.ZENITH),
    "zenith": (Kind.HEIGHT_DIFFERENCE, Kind.ZENITH),
    "vector": (Kind.DELTA_NORTH, Kind.DELTA_EAST, Kind.DELTA_HEIGHT),
    "rtk_position": POSITIONS,
}
# A line has one length and one rise from whichever end it was measured.
_EITHER_WAY = {"distance", "slope_distance"}


def exclusion_reasons(job: Job) -> dict[Kind, Texts]:
    """For each kind, the reason that each sighting's value is excluded; empty where it is not."""
    reasons = dict.fromkeys(Kind, job.sightings.excluded)
    for entry in job.settings.exclude:
        if entry.control:
            continue
        key = (entry.kind or "").lower().replace(" ", "_")
        if key and key not in _KINDS:
            message = f'[[exclude]] has kind = "{entry.kind}", which is not a kind of observation.'
            raise refusal("bad-job-file", message, job.job_file, f"Use one of: {', '.join(_KINDS)}.")
        kinds = _KINDS[key] if key else tuple(kind for kind in Kind if kind not in COORDINATES)
        rows = _matches(job, entry, entry.station, entry.target) & _holds(job, kinds)
        if not rows.any() and key in _EITHER_WAY:
            rows = _matches(job, entry, entry.target, entry.station) & _holds(job, kinds)
        if not rows.any():
            chosen = ", ".join(f'{k} = "{v}"' for k, v in entry.model_dump(exclude={"reason", "was"}).items() if v)
            message = f"The [[exclude]] with {chosen} matches no observation."
            raise refusal("bad-job-file", message, job.job_file, "Check it against the field file.")
        for kind in kinds:
            reasons[kind] = np.where(rows, np.array(entry.reason, object), reasons[kind])
    return reasons


def _holds(job: Job, kinds: tuple[Kind, ...]) -> Bools:
    held: Bools = np.any([np.isfinite(getattr(job.sightings, kind.key)) for kind in kinds], axis=0)
    return held | np.isfinite(job.sightings.rise) if Kind.ZENITH in kinds else held


def _matches(job: Job, entry: Exclude, station: str | None, target: str | None) -> Bools:
    sightings, aliases = job.sightings, job.settings.aliases
    rows = np.ones(len(sightings), bool)
    if station:
        rows &= sightings.station == aliases.get(station, station)
    if target:
        rows &= sightings.target == aliases.get(target, target)
    if entry.source:
        file, first, last = entry.lines
        rows &= np.isin(sightings.file, np.array([f for f in set(sightings.file) if names_file(file, f)], object))
        if first:
            rows &= (sightings.line >= first) & (sightings.line <= last)
    return rows
