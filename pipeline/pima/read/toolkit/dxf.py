"""The lines, arcs and texts in a DXF drawing's model space."""

import difflib
import io
import logging
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

from pima.model.findings import Finding, Refusal, counted, listing, note, refusal, warning
from pima.model.scheme import Drawing, Label, Stroke
from pima.read.toolkit.source import Source

MOST_BYTES = 30 * 2**20
MOST_ENTITIES = 100_000
_DEEPEST_BLOCK = 12
_LARGEST = 1e12
# A block or a circle smaller than this, in metres, is a beacon's symbol and no boundary.
_SYMBOL = 5.0
_LETTER_WIDTH = 0.7  # of its height
_BINARY = b"AutoCAD Binary DXF"
_UNREAD_LINES = ("SPLINE", "ELLIPSE", "MLINE", "REGION", "ACAD_PROXY_ENTITY")
_NEVER_BOUNDARIES = re.compile(
    r"(?<![a-z])(?:grids?|frames?|title|titleblock|dims?|dimensions?|hatch|contours?|buildings?"
    r"|cent(?:re|er)[ _-]?lines?|defpoints|legend|viewports?"
    r"|traverse|observed|rays?|ellipses|sewers?|pipes?|trees?)(?![a-z])"
)
_SAVE_AGAIN = "In the CAD program, use Save As and choose DXF."


def read_drawing(source: Source, layers: tuple[str, ...], metres: float) -> tuple[Drawing, list[Finding]]:
    """`layers` hold the boundaries; with none named, any that is shown may. `metres` is the drawing's unit."""
    return _read(source, layers, metres).finish()


def drawn_layers(source: Source) -> dict[str, int]:
    """Every layer that has lines or arcs on it, shown or not, and how many."""
    return _read(source, None, 1.0).tally_by_layer()


def _read(source: Source, layers: tuple[str, ...] | None, metres: float) -> "_Reader":
    if len(source.data) > MOST_BYTES:
        message = f"The drawing is over the limit of {MOST_BYTES // 2**20} MB."
        raise refusal("too-large", message, source.name, "Save the scheme's own layers as a drawing by themselves.")
    if re.match(rb"AC\d{4}", source.data):
        raise refusal("bad-drawing", "This is a DWG drawing, and not a DXF.", source.name, _SAVE_AGAIN)
    try:
        with _library_kept_quiet():
            reader = _Reader(_document(source), source.name, layers, _SYMBOL / metres)
            reader.read()
    except Refusal:
        raise
    except Exception:  # ezdxf raises many kinds for a damaged file, the built-in ones among them
        raise refusal("bad-drawing", "The file cannot be read as a DXF drawing.", source.name, _SAVE_AGAIN) from None
    return reader


@contextmanager
def _library_kept_quiet() -> Iterator[None]:
    logger = logging.getLogger("ezdxf")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


def _document(source: Source) -> Any:
    from ezdxf import recover
    from ezdxf.document import Drawing as Document
    from ezdxf.lldxf.tagger import binary_tags_loader

    if source.data.startswith(_BINARY):
        return Document.load(binary_tags_loader(source.data))
    if not re.search(rb"\n\s*EOF\b", source.data[-200:]) and b"SECTION" in source.data[:2000]:
        raise refusal("bad-drawing", "The drawing is cut short.", source.name, "Save it, or copy it, again.")
    return recover.read(io.BytesIO(source.data))[0]


def _place(point: Any) -> complex:
    if not (abs(point.x) < _LARGEST and abs(point.y) < _LARGEST):
        raise ValueError("no such coordinate")
    return complex(point.y, point.x)


