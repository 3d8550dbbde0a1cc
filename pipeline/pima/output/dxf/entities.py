"""DXF entities as text, many at once, in the blank drawing that `schemas/make_dxf_blank.py` makes.

A position is x + i·y, in the drawing's unit.
"""

import math
import re
import time
import uuid
from enum import Enum
from typing import Any, BinaryIO

import numpy as np

from pima.model.table import Floats, Places, Texts
from pima.model.units import LengthUnit
from pima.output.drawing.dxf_text import plain
from pima.output.text_rows import Cells, as_numbers, chunks, converted, join_rows
from pima.resources import resource

NO_HEIGHT = "NO-HEIGHT"
# AutoCAD colour numbers; none is red, which is the Director's.
_POINT_LAYERS = {"CONTROL": 5, "STATIONS": 3, "BEACONS": 7, "SIDE-SHOTS": 8, "THEORETICAL": 6}
LAYERS = _POINT_LAYERS | {f"{name}-{NO_HEIGHT}": colour for name, colour in _POINT_LAYERS.items()}
LAYERS |= {"NAMES": 7, "HEIGHTS": 8, "OBSERVED": 4, "ELLIPSES": 8, "BOUNDARIES": 7, "BOUNDARY-DATA": 7}
LAYERS |= {"PARCEL-NAMES": 7, "VERDICT": 7, "UNCHECKED": 30, "NOTES": 7}
HIDDEN_LAYERS = ("ELLIPSES", "HEIGHTS")

_METRES, _FEET = 6, 2
_FIRST_HANDLE = 0x1000  # beyond any in the blank drawing
_MODEL_SPACE = re.compile(r"BLOCK_RECORD\n  5\n(\w+)\n(?:.*\n){6}  2\n\*Model_Space")
_JULIAN_1970 = 2_440_588  # AutoCAD's days begin at midnight


class Align(Enum):
    """Group codes 72 and 73."""

    LEFT = (0, 0)
    BOTTOM_CENTRE = (1, 1)
    MIDDLE_CENTRE = (1, 2)


def _xyz(code: int, at: Places, z: Floats | float = 0.0) -> list[tuple[int, Any]]:
    return [(code, at.real), (code + 10, at.imag), (code + 20, z)]


class Entities:
    def __init__(self) -> None:
        self._blank = resource("templates/blank.dxf").read_text(encoding="utf-8")
        self._owner = _MODEL_SPACE.findall(self._blank)[0]
        self._handle = _FIRST_HANDLE
        self._written: list[bytes] = []

    def points(self, layers: Texts, at: Places, heights: Floats) -> None:
        self._add("POINT", layers, len(at), [(100, "AcDbPoint"), *_xyz(10, at, heights)])

    def crosses(self, layers: Texts, at: Places, size: float) -> None:
        groups = [(100, "AcDbBlockReference"), (2, NO_HEIGHT), *_xyz(10, at), (41, size), (42, size), (43, size)]
        self._add("INSERT", layers, len(at), groups)

    def lines(self, layer: str, starts: Places, ends: Places) -> None:
        self._add("LINE", layer, len(starts), [(100, "AcDbLine"), *_xyz(10, starts), *_xyz(11, ends)])

    def circles(self, layer: str, at: Places, radius: float) -> None:
        self._add("CIRCLE", layer, len(at), [(100, "AcDbCircle"), *_xyz(10, at), (40, radius)])

    def ellipses(self, layer: str, at: Places, axes: Places, ratios: Floats) -> None:
        groups = [(100, "AcDbEllipse"), *_xyz(10, at), *_xyz(11, axes), (40, ratios), (41, 0.0), (42, math.tau)]
        self._add("ELLIPSE", layer, len(at), groups)

    def outline(self, layer: str, corners: list[complex], bulges: list[float]) -> None:
        """A bulge is the tangent of a quarter of the arc's angle, positive anticlockwise."""
        groups: list[tuple[int, Any]] = [(100, "AcDbPolyline"), (90, len(corners)), (70, 1)]
        for corner, bulge in zip(corners, bulges, strict=True):
            groups += [(10, corner.real), (20, corner.imag), (42, bulge + 0.0)]
        self._add("LWPOLYLINE", layer, 1, groups)

    def texts(self, layer: str, texts: Any, at: Places, size: float, align: Align, turns: Floats | float = 0.0) -> None:
        across, up = align.value
        groups = [(100, "AcDbText"), *_xyz(10, at), (40, size), (1, np.array(texts, object)), (50, turns), (72, across)]
        self._add("TEXT", layer, len(at), [*groups, *_xyz(11, at), (100, "AcDbText"), (73, up)])

    def _add(self, kind: str, layer: Texts | str, count: int, groups: list[tuple[int, Any]]) -> None:
        """A group's value is an array with a row for each entity, or one value for them all."""
        groups = [(330, self._owner), (100, "AcDbEntity"), (8, layer), *groups]
        for rows in chunks(count):
            handles = [f"{self._handle + row:X}" for row in range(rows.start, rows.stop)]
            parts: list[Cells] = [f"  0\n{kind}\n  5\n", handles]
            for code, value in groups:
                parts += [f"\n{code:3}\n", _cells(value[rows]) if isinstance(value, np.ndarray) else str(value)]
            self._written.append(join_rows([*parts, "\n"], len(handles)).encode(errors="replace"))
        self._handle += count

    def write(self, file: BinaryIO, unit: LengthUnit, centre: complex, view_height: float, point_size: float) -> None:
        values = {
            "next_handle": f"{self._handle:X}",
            "units": _FEET if unit.is_foot else _METRES,
            "is_metric": int(not unit.is_foot),
            "point_size": point_size,
            "fingerprint": f"{{{uuid.uuid4()}}}".upper(),
            "version": f"{{{uuid.uuid4()}}}".upper(),
            "julian_date": _JULIAN_1970 + time.time() / 86_400,
            "view_x": centre.real,
            "view_y": centre.imag,
            "view_height": view_height,
        }
        before, after = (
            re.sub(r"@(\w+)@", lambda found: str(values[found[1]]), part) for part in self._blank.split("@entities@")
        )
        file.writelines([before.encode(), *self._written, after.encode()])


def _cells(values: np.ndarray) -> Cells:
    return converted(values, plain) if values.dtype == object else as_numbers(values.round(9))
