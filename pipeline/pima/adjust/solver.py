"""Gauss–Newton iteration on sparse normal equations."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from pima.adjust.datum import Datum, find_datum
from pima.adjust.design import State
from pima.adjust.network import Network
from pima.adjust.sparse.cholesky import Factor, Singular
from pima.model.table import Bools, Floats

_MOST_ITERATIONS = 40
_FULL_STEPS = 6  # a held bearing can raise the square sum on the way to its minimum, so damping starts late
_SETTLED_METRES = 1e-6
_SETTLED_SQUARE_SUM = 1e-8  # for each observation
# In a large network the factor is kept once the lines change by less than this share of their length.
_KEEP_FACTOR = 1e-4
_MUCH_CHANGED = 0.05
_NEARLY_METRES = 0.002
_LARGE = 3000
# A large network with a variance factor like this holds gross errors; iterating on it is time wasted.
_HOPELESS = 1e4


@dataclass(frozen=True, eq=False)
class Normals:
    design: csr_array
    weights: csr_array
    factor: Factor


@dataclass(frozen=True, eq=False)
class Solution:
    network: Network
    state: State
    residuals: Floats  # adjusted minus observed
    normals: Normals
    datum: Datum
    iterations: int
    converged: bool

    @cached_property
    def square_sum(self) -> float:
        return float(self.residuals @ (self.normals.weights @ self.residuals))

    @property
    def redundancy(self) -> int:
        return len(self.residuals) - self.network.unknowns.count + self.datum.defect


def solve(network: Network, most_iterations: int = _MOST_ITERATIONS) -> Solution:
    """Raises Singular where the equations at the start leave something undetermined."""
    weights, state = network.weights, network.initial_state()
    datum = find_datum(network, state)
    large = network.unknowns.count > _LARGE
    factor: Factor | None = None
    factored: tuple[csr_array, Datum] | None = None
    converged, change, largest, gains = False, np.inf, np.inf, [np.inf, np.inf]
    for iteration in range(1, most_iterations + 1):
        design, residuals = network.design.linearise(state)
        if datum.defect and factor:
            datum = find_datum(network, state)
        # A stale factor still points the way, so a large network's is renewed only when it slows, and at the end.
        slowing = change > _MUCH_CHANGED or gains[-1] > gains[-2] / 30 or largest < _NEARLY_METRES
        if factor is None or not large or (change > _KEEP_FACTOR and slowing):
            factor = None  # there may not be room for two
            try:
                factor, factored, change = factorise(network, design, weights, datum), (design, datum), 0.0
            except Singular:
                if factored is None:
                    raise
                factor = factorise(network, factored[0], weights, factored[1])
                break
        gradient = design.T @ (weights @ residuals)
        step = -factor.solve(gradient)
        gain = -float(step @ gradient)
        square_sum = float(residuals @ (weights @ residuals))
        if large and square_sum - gain > _HOPELESS * len(residuals) and gain < square_sum / 2:
            break
        if iteration > _FULL_STEPS:
            step = _damped(network, state, step, weights, square_sum)
        if datum.defect:
            step -= datum.response @ (datum.constraints.T @ (step + _departure(network, state)))
        moved = state.moved(network.unknowns, step)
        shift = np.nan_to_num(moved.coordinates - state.coordinates)
        if not np.isfinite(step).all() or np.abs(shift).max(initial=0) > 1e8:
            break
        change += _relative_change(network, state, shift) if large else 0.0
        state = moved
        largest = np.abs(shift).max(initial=0)
        gains.append(gain)
        settled = (gain < _SETTLED_SQUARE_SUM * len(residuals) and largest < 1e-4) or (
            largest < _SETTLED_METRES and gain < 1
        )
        if converged := bool(settled and change <= _KEEP_FACTOR):
            break
    assert factor is not None and factored is not None
    normals = Normals(factored[0], weights, factor)
    return Solution(network, state, network.design.residuals(state), normals, datum, iteration, converged)


def factorise(network: Network, design: csr_array, weights: csr_array, datum: Datum, shift: float = 0.0) -> Factor:
    """With a defect, a few coordinates are pinned by extra weight; inner constraints later undo that choice."""
    normal = csr_array(design.T @ (weights @ design))
    diagonal = normal.diagonal()
    extra = shift * np.where(diagonal > 0, diagonal, 1.0)
    if datum.defect:
        sightings = np.bincount(design.indices, minlength=len(diagonal))
        candidates = np.zeros(len(diagonal) + 1, bool)
        candidates[network.unknowns.coordinates] = True
        candidates = candidates[:-1]
        pins = datum.pins(candidates & (sightings >= np.median(sightings[candidates])))
        extra[pins] += np.where(diagonal[pins] > 0, diagonal[pins], diagonal.max())
    return Factor(normal, network.fronts, extra)


def _departure(network: Network, state: State) -> Floats:
    """How far each unknown coordinate has come from the value that a free network is fitted to."""
    marks = network.survey.marks
    reference = np.where(marks.datum & np.isfinite(marks.given), marks.given, network.start)
    departure = np.zeros(network.unknowns.count + 1)
    departure[network.unknowns.coordinates] = state.coordinates - reference
    return departure[:-1]


def _damped(network: Network, state: State, step: Floats, weights: csr_array, square_sum: float) -> Floats:
    for _ in range(12):
        residuals = network.design.residuals(state.moved(network.unknowns, step))
        if residuals @ (weights @ residuals) <= square_sum * (1 + 1e-9) + 1e-6:
            break
        step = step / 2
    return step


def _relative_change(network: Network, state: State, shift: Floats) -> float:
    first, second = network.links
    squares = sum(np.nan_to_num(axis[first] - axis[second]) ** 2 for axis in state.coordinates.T)
    changes = sum((axis[first] - axis[second]) ** 2 for axis in shift.T)
    return float(np.sqrt(np.max(changes / np.maximum(squares, 1), initial=0)))


def loose_points(network: Network) -> Bools:
    """Points that can move without changing any observation, found by inverse iteration from a random start."""
    state, weights = network.initial_state(), network.weights
    design, _ = network.design.linearise(state)
    datum = find_datum(network, state)
    diagonal = np.asarray(design.multiply(weights @ design).sum(axis=0)).ravel()
    scaling = np.where(diagonal > 0, diagonal, 1.0)
    try:
        factor = factorise(network, design, weights, datum, shift=1e-11)
    except Singular:
        return np.zeros(network.start.shape, bool)
    motion = np.random.default_rng(0).normal(size=len(scaling)) / np.sqrt(scaling)
    for _ in range(4):
        motion = factor.solve(scaling * motion)
        motion /= np.sqrt(motion @ (scaling * motion))
    strain = design @ motion
    if strain @ (weights @ strain) > 1e-15:
        return np.zeros(network.start.shape, bool)
    moves = np.abs(np.append(motion * np.sqrt(scaling), 0)[network.unknowns.coordinates])
    return np.asarray(moves > 1e-6)
