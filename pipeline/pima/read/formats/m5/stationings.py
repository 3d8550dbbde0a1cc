"""The runs of M5 lines that set up a station: its backsights, its own line and the orientation found."""

import re
from dataclasses import dataclass

from pima.read.formats.m5.records import MEASURES, Record

PLAN = ("X", "Y", "N", "E")

# Text lines that change a setting, and leave the instrument in the programme it was running.
_SETTING = re.compile(r"(?:START|END|INPUT|EINGABE|PR|DR|COM-ON|COM-OFF)?", re.IGNORECASE)
_STATIONING = re.compile(r"(?!EL)(?:.*STAT|OR\.|RESE|S-)", re.IGNORECASE)
_ON_KNOWN_POINT = re.compile(r"KN|OR\.", re.IGNORECASE)
_BACKSIGHT_CODES = frozenset("ABCDEFGHIJ")


@dataclass(frozen=True)
class Stationing:
    records: list[Record]
    station: Record | None  # None where the surveyor broke off, or the line is lost
    heading: str

    @property
    def on_known_point(self) -> bool:
        return bool(_ON_KNOWN_POINT.match(self.heading))


def heading(record: Record) -> str:
    """The programme that this line starts, if any."""
    text = " ".join(record.text.split()).upper()
    return "" if record.is_point or _SETTING.fullmatch(text) else text


def find_stationings(records: list[Record]) -> dict[int, Stationing]:
    """Each stationing, by the index of its first record."""
    has_sightings = any(record.is_point and record.has(*MEASURES) for record in records)
    found: dict[int, Stationing] = {}
    free = 0  # the first record that no stationing has claimed
    opened: int | None = None  # a stationing heading that still awaits its station
    programme = sighted = ""
    for at, record in enumerate(records):
        if title := heading(record):
            if opened is not None:
                found[opened] = _broken_off(records, opened)
            programme, free, sighted = title, at + 1, ""
            opened = at if _STATIONING.match(title) else None
        elif record.is_point and record.has(*MEASURES):
            sighted = record.text
        elif _is_station(record) and record.text != sighted:
            # Among points that were recorded only as coordinates, S is the surveyor's own code.
            if opened is None and programme == "POLAR" and not has_sightings:
                continue
            start = _first_backsight(records, free, at) if opened is None else opened
            free = _end(records, start, at, announced=opened is not None)
            found[start] = Stationing(records[start:free], record, "" if opened is None else programme)
            opened = None
    if opened is not None:
        found[opened] = _broken_off(records, opened)
    return found


def _is_station(record: Record) -> bool:
    """An S line that holds only a height gives the height of the station already occupied."""
    return record.is_point and record.code.upper() == "S" and (record.has(*PLAN) or not record.has("Z"))


def _may_belong(record: Record) -> bool:
    return record.code.upper() in _BACKSIGHT_CODES if record.is_point else not heading(record)


def _first_backsight(records: list[Record], earliest: int, station: int) -> int:
    start = station
    while start > earliest and _may_belong(records[start - 1]):
        start -= 1
    return start


def _end(records: list[Record], start: int, station: int, announced: bool) -> int:
    """The orientation closes a stationing, and may come after the station's line."""
    if any(record.has("Om") for record in records[start : station + 1]):
        return station + 1
    end = station + 1
    while end < len(records) and _may_belong(records[end]):
        end += 1
        if records[end - 1].has("Om"):
            return end
    return end if announced else station + 1


def _broken_off(records: list[Record], start: int) -> Stationing:
    end = start + 1
    while end < len(records) and _may_belong(records[end]) and not records[end - 1].has("Om"):
        end += 1
    return Stationing(records[start:end], None, heading(records[start]))
