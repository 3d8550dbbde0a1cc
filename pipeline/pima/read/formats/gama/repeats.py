"""Coordinates observed more than once. Their weighted mean, with its covariance, adjusts exactly as they do."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pima.model.findings import listing
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.values import BadValue

Pair = tuple[int, int, float]  # two indexes, and their covariance

_DISCORDANT = 3.29  # standard deviations; one sound value in a thousand lies so far out
_LARGEST_GROUP = 3000  # correlated values that one dense solution takes in a few seconds


@dataclass
class Observed:
    """One coordinate of a <coordinates> cluster."""

    line: int
    point: int
    axis: int
    value: float
    sd: float = math.nan


def weighted_means(
    reading: Reading, names: list[str], observed: list[Observed], pairs: list[Pair]
) -> tuple[list[Observed], list[Pair]]:
    """One value for each coordinate, and the covariances between those."""
    firsts: dict[tuple[int, int], int] = {}
    first_of = [firsts.setdefault((own.point, own.axis), index) for index, own in enumerate(observed)]
    repeats = [(first, index, 0.0) for index, first in enumerate(first_of) if first != index]
    if not repeats:
        return observed, pairs
    reading.line = observed[repeats[0][1]].line
    repeated = listing(dict.fromkeys(names[observed[first].point] for first, _, _ in repeats))
    reading.note(
        "observed-twice", f"The coordinates of {repeated} are observed more than once. All are used, by weight."
    )
    means: list[Observed] = []
    covariances: list[Pair] = []
    for members, own_pairs in _groups(len(observed), pairs, repeats):
        own_means, matrix = _solve(reading, names, [observed[index] for index in members], own_pairs)
        rows, columns = np.nonzero(np.triu(matrix, 1))
        covariances += [
            (len(means) + a, len(means) + b, float(matrix[a, b]))
            for a, b in zip(rows.tolist(), columns.tolist(), strict=True)
        ]
        means += own_means
    return means, covariances


def _groups(count: int, pairs: list[Pair], repeats: list[Pair]) -> list[tuple[list[int], list[Pair]]]:
    """The values that correlation or repetition ties together, with their covariances numbered within the group."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    first, second, _ = zip(*pairs, *repeats, strict=True)
    total, labels = connected_components(coo_array((np.ones(len(first)), (first, second)), (count, count)), False)
    groups: list[tuple[list[int], list[Pair]]] = [([], []) for _ in range(total)]
    within = []
    for index, label in enumerate(labels):
        within.append(len(groups[label][0]))
        groups[label][0].append(index)
    for a, b, value in pairs:
        groups[labels[a]][1].append((within[a], within[b], value))
    return groups


def _solve(
    reading: Reading, names: list[str], observed: list[Observed], pairs: list[Pair]
) -> tuple[list[Observed], np.ndarray]:
    reading.line = observed[-1].line
    if len(observed) > _LARGEST_GROUP:
        raise BadValue(f"Over {_LARGEST_GROUP:,} correlated coordinates include repeats. Give each point once.")
    latest = {(own.point, own.axis): own for own in observed}
    design = np.array([[(own.point, own.axis) == cell for cell in latest] for own in observed], float)
    offsets = np.array([own.value - latest[own.point, own.axis].value for own in observed])
    covariance = np.diag([own.sd**2 for own in observed])
    for a, b, value in pairs:
        covariance[a, b] = covariance[b, a] = value
    try:
        whitened = np.linalg.solve(np.linalg.cholesky(covariance), np.column_stack([design, offsets]))
        matrix = np.linalg.inv(whitened[:, :-1].T @ whitened[:, :-1])
    except np.linalg.LinAlgError:
        raise BadValue("The covariance matrix of these coordinates is not positive definite.") from None
    shifts = matrix @ whitened[:, :-1].T @ whitened[:, -1]
    residuals = design @ shifts - offsets
    spreads = np.sqrt(np.maximum(np.diag(covariance) - design @ np.diag(matrix), 0))
    for row in np.flatnonzero(np.abs(residuals) > _DISCORDANT * spreads + 1e-6)[:1]:
        reading.line = observed[row].line
        message = (
            f"The observed coordinates of {names[observed[row].point]} disagree beyond their precisions: this one is "
            f"{abs(residuals[row]):.3f} m from the mean."
        )
        reading.warn("control-twice", message, "Keep only the right one, in a copy.")
    sds = np.sqrt(np.diag(matrix))
    means = zip(latest.values(), shifts.tolist(), sds.tolist(), strict=True)
    return [replace(own, value=own.value + shift, sd=sd) for own, shift, sd in means], matrix
