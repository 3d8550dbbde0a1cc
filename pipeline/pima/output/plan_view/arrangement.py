"""Choosing the insets: the parts of the survey whose enlargement leaves the fewest names crowded."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from pima.model.table import Bools, Floats, Places
from pima.output.drawing.paper import Box, Projection
from pima.output.plan_view.scene import Scene

# 680 units are 176 mm in the report. With its head and foot a frame is under half a page, to let pages break well.
FRAME = Box(14j, 680 + 430j)
_MARGIN = 38  # between the outermost points and the frame, for their names
_ROOM = 36  # a point this far from the next has room for its name, its ellipse and its lines
_LINKS = (8, 16, 32, 64, 1000)  # points closer than one of these may be a knot
_LETTERS = "ABCD"
_LEAST_ENLARGEMENT, _MOST_KNOTS, _MOST_STARTS = 1.5, 16, 24
_LEAST_GROUND = 1.0  # metres across a frame: points closer than this are one mark, however much it is enlarged
# An inset takes half a page. It must ease as much as this many wholly crowded names, and this share of all the names.
_LEAST_GAIN, _LEAST_SHARE = 2.0, 0.06
_DETAIL_WEIGHT = 0.25  # a side shot's name matters less than a station's


@dataclass(frozen=True)
class Window:
    projection: Projection
    letter: str = ""  # of an inset

    def holds(self, places: Places, margin: float = 10) -> Bools:
        return FRAME.grown(-margin).holds(self.projection(places))

    def encloses(self, places: Places) -> Bools:
        """With room to spare for their names."""
        return self.holds(places, _MARGIN / 2)

    @property
    def corners(self) -> Places:
        return self.projection.ground(FRAME.corners)


def arrange(scene: Scene) -> list[Window]:
    """The whole survey's window, and then the insets'."""
    whole = _fitted(scene.extent, scene.facing)
    rows = scene.to_name[whole.holds(scene.places[scene.to_name])]
    marks, weights = scene.places[rows], np.where(scene.is_detail[rows], _DETAIL_WEIGHT, 1)
    apart = np.abs(marks[:, None] - marks)
    knots = (marks[list(own)] for own in _knots(apart * whole.projection.scale))
    choices = [_fitted(part, scene.facing) for knot in knots for part in _parts(knot)]
    choices = [own for own in choices if own.projection.scale >= _LEAST_ENLARGEMENT * whole.projection.scale]
    if not choices:
        return [whole]

    np.fill_diagonal(apart, np.inf)
    gaps, cost = apart.min(axis=1), max(_LEAST_GAIN, _LEAST_SHARE * weights.sum())
    in_each = np.array([np.where(own.encloses(marks), _crowding(gaps, own), 1) for own in choices])
    in_whole = _crowding(gaps, whole)
    chosen = _best_set(np.minimum(in_each, in_whole) * weights, in_whole * weights, cost)
    from_the_top = sorted((choices[n] for n in chosen), key=lambda own: whole.projection(own.projection.origin).imag)
    return [whole, *(replace(own, letter=letter) for own, letter in zip(from_the_top, _LETTERS, strict=False))]


def _best_set(with_each: Floats, without: Floats, cost: float) -> list[int]:
    """From each of the best single insets, adds the best next one in turn. Keeps the best outcome."""
    outcomes: list[tuple[float, list[int]]] = [(without.sum(), [])]
    for first in np.argsort(with_each.sum(axis=1), kind="stable")[:_MOST_STARTS].tolist():
        chosen, left = [first], with_each[first]
        for _ in _LETTERS:
            outcomes.append((left.sum() + cost * len(chosen), chosen))
            following = int(np.minimum(with_each, left).sum(axis=1).argmin())
            chosen, left = [*chosen, following], np.minimum(with_each[following], left)
    return min(outcomes)[1]


def _crowding(gaps: Floats, window: Window) -> Floats:
    """For each point, from 0 where it has room to 1 where it lies on another."""
    return np.clip(1 - gaps * window.projection.scale / _ROOM, 0, 1)


def _fitted(places: Places, facing: int) -> Window:
    ground = Box.around(places)
    across = complex(max(ground.size.imag, _LEAST_GROUND), max(ground.size.real, _LEAST_GROUND))
    return Window(Projection(ground.centre, FRAME.centre, FRAME.grown(-_MARGIN).scale_to_hold(across), facing))


def _knots(apart: Floats) -> list[tuple[int, ...]]:
    """Groups of points that are close together on the page, the largest first."""
    from scipy.sparse.csgraph import connected_components

    knots = set()
    for link in _LINKS if len(apart) else ():
        groups = connected_components(apart < link, directed=False)[1]
        knots |= {tuple(np.flatnonzero(groups == own).tolist()) for own in np.flatnonzero(np.bincount(groups) > 1)}
    return sorted(knots, key=lambda knot: (-len(knot), knot))[:_MOST_KNOTS]


def _parts(knot: Places, halvings: int = 2) -> Iterator[Places]:
    """A knot, its halves and their halves: it may be too big for one inset."""
    yield knot
    ground = Box.around(knot)
    if halvings and len(knot) > 2 * _LEAST_GAIN and ground.size:
        is_tall = ground.size.real * FRAME.size.real > ground.size.imag * FRAME.size.imag
        is_first = (knot - ground.centre).real > 0 if is_tall else (knot - ground.centre).imag < 0
        for half in (knot[is_first], knot[~is_first]):
            yield from _parts(half, halvings - 1) if len(half) else ()
