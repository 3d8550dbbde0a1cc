"""One frame of the working diagram: its lines, marks, ellipses and labels."""

import math
from dataclasses import dataclass, field

import numpy as np
import shapely

from pima.model.angles import DEGREE
from pima.model.table import Bools, Ints, Places
from pima.output.drawing.labels import Label, LabelPlacer, xy
from pima.output.drawing.lettering import one_line
from pima.output.drawing.paper import Box, inner_point, round_length
from pima.output.figures import SPACE, fixed
from pima.output.pdf.typeface import width_of
from pima.output.plan_view.arrangement import FRAME, Window
from pima.output.plan_view.scene import LINE_STYLES, Scene

TEXT, _SMALL_TEXT = 10, 8.5
_LONGEST_NAME = 30
_KNOTTED = 2.5  # what needs enlarging more than this is too small to show its lines without
_STUB = 12  # the length to which a ray from a busy station is cut
# More than these would print as a smudge, and slowly.
_MOST_LINES, _MOST_DOTS, _MOST_SYMBOLS, _MOST_ELLIPSES, _MOST_PLOT_NAMES, _MOST_LEAVING = 1500, 1200, 400, 120, 150, 20
_MOST_HEAVY_LINES = 700
_SMALLEST_ELLIPSE, _LARGEST_ELLIPSE = 7, 24
# Each as a path from its centre, and its radius.
_SYMBOLS = {
    "control": ("m0 -6l5.2 9h-10.4z", 6.0),
    "station": ("m-3 0a3 3 0 1 0 6 0a3 3 0 1 0 -6 0", 3.5),
    "dot": ("h.4", 1.4),
    "unchecked": ("m-5 -5h10v10h-10z", 5.5),
}


@dataclass
class Panel:
    paths: dict[str, str] = field(default_factory=dict)  # SVG path data by style
    ellipses: list[dict[str, float]] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    captions: list[Label] = field(default_factory=list)  # the grid's values and the scales
    named: list[int] = field(default_factory=list)  # the points whose names it shows
    title: str = ""
    thinned: bool = False


def draw_panel(scene: Scene, window: Window, insets: list[Window]) -> Panel:
    """Whatever an inset shows is only sketched in here."""
    drawing = _Drawing(scene, window, insets)
    leaving = drawing.add_observed_lines()
    drawing.add_boundaries()
    drawing.add_marks()
    drawing.add_ellipses()
    drawing.add_furniture()
    drawing.add_grid()
    drawing.add_names(leaving)
    drawing.add_plot_names()
    return drawing.panel


def _spaced_out(at: Places, most: int) -> Ints:
    """No more than `most` of these, evenly spread: the nearest to each node of the finest mesh that leaves so few."""
    kept, mesh = np.arange(len(at)), 2.0
    while len(kept) > most:
        in_meshes = (at - Box.around(at).low) / mesh
        nodes = np.round(in_meshes)
        if len(np.unique(keys := nodes.real * 1e4 + nodes.imag)) <= most:
            order = np.argsort(np.abs(in_meshes - nodes))
            kept = order[np.unique(keys[order], return_index=True)[1]]
        mesh *= 1.25
    return kept


