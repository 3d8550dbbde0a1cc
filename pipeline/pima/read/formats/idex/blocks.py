"""The blocks of an IDEX file: `NAME ... END NAME`, with either a setting or a row of a table on each line."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from pima.read.toolkit.reading import Reading

_TABLE = re.compile(r"([A-Za-z_]+)\s*\(([^()]*)\)")
_SECTIONS = {"HEADER", "UNITS", "PROJECT", "DATABASE", "METEO", "THEODOLITE", "SETUP"}
_QUOTED = re.compile(r'"[^"]*"')
_HIDDEN = {",": "\x01", "\t": "\x02"}  # stand for the separators inside quotes while a row is split


@dataclass(frozen=True)
class Record:
    block: str
    values: dict[str, str]  # by column or setting, in lower case; empty on the line that opens a block


def records(reading: Reading) -> Iterator[tuple[int, Record]]:
    opened: list[tuple[str, list[str]]] = []  # each block that is still open, with its columns
    for number, written in enumerate(reading.source.lines, 1):
        if not (line := written.strip()):
            continue
        reading.line = number
        word, *rest = line.rstrip(";").split(None, 1) or [""]
        block, columns = opened[-1] if opened else ("", [])
        if word.upper() == "END":
            names = [name for name, _ in opened]
            if (ending := "".join(rest).strip().upper()) in names:
                del opened[names.index(ending) :]
        elif (table := _TABLE.fullmatch(line)) or line.upper() in _SECTIONS:
            columns = re.findall(r"\w+", table[2].lower()) if table else []
            opened.append(((table[1] if table else line).upper(), columns))
            yield reading.line, Record(opened[-1][0], {})
        elif not columns:
            yield reading.line, Record(block, {word.lower(): "".join(rest).strip().strip('"').strip()})
        elif len(cells := _cells(line)) == len(columns):
            yield reading.line, Record(block, dict(zip(columns, cells, strict=True)))
        elif block in ("SLOPE", "POINTS", "CONFIGS", "INSTRUMENTS"):
            raise reading.damaged(f"This row of IDEX's {block} table has {len(cells)} values, and not {len(columns)}.")
        else:
            yield reading.line, Record(block, {"row": line})
    if opened:
        message = f"The file ends before END {opened[-1][0]}, so it may be cut short."
        reading.warn("cut-short", message, "Copy it from the instrument again.")


def _cells(line: str) -> list[str]:
    hidden = _QUOTED.sub(lambda text: text[0].translate(str.maketrans(_HIDDEN)), line.rstrip(";"))
    shown = str.maketrans({mark: separator for separator, mark in _HIDDEN.items()})
    return [cell.strip().strip('"').strip().translate(shown) for cell in hidden.split("," if "," in hidden else "\t")]
