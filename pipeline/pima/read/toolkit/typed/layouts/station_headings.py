"""Each setup is a heading over its rays: "@ K1", "At K1", or the station's name alone on a row."""

import re
from bisect import bisect_right
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pima.read.toolkit.typed.grid import cell_at
from pima.read.toolkit.typed.headings import Heading, Side
from pima.read.toolkit.typed.layouts.heading_backsights import with_backsights_of_headings
from pima.read.toolkit.typed.layouts.moves import column_for, given_in, names_in, observed, only_name_column, put_names
from pima.read.toolkit.typed.station_labels import backsight_set, without_label
from pima.read.toolkit.typed.table import NEW_COLUMN, Cell, Layout, TypedTable
from pima.read.toolkit.typed.vocabulary import TURNED

_LAYOUT = Layout("station headings", "each heading names the station of the rays beneath it")
_DECIMAL_COMMA = re.compile(r"(?<=^\d),(?=\d\d?\b)")
_OF_THE_SETUP = ("instrument_height", "target_height", "page", "round", "instrument", "temperature", "pressure")


def lay_out(table: TypedTable) -> TypedTable:
    _take_labels_off_names(table)
    names = only_name_column(table)
    titled = bool(table.station_headings) and table.station_headings[-1].line < table.header_line
    is_one_setup = titled and names and names.word in ("target", "to") and table.station_headings[-1].backsight
    is_traverse = titled and names and table.find("angle", *TURNED) and not is_one_setup
    if not table.station_headings or not len(table) or is_traverse:
        return _under_bare_names(table, names) if names else table
    if names:
        _refuse_bare_names(table, names)
    if names and names.quantity == "station":
        table.rename(names, replace(names, quantity="target"))
    return _with_a_row_for_each_heading(table)


def _take_labels_off_names(table: TypedTable) -> None:
    """ "@ K1" may share a row with its first ray."""
    station, target = column_for(table, "station"), column_for(table, "target")
    typed = set(table.cells_at(station.column)) if station and target else set()
    plain = {name: without_label(name) for name in typed}
    if station and any(plain[name] != name for name in typed):
        sighted = set(names_in(table, "target"))
        put_names(
            table, "station", (name if name in sighted else plain[name] for name in table.cells_at(station.column))
        )


def _refuse_bare_names(table: TypedTable, column: Heading) -> None:
    """Were it meant as a heading, the rays below would fall to the station before."""
    valued = np.array(given_in(table, observed(table)), bool)
    bare = (np.array(table.cells_at(column.column), object) != "") & ~valued
    headings_above = np.searchsorted([heading.line for heading in table.station_headings], table.lines)
    rays_follow = np.append(valued[1:] & (np.diff(headings_above) == 0), False)
    message = "The row has no reading, so it could be a new station or a ray that was not observed."
    table.refuse(bare & rays_follow, message, 'Type a station as in "At K1". Start any other such row with #.')


def _with_a_row_for_each_heading(table: TypedTable) -> TypedTable:
    """The row reader starts a setup at a row that has only a station."""
    lines, headings = table.lines.tolist(), table.station_headings
    places = [bisect_right(lines, heading.line) + count for count, heading in enumerate(headings)]
    rows = list(range(len(table)))
    for place in places:
        rows.insert(place, -1)
    new = table.relaid(rows)
    new.lines[places] = [heading.line for heading in headings]
    has_points = any("." in cell for heading in observed(table) for cell in table.filled(heading))
    for quantity in ("station", *_OF_THE_SETUP):
        column = column_for(new, quantity)
        stated = [
            getattr(heading, "name" if quantity == "station" else quantity, "")
            or cell_at(heading.row, column.column if column else None)
            for heading in headings
        ]
        if any(stated):
            cells = new.movable(column) if column else [Cell()] * len(new)
            for place, text in zip(places, stated, strict=True):
                cells[place] = Cell(_DECIMAL_COMMA.sub(".", text) if has_points and quantity != "station" else text)
            new.put(column or Heading(NEW_COLUMN, quantity, quantity, quantity), cells)
    new.layouts.append(_LAYOUT)
    _warn_of_backsights_in_headings(new)
    return with_backsights_of_headings(new, places)


def _warn_of_backsights_in_headings(table: TypedTable) -> None:
    targets = names_in(table, "target")
    starts = [*np.searchsorted(table.lines, [heading.line for heading in table.station_headings]), len(table)]
    for heading, (start, end) in zip(table.station_headings, pairwise(starts), strict=True):
        said = backsight_set(table.notes.get(heading.line, ()))
        if said and not any(name and name in said for name in targets[start:end]):
            table.reading.line = heading.line
            table.understood.add(heading.line)
            message = f'"{said}" in the heading of {heading.name} was not used.'
            table.reading.warn("not-understood", message, "Give the backsight its own row, with its circle reading.")


def _under_bare_names(table: TypedTable, column: Heading) -> TypedTable:
    """Over circle readings, a name with nothing beside it is a station, if two rays or more follow it."""
    readings = [heading for heading in table.find("direction") if heading.side is Side.NONE] or (
        table.find("horizontal_angle", "bearing") if _names_recur(table, column) else []
    )
    if not readings:
        return table
    names = np.array(table.cells_at(column.column), object)
    valued = np.array(given_in(table, observed(table)), bool)
    opens = (names != "") & ~valued
    if not (len(names) and opens[0]) or (valued & (names == "")).any() or (np.diff(np.flatnonzero(opens)) < 3).any():
        return table
    table.rename(column, replace(column, quantity="target"))
    put_names(table, "target", np.where(opens, "", names))
    put_names(table, "station", np.where(opens, names, ""))
    table.layouts.append(Layout(_LAYOUT.name, "a name alone on its row is the station of the rays beneath it"))
    return table


def _names_recur(table: TypedTable, column: Heading) -> bool:
    """As they do where each station is sighted from its neighbours. A list of stations repeats one or two at most."""
    names = table.filled(column)
    return len(names) - len(set(names)) > 2
