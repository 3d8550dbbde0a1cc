"""Whatever on the page was not used and could bear on a value is quoted in a warning, or asked about."""

import re
from collections.abc import Iterator
from itertools import islice

from pima.model.findings import refusal
from pima.read.toolkit.remarks import is_harmless, may_amend
from pima.read.toolkit.typed.grid import Row, cell_at, filled_cells
from pima.read.toolkit.typed.header import Kind
from pima.read.toolkit.typed.headings import read_heading, words_of
from pima.read.toolkit.typed.questions import is_about_signs, other_units, remedy_needed, unsigned_axes
from pima.read.toolkit.typed.remark_columns import (
    columns_of_words,
    is_a_list,
    lowered_names,
    other_lengths,
    other_stations,
    quadrants,
    quote_remarks,
    quote_words_in_names,
)
from pima.read.toolkit.typed.table import TypedTable
from pima.read.toolkit.typed.vocabulary import BOOK_WORDS, MAY_BE_NEGATIVE, SIGNED, Measure
from pima.read.toolkit.typed.wording import (
    Wording,
    face_named,
    has_survey_word,
    wording_of,
)

_MOST_TOLD = 10  # of each kind in one table: by then the surveyor will look at the page
_OF_A_BOOK = frozenset({"length", "angle", "bearing", "vertical", "rod", "height", "any"})
_OF_A_LIST = frozenset({"north", "east", "coordinate", "height", "any"})
# As in "Observed by J. Otieno", "Weather: fine", "Day 2" and "continued".
_ROUTINE = re.compile(
    r"\b(?:by|date|day|weather|page|sheet|job|client|surveyor|observer|booker|signed|signature|cont(?:inue)?d|end)\b",
    re.IGNORECASE,
)
# A heading may say in other words what a title says.
_SAME = {"slope_distance": "slope sloping slant inclined", "face": "face left right fr", "left": "anti counter ccw"}


def report_unread(table: TypedTable, told: set[int]) -> None:
    """For a table whose columns are settled. The columns in `told` have a warning already."""
    _refuse_unread_signs(table)
    page = _Page(table)
    for found in (page.notes(), page.remarks(told), other_stations(table), quadrants(table), other_lengths(table)):
        for line, message, remedy in islice(found, _MOST_TOLD):
            table.reading.line = line
            table.reading.warn("not-understood", message, remedy)
        for _ in found:  # a question further down is still asked
            pass
    quote_remarks(table, told)
    quote_words_in_names(table)
    _quote_notes(table)
    page.warn_of_its_name()
    _quote_notes_among_headings(table, told)


def _quote_notes(table: TypedTable) -> None:
    if not table.notes:
        return
    reading, names = table.reading, lowered_names(table)
    for reading.line, row in table.notes.items():
        text = " ".join(filled_cells(row))
        is_loose = reading.line > table.header_line and not _ROUTINE.search(text) and not wording_of(text).is_bare
        if reading.line not in table.understood and (not is_harmless(text, names) if is_loose else may_amend(text)):
            reading.quote(text)


def _quote_notes_among_headings(table: TypedTable, told: set[int]) -> None:
    """Such as "Note: booked in feet", typed to the right of the last heading."""
    table.reading.line = table.header_line
    for heading in (own for own in table.spare if own.column not in told | table.worked_columns):
        said = wording_of(heading.text)
        is_sentence = len(heading.text.split()) > 2 and not heading.quantity
        if is_sentence and (said.states_more or other_units(table, said) or may_amend(heading.text)):
            table.reading.quote(heading.text)


def _refuse_unread_signs(table: TypedTable) -> None:
    for quantity, heading in table.columns.items():
        if heading.negated and quantity in MAY_BE_NEGATIVE - SIGNED and not re.search(r"\+|pos", heading.text):
            message = f'The minus in the heading "{heading.text}" may reverse the values under it.'
            raise table.bad_header(message, "Take it off the heading, and give each value its own sign.")


class _Page:
    def __init__(self, table: TypedTable) -> None:
        self.table = table
        self.is_list = is_a_list(table)
        self.subjects = _OF_A_LIST if self.is_list else _OF_A_BOOK
        texts = [heading.text for heading in table.header.headings if heading.quantity]
        texts += [layout.name for layout in table.layouts]
        words = {word for text in texts for word in words_of(text)} | table.columns.keys()
        words |= {same for word in words for same in _SAME.get(word, "").split()}
        self.stems = {word[:4] for word in words} if not self.is_list else set()
        self.valued = [h for h in table.header.headings if h.quantity and h.measure is not Measure.TEXT]

    def notes(self) -> Iterator[tuple[int, str, str]]:
        table = self.table
        for line, row in {**self._lost_headings(), **table.notes}.items():
            text = " ".join(filled_cells(row))
            if line in table.understood or not text:
                continue
            said, is_title = wording_of(text), line <= table.header_line
            under = next((h for h in self.valued if not is_title and cell_at(row, h.column)), None)
            quoted = f'"{text[:80]}" ' + (f'under "{under.text}"' if under else f"in column {_first_column(row)}")
            if not is_title:
                self._refuse_new_headings(row, line)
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
        for heading, is_remark in columns_of_words(table, told):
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

    def warn_of_its_name(self) -> None:
        """Of the file or the sheet, such as "Slope distances"."""
        said = wording_of(name := self.table.header.name.replace("_", " "))
        if (said.is_strong or not said.subjects.isdisjoint(self.subjects)) and self._unexplained(said):
            message = f'The name "{name[:80]}" was not applied to the values.'
            remedy = "If it changes what they mean, put that in their headings."
            self.table.cite().warn("not-understood", message, remedy)

    def _refuse_new_headings(self, row: Row, line: int) -> None:
        for old in self.valued if self.table.header.kind is Kind.BOOK else ():
            new = read_heading(old.column, cell_at(row, old.column), BOOK_WORDS)
            if new.measure is old.measure and new.quantity not in ("", old.quantity):
                self.table.reading.line = line
                message = f'"{new.text}" stands under "{old.text}", and seems to head the values below it.'
                remedy = "Type the whole row of headings there. If it is only a note, start the row with #."
                raise refusal("bad-record", message, self.table.reading.place, remedy)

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


def _first_column(row: Row) -> str:
    column = next(at for at, cell in enumerate(row) if cell.strip())
    return chr(ord("A") + column) if column < 26 else str(column + 1)
