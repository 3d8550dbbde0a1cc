"""A typed control list: one row a known point."""

from dataclasses import replace
from typing import Any

import numpy as np

from pima.model.field import FREE, HELD, Origin, Points
from pima.model.findings import listing
from pima.model.table import Bools, Floats, Texts
from pima.model.units import FOOT, METRE, LengthUnit
from pima.read.toolkit.typed.constants import constant_rows, with_constants
from pima.read.toolkit.typed.header import says_theoretical
from pima.read.toolkit.typed.headings import Heading, letters_of, read_heading, words_of
from pima.read.toolkit.typed.numbers import Numbers
from pima.read.toolkit.typed.spare_columns import TELLING, missing, misspelt, report_spare
from pima.read.toolkit.typed.table import TypedTable
from pima.read.toolkit.typed.vocabulary import CONTROL_WORDS, SD_WORDS, WEAK_CONTROL_WORDS

_LONGEST_HEIGHT_UNIT = 2.0  # metres: nobody gives heights in kilometres or chains, whatever the plan is in
_AXES = {"north": "n", "east": "e", "height": "h"}
_YES = ("yes", "y", "fixed", "fix", "held", "hold", "true", "1", "all", "3d", "xyz")
_NO = ("no", "free", "approximate", "approx", "provisional", "false", "0", "none")
# The components that each word holds; "d" marks a datum point.
_FIXES = dict.fromkeys(_YES, "neh") | dict.fromkeys(_NO, "") | {"xy": "ne", "2d": "ne", "z": "h", "datum": "d"}
_THEORETICAL = frozenset({"theoretical", "design", "designed"})


def read_control(table: TypedTable) -> tuple[Points, LengthUnit]:
    """The table's points, and the unit of their coordinates."""
    _settle_columns(table)
    job = table.reading.job
    numbers = Numbers(table, [job.coordinate_unit, job.distance_unit])
    if not table.header.height:
        _refuse_split_decimals(table)
    values, unit = _coordinates(numbers)
    name = table.names("name")
    constants = constant_rows(table, name)
    values = {axis: with_constants(table, constants, column) for axis, column in values.items()}
    _blank_filling_zeros(table, values, name)
    given = {axis: ~np.isnan(values[axis]) for axis in _AXES}
    kept = given["north"] | given["east"] | given["height"]
    table.refuse(kept & (name == ""), "The row has coordinates but no name.", "Type the name of the point.")
    table.refuse(given["north"] != given["east"], "The point has only one of north and east.", "Type both, or neither.")
    table.unused(~kept & ~constants, "rows with no coordinates")
    for row in np.flatnonzero(~kept).tolist():
        if TELLING.match(name[row]):
            message = f'The row "{name[row][:40]}" has no effect on the points below it.'
            table.cite(np.arange(len(table)) == row).warn("sub-heading", message, "Mark each point in a fix column.")
    if not kept.any():
        table.cite().note("empty-table", "The control list has its header but no points.")
    theoretical = _theoretical(table)
    columns: dict[str, Any] = values | _weights(numbers, given, kept, theoretical)
    columns["origin"] = np.array([Origin.THEORETICAL if meant else Origin.LIST for meant in theoretical], object)
    columns |= {quantity: table.texts(quantity) for quantity in ("description", "plan", "mark_class")}
    file = table.reading.source.name
    return Points.of(len(table), file=file, line=table.lines, name=name, **columns).take(kept), unit


def _blank_filling_zeros(table: TypedTable, values: dict[str, Floats], name: Texts) -> None:
    """Only one point can be the origin. Several at 0, 0 are rows that wait for their coordinates."""
    zeros = (values["north"] == 0) & (values["east"] == 0)
    if len(names := dict.fromkeys(name[zeros])) > 1:
        message = f"Coordinates of 0, 0 were taken to mean that none are known, at {listing(names)}."
        table.cite(zeros).warn("zero-coordinates", message, "Leave those cells empty, unless the point is the origin.")
        for column in values.values():
            column[zeros & (column == 0)] = np.nan


def _theoretical(table: TypedTable) -> Bools:
    """The rows that give where a beacon was meant to be placed."""
    if says_theoretical(table.header.name):
        message = 'The name of the file or sheet says "theoretical", so none of its points is held as control.'
        table.cite().note("theoretical", message)
        return np.ones(len(table), bool)
    return (
        _marked_theoretical(table, "fix")
        | _marked_theoretical(table, "mark_class")
        | _marked_theoretical(table, "role")
    )


def _marked_theoretical(table: TypedTable, quantity: str) -> Bools:
    cells = table.cells(quantity, repeats=True)
    marks = {cell for cell in set(cells) if _THEORETICAL.intersection(words_of(cell)[:1])}
    return np.array([cell in marks for cell in cells], bool)


