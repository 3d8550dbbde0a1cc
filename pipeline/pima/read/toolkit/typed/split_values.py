"""A value that holds the separator is split in two, and pushes the rest of its row into the wrong columns."""

import re
from itertools import pairwise

from pima.read.toolkit.typed.grid import Row, holds_measurements
from pima.read.toolkit.typed.table import NAMES, TypedTable
from pima.read.toolkit.typed.vocabulary import Measure

_THOUSANDS = re.compile(r"\d{3}\.\d+")


def refuse_split_values(table: TypedTable, rows: list[Row]) -> None:
    if table.grid.delimiter:
        _refuse_extra_cells(table, rows, uneven=len(set(map(len, rows))) > 1)
    if table.grid.delimiter == ",":
        _refuse_split_thousands(table)
        _refuse_split_decimals(table)


def _refuse_extra_cells(table: TypedTable, rows: list[Row], uneven: bool) -> None:
    width = len(table.header.headings)
    headed = 1 + max(max((h.column, *h.parts)) for h in table.headings if h.text)
    if max(map(len, rows), default=0) <= headed:
        return
    commas = table.grid.delimiter == ","
    decimals = [h.column for h in table.headings if h.measure in (Measure.LENGTH, Measure.ANGLE) and not h.parts]
    # An empty extra cell is innocent where every row ends so and the numbers keep their decimal points.
    suspect = commas and (uneven or not any("." in "".join(table.cells_at(column)) for column in decimals))
    for at, row in enumerate(rows):
        spilt = "".join(row[width:]).strip() or (commas and any(cell.strip().isdigit() for cell in row[headed:]))
        if spilt or (suspect and len(row) > width and any(_is_split_number(row, c) for c in decimals)):
            remedy = "Put quotation marks round a value that holds the separator, and use a decimal point."
            if not holds_measurements(row, least=1):
                remedy += ' If the row heads another table, use headings such as "Line", "Dist 1" and "Dist 2".'
            raise table.bad_row(at, f"The row has {len(row)} cells, but there are {headed} columns.", remedy)


def _refuse_split_thousands(table: TypedTable) -> None:
    """1,102.55 makes no extra cell where the row leaves its last column out."""
    for own, following in pairwise(table.headings):
        if own.measure is not Measure.LENGTH or "." not in "".join(tails := table.cells_at(following.column)):
            continue
        for at, (head, tail) in enumerate(zip(table.cells_at(own.column), tails, strict=True)):
            if len(head) < 5 and head.lstrip("-").isdigit() and _THOUSANDS.fullmatch(tail):
                is_label = following.measure is Measure.TEXT and following.quantity not in NAMES
                if is_label or (following.measure is Measure.LENGTH and tail[0] == "0"):
                    message = f'"{head},{tail}" seems to be one number, split over two columns.'
                    raise table.bad_row(at, message, f"Type it as {head}{tail}; or, if it is not, {head} as {head}.0.")


def _refuse_split_decimals(table: TypedTable) -> None:
    """41,894 among lengths with decimal points, where the column after it otherwise holds words."""
    for own, following in pairwise(table.headings):
        if own.measure is not Measure.LENGTH or following.measure is not Measure.TEXT or following.quantity in NAMES:
            continue
        heads, tails = table.cells_at(own.column), table.cells_at(following.column)
        numbered = [at for at, tail in enumerate(tails) if tail.isdigit()]
        places = {len(head.partition(".")[2]) for head in heads if "." in head} if numbered else set()
        if numbered and all(heads[at].lstrip("-").isdigit() and len(tails[at]) in places - {1} for at in numbered):
            head, tail = heads[numbered[0]], tails[numbered[0]]
            message = f'"{head},{tail}" seems to be one number, split over two columns.'
            raise table.bad_row(
                numbered[0], message, f"Type it as {head}.{tail}; or, if it is not, {head} as {head}.0."
            )


def _is_split_number(row: Row, column: int) -> bool:
    return row[column].strip().lstrip("+-").isdigit() and row[column + 1].isdigit()
