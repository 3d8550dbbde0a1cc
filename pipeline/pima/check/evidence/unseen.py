"""How far each wrong value could move the points before any test would show it.

An error that leaves a share r of itself in the residuals can move a point by at most δ·√((1 − r)/r) of that point's own
standard deviation, for the δ of the test. So only values with a small share need a solve of their own.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csc_array, csr_array
from scipy.special import ndtri

from pima.adjust.adjustment import Fitted
from pima.adjust.precision import UNCHECKED
from pima.adjust.solver import Solution
from pima.check.blunders.significance import CERTAIN_SHARE, OBSERVATION_RISK
from pima.check.evidence.values import (
    Errors,
    Value,
    Values,
    control_values,
    joined,
    readings,
    shared_values,
    shifted_positions,
)
from pima.check.reliability import POWER
from pima.model.table import Bools, Floats, Ints

# A point is checked when nothing unseen could move it by more than this many of its standard deviations. That is a
# redundancy of about 0.05, below which the textbooks call an observation poorly controlled.
MOST_SIGMAS = 20.0
# The share of every shared value is estimated at once, from the residuals of this many sets of random errors.
_PROBES = 8
# So few probes overstate a share by more than this factor three times in a million.
_PROBE_MARGIN = 5.0
# Solves are kept to this many matrix entries. The values left over are taken together, in a few random mixtures.
_MOST_ENTRIES, _LEAST_SOLVES, _MIXTURES = 2_000_000, 16, 4
# A value is suspected when its standardised residual, by the precisions first assumed, is beyond this. The worst few.
_SUSPECTED_SIGMAS, _MOST_SUSPECTED = 3.3, 12
# A known point that leaves this share in the residuals, whichever way is best, cannot be another mark of that name.
_CONFIRMING_SHARE = 1e-3


@dataclass(frozen=True, eq=False)
class Unseen:
    """The values that are checked little or not at all, and those that the residuals point to."""

    values: Values
    sizes: Floats  # of the error that would be found four times in five; `largest` where none would
    shifts: Floats  # that this would give: a value, a point, an axis
    suspected: Bools  # the residuals point to it, and its size is their estimate; it may or may not be wrong
    confirmed: frozenset[int]  # known points that the observations bear out


def find_unseen(fit: Fitted, inflation: float) -> Unseen:
    """`inflation` is what the variances were multiplied by to make the observations fit."""
    solution, reliability = fit.solution, fit.reliability
    own, weights = solution.network.observations, solution.normals.weights
    delta = float(ndtri(POWER) - ndtri(OBSERVATION_RISK * CERTAIN_SHARE / 2 / max(len(own), 1)))
    weak_share = 1 / (1 + (MOST_SIGMAS / delta) ** 2)
    own_shares = np.nan_to_num(reliability.sensitivity) / weights.diagonal()
    probes = _probes(solution)

    shared, control = shared_values(solution), control_values(solution)
    if own.is_position.any() and not own.is_position.all():
        shared = joined([shared, _least_seen(*shifted_positions(own), probes)])
    marks, confirmed = _marks(solution, control, probes)
    # No value that a group shares can leave less than this, since the group's own rows take up no more.
    least_share = 1 - shared.columns.astype(bool).T @ (1 - own_shares)
    groups = joined([control, marks, shared.take(np.flatnonzero(least_share < weak_share))])
    single = readings(own, own_shares < weak_share)
    errors = joined([groups, single])
    weight = _own_weights(solution, errors.columns)
    shares = np.append(_sensitivities(groups, probes) / weight[: len(groups.values)], own_shares[single.values.row])

    limit = _SUSPECTED_SIGMAS / np.sqrt(inflation)
    likeliest = _likeliest(fit, joined([control, shared]), probes, limit)
    del probes, shared  # a large network needs their room for the solves

    doubtful = np.flatnonzero(shares < _PROBE_MARGIN * weak_share)
    # What ties the survey to its control goes first, since a mixture cannot tell a loose datum from a loose point.
    doubtful = doubtful[np.lexsort((shares[doubtful], errors.values.value[doubtful] < Value.UNIT))]
    room = max(_MOST_ENTRIES // max(len(own), len(solution.network.start), 1), _LEAST_SOLVES)
    solved, rest = errors.take(doubtful[:room]), doubtful[room:]
    rest = rest[(shares[rest] < weak_share) & (errors.values.value[rest] != Value.MARK)]

    steps, sensitivity = _respond(solution, solved.columns)
    sizes = _sizes(delta, sensitivity, solved.values.largest)
    found = [(solved.values, sizes, _shifts(solution, solved.values, steps, sizes))]
    if len(rest):
        amounts = _sizes(delta, shares[rest] * weight[rest], errors.values.largest[rest])
        found.append(_mixtures(solution, errors.take(rest), amounts))
    blind = sum(len(values) for values, _, _ in found)
    found.append(_suspected(solution, likeliest, limit))
    tables, all_sizes, shifts = zip(*found, strict=True)
    values = Values.concat(tables)
    return Unseen(values, np.concatenate(all_sizes), np.concatenate(shifts), np.arange(len(values)) >= blind, confirmed)


def _mixtures(solution: Solution, errors: Errors, amounts: Floats) -> tuple[Values, Floats, Floats]:
    blend = amounts[:, None] * np.random.default_rng(1).normal(size=(len(amounts), _MIXTURES))
    values, ones = Values.of(_MIXTURES, largest=1.0), np.ones(_MIXTURES)
    return values, ones, _shifts(solution, values, _respond(solution, csc_array(errors.columns @ blend))[0], ones)


def _likeliest(fit: Fitted, groups: Errors, probes: Floats, limit: float) -> Errors:
    """The readings and the shared values whose standardised residuals may be beyond `limit`."""
    solution = fit.solution
    pulls = solution.normals.weights @ solution.residuals
    w = np.abs(np.nan_to_num(fit.reliability.standardised))
    single = readings(
        solution.network.observations, (w > limit) & (w >= np.sort(w)[-_MOST_SUSPECTED:].min(initial=np.inf))
    )
    sensitivity = _sensitivities(groups, probes)
    is_seen = sensitivity > UNCHECKED**2 * _own_weights(solution, groups.columns)
    rough_w = np.abs(groups.columns.T @ pulls) / np.sqrt(np.where(is_seen, sensitivity, np.inf))
    likeliest = np.argsort(-rough_w)[:_MOST_SUSPECTED]
    return joined([single, groups.take(likeliest[rough_w[likeliest] > limit / np.sqrt(_PROBE_MARGIN)])])


def _suspected(solution: Solution, errors: Errors, limit: float) -> tuple[Values, Floats, Floats]:
    """With little redundancy, a blunder and a rough instrument look alike. So each likely blunder is followed up."""
    steps, sensitivity = _respond(solution, errors.columns)
    pull = np.abs(errors.columns.T @ (solution.normals.weights @ solution.residuals))
    kept = np.flatnonzero(pull > limit * np.sqrt(sensitivity))
    values, sizes = errors.values.take(kept), pull[kept] / sensitivity[kept]
    return values, sizes, _shifts(solution, values, steps[:, kept], sizes)


def _sensitivities(errors: Errors, probes: Floats) -> Floats:
    return np.asarray(np.mean((errors.columns.T @ probes) ** 2, axis=1))


def _sizes(delta: float, sensitivity: Floats, largest: Floats) -> Floats:
    return np.minimum(delta / np.sqrt(np.maximum(sensitivity, 1e-300)), largest)


def _own_weights(solution: Solution, columns: csc_array) -> Floats:
    return np.asarray(np.maximum(columns.power(2).T @ solution.normals.weights.diagonal(), 1e-300))


def _probes(solution: Solution) -> Floats:
    """What random errors in the observations, a column each, leave in the weighted residuals."""
    normals, weights = solution.normals, solution.normals.weights
    noise = np.random.default_rng(0).standard_normal((weights.shape[0], _PROBES))
    noise /= np.sqrt(weights.diagonal())[:, None]
    noise -= normals.design @ normals.factor.solve(normals.design.T @ (weights @ noise))
    return np.asarray(weights @ noise)


def _respond(solution: Solution, errors: csc_array) -> tuple[Floats, Floats]:
    """For errors in the observations, a column each: how the unknowns move, and the square sum that is left."""
    design, weights, count = solution.normals.design, solution.normals.weights, errors.shape[1]
    steps = solution.normals.factor.solve((csr_array(errors.T) @ weights @ design).T.toarray(order="C"))
    square_sums, at_once = np.zeros(count), max(_MOST_ENTRIES // max(errors.shape[0], 1), 1)
    for part in (slice(first, first + at_once) for first in range(0, count, at_once)):
        left = errors[:, part].toarray(order="C")
        left -= design @ steps[:, part]
        square_sums[part] = np.einsum("ij,ij->j", left, weights @ left)
    if (datum := solution.datum).defect:
        steps -= datum.response @ (datum.constraints.T @ steps)
    return steps, square_sums


def _shifts(solution: Solution, values: Values, steps: Floats, sizes: Floats) -> Floats:
    network = solution.network
    shifts = np.vstack([steps, np.zeros(len(values))])[network.unknowns.coordinates].transpose(2, 0, 1)
    # A held point is no unknown, but moves with its own error.
    rows = np.flatnonzero(values.point >= 0)
    ways = np.column_stack([values.north, values.east, values.height])[rows]
    shifts[rows, values.point[rows]] += ways * network.held[values.point[rows]]
    shifts *= sizes[:, None, None]
    return shifts


def _least_seen(north: Errors, east: Errors, probes: Floats) -> Errors:
    """A wrong fix may lie any way, and one across a taped line does not show in it."""
    seen = np.stack([own.columns.T @ probes for own in (north, east)], axis=1)
    ways = np.linalg.eigh(np.einsum("nik,njk->nij", seen, seen))[1][:, :, 0]
    return Errors(north.values, csc_array(north.columns.multiply(ways[:, 0]) + east.columns.multiply(ways[:, 1])))


def _marks(solution: Solution, control: Errors, probes: Floats) -> tuple[Errors, frozenset[int]]:
    """Each known point along the way that shows least; and the points that show along any."""
    values, seen = control.values, control.columns.T @ probes
    shown = np.bincount(values.point, np.mean(seen**2, axis=1))
    weight = np.bincount(values.point, _own_weights(solution, control.columns))
    confirmed = frozenset(np.flatnonzero(shown > _CONFIRMING_SHARE * weight).tolist())

    north, east = np.flatnonzero(values.north), np.flatnonzero(values.east)
    points, first, second = np.intersect1d(values.point[north], values.point[east], return_indices=True)
    pairs: Ints = np.column_stack([north[first], east[second]])
    ways = np.linalg.eigh(np.einsum("nik,njk->nij", seen[pairs], seen[pairs]))[1][:, :, 0]
    blend = coo_array((ways.ravel(), (pairs.ravel(), np.repeat(np.arange(len(points)), 2))), (len(values), len(points)))
    marks = Values.of(
        len(points),
        value=Value.MARK,
        point=points,
        north=ways[:, 0],
        east=ways[:, 1],
        largest=values.largest[north[first]],
    )
    return Errors(marks, csc_array(control.columns @ blend)), confirmed
