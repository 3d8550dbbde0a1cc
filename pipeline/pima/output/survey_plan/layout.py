"""Choosing the scale, and sharing the land and the tables among sheets."""

from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from pima.model.results import Result
from pima.model.table import Bools, Places
from pima.output.drawing.labels import xy
from pima.output.drawing.paper import Box, Projection, facing
from pima.output.survey_plan import tables
from pima.output.survey_plan.abuttals import Surroundings
from pima.output.survey_plan.content import Content
from pima.output.survey_plan.figure import Draughtsman
from pima.output.survey_plan.model import ADJOINING, Figure, Line, Text
from pima.output.survey_plan.scales import SCALES, Detail, grid_step, groups_of, knots_of, listed_scale, plot_detail
from pima.output.survey_plan.tables import Column, Table, flow
from pima.output.survey_plan.tiling import tilings

# Millimetres.
GUTTER = 8.0  # between tables and land, with room for the grid's values
CAPTION = 6.0  # above an inset
_MARGIN = 8.0  # round the land, for its names
_INSET_MARGIN, _SMALL_INSETS, _WIDEST_INSET = 22.0, 180.0, 230.0
_TABLES_ROOM = 140.0  # the least that coordinates and notes take
_OVERLAP = 50.0  # of neighbouring sheets, so that an ordinary plot is whole on one of them
_LETTERS = "ABCDEFGH"
MOST_SHEETS = 60
# Where the small plots are so many, or spread so far, the whole is drawn larger instead.
_MOST_ENLARGED, _FEW_PLOTS = 0.3, 0.2


@dataclass
class Leaf:
    """What one sheet holds, from left to right."""

    left: list[Column]
    main: tuple[Figure, Box] | None = None
    insets: list[tuple[str, Figure, Box]] = field(default_factory=list)
    right: list[Column] = field(default_factory=list)
    caption: str = ""  # where the main view is an enlargement


@dataclass
class Drawn:
    figure: Figure
    draughtsman: Draughtsman


def _width(columns: list[Column]) -> float:
    return sum(column.width + GUTTER for column in columns)


