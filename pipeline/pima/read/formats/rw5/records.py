"""An RW5 line: a type, fields that each join a label to its value, and a closing note."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from pima.read.toolkit.values import BadValue

_NOTE = re.compile(r",\s*--")
# N and E are labels of one letter, whose space some writers leave out.
_FIELD = re.compile(r"([NE](?![A-Z])|[A-Z]{2})(.*)", re.IGNORECASE | re.ASCII)
_ANGLE = re.compile(r",\s*(?:AR|AL|AZ|DR|DL|ZE|VA|BS|BC|CR)\s*([+-]?\d+\.\d+)", re.IGNORECASE)


@dataclass(frozen=True)
class Record:
    kind: str
    fields: dict[str, str]
    note: str | None  # None where the line has no note field

    def __getitem__(self, label: str) -> str:
        return self.fields[self.one_of(label)]

    def get(self, label: str) -> str:
        return self.fields.get(label, "")

    def any_of(self, *labels: str) -> str:
        """Which of these alternative labels the record has, if any."""
        found = [label for label in labels if label in self.fields]
        return next((label for label in found if self.fields[label]), found[0] if found else "")

    def one_of(self, *labels: str) -> str:
        if label := self.any_of(*labels):
            return label
        raise BadValue(f"The {self.kind} record has no {labels[0]} field.")


def unquoted(line: str) -> str:
    """Without the quotes and empty cells that a spreadsheet adds."""
    line = line.strip().rstrip(",")
    if line.startswith('"') or ',"' in line:
        line = re.sub(r'(^|,)"((?:[^"]|"")*)"(?=,|$)', lambda cell: cell[1] + cell[2].replace('""', '"'), line)
    return line.strip()


def kind_of(line: str) -> str:
    return line.partition(",")[0].strip().upper()


def parse(line: str) -> Record:
    body, *note = _NOTE.split(line, maxsplit=1)
    kind, fields = kind_of(body), {}
    for text in filter(None, map(str.strip, body.split(",")[1:])):
        match = _FIELD.fullmatch(text)
        if not match:
            raise BadValue(f'"{text[:40]}" in the {kind} record has no label. Is a comma out of place?')
        label = match[1].upper()
        if label in fields:
            raise BadValue(f"The {kind} record has two {label} fields.")
        fields[label] = match[2].strip()
    return Record(kind, fields, note[0].strip() if note else None)


def angles(lines: list[str]) -> Iterator[str]:
    """Every angle in the records, as written."""
    for line in map(unquoted, lines):
        if not line.startswith("--"):
            yield from _ANGLE.findall(_NOTE.split(line, maxsplit=1)[0])
