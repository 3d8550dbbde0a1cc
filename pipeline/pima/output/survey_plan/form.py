"""The form on which the plan is drawn: templates/survey-plan.svg, or a firm's own, filled in and read as a drawing."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from fontTools.misc.transform import Identity
from fontTools.pens.basePen import BasePen
from fontTools.svgLib.path import parse_path
from fontTools.svgLib.path.shapes import PathBuilder
from jinja2 import StrictUndefined, TemplateSyntaxError
from jinja2.sandbox import SandboxedEnvironment
from lxml import etree

from pima.output.drawing.lettering import one_line, wrapped
from pima.output.drawing.paper import Box
from pima.output.survey_plan.model import FRAME, LEFT, MIDDLE, RIGHT, Item, Line, Text

TEMPLATE = "survey-plan.svg"
# The rectangles that mark room for Pima's own drawing, and the least size of each in millimetres.
_ROOMS = {"drawing": 300 + 150j, "scale": 100 + 15j, "key": 20 + 20j}
_LARGEST_SHEET = 5000  # millimetres; a PDF's page can be little more
_MILLIMETRES = {"mm": 1.0, "cm": 10.0, "in": 25.4, "pt": 25.4 / 72, "px": 25.4 / 96, "": 25.4 / 96}
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_SHAPES = ("rect", "line", "polyline", "polygon", "circle", "ellipse", "path")
_UNSEEN = ("defs", "title", "desc", "metadata", "namedview", "style")
_INHERITED = ("font-size", "text-anchor")
_LINE_SPACING = 1.6  # ems: wide enough to write in a blank
_CURVE_STEPS = np.linspace(0, 1, 13)[1:]


class BadForm(Exception):
    def __init__(self, reason: str, line: int | None = None) -> None:
        super().__init__(reason)
        self.line = line


@dataclass
class Page:
    size: complex
    items: list[Item] = field(default_factory=list)
    rooms: dict[str, Box] = field(default_factory=dict)
    ignored: set[str] = field(default_factory=set)  # kinds of element that cannot be drawn


class Form:
    """Raises BadForm for anything that is wrong with the template."""

    def __init__(self, source: str, values: Mapping[str, object]) -> None:
        try:
            self._template = SandboxedEnvironment(autoescape=True, undefined=StrictUndefined).from_string(source)
        except (TemplateSyntaxError, RecursionError) as fault:
            raise BadForm(str(fault), getattr(fault, "lineno", None)) from None
        self._values = values
        self.blank = self.page(1, 1, "")

    def page(self, sheet: int, sheets: int, scale: str) -> Page:
        try:
            text = self._template.render(self._values, sheet=sheet, sheets=sheets, scale=scale)
            parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, encoding="utf-8")
            page = _read(etree.fromstring(text.strip().encode(errors="replace"), parser))
        except BadForm:
            raise
        except Exception as fault:  # a template is a program, and can fail in any way
            raise BadForm(str(fault), getattr(fault, "lineno", None)) from None
        for name, least in _ROOMS.items():
            room = page.rooms.get(name)
            if room is None and name != "key":
                raise BadForm(f'it has no rectangle with id="{name}"')
            if room and (room.scale_to_hold(least) < 1 or not Box(0j, page.size).grown(1).holds(room.corners).all()):
                raise BadForm(f'"{name}" must be on the sheet, and at least {least.real:g} by {least.imag:g} mm')
        return page


def _numbers(text: str | None) -> list[float]:
    return [float(own) for own in _NUMBER.findall(text or "")]


def _read(root: Any) -> Page:
    sides = [re.fullmatch(r"([\d.]+)\s*(mm|cm|in|pt|px|)", root.get(name, "").strip()) for name in ("width", "height")]
    size = [float(own[1]) * _MILLIMETRES[own[2]] for own in sides if own]
    if len(size) < 2 or not 0 < min(size) <= max(size) <= _LARGEST_SHEET:
        raise BadForm('it must give the size of the paper, as in width="841mm" height="594mm"', root.sourceline)
    left, top, across, _ = _numbers(root.get("viewBox")) or [0, 0, size[0] / _MILLIMETRES["px"], 0]
    page = Page(complex(*size))
    _add(page, root, Identity.scale(size[0] / across).translate(-left, -top), {"font-size": "16"})
    return page


def _style(element: Any, inherited: Mapping[str, str]) -> dict[str, str]:
    rules = (own.partition(":") for own in element.get("style", "").split(";"))
    kept = {key: inherited[key] for key in _INHERITED if key in inherited}
    return kept | dict(element.attrib) | {key.strip(): value.strip() for key, _, value in rules}


def _transformed(transform: Any, steps: str) -> Any:
    for name, arguments in re.findall(r"(\w+)\s*\(([^)]*)\)", steps):
        values = _numbers(arguments)
        if name == "rotate":
            x, y = values[1:] or (0, 0)
            transform = transform.translate(x, y).rotate(math.radians(values[0])).translate(-x, -y)
        elif name in ("translate", "scale"):
            transform = getattr(transform, name)(*values)
        elif name == "matrix":
            transform = transform.transform(values)
        else:
            raise BadForm(f"the transform {name} cannot be used")
    return transform


def _add(page: Page, element: Any, transform: Any, inherited: Mapping[str, str]) -> None:
    tag, style = etree.QName(element).localname, _style(element, inherited)
    transform = _transformed(transform, element.attrib.pop("transform", ""))
    if tag in _UNSEEN or style.get("display") == "none":
        return
    if tag in ("svg", "g", "a"):
        for child in element.iterchildren(etree.Element):
            _add(page, child, transform, style)
    elif tag == "text":
        page.items += _texts(element, transform, style)
    elif tag not in _SHAPES:
        page.ignored.add(tag)
    elif lines := _lines(element, transform):
        if element.get("id") in _ROOMS:
            page.rooms[element.get("id")] = Box.around(lines[0].points)
        else:
            page.items += lines


class _Pen(BasePen):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.paths: list[list[complex]] = []

    def _moveTo(self, point: tuple[float, float]) -> None:
        self.paths.append([complex(*point)])

    def _lineTo(self, point: tuple[float, float]) -> None:
        self.paths[-1].append(complex(*point))

    def _curveToOne(self, *points: tuple[float, float]) -> None:
        a, (b, c, d), t = self.paths[-1][-1], (complex(*own) for own in points), _CURVE_STEPS
        self.paths[-1] += (a * (1 - t) ** 3 + 3 * b * t * (1 - t) ** 2 + 3 * c * t**2 * (1 - t) + d * t**3).tolist()

    def _closePath(self) -> None:
        self.paths[-1].append(self.paths[-1][0])


def _placed(transform: Any, at: complex) -> complex:
    x, y = transform.transformPoint((at.real, at.imag))
    if not abs(x) + abs(y) < 10 * _LARGEST_SHEET:
        raise BadForm("something in it lies far off the sheet")
    return complex(x, y)


def _lines(element: Any, transform: Any) -> list[Line]:
    builder, pen = PathBuilder(), _Pen()
    builder.add_path_from_element(element)
    for path in builder.paths:
        parse_path(path, pen)
    return [Line(FRAME, np.array([_placed(transform, at) for at in path])) for path in pen.paths if len(path) > 1]


def _texts(element: Any, transform: Any, style: Mapping[str, str]) -> Iterator[Text]:
    """A span with a position of its own is a line. Text with an inline-size is wrapped to that width."""
    spans = [own for own in element.iterfind("{*}tspan") if own.get("x") and own.get("y")]
    for part, own in [(span, _style(span, style)) for span in spans] or [(element, dict(style))]:
        at, size = complex(*(_numbers(own.get(key, "0"))[0] for key in "xy")), _numbers(own["font-size"])[0]
        size *= 96 / 72 if own["font-size"].endswith("pt") else 1
        anchor = {"middle": MIDDLE, "end": RIGHT}.get(own.get("text-anchor", ""), LEFT)
        way, content = _placed(transform, at + 1) - _placed(transform, at), "".join(part.itertext()).strip()
        lines = [one_line(re.sub(r"\s*\n\s*", " ", content))]
        if width := _numbers(own.get("inline-size")):
            paragraphs = (one_line(re.sub(r"\s*\n\s*", " ", each)) for each in re.split(r"\n\s*\n", content))
            lines = [line for paragraph in paragraphs for line in wrapped(paragraph, size, width[0])]
        for number, line in enumerate(lines):
            if line and size * abs(way) > 0:
                foot = _placed(transform, at + 1j * number * size * _LINE_SPACING)
                yield Text(FRAME, line, foot, size * abs(way), anchor, way / abs(way))
