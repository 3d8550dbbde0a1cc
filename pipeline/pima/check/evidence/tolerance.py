"""How far a point may be in doubt and still be signed for."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from pima.adjust.adjustment import Fitted
from pima.adjust.precision import ellipses
from pima.adjust.statistics import HEIGHT_MULTIPLIER, ellipse_multiplier
from pima.check.evidence.unseen import MOST_SIGMAS
from pima.check.variance import is_far_beyond
from pima.model.job import Job
from pima.model.observations import HEIGHT, NORTH, Kind, plan_of
from pima.model.table import Floats, distinct
from pima.model.traverse import Shape, Traverse

# Allowed to any point, however near its control: a beacon is seldom found again better than this.
_LEAST = 0.05
# With no standard to say otherwise, rough work is only weak where its geometry magnifies its errors this much.
_MAGNIFICATION = 10.0
# A levelled line with no plan is taken to be this long.
_USUAL_LEVEL_LINE = 100.0


@dataclass(frozen=True, eq=False)
class Tolerance:
    """A row a point, in metres."""

    reach: Floats  # from the control, along the observed lines
    doubt: Floats  # at 95 %, by the precisions or the residuals, whichever is worse
    most_doubt: Floats
    most_unseen: Floats
    most_suspected: Floats  # less than is allowed, since the size of a suspected error is only an estimate


def tolerances(job: Job, fit: Fitted, traverses: tuple[Traverse, ...], axis: int) -> Tolerance:
    """A point may be out by the standard's share of the traverse that it lies on, or could be the middle of."""
    solution = fit.solution
    network, own = solution.network, solution.network.observations
    places, count = plan_of(solution.state.coordinates), len(network.start)
    lengths = np.nan_to_num(np.abs(places[own.target] - places[own.station]), nan=_USUAL_LEVEL_LINE)
    reach = _reach(fit, places, axis)
    span = 2 * reach
    for traverse in (own for own in traverses if own.end is not None):
        span[list(traverse.route)] = np.maximum(span[list(traverse.route)], traverse.length)
    allowed = _LEAST + span / job.settings.ratio

    covariances = fit.point_cofactors
    sd = np.sqrt(np.maximum(covariances[:, HEIGHT, HEIGHT], 0)) if axis == HEIGHT else ellipses(covariances)[0]
    multiplier = HEIGHT_MULTIPLIER if axis == HEIGHT else ellipse_multiplier(0)
    # A misfit that fails the job says nothing of the strength of the figure.
    factor = solution.square_sum / max(solution.redundancy, 1)
    roughness = 1.0 if is_far_beyond(fit) else np.sqrt(max(factor, 1.0))
    # An error near the end of a traverse shows no better than one in its middle, so all its stations are held alike.
    widest_sd = sd.copy()
    for route in (list(own.route) for own in traverses if own.shape in (Shape.LINK, Shape.LOOP)):
        widest_sd[route] = np.maximum(widest_sd[route], sd[route].max())
    most_doubt = allowed
    # Estimated precisions may be swollen by a small blunder, so they excuse nothing.
    if not job.settings.accuracy_standard and not job.estimated:
        linear = own.sd * np.where(own.kind <= Kind.ZENITH, lengths, 1.0)
        ends = np.concatenate([own.station, own.target])
        typical = np.bincount(ends, np.tile(linear, 2), count) / np.maximum(np.bincount(ends, minlength=count), 1)
        most_doubt = np.maximum(allowed, _MAGNIFICATION * multiplier * typical)
    most_suspected = np.maximum(allowed - _LEAST / 2, multiplier * sd * (not job.estimated))
    return Tolerance(
        reach, multiplier * roughness * sd, most_doubt, np.maximum(allowed, MOST_SIGMAS * widest_sd), most_suspected
    )


def _reach(fit: Fitted, places: np.ndarray, axis: int) -> Floats:
    network = fit.solution.network
    count, (first, second) = len(network.start), network.links
    first, second = np.divmod(distinct(first * count + second), count)
    lengths = np.nan_to_num(np.abs(places[first] - places[second]), nan=_USUAL_LEVEL_LINE)
    known = np.flatnonzero(network.survey.marks.known[:, axis] & network.observed[:, axis])
    graph = coo_array((lengths + 1e-6, (first, second)), (count, count)).tocsr()
    reach = dijkstra(graph, directed=False, indices=known, min_only=True) if len(known) else np.full(count, np.inf)
    # A free network has no control to be far from, so its own size stands in.
    placed = places[network.observed[:, NORTH] & np.isfinite(places)]
    size = float(np.hypot(np.ptp(placed.real), np.ptp(placed.imag))) if len(placed) else 0.0
    return np.asarray(np.where(np.isfinite(reach), reach, size / 2))
