"""Settling what each column of a field book means, where that depends on the columns beside it."""

import re
from dataclasses import replace

from pima.model.field import MEASURED
from pima.model.findings import Refusal
from pima.read.toolkit.typed.counts import refuse_counts
from pima.read.toolkit.typed.grid import NUMERIC
from pima.read.toolkit.typed.header import OBSERVED
from pima.read.toolkit.typed.headings import Heading, letters_of, read_heading, words_of
from pima.read.toolkit.typed.layouts.moves import WRITTEN_ANGLE
from pima.read.toolkit.typed.level_header import LONGEST_STAFF
from pima.read.toolkit.typed.senses import refuse_loose_hands, words_in
from pima.read.toolkit.typed.spare_columns import missing, report_spare
from pima.read.toolkit.typed.stadia import settle_hairs
from pima.read.toolkit.typed.table import TypedTable
from pima.read.toolkit.typed.vocabulary import ANGLE_PARTS, BOOK_WORDS, CORRECTION, EDM_LENGTHS, WEAK_BOOK_WORDS, WORKED
from pima.read.toolkit.typed.wording import NO_PRISM
from pima.read.toolkit.values import rough_number


def settle_book_columns(table: TypedTable) -> None:
    """Afterwards every vertical angle is under "zenith", and its heading's word tells what was typed."""
    headings = _from_as_backsight(table.headings)
    found = {heading.quantity for heading in headings}
    meanings = {
        "horizontal_angle": _horizontal_angle(table, headings),
        "dh": "delta_height" if "delta_north" in found and "delta_height" not in found else "height_difference",
        "vertical": "zenith",
        "elevation_angle": "zenith",
        "elevation": "zenith" if _elevation_is_angle(table, headings) else "",
    }
    table.settle(_edm_as_slope(table, [_renamed(heading, meanings) for heading in headings]), WEAK_BOOK_WORDS)
    if "backsight" not in table and "angle" in table and any(table.cells("direction")):
        table.worked_columns.add(table.columns["angle"].column)  # the difference of two of the readings
        table.discard("angle")
    settle_hairs(table)
    _refuse_missing(table)
    _settle_levelled_lengths(table)
    for quantity in list(table.columns):
        base = quantity.removesuffix("_sd").removesuffix("_ppm")
        shared = base == "distance" and "slope_distance" in table
        if base != quantity and not (base in MEASURED and (base in table or shared)):
            table.discard(quantity)
    if "tape" in table and letters_of(table.columns["tape"].text) != table.columns["tape"].word:
        table.discard("tape")  # "Tape No" tells which tape, not whether one was used
    if "backsight" in table and "angle" not in table:
        message = "The backsight column was not used, as it belongs with an angle column."
        remedy = 'Give the backsight its own row with its circle reading, or head the angles "angle".'
        if any(table.cells("backsight")):
            table.cite().warn("unknown-column", message, remedy)
        table.discard("backsight")
    if "bearing" in table and re.search("mag|compass", table.columns["bearing"].word):
        message = f"The bearings under {table.title('bearing')} were taken as grid bearings, with no declination."
        table.cite().warn("magnetic-bearings", message, "On a grid, add the declination and the convergence to them.")
    _warn_if_beside_the_backsight(table)
    _find_worked_columns(table)
    _warn_of_distance_corrections(table)
    refuse_loose_hands(table)
    refuse_counts(table)
    table.heeded = NO_PRISM
    report_spare(table, BOOK_WORDS, quiet=lambda heading: heading.quantity == "backsight")


def _edm_as_slope(table: TypedTable, headings: list[Heading]) -> list[Heading]:
    """An EDM measures along the line of sight, and a vertical angle is booked beside it to reduce it."""
    found = {heading.quantity for heading in headings}
    edm = next((own for own in headings if own.quantity == "distance" and own.word in EDM_LENGTHS), None)
    if edm is None or "zenith" not in found or "slope_distance" in found:
        return headings
    message = f'The column "{edm.text}" was taken as slope distances, since there are vertical angles.'
    table.cite().warn("distance-sloping", message, 'Head it "slope_distance" or "horizontal_distance".')
    return [replace(own, quantity="slope_distance") if own is edm else own for own in headings]


