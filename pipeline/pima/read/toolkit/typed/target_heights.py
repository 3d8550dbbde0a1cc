"""The target height of each row of a field book, where a blank repeats the one above."""

from collections.abc import Callable

import numpy as np

from pima.model.table import Bools, Floats
from pima.read.toolkit.typed.setups import Setups
from pima.read.toolkit.typed.table import TypedTable
from pima.read.toolkit.typed.wording import hints_at_no_prism, says_no_prism
from pima.read.toolkit.typed.written_signs import warn_of_plus_signs


def target_heights(
    table: TypedTable, setups: Setups, typed: Floats, taped: Bools, sighted: Bools, sloping: Bools
) -> Floats:
    """On a sloping sight, "nil" is a height of 0 and not a blank."""
    cells = table.cells("target_height", repeats=True)
    if nils := {cell for cell in set(cells) if cell.lower() == "nil"}:
        typed = np.where(sloping & np.array([cell in nils for cell in cells]), 0.0, typed)
    warn_of_plus_signs(table, "target_height", "so much more than the last height, type the whole height")
    given = ~np.isnan(typed)
    heights = np.where(taped, setups.carried(typed, given), setups.carried_from(typed, given, ~taped))
    if (carried := sighted & ~given & ~np.isnan(heights)).any():
        table.cite(carried).note("target-height-carried", "A blank target height repeats the one above it.")
        _warn_if_no_prism(table, carried & sloping & (heights != 0))
        _warn_if_not_blank(table, cells, carried & sloping & (heights != 0))
    return heights


def _warn_if_not_blank(table: TypedTable, cells: list[str], carried: Bools) -> None:
    """A dash or "n/a" means "as above" to one booker, and "no pole" to another."""
    if (rows := carried & (np.array(cells, object) != "")).any():
        message = f'The target height "{cells[rows.argmax()]}" was taken as that of the row above.'
        table.cite(rows).warn("target-height-assumed", message, "Type the height, or 0 where there was no pole.")


def _warn_if_no_prism(table: TypedTable, carried: Bools) -> None:
    if (rows := carried & rows_with_no_prism(table, hints_at_no_prism)).any():
        message = "A sight that seems to have had no prism has a blank target height, and took that of the row above."
        table.cite(rows).warn("target-height-assumed", message, "Type 0 as its target height.")


def rows_with_no_prism(table: TypedTable, says_so: Callable[[str], bool] = says_no_prism) -> Bools:
    rows = np.zeros(len(table), bool)
    for heading in (*table.spare, *table.find("code", "instrument")):
        if said := set(filter(says_so, set(table.filled(heading)))):
            rows |= np.array([cell in said for cell in table.cells_at(heading.column)], bool)
    return rows
