"""One table of a typed file: its columns by meaning, as text, and the refusals that cite its rows."""

import difflib
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from operator import itemgetter

import numpy as np

from pima.model.findings import Refusal, listing, refusal
from pima.model.table import Bools, Ints, Texts
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.typed.grid import Grid, Row
from pima.read.toolkit.typed.header import NUMERIC, Header, join_angle_parts
from pima.read.toolkit.typed.headings import Heading, letters_of, read_heading, words_of
from pima.read.toolkit.typed.vocabulary import ANGLE_PARTS, INCIDENTAL, Measure

DITTOS = frozenset(('"', "''", "〃", "”", "“", "″", "„", ",,", '-"-', "do", "do.", "-do-", "ditto", "Ditto", "DITTO"))
DASHES = frozenset(("-", "--", "---", "–", "—", "−"))

_FAILED_FORMULA = re.compile(r"^(?:#[A-Z/0]+[!?]|#N/A|#{3,})$", re.MULTILINE)
_DATE_OR_TIME = re.compile(r"^(?:\d{4}-\d\d-\d\d(?: .*)?|\d+:\d\d:\d\d.*)$", re.MULTILINE)
_KEPT_AS_TEXT = re.compile(r'="(.*)"')
# Pima's own CSV files put an apostrophe before text that a spreadsheet would run as a formula.
_PROTECTED = re.compile(r"^'(?=[=+\-@])")
_INVISIBLE = str.maketrans({"\xa0": " ", "\0": None, "\u200b": None, "\u200e": None, "\u200f": None, "\n": " "})
# Words that would change the result, had they been typed where Pima looks for them.
TELLING = re.compile(r"^(?:ft|feet|foot|provisional|approx\w*|free|theoreticals?)\b", re.IGNORECASE | re.MULTILINE)
NAMES = ("station", "target", "backsight", "name")
_THOUSANDS = re.compile(r"\d{3}\.\d+")
_CORRECT = "Correct it from the field notes."


