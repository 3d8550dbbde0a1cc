"""A typed field book: one row a sighting."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from pima.model.angles import DEGREE, signed, wrap
from pima.model.field import MEASURED, Sightings
from pima.model.findings import listing
from pima.model.table import Bools, Floats, Ints, Texts
from pima.model.units import METRE, LengthUnit
from pima.read.toolkit.typed.book_columns import settle_book_columns
from pima.read.toolkit.typed.corrections import corrections_due
from pima.read.toolkit.typed.headings import letters_of
from pima.read.toolkit.typed.lost_points import warn_of_lost_points
from pima.read.toolkit.typed.numbers import Numbers
from pima.read.toolkit.typed.precisions import add_covariances, stated_precisions
from pima.read.toolkit.typed.setup_bounds import (
    circle_numbers,
    refuse_late_names,
    warn_of_new_zeros,
    warn_of_split_setups,
)
from pima.read.toolkit.typed.setups import Setups, find_setups
from pima.read.toolkit.typed.stadia import foreshorten, take_hairs
from pima.read.toolkit.typed.table import DASHES, TypedTable
from pima.read.toolkit.typed.tape import instruments, read_taping, tape_columns
from pima.read.toolkit.typed.target_heights import rows_with_no_prism, target_heights
from pima.read.toolkit.typed.vocabulary import BOOK_WORDS, EDM_LENGTHS, HAIRS, TAPED_LENGTHS
from pima.read.toolkit.typed.worked_values import warn_of_corrected_distances, warn_of_lone_values

_ANGLES = ("direction", "angle", "bearing", "zenith")
_DISTANCES = ("distance", "slope_distance")
_MAY_SLOPE = {"distance", "dist", "length"} | TAPED_LENGTHS | EDM_LENGTHS
_NO_STATION = "Type the station. If its setup began on another page, move these rows beneath the rest of it."
_HEIGHTS = ("instrument_height", "target_height")
_SPANS = (*_DISTANCES, "delta_north", "delta_east", "delta_height", "height_difference", "rise")
_LENGTHS = (*_SPANS, *_HEIGHTS, *HAIRS, "level_length", "offset_along", "offset_right", "offset_up")
_FACES = {
    **dict.fromkeys(("1", "i", "l", "fl", "cl", "lf", "f1", "fi", "left", "d", "direct"), 1),
    **dict.fromkeys(("2", "ii", "r", "fr", "cr", "rf", "f2", "fii", "right", "reverse", "reversed"), 2),
    "": 0,
}
_ROMAN = {numeral: str(n) for n, numeral in enumerate(("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX"), 1)}


def read_fieldbook(table: TypedTable, first_row: int) -> tuple[Sightings, LengthUnit]:
    """The table's sightings and their unit of length. `first_row` sightings of the file come before them."""
    settle_book_columns(table)
    numbers = Numbers(table, [table.reading.job.distance_unit])
    values, unit = _lengths(numbers)
    values |= {quantity: numbers.angles(quantity) for quantity in _ANGLES if quantity in table}
    station, target, backsight = map(table.names, ("station", "target", "backsight"))
    _set_aside_sum(table, values, station, target)
    _check_distances(table, values)
    by_stadia = take_hairs(table, values)
    _settle_rises(table, values)
    sighted = _any_given(len(table), values, MEASURED)
    taping = read_taping(numbers)
    setups = _find_setups(table, values, station, target, taping.taped)
    refuse_late_names(table, setups, station, target, values.get("direction"))
    _check_names(table, setups.station, target, sighted)
    if "angle" in values:
        backsight = _checked_backsights(table, values, setups.station, target, backsight)
    kept = _any_given(len(table), values, MEASURED)
    _report_empty_rows(table, values, station, target, kept)
    warn_of_lone_values(table, values, (setups.station, target, backsight))
    warn_of_corrected_distances(table)
    if not kept.any():
        table.cite().note("empty-table", "The field book has its header but no sightings.")
        return Sightings.of(), unit

    warn_of_new_zeros(table, setups, station, target, values.get("direction"))
    warn_of_split_setups(table, setups, target, values.get("direction"))
    face = _faces(table)
    if "zenith" in values:
        values["zenith"] = _zeniths(numbers, values["zenith"], face)
    precisions = stated_precisions(numbers, values)
    foreshorten(by_stadia, values, precisions)
    add_covariances(numbers, precisions, kept, first_row)
    _warn_if_sloping(table, values, taping.taped)
    measured = _any_given(len(table), values, _DISTANCES) & ~by_stadia
    columns: dict[str, Any] = values | precisions | _heights(table, values, setups, kept, taping.taped)
    columns |= corrections_due(numbers, setups, taping.taped, measured) | tape_columns(
        numbers, taping, setups, measured
    )
    columns |= _carried_labels(numbers, setups, taping.taped, measured)
    columns |= {"line": table.lines, "station": setups.station, "target": target, "backsight": backsight}
    columns |= {
        "face": face,
        "reflectorless": rows_with_no_prism(table),
        "code": table.texts("code"),
        "setup": circle_numbers(setups, station, target, values.get("direction")),
    }
    if table.oriented:
        columns["orientation"] = 0.0
    sightings = Sightings.of(len(table), file=table.reading.source.name, **columns)
    return _numbered(table, sightings if kept.all() else sightings.take(kept)), unit


