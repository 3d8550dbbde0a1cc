"""The slope of a line as other books give it: a slope angle, a depression, a gradient, or H and V."""

import math
import re
from dataclasses import replace

from pima.read.toolkit.typed.headings import Heading, letters_of, read_heading, words_of
from pima.read.toolkit.typed.layouts.moves import WRITTEN_ANGLE, common_heading, given_in, is_given
from pima.read.toolkit.typed.table import Cell, TypedTable
from pima.read.toolkit.typed.vocabulary import BOOK_WORDS, DEPRESSIONS, GRADIENTS, SLOPES
from pima.read.toolkit.values import BadValue, number, rough_number

_MINUSES = ("-", "−", "–")
_VERTICAL = ("zenith", "vertical", "elevation_angle")
_TOO_MANY_RISING = 4  # so many lines seldom all go uphill
_LEAST_ZENITH, _GREATEST_ZENITH = 60, 340  # of an ordinary sight on either face, in degrees or gon
_LONGEST_POLE = 25.0  # in feet, and so in metres too


def lay_out(table: TypedTable) -> TypedTable:
    _name_by_values(table)
    _name_h_and_v(table)
    _name_pole(table)
    _question_vertical_distances(table)
    for heading in [own for own in table.find("elevation_angle") if own.word in SLOPES | DEPRESSIONS | GRADIENTS]:
        others = [own for own in table.find(*_VERTICAL) if (own.word, own.face) != (heading.word, 3 - heading.face)]
        others.remove(heading)
        if heading.word in DEPRESSIONS and (rising := _its_other_half(table, heading)):
            table = _joined(table, rising, heading)
        elif others:
            table.rename(heading, replace(heading, quantity=""))
        elif heading.word in DEPRESSIONS:
            table.put(heading, _falling(table, heading))
        else:
            _warn_if_unsigned(table, heading)
            if heading.word in GRADIENTS:
                table.put(heading, [_from_percent(table, row, c) for row, c in enumerate(table.movable(heading))])
    _warn_if_all_rise(table)
    return table


def _warn_if_all_rise(table: TypedTable) -> None:
    """For a book's only column of rises or angles of elevation, where the steps above have not weighed its signs."""
    found = table.find(*_VERTICAL, "height_difference", "dh")
    if len(found) != 1 or found[0].quantity in ("zenith", "vertical"):
        return
    is_told = found[0].word in SLOPES | DEPRESSIONS | GRADIENTS | {"risefall"}
    if not is_told and sum(bool(re.search("[1-9]", cell)) for cell in table.filled(found[0])) >= _TOO_MANY_RISING:
        _warn_if_unsigned(table, found[0])


def _name_by_values(table: TypedTable) -> None:
    """Under a bare "Slope" there may be lengths, angles or percentages."""
    for heading in [own for own in table.find("slope_distance") if own.word == "slope" and not own.unit]:
        cells = [cell.lstrip("+-−– ") for cell in table.filled(heading)]
        if any(cell.endswith("%") for cell in cells):
            table.rename(heading, replace(heading, quantity="elevation_angle", word="slopepercent"))
        elif any(WRITTEN_ANGLE.match(cell) or "°" in cell for cell in cells):
            table.rename(heading, replace(heading, quantity="elevation_angle", word="slopeangle"))
        elif _is_under_the_distance(table, heading):
            message = f'The values under "{heading.text}" are too small to be slope distances.'
            raise table.bad_header(message, 'Head the column "slope %" or "slope (deg)", whichever is right.')


def _is_under_the_distance(table: TypedTable, slope: Heading) -> bool:
    for distance in table.find("distance")[:1]:
        rows = zip(table.cells_at(slope.column), table.cells_at(distance.column), strict=True)
        pairs = [(rough_number(own), rough_number(level)) for own, level in rows if own and level]
        return 2 * sum(0 < abs(own) < level / 4 for own, level in pairs) > len(pairs)  # even in metres beside feet
    return False


def _name_h_and_v(table: TypedTable) -> None:
    """Where the circle has its own column and there is no other length, H and V are the two parts of the distance."""
    level = [own for own in table.find("") if letters_of(own.text) == "h" and table.holds_numbers(own)]
    upright = [own for own in table.find("vertical") if letters_of(own.text) == "v" and not own.parts]
    pointed = table.find("direction", "horizontal_angle", "angle", "bearing")
    if not (level and upright and pointed) or table.find("distance", "slope_distance"):
        return
    cells = table.filled(level[0]) + table.filled(upright[0])
    if any(cell.startswith(_MINUSES) for cell in cells) and not any(map(WRITTEN_ANGLE.search, cells)):
        table.rename(level[0], replace(level[0], quantity="distance", word="hd"))
        table.rename(upright[0], replace(upright[0], quantity="rise", word="vd"))


