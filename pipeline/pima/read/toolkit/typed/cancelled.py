"""Rows and values that the booker cancelled, by striking them through or with a remark."""

import re

from pima.model.findings import refusal
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.typed.grid import DITTOS, PLAIN_CHARACTERS, Grid, Row, cell_at, filled_cells
from pima.read.toolkit.typed.header import OBSERVED, Header
from pima.read.toolkit.typed.vocabulary import SIGNED

_CANCELS = (
    r"canc(?:el(?:l?ed)?|l?d)?|canx|cxl|rej|void(?:ed)?|reject(?:ed)?|deleted?|discard(?:ed)?|ignored?|disregard(?:ed)?|scrap(?:ped)?|invalid"
    r"|omit(?:ted)?|(?:struck|crossed) (?:out|off|through)|superseded|abandoned"
    r"|(?:do not|don['’]?t) use|not (?:to be )?used|not valid|no good|unusable|withdrawn|excluded?"
    r"|(?:ime|ume|zime|lime|kime)(?:futwa|batilishwa|kataliwa|ondolewa)|batili|usitumie|isitumike|haitumiki|puuza"
)
_THIS = r"(?:(?:this )?(?:shot|reading|obs\w*\.?|row|ray|sight\w*|entry|point)s? |this ?)?"
CANCELLING = re.compile(rf"\b(?:{_CANCELS})\b", re.IGNORECASE)
# A clause that can only be about the row that it stands on.
_CANCELS_ROW = re.compile(rf"{_THIS}(?:is |was |to be )?(?:{_CANCELS}) ?{_THIS}(?:(?:by|see|as|due|because) .*)?", re.I)
_CLAUSES = re.compile(r"\s*[,;:.!()*\[\]–—-]+\s*")
# Beside other words these describe the ground as often as the row: "abandoned well", "void in wall".
_DESCRIPTIVE = re.compile(r"void|abandoned|scrap|invalid|omit|not used|superseded", re.IGNORECASE)
_DOUBTS = re.compile(
    r"\b(?:wrong\w*|mistake\w*|in error|blunder|doubtful|suspect|bad|misread|re-?do|x{2,}"
    r"|incorrect|error|faulty|unreliable|re-?observe|re-?measure|n[./]g"
    r"|(?<!not )disturbed(?! (?:ground|soil|earth))|hand[- ]?held|(?:scaled|digiti[sz]ed) (?:from|off)"
    r"|futa|kosa|makosa|imekosewa|si sahihi|rudia|irudiwe|mbaya"
    r"|to be repeated|see (?:below|above|next))\b|^[x✗✘×?]+$",
    re.I,
)
_REMARKS = ("", "code", "description")
_CARRIED = ("station", "instrument_height", "target_height", "page", "round", "instrument", "temperature", "pressure")


def only_cancels(text: str) -> bool:
    return bool(_CANCELS_ROW.fullmatch(text[:200].strip(" *!.-()[]")))


