"""Provisional heights, carried outwards from the known ones."""

from collections import deque
from dataclasses import dataclass
from statistics import median

import numpy as np

from pima.model.observations import HEIGHT, RISES, Kind, Marks, Observations
from pima.model.table import Bools, Floats, Places


@dataclass(frozen=True, eq=False)
class Levelled:
    heights: Floats  # blank where none is found
    arbitrary: Bools  # above a made-up zero: good for the equations and checks, but not true heights
    assumed: tuple[int, ...]  # points held only because nothing better was given


def carry_heights(marks: Marks, observations: Observations, places: Places, *, floating: bool) -> Levelled:
    rises = _rises(observations, places)
    rows = np.flatnonzero(np.isfinite(rises))
    links: dict[int, list[tuple[int, float]]] = {}
    for a, b, rise in zip(*(c[rows].tolist() for c in (observations.station, observations.target, rises)), strict=True):
        links.setdefault(a, []).append((b, rise))
        links.setdefault(b, []).append((a, -rise))
    given = marks.given[:, HEIGHT]
    found = {int(point): float(given[point]) for point in np.flatnonzero(marks.known[:, HEIGHT])}

    def spread(seeds: list[int]) -> list[int]:
        reached, waiting = list(seeds), deque(seeds)
        while waiting:
            point = waiting.popleft()
            for other, rise in links.get(point, ()):
                if other not in found:
                    found[other] = found[point] + rise
                    reached.append(other)
                    waiting.append(other)
        return reached

    spread(list(found))
    fixes = observations.take(observations.kind == Kind.RTK_HEIGHT)
    for frame in np.unique(fixes.frame).tolist():
        levels = dict(zip(*(own[fixes.frame == frame].tolist() for own in (fixes.target, fixes.value)), strict=True))
        shift = median([found[point] - level for point, level in levels.items() if point in found] or [0.0])
        new = {point: level + shift for point, level in levels.items() if point not in found}
        found |= new
        spread(list(new))
    assumed: list[int] = []
    arbitrary = np.zeros(len(given), bool)
    slanted = observations.take(observations.of_kind(Kind.SLOPE_DISTANCE))

    def start_from(point: int, height: float) -> list[int]:
        """A piece that no known height reaches is held at one point, unless it is the free network itself."""
        is_only_piece = not found
        found[point] = height
        reached = spread([point])
        if point in links and not (floating and (is_only_piece or marks.datum[reached, HEIGHT].any())):
            assumed.append(point)
        return reached

    for point in [*links, *slanted.station.tolist(), *slanted.target.tolist()]:
        trusted = floating or not marks.listed or point not in links
        if point not in found and np.isfinite(given[point]) and trusted:
            start_from(point, float(given[point]))
    for point in links:
        if point not in found:
            arbitrary[start_from(point, 0.0)] = True
    heights = np.full(len(given), np.nan)
    heights[list(found)] = list(found.values())
    return Levelled(heights, arbitrary, tuple(assumed))


def _rises(observations: Observations, places: Places) -> Floats:
    rises = np.where(observations.of_kind(*RISES), observations.value, np.nan)
    rows = np.flatnonzero(observations.of_kind(Kind.ZENITH))
    own = observations.take(rows)
    reach = np.abs(places[own.target] - places[own.station])
    with np.errstate(divide="ignore", invalid="ignore"):
        rise = np.where(np.isfinite(own.rise), own.rise, reach / np.tan(own.value - own.bending * reach))
    rises[rows] = np.where(np.isfinite(reach), rise + own.instrument_height - own.target_height, np.nan)
    return rises
