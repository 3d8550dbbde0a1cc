"""The unknowns of a network, and the design matrix of any observations on them."""

from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import csr_array

from pima.adjust.equations import EQUATIONS, TERMS_OF_KIND, Lines, bearing, fitted
from pima.model.angles import signed
from pima.model.gnss import Term
from pima.model.observations import (
    AXES_OF_KIND,
    HEIGHT,
    LENGTHS,
    OF_ONE_POINT,
    POSITIONS,
    SPATIAL_KINDS,
    Kind,
    Observations,
)
from pima.model.table import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Unknowns:
    """The column of each unknown in the design matrix; -1 where there is none."""

    coordinates: Ints  # a row a point, a column an axis
    orientations: Ints  # by circle
    scale: int
    count: int
    terms: Ints = field(default_factory=lambda: np.zeros((0, len(Term)), np.intp))  # of the RTK fits


@dataclass(frozen=True, eq=False)
class State:
    coordinates: Floats
    orientations: Floats  # by circle: bearing minus direction
    scale: float = 0.0  # measured lengths are too long by this ratio
    terms: Floats = field(default_factory=lambda: np.zeros((0, len(Term))))

    def moved(self, unknowns: Unknowns, step: Floats) -> "State":
        padded = np.append(step, 0.0)
        return State(
            self.coordinates + padded[unknowns.coordinates],
            self.orientations + padded[unknowns.orientations],
            self.scale + float(padded[unknowns.scale]),
            self.terms + padded[unknowns.terms],
        )


class Design:
    """A row has ten slots: station and target (three each), backsight (two), orientation and scale.

    An RTK position has the terms of its fit in the last four.
    """

    def __init__(self, observations: Observations, unknowns: Unknowns) -> None:
        self.observations = observations
        self._count = unknowns.count
        self._kinds = [
            (kind, rows, observations.take(rows))
            for kind in map(Kind, np.unique(observations.kind))
            for rows in [np.flatnonzero(observations.kind == kind)]
        ]
        columns = np.full((len(observations), 10), -1, np.int32)
        for kind, rows, own in self._kinds:
            for axis in np.flatnonzero(AXES_OF_KIND[kind]).tolist():
                columns[rows, 3 + axis] = unknowns.coordinates[own.target, axis]
                if kind not in OF_ONE_POINT:
                    columns[rows, axis] = unknowns.coordinates[own.station, axis]
            if kind is Kind.ANGLE:
                columns[rows, 6:8] = unknowns.coordinates[own.backsight, :2]
            elif kind is Kind.DIRECTION:
                columns[rows, 8] = unknowns.orientations[own.circle]
            elif kind in LENGTHS:
                columns[rows, 9] = unknowns.scale
            elif kind in POSITIONS and len(unknowns.terms):
                columns[rows, 6:9] = unknowns.terms[own.frame][:, TERMS_OF_KIND[kind]]
                columns[rows, 9] = unknowns.terms[own.session, TERMS_OF_KIND[kind][0]]
        self._used = columns >= 0
        self._indices = columns[self._used]
        self._indptr = np.concatenate([[0], np.cumsum(self._used.sum(axis=1))]).astype(np.int32)

    def residuals(self, state: State) -> Floats:
        """Computed minus observed."""
        return self._evaluate(state, None)

    def linearise(self, state: State) -> tuple[csr_array, Floats]:
        slots = np.zeros(self._used.shape)
        residuals = self._evaluate(state, slots)
        return csr_array((slots[self._used], self._indices, self._indptr), (len(slots), self._count)), residuals

    def _evaluate(self, state: State, slots: Floats | None) -> Floats:
        residuals = np.empty(len(self.observations))
        for kind, rows, own in self._kinds:
            origin = 0.0 if kind in OF_ONE_POINT else state.coordinates[own.station]
            north, east, height = (state.coordinates[own.target] - origin).T
            computed, partials = EQUATIONS[kind](Lines(north, east, height, own))
            block = np.zeros((len(rows), 10), order="F")
            for axis, partial in enumerate(partials):
                block[:, 3 + axis] = partial
            block[:, :3] = -block[:, 3:6]
            if kind is Kind.DIRECTION:
                computed, block[:, 8] = computed - state.orientations[own.circle], -1
            elif kind is Kind.ANGLE:
                north, east, height = (state.coordinates[own.backsight] - origin).T
                back, back_partials = bearing(Lines(north, east, height, own))
                computed = computed - back
                for axis in (0, 1):
                    block[:, axis] += back_partials[axis]
                    block[:, 6 + axis] = -back_partials[axis]
            elif kind in LENGTHS:
                computed, block[:, 9] = computed * (1 + state.scale), computed
            elif kind in POSITIONS:
                added, by_terms = fitted(kind, own, state.terms)
                computed, block[:, 6:] = computed - added, -by_terms
            residuals[rows] = signed(computed - own.value) if kind.is_angular else computed - own.value
            if slots is not None:
                slots[rows] = block
        return residuals


def by_instrument_height(observations: Observations, state: State) -> Floats:
    """How much too large each observation seems where its instrument height is recorded a metre too great."""
    partials = observations.trigonometric.astype(float)
    for kind in SPATIAL_KINDS:
        rows = np.flatnonzero(observations.kind == kind)
        own = observations.take(rows)
        north, east, height = (state.coordinates[own.target] - state.coordinates[own.station]).T
        partials[rows] = EQUATIONS[kind](Lines(north, east, height, own))[1][HEIGHT]
    return partials


def coordinate_partials(observations: Observations, state: State, chosen: Bools) -> tuple[Ints, csr_array]:
    """The observations that touch the chosen coordinates, and their partials by those: a column each, in order."""
    columns = np.full(chosen.shape, -1)
    columns[chosen] = np.arange(chosen.sum())
    unknowns = Unknowns(columns, np.full(len(state.orientations), -1), -1, int(chosen.sum()))
    touching = np.flatnonzero(observations.touching(np.asarray(chosen.any(axis=1))))
    return touching, Design(observations.take(touching), unknowns).linearise(state)[0]
