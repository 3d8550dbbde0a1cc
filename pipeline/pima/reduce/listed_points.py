"""What a list of coordinates holds that is not control: stand-ins for heights, and the user's own results."""

import re
from dataclasses import replace

import numpy as np

from pima.model.field import HELD, Origin
from pima.model.findings import Finding, listing, warning
from pima.model.job import Job
from pima.model.table import Bools

# No land lies outside these heights. Beyond them, a row of nines or a number type's limit stands for "none".
_LOWEST, _HIGHEST = -500.0, 9000.0
_STAND_INS = (*(10.0**power for power in range(3, 12)), 2.0**15, 2.0**31)
# A height of exactly nought is no height, where the rest of the control is this far above it.
_WELL_ABOVE = 20.0
_RESULT_WORDS = re.compile(r"comput|calculat|adjusted|result|final|output|answer|solution|corrected", re.IGNORECASE)


def sift_listed_points(job: Job) -> tuple[Job, list[Finding]]:
    findings: list[Finding] = []
    return _without_placeholders(_without_own_results(job, findings), findings), findings


def _without_own_results(job: Job, findings: list[Finding]) -> Job:
    """A list named as results, of this job's own points, where other control is there to compute them from."""
    points, sightings = job.points, job.sightings
    listed = points.origin == Origin.LIST
    tables = dict.fromkeys(points.file[listed])
    if len(tables) < 2:
        return job
    observed = {*sightings.station, *sightings.target, *sightings.backsight}
    reached = {*sightings.station, *sightings.target[sightings.has_length]}
    for table in (table for table in tables if _RESULT_WORDS.search(table.rpartition("[")[2]) and job.is_typed(table)):
        rows = points.file == table
        names, rest = set(points.name[rows]), set(points.name[listed & ~rows])
        if names - rest and names <= observed | rest and rest & reached:
            points, listed = points.with_values(rows, origin=Origin.KEYED.value), listed & ~rows
            message = (
                f"{table} is taken as your own results for this survey, so its points are computed afresh and compared "
                f"with it: {listing(name for name in points.name[rows] if name not in rest)}."
            )
            findings.append(
                warning(
                    "own-results",
                    message,
                    table,
                    "If they are known from earlier work, move them into the control list.",
                )
            )
    return replace(job, points=points)


def _without_placeholders(job: Job, findings: list[Finding]) -> Job:
    points = job.points
    impossible = (points.height < _LOWEST) | (points.height > _HIGHEST)
    impossible &= (np.abs(np.abs(points.height)[:, None] - _STAND_INS) <= 1).any(axis=1)
    zeros = _placeholder_zeros(job, impossible)
    if not (blank := impossible | zeros).any():
        return job
    values = listing(dict.fromkeys(f"{height:z,.0f}" for height in points.height[blank]))
    message = (
        f"A height of {values} is taken to mean that none is known, at {listing(dict.fromkeys(points.name[blank]))}."
    )
    real = (np.isin(points.origin, (Origin.LIST, Origin.KEYED)) & np.isfinite(points.height) & ~blank).any()
    if zeros.any() and not job.grid and not real:
        # On a plane with no other height, nought is as good a datum as any, but only at one point.
        first = int(np.argmax(zeros * (1 + np.isin(points.name, list(set(job.sightings.station))))))
        blank[first] = False
        message += f" Any heights are measured from {points.name[first]}, as 0."
    findings.append(
        warning(
            "placeholder-height",
            message,
            points.source(np.argmax(impossible | zeros)),
            "Give the true heights, or leave them blank.",
        )
    )
    return replace(job, points=points.with_values(blank, height=np.nan))


def _placeholder_zeros(job: Job, impossible: Bools) -> Bools:
    """Nought on a grid, at several points, or among real heights. Alone on a plane it is a datum."""
    points, sightings = job.points, job.sightings
    has_heights = np.isfinite(sightings.zenith).any() or np.isfinite(sightings.height_difference).any()
    is_control = (
        np.isin(points.origin, (Origin.LIST, Origin.KEYED)) & np.isfinite(points.north) & (points.height_sd == HELD)
    )
    zeros: Bools = is_control & (points.height == 0)
    # An adjustment program's input means what it says.
    if not zeros.any() or sightings.unmeaned.any() or not (job.grid or has_heights):
        return np.zeros(len(points), bool)
    others = points.height[is_control & ~zeros & ~impossible & np.isfinite(points.height)]
    if len(others):
        return zeros & bool(np.abs(others).min() > _WELL_ABOVE)
    is_at_sea = (
        job.settings.reductions.mean_height is not None and abs(job.settings.reductions.mean_height) < _WELL_ABOVE
    )
    return zeros & (len(set(points.name[zeros])) > 1 or bool(job.grid and not is_at_sea))