class TypedTable:
    def __init__(self, reading: Reading, grid: Grid, header: Header, rows: list[Row], lines: Ints) -> None:
        self.reading, self.grid, self.header, self.lines = reading, grid, header, lines
        self.header_line = grid.lines[header.row]
        self.mentions_feet = False  # in a title, a comment or a note
        self.columns: dict[str, Heading] = {}
        self._spare: list[Heading] = []
        widths = set(map(len, rows))
        width = max([len(header.headings), *widths])
        self._rows = rows if widths == {width} else [row + ("",) * (width - len(row)) for row in rows]
        self._cells: dict[int, list[str]] = {}
        padded = header.headings + tuple(Heading(column, "") for column in range(len(header.headings), width))
        unheaded = {h.column for h in header.headings if not h.text and self._holds_numbers(h)}
        self.headings = join_angle_parts(padded, unheaded)
        if grid.delimiter:
            self._refuse_extra_cells(rows, uneven=len(widths) > 1)
        if grid.delimiter == ",":
            self._refuse_split_thousands()

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, quantity: str) -> bool:
        return quantity in self.columns

    def settle(self, headings: Iterable[Heading], weak: frozenset[str]) -> None:
        """Give each quantity its one column."""
        for heading in sorted(headings, key=lambda heading: heading.word in weak):
            first = self.columns.get(heading.quantity)
            if heading.measure is Measure.ANGLE and ANGLE_PARTS.get(heading.unit):
                remedy = "Type degrees, minutes and seconds in three columns side by side, or all in one."
                raise self.bad_header(f'The column "{heading.text}" is only part of an angle.', remedy)
            if not heading.quantity or (first and heading.word in weak):
                self._spare.append(replace(heading, quantity=""))
            elif first:
                raise self.same_meaning(first, heading)
            else:
                self.columns[heading.quantity] = heading

    def discard(self, quantity: str) -> None:
        if quantity in self.columns:
            self._spare.append(self.columns.pop(quantity))

    def report_spare(self, known: Mapping[str, str], quiet: Callable[[Heading], bool]) -> None:
        """List the columns that were not used, with a warning where one may have been meant."""
        self.reading.line = self.header_line
        spare = sorted((h for h in self._spare if h.text or any(self.cells_at(h.column))), key=lambda h: h.column)
        labels = [f'"{heading.text[:60]}"' if heading.text else f"no. {heading.column + 1}" for heading in spare]
        if spare:
            self.reading.unused(f"the column{'s' * (len(spare) > 1)} {listing(labels, 20)}")
        for heading, label in zip(spare, labels, strict=True):
            incidental = letters_of(heading.text) in INCIDENTAL or heading.text == "#"
            if incidental or quiet(heading) or not any(self.cells_at(heading.column)):
                continue
            nearest = "" if heading.quantity else nearest_name(heading.text, known)
            if nearest or self._holds_numbers(heading) or TELLING.search("\n".join(self.cells_at(heading.column))):
                remedy = f'If it means {nearest}, head it "{nearest}".' if nearest else "If it is needed, rename it."
                self.reading.warn("unknown-column", f"The column {label} was not used.", remedy)

    def cells_at(self, column: int) -> list[str]:
        if column not in self._cells:
            self._cells[column] = list(map(str.strip, map(itemgetter(column), self._rows)))
        return self._cells[column]

    def cells(self, quantity: str, repeats: bool = False) -> list[str]:
        """A column's trimmed cells. With `repeats`, a ditto mark or a merged cell stands for the value above."""
        if quantity not in self.columns:
            return [""] * len(self)
        column = self.columns[quantity].column
        cells = self.cells_at(column)
        if not repeats or (DITTOS.isdisjoint(cells) and not self.grid.merged):
            return cells
        filled, above = list[str](), ""
        for line, cell in zip(self.lines.tolist(), cells, strict=True):
            if cell in DITTOS and not above:
                raise self.bad_row(len(filled), "A ditto mark has nothing above it.", "Type the value.")
            # A merged cell whose top is empty repeats nothing.
            merged = (line, column) in self.grid.merged and filled and filled[-1]
            filled.append(above if cell in DITTOS or merged else cell)
            above = filled[-1] or above
        return filled

    def texts(self, quantity: str) -> Texts:
        if quantity not in self.columns:
            return np.broadcast_to(np.array("", object), len(self))
        return np.array(_unprotected(self.cells(quantity, repeats=True)), object)

    def names(self, quantity: str) -> Texts:
        """Point names, refused where a spreadsheet has put something else in their place."""
        if quantity not in self.columns:
            return self.texts(quantity)
        cells = self.cells(quantity, repeats=True)
        distinct = set(cells)
        text = "".join(distinct)
        if not text.isprintable() or '="' in text or not DASHES.isdisjoint(distinct):
            tidy = {cell: _tidy_name(cell) for cell in distinct}
            cells, distinct = [tidy[cell] for cell in cells], set(tidy.values())
        if "#" in text or "=" in text:
            self._refuse_names(cells, _FAILED_FORMULA, 'The name "{}" is a formula with no result.', "Type the name.")
        if not self.grid.delimiter and any(map(_DATE_OR_TIME.match, distinct)):
            remedy = "Format the column as Text, and type the name again."
            self._refuse_names(cells, _DATE_OR_TIME, "The spreadsheet made a name into a date or time ({}).", remedy)
        return np.array(_unprotected(cells), object)

    @cached_property
    def number_text(self) -> str:
        """Every cell that should hold a number, one a line."""
        numeric = [heading for heading in self.columns.values() if heading.measure is not Measure.TEXT]
        return "\n".join("\n".join(self.cells_at(column)) for h in numeric for column in (h.column, *h.parts))

    def title(self, quantity: str) -> str:
        return f'"{self.columns[quantity].text}"'

    def cite(self, rows: Bools | None = None) -> Reading:
        """The reading, set to cite the first of `rows`, or the header."""
        self.reading.line = self.header_line if rows is None else int(self.lines[rows.argmax()])
        return self.reading

    def unused(self, rows: Bools, what: str) -> None:
        for line in self.lines[rows].tolist():
            self.reading.line = line
            self.reading.unused(what)

    def refuse(self, rows: Bools, message: str, remedy: str = _CORRECT, quantity: str = "") -> None:
        """Refuse the first of `rows`, if any. Its cell in the column `quantity` stands for {} in the message."""
        if rows.any():
            row = int(rows.argmax())
            if quantity:
                heading = self.columns[quantity]
                cell = " ".join(self.cells_at(column)[row] for column in (heading.column, *heading.parts))
                message = message.replace("{}", f'"{cell[:40]}" in the column "{heading.text}"')
            raise self.bad_row(row, message, remedy)

    def bad_row(self, row: int, message: str, remedy: str = _CORRECT) -> Refusal:
        return refusal("bad-record", message, f"{self.reading.source.name}:{self.lines[row]}", remedy)

    def bad_header(self, message: str, remedy: str, code: str = "bad-column") -> Refusal:
        return refusal(code, message, self.cite().place, remedy)

    def same_meaning(self, first: Heading, second: Heading) -> Refusal:
        message = f'The columns "{first.text}" and "{second.text}" mean the same thing.'
        return self.bad_header(message, "Delete or rename one of them.")

    def misspelt(self, wanted: Iterable[str], known: Mapping[str, str]) -> list[str]:
        """Those of `wanted` that an unused heading resembles."""
        nearest = {nearest_name(heading.text, known).partition("_")[0] for heading in self._spare}
        return [quantity for quantity in wanted if quantity in nearest]

    def missing(self, what: str, wanted: Iterable[str], known: Mapping[str, str], remedy: str) -> Refusal:
        """The refusal for a table without a needed column, which names a misspelt heading where there is one."""
        for heading in reversed(self._spare):
            if (nearest := nearest_name(heading.text, known)) in wanted:
                remedy = f'If "{heading.text}" means {nearest}, head it "{nearest}".'
        if not self.grid.delimiter:
            remedy += " If the sheet is not for the computation, hide it."
        return self.bad_header(f"The {self.header.kind.lower()} has no {what}.", remedy, "missing-column")

    def _holds_numbers(self, heading: Heading) -> bool:
        cells = list(filter(None, self.cells_at(heading.column)))[:200]
        return 2 * sum(bool(NUMERIC.match(cell)) for cell in cells) > len(cells)

    def _refuse_names(self, cells: list[str], pattern: re.Pattern[str], message: str, remedy: str) -> None:
        for row, cell in enumerate(cells):
            if pattern.match(cell):
                raise self.bad_row(row, message.format(cell[:40]), remedy)

    def _refuse_extra_cells(self, rows: list[Row], uneven: bool) -> None:
        """A value that holds the delimiter pushes every later value into the wrong column."""
        width = len(self.header.headings)
        headed = 1 + max(max((h.column, *h.parts)) for h in self.headings if h.text)
        if max(map(len, rows), default=0) <= headed:
            return
        commas = self.grid.delimiter == ","
        decimals = [h.column for h in self.headings if h.measure in (Measure.LENGTH, Measure.ANGLE) and not h.parts]
        # An empty extra cell is innocent where every row ends so and the numbers keep their decimal points.
        suspect = commas and (uneven or not any("." in "".join(self.cells_at(column)) for column in decimals))
        for at, row in enumerate(rows):
            spilt = "".join(row[width:]).strip() or (commas and any(cell.strip().isdigit() for cell in row[headed:]))
            if spilt or (suspect and len(row) > width and any(_is_split_number(row, c) for c in decimals)):
                remedy = "Put quotation marks round a value that holds the separator, and use a decimal point."
                raise self.bad_row(at, f"The row has {len(row)} cells, but there are {headed} columns.", remedy)

    def _refuse_split_thousands(self) -> None:
        """1,102.55 makes no extra cell where the row leaves its last column out."""
        for own, following in pairwise(self.headings):
            if own.measure is not Measure.LENGTH or "." not in "".join(tails := self.cells_at(following.column)):
                continue
            for at, (head, tail) in enumerate(zip(self.cells_at(own.column), tails, strict=True)):
                if len(head) < 5 and head.lstrip("-").isdigit() and _THOUSANDS.fullmatch(tail):
                    is_label = following.measure is Measure.TEXT and following.quantity not in NAMES
                    if is_label or (following.measure is Measure.LENGTH and tail[0] == "0"):
                        message = f'"{head},{tail}" seems to be one number, split over two columns.'
                        raise self.bad_row(
                            at, message, f"Type it as {head}{tail}; or, if it is not, {head} as {head}.0."
                        )


def nearest_name(text: str, known: Mapping[str, str]) -> str:
    """The column that a heading may be a slip for, with or without the unit after it."""
    words = words_of(text[:60])
    for count in range(len(words), 0, -1):
        close = difflib.get_close_matches("".join(words[:count]), [word for word in known if len(word) > 3], 1, 0.8)
        if close:
            meant = read_heading(0, " ".join([close[0], *words[count:]]), known)
            quantity = meant.quantity or known[close[0]]
            return f"{quantity}_{meant.unit}" if meant.unit else quantity
    return ""


def _is_split_number(row: Row, column: int) -> bool:
    return row[column].strip().lstrip("+-").isdigit() and row[column + 1].isdigit()


def _unprotected(cells: list[str]) -> list[str]:
    return [_PROTECTED.sub("", cell) for cell in cells] if "'" in "".join(cells) else cells


def _tidy_name(cell: str) -> str:
    kept = _KEPT_AS_TEXT.fullmatch(cell)
    return "" if cell in DASHES else (kept[1] if kept else cell).translate(_INVISIBLE).strip()
