"""Faces that are named on a row over their readings, or in a column with some other heading."""

import math
from dataclasses import replace

import numpy as np

from pima.read.toolkit.typed.grid import filled_cells
from pima.read.toolkit.typed.headings import Heading, letters_of
from pima.read.toolkit.typed.layouts.moves import given_in, names_in, observed, rough_angles, usual_size
from pima.read.toolkit.typed.remark_columns import REMARKS
from pima.read.toolkit.typed.senses import words_in
from pima.read.toolkit.typed.table import NEW_COLUMN, Cell, Layout, TypedTable
from pima.read.toolkit.typed.wording import face_named, has_survey_word

_FACE = Heading(NEW_COLUMN, "face", "face", "face")
_NAME = "labelled faces"
# Each has other meanings too: a second fence, a road, a Folio Register.
_MAYBE_RIGHT = frozenset({"f2", "fii", "fr", "cr", "rf", "r", "ii", "transit", "transited"})
_MAYBE_LEFT = frozenset({"f1", "fi", "fl", "cl", "lf", "l", "i"})
_OF_A_SERIES = frozenset({"f3", "iii"})
_OPPOSITE = math.radians(0.1)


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
    faces = _in_a_column(table) or _on_rows(table) or _in_short_remarks(table)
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
            return _left_until_said(table, [named.get(cell, "") for cell in table.repeated(heading.column)])
    return []


def _left_until_said(table: TypedTable, faces: list[str]) -> list[str]:
    """Whoever remarks only face right was on face left before it."""
    if "L" in faces:
        return faces
    stations, said = names_in(table, "station"), False
    for row, face in enumerate(faces):
        said = bool(face) or (said and stations[row] == stations[row - 1])
        faces[row] = face if said else "L"
    return faces


def _in_short_remarks(table: TypedTable) -> list[str]:
    """F2 is a face if the readings bear it out. If not, it is doubted, unless a zenith angle shows the face."""
    circles = table.find("direction", "horizontal_angle")
    for heading in (own for own in table.headings if letters_of(own.text) in REMARKS and circles):
        words = {cell: letters_of(cell) for cell in set(table.filled(heading)) if len(cell) < 12}
        named = {cell: "R" for cell, word in words.items() if word in _MAYBE_RIGHT}
        if not named or not _OF_A_SERIES.isdisjoint(words.values()):
            continue
        named |= {cell: "L" for cell, word in words.items() if word in _MAYBE_LEFT}
        remarks = table.cells_at(heading.column)
        faces = [named.get(cell, "") for cell in remarks]
        if _are_opposite(table, circles[0], faces):
            table.layouts.append(Layout(_NAME, f'the column "{heading.text}" gives the face of its row'))
            return _left_until_said(table, faces)
        untold = {cell for cell, face in named.items() if face == "R" and not has_survey_word(cell)}
        doubted = np.array([cell in untold for cell in remarks], bool) & given_in(table, circles)
        doubted &= ~np.array(given_in(table, table.find("zenith", "vertical")), bool)
        if doubted.any() and not {"l", "r"} <= set(words.values()):  # the two sides of a road
            message = f'"{remarks[doubted.argmax()]}" under "{heading.text}" was not taken as face right.'
            table.cite(doubted).warn(
                "not-understood", message, 'If it is, add a column "face", with L or R on each row.'
            )
    return []


def _are_opposite(table: TypedTable, circle: Heading, faces: list[str]) -> bool:
    rays = zip(names_in(table, "station"), names_in(table, "target"), strict=True)
    rows = list(zip(rays, faces, rough_angles(table, circle), strict=True))
    left = {ray: reading for ray, face, reading in reversed(rows) if face != "R"}
    gaps = [reading - left.get(ray, math.nan) - math.pi for ray, face, reading in rows if face == "R"]
    return usual_size(np.array(gaps)) < _OPPOSITE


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
