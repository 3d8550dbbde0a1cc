"""Faces that are named on a row over their readings, or in a column with some other heading."""

from dataclasses import replace

from pima.read.toolkit.typed.grid import filled_cells
from pima.read.toolkit.typed.headings import Heading, letters_of
from pima.read.toolkit.typed.layouts.moves import names_in, observed
from pima.read.toolkit.typed.senses import words_in
from pima.read.toolkit.typed.table import NEW_COLUMN, Cell, Layout, TypedTable
from pima.read.toolkit.typed.wording import face_named

_FACE = Heading(NEW_COLUMN, "face", "face", "face")
_NAME = "labelled faces"


def lay_out(table: TypedTable) -> TypedTable:
    faced = [heading for heading in observed(table) if heading.face]
    if table.find("face") or len({heading.face for heading in faced}) > 1:
        return table
    if faced:  # the first label stood right under the headings, and was read as part of them
        if faces := _on_rows(table, "LR"[faced[0].face - 1]):
            for heading in faced:
                table.rename(heading, replace(heading, face=0))
            table.put(_FACE, list(map(Cell, faces)))
        return table
    for heading in table.find("direction"):
        # "Circle" may head the face as well as the reading.
        if heading.word == "circle" and (words := words_in(table, heading)) and words <= {"l", "r", "left", "right"}:
            table.rename(heading, Heading(heading.column, heading.text, "face", "face"))
            return table
    faces = _in_a_column(table) or _on_rows(table)
    if faces:
        table.put(_FACE, list(map(Cell, faces)))
    return table


def _in_a_column(table: TypedTable) -> list[str]:
    """FL may be a floor level and FR a Folio Register, so both faces must be there, or be spelt out."""
    for heading in table.find("", "code"):
        cells = set(table.filled(heading)) if letters_of(heading.text) != "ignore" else set()
        named = {cell: face for cell in cells if len(cell) < 20 and (face := face_named(cell))}
        both = len(set(named.values())) == 2 and (not heading.quantity or len(named) == len(cells))
        if both or any("face" in cell.lower() for cell in named if not heading.quantity):
            table.layouts.append(Layout(_NAME, f'the column "{heading.text}" gives the face of its row'))
            return [named.get(cell, "") for cell in table.repeated(heading.column)]
    return []


def _on_rows(table: TypedTable, first: str = "") -> list[str]:
    labels = {line: face for line, row in table.notes.items() if (face := face_named(" ".join(filled_cells(row))))}
    if not labels or "R" not in (first, *labels.values()):
        return []
    labels |= {table.header_line: first} if first else {}
    table.understood.update(labels)
    table.layouts.append(Layout(_NAME, "a face that is named on a row holds until the next, or the next station"))
    faces, face, above, waiting = [], "", "", sorted(labels, reverse=True)
    for line, station in zip(table.lines.tolist(), names_in(table, "station"), strict=True):
        face, above = face if station == above else "", station
        while waiting and waiting[-1] <= line:
            face = labels[waiting.pop()]
        faces.append(face)
    return faces
