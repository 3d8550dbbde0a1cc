"""The booker's own working is left out, as the observations give it again. This tells where they do not."""

import re

import numpy as np

from pima.model.table import Floats, Texts
from pima.read.toolkit.typed.headings import Heading, letters_of, words_of
from pima.read.toolkit.typed.layouts.moves import WRITTEN_ANGLE
from pima.read.toolkit.typed.remark_columns import REMARKS
from pima.read.toolkit.typed.table import TypedTable
from pima.read.toolkit.values import rough_number

_LENGTH = re.compile(r"\d+\.\d+ ?(?:m|ft)|\d+\.\d{3}")  # a remark of 10.30 may be the time
_NUMBER = re.compile(r"\d")
_ANGLES, _LENGTHS = ("direction", "angle", "bearing"), ("distance", "slope_distance")
_OF_A_LENGTH = frozenset({"distance", "dist", "length", "hd", "sd"})
_ROUNDING = 0.0055  # a corrected length may be booked to the centimetre
_MOST_SCALE = 0.001  # UTM and 3,000 m of height together stay within it


def warn_of_lone_values(table: TypedTable, values: dict[str, Floats], ends: tuple[Texts, Texts, Texts]) -> None:
    """A mean or a remark may hold the only angle or length of its line. `ends` are station, target and backsight."""
    station, target, backsight = ends
    for heading in table.spare:
        words = set(words_of(heading.text[:60]))
        is_mean, is_remark = bool(words & {"mean", "average"}), letters_of(heading.text) in REMARKS
        if not (is_mean or is_remark):
            continue
        cells = table.cells_at(heading.column)
        is_length = is_remark or bool(words & _OF_A_LENGTH)
        looks_so = _LENGTH.fullmatch if is_remark else _NUMBER.match if is_length else WRITTEN_ANGLE.match
        if not (booked := [~np.isnan(values[own]) for own in (_LENGTHS if is_length else _ANGLES) if own in values]):
            continue
        given = np.any(booked, axis=0)
        if not (rows := [row for row in np.flatnonzero(~given & (target != "")).tolist() if looks_so(cells[row])]):
            continue
        lines = {frozenset(own) for end in (target, backsight) for own in zip(station[given], end[given], strict=True)}
        for row in [row for row in rows if frozenset((station[row], target[row])) not in lines][:1]:
            message = f'"{cells[row][:40]}" under "{heading.text}" was not used, and its row has no other.'
            table.reading.line = int(table.lines[row])
            table.reading.warn("lone-value", message, "If it was observed, type it in the column of observations.")


def warn_of_corrected_distances(table: TypedTable) -> None:
    """Pima cannot know what was put on a distance that is already taken as horizontal."""
    for heading in table.spare if "distance" in table and "slope_distance" not in table else ():
        words = set(words_of(heading.text[:60]))
        if words & {"corrected", "reduced", "final"} and words & _OF_A_LENGTH and _differs(table, heading):
            message = f'The lengths under "{heading.text}" differ from those under {table.title("distance")}'
            remedy = (
                "Pima reduces to sea level and the grid itself. If they hold any other correction, head that "
                'column "horizontal_distance", and the other "ignore".'
            )
            table.cite().warn("correction-not-applied", f"{message}, and were not used.", remedy)


def _differs(table: TypedTable, heading: Heading) -> bool:
    """Other than by one factor on every line, which is the booker's own reduction to sea level and the grid."""
    columns = (table.cells("distance"), table.cells_at(heading.column))
    lengths = np.array([[rough_number(cell) for cell in cells] for cells in columns], float)
    own, worked = lengths[:, (lengths > 0).all(axis=0)]
    if not (np.abs(worked - own) > _ROUNDING).any():
        return False
    factor = worked.sum() / own.sum()
    return len(own) == 1 or abs(factor - 1) > _MOST_SCALE or bool((np.abs(worked - factor * own) > _ROUNDING).any())
