"""What the surveyor should know of a job's datum: what is free, and whether control that was let go of is met."""

import numpy as np

from pima.adjust.adjustment import Adjustment
from pima.model.findings import Finding, length_words, listing, note, warning
from pima.model.job import Job
from pima.model.observations import HEIGHT

# Control that is not held should still be met to this many metres, plus this share of its extent.
_MET_METRES, _MET_SHARE = 0.03, 1e-4


def free_datum(adjustment: Adjustment) -> list[Finding]:
    findings = []
    marks = adjustment.survey.marks
    for fit in adjustment.fits:
        datum = fit.solution.datum
        if datum.defect:
            columns = fit.solution.network.unknowns.coordinates
            fitted = (np.append(np.abs(datum.constraints).sum(axis=1), 0)[columns] > 0).any(axis=1)
            names = listing(marks.names[point] for point in np.flatnonzero(fitted))
            message = (
                f"This is a free network: no control fixes its {listing(datum.loose)} (a defect of {datum.defect}). "
                f"It is fitted to the starting coordinates of {names}."
            )
            findings.append(
                warning("free-network", message, "", "Its coordinates and precisions are relative to those.")
            )
    return findings


def released_control(job: Job, adjustment: Adjustment, axes: list[int]) -> tuple[bool, list[Finding]]:
    """A wrong point strains nothing in a free or minimal datum, yet it shifts or swings every coordinate.

    Gives whether there are points to spare, and all are met.
    """
    marks = adjustment.survey.marks
    observed = np.any([fit.solution.network.observed for fit in adjustment.fits], axis=0)
    gaps = np.where(marks.datum & observed, adjustment.coordinates - marks.given, np.nan)[:, axes]
    points = np.flatnonzero(np.isfinite(gaps).any(axis=1))
    if len(points) < 2 or job.settings.adjustment.datum == "control":
        return False, []
    shifts = np.sqrt(np.nansum(gaps[points] ** 2, axis=1))
    places = np.ma.masked_invalid(marks.given[points, :HEIGHT])
    extent = float(np.hypot(*np.ma.filled(np.ma.ptp(places, axis=0), 0)))
    worst = np.argsort(-shifts)
    sizes = listing((f"{marks.names[points[k]]} {length_words(shifts[k], 3)}" for k in worst[:200]), 8)
    what = "heights" if axes == [HEIGHT] else "places"
    message = f"The control is not held, and comes out this far from its given {what}: {sizes}."
    if shifts.max() <= _MET_METRES + _MET_SHARE * extent:
        return len(points) > len(axes), [note("datum-shifts", message)]
    remedy = "A wrong point moves the whole survey. Check it, or leave it out of datum_points."
    return False, [warning("datum-shifts", message, marks.sources[points[worst[0]]], remedy)]
