"""Telling a level book from a book of circle readings, or of names, under the same BS, IS and FS."""

import re

from pima.read.toolkit.typed.grid import NUMERIC, Row, cell_at
from pima.read.toolkit.typed.headings import Heading
from pima.read.toolkit.typed.vocabulary import OWN_WORKING, STAFF_COLUMNS, Measure

LONGEST_STAFF = 25.0  # in feet, and so in metres too

_ROWS_SEEN = 60
_FULL_CIRCLE = 400  # in gon, and so in degrees too
_MILLIMETRES = re.compile(r"-?\d{1,4}", re.ASCII)
_DECIMAL = re.compile(r"[-+−–]? ?(\d*)[.,]\d+ ?(?:m|ft)?")


def is_level_book(levels: tuple[Heading, ...], book: tuple[Heading, ...], below: list[Row]) -> bool:
    """`levels` and `book` are the same row, read as a level book's headings and as a field book's."""
    found = {heading.quantity: heading for heading in levels}
    if "staff_back" not in found or found.keys().isdisjoint(("staff_fore", "staff_inter")):
        return False
    known = {heading.column for heading in levels if heading.quantity}
    others = [own for own in book if own.column not in known and own.column < len(levels)]
    angles = [own.column for own in others if own.measure is Measure.ANGLE]
    rows = below[:_ROWS_SEEN]
    if any(cell_at(row, column) for row in rows for column in angles):
        return False
    staff = [found[quantity] for quantity in STAFF_COLUMNS if quantity in found]
    # HI and Height head a total station's columns too.
    if any(own.unit for own in staff) or any(found[q].word not in ("hi", "height") for q in OWN_WORKING if q in found):
        return True
    cells = [cell_at(row, own.column) for row in rows for own in staff]
    values = [cell for cell in cells if NUMERIC.match(cell) and cell.strip("0., ")]
    if values and all(map(_MILLIMETRES.fullmatch, values)) and "staff_inter" in found:
        return max(abs(int(cell)) for cell in values) > _FULL_CIRCLE
    readings = [match for cell in values if (match := _DECIMAL.fullmatch(cell[:20]))]
    return 2 * sum(float(match[1] or 0) < LONGEST_STAFF for match in readings) > len(values)
