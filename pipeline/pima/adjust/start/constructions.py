"""Fixing one point from points already placed: intersection, resection, trilateration and free station."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations, islice

_FLATTEST_CUT = math.sin(math.radians(0.2))
_MOST_PAIRS = 15
# A measurement that misses a place by more than this share of its length speaks against it.
_MISS = 0.01


@dataclass
class Evidence:
    """What the placed points say of an unplaced one."""

    lines: list[tuple[complex, complex]] = field(default_factory=list)  # from a place, along a ray
    circles: list[tuple[complex, float]] = field(default_factory=list)  # about a place, with a radius
    # Its own bundles: the place of each target, the ray to it, and its distance or None.
    views: list[list[tuple[complex, complex, float | None]]] = field(default_factory=list)

    def misfit(self, place: complex) -> float:
        """About how many measurements disagree with `place`. Each counts for one at most, so blunders are outvoted."""
        misses = [abs(_unit(place - origin) - ray) for origin, ray in self.lines]
        misses += [abs(abs(place - centre) - radius) / max(radius, 1) for centre, radius in self.circles]
        for view in self.views:
            turns = [_unit(target - place) / ray for target, ray, _ in view]
            misses += min(([abs(turn - zero) for turn in turns] for zero in turns[:3]), key=_capped)
        return _capped(misses)

    def places(self) -> list[complex]:
        """The best place; two where the measurements cannot choose; none where they fix none."""
        scored = sorted(((self.misfit(place), n, place) for n, place in enumerate(self._candidates())))
        if not scored:
            return []
        best_misfit, _, best = scored[0]
        anchors = [origin for origin, _ in (*self.lines, *self.circles)] + [t for v in self.views for t, _, _ in v]
        size = min(abs(best - anchor) for anchor in anchors)
        rivals = [place for misfit, _, place in scored if misfit < best_misfit + 0.1 and abs(place - best) > size / 10]
        return [best, *rivals[:1]]

    def _candidates(self) -> Iterator[complex]:
        for view in self.views:
            measured = [(target, ray * length) for target, ray, length in view if length]
            for (a, to_a), (b, to_b) in islice(combinations(measured, 2), _MOST_PAIRS):
                if abs(to_b - to_a) > 1e-3:
                    yield (a + b - _unit((b - a) / (to_b - to_a)) * (to_a + to_b)) / 2
            for first, second, third in islice(combinations(view, 3), _MOST_PAIRS if len(measured) < 3 else 0):
                yield from resect(first[:2], second[:2], third[:2])
            for (a, ray_a, length), (b, ray_b, _) in islice(_ordered_pairs(view), _MOST_PAIRS * (len(measured) == 1)):
                yield from _side_and_angle(a, b, ray_b / ray_a, length) if length else ()
        for first_line, second_line in islice(combinations(self.lines, 2), _MOST_PAIRS):
            yield from intersect(*first_line, *second_line)
        for first_circle, second_circle in islice(combinations(self.circles, 2), _MOST_PAIRS):
            yield from cut_circles(*first_circle, *second_circle)
        for origin, ray in self.lines[:4]:
            for centre, radius in self.circles[:4] + list(self._arcs()):
                yield from _cut_line(origin, ray, centre, radius)

    def _arcs(self) -> Iterator[tuple[complex, float]]:
        """An angle between two placed targets puts the station on a circle through them."""
        for view in self.views:
            if len(view) == 2 and (centre := _arc_centre(view[0][:2], view[1][:2])) is not None:
                yield centre, abs(view[0][0] - centre)


def _ordered_pairs(
    view: list[tuple[complex, complex, float | None]],
) -> Iterator[tuple[tuple[complex, complex, float | None], tuple[complex, complex, float | None]]]:
    return ((first, second) for first in view if first[2] for second in view if second is not first)


def _capped(misses: list[float]) -> float:
    return sum(min(miss / _MISS, 1.0) for miss in misses)


def _unit(vector: complex) -> complex:
    return vector / abs(vector) if vector else 1 + 0j


def intersect(a: complex, ray_a: complex, b: complex, ray_b: complex) -> Iterator[complex]:
    sine = (ray_b / ray_a).imag
    if abs(sine) > _FLATTEST_CUT:
        along_a, along_b = -((b - a) / ray_b).imag / sine, -((b - a) / ray_a).imag / sine
        if along_a > 1e-6 and along_b > 1e-6:
            yield a + along_a * ray_a


def cut_circles(a: complex, radius_a: float, b: complex, radius_b: float) -> Iterator[complex]:
    if (base := abs(b - a)) > 1e-6:
        along = (radius_a**2 - radius_b**2 + base**2) / (2 * base)
        if abs(along) < radius_a * (1 + _MISS):
            across = math.sqrt(max(radius_a**2 - along**2, 0))
            yield from (a + complex(along, side * across) * (b - a) / base for side in (1, -1))


def _cut_line(origin: complex, ray: complex, centre: complex, radius: float) -> Iterator[complex]:
    local = (centre - origin) / ray
    if abs(local.imag) <= radius:
        half = math.sqrt(radius**2 - local.imag**2)
        yield from (origin + ray * along for along in (local.real - half, local.real + half) if along > 1e-3)


def _arc_centre(first: tuple[complex, complex], second: tuple[complex, complex]) -> complex | None:
    turn = second[1] / first[1]
    if abs(turn.imag) < 1e-9:
        return None
    return (first[0] + second[0]) / 2 + 1j * (second[0] - first[0]) / 2 * turn.real / turn.imag


def resect(*sights: tuple[complex, complex]) -> Iterator[complex]:
    """The second meeting of two arcs through a common target. On the danger circle the arcs coincide."""
    for middle in range(3):
        pivot = sights[middle][0]
        one, other = _arc_centre(sights[middle - 1], sights[middle]), _arc_centre(sights[middle], sights[middle - 2])
        if one is not None and other is not None and abs(one - other) > _FLATTEST_CUT * abs(pivot - one):
            yield one + ((pivot - one) / (other - one)).conjugate() * (other - one)
            return


def _side_and_angle(a: complex, b: complex, turn: complex, length: float) -> Iterator[complex]:
    """A station with a distance to `a` and the angle from `a` to `b`."""
    for seen_b in _cut_line(0j, turn, complex(length), abs(b - a)):
        if seen_b != length:
            yield a - length * cmath.rect(1, cmath.phase((b - a) / (seen_b - length)))
