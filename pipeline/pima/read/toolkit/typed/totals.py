"""The rows at the foot of a table: sums, means and the misclosure."""

import math
import re
from collections.abc import Iterable

from pima.model.angles import DEGREE
from pima.model.units import AngleUnit
from pima.read.toolkit.typed.grid import Row, cell_at, filled_cells
from pima.read.toolkit.values import rough_angle

TOTAL = r"(?:grand |sub[- ]?)?(?:totals?|sums?|mean|average|[Σ∑])"
FOOTING = (
    r"(?:angular |linear |total |closing )?(?:misclos\w*|closure|error|correction)\b|perimeter|accuracy|precision"
    r"|(?:theoretical|expected|required|observed|actual) (?:sum|total)|\(? ?2? ?n ?[-+−] ?[24] ?\)"
)
_TOTAL = re.compile(rf"{TOTAL}(?: ?(?:of )?(?:\w+ )?(?:dist|length|angle|travers)\D*)?\s*[:=]?", re.IGNORECASE)
_FOOTING = re.compile(FOOTING, re.IGNORECASE)
_ROUNDING = 0.011  # a sum may be shown to two decimals


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(label))


def is_footing(label: str) -> bool:
    return bool(_FOOTING.match(label))


def adds_up(row: Row, above: list[Row], columns: Iterable[int]) -> bool:
    """Whether a value of the row is the sum or the mean of the rows just above it in its column."""
    for column in columns:
        own, total, count = _value(cell_at(row, column)), 0.0, 0
        for other in reversed(above if own else []):
            if not math.isnan(value := _value(cell_at(other, column))):
                total, count = total + value, count + 1
                if abs(total - own) < _ROUNDING and (count > 1 or len(above) == 1):
                    return True
        if count > 1 and abs(total / count - own) < _ROUNDING and filled_cells(row)[0].lower() in ("mean", "average"):
            return True
    return False


def _value(cell: str) -> float:
    """A number as itself, and an angle in degrees."""
    return rough_angle(cell.replace(",", "") if "." in cell else cell, AngleUnit.DEGREE) / DEGREE
