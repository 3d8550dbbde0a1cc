"""The columns of remarks and descriptions, and what in them was not applied to their rows."""

import re
from collections.abc import Iterator

import numpy as np

from pima.model.table import Ints
from pima.read.toolkit.remarks import is_harmless, may_amend, speaks_of_measuring
from pima.read.toolkit.typed.headings import Heading, letters_of, words_of
from pima.read.toolkit.typed.table import NAMES, TypedTable
from pima.read.toolkit.typed.vocabulary import COORDINATES, INCIDENTAL
from pima.read.toolkit.typed.wording import face_named, has_survey_word, kind_of_length, wording_of

REMARKS = frozenset({"remark", "remarks", "note", "notes", "comment", "comments"})
_SIGHTED_FROM = re.compile(  # but not "2 m from T1"
    r"(?:(?<![\d.]m )(?<!\d m )\b(?:from|fr|frm|at|occ\w*|(?:moved|shifted) to|set ?up(?: on)?|stn|station)\b\.?|@)"
    r"[ :=]*(?:(?:stn|station|at)\.? )?([^\s,;()]+)",
    re.IGNORECASE,
)
_DESCRIBES = re.compile(
    r"type|kind|mark|monument|beacon|material|condition|status|source|origin|method|feature|layer|surveyor|booker|by"
    r"|crew|party|day|zone|datum|crs|system|county|district|location|locality|place|owner|project|job|name|sheet"
)
_NAME_AND_MORE = re.compile(r"[^\s(/]+(?:\s+(?!\d+\.\d$)|(?=\()|/(?=\d\.\d\d$))")
# Where each row follows the last, such a point was taken as a station of the traverse.
_OFF_ROUTE = re.compile(r"\b(?:side|s[./]?s|radia\w+|detail|spur|tie|topo|ray|shot|i\.?s|inter\w*)\b", re.IGNORECASE)
_QUADRANTS = frozenset({"NE", "SE", "SW", "NW"})


def describes_the_point(heading: Heading) -> bool:
    return bool(heading.quantity) or any(map(_DESCRIBES.fullmatch, words_of(heading.text[:60])))


def is_a_list(table: TypedTable) -> bool:
    return bool(table.columns.keys() & (COORDINATES | {"height"}))


def lowered_names(table: TypedTable) -> set[str]:
    return {name.lower() for quantity in NAMES if quantity in table for name in set(table.cells(quantity))}


def quote_remarks(table: TypedTable, told: set[int]) -> None:
    for heading, _ in columns_of_words(table, told):
        _quote_column(table, heading, table.cells_at(heading.column), table.lines)


def quote_rows_left_behind(page: TypedTable, laid_out: TypedTable) -> None:
    """A layout takes the values from some rows, such as a leg's between two stations, but not their remarks."""
    rows = np.flatnonzero(~np.isin(page.lines, laid_out.lines))
    for heading, _ in columns_of_words(laid_out, set()) if len(rows) else ():
        cells = page.cells_at(heading.column) if heading.column >= 0 else [""] * len(page)
        _quote_column(laid_out, heading, [cells[row] for row in rows.tolist()], page.lines[rows])


def _quote_column(table: TypedTable, heading: Heading, cells: list[str], lines: Ints) -> None:
    reading, names = table.reading, lowered_names(table)
    is_headed_remarks = letters_of(heading.text) in REMARKS
    is_chain = any(layout.name.startswith("one row a ") for layout in table.layouts)
    is_remark = is_headed_remarks or not _is_routine(heading)
    is_amended = _amends_a_list if is_a_list(table) else speaks_of_measuring  # a beacon is described by its ties
    for text, reading.line in _first_lines(table, cells, lines).items():
        rest = "" if is_headed_remarks and text.upper() == "F2" else _unheeded(table, text)  # the layouts weigh F2
        is_doubted = (is_remark or is_amended(rest)) and not is_harmless(rest, names)
        if is_doubted or (is_chain and _OFF_ROUTE.search(text)) or (text == "-" and "+" in cells):
            reading.quote(text)


def quote_words_in_names(table: TypedTable) -> None:
    """As in "S1 (HT 2.15)" and "S1 FR", where the whole cell was taken as the name."""
    for quantity in (own for own in ("station", "target", "backsight", "name", "from", "page") if own in table):
        cells = table.cells(quantity)
        if re.search(r"[\s(/]", "".join(cells)):
            _quote_names(table, _first_lines(table, cells, table.lines))


