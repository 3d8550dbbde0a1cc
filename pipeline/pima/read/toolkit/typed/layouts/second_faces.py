"""A target that is named once, over its two faces."""

import math

import numpy as np

from pima.model.angles import signed
from pima.read.toolkit.typed.layouts.moves import column_for, names_in, put_names, rough_angles
from pima.read.toolkit.typed.table import Layout, TypedTable

_LAYOUT = Layout("a row for each face", "a reading with no name, 180° from the one above, is to the same target")
_OPPOSITE = math.radians(0.1)  # well over any error of collimation


def lay_out(table: TypedTable) -> TypedTable:
    circles = table.find("direction", "horizontal_angle")
    if len(circles) != 1 or not column_for(table, "target") or all(targets := names_in(table, "target")):
        return table
    stations = names_in(table, "station")
    opposite = np.abs(signed(np.diff(rough_angles(table, circles[0])) - math.pi)) < _OPPOSITE
    seconds = [
        row
        for row in (np.flatnonzero(opposite) + 1).tolist()
        if targets[row - 1] and not targets[row] and stations[row] == stations[row - 1]
    ]
    if seconds:
        for row in seconds:
            targets[row] = targets[row - 1]
        put_names(table, "target", targets)
        table.layouts.append(_LAYOUT)
    return table
