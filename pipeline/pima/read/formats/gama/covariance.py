"""A cluster's banded covariance matrix."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from pima.read.formats.gama.frame import Attributes
from pima.read.toolkit.values import BadValue, number


@dataclass(frozen=True)
class Band:
    """In metres and radians, on our axes. Members are counted from the first of the cluster."""

    sds: list[float]
    pairs: list[tuple[int, int, float]]


def read_band(attributes: Attributes, text: str, scales: Sequence[float]) -> Band:
    """`scales` holds each member's mm, cc or second as metres or radians, negative where it was turned round."""
    size, width = number(attributes.get("dim", "")), number(attributes.get("band", ""))
    if size != len(scales):
        raise BadValue(f"The covariance matrix has dim {size:g}, but its cluster holds {len(scales)} values.")
    if width < 0 or not width.is_integer():
        raise BadValue(f"A covariance matrix cannot have a band of {width:g}.")
    count, words = len(scales), text.split()
    ends = [min(count, row + int(width) + 1) for row in range(count)]
    if len(words) != (needed := sum(ends) - sum(range(count))):
        raise BadValue(f"The covariance matrix needs {needed} numbers, but has {len(words)}.")
    cells = ((row, column) for row, end in enumerate(ends) for column in range(row, end))
    terms = [(row, column, number(word)) for (row, column), word in zip(cells, words, strict=True)]
    variances = [value for row, column, value in terms if row == column]
    pairs = [(row, column, value) for row, column, value in terms if row != column and value]
    if min(variances, default=1) <= 0 or any(value**2 >= variances[i] * variances[j] for i, j, value in pairs):
        raise BadValue("The covariance matrix is not positive definite.")
    return Band(
        [math.sqrt(variance) * abs(scale) for variance, scale in zip(variances, scales, strict=True)],
        [(row, column, value * scales[row] * scales[column]) for row, column, value in pairs],
    )
