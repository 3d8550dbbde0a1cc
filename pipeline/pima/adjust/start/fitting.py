"""Carrying a frame of local coordinates onto known places."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from pima.model.table import Places

# A frame of measured lengths may be stretched this far to absorb the scale factor and sea level.
_MOST_STRETCH = 0.003
_MOST_TRIED = 12


@dataclass(frozen=True)
class Similarity:
    shift: complex
    turn: complex  # its modulus is the scale
    mirrored: bool = False

    def __call__(self, places: Places) -> Places:
        return self.shift + self.turn * (places.conj() if self.mirrored else places)


def _least_squares(local: Places, known: Places, scaled: bool, turn: complex | None) -> Similarity:
    own, their = local - local.mean(), known - known.mean()
    if turn is None:
        turn = complex(np.vdot(own, their) / max(np.vdot(own, own).real, 1e-30)) or 1 + 0j
        if scaled and abs(abs(turn) - 1) > _MOST_STRETCH:
            turn /= abs(turn)
    return Similarity(complex(known.mean() - turn * local.mean()), turn)


def fit(local: Places, known: Places, *, scaled: bool, turn: complex | None = None) -> tuple[Similarity, float]:
    """The fit that most of the points agree with, so that one wrong control point is outvoted; and its misfit."""
    best = _least_squares(local, known, scaled, turn)
    tolerance = 0.5 + 0.01 * float(np.abs(local - local.mean()).max()) * (abs(best.turn) if not scaled else 1)
    misses = np.abs(best(local) - known)
    if len(local) > 2 and misses.max() > tolerance:
        tried = np.unique(np.linspace(0, len(local) - 1, _MOST_TRIED).astype(int))
        trials = [_least_squares(local[list(two)], known[list(two)], scaled, turn) for two in combinations(tried, 2)]
        agreed = max((np.abs(trial(local) - known) <= tolerance for trial in trials), key=np.sum)
        if agreed.sum() >= 2:
            best = _least_squares(local[agreed], known[agreed], scaled, turn)
            misses = np.abs(best(local) - known)
    return best, float(np.minimum(misses / tolerance, 1).sum())


def rubber_sheet(places: Places, fitted: Places, known: Places) -> Places:
    """Bend a long frame smoothly onto its control, by inverse squared distance, so that no line takes a jump."""
    step = 1 + len(fitted) // 600
    fitted, gaps = fitted[::step], (known - fitted)[::step]
    bent = []
    for part in np.array_split(places, 1 + len(places) // 2000):
        weights = 1 / ((part.real[:, None] - fitted.real) ** 2 + (part.imag[:, None] - fitted.imag) ** 2 + 1e-6)
        bent.append(part + (weights @ gaps.real + 1j * (weights @ gaps.imag)) / weights.sum(axis=1))
    return np.concatenate(bent)
