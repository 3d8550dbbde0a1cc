"""The lines of an M5 file: their labelled values, and the point number and code in each."""

import math
import re
from dataclasses import dataclass, field

from pima.model.angles import wrap
from pima.model.units import FOOT, AngleUnit, find_angle_unit, find_length_unit
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.values import BadValue, number, recorded_angle

MARKER = re.compile(r"[\s\x02]*For[ _]M5 ?\| ?Adr *(\d{0,9})", re.IGNORECASE | re.ASCII)
VERTICALS = ("V1", "V2", "V3", "V4")
MEASURES = ("Hz", "SD", "HD", *VERTICALS)
COMPUTED_LINE = re.compile(r"[%!]|[A-Z][-=][A-Z]")  # a value to set out, or a join such as A-B

_BLOCK = re.compile(r"(\d\d|\D\S?)\s*(\S*)\s*(.*)")
# Case matters in other labels: th is a target height and Th an offset, Y is on the grid and y is local.
_SPELLINGS = {label.lower(): label for label in (*MEASURES, "Om", "PC", "ih")} | {"d": "SD"}
_NUMBER_WIDTH, _CODE_WIDTH, _TEXT_WIDTH = 12, 5, 27


@dataclass
class Record:
    line: int
    address: int | None
    is_point: bool
    text: str  # the 27 characters of the information block
    values: dict[str, tuple[str, str]]  # by label: the number and its unit
    faulty: bool
    name: str = ""
    code: str = ""

    def has(self, *labels: str) -> bool:
        return not self.values.keys().isdisjoint(labels)


def parse(line_number: int, line: str) -> Record | None:
    if not (marker := MARKER.match(line)):
        if line.count("|") > 1 or line.strip() in ("For M5|Adr"[:size] for size in range(1, 10)):
            raise BadValue('This line does not begin with "For M5|Adr".')
        return None
    blocks = line.split("|")
    if len(blocks) != 7:
        raise BadValue("The record is incomplete." if len(blocks) < 7 else "The record has too many blocks.")
    information = blocks[2].lstrip()
    values = {}
    for block in blocks[3:6]:
        if (match := _BLOCK.match(block.strip())) and match[2].strip("-"):
            label = "th" if match[1] == "TH" else _SPELLINGS.get(match[1].lower().strip(), match[1].strip())
            values[label] = (match[2], match[3])
        elif re.search(r"\d\.\d", block):
            raise BadValue(f'"{block.strip()[:40]}" is not a labelled value.')
    text = information[4:].ljust(_TEXT_WIDTH)
    faulty = blocks[6].strip().lower() == "e" or "#####" in text
    address = int(marker[1]) if marker[1] else None
    return Record(line_number, address, information[:1].upper() != "T", text, values, faulty)


@dataclass(frozen=True)
class Marking:
    """The columns, counted from 1, at which the code and the point number begin."""

    code: int
    number: int

    def split(self, text: str) -> tuple[str, str]:
        name, code = text[self.number - 1 :][:_NUMBER_WIDTH], text[self.code - 1 :][:_CODE_WIDTH]
        return name.strip(), code.strip()

    def fits(self, text: str) -> bool:
        """The point number is right-aligned, and nothing stands outside the two fields."""
        name, code = self.split(text)
        is_aligned = not name or text[self.number + _NUMBER_WIDTH - 2] != " "
        return is_aligned and len("".join(text.split())) == len("".join((name + code).split()))


_M3, _ELTA = Marking(code=11, number=16), Marking(code=20, number=8)


def name_points(records: list[Record], reading: Reading) -> None:
    """The START block gives the marking. Without one, it is whichever usual marking fits every point."""
    points = [record for record in records if record.is_point and not COMPUTED_LINE.fullmatch(record.text.strip())]
    marking = next((usual for usual in (_M3, _ELTA) if all(usual.fits(point.text) for point in points)), None)
    for record in records:
        reading.line = record.line
        if not record.is_point:
            marking = _stated_marking(record) or marking
        elif marking and (marking.fits(record.text) or marking.split(record.text)[0]):
            record.name, record.code = marking.split(record.text)
        else:
            record.name, record.code = _split_words(record.text.split(), reading)


def _stated_marking(record: Record) -> Marking | None:
    columns = [record.values.get(label, ("", ""))[0] for label in ("21", "22")]
    if not all(re.fullmatch(r"[1-9]\d?", column, re.ASCII) for column in columns):
        return None
    marking = Marking(*map(int, columns))
    return marking if marking.number + _NUMBER_WIDTH <= _TEXT_WIDTH + 1 else None


def _split_words(words: list[str], reading: Reading) -> tuple[str, str]:
    if len(words) == 2:
        for name, code in (words[::-1], words):
            if len(code) == 1 and code.isalpha():
                return name, code
    if len(words) > 1:
        message = "The file does not show which part of a point's label is its number, so the whole label is its name."
        reading.warn("point-names", message, "Join the names of one mark under [aliases] in job.toml.")
    return " ".join(words), ""


@dataclass
class Values:
    """A record's numbers in metres and radians. Each carries its own unit."""

    reading: Reading
    _metres: dict[str, float] = field(default_factory=dict)

    def length(self, record: Record, label: str) -> float | None:
        if label not in record.values:
            return None
        text, unit = record.values[label]
        value = number(text)
        if unit == "in":  # a DiNi's third unit, which no job is reported in
            return value * FOOT.metres / 12
        if unit not in self._metres:
            stated = find_length_unit(unit)
            if unit and not stated:
                raise BadValue(f'"{unit[:20]}" after {label} is not a unit of length.')
            self._metres[unit] = self.reading.length_unit(stated).metres
        return value * self._metres[unit]

    def angle(self, record: Record, label: str) -> float | None:
        if label not in record.values:
            return None
        text, unit = record.values[label]
        if unit == "%" and label in VERTICALS:
            return math.atan(number(text) / 100)
        stated = AngleUnit.GON if unit.lower() == "grd" else find_angle_unit(unit)
        if unit and not stated:
            raise BadValue(f'"{unit[:20]}" after {label} is not a unit of angle.')
        value = recorded_angle(text, self.reading.angle_unit(stated))
        if stated and abs(value) > math.tau + 1e-9:
            raise BadValue(f"The angle {label} {text} is over a full circle.")
        return value

    def zenith(self, record: Record) -> float | None:
        """V1 is from the zenith. V2, V3 and V4 (a gradient) are from the horizon."""
        label = next((label for label in VERTICALS if label in record.values), "V1")
        vertical = self.angle(record, label)
        if vertical is None or (label == "V1" and record.values[label][1] != "%"):
            return vertical
        self.reading.note("vertical-angles", f"{label} angles are taken as measured upwards from the horizon.")
        return wrap(math.pi / 2 - vertical)
