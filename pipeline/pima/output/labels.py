"""Placing labels on a drawing so that none covers another, or a mark. Positions are x + i·y."""

import cmath
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pima.model.table import Places

_CHARACTER_WIDTH = 0.68  # of the height: generous, for capitals in a wide fallback font
_RINGS = (1.0, 2.6, 4.6, 7.0)  # in label heights from the mark; beyond the first, a leader is drawn


@dataclass(frozen=True)
class Label:
    text: str
    centre: complex
    leader: tuple[complex, complex] | None = None
    is_area: bool = False


class LabelPlacer:
    def __init__(self, size: complex, height: float, marks: Places, starts: Places, ends: Places) -> None:
        self._size, self._height = size, height
        self._centres, self._halves = np.array(marks), np.full(len(marks), 0.55 * height * (1 + 1j))
        # Lines are sampled into a coarse raster, which is enough to prefer open ground.
        self._ink = np.zeros((int(size.real / 2) + 2, int(size.imag / 2) + 2), bool)
        self.ink((starts[:3000, None] + (ends - starts)[:3000, None] * np.linspace(0, 1, 300)).ravel())

    def ink(self, samples: Places) -> None:
        rest = self._size - samples
        samples = samples[(samples.real >= 0) & (samples.imag >= 0) & (rest.real > 0) & (rest.imag > 0)]
        self._ink[(samples.real / 2).astype(int), (samples.imag / 2).astype(int)] = True

    def block(self, centre: complex, half: complex) -> None:
        self._centres, self._halves = np.append(self._centres, centre), np.append(self._halves, half)

    def place(self, text: str, mark: complex, *, centred: bool = False) -> Label | None:
        """None where there is no room."""
        half = complex(_CHARACTER_WIDTH * len(text) / 2 + 0.1, 0.6) * self._height
        choices = [(0.0, mark, False)] if centred else []
        free = [own for own in [*choices, *self._around(mark, half)] if self._is_free(own[1], half)]
        if not free:
            return None
        _, centre, far = min(free, key=lambda own: own[0] + self._inked(own[1], half))
        self.block(centre, half)
        gap = mark - centre
        edge = centre + complex(np.clip(gap.real, -half.real, half.real), np.clip(gap.imag, -half.imag, half.imag))
        return Label(text, centre, (mark, edge) if far else None, centred)

    def _around(self, mark: complex, half: complex) -> Iterator[tuple[float, complex, bool]]:
        for ring, reach in enumerate(_RINGS):
            for step in range(12):
                way = cmath.rect(1, -0.52 - step * cmath.pi / 6)
                corner = complex(np.clip(way.real * 2, -1, 1) * half.real, np.clip(way.imag * 2, -1, 1) * half.imag)
                yield 1 + 4 * ring + step / 50, mark + way * reach * self._height * 0.8 + corner, ring > 0

    def _is_free(self, centre: complex, half: complex) -> bool:
        low, high = centre - half, self._size - centre - half
        if min(low.real, low.imag, high.real, high.imag) < 1:
            return False
        gaps, reach = self._centres - centre, self._halves + half
        return not ((np.abs(gaps.real) < reach.real) & (np.abs(gaps.imag) < reach.imag)).any()

    def _inked(self, centre: complex, half: complex) -> float:
        low, high = (centre - half) / 2, (centre + half) / 2
        cells = int(self._ink[int(low.real) : int(high.real) + 1, int(low.imag) : int(high.imag) + 1].sum())
        return 9 + cells / 10 if cells else 0.0
