"""Splits Leica GSI lines into words, and files each word in a column with one row a line.

A word is six characters of index and flags, a sign, and 8 or 16 characters of data. Lines of whole, well-formed
words are cut up as arrays. Any other line is read by itself, which is also where damage is described.
"""

import re
from collections import defaultdict
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from pima.model.table import Bools, Floats, Ints, Texts
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.values import BadValue

Bytes = NDArray[np.uint8]


class Word(IntEnum):
    POINT = 11
    INSTRUMENT = 13
    STATION = 16
    CIRCLE = 21
    ZENITH = 22
    CIRCLE_TURN = 25
    SLOPE_DISTANCE = 31
    DISTANCE = 32
    HEIGHT_DIFFERENCE = 33
    CODE = 41
    FIRST_FIELD = 42
    SECOND_FIELD = 43
    PPM_AND_PRISM = 51
    PRISM = 58
    PPM = 59
    EAST = 81
    NORTH = 82
    HEIGHT = 83
    STATION_EAST = 84
    STATION_NORTH = 85
    STATION_HEIGHT = 86
    TARGET_HEIGHT = 87
    INSTRUMENT_HEIGHT = 88
    BACK = 331
    FORE = 332
    INTERMEDIATE = 333
    SETTING_OUT = 334
    SECOND_BACK = 335
    SECOND_FORE = 336


STAFF_READINGS = tuple(word for word in Word if word >= Word.BACK)
CODE_FIELDS = range(42, 50)
REMARKS = range(71, 80)
# Format files are typed by hand, and some give a word too few or too many flags.
HEADING = r"\d\d(?:[\d.]{4}|\.[\d.]{0,5})[+-]"
# Words that no sighting is computed from. An odd one is left out, where an odd observation refuses the file.
DISPENSABLE = frozenset({Word.PRISM, Word.PPM, *range(Word.EAST, Word.STATION_HEIGHT + 1)})

_TEXTS = {Word.POINT, Word.INSTRUMENT, Word.STATION, Word.CODE, Word.PPM_AND_PRISM, *CODE_FIELDS, *REMARKS}
_NUMBERS = set(Word) - _TEXTS
# After these two digits a third belongs to the index. Elsewhere it is part of a line counter.
_LONG_INDEXES = (33, 35, 37, 39, 52, 53, 54, 55, 56, 57, 59, 91)
# By unit code and number of decimals: how many of a standard word's digits lie after such a decimal point. It follows
# the metres or the millimetres, the feet, the degrees or the seconds; any other count of decimals could mean either.
_WHOLE_UNITS = {4: 5, 5: 5, 6: 5, 7: 5}
_POINT_SHIFTS = {"0": {3: 3}, "6": {1: 1, 4: 4}, "8": {2: 2, 5: 5}, "1": {3: 3}, "7": {4: 4}, "5": {4: 4}}
_POINT_SHIFTS |= {"2": _WHOLE_UNITS | {1: 1}, "3": _WHOLE_UNITS, "4": _WHOLE_UNITS | {1: 1, 2: 1}}
_BATCH_LINES = 10_000

_HEADING = re.compile(HEADING, re.ASCII)
# However it goes on, a word that opens so holds a date, a setting, a remark or a coordinate, and no observation.
_HARMLESS = re.compile(r"(?:1[2789]|5[1-9]|7[1-9]|8[1-6])\.\.", re.ASCII)
_GAP = re.compile(rf"\s+\*?(?={HEADING}|{_HARMLESS.pattern})", re.ASCII)
_SIGNED_DIGITS = re.compile(r"\d{7}|[+-]\d{4}", re.ASCII)  # what is left of a damaged word
_START_OF_RECORD = re.compile(r"\*[\d.]*|[14]1?|[14]1[\d.]{1,4}")
_DIGITS = re.compile(r"\d{1,20}", re.ASCII)
_POINTED = re.compile(r"\d{1,16}\.(\d{1,8})", re.ASCII)
_DASHES = re.compile(r"[0 .-]*-")


@dataclass(frozen=True)
class Column:
    """One word on every line of the file."""

    present: Bools
    values: Floats  # the digits as a whole number; blank for dashes
    texts: Texts
    modes: Bytes  # the fifth character: measured, keyed in or computed
    units: Bytes  # the sixth character

    @classmethod
    def blank(cls, length: int) -> "Column":
        nothing = np.broadcast_to(np.uint8(0), length)
        texts = np.broadcast_to(np.array("", object), length)
        return cls(np.broadcast_to(False, length), np.broadcast_to(np.nan, length), texts, nothing, nothing)


