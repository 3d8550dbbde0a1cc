"""A distance that was measured more than once, in numbered columns."""

from dataclasses import replace

import numpy as np

from pima.read.toolkit.typed.headings import Heading
from pima.read.toolkit.typed.layouts.moves import set_aside_as_worked, split_rows
from pima.read.toolkit.typed.table import Layout, TypedTable
from pima.read.toolkit.values import rough_number

_LAYOUT = Layout("repeated distances", "each numbered column is one measurement of the whole line")
_AGREES = 1 / 200  # poor chaining; bays of one line, or two lines, seldom come as close


def lay_out(table: TypedTable) -> TypedTable:
    for quantity in ("distance", "slope_distance"):
        columns = table.find(quantity)
        numbered = [heading for heading in columns if heading.repeat]
        if len(numbered) > 1 and all(heading.repeat or heading.is_worked for heading in columns):
            _refuse_unlike(table, numbered)
            set_aside_as_worked(table, [heading for heading in columns if not heading.repeat])
            sloping = ("zenith", "vertical", "elevation_angle", "elevation", "height_difference", "dh", "rise")
            reducing = table.find(*sloping) if quantity == "slope_distance" else []
            groups = {heading.column: [heading] for heading in numbered}
            table, _ = split_rows(table, groups, lambda h: replace(h, repeat=0), lambda k: (k or [0])[0], reducing)
            table.layouts.append(_LAYOUT)
        elif len(columns) > 1:
            for heading in numbered:
                table.rename(heading, replace(heading, quantity=""))
    return table


def _refuse_unlike(table: TypedTable, columns: list[Heading]) -> None:
    """One row that differs is a blunder, which the comparison of repeats will show."""
    first, *others = (np.array([rough_number(cell.text) for cell in table.movable(own)]) for own in columns)
    for heading, values in zip(columns[1:], others, strict=True):
        both = (first > 0) & (values > 0)
        if 2 * np.count_nonzero(both & (np.abs(values - first) > _AGREES * first)) > np.count_nonzero(both):
            message = f'The lengths under "{columns[0].text}" and "{heading.text}" differ, so they are not repeats.'
            remedy = (
                'If they are parts of one line, type their sum. If of two, head them "BS distance" and "FS distance".'
            )
            raise table.bad_header(message, remedy)
