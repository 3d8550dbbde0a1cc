"""Multifrontal Cholesky factor of sparse normal equations, and chosen entries of the inverse inside its pattern."""

import os
from contextlib import AbstractContextManager, nullcontext
from functools import cache, cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.linalg import lapack
from scipy.sparse import csr_array

from pima.adjust.sparse.dissection import Front
from pima.model.table import Floats, Ints


class Singular(ArithmeticError):
    """The normal equations leave something undetermined."""


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _threads(count: int) -> AbstractContextManager[object]:
    """NumPy and SciPy each bring a pool of threads, and on small blocks the two only get in each other's way."""
    limit: AbstractContextManager[object] = _thread_pools().limit(limits=count)
    return limit


def _threads_for(front: Front) -> AbstractContextManager[object]:
    return _threads(min(os.cpu_count() or 1, 8)) if len(front.rows) > 900 else nullcontext()


def _blocks(index: Ints) -> list[tuple[Any, Any]]:
    """Pairs (where in the parent, where in the child) that cover index × index, as slices where that is quicker."""
    breaks = [0, *(np.flatnonzero(index[1:] - index[:-1] != 1) + 1).tolist(), len(index)]
    if (len(breaks) - 1) * 16 > len(index):
        return [((index[:, None], index), ...)]
    runs = [(slice(int(index[a]), int(index[a]) + b - a), slice(a, b)) for a, b in pairwise(breaks)]
    return [((down[0], across[0]), (down[1], across[1])) for down in runs for across in runs]


class Factor:
    def __init__(self, normal: csr_array, fronts: list[Front], extra_diagonal: Floats) -> None:
        self.fronts = fronts
        self.smallest_pivot = 1.0  # as a share of its diagonal element
        self._inverse_roots: list[Floats] = []
        self._below: list[Floats] = []
        with _threads(1) if len(extra_diagonal) > 60 else nullcontext():
            self._factorise(normal, extra_diagonal)

    def _factorise(self, normal: csr_array, extra_diagonal: Floats) -> None:
        diagonal = normal.diagonal() + extra_diagonal
        row_of = np.repeat(np.arange(len(diagonal)), np.diff(normal.indptr))
        upper = normal.indices > row_of
        rows, columns, values = row_of[upper], normal.indices[upper], normal.data[upper]
        edges = np.searchsorted(rows, [*(front.start for front in self.fronts), len(diagonal)]).tolist()
        local = np.zeros(len(diagonal), np.intp)
        pivots = np.zeros(len(diagonal))
        updates: dict[int, Floats] = {}
        for k, front in enumerate(self.fronts):
            own, size, entries = front.stop - front.start, len(front.rows), slice(edges[k], edges[k + 1])
            local[front.rows] = np.arange(size)
            block = np.zeros((size, size))
            block[local[columns[entries]], rows[entries] - front.start] = values[entries]
            block.flat[: own * (size + 1) : size + 1] = diagonal[front.start : front.stop]
            for child in front.children:
                update = updates.pop(child)
                for there, here in _blocks(local[self._border(child)]):
                    block[there] += update[here]
            root, failed = lapack.dpotrf(block[:own, :own], lower=True)
            if failed:
                raise Singular
            pivots[front.start : front.stop] = root.diagonal()
            inverse_root = lapack.dtrtri(root, lower=True, overwrite_c=True)[0]
            with _threads_for(front):
                below = block[own:, :own] @ inverse_root.T
                update = updates[k] = below @ below.T
            np.subtract(block[own:, own:], update, out=update)
            self._inverse_roots.append(inverse_root)
            self._below.append(below)
        if not np.isfinite(pivots).all():
            raise Singular
        self.smallest_pivot = float((pivots**2 / diagonal).min(initial=1))

    def _border(self, k: int) -> Ints:
        front = self.fronts[k]
        return front.rows[front.stop - front.start :]

    def solve(self, right_side: Floats) -> Floats:
        x = np.array(right_side, float, order="C")
        if not x.size:
            return x
        with _threads(1) if len(self._steps) > 1 else nullcontext():
            for own, border, inverse_root, below in self._steps:
                # The error of one value leaves most fronts untouched on the way up.
                if (part := x[own]).any():
                    part = x[own] = inverse_root @ part
                    x[border] = x.take(border, axis=0) - below @ part
            for own, border, inverse_root, below in reversed(self._steps):
                x[own] = inverse_root.T @ (x[own] - below.T @ x.take(border, axis=0))
        return x

    @cached_property
    def _steps(self) -> list[tuple[slice, Ints, Floats, Floats]]:
        return [
            (slice(front.start, front.stop), self._border(k), self._inverse_roots[k], self._below[k])
            for k, front in enumerate(self.fronts)
        ]

    def selected_inverse(self, wanted: csr_array) -> "SelectedInverse":
        """Takahashi's recurrence, a front at a time from the root down.

        It passes through the factor's whole pattern, but keeps only `wanted`: an upper triangle within that pattern.
        """
        values, local = np.empty(wanted.nnz), np.zeros(wanted.shape[0], np.intp)
        row_of = np.repeat(np.arange(wanted.shape[0], dtype=wanted.indices.dtype), np.diff(wanted.indptr))
        handed_down: dict[int, Floats] = {}
        with _threads(1) if len(self.fronts) > 1 else nullcontext():
            for k, front in reversed(list(enumerate(self.fronts))):
                own, size, inverse_root = front.stop - front.start, len(front.rows), self._inverse_roots[k]
                block = np.empty((size, size))
                later = block[own:, own:] = handed_down.pop(k, np.zeros((0, 0)))
                with _threads_for(front):
                    multipliers = -self._below[k] @ inverse_root
                    across = block[own:, :own] = later @ multipliers
                    corner = inverse_root.T @ inverse_root + multipliers.T @ across
                block[:own, own:] = across.T
                block[:own, :own] = (corner + corner.T) / 2
                local[front.rows] = np.arange(size)
                entries = slice(wanted.indptr[front.start], wanted.indptr[front.stop])
                values[entries] = block[row_of[entries] - front.start, local[wanted.indices[entries]]]
                for child in front.children:
                    index = local[self._border(child)]
                    part = handed_down[child] = np.empty((len(index), len(index)))
                    for there, here in _blocks(index):
                        part[here] = block[there]
        return SelectedInverse(wanted, values)


class SelectedInverse:
    """Chosen entries of the inverse, on and above its diagonal."""

    def __init__(self, wanted: csr_array, values: Floats) -> None:
        self._values = values
        # Counted from 1, since a sparse matrix answers 0 for an entry that it lacks.
        places = np.arange(1, len(values) + 1, dtype=wanted.indices.dtype)
        self._places = csr_array((places, wanted.indices, wanted.indptr), wanted.shape)

    def at(self, first: Ints, second: Ints) -> Floats:
        if not len(first):
            return np.zeros(0)
        places = np.asarray(self._places[np.minimum(first, second), np.maximum(first, second)])
        if not places.all():
            raise LookupError("a covariance between unknowns that are not linked was asked for")
        return np.asarray(self._values[places - 1])
