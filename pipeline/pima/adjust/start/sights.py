"""Observations as plain lookups, for constructing provisional coordinates."""

import cmath
import math
from statistics import median

import numpy as np

from pima.model.angles import signed
from pima.model.observations import LENGTHS, Kind, Observations


class Sights:
    """A bundle is a set of rays from one station with a common zero. Rays are unit complex numbers."""

    def __init__(self, observations: Observations, count: int) -> None:
        self.station: list[int] = []
        self.rays: list[dict[int, complex]] = []
        self.absolute: set[int] = set()  # bundles of grid bearings
        self.bundles_at: list[list[int]] = [[] for _ in range(count)]
        self.seen_from: list[list[int]] = [[] for _ in range(count)]
        self.lengths: list[dict[int, float]] = [{} for _ in range(count)]
        self._add_lengths(observations.take(observations.of_kind(*LENGTHS)))
        self._add_bundles(observations.take(observations.of_kind(Kind.DIRECTION, Kind.ANGLE)))
        self._add_bearings(observations)
        for bundle, rays in enumerate(self.rays):
            for target in rays:
                self.seen_from[target].append(bundle)

    def neighbours(self, point: int) -> set[int]:
        sighted = (target for bundle in self.bundles_at[point] for target in self.rays[bundle])
        return {*self.lengths[point], *sighted, *(self.station[bundle] for bundle in self.seen_from[point])}

    def _add_lengths(self, own: Observations) -> None:
        values = np.where(own.kind == Kind.DISTANCE, own.value, own.reach).tolist()
        ends = list(zip(own.station.tolist(), own.target.tolist(), values, strict=True))
        # Each end keeps its own measurement, so that a blunder in one leaves the other to outvote it.
        for station, target, value in ends:
            self.lengths[target][station] = value
        for station, target, value in ends:
            self.lengths[station][target] = value

    def _add_bundles(self, own: Observations) -> None:
        found: dict[int, tuple[int, dict[int, complex]]] = {}
        columns = (own.circle, own.station, own.target, own.backsight, np.exp(1j * own.value))
        for row, (circle, station, target, back, ray) in enumerate(zip(*(c.tolist() for c in columns), strict=True)):
            if back >= 0:
                found[-1 - row] = (station, {back: 1 + 0j, target: ray})
            elif circle in found:
                found[circle][1].setdefault(target, ray)
            else:
                found[circle] = (station, {target: ray})
        for station, rays in found.values():
            for bundle in list(self.bundles_at[station]):
                if common := [self.rays[bundle][t] / ray for t, ray in rays.items() if t in self.rays[bundle]]:
                    turn = common[0] * cmath.rect(1, median(signed(cmath.phase(c / common[0])) for c in common))
                    rays = {target: ray * turn for target, ray in rays.items()} | self.rays[bundle]
                    self.rays[bundle] = {}
                    self.bundles_at[station].remove(bundle)
            self._add(station, rays)

    def _add_bearings(self, observations: Observations) -> None:
        own = observations.take(observations.of_kind(Kind.BEARING, Kind.DELTA_NORTH, Kind.DELTA_EAST))
        bearings: dict[int, dict[int, complex]] = {}
        parts: dict[tuple[int, int], dict[int, float]] = {}
        for kind, a, b, value in zip(
            *(c.tolist() for c in (own.kind, own.station, own.target, own.value)), strict=True
        ):
            if kind == Kind.BEARING:
                bearings.setdefault(a, {})[b] = cmath.rect(1, value)
            else:
                parts.setdefault((a, b), {})[kind] = value
        for (a, b), part in parts.items():
            vector = complex(part.get(Kind.DELTA_NORTH, math.nan), part.get(Kind.DELTA_EAST, math.nan))
            if cmath.isfinite(vector):
                bearings.setdefault(a, {})[b] = cmath.rect(1, cmath.phase(vector))
                self.lengths[a][b] = self.lengths[b][a] = abs(vector)
        for a, rays in list(bearings.items()):
            for b, ray in list(rays.items()):
                bearings.setdefault(b, {}).setdefault(a, -ray)
        for station, rays in bearings.items():
            self.absolute.add(len(self.rays))
            self._add(station, rays)

    def _add(self, station: int, rays: dict[int, complex]) -> None:
        self.bundles_at[station].append(len(self.rays))
        self.station.append(station)
        self.rays.append(rays)
