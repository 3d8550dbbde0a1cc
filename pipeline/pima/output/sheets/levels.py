"""The rise-and-fall sheet."""

import math
from collections.abc import Iterator
from typing import Any

from pima.model.findings import counted, listing
from pima.model.levelling import USUAL_SETUP, ClosedLevelLine, LevelLine
from pima.model.results import Result
from pima.output.figures import Lengths, fixed
from pima.output.layout import Grid, Row, Sheet, lengths_of

_HEADS = ["<Point", "BS", "IS", "FS", "Rise", "Fall", "Reduced", "Corr.", "Adjusted", "Length", "Row"]
_MOST_ROWS = 5000  # as for side shots: a longer book is in observations.csv


def level_sheets(result: Result) -> Sheet | None:
    if not result.level_lines:
        return None
    heights = dict(zip(result.coordinates.name, result.coordinates.height.tolist(), strict=True))
    lines, rows = [], 0
    for number, closed in enumerate(result.level_lines, 1):
        rows += len(closed.names)
        lines.append(_line(result, number, closed, heights, is_printed=rows <= _MOST_ROWS))
    settings = result.job.settings.levelling
    values = {
        "lines": lines,
        "k": f"{settings.k:g}",
        "is_set": bool(settings.limit_mm),
        "usual": lengths_of(result).words(USUAL_SETUP, 0),
    }
    return Sheet("levels", "Levels", values)


def _line(
    result: Result, number: int, closed: ClosedLevelLine, heights: dict[str, float], is_printed: bool
) -> dict[str, Any]:
    line, length = closed.line, lengths_of(result)
    places = _decimals(line, length)
    first = next(own for own in (heights.get(closed.names[0], math.nan), line.start.own_level, 0.0) if own == own)
    reduced = list(line.reduced())
    # The last reading counts as a foresight, as it is booked on paper.
    backs = math.fsum(setup.back.reading for setup in line.setups)
    fores = math.fsum(setup.sights[-1].reading for setup in line.setups)
    rises, falls = (math.fsum(max(sign * own.rise, 0.0) for own in reduced) for sign in (1, -1))
    sums = [length(own, places) for own in (backs, None, fores, rises, falls)]
    checks = [
        (words, length(value, places, sign=True))
        for words, value in (
            ("ΣBS − ΣFS", backs - fores),
            ("ΣRise − ΣFall", rises - falls),
            ("Last level − first level", reduced[-1].level),
        )
    ]
    rows = list(_rows(closed, first, heights, length, places)) if is_printed else []
    return {
        "title": f"Line {number}: {closed.names[0]} to {closed.names[-1]}",
        "file": line.file,
        "table": Grid(_HEADS, rows, [Row(["Sums", *sums])]) if rows else None,
        "figures": [*checks, *_closures(closed, number, length)],
        "failed": bool(result.job.settings.levelling.limit_mm) and not all(own.is_met for own in closed.closures),
    }


def _decimals(line: LevelLine, length: Lengths) -> int:
    """As many as the staff was read to, so that the columns add up as printed."""
    readings = [own.reading / length.unit.metres for setup in line.setups for own in (setup.back, *setup.sights)]
    return next((places for places in (3, 4) if all(abs(round(own, places) - own) < 1e-9 for own in readings)), 5)


def _rows(
    closed: ClosedLevelLine, first: float, heights: dict[str, float], length: Lengths, places: int
) -> Iterator[Row]:
    def levels(name: str, level: float) -> list[str]:
        adjusted = heights.get(name, math.nan)
        return [length(level, places), length.fine(adjusted - level, sign=True), length(adjusted, places)]

    line, start = closed.line, closed.names[0]
    following = iter(line.setups[1:])
    yield Row([start, length(line.start.reading, places), *[""] * 4, *levels(start, first), "", str(line.start.line)])
    for name, own in zip(closed.names[1:], line.reduced(), strict=True):
        setup, sight = own.setup, own.sight
        after = next(following, None) if own.is_fore else None
        is_last = sight is setup.sights[-1]
        staff = [after.back.reading if after else None, *((None, sight.reading) if is_last else (sight.reading, None))]
        change = (own.rise, None) if own.rise >= 0 else (None, -own.rise)
        span = length(setup.length_to(sight), 1) if own.is_fore and setup.has_length(sight) else ""
        figures = [length(value, places) for value in (*staff, *change)]
        yield Row([name, *figures, *levels(name, first + own.level), span, str(sight.line)])


def _closures(closed: ClosedLevelLine, number: int, length: Lengths) -> Iterator[tuple[str, str]]:
    for own in closed.closures:
        route = f"loop on {own.end}" if own.start == own.end else f"{own.start} to {own.end}"
        others = [line for line in own.lines if line != number]
        over = f"{fixed(own.length / 1000, 3)} km" if length.unit.is_metric else length.words(own.length, 0)
        over += " (assumed)" * (not own.is_measured)
        yield (
            f"Misclosure, {route}" + f", with {_lines(others)}" * bool(others),
            f"{length.fine(own.misclosure, sign=True)} {length.fine_unit} in {counted(own.setups, 'setup')}, {over}: "
            f"{'within' if own.is_met else 'BEYOND'} the limit of {length.fine(own.limit)} {length.fine_unit}",
        )
    if closed.closed_by:
        yield "Closed under", _lines(list(closed.closed_by))
    if closed.open_setups:
        yield "Not closed on control or in a loop", counted(closed.open_setups, "setup")


def _lines(numbers: list[int]) -> str:
    return f"line{'s' * (len(numbers) > 1)} {listing(numbers)}"
