"""One column for the heights of instrument and target: "HI/HT" over 1.52/1.80."""

from dataclasses import replace

import numpy as np

from pima.read.toolkit.typed.headings import read_heading
from pima.read.toolkit.typed.table import NEW_COLUMN, Cell, TypedTable
from pima.read.toolkit.typed.vocabulary import BOOK_WORDS

_HEIGHTS = {"instrument_height", "target_height"}


def lay_out(table: TypedTable) -> TypedTable:
    for heading in table.find("") if not table.find(*_HEIGHTS) else ():
        halves = [read_heading(NEW_COLUMN, text, BOOK_WORDS) for text in heading.text.split("/")]
        if len(halves) != 2 or {half.quantity for half in halves} != _HEIGHTS:
            continue
        cells = table.repeated(heading.column)
        lone = np.array([bool(cell) and cell.count("/") != 1 for cell in cells], bool)
        table.refuse(lone, f'The cell under "{heading.text}" does not have two heights.', "Type them as 1.52/1.80.")
        new = table.relaid(range(len(table)), without=[heading])
        for at, half in enumerate(halves):
            own = [Cell(cell and cell.split("/")[at].strip(), heading.text) for cell in cells]
            new.put(replace(half, unit=half.unit or halves[1].unit), own)
        return new
    return table
