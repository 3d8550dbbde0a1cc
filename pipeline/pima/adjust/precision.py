"""Covariances of the unknowns, and of anything computed from them, for a variance factor of 1."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from pima.adjust.solver import Solution
from pima.model.table import Floats, Ints

# Entries of the inverse that are looked up at once: few enough to stay in the processor's cache.
_CHUNK = 60_000
# Below this an observation's residual is rounding noise: nothing checks it.
UNCHECKED = 1e-4


@dataclass(frozen=True, eq=False)
class Reliability:
    """A row for each observation of the network."""

    redundancy: Floats  # its share of the redundancy, from 0 (unchecked) to 1
    sensitivity: Floats  # the weight of an estimate of its error; that error's variance is the reciprocal
    standardised: Floats  # Baarda's w; blank where unchecked


class Cofactors:
    def __init__(self, solution: Solution) -> None:
        self.solution = solution
        factor, datum = solution.normals.factor, solution.datum
        self._inverse = factor.selected_inverse(solution.network.linked_unknowns())
        # The S-transformation to inner constraints changes the inverse by H C Hᵀ − H Uᵀ − U Hᵀ.
        self._response = datum.response
        self._reaction = factor.solve(datum.constraints) if datum.defect else datum.constraints
        self._core = datum.constraints.T @ self._reaction

    def between(self, first: Ints, second: Ints) -> Floats:
        """Covariances of pairs of unknowns that share a point or an observation; -1 is a held value."""
        both = (first >= 0) & (second >= 0)
        i, j = first[both], second[both]
        values = np.zeros(first.shape)
        values[both] = self._inverse.at(i, j)
        if self._core.size:
            h, u = self._response, self._reaction
            values[both] += ((h[i] @ self._core - u[i]) * h[j] - h[i] * u[j]).sum(axis=1)
        return values

    def of_points(self, first: Ints, second: Ints) -> Floats:
        """The 3 × 3 covariance between each point of `first` and its partner in `second`."""
        columns = self.solution.network.unknowns.coordinates
        rows, across = np.broadcast_arrays(columns[first][:, :, None], columns[second][:, None, :])
        return self.between(rows, across)

    def of_rows(self, first: csr_array, second: csr_array) -> Floats:
        """The diagonal of `first` Q `second`ᵀ."""
        fronts = self.solution.normals.factor.fronts
        if len(fronts) == 1 and first.shape[0] < 2000:
            everything = np.indices((first.shape[1], first.shape[1]))
            return np.asarray(((first @ self.between(everything[0], everything[1])) * second.toarray()).sum(axis=1))
        result = np.zeros(first.shape[0])
        widths = np.diff(first.indptr).astype(np.intp) * 2**20 + np.diff(second.indptr)
        for width in np.unique(widths).tolist():
            a, b = np.indices(divmod(width, 2**20)).reshape(2, -1)
            if not len(a):
                continue
            share = np.ones(len(a))
            if first is second:
                a, b = a[a <= b], b[a <= b]
                share = np.where(a == b, 1.0, 2.0)
            same = np.flatnonzero(widths == width)
            for rows in np.array_split(same, 1 + len(same) * len(a) // _CHUNK):
                i, j = first.indptr[rows, None] + a, second.indptr[rows, None] + b
                inverse = self._inverse.at(first.indices[i].ravel(), second.indices[j].ravel())
                result[rows] = (first.data[i] * second.data[j] * inverse.reshape(i.shape)) @ share
        if self._core.size:
            h, u = self._response, self._reaction
            result += (((first @ h) @ self._core - first @ u) * (second @ h) - (first @ h) * (second @ u)).sum(axis=1)
        return result

    def reliability(self) -> Reliability:
        solution = self.solution
        design, weights = solution.normals.design, solution.normals.weights
        own_weight = weights.diagonal()
        if len(solution.network.correlations):
            weighted = csr_array(weights @ design)
            redundancy = 1 - self.of_rows(design, weighted)
            sensitivity = own_weight - self.of_rows(weighted, weighted)
        else:
            redundancy = np.clip(1 - own_weight * self.of_rows(design, design), 0, 1)
            sensitivity = own_weight * redundancy
        checked = sensitivity > UNCHECKED * own_weight
        sensitivity = np.where(checked, sensitivity, np.nan)
        standardised = weights @ solution.residuals / np.sqrt(sensitivity)
        return Reliability(redundancy, sensitivity, standardised)


def ellipses(covariances: Floats) -> tuple[Floats, Floats, Floats]:
    """Semi-major axis, semi-minor axis and bearing of the major axis, from blocks that start north, east."""
    north, east, cross = covariances[:, 0, 0], covariances[:, 1, 1], covariances[:, 0, 1]
    mean, radius = (north + east) / 2, np.hypot((north - east) / 2, cross)
    cross = np.where(np.abs(cross) < 1e-12 * mean, 0.0, cross)
    bearing = np.arctan2(2 * cross, north - east) / 2 % np.pi
    return np.sqrt(np.maximum(mean + radius, 0)), np.sqrt(np.maximum(mean - radius, 0)), bearing
