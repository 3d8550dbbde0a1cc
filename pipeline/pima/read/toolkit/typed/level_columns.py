"""The columns of a level book, as one record a row."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pima.model.table import Bools, Floats
from pima.model.units import FOOT, METRE, LengthUnit
from pima.read.toolkit.typed.grid import cell_at
from pima.read.toolkit.typed.headings import letters_of
from pima.read.toolkit.typed.level_header import LONGEST_STAFF
from pima.read.toolkit.typed.level_totals import reading_rows
from pima.read.toolkit.typed.named_columns import column_lines
from pima.read.toolkit.typed.numbers import Numbers
from pima.read.toolkit.typed.spare_columns import report_spare
from pima.read.toolkit.typed.table import TypedTable
from pima.read.toolkit.typed.vocabulary import LEVEL_WORDS, STAFF_COLUMNS, WEAK_LEVEL_WORDS
from pima.read.toolkit.typed.written_signs import warn_of_plus_signs
from pima.read.toolkit.values import rough_number

# The remark "BM1 on culvert" or "TBM 2 (RL 100.000)" opens with the point's name.
_NAME_FIRST = re.compile(r"([A-Z][A-Z.]{0,5} ?\d[\w/.-]*|[A-Z.]*B\.?M\.?(?: [A-Z])?(?= *[,(=:;]))[\s,(=:;]+(.*?)\)?")
_AGAIN = re.compile(r"\b(?:check|chk|again|repeat|clos(?:e|ing)|RL)\b", re.IGNORECASE)
_MARK = re.compile(r"[A-Z][ .]*\d|B\.?M\b")
_INVERTED = re.compile(
    r"[\s,(]*\b(?<!not )(?<!non-)"
    r"(?:(?:staff )?(?:inverted(?! (?:s[iy]phon|level|[tuv]\b|beam|arch))|upside[ -]down)(?: staff)?"
    r"|inv\.? staff|staff inv)\b\)?",
    re.IGNORECASE,
)
# "Inv." is as often the invert of a drain.
_MAYBE_INVERTED = re.compile(
    r"\b(?<!not )(?<!non-)(?:inv|inverted(?! s[iy]phon)|staff reversed|reversed? staff|soffit"
    r"|ceiling|under[ -]?side|held up"
    r"|u/s (?:of )?(?:\w+ )?(?:beam|slab|deck|lintel))\b",
    re.IGNORECASE,
)
# An inversion is acted on or has its own warning. A figure beyond any staff is a level or a chainage.
_HEEDED = re.compile(
    rf"^(?:[A-Z]+\d+)?\D{{0,80}}(?:{_INVERTED.pattern}|{_MAYBE_INVERTED.pattern})\D*$|{_INVERTED.pattern}"
    r"|(?:^|[=(] ?| )\d{2,4}\.\d+ ?m?\)?$",
    re.IGNORECASE,
)
_LOWEST_SIGHT = 0.06  # metres: a whole column below this was read in millimetres or centimetres by mistake
_CHAINAGE = re.compile(r"(?:ch\.? *)?(?:(\d{1,4}) ?\+ ?(\d{2,3}(?:\.\d+)?)|(\d{1,7}(?:\.\d+)?)) ?m?", re.IGNORECASE)


@dataclass(frozen=True)
class LevelRow:
    """In metres; a blank (NaN) was not booked."""

    line: int
    label: str
    back_label: str  # where a row is a whole setup
    remark: str
    back: float
    inter: float
    fore: float
    back_length: float
    fore_length: float
    distance: float
    chainage: float
    rise: float
    level: float
    collimation: float


class LevelColumns:
    def __init__(self, table: TypedTable) -> None:
        if table.grid.delimiter.isspace() and table.grid.delimiter != "\t":
            message = "The level book's columns are set apart by spaces, which do not show its empty cells."
            raise table.bad_header(message, "Save it as CSV, or as a workbook.")
        table.settle(table.headings, WEAK_LEVEL_WORDS)
        if "from" in table and "name" not in table:
            table.columns["name"] = table.columns.pop("from")
        _refuse_outer_hairs(table)
        _warn_of_intermediates(table)
        table.heeded = _HEEDED
        rows = reading_rows(table)
        report_spare(table, LEVEL_WORDS, lambda heading: heading.is_worked or heading.word in WEAK_LEVEL_WORDS)
        self.table = table.relaid(rows)
        self.table.columns = table.columns
        self._numbers = Numbers(self.table, [table.reading.job.distance_unit])
        self.unit = self._bare_unit()

    def rows(self) -> list[LevelRow]:
        table = self.table
        labels, remarks = self._labels()
        is_inverted = np.array([bool(_INVERTED.search(remark)) for remark in remarks], bool)
        staff = [self._staff(quantity, is_inverted) for quantity in STAFF_COLUMNS]
        staff = self._without_filling_zeros(staff)
        self._question_signs(staff, [f"{label} {remark}" for label, remark in zip(labels, remarks, strict=True)])
        lengths = [self._lengths(quantity) for quantity in ("back_length", "fore_length", "distance")]
        for quantity, values in zip(("back_length", "fore_length", "distance"), lengths, strict=True):
            table.refuse(values < 0, "The length {} is negative.", quantity=quantity)
        rise, fall = self._working("rise"), np.abs(self._working("fall"))
        rise = np.where(np.isnan(fall), rise, np.nan_to_num(rise) - fall)
        own = [rise, self._working("reduced_level"), self._working("collimation")]
        columns = (column.tolist() for column in (*staff, *lengths, self._chainages(), *own))
        rows = zip(table.lines.tolist(), labels, table.names("from"), remarks, *columns, strict=True)
        return [LevelRow(*row) for row in rows]

    def _labels(self) -> tuple[list[str], list[str]]:
        """A point is called by its name, else by its remark. A chainage is a better name than "centre line"."""
        labels, remarks = [], []
        table = self.table
        columns = (*map(table.names, ("name", "description", "chainage")), table.cells("staff_inter"))
        for name, remark, chainage, inter in zip(*columns, strict=True):
            text = name or remark
            bare = _INVERTED.sub("", text).strip(" ,")
            named = _NAME_FIRST.fullmatch(bare[:200])
            is_described = not name and re.search(r"\d", inter) and not _MARK.search(bare)
            labels.append(chainage if chainage and (is_described or not bare) else named[1] if named else bare)
            remarks.append(" ".join(filter(None, [text * (text != labels[-1]), remark * bool(name)])))
        return self._told_apart(labels), remarks

    def _told_apart(self, labels: list[str]) -> list[str]:
        """Intermediates keep what tells them from a namesake, as in "MH1 inlet" and "CL 0+020"."""
        table, fuller = self.table, defaultdict[str, set[str]](set)
        columns = (labels, *map(table.names, ("name", "description", "chainage")))
        texts = []
        for label, name, remark, chainage in zip(*columns, strict=True):
            whole = _INVERTED.sub("", name or remark).strip(" ,")
            text = whole if whole.startswith(f"{label} ") and not _AGAIN.search(whole) else label
            texts.append(f"{text} {chainage}".strip() if chainage != label else text)
            fuller[label].add(texts[-1])
        rows = zip(labels, texts, table.cells("staff_inter"), strict=True)
        return [text if re.search(r"\d", inter) and len(fuller[label]) > 1 else label for label, text, inter in rows]

    def _bare_unit(self) -> LengthUnit:
        """Of the values whose heading names none."""
        reading = self.table.cite()
        stated = [self._numbers.stated_unit(quantity) for quantity in (*STAFF_COLUMNS, "reduced_level")]
        if unit := next((own for own in stated if own and (own.is_foot or own is METRE)), None):
            return unit
        if unit := reading.job.distance_unit:
            if unit is not METRE and not any(stated):
                message = f"The staff readings are taken in the job's unit of distance ({unit.title})."
                reading.note("unit-assumed", message, "If they are metres:", reading.file_lines('distance = "metre"'))
            return unit
        lines = reading.file_lines('distance = "foot"')
        if self.table.mentions_feet:
            reading.ask("The level book speaks of feet, but its columns name no unit.", f'{lines}  # or "metre"')
        elif not any(stated):
            reading.note("unit-assumed", "The staff readings are taken as metres.", "If they are feet:", lines)
        return METRE

    def _lengths(self, quantity: str, unit: LengthUnit | None = None, cells: list[str] | None = None) -> Floats:
        values, bare = self._numbers.lengths(quantity, cells)
        return values * np.where(bare, (unit or self.unit).metres, 1.0)

    def _staff_unit(self) -> LengthUnit | None:
        return next(filter(None, map(self._numbers.stated_unit, STAFF_COLUMNS)), None)

    def _staff(self, quantity: str, is_inverted: Bools) -> Floats:
        table, values = self.table, self._lengths(quantity, self._staff_unit())
        warn_of_plus_signs(table, quantity, "an inverted staff, type a minus sign")
        is_borrowed = self._staff_unit() and not self._numbers.stated_unit(quantity)
        if 0 < np.abs(np.nan_to_num(values)).max(initial=0) < _LOWEST_SIGHT and is_borrowed:
            message = (
                f"Every reading under {table.title(quantity)} is under {_LOWEST_SIGHT} m, in the unit that was taken."
            )
            table.cite().warn("unit-doubtful", message, "Put the unit in each heading.")
        remedy = 'Correct it. If the book is not in metres, head its columns as in "BS (mm)" or "BS (ft)".'
        too_long = np.abs(values) > LONGEST_STAFF * FOOT.metres
        table.refuse(too_long, "The reading {} is longer than any staff.", remedy, quantity)
        if (unsigned := is_inverted & (values > 0)).any():
            message = "Readings that are remarked as inverted were given a minus sign."
            table.cite(unsigned).warn("inverted-staff", message, "Type the minus sign, or else reword the remark.")
        return np.where(unsigned, -values, values)

    def _without_filling_zeros(self, staff: list[Floats]) -> list[Floats]:
        """A spreadsheet may have 0 wherever the book has nothing, so that its formulas work."""
        booked = [values for quantity, values in zip(STAFF_COLUMNS, staff, strict=True) if quantity in self.table]
        if "from" in self.table or np.isnan(booked).any() or not (staff[-1][:1] == 0).any():
            return staff
        self.table.cite().note("zero-reading", "No cell of the readings is empty, so each 0 was taken as no reading.")
        return [np.where(values == 0, np.nan, values) for values in staff]

    def _question_signs(self, staff: list[Floats], remarks: list[str]) -> None:
        table, (back, inter, fore) = self.table, staff
        remedy = "Type a minus sign only where the staff was inverted."
        if "from" not in table:
            table.refuse(back * fore < 0, "The two readings on this change point have opposite signs.", remedy)
        elif (opposed := back * fore < 0).sum() > len(table) / 2:
            remedy = 'If they are a line levelled both ways, type each way as a row, under "height_difference".'
            table.refuse(opposed, "The two values on this row have opposite signs, so are no staff readings.", remedy)
        doubted = np.array([bool(_MAYBE_INVERTED.search(remark)) for remark in remarks], bool)
        for sight, values in (("foresight", fore), ("intermediate sight", inter)):
            if (unexplained := (values < 0) & ~doubted).any() and not ((values > 0).any() or (back < 0).any()):
                message = f"Every {sight} is negative, and was taken as read on an inverted staff."
                table.cite(unexplained).warn("inverted-staff", message, remedy)
        if (upright := doubted & ((back > 0) | (inter > 0) | (fore > 0))).any():
            message = f'The staff at "{remarks[int(upright.argmax())].strip()[:60]}" was taken as upright.'
            table.cite(upright).warn("inverted-staff", message, "If it was inverted, give its reading a minus sign.")

    def _working(self, quantity: str) -> Floats:
        """These are only compared, so a word or a failed formula among them is no reason to refuse the book."""
        cells = [
            cell if re.fullmatch(r"[-+−–]? ?[\d., ]*\d ?(?:m|ft)?", cell) else "" for cell in self.table.cells(quantity)
        ]
        return self._lengths(quantity, self._staff_unit() if quantity in ("rise", "fall") else None, cells)

    def _chainages(self) -> Floats:
        values = []
        for cell in self.table.cells("chainage"):
            match = _CHAINAGE.fullmatch(cell)
            if match and match[1]:  # 1+250 counts in thousands, and 12+50 in hundreds
                values.append(int(match[1]) * 10 ** len(match[2].partition(".")[0]) + float(match[2]))
            else:
                values.append(float(match[3]) if match else math.nan)
        stated = self._numbers.unit_named(self.table.columns["chainage"].unit) if "chainage" in self.table else None
        return np.array([value * (stated or self.unit).metres for value in values], float)


def _refuse_outer_hairs(table: TypedTable) -> None:
    """A heading over the three hairs of a sight stands in the column of the first."""
    beneath = table.grid.rows[table.header.row + 1] if table.header.row + 1 < len(table.grid.rows) else ()
    for heading in (table.columns[quantity] for quantity in STAFF_COLUMNS if quantity in table):
        if letters_of(cell_at(beneath, heading.column)) in ("upper", "top", "lower", "bottom"):
            message = f'The column under "{heading.text}" holds an outer hair, and a level is read on the middle one.'
            raise table.bad_header(
                message, 'Head the middle hairs "BS", "IS" and "FS" on one row, and the rest "ignore".'
            )


def _warn_of_intermediates(table: TypedTable) -> None:
    """Whatever its heading, a column that has staff readings just where BS and FS have none may hold them."""
    if "staff_inter" in table:
        return
    read = [
        bool(re.search("[1-9]", b + f))
        for b, f in zip(table.cells("staff_back"), table.cells("staff_fore"), strict=True)
    ]
    for heading in (own for own in table.spare if own.text and not own.word and letters_of(own.text) != "ignore"):
        sized = [0 < abs(rough_number(cell)) < LONGEST_STAFF for cell in table.cells_at(heading.column)]
        if any(sized) and not any(map(all, zip(sized, read, strict=True))):
            message = f'The column "{heading.text}" was not used, but seems to hold intermediate sights.'
            lines = column_lines(table.reading, {heading.text: "IS"})
            remedy = 'If so, head it "IS", or say so in job.toml. If not, call it "ignore" there:'
            table.cite().warn("unknown-column", message, remedy, lines)
            table.worked_columns.add(heading.column)  # so that it is told of only once


def is_running(distances: list[float]) -> bool:
    """Whether a column headed "Distance" counts from the start of the line, and not from the point before."""
    booked = [own for own in distances if math.isfinite(own)]
    return len(booked) > 2 and all(first < second for first, second in pairwise(booked))
