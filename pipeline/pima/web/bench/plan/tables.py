"""A sheet's table, for a tab: the figures are then the computation file's own."""

from itertools import compress
from typing import Any

from pima.output.layout import Grid


def table_of(grid: Grid, without: tuple[str, ...] = ()) -> dict[str, Any] | None:
    """`without` has how the headings of unwanted columns start."""
    if not grid.rows:
        return None
    kept = [not head.startswith(without) for head in grid.heads]
    rows = [[cell.text for cell in compress(grid.cells(row), kept)] for row in grid.rows]
    return {"heads": list(compress(grid.heads, kept)), "rows": rows}
