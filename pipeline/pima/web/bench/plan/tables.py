"""A sheet's table, for a tab: the figures are then the computation file's own."""

from typing import Any

from pima.output.layout import Grid


def table_of(grid: Grid) -> dict[str, Any] | None:
    if not grid.rows:
        return None
    rows = [[cell.text for cell in grid.cells(row)] for row in grid.rows]
    return {"heads": list(grid.heads), "rows": rows}