class Layout:
    def __init__(self, result: Result, content: Content, around: Surroundings, room: Box) -> None:
        self._result, self._content, self._around = result, content, around
        self._size = room.size - GUTTER * (1 + 1j)  # less the room for the grid's values
        self._coordinates = tables.coordinate_table(result, content.beacons)
        self._notes = tables.notes_table(result, content.beacons)
        plots = [area.parcel for area in content.areas if area.is_plot] or [content.areas[0].parcel]
        self._plots = [plot_detail(plot) for plot in plots]
        self._land = Box.around(np.concatenate([area.parcel.outline for area in content.areas]))
        self.drawn: list[Drawn] = []

    def at_scale(self, scale: int) -> list[Leaf] | None:
        """On as many sheets as it takes; None where that is too many."""
        land = self._on_paper(self._land, scale).size
        if max(land.real / self._size.real, land.imag / self._size.imag) > MOST_SHEETS:
            return None
        self.drawn = [self._draw(scale, [], {})]
        leaves = self._tiled(self.drawn[0].figure, self.drawn[0].figure.extent, self._tables())
        return leaves if len(leaves) <= MOST_SHEETS else None

    def chosen(self) -> list[Leaf] | None:
        """One sheet at the largest scale that fits, with small plots enlarged; or several, if one would be cramped."""
        roomy = listed_scale(float(np.quantile([own.need for own in self._plots], _FEW_PLOTS, method="lower")))
        beacons = np.array([own.place for own in self._content.beacons if own.on_boundary])
        for scale in SCALES:
            if not self._fits(self._on_paper(self._land, scale).grown(_MARGIN), self._leaf(scale, [self._notes], [])):
                continue
            small = [plot for plot in self._plots if plot.need < scale > SCALES[0]]
            if not self._are_few(small, scale):
                if roomy < scale:
                    break
                small = []
            # Close beacons are worth an inset, but not a sheet or a smaller scale.
            knots = knots_of(beacons, scale) if scale > SCALES[0] else []
            leaves = (
                self._with_enlargements(scale, small + knots) if knots and self._are_few(small + knots, scale) else []
            )
            if leaves and leaves[0].insets:
                return leaves
            if leaves := self._with_enlargements(scale, small):
                return leaves
        return next(filter(None, (self.at_scale(scale) for scale in SCALES if scale >= roomy)), None)

    def _projection(self, scale: int) -> Projection:
        return Projection(self._land.centre, 0j, 1000 / scale, facing(self._result.job))

    def _on_paper(self, ground: Box, scale: int) -> Box:
        return Box.around(self._projection(scale)(ground.corners))

    def _draw(self, scale: int, groups: list[Box], captions: dict[str, Box] | None) -> Drawn:
        """With no captions, an enlargement: it labels what lies within the groups, and the other labels the rest."""

        def is_own(places: Places) -> bool:
            return any(group.holds(places).all() for group in groups) == (captions is None)

        figure = Figure(scale, self._projection(scale), is_enlargement=captions is None)
        draughtsman = Draughtsman(self._content, self._around, figure.projection, is_own)
        figure.add(draughtsman.draw(captions or {}))
        return Drawn(figure, draughtsman)

    def _tables(self) -> list[Table]:
        omitted = [own.draughtsman.omitted for own in self.drawn]
        lines = [line for own in omitted for line in own.boundaries]
        # The notes name the grid and the unit, so they are the last to leave the land's sheet.
        return [self._notes, *tables.figure_tables(lines, [area for own in omitted for area in own.areas])]

    def _two_squares(self, scale: int) -> float:
        """A window so long has a whole square of the grid, wherever it lies."""
        return 2 * grid_step(scale, self._result.job.coordinate_unit) * 1000 / scale

    def _least_width(self, scale: int) -> float:
        return min(self._two_squares(scale), self._size.real / 2)

    def _leaf(
        self, scale: int, others: list[Table], insets: list[tuple[str, Figure, Box]]
    ) -> tuple[Leaf, list[Column]]:
        """One sheet with all the tables, and the columns that it has no room for."""
        leaf = Leaf(flow([self._coordinates], self._size.imag), None, insets, flow(others, self._size.imag))
        return leaf, self._shed(leaf, self._least_width(scale))

    def _spare(self, leaf: Leaf) -> float:
        insets = max((window.size.real + 2 * GUTTER for _, _, window in leaf.insets), default=0)
        return self._size.real - _width(leaf.left) - _width(leaf.right) - insets

    def _shed(self, leaf: Leaf, width: float) -> list[Column]:
        """Takes off columns until the land has that width."""
        left, right = list[Column](), list[Column]()
        while self._spare(leaf) < width - 1e-6 and (leaf.left or leaf.right):
            if len(leaf.left) >= len(leaf.right):
                left.insert(0, leaf.left.pop())
            else:
                right.insert(0, leaf.right.pop())
        return left + right

    def _fits(self, extent: Box, sheet: tuple[Leaf, list[Column]]) -> bool:
        return extent.size.real <= self._spare(sheet[0]) and extent.size.imag <= self._size.imag

    def _continued(self, columns: list[Column]) -> list[Leaf]:
        leaves: list[Leaf] = []
        for column in columns:
            if not leaves or _width([*leaves[-1].left, column]) > self._size.real:
                leaves.append(Leaf([]))
            leaves[-1].left.append(column)
        return leaves

    def _are_few(self, details: list[Detail], scale: int) -> bool:
        groups = groups_of(details, scale)
        land, *enlarged = (own.size.real * own.size.imag for own in (self._land, *groups))
        return len(groups) <= len(_LETTERS) and sum(enlarged) <= _MOST_ENLARGED * land

    def _with_enlargements(self, scale: int, details: list[Detail]) -> list[Leaf] | None:
        """Enlargements are insets if there is room beside the whole, and otherwise have sheets of their own."""
        groups = groups_of(details, scale)
        larger = _enlarged_scale(details, groups, self._size.imag)
        captions = {
            f"Enlargement {n}": self._on_paper(own, scale).grown(2) for n, own in zip(_LETTERS, groups, strict=False)
        }
        self.drawn = [self._draw(scale, groups, captions), *([self._draw(larger, groups, None)] if groups else [])]
        whole, detail, others = self.drawn[0].figure, self.drawn[-1].figure, self._tables()
        windows = _with_their_texts([self._on_paper(own, larger) for own in groups], detail) if groups else []
        windows = [self._reaching_the_grid(window, detail) for window in windows]
        insets = [(caption, detail, window) for caption, window in zip(captions, windows, strict=True)]
        height = sum(window.size.imag + CAPTION + GUTTER for window in windows) - GUTTER
        is_small = height <= self._size.imag and all(window.size.real <= _WIDEST_INSET for window in windows)
        for beside in [insets, []] if is_small and insets else [[]]:
            leaf, more = sheet = self._leaf(scale, others, beside)
            if self._fits(whole.extent.grown(1), sheet):
                leaf.main = whole, Box.about(whole.extent.centre, complex(self._spare(leaf), self._size.imag))
                apart = [
                    replace(own, caption=caption)
                    for caption, _, window in ([] if beside else insets)
                    for own in self._tiled(detail, window, others, whole)
                ]
                return [leaf, *self._continued(more), *apart] if len(apart) < MOST_SHEETS else None
        return None

    def _reaching_the_grid(self, window: Box, figure: Figure) -> Box:
        """Stretched, if need be, to take in the nearest crossing of the grid."""
        step, middle = (
            grid_step(figure.scale, self._result.job.coordinate_unit),
            figure.projection.ground(window.centre),
        )
        crossing = figure.projection(complex(np.round(middle / step)) * step)
        return Box.around(np.append(window.corners, Box(crossing, crossing).grown(3).corners))

    def _tiled(self, figure: Figure, extent: Box, others: list[Table], general: Figure | None = None) -> list[Leaf]:
        """The fewest sheets. Each lists what it shows; with no general sheet, the first also lists what none shows."""
        texts = figure.reaches[[isinstance(item, Text) for item in figure.items]]
        spans = np.diff(texts, axis=1).view(float)
        overlap = min(
            max(_OVERLAP, spans.max(initial=0) + 1), 0.6 * min(self._least_width(figure.scale), self._size.imag)
        )
        paths = [item.path for item in figure.items if isinstance(item, Line) and item.layer != ADJOINING]
        tree = shapely.STRtree(
            [*(shapely.LineString(xy(own)) for own in paths), *map(shapely.Point, xy(texts.mean(axis=1)))]
        )
        listed = [self._coordinates, *others]
        at = [figure.projection(table.places) for table in listed]
        choices: list[tuple[int, bool, int, int, list[Leaf]]] = []
        least = complex(self._least_width(figure.scale), min(self._two_squares(figure.scale), self._size.imag))
        for windows in tilings(extent.grown(1), least, self._size - _TABLES_ROOM, overlap, tree):
            leaves = []
            for window in windows:
                is_first = window is windows[0] and general is None
                shown = [_listed_on(window, windows, own, is_first) for own in at]
                first, *rest = (table.only(own) for table, own in zip(listed, shown, strict=True))
                leaf = Leaf(flow([first], self._size.imag), None, [], flow(rest, self._size.imag))
                more = self._shed(leaf, window.size.real)
                size = complex(self._spare(leaf), self._size.imag) if len(windows) == 1 else window.size
                leaf.main = figure, Box.about(window.centre, size)
                leaves += [leaf, *self._continued(more)]
            # Of as many sheets, those that keep the land whole; failing that, the tables beside their own land.
            choices.append((len(leaves), len(windows) > 1, len(leaves) - len(windows), len(choices), leaves))
            if len(windows) > min(choices[0][0], MOST_SHEETS):
                break
        return min(choices)[-1]


