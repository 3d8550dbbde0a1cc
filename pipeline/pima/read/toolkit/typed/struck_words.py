"""Titles, headings and notes that are struck through. Rows of values are left to `cancelled`."""

from dataclasses import replace

from pima.model.findings import refusal
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.typed.grid import NUMERIC, Grid, Row, cell_at, filled_cells
from pima.read.toolkit.typed.header import Header
from pima.read.toolkit.typed.station_labels import is_particular, station_heading


def without_struck_words(reading: Reading, grid: Grid, header: Header) -> Grid:
    struck_lines = {line for line, _ in grid.struck}
    if not struck_lines:
        return grid
    rows = list(grid.rows)
    for at, line in enumerate(grid.lines):
        if line not in struck_lines:
            continue
        row, reading.line = rows[at], line
        struck = [column for column in range(len(row)) if (line, column) in grid.struck and row[column].strip()]
        text = " ".join(row[column].strip() for column in struck)[:60]
        if header.row <= at < header.row + header.height:
            if any(heading.quantity and heading.column in struck for heading in header.headings):
                remedy = "Delete the column, or take the line off its heading."
                raise refusal("bad-column", f'The heading "{text}" is struck through.', reading.place, remedy)
        elif struck and (at < header.row or _is_words(row)):
            rows[at] = tuple("" if column in struck else cell for column, cell in enumerate(row))
            if at > header.row and _station(row) and _station(rows[at]) != _station(row):
                _refuse_if_rays_remain(reading, grid, header, at, rows[at])
            message = f'"{text}" is struck through, and was not used.'
            reading.warn("cancelled", message, "If it is needed, take the line off it.")
    return replace(grid, rows=rows)


def _station(row: Row) -> str:
    heading = station_heading(row, 0, ())
    return heading.name if heading else ""


def _is_words(row: Row) -> bool:
    cells = filled_cells(row)
    is_note = len(cells) == 1 and len(cells[0].split()) > 1 and not NUMERIC.match(cells[0])
    return is_note or is_particular(row) or (bool(_station(row)) and not any(map(NUMERIC.match, cells[2:])))


def _refuse_if_rays_remain(reading: Reading, grid: Grid, header: Header, at: int, rest: Row) -> None:
    """They could be cancelled with their heading, or belong to the station before."""
    both_ends = header.column_of("target") is not None
    for below in range(at + 1, len(grid.rows)) if not _station(rest) else ():
        row = grid.rows[below]
        if _station(row) or (both_ends and cell_at(row, header.column_of("station"))):
            return
        if any(NUMERIC.match(cell) and (grid.lines[below], own) not in grid.struck for own, cell in enumerate(row)):
            message = "A station's heading is struck through, but the rays beneath it are not."
            remedy = "Strike them out too. If they belong to the station above, delete the heading."
            raise refusal("bad-record", message, reading.place, remedy)
