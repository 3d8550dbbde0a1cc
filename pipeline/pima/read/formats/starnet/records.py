"""A STAR*NET data line taken apart: code, items, heights and description."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

SYMBOLS = frozenset("!*&")  # in place of a standard error: fixed, free, the default
NOT_OBSERVED = "?"

_DESCRIPTION = re.compile(r"""(?:^|(?<=[\s!*&]))['"‘’“]|(?<=\d)'(?=[A-Za-z])""")
_SYMBOL = re.compile(r"([!*&])")
_DATA_SWITCH = re.compile(r"\.da(?:ta?)?\s+(on|off?)\b", re.IGNORECASE)
_PARTING_COMMA = re.compile(r",(?!\S)|(?<!\S),")
_EMPTY_ITEM = re.compile(r",\s*,\s*[^\s,]")
SEXAGESIMAL = re.compile(r"[+-]?\d{1,3}-\d{1,2}-\d{1,2}(?:\.\d*)?")
QUADRANT = re.compile(r"([NS])(\d+[-.][\d.-]+)([EW])", re.IGNORECASE)


@dataclass(frozen=True)
class Record:
    code: str  # in upper case; an inline option keeps its dot
    items: tuple[str, ...]
    description: str = ""
    switched_off: bool = False  # after .DATA OFF

    @property
    def names(self) -> str:
        """The first item: a station, or several joined by the separator."""
        return self.items[0] if self.items else ""

    @property
    def heights(self) -> str:
        """The HI/HT item, or nothing."""
        return self.items[-1] if len(self.items) > 1 and "/" in self.items[-1] else ""

    @property
    def values(self) -> list[str]:
        """The values and then their standard errors, with joined symbols such as !!* taken apart."""
        items = self.items[1 : -1 if self.heights else None]
        return _SYMBOL.sub(r" \1 ", " ".join(items)).split()


def _joined_lines(text: str) -> Iterator[tuple[int, str]]:
    """Without their comments. A line that ends in a backslash of its own goes on in the next."""
    parts: list[str] = []
    for line_number, line in enumerate([*text.split("\n"), ""], 1):
        data = line.partition("#")[0].strip()
        if data[-2:].strip() == "\\" and not _DESCRIPTION.search(data):
            parts.append(data[:-1])
        else:
            yield line_number - len(parts), " ".join([*parts, data]).strip()
            parts = []


def _without_commas(data: str) -> str:
    """A comma between digits may be a decimal one, unless commas are all that part the items."""
    if "," not in data or _EMPTY_ITEM.search(data):
        return data
    return data.replace(",", " ") if len(data.split()) == 1 else _PARTING_COMMA.sub(" ", data)


def records(text: str) -> Iterator[tuple[int, Record]]:
    """The numbered lines that are neither blank nor comments."""
    switched_off = False
    for line_number, data in _joined_lines(text):
        if switch := _DATA_SWITCH.match(data):
            switched_off = switch[1].lower() != "on"
        elif data:
            start, *description = _DESCRIPTION.split(data, 1)
            code, *items = _without_commas(start).split() or [""]
            yield line_number, Record(code.upper(), tuple(items), "".join(description).strip(" \t'\"’”"), switched_off)