class _Reader:
    def __init__(self, document: Any, file: str, layers: tuple[str, ...] | None, symbol_size: float) -> None:
        """With None for `layers`, nothing is hidden."""
        self._document, self._file, self._symbol_size = document, file, symbol_size
        self._named = {name.casefold(): name for name in layers or ()}
        self._hidden = {own.dxf.name.casefold() for own in document.layers if own.is_frozen() or own.is_off()}
        self._hidden = set() if layers is None else self._hidden - self._named.keys()
        self._strokes: list[Stroke] = []
        self._labels: list[Label] = []
        self._marks: list[complex] = []
        self._unread: dict[str, list[str]] = defaultdict(list)  # what cannot be followed, by layer
        self._unseen: set[str] = set()
        self._count = 0

    def read(self) -> None:
        self._add_all(self._document.modelspace(), "0", 0)

    def tally_by_layer(self) -> dict[str, int]:
        return dict(sorted(Counter(stroke.layer for stroke in self._strokes).items()))

    def finish(self) -> tuple[Drawing, list[Finding]]:
        drawn = sorted({stroke.layer for stroke in self._strokes})
        for name in (name for key, name in self._named.items() if key not in map(str.casefold, drawn)):
            close = difflib.get_close_matches(name.upper(), drawn, 1)
            remedy = f'Did you mean "{close[0]}"?' if close else f"Its lines are on: {listing(drawn, 20) or 'none'}."
            raise refusal("no-such-layer", f'The drawing has no lines on a layer "{name}".', self._file, remedy)
        if not drawn:
            remedy = "Draw the plots in model space, on a layer that is shown, as polylines or as lines and arcs."
            raise refusal("no-plots", "The drawing shows no lines or arcs.", self._file, remedy)
        if self._named:
            used = [layer for layer in drawn if layer.casefold() in self._named]
        else:
            used = [layer for layer in drawn if not _NEVER_BOUNDARIES.search(layer.casefold())] or drawn
        findings = []
        if left := sorted({*drawn, *self._unseen} - set(used)) * (not self._named):
            message = f"Not taken as boundaries, being hidden or named for something else: layers {listing(left, 12)}."
            findings.append(note("layers-left-out", message, self._file, "To choose, list layers under [scheme]."))
        for layer, kinds in self._unread.items():
            if layer.casefold() in self._named or not (self._named or _NEVER_BOUNDARIES.search(layer.casefold())):
                what = listing(counted(kinds.count(kind), kind) for kind in dict.fromkeys(kinds))
                message = f"Layer {layer} has {what}, which cannot be taken as boundaries."
                remedy = "Draw any boundary among them again with lines and arcs, and bind any outside reference."
                findings.append(warning("not-drawn-with-lines", message, self._file, remedy))
        strokes = tuple(stroke for stroke in self._strokes if stroke.layer in used)
        return Drawing(self._file, strokes, tuple(self._labels), tuple(self._marks)), findings

    def _add_all(self, entities: Iterable[Any], block_layer: str, depth: int) -> None:
        for entity in entities:
            self._tally(1)
            kind = entity.dxftype()
            if not entity.dxf.is_supported("layer"):
                continue
            # What is drawn on layer 0 in a block takes the layer that the block is put on.
            layer = block_layer if entity.dxf.layer == "0" else entity.dxf.layer
            if layer.casefold() in self._hidden or entity.dxf.get("invisible", 0):
                self._unseen.add(layer)
            elif kind == "INSERT":
                self._add_block(entity, layer, depth)
            elif kind in ("TEXT", "ATTRIB", "MTEXT"):
                self._labels += _paragraph(entity) if kind == "MTEXT" else _text(entity)
            elif kind == "POINT":
                self._marks.append(_place(entity.dxf.location))
            else:
                self._add_lines(entity, kind, layer)

    def _tally(self, count: int) -> None:
        self._count += count
        if self._count > MOST_ENTITIES:
            message = f"The drawing has over {MOST_ENTITIES:,} lines and other objects."
            raise refusal("too-large", message, self._file, "Save the scheme's own layers as a drawing by themselves.")

    def _add_block(self, insert: Any, layer: str, depth: int) -> None:
        block = insert.block()
        if block is None or block.block.is_xref or depth >= _DEEPEST_BLOCK:
            self._unread[layer].append("outside reference" if depth < _DEEPEST_BLOCK else "block nested too deep")
            return
        self._tally(insert.mcount - 1)
        for own in insert.multi_insert() if insert.mcount > 1 else [insert]:
            first = len(self._strokes)
            self._add_all(own.virtual_entities(), layer, depth + 1)
            self._add_all((attribute for attribute in own.attribs if not attribute.is_invisible), layer, depth + 1)
            ends = [end for stroke in self._strokes[first:] for end in (stroke.start, stroke.end)]
            if all(abs(end - ends[0]) < self._symbol_size for end in ends):
                del self._strokes[first:]
                self._marks.append(_place(own.ocs().to_wcs(own.dxf.insert)))

    def _add_lines(self, entity: Any, kind: str, layer: str) -> None:
        """A mirrored entity is stored as seen from beneath, so its arcs turn the other way."""
        if kind == "LINE":
            self._add_figure([(entity.dxf.start, 0.0), (entity.dxf.end, 0.0)], layer)
        elif kind == "ARC":
            span = math.radians((entity.dxf.end_angle - entity.dxf.start_angle) % 360)
            self._add_figure([(entity.start_point, span * _sense(entity)), (entity.end_point, 0.0)], layer)
        elif kind == "CIRCLE" and 2 * entity.dxf.radius < self._symbol_size:
            self._marks.append(_place(entity.ocs().to_wcs(entity.dxf.center)))
        elif kind == "CIRCLE":
            self._add_figure(
                [(point, math.pi / 2 * _sense(entity)) for point in entity.vertices(range(0, 361, 90))], layer
            )
        elif kind == "LWPOLYLINE" or (kind == "POLYLINE" and _is_plain_polyline(entity)):
            corners = [(point, 4 * math.atan(bulge) * _sense(entity)) for point, bulge in _vertices(entity)]
            self._add_figure(corners + corners[:1] * bool(entity.is_closed), layer)
        elif kind == "POLYLINE" or kind in _UNREAD_LINES:
            self._unread[layer].append("smoothed polyline" if kind == "POLYLINE" else kind.lower().replace("_", " "))

    def _add_figure(self, corners: list[tuple[Any, float]], layer: str) -> None:
        figure = self._count
        self._tally(max(len(corners) - 2, 0))
        for (start, turn), (end, _) in pairwise(corners):
            if not math.isfinite(turn):
                raise ValueError("no such arc")
            self._strokes.append(Stroke(_place(start), _place(end), turn, layer, figure))


