"""survey-plan.dxf: the same drawing, to edit. The land is in ground coordinates, north up, with the easting as X.

A plan of one sheet is all in model space. With several, each sheet's form and tables are in a layout of its own.
"""

import cmath
import io
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new

from pima.model.units import LengthUnit
from pima.output.drawing.dxf_text import plain
from pima.output.drawing.paper import Box
from pima.output.survey_plan.furniture import warning_across
from pima.output.survey_plan.model import (
    DASHES,
    LEFT,
    MIDDLE,
    RIGHT,
    Circle,
    Figure,
    Ink,
    Item,
    Layer,
    Line,
    Plan,
    Sheet,
)

_CAPITALS = 0.716  # of Arial's em. A DXF's text height is that of its capitals
_COLOURS = {Ink.BLACK: 7, Ink.RED: 1, Ink.BLUE: 5, Ink.GREY: 9}
_ALIGNMENTS = {LEFT: TextEntityAlignment.LEFT, MIDDLE: TextEntityAlignment.CENTER, RIGHT: TextEntityAlignment.RIGHT}
_METRES, _FEET, _NO_UNIT = 6, 2, 0
_ENLARGED = "ENLARGED-"


@dataclass(frozen=True)
class _Space:
    layout: Any
    place: Callable[[complex], complex]  # from paper to X + i·Y
    size: float  # of a millimetre of paper


def plan_dxf(plan: Plan, unit: LengthUnit) -> bytes:
    file = _File(plan, unit)
    if len(plan.sheets) == 1:
        file.add_whole(plan.sheets[0])
    else:
        file.add_land()
        for number, sheet in enumerate(plan.sheets, 1):
            file.add_layout(number, sheet)
    file.document.layouts.delete("Layout1")
    text = io.StringIO()
    file.document.write(text)
    return text.getvalue().encode(errors="replace")


class _File:
    def __init__(self, plan: Plan, unit: LengthUnit) -> None:
        self._plan, self._metres = plan, unit.metres
        self.document = new("R2010", units=_FEET if unit.is_foot else _METRES if unit.metres == 1 else _NO_UNIT)
        self.document.styles.add("ARIAL", font="arial.ttf")
        self.document.linetypes.add("BROKEN", [sum(DASHES), DASHES[0], -DASHES[1]], description="Broken")
        self.document.header["$PSLTSCALE"] = 0
        self._layers: dict[str, None] = {}
        self._land_layers: list[str] = []

    def _ground(self, figure: Figure, shift: complex = 0j) -> _Space:
        projection, metres = figure.projection, self._metres

        def place(at: complex) -> complex:
            return 1j * projection.ground(at - shift).conjugate() * projection.facing / metres

        return _Space(self.document.modelspace(), place, 1 / projection.scale / metres)

    def _paper(self, number: int) -> _Space:
        layout, size = self.document.layouts.new(f"Sheet {number}"), self._plan.size
        layout.page_setup((size.real, size.imag), (0, 0, 0, 0), "mm")
        return _Space(layout, lambda at: complex(at.real, size.imag - at.imag), 1.0)

    def add_whole(self, sheet: Sheet) -> None:
        main, page = sheet.views[0], Box(0j, self._plan.size)
        ground = self._ground(main.figure, main.shift)
        self._add(ground, sheet.items)
        for view in sheet.views:
            self._add(ground, view.items(), _ENLARGED * view.figure.is_enlargement)
        self._add_viewport(self._paper(1), page, ground, page, [])
        self._open_on(ground, page)

    def add_land(self) -> None:
        whole = self._plan.figures[0]
        if self._plan.warning:
            self._add(self._ground(whole), warning_across(whole.extent, self._plan.warning), "MODEL-")
        for figure in self._plan.figures:
            self._add(self._ground(figure), figure.items, _ENLARGED * figure.is_enlargement)
        self._open_on(self._ground(whole), whole.extent)
        self._land_layers = list(self._layers)

    def add_layout(self, number: int, sheet: Sheet) -> None:
        paper = self._paper(number)
        self._add(paper, sheet.items)
        for view in sheet.views:
            own = {_ENLARGED * view.figure.is_enlargement + item.layer.name for item in view.figure.items}
            hidden = [name for name in self._land_layers if name not in own]
            self._add_viewport(paper, view.frame, self._ground(view.figure), view.window, hidden)

    def _open_on(self, ground: _Space, box: Box) -> None:
        height = 1.05 * max(box.size.imag, box.size.real / 1.5) * ground.size
        self.document.set_modelspace_vport(height, _pair(ground.place(box.centre)))

    def _add_viewport(self, paper: _Space, frame: Box, ground: _Space, window: Box, hidden: list[str]) -> None:
        if "VIEWPORTS" not in self.document.layers:
            self.document.layers.add("VIEWPORTS", plot=False)
        viewport = paper.layout.add_viewport(
            _pair(paper.place(frame.centre)),
            _pair(frame.size),
            _pair(ground.place(window.centre)),
            window.size.imag * ground.size,
            dxfattribs={"layer": "VIEWPORTS"},
        )
        viewport.frozen_layers = hidden

    def _layer(self, layer: Layer, prefix: str) -> str:
        name = prefix + layer.name
        if name not in self._layers:
            self._layers[name] = None
            linetype, weight = "BROKEN" if layer.broken else "Continuous", round(layer.weight * 100)
            self.document.layers.add(name, color=_COLOURS[layer.ink], linetype=linetype, lineweight=weight)
        return name

    def _add(self, space: _Space, items: Iterable[Item], prefix: str = "") -> None:
        for item in items:
            own: dict[str, object] = {"layer": self._layer(item.layer, prefix)}
            if isinstance(item, Line):
                # A bulge is the tangent of a quarter of the arc's angle, positive anticlockwise.
                bulges = [-math.tan(turn / 4) for turn in item.turns] + [0.0] * len(item.points)
                corners = [
                    (*_pair(space.place(at)), bulge) for at, bulge in zip(item.points.tolist(), bulges, strict=False)
                ]
                own |= {"ltscale": space.size} if item.layer.broken else {}
                space.layout.add_lwpolyline(corners, format="xyb", close=item.closed, dxfattribs=own)
            elif isinstance(item, Circle):
                space.layout.add_circle(_pair(space.place(item.centre)), item.radius * space.size, dxfattribs=own)
            else:
                text = space.layout.add_text(
                    plain(item.text.replace("\xa0", " ")),
                    height=item.size * _CAPITALS * space.size,
                    rotation=-math.degrees(cmath.phase(item.along)) % 360,
                    dxfattribs=own | {"style": "ARIAL"},
                )
                text.set_placement(_pair(space.place(item.at)), align=_ALIGNMENTS[item.anchor])
                # Simple viewers know nothing of alignment, and start every text here.
                text.dxf.insert = _pair(space.place(item.start))


def _pair(at: complex) -> tuple[float, float]:
    return round(float(at.real), 6), round(float(at.imag), 6)