def _enlarged_scale(details: list[Detail], groups: list[Box], sheet_height: float) -> int:
    """What the most cramped detail needs, and a step larger if the insets are still small. But one sliver does not
    spread its whole group over many sheets."""
    needs = [own.need for own in details] or [0]
    spans = [1000 * max(own.size.real, own.size.imag) for own in groups] or [0]
    needed, typical = listed_scale(min(needs)), listed_scale(float(np.median(needs)))
    larger = listed_scale(needed - 1)
    if sum(span / larger + 2 * _INSET_MARGIN for span in spans) <= _SMALL_INSETS:
        return larger
    fitting = (scale for scale in SCALES if scale >= needed and max(spans) / scale <= sheet_height - 2 * _INSET_MARGIN)
    return min(next(fitting, typical), typical)


def _with_their_texts(boxes: list[Box], figure: Figure) -> list[Box]:
    """Each box with a margin, and wider still where that would cut off one of its texts."""
    texts = figure.reaches[[isinstance(item, Text) for item in figure.items]]
    shapes = np.array([shapely.box(*box.bounds) for box in boxes])
    nearest = shapely.distance(shapes[:, None], shapely.points(xy(texts.mean(axis=1)))).argmin(axis=0)
    return [
        Box.around(np.append(box.grown(_INSET_MARGIN).corners, texts[nearest == n])).grown(1)
        for n, box in enumerate(boxes)
    ]


def _listed_on(window: Box, windows: list[Box], at: Places, is_first: bool) -> Bools:
    shown = window.holds(at) | np.isnan(at)
    return shown | ~np.any([own.holds(at) for own in windows], axis=0) if is_first else shown
