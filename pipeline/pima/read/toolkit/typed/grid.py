"""Rows of text cells, and the splitting of delimited text into them."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from pima.model.findings import Refusal, refusal

# Not a list: the garbage collector stops watching a tuple of text, which halves the time for a large book.
Row = tuple[str, ...]

DITTOS = frozenset(('"', "''", "〃", "”", "“", "″", "„", ",,", '-"-', "do", "do.", "-do-", "ditto", "Ditto", "DITTO"))
# Full-width forms, and the dashes and spaces that word processors put in.
PLAIN_CHARACTERS = str.maketrans(
    {chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
    | dict.fromkeys("−–—‐‑‒", "-")
    | dict.fromkeys("\xa0\u202f\u2009", " ")
    | {"\u200b": ""}
)
NUMERIC = re.compile(r"\s*+[-+−–]?\s*+[.,]?\d")
_ANGLE = re.compile(
    r"\d{1,3}(?:[°º] ?| )[0-5]?\d(?:['′] ?| )[0-5]?\d(?:[.,]\d+)?[\"″]?|(?:\d{3}|[4-9]\d|0)([:-])\d\d\1\d\d(?:\.\d+)?"
)
_MEASUREMENT = re.compile(r"[-+−]?(?:\d[\d ,]*[.,]\d+|\d{4,8}) ?(?:m|ft)?[NE]?")
_COMMENT = re.compile(r"^ *#.*", re.MULTILINE)


@dataclass(frozen=True)
class Grid:
    rows: list[Row]
    lines: Sequence[int]  # where each row starts, counting from 1
    delimiter: str = ""  # none for a sheet of a workbook
    merged: frozenset[tuple[int, int]] = frozenset()  # (line, column) of each cell merged with the one above
    struck: frozenset[tuple[int, int]] = frozenset()  # the same, of each cell that is struck through


def split_text(text: str, delimiter: str, name: str) -> Grid:
    if '"' not in text:
        rows = [tuple(line.split(delimiter)) for line in text.split("\n")]
        return Grid(rows, range(1, len(rows) + 1), delimiter)
    text = _quote_plain_marks(text, delimiter)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, starts = [], [1]
    try:
        for row in reader:
            rows.append(tuple(row))
            starts.append(reader.line_num + 1)
    except csv.Error:
        raise _unclosed_quote(name, starts[-1]) from None
    lines = text.split("\n")
    widest = max(map(len, rows), default=0)
    for start, following in pairwise(starts):
        if following - start > 1 and _swallows_rows(lines[start - 1 : following - 1], delimiter, widest):
            raise _unclosed_quote(name, start)
    return Grid(rows, starts[:-1], delimiter)


def filled_cells(row: Row) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, row)))


def cell_at(row: Row, column: int | None) -> str:
    return row[column].strip() if column is not None and column < len(row) else ""


def holds_measurements(row: Row, least: int = 2) -> bool:
    """Whether the row looks like survey data: it has an angle, or `least` long or decimal numbers."""
    cells = [cell for cell in filled_cells(row[:100]) if len(cell) < 30]
    return any(map(_ANGLE.fullmatch, cells)) or sum(map(bool, map(_MEASUREMENT.fullmatch, cells))) >= least


def split_start(text: str, delimiter: str, count: int) -> list[Row]:
    """The first rows, for recognition: a fault among them is left for the reading to report."""
    start = "\n".join(text.split("\n", count)[:count])
    try:
        return split_text(start, delimiter, "").rows
    except Refusal:
        return [tuple(line.split(delimiter)) for line in start.split("\n")]


def _quote_plain_marks(text: str, delimiter: str) -> str:
    """A quotation mark typed as a ditto, or in a comment, opens no quoted cell."""
    if "#" in text:
        text = _COMMENT.sub(lambda line: line[0].replace('"', "″") if line[0].count('"') % 2 else line[0], text)
    edge = f"[{re.escape(delimiter)}\n]"
    if not re.search(f'{edge} *" *{edge}', f"\n{text}\n"):
        return text
    quoted = re.compile(f'(?<={edge}) *(?:(") *(?={edge})|"(?:[^"]|"")*")')
    return quoted.sub(lambda cell: '""""' if cell[1] else cell[0], f"\n{text}\n")[1:-1]


def _swallows_rows(lines: list[str], delimiter: str, width: int) -> bool:
    """Whether a cell that runs over several lines is a stray quotation mark, and not a wrapped remark."""
    try:
        list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return True
    full = [line.count(delimiter) >= width - 1 for line in lines]
    return sum(full) > 1


def _unclosed_quote(name: str, line: int) -> Refusal:
    message = "A quotation mark opens a cell and is not closed."
    return refusal("bad-record", message, f"{name}:{line}", "Delete it, or close it.")
