"""Marks that belong to a number but stand in a narrow column of their own: + and −, or N, S, E and W."""

import re
from dataclasses import replace

from pima.read.toolkit.typed.grid import DITTOS
from pima.read.toolkit.typed.headings import Heading, letters_of, read_heading, words_of
from pima.read.toolkit.typed.paired_columns import with_pairs_joined
from pima.read.toolkit.typed.senses import with_senses_joined
from pima.read.toolkit.typed.table import Cell, TypedTable
from pima.read.toolkit.typed.vocabulary import (
    COMPASS,
    CONTROL_WORDS,
    COORDINATES,
    INCIDENTAL,
    MAY_BE_NEGATIVE,
    MINUSES,
    SIGNS,
    Measure,
)
from pima.read.toolkit.typed.written_signs import put_signs_in_front

_DASH = re.compile(r"[-−–]\s*[^\W\d]+\W*$")
_QUADRANT = re.compile(r"([NS]?)\W?([EW]?)", re.IGNORECASE)


def with_marks_joined(table: TypedTable) -> TypedTable:
    put_signs_in_front(table)
    table = with_pairs_joined(table)
    for heading in table.find("bearing"):
        table = _with_quadrants(table, heading)
    table = with_senses_joined(table)
    _settle_dashes(table)
    signs = [heading for heading in table.headings if _is_spare(heading) and _holds_only(table, heading, SIGNS)]
    owners = _owners(table, signs)
    for marks, owner in owners.items():
        cells = zip(_checked_signs(table, marks), table.movable(owner), strict=True)
        table.put(owner, [_signed(table, row, mark, cell) for row, (mark, cell) in enumerate(cells)])
    for marks in [heading for heading in table.headings if _is_spare(heading) and _holds_only(table, heading, COMPASS)]:
        if axis := _axis_of_letters(table, marks):
            cells = zip(table.repeated(marks.column), table.movable(axis), strict=True)
            table.put(axis, [cell._replace(text=cell.text and f"{cell.text} {mark}".strip()) for mark, cell in cells])
            owners[marks] = axis
    return table.relaid(range(len(table)), owners) if owners else table


def _settle_dashes(table: TypedTable) -> None:
    """The dash in "N - m" is a sign where the other axis has a plus, and only a dash where both have it."""
    axes = table.find(*COORDINATES)
    dashed = [heading for heading in axes if heading.unit and not heading.negated and _DASH.search(heading.text)]
    for heading in dashed if len(dashed) < len(axes) else ():
        if not any("+" in other.text for other in axes):
            message = f'The dash in "{heading.text}" could be a minus sign.'
            raise table.bad_header(message, 'Head it as in "Northing (-m)" if it is, or "Northing (m)".')
        table.rename(heading, replace(heading, text=f"{heading.text} (-)"))


def _axis_of_letters(table: TypedTable, marks: Heading) -> Heading | None:
    """The coordinate beside them that N and S, or E and W, can belong to."""
    unsuited = "east" if table.filled(marks)[0].lower() in "ns" else "north"
    beside = [h for step in (-1, 1) if (h := _beside(table, marks, step)) and h.quantity in COORDINATES]
    return min(beside, key=lambda heading: heading.quantity.endswith(unsuited), default=None)


def _named_owner(table: TypedTable, marks: Heading) -> Heading | None:
    """As "Sign N" names the northings."""
    rest = " ".join(word for word in words_of(marks.text[:60]) if word not in ("sign", "of", "sgn"))
    quantity = read_heading(0, rest, CONTROL_WORDS).quantity
    return next(iter(table.find(quantity)), None) if quantity in MAY_BE_NEGATIVE else None


def _is_spare(heading: Heading) -> bool:
    return not heading.quantity and letters_of(heading.text) not in INCIDENTAL


def _holds_only(table: TypedTable, heading: Heading, marks: frozenset[str]) -> bool:
    cells = table.filled(heading)
    return bool(cells) and cells[0].lower() in marks and {cell.lower() for cell in set(cells) - DITTOS} <= marks


def _beside(table: TypedTable, marks: Heading, step: int) -> Heading | None:
    """The column of numbers just after or before it."""
    numeric = (heading for heading in table.headings if heading.measure is not Measure.TEXT)
    return next((h for h in numeric if marks.column + step in (h.column, *h.parts)), None)


def _owners(table: TypedTable, signs: list[Heading]) -> dict[Heading, Heading]:
    """Each column of signs with its numbers. A sign comes before its number, unless it cannot."""
    named = {marks: owner for marks in signs if (owner := _named_owner(table, marks))}
    signs = [marks for marks in signs if marks not in named]
    after, before = (
        {marks: h for marks in signs if (h := _beside(table, marks, step)) and h.quantity in MAY_BE_NEGATIVE}
        for step in (1, -1)
    )
    owners = before if len(before) > len(after) else after
    loose = {marks.column for marks in signs if marks not in owners and "+" in table.filled(marks)}
    in_a_row = any(abs(marks.column - other.column) == 1 for marks in owners for other in signs if other not in owners)
    either = len(before) == len(after) and sum(heading.quantity in COORDINATES for heading in before.values()) > 1
    if either or in_a_row or (loose and owners):
        message = "The columns of signs could belong to the numbers before them or after them."
        raise table.bad_header(message, "Type each sign in one cell with its number.")
    return named | owners


def _checked_signs(table: TypedTable, marks: Heading) -> list[str]:
    cells = table.repeated(marks.column)
    typed = list(filter(None, cells))
    if len(cells) > 1 and len(typed) == 1 and cells[0].lower() in MINUSES and not table.find("target"):
        raise table.bad_row(1, "Only the first row has a sign, which may hold for all.", "Type + or - on each row.")
    return cells


def _signed(table: TypedTable, row: int, mark: str, cell: Cell) -> Cell:
    if not mark or not re.search(r"\d", cell.text):
        return cell
    if cell.text[0] not in "+-−–":
        return cell._replace(text="-" * (mark.lower() in MINUSES) + cell.text)
    if (cell.text[0] in MINUSES) != (mark.lower() in MINUSES):
        raise table.bad_row(row, f'"{cell.text[:40]}" has another sign beside it.', "Delete the wrong one.")
    return cell


def _with_quadrants(table: TypedTable, bearing: Heading) -> TypedTable:
    """N | 45 30 00 | E, or 45 30 00 | NE."""
    near = (bearing.column - 1, max((bearing.column, *bearing.parts)) + 1)
    spare = (h for h in table.headings if _is_spare(h) and (h.column in near or letters_of(h.text) == "quadrant"))
    columns = [h for h in spare if table.filled(h) and all(map(_QUADRANT.fullmatch, table.filled(h)))]
    columns = [heading for heading in columns if any(map(letters_of, table.filled(heading)))]
    if not columns:
        return table
    cells = table.movable(bearing)
    for row, marks in enumerate(zip(*(table.cells_at(heading.column) for heading in columns), strict=True)):
        quadrant = _QUADRANT.fullmatch("".join(marks))
        if cells[row].text and not (quadrant and all(quadrant.groups())):
            raise table.bad_row(
                row, f'The bearing "{cells[row].text[:40]}" lacks its quadrant.', "Type N or S, and E or W."
            )
        if cells[row].text and quadrant:
            cells[row] = cells[row]._replace(text=f"{quadrant[1]} {cells[row].text} {quadrant[2]}")
    table.put(bearing, cells)
    return table.relaid(range(len(table)), columns)
