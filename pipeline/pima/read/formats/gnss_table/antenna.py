"""Whether a point table's heights are those of the marks, as is usual, or still those of the antenna."""

import re

import numpy as np

from pima.model.table import Floats
from pima.read.formats.gnss_table.columns import Columns

_AT_ANTENNA = re.compile(r"\b(?:apc|arp|phase|ant(?:enna)?)\b")
# The geoid changes by less than this from one visit to the next, and the rounding of two heights is smaller still.
_SAME_STEP = 0.01
# A change of pole that neither of those can imitate.
_LEAST_CHANGE = 5 * _SAME_STEP


def antenna_level(table: Columns, quantity: str, heights: Floats, others: Floats, antenna: Floats) -> Floats:
    """The antenna's own height from one column. `others` are the heights in the table's other such column."""
    if _AT_ANTENNA.search(table.bracket(quantity)):
        why = "as their heading says"
    elif _steps_with_pole(heights - others, antenna):
        why = "since they step with the antenna height and the other heights do not"
    else:
        return heights + np.nan_to_num(antenna)
    table.reading.line = table.lines[0]
    message = f'The heights under "{table.job_key(quantity)}" are taken as the antenna\'s, {why}.'
    if "antenna_height" in table:
        table.reading.note("antenna-heights", f"{message} The antenna height is taken off each.")
    else:
        message += " The table has no antenna heights to take off, so a change of pole would not show."
        table.reading.warn("antenna-heights", message, 'Add a column headed "Antenna height".')
    return heights


def _steps_with_pole(excess: Floats, antenna: Floats) -> bool:
    known = np.isfinite(excess + antenna)
    steps, changes = np.diff(excess[known]), np.diff(antenna[known])
    changed = np.abs(changes) >= _LEAST_CHANGE
    return bool(changed.any() and np.median(np.abs(steps - changes)[changed]) < _SAME_STEP)
