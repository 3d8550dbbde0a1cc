"""One row a station, in the order of the traverse, with each leg on the row between or beside its station."""

from dataclasses import dataclass, replace

import numpy as np

from pima.model.findings import Refusal
from pima.read.toolkit.typed.headings import Heading, Side
from pima.read.toolkit.typed.layouts.line_column import Ends, ways_to_split
from pima.read.toolkit.typed.layouts.moves import (
    column_for,
    given_in,
    names_in,
    observed,
    only_name_column,
    put_names,
    rough_angles,
    usual_size,
)
from pima.read.toolkit.typed.layouts.station_heights import place_heights
from pima.read.toolkit.typed.named_columns import column_lines
from pima.read.toolkit.typed.table import DASHES, Cell, Layout, TypedTable
from pima.read.toolkit.typed.vocabulary import TURNED
from pima.read.toolkit.values import rough_number

_ANGLES = ("angle", "horizontal_angle", *TURNED)
_DISTANCES = ("distance", "slope_distance")
_CLOSES = 0.01  # of its length: radiations would hardly add up to a loop so well
_NAME = "one row a station"


@dataclass(frozen=True)
class _Route:
    names: list[str]
    rows: list[int]  # of each station
    is_loop: bool

    def name_at(self, place: int) -> str:
        """The name of the station at that place in the order, which on a loop goes round."""
        if 0 <= place < len(self.names) or not self.is_loop:
            return self.names[place] if 0 <= place < len(self.names) else ""
        return self.names[place % (len(self.names) - (self.names[0] == self.names[-1]))]


@dataclass(frozen=True)
class _Sighting:
    row: int
    backsight: str
    station: str
    target: str
    columns: list[Heading]


def lay_out(table: TypedTable) -> TypedTable:
    column = only_name_column(table)
    at_station = _read_at_station(table)
    if not column or column.word in ("target", "to", "fs") or not (at_station or table.find("bearing")):
        return table
    if any(heading.side is Side.NONE for heading in table.find("direction")):
        return table
    table = _without_unlabelled_total(table, column)
    names = _station_names(table, column)
    rows = [row for row, name in enumerate(names) if name]
    if len(rows) < 3 - (not at_station):
        return table
    legs = [heading for heading in observed(table) if heading not in at_station]
    _blank_zeros_at_ends(table, rows)
    turned = given_in(table, at_station)
    named = _named_legs(table, names)
    arriving = not named and _arriving(table, legs, rows, names, turned)
    route = _Route([names[row] for row in rows], rows, _is_loop(table, legs, rows, names, turned))
    _refuse_gaps(table, route, turned, names)

    reaching = legs if arriving else _bearings_looking_back(table, rows)
    sightings = _sightings(table, route, at_station, reaching, [h for h in legs if h not in reaching], named)
    new = table.relaid([own.row for own in sightings], without=[column, *table.find("line")])
    for heading in (*at_station, *legs):
        cells = table.movable(heading)
        kept = heading if heading in at_station or _is_paired(table, heading) else replace(heading, side=Side.NONE)
        new.put(kept, [cells[own.row] if heading in own.columns else Cell() for own in sightings])
    for quantity in ("station", "target", "backsight") if at_station else ("station", "target"):
        put_names(new, quantity, (getattr(own, quantity) for own in sightings))
    place_heights(table, new, dict(zip(route.names, rows, strict=True)), arriving)
    new.station_rows = (table, column, rows)
    where = "named there" if named else "that reaches it" if arriving else "that leaves it"
    meaning = f"each angle is from the station above to the one below, and a leg beside a station is the one {where}"
    new.layouts.append(Layout(_NAME, meaning))
    return new


