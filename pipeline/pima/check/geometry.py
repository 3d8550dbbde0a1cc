"""Why a figure fixes a point badly, in the surveyor's words."""

import numpy as np

from pima.model.findings import listing
from pima.model.observations import HORIZONTAL_ANGLES, LENGTHS, Marks, Observations, plan_of
from pima.model.table import Floats, Places

# A resection has lost most of its strength when it holds one way only this share as well as the other.
_NEAR_CIRCLE = 0.2
# The usual rule is that lines should cut at 30° or more.
_NARROW_CUT = np.radians(30)


def why_weak(own: Observations, coordinates: Floats, marks: Marks, point: int) -> str:
    places, names, known = plan_of(coordinates), marks.names, marks.known_in_plan
    rays, lengths = own.take(own.of_kind(*HORIZONTAL_ANGLES)), own.take(own.of_kind(*LENGTHS))
    outward = rays.take(rays.station == point)
    sighted = np.unique(np.concatenate([outward.target, outward.backsight[outward.backsight >= 0]]))
    sighted = sighted[np.isfinite(places[sighted])]
    seen_from = np.unique(rays.station[rays.target == point])
    measured = np.union1d(lengths.station[lengths.target == point], lengths.target[lengths.station == point])
    # What it measures for its own detail does nothing to fix it.
    detail = measured[~own.take(own.station != point).points_used(len(places))[measured] & ~known[measured]]
    sighted, measured = np.setdiff1d(sighted, detail), np.setdiff1d(measured, detail)
    if len(sighted) >= 3 and not len(measured) and _near_circle(places[sighted], places[point]):
        return f"{names[point]} lies on or near the danger circle through {listing(names[n] for n in sighted)}."
    for ends, others, what in ((seen_from, measured, "rays"), (measured, np.union1d(seen_from, sighted), "distances")):
        if len(ends) > 1 and not len(others) and (cut := _widest_cut(places[ends] - places[point])) < _NARROW_CUT:
            return f"The {what} that fix it cut at only {np.degrees(cut):.0f}°."
    return ""


def _near_circle(targets: Places, station: complex) -> bool:
    """With no place for the station, it is enough that nothing else would keep three rays from fixing it."""
    if not np.isfinite(station):
        return True
    # Inverted about a place on a circle, that circle becomes a straight line.
    inverted = 1 / (targets - station)
    centred = np.column_stack([inverted.real, inverted.imag]) - [inverted.real.mean(), inverted.imag.mean()]
    spread = np.linalg.svd(centred, compute_uv=False)
    return bool(spread[1] < _NEAR_CIRCLE * spread[0])


def _widest_cut(lines: Places) -> float:
    return float(np.arcsin(np.abs(np.sin(np.angle(lines[:, None] * lines.conj()))).max()))
