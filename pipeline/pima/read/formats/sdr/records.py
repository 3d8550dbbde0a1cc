"""The fixed-width fields of an SDR record, and the header that says how to read them."""

import re
from dataclasses import dataclass
from functools import cached_property

from pima.model.units import FOOT, METRE, US_SURVEY_FOOT, AngleUnit
from pima.read.toolkit.position import Position
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.values import BadValue, angle, number

HEADER = re.compile(r"00(?:NM|ED) ?SDR ?([23])", re.IGNORECASE)
# How many names and numbers open each kind of record. A description may follow.
SHAPES = {"02": (1, 4), "03": (0, 1), "04": (0, 2), "05": (0, 2), "06": (0, 1), "07": (2, 2), "08": (1, 3)}
SHAPES |= {"09": (2, 3), "11": (2, 3), "12": (1, 0), "13": (2, 3)}

_FLAGS = re.compile(r"(?:\D|:\d\d)(\d{6})\s*$", re.ASCII)
_ANGLE_UNITS = {"1": AngleUnit.DEGREE, "2": AngleUnit.GON}
_LENGTH_UNITS = {"1": METRE, "2": FOOT, "3": US_SURVEY_FOOT}
_HECTOPASCALS = {"1": 1.333224, "2": 33.86389, "3": 1.0}
_ZERO_FILLED = 8  # older instruments fill point numbers out to this width


@dataclass(frozen=True)
class Record:
    kind: str
    origin: str  # the derivation code, such as KI for keyed in
    names: list[str]
    numbers: list[str]
    rest: str


@dataclass(frozen=True)
class Layout:
    name_width: int
    number_width: int

    def end(self, kind: str) -> int:
        """The column at which the last number of such a record ends."""
        names, numbers = SHAPES[kind]
        return 4 + names * self.name_width + numbers * self.number_width

    def split(self, line: str) -> Record:
        kind = line[:2]
        first_number, end = 4 + SHAPES[kind][0] * self.name_width, self.end(kind)
        names = [self._name(line[at : at + self.name_width]) for at in range(4, first_number, self.name_width)]
        numbers = [line[at : at + self.number_width] for at in range(first_number, end, self.number_width)]
        if _is_shifted(numbers):
            raise BadValue("The values of this record are out of their columns.")
        return Record(kind, line[2:4].upper(), names, [text.strip() for text in numbers], line[end:])

    def _name(self, field: str) -> str:
        name = field.strip()
        is_filled = name.isdigit() and len(name) >= min(self.name_width, _ZERO_FILLED)
        return (name.lstrip("0") or "0") if is_filled else name


SDR33, SDR2X = Layout(16, 16), Layout(4, 10)


def _is_shifted(numbers: list[str]) -> bool:
    """A character added to a name pushes its last digit on to the first number, and the others off their edge."""
    pushed = any(text[:1] == " " and text[-1] == " " and text.strip() for text in numbers[1:])
    return pushed and numbers[0][:1] not in ("", " ", "-")


class Header:
    """The units and conventions in force. A unit is asked for only when a value needs it."""

    def __init__(self, reading: Reading, line: str, layout: Layout) -> None:
        self._reading = reading
        self.layout = layout
        # A translated month shifts the flags, so they are counted from the end.
        flags = match[1] if (match := _FLAGS.search(line)) else "??????"
        self._angle_flag, self._length_flag, self._pressure_flag, self._temperature_flag = list(flags[:4])
        self.order_flag = flags[4]
        self.us_feet = False
        if flags[5] not in "1?":
            message = f"The header's last flag is {flags[5]}, not 1. Circle readings are taken as clockwise."
            reading.warn("angles-assumed", message, "Check that the instrument was not set to angles left.")

    @cached_property
    def _angle_unit(self) -> AngleUnit:
        # Flags 3 and 4 are mils for some makers, and for others quadrant bearings stored as degrees.
        if self._angle_flag in "34" and self._has_large_angles():
            return AngleUnit.MIL
        unit = _ANGLE_UNITS.get(self._angle_flag) or self._reading.job.angle_unit
        if unit is None:
            lines = self._reading.file_lines('angle = "degree"  # or "gon", "mil"')
            self._reading.ask("The file does not settle its unit of angle.", lines)
        # SDR degrees are always decimal, whatever the job's other files need.
        return AngleUnit.DEGREE if unit is None or unit is AngleUnit.DMS else unit

    def _has_large_angles(self) -> bool:
        end, width = self.layout.end("09"), self.layout.number_width
        lines = (line for line in self._reading.source.lines if line.startswith("09"))
        fields = (line[at : at + width].strip() for line in lines for at in (end - 2 * width, end - width))
        return any(re.fullmatch(r"(?:[4-9]\d\d|[1-6]\d{3})(?:\.\d*)?", text) for text in fields)

    @cached_property
    def _metres(self) -> float:
        stated = _LENGTH_UNITS.get(self._length_flag)
        return self._reading.length_unit(US_SURVEY_FOOT if stated is FOOT and self.us_feet else stated).metres

    @cached_property
    def _east_first(self) -> bool:
        if self.order_flag in "12":
            return self.order_flag == "2"
        if self._reading.job.coordinate_order is None:
            lines = self._reading.file_lines('coordinate_order = "north-east"  # or "east-north"')
            self._reading.ask("The file does not state whether northings or eastings come first.", lines)
        return self._reading.job.coordinate_order == "east-north"

    def use_us_feet(self) -> None:
        self.us_feet = True
        self.__dict__.pop("_metres", None)

    def length(self, text: str) -> float | None:
        return number(text) * self._metres if text else None

    def angle(self, text: str) -> float | None:
        return angle(text, self._angle_unit) if text else None

    def position(self, record: Record) -> Position:
        first, second, height = (self.length(text) for text in record.numbers[:3])
        if (first is None) != (second is None):
            raise BadValue(f"Point {record.names[0]} has only one of its northing and easting.")
        if first is not None and self._east_first:
            first, second = second, first
        return Position(first, second, height)

    def weather(self, record: Record) -> dict[str, float]:
        """In hPa and °C; empty where a value or its unit is missing."""
        if not all(record.numbers) or self._pressure_flag not in _HECTOPASCALS or self._temperature_flag not in "12":
            return {}
        pressure, temperature = map(number, record.numbers)
        pressure *= _HECTOPASCALS[self._pressure_flag]
        if self._temperature_flag == "2":
            temperature = (temperature - 32) / 1.8
        if not (400 <= pressure <= 1100 and -50 <= temperature <= 70):
            raise BadValue(f"A pressure of {pressure:.0f} hPa at {temperature:.0f} °C cannot be right.")
        return {"pressure": pressure, "temperature": temperature}
