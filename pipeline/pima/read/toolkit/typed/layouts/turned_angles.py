"""Interior, exterior, left and deflection angles, as angles clockwise from the backsight."""

import math
import re
from dataclasses import replace

import numpy as np

from pima.model.findings import toml_text
from pima.model.table import Floats
from pima.read.toolkit.typed.headings import Heading, Side, letters_of
from pima.read.toolkit.typed.layouts.moves import (
    common_heading,
    given_in,
    is_given,
    names_in,
    rough_angles,
    set_aside_as_worked,
    usual_size,
)
from pima.read.toolkit.typed.named_columns import file_name
from pima.read.toolkit.typed.table import Cell, Layout, TypedTable
from pima.read.toolkit.typed.vocabulary import TURNED

_HAND = r"\(?(l|r|lt|rt|left|right)\.?\)?"
_HANDED = re.compile(rf"{_HAND} *(\d.*)|(.*?[^a-z]) *{_HAND}", re.IGNORECASE)
_ONLY_HAND = re.compile(_HAND, re.IGNORECASE)
_SAYS_FACE = re.compile(r"\b(?:face|f\.? ?[lr])\b", re.IGNORECASE)
_SIGN = re.compile(r"(?P<plus>\+|positive|plus)|negative|minus|[-−–] ?(?:ve\b|[)\]]|$)", re.IGNORECASE)
_DEFLECTIONS = "deflection angles"
_AGREES = math.radians(0.1)  # an angle, with the bearings worked from it


def lay_out(table: TypedTable) -> TypedTable:
    columns = [heading for heading in table.find(*TURNED) if table.filled(heading)]
    if any(map(table.filled, table.find("angle"))):
        only_turned = np.array(given_in(table, columns)) & ~np.array(given_in(table, table.find("angle")))
        remedy = "Book all the angles of one table the same way."
        table.refuse(only_turned, "The angle on this row is not in the column that the others are in.", remedy)
        columns = []
    columns = [heading for heading in columns if heading.quantity == columns[0].quantity]
    set_aside_as_worked(table, [heading for heading in table.find(*TURNED) if heading not in columns])
    if not columns:
        return table
    table = table.relaid(range(len(table)), without=table.find("angle"))
    if columns[0].quantity == "deflection":
        return _deflections(table, columns)
    anticlockwise = columns[0].quantity == "left_angle" or _turns_anticlockwise(table, columns[0])
    for heading in columns:
        cells = table.movable(heading)
        cells = [cell._replace(sign=-1, offset=math.tau) for cell in cells] if anticlockwise else cells
        table.put(replace(heading, quantity="angle"), cells)
    meaning = f"each is turned {'anti' * anticlockwise}clockwise from the backsight"
    table.layouts.append(Layout(f"{columns[0].quantity.replace('_', ' ')}s", meaning))
    return table


def _turns_anticlockwise(table: TypedTable, heading: Heading) -> bool:
    """Going clockwise round a figure, its inside lies anticlockwise from the backsight."""
    angles, clockwise = rough_angles(table, heading), _angles_between_bearings(table)
    fits = [usual_size(clockwise - sign * angles) < _AGREES for sign in (1, -1)]
    if fits[0] != fits[1] and not table.reading.job.loop:
        return fits[1]
    return _runs_clockwise(table, heading) == (heading.quantity == "interior_angle")


def _angles_between_bearings(table: TypedTable) -> Floats:
    column = next((heading for heading in table.find("bearing") if heading.side is not Side.BACK), None)
    station, target, backsight = (names_in(table, quantity) for quantity in ("station", "target", "backsight"))
    typed = zip(station, target, rough_angles(table, column), strict=True) if column else ()
    bearings = {(start, end): bearing for start, end, bearing in typed if not math.isnan(bearing)}
    rows = zip(backsight, station, target, strict=True)
    return np.array(
        [bearings.get((at, to), np.nan) - bearings.get((back, at), np.nan) - math.pi for back, at, to in rows]
    )


