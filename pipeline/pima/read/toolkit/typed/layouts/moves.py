"""What the layouts share: looking at a column, and moving cells to rows of their own."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from pima.model.angles import signed
from pima.model.table import Floats
from pima.read.toolkit.typed.header import OBSERVED
from pima.read.toolkit.typed.headings import Heading
from pima.read.toolkit.typed.table import DASHES, NEW_COLUMN, Cell, TypedTable
from pima.read.toolkit.typed.vocabulary import WEAK_BOOK_WORDS
from pima.read.toolkit.values import rough_angle

WRITTEN_ANGLE = re.compile(r"\d{1,3}(?:[°º]|([ :.-])\d\d?\1\d)")

_Key = TypeVar("_Key")


def column_for(table: TypedTable, quantity: str) -> Heading | None:
    """The column of names that the row reader will take."""
    return min(table.find(quantity), key=lambda heading: heading.word in WEAK_BOOK_WORDS, default=None)


def only_name_column(table: TypedTable) -> Heading | None:
    named = [heading for quantity in ("station", "target", "backsight") if (heading := column_for(table, quantity))]
    if len(named) == 2 and named[1].word in WEAK_BOOK_WORDS and not table.filled(named[1]):
        return named[0]
    return named[0] if len(named) == 1 else None


def names_in(table: TypedTable, quantity: str) -> list[str]:
    """With ditto marks spelt out. A blank station repeats the one above."""
    if (heading := column_for(table, quantity)) is None:
        return [""] * len(table)
    names = ["" if name in DASHES else name for name in table.repeated(heading.column)]
    for row in range(1, len(names) if quantity == "station" else 0):
        names[row] = names[row] or names[row - 1]
    return names


def put_names(table: TypedTable, quantity: str, names: Iterable[str]) -> None:
    heading = column_for(table, quantity) or Heading(NEW_COLUMN, quantity, quantity)
    table.put(replace(heading, word=quantity), list(map(Cell, names)))


def is_given(cell: Cell) -> bool:
    return bool(cell.text) and cell.text not in DASHES


def given_in(table: TypedTable, headings: Iterable[Heading]) -> list[bool]:
    """For each row, whether any of those columns has a value."""
    columns = [map(is_given, table.movable(heading)) for heading in headings]
    return list(map(any, zip(*columns, strict=True))) if columns else [False] * len(table)


def observed(table: TypedTable) -> list[Heading]:
    return table.find(*OBSERVED)


def rough_angles(table: TypedTable, heading: Heading) -> Floats:
    unit = None if heading.parts else heading.angle_unit or table.reading.job.angle_unit
    return np.array([cell.offset + cell.sign * rough_angle(cell.text, unit) for cell in table.movable(heading)], float)


def usual_size(gaps: Floats) -> float:
    """How far from a whole turn most of them are; infinite where there are none."""
    known = np.abs(signed(gaps[~np.isnan(gaps)]))
    return float(np.median(known)) if len(known) else np.inf


def set_aside_as_worked(table: TypedTable, headings: Iterable[Heading]) -> None:
    for heading in headings:
        table.rename(heading, replace(heading, quantity="", face=0))
        table.worked_columns.add(heading.column)


def common_heading(table: TypedTable, headings: list[Heading]) -> Heading:
    """For one column that takes the cells of several."""
    stated = [heading for heading in headings if heading.unit and not heading.parts]
    if other := next((heading for heading in stated if heading.unit != stated[0].unit), None):
        message = f'The columns "{stated[0].text}" and "{other.text}" state different units.'
        raise table.bad_header(message, "Give both one unit, or type the unit in each cell.")
    return replace((stated or headings)[0], column=NEW_COLUMN)


def split_rows(
    table: TypedTable,
    groups: Mapping[_Key, list[Heading]],
    plain: Callable[[Heading], Heading],
    main: Callable[[list[_Key]], _Key],
    on_every_row: Iterable[Heading] = (),
) -> tuple[TypedTable, list[tuple[int, _Key]]]:
    """A row for each group of columns that has a value; and for each new row, the old one and its group.

    `plain` takes from a heading what the group says. Other observations go with the `main` group of those in their row.
    """
    grouped = {heading for headings in groups.values() for heading in headings}
    shared = [heading for heading in observed(table) if heading not in grouped and heading not in on_every_row]
    has = {key: given_in(table, headings) for key, headings in groups.items()}
    parts: list[tuple[int, _Key, bool]] = []
    for row, has_shared in enumerate(given_in(table, shared)):
        keys = [key for key in groups if has[key][row]]
        chief = main(keys)
        parts += [(row, key, key == chief) for key in keys + [chief] * (chief not in keys and (has_shared or not keys))]

    alike: dict[tuple[str, int, str, int], list[tuple[_Key | None, Heading]]] = {}
    for key, headings in (*groups.items(), (None, shared)):
        kinds = [(own.quantity, own.face, own.side) for own in map(plain, headings)]
        for at, heading in enumerate(headings):
            alike.setdefault((*kinds[at], kinds[:at].count(kinds[at])), []).append((key, heading))
    new = table.relaid([row for row, _, _ in parts], without=[*grouped, *shared])
    for members in alike.values():
        cells = {key: table.movable(heading) for key, heading in members}
        own = [cells[key][row] if key in cells else Cell() for row, key, _ in parts]
        if None in cells:
            rest = (cells[None][row] if is_chief else Cell() for row, _, is_chief in parts)
            own = [cell if is_given(cell) else other for cell, other in zip(own, rest, strict=True)]
        new.put(plain(common_heading(table, [heading for _, heading in members])), own)
    return new, [(row, key) for row, key, _ in parts]
