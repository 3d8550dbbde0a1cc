"""Reading a drawing back from its file, with no help from the code that drew it."""

import io
import re
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np
import shapely
from fontTools.pens.recordingPen import RecordingPen
from fontTools.svgLib.path import parse_path
from fontTools.ttLib import TTFont
from lxml import etree
from pypdf import PdfReader

# The ink of capitals and figures above the baseline, and of tails below it, in ems.
ASCENT, DESCENT = 0.73, 0.2
MILLIMETRES = 25.4 / 72


@cache
def _widths():
    font = TTFont(io.BytesIO((files("fontpkg_arimo") / "files/Arimo[wght].ttf").read_bytes()))
    return {chr(code): font["hmtx"][glyph][0] / 2048 for code, glyph in font.getBestCmap().items()}


def ems(text):
    return sum(_widths().get(letter, 1) for letter in text)


def overlapping(texts):
    """Of (text, outline) pairs, those that touch."""
    outlines = [outline for _, outline in texts]
    pairs = shapely.STRtree(outlines).query(outlines, "intersects").T
    return [(texts[a][0], texts[b][0]) for a, b in pairs if a < b]


def struck(texts, lines):
    """The texts that a line runs through."""
    hit = shapely.STRtree(lines).query([outline for _, outline in texts], "intersects")[0]
    return [texts[n][0] for n in sorted(set(hit))]


class Panel:
    """One frame of a working diagram's SVG."""

    def __init__(self, group):
        self.root = group
        self.texts = [(own.text, self._outline(own)) for own in group.iter("{*}text")]
        x, y, width, height = (float(group.find(".//{*}rect").get(key)) for key in ("x", "y", "width", "height"))
        self.frame = shapely.box(x, y, x + width, y + height)

    @staticmethod
    def _outline(text):
        size = float(text.get("font-size", 10))
        width = ems(text.text) * size * (1.08 if text.get("font-weight") else 1)
        x = float(text.get("x")) - width * {"middle": 0.5, "end": 1, None: 0}[text.get("text-anchor")]
        return shapely.box(x, float(text.get("y")) - ASCENT * size, x + width, float(text.get("y")) + DESCENT * size)

    def strokes(self, style=None):
        found = []
        for path in self.root.iter("{*}path"):
            if style in (None, path.get("class")):
                parse_path(path.get("d"), pen := RecordingPen())
                for step, points in pen.value:
                    if step == "moveTo":
                        found.append([])
                    found[-1] += points[-1:]
        return [shapely.LineString(own) for own in found if len(own) > 1]

    @property
    def ink(self):
        ellipses = []
        for own in self.root.iter("{*}ellipse"):
            x, y, turn = map(float, re.findall(r"-?[\d.]+", own.get("transform")))
            angles = np.linspace(0, 2 * np.pi, 60)
            ring = float(own.get("rx")) * np.cos(angles) + 1j * float(own.get("ry")) * np.sin(angles)
            ring = ring * np.exp(1j * np.radians(turn)) + complex(x, y)
            ellipses.append(shapely.LineString(np.column_stack([ring.real, ring.imag])))
        return self.strokes() + ellipses + [self.frame.exterior]

    def where(self, text):
        (outline,) = (outline for own, outline in self.texts if own == text)
        return outline.centroid


def panels_of(svg):
    root = etree.fromstring(svg.strip())
    return [Panel(group) for group in root.iterfind("{*}g")], [float(own) for own in root.get("viewBox").split()[2:]]


@dataclass
class Word:
    text: str
    start: complex  # of its baseline
    along: complex
    size: float
    ink: tuple

    @property
    def centre(self):
        return self.start + self.along * self.size * complex(ems(self.text) / 2, ASCENT / 2)

    @property
    def outline(self):
        corners = np.array([-DESCENT * 1j, ems(self.text) - DESCENT * 1j, ems(self.text) + ASCENT * 1j, ASCENT * 1j])
        corners = self.start + corners * self.size * self.along
        return shapely.Polygon(np.column_stack([corners.real, corners.imag]))


class PlanPage:
    """A page of survey-plan.pdf, in millimetres from its lower left corner, as x + i·y."""

    def __init__(self, page):
        self.size = complex(float(page.mediabox.width), float(page.mediabox.height)) * MILLIMETRES
        self.words, self.lines, self.circles = [], [], []  # lines and circles come with their ink
        matrix, stroke, fill, path, is_curved = np.eye(3), None, None, [], False
        for operands, operator in page.get_contents().operations:
            numbers = [float(own) for own in operands if isinstance(own, int | float)]

            def placed(x, y, matrix=matrix):
                return complex(*(np.array([x, y, 1]) @ matrix)[:2]) * MILLIMETRES

            if operator == b"cm":
                matrix = np.column_stack([np.reshape(numbers, (3, 2)), [0, 0, 1]]) @ matrix
            elif operator in (b"RG", b"rg"):
                stroke, fill = (tuple(numbers), fill) if operator == b"RG" else (stroke, tuple(numbers))
            elif operator in (b"m", b"l", b"c"):
                path, is_curved = [*path, placed(*numbers[-2:])], operator == b"c"
            elif operator in (b"S", b"b"):
                if is_curved:
                    self.circles.append((complex(np.mean(path[1:])), stroke))
                else:
                    self.lines.append((shapely.LineString([(own.real, own.imag) for own in path]), stroke))
                path = []
            elif operator == b"Tf":
                size = numbers[0]
            elif operator == b"Tm":
                start, way = placed(*numbers[4:]), placed(*numbers[:2]) - placed(0, 0)
            elif operator == b"Tj":
                text = operands[0].original_bytes.decode("utf-16-be").replace("\xa0", " ")
                self.words.append(Word(text, start, way / abs(way), size * abs(way), fill))

    @property
    def text(self):
        return " ".join(own.text for own in self.words)


def pages_of(data):
    return [PlanPage(page) for page in PdfReader(io.BytesIO(data)).pages]
