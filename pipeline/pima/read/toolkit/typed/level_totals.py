"""The rows of a level book that hold no staff readings: its sums, its arithmetic check and its notes."""

import math
import re

from pima.read.toolkit.typed.grid import NUMERIC
from pima.read.toolkit.typed.table import TypedTable
from pima.read.toolkit.typed.totals import is_footing, is_total
from pima.read.toolkit.typed.vocabulary import STAFF_COLUMNS
from pima.read.toolkit.values import rough_number

_SUM = re.compile(r"[Σ∑]|(?:sum|total)s? ?(?:of )?\(?(?:[bfi]\.? ?s|back|fore|rise|fall)|(?:last|first) r\.?l", re.I)
_CHECK = re.compile(r"(?:arithmetic\w* )?checks?\b|diff|less\b|allow|permi", re.IGNORECASE)
_ROUNDING = 0.0005
_AHEAD = 50  # rows in which the sight after a backsight is looked for


def reading_rows(table: TypedTable) -> list[int]:
    """A row of sums looks like a change point, so it is known by where it stands and by what it adds up to."""
    kept: list[int] = []
    is_open = in_footing = False
    backs, fores = [0.0], [0.0]  # running sums
    columns = [table.cells_at(heading.column) for heading in table.headings]
    staves = list(zip(*(table.cells(quantity) for quantity in STAFF_COLUMNS), strict=True))
    for row, staff in enumerate(staves):
        table.reading.line = int(table.lines[row])
        back, inter, fore = (cell if re.search(r"\w", cell) else "" for cell in staff)
        words = [cell for column in columns if (cell := column[row]) and not NUMERIC.match(cell)]
        is_labelled = any(is_total(cell) or is_footing(cell) or _CHECK.match(cell) for cell in words)
        is_sum = bool(back and fore) and (is_labelled or not words) and _adds_up(back, fore, backs, fores)
        is_working = is_labelled or (not words and (in_footing or (bool(back) and not (inter or fore))))
        opens_line = bool(back) and not (inter or fore) and _is_sighted(staves[row + 1 : row + _AHEAD])
        if is_sum or any(map(_SUM.match, words)) or (is_working and not is_open and not opens_line):
            table.reading.unused("totals")
            in_footing = True
        elif not (back or inter or fore) or not (is_open or opens_line or any(map(NUMERIC.match, staff))):
            table.reading.unused("rows with no staff reading")
        elif back and fore and any(map(is_total, words)):
            message = "This row seems to hold totals, but they are not the sums of the readings above it."
            raise table.bad_row(row, message, "Correct the sums, or delete the row. If it is a point, rename it.")
        else:
            kept.append(row)
            is_open, in_footing = bool(back) or (is_open and not fore), False
            for cell, sums in ((back, backs), (fore, fores)):
                sums += [sums[-1] + value] if math.isfinite(value := rough_number(cell)) else []
    return kept


def _is_sighted(following: list[tuple[str, ...]]) -> bool:
    """Whether the next reading is one that needs a backsight."""
    numbers = (list(map(NUMERIC.match, staff)) for staff in following)
    return any(next(filter(any, numbers), [])[1:])


def _adds_up(back: str, fore: str, backs: list[float], fores: list[float]) -> bool:
    """Whether both are the sums of the last two or more setups, or of the whole book."""
    most = min(len(backs), len(fores)) - 1
    own_back, own_fore = rough_number(back), rough_number(fore)
    for count in range(2, most + 1):
        back_sum, fore_sum = backs[-1] - backs[-1 - count], fores[-1] - fores[-1 - count]
        if abs(back_sum - own_back) < _ROUNDING and abs(fore_sum - own_fore) < _ROUNDING:
            return True
        if not back_sum <= own_back:
            break
    return False
