"""What the surveyor wrote beside a receiver's figures, and the columns that were not read."""

import re

from pima.model.findings import listing
from pima.model.units import LengthUnit
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.typed.cancelled import Cancellations
from pima.read.toolkit.typed.grid import Grid, Row, cell_at
from pima.read.toolkit.typed.header import Header, Kind
from pima.read.toolkit.typed.headings import Heading, letters_of, words_of
from pima.read.toolkit.typed.named_columns import column_lines
from pima.read.toolkit.typed.unread import REMARKS
from pima.read.toolkit.typed.wording import has_survey_word, wording_of

_DESCRIPTIONS = frozenset({"description", "desc"})
_DECIMAL = re.compile(r"[-+]?\d+[.,]\d+")
_OFFSET = re.compile(r"\b(?:offsets?|o s|ecc|eccentric\w*|extension|shift)\b")
_MOST_TOLD = 10  # by then the surveyor will look at the table
_ROWS_SEEN = 20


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
    for heading in (own for own in headings if own.quantity in ("", "code")):
        first = {
            cell_at(row, heading.column): line for row, line in zip(left.rows[::-1], left.lines[::-1], strict=True)
        }
        amending = sorted((line, text) for text, line in first.items() if _amends(text, not heading.quantity))
        for reading.line, text in amending[:_MOST_TOLD]:
            message = f'"{text[:80]}" under "{heading.text}" was not applied to its row.'
            reading.warn("not-understood", message, "If it changes the position or the height, correct that value.")
    reading.line = 0
    return left.rows, left.lines


def _amends(text: str, is_remark: bool) -> bool:
    """A feature code such as "POLE 0.25" describes the point."""
    if not has_survey_word(text):
        return False
    said = wording_of(text)
    if said.subjects & {"rod", "length"}:
        return bool(said.qualifiers) or (is_remark and said.has_measurement)
    return said.is_strong


def warn_of_titled_units(reading: Reading, titles: dict[int, str], unit: LengthUnit) -> None:
    for reading.line, text in titles.items():
        if not unit.is_foot and "foot" in wording_of(text).units:
            message = f'"{text[:80]}" was not applied: the table was read in metres.'
            remedy = 'State the unit of its grid values, and head any other length as in "Antenna height (ft)":'
            reading.warn("feet-mentioned", message, remedy, reading.file_lines('coordinates = "foot"  # or "metre"'))
    reading.line = 0


def _unread(reading: Reading, headings: tuple[Heading, ...]) -> list[Heading]:
    """Those that neither Pima nor the job file gives a meaning."""
    named = {" ".join(key.casefold().split()) for key in reading.job.columns}
    return [own for own in headings if own.quantity == "unread" and " ".join(own.text.casefold().split()) not in named]


def warn_of_unread_offsets(reading: Reading, headings: tuple[Heading, ...], rows: list[Row], lines: list[int]) -> None:
    """One that is the same on every row is the antenna's own, and the fit takes it out."""
    for own in _unread(reading, headings):
        cells = [cell_at(row, own.column) for row in rows] if _OFFSET.search(" ".join(words_of(own.text[:60]))) else []
        moved = next((line for line, cell in zip(lines, cells, strict=False) if re.search("[1-9]", cell)), 0)
        if moved and len(set(cells)) > 1:
            reading.line = moved
            message = f'The values under "{own.text[:60]}" were not applied to the positions.'
            remedy = "If a position is the pole's and not the point's, correct it. Then add to job.toml:"
            reading.warn("unknown-column", message, remedy, column_lines(reading, {own.text: "ignore"}))
    reading.line = 0


def warn_of_unread_heights(reading: Reading, headings: tuple[Heading, ...], rows: list[Row], line: int) -> None:
    """Receivers export many figures that nothing needs. Where no heights were found, they may be among them."""
    unread = [
        own.text
        for own in _unread(reading, headings)
        if own.text and any(_DECIMAL.fullmatch(cell_at(row, own.column)) for row in rows[:_ROWS_SEEN])
    ]
    if unread and not any(own.quantity in ("height", "ellipsoidal_height") for own in headings):
        reading.line = line
        quoted = listing([f'"{text[:60]}"' for text in unread])
        remedy = 'Take the pole off a height of the antenna. Then say which is the "elevation", and "ignore" the rest:'
        lines = column_lines(reading, dict.fromkeys(unread, ""))
        reading.warn("unknown-column", f"No heights were found in the table. Not used: {quoted}.", remedy, lines)
        reading.line = 0