def _runs_clockwise(table: TypedTable, heading: Heading) -> bool:
    if table.reading.job.loop is None:
        message = f'The angles under "{heading.text}" fit the figure and its mirror image alike.'
        remedy = "Say in job.toml which way the stations go round on the plan, in the order booked:"
        lines = f'[files.{toml_text(file_name(table.reading))}]\nloop = "clockwise"  # or "anticlockwise"'
        table.cite().ask(message, lines, remedy)
    return table.reading.job.loop == "clockwise"


def _deflections(table: TypedTable, columns: list[Heading]) -> TypedTable:
    """Left and right may be said in the cell, in a column beside it, by the heading, or by a sign."""
    spare = (heading for heading in table.headings if not heading.quantity and table.filled(heading))
    marks = [heading for heading in spare if all(map(_ONLY_HAND.fullmatch, table.filled(heading)))][:1]
    beside = table.repeated(marks[0].column) if marks else [""] * len(table)
    by_hand = [heading for heading in columns if heading.face and not _SAYS_FACE.search(heading.text)]
    new = table.relaid(range(len(table)), without=[*columns, *marks])
    if len(by_hand) == 1 and (sign := _SIGN.search(by_hand[0].text)):  # as in "Deflection (left +)"
        to_left = (by_hand[0].face == 1) == bool(sign["plus"])
        cells = [cell._replace(sign=-1 if to_left else 1, offset=math.pi) for cell in table.movable(by_hand[0])]
        new.put(
            Heading(by_hand[0].column, by_hand[0].text, "angle", unit="" if by_hand[0].parts else by_hand[0].unit),
            cells,
        )
        new.layouts.append(
            Layout(
                _DEFLECTIONS, f"each is from the line produced, and positive to the {'left' if to_left else 'right'}"
            )
        )
        return new
    if by_hand:
        cells, beside = _left_or_right_column(table, by_hand)
        new.put(
            replace(common_heading(table, by_hand), quantity="angle", face=0), _turned(table, by_hand[0], cells, beside)
        )
    for heading in columns if not by_hand else ():
        new.put(replace(heading, quantity="angle"), _turned(table, heading, table.movable(heading), beside))
    new.layouts.append(Layout(_DEFLECTIONS, "each is from the line produced, and positive to the right"))
    return new


def _left_or_right_column(table: TypedTable, columns: list[Heading]) -> tuple[list[Cell], list[str]]:
    cells, hands = [Cell()] * len(table), [""] * len(table)
    for heading in columns:
        for row, cell in enumerate(table.movable(heading)):
            if is_given(cell) and hands[row]:
                raise table.bad_row(row, "The row has a deflection both to the left and to the right.", "Delete one.")
            if is_given(cell):
                cells[row], hands[row] = cell, "l" if heading.face == 1 else "r"
    return cells, hands


def _turned(table: TypedTable, heading: Heading, cells: list[Cell], beside: list[str]) -> list[Cell]:
    texts, hands = [cell.text for cell in cells], [letters_of(mark)[:1] for mark in beside]
    for row, text in enumerate(texts):
        if match := _HANDED.fullmatch(text[:60]):
            texts[row], hands[row] = (match[2] or match[3]).strip(), (match[1] or match[4])[0].lower()
    signed = [bool(re.match(r"[-+−–] ?\d|0+ [-−]", text)) for text in texts]
    for row, text in enumerate(texts if any(hands) else ()):
        if hands[row] and signed[row]:
            raise table.bad_row(row, f'The deflection "{text[:40]}" has a sign as well as L or R.', "Keep one of them.")
        if not hands[row] and not signed[row] and re.search("[1-9]", text):
            raise table.bad_row(row, f'The deflection "{text[:40]}" does not say which way.', "Add L or R.")
    all_left = not any(hands) and not any(signed) and not _runs_clockwise(table, heading)
    return [
        Cell(text, cell.heading, -1 if hand == "l" or all_left else 1, math.pi)
        for text, cell, hand in zip(texts, cells, hands, strict=True)
    ]
