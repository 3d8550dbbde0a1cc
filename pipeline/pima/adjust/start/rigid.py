"""Points that no construction reaches one at a time, though together they are rigid with the control.

Marek's two stations are the classic case. The part is tried from many starts, and taken if one answer fits best.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from pima.adjust.start.frame import Frame
from pima.model.table import Floats, Ints, Places

# The search is dense, and seldom finds the answer for more points than this.
_MOST_POINTS = 30
_STARTS, _STEPS = 64, 40
# Misfits are shares of a sight. Unreduced lengths and honest errors stay within this.
_FITS = 0.003
# Two answers are one when no point differs by this share of the figure's size.
_SAME_ANSWER = 0.02


@dataclass(frozen=True, eq=False)
class _Part:
    """Ends are numbers into the loose points and then the placed ones."""

    points: list[int]
    placed: Places
    ray_ends: Ints
    rays: Places
    circles: Floats  # a row a ray, with a 1 under its circle where that has an unknown orientation
    length_ends: Ints
    lengths: Floats

    def linearise(self, places: Places) -> tuple[Floats, Floats]:
        """Misfits and their partials by each north and east, for a row of places a start."""
        everywhere = np.hstack([places, np.broadcast_to(self.placed, (len(places), len(self.placed)))])
        ends = np.vstack([self.ray_ends, self.length_ends])
        lines = everywhere[:, ends[:, 1]] - everywhere[:, ends[:, 0]] + 1e-9
        sights, sides = lines[:, : len(self.rays)], lines[:, len(self.rays) :]
        turns = sights / np.abs(sights) / self.rays
        zeros = (turns @ self.circles) @ self.circles.T + 1 - self.circles.sum(axis=1)
        misfits = np.hstack([np.angle(turns * zeros.conj()), np.log(np.abs(sides) / self.lengths)])
        ways = np.hstack([1j / sights.conj(), 1 / sides.conj()])
        signs = np.eye(everywhere.shape[1])[ends[:, 1]] - np.eye(everywhere.shape[1])[ends[:, 0]]
        partials = np.concatenate(
            [part[..., None] * signs[:, : len(self.points)] for part in (ways.real, ways.imag)], 2
        )
        # Each circle takes up the mean turn of its rays.
        means = (self.circles / np.maximum(self.circles.sum(axis=0), 1)) @ self.circles.T
        partials[:, : len(self.rays)] -= means @ partials[:, : len(self.rays)]
        return misfits, partials


def place_rigid_parts(ground: Frame, unplaced: set[int], frames: list[Frame]) -> dict[int, complex]:
    """Points left with two answers are added to the ground's `two_way`."""
    sights, rng = ground.sights, np.random.default_rng(0)
    tied = {point for point in unplaced if len(sights.neighbours(point)) > 1}
    found: dict[int, complex] = {}
    for points in _clusters(ground, tied):
        if part := _without_loose_points(ground, points, rng):
            answers = _answers(part, _starts(part, frames, rng))
            agreed = np.abs(answers - answers[:1]).max(axis=0, initial=0) < _SAME_ANSWER * _size(part)
            found |= {
                point: complex(answers[0, k]) for k, point in enumerate(part.points) if len(answers) and agreed[k]
            }
            ground.two_way.update(point for k, point in enumerate(part.points) if not agreed[k])
    return found


def _clusters(ground: Frame, points: set[int]) -> Iterator[list[int]]:
    waiting = set(points)
    for first in sorted(points):
        cluster = [first] * (first in waiting)
        waiting.discard(first)
        for point in cluster:
            near = sorted(ground.sights.neighbours(point) & waiting)
            waiting.difference_update(near)
            cluster += near
        # One point alone is within the reach of the constructions.
        if 1 < len(cluster) <= _MOST_POINTS:
            yield cluster


def _size(part: _Part) -> float:
    return float(max(np.abs(part.placed - part.placed.mean()).max(), part.lengths.max(initial=1.0)))


def _scatter(part: _Part, rng: np.random.Generator, *shape: int) -> Places:
    return np.asarray(part.placed.mean() + _size(part) * (rng.normal(size=shape) + 1j * rng.normal(size=shape)))


