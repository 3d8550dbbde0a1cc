"""Whatever on the page was not used and could bear on a value is quoted in a warning, or asked about."""

import re
from collections.abc import Iterator
from itertools import islice

from pima.model.findings import refusal
from pima.read.toolkit.remarks import description_may_amend, is_harmless, may_amend
from pima.read.toolkit.typed.grid import Row, cell_at, filled_cells
from pima.read.toolkit.typed.headings import Heading, letters_of, words_of
from pima.read.toolkit.typed.questions import is_about_signs, other_units, remedy_needed, unsigned_axes
from pima.read.toolkit.typed.table import NAMES, TypedTable
from pima.read.toolkit.typed.vocabulary import COORDINATES, INCIDENTAL, MAY_BE_NEGATIVE, SIGNED, Measure
from pima.read.toolkit.typed.wording import (
    Wording,
    face_named,
    has_survey_word,
    kind_of_length,
    wording_of,
)

REMARKS = frozenset({"remark", "remarks", "note", "notes", "comment", "comments"})
_MOST_TOLD = 10  # of each kind in one table: by then the surveyor will look at the page
_OF_A_BOOK = frozenset({"length", "angle", "bearing", "vertical", "rod", "height", "any"})
_OF_A_LIST = frozenset({"north", "east", "coordinate", "height", "any"})
# As in "Observed by J. Otieno", "Weather: fine", "Day 2" and "continued".
_ROUTINE = re.compile(
    r"\b(?:by|date|day|weather|page|sheet|job|client|surveyor|observer|booker|signed|signature|cont(?:inue)?d|end)\b",
    re.IGNORECASE,
)
_SIGHTED_FROM = re.compile(  # but not "2 m from T1"
    r"(?:(?<![\d.]m )(?<!\d m )\b(?:from|fr|frm|at|occ\w*|(?:moved|shifted) to|set ?up(?: on)?|stn|station)\b\.?|@)"
    r"[ :=]*(?:(?:stn|station|at)\.? )?([^\s,;()]+)",
    re.IGNORECASE,
)
_DESCRIBES = re.compile(
    r"type|kind|mark|monument|beacon|material|condition|status|source|origin|method|feature|layer|surveyor|booker|by"
    r"|crew|party|day|zone|datum|crs|system|county|district|location|locality|place|owner|project|job|name|sheet"
)
_QUADRANTS = frozenset({"NE", "SE", "SW", "NW"})
# A heading may say in other words what a title says.
_SAME = {"slope_distance": "slope sloping slant inclined", "face": "face left right fr", "left": "anti counter ccw"}


def report_unread(table: TypedTable, told: set[int]) -> None:
    """For a table whose columns are settled. The columns in `told` have a warning already."""
    _refuse_unread_signs(table)
    page = _Page(table)
    for found in (page.notes(), page.remarks(told), page.other_stations(), page.quadrants(), page.other_lengths()):
        for line, message, remedy in islice(found, _MOST_TOLD):
            table.reading.line = line
            table.reading.warn("not-understood", message, remedy)
        for _ in found:  # a question further down is still asked
            pass
    page.quote_the_rest(told)


def describes_the_point(heading: Heading) -> bool:
    return bool(heading.quantity) or any(map(_DESCRIBES.fullmatch, words_of(heading.text[:60])))


def _refuse_unread_signs(table: TypedTable) -> None:
    for quantity, heading in table.columns.items():
        if heading.negated and quantity in MAY_BE_NEGATIVE - SIGNED and not re.search(r"\+|pos", heading.text):
            message = f'The minus in the heading "{heading.text}" may reverse the values under it.'
            raise table.bad_header(message, "Take it off the heading, and give each value its own sign.")


