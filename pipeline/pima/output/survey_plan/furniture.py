"""What stands round the land: the grid and its values, the scale, the north point, the key and the warning."""

import numpy as np
import shapely

from pima.model.cadastre import Parcel
from pima.model.units import LengthUnit
from pima.output.drawing.labels import Label, LabelPlacer, vertices, xy
from pima.output.drawing.paper import Box, Projection, round_length
from pima.output.figures import fixed
from pima.output.pdf.typeface import width_of
from pima.output.survey_plan.model import (
    FRAME,
    GRID,
    HEADING,
    KEY,
    MIDDLE,
    SMALL,
    TEXT,
    THIS_SHEET,
    VERDICT,
    Figure,
    Item,
    Layer,
    Line,
    Text,
    View,
    outline,
    written,
)
from pima.output.survey_plan.scales import grid_step, scale_words

_GAP = 0.3
_JOINT = 0.3  # metres: plots closer than this are one piece of land in the key


def grid(figure: Figure, over: Box, unit: LengthUnit) -> list[Item]:
    left, top, right, bottom = over.bounds
    ruled = figure.projection.grid_lines(over, grid_step(figure.scale, unit))
    ends = ([(at, top), (at, bottom)] if is_east else [(left, at), (right, at)] for is_east, _, at in ruled)
    return _broken(GRID, [shapely.LineString(own) for own in ends], figure.items)


def _broken(layer: Layer, lines: list[shapely.LineString], items: list[Item]) -> list[Item]:
    """With a gap wherever they would run through a text."""
    texts = np.array([item.corners for item in items if isinstance(item, Text)], complex).reshape(-1, 4)
    tree, parts = shapely.STRtree(np.asarray(shapely.polygons(xy(texts)))), list[Item]()
    for line in lines:
        gaps = shapely.union_all(shapely.buffer(tree.geometries[tree.query(line, "dwithin", _GAP)], _GAP, quad_segs=1))
        left = shapely.get_parts(shapely.difference(line, gaps))
        parts += [Line(layer, vertices(part)) for part in left if part.length > 2 * _GAP]
    return parts


def border(view: View, unit: LengthUnit) -> list[Item]:
    """With the grid's values outside it, beneath and to the left."""
    items: list[Item] = [outline(KEY, view.frame)]
    projection, step = view.figure.projection, grid_step(view.figure.scale, unit)
    for is_east, value, at in projection.grid_lines(view.window, step):
        text = f"{projection.axis_letter(is_east)} {fixed(value / unit.metres, 0 if step > 2 else 1, sign=True)}"
        reach = width_of(text, TEXT) / 2
        left, top, right, bottom = view.window.bounds
        if is_east:
            label = Label(text, complex(np.clip(at, left + reach, right - reach), bottom + TEXT), TEXT)
        else:
            label = Label(text, complex(left - TEXT, np.clip(at, top + reach, bottom - reach)), TEXT, -1j)
        items += (item.moved(view.shift) for item in written(GRID, label))
    return items


def scale_and_north(room: Box, scale: int, unit: LengthUnit, caption: str) -> list[Item]:
    """The bar shows whether a print is true to scale."""
    length = round_length((room.size.real - 35) * scale / 1000 / unit.metres)
    across = length * unit.metres * 1000 / scale
    start = complex(room.centre.real + 5 - across / 2, room.centre.imag + 2)
    title = f"{caption}, " * bool(caption) + f"SCALE {scale_words(scale)}"
    items: list[Item] = [
        Text(FRAME, title, start + across / 2 - 4.5j, 1.3 * HEADING, MIDDLE),
        Line(FRAME, start + np.array([0, across])),
    ]
    for tenth in range(11):
        at = start + across * tenth / 10
        items.append(Line(FRAME, at + np.array([0, -2j if tenth % 5 == 0 else -1j])))
        if tenth % 5 == 0:
            figures = f"{length * tenth / 10:,.10g}".replace(",", " ") + f" {unit.symbol}" * (tenth == 10)
            items.append(Text(FRAME, figures, at + 3.5j, TEXT, MIDDLE))
    tip = complex(room.low.real + 4, room.low.imag + 4.5)
    foot = 1j * (room.size.imag - 4.5)
    items.append(Line(FRAME, tip + np.array([foot, 0, -1.5 + 6j, 1.5 + 6j, 0])))
    return [*items, Text(FRAME, "N", tip - 1.2j, HEADING, MIDDLE)]


class Key:
    """A small plan of how the sheets lie over the land."""

    def __init__(self, room: Box, parcels: list[Parcel], views: dict[int, View]) -> None:
        corners = {number: view.figure.projection.ground(view.window.corners) for number, view in views.items()}
        ground = Box.around(np.concatenate(list(corners.values())))
        inner = Box(room.low + 5j, room.high)
        facing = next(iter(views.values())).figure.projection.facing
        project = Projection(ground.centre, inner.centre, inner.scale_to_hold(1j * ground.size.conjugate()), facing)
        self._boxes = {number: Box.around(project(own)) for number, own in corners.items()}
        shapes = shapely.buffer([shapely.Polygon(xy(own.outline)) for own in parcels], _JOINT, join_style="mitre")
        land = shapely.simplify(shapely.union_all(shapes), 0.2 / project.scale)
        rings = [project(vertices(own.exterior)) for own in shapely.get_parts(land)]
        self._items: list[Item] = [
            Text(KEY, "Key to the sheets", complex(room.centre.real, room.low.imag + 3), TEXT, MIDDLE)
        ]
        placer, numbers = LabelPlacer(inner), list[Item]()
        for box in self._boxes.values():
            placer.add_rings(box.corners[None])
            self._items.append(outline(KEY, box))
        for number, box in sorted(self._boxes.items(), key=lambda own: abs(own[1].size)):
            label = Label(str(number), box.centre, SMALL)
            found = placer.inside(label, shapely.box(*box.bounds)) or placer.outside(label, box)
            numbers += written(KEY, found) if found else []
        self._items += numbers + _broken(GRID, [shapely.LineString(xy(own)) for own in rings if len(own) > 2], numbers)

    def on(self, sheet: int) -> list[Item]:
        """That sheet's own outline is heavy."""
        own = [outline(THIS_SHEET, self._boxes[sheet])] if sheet in self._boxes else []
        return [*self._items, *own]


def warning_across(box: Box, words: str) -> list[Item]:
    """From corner to corner."""
    way = box.size.conjugate()
    size = min(0.75 * abs(way) / width_of(words, 1), min(box.size.real, box.size.imag) / 4)
    return written(VERDICT, Label(words, box.centre, size, way / abs(way)))
