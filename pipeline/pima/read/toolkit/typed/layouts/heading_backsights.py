"""A backsight that is named only in its station's heading: "At K1, BS K2"."""

import re
from itertools import pairwise

from pima.read.toolkit.typed.headings import Heading, Side
from pima.read.toolkit.typed.layouts.moves import column_for, given_in, names_in, put_names
from pima.read.toolkit.typed.station_labels import StationHeading
from pima.read.toolkit.typed.table import Cell, TypedTable
from pima.read.toolkit.typed.vocabulary import TURNED


def with_backsights_of_headings(table: TypedTable, places: list[int]) -> TypedTable:
    """`places` are the rows of the headings. Angles take the backsight's name, and circle readings gain a ray to it."""
    blocks = zip(table.station_headings, pairwise([*places, len(table)]), strict=True)
    setups = [(heading, range(start + 1, end)) for heading, (start, end) in blocks if heading.backsight]
    if not setups:
        return table
    pointed = table.find("direction", "horizontal_angle", "bearing")
    circle = next((h for h in pointed if h.quantity != "bearing" and h.face != 2 and h.side is Side.NONE), None)
    targets, is_read = names_in(table, "target"), given_in(table, pointed)
    unread = [
        (heading, rows)
        for heading, rows in setups
        if rows and not any(is_read[row] and targets[row] == heading.backsight for row in rows)
    ]
    if circle and not column_for(table, "backsight"):
        return _with_rays(table, circle, [(heading, rows) for heading, rows in unread if any(is_read[r] for r in rows)])
    if not circle and table.find("angle", *TURNED):
        names = names_in(table, "backsight")
        for heading, rows in setups:
            for row in rows:
                names[row] = names[row] or heading.backsight
        put_names(table, "backsight", names)
        unread = [(heading, rows) for heading, rows in unread if re.search("[1-9]", heading.backsight_reading)]
    for heading, _ in unread:
        if heading.backsight_reading:
            table.reading.line = heading.line
            message = f"The reading to {heading.backsight} in the heading of {heading.name} was not used."
            table.reading.warn("not-understood", message, "Give the backsight its own row, with its circle reading.")
    return table


def _with_rays(table: TypedTable, circle: Heading, setups: list[tuple[StationHeading, range]]) -> TypedTable:
    """Each new ray is in the round, and on the face, of the first that was booked."""
    if not setups:
        return table
    places = {rows.start + count: heading for count, (heading, rows) in enumerate(setups)}
    order = list(range(len(table)))
    for place in places:
        order.insert(place, -1)
    new = table.relaid(order)
    targets, readings = names_in(new, "target"), new.movable(circle)
    for place, heading in places.items():
        new.lines[place], targets[place] = heading.line, heading.backsight
        readings[place] = Cell(heading.backsight_reading or "0")
        if not heading.backsight_reading:
            new.reading.line = heading.line
            message = f"The backsight {heading.backsight} has no reading, so the circle was taken as zero on it."
            remedy = f'Type its reading in the heading, as in "BS {heading.backsight} 0 00 00".'
            new.reading.warn("backsight-zero", message, remedy)
    put_names(new, "target", targets)
    new.put(circle, readings)
    for column in new.find("round", "face"):
        cells = new.movable(column)
        new.put(column, [cells[row + (row in places)] for row in range(len(new))])
    return new
