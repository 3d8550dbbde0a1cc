"""The rows of a level book that hold no staff readings: its sums, its arithmetic check and its notes."""

import math
import re

from pima.read.toolkit.remarks import is_harmless
from pima.read.toolkit.typed.covering_words import may_change_values
from pima.read.toolkit.typed.grid import NUMERIC
from pima.read.toolkit.typed.table import TypedTable
from pima.read.toolkit.typed.totals import is_footing, is_total
from pima.read.toolkit.typed.vocabulary import STAFF_COLUMNS
from pima.read.toolkit.values import rough_number

_SUM = re.compile(r"[Σ∑]|(?:sum|total)s? ?(?:of )?\(?(?:[bfi]\.? ?s|back|fore|rise|fall)|(?:last|first) r\.?l", re.I)
_CHECK = re.compile(r"(?:arithmetic\w* )?checks?\b|diff|less\b|allow|permi", re.IGNORECASE)
_CARRIED = re.compile(r"[bc][/. ]*f(?:wd)?\.?|(?:brought|carried) (?:forward|fwd|over)", re.IGNORECASE)
_UPSIDE_DOWN = re.compile(r"\binv(?:erted)?\b|upside|soffit|ceiling", re.IGNORECASE)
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
        is_carried = any(map(_CARRIED.fullmatch, words))
        is_sum = bool(back and fore) and (is_labelled or is_carried or not words) and _adds_up(back, fore, backs, fores)
        is_working = is_labelled or (not words and (in_footing or (bool(back) and not (inter or fore))))
        opens_line = bool(back) and not (inter or fore) and _is_sighted(staves[row + 1 : row + _AHEAD])
        if is_sum or any(map(_SUM.match, words)) or (is_working and not is_open and not opens_line):
            table.reading.unused("totals")
            table.understood.add(table.reading.line)
            in_footing = True
        elif back and fore and kept and _is_copied(table, staves, kept[-1], row, is_carried):
            table.reading.unused("change points copied to the head of a page")
        elif not (back or inter or fore) and not is_open and _names_a_backsight(table, staves, row, not kept):
            kept.append(row)
        elif not (back or inter or fore) or not (is_open or opens_line or any(map(NUMERIC.match, staff))):
            table.reading.unused("rows with no staff reading")
            table.understood.add(table.reading.line)
            _quote_if_telling(table, " ".join(filter(None, (column[row] for column in columns))), is_open)
        elif back and fore and (any(map(is_total, words)) or (is_carried and len(words) == 1)):
            message = "This row seems to hold totals, but they are not the sums of the readings above it."
            raise table.bad_row(row, message, "Correct the sums, or delete the row. If it is a point, rename it.")
        else:
            kept.append(row)
            is_open, in_footing = bool(back) or (is_open and not fore), False
            for cell, sums in ((back, backs), (fore, fores)):
                sums += [sums[-1] + value] if math.isfinite(value := rough_number(cell)) else []
    return kept


def _quote_if_telling(table: TypedTable, text: str, is_in_a_setup: bool) -> None:
    """Between the lines of levels stand titles, signatures and the booker's own working."""
    is_in_feet = any(own.unit in ("ft", "feet") for own in table.headings)
    if may_change_values(text, is_in_feet) or _UPSIDE_DOWN.search(text) or (is_in_a_setup and not is_harmless(text)):
        table.reading.quote(text)


def _is_copied(table: TypedTable, staves: list[tuple[str, ...]], last: int, row: int, is_carried: bool) -> bool:
    """Whether a change point is booked again, with both its readings, after a break in the page."""
    if staves[row] != staves[last]:
        return False
    names = table.cells("name") if "name" in table else table.cells("description")
    return is_carried or (table.lines[row] > table.lines[last] + 1 and names[row] == names[last])


def _names_a_backsight(table: TypedTable, staves: list[tuple[str, ...]], row: int, is_first: bool) -> bool:
    """A bench mark may have a row to itself, with the backsight to it on the next."""
    names = table.cells("name")
    if row + 1 == len(staves) or not names[row] or names[row + 1] or not staves[row + 1][0] or any(staves[row + 1][1:]):
        return False
    return bool(table.cells("reduced_level")[row]) or (is_first and not table.cells("description")[row + 1])


def _is_sighted(following: list[tuple[str, ...]]) -> bool:
    """Whether the next reading is one that needs a backsight."""
    numbers = (list(map(NUMERIC.match, staff)) for staff in following)
    return any(next(filter(any, numbers), [])[1:])


def _adds_up(back: str, fore: str, backs: list[float], fores: list[float]) -> bool:
    """Whether both are the sums of the last few setups. A page may break in the middle of one."""
    own_back, own_fore = rough_number(back), rough_number(fore)
    for count in range(2, len(backs)):
        back_sum = backs[-1] - backs[-1 - count]
        fore_sums = (fores[-1] - fores[-1 - own] for own in (count - 1, count, count + 1) if own < len(fores))
        if abs(back_sum - own_back) < _ROUNDING and any(abs(own - own_fore) < _ROUNDING for own in fore_sums):
            return True
        if not back_sum <= own_back:
            break
    return False
