"""One value that is ruled as two columns: plus and minus, rise and fall, or a length and its smaller unit."""

import re
from dataclasses import replace
from itertools import pairwise

from pima.read.toolkit.typed.headings import Heading, letters_of, words_of
from pima.read.toolkit.typed.table import DASHES, Cell, TypedTable
from pima.read.toolkit.typed.vocabulary import MAY_BE_NEGATIVE, length_unit_named

_VERTICALS = ("zenith", "vertical", "elevation_angle", "elevation", "height_difference", "dh", "rise")
_PARTS_IN_ONE = {("m", "cm"): 100, ("m", "mm"): 1000, ("ft", "in"): 12, ("ft", "ins"): 12, ("ft", "inches"): 12}
_PART = re.compile(r"\d{1,3}(?:\.\d{1,6})?", re.ASCII)
_WHOLE = re.compile(r"\d{1,7}(?:\.0)?", re.ASCII)


def with_pairs_joined(table: TypedTable) -> TypedTable:
    joined: list[Heading] = []
    for first, second in pairwise(list(table.headings)):
        if first not in joined and (_join_signed(table, first, second) or _join_parts(table, first, second)):
            joined.append(second)
    _negate_lone_falls(table)
    return table.relaid(range(len(table)), joined) if joined else table


def _negate_lone_falls(table: TypedTable) -> None:
    falls = [own for own in table.headings if letters_of(own.text) == "fall" and not own.quantity]
    if falls and table.find("target", "line") and not table.find(*_VERTICALS):
        texts = (own.lstrip("+") for own in _texts(table, falls[0]))
        cells = [Cell(own and (f"+{own[1:]}" if own[0] in "-−–" else f"-{own}"), falls[0].text) for own in texts]
        table.put(replace(falls[0], quantity="height_difference", word="risefall"), cells)


def _texts(table: TypedTable, heading: Heading) -> list[str]:
    return ["" if cell.text in DASHES else cell.text for cell in table.movable(heading)]


def _join_signed(table: TypedTable, first: Heading, second: Heading) -> bool:
    plus, minus = (second, first) if first.negated else (first, second)
    if [words_of(own.text)[:1] for own in (first, second)] == [["rise"], ["fall"]]:
        plus, minus = first, second
        unit = "".join(words_of(plus.text)[1:])
        is_book = table.find("target", "line") and not table.find(*_VERTICALS)
        if not is_book or first.quantity or (unit and not length_unit_named(unit)):
            return False
        heading = Heading(first.column, "Rise and fall", "height_difference", "risefall", unit)
    elif plus.quantity in MAY_BE_NEGATIVE and plus.quantity == minus.quantity and "+" in plus.text and minus.negated:
        heading = replace(plus, column=first.column)
    else:
        return False
    if heading.unit != (minus.unit or heading.unit):
        return False
    cells = []
    for row, (up, down) in enumerate(zip(_texts(table, plus), _texts(table, minus), strict=True)):
        if up.strip("0. ") and down.strip("0. "):
            message = f'The row has values under both "{plus.text}" and "{minus.text}".'
            raise table.bad_row(row, message, "Keep the right one. If the row holds sums, call it Total.")
        cells.append(Cell("-" + down.lstrip("-−– "), minus.text) if down.strip("0. ") else Cell(up or down, plus.text))
    table.put(heading, cells)
    return True


def _join_parts(table: TypedTable, first: Heading, second: Heading) -> bool:
    if first.quantity not in ("distance", "slope_distance") or second.quantity not in ("", first.quantity):
        return False
    unit = {"feet": "ft", "metres": "m"}.get(first.unit, first.unit)
    if not (count := _PARTS_IN_ONE.get((unit, second.unit or letters_of(second.text).removeprefix(first.word)))):
        return False
    rows = list(zip(_texts(table, first), _texts(table, second), strict=True))
    if not all(
        _WHOLE.fullmatch(whole) and _PART.fullmatch(part or "0") and float(part or 0) < count
        for whole, part in rows
        if whole or part
    ):
        return False
    lengths = (whole and f"{float(whole) + float(part or 0) / count:.7f}" for whole, part in rows)
    table.put(first, [Cell(length, first.text) for length in lengths])
    return True
