"""Gathering the tables of a typed file into one FieldFile."""

import re
from collections import Counter
from dataclasses import replace

from pima.model.field import FieldFile, GridPairs, Points, Sightings
from pima.model.findings import Severity
from pima.model.levelling import LevelLine
from pima.model.units import LengthUnit
from pima.read.toolkit.levels.differences import with_levels
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.typed.body import tables_in
from pima.read.toolkit.typed.control import read_control
from pima.read.toolkit.typed.fieldbook import read_fieldbook
from pima.read.toolkit.typed.grid import Grid
from pima.read.toolkit.typed.header import Header, Kind
from pima.read.toolkit.typed.layouts import one_row_a_sighting
from pima.read.toolkit.typed.level_book import read_level_book
from pima.read.toolkit.typed.marks import with_marks_joined
from pima.read.toolkit.typed.pairs import read_pairs
from pima.read.toolkit.typed.remark_columns import quote_rows_left_behind
from pima.read.toolkit.typed.side_by_side import separate_tables
from pima.read.toolkit.typed.station_coordinates import read_station_coordinates

_METRES_TAKEN = re.compile("the metre was taken|taken as metres")


class Contents:
    """What the tables of one file hold, gathered a grid at a time."""

    def __init__(self) -> None:
        self._sightings: list[Sightings] = []
        self._points: list[Points] = []
        self._pairs: list[GridPairs] = []
        self._levels: list[LevelLine] = []
        self._corners: Counter[str] = Counter()
        self._layouts: dict[str, None] = {}
        self._units: dict[Kind, LengthUnit] = {}
        self._has_feet = False

    def read(self, reading: Reading, grid: Grid, header: Header) -> None:
        tables = (table for part in separate_tables(grid, header) for table in tables_in(reading, *part))
        for table in map(with_marks_joined, tables):
            if table.header.kind is Kind.BOOK:
                page, table = table, one_row_a_sighting(table)
                self._layouts |= dict.fromkeys(layout.name for layout in table.layouts)
                if listed := read_station_coordinates(table):
                    self._points.append(listed[0])
                    self._units.setdefault(Kind.CONTROL, listed[1])
                sightings, unit = read_fieldbook(table, sum(map(len, self._sightings)))
                quote_rows_left_behind(page, table)
                self._sightings.append(sightings)
            elif table.header.kind is Kind.LEVELS:
                lines, unit = read_level_book(table)
                self._levels += lines
            elif table.header.kind is Kind.PAIRS:
                pairs, unit = read_pairs(table, self._corners)
                self._pairs.append(pairs)
            else:
                points, unit = read_control(table)
                self._points.append(points)
            self._units.setdefault(table.header.kind, unit)
            self._has_feet |= unit.is_foot and table.header.kind is not Kind.PAIRS

    def finish(self, reading: Reading, container: str) -> FieldFile:
        """The file. Where it holds several kinds of table, its unit of length is the control's, else the book's."""
        kinds = [kind for kind in Kind if kind in self._units]
        reading.typed = True
        booked = f": {', '.join(self._layouts)}" if self._layouts else ""
        file = reading.finish(f"{_title(kinds)} ({container}){booked}", Sightings.concat(self._sightings))
        units = [self._units[kind] for kind in (Kind.CONTROL, Kind.BOOK, Kind.LEVELS, Kind.PAIRS) if kind in kinds]
        unit = units[0] if units else file.length_unit
        file = replace(file, points=Points.concat(self._points), pairs=GridPairs.concat(self._pairs), length_unit=unit)
        return with_levels(doubting_metres(file) if self._has_feet else file, self._levels)


def doubting_metres(file: FieldFile) -> FieldFile:
    """Beside a table in feet, one that names no unit may well be in feet too."""
    findings = (
        replace(own, severity=Severity.WARNING)
        if own.code == "unit-assumed" and _METRES_TAKEN.search(own.message)
        else own
        for own in file.findings
    )
    return replace(file, findings=tuple(findings))


def _title(kinds: list[Kind]) -> str:
    if not kinds:
        return "No field book or control list"
    *others, last = [kinds[0].value, *(kind.value if kind is Kind.PAIRS else kind.lower() for kind in kinds[1:])]
    return f"{', '.join(others)} and {last}" if others else last