def _settle_columns(table: TypedTable) -> None:
    found = {heading.quantity for heading in table.headings}
    meanings = axes_of_x_and_y(table) if {"x", "y"} <= found and not {"north", "east"} & found else {}
    table.settle((_renamed(heading, meanings) for heading in table.headings), WEAK_CONTROL_WORDS)
    _refuse_missing(table)
    used = {"name", "description", "plan", "mark_class", "unit", "fix"}
    used |= {"role"} if _marked_theoretical(table, "role").any() else set()
    used |= {axis + ending for axis in _AXES if axis in table for ending in ("", "_sd")}
    # Pima's own coordinates.csv gives the precision reached, as sd_north: that is not a weight to hold it by.
    reached = {quantity for quantity, heading in table.columns.items() if _is_sd_reached(heading)}
    for quantity in list(table.columns):
        if quantity not in used or quantity in reached:
            table.discard(quantity)
    own_output = any(letters_of(heading.text) == "role" for heading in table.headings)
    if reached and not own_output:
        message = "The standard deviations state no unit, so they were not used and the points are held fixed."
        table.cite().warn("unknown-column", message, 'To weight the points, use headings such as "north_sd_mm".')
    report_spare(table, CONTROL_WORDS, quiet=lambda heading: heading.quantity in reached | {"latitude", "longitude"})


def _is_sd_reached(heading: Heading) -> bool:
    return heading.quantity.endswith("_sd") and not heading.unit and words_of(heading.text)[0] in SD_WORDS


def _renamed(heading: Heading, meanings: dict[str, str]) -> Heading:
    base, joint, ending = heading.quantity.partition("_")
    return replace(heading, quantity=meanings[base] + joint + ending) if base in meanings else heading


def axes_of_x_and_y(table: TypedTable) -> dict[str, str]:
    """X is north on some Kenyan plans and east on others. Until the job says, north stands in."""
    job = table.reading.job
    if table.header.height:
        first = job.x_axis
        message, setting = "X could be the northing or the easting.", 'x_axis = "east"  # or "north"'
    else:
        _refuse_points_in_columns(table)
        first = "east" if job.coordinate_order == "east-north" else job.coordinate_order and "north"
        message = "The control list has no header, so north or east could come first."
        setting = 'coordinate_order = "north-east"  # or "east-north"'
    if first is None:
        table.cite().ask(message, f"[units]\n{setting}", 'Head the columns "north" and "east", or say in job.toml:')
    return {"x": "east", "y": "north"} if first == "east" else {"x": "north", "y": "east"}


def _refuse_points_in_columns(table: TypedTable) -> None:
    names = [read_heading(0, name, CONTROL_WORDS).quantity for name in table.cells_at(0)[:5]]
    if len(table) < 5 and set(names[:2]) in ({"north", "east"}, {"x", "y"}):
        message = "The control list seems to have a column for each point, and a row for each coordinate."
        raise table.bad_header(message, 'Give each point a row, under the headings "name", "north" and "east".')


def _refuse_missing(table: TypedTable) -> None:
    found = table.columns.keys()
    if found & {"latitude", "longitude"} and not found & {"north", "east"}:
        message = "The control list gives latitude and longitude, and Pima computes on the grid."
        raise table.bad_header(message, "Convert them to the job's grid, and head the columns north and east.")
    levels_only = "height" in found and not found & {"north", "east", "x", "y"}
    absent = [quantity for quantity in ("name", *(() if levels_only else ("north", "east"))) if quantity not in found]
    if levels_only:
        # A misspelt pair of coordinates must not pass as a list of bench marks.
        absent += misspelt(table, ("north", "east"), CONTROL_WORDS)
    if absent:
        raise missing(table, f"{' or '.join(absent)} column", absent, CONTROL_WORDS, "Head them name, north, east.")


def _refuse_split_decimals(table: TypedTable) -> None:
    """With no header to count against, 26594,36,686431,52 would pass for four values."""
    if table.grid.delimiter == "," and "height" in table:
        rows = zip(*map(table.cells, ("north", "east", "height", "description")), strict=True)
        split = np.array([all(cell.lstrip("+-").isdigit() for cell in row) for row in rows], bool)
        table.refuse(split, "The row seems to have decimal commas.", "Use decimal points, or add a header row.")


def _coordinates(numbers: Numbers) -> tuple[dict[str, Floats], LengthUnit]:
    """North, east and height in metres. A bare value takes its row's unit, else the northings', else the job's."""
    table = numbers.table
    row_units = _row_units(numbers)
    headed = [unit for unit in map(numbers.stated_unit, _AXES) if unit]
    plan_unit = numbers.stated_unit("north") or numbers.stated_unit("east")
    default = plan_unit or table.reading.job.coordinate_unit or METRE
    row_metres = np.array([unit.metres if unit else np.nan for unit in row_units], float)
    values, assumed = {}, []
    for axis in _AXES:
        if axis not in table:
            values[axis] = np.full(len(table), np.nan)
            continue
        read, bare = numbers.lengths(axis)
        if (stated := numbers.stated_unit(axis)) and axis != "height":
            other = np.abs(row_metres - stated.metres) > 1e-12
            table.refuse(other, "The unit {} is not the one in the headings.", "Correct one of them.", "unit")
        if (bare & np.isnan(row_metres)).any():
            assumed.append(table.title(axis))
        if axis == "height" and default.metres > _LONGEST_HEIGHT_UNIT:
            default = METRE
        values[axis] = np.where(bare, read * np.where(np.isnan(row_metres), default.metres, row_metres), read)
        values[axis] *= numbers.sign(axis, read)
    _report_units(numbers, default, assumed, from_heading=plan_unit is not None)
    unit = plan_unit or next(filter(None, row_units), None) or (headed[0] if headed and not assumed else default)
    return values, unit if unit.is_foot else METRE


