"""The fore and back bearings of each line, side by side."""

import math
from dataclasses import replace

import numpy as np

from pima.model.angles import ARCSEC, signed
from pima.model.findings import listing
from pima.model.table import Floats
from pima.read.toolkit.typed.headings import Side, letters_of, words_of
from pima.read.toolkit.typed.layouts.line_column import Ends
from pima.read.toolkit.typed.layouts.moves import (
    names_in,
    put_names,
    rough_angles,
    set_aside_as_worked,
    split_rows,
    usual_size,
)
from pima.read.toolkit.typed.table import NEW_COLUMN, Cell, Layout, TypedTable

_NAME = "fore and back bearings"
_EXACT = 0.05 * ARCSEC
_AGREES = 20 * ARCSEC  # about twice the standard deviation of the difference, on an ordinary instrument


def lay_out(table: TypedTable) -> TypedTable:
    backs = [heading for heading in table.find("bearing") if heading.side is Side.BACK]
    fores = [heading for heading in table.find("bearing") if heading not in backs]
    if len(backs) != 1 or len(fores) > 1 or not table.find("station") or not table.find("target"):
        return table
    station, target = names_in(table, "station"), names_in(table, "target")
    back = rough_angles(table, backs[0])
    fore = rough_angles(table, fores[0]) if fores else np.full(len(table), np.nan)
    ahead = {(start, end): own for start, end, own in zip(station, target, fore, strict=True) if not math.isnan(own)}

    def gaps_along(lines: list[Ends]) -> Floats:
        fores = np.array([ahead.get(line[::-1], np.nan) for line in lines])
        return np.asarray(np.abs(signed(back - math.pi - fores)))

    # A back bearing is that of its own row's line; or, beside a backsight's name, perhaps the one observed to it.
    choices = (zip(target, station, strict=True), zip(station, names_in(table, "backsight"), strict=True))
    lines = min(map(list, choices), key=lambda own: usual_size(gaps_along(own)))
    is_named = any(heading.column >= 0 and table.filled(heading) for heading in table.find("backsight"))
    is_to_ro = letters_of(backs[0].text).startswith("ro") or "ro" in words_of(backs[0].text)
    if is_to_ro and not is_named:
        message = f'The book does not name the points that the bearings under "{backs[0].text}" are to.'
        raise table.bad_header(message, 'Name them in a column "RO", and head the angles from them "angle".')
    if is_named and (is_to_ro or not fores):
        lines = list(zip(station, names_in(table, "backsight"), strict=True))
    gaps = gaps_along(lines)
    table.bearings_settled = True
    if (gaps[~np.isnan(back)] < _EXACT).all():
        set_aside_as_worked(table, backs)
        table.layouts.append(Layout(_NAME, "each back bearing is exactly 180° from its fore one, so it adds nothing"))
        return table

    groups = {Side.FORE: fores, Side.BACK: backs}
    new, parts = split_rows(table, groups, lambda heading: replace(heading, side=Side.NONE), lambda _: Side.FORE)
    ends = [lines[row] if side is Side.BACK else (station[row], target[row]) for row, side in parts]
    put_names(new, "station", (start for start, _ in ends))
    put_names(new, "target", (end for _, end in ends))
    # A station's two bearings share its error, so they must share its setup.
    order = {name: place for place, name in enumerate(dict.fromkeys(start for start, _ in ends))}
    new = new.relaid(sorted(range(len(ends)), key=lambda row: order[ends[row][0]]))
    if not (gaps > _AGREES).any() or new.find("direction", "angle", "horizontal_angle"):
        new.layouts.append(Layout(_NAME, "each back bearing was observed from the far end of its line"))
        return new
    return _with_local_attraction(new, lines, gaps)


def _with_local_attraction(table: TypedTable, lines: list[Ends], gaps: Floats) -> TypedTable:
    """Each station keeps the angle between its bearings, and a line whose two ends agree gives north."""
    (bearing,) = table.find("bearing")
    cells, best = table.movable(bearing), int(np.nanargmin(gaps))
    ends = zip(names_in(table, "station"), names_in(table, "target"), strict=True)
    held = [cell if line == lines[best][::-1] else Cell() for cell, line in zip(cells, ends, strict=True)]
    table.put(replace(bearing, column=NEW_COLUMN, quantity="direction"), cells)
    table.put(bearing, held)
    apart = listing("–".join(line[::-1]) for line, gap in zip(lines, gaps, strict=True) if gap > _AGREES)
    message = (
        f"The fore and back bearings of {apart} are not 180° apart. That was taken as local attraction, "
        f"and north was taken from {'–'.join(lines[best][::-1])}, where they agree best."
    )
    table.cite().warn("local-attraction", message, "Check those bearings against the field notes.")
    table.layouts.append(Layout(_NAME, "the two bearings at each station give the angle there"))
    return table