def add_backsights(table: TypedTable) -> TypedTable:
    """Where each row is the next leg of a traverse, its angle is turned from the leg before."""
    angles = table.find("angle", *TURNED) or (table.find("horizontal_angle") if table.layouts else [])
    if not angles or column_for(table, "backsight") or len(table.find("station")) != 1 or not table.find("target"):
        return table
    ends = list(zip(names_in(table, "station"), names_in(table, "target"), strict=True))
    legs = [row for row, (_, target) in enumerate(ends) if target]
    before = dict(zip(legs, legs[-1:] + legs[:-1], strict=True))
    follows = {row: ends[before[row]][1] == ends[row][0] and ends[before[row]][0] != ends[row][1] for row in legs}
    if len(legs) < 2 or not all(follows[row] for row in legs[1:]):
        return table
    if not follows[legs[0]] and not given_in(table, observed(table))[legs[0]]:  # it only names the first backsight
        for end, quantity in enumerate(("station", "target")):
            put_names(table, quantity, ("" if row == legs[0] else own[end] for row, own in enumerate(ends)))
    put_names(table, "backsight", (ends[before[row]][0] if follows.get(row) else "" for row in range(len(table))))
    meaning = "each angle is at the first station of its line, and is turned from the line above"
    table.layouts.append(Layout("one row a leg", meaning, 'If not, add a "backsight" column.'))
    return table


def _read_at_station(table: TypedTable) -> list[Heading]:
    """The columns that look both back and forward from their station."""
    both_ways = [h for h in table.find("direction", *_DISTANCES) if h.side and _is_paired(table, h)]
    return table.find(*_ANGLES) + both_ways


def _is_paired(table: TypedTable, heading: Heading) -> bool:
    return len({own.side is Side.BACK for own in table.find(heading.quantity)}) == 2


def _without_unlabelled_total(table: TypedTable, column: Heading) -> TypedTable:
    last = len(table) - 1
    if last < 2 or table.cells_at(column.column)[last]:
        return table
    lengths = (np.array(list(map(rough_number, table.cells_at(h.column)))) for h in table.find(*_DISTANCES))
    is_sum = any(abs(np.nansum(own[:-1]) - own[-1]) < 0.011 and np.isfinite(own).sum() > 2 for own in lengths)
    if not is_sum and not given_in(table, table.find(*_ANGLES))[last]:
        return table
    table.unused(np.arange(len(table)) == last, "totals")
    return table.relaid(range(last))


def _blank_zeros_at_ends(table: TypedTable, rows: list[int]) -> None:
    """A length of 0 beside the first or last station only says that no leg is there."""
    for heading in table.find(*_DISTANCES):
        cells = table.movable(heading)
        if zeros := [row for row in (rows[0], rows[-1]) if rough_number(cells[row].text) == 0]:
            table.put(heading, [Cell() if row in zeros else cell for row, cell in enumerate(cells)])


def _station_names(table: TypedTable, column: Heading) -> list[str]:
    """A row between two stations may be labelled with both, as "A-B" is."""
    names = ["" if name in DASHES else name for name in table.cells_at(column.column)]
    known = set(names)
    return ["" if any(known.issuperset(ends) for ends in ways_to_split(name)) else name for name in names]


def _named_legs(table: TypedTable, names: list[str]) -> dict[int, Ends]:
    """By row, where a column of lines says which leg each row's values belong to."""
    known, named = set(names), {}
    for row, cell in enumerate(names_in(table, "line")):
        ends = [ends for ends in ways_to_split(cell) if known.issuperset(ends)]
        if len(ends) == 1:
            named[row] = ends[0]
        elif cell and not cell.isdigit():
            raise table.bad_row(
                row, f'The line "{cell[:40]}" does not join two of the stations.', 'Type it as "A to B".'
            )
    return named


def _is_loop(table: TypedTable, legs: list[Heading], rows: list[int], names: list[str], turned: list[bool]) -> bool:
    """It names its first station again, or it has an angle at both ends and a leg to spare."""
    if names[rows[0]] == names[rows[-1]]:
        return True
    measured = given_in(table, [heading for heading in legs if heading.quantity in _DISTANCES] or legs)
    spare_leg = any(measured[rows[-1] + 1 :]) or all(measured[row] for row in rows)
    return spare_leg and (not any(turned) or (turned[rows[0]] and turned[rows[-1]]))