class _Drawing:
    def __init__(self, scene: Scene, window: Window, insets: list[Window]) -> None:
        self._scene, self._window, self._insets = scene, window, insets
        self._at = window.projection(scene.places)
        self._visible = window.holds(scene.places)
        self._own = self._visible & ~self._in_an_inset(scene.places)
        self._radii = np.zeros(len(self._at))  # of what is drawn round each point
        self._drawn = np.zeros(len(self._at), bool)
        self._placer = LabelPlacer(FRAME.grown(-2))
        self.panel = Panel()

    def _in_an_inset(self, places: Places) -> Bools:
        return np.asarray(sum((own.encloses(places) for own in self._insets), np.zeros(len(places))) > 0)

    def _draw(self, style: str, path: str) -> None:
        self.panel.paths[style] = self.panel.paths.get(style, "") + path

    def _add_lines(self, style: str, starts: Places, ends: Places) -> None:
        pairs = zip(starts.tolist(), ends.tolist(), strict=True)
        self._draw(style, "".join(f"M{a.real:.1f} {a.imag:.1f}L{b.real:.1f} {b.imag:.1f}" for a, b in pairs))
        self._placer.add_lines(starts, ends)

    def add_observed_lines(self) -> list[Label]:
        """Gives a label for the end of each line that leaves the frame."""
        scene, (a, b, style) = self._scene, self._scene.lines
        wanted = self._visible[a] | self._visible[b]
        for inset in self._insets:
            enclosed = inset.encloses(scene.places) & (
                inset.projection.scale > _KNOTTED * self._window.projection.scale
            )
            wanted &= ~(enclosed[a] & enclosed[b])
        if wanted.sum() > _MOST_LINES:
            self.panel.thinned = True
            return []
        a, b, style = a[wanted], b[wanted], style[wanted]
        is_stub = style == LINE_STYLES.index("stub")
        tips = b[is_stub & self._own[b]]
        back = self._at[a[is_stub & self._own[b]]] - self._at[tips]
        back *= _STUB / np.maximum(np.abs(back), _STUB)
        self._add_lines("stub", *FRAME.clip(self._at[tips], self._at[tips] + back)[1:])
        a, b, style = a[~is_stub], b[~is_stub], style[~is_stub]
        a, b = np.where(self._visible[a], a, b), np.where(self._visible[a], b, a)
        crossing, starts, ends = FRAME.clip(self._at[a], self._at[b])
        b, style = b[crossing], style[crossing]
        for number, name in enumerate(LINE_STYLES):
            self._add_lines(name, starts[style == number], ends[style == number])
        leaving = np.flatnonzero(~self._visible[b] & (style < 2))[:_MOST_LEAVING]
        back = (starts - ends)[leaving]
        tips = ends[leaving] + back * np.minimum(18 / np.abs(back), 0.5)
        labels: list[Label] = []
        for label in (Label(f"to {self._name(n)}", complex(at), TEXT) for n, at in zip(b[leaving], tips, strict=True)):
            if not any(own.text == label.text and abs(own.centre - label.centre) < 5 * TEXT for own in labels):
                labels.append(label)
        return labels

    def add_boundaries(self) -> None:
        _, starts, ends = FRAME.clip(*map(self._window.projection, self._scene.boundaries))
        mesh = 0.1
        while True:
            # Neighbours share their lines. On a coarser mesh, short lines vanish and close ones merge.
            lines = np.unique(np.sort(np.round(np.stack([starts, ends], axis=1) / mesh) * mesh, axis=1), axis=0)
            lines = lines[lines[:, 0] != lines[:, 1]]
            if len(lines) <= 2 * _MOST_LINES:
                break
            mesh, self.panel.thinned = max(1.5 * mesh, 1), True
        is_sketch = self._in_an_inset(self._window.projection.ground(lines.mean(axis=1)))
        is_sketch |= len(lines) > _MOST_HEAVY_LINES or 2 * is_sketch.sum() > len(lines)
        self._add_lines("boundary", *lines[~is_sketch].T)
        self._add_lines("fine-boundary", *lines[is_sketch].T)

    def add_marks(self) -> None:
        scene = self._scene
        is_circle = scene.is_station & self._own
        chosen = {
            "control": scene.is_control,
            "station": is_circle,
            "dot": ~scene.is_control & ~is_circle,
            "unchecked": scene.unchecked & self._own,
        }
        for style, (shape, radius) in _SYMBOLS.items():
            rows = np.flatnonzero(chosen[style] & self._visible)
            kept = rows[_spaced_out(self._at[rows], _MOST_DOTS if style == "dot" else _MOST_SYMBOLS)]
            at = self._at[kept]
            self.panel.thinned |= len(at) < len(rows)
            self._drawn[kept] = True
            self._draw(style, "".join(f"M{z.real:.1f} {z.imag:.1f}{shape}" for z in at.tolist()))
            self._placer.add_marks(at, radius)
            self._radii[rows] = np.maximum(self._radii[rows], radius)

    def add_ellipses(self) -> None:
        scene, points = self._scene, self._scene.points
        every = np.flatnonzero(scene.has_ellipse & self._own & self._drawn)
        rows = every[_spaced_out(self._at[every], _MOST_ELLIPSES)]
        if not len(rows) or not scene.ellipse_multiplier:
            return
        self.panel.thinned |= len(rows) < len(every)
        at, largest = self._at[rows], float(points.major[rows].max())
        apart = np.abs(at[:, None] - at) + np.diag(np.full(len(at), np.inf))
        reach = float(np.clip(0.2 * np.median(apart.min(axis=1)), _SMALLEST_ELLIPSE, _LARGEST_ELLIPSE))
        major, minor = (np.maximum(axis[rows] * reach / largest, 0.1) for axis in (points.major, points.minor))
        turn = points.bearing[rows] - math.pi / 2
        self.panel.ellipses = [
            dict(zip(("x", "y", "major", "minor", "turn"), own, strict=True))
            for own in np.column_stack([xy(at), major, minor, turn / DEGREE]).round(1).tolist()
        ]
        circle = np.exp(1j * np.linspace(0, math.tau, 24, endpoint=False))
        outlines = (major[:, None] + 0.5) * circle.real + 1j * (minor[:, None] + 0.5) * circle.imag
        self._placer.add_rings(at[:, None] + outlines * np.exp(1j * turn)[:, None])
        self._radii[rows] = np.maximum(self._radii[rows], (major + minor) / 2)
        true_size = largest * scene.ellipse_multiplier
        bar = round_length(2 * true_size / scene.unit.metres)
        words = f"{bar * 1000:,.10g} mm" if scene.unit.metres == 1 and bar < 1 else f"{bar:,.10g} {scene.unit.symbol}"
        self._add_bar(f"Ellipses: {words}", bar * scene.unit.metres * reach / true_size, on_right=True)

    def _add_bar(self, words: str, length: float, *, on_right: bool = False) -> None:
        words = words.replace(",", SPACE)
        width, y = width_of(words, _SMALL_TEXT), FRAME.high.imag + 22
        x = FRAME.high.real - length - width - 6 if on_right else FRAME.low.real + 1
        self._draw("bar", f"M{x:.1f} {y - 3:.1f}v5h{length:.1f}v-5")
        self.panel.captions.append(Label(words, complex(x + length + 4 + width / 2, y), _SMALL_TEXT))

    def add_furniture(self) -> None:
        """The scale, the insets' outlines, and either the north point or the inset's own title."""
        unit, projection = self._scene.unit, self._window.projection
        bar = round_length(FRAME.size.real / 4 / projection.scale / unit.metres)
        self._add_bar(f"{bar:,.10g} {unit.symbol}", bar * unit.metres * projection.scale)
        for inset in self._insets:
            corners = Box.around(projection(inset.corners)).grown(1).corners
            self._add_lines("inset", *FRAME.clip(corners, np.roll(corners, -1))[1:])
        if self._window.letter:
            self.panel.title = f"Inset {self._window.letter}"
            return
        across = np.linspace(0, FRAME.size.real - 60, 12, dtype=complex)
        # The north point needs the room of a word written upwards.
        room = Label("NORTH", complex(FRAME.high.real - 22, FRAME.low.imag + 34), 14, -1j)
        at = (self._placer.place(room, room.centre - across) or self._placer.put(room)).centre
        self._draw("north", f"M{at.real:.1f} {at.imag + 24:.1f}v-36l-4 14h8l-4 -14")
        self.panel.captions.append(Label("N", at - 20j, 11, bold=True))

    def add_grid(self) -> None:
        projection, metres = self._window.projection, self._scene.unit.metres
        step = round_length(FRAME.size.imag / 1.6 / projection.scale / metres)
        left, top, right, bottom = FRAME.bounds
        written_to = left
        for is_east, value, at in sorted(
            projection.grid_lines(FRAME.grown(-14), step * metres), key=lambda own: own[2]
        ):
            figures = fixed(value / metres, 0 if step >= 1 else 2, sign=True)
            label = Label(f"{projection.axis_letter(is_east)} {figures}", complex(at, bottom + 8), _SMALL_TEXT)
            reach = label.half.real
            if is_east:
                self._add_lines("grid", at + 1j * np.array([top, bottom]), at + 1j * np.array([top + 6, bottom - 6]))
                if written_to < at - reach and at + reach < right:
                    self.panel.captions.append(label)
                    written_to = at + reach
            else:
                self._add_lines("grid", np.array([left, right]) + 1j * at, np.array([left + 6, right - 6]) + 1j * at)
                inwards = 8 + reach + np.arange(0, 60, 6)[:, None]
                ends = (np.array([left, right]) + inwards * [1, -1]).ravel() + 1j * at
                self.panel.captions += filter(None, [self._placer.place(label, ends)])

    def _name(self, point: int) -> str:
        return one_line(self._scene.points.name[point], _LONGEST_NAME)

    def add_names(self, leaving: list[Label]) -> None:
        for inset in self._insets:
            outline = Box.around(self._window.projection(inset.corners))
            title = Label(f"Inset {inset.letter}", outline.centre, TEXT, bold=True)
            found = self._placer.outside(title, outline) or self._placer.inside(title, shapely.box(*outline.bounds))
            self.panel.labels.append(found or self._placer.put(title))
        wanted = self._own | (self._visible & self._scene.is_control)
        rows = self._scene.to_name[wanted[self._scene.to_name]].tolist()
        names = [(Label(self._name(n), complex(self._at[n]), TEXT), float(self._radii[n])) for n in rows]
        placed = self._placer.names(names + [(label, 1.0) for label in leaving])
        self.panel.named = [n for n, label in zip(rows, placed, strict=False) if label]
        self.panel.labels += filter(None, placed)

    def add_plot_names(self) -> None:
        """Only where the name fits inside its parcel."""
        projection = self._window.projection
        roomy = [own for own in self._scene.plots if own.area * projection.scale**2 > 3 * TEXT**2 * len(own.name)]
        for parcel in roomy[:_MOST_PLOT_NAMES]:
            centre = np.array([inner_point(parcel)])
            if self._window.holds(centre)[0] and not self._in_an_inset(centre)[0]:
                name = Label(one_line(parcel.name, _LONGEST_NAME), complex(projection(centre)[0]), TEXT, bold=True)
                outline = shapely.make_valid(shapely.Polygon(xy(projection(parcel.outline))))
                self.panel.labels += filter(None, [self._placer.inside(name, outline)])