def _numbered(table: TypedTable, sightings: Sightings) -> Sightings:
    """Number the setups that have sightings, after those of the file's earlier tables."""
    setup = table.reading.setups + np.cumsum(np.diff(sightings.setup, prepend=0) != 0)
    table.reading.setups = int(setup[-1])
    return sightings.with_columns(setup=setup)


def _any_given(count: int, values: dict[str, Floats], quantities: tuple[str, ...]) -> Bools:
    given = np.zeros(count, bool)
    for quantity in values.keys() & quantities:
        given |= ~np.isnan(values[quantity])
    return given


def _lengths(numbers: Numbers) -> tuple[dict[str, Floats], LengthUnit]:
    """Every length in metres. A column with no unit takes that of the distances, else the job's, else metres."""
    table = numbers.table
    read = {q: numbers.lengths(q, table.cells(q, repeats=q in _HEIGHTS)) for q in _LENGTHS if q in table}
    bare = [table.title(quantity) for quantity, (_, is_bare) in read.items() if is_bare.any()]
    stated = next((u for u in map(numbers.stated_unit, _SPANS) if u and (u.is_foot or u is METRE)), None)
    job_unit = table.reading.job.distance_unit
    unit = stated or job_unit or METRE
    if stated:
        table.cite().length_unit(stated)
    if bare and unit != job_unit:
        doubtful = table.mentions_feet or any(seen.is_foot for seen in numbers.units_seen) or job_unit
        message = f"No unit is stated for {listing(bare)}, so the {unit.title} was taken."
        tell = table.cite().warn if doubtful else table.cite().note
        if stated:
            tell("unit-assumed", message, "If that is wrong, add the unit to the heading.")
        else:
            tell("unit-assumed", message, "If that is wrong, state it in job.toml:", '[units]\ndistance = "foot"')
    elif bare and table.mentions_feet and not unit.is_foot and not stated:
        table.cite().warn("feet-mentioned", "The book mentions feet, but was read in metres, as the job file says.")
    return {quantity: np.where(is_bare, v * unit.metres, v) for quantity, (v, is_bare) in read.items()}, unit


def _set_aside_sum(table: TypedTable, values: dict[str, Floats], station: Texts, target: Texts) -> None:
    """A last row with no names, holding the sums of its columns, is a total without its label."""
    if len(table) < 3 or station[-1] or target[-1]:
        return
    given = [column for column in values.values() if not np.isnan(column[-1])]
    if given and all(abs(np.nansum(column[:-1]) - column[-1]) < 0.006 for column in given):
        table.unused(np.arange(len(table)) == len(table) - 1, "totals")
        for column in given:
            column[-1] = np.nan


def _check_distances(table: TypedTable, values: dict[str, Floats]) -> None:
    for quantity in (*_DISTANCES, "level_length"):
        if quantity in values:
            table.refuse(values[quantity] < 0, "The length {} is negative.", quantity=quantity)
            warn_of_lost_points(table, quantity, values[quantity])
    zeros = {quantity: values[quantity] == 0 for quantity in _DISTANCES if quantity in values}
    for quantity, zero in zeros.items():
        values[quantity][zero] = np.nan
    for quantity, zero in zeros.items():
        alone = zero & ~_any_given(len(table), values, MEASURED)
        table.refuse(alone, "The distance is 0, and the row has nothing else.", "Type it, or delete the row.", quantity)
        if zero.any():
            table.cite(zero).note("zero-distance", "A distance of 0 was taken as not measured.")
    if "delta_north" in values:
        half = np.isnan(values["delta_north"]) != np.isnan(values["delta_east"])
        table.refuse(half, "The row has only one of delta_north and delta_east.", "Type both.")


