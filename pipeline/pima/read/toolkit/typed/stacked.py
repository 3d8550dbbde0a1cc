"""A header of several rows, with one heading over a group: "Horizontal circle", then FL and FR, then ° ′ ″."""

from collections.abc import Iterator, Mapping
from itertools import takewhile

from pima.read.toolkit.typed.grid import NUMERIC, Row, cell_at, filled_cells
from pima.read.toolkit.typed.headings import Heading, letters_of, read_heading, words_of
from pima.read.toolkit.typed.vocabulary import ANGLE_PARTS, INCIDENTAL, length_unit_named


def stacked_headings(top: Row, lower: list[Row], known: Mapping[str, str]) -> Iterator[tuple[tuple[Heading, ...], int]]:
    """The headings and their number of rows, for each depth at which the rows read as one header."""
    rows = [top, *takewhile(_may_be_headings, lower)]
    for height in range(2, len(rows) + 1) if filled_cells(top) else ():
        read = [_heading(column, path, known) for column, path in enumerate(_paths(rows[:height]))]
        used = {text for _, texts in read for text in texts}
        # A title above, or a row of names below, adds nothing to the headings.
        if all(2 * sum(cell in used for cell in cells) > len(cells) for cells in map(filled_cells, rows[:height])):
            yield tuple(heading for heading, _ in read), height


def _may_be_headings(row: Row) -> bool:
    return len(filled_cells(row)) > 1 and not any(map(NUMERIC.match, row))


def _paths(rows: list[Row]) -> Iterator[list[str]]:
    """What stands over each column, from the top. A blank above a heading continues the group on its left."""
    left = [""] * len(rows)
    for column in range(max(map(len, rows))):
        own = [cell_at(row, column) for row in rows]
        first = next((level for level, cell in enumerate(own) if cell), 0)
        left = left[:first] + own[first:]
        yield [cell for cell in left if cell]


def _heading(column: int, path: list[str], known: Mapping[str, str]) -> tuple[Heading, list[str]]:
    """The column's heading, and the cells that it accounts for."""
    whole = Heading(column, " ".join(" ".join(path).split()))
    for start in range(len(path)):
        rest = path[start:]
        for order in (rest, [*rest[1:2], *rest[:1], *rest[2:]]):
            if (heading := read_heading(column, " ".join(order), known)).quantity:
                return heading, rest
        if letters_of(" ".join(rest)) in INCIDENTAL:
            return Heading(column, " ".join(rest)), rest
        if _bears_on_values(Heading(column, path[start])):
            break
    if len(path) > 1 and letters_of(path[-1]) in ANGLE_PARTS:
        return whole, path
    return whole, path if whole.is_worked else []


def _bears_on_values(group: Heading) -> bool:
    """Such a heading cannot be left out of those beneath it."""
    return group.is_worked or group.negated or any(map(length_unit_named, words_of(group.text[:60])))
