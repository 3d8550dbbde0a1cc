"""Covering the land with overlapping windows, one for each sheet."""

import math
from collections.abc import Iterator
from itertools import product

import shapely

from pima.output.drawing.paper import Box

_MOST_TRIED = 16


def tilings(extent: Box, least: complex, most: complex, overlap: float, drawn: shapely.STRtree) -> Iterator[list[Box]]:
    """Ways to do it, the fewest windows first. Smaller windows leave more room for tables, and need less."""
    across = _counts(extent.size.real, least.real, most.real, overlap)
    down = _counts(extent.size.imag, least.imag, most.imag, overlap)
    for columns, rows in sorted(product(across, down[:2]), key=math.prod)[:_MOST_TRIED]:
        bands = product(
            _bands(extent.low.imag, extent.high.imag, rows, least.imag, overlap),
            _bands(extent.low.real, extent.high.real, columns, least.real, overlap),
        )
        # A window whose middle is empty shows nothing that its neighbours do not.
        yield [
            Box(complex(x[0], y[0]), complex(x[3], y[3]))
            for y, x in bands
            if len(drawn.query(shapely.box(x[1], y[1], x[2], y[2]), "intersects"))
        ]


def _counts(span: float, least: float, most: float, overlap: float) -> range:
    fewest, last = (max(math.ceil((span - overlap) / (side - overlap)), 1) for side in (most, least))
    return range(fewest, max(last, fewest) + 1)


def _bands(
    low: float, high: float, count: int, least: float, overlap: float
) -> list[tuple[float, float, float, float]]:
    """For each window: where it starts, where its own middle starts and ends, and where it ends."""
    step = (high - low - overlap) / count
    spare = max(least - step - overlap, 0) / 2
    edges = [low, *(low + overlap / 2 + n * step for n in range(1, count)), high]
    starts = [low + n * step for n in range(count)]
    return [(at - spare, edges[n], edges[n + 1], at + step + overlap + spare) for n, at in enumerate(starts)]