def _settle_rises(table: TypedTable, values: dict[str, Floats]) -> None:
    """VD runs from the telescope to the prism, and a height difference from mark to mark. People mix the two up."""
    if "rise" in values:
        values["rise"][_any_given(len(table), values, ("zenith", "height_difference"))] = np.nan
        if (used := ~np.isnan(values["rise"])).any():
            message = f"The values under {table.title('rise')} were taken as from the telescope to the prism."
            table.cite(used).note("rise-assumed", message, 'If they are mark to mark, head them "height_difference".')
    elif "height_difference" in values and "height_difference" not in table.title("height_difference").lower():
        heights = np.concatenate(
            [[0.0] * (not values.keys() >= {*_HEIGHTS}), *(values.get(own, []) for own in _HEIGHTS)]
        )
        alone = _any_given(len(table), values, ("height_difference",)) & ~_any_given(len(table), values, ("zenith",))
        if len(set(heights[~np.isnan(heights)])) > 1 and alone.any():
            message = (
                f"The values under {table.title('height_difference')} were taken as mark to mark, "
                "so the instrument and target heights were not put on them."
            )
            remedy = 'Head them "VD" if they are from the telescope to the prism, or else "height_difference".'
            table.cite().warn("height-difference-assumed", message, remedy)


def _check_names(table: TypedTable, station: Texts, target: Texts, sighted: Bools) -> None:
    table.refuse(sighted & (station == ""), "The row has no station, and none stands above it.", _NO_STATION)
    table.refuse(sighted & (target == ""), "The row has an observation but no target.", "Type the point sighted.")
    table.refuse(sighted & (station == target), "The target {} is the station itself.", quantity="target")


def _checked_backsights(
    table: TypedTable, values: dict[str, Floats], station: Texts, target: Texts, backsight: Texts
) -> Texts:
    angle = values["angle"]
    turned = ~np.isnan(angle)
    table.refuse(turned & (backsight == ""), "The angle has no backsight.", "Type the point it is turned from.")
    table.refuse(turned & (backsight == station), "The backsight is the station itself.")
    zero_set = turned & (backsight == target)
    table.refuse(zero_set & (np.abs(signed(angle)) > 1e-12), "The angle has one point as both backsight and target.")
    table.unused(zero_set, "angles of 0 from the backsight to itself")
    angle[zero_set] = np.nan
    return np.where(np.isnan(angle), "", backsight)


def _report_empty_rows(
    table: TypedTable, values: dict[str, Floats], station: Texts, target: Texts, kept: Bools
) -> None:
    empty = ~kept & (target != "")
    if empty.any():
        table.cite(empty).warn(
            "no-observation", "A row names a target but has no observation.", "Complete or delete it."
        )
    table.unused(empty, "rows with no observation")
    unnamed = ~kept & (target == "") & (station == "")
    table.unused(unnamed & (table.texts("code") != ""), "notes")
    if (rows := unnamed & _any_given(len(table), values, ("target_height",))).any():
        message = "A target height stands on a row of its own, and was not given to the sighting above it."
        table.cite(rows).warn("target-height-assumed", message, "Type it on the row of its sighting.")


def _faces(table: TypedTable) -> Ints:
    if "face" not in table:
        return np.broadcast_to(np.intp(0), len(table))
    cells = table.cells("face", repeats=True)
    words = {
        cell: letters_of(cell.removesuffix(".0")).removeprefix("face").removeprefix("circle") for cell in set(cells)
    }
    faces = {cell: _FACES.get(word, -1) if word or cell in DASHES | {""} else -1 for cell, word in words.items()}
    face = np.array([faces[cell] for cell in cells], np.intp)
    table.refuse(face < 0, "The face {} is not known.", "Type L or R.", "face")
    return face


