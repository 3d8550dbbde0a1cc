"""What is read off the plan: a point, a join, and where a line of a field file lies."""

import cmath
import math

import numpy as np

from pima.model.findings import Finding, refusal
from pima.output.drawing.paper import axis_titles
from pima.output.figures import Lengths, bearing
from pima.web.bench.plan.points import PlanPoints
from pima.web.bench.work import Trial


def _row(points: PlanPoints, name: str) -> int:
    if name not in points.rows:
        raise refusal("unknown-point", f'"{name}" has no position in this job.')
    return points.rows[name]


def _figures(figures: dict[str, str]) -> list[tuple[str, str]]:
    return [(title, words) for title, words in figures.items() if words]


def point_reading(trial: Trial, points: PlanPoints, name: str) -> list[tuple[str, str]]:
    row, own, length = _row(points, name), points.table, Lengths(points.unit)
    decimals = trial.job.decimals if trial.job else 3
    north, east = length.pair(complex(own.places[row]), decimals)
    mark = ", ".join(filter(None, (own.mark_class[row], own.description[row], own.plan[row])))
    axes = [title[0] for title in axis_titles(trial.job.grid if trial.job else None)]
    return _figures({axes[0]: north, axes[1]: east, "Height": length(own.height[row]), "Mark": mark})


def join_reading(trial: Trial, points: PlanPoints, start: str, end: str) -> list[tuple[str, str]]:
    """From the coordinates as they are tabulated, so that it agrees with the boundary data and with a hand check."""
    from pima.cadastre.parcels import tabulated
    from pima.cadastre.placing_data import on_the_ground

    job = trial.result.job if trial.result else trial.job
    rows, length = [_row(points, start), _row(points, end)], Lengths(points.unit)
    here, there = (tabulated(job, place) if job else place for place in points.table.places[rows].tolist())
    if here == there:
        raise refusal("no-join", f"{start} and {end} are in one place.")
    decimals, rise = job.decimals if job else 3, float(np.diff(points.table.height[rows])[0])
    figures = {"Bearing": bearing(cmath.phase(there - here)), "Grid": length.words(abs(there - here), decimals)}
    if job:
        # As the placing data would give it; with no height to work from, that is at sea level.
        doubts: list[Finding] = []
        (ray,) = on_the_ground(
            job, points.table, [(rows[0], end, points.table.places[rows[0]] + there - here, False)], doubts
        )
        if math.isfinite(ray.distance):
            # In the field book's unit too, since that is what it will be held against.
            units = dict.fromkeys((points.unit, job.settings.units.distance_unit or points.unit))
            lengths = (Lengths(unit).words(ray.distance, decimals) for unit in units)
            figures["At sea level" if doubts else "Ground"] = " = ".join(lengths)
    return _figures(figures | {"Rise": f"{length(rise, sign=True)} {points.unit.symbol}" * math.isfinite(rise)})


def sighted_at(trial: Trial, source: str) -> list[str]:
    """The points that a line of a file speaks of."""
    file, _, line = source.rpartition(":")
    if trial.job is None or not line.isdecimal():
        return []
    sightings, listed, number = trial.job.sightings, trial.job.points, int(line[:15])
    own = sightings.take((sightings.file == file) & (sightings.line == number))
    return [*own.station[:1], *own.target[:1]] or list(listed.name[(listed.file == file) & (listed.line == number)][:1])
