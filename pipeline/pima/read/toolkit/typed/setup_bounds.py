"""Signs that a setup does not start on the row where the page seems to start it."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from pima.model.table import Floats, Ints, Texts
from pima.read.toolkit.typed.grid import filled_cells
from pima.read.toolkit.typed.setups import Setups
from pima.read.toolkit.typed.table import TypedTable

_SAME_RAY = 0.002  # radians: well over any error of pointing


def refuse_late_names(table: TypedTable, setups: Setups, typed: Texts, target: Texts, direction: Floats | None) -> None:
    """A station's name may be written half-way down its rays, and those above it would fall to the station before."""
    named = np.flatnonzero(typed != "")
    if len(named) in (0, len(typed)) or table.station_headings:
        return
    signs = [iter(np.flatnonzero((typed == "") & (target != "") & (target == setups.station)).tolist())]
    signs += [_after_a_blank_row(table, named)]
    signs += [_second_zeros(named, target, direction)] if direction is not None else []
    for row in (row for rows in signs for row in rows):
        below = named[named > row][:1]
        above, own = setups.station[row], setups.station[below[0]] if len(below) else ""
        if above and own not in ("", above) and target[row] not in ("", own):
            message = f"The ray to {target[row]} could be from {above}, named above it, or from {own}, named below it."
            raise table.bad_row(row, message, "Type its station on this row. A name holds for the rows beneath it.")


def _after_a_blank_row(table: TypedTable, named: Ints) -> Iterator[int]:
    """The first row of a block that has one name, further down."""
    gaps = np.flatnonzero(np.diff(table.lines) > 1) + 1
    if np.isin(gaps, named).all():
        return
    written = {line for line, row in zip(table.grid.lines, table.grid.rows, strict=True) if filled_cells(row)}
    starts = np.array([row for row in gaps.tolist() if table.lines[row] - 1 not in written], np.intp)
    names = np.diff(np.searchsorted(named, [*starts, len(table)]))
    # Where other blocks have no name at all, the blank rows set off rounds or pages, and not stations.
    if (names == 1).all():
        yield from starts[~np.isin(starts, named)].tolist()


def _second_zeros(named: Ints, target: Texts, direction: Floats) -> Iterator[int]:
    """A zero on a new target, where the station above has had its own and the one below has none."""
    zeros = np.flatnonzero(direction == 0)
    ends = np.append(named, len(target))
    for row in zeros[(zeros > named[0]) & (zeros < named[-1]) & ~np.isin(zeros, named)].tolist():
        block = int(np.searchsorted(named, row))
        start, middle, end = ends[block - 1 : block + 2]
        if direction[start] == 0 and target[row] not in target[start:row] and not (direction[middle:end] == 0).any():
            yield row


def circle_numbers(setups: Setups, typed: Texts, target: Texts, direction: Floats | None) -> Ints:
    """The setups' numbers. One more starts where the station is named again, with zero on a point read already."""
    starts = setups.starts.copy()
    if direction is None:
        return setups.numbers
    again = (typed != "") & np.roll(typed == "", 1) & (direction == 0) & ~starts
    opening = np.maximum.accumulate(np.where(starts, np.arange(len(starts)), 0))
    first = 0
    for row in np.flatnonzero(again).tolist():
        first = max(first, int(opening[row]))
        earlier = direction[first:row][target[first:row] == target[row]]
        # Another round on the same backsight is told by its readings, when the rounds are meaned.
        if target[row] != target[first] and (np.abs(np.sin(earlier)) > _SAME_RAY).any():
            starts[row], first = True, row
    return np.cumsum(starts)


def warn_of_new_zeros(table: TypedTable, setups: Setups, typed: Texts, target: Texts, direction: Floats | None) -> None:
    """A zero on a point that has another reading: the circle was set afresh, or a station's name was left out."""
    if direction is None:
        return
    numbers = setups.numbers
    for row in np.flatnonzero((direction == 0) & (typed == "") & ~setups.starts).tolist():
        first = int(np.searchsorted(numbers, numbers[row]))
        earlier = direction[first:row][target[first:row] == target[row]]
        if target[row] != target[first] and len(earlier) and (np.abs(np.sin(earlier)) > _SAME_RAY).all():
            table.reading.line = int(table.lines[row])
            message = f"{target[row]} is read as zero from {setups.station[row]}, though it has another reading above."
            remedy = "If the circle was set afresh, or the instrument moved, type the station on this row."
            table.reading.warn("new-zero", message, remedy)
            return


def warn_of_split_setups(table: TypedTable, setups: Setups, target: Texts, direction: Floats | None) -> None:
    """A new instrument height starts a setup, which needs a backsight of its own."""
    height, station = setups.instrument_height, setups.station
    splits = np.flatnonzero((station[1:] == station[:-1]) & (np.abs(np.diff(height)) > 0)) + 1
    if direction is None or not len(splits):
        return
    numbers, stations = setups.numbers, set(station.tolist())
    sighted = Counter(name for _, name in set(zip(numbers.tolist(), target.tolist(), strict=True)))
    for row in splits.tolist():
        rows = slice(row, np.searchsorted(numbers, numbers[row], side="right"))
        names = set(target[rows][~np.isnan(direction[rows])])
        if names and all(sighted[name] == 1 and name not in stations for name in names):
            table.reading.line = int(table.lines[row])
            message = f"The instrument height changes at {station[row]}, so the rays from here are a new setup."
            remedy = "If the instrument was not set up again, correct the height. If it was, book its backsight."
            table.reading.warn("height-changed", message, remedy)
