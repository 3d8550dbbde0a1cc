"""Which rows of a field book are sightings, and which setup each belongs to."""

from dataclasses import dataclass
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from pima.model.table import Bools, Floats, Ints, Texts
from pima.read.toolkit.typed.table import TypedTable

_Column = TypeVar("_Column", bound=NDArray[Any])


@dataclass(frozen=True)
class Setups:
    """One entry a row of the table."""

    starts: Bools
    station: Texts
    instrument_height: Floats

    @property
    def numbers(self) -> Ints:
        return np.cumsum(self.starts)

    def carried(self, values: _Column, given: Bools) -> _Column:
        """Each blank takes the value above it, within its setup."""
        return _carried(values, given | self.starts)

    def carried_from(self, values: _Column, given: Bools, sources: Bools, blank: float | str = np.nan) -> _Column:
        """The same, where only the rows in `sources` hand their value down."""
        handed = self.carried(np.where(sources, values, blank), given & sources)
        return cast(_Column, np.where(given, values, handed))


def find_setups(table: TypedTable, station: Texts, target: Texts, height: Floats, sighted: Bools) -> Setups:
    """A setup starts where the station or its instrument height changes, or at a row with only a station."""
    opens = (station != "") & (target == "") & ~sighted
    named = (station != "") & ~_stray_names(table, station, target, opens)
    station = _carried(np.where(named, station, ""), named)
    starts = opens & named
    starts[:1] = True
    starts[1:] |= station[1:] != station[:-1]
    above = _carried(height, ~np.isnan(height) | starts)
    starts[1:] |= np.abs(above[1:] - above[:-1]) > 1e-9
    # A height first typed lower down a setup holds for its earlier rows too.
    ends = np.append(starts[1:], True)
    return Setups(starts, station, _carried(above[::-1], (~np.isnan(above) | ends)[::-1])[::-1])


def _stray_names(table: TypedTable, station: Texts, target: Texts, opens: Bools) -> Bools:
    """Rows with a lone text in the station column from which nothing is sighted: most are notes."""
    stray = np.zeros(len(station), bool)
    sighted = set(target.tolist()) if opens.any() else set()
    for row in np.flatnonzero(opens).tolist():
        below = station[row + 1] if row + 1 < len(station) else None
        stray[row] = below not in ("", station[row])
        if below == "" and " " in station[row] and station[row] not in sighted:
            message = f'"{station[row]}" was taken as a station, but nothing sights it.'
            table.reading.line = int(table.lines[row])
            table.reading.warn("note-or-station", message, "If it is a note, start it with #.")
    table.unused(stray, "notes, or stations with no sightings")
    # A station that is left empty still ends the setup before it, where the book knows it as a point.
    known = np.array([name in sighted for name in station[stray]], bool)
    stray[np.flatnonzero(stray)[known]] = False
    return stray


def _carried(values: _Column, given: Bools) -> _Column:
    filled: _Column = values[np.maximum.accumulate(np.where(given, np.arange(len(given)), 0))]  # type: ignore[assignment]
    return filled