class Cancellations:
    """Takes them out of one table. `rows` and `lines` are what is left."""

    def __init__(self, reading: Reading, grid: Grid, header: Header, rows: list[Row], lines: list[int]) -> None:
        self._reading, self._grid, self._header = reading, grid, header
        self.rows, self.lines = rows, lines
        self.left_out: list[tuple[int, str]] = []  # the line and first cell of each row
        self._dropped: set[int] = set()
        self._find_struck()
        self._find_remarked()
        for at in sorted(self._dropped):
            self._hand_down(at)
        if self._dropped:
            self.rows = [row for at, row in enumerate(rows) if at not in self._dropped]
            self.lines = [line for at, line in enumerate(lines) if at not in self._dropped]

    def _find_struck(self) -> None:
        struck_lines = {line for line, _ in self._grid.struck}
        meaning = {heading.column: heading.quantity for heading in self._header.headings}
        for at, line in enumerate(self.lines if struck_lines else ()):
            if line not in struck_lines:
                continue
            row, self._reading.line = self.rows[at], line
            filled = {column for column, cell in enumerate(row) if cell.strip()}
            struck = {column for column in filled if (line, column) in self._grid.struck}
            values = {column for column in filled if meaning.get(column) in OBSERVED | SIGNED}
            names = {meaning.get(column) for column in struck} & {"station", "target", "name", "line", "backsight"}
            if struck and (struck == filled or (values and values <= struck) or names - {"station", "backsight"}):
                self._drop(at, "it is struck through", "If it is needed, take the line off it.")
            elif names:
                message = "A name is struck through, but the values beside it are not."
                raise refusal("bad-record", message, self._reading.place, "Strike out the whole row, or type the name.")
            elif struck:
                self.rows[at] = tuple("" if column in struck else cell for column, cell in enumerate(row))
                message = (
                    f'"{" ".join(row[column] for column in sorted(struck))[:60]}" is struck through, and was not used.'
                )
                self._reading.warn("cancelled", message, "If it is needed, take the line off it.")

    def _find_remarked(self) -> None:
        width = len(self._header.headings)
        columns = [heading.column for heading in self._header.headings if heading.quantity in _REMARKS]
        remarks = {cell for row in self.rows if len(row) > width for cell in row[width:]}
        remarks = remarks.union(*({row[column] for row in self.rows if column < len(row)} for column in columns))
        plain = {text: text.translate(PLAIN_CHARACTERS) for text in remarks if not text[-1:].isdigit() or " " in text}
        telling = {text for text, own in plain.items() if CANCELLING.search(own) or _DOUBTS.search(own)}
        for at, row in enumerate(self.rows if telling else ()):
            if at not in self._dropped and not telling.isdisjoint(row):
                self._reading.line = self.lines[at]
                for column in (column for column in (*columns, *range(width, len(row))) if column < len(row)):
                    if row[column] in telling and at not in self._dropped:
                        coded = column < width and self._header.headings[column].quantity == "code"
                        self._weigh(at, " ".join(plain[row[column]].split())[:200], coded)

    def _weigh(self, at: int, remark: str, coded: bool) -> None:
        if coded and len(remark) == 1:  # X is a feature code too
            return
        cancelling = [word[0] for word in CANCELLING.finditer(remark)]
        descriptive = all(map(_DESCRIPTIVE.fullmatch, cancelling))
        remedy = "To leave it out, start the remark with “cancelled,”. To use it, reword the remark."
        if any(map(_CANCELS_ROW.fullmatch, _CLAUSES.split(remark))) and not (coded and descriptive):
            self._drop(at, f'its remark says "{remark}"', "If it is needed, change the remark.")
        elif descriptive or self._header.column_of("name") is not None:
            self._reading.warn("doubtful-row", f'A row remarked "{remark}" was used.', remedy)
        else:
            message = f'The remark "{remark}" may or may not cancel this row.'
            raise refusal("bad-record", message, self._reading.place, remedy)

    def _drop(self, at: int, why: str, remedy: str) -> None:
        cells = filled_cells(self.rows[at])
        self._reading.warn("cancelled", f'The row "{", ".join(cells[:3])[:60]}" was left out, as {why}.', remedy)
        self._reading.unused("cancelled rows")
        self._dropped.add(at)
        self.left_out.append((self.lines[at], cell_at(self.rows[at], self._header.column_of("station"))))

    def _hand_down(self, at: int) -> None:
        """The row below keeps whatever it would have taken from this one, its station above all."""
        if at + 1 == len(self.rows):
            return
        own, below, line = self.rows[at], list(self.rows[at + 1]), self.lines[at + 1]
        below += [""] * (len(self._header.headings) - len(below))
        station = self._header.column_of("station")
        goes_on = cell_at(self.rows[at + 1], station) in ("", cell_at(own, station), *DITTOS)
        goes_on &= self._header.column_of("target") is not None
        for heading in self._header.headings:
            cell, above = below[heading.column].strip(), cell_at(own, heading.column)
            merged = (line, heading.column) in self._grid.merged and heading.quantity not in OBSERVED
            carried = goes_on and heading.quantity in _CARRIED
            if above and (cell in DITTOS or (not cell and (merged or carried))):
                below[heading.column] = above
        self.rows[at + 1] = tuple(below)