def _settle_levelled_lengths(table: TypedTable) -> None:
    """Kilometres beside nothing but height differences are the lengths of lines of levels, and fix nothing in plan."""
    only = OBSERVED & table.columns.keys() == {"distance", "height_difference"} and "level_length" not in table
    if only and table.columns["distance"].unit == "km":
        message = f"The values under {table.title('distance')} were taken as the lengths levelled."
        table.cite().note("level-distances", message, "If they are distances in plan, give them in metres.")
        table.columns["level_length"] = replace(table.columns.pop("distance"), quantity="level_length")
    elif only and len(table) < 2 * len({*table.cells("station"), *table.cells("target")} - {""}) - 3:
        message = f"The values under {table.title('distance')} were taken as distances in plan, too few to fix a point."
        table.cite().warn("level-distances", message, 'If they are the lengths levelled, head them "level_length".')


def _warn_if_beside_the_backsight(table: TypedTable) -> None:
    """In "At, BS, Bearing, FS, Angle" the bearing may be that of either ray."""
    if "backsight" not in table or "angle" not in table:
        return
    back, fore, angle = (table.columns[quantity].column for quantity in ("backsight", "target", "angle"))
    for quantity in ("bearing", "distance", "slope_distance"):
        heading = table.columns.get(quantity)
        if heading and not heading.side and 0 <= back < heading.column < fore < angle:
            message = f'"{heading.text}" stands beside the backsight, but was taken as to the target.'
            remedy = f'Head it "BS {heading.text}" or "FS {heading.text}", whichever is right.'
            table.cite().warn("beside-backsight", message, remedy)


def _find_worked_columns(table: TypedTable) -> None:
    """Such as "Correction" and "Adjusted angle". "Corrected distance" may be the only distance, and is not one."""
    has_angles = bool(table.columns.keys() & {"direction", "angle", "bearing"})
    for heading in sorted(table.headings, key=lambda heading: heading.column):
        if not has_angles and any(map(WRITTEN_ANGLE.match, table.filled(heading)[:20])):
            continue  # whatever it is called, it has the only angles
        if heading.is_worked and not heading.quantity:
            rest = read_heading(0, " ".join(word for word in words_of(heading.text) if word not in WORKED), BOOK_WORDS)
            if rest.quantity not in ("distance", "slope_distance", "bearing") or rest.quantity in table:
                table.worked_columns.add(heading.column)
        elif heading.column - 1 in table.worked_columns and letters_of(heading.text) in ("", *ANGLE_PARTS):
            table.worked_columns.add(heading.column)


def _warn_of_distance_corrections(table: TypedTable) -> None:
    """An angle's correction is the booker's own adjustment. A distance's may be the tape's, which Pima cannot know."""
    beside = {table.columns[quantity].column + 1 for quantity in ("distance", "slope_distance") if quantity in table}
    for heading in table.headings:
        is_correction = not heading.quantity and not CORRECTION.isdisjoint(words_of(heading.text))
        if is_correction and heading.column in beside and re.search("[1-9]", "".join(table.filled(heading))):
            message = f'The values under "{heading.text}" were not applied to the distances beside them.'
            remedy = "Pima reduces for slope, sea level and scale itself. Add any other correction to the distances."
            table.cite().warn("correction-not-applied", message, remedy)


def _renamed(heading: Heading, meanings: dict[str, str]) -> Heading:
    base = heading.quantity.removesuffix("_sd")
    if base not in meanings:
        return heading
    return replace(heading, quantity=meanings[base] and heading.quantity.replace(base, meanings[base]))


def _from_as_backsight(headings: list[Heading]) -> list[Heading]:
    """In "At, From, To, Angle" the angle is turned from the From point, even under a heading that is not known."""
    quantities = [heading.quantity for heading in headings]
    has_angle = "angle" in quantities or "horizontal_angle" in quantities
    has_angle |= "" in quantities and {"direction", "bearing"}.isdisjoint(quantities)
    if quantities.count("station") != 2 or "backsight" in quantities or not has_angle:
        return headings
    return [replace(heading, quantity="backsight") if heading.word == "from" else heading for heading in headings]


