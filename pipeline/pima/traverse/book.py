"""The survey as a traverse computer sees it: legs with lengths, and the rays at each station."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from pima.model.angles import signed
from pima.model.observations import Kind, Observations, Survey
from pima.model.table import Floats, rows_by_group

_HELD_VARIANCE = 1e-24


@dataclass(frozen=True)
class Mean:
    value: float
    variance: float
    rows: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Fan:
    """The plane directions of a station's rays on one zero, after a station adjustment of its rounds and angles."""

    station: int
    index: dict[int, int]  # of each target
    values: Floats
    covariance: Floats
    arc_to_chord: Floats
    rows: tuple[int, ...]
    from_angles: bool

    def __getitem__(self, target: int) -> float:
        return float(self.values[self.index[target]])


class Book:
    def __init__(self, survey: Survey) -> None:
        self.observations = observations = survey.observations
        in_use = ~observations.idle
        self.neighbours: dict[int, dict[int, None]] = {}  # joined by a measured length, in the order booked
        self._rows: dict[tuple[bool, int, int], list[int]] = {}
        # Slope distances are adjusted as they stand in 3D, but a traverse sheet wants them on the grid.
        self._lengths = np.where(
            observations.kind == Kind.DISTANCE, observations.value, observations.reach * observations.grid_factor
        )
        is_length = observations.of_kind(Kind.DISTANCE) | (
            observations.of_kind(Kind.SLOPE_DISTANCE) & np.isfinite(observations.rise)
        )
        for row in np.flatnonzero(in_use & (is_length | observations.of_kind(Kind.BEARING))).tolist():
            a, b = int(observations.station[row]), int(observations.target[row])
            self._rows.setdefault((bool(is_length[row]), min(a, b), max(a, b)), []).append(row)
            if is_length[row]:
                self.neighbours.setdefault(a, {})[b] = self.neighbours.setdefault(b, {})[a] = None
        # Legs rank by where they were first booked, so that routes run the way they were walked.
        self.order = {point: number for number, point in enumerate(self.neighbours)}
        self._turned = np.flatnonzero(in_use & observations.of_kind(Kind.DIRECTION, Kind.ANGLE))
        self._at = rows_by_group(observations.station[self._turned], len(survey.marks.names))
        self.fans = cache(self._fans)

    def length(self, a: int, b: int) -> Mean:
        rows = self._rows[True, min(a, b), max(a, b)]
        return self._mean(self._lengths[rows], rows)

    def bearing(self, a: int, b: int) -> Mean | None:
        """The observed or fixed grid bearing from a to b, whichever way it was booked."""
        if not (rows := self._rows.get((False, min(a, b), max(a, b)))):
            return None
        values = self.observations.value[rows] + np.pi * (self.observations.station[rows] != a)
        return self._mean(values[0] + signed(values - values[0]), rows)

    def fan(self, station: int, *targets: int) -> Fan | None:
        return next((fan for fan in self.fans(station) if all(target in fan.index for target in targets)), None)

    def _mean(self, values: Floats, rows: list[int]) -> Mean:
        weights = 1 / np.maximum(self.observations.sd[rows] ** 2, _HELD_VARIANCE)
        return Mean(float(weights @ values / weights.sum()), float(1 / weights.sum()), tuple(rows))

    def _fans(self, station: int) -> list[Fan]:
        rows = self._turned[self._at[station]]
        # Side shots would swell the station adjustment to no purpose, unless one may be an open traverse's end.
        if self.observations.side_shot[rows].sum() > 1:
            rows = rows[~self.observations.side_shot[rows]]
        own = self.observations.take(rows)
        # A reading is a ray less a zero, which is a circle's or the backsight's ray. Circles are negative.
        zeros = np.where(own.kind == Kind.ANGLE, own.backsight, -1 - own.circle).tolist()
        pending = list(zip(range(len(own)), zeros, own.target.tolist(), own.value.tolist(), strict=True))
        fans = []
        while pending:
            values, size = {pending[0][1]: 0.0}, 0
            while size < len(values):
                size = len(values)
                for _, zero, target, value in pending:
                    if zero in values or target in values:
                        values.setdefault(target, values.get(zero, 0) + value)
                        values.setdefault(zero, values[target] - value)
            members = [entry for entry in pending if entry[2] in values]
            pending = [entry for entry in pending if entry[2] not in values]
            fans.append(_station_adjustment(station, own, rows[[m[0] for m in members]].tolist(), members, values))
        return fans


def _station_adjustment(
    station: int,
    own: Observations,
    rows: list[int],
    members: list[tuple[int, int, int, float]],
    rough: dict[int, float],
) -> Fan:
    column = {node: number for number, node in enumerate(rough)}
    design, gaps = np.zeros((len(members), len(rough))), np.zeros(len(members))
    arc_to_chord = np.zeros(len(rough))
    for line, (row, zero, target, value) in enumerate(members):
        design[line, column[target]], design[line, column[zero]] = 1, -1
        gaps[line] = signed(value - rough[target] + rough[zero])
        arc_to_chord[column[target]], arc_to_chord[column[zero]] = own.arc_to_chord[row], own.back_arc_to_chord[row]
    local = [member[0] for member in members]
    weighted = design[:, 1:].T / np.maximum(own.sd[local], 1e-9) ** 2
    covariance = np.zeros((len(rough), len(rough)))
    covariance[1:, 1:] = np.linalg.pinv(weighted @ design[:, 1:], rtol=1e-14, hermitian=True)
    values = np.array(list(rough.values())) + covariance[:, 1:] @ (weighted @ gaps)
    from_angles = bool((own.kind[local] == Kind.ANGLE).any())
    # A backsight that serves as the zero reads 0 as observed, not on the plane.
    values += arc_to_chord[0]
    index = {node: number for node, number in column.items() if node >= 0}
    return Fan(station, index, values, covariance, arc_to_chord, tuple(sorted(rows)), from_angles)
