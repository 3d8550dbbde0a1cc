"""network.gkf: the reduced observations as GNU Gama's gama-local XML, so that another program can check the result."""

from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array
from scipy.sparse.csgraph import connected_components

from pima.model.angles import GON, wrap
from pima.model.findings import listing
from pima.model.observations import AXES_OF_KIND, COORDINATES, HEIGHT, OF_ONE_POINT, SPATIAL_KINDS, Kind, Observations
from pima.model.results import Result
from pima.model.table import Floats, Ints, rows_by_group
from pima.output.headline import stamp
from pima.output.markup import block, element, escape

_CC = GON / 10_000
# Gama holds no observation fixed, so a held one is given a precision far finer than any instrument's.
_HELD_ANGLE, _HELD_LENGTH = 0.01 * _CC, 1e-6
_TAGS = {
    Kind.DIRECTION: "direction",
    Kind.ANGLE: "angle",
    Kind.BEARING: "azimuth",
    Kind.ZENITH: "z-angle",
    Kind.DISTANCE: "distance",
    Kind.SLOPE_DISTANCE: "s-distance",
}
_DELTAS = (Kind.DELTA_NORTH, Kind.DELTA_EAST, Kind.DELTA_HEIGHT)
# A vector in Gama has three parts. One that was not measured gets this precision, and so no weight to speak of.
_UNMEASURED = 100.0


def write_gama(result: Result, file: BinaryIO) -> None:
    network = _Network(result)
    a_priori = result.job.settings.adjustment.precision == "a-priori"
    parameters = {"sigma-apr": 1, "tol-abs": 1e9, "sigma-act": "apriori" if a_priori else "aposteriori"}
    about = [result.job.title, "Written by Pima: observations reduced to a plane.", stamp(result)]
    if len(unchecked := result.coordinates.name[result.new_points & ~result.checked_points]):
        about.append(f"Unchecked: {listing(unchecked, len(unchecked))}.")
    children = [
        element("description", escape("\n".join(about))),
        element("parameters", **parameters),
        block("points-observations", [*network.points(), *network.clusters()]),
    ]
    body = block("network", children, **{"axes-xy": "ne", "angles": "left-handed"})
    root = block("gama-local", [body], xmlns="http://www.gnu.org/software/gama/gama-local")
    file.write(f'<?xml version="1.0" encoding="UTF-8"?>\n{root}\n'.encode())


