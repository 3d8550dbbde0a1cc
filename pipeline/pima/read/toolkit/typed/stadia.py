"""A tacheometer's book: the staff is read at the upper, middle and lower hairs."""

import numpy as np

from pima.model.table import Bools, Floats
from pima.read.toolkit.typed.table import TypedTable
from pima.read.toolkit.typed.vocabulary import HAIRS

_CONSTANT = 100.0
_DISTANCE_SD = 0.15  # metres: each of two hairs is read to a millimetre
_OFF_CENTRE = 0.01  # metres: one division of the staff


def settle_hairs(table: TypedTable) -> None:
    """Alone, "Top" or "Middle" may be anything."""
    if "upper_hair" not in table or "lower_hair" not in table:
        for quantity in HAIRS:
            table.discard(quantity)


def take_hairs(table: TypedTable, values: dict[str, Floats]) -> Bools:
    """Put a slope distance and a target height in place of the hairs. Returns the rows that `foreshorten` needs."""
    blank = np.full(len(table), np.nan)
    if "upper_hair" not in values:
        return np.zeros(len(table), bool)
    upper, middle, lower = (values.pop(quantity, blank) for quantity in HAIRS)
    slope = values.get("slope_distance", blank)
    unmeasured = np.isnan(slope) & np.isnan(values.get("distance", blank))
    rows = unmeasured & ~(np.isnan(upper) & np.isnan(lower))
    intercept, centre = np.abs(upper - lower), (upper + lower) / 2
    table.refuse(rows & ~(intercept > 0), "The upper and lower hairs give no intercept.", "Type both readings.")
    remedy = "Type it under zenith, as 90 00 00 for a level sight."
    table.refuse(rows & np.isnan(values.get("zenith", blank)), "The stadia sight has no vertical angle.", remedy)
    for row in np.flatnonzero(np.abs(middle - centre) > _OFF_CENTRE).tolist():
        message = f"The middle hair is {abs(middle[row] - centre[row]):.3f} m from half-way between the other two."
        table.reading.line = int(table.lines[row])
        table.reading.warn(
            "stadia-hairs", message, "Check all three: a centimetre on the staff is a metre of distance."
        )
    sighted = np.where(np.isnan(middle), centre, middle)
    values["target_height"] = np.where(np.isnan(sighted), values.get("target_height", blank), sighted)
    if rows.any():
        values["slope_distance"] = np.where(rows, _CONSTANT * intercept, slope)
        message = (
            f"Stadia sights were reduced for an upright staff, with a constant of {_CONSTANT:g} and none to add. "
            f"Their distances are weighted as good to {_DISTANCE_SD} m."
        )
        table.cite(rows).note("stadia", message, 'For other constants, give the distances in a column headed "HD".')
    return rows


def foreshorten(rows: Bools, values: dict[str, Floats], precisions: dict[str, Floats]) -> None:
    """An upright staff is not square to a sloping sight, so its intercept is too long by 1 / sin z."""
    if rows.any():
        values["slope_distance"] *= np.where(rows, np.abs(np.sin(values["zenith"])), 1.0)
        stated = precisions.get("slope_distance_sd", np.full(len(rows), np.nan))
        precisions["slope_distance_sd"] = np.where(rows & np.isnan(stated), _DISTANCE_SD, stated)
