"""A Geodimeter file is a run of `label=value` lines. They are gathered here into stations, references and points."""

import re
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import takewhile

from pima.read.toolkit.reading import Reading
from pima.read.toolkit.values import BadValue

LINE = re.compile(r"\s*(\d{1,3})\s*=(.*)", re.ASCII)


class Label(IntEnum):
    INFO = 0
    STATION = 2
    INSTRUMENT_HEIGHT = 3
    CODE = 4
    POINT = 5
    TARGET_HEIGHT = 6
    CIRCLE = 7
    ZENITH = 8
    SLOPE_DISTANCE = 9
    RISE = 10
    DISTANCE = 11
    CIRCLE_RIGHT = 17
    ZENITH_RIGHT = 18
    PRISM = 20
    CIRCLE_SETTING = 21
    UNITS = 23
    CIRCLE_LEFT = 24
    ZENITH_LEFT = 25
    PPM = 30
    NORTH = 37
    EAST = 38
    HEIGHT = 39
    GRID_SCALE = 43
    HEIGHT_DIFFERENCE = 49
    REFERENCE = 62


NAMES = (Label.STATION, Label.POINT, Label.REFERENCE)
MEASURES = frozenset({*range(Label.CIRCLE, Label.DISTANCE + 1), 17, 18, 24, 25})
_OF_TARGET = (Label.CODE, Label.TARGET_HEIGHT)


@dataclass(frozen=True)
class Entry:
    line: int
    label: int
    text: str


@dataclass
class Block:
    kind: int  # the label of its name; POINT also for measurements that follow no name
    name: str
    line: int
    entries: list[Entry] = field(default_factory=list)

    @property
    def labels(self) -> set[int]:
        return {entry.label for entry in self.entries}


def blocks(reading: Reading) -> list[Block]:
    """The surveyor's own recording sequence decides whether a code or target height comes before or after its shot."""
    entries = _entries(reading)
    leading, trailing = _recording_order(reading, entries)
    found, waiting, seen = [Block(Label.INFO, "", 1)], list[Entry](), set[int]()
    for entry in entries:
        measured = bool(seen & MEASURES)
        awaits_shot = found[-1].kind in NAMES[1:] and not measured and Label.NORTH not in seen
        if entry.label in NAMES:
            found.append(Block(entry.label, entry.text, entry.line, waiting))
            waiting, seen = [], set()
        elif entry.label in _OF_TARGET and (
            entry.label not in trailing if measured else entry.label in leading and not awaits_shot
        ):
            waiting.append(entry)
        elif entry.label in MEASURES and (entry.label in seen or waiting or found[-1].kind not in NAMES[1:]):
            found.append(Block(Label.POINT, "", entry.line, [*waiting, entry]))
            waiting, seen = [], {entry.label}
        else:
            found[-1].entries.append(entry)
            seen.add(entry.label)
    return found


def _entries(reading: Reading) -> list[Entry]:
    entries = []

    def add(line: str) -> None:
        if match := LINE.match(line):
            entries.append(Entry(reading.line, int(match[1]), match[2].strip()))
        elif entries and re.search(r"\d", line):
            raise BadValue(f'"{line.strip()[:40]}" is not a label and its value, such as 7=123.4530.')
        else:
            reading.unused("lines that have no label")

    reading.each_line(add)
    return entries


def _recording_order(reading: Reading, entries: list[Entry]) -> tuple[set[int], set[int]]:
    """The labels that the first shot has just before its name, and those that it has only after its measurements."""
    first = next((at for at, entry in enumerate(entries) if entry.label in MEASURES), len(entries))
    before = {entry.label for entry in entries[:first]}
    end = next((at for at in range(first, len(entries)) if entries[at].label in NAMES), len(entries))
    if before.isdisjoint(NAMES[1:]) and end < len(entries) and entries[end].label != Label.STATION:
        reading.line = entries[first].line
        raise BadValue("The first measurement has no point number (label 5) before it, so names could be one shot out.")
    name = max((at for at in range(first) if entries[at].label in NAMES), default=0)
    leading = {entry.label for entry in takewhile(lambda own: own.label in _OF_TARGET, reversed(entries[:name]))}
    return leading, {entry.label for entry in entries[first:end] if entry.label in _OF_TARGET} - before