class Words:
    """Every word of a file. Row n is line n + 1."""

    def __init__(self, reading: Reading) -> None:
        lines = reading.source.lines
        self.length = len(lines)
        self.columns: dict[int, Column] = {}
        self._reading = reading
        self._odd_sizes: dict[tuple[int, int], list[int]] = defaultdict(list)
        self._pointed: dict[int, list[int]] = defaultdict(list)
        irregular = []
        for first in range(0, len(lines), _BATCH_LINES):
            irregular += self._add_batch(lines[first : first + _BATCH_LINES], first)
        reading.each(((row + 1, lines[row]) for row in sorted(irregular)), self._add_line)
        self._refuse_lost_digits()
        self._refuse_stray_points()

    def __getitem__(self, index: int) -> Column:
        return self.columns.get(index) or Column.blank(self.length)

    def has_any(self, *indexes: int) -> Bools:
        found = np.zeros(self.length, np.bool_)
        for index in self.columns.keys() & indexes:
            found |= self.columns[index].present
        return found

    def _column(self, index: int) -> Column:
        if index not in self.columns:
            blank = Column.blank(self.length)
            values = blank.values.copy() if index in _NUMBERS else blank.values
            texts = blank.texts.copy() if index in _TEXTS else blank.texts
            self.columns[index] = Column(blank.present.copy(), values, texts, blank.modes.copy(), blank.units.copy())
        return self.columns[index]

    def _add_batch(self, lines: list[str], first: int) -> list[int]:
        """Add the regular lines, and return the rows of the others."""
        # With the star, or a space in its place, every word has one character before it.
        bodies = [line.rstrip() if line[:1] == "*" else f" {line}".rstrip() for line in lines]
        sizes = np.array([len(body) for body in bodies])
        widths = np.array([24 if body[:1] == "*" else 16 for body in bodies])
        whole = (sizes > 0) & (sizes % widths == 0) & np.array([body.isascii() for body in bodies])
        irregular: list[int] = (first + np.flatnonzero(~whole & (sizes > 0))).tolist()
        for width in np.unique(widths[whole]).tolist():
            chosen = np.flatnonzero(whole & (widths == width))
            cells = np.frombuffer("".join([bodies[k] for k in chosen.tolist()]).encode(), np.uint8)
            irregular += self._add_cells(cells.reshape(-1, width), np.repeat(first + chosen, sizes[chosen] // width))
        return irregular

    def _add_cells(self, cells: Bytes, rows: Ints) -> list[int]:
        indexes, values, sound = _parse_cells(cells)
        pairs = np.sort(rows * 1000 + indexes)
        irregular = np.union1d(rows[~sound], pairs[1:][pairs[1:] == pairs[:-1]] // 1000)
        indexes[np.isin(rows, irregular)] = -1
        for index in np.flatnonzero(np.bincount(indexes[indexes >= 0])).tolist():
            chosen = np.flatnonzero(indexes == index)
            column, at = self._column(index), rows[chosen]
            column.present[at], column.modes[at], column.units[at] = True, cells[chosen, 5], cells[chosen, 6]
            if index in _NUMBERS:
                column.values[at] = values[chosen]
            elif index in _TEXTS:
                signed = cells[chosen, 7:].view(f"S{cells.shape[1] - 7}").ravel().tolist()
                cleaned = {data: _text(index, data.decode()) for data in set(signed)}
                column.texts[at] = [cleaned[data] for data in signed]
        return [int(row) for row in irregular]

    def _add_line(self, line: str) -> None:
        body = line.strip()
        if not _HEADING.search(body) and not _START_OF_RECORD.fullmatch(body):
            self._reading.unused("lines that are not GSI records")
            return
        words = _GAP.split(body.removeprefix("*"))
        size = 16 if body.startswith("*") or max(map(len, words)) == 23 else 8
        if self._reading.line == self.length > 1 and len(words[-1]) < 7 + size and not line[-1].isspace():
            raise BadValue(f'Its last word, "{words[-1]}", is not complete.')
        for word in words:
            self._add_word(word, size, is_last=word is words[-1])

    def _add_word(self, word: str, size: int, is_last: bool) -> None:
        heading, row = _HEADING.match(word), self._reading.line - 1
        data = word[heading.end() :] if heading else ""
        if not heading or (len(data) > size and (" " in data or _HEADING.search(data))):
            if not _HARMLESS.match(word) or _SIGNED_DIGITS.search(word.partition(" ")[2]) or _HEADING.search(data):
                raise BadValue(f'"{word[:50]}" is not a GSI word.')
            self._leave_out(int(word[:2]), [row])
            return
        flags, sign = heading[0][2:-1], heading[0][-1]
        index = int(word[:3] if int(word[:2]) in _LONG_INDEXES and word[2] != "." else word[:2])
        column = self._column(index)
        if column.present[row] and (index in _NUMBERS or index in (Word.POINT, Word.CODE)):
            raise BadValue(f"Word {index} comes twice on the line, as if two records had run together.")
        if len(flags) != 4:
            if flags.strip(".") and index in _NUMBERS - DISPENSABLE:
                raise BadValue(f'"{word[:50]}" is not a GSI word.')
            flags = "...."
        column.present[row], column.modes[row], column.units[row] = True, ord(flags[2]), ord(flags[3])
        if index in _TEXTS:
            column.texts[row] = _text(index, sign + data)
        elif index in _NUMBERS and not _DASHES.fullmatch(data):
            count = _count(data.lstrip(), flags[3])
            if count is None:
                self.reject(index, [row], f'The word "{word[:50]}" does not hold a number that its unit code explains.')
                return
            column.values[row] = -count if sign == "-" else count
            if "." in data and count:
                self._pointed[index].append(row)
            if len(data) != size and (is_last or column.values[row]):
                self._odd_sizes[index, len(data)].append(row)

    def reject(self, index: int, rows: list[int], fault: str) -> None:
        """Refuse an observation that cannot be read, and blank any other word."""
        self._reading.line = rows[0] + 1
        if index not in DISPENSABLE:
            raise BadValue(fault)
        self.columns[index].values[rows] = np.nan
        self._leave_out(index, rows)

    def _leave_out(self, index: int, rows: list[int]) -> None:
        reading = self._reading
        message = f"Word {index} cannot be read on some lines, and is left out there. It is not an observation."
        reading.warn("odd-word", message, "If it is a coordinate of your control, give that point in control.csv.")
        for reading.line in (row + 1 for row in rows):
            reading.unused(f"values of word {index} that cannot be read")

    def _refuse_lost_digits(self) -> None:
        """A digit lost or gained changes a value tenfold, unless the export writes that word so throughout."""
        for (index, size), rows in self._odd_sizes.items():
            if len(rows) < 2 or 2 * len(rows) <= self.columns[index].present.sum():
                self.reject(index, rows, f"Word {index} has {size} digits, where GSI-8 has 8 and GSI-16 has 16.")

    def _refuse_stray_points(self) -> None:
        """A decimal point is the export's own only if that word has one throughout."""
        for index, rows in self._pointed.items():
            if len(rows) < np.count_nonzero(np.abs(self.columns[index].values) > 0):
                self.reject(index, rows, f"Word {index} does not hold a number such as it does on the other lines.")
            else:
                self._reading.line = rows[0] + 1
                message = "Some words hold a decimal point, which standard GSI has not. Their unit codes are followed."
                self._reading.warn(
                    "decimal-point", message, "Check one angle and one distance against the field notes."
                )


def _count(data: str, unit: str) -> float | None:
    """The number in steps of the unit code's last digit; None where the data are no such number."""
    if _DIGITS.fullmatch(data):
        return float(data)
    match = _POINTED.fullmatch(data)
    shift = _POINT_SHIFTS.get(unit, {}).get(len(match[1])) if match else None
    return None if shift is None else float(f"{data}e{shift}")


def _parse_cells(cells: Bytes) -> tuple[Ints, Floats, Bools]:
    """Each word's index and number, and whether it is well formed."""
    # Unsigned bytes wrap round, so anything but a digit comes out above 9.
    digits = cells - np.uint8(ord("0"))
    sound = (cells[:, 0] == ord(" ")) | (cells[:, 0] == ord("*"))
    sound &= (digits[:, 1] <= 9) & (digits[:, 2] <= 9) & ((cells[:, 7] == ord("+")) | (cells[:, 7] == ord("-")))
    for place in range(3, 7):
        sound &= (digits[:, place] <= 9) | (cells[:, place] == ord("."))
    indexes = np.where(sound, digits[:, 1].astype(np.intp) * 10 + digits[:, 2], 0)
    indexes = np.where(np.isin(indexes, _LONG_INDEXES) & (digits[:, 3] <= 9), indexes * 10 + digits[:, 3], indexes)

    data = digits[:, 8:]
    values: Floats = np.einsum("ij,j->i", data, 10.0 ** np.arange(data.shape[1])[::-1])
    values[cells[:, 7] == ord("-")] *= -1
    wordy = np.flatnonzero((data > 9).view(np.uint64).any(axis=1) & np.isin(indexes, list(_NUMBERS)))
    values[wordy] = np.nan
    sound[wordy] &= (cells[wordy, -1] == ord("-")) & np.isin(cells[wordy, 8:], list(b"0 .-")).all(axis=1)
    return indexes, values, sound


def _text(index: int, signed: str) -> str:
    """A text without its padding. Dashes stand for nothing entered."""
    if index == Word.PPM_AND_PRISM:
        return signed
    data = signed[1:].strip()
    text = data.lstrip("0").lstrip()
    if not text:
        return data[:1]
    if not text.strip("-"):
        return ""
    return f"-{text}" if signed[0] == "-" else text
