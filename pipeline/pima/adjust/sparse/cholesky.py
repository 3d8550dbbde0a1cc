"""Multifrontal Cholesky factor of sparse normal equations, and the part of the inverse inside its pattern."""

import os
from contextlib import AbstractContextManager, nullcontext
from functools import cache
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
        x = np.array(right_side, float)
        steps = [
            (slice(front.start, front.stop), self._border(k), self._inverse_roots[k], self._below[k])
            for k, front in enumerate(self.fronts)
        ]
        with _threads(1) if len(steps) > 1 else nullcontext():
            for own, border, inverse_root, below in steps:
                x[own] = inverse_root @ x[own]
                x[border] -= below @ x[own]
            for own, border, inverse_root, below in reversed(steps):
                x[own] = inverse_root.T @ (x[own] - below.T @ x[border])
        return x

    def selected_inverse(self) -> "SelectedInverse":
        """Takahashi's recurrence, a front at a time from the root down."""
        inverse = SelectedInverse(self.fronts)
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
                inverse.columns(k)[:] = block[:, :own]
                for child in front.children:
                    index = np.searchsorted(front.rows, self._border(child))
                    part = handed_down[child] = np.empty((len(index), len(index)))
                    for there, here in _blocks(index):
                        part[here] = block[there]
        return inverse


class SelectedInverse:
    """Entries of the inverse between unknowns that share an observation, and so a front."""

    def __init__(self, fronts: list[Front]) -> None:
        self._start = np.array([front.start for front in fronts], np.intp)
        self._own = np.array([front.stop - front.start for front in fronts], np.intp)
        sizes = np.array([len(front.rows) for front in fronts], np.intp)
        self._count = int(self._own.sum())
        self._front_of = np.repeat(np.arange(len(fronts)), self._own)
        self._keys = np.concatenate([self._own[:0], *(k * self._count + f.rows for k, f in enumerate(fronts))])
        self._first_key = np.cumsum(sizes) - sizes
        self._first_value = np.concatenate([[0], np.cumsum(sizes * self._own)])
        self._values = np.empty(self._first_value[-1])

    def columns(self, k: int) -> Floats:
        return self._values[self._first_value[k] : self._first_value[k + 1]].reshape(-1, self._own[k])

    def at(self, first: Ints, second: Ints) -> Floats:
        early, late = np.minimum(first, second), np.maximum(first, second)
        front = self._front_of[early]
        start, own = self._start[front], self._own[front]
        row = late - start
        outside = np.flatnonzero(row >= own)
        keys = front[outside] * self._count + late[outside]
        found = np.searchsorted(self._keys, keys)
        if (self._keys[found] != keys).any():
            raise LookupError("a covariance outside the factor's pattern was asked for")
        row[outside] = found - self._first_key[front[outside]]
        return np.asarray(self._values[self._first_value[front] + row * own + early - start])
