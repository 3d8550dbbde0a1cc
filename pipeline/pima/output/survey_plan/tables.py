"""The plan's tables and notes, run down columns of the sheet."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from pima.model.findings import listing
from pima.model.results import Result
from pima.model.table import Bools, Places
from pima.output.drawing.lettering import one_line, wrapped
from pima.output.drawing.paper import Box, axis_titles, facing
from pima.output.figures import Lengths
from pima.output.headline import stamp
from pima.output.pdf.typeface import width_of
from pima.output.sheets.coordinates import natural_order
from pima.output.survey_plan.content import Area, Beacon, Boundary
from pima.output.survey_plan.model import HEADING, LEFT, RIGHT, TABLES, TEXT, Item, Line, Text, outline

ROW, _PADDING = 4.2, 1.6
_BASELINE = 3.1  # below the top of its row
_NOTES_WIDTH, _LIST_WIDTH = 70.0, 48.0
_NOWHERE = complex("nan")


@dataclass(frozen=True)
class Row:
    cells: list[str]
    place: complex = _NOWHERE  # which decides the sheets that list it
    group: str = ""


@dataclass(frozen=True, eq=False)
class Table:
    title: str
    heads: list[str]  # none for notes, which are not ruled
    anchors: list[float]
    rows: list[Row]
    widths: list[float]

    @classmethod
    def of(cls, title: str, heads: list[str], anchors: list[float], rows: list[Row]) -> Self:
        columns = zip(heads or [""], *(row.cells for row in rows), strict=True)
        widths = [max(width_of(cell, TEXT) for cell in column) + 2 * _PADDING for column in columns]
        widths[0] += max(width_of(title + _CONTINUED, HEADING) - sum(widths), 0)
        return cls(title, heads, anchors, rows, widths)

    @property
    def places(self) -> Places:
        return np.array([row.place for row in self.rows], complex)

    def only(self, chosen: Bools) -> "Table":
        return replace(self, rows=[self.rows[n] for n in np.flatnonzero(chosen)])

    def heading_of(self, group: str) -> list[str]:
        return wrapped(group, TEXT, sum(self.widths) - 2 * _PADDING) if group else []


_CONTINUED = ", continued"


@dataclass
class Column:
    """Parts of tables, one under another. In a part, a plain text is a heading across the table."""

    parts: list[tuple[Table, str, list[Row | str]]] = field(default_factory=list)

    @property
    def width(self) -> float:
        return max(sum(table.widths) for table, _, _ in self.parts)

    def draw(self, corner: complex) -> list[Item]:
        items: list[Item] = []
        for table, title, lines in self.parts:
            items.append(Text(TABLES, title, corner + 1j * _BASELINE, HEADING))
            corner += 1.25j * ROW
            lines = [Row(table.heads), *lines] if table.heads else lines
            edges = corner + np.cumsum([0, *table.widths])
            for number, line in enumerate(lines):
                down = 1j * (number * ROW + _BASELINE)
                if isinstance(line, str):
                    items.append(Text(TABLES, line, corner + _PADDING + down))
                    continue
                for cell, anchor, left, right in zip(line.cells, table.anchors, edges, edges[1:], strict=False):
                    at = right - _PADDING if anchor == RIGHT else left + _PADDING * bool(table.heads)
                    items += [Text(TABLES, cell, complex(at + down), TEXT, anchor)] * bool(cell)
            items += _rules(edges, [isinstance(line, Row) for line in lines]) if table.heads else []
            corner += 1j * ROW * (len(lines) + 0.75)
        return items


def _rules(edges: Places, is_row: list[bool]) -> list[Item]:
    """A box round each run of rows, ruled between its columns; and a line under the heads."""
    rules: list[Item] = [outline(TABLES, Box(edges[0], edges[-1] + 1j * ROW * len(is_row)))]
    changes = np.flatnonzero(np.diff([False, *is_row, False]))
    rules += [Line(TABLES, edges[[0, -1]] + 1j * ROW * n) for n in {1, *changes.tolist()} - {0, len(is_row)}]
    return rules + [Line(TABLES, edge + 1j * ROW * run) for run in changes.reshape(-1, 2) for edge in edges[1:-1]]


def flow(tables: Iterable[Table], height: float) -> list[Column]:
    """A table that runs on repeats its title, its heads and its group."""
    columns, room = list[Column](), 0
    for table in tables:
        lines: list[Row | str] = []
        group = ""
        for number, row in enumerate(table.rows):
            heading = table.heading_of(row.group) if row.group != group else []
            if not number or len(heading) + 1 > room:
                heading, lines = table.heading_of(row.group), []
                opening = 2 + bool(table.heads)
                if opening + len(heading) + min(len(table.rows) - number, 4) > room:
                    columns.append(Column())
                    room = int(height / ROW)
                columns[-1].parts.append((table, table.title + _CONTINUED * bool(number), lines))
                room -= opening
            lines += [*heading, row]
            room, group = room - len(heading) - 1, row.group
    return columns


def coordinate_table(result: Result, beacons: list[Beacon]) -> Table:
    ordered = sorted(beacons, key=lambda own: (not own.is_old, natural_order(own.group), natural_order(own.name)))
    axes = axis_titles(result.job.grid)
    rows = [Row([own.name, *own.cells], own.place, own.group) for own in ordered]
    return Table.of("Coordinates", ["Station", *axes, "Height", "Class"], [LEFT, RIGHT, RIGHT, RIGHT, LEFT], rows)


def figure_tables(boundaries: list[Boundary], areas: list[Area]) -> list[Table]:
    """What the drawing has no room for."""
    ordered = sorted(boundaries, key=lambda own: natural_order(own.name))
    rows = [Row([own.name, own.bearing, own.length, *own.curve], own.middle) for own in ordered]
    lines, curves = ([row for row in rows if len(row.cells) == count] for count in (3, 5))
    listed = []
    for area in areas:
        what = "The whole within" if area.is_parent else f"{area.road}, within" if area.road else "Plot within"
        first, *rest = wrapped(f"{what} {listing(area.beacons, 8)}", TEXT, _LIST_WIDTH)
        place = area.parcel.sides[0].start
        listed += [Row([first, area.hectares], place), *(Row([f"  {line}", ""], place) for line in rest)]
    return [
        Table.of("Lines", ["Line", "Bearing", "Length"], [LEFT, RIGHT, RIGHT], lines),
        Table.of("Curves", ["Line", "Chord's bearing", "Chord", "Radius", "Arc"], [LEFT, *[RIGHT] * 4], curves),
        Table.of("Areas", ["Land", "ha (approx.)"], [LEFT, RIGHT], listed),
    ]


def notes_table(result: Result, beacons: list[Beacon]) -> Table:
    job, length = result.job, Lengths(result.job.coordinate_unit)
    notes = [
        f"Coordinates: {job.grid.name if job.grid else 'a plane grid, with no projection named'}.",
        f"Unit: {job.coordinate_unit.title}. Bearings and lengths are those of the grid. Areas are approximate.",
        "Old beacons are black, and new beacons red.",
    ]
    if facing(job) < 0:
        notes.append("Bearings are reckoned from grid south.")
    if any(own.name.startswith("(") for own in beacons):
        notes.append("A number in brackets stands for a corner that has no name.")
    corners: dict[str, list[str]] = {}
    for own in result.cadastre.truncations:
        corners.setdefault(length(own.size, 2), []).append(own.corner)
    for size, names in corners.items():
        ordered = sorted(set(names), key=natural_order)
        notes.append(f"Truncation {size} {job.coordinate_unit.symbol} at {listing(ordered, 200)}.")
    notes.append(f"Computation: {stamp(result)}")
    lines = (line for own in notes for line in wrapped(one_line(own, 3000), TEXT, _NOTES_WIDTH))
    return Table.of("Notes", [], [LEFT], [Row([line]) for line in lines])
