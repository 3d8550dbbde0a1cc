"""Leading digits that a list of coordinates gives once, in a "Constant" row, and leaves off its points."""

import re

import numpy as np

from pima.model.table import Bools, Floats, Texts
from pima.read.toolkit.typed.table import TypedTable

_LABEL = re.compile(r"(?:[a-z]+ )?(?:constants?|const\b\.?)(?: [a-z]+)*\W*|add[ :]*", re.IGNORECASE)
_IN_WORDS = re.compile(r"\b(?:constants?|add|added|subtract\w*|less)\b.*\d[ ,]?000\b|\d[ ,]?000\b.*\badded\b", re.I)
_SIGN_IN_WORDS = re.compile(r"\b(?:negative|minus)\b|-ve\b", re.IGNORECASE)
_IN_FULL = "Type the coordinates in full, and delete the constant."


def constant_rows(table: TypedTable, names: Texts) -> Bools:
    if stated := next(
        (text for text in table.asides.values() if _IN_WORDS.search(text[:300]) and "#" not in text[:2]), ""
    ):
        message = f'"{" ".join(stated.split())[:80]}" seems to give a constant for the coordinates.'
        raise table.bad_header(message, 'Type it on a row named "Constant" under the headings, or start it with #.')
    _refuse_sign_in_words(table)
    labels = {name for name in set(names.tolist()) if _LABEL.fullmatch(name)}
    rows = np.array([name in labels for name in names], bool) if labels else np.zeros(len(table), bool)
    if rows.any():
        table.cite(rows).note(
            "constant-added", f'The row "{names[rows][0]}" was added to the points that it stands with.'
        )
    return rows


def _refuse_sign_in_words(table: TypedTable) -> None:
    stated = next((text for text in table.asides.values() if _SIGN_IN_WORDS.search(text[:300])), "#")
    signed = "-" in table.number_text or "−" in table.number_text or any(h.negated for h in table.columns.values())
    if not stated.lstrip().startswith("#") and not signed:
        message = f'"{" ".join(stated.split())[:80]}" seems to give the sign of the coordinates.'
        raise table.bad_header(message, 'Put the sign in the heading, as in "Northing (-)", or start the row with #.')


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
