"""Both faces side by side, for one round or several."""

import math
import re
from collections import Counter
from dataclasses import replace

from pima.model.angles import DEGREE
from pima.read.toolkit.typed.headings import Heading
from pima.read.toolkit.typed.layouts.moves import (
    names_in,
    observed,
    rough_angles,
    set_aside_as_worked,
    split_rows,
    usual_size,
)
from pima.read.toolkit.typed.table import NEW_COLUMN, Cell, Layout, TypedTable
from pima.read.toolkit.values import rough_angle

_LAYOUT = Layout("both faces side by side", "each face is a sighting of its own")
_HORIZONTAL = ("direction", "horizontal_angle", "angle", "bearing")
_VERTICAL = ("zenith", "vertical", "elevation_angle")
_MINUTES_AND_SECONDS = re.compile(r"([0-5]?\d)(?:['′] ?|[ :-])([0-5]\d(?:\.\d+)?)[\"″]?")
_FACES_DIFFER = 2 / 60  # degrees, at most, on any instrument fit for use
_AGREES = math.radians(1)  # faces differ by seconds; this only has to tell them from readings that are unrelated


def name_circles(table: TypedTable) -> TypedTable:
    """Under a bare FL and FR, the readings tell the circle: they are 180° apart, or add up to 360°, or are equal."""
    bare = [heading for heading in table.find("direction") if heading.face and not heading.word and not heading.side]
    if all(heading.face == 2 for heading in bare) and not any(heading.face == 1 for heading in observed(table)):
        for heading in bare:  # FR may be a Folio Register, and CR a circle reading
            table.rename(heading, replace(heading, quantity="", face=0))
        return table
    found = list[str]()
    for pair in _pairs(bare):
        left, right = (rough_angles(table, heading) for heading in pair)
        sizes = {"direction": right - left - math.pi, "zenith": right + left, "horizontal_angle": right - left}
        fits = [quantity for quantity, gaps in sizes.items() if usual_size(gaps) < _AGREES] or ["direction"]
        quantity = min(fits, key=lambda quantity: round(usual_size(sizes[quantity]), 6))
        if found and quantity == "direction" and "zenith" in fits and table.find("slope_distance"):
            quantity = "zenith"  # level sights read 90° and 270°, which fit either circle
        found.append(quantity)
        if {"direction", "horizontal_angle"} <= set(found):
            message = f'Nothing says what the columns "{pair[0].text}" and "{pair[1].text}" are readings of.'
            raise table.bad_header(message, 'Head them as in "Hz FL", "VA FL" or "Angle FL".')
        for heading in pair:
            table.rename(heading, replace(heading, quantity=quantity, word=quantity.replace("_", "")))
    return table


def lay_out(table: TypedTable) -> TypedTable:
    if not any(heading.face for heading in observed(table)):
        return table
    _bring_to_circle_readings(table)
    faced = [heading for heading in observed(table) if heading.face]
    doubled = {_family(pair[0]) for pair in _pairs(faced)}
    set_aside_as_worked(table, [h for h in observed(table) if not h.face and _is_a_mean(table, h, doubled)])
    seen, groups = Counter[tuple[str, int]](), dict[tuple[int, int], list[Heading]]()
    for heading in faced:
        seen[heading.quantity, heading.face] += 1
        groups.setdefault((seen[heading.quantity, heading.face], heading.face), []).append(heading)
    # Each face's zenith angle needs the slope distance, or its index error would stay in the height.
    sloping = [h for h in table.find("slope_distance") if not h.face] if "zenith" in doubled else []
    groups = dict(sorted(groups.items()))
    new, parts = split_rows(table, groups, lambda h: replace(h, face=0), lambda keys: (keys or [(1, 0)])[0], sloping)
    new.put(Heading(NEW_COLUMN, "face", "face", "face"), [Cell(("", "L", "R")[face]) for _, (_, face) in parts])
    if max(seen.values()) > 1:
        new.put(Heading(NEW_COLUMN, "round", "round", "round"), [Cell(str(number)) for _, (number, _) in parts])
    new.layouts.append(_LAYOUT)
    return new


def _family(heading: Heading) -> str:
    return (
        "direction"
        if heading.quantity in _HORIZONTAL
        else "zenith"
        if heading.quantity in _VERTICAL
        else heading.quantity
    )


def _pairs(headings: list[Heading]) -> list[tuple[Heading, Heading]]:
    pairs = list[tuple[Heading, Heading]]()
    for quantity in dict.fromkeys(heading.quantity for heading in headings):
        left, right = ([h for h in headings if (h.quantity, h.face) == (quantity, face)] for face in (1, 2))
        pairs += zip(left, right, strict=False)
    return pairs


def _is_a_mean(table: TypedTable, heading: Heading, doubled: set[str]) -> bool:
    """Bearings beside circle readings are for the row reader, which may need one to start from."""
    return _family(heading) in doubled and (heading.quantity != "bearing" or table.oriented)


def _with_its_degrees(table: TypedTable, left: Heading, right: Heading) -> Heading:
    """Of face right, bookers often write only the minutes and seconds."""
    cells = table.movable(right)
    for row, (own, opposite) in enumerate(zip(table.movable(left), rough_angles(table, left) + math.pi, strict=True)):
        short = _MINUTES_AND_SECONDS.fullmatch(cells[row].text)
        if short and len(re.findall(r"[\d.]+", own.text)) == 3 and not math.isnan(opposite):
            text = f"0 {short[1]} {short[2]}"
            degrees = (opposite - rough_angle(text, None)) / DEGREE
            if abs(degrees - round(degrees)) < _FACES_DIFFER:
                cells[row] = Cell(f"{round(degrees) % 360}{text[1:]}", cells[row].heading)
    return table.put(right, cells) if cells != table.movable(right) else right


def _bring_to_circle_readings(table: TypedTable) -> None:
    """On face right a direction is half a turn from face left, and an angle is not, however each was booked."""
    from_backsight = any(names_in(table, "backsight"))
    for left, right in _pairs([heading for heading in table.find(*_HORIZONTAL) if heading.face]):
        right = _with_its_degrees(table, left, right) if not from_backsight else right
        gaps = rough_angles(table, right) - rough_angles(table, left)
        equal, opposite = (usual_size(gaps - turn) < _AGREES for turn in (0, math.pi))
        is_angle = left.quantity != "bearing" and (from_backsight or (left.quantity == "angle" and not opposite))
        table.oriented |= left.quantity == "bearing"
        quantity = "direction" if not is_angle else "angle" if left.quantity == "angle" else "horizontal_angle"
        cells = table.movable(right)
        if opposite if is_angle else equal:
            cells = [cell._replace(offset=cell.offset + math.pi) for cell in cells]
        table.put(replace(left, quantity=quantity), table.movable(left))
        table.put(replace(right, quantity=quantity), cells)