def _without_loose_points(ground: Frame, points: list[int], rng: np.random.Generator) -> _Part | None:
    """What is rigid in one general position is rigid in nearly all."""
    while len(points) > 1 and len((part := _part(ground, points)).placed):
        partials = part.linearise(_scatter(part, rng, 1, len(points)))[1][0]
        values, vectors = np.linalg.eigh(partials.T @ partials)
        motions = vectors[:, values < 1e-12 * values.max()]
        if not motions.size:
            return part
        moves = np.abs(motions).max(axis=1).reshape(2, -1).max(axis=0)
        points = [point for point, move in zip(points, moves, strict=True) if move < 1e-5]
    return None


def _part(ground: Frame, points: list[int]) -> _Part:
    sights, number = ground.sights, {point: k for k, point in enumerate(points)}
    loose = set(points)

    def ends(a: int, b: int) -> list[int] | None:
        if not {a, b} & loose or not all(point in loose or point in ground.place for point in (a, b)):
            return None
        return [number.setdefault(point, len(number)) for point in (a, b)]

    rays, lengths = [], []
    for bundle in sorted({own for point in points for own in (*sights.bundles_at[point], *sights.seen_from[point])}):
        zero = 1 + 0j if bundle in sights.absolute else ground.orientation.get(bundle)
        for target, ray in sights.rays[bundle].items():
            if pair := ends(sights.station[bundle], target):
                rays.append((pair, ray * (zero or 1), bundle if zero is None else -1))
    for point in points:
        lengths += [(pair, length) for other, length in sights.lengths[point].items() if (pair := ends(point, other))]
    bundles = np.array([bundle for _, _, bundle in rays], np.intp)
    return _Part(
        points,
        np.array([ground.place[point] for point in number if point not in loose], complex),
        np.array([pair for pair, _, _ in rays], np.intp).reshape(-1, 2),
        np.array([ray for _, ray, _ in rays], complex),
        (bundles[:, None] == np.unique(bundles[bundles >= 0])).astype(float),
        np.array([pair for pair, _ in lengths], np.intp).reshape(-1, 2),
        np.array([length for _, length in lengths], float),
    )


def _starts(part: _Part, frames: list[Frame], rng: np.random.Generator) -> Places:
    """At random, but each local frame keeps its shape."""
    starts = _scatter(part, rng, _STARTS, len(part.points))
    for frame in sorted(frames, key=lambda frame: len(frame.place)):
        if len(members := [k for k, point in enumerate(part.points) if point in frame.place]) > 1 and frame.scaled:
            shape = _shape(frame.place, [part.points[k] for k in members])
            starts[:, members] = starts[:, members[:1]] + shape * np.exp(2j * np.pi * rng.random((_STARTS, 1)))
    return starts


def _shape(places: Mapping[int, complex], points: list[int]) -> Places:
    return np.array([places[point] - places[points[0]] for point in points])


def _answers(part: _Part, places: Places) -> Places:
    """Levenberg–Marquardt from every start at once. Gives those that end in a fit, the best first."""
    count, damping = len(part.points), np.full(len(places), 0.1 / _size(part) ** 2)
    misfits, partials = part.linearise(places)
    for _ in range(_STEPS):
        normal = partials.transpose(0, 2, 1) @ partials
        normal += (damping + 1e-12 * np.einsum("nii->n", normal))[:, None, None] * np.eye(2 * count)
        steps = -np.linalg.solve(normal, partials.transpose(0, 2, 1) @ misfits[..., None])[..., 0]
        moved = places + steps[:, :count] + 1j * steps[:, count:]
        new_misfits, new_partials = part.linearise(moved)
        better = (new_misfits**2).sum(axis=1) < (misfits**2).sum(axis=1)
        places[better], misfits[better], partials[better] = moved[better], new_misfits[better], new_partials[better]
        damping *= np.where(better, 0.25, 4.0)
    # A point that has crept onto one of its own targets can seem to see it in any direction.
    everywhere = np.hstack([places, np.broadcast_to(part.placed, (len(places), len(part.placed)))])
    shortest = np.abs(np.diff(everywhere[:, part.ray_ends], axis=2)).min(axis=(1, 2), initial=np.inf)
    worst = np.where(shortest > _FITS * _size(part), np.abs(misfits).max(axis=1), np.inf)
    order = np.argsort(worst)
    return np.asarray(places[order[worst[order] < min(_FITS, 3 * worst.min() + 1e-6)]])
