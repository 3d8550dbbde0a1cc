"""A sign that is not in front of its number: (1.393) as accountants write it, and 1.393-."""

import re

import numpy as np

from pima.read.toolkit.typed.table import TypedTable
from pima.read.toolkit.typed.vocabulary import MAY_BE_NEGATIVE

_BRACKETED = re.compile(r"\( ?(\d[^()]*?) ?\)")
_SIGN_AFTER = re.compile(r"(\d[^-+−]*?) ?([-+−])")
_ENDS_SO = re.compile(r"\d.{0,3}[-+−)]$", re.MULTILINE)


def warn_of_plus_signs(table: TypedTable, quantity: str, meaning: str) -> None:
    """Among values that have no sign, a plus says something."""
    plus = np.array([cell.startswith("+") for cell in table.cells(quantity)], bool)
    if plus.any() and any(cell[:1].isdigit() for cell in table.cells(quantity)):
        message = f"The plus sign under {table.title(quantity)} was passed over."
        table.cite(plus).warn("plus-sign", message, f"If it means {meaning}.")


def bracket_hint(cell: str) -> str:
    """To follow the message about a cell that is no number."""
    return " If its brackets mean a minus sign, type that." * bool(_BRACKETED.fullmatch(cell))


def put_signs_in_front(table: TypedTable) -> None:
    for heading in table.find(*MAY_BE_NEGATIVE):
        if heading.parts or not _ENDS_SO.search("\n".join(texts := table.cells_at(heading.column))):
            continue
        # Where the column has minus signs too, its brackets mean something else.
        has_minus = any(text[:1] in ("-", "−") and text[1:2].isdigit() for text in texts)
        cells, bracketed = table.movable(heading), np.zeros(len(table), bool)
        for row, text in enumerate(texts):
            if not has_minus and (match := _BRACKETED.fullmatch(text[:60])):
                cells[row], bracketed[row] = cells[row]._replace(text=f"-{match[1]}"), True
            elif match := _SIGN_AFTER.fullmatch(text[:60]):
                cells[row] = cells[row]._replace(text="-" * (match[2] != "+") + match[1])
        table.put(heading, cells)
        if bracketed.any():
            message = f'The values in brackets under "{heading.text}" were taken as negative.'
            table.cite(bracketed).warn("negated", message, "If they are not, take the brackets off.")
