"""A typed table of points on the Cassini grid, on UTM, or on both."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from pima.model.field import GridPairs
from pima.model.table import Bools, Floats, Texts
from pima.model.units import METRE, LengthUnit, find_length_unit
from pima.read.toolkit.typed.constants import constant_rows, with_constants
from pima.read.toolkit.typed.control import axes_of_x_and_y
from pima.read.toolkit.typed.numbers import Numbers
from pima.read.toolkit.typed.spare_columns import report_spare
from pima.read.toolkit.typed.table import TypedTable
from pima.read.toolkit.typed.vocabulary import PAIR_WORDS, WEAK_CONTROL_WORDS

_GRIDS = {"cassini": "Cassini", "utm": "UTM"}
_AXES = ("north", "east")


def read_pairs(table: TypedTable, corners: Counter[str]) -> tuple[GridPairs, LengthUnit]:
    """The table's points, and their Cassini unit. `corners` counts each sheet's points so far in the file."""
    _settle_columns(table)
    job_unit = find_length_unit(table.reading.job.cassini or "")
    cassini, unit = _coordinates(Numbers(table, [job_unit]), "cassini", job_unit)
    utm, _ = _coordinates(Numbers(table, [job_unit]), "utm", METRE)
    constants = constant_rows(table, table.names("name"))
    cassini, utm = ({q: with_constants(table, constants, own) for q, own in grid.items()} for grid in (cassini, utm))
    on_cassini, on_utm = ~np.isnan(cassini["cassini_north"]), ~np.isnan(utm["utm_north"])
    kept = on_cassini | on_utm
    table.unused(~kept & ~constants, "rows with no coordinates")
    _report_purpose(table, kept)
    _warn_off_utm(table, utm["utm_north"], utm["utm_east"])
    sheet = _sheets(table, kept, on_cassini & on_utm)
    columns: dict[str, Any] = cassini | utm | {"sheet": sheet, "name": _names(table, sheet, kept, corners)}
    columns |= {quantity: table.texts(quantity) for quantity in ("description", "plan", "mark_class")}
    file = table.reading.source.name
    pairs = GridPairs.of(len(table), file=file, line=table.lines, cassini_unit=unit.metres, **columns)
    return pairs.take(kept), unit if unit.is_foot else METRE


def _settle_columns(table: TypedTable) -> None:
    lettered = [(grid, letter) for grid in _GRIDS for letter in "xy"]
    meanings = {}
    if any(heading.quantity.endswith(("_x", "_y")) for heading in table.headings):
        axes = axes_of_x_and_y(table)
        meanings = {f"{grid}_{letter}": f"{grid}_{axes[letter]}" for grid, letter in lettered}
    table.settle(
        (replace(h, quantity=meanings.get(h.quantity, h.quantity)) for h in table.headings), WEAK_CONTROL_WORDS
    )
    for quantity in [quantity for quantity in table.columns if quantity not in PAIR_WORDS.values()]:
        table.discard(quantity)
    for grid in _GRIDS:
        absent = [f"{grid}_{axis}" for axis in _AXES if f"{grid}_{axis}" not in table]
        if len(absent) == 1:
            remedy = f'Head the two columns "{grid}_north" and "{grid}_east".'
            raise table.bad_header(f"The table has no {absent[0]} column.", remedy, "missing-column")
    report_spare(table, PAIR_WORDS, quiet=lambda heading: False)


def _coordinates(numbers: Numbers, grid: str, default: LengthUnit | None) -> tuple[dict[str, Floats], LengthUnit]:
    """One grid's north and east in metres, and the unit they were typed in."""
    table, title = numbers.table, _GRIDS[grid]
    north, east = (f"{grid}_{axis}" for axis in _AXES)
    if north not in table:
        return dict.fromkeys((north, east), np.full(len(table), np.nan)), default or METRE
    read = {quantity: numbers.lengths(quantity) for quantity in (north, east)}
    any_bare = any(bare.any() for _, bare in read.values())
    headed = numbers.stated_unit(north) or numbers.stated_unit(east)
    unit = headed or (default if any_bare else next(iter(numbers.units_seen), default))
    if len(numbers.units_seen | ({unit} if unit else set())) > 1:
        raise table.bad_header(f"The {title} coordinates are in more than one unit.", "Give them all in one unit.")
    if unit is None and any_bare:
        remedy = 'Add the unit to the headings, as in "cassini_north_ft", or say in job.toml:'
        message = "The Cassini coordinates could be in feet or in metres."
        table.cite().ask(message, '[units]\ncassini = "foot"  # or "metre"', remedy)
    elif grid == "cassini" and unit and default and unit != default:
        table.cite().note("own-unit", f"The table states its unit ({unit.title}), so the job's is not used for it.")
    unit = unit or METRE
    values = {
        q: np.where(bare, typed * unit.metres, typed) * numbers.sign(q, typed) for q, (typed, bare) in read.items()
    }
    half = np.isnan(values[north]) != np.isnan(values[east])
    table.refuse(half, f"The point has only one of its two {title} coordinates.", "Type both, or neither.")
    return values, unit


def _report_purpose(table: TypedTable, kept: Bools) -> None:
    if not kept.any():
        table.cite().note("empty-table", "The table of Cassini and UTM points has its header but no points.")
    elif not ("cassini_north" in table and "utm_north" in table):
        message = "The headings name a grid, so these points are to be converted and are not held as control."
        table.cite().note("points-to-convert", message, 'To use them as control, head the columns "north" and "east".')


def _warn_off_utm(table: TypedTable, north: Floats, east: Floats) -> None:
    outside = (east < 100_000) | (east > 900_000) | (north < 0) | (north > 10_100_000)
    if outside.any():
        remedy = "Check its digits and unit, and that north and east have not changed places."
        table.cite(outside).warn("not-utm", "A point lies outside any UTM zone.", remedy)


def _sheets(table: TypedTable, kept: Bools, on_both: Bools) -> Texts:
    sheet, sub = table.names("sheet"), table.names("sub")
    if "sheet" in table:
        table.refuse(kept & (sheet == "") & (sub != ""), "The row has a sub-sheet but no sheet.", "Type the sheet.")
    joined = np.array(["/".join(filter(None, parts)) for parts in zip(sheet, sub, strict=True)], object)
    if (blank := on_both & (joined == "")).any() and (joined != "").any():
        message = "A point on both grids names no sheet, though others do. A blank does not repeat the sheet above."
        table.cite(blank).warn("no-sheet", message, "Type the sheet on each row.")
    return joined


def _names(table: TypedTable, sheet: Texts, kept: Bools, corners: Counter[str]) -> Texts:
    names, corner = np.array(table.names("name")), table.names("corner")
    for row in np.flatnonzero(kept).tolist():
        corners[sheet[row]] += 1
        names[row] = names[row] or f"{sheet[row]} corner {corner[row] or corners[sheet[row]]}".strip()
    return names
