"""A level book, in rise-and-fall or collimation form, as lines of levels."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from math import isfinite

from pima.model.findings import Refusal, refusal
from pima.model.levelling import LevelLine, LevelSetup, StaffSight
from pima.model.units import LengthUnit
from pima.read.toolkit.levels.names import is_counter
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.typed.level_columns import LevelColumns, LevelRow, is_running
from pima.read.toolkit.typed.table import TypedTable

_BROUGHT_FORWARD = re.compile(r"b[/. ]*f(?:wd)?\.?|brought (?:forward|fwd)", re.IGNORECASE)


def read_level_book(table: TypedTable) -> tuple[list[LevelLine], LengthUnit]:
    columns = LevelColumns(table)
    rows, reading = [], table.reading
    named: LevelRow | None = None  # a point on a row of its own, above the backsight to it
    for row in columns.rows():
        reading.line = row.line
        if any(map(isfinite, (row.back, row.inter, row.fore))):
            rows.append(_named_above(row, named) if named and not row.label and _is_backsight_only(row) else row)
            named = None
        else:
            named = row
            reading.unused("rows with no staff reading")
    if "from" in columns.table:
        rows = [part for row in _intermediates_first(rows) for part in _back_then_fore(row)]
    runs = _runs(reading, rows)
    return [LevelLine(reading.source.name, tuple(_setups(reading, run))) for run in runs], columns.unit


def _named_above(row: LevelRow, named: LevelRow) -> LevelRow:
    return replace(row, label=named.label, level=row.level if isfinite(row.level) else named.level)


def _intermediates_first(rows: list[LevelRow]) -> list[LevelRow]:
    """Those under a row that has both a backsight and a foresight are of that setup."""
    ordered: list[LevelRow] = []
    for row in rows:
        last = ordered[-1] if ordered else None
        if last and isfinite(last.fore) and isfinite(row.inter) and not (isfinite(row.back) or isfinite(row.fore)):
            ordered[-1:] = [replace(last, fore=math.nan), row, replace(last, back=math.nan, inter=math.nan)]
        else:
            ordered.append(row)
    return ordered


def _back_then_fore(row: LevelRow) -> Iterator[LevelRow]:
    """With From and To columns, a row's backsight and foresight belong to one setup."""
    if isfinite(row.back):
        opening = replace(row, label=row.back_label, inter=math.nan, fore=math.nan)
        yield replace(opening, distance=math.nan, chainage=math.nan, level=math.nan)
    if isfinite(row.inter) or isfinite(row.fore):
        yield replace(row, back=math.nan, back_length=math.nan, collimation=math.nan)


def _is_backsight_only(row: LevelRow) -> bool:
    return isfinite(row.back) and not (isfinite(row.inter) or isfinite(row.fore))


def _runs(reading: Reading, rows: list[LevelRow]) -> list[list[LevelRow]]:
    """The rows of each line, with every change point on one row."""
    runs: list[list[LevelRow]] = []
    uses_one_row = any(isfinite(row.back) and isfinite(row.fore) for row in rows)
    for row in rows:
        reading.line = row.line
        last = runs[-1][-1] if runs else None
        is_open = last is not None and (isfinite(last.back) or not isfinite(last.fore))
        if isfinite(row.inter) and (isfinite(row.back) or isfinite(row.fore)):
            remedy = "Give an intermediate sight a row of its own. A change point has a foresight and a backsight."
            raise _fault(reading, "The row has an intermediate sight and another reading.", remedy)
        if not _is_backsight_only(row):
            if not is_open:
                raise _no_backsight(reading, row, last)
            runs[-1].append(row)
        elif last and is_open and (is_counter(row.label) or isfinite(last.back)):
            message = f"The backsight{_to(row)} opens a new setup, but the setup before it has no foresight."
            remedy = "Type the foresight to the change point on this row, under FS."
            if not row.label and _is_backsight_only(last):
                remedy += " If the rows are the three hairs of one sight, keep only the middle reading of each."
            raise _fault(reading, message, remedy)
        elif last and not is_open and _continues(reading, last, row, uses_one_row):
            runs[-1][-1] = replace(last, back=row.back, back_length=row.back_length, collimation=row.collimation)
        else:
            runs.append([row])
    return runs


