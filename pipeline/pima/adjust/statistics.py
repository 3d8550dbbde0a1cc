"""The figures that describe one adjustment."""

import numpy as np
from scipy.special import chdtri, fdtri

from pima.adjust.precision import Cofactors, Reliability, ellipses
from pima.model.observations import HEIGHT, Kind, plan_of
from pima.model.results import RelativeLines, Statistics, VarianceComponent
from pima.model.table import Floats

CONFIDENCE = 0.95
HEIGHT_MULTIPLIER = 1.96  # from one sigma to 95 %, in one dimension


def unit_variance(cofactors: Cofactors, a_priori: bool) -> float:
    """What cofactors are multiplied by to become covariances."""
    solution = cofactors.solution
    return 1.0 if a_priori or solution.redundancy <= 0 else solution.square_sum / solution.redundancy


def ellipse_multiplier(redundancy: int) -> float:
    """From one sigma to 95 %: √(2F) where the variance factor is estimated, √χ² where it is taken as known."""
    return float(np.sqrt(2 * fdtri(2, redundancy, CONFIDENCE) if redundancy > 0 else chdtri(2, 1 - CONFIDENCE)))


def describe(title: str, cofactors: Cofactors, reliability: Reliability, trace: float, a_priori: bool) -> Statistics:
    solution = cofactors.solution
    redundancy, scale = solution.redundancy, np.array([solution.network.unknowns.scale])
    tails = np.array([(1 + CONFIDENCE) / 2, (1 - CONFIDENCE) / 2])
    low, high = chdtri(max(redundancy, 1), tails) / max(redundancy, 1)
    scale_sd = float(np.sqrt(cofactors.between(scale, scale)[0] * unit_variance(cofactors, a_priori)))
    return Statistics(
        title=title,
        observations=len(solution.residuals),
        unknowns=solution.network.unknowns.count,
        defect=solution.datum.defect,
        square_sum=solution.square_sum,
        iterations=solution.iterations,
        covariance_trace=trace,
        ellipse_multiplier=ellipse_multiplier(0 if a_priori else redundancy),
        bounds=(float(low), float(high)) if redundancy > 0 else None,
        scale=(solution.state.scale, scale_sd) if scale[0] >= 0 else None,
        components=_components(cofactors, reliability),
    )


def _components(cofactors: Cofactors, reliability: Reliability) -> tuple[VarianceComponent, ...]:
    """Förstner's estimate: each kind's share of the square sum over its share of the redundancy."""
    solution = cofactors.solution
    observations = solution.network.observations
    shares = solution.residuals * (solution.normals.weights @ solution.residuals)
    components = []
    for kind in map(Kind, np.unique(observations.kind)):
        rows = (observations.kind == kind) & ~observations.held
        if (redundancy := float(reliability.redundancy[rows].sum())) > 0.01:
            factor = max(float(shares[rows].sum()) / redundancy, 0.0)
            typical = float(np.median(observations.sd[rows]))
            components.append(VarianceComponent(kind, int(rows.sum()), redundancy, factor, typical))
    return tuple(components)


def relative_lines(cofactors: Cofactors, own: Floats, variance: float) -> RelativeLines:
    """`own` holds each point's 3 × 3 cofactors."""
    network = cofactors.solution.network
    observations, count = network.observations, len(network.start)
    angles = observations.backsight >= 0
    a = np.concatenate([observations.station, observations.station[angles]])
    b = np.concatenate([observations.target, observations.backsight[angles]])
    first = np.sort(np.unique(np.minimum(a, b) * count + np.maximum(a, b), return_index=True)[1])
    first = first[a[first] != b[first]]
    a, b = a[first], b[first]
    cross = cofactors.of_points(a, b)
    relative = (own[a] + own[b] - cross - cross.transpose(0, 2, 1)) * variance
    places = plan_of(cofactors.solution.state.coordinates)
    line = places[b] - places[a]
    along = np.column_stack([np.cos(np.angle(line)), np.sin(np.angle(line))])
    major, minor, bearing = ellipses(relative)
    return RelativeLines.of(
        len(a),
        station=a,
        target=b,
        length=np.abs(line),
        sd_length=np.sqrt(np.maximum(np.einsum("ni,nij,nj->n", along, relative[:, :2, :2], along), 0)),
        major=major,
        minor=minor,
        bearing=bearing,
        sd_height=np.sqrt(np.maximum(relative[:, HEIGHT, HEIGHT], 0)) if HEIGHT in network.axes else np.nan,
    )
