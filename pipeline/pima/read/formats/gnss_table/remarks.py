"""What the surveyor wrote beside a receiver's figures."""

from pima.model.units import LengthUnit
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.remarks import code_may_amend, is_harmless
from pima.read.toolkit.typed.cancelled import Cancellations
from pima.read.toolkit.typed.grid import Grid, Row, cell_at
from pima.read.toolkit.typed.header import Header, Kind
from pima.read.toolkit.typed.headings import Heading, letters_of
from pima.read.toolkit.typed.remark_columns import REMARKS
from pima.read.toolkit.typed.wording import wording_of

_DESCRIPTIONS = frozenset({"description", "desc"})


def headings_of(texts: Row, columns: dict[str, int]) -> tuple[Heading, ...]:
    """As a typed table has them. Only remarks are left with no quantity: a receiver's own words cancel nothing."""
    known = {column: quantity for quantity, column in columns.items()}
    headings = []
    for column in range(max(len(texts), max(known) + 1)):
        text = cell_at(texts, column)
        word = letters_of(text[:60])
        other = "" if word in REMARKS else "code" if word in _DESCRIPTIONS else "unread"
        headings.append(Heading(column, text, known.get(column, other)))
    return tuple(headings)


def heeding_remarks(
    reading: Reading, grid: Grid, headings: tuple[Heading, ...], kept: list[int]
) -> tuple[list[Row], list[int]]:
    """The rows that are not cancelled, and their lines. A remark that may amend a value is quoted."""
    rows, lines = [grid.rows[at] for at in kept], [grid.lines[at] for at in kept]
    left = Cancellations(reading, grid, Header(Kind.CONTROL, headings, 0), rows, lines)
    for heading in (own for own in headings if own.quantity in ("", "code", "name", "solution") or _is_unheaded(own)):
        first = {
            cell_at(row, heading.column): line for row, line in zip(left.rows[::-1], left.lines[::-1], strict=True)
        }
        is_remark = not heading.quantity
        for text, reading.line in first.items():
            words = text.partition(" ")[2] if heading.quantity == "name" else text
            if words and (not is_harmless(words) if is_remark else code_may_amend(words)):
                reading.quote(text)
    reading.line = 0
    return left.rows, left.lines


def _is_unheaded(heading: Heading) -> bool:
    return heading.quantity == "unread" and not heading.text


def warn_of_titled_units(reading: Reading, titles: dict[int, str], unit: LengthUnit) -> None:
    for reading.line, text in titles.items():
        if not unit.is_foot and "foot" in wording_of(text).units:
            message = f'"{text[:80]}" was not applied: the table was read in metres.'
            remedy = 'State the unit of its grid values, and head any other length as in "Antenna height (ft)":'
            reading.warn("feet-mentioned", message, remedy, reading.file_lines('coordinates = "foot"  # or "metre"'))
    reading.line = 0
