"""The coordinates that a traverse sheet of one row a station has beside its stations."""

from dataclasses import replace

import numpy as np

from pima.model.field import Origin, Points
from pima.model.findings import listing
from pima.model.units import LengthUnit
from pima.read.toolkit.typed.control import read_control
from pima.read.toolkit.typed.header import Kind
from pima.read.toolkit.typed.headings import read_heading
from pima.read.toolkit.typed.marks import with_marks_joined
from pima.read.toolkit.typed.table import TypedTable
from pima.read.toolkit.typed.vocabulary import CONTROL_WORDS, COORDINATES


def read_station_coordinates(book: TypedTable) -> tuple[Points, LengthUnit] | None:
    """Where only some stations have them, they are the control. Where all have, they are the booker's own results."""
    if book.station_rows is None:
        return None
    page, names, rows = book.station_rows
    read = (
        read_heading(heading.column, heading.text, CONTROL_WORDS) for heading in page.headings if not heading.quantity
    )
    axes = [heading for heading in read if heading.quantity in COORDINATES and page.filled(heading)]
    if sorted(heading.quantity for heading in axes) not in (["east", "north"], ["x", "y"]):
        return None
    table = page.relaid([row for row in rows if any(page.cells_at(heading.column)[row] for heading in axes)])
    signs = [heading for heading in page.headings if not heading.quantity and not heading.text.strip("+-−±/ ")]
    table.headings = [replace(names, quantity="name", word="name"), *axes, *signs]
    table.header = replace(page.header, kind=Kind.CONTROL, name="")
    table.worked_columns.update(heading.column for heading in (*axes, *signs))
    book.headings = [heading for heading in book.headings if heading.column not in {axis.column for axis in axes}]
    points, unit = read_control(with_marks_joined(table))
    stations = [page.cells_at(names.column)[row] for row in rows]
    # Control opens and closes a traverse, with a station and its reference at each end.
    if set(points.name) <= {*stations[:2], *stations[-2:]} and set(points.name) != set(stations):
        message = f"The coordinates of {listing(dict.fromkeys(points.name))} in the book were taken as control."
        table.cite().note("control-in-book", message)
        return points.with_columns(origin=Origin.KEYED), unit
    message = "The coordinates beside the stations seem to be worked from the book, so only the first may be held."
    table.cite().warn("control-in-book", message, "List the points that are known in a control list.")
    origins = np.array([Origin.COMPUTED if row else Origin.STATION for row in range(len(points))], object)
    return points.with_columns(origin=origins), unit
