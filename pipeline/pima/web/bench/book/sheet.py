"""A plain typed CSV as rows of cells, and back. Nothing else is ever edited."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass

from pima.model.findings import Refusal
from pima.read.formats import FORMATS, delimited
from pima.read.toolkit.source import Source
from pima.read.toolkit.typed.grid import NUMERIC, split_text
from pima.read.toolkit.typed.header import SEARCHED_ROWS, Header, Kind, header_at, is_comment
from pima.read.toolkit.typed.headings import letters_of
from pima.read.toolkit.typed.vocabulary import ANGLE_PARTS, INCIDENTAL

# Every cell is a field on the page. A longer book is better kept in a spreadsheet.
MOST_ROWS, MOST_COLUMNS, LONGEST_CELL = 2000, 40, 500
_MOST_BYTES = 1_000_000
_DELIMITERS = ",;\t"
_GUARDED = re.compile(r"^'(?=[=+\-@])")

Cells = tuple[str, ...]


@dataclass(frozen=True)
class Sheet:
    headings: Cells
    rows: tuple[Cells, ...] = ()  # each is one line, as wide as the headings
    above: tuple[str, ...] = ()  # titles and comments, which are left as they are
    delimiter: str = ","
    line_end: str = "\n"

    @property
    def first_line(self) -> int:
        return len(self.above) + 2

    def as_bytes(self) -> bytes:
        text = io.StringIO()
        text.writelines(line + self.line_end for line in self.above)
        writer = csv.writer(text, delimiter=self.delimiter, lineterminator=self.line_end)
        writer.writerow(self.headings)
        for row in self.rows:
            if is_comment(row) and not any(row[1:]):
                text.write(row[0] + self.line_end)
            else:
                writer.writerow(map(_guarded, row))
        # Without the mark, Excel takes UTF-8 for the computer's own code page.
        return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _guarded(cell: str) -> str:
    """A spreadsheet would run it as a formula. The readers take the apostrophe off."""
    return f"'{cell}" if re.match(r"[=@]|[+-].*[^\W\d]", cell) and not NUMERIC.match(cell) else cell


def plain_header(headings: Sequence[str], name: str = "") -> Header | None:
    """Of a field book or a control list, where Pima knows every one of them."""
    header = header_at([tuple(headings)], 0, name)
    if header is None or not header.workable or header.kind not in (Kind.BOOK, Kind.CONTROL):
        return None
    unknown = {letters_of(own.text) for own in header.headings if not own.quantity}
    return header if unknown <= INCIDENTAL | ANGLE_PARTS.keys() else None


def read_sheet(source: Source) -> tuple[Sheet, Kind] | None:
    """None for an instrument's file, a workbook, or a CSV that a grid could not hold whole."""
    if not source.name.lower().endswith(".csv") or len(source.data) > _MOST_BYTES:
        return None
    if next((own for own in FORMATS if own.recognises(source)), None) not in (None, delimited.FORMAT):
        return None
    return next(filter(None, (_split(source, delimiter) for delimiter in _DELIMITERS)), None)


def _split(source: Source, delimiter: str) -> tuple[Sheet, Kind] | None:
    text = source.text.rstrip("\n")
    try:
        rows = split_text(text, delimiter, source.name).rows
    except Refusal:
        return None
    headers = ((at, plain_header(row, source.name)) for at, row in enumerate(rows[:SEARCHED_ROWS]))
    at, header = next(((at, own) for at, own in headers if own and not is_comment(rows[at])), (0, None))
    if header is None or len(rows) != text.count("\n") + 1:
        return None
    width = len(rows[at])
    body = [(delimiter.join(row).rstrip(delimiter),) if is_comment(row) else row for row in rows[at + 1 :]]
    if len(body) > MOST_ROWS or width > MOST_COLUMNS or any("".join(row[width:]).strip() for row in body):
        return None
    cells = tuple(tuple(_GUARDED.sub("", cell) for cell in (*row, *[""] * width)[:width]) for row in body)
    line_end = "\r\n" if b"\r" in source.data else "\n"
    return Sheet(rows[at], cells, tuple(source.lines[:at]), delimiter, line_end), header.kind
