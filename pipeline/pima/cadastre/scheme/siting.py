"""A drawing onto the job's grid, and whether it lies where the control does."""

from dataclasses import replace
from itertools import product
from typing import get_args

import numpy as np
from scipy.spatial import KDTree

from pima.cadastre.scheme.shapes import xy
from pima.model.cadastre import position_words
from pima.model.findings import Finding, far_words, length_words, refusal, warning
from pima.model.job import Job
from pima.model.scheme import Drawing, drawing_unit
from pima.model.settings.scheme import Axes
from pima.model.table import Places
from pima.reduce.projection import inside_grid

# A corner this near an old beacon is that beacon: plans carry centimetres, and converted ones a few more.
AT_OLD_BEACON = 0.05
# Control is seldom further from a scheme than the first, and never further than the second.
_NEAR, _FAR = 5_000.0, 50_000.0
_LEAST_MATCHES = 3  # fewer corners could fall on old beacons, after some shift, by chance
_MOST_KNOWN = 60
_WAYS = {"north": 1, "east": 1j, "south": -1, "west": -1j}
_UNITS = ("metre", "millimetre", "foot", "centimetre", "inch")


def _axes(axes: str, metres: float) -> tuple[complex, complex]:
    x, y = axes.split("-")
    return _WAYS[x] * metres, _WAYS[y] * metres


def on_grid(drawing: Drawing, job: Job) -> Drawing:
    scheme = job.settings.scheme
    metres = drawing_unit(scheme.unit, job.coordinate_unit)
    x, y = _axes(scheme.axes, metres)
    sense = 1 if (x / y).imag > 0 else -1

    def moved(place: complex) -> complex:
        return place.imag * x + place.real * y

    return replace(
        drawing,
        strokes=tuple(
            replace(own, start=moved(own.start), end=moved(own.end), turn=own.turn * sense) for own in drawing.strokes
        ),
        labels=tuple(
            replace(own, place=moved(own.place), along=moved(own.along), height=own.height * metres)
            for own in drawing.labels
        ),
        marks=tuple(map(moved, drawing.marks)),
    )


def check_siting(drawing: Drawing, job: Job, known: Places) -> list[Finding]:
    """Every other unit and lie of the axes is tried, and the drawing is refused where one fits clearly better."""
    scheme, drawn = job.settings.scheme, np.unique([end for own in drawing.strokes for end in (own.start, own.end)])

    def taken(unit: str | None, axes: str) -> Places:
        x, y = _axes(axes, drawing_unit(unit, job.coordinate_unit))
        return np.asarray(drawn.imag * x + drawn.real * y)

    places = taken(scheme.unit, scheme.axes)
    middle = complex(np.median(places.real), np.median(places.imag))
    lies = f"The drawing lies about {position_words(middle)}"
    advice = "Move it onto the job's grid in the CAD program, or state its unit and axes under [scheme]."
    if not len(known):
        if job.grid and not inside_grid(job.grid, np.array([middle]))[0]:
            raise refusal("drawing-misplaced", f"{lies}, outside {job.grid.name}.", drawing.file, advice)
        message = f"{lies}. The job has no known point to show that this is right."
        return [warning("drawing-untied", message, drawing.file, "List the old beacons in control.csv.")]
    tree = KDTree(xy(known))

    def fit(places: Places) -> tuple[int, float]:
        gaps, which = tree.query(xy(places))
        return len(np.unique(np.asarray(which)[gaps <= AT_OLD_BEACON])), float(np.median(gaps))

    hits, gap = fit(places)
    if hits > 1:
        return []
    lies += f", {far_words(gap) if gap > 2000 else length_words(gap)} from the nearest known point"
    trials = {trial: fit(taken(*trial)) for trial in product(_UNITS, get_args(Axes))}
    (unit, axes), (best_hits, best_gap) = min(trials.items(), key=lambda own: (-own[1][0] * (own[1][0] > 1), own[1][1]))
    is_stated = {"unit", "axes"} <= scheme.model_fields_set
    if best_hits > 1 or (not hits and gap > (_FAR if is_stated else _NEAR) and best_gap < min(_NEAR, gap / 10)):
        x, y = axes.split("-")
        proof = f"{best_hits} of its corners fall on old beacons" if best_hits > 1 else "it lies among the control"
        message = f"{lies}. Read with the {unit} as its unit, X to the {x} and Y to the {y}, {proof}."
        lines = f'[scheme]\nunit = "{unit}"\naxes = "{axes}"'
        raise refusal("drawing-misplaced", message, drawing.file, "If that is how it was drawn, add:", lines)
    if hits:
        return []
    if (shift := _shift_onto(places, known)) is not None:
        lies += f". Moved by {position_words(shift)}, it would have {_LEAST_MATCHES} or more corners on old beacons"
    if gap > _FAR:
        raise refusal("drawing-misplaced", f"{lies}.", drawing.file, advice)
    return [warning("drawing-misplaced", f"{lies}.", drawing.file, advice)] * (gap > _NEAR or shift is not None)


def _shift_onto(places: Places, known: Places) -> complex | None:
    """The one shift that lays several corners on known points. Where many would, the plots are merely regular."""
    shifts = (known[:_MOST_KNOWN, None] - places[None, :5000]).ravel()
    if len(known) < _LEAST_MATCHES:
        return None
    votes = np.asarray(KDTree(xy(shifts)).query_ball_point(xy(shifts), AT_OLD_BEACON, return_length=True))
    best = shifts[votes == votes.max()]
    matched = (np.abs(shifts - best[0]) <= AT_OLD_BEACON).reshape(min(len(known), _MOST_KNOWN), -1).any(axis=1).sum()
    return complex(best[0]) if matched >= _LEAST_MATCHES and np.abs(best - best[0]).max() < 1 else None
