"""How far each wrong value could move the points before any test would show it.

An error that leaves a share r of itself in the residuals can move a point by at most δ·√((1 − r)/r) of that point's own
standard deviation, for the δ of the test. So only values with a small share need a solve of their own.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csc_array
from scipy.special import ndtri

from pima.adjust.adjustment import Fitted
from pima.adjust.solver import Solution
from pima.check.blunders.significance import CERTAIN_SHARE, OBSERVATION_RISK
from pima.check.evidence.values import Errors, Value, Values, control_values, joined, readings, shared_values
from pima.check.reliability import POWER
from pima.model.observations import EAST, NORTH
from pima.model.table import Floats, Ints

# A point is checked when nothing unseen could move it by more than this many of its standard deviations. That is a
# redundancy of about 0.05, below which the textbooks call an observation poorly controlled.
MOST_SIGMAS = 20.0
# The share of every shared value is estimated at once, from the residuals of this many sets of random errors.
_PROBES = 8
# So few probes overstate a share by more than this factor three times in a million.
_PROBE_MARGIN = 5.0
# Solves are kept to this many matrix entries. The values left over are taken together, in a few random mixtures.
_MOST_ENTRIES, _LEAST_SOLVES, _MIXTURES = 2_000_000, 16, 4
# A known point that leaves this share in the residuals, whichever way is best, cannot be another mark of that name.
_CONFIRMING_SHARE = 1e-3


@dataclass(frozen=True, eq=False)
class Unseen:
    """The values that are checked little or not at all."""

    values: Values
    sizes: Floats  # of the error that would be found four times in five; `largest` where none would
    shifts: Floats  # that this would give: a value, a point, an axis
    confirmed: frozenset[int]  # known points that the observations bear out


def find_unseen(fit: Fitted) -> Unseen:
    solution, reliability = fit.solution, fit.reliability
    own, weights = solution.network.observations, solution.normals.weights
    delta = float(ndtri(POWER) - ndtri(OBSERVATION_RISK * CERTAIN_SHARE / 2 / max(len(own), 1)))
    weak_share = 1 / (1 + (MOST_SIGMAS / delta) ** 2)
    own_shares = np.nan_to_num(reliability.sensitivity) / weights.diagonal()
    probes = _probes(solution)

    single, shared, control = readings(own, own_shares < weak_share), shared_values(solution), control_values(solution)
    # No value that a group shares can leave less than this, since the group's own rows take up no more.
    least_share = 1 - shared.columns.astype(bool).T @ (1 - own_shares)
    shared = shared.take(np.flatnonzero(least_share < weak_share))
    marks, headings, confirmed = _marks(solution, control, probes)
    errors = joined([control, marks, shared, single])
    heading = np.concatenate(
        [np.eye(3)[control.values.axis], headings, np.zeros((len(shared.values) + len(single.values), 3))]
    )

    weight = _own_weights(solution, errors.columns)
    shares = np.mean((errors.columns.T @ probes) ** 2, axis=1) / weight
    shares[len(shares) - len(single.values) :] = own_shares[single.values.row]
    doubtful = np.flatnonzero(shares < _PROBE_MARGIN * weak_share)
    # What ties the survey to its control goes first, since a mixture cannot tell a loose datum from a loose point.
    doubtful = doubtful[np.lexsort((shares[doubtful], errors.values.value[doubtful] < Value.UNIT))]
    room = max(_MOST_ENTRIES // max(len(own), len(solution.network.start), 1), _LEAST_SOLVES)
    solved, rest = doubtful[:room], doubtful[room:][shares[doubtful[room:]] < weak_share]

    values = errors.values.take(solved)
    steps, sensitivity = _respond(solution, errors.columns[:, solved].toarray())
    sizes = _sizes(delta, sensitivity, values.largest)
    shifts = _point_shifts(solution, steps * sizes)
    held = np.flatnonzero(values.point >= 0)
    shifts[held, values.point[held]] += (
        sizes[held, None] * heading[solved[held]] * solution.network.held[values.point[held]]
    )
    if len(rest := rest[errors.values.value[rest] != Value.MARK]):
        amounts = _sizes(delta, shares[rest] * weight[rest], errors.values.largest[rest])
        mixtures = errors.columns[:, rest] @ (
            amounts[:, None] * np.random.default_rng(1).normal(size=(len(rest), _MIXTURES))
        )
        values = Values.concat([values, Values.of(_MIXTURES, largest=np.inf)])
        sizes = np.append(sizes, np.full(_MIXTURES, np.inf))
        shifts = np.concatenate([shifts, _point_shifts(solution, _respond(solution, mixtures)[0])])
    return Unseen(values, sizes, shifts, confirmed)


def _sizes(delta: float, sensitivity: Floats, largest: Floats) -> Floats:
    return np.minimum(delta / np.sqrt(np.maximum(sensitivity, 1e-300)), largest)


def _own_weights(solution: Solution, columns: csc_array) -> Floats:
    return np.asarray(np.maximum(columns.power(2).T @ solution.normals.weights.diagonal(), 1e-300))


def _leftovers(solution: Solution, errors: Floats) -> tuple[Floats, Floats]:
    """For errors in the observations, a column each: how the unknowns move, and what stays in the residuals."""
    normals = solution.normals
    steps = normals.factor.solve(normals.design.T @ (normals.weights @ errors))
    return steps, errors - normals.design @ steps


def _probes(solution: Solution) -> Floats:
    weights = solution.normals.weights
    noise = np.random.default_rng(0).standard_normal((weights.shape[0], _PROBES)) / np.sqrt(weights.diagonal())[:, None]
    return np.asarray(weights @ _leftovers(solution, noise)[1])


def _respond(solution: Solution, errors: Floats) -> tuple[Floats, Floats]:
    steps, left = _leftovers(solution, errors)
    if (datum := solution.datum).defect:
        steps -= datum.response @ (datum.constraints.T @ steps)
    return steps, np.einsum("ij,ij->j", left, solution.normals.weights @ left)


def _point_shifts(solution: Solution, steps: Floats) -> Floats:
    return np.vstack([steps, np.zeros(steps.shape[1])]).T[:, solution.network.unknowns.coordinates]


def _marks(solution: Solution, control: Errors, probes: Floats) -> tuple[Errors, Floats, frozenset[int]]:
    """Each known point along the way that shows least, with that way; and the points that show along any."""
    values, seen = control.values, control.columns.T @ probes
    shown = np.bincount(values.point, np.mean(seen**2, axis=1))
    weight = np.bincount(values.point, _own_weights(solution, control.columns))
    confirmed = frozenset(np.flatnonzero(shown > _CONFIRMING_SHARE * weight).tolist())

    north, east = (np.flatnonzero(values.axis == axis) for axis in (NORTH, EAST))
    points, first, second = np.intersect1d(values.point[north], values.point[east], return_indices=True)
    pairs: Ints = np.column_stack([north[first], east[second]])
    ways = np.linalg.eigh(np.einsum("nik,njk->nij", seen[pairs], seen[pairs]))[1][:, :, 0]
    blend = coo_array((ways.ravel(), (pairs.ravel(), np.repeat(np.arange(len(points)), 2))), (len(values), len(points)))
    marks = Values.of(len(points), value=Value.MARK, point=points, largest=values.largest[north[first]])
    return Errors(marks, csc_array(control.columns @ blend)), np.pad(ways, ((0, 0), (0, 1))), confirmed
