"""Values that the adjustment did not use, against what it found."""

from collections.abc import Iterator

import numpy as np

from pima.adjust.outcome import Outcome
from pima.model.angles import dms, signed
from pima.model.field import FREE, Origin
from pima.model.findings import Finding, error, length_words, listing, note, warning
from pima.model.job import Job
from pima.model.observations import HEIGHT_KINDS, LENGTHS, Kind
from pima.model.results import SURVEYED
from pima.model.table import Floats
from pima.model.verdict import HEIGHTS, PLAN
from pima.reduce.same_place import OTHER_PLACE

# Two values for one point agree within this, plus the standard's share of the line between them.
_AGREES = 0.05
# A worked figure may lack the reductions to the grid, and carries the misclosure. So may a plan's ground distance.
_UNREDUCED_SHARE = 0.001
# An honest misclosure is shared among all the worked figures, so a few are allowed this much.
_WORKED_METRES = 0.1
_MOST_TOLD = 20


def compare_unused(job: Job, outcome: Outcome) -> list[Finding]:
    return [*_plan_joins(job, outcome), *_idle_observations(job, outcome), *_unheld_points(job, outcome)]


def _idle_observations(job: Job, outcome: Outcome) -> Iterator[Finding]:
    """Check shots, and figures that the user worked out beside the observations."""
    survey, own, places = outcome.survey, outcome.survey.observations, outcome.coordinates.places
    # A zenith angle that is idle was not aimed at the prism.
    rows = np.flatnonzero(
        own.idle & (own.excluded == "") & np.isfinite(outcome.residuals.residual) & (own.sighting >= 0)
    )
    # An idle RTK position is a float or single solution, which checks nothing.
    rows = rows[(own.kind[rows] != Kind.ZENITH) & ~own.is_position[rows]]
    # Heights that stand on different made-up zeros cannot be compared.
    has_heights = np.isfinite(outcome.coordinates.height[own.station] + outcome.coordinates.height[own.target])
    rows = rows[has_heights[rows] | ~own.of_kind(*HEIGHT_KINDS)[rows]]
    reach = np.nan_to_num(np.abs(places[own.target[rows]] - places[own.station[rows]]))
    misses = np.abs(outcome.residuals.residual[rows]) * np.where(own.kind[rows] <= Kind.ZENITH, reach, 1)
    allowed = np.where(
        own.worked[rows], _WORKED_METRES + _UNREDUCED_SHARE * reach, _AGREES + reach / job.settings.ratio
    )
    beyond = np.flatnonzero(misses > allowed)
    for k in beyond[np.argsort(-misses[beyond])][:_MOST_TOLD].tolist():
        row, size = rows[k], length_words(misses[k])
        if own.worked[row]:
            message = f"The worked {survey.describe(row)} is {size} from what the observations give."
            yield warning(
                "worked-differs",
                message,
                own.source(row),
                "Check the working, and that the observations were copied rightly.",
            )
        else:
            message = f"The {survey.describe(row)}, taken as a check, misses by {size}."
            # Whoever freed a value in an adjustment program's input has doubted it already.
            is_disowned = job.sightings.unmeaned[own.sighting[row]] and own.sd[row] == FREE
            tell = error if misses[k] > OTHER_PLACE + allowed[k] and not is_disowned else warning
            remedy = "Check that it is the same mark. If it is not, give it its own name, or exclude the shot."
            yield tell("check-shot", message, own.source(row), remedy).about(
                HEIGHTS if own.kind[row] in HEIGHT_KINDS else PLAN
            )


def _unheld_points(job: Job, outcome: Outcome) -> Iterator[Finding]:
    """Points that this survey fixed afresh, though some file claims to know them."""
    points = outcome.coordinates
    claimed = job.points.take(np.isin(job.points.origin, (Origin.KEYED, Origin.PLAN)) & np.isfinite(job.points.north))
    claimed = claimed.take(
        np.array([not ((file := job.file_named(name)) and file.is_plan) for name in claimed.file], bool)
    )
    if not len(claimed) or job.settings.adjustment.datum != "control":
        return
    surveyed = points.take(np.isin(points.role, SURVEYED))
    found = dict(zip(surveyed.name, surveyed.places.tolist(), strict=True))
    gaps: Floats = np.abs(
        np.array([found.get(name, np.nan) for name in claimed.name]) - claimed.north - 1j * claimed.east
    )
    for file in dict.fromkeys(claimed.file[np.isfinite(gaps)]):
        rows = np.flatnonzero((claimed.file == file) & np.isfinite(gaps))
        rows = rows[np.argsort(-gaps[rows])]
        sizes = listing((f"{claimed.name[row]} {length_words(gaps[row], 3)}" for row in rows[:200]), 6)
        message = f"As surveyed, these points lie this far from their coordinates in {file}: {sizes}."
        if gaps[rows[0]] > _AGREES:
            yield warning("known-point", message, claimed.source(rows[0]), "Find out which is right before signing.")
        else:
            yield note("known-point", message, claimed.source(rows[0]))


def _plan_joins(job: Job, outcome: Outcome) -> Iterator[Finding]:
    """A plan gives both its lines and its coordinates, and the one must follow from the other."""
    survey, own = outcome.survey, outcome.survey.observations
    for file in (file for file in job.files if file.is_plan):
        listed = job.points.take(job.points.file == file.name)
        known = dict(zip(listed.name, (listed.north + 1j * listed.east).tolist(), strict=True))
        places = np.array([known.get(name, np.nan) for name in survey.marks.names], complex)
        joins = places[own.target] - places[own.station]
        usable = (own.file == file.name) & (own.excluded == "") & np.isfinite(joins)
        lengths, bearings = usable & own.of_kind(*LENGTHS), usable & own.of_kind(Kind.BEARING)
        turns = signed(np.angle(joins) - own.measured)
        # A plan's bearings may be on another meridian than its coordinates.
        swing = float(np.median(turns[bearings])) if bearings.any() else 0.0
        misses = np.where(lengths, np.abs(np.abs(joins) - own.measured), np.abs(signed(turns - swing)) * np.abs(joins))
        beyond = np.flatnonzero((lengths | bearings) & (misses > OTHER_PLACE + _UNREDUCED_SHARE * np.abs(joins)))
        for row in beyond[np.unique(own.sighting[beyond], return_index=True)[1]][:_MOST_TOLD].tolist():
            message = (
                f"The plan contradicts itself: its {survey.describe(row)} is {length_words(misses[row])} from the join "
                f"of its own coordinates, {length_words(abs(joins[row]), 3)} on {dms(float(np.angle(joins[row])))}."
            )
            yield error("plan-join", message, own.source(row), "Check the line and both its ends against the plan.")