def _quote_names(table: TypedTable, lines: dict[str, int]) -> None:
    names, is_list = lowered_names(table), is_a_list(table)
    for name, table.reading.line in lines.items():
        if (first := _NAME_AND_MORE.match(name)) and not name[first.end() :].isdigit():
            more = _unheeded(table, name[first.end() :])
            is_doubted = may_amend(more) if is_list else "(" in name or speaks_of_measuring(more)
            if is_doubted and (more.lower() == "(r)" or not is_harmless(more.strip("() "), names)):
                table.reading.quote(name)


def _amends_a_list(description: str) -> bool:
    return may_amend(description) or bool(
        has_survey_word(description) and wording_of(description).units - {"metre", "mm"}
    )


def _first_lines(table: TypedTable, cells: list[str], lines: Ints) -> dict[str, int]:
    rows = zip(cells[::-1], lines[::-1].tolist(), strict=True)
    return {cell: line for cell, line in rows if line not in table.understood}


def _unheeded(table: TypedTable, remark: str) -> str:
    """Less the words that were acted on, or that say what the columns say."""
    face = face_named(remark)
    if face == "L" or (face and table.columns.keys() & {"face", "zenith"}) or kind_of_length(remark) in table:
        return ""
    return table.heeded.sub("", remark) if table.heeded else remark


def columns_of_words(table: TypedTable, told: set[int]) -> list[tuple[Heading, bool]]:
    """Each with whether it holds remarks, and not descriptions."""
    described = [table.columns[quantity] for quantity in ("code", "description") if quantity in table]
    spare = [(own, True) for own in table.spare if own.column not in told and _is_words(table, own)]
    return [*((own, letters_of(own.text) in REMARKS) for own in described), *spare]


def other_stations(table: TypedTable) -> Iterator[tuple[int, str, str]]:
    """As in "from T2", on a row that has another station."""
    for heading, _ in columns_of_words(table, set()) if "station" in table and "target" in table else ():
        remarks = table.cells_at(heading.column)
        said = {text: match[1].rstrip(".") for text in set(remarks) if (match := _SIGHTED_FROM.search(text[:200]))}
        if not said:
            continue
        targets, station = table.cells("target"), ""
        points = {*targets, *table.cells("station")}
        for row, (own, text) in enumerate(zip(table.names("station"), remarks, strict=True)):
            station = own or station
            if text in said and said[text] in points and said[text] not in (station, targets[row]):
                message = f'The row remarked "{text[:80]}" was taken as sighted from {station}.'
                yield int(table.lines[row]), message, "Type its station in the station column."


def quadrants(table: TypedTable) -> Iterator[tuple[int, str, str]]:
    quantity = "direction" if table.oriented else "bearing"
    for heading, _ in columns_of_words(table, set()) if quantity in table else ():
        rows = zip(table.cells(quantity), table.cells_at(heading.column), strict=True)
        remarks = {text.upper().replace(".", "") for bearing, text in rows if bearing[:1].isdigit()}
        if remarks - {""} <= _QUADRANTS and remarks - {"NE", ""}:
            message = f'The quadrants under "{heading.text}" were not applied to the bearings.'
            yield table.header_line, message, 'If the bearings are reduced ones, head that column "Quadrant".'


def other_lengths(table: TypedTable) -> Iterator[tuple[int, str, str]]:
    """As in "HD", beside a length that stands in the column of slope distances."""
    for heading in dict.fromkeys((*_remarked(table), *table.spare)) if "zenith" in table else ():
        remarks = table.cells_at(heading.column) if _is_words(table, heading) else ()
        named = {text: kind for text in set(remarks) if (kind := kind_of_length(text))}
        lengths = {kind: table.cells(kind) for kind in ("distance", "slope_distance") if named and kind in table}
        for row, text in enumerate(remarks if named else ()):
            booked = [kind for kind, cells in lengths.items() if cells[row]] if text in named else []
            if booked and named[text] not in booked:
                taken = "horizontal" if booked == ["distance"] else "a slope distance"
                message = f'The length beside "{text}" under "{heading.text}" was taken as {taken}.'
                yield int(table.lines[row]), message, 'Give each kind its own column, headed "HD" and "SD".'


def _is_words(table: TypedTable, heading: Heading) -> bool:
    is_free_text = heading.column >= 0 and letters_of(heading.text) != "ignore"
    return letters_of(heading.text) in REMARKS or (is_free_text and not table.holds_numbers(heading))


def _remarked(table: TypedTable) -> list[Heading]:
    return [heading for heading in table.headings if letters_of(heading.text) in REMARKS]


def _is_routine(heading: Heading) -> bool:
    return describes_the_point(heading) or letters_of(heading.text) in INCIDENTAL