def _continues(reading: Reading, last: LevelRow, row: LevelRow, uses_one_row: bool) -> bool:
    """Whether a backsight on a row of its own is the other half of a change point."""
    if not row.label and row.line > last.line + 1:
        message = f"This backsight has no name, and is taken to be on the point of line {last.line}."
        reading.warn("backsight-unnamed", message, "Type the name of its point.")
    if not row.label or _BROUGHT_FORWARD.fullmatch(row.label):
        return True
    return row.label == last.label and (is_counter(row.label) or not uses_one_row)


def _setups(reading: Reading, run: list[LevelRow]) -> Iterator[LevelSetup]:
    if isfinite(run[-1].back):
        reading.line = run[-1].line
        message = f"The backsight{_to(run[-1])} has no sight after it."
        if len(run) == 1:
            raise _fault(reading, message, "Type the rest of its setup, or delete it.")
        reading.warn("level-line-broken", message, "Check that the rest of the line has been typed.")
    along = _distances_along(reading, run)
    first, intermediates = 0, []
    for at, row in enumerate(run[1:], 1):
        opening = run[first]
        has_sights = isfinite(opening.back_length + row.fore_length)
        span = opening.back_length + row.fore_length if has_sights else abs(along[at] - along[first])
        staff = row.fore if isfinite(row.fore) else row.inter
        sight = StaffSight(row.label, staff, row.line, span, "", row.remark, row.rise, row.level)
        if not isfinite(row.fore):
            intermediates.append(sight)
        if isfinite(row.fore) or at == len(run) - 1:
            back = StaffSight(
                opening.label,
                opening.back,
                opening.line,
                0.0,
                remark="" if first else opening.remark,
                own_level=opening.level,
                own_collimation=opening.collimation,
            )
            yield LevelSetup(back, tuple(intermediates), sight if isfinite(row.fore) else None)
            first, intermediates = at, []


def _distances_along(reading: Reading, run: list[LevelRow]) -> list[float]:
    """Of each row from the start of its line; blank where the book does not say."""
    distances = [row.distance for row in run]
    if not any(map(isfinite, distances)):
        return [row.chainage for row in run]
    running = is_running(distances)
    reading.line = run[0].line
    meaning = "the start of the line" if running else "the point before"
    remedy = 'If they are not, head the column "Chainage", or give "BS distance" and "FS distance".'
    reading.note("level-distances", f"The distances are taken as measured from {meaning}.", remedy)
    if running:
        return [0.0 if math.isnan(distances[0]) else distances[0], *distances[1:]]
    along, total = [0.0], 0.0 if math.isnan(distances[0]) else distances[0]
    for distance in distances[1:]:
        total += distance if isfinite(distance) else 0.0
        along.append(total)
    return along


def _no_backsight(reading: Reading, row: LevelRow, last: LevelRow | None) -> Refusal:
    message = f"The {'foresight' if isfinite(row.fore) else 'intermediate sight'}{_to(row)} has no backsight before it."
    if last is None:
        remedy = 'Open the book with a backsight alone. If each row is a whole setup, add "From" and "To" columns.'
    else:
        remedy = (
            f"The foresight on line {last.line} ended its setup: type the backsight there, or move that reading "
            'under IS. If this row holds sums, call it "Total".'
        )
    return _fault(reading, message, remedy)


def _to(row: LevelRow) -> str:
    return f" to {row.label[:40]}" if row.label else ""


def _fault(reading: Reading, message: str, remedy: str) -> Refusal:
    return refusal("bad-record", message, reading.place, remedy)
