"""Lengths that are written in two parts: feet and inches, or hundreds and the rest."""

import re

import numpy as np

from pima.read.toolkit.typed.table import TypedTable

_FEET_AND_INCHES = re.compile(
    r"(-?)(\d{1,7}) ?(?:['′’]|ft\.?|feet)[ -]*(\d\d?(?:\.\d{1,6})?)(?:[ -](\d\d?)/([1-9]\d?))?"
    r" ?(?:[\"″”]|''|in(?:s|ch|ches)?\.?)",
    re.IGNORECASE,
)
# "50+17.6" is left out: it is as likely a tape's length and a remainder.
_STATIONED = re.compile(r"(?!(?:[1-9]\d*0|25|75)\b)(\d{1,4}) ?\+ ?(\d{2,3}(?:\.\d{1,6})?)( ?(?:m|ft))?")
_INCHES_IN_A_FOOT = 12


def with_compound_lengths_joined(table: TypedTable, quantity: str, cells: list[str]) -> list[str]:
    """Each as one number, with its unit."""
    joined = {cell: feet for cell in set(cells) if (feet := _as_feet(cell))}
    if quantity in ("distance", "slope_distance"):
        stationed = {cell: "".join(match.groups("")) for cell in set(cells) if (match := _STATIONED.fullmatch(cell))}
        if stationed:
            rows = np.array([cell in stationed for cell in cells])
            first = cells[rows.argmax()]
            message = f'"{first}" was read as a length of {stationed[first]}, and not as a sum of two lengths.'
            remedy = "Type each line's own length as one number. A chainage must first be taken from the one before."
            table.cite(rows).warn("stationed-length", message, remedy)
        joined |= stationed
    return [joined.get(cell, cell) for cell in cells] if joined else cells


def _as_feet(cell: str) -> str:
    if not (match := _FEET_AND_INCHES.fullmatch(cell)):
        return ""
    sign, feet, whole, top, bottom = match.groups()
    inches = float(whole) + (int(top) / int(bottom) if top else 0)
    return f"{sign}{int(feet) + inches / _INCHES_IN_A_FOOT:.7f} ft" if inches < _INCHES_IN_A_FOOT else ""
