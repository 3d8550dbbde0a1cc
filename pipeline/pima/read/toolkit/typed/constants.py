"""Leading digits that a list of coordinates gives once, in a "Constant" row, and leaves off its points."""

import re

import numpy as np

from pima.model.table import Bools, Floats, Texts
from pima.read.toolkit.typed.table import TypedTable
from pima.read.toolkit.typed.vocabulary import COORDINATES
from pima.read.toolkit.values import rough_number

_LABEL = re.compile(r"(?:[a-z]+ )?(?:constants?|const\b\.?)(?: [a-z]+)*\W*|add[ :]*", re.IGNORECASE)
_MAY_BE_LABEL = re.compile(r"\b(?:const(?:ants?)?|add)\b", re.IGNORECASE)  # "Const 1" may be a point
_TAKEN_OFF = re.compile(r"\b(?:less|minus|subtract\w*|deduct\w*)\b", re.IGNORECASE)
_ENDS_ROUND = re.compile(r"^(?:[-+−]?(?:[\d,]*00|0)(?:\.0*)?\D*)?$")
_DWARFS = 20  # times the largest of the other values
_IN_FULL = "Type the coordinates in full, and delete the constant."


def constant_rows(table: TypedTable, names: Texts) -> Bools:
    axes = [heading for quantity, heading in table.columns.items() if quantity in COORDINATES]
    typed = [[cell.replace(" ", "") for cell in table.cells_at(heading.column)] for heading in axes]
    # Only a row whose coordinates all end in zeros needs a closer look.
    ending = [row for row, cells in enumerate(zip(*typed, strict=True)) if all(map(_ENDS_ROUND.search, cells))]
    labels = {name for name in set(names.tolist()) if _LABEL.fullmatch(name)}
    labels |= {names[row] for row in ending if _MAY_BE_LABEL.search(names[row]) or _TAKEN_OFF.search(names[row])}
    rows = np.array([name in labels for name in names], bool) if labels else np.zeros(len(table), bool)
    if taken_off := {label for label in labels if _TAKEN_OFF.search(label)}:
        message = "The row {} could be still to take off the values, or be what was taken off them."
        table.refuse(np.array([name in taken_off for name in names], bool), message, _IN_FULL, "name")
    if rows.any():
        table.cite(rows).note(
            "constant-added", f'The row "{names[rows][0]}" was added to the points that it stands with.'
        )
    elif ending and len(table) > 2:
        _warn_if_one_dwarfs(table, typed, ending, names)
    return rows


def _warn_if_one_dwarfs(table: TypedTable, typed: list[list[str]], round_rows: list[int], names: Texts) -> None:
    sizes = np.abs(np.nan_to_num([list(map(rough_number, cells)) for cells in typed]))
    row = max(round_rows, key=lambda own: sizes[:, own].max())
    if sizes[:, row].max() > _DWARFS * np.delete(sizes, row, axis=1).max() > 0:
        message = f'The row "{names[row][:40]}" was taken as a point, though it looks like a constant for the others.'
        table.cite(np.arange(len(table)) == row).warn("not-understood", message, 'If it is one, name it "Constant".')


def with_constants(table: TypedTable, rows: Bools, values: Floats) -> Floats:
    """One column, with each constant added to the rows below it. A lone constant at the foot holds for those above."""
    given = rows & (np.nan_to_num(values) != 0)
    if not given.any():
        return np.where(rows, np.nan, values)
    points = ~rows & ~np.isnan(values)
    above = np.maximum.accumulate(np.where(rows, np.arange(len(rows)), -1))
    if rows.sum() == 1 and not (points & (above >= 0)).any():
        above[:] = rows.argmax()
    constant = np.where(above >= 0, np.nan_to_num(values)[above], 0.0)
    added = points & (constant != 0)
    table.refuse(added & (np.abs(values) >= np.abs(constant)), "The value is larger than its constant.", _IN_FULL)
    message = "The constant is negative and the value is not, so it could count either way."
    table.refuse(added & (constant < 0) & (values > 0), message, _IN_FULL)
    return np.where(rows, np.nan, values + constant)
