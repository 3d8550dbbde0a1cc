"""The pieces that sheets are built from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from pima.model.field import Sourced
from pima.model.findings import place_words
from pima.model.results import Result
from pima.output.figures import Lengths

TEXT_WIDTH = 176 / 25.4 * 72  # points between the margins that report.css sets
SMALLEST_TYPE = 5.5  # points; nothing smaller survives a photocopy
# A table costs the PDF about a millisecond a cell, so a longer one is set as lines of fixed-width text.
_MOST_ROWS = 250
# A block of no more rows than this is kept on one page. It then leaves a third of a page empty at most.
_SHORT = 11


@dataclass(frozen=True)
class Cell:
    text: str = ""
    style: str = ""  # classes in the stylesheet
    link: str = ""  # the anchor of a computation page to cite after the text
    anchor: str = ""
    span: int = 1


@dataclass(frozen=True)
class Row:
    cells: Sequence[str | Cell]
    style: str = ""


@dataclass(frozen=True)
class Grid:
    """A table. A heading that starts with '<' is of a column of words; the rest hold figures."""

    heads: Sequence[str]
    rows: Sequence[Row]
    foot: Sequence[Row] = ()
    style: str = ""

    @property
    def is_long(self) -> bool:
        return len(self.rows) > _MOST_ROWS

    @property
    def is_short(self) -> bool:
        return len(self.rows) + len(self.foot) <= _SHORT

    def cells(self, row: Row) -> Iterator[Cell]:
        column = 0
        for cell in row.cells:
            own = cell if isinstance(cell, Cell) else Cell(cell)
            words = self.heads[column].startswith("<") or own.span > 1
            yield Cell(own.text, f"{own.style} words".strip(), own.link, own.anchor, own.span) if words else own
            column += own.span
        yield from [Cell()] * (len(self.heads) - column)

    def without_empty_columns(self) -> "Grid":
        """For a table with no spanning cells."""
        rows = [[*row.cells, *[""] * (len(self.heads) - len(row.cells))] for row in (*self.rows, *self.foot)]
        kept = [k for k in range(len(self.heads)) if any(row[k] not in ("", Cell()) for row in rows[: len(self.rows)])]
        thinned = [
            Row([cells[k] for k in kept], row.style) for cells, row in zip(rows, (*self.rows, *self.foot), strict=True)
        ]
        return Grid([self.heads[k] for k in kept], thinned[: len(self.rows)], thinned[len(self.rows) :], self.style)


@dataclass(frozen=True)
class Sheet:
    name: str  # of its template, and its anchor
    title: str
    values: dict[str, Any] = field(default_factory=dict)


def lengths_of(result: Result) -> Lengths:
    return Lengths(result.job.coordinate_unit)


def field_note(result: Result, table: Sourced, row: int, page: str = "") -> str:
    """Where a value was booked: its page, if it has one, and its line; the file too where there are several."""
    file, line = table.file[row], table.line[row]
    with_sightings = [own.name for own in result.job.files if len(own.sightings)]
    place = f"line {line}" if with_sightings == [file] else place_words(table.source(row))
    return f"p. {page}, {place}" if page else place
