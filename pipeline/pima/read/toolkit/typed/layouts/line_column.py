"""Both ends of each line in one column: "K1–K2", "K1 to K2" or "AB"."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise

from pima.read.toolkit.typed.headings import Heading
from pima.read.toolkit.typed.layouts.moves import column_for, given_in, names_in, observed, only_name_column, put_names
from pima.read.toolkit.typed.table import DASHES, Layout, TypedTable

_LAYOUT = Layout("a line column", "each line runs from its first name to its second")
# The surer come first, since a name may have a hyphen or a stroke of its own.
_JOINTS = [re.compile(joint, re.IGNORECASE) for joint in (r" to |-+>|[→>]", r"[–—−]| - ", "-", "/", "[ _,]")]
_RUN_TOGETHER = re.compile(r"([A-Z]+\d+|[A-Z]['′]?)([A-Z]+\d+|[A-Z]['′]?)")
_LONGEST = 80

Ends = tuple[str, str]


def lay_out(table: TypedTable) -> TypedTable:
    column = column_for(table, "line")
    if column and column_for(table, "station") and column_for(table, "target"):
        table.rename(column, replace(column, quantity=""))  # it only numbers the rows, or names them again
        table.worked_columns.add(column.column)
        return table
    headed = column is not None
    if not (column := column or only_name_column(table)):
        return table
    cells = ["" if cell in DASHES else cell for cell in table.repeated(column.column)]
    choices = [ways_to_split(cell) for cell in cells]
    if not headed and not _forms_a_chain([own for cell, own in zip(cells, choices, strict=True) if cell]):
        return table
    if headed and column_for(table, "station") and not _names_its_stations(table, cells, choices):
        return table
    ends = ends_of_lines(table, column, given_in(table, observed(table)))
    new = table.relaid(range(len(table)), without=[column])
    put_names(new, "station", (first for first, _ in ends))
    put_names(new, "target", (second for _, second in ends))
    new.layouts.append(_LAYOUT)
    return new


def ways_to_split(cell: str) -> list[Ends]:
    if "<" in cell or "←" in cell:  # an arrow that points back
        return []
    for joint in _JOINTS if len(cell) < _LONGEST else ():
        ways = [(cell[: at.start()].strip(), cell[at.end() :].strip()) for at in joint.finditer(cell)]
        if ways := [ends for ends in ways if all(ends)]:
            return ways
    together = _RUN_TOGETHER.fullmatch(cell[:_LONGEST])
    return [(together[1], together[2])] if together else []


def _forms_a_chain(choices: list[list[Ends]]) -> bool:
    """Under "Station", TP-1 and TP-2 are points; A-B and B-C are lines."""
    linked = [any(a[1] == b[0] for a in first for b in second) for first, second in pairwise(choices)]
    return all(choices) and 2 * sum(linked) > len(linked)


def _names_its_stations(table: TypedTable, cells: list[str], choices: list[list[Ends]]) -> bool:
    """Whether each row's line starts at that row's station. If not, it is a page of one row a station."""
    rows = zip(names_in(table, "station"), cells, choices, given_in(table, observed(table)), strict=True)
    return all(any(first == station for first, _ in ways) for station, cell, ways, valued in rows if cell or valued)


def ends_of_lines(table: TypedTable, column: Heading, valued: list[bool]) -> list[Ends]:
    """Where a name has a hyphen too, the split whose names the other lines have, or else the one in the middle."""
    cells = ["" if cell in DASHES else cell for cell in table.repeated(column.column)]
    choices = [ways_to_split(cell) for cell in cells]
    uses = Counter(name for ways in dict(zip(cells, choices, strict=True)).values() for ends in ways for name in ends)
    chosen = list[Ends]()

    def support(ends: Ends) -> tuple[int, bool]:
        return sum(uses[name] > 1 and not name.isalpha() for name in ends), ends[0].count("-") == ends[1].count("-")

    for row, (cell, ways) in enumerate(zip(cells, choices, strict=True)):
        best = sorted(ways, key=support, reverse=True)
        if re.fullmatch(r"\d{4}-\d\d-\d\d.*|\d\d?-[A-Z][a-z]{2}", cell):
            message = f"The spreadsheet made the name of a line into a date ({cell[:40]})."
            raise table.bad_row(row, message, 'Type it as "1 to 2".')
        if valued[row] and cell and (not best or (best[1:] and support(best[0]) == support(best[1]))):
            raise table.bad_row(
                row, f'The two ends of the line "{cell[:40]}" cannot be told.', 'Type it as "K1 to K2".'
            )
        chosen.append(best[0] if best and valued[row] else ("", ""))
    return chosen
