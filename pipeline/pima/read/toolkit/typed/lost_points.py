"""A length typed without its decimal point. On a side shot, nothing else would show it."""

import numpy as np

from pima.model.table import Floats
from pima.read.toolkit.typed.table import TypedTable

_FAR_LONGER = 20  # times the middle length. The point's loss makes it 100 or 1,000 times what it was


def warn_of_lost_points(table: TypedTable, quantity: str, lengths: Floats) -> None:
    is_whole = np.fromiter(map(str.isdigit, cells := table.cells(quantity)), bool, len(table))
    if not is_whole.any():
        return
    others = lengths[np.array(["." in cell or "," in cell for cell in cells], bool) & (lengths > 0)]
    longest = max(_FAR_LONGER * np.median(others), others.max()) if len(others) else np.inf
    if (rows := is_whole & (lengths > longest)).any():
        message = f'"{cells[rows.argmax()]}" has no decimal point, and is far longer than the other lengths.'
        table.cite(rows).warn("length-unlikely", message, "Check it. If it is right, type it with its decimals.")
