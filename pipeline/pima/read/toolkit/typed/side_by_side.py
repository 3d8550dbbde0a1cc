"""Two tables on one page, with an empty column between them: the book, and its control to the right."""

from collections.abc import Iterator
from dataclasses import replace

from pima.read.toolkit.typed.grid import Grid, cell_at, filled_cells
from pima.read.toolkit.typed.header import SEARCHED_ROWS, Header, first_header

_WIDEST = 60  # columns in which a second table is looked for


def separate_tables(grid: Grid, header: Header) -> Iterator[tuple[Grid, Header]]:
    top = grid.rows[:SEARCHED_ROWS]
    width = min(max(map(len, top)), _WIDEST)
    for gap in range(2, width - 2):
        if any(cell_at(row, gap) for row in top[header.row :]) or not any(cell_at(row, gap + 1) for row in top):
            continue
        left, right = (first_header([row[part] for row in top], header.name) for part in (slice(gap), slice(gap, None)))
        if left and right and left.workable and right.workable and right.height and _is_apart(grid, gap, header):
            yield replace(grid, rows=[row[:gap] for row in grid.rows]), left
            # The columns keep their numbers, since merged and struck cells are known by them.
            rest = replace(grid, rows=[("",) * gap + row[gap:] if filled_cells(row[gap:]) else () for row in grid.rows])
            yield from separate_tables(rest, first_header(rest.rows, header.name) or right)
            return
    yield grid, header


def _is_apart(grid: Grid, gap: int, header: Header) -> bool:
    return not any(cell_at(row, gap) for row in grid.rows[header.row :])
