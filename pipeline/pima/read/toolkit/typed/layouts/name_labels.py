"""What people write with a name: the instrument's height under the station, and RO or the face after the target."""

import re

from pima.read.toolkit.typed.headings import Heading
from pima.read.toolkit.typed.layouts.moves import column_for, is_given, put_names
from pima.read.toolkit.typed.station_labels import split_height
from pima.read.toolkit.typed.table import NEW_COLUMN, Cell, Layout, TypedTable

_HEIGHTS = Layout("heights in the station column", "a height with or under a station's name is the instrument's")
_ROLES = Layout("labelled targets", "RO, BS, FS or the face beside a name is no part of it")
_ROLE = r"(?:R\.?O|B\.?S|F\.?S)\.?"
# Bare, the label is one only before a name that could stand alone: "RO 1" and "BS OLD" are names.
_WITH_ROLE = re.compile(rf"(\S.*?) ?\({_ROLE}\)|\({_ROLE}\) ?(\S.*)|{_ROLE}[ :]+([A-Z]+\d+)")
_WITH_FACE = re.compile(r"(\S.*?) \(?F([LR])\)?")
_WITH_TRIPOD = re.compile(r"(?:(\S.*?) ?)?\(([01]\.\d{2,3})(?: ?m)?\)|()([01]\.\d{2,3})")
_CONTINUED = re.compile(r"(\S.*?)(?: | ?\()(?:cont(?:inued|['’]?d)?|ctd)\.?\)?", re.IGNORECASE)
_BRACKETED = re.compile(r"\([^\d()]+\)")


def lay_out(table: TypedTable) -> TypedTable:
    station, target = column_for(table, "station"), column_for(table, "target")
    if station and target:
        _take_off_roles(table, target)
        _take_off_faces(table, target)
        _take_off_heights(table, station, set(table.cells_at(target.column)))
    return table


def _take_off_roles(table: TypedTable, target: Heading) -> None:
    names = table.cells_at(target.column)
    plain = {name: "".join(match.groups("")) for name in set(names) if (match := _WITH_ROLE.fullmatch(name[:60]))}
    if plain and set(plain).isdisjoint(name for own in table.find("station") for name in table.filled(own)):
        put_names(table, "target", (plain.get(name, name) for name in names))
        table.layouts.append(_ROLES)


def _take_off_faces(table: TypedTable, target: Heading) -> None:
    """FL may be a floor level, so one name must have both."""
    names = table.cells_at(target.column)
    split = {name: match.groups() for name in set(names) if (match := _WITH_FACE.fullmatch(name[:60]))}
    if len({plain for plain, _ in split.values()}) < len(set(split.values())) and not table.find("face"):
        parts = [split.get(name, (name, "")) for name in names]
        put_names(table, "target", (plain for plain, _ in parts))
        table.put(Heading(NEW_COLUMN, "face", "face", "face"), [Cell(face) for _, face in parts])
        table.layouts += [_ROLES] * (_ROLES not in table.layouts)


def _take_off_heights(table: TypedTable, station: Heading, sighted: set[str]) -> None:
    names = table.cells_at(station.column)
    split = {name: own for name in set(names) - sighted if (own := _split(name)) != (name, "")}
    # What has no name of its own must stand close under one, and only once: stations may be numbered 1.01, 1.02.
    lone = [row for row, name in enumerate(names) if not split.get(name, "-")[0]] if split else []
    if not split or not all(_is_under_a_name(names, row, split) for row in lone):
        return
    parts = [split.get(name, (name, "")) for name in names]
    if any(height for _, height in parts):
        column = column_for(table, "instrument_height")
        cells = table.movable(column) if column else [Cell()] * len(table)
        if any(is_given(cell) and height for cell, (_, height) in zip(cells, parts, strict=True)):
            return
        cells = [Cell(height, station.text) if height else cell for cell, (_, height) in zip(cells, parts, strict=True)]
        table.put(column or Heading(NEW_COLUMN, "instrument_height", "instrument_height", "hi"), cells)
        table.layouts.append(_HEIGHTS)
    put_names(table, "station", (name for name, _ in parts))


def _split(cell: str) -> tuple[str, str]:
    if match := _CONTINUED.fullmatch(cell[:60]):
        return match[1], ""
    if match := _WITH_TRIPOD.fullmatch(cell[:60]):
        return match[1] or "", match[2] or match[4]
    return ("", "") if _BRACKETED.fullmatch(cell) else split_height(cell[:60])


def _is_under_a_name(names: list[str], row: int, split: dict[str, tuple[str, str]]) -> bool:
    is_bare = names[row][:1].isdigit()
    above = names[max(row - (1 if is_bare else 2), 0) : row]
    return any(name and split.get(name, "-")[0] for name in above)
