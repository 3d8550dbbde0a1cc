"""A table whose cells are separated only by spaces."""

import re

from pima.model.findings import refusal
from pima.read.toolkit.typed.grid import NUMERIC, Grid, Row
from pima.read.toolkit.typed.header import Header, Kind, header_at, is_comment
from pima.read.toolkit.typed.vocabulary import NAME_FILLERS, Measure

SPACE = " "

_WORD = re.compile(r"\S+(?: [(\[][^\s()\[\]]*[)\]])?")  # a unit in brackets stays with its heading
_PHRASE = re.compile(r"\S+(?: \S+)*")
_TITLE_ROWS = 10  # a table deeper down than this is part of some program's listing
_Span = tuple[int, int]


def split_spaced(text: str) -> Grid:
    """Columns that line up may have empty cells, and single spaces within a cell."""
    lines = text.expandtabs().split("\n")
    rows = [tuple(_WORD.findall(line)) for line in lines]
    texts = (at for at, row in enumerate(rows[: 3 * _TITLE_ROWS]) if len(row) > 2 and not any(map(NUMERIC.match, row)))
    for top in texts:
        columns = list(_PHRASE.finditer(lines[top]))
        if header_at([tuple(column[0] for column in columns)], 0, "control"):
            spans = [column.span() for column in columns]
            if None not in (aligned := [_under(spans, line) for line in lines[top:]]):
                rows[top:] = [row or () for row in aligned]
                break
        if header_at([headings := _joined_headings(rows[top])], 0, "control"):
            rows[top] = headings
            break
    return Grid(rows, range(1, len(rows) + 1), SPACE)


def is_plain_list(rows: list[Row], header: Header) -> bool:
    """Any prose splits at spaces, so most headings must be known, and nearly every line a row of the table."""
    below = [row for row in rows[header.row + header.height :] if any(row) and not is_comment(row)]
    valued = sum(any(map(NUMERIC.match, row[1:])) for row in below)
    is_known = 3 * sum(bool(heading.quantity) for heading in header.headings) >= 2 * len(header.headings)
    is_near_top = sum(map(any, rows[: header.row])) <= _TITLE_ROWS
    return header.complete and is_known and is_near_top and valued > 0 and valued >= 0.8 * len(below) - 1


def with_whole_rows(grid: Grid, header: Header, name: str) -> Grid:
    """A description takes the rest of its line. Any other row of the wrong length could misplace a value."""
    width, rows = len(header.headings), list(grid.rows)
    open_ended = header.headings[-1].measure is Measure.TEXT
    least = width - open_ended - (header.kind is Kind.CONTROL and header.column_of("height") == width - open_ended - 1)
    for at in range(header.row + header.height, len(rows)):
        row = rows[at]
        if is_comment(row) or not any(map(NUMERIC.match, row[1:])):
            continue
        if len(row) > width and open_ended and not NUMERIC.match(row[width - 1]):
            rows[at] = (*row[: width - 1], " ".join(row[width - 1 :]))
        elif not least <= len(row) <= width:
            message = f"The row has {len(row)} values between spaces, but there are {width} columns."
            raise refusal(
                "bad-record", message, f"{name}:{grid.lines[at]}", "Separate the columns with commas or tabs."
            )
    return Grid(rows, grid.lines, SPACE)


def _under(columns: list[_Span], line: str) -> Row | None:
    """Each phrase of the line in the one column that it overlaps; None where the line does not fit them."""
    cells = [""] * len(columns)
    for phrase in _PHRASE.finditer(line) if not line.lstrip().startswith(("#", "--", "==")) else ():
        over = [at for at, (start, end) in enumerate(columns) if phrase.start() < end and start < phrase.end()]
        if len(over) != 1 or cells[over[0]]:
            return None
        cells[over[0]] = phrase[0]
    return tuple(cells)


def _joined_headings(words: Row) -> Row:
    """ "Point Name" and "Station No" are one heading each."""
    return (f"{words[0]} {words[1]}", *words[2:]) if words[1].lower().strip(".") in NAME_FILLERS - {"point"} else words
