"""Closed figures that are no land: the sheet's frame, its title block and tables, symbols and buildings."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from pima.cadastre.scheme import shapes, texts
from pima.cadastre.scheme.faces import Face
from pima.model.cadastre import position_words
from pima.model.findings import Finding, area_words, listing, note, warning
from pima.model.scheme import Label

_SMALLEST_PLOT = 20.0  # m²; a figure that stands by itself and is smaller is a symbol
# The blocks of one scheme are parted by no more than the widest road reserve.
_WIDEST_ROAD = 120.0
_LEAST_WITHIN_FRAME = 3  # old beacons; fewer might be marks within the land
_RECTANGULAR = 0.999
_REMEDY = "If it is land, write a name in it or list an old beacon at a corner. To choose, list layers under [scheme]."


@dataclass(eq=False)
class _Figure:
    """Faces that hang together."""

    faces: list[Face]
    is_tied: bool  # a corner is at an old beacon
    labels: list[Label]

    @cached_property
    def outline(self) -> BaseGeometry:
        return shapely.union_all([shapely.make_valid(shapely.Polygon(face.shape.exterior)) for face in self.faces])

    def holds(self, other: "_Figure") -> bool:
        return other is not self and self.outline.area > other.outline.area and self.outline.contains(other.outline)

    def __str__(self) -> str:
        return f"{area_words(self.outline.area)} at {position_words(shapes.inside(self.outline))}"


def without_furniture(
    faces: Sequence[Face], labels: Mapping[Face, list[Label]], old: Collection[int], file: str
) -> tuple[list[Face], list[Finding]]:
    """`labels` are those within each face that name no corner, and `old` the corners at old beacons."""
    first_at: dict[int, int] = {}
    links = [(k, first_at.setdefault(edge.start, k)) for k, face in enumerate(faces) for edge in face.ring]
    figures = []
    for group in shapes.groups(len(faces), links):
        own = [faces[k] for k in group]
        is_tied = any(edge.start in old for face in own for edge in face.ring)
        figures.append(_Figure(own, is_tied, [label for face in own for label in labels[face]]))
    figures = [own for own in figures if own.outline.area >= _SMALLEST_PLOT]
    if margin := {face for own in figures if own.is_tied for face in _margin(own, old)}:
        land_faces, told = without_furniture([face for face in faces if face not in margin], labels, old, file)
        message = "Lines run out to a rectangle round the old beacons. It is taken as the sheet's frame."
        return land_faces, [
            warning("not-a-plot", message, file, "List layers, or name a parent, under [scheme]."),
            *told,
        ]
    sheet = [own for own in figures if not own.is_tied and (_is_panel(own) or _is_frame(own, figures))]
    land = [own for own in figures if own not in sheet] or figures
    doubtful = [*_far_from_the_rest(land), *_buildings(land, labels)]
    findings = []
    if sheet := [own for own in sheet if own not in land]:
        message = f"Taken as the sheet's frame or panels, and not as land: {listing(sheet, 4)}."
        findings.append(note("not-a-plot", message, file, "To choose, list layers under [scheme]."))
    if doubtful:
        message = f"Not taken as land, being within a plot or far from the rest: {listing(doubtful, 6)}."
        findings.append(warning("not-a-plot", message, file, _REMEDY))
    return [face for own in land if own not in doubtful for face in own.faces], findings


def _is_rectangle(figure: _Figure) -> bool:
    return bool(figure.outline.area > _RECTANGULAR * shapely.oriented_envelope(figure.outline).area)


def _margin(figure: _Figure, old: Collection[int]) -> list[Face]:
    """Between a frame and the land, where abutting roads are drawn out to it. No old beacon is on a frame."""
    tied = shapes.points({edge.side.start for face in figure.faces for edge in face.ring if edge.start in old})
    frame = figure.outline.boundary
    if len(tied) < _LEAST_WITHIN_FRAME or not _is_rectangle(figure) or shapely.dwithin(frame, tied, 0.1).any():
        return []
    return [face for face in figure.faces if frame.distance(face.shape) < 0.001]


def _is_frame(figure: _Figure, figures: list[_Figure]) -> bool:
    """A rectangle round the plots. The land's own boundary has a road or a name between it and them."""
    around = [face for face in figure.faces if face.holes]
    if not around or not _is_rectangle(figure):
        return False
    held = [other for other in figures if figure.holds(other)]
    plots = sum(len(other.faces) for other in held)
    if any(other.is_tied for other in held):
        return True
    return plots >= len(figure.faces) and not any(map(texts.is_road, figure.labels))


def _is_panel(figure: _Figure) -> bool:
    """Boxes with a sheet's words in them. Such words beside the plots, within their boundary, do not count."""
    words = {found.lower() for label in figure.labels for found in texts.SHEET_WORDS.findall(label.text)}
    is_tabular = len(words) > 1 or len(figure.faces) <= 4
    return bool(words) and is_tabular and _is_rectangle(figure)


def _far_from_the_rest(figures: list[_Figure]) -> list[_Figure]:
    outlines = np.array([own.outline for own in figures])
    groups = [
        [figures[k] for k in own]
        for own in shapes.groups(len(figures), shapes.near_pairs(outlines, outlines, _WIDEST_ROAD))
    ]
    main = max(
        groups,
        key=lambda group: (
            any(own.is_tied for own in group),
            sum(len(own.faces) for own in group),
            round(sum(own.outline.area for own in group)),
        ),
        default=[],
    )
    return [
        own
        for group in groups
        if group is not main and not any(own.is_tied or _is_named(own) for own in group)
        for own in group
    ]


def _is_named(figure: _Figure) -> bool:
    return any(texts.plot_name(face, figure.labels).casefold().startswith("plot") for face in figure.faces[:1])


def _buildings(figures: list[_Figure], labels: Mapping[Face, list[Label]]) -> list[_Figure]:
    """A lone figure within one of several plots. Within the land's bare boundary, or a road, it is a plot."""
    hosts = [
        shapely.Polygon(face.shape.exterior)
        for own in figures
        for face in own.faces
        if face.holes and len(own.faces) > 1 and not any(map(texts.is_road, labels[face]))
    ]
    lone = [own for own in figures if len(own.faces) == 1 and not own.is_tied and not _is_named(own)]
    pairs = shapes.near_pairs(np.array([own.outline for own in lone]), np.array(hosts), 0)
    return list(dict.fromkeys(lone[a] for a, b in pairs if hosts[b].contains_properly(lone[a].outline)))
