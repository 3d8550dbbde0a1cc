"""Which points are sound, and what is loose in the datum, from the errors that could pass unseen."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pima.adjust.adjustment import Fitted
from pima.check.evidence.tolerance import Tolerance
from pima.check.evidence.unseen import Unseen
from pima.check.evidence.values import Value
from pima.model.observations import EAST, HEIGHT, HORIZONTAL_ANGLES, LENGTHS, Kind, Observations, plan_of
from pima.model.table import Bools, Floats, Ints, Places
from pima.model.traverse import Shape, Traverse

DATUM_PARTS = ("position", "scale", "orientation")
# The tests alone find an error of this share of a traverse in any point that its closure truly tests.
_SHOWS_IN_CLOSURE = 1e-3


@dataclass(frozen=True, eq=False)
class Movable:
    """A row a point."""

    culprit: Ints  # the unseen value that could move it furthest within the figure; -1 where none could matter
    shift: Floats
    loose_datum: tuple[str, ...]


def find_movable(fit: Fitted, unseen: Unseen, tolerance: Tolerance, axis: int, ruled_out: Bools) -> Movable:
    """A tie to the control that would move the whole figure as one piece is a weakness of the datum, not of a point."""
    network, values = fit.solution.network, unseen.values
    own, known = network.observations, network.survey.marks.known[:, axis]
    in_network = network.observed[:, axis].copy()
    in_network[own.target[own.made_up]] = False
    references = _references(own, known, axis)
    figure = np.flatnonzero(in_network & ~references)
    shifts = unseen.shifts[:, figure, axis] + (0j if axis == HEIGHT else 1j * unseen.shifts[:, figure, EAST])
    places = plan_of(fit.solution.state.coordinates)[figure]
    limit = tolerance.most_unseen[figure]
    excess = (
        np.abs(shifts) / np.where(unseen.suspected[:, None], tolerance.most_suspected[figure], limit) * ~known[figure]
    )

    excess[ruled_out] = 0

    loose: set[str] = set()
    is_anchored = bool(known[figure].any() or fit.solution.datum.defect or own.is_position.any())
    ties = _ties(own, unseen, references | ~in_network, known) & ~unseen.suspected & (excess.max(axis=1, initial=0) > 1)
    for tie in np.flatnonzero(ties).tolist():
        if is_anchored or values.value[tie] == Value.MARK:
            # A wrong RTK position of a known point moves everything but that point.
            rest = ~known[figure] | (values.row[tie] < 0 or not own.is_position[values.row[tie]])
            parts, left = _as_one_piece(shifts[tie, rest], places[rest], turns=axis != HEIGHT, limit=float(limit.min()))
            if (np.abs(left) < limit[rest]).all():
                loose |= {"position"} if values.point[tie] in figure and known[figure].sum() == 1 else set()
                loose |= parts
                excess[tie] = 0
    excess[values.value == Value.MARK] = 0

    culprit, shift = np.full(len(known), -1), np.zeros(len(known))
    if len(excess):
        worst = excess.argmax(axis=0)
        culprit[figure] = np.where(excess.max(axis=0) > 1, worst, -1)
        shift[figure] = np.abs(shifts[worst, np.arange(len(figure))])
    return Movable(culprit, shift, tuple(part for part in DATUM_PARTS if part in loose))


def ruled_out_by_closure(fit: Fitted, unseen: Unseen, traverses: tuple[Traverse, ...], ratio: float) -> Bools:
    """An error in a leg, or in a link's end, goes whole into the misclosure. A good closure leaves no room for it."""
    own, values = fit.solution.network.observations, unseen.values
    ruled_out = np.zeros(len(values), bool)
    for traverse in traverses if len(own) else ():
        if traverse.shape in (Shape.LINK, Shape.LOOP) and (traverse.ratio or 0) >= ratio:
            legs = {frozenset(leg) for leg in pairwise(traverse.route)}
            lines = zip(own.station[values.row].tolist(), own.target[values.row].tolist(), strict=True)
            is_length = (
                np.isin(values.value, (Value.READING, Value.LENGTH))
                & own.of_kind(*LENGTHS)[values.row]
                & (values.row >= 0)
            )
            ruled_out |= is_length & np.array([frozenset(line) in legs for line in lines], bool)
            if traverse.shape is Shape.LINK:
                # An end that orients the traverse can swing it back onto the other, so it must show in some degree.
                shows = unseen.sizes < _SHOWS_IN_CLOSURE * traverse.length
                ruled_out |= np.isin(values.point, (traverse.route[0], traverse.route[-1])) & shows
    return ruled_out & ~unseen.suspected


def _references(own: Observations, known: Bools, axis: int) -> Bools:
    """Known points that only orient the work: never occupied, and sighted from one station."""
    count = len(known)
    if axis == HEIGHT:
        return np.zeros(count, bool)
    own = own.take(own.station != own.target)
    turned = own.backsight >= 0
    sights = np.concatenate([own.target * count + own.station, (own.backsight * count + own.station)[turned]])
    sights = sights[known[sights // count]]
    is_reference = known & (np.bincount(np.unique(sights) // count, minlength=count) == 1)
    is_reference[own.station] = False
    # With no ray to it, a known point is a corner of the figure like any other.
    return np.asarray(is_reference & own.take(own.of_kind(*HORIZONTAL_ANGLES)).points_used(count))


def _ties(own: Observations, unseen: Unseen, references: Bools, known: Bools) -> Bools:
    """The control and visits to it, the unit of length, grid bearings, and the rays to reference objects."""
    values = unseen.values
    if not len(own):
        return np.zeros(len(values), bool)
    orients = own.of_kind(Kind.BEARING) | (own.of_kind(*HORIZONTAL_ANGLES) & own.touching(references))
    is_visit = np.isin(values.value, (Value.READING, Value.VISIT)) & (own.is_position & known[own.target])[values.row]
    # A base or an antenna height is the datum only where every position rests on it.
    is_sole = np.isin(values.value, (Value.BASE, Value.ANTENNA))
    if is_sole.any():
        fixes = own.take(own.is_position)
        is_sole &= np.where(values.value == Value.BASE, np.ptp(fixes.session) == 0, np.ptp(fixes.target_height) == 0)
    return np.asarray((values.value >= Value.UNIT) | is_sole | ((orients[values.row] | is_visit) & (values.row >= 0)))


def _as_one_piece(shifts: Places, places: Places, *, turns: bool, limit: float) -> tuple[set[str], Places]:
    """What the best-fitting shift, swing and stretch amount to, and what they leave over."""
    left = shifts - shifts.mean()
    arms = places - places.mean() if turns else np.zeros(len(places), complex)
    gradient = complex(np.vdot(arms, left) / max(np.vdot(arms, arms).real, 1e-30))
    size = float(np.abs(arms).max())
    parts = {
        name
        for name, share in (("orientation", gradient.imag), ("scale", gradient.real))
        if abs(share) * size > limit / 2
    }
    return parts or {"position"}, left - gradient * arms
