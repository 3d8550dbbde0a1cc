"""Two rows a station, one for each ray, with the angle between them beside either."""

from itertools import groupby

from pima.read.toolkit.typed.layouts.moves import column_for, given_in, names_in, observed, put_names
from pima.read.toolkit.typed.table import Layout, TypedTable
from pima.read.toolkit.typed.vocabulary import TURNED

_LAYOUT = Layout(
    "two rays a station",
    "each angle is from the first of its station's two targets to the second",
    'If not, add a "backsight" column.',
)


def lay_out(table: TypedTable) -> TypedTable:
    angles = table.find("angle", *TURNED)
    if not angles or column_for(table, "backsight") or table.find("direction") or len(table.find("station")) != 1:
        return table
    stations, targets, turned = names_in(table, "station"), names_in(table, "target"), given_in(table, angles)
    rays = (row for row in range(len(table)) if targets[row] or turned[row])
    pairs = [list(rows) for _, rows in groupby(rays, stations.__getitem__)]
    if not pairs or any(
        len({targets[r] for r in rows} - {""}) != 2 or sorted(turned[r] for r in rows) != [False, True]
        for rows in pairs
    ):
        return table
    backsights = [""] * len(table)
    for back, fore in pairs:
        backsights[fore] = targets[back]
    moved = {fore: back for back, fore in pairs if turned[back]}
    moved |= {back: fore for fore, back in moved.items()}
    for heading in angles:
        cells = table.movable(heading)
        table.put(heading, [cells[moved.get(row, row)] for row in range(len(table))])
    put_names(table, "backsight", backsights)
    # A backsight with nothing measured to it has now done its work.
    valued = given_in(table, observed(table))
    spent = {back for back, _ in pairs if not valued[back]}
    put_names(table, "target", ("" if row in spent else name for row, name in enumerate(targets)))
    table.layouts.append(_LAYOUT)
    return table