def _question_vertical_distances(table: TypedTable) -> None:
    """VD also stands for vertical direction."""
    for heading in table.find("rise") if not table.find(*_VERTICAL, "height_difference", "dh") else ():
        cells = [cell.text for cell in table.movable(heading) if is_given(cell)]
        like_zeniths = all(_LEAST_ZENITH < rough_number(cell) < _GREATEST_ZENITH for cell in cells)
        if cells and like_zeniths and heading.word == "vd" and not heading.unit:
            message = f'The values under "{heading.text}" could be zenith angles or vertical distances.'
            raise table.bad_header(message, 'Head the column "zenith" or "vertical distance", whichever is right.')
        _warn_if_unsigned(table, heading)


def _name_pole(table: TypedTable) -> None:
    """ "Pole" may number the poles of a power line, and "Rod" be a stadia intercept."""
    if table.find("target_height") or not (
        table.find("instrument_height") and table.find("distance", "slope_distance")
    ):
        return
    for heading in table.find(""):
        first, *rest = words_of(heading.text[:60]) or [""]
        meant = read_heading(heading.column, " ".join(["ht", *rest]), BOOK_WORDS)
        cells = table.filled(heading) if first in ("rod", "pole") and meant.quantity == "target_height" else []
        if any(re.search(r"\d[.,]\d", c) for c in cells) and not any(rough_number(c) > _LONGEST_POLE for c in cells):
            table.rename(heading, replace(meant, text=heading.text))
            return


def _its_other_half(table: TypedTable, falling: Heading) -> Heading | None:
    """The column of elevations, where each row has its angle in one of the two."""
    for rising in table.find("elevation_angle", "elevation"):
        rows = zip(given_in(table, [rising]), given_in(table, [falling]), strict=True)
        if rising.word not in DEPRESSIONS | GRADIENTS and not any(map(all, rows)):
            return rising
    return None


def _joined(table: TypedTable, rising: Heading, falling: Heading) -> TypedTable:
    down = [
        cell._replace(text=f"-{cell.text.lstrip('+-−–')}") if is_given(cell) else Cell()
        for cell in table.movable(falling)
    ]
    cells = [own if is_given(own) else other for own, other in zip(table.movable(rising), down, strict=True)]
    new = table.relaid(range(len(table)), [rising, falling])
    new.put(replace(common_heading(table, [rising, falling]), quantity="elevation_angle", word="elevationangle"), cells)
    return new


def _falling(table: TypedTable, heading: Heading) -> list[Cell]:
    cells = table.movable(heading)
    if {cell.text.startswith(_MINUSES) for cell in cells if re.search("[1-9]", cell.text)} == {True}:
        message = f'Every angle under "{heading.text}" has a minus sign, so the sights could be up or down.'
        raise table.bad_header(message, 'If minus means down, head the column "elevation angle".')
    return [
        cell._replace(text=cell.text[1:] if cell.text.startswith(_MINUSES) else f"-{cell.text.lstrip('+')}")
        if is_given(cell)
        else cell
        for cell in cells
    ]


def _warn_if_unsigned(table: TypedTable, heading: Heading) -> None:
    """To reduce a length, people book the size of the slope and not its sense."""
    cells = [cell.text for cell in table.movable(heading) if re.search("[1-9]", cell.text)]
    is_whole_circle = heading.quantity == "elevation_angle" and any(rough_number(cell) > 180 for cell in cells)
    if cells and not is_whole_circle and not any(cell.startswith(("+", *_MINUSES)) for cell in cells):
        message = f'No value under "{heading.text}" has a sign, so every line was taken as rising.'
        remedy = "Give each its + or -. If heights are not wanted, say so in job.toml:"
        table.cite().warn("slope-unsigned", message, remedy, "[adjustment]\nheights = false")


def _from_percent(table: TypedTable, row: int, cell: Cell) -> Cell:
    if not is_given(cell):
        return cell
    try:
        percent = number(re.sub("^[−–]", "-", cell.text).replace(",", ".").rstrip("% "))
    except BadValue as fault:
        raise table.bad_row(row, str(fault), f'Type a percentage in the column "{cell.heading}".') from None
    minutes, thousandths = divmod(round(math.degrees(math.atan(abs(percent) / 100)) * 3_600_000), 60_000)
    return cell._replace(text=f"{'-' * (percent < 0)}{minutes // 60} {minutes % 60:02d} {thousandths / 1000:06.3f}")