def _zeniths(numbers: Numbers, vertical: Floats, face: Ints) -> Floats:
    table = numbers.table
    headed = BOOK_WORDS[table.columns["zenith"].word]
    said = table.reading.job.vertical_angle if headed == "vertical" else headed.removesuffix("_angle")
    off_vertical = np.abs(np.sin(vertical))
    given = np.count_nonzero(~np.isnan(vertical))
    near_zero = (vertical < 0) | (off_vertical < math.sin(20 * DEGREE))
    mostly_steep = 2 * np.count_nonzero(off_vertical < math.sin(45 * DEGREE)) > given
    if said is None and (near_zero.any() or mostly_steep):
        message = f"The angles in {table.title('zenith')} could be from the horizon or from the zenith."
        remedy = 'If they are lengths, head the column "VD". If not, state it in job.toml:'
        table.cite(near_zero).ask(message, '[units]\nvertical_angle = "elevation"  # or "zenith"', remedy)
    elif said and given and mostly_steep == (said == "zenith") and not numbers.angles_guessed:
        message = f"The angles in {table.title('zenith')} were read as {said} angles, which makes most sights steep."
        table.cite().warn("steep-sights", message, 'Head the column "zenith" or "elevation_angle", whichever is right.')
    if said == "zenith":
        table.refuse(vertical < 0, "The zenith angle {} is negative.", quantity="zenith")
    if said != "elevation":
        return vertical
    zenith = wrap(math.pi / 2 - vertical)
    # A signed elevation reads the same on both faces, but a zenith angle on face right is over 180°.
    return np.where((face == 2) & (zenith < math.pi), math.tau - zenith, zenith)


def _find_setups(table: TypedTable, values: dict[str, Floats], station: Texts, target: Texts, taped: Bools) -> Setups:
    """The height of a tape's end is not that of the instrument, unless the row also reads the circle."""
    count = len(table)
    height = values.get("instrument_height", np.full(count, np.nan))
    tape_only = taped & ~_any_given(count, values, ("direction", "angle"))
    setups = find_setups(
        table, station, target, np.where(tape_only, np.nan, height), _any_given(count, values, MEASURED)
    )
    if not tape_only.any():
        return setups
    own = setups.carried(height, ~np.isnan(height))
    return replace(setups, instrument_height=np.where(tape_only & ~np.isnan(own), own, setups.instrument_height))


def _warn_if_sloping(table: TypedTable, values: dict[str, Floats], taped: Bools) -> None:
    plain = "distance" in table and table.columns["distance"].word in _MAY_SLOPE
    if not plain or "slope_distance" in table:
        return
    measured = ~np.isnan(values["distance"])
    as_measured = letters_of(table.columns["distance"].text).startswith(("measured", "observed", "edm"))
    for quantity, rows, words in (
        ("zenith", measured, "zenith angles"),
        ("height_difference", measured & (taped | as_measured), "height differences"),
    ):
        if (rows & _any_given(len(table), values, (quantity,))).any():
            message = f"The column {table.title('distance')} was taken as horizontal, though there are {words}."
            table.cite().warn("distance-horizontal", message, 'Head it "slope_distance" or "horizontal_distance".')


def _heights(table: TypedTable, values: dict[str, Floats], setups: Setups, kept: Bools, taped: Bools) -> dict[str, Any]:
    sloping = kept & _any_given(len(table), values, ("zenith", "slope_distance", "rise"))
    # A tape runs from mark to mark, unless its row sights a target.
    on_marks = taped & sloping & ~_any_given(len(table), values, ("zenith", "target_height", "rise"))
    if not values.keys() & _HEIGHTS:
        if (sloping & ~on_marks).any():
            message = "The book has no instrument or target heights, so its sightings were taken as mark to mark."
            remedy = "If they are not, add instrument_height and target_height columns."
            table.cite().warn("mark-to-mark", message, remedy)
        return dict.fromkeys(_HEIGHTS, 0.0) if sloping.any() else {}
    typed = values.get("target_height", np.full(len(table), np.nan))
    target_height = target_heights(table, setups, typed, taped, kept & ~on_marks, sloping)
    if (on_marks & (np.nan_to_num(setups.instrument_height) != 0)).any():
        message = "A taped slope length with no zenith angle or target height was taken as mark to mark."
        table.cite(on_marks).note("taped-on-marks", message, "If it was not, type both heights on its row.")
    heights = zip(_HEIGHTS, (setups.instrument_height, target_height), strict=True)
    return {quantity: np.where(on_marks, 0.0, height) for quantity, height in heights}


def _carried_labels(numbers: Numbers, setups: Setups, taped: Bools, measured: Bools) -> dict[str, Any]:
    table, labels = numbers.table, dict[str, Any]()
    if "page" in table:
        pages = table.texts("page")
        labels["page"] = setups.carried(pages, pages != "")
    if "instrument" in table:
        labels["instrument"] = instruments(table, setups, taped, measured)
    if "round" in table:
        rounds = numbers.whole("round", [_ROMAN.get(cell, cell) for cell in table.cells("round", repeats=True)])
        labels["round"] = np.nan_to_num(setups.carried(rounds, ~np.isnan(rounds)))
    return labels
