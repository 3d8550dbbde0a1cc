"""Both coordinates of a point in one cell, parted into two columns before the header is read."""

import re
from dataclasses import replace

from pima.read.toolkit.reading import Reading
from pima.read.toolkit.typed.grid import Grid, Row, cell_at, filled_cells
from pima.read.toolkit.typed.header import SEARCHED_ROWS
from pima.read.toolkit.typed.headings import words_of
from pima.read.toolkit.typed.vocabulary import CONTROL_WORDS, length_unit_named

_AXES = {"north", "east", "x", "y"}
_COORDINATES = frozenset({"coordinates", "coords", "ordinates"})
_FILLERS = _COORDINATES | {"co", "grid", "and", "in"}
_MAY_HEAD = re.compile(r"ordinates|coords|^\W*[nexy]\w*\W.*\b[nexy]", re.IGNORECASE)
_NUMBER = r"[-+−]?\d+(?:,\d{3})*(?:\.\d+)?"
_HALVES = (rf"({_NUMBER}(?: ?(?:m|ft))?(?: ?[NSEW])?)", rf"([NSEW][ :=]*{_NUMBER}(?: ?(?:m|ft))?)")
# A comma with no space after it parts them only after decimals: 5000,250 is one number.
_PAIRS = [
    re.compile(rf"\(?{half}(?: ?[/;] ?|,?\s+|(?<=\.\d),|(?<=\.\d\d),|(?<=\.\d{{3}}),){half}\)?") for half in _HALVES
]
_ONE_NUMBER = re.compile(r"[-+−]?\d{1,3} \d{3}(?:\.\d+)?")
_WIDEST = 60


def with_coordinates_parted(reading: Reading, grid: Grid) -> Grid:
    for at, row in enumerate(grid.rows[:SEARCHED_ROWS]):
        for column, text in enumerate(row[:_WIDEST]):
            if len(text) < 60 and _MAY_HEAD.search(text) and (named := _axes_and_unit(text)):
                below = [cell for own in grid.rows[at + 1 : at + 6] if (cell := cell_at(own, column))]
                if below and _pair(below[0]):
                    return _parted(reading, grid, at, column, *named)
    return grid


def _axes_and_unit(text: str) -> tuple[list[str], str] | None:
    """The axes in the heading's order, or none under a bare "Coordinates"."""
    words = words_of(text)
    rest = [word for word in words if word not in _FILLERS]
    axes = [CONTROL_WORDS[word] for word in rest if CONTROL_WORDS.get(word) in _AXES and word[0] in "nexy"]
    units = [word for word in rest if length_unit_named(word)]
    is_pair = sorted(axes) in (["east", "north"], ["x", "y"]) or (not axes and not _COORDINATES.isdisjoint(words))
    if not is_pair or len(axes) + len(units) < len(rest) or len(set(units)) > 1 or re.search(r"[-−][ )NEXY]", text):
        return None
    return axes, f" ({units[0]})" if units else ""


def _pair(cell: str) -> tuple[str, str] | None:
    if _ONE_NUMBER.fullmatch(cell):
        return None
    return next(((match[1], match[2]) for own in _PAIRS if (match := own.fullmatch(cell[:80]))), None)


def _is_header(row: Row) -> bool:
    return len(filled_cells(row)) > 2 and not any(map(str.isdigit, "".join(row)))


def _axis_of(half: str) -> str:
    return "north" if re.search("[NS]", half) else "east" if re.search("[EW]", half) else ""


def _parted(reading: Reading, grid: Grid, at: int, column: int, axes: list[str], unit: str) -> Grid:
    heading = cell_at(grid.rows[at], column)
    first = next(filter(None, (_pair(cell_at(row, column)) for row in grid.rows[at + 1 :])))
    if not axes and all(map(_axis_of, first)):
        axes = [_axis_of(half) for half in first]
    elif not axes:
        axes = (reading.job.coordinate_order or "north-east").split("-")
        if reading.job.coordinate_order is None:
            reading.line = grid.lines[at]
            lines = reading.file_lines('coordinate_order = "north-east"  # or "east-north"')
            reading.ask(f'Under "{heading}", north or east could come first.', lines)
            reading.line = 0

    def parted(row: Row) -> Row:
        cell = cell_at(row, column)
        halves = (axes[0] + unit, axes[1] + unit) if cell == heading else _pair(cell) or (cell, "")
        return (*row[:column], *halves, *row[column + 1 :]) if column < len(row) else row

    # The table ends where other headings start.
    heads = (n for n, row in enumerate(grid.rows[at:], at) if _is_header(row) and cell_at(row, column) != heading)
    end = next((n for n in heads if n > at + 1), len(grid.rows))
    within = set(grid.lines[at:end])

    def moved(places: frozenset[tuple[int, int]]) -> frozenset[tuple[int, int]]:
        kept = {(line, own) for line, own in places if own <= column or line not in within}
        return frozenset(kept | {(line, own + 1) for line, own in places if own >= column and line in within})

    rows = [*grid.rows[:at], *map(parted, grid.rows[at:end]), *grid.rows[end:]]
    return replace(grid, rows=rows, merged=moved(grid.merged), struck=moved(grid.struck))
