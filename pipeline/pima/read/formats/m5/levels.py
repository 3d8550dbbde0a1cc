"""The records of a Trimble or Zeiss DiNi digital level."""

import math
import re

from pima.model.levelling import LevelLine, StaffSight
from pima.read.formats.m5.records import Record, Values
from pima.read.toolkit.comments import heed_comment
from pima.read.toolkit.levels.recorded import RecordedLine, leave_out_lone_reading
from pima.read.toolkit.reading import Reading

# In English, then in German.
_BACK, _FORE, _INTERMEDIATE = ("Rb", "Lr"), ("Rf", "Lv"), ("Rz", "Lz")
_STAFF_READINGS = (*_BACK, *_FORE, *_INTERMEDIATE, "R")
_OF_THEODOLITE = ("Hz", "SD", "X", "Y", "N", "E", "x", "y", "ih", "th")
_OPENING = re.compile(r"\s*(?:Start-Line|Zugbeginn)", re.IGNORECASE)
_NAME, _CODE, _LINE_NUMBER = slice(0, 8), slice(8, 13), slice(23, 27)


def level_records(records: list[Record]) -> list[Record]:
    """In a file that holds a total station's work too, the level's runs from a line's start to the next angle."""
    if not any(record.has(*_STAFF_READINGS) for record in records):
        return []
    found, is_level = [], not any(record.has(*_OF_THEODOLITE) for record in records)
    for record in records:
        is_level = record.has(*_STAFF_READINGS) or _opens(record) or (is_level and not record.has(*_OF_THEODOLITE))
        if is_level:
            found.append(record)
    return found


def _opens(record: Record) -> bool:
    return not record.is_point and bool(_OPENING.match(record.text))


def read_levels(records: list[Record], reading: Reading) -> list[LevelLine]:
    """Each record bears its line's number, since a line may be resumed after others."""
    lines: list[RecordedLine] = []
    by_number: dict[str, RecordedLine] = {}
    values = Values(reading)
    for record in records:
        reading.line, number = record.line, record.text[_LINE_NUMBER].strip()
        if _opens(record) or number not in by_number:
            by_number[number] = RecordedLine(reading)
            lines.append(by_number[number])
        if record.is_point:
            _read_record(record, by_number[number], values)
        else:
            heed_comment(reading, record.text[: _LINE_NUMBER.start])
    return sorted((line for own in lines for line in own.finish()), key=lambda line: line.start.line)


def _read_record(record: Record, line: RecordedLine, values: Values) -> None:
    def length(*labels: str) -> float:
        return next((value for label in labels if (value := values.length(record, label)) is not None), math.nan)

    label, level = record.text[_NAME].strip(), length("Z")
    staff = length(*_BACK, *_FORE, *_INTERMEDIATE)
    sight = StaffSight(label, staff, record.line, length("HD", "E"), remark=record.text[_CODE].strip())
    if record.has(*_BACK, *_FORE):
        line.read_staff(sight, is_back=record.has(*_BACK))
    elif record.has(*_INTERMEDIATE):
        line.read_intermediate(sight)
    elif record.has("R"):
        leave_out_lone_reading(values.reading)
        return
    if record.has("Sh") and record.has("dz"):
        line.closing_height = level
    elif math.isfinite(level) and not record.has("Sh", "Db"):
        line.own_level(label, level)
