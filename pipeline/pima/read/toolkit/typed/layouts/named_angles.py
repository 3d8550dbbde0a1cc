"""Each angle is named by three points, with the station in the middle."""

from itertools import pairwise

from pima.read.toolkit.typed.layouts.line_column import ends_of_lines
from pima.read.toolkit.typed.layouts.moves import given_in, observed, put_names
from pima.read.toolkit.typed.table import Cell, Layout, TypedTable
from pima.read.toolkit.typed.three_points import THREE_POINTS, three_names
from pima.read.toolkit.typed.vocabulary import TURNED

_IN_COLUMNS = 'put the names in three columns headed "backsight", "station" and "target".'
_LAYOUT = Layout(
    "angles named by three points",
    "each is at its middle point, from the first to the last",
    f"If not, {_IN_COLUMNS}",
)


def lay_out(table: TypedTable) -> TypedTable:
    lines = table.find("line")
    if not (column := next((heading for heading in lines if heading.word == THREE_POINTS), None)):
        return table
    line = next((heading for heading in lines if heading != column), None)
    angles = table.find("angle", "horizontal_angle", *TURNED)
    legs = [heading for heading in observed(table) if heading not in angles] if line else []
    at_station = [heading for heading in observed(table) if heading not in legs]
    triples = list(map(three_names, table.repeated(column.column)))
    _refuse_station_first(table, triples)
    ends = ends_of_lines(table, line, given_in(table, legs)) if line else []
    parts = []
    for row, (is_turned, has_leg) in enumerate(zip(given_in(table, at_station), given_in(table, legs), strict=True)):
        if is_turned and not triples[row]:
            raise table.bad_row(row, "The three points of this row cannot be told.", 'Type them as "K2 - K1 - T1".')
        parts += [(row, triples[row], at_station)] * is_turned
        parts += [(row, ("", *ends[row]), legs)] if has_leg else []
    new = table.relaid([row for row, _, _ in parts], without=lines)
    for heading in observed(table):
        cells = table.movable(heading)
        new.put(heading, [cells[row] if heading in own else Cell() for row, _, own in parts])
    for at, quantity in enumerate(("backsight", "station", "target")):
        put_names(new, quantity, (names[at] for _, names, _ in parts))
    new.layouts.append(_LAYOUT)
    return new


def _refuse_station_first(table: TypedTable, triples: list[tuple[str, ...]]) -> None:
    """Some programs write at-from-to. A traverse so written moves on to its last name, and looks back at its first."""
    moves = [second[:2] == (first[2], first[0]) for first, second in pairwise(filter(None, triples))]
    if 2 * sum(moves) > len(moves):
        message = "The angles seem to be named with their station first, and not in the middle."
        raise table.bad_header(message, f"Either way, {_IN_COLUMNS}")
