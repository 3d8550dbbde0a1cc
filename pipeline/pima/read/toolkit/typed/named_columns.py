"""What the job file says that each column is, written over the file's own headings before they are read."""

import re
from collections.abc import Mapping
from dataclasses import replace

from pima.model.findings import listing, refusal, toml_text
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.typed.grid import NUMERIC, Grid, Row, filled_cells, holds_measurements
from pima.read.toolkit.typed.header import SEARCHED_ROWS
from pima.read.toolkit.typed.headings import Heading, letters_of, nearest_name, read_heading
from pima.read.toolkit.typed.vocabulary import ANGLE_PARTS, BOOK_WORDS, CONTROL_WORDS, LEVEL_WORDS, PAIR_WORDS

_BY_PLACE = re.compile(r"column (?:([a-z])|(\d{1,2}))")
_BRACKETED = re.compile(r"[(\[][^()\[\]]*[)\]]")
_VOCABULARIES = (BOOK_WORDS, CONTROL_WORDS, PAIR_WORDS, LEVEL_WORDS)
MEANINGS = 'such as "station", "target", "direction", "distance"; or "name", "north", "east"; or "ignore"'


def with_named_columns(reading: Reading, grids: list[Grid]) -> list[Grid]:
    """The grids of one file, with its `columns` setting applied."""
    meanings = {_key(heading): meaning for heading, meaning in reading.job.columns.items()}
    if not meanings:
        return grids
    for heading, meaning in reading.job.columns.items():
        if letters_of(meaning) not in ("ignore", *ANGLE_PARTS) and not _is_known(meaning):
            nearest = nearest_name(meaning, BOOK_WORDS) or nearest_name(meaning, CONTROL_WORDS)
            remedy = f'Did you mean "{nearest}"?' if nearest else f"Give a heading that Pima knows, {MEANINGS}."
            message = f'The job file says that the column "{heading}" is "{meaning}", which Pima does not know.'
            raise refusal("bad-job-file", message, reading.source.name, remedy)
    present = {_key(cell) for grid in grids for row in grid.rows if _is_text(row) for cell in row}
    if absent := [f'"{key}"' for key in meanings if key not in present and _place(key) is None]:
        message = f"The job file names columns that the file does not have: {listing(absent)}."
        reading.warn("no-such-column", message, "Copy each heading as the file spells it.")
    places = {at: meaning for key, meaning in meanings.items() if (at := _place(key)) is not None}
    return [_by_place(_by_heading(grid, meanings), places) for grid in grids]


def column_lines(reading: Reading, meanings: Mapping[str, str]) -> str:
    """Job-file lines that give those meanings. An empty one is for the surveyor to fill in."""
    # Min and Sec stay so.
    parts = {own: own for own, meaning in meanings.items() if not meaning and ANGLE_PARTS.get(letters_of(own))}
    lines = (f"{toml_text(heading)} = {toml_text(meaning)}" for heading, meaning in {**meanings, **parts}.items())
    return "\n".join([f"[files.{toml_text(file_name(reading))}.columns]", *lines])


def file_name(reading: Reading) -> str:
    """As the job file knows it: without the sheet."""
    return re.sub(r"\[[^\[\]]*\]$", "", reading.source.name)


def ask_for_columns(reading: Reading, message: str, grid: Grid | None, code: str = "no-table") -> None:
    """Warn of a table that was not read, with job-file lines for the surveyor to fill in."""
    remedy = "Head a field book station, target, direction, distance; a control list name, north, east."
    headings = _columns_to_name(grid) if grid and not reading.job.columns else []
    if headings:
        remedy += f" Or give each column's meaning in job.toml, {MEANINGS}:"
    reading.warn(code, message, remedy, column_lines(reading, dict.fromkeys(headings, "")) if headings else "")


def _columns_to_name(grid: Grid) -> list[str]:
    """The headings over the first rows that look like survey data, or their places."""
    found = first_values(grid.rows)
    if found is None:
        return []
    above, first = found
    headings = grid.rows[above] if above is not None else ()
    width = max(len(headings), len(grid.rows[first]))
    texts = [" ".join(cell.split()) for cell in headings] + [""] * width
    filled = [at for at in range(min(width, 26)) if texts[at] or "".join(grid.rows[first][at : at + 1]).strip()]
    return [texts[at] if texts[at] and texts.count(texts[at]) == 1 else f"column {at + 1}" for at in filled]


def _key(heading: str) -> str:
    return " ".join(heading.casefold().split())


def _place(key: str) -> int | None:
    match = _BY_PLACE.fullmatch(key)
    return None if not match else ord(match[1]) - ord("a") if match[1] else max(int(match[2]) - 1, 0)


def _is_known(text: str) -> bool:
    return any(read_heading(0, text, known).quantity for known in _VOCABULARIES)


def _is_text(row: Row) -> bool:
    return not any(map(NUMERIC.match, row))


def _by_heading(grid: Grid, meanings: Mapping[str, str]) -> Grid:
    rows = list(grid.rows)
    for at, row in enumerate(rows):
        # A lone name on its row may be a point that is spelt like a heading.
        if _is_text(row) and len(filled_cells(row)) > 1:
            rows[at] = tuple(_renamed(cell, meanings[key]) if (key := _key(cell)) in meanings else cell for cell in row)
    return replace(grid, rows=rows)


def _by_place(grid: Grid, places: Mapping[int, str]) -> Grid:
    found = first_values(grid.rows) if places else None
    if found is None:
        return grid
    (at, first), rows, lines = found, list(grid.rows), list(grid.lines)
    if at is None:
        at = first
        rows.insert(at, ())
        lines.insert(at, lines[at])
    old = rows[at]
    cells = [*old, *[""] * (max(len(rows[first]), max(places) + 1) - len(old))]
    new = tuple(_renamed(cell, places[column]) if column in places else cell for column, cell in enumerate(cells))
    return replace(
        grid, rows=[new if row == old and (old or n == at) else row for n, row in enumerate(rows)], lines=lines
    )


def first_values(rows: list[Row]) -> tuple[int | None, int] | None:
    """The row of headings, if there is one, and the first row of values."""
    start = rows[:SEARCHED_ROWS]
    first = next((at for at, row in enumerate(start) if holds_measurements(row)), None)
    first = (
        first if first is not None else next((at for at, row in enumerate(start) if holds_measurements(row, 1)), None)
    )
    if first is None:
        return None
    while first and not _is_text(start[first - 1]) and len(start[first - 1]) >= len(start[first]) - 1:
        first -= 1
    width = len(filled_cells(start[first]))
    above = (at for at in reversed(range(first)) if _is_text(start[at]) and len(filled_cells(start[at])) >= width - 1)
    return next((at for at in above if len(filled_cells(start[at])) > 1), None), first


def _renamed(heading: str, meaning: str) -> str:
    """The heading's own unit and sign stay, unless the meaning gives them."""
    for bracket in _BRACKETED.findall(heading):
        if any(read_heading(0, f"{meaning} {bracket}", known).unit for known in _VOCABULARIES):
            meaning = meaning if "(" in meaning else f"{meaning} {bracket}"
    signed = Heading(0, heading).negated and not Heading(0, meaning).negated and "+" not in meaning
    return f"{meaning} (-)" if signed else meaning