class _Page:
    def __init__(self, table: TypedTable) -> None:
        self.table = table
        self.is_list = bool(table.columns.keys() & (COORDINATES | {"height"}))
        self.subjects = _OF_A_LIST if self.is_list else _OF_A_BOOK
        texts = [heading.text for heading in table.header.headings if heading.quantity]
        texts += [layout.name for layout in table.layouts]
        words = {word for text in texts for word in words_of(text)} | table.columns.keys()
        words |= {same for word in words for same in _SAME.get(word, "").split()}
        self.stems = {word[:4] for word in words} if not self.is_list else set()
        self.valued = [h for h in table.header.headings if h.quantity and h.measure is not Measure.TEXT]
        self.remarked = [h for h in table.headings if letters_of(h.text) in REMARKS]

    def notes(self) -> Iterator[tuple[int, str, str]]:
        table = self.table
        for line, row in {**self._lost_headings(), **table.notes}.items():
            text = " ".join(filled_cells(row))
            if line in table.understood or not text:
                continue
            said, is_title = wording_of(text), line <= table.header_line
            under = next((h for h in self.valued if not is_title and cell_at(row, h.column)), None)
            quoted = f'"{text[:80]}" ' + (f'under "{under.text}"' if under else f"in column {_first_column(row)}")
            if said.subjects and said.subjects.isdisjoint(self.subjects):
                continue
            if self._bears(said, line):
                self._ask_if_plain(said, line, quoted, "start the row with #")
            elif not under or said.may_bear or said.is_bare or _ROUTINE.search(text) or len(filled_cells(row)) > 1:
                continue
            remedy = "If it changes what the values mean, put that in their headings. If not, start the row with #."
            yield line, f"{quoted} was not applied to the values.", remedy

    def remarks(self, told: set[int]) -> Iterator[tuple[int, str, str]]:
        """Most describe a point, so one must name a value or be nothing but a word such as "feet"."""
        table = self.table
        for heading, is_remark in self._columns_of_words(told):
            texts = set(table.filled(heading))
            telling = {text for text in texts if has_survey_word(text) and not text.startswith("#")}
            for row, text in enumerate(table.cells_at(heading.column) if telling else ()):
                if text not in telling:
                    continue
                telling.remove(text)
                said, line = wording_of(text), int(table.lines[row])
                about = said.subjects & self.subjects and (said.is_bare or said.states_more or "rod" in said.subjects)
                if said.subjects == {"height"} and not (said.qualifiers or said.units):
                    continue  # a bench mark is described by its level
                alone = is_remark and (said.is_strong or (said.is_bare and not said.has_measurement))
                if (about or alone) and self._bears(said, line):
                    quoted = f'"{text[:80]}" under "{heading.text}"'
                    if is_remark and said.is_bare and (said.subjects or said.units):
                        self._ask_if_plain(said, line, quoted, "reword the remark")
                    remedy = "If it changes a value, correct that value or give it a column."
                    yield line, f"{quoted} was not applied to its row.", remedy

    def quote_the_rest(self, told: set[int]) -> None:
        table, reading = self.table, self.table.reading
        names = {name.lower() for quantity in NAMES if quantity in table for name in set(table.cells(quantity))}
        is_amended = may_amend if self.is_list else description_may_amend  # a beacon is described by its ties
        for heading, is_remark in self._columns_of_words(told):
            is_remark &= letters_of(heading.text) in REMARKS or not _is_routine(heading)
            lines = dict(zip(table.cells_at(heading.column)[::-1], table.lines[::-1].tolist(), strict=True))
            for text, reading.line in lines.items():
                rest = self._unheeded(text)
                if not is_harmless(rest, names) if is_remark else is_amended(rest):
                    reading.quote(text)
        for reading.line, row in table.notes.items():
            text = " ".join(filled_cells(row))
            is_loose = reading.line > table.header_line and not _ROUTINE.search(text) and not wording_of(text).is_bare
            if reading.line not in table.understood and (not is_harmless(text, names) if is_loose else may_amend(text)):
                reading.quote(text)

    def _unheeded(self, remark: str) -> str:
        """Less the words that were acted on, or that say what the columns say."""
        table = self.table
        if face_named(remark) == "L" or (face_named(remark) and "face" in table) or kind_of_length(remark) in table:
            return ""
        return table.heeded.sub("", remark) if table.heeded else remark

    def _columns_of_words(self, told: set[int]) -> list[tuple[Heading, bool]]:
        """Each with whether it holds remarks, and not descriptions."""
        table = self.table
        described = [table.columns[quantity] for quantity in ("code", "description") if quantity in table]
        spare = [(own, True) for own in table.spare if own.column not in told and self._is_words(own)]
        return [*((own, letters_of(own.text) in REMARKS) for own in described), *spare]

    def other_stations(self) -> Iterator[tuple[int, str, str]]:
        """As in "from T2", on a row that has another station."""
        table = self.table
        for heading, _ in self._columns_of_words(set()) if "station" in table and "target" in table else ():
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

    def quadrants(self) -> Iterator[tuple[int, str, str]]:
        table = self.table
        for heading in self.remarked if "bearing" in table else ():
            rows = zip(table.cells("bearing"), table.cells_at(heading.column), strict=True)
            remarks = {text.upper().replace(".", "") for bearing, text in rows if bearing[:1].isdigit()}
            if remarks <= _QUADRANTS and remarks - {"NE"}:
                message = f'The quadrants under "{heading.text}" were not applied to the bearings.'
                yield table.header_line, message, 'If the bearings are reduced ones, head that column "Quadrant".'

    def other_lengths(self) -> Iterator[tuple[int, str, str]]:
        """As in "HD", beside a length that stands in the column of slope distances."""
        table = self.table
        for heading in dict.fromkeys((*self.remarked, *table.spare)) if "zenith" in table else ():
            remarks = table.cells_at(heading.column) if self._is_words(heading) else ()
            named = {text: kind for text in set(remarks) if (kind := kind_of_length(text))}
            lengths = {kind: table.cells(kind) for kind in ("distance", "slope_distance") if named and kind in table}
            for row, text in enumerate(remarks if named else ()):
                booked = [kind for kind, cells in lengths.items() if cells[row]] if text in named else []
                if booked and named[text] not in booked:
                    taken = "horizontal" if booked == ["distance"] else "a slope distance"
                    message = f'The length beside "{text}" under "{heading.text}" was taken as {taken}.'
                    yield int(table.lines[row]), message, 'Give each kind its own column, headed "HD" and "SD".'

    def _is_words(self, heading: Heading) -> bool:
        is_free_text = heading.column >= 0 and letters_of(heading.text) != "ignore"
        return heading in self.remarked or (is_free_text and not self.table.holds_numbers(heading))

    def _lost_headings(self) -> dict[int, Row]:
        """The cells of a header of several rows that became part of no heading."""
        header, grid = self.table.header, self.table.grid
        kept = {word for heading in header.headings for word in (*words_of(heading.text), heading.unit)}
        return {
            grid.lines[at]: tuple("" if kept.issuperset(words_of(cell)) else cell for cell in grid.rows[at])
            for at in range(header.row, header.row + header.height - 1)
        }

    def _unexplained(self, said: Wording) -> set[str]:
        if self.is_list and is_about_signs(said) and "height" not in said.subjects:
            return set(said.qualifiers) if unsigned_axes(self.table, said) else set()
        return {own for own in said.qualifiers if not self.stems.issuperset(word[:4] for word in own.split()[:1])}

    def _bears(self, said: Wording, line: int) -> bool:
        if face_named(said.text) and ("face" in self.table or face_named(said.text) == "L"):
            return False
        units = other_units(self.table, said)
        if self.table.mentions_feet and line <= self.table.header_line and not any(h.unit for h in self.valued):
            units -= {"foot"}  # the warning about the unit that was taken says so
        measured = said.has_measurement and not self._is_booked(said, line)
        return bool(self._unexplained(said) or units or measured or said.states_more)

    def _is_booked(self, said: Wording, line: int) -> bool:
        """Whether the heights that it gives are also in their columns, on its row or the next."""
        table, row = self.table, int(self.table.lines.searchsorted(line))
        if "rod" not in said.subjects or row >= len(table):
            return False
        cells = " ".join(table.cells(quantity)[row] for quantity in ("instrument_height", "target_height"))
        booked, given = ({float(n) for n in re.findall(r"\d+\.?\d*", own)} for own in (cells, said.text))
        return given <= booked

    def _ask_if_plain(self, said: Wording, line: int, quoted: str, otherwise: str) -> None:
        table = self.table
        if remedy := remedy_needed(table, said, self._unexplained(said), line <= table.header_line):
            table.reading.line = line
            message = f"{quoted} seems to change what the values mean."
            raise refusal("bad-record", message, table.reading.place, f"{remedy}. Then {otherwise}.")


def _is_routine(heading: Heading) -> bool:
    return describes_the_point(heading) or letters_of(heading.text) in INCIDENTAL


def _first_column(row: Row) -> str:
    column = next(at for at, cell in enumerate(row) if cell.strip())
    return chr(ord("A") + column) if column < 26 else str(column + 1)
