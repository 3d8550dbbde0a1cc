"""RTK observations: which are adjusted, and which terms of each frame's fit the control can determine."""

from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from pima.model.field import Sightings
from pima.model.findings import Finding, counted, listing, warning
from pima.model.gnss import Fix, Term
from pima.model.job import Job
from pima.model.observations import (
    EAST,
    HEIGHT,
    LENGTHS,
    NORTH,
    POSITIONS,
    RISES,
    Kind,
    Observations,
    Survey,
)
from pima.model.table import Bools, Ints, Places, group_mean, group_numbers, number_texts
from pima.reduce.weights import POLE_SD

_PLAN_TERMS = {"none": 0, "shift": 2, "shift-and-swing": 3, "similarity": 4}
# A plane takes three bench marks. Unasked, it is fitted only with two more to test it.
_MARKS_FOR_A_PLANE = 5
# Marks whose spread across their line is under this share of that along it cannot give a tilt.
_IN_LINE = 0.2
# A visit farther than this from its point's mean may be of another place, and is carried by the fit from its own.
_ONE_PLACE = 0.1
_JOINS = {NORTH: (*LENGTHS, Kind.DELTA_NORTH), HEIGHT: (*RISES, Kind.ZENITH)}


def with_frames(job: Job, survey: Survey) -> tuple[Survey, list[Finding]]:
    rows = np.flatnonzero(survey.observations.is_position)
    if not len(rows):
        return survey, []
    fixes = job.sightings.take(survey.observations.sighting[rows])
    names: dict[str, int] = {}
    frame = number_texts(fixes.frame, names)
    places = fixes.rtk_north + 1j * fixes.rtk_east
    centres = np.array(
        [complex(*(np.median(part[frame == k]) for part in (places.real, places.imag))) for k in names.values()]
    )
    arms = _mean_places(survey.observations.take(rows), fixes, frame) - centres[frame]
    session = group_numbers(frame, fixes.setup)[0] + len(names)
    own = survey.observations.with_values(
        rows,
        frame=frame,
        session=session,
        visit=fixes.visit,
        arm_north=arms.real,
        arm_east=arms.imag,
        rigid=job.settings.gnss.fit == "shift-and-swing",
        on_grid=True,
    )
    is_rough = np.zeros(len(own), bool)
    is_rough[rows] = np.isin(fixes.solution, (Fix.FLOAT, Fix.SINGLE))
    own, findings = _without_rough(job, survey, own, is_rough)
    own = _with_side_shots(own, survey)
    terms = _terms(job, survey, own.take(own.in_network), len(names), int(session.max()) + 1)
    return replace(
        survey, observations=own, frames=tuple(zip(names, centres.tolist(), strict=True)), terms=terms
    ), findings


def _mean_places(own: Observations, fixes: Sightings, frame: Ints) -> Places:
    """The visits to a point share one arm of the fit. With one each, a smaller scale would lessen their scatter."""
    places, (point, first) = fixes.rtk_north + 1j * fixes.rtk_east, group_numbers(frame, own.target)
    sd = np.where(fixes.rtk_north_sd > 0, fixes.rtk_north_sd, np.hypot(np.nan_to_num(fixes.receiver_sd), POLE_SD))
    weight = ((own.kind == Kind.RTK_NORTH) & ~own.idle & np.isin(fixes.solution, (Fix.FIXED, Fix.BASE))) / sd**2
    gaps = places - places[first][point]
    north, east, total = (np.bincount(point, weight * part) for part in (gaps.real, gaps.imag, 1))
    means = (places[first] + (north + 1j * east) / np.maximum(total, 1e-30))[point]
    return np.where(np.abs(means - places) < _ONE_PLACE, means, places)


def _without_rough(job: Job, survey: Survey, own: Observations, rough: Bools) -> tuple[Observations, list[Finding]]:
    """A float or single solution gives a place only to a point that has nothing better, and then only the best one."""
    rough = rough & (own.excluded == "")
    if not rough.any():
        return own, []
    marks, sightings = survey.marks, job.sightings
    has_better = own.take(~rough & ~own.idle).points_used(len(marks.names)) | marks.known.any(axis=1)
    fixes = own.take(rough & own.of_kind(Kind.RTK_NORTH))
    fixes = fixes.take(np.lexsort((sightings.receiver_sd[fixes.sighting], fixes.idle)))
    best = fixes.sighting[np.unique(fixes.target, return_index=True)[1]]
    unused = rough & (has_better[own.target] | ~np.isin(own.sighting, best))
    findings = []
    for chosen, fate, remedy in (
        (unused, "not used", "Only fixed solutions are meaned, or fitted to the control."),
        (rough & ~unused, "used for want of a better", "Such a point may be far out. Visit it again."),
    ):
        if len(rows := np.unique(own.sighting[chosen])):
            told = listing((f"{sightings.target[row]} ({sightings.solution[row]})" for row in rows), 12)
            message = f"{counted(len(rows), 'RTK solution')} not fixed, and {fate}: {told}."
            findings.append(warning("not-fixed", message, sightings.source(rows[0]), remedy))
    return own.with_columns(idle=own.idle | unused), findings