class _Network:
    def __init__(self, result: Result) -> None:
        survey, points = result.survey, result.least_squares
        self._marks = survey.marks
        self._final = np.column_stack([points.north, points.east, points.height])
        everything = survey.observations
        lacking = np.isnan(self._final[everything.station] + self._final[everything.target])
        # With its fit already made, a visit to a held point says nothing more, and Gama would take it as that point.
        spent = everything.is_position & self._marks.held[everything.target, (everything.kind - Kind.NORTH) % 3]
        rows = np.flatnonzero(~everything.idle & ~spent & ~(lacking & AXES_OF_KIND[everything.kind]).any(axis=1))
        self._own = own = everything.take(rows)
        self._values = self._on_a_plane(own, result.residuals.residual[rows])
        angular = own.kind <= Kind.ZENITH
        sd = np.where(own.held, np.where(angular, _HELD_ANGLE, _HELD_LENGTH), own.sd)
        units = np.where(angular, _CC, 0.001)
        pairs = survey.correlations.among(rows, len(everything))
        scaled = pairs.value / (units[pairs.first] * units[pairs.second])
        half = coo_array((scaled, (pairs.first, pairs.second)), (len(own), len(own)))
        self._sd = sd / units
        self._covariance = csr_array(half + half.T + diags_array(self._sd**2))

    def _on_a_plane(self, own: Observations, residuals: Floats) -> Floats:
        """Gama's space is flat, so a slope distance or zenith angle is given the value with the same residual there."""
        lines = self._final[own.target] - self._final[own.station]
        level, rise = np.hypot(lines[:, 0], lines[:, 1]), lines[:, HEIGHT]
        flat = np.where(own.kind == Kind.ZENITH, np.arctan2(level, rise), np.hypot(level, rise))
        # Gama fits no frame, so an RTK position goes as an observed coordinate, already fitted.
        flat = np.where(own.is_position, self._final[own.target, (own.kind - Kind.NORTH) % 3], flat)
        return np.where(own.of_kind(*SPATIAL_KINDS) | own.is_position, flat - residuals, own.value)

    def points(self) -> Iterator[str]:
        own, marks = self._own, self._marks
        used = np.zeros(self._final.shape, bool)
        for axis in range(3):
            whole_vectors = np.isin(own.sighting, own.sighting[own.kind == Kind.DELTA_HEIGHT]) & own.of_kind(*_DELTAS)
            used[:, axis] = own.take(AXES_OF_KIND[own.kind, axis] | whole_vectors).points_used(len(used))
        for n in np.flatnonzero(used.any(axis=1)):
            # A free network is fitted to the given values; Gama holds plan coordinates only in pairs.
            values = np.where(marks.datum[n] & np.isfinite(marks.given[n]), marks.given[n], self._final[n])
            fix = adj = ""
            for letters, axis in (("xy", 0), ("z", HEIGHT)):
                held = marks.held[n, :HEIGHT].all() if axis == 0 else marks.held[n, axis] or np.isnan(values[axis])
                fix += letters * bool(used[n, axis] and held)
                adj += (letters.upper() if marks.datum[n, axis] else letters) * bool(used[n, axis] and not held)
            place = {k: float(np.nan_to_num(v)) for k, v, wanted in zip("xyz", values, used[n], strict=True) if wanted}
            yield element("point", id=marks.names[n], **place, fix=fix or None, adj=adj or None)
            if marks.held[n, 0] != marks.held[n, 1]:
                variances = [(_HELD_LENGTH if held else _UNMEASURED) ** 2 * 1e6 for held in marks.held[n, :HEIGHT]]
                point = element("point", id=marks.names[n], x=place["x"], y=place["y"])
                yield element("coordinates", point, _cov_mat(np.diag(variances)))

    def clusters(self) -> Iterator[str]:
        """Gama takes observations in clusters: a direction set, a vector, or any that are correlated."""
        own = self._own
        keys = [
            np.where(own.kind == Kind.DIRECTION, own.circle, -1),
            np.where(own.of_kind(*_DELTAS), own.sighting, -1),
            np.where(own.of_kind(*COORDINATES), own.target, -1),
            np.where(own.is_position, own.sighting, -1),
        ]
        linked = self._covariance.copy()
        for key in keys:
            rows = np.flatnonzero(key >= 0)
            _, first, group = np.unique(key[rows], return_index=True, return_inverse=True)
            linked = csr_array(abs(linked) + coo_array((np.ones(len(rows)), (rows, rows[first][group])), linked.shape))
        count, label = connected_components(linked, directed=False)
        for rows in rows_by_group(label.astype(np.intp), count):
            kind = Kind(own.kind[rows[0]])
            yield (
                self._vectors(rows)
                if kind in _DELTAS
                else self._coordinates(rows)
                if kind in OF_ONE_POINT
                else self._plain(rows)
            )

    def _plain(self, rows: Ints) -> str:
        own, names = self._own, self._marks.names
        children = []
        for row in rows.tolist():
            kind = Kind(own.kind[row])
            value = wrap(float(self._values[row])) / GON if kind.is_angular else self._values[row]
            ends = {"bs": names[own.backsight[row]], "fs": names[own.target[row]]}
            ends = ends if kind is Kind.ANGLE else {"to": ends["fs"]}
            ends |= {} if kind is Kind.DIRECTION else {"from": names[own.station[row]]}
            children.append(element(_TAGS.get(kind, "dh"), **ends, val=value, stdev=self._sd[row]))
        if (self._covariance.indptr[rows + 1] - self._covariance.indptr[rows] > 1).any():
            children.append(_cov_mat(self._covariance[rows][:, rows].toarray()))
        if own.kind[rows[0]] == Kind.HEIGHT_DIFFERENCE:
            return element("height-differences", *children)
        return element("obs", *children, **{"from": names[own.station[rows[0]]]})

    def _padded(self, rows: Ints, slots: Ints, size: int) -> str:
        matrix = np.eye(size) * (_UNMEASURED * 1000) ** 2
        matrix[np.ix_(slots, slots)] = self._covariance[rows][:, rows].toarray()
        return _cov_mat(matrix)

    def _vectors(self, rows: Ints) -> str:
        own, names = self._own, self._marks.names
        _, first, vector = np.unique(own.sighting[rows], return_index=True, return_inverse=True)
        slots = 3 * vector + own.kind[rows] - Kind.DELTA_NORTH
        stations, targets = own.station[rows[first]], own.target[rows[first]]
        if len(rows) == 2 * len(first) and Kind.DELTA_HEIGHT not in own.kind[rows]:
            return self._plan_vectors(rows[np.argsort(slots)])
        parts = (np.nan_to_num(self._final[targets]) - np.nan_to_num(self._final[stations])).ravel()
        parts[slots] = self._values[rows]
        children = [
            element("vec", **{"from": names[a], "to": names[b]}, dx=dx, dy=dy, dz=dz)
            for a, b, (dx, dy, dz) in zip(stations, targets, parts.reshape(-1, 3), strict=True)
        ]
        return element("vectors", *children, self._padded(rows, slots, len(parts)))

    def _plan_vectors(self, rows: Ints) -> str:
        """Gama has no vector without a height, so these go as a distance and an azimuth with their covariance."""
        own, names = self._own, self._marks.names
        children, jacobian = [], np.zeros((len(rows), len(rows)))
        for k in range(0, len(rows), 2):
            north, east = self._values[rows[k : k + 2]]
            length = float(np.hypot(north, east))
            ends = {"from": names[own.station[rows[k]]], "to": names[own.target[rows[k]]]}
            children.append(element("distance", **ends, val=length))
            children.append(element("azimuth", **ends, val=wrap(float(np.arctan2(east, north))) / GON))
            across = 0.001 / _CC / length
            jacobian[k : k + 2, k : k + 2] = np.array([[north, east], [-east * across, north * across]]) / length
        return element("obs", *children, _cov_mat(jacobian @ self._covariance[rows][:, rows].toarray() @ jacobian.T))

    def _coordinates(self, rows: Ints) -> str:
        own = self._own
        children, slots, size = [], np.zeros(len(rows), np.intp), 0
        for point in dict.fromkeys(own.target[rows].tolist()):
            mine = np.flatnonzero(own.target[rows] == point)
            observed = (own.kind[rows[mine]] - Kind.NORTH) % 3
            axes = [0, 1] * bool((observed < HEIGHT).any()) + [HEIGHT] * (HEIGHT in observed)
            slots[mine] = [size + axes.index(axis) for axis in observed]
            size += len(axes)
            values = dict(enumerate(self._marks.given[point])) | dict(
                zip(observed, self._values[rows[mine]], strict=True)
            )
            place = {"xyz"[axis]: values[axis] for axis in axes}
            children.append(element("point", id=self._marks.names[point], **place))
        return element("coordinates", *children, self._padded(rows, slots, size))


def _cov_mat(matrix: Floats) -> str:
    upper = " ".join(f"{value:.12g}" for value in matrix[np.triu_indices(len(matrix))])
    return element("cov-mat", upper, dim=len(matrix), band=len(matrix) - 1)
