"""A header of several rows, with one heading over a group: "Horizontal circle", then FL and FR, then ° ′ ″."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import takewhile

from pima.read.toolkit.typed.grid import NUMERIC, Row, cell_at, filled_cells
from pima.read.toolkit.typed.headings import Heading, letters_of, read_heading, words_of
from pima.read.toolkit.typed.vocabulary import ANGLE_PARTS, BOOK_WORDS, INCIDENTAL, SIGNED, length_unit_named

_SIGN_AND_UNIT = re.compile(r"[(\[]? *([-+−–])(?: ?ve\b)?([^-−–\d]{0,20})", re.IGNORECASE)
_COMPASS_SIGNS = {
    "north": {"south": "-", "s": "-", "north": "+", "n": "+"},
    "east": {"west": "-", "w": "-", "east": "+", "e": "+"},
}
_ROW_LABELS = ("", "sign", "signs", "unit", "units")


def stacked_headings(top: Row, lower: list[Row], known: Mapping[str, str]) -> Iterator[tuple[tuple[Heading, ...], int]]:
    """The headings and their number of rows, for each depth at which the rows read as one header."""
    rows = [top, *takewhile(lambda row: len(filled_cells(row)) > 1 and may_be_headings(row, known), lower)]
    for height in range(2, len(rows) + 1) if filled_cells(top) else ():
        read = [_heading(column, path, known) for column, path in enumerate(_paths(rows[:height]))]
        used = {text for _, texts in read for text in texts}
        # A title above, or a row of names below, adds nothing to the headings.
        if all(2 * sum(cell in used for cell in cells) > len(cells) for cells in map(filled_cells, rows[:height])):
            yield tuple(heading for heading, _ in read), height


def may_be_headings(row: Row, known: Mapping[str, str]) -> bool:
    """A dash among the units of a book only says that its column has none."""
    signs = any(map(_SIGN_AND_UNIT.fullmatch, filled_cells(row)))
    return not any(map(NUMERIC.match, row)) and (known is BOOK_WORDS or not signs)


def with_signs(headings: tuple[Heading, ...], below: Row) -> tuple[Heading, ...] | None:
    """With a row of units that gives signs, as "-" or "(-m)" under Northing. A rule of dashes gives none."""
    cells = {heading: _as_sign(heading, cell) for heading in headings if (cell := cell_at(below, heading.column))}
    signs = {heading: sign for heading, cell in cells.items() if (sign := _SIGN_AND_UNIT.fullmatch(cell))}
    is_rule = len(signs) == len(cells) and any(heading.quantity == "name" for heading in signs)
    if not signs or is_rule or any(map(NUMERIC.match, below)):
        return None
    signed = list(headings)
    for heading, cell in cells.items():
        unit = letters_of(signs[heading][2] if heading in signs else cell)
        if heading.quantity in SIGNED and (not unit or length_unit_named(unit)):
            text = f"{heading.text} ({signs[heading][1]})" if heading in signs else heading.text
            signed[heading.column] = replace(heading, text=text, unit=unit or heading.unit)
        elif heading.quantity and unit not in _ROW_LABELS:
            return None
    return tuple(signed)


def _as_sign(heading: Heading, cell: str) -> str:
    """ "South" under Northing is a minus, and "m W" under Easting is "-m"."""
    words, signs = words_of(cell[:30]), _COMPASS_SIGNS.get(heading.quantity.rpartition("_")[2], {})
    sign = next((signs[word] for word in words if word in signs), "")
    return sign + " ".join(word for word in words if word not in signs) if sign and not heading.negated else cell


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
