"""Circle readings, and perhaps distances, in columns for the backsight, intermediate sights and the foresight."""

import re
from dataclasses import replace

from pima.read.toolkit.typed.header import join_angle_parts
from pima.read.toolkit.typed.headings import Heading, Side, letters_of
from pima.read.toolkit.typed.layouts.moves import (
    WRITTEN_ANGLE,
    given_in,
    names_in,
    observed,
    put_names,
    set_aside_as_worked,
    split_rows,
)
from pima.read.toolkit.typed.table import DASHES, Layout, TypedTable
from pima.read.toolkit.values import rough_number

_LAYOUT = Layout("backsight and foresight columns", "each holds readings of the horizontal circle, or lengths")
_SIDES = {
    **dict.fromkeys(("bs", "backsight", "back"), Side.BACK),
    **dict.fromkeys(("is", "inter", "intermediate", "intersight", "intermediatesight"), Side.INTER),
    **dict.fromkeys(("fs", "foresight", "fore", "forward"), Side.FORE),
}
_LONGEST_STAFF = 25.0  # in feet, and so in metres too


def name_readings(table: TypedTable) -> TypedTable:
    """Under BS and FS there may be names, staff readings or circle readings."""
    columns = {heading: side for heading in table.headings if (side := _SIDES.get(letters_of(heading.text)))}
    if not columns:
        return table
    as_angles = {h: replace(h, quantity="direction", word="", side=side) for h, side in columns.items()}
    numbers = {heading.column for heading in table.headings if not heading.text and table.holds_numbers(heading)}
    joined = join_angle_parts(tuple(as_angles.get(heading, heading) for heading in table.headings), numbers)
    in_parts = {heading.column for heading in joined if heading.parts}
    read = [h for h in columns if h.column in in_parts or _holds_angles(table, h)]
    if any(h.column in in_parts or any(map(_is_no_staff_reading, table.filled(h))) for h in read):
        renamed = tuple(as_angles[heading] if heading in read else heading for heading in table.headings)
        table.headings = join_angle_parts(renamed, numbers)
    return table


def _holds_angles(table: TypedTable, heading: Heading) -> bool:
    """Whole numbers are the names of points, unless all are 0."""
    cells = [cell for cell in table.filled(heading) if cell not in DASHES]
    numbered = all(cell.removesuffix(".0").isdigit() for cell in cells) and any(cell.strip("0.") for cell in cells)
    return (not cells and not heading.quantity) or (
        table.holds_numbers(heading) and not numbered and _are_values(cells)
    )


def _are_values(cells: list[str]) -> bool:
    return 2 * sum(bool(WRITTEN_ANGLE.match(cell) or re.fullmatch(r"[\d.,]+", cell)) for cell in cells) > len(cells)


def _is_no_staff_reading(cell: str) -> bool:
    return bool(WRITTEN_ANGLE.match(cell)) or (
        rough_number(cell) > _LONGEST_STAFF and not cell.removesuffix(".0").isdigit()
    )


def lay_out(table: TypedTable) -> TypedTable:
    sided = [heading for heading in observed(table) if heading.side]
    if all(heading.side is Side.FORE for heading in sided) or not table.find("target"):
        return table
    read = {heading.side for heading in sided if heading.quantity == "direction"}
    if read - {Side.BACK} or (read and any(not heading.side for heading in table.find("direction"))):
        set_aside_as_worked(table, table.find("angle", "horizontal_angle"))
    elif read:  # with only the backsight's reading beside it, HA is the target's
        for heading in table.find("horizontal_angle"):
            table.rename(heading, replace(heading, quantity="direction"))
    groups = {side: [h for h in sided if h.side is side] for side in (Side.BACK, Side.INTER, Side.FORE)}
    station, target, backsight = (names_in(table, quantity) for quantity in ("station", "target", "backsight"))
    behind = backsight if any(backsight) else _implied_backsights(table, groups, station, target)

    def main(sides: list[Side]) -> Side:
        return Side.FORE if not sides or (any(backsight) and sides == [Side.BACK]) else sides[-1]

    new, parts = split_rows(table, groups, lambda heading: replace(heading, side=Side.NONE), main)
    put_names(new, "target", (behind[row] if side is Side.BACK else target[row] for row, side in parts))
    for (row, side), name in zip(parts, names_in(new, "target"), strict=True):
        if side is Side.BACK and not name:
            raise table.bad_row(row, "The backsight of this row is not named.", 'Name it in a "backsight" column.')
    new = new.relaid(range(len(new)), without=[] if new.find("angle", "horizontal_angle") else new.find("backsight"))
    new.layouts.append(_LAYOUT)
    return new


def _implied_backsights(
    table: TypedTable, groups: dict[Side, list[Heading]], station: list[str], target: list[str]
) -> list[str]:
    """A back reading alone is to its row's target. Beside a fore reading, it is to the station before."""
    readings = {side: given_in(table, (h for h in own if h.quantity == "direction")) for side, own in groups.items()}
    sighted_from = {end: start for start, end in zip(station, target, strict=True) if start and end}
    behind = []
    for row, (start, end) in enumerate(zip(station, target, strict=True)):
        both = readings[Side.BACK][row] and (readings[Side.FORE][row] or readings[Side.INTER][row])
        behind.append(sighted_from.get(start, "") if both else end)
        sighted_from[end] = start
    return behind
