"""The standardised residuals in the order observed, laid out for drawing."""

from typing import Any

import numpy as np

from pima.model.observations import Kind
from pima.model.results import Result
from pima.model.table import Bools

_RIGHT, _MIDDLE, _HALF_HEIGHT = 670, 100, 88
_DIGIT_WIDTH, _GAP = 6, 5
_MOST_STEMS = 600


def residual_plot(result: Result, chosen: Bools) -> dict[str, Any] | None:
    own, standardised = result.survey.observations, result.residuals.standardised
    rows = np.flatnonzero(chosen & np.isfinite(standardised))
    if not len(rows):
        return None
    count, limit = len(rows), result.critical_w
    # With more than there is room for, each stem is the largest of its neighbours.
    rows = np.array(
        [part[np.argmax(np.abs(standardised[part]))] for part in np.array_split(rows, min(count, _MOST_STEMS))]
    )
    top = max(5.0, float(np.ceil(np.abs(standardised[rows]).max())), float(np.ceil(limit)))
    marked = [top, 0, -top] + [limit, -limit] * (0.12 < limit / top < 0.88)
    labels = {value: f"{value:+,.{2 if value % 1 else 0}f}" if value else "0" for value in marked}
    left = _GAP + _DIGIT_WIDTH * max(map(len, labels.values()))
    xs = left + (np.arange(len(rows)) + 0.5) / len(rows) * (_RIGHT - left)
    ys = _MIDDLE - standardised[rows] / top * _HALF_HEIGHT
    angular, size = own.kind[rows] <= Kind.ZENITH, 2.6 if len(rows) < 120 else 1.0
    shapes = {
        "angles": (angular, f"m-{size} 0a{size} {size} 0 1 0 {2 * size} 0a{size} {size} 0 1 0 -{2 * size} 0"),
        "lengths": (~angular, f"m-{size} -{size}h{2 * size}v{2 * size}h-{2 * size}z"),
    }
    heads = {
        name: "".join(f"M{x:.1f} {y:.1f}{shape}" for x, y in zip(xs[which], ys[which], strict=True))
        for name, (which, shape) in shapes.items()
    }
    return heads | {
        "stems": "".join(f"M{x:.1f} {_MIDDLE}V{y:.1f}" for x, y in zip(xs, ys, strict=True)),
        "axes": f"M{left} {_MIDDLE - _HALF_HEIGHT}V{_MIDDLE + _HALF_HEIGHT}M{left} {_MIDDLE}H{_RIGHT}",
        "limits": "".join(f"M{left} {_MIDDLE + side * limit / top * _HALF_HEIGHT:.1f}H{_RIGHT}" for side in (1, -1)),
        "ticks": [
            (label, left - _GAP, round(_MIDDLE + 3 - value / top * _HALF_HEIGHT, 1)) for value, label in labels.items()
        ],
        "limit": f"{limit:.2f}",
        "count": f"{count:,}",
    }
