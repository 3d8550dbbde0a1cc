"""What the surveyor wrote beside a receiver's figures."""

from pima.model.units import LengthUnit
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.remarks import code_may_amend, is_harmless, worth_a_look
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
        cells = [cell_at(row, heading.column) for row in left.rows]
        doubted = _doubted(heading, cells)
        for text, reading.line in zip(cells, left.lines, strict=True) if doubted else ():
            if text in doubted:
                reading.quote(text)
    reading.line = 0
    return left.rows, left.lines


def _doubted(heading: Heading, cells: list[str]) -> set[str]:
    if not heading.quantity:
        return {text for text in set(cells) if not is_harmless(text)}
    if heading.quantity == "name":
        return {text for text in cells if " " in text and code_may_amend(text.partition(" ")[2])}
    return set(filter(code_may_amend, worth_a_look(cells)))


def _is_unheaded(heading: Heading) -> bool:
    return heading.quantity == "unread" and not heading.text


def warn_of_titled_units(reading: Reading, titles: dict[int, str], unit: LengthUnit) -> None:
    for reading.line, text in titles.items():
        if not unit.is_foot and "foot" in wording_of(text).units:
            message = f'"{text[:80]}" was not applied: the table was read in metres.'
            remedy = 'State the unit of its grid values, and head any other length as in "Antenna height (ft)":'
            reading.warn("feet-mentioned", message, remedy, reading.file_lines('coordinates = "foot"  # or "metre"'))
    reading.line = 0