def _arriving(table: TypedTable, legs: list[Heading], rows: list[int], names: list[str], turned: list[bool]) -> bool:
    """Whether a leg that is booked beside a station is the one that reaches it."""
    stated = {heading.side for heading in legs if heading.side and not _is_paired(table, heading)}
    if stated:
        return Side.BACK in stated
    lengths = [heading for heading in legs if heading.quantity in _DISTANCES]
    by_column = (given_in(table, own) for own in (lengths, legs))
    given = next((own for own in by_column if any(own[row] for row in rows)), None)
    if given is None:
        return False
    first, last, closed = given[rows[0]], given[rows[-1]], names[rows[0]] == names[rows[-1]]
    if not any(turned) and not closed and last and not (first and _closes(table, lengths)):
        raise _which_leg(table, (lengths or legs)[0])
    if first != last:
        return last
    with_angles = [row for row in rows if turned[row]]
    if not first and with_angles and given[with_angles[0]] and given[with_angles[-1]] and not closed and lengths:
        message = f'Each length under "{lengths[0].text}" was taken as the leg that leaves its station.'
        remedy = 'Head the column "distance to next", or "distance from previous" if it is the leg that reaches it.'
        table.cite().warn("leg-assumed", message, remedy)
    return not first and bool(with_angles) and given[with_angles[-1]] and not given[with_angles[0]]


def _closes(table: TypedTable, lengths: list[Heading]) -> bool:
    bearings = [heading for heading in table.find("bearing") if heading.side is not Side.BACK]
    if not lengths or not bearings:
        return False
    metres = np.array(list(map(rough_number, table.cells_at(lengths[0].column))))
    return bool(abs(np.nansum(metres * np.exp(1j * rough_angles(table, bearings[0])))) < _CLOSES * np.nansum(metres))


def _which_leg(table: TypedTable, heading: Heading) -> Refusal:
    message = "Each row names one point, so the lines could run from point to point, or all from one station."
    remedy = 'If from one station, name it on a row above them, as "At K1". If from the point above, say in job.toml:'
    lines = column_lines(table.reading, {heading.text: f"{heading.quantity} from previous"})
    return table.bad_header(message, remedy, "setting-needed", lines)


def _refuse_gaps(table: TypedTable, route: _Route, turned: list[bool], names: list[str]) -> None:
    for line, name in table.cancelled:
        if name and name not in route.names:
            table.reading.line = line
            raise table.reading.damaged(f"The station {name} is cancelled, which leaves a gap in the traverse.")
    unnamed = np.array(turned) & (np.array(names, object) == "")
    table.refuse(unnamed, "The angle has no station on its row.", "Type it on the row of its station.")
    for place, step, side in ((0, -1, "above"), (len(route.rows) - 1, 1, "below")):
        if turned[route.rows[place]] and not route.name_at(place + step):
            remedy = (
                f"Name the point that was sighted on a row {side} it. On a loop, name the first station again last."
            )
            raise table.bad_row(route.rows[place], f"The angle at {route.names[place]} has only one ray.", remedy)


def _bearings_looking_back(table: TypedTable, rows: list[int]) -> list[Heading]:
    """A back bearing beside a station is that of the leg which leaves it, or the one observed there. Its size tells."""
    bearings = sorted(table.find("bearing"), key=lambda heading: heading.side is Side.BACK)
    if len(bearings) != 2 or bearings[1].side is not Side.BACK:
        return []
    fore, back = (rough_angles(table, heading)[rows] for heading in bearings)
    return bearings[1:] if usual_size(back[1:] - fore[:-1] - np.pi) < usual_size(back - fore - np.pi) else []


def _sightings(
    table: TypedTable,
    route: _Route,
    at_station: list[Heading],
    reaching: list[Heading],
    leaving: list[Heading],
    named: dict[int, Ends],
) -> list[_Sighting]:
    turned, reaches, leaves = (given_in(table, headings) for headings in (at_station, reaching, leaving))
    places = {row: place for place, row in enumerate(route.rows)}
    sightings, place = [], -1
    for row in range(len(table)):
        place = places.get(row, place)
        back, here, ahead = (route.name_at(place + step) for step in (-1, 0, 1))
        found = []
        if row in named:
            found += [_Sighting(row, back, here, ahead, at_station)] * turned[row]
            found += [_Sighting(row, "", *named[row], reaching + leaving)] * (reaches[row] or leaves[row])
        elif row not in places and (reaches[row] or leaves[row]):
            found.append(_Sighting(row, back, here, ahead, reaching + leaving))
        elif row in places:
            found += [_Sighting(row, "", back, here, reaching)] * reaches[row]
            found += [_Sighting(row, back, here, ahead, at_station + leaving)] * (turned[row] or leaves[row])
        if not all(own.station and own.target for own in found):
            remedy = "Name the station at each end of it. On a loop, name the first station again last."
            raise table.bad_row(row, "The leg on this row has a station at only one end.", remedy)
        sightings += found
    return sightings
