"""Which pieces of a drawing are land, and whether each is a plot or a road."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from shapely.geometry.base import BaseGeometry

from pima.cadastre.scheme import faults, roads, shapes, texts
from pima.cadastre.scheme.faces import Face, find_faces, key, neighbours, without_holes
from pima.cadastre.scheme.furniture import without_furniture
from pima.cadastre.scheme.mesh import Mesh, build_mesh, with_half_circles_halved, without_idle_corners
from pima.cadastre.scheme.naming import matched
from pima.cadastre.scheme.siting import AT_OLD_BEACON
from pima.model.cadastre import PLOT, ROAD
from pima.model.findings import Finding, Refusal, error, listing, note, warning
from pima.model.scheme import Drawing, Label
from pima.model.settings.scheme import Scheme


@dataclass(frozen=True, eq=False)
class Piece:
    face: Face
    kind: str
    labels: list[Label]  # within it
    width: float | None = None
    apex: int | None = None  # where it is the triangle that a truncation cuts off


@dataclass
class Land:
    corners: list[complex]
    pieces: list[Piece] = field(default_factory=list)
    splays: list[tuple[Face, roads.Splay]] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def find_land(drawing: Drawing, scheme: Scheme, old: Mapping[str, complex], parent: BaseGeometry | None) -> Land:
    mesh, findings = _tidy_mesh(drawing, scheme, old, parent)
    faces, file = find_faces(mesh.edges), drawing.file
    land = Land(mesh.corners, findings=findings)
    polylines = faults.closed_polylines(drawing, mesh, faces, scheme.snap_m)
    land.findings += faults.open_gaps(faces, file)
    overlaps = faults.overlapping(polylines, faces)
    land.findings += [faults.overlap(face, file) for face in overlaps]
    # Land that closed polylines leave between them was not drawn as a plot. Loose lines draw all that they enclose.
    in_polylines = frozenset[int]().union(*(own.strokes for own in polylines))
    narrow = {face for face in faces if faults.is_narrow(face)}
    outlined = {_largest(own.faces) for own in polylines if len(own.faces - narrow - set(overlaps)) == 1}
    left_over = {face for face in faces if all(edge.strokes <= in_polylines for edge in face.edges)} - outlined
    land.findings += [faults.sliver(own, own in left_over, file) for own in faces if own in narrow - set(overlaps)]
    faces = [face for face in faces if face not in narrow and face not in overlaps]
    road_layers = {name.casefold() for name in scheme.road_layers}
    on_road_layer = {
        face
        for own in polylines
        if own.layer.casefold() in road_layers or (not road_layers and "road" in own.layer.casefold())
        for face in (own.faces if road_layers else own.faces & outlined & {_largest(own.faces)})
    }
    labels, beside = _own_labels(mesh, faces, drawing), neighbours(faces)
    pieces = {}
    for face in faces:
        others = {other for edge in face.edges for other in beside[key(edge)]} - {face}
        is_road = face in on_road_layer or any(map(texts.is_road, labels[face]))
        is_road |= not texts.plot_name(face, labels[face]) and roads.looks_like_road(face, len(others))
        pieces[face] = (
            Piece(face, ROAD, labels[face], _width(face, labels[face])) if is_road else Piece(face, PLOT, labels[face])
        )
    _find_truncations(land, pieces)
    for face, piece in pieces.items():
        if face in left_over and piece.kind == PLOT and not texts.plot_name(face, piece.labels):
            land.findings.append(faults.undrawn(face, file))
        elif parts := without_holes(face):
            land.pieces += [replace(piece, face=part) for part in parts]
        else:
            message = f"The land that runs round other plots is left out: {faults.where(face)}."
            land.findings.append(warning("scheme-gap", message, file, "Draw two lines across it, to part it."))
    if not land.pieces:
        raise _no_plots(file, land.findings)
    return land


def _largest(faces: frozenset[Face]) -> Face:
    return max(faces, key=lambda face: face.shape.area)


def _no_plots(file: str, findings: list[Finding]) -> Refusal:
    remedy = "Close each plot, and check the drawing's unit and the layers under [scheme]."
    return Refusal(
        error("no-plots", "The lines of the drawing enclose no plot.", file, remedy), *faults.abridged(findings)
    )


def _own_labels(mesh: Mesh, faces: list[Face], drawing: Drawing) -> dict[Face, list[Label]]:
    corners = {edge.start: mesh.corners[edge.start] for face in faces for edge in face.edges}
    of_corners = set(texts.corner_labels(corners, faces, drawing.labels).values())
    return texts.labels_within(faces, [label for label in drawing.labels if label not in of_corners])


def _tidy_mesh(
    drawing: Drawing, scheme: Scheme, old: Mapping[str, complex], parent: BaseGeometry | None
) -> tuple[Mesh, list[Finding]]:
    """Only what bounds land. A point on a straight line stays where it is named, marked, or an old beacon."""
    mesh = build_mesh(drawing, scheme.snap_m)
    faces = find_faces(mesh.edges)
    corners = {edge.start: mesh.corners[edge.start] for face in faces for edge in face.edges}
    at_old = {corner for corner, _, _ in matched(corners, old, AT_OLD_BEACON)}
    within, findings = _without_neighbours(drawing, mesh, faces, parent, scheme) if parent else (faces, [])
    land, told = without_furniture(within, _own_labels(mesh, faces, drawing), at_old, drawing.file)
    findings += told
    findings += faults.loose_ends(mesh, faces, land, drawing.file)
    if not land:
        raise _no_plots(drawing.file, findings)
    numbers = list(corners)
    marked = shapes.near_pairs(shapes.points(corners.values()), shapes.points(drawing.marks), scheme.snap_m)
    kept = {*at_old, *texts.corner_labels(corners, faces, drawing.labels), *(numbers[k] for k, _ in marked)}
    bounding = {key(edge) for face in land for edge in face.ring}
    mesh = Mesh(mesh.corners, [edge for edge in mesh.edges if key(edge) in bounding])
    return with_half_circles_halved(without_idle_corners(mesh, kept)), findings


def _without_neighbours(
    drawing: Drawing, mesh: Mesh, faces: list[Face], parent: BaseGeometry, scheme: Scheme
) -> tuple[list[Face], list[Finding]]:
    """What lies wholly outside the parent is another's land, unless it is where a plot runs over the boundary."""
    inner = parent.buffer(-faults.OVER_THE_BOUNDARY)
    outside = {face for face in faces if not inner.intersects(face.shape) and not faults.is_narrow(face)}
    if not outside or len(outside) == len(faces):
        return faces, []
    outside -= set(faults.overlapping(faults.closed_polylines(drawing, mesh, faces, scheme.snap_m), faces))
    places = listing((faults.where(face) for face in faces if face in outside), 3)
    told = note("not-a-plot", f"Not taken as plots, being outside {scheme.parent}: {places}.", drawing.file)
    return [face for face in faces if face not in outside], [told] * bool(outside)


def _width(face: Face, labels: list[Label]) -> float | None:
    """As drawn, which is what gets placed; failing that, as written."""
    written = {width for own in labels if texts.is_road(own) and (width := texts.written_width(own))}
    if len(written) > 1:
        return None
    return roads.drawn_width(face) or next(iter(written), None)


def _find_truncations(land: Land, pieces: dict[Face, Piece]) -> None:
    """A splay faces a road, or the outside, or the triangle that it cuts off."""
    beside = neighbours(list(pieces))
    for face in [face for face, piece in pieces.items() if piece.kind == PLOT]:
        for splay in roads.splays(face):
            across = next((other for other in beside[key(splay.edge)] if other is not face), None)
            if across and len(across.ring) == 3 and not texts.plot_name(across, pieces[across].labels):
                apex = min(across.ring, key=lambda edge: abs(edge.side.start - splay.corner))
                if abs(apex.side.start - splay.corner) < AT_OLD_BEACON:
                    pieces[across] = Piece(across, ROAD, [], apex=apex.start)
            if across is None or pieces[across].kind == ROAD:
                land.splays.append((face, splay))
