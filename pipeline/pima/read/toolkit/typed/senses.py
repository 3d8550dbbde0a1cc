"""A column of words that gives the sense or the unit of the numbers beside it: Rise/Fall, E/D, ft/m."""

from pima.read.toolkit.typed.grid import DITTOS
from pima.read.toolkit.typed.headings import Heading, letters_of
from pima.read.toolkit.typed.named_columns import column_lines
from pima.read.toolkit.typed.table import DASHES, TypedTable
from pima.read.toolkit.typed.vocabulary import INCIDENTAL, Measure, length_unit_named
from pima.read.toolkit.typed.wording import ANGLE_UNIT_WORDS, UNITS

_UP = frozenset({"rise", "r", "up", "u", "e", "el", "elev", "elevation", "above", "uphill"})
_DOWN = frozenset({"fall", "f", "down", "dn", "d", "dep", "depr", "depression", "below", "downhill"})
_HANDS = frozenset({"l", "r", "lt", "rt", "left", "right", "cw", "ccw", "acw", "clockwise", "anticlockwise"})
_RISING = ("height_difference", "dh", "elevation_angle", "elevation", "vertical", "rise")


def words_in(table: TypedTable, heading: Heading) -> set[str]:
    """The different things that a column holds; nothing, where they are many."""
    cells = set(table.filled(heading)) - DITTOS - DASHES
    return set(map(letters_of, cells)) if len(cells) < 12 else set()


def with_senses_joined(table: TypedTable) -> TypedTable:
    used = []
    # "R/F" reads as a heading for the right face, until its words are seen.
    for heading in [own for own in table.headings if not own.word and letters_of(own.text) != "ignore"]:
        words = words_in(table, heading)
        if words and words <= _UP | _DOWN and (owner := _owner(heading, table.find(*_RISING))):
            if words & _DOWN or letters_of(heading.text) not in INCIDENTAL:
                _sign(table, heading, owner)
                used.append(heading)
        elif words and words <= UNITS.keys() - ANGLE_UNIT_WORDS and table.find("station", "target", "line"):
            used += [heading] * (letters_of(heading.text) not in INCIDENTAL and _give_units(table, heading, words))
    return table.relaid(range(len(table)), used) if used else table


def refuse_loose_hands(table: TypedTable) -> None:
    """Beside an angle, Left may be a face, a deflection or an angle turned anticlockwise."""
    for heading in table.spare if "angle" in table else ():
        words = words_in(table, heading)
        if words and words <= _HANDS and words - {"cw", "clockwise"} and letters_of(heading.text) != "ignore":
            key = heading.text or f"column {heading.column + 1}"
            message = f'The column "{key}" may say which way the angles under {table.title("angle")} turn.'
            remedy = 'Head the angles "deflection" if they are, or this column "face". If it means neither, say so:'
            raise table.bad_header(message, remedy, "setting-needed", column_lines(table.reading, {key: "ignore"}))


def _owner(words: Heading, candidates: list[Heading]) -> Heading | None:
    """The only column that they suit, or the one beside them."""
    before = [own for own in candidates if words.column - 1 in (own.column, *own.parts)]
    after = [own for own in candidates if own.column == words.column + 1]
    return next((own[0] for own in (candidates, before + after) if len(own) == 1), None)


def _sign(table: TypedTable, words: Heading, owner: Heading) -> None:
    cells, senses = table.movable(owner), list(map(letters_of, table.repeated(words.column)))
    for row, (cell, sense) in enumerate(zip(cells, senses, strict=True)):
        if not cell.text.strip("0 .:°'\"-"):
            continue
        is_negative = cell.text[0] in "-−–"
        if (not sense and not is_negative and not _UP.isdisjoint(senses)) or (is_negative and sense in _UP):
            message = f'"{cell.text[:40]}" and the column "{words.text}" do not settle whether it is up or down.'
            raise table.bad_row(row, message, "Say which in that column, and take any sign off the value.")
        if sense in _DOWN and not is_negative:
            cells[row] = cell._replace(text=f"-{cell.text.lstrip('+')}")
    table.put(owner, cells)
    table.cite().note("sense-column", f'The column "{words.text}" gave the sign of the values under "{owner.text}".')


def _give_units(table: TypedTable, units: Heading, words: set[str]) -> bool:
    lengths = [own for own in table.headings if own.measure is Measure.LENGTH and not own.unit]
    before = [own for own in lengths if own.column == units.column - 1]
    spans = [own for own in lengths if own.quantity in ("distance", "slope_distance")]
    if not spans or (before and before[0] not in spans and len(words) > 1):
        return False
    if unknown := sorted(word for word in words if not length_unit_named(word)):
        message = f'The unit "{unknown[0]}" under "{units.text}" is not known.'
        raise table.bad_header(message, "Convert those lengths to metres or feet.")
    cells = table.repeated(units.column)
    for owner in spans:
        values = table.movable(owner)
        for row, (value, unit) in enumerate(zip(values, cells, strict=True)):
            if value.text[-1:].isdigit():
                if not letters_of(unit) and any(UNITS[word] != "metre" for word in words):
                    raise table.bad_row(row, f'The row has nothing under "{units.text}".', "Type its unit.")
                values[row] = value._replace(text=f"{value.text} {letters_of(unit) or next(iter(words))}")
        table.put(owner, values)
    return True