def _horizontal_angle(table: TypedTable, headings: list[Heading]) -> str:
    """HA is a circle reading, unless each row names a backsight that has no reading of its own."""
    first = {heading.quantity: heading for heading in reversed(headings)}
    if not {"horizontal_angle", "backsight", "target"} <= first.keys() or "angle" in first:
        return "direction"
    backsights, targets = (table.cells_at(first[quantity].column) for quantity in ("backsight", "target"))
    rows = zip(backsights, targets, table.cells_at(first["horizontal_angle"].column), strict=True)
    if not any(backsights) or any(back and back == to and reading for back, to, reading in rows):
        return "direction"
    message = f'"{first["horizontal_angle"].text}" was taken as the angle clockwise from the backsight.'
    # Whoever books the RO's bearing may have set it on the circle.
    may_be_set = "bearing" in first and re.search("[1-9]", "".join(table.filled(first["bearing"])))
    tell = table.cite().warn if may_be_set else table.cite().note
    tell("angle-from-backsight", message, 'If it holds circle readings, head it "direction"; if bearings, "bearing".')
    return "angle"


def _elevation_is_angle(table: TypedTable, headings: list[Heading]) -> bool:
    """A column headed only "elevation" may hold heights."""
    heading = next((heading for heading in headings if heading.quantity == "elevation"), None)
    found = {heading.quantity for heading in headings}
    if heading is None or found & {"zenith", "vertical", "elevation_angle"}:
        return False
    written = any(mark in cell for cell in table.cells_at(heading.column) for mark in " °:")
    if heading.unit or heading.parts or written or table.reading.job.vertical_angle == "elevation":
        return True
    if "slope_distance" in found and any(table.cells_at(heading.column)):
        remedy = 'If it holds heights, head it "RL". If it holds angles, say so in job.toml:'
        message = f'The column "{heading.text}" could hold angles of elevation or heights.'
        table.cite().ask(message, '[units]\nvertical_angle = "elevation"', remedy)
    return False


def _refuse_missing(table: TypedTable) -> None:
    if _is_level_book(table):
        message = "This looks like a level book, but its columns are not known."
        raise table.bad_header(message, 'Put its staff readings in columns headed "BS", "IS" and "FS".', "level-book")
    for quantity in ("station", "target"):
        if quantity not in table:
            raise _missing(table, quantity)
    if not OBSERVED & table.columns.keys():
        remedy = "Head a column direction, angle, bearing, distance, slope_distance or height_difference."
        raise missing(table, "column of observations", MEASURED, BOOK_WORDS, remedy)
    if "angle" in table and "backsight" not in table and any(table.cells("angle")):
        circle = "direction" + " (anticlockwise)" * any(layout.name == "left angles" for layout in table.layouts)
        remedy = f'Add a "backsight" column, or head the angles "{circle}" if they are circle readings.'
        raise missing(table, "backsight column for its angles", ["backsight"], BOOK_WORDS, remedy)
    for given, needed in (("delta_north", "delta_east"), ("delta_east", "delta_north")):
        if given in table and needed not in table:
            raise _missing(table, needed)


def _missing(table: TypedTable, quantity: str) -> Refusal:
    return missing(table, f"{quantity} column", [quantity], BOOK_WORDS, f'Add a column headed "{quantity}".')


def _is_level_book(table: TypedTable) -> bool:
    if any(words_in(table, heading) | {"is"} == {"bs", "is", "fs"} for heading in table.headings):
        circles = [cell for own in ("direction", "angle") for cell in table.cells(own) if cell]
        if "station" not in table or (
            circles and all(rough_number(f"0{own}") < LONGEST_STAFF and re.fullmatch(r"[\d.]+", own) for own in circles)
        ):
            return True
    if "backsight" not in table or table.columns.keys() & {"angle", "direction", "bearing"}:
        return False
    readings = [cell for cell in table.cells("backsight") if cell]
    headed = any(letters_of(heading.text) in ("is", "rl", "rise", "fall") for heading in table.headings)
    return headed or (bool(readings) and all(NUMERIC.match(cell) and not cell.isdigit() for cell in readings))