def _sense(entity: Any) -> float:
    """DXF counts its angles anticlockwise."""
    return -1.0 if entity.dxf.extrusion.z >= 0 else 1.0


def _is_plain_polyline(entity: Any) -> bool:
    is_smoothed = entity.dxf.flags & (entity.CURVE_FIT_VERTICES_ADDED | entity.SPLINE_FIT_VERTICES_ADDED)
    return bool(entity.is_2d_polyline or entity.is_3d_polyline) and not is_smoothed


def _vertices(entity: Any) -> list[tuple[Any, float]]:
    if entity.dxftype() == "LWPOLYLINE":
        return list(zip(entity.vertices_in_wcs(), (bulge for (bulge,) in entity.get_points("b")), strict=True))
    if entity.is_3d_polyline:
        return [(point, 0.0) for point in entity.points()]
    return [(entity.ocs().to_wcs(own.dxf.location), own.dxf.bulge) for own in entity.vertices]


def _text(entity: Any) -> list[Label]:
    from ezdxf.math import Vec3

    own, ocs, words = entity.dxf, entity.ocs(), entity.plain_text()
    along, up = (_place(ocs.to_wcs(Vec3.from_deg_angle(own.rotation + turn))) for turn in (0, 90))
    _, anchor, other_end = entity.get_placement()
    anchor = anchor if other_end is None else anchor.lerp(other_end)
    half = along * len(words) * own.height * own.width * _LETTER_WIDTH / 2
    rightward = {0: 1, 2: -1}.get(own.halign, 0)
    upward = 0 if own.halign == 4 else {2: 0, 3: -1}.get(own.valign, 1)
    middle = _place(ocs.to_wcs(anchor)) + half * rightward + up * upward * own.height / 2
    return _labels([words], middle, own.height, half)


def _paragraph(entity: Any) -> list[Label]:
    """Each line is a label of its own, as a plot's number stands over its area."""
    lines, height = entity.plain_text(split=True) or [""], entity.dxf.char_height
    axes = entity.ucs()
    along, up = _place(axes.ux), _place(axes.uy)
    half = along * max(map(len, lines)) * height * _LETTER_WIDTH / 2
    row, column = divmod(entity.dxf.attachment_point - 1, 3)
    middle = _place(entity.dxf.insert) + half * (1 - column) + up * (row - 1) * height * len(lines) / 2
    return _labels(lines, middle, height, half)


def _labels(lines: list[str], middle: complex, height: float, half: complex) -> list[Label]:
    from ezdxf.lldxf.encoding import decode_dxf_unicode

    texts = (" ".join(decode_dxf_unicode(line).encode(errors="replace").decode().split()) for line in lines)
    is_sound = abs(middle) + abs(half) + abs(height) < _LARGEST
    return [Label(text, middle, abs(height), half) for text in texts if text and text.isprintable() and is_sound]