def _with_side_shots(own: Observations, survey: Survey) -> Observations:
    """A point with one position and nothing else tests nothing, so it stays out of the normal equations."""
    marks, active = survey.marks, ~own.idle
    count = len(marks.names)
    alone = ~own.take(~own.is_position & active).points_used(count) & ~marks.known.any(axis=1)
    for kind in POSITIONS:
        tally = np.bincount(own.target[active & (own.kind == kind)], minlength=count)
        alone &= (tally == 1) | ((tally == 0) & (kind is Kind.RTK_HEIGHT))
    return own.with_columns(side_shot=np.where(own.is_position, alone[own.target] & active, own.side_shot))


def _terms(job: Job, survey: Survey, own: Observations, frames: int, count: int) -> Bools:
    settings, terms = job.settings.gnss, np.zeros((count, len(Term)), bool)
    for axis, kind in ((NORTH, Kind.RTK_NORTH), (HEIGHT, Kind.RTK_HEIGHT)):
        known = np.array(survey.marks.known[:, axis])
        joins, fixes = own.take(own.of_kind(*_JOINS[axis])), own.take(own.kind == kind)
        graph = coo_array((np.ones(len(joins)), (joins.station, joins.target)), (len(known), len(known)))
        piece = connected_components(graph, directed=False)[1].astype(np.intp)
        waiting = {frame: fixes.take(fixes.frame == frame) for frame in range(frames)}
        while waiting:
            # The best tied frame goes first, and its points then serve the others as control.
            tied = {frame: _ties(rows, known, piece) for frame, rows in waiting.items()}
            frame = max(tied, key=lambda frame: len(tied[frame]))
            ties, rows = tied[frame], waiting.pop(frame)
            if axis == NORTH:
                terms[frame, : min(_PLAN_TERMS[settings.fit], 2 * len(ties))] = True
            elif len(ties) and settings.height_fit != "none":
                least = {"plane": 3, None: _MARKS_FOR_A_PLANE}.get(settings.height_fit, np.inf)
                terms[frame, Term.HEIGHT] = True
                terms[frame, Term.TILT_NORTH :] = len(ties) >= least and _is_spread(ties)
            if settings.separate_bases:
                shifts = [Term.NORTH, Term.EAST] if axis == NORTH else [Term.HEIGHT]
                terms[np.ix_(_tied_sessions(rows, known, piece), np.array(shifts))] = True
            known[rows.target] = True
    return terms


def _ties(fixes: Observations, known: Bools, piece: Ints) -> Places:
    """Where the frame is tied: at known points, or by measured lines to as many of them."""
    room, ties = np.bincount(piece, known), []
    for row in np.unique(fixes.target, return_index=True)[1].tolist() if room.any() else ():
        if room[own := piece[fixes.target[row]]] > 0:
            room[own] -= 1
            ties.append(complex(fixes.arm_north[row], fixes.arm_east[row]))
    return np.array(ties, complex)


def _is_spread(places: Places) -> bool:
    arms = places - places.mean()
    along, across = np.linalg.svd(np.column_stack([arms.real, arms.imag]), compute_uv=False)
    return bool(across > _IN_LINE * along)


def _tied_sessions(fixes: Observations, known: Bools, piece: Ints) -> Ints:
    """The sessions that can take a shift of their own. The one with the most control keeps the frame's."""
    sessions = sorted(set(fixes.session.tolist()), key=lambda own: -known[fixes.target[fixes.session == own]].sum())
    pieces = {own: set(piece[fixes.target[fixes.session == own]].tolist()) for own in sessions}
    reached, tied = set(piece[known].tolist()).union(*(pieces[own] for own in sessions[:1])), list[int]()
    while more := [own for own in sessions[1:] if own not in tied and pieces[own] & reached]:
        tied += more
        reached = reached.union(*(pieces[own] for own in more))
    return np.array(tied, np.intp)


def carried_places(own: Observations, known: dict[int, complex], least: int) -> dict[int, complex]:
    """Mean positions, carried by a plain fit onto `known`, of the best tied frame that has `least` ties or more."""
    best: tuple[int, dict[int, complex]] = (least - 1, {})
    for frame in np.unique(own.frame[own.frame >= 0]).tolist():
        rows = own.take(own.frame == frame)
        count = int(rows.target.max()) + 1
        north, east = (
            group_mean(np.where(rows.kind == POSITIONS[axis], rows.value, np.nan), rows.target, count)
            for axis in (NORTH, EAST)
        )
        places = north + 1j * east
        points = np.flatnonzero(np.isfinite(places)).tolist()
        ties = [point for point in points if point in known]
        if best[0] < len(ties) < len(points):
            if ties:
                old, new = places[ties], np.array([known[point] for point in ties])
                places = new.mean() + gradient_between(old, new) * (places - old.mean())
            best = len(ties), {p: z for p, z in zip(points, places[points].tolist(), strict=True) if p not in known}
    return best[1]


def gradient_between(old: Places, new: Places) -> complex:
    """The scale and swing of the similarity that best takes one set of places to the other."""
    arms = old - old.mean()
    spread = float(np.vdot(arms, arms).real)
    return complex(np.vdot(arms, new - new.mean()) / spread) if spread > 1.0 else 1 + 0j