def _row_units(numbers: Numbers) -> list[LengthUnit | None]:
    cells = numbers.table.cells("unit", repeats=True)
    units = {cell: numbers.unit_named(cell) for cell in set(cells)}
    unknown = np.array([bool(cell) and units[cell] is None for cell in cells], bool)
    numbers.table.refuse(unknown, "The unit {} is not known.", 'Type "metre" or "foot".', "unit")
    return [units[cell] for cell in cells]


def _report_units(numbers: Numbers, default: LengthUnit, assumed: list[str], from_heading: bool) -> None:
    table, job = numbers.table, numbers.table.reading.job
    if assumed and default != job.coordinate_unit:
        feet = any(unit and unit.is_foot for unit in (job.distance_unit, job.coordinate_unit, *numbers.units_seen))
        tell = table.cite().warn if feet or table.mentions_feet else table.cite().note
        message = f"No unit is stated for {listing(assumed)}, so the {default.title} was taken."
        if from_heading:
            tell("unit-assumed", message, "If that is wrong, add the unit to the heading.")
        else:
            tell("unit-assumed", message, "State it in job.toml:", '[units]\ncoordinates = "metre"  # or "foot"')
    elif assumed and table.mentions_feet and not default.is_foot:
        table.cite().warn("feet-mentioned", "The list mentions feet, but was read in metres, as the job file says.")
    foot = numbers.foot or FOOT
    if foot in numbers.units_seen and foot != job.coordinate_unit:
        # The feet differ by up to 9 ppm, which is metres on a Cassini coordinate.
        lines = '[units]\ncoordinates = "foot"  # or "clarke-foot", "sears-foot"'
        table.cite().note("which-foot", f"Feet were taken as the {foot.title}.", "To choose another:", lines)


def _weights(numbers: Numbers, given: dict[str, Bools], kept: Bools, theoretical: Bools) -> dict[str, Any]:
    """Each component's standard deviation: as stated, HELD where blank, FREE where `fix` leaves it out."""
    table = numbers.table
    stated = {
        axis: numbers.precisions(f"{axis}_sd", f"{axis}_sd_mm")
        if f"{axis}_sd" in table
        else np.full(len(table), np.nan)
        for axis in _AXES
    }
    weighted = ~np.isnan(np.array(list(stated.values()))).all(axis=0)
    fixes = _fixes(table, kept & ~weighted & ~theoretical, theoretical)
    holds = {letter: np.array([letter in fix for fix in fixes], bool) & ~theoretical for letter in "nehd"}
    columns: dict[str, Any] = {"plan_datum": holds["d"] & given["north"], "height_datum": holds["d"] & given["height"]}
    for axis, letter in _AXES.items():
        columns[f"{axis}_sd"] = np.where(holds[letter], np.nan_to_num(stated[axis], nan=HELD), FREE)
    return columns


def _fixes(table: TypedTable, unweighted: Bools, theoretical: Bools) -> list[str]:
    """The components that each row holds. Theoretical rows have no say in what the other rows mean."""
    cells = np.where(theoretical, "", table.texts("fix")).tolist()
    words = {cell: letters_of(cell) for cell in set(cells)}
    meanings = {cell: _fix_meaning(word) for cell, word in words.items()}
    if "n" in words.values() and set(words.values()) <= {"n", "", *_YES, *_NO}:
        yes_or_no = not set(words.values()).isdisjoint({"y", "yes"})
        meanings |= {cell: "" for cell, word in words.items() if word == "n" and yes_or_no}
        if "y" not in words.values():
            message = f'"N" under {table.title("fix")} was taken as {"no" if yes_or_no else "north only"}.'
            table.cite().warn("fix-assumed", message, 'Type "no" for a free point.')
    unknown = np.array([bool(cell) and meanings[cell] is None for cell in cells], bool)
    table.refuse(unknown, "The value {} is not known.", "Type NEH, NE, H, yes, no or datum.", "fix")
    # Where some points are marked as held the unmarked ones are not; where only free ones are marked, they are.
    blank_is_free = any(meanings.values())
    blank = unweighted & np.array([not cell for cell in cells], bool)
    if blank.any() and any(cells):
        message = f"Points with nothing under {table.title('fix')} are {'not ' * blank_is_free}held."
        table.cite(blank).warn("fix-assumed", message, "Type yes or no for each.")
    freed = (blank & blank_is_free).tolist()
    return [(meanings[cell] or "") if cell else "" if free else "neh" for cell, free in zip(cells, freed, strict=True)]


def _fix_meaning(word: str) -> str | None:
    if word in _FIXES:
        return _FIXES[word]
    letters = word.replace("north", "n").replace("east", "e").replace("height", "h").replace("z", "h")
    return letters if letters and set(letters) <= set("neh") and len(set(letters)) == len(letters) else None
