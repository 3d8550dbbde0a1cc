"""A drawing's land as outlines with named beacons."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import shapely
from shapely.geometry.base import BaseGeometry

from pima.cadastre.scheme import faults, naming, shapes, texts
from pima.cadastre.scheme.land import Land, Piece, find_land
from pima.cadastre.scheme.siting import AT_OLD_BEACON, check_siting, on_grid
from pima.cadastre.worksheet import Plot, Worksheet
from pima.model.cadastre import PLOT, ROAD, position_words
from pima.model.field import Corner
from pima.model.findings import Finding, counted, length_words, listing, note, refusal, warning
from pima.model.job import Job
from pima.model.scheme import Drawing, EarlierNames, Label, Truncation
from pima.model.table import Places

_SPLAY_ENDS = "abcdefgh"
_DRAWN_TO = 0.007  # metres: what corners that are rounded to the centimetre do to a length


def add_scheme(sheet: Worksheet, job: Job, drawn: Drawing, around: Places) -> list[Finding]:
    """`around` are the known points, which say where the drawing should lie."""
    scheme = job.settings.scheme
    findings = check_siting(drawn, job, around)
    drawing = on_grid(drawn, job)
    parent = _outline(sheet, scheme.parent)
    try:
        land = find_land(drawing, scheme, sheet.places, parent)
    except shapely.errors.GEOSException:
        message, remedy = "The lines of the drawing are too tangled to follow.", "List layers under [scheme]."
        raise refusal("bad-drawing", message, drawing.file, remedy) from None
    findings += (
        faults.outside([own.face for own in land.pieces], parent, scheme.parent or "", drawing.file) if parent else []
    )
    namer = _Namer(sheet, job, drawing, land)
    beacons, plots = namer.name_beacons(sheet.earlier), namer.name_plots()
    if (last := [own for own in sheet.earlier if not own.is_upload]) and beacons != _Namer(
        sheet, job, drawing, land
    ).name_beacons([own for own in sheet.earlier if own.is_upload]):
        message = "The drawing has changed, and its beacons keep the numbers of the last run, which are not in order."
        remedy = "Before the job goes elsewhere, copy upload.csv into its folder. To number afresh, delete this file."
        findings.append(note("names-kept", message, last[0].source, remedy))
    for corner in namer.order:
        if beacons[corner] not in sheet.places:
            sheet.add(beacons[corner], namer.places[corner], "scheme", drawing.file, required=corner in namer.on_plots)
    rank = {corner: k for k, corner in enumerate(namer.order)}
    for piece, name in plots.items():
        ring = piece.face.ring
        first = min(range(len(ring)), key=lambda k: rank[ring[k].start])
        corners = (
            Corner(beacons[own.start], None, own.side.radius, own.side.major_arc) for own in ring[first:] + ring[:first]
        )
        width = piece.width and _round_figure(piece.width, sheet.metres)
        sheet.put(Plot(name, tuple(corners), drawing.file, scheme.parent or "", piece.kind, width))
        sheet.drawn_plots[name] = piece.face.middle
        findings += faults.wrong_area(name, piece.face, piece.labels, drawing.file) if piece.kind == PLOT else []
    named = {piece.face: name for piece, name in plots.items()}
    for corner, (face, splay) in sorted(zip(namer.cut_corners, land.splays, strict=True), key=lambda own: rank[own[0]]):
        ends = beacons[splay.edge.start], beacons[splay.edge.end]
        size = _round_figure(splay.size, sheet.metres)
        sheet.truncations.append(Truncation(beacons[corner], size, ends, named.get(face, "")))
    findings += faults.traced_lines([piece.face for piece in plots], drawing.file)
    findings += faults.crowded_beacons({beacons[own]: namer.places[own] for own in namer.order}, drawing.file)
    return [*faults.abridged([*findings, *land.findings, *namer.findings]), _summary(plots, namer, drawing.file)]


def _round_figure(length: float, metres: float) -> float:
    """A width or a truncation as it was meant: in halves of the job's unit, where it is that near one."""
    meant = round(2 * length / metres) / 2 * metres
    return meant if abs(meant - length) <= _DRAWN_TO else round(length, 3)


def _outline(sheet: Worksheet, name: str | None) -> BaseGeometry | None:
    """Of the parent, where its beacons are given."""
    if not name or len(sheet.plots[name].corners) < 3 or not set(sheet.plots[name].beacons) <= sheet.places.keys():
        return None
    return shapely.make_valid(shapes.polygon(sheet.sides(sheet.plots[name])))


def _summary(plots: Collection[Piece], namer: "_Namer", file: str) -> Finding:
    roads = sum(piece.kind == ROAD for piece in plots)
    parts = [counted(len(plots) - roads, "plot"), *[counted(roads, "road parcel")] * bool(roads)]
    tie = f"{listing(namer.old)} {'is an old beacon' if len(namer.old) == 1 else 'are old beacons'}"
    message = f"The scheme has {listing(parts)}, on {counted(len(namer.on_plots), 'beacon')}. "
    return note("scheme", message + (f"{tie}." if namer.old else "No corner is at an old beacon."), file)


class _Namer:
    def __init__(self, sheet: Worksheet, job: Job, drawing: Drawing, land: Land) -> None:
        self._sheet, self._job, self._drawing, self._land = sheet, job, drawing, land
        edges = [edge for piece in land.pieces for edge in piece.face.ring]
        self._up = naming.grain(edge.side for edge in edges)
        self.places = {edge.start: land.corners[edge.start] for edge in edges}
        land.splays[:] = [own for own in land.splays if {own[1].edge.start, own[1].edge.end} <= self.places.keys()]
        self.on_plots = set(self.places)
        self.cut_corners = [self._corner_at(splay.corner) for _, splay in land.splays]
        self.order = naming.reading_order(self.places, self._up)
        self.old: list[str] = []
        self.findings: list[Finding] = []
        self._beacons = naming.Register[int]([*sheet.places, *sheet.reserved])
        self._labels = texts.corner_labels(self.places, [piece.face for piece in land.pieces], drawing.labels)

    def _corner_at(self, place: complex) -> int:
        corner = next((own for own, other in self.places.items() if abs(other - place) <= AT_OLD_BEACON), None)
        corner = len(self._land.corners) + len(self.places) if corner is None else corner
        self.places.setdefault(corner, place)
        return corner

    def _warn(self, code: str, message: str, remedy: str) -> None:
        self.findings.append(warning(code, message, self._drawing.file, remedy))

    def name_beacons(self, earlier: Sequence[EarlierNames]) -> Mapping[int, str]:
        beacons, prefix = self._beacons, self._job.settings.scheme.prefix
        self._take_old_names()
        self._take_labels()
        for before in earlier:
            beacons.recall(self.places, before.numbered(prefix))
        ends = {
            end: corner
            for corner, (_, own) in zip(self.cut_corners, self._land.splays, strict=True)
            for end in (own.edge.start, own.edge.end)
        }
        beacons.number([own for own in self.order if own not in ends or own in self.cut_corners], prefix)
        for end, corner in ends.items():
            for letter in _SPLAY_ENDS:
                beacons.give(end, f"{beacons[corner]}{letter}")
        beacons.number(self.order, prefix)
        return {corner: self._job.settings.aliases.get(name, name) for corner, name in beacons.items()}

    def _take_old_names(self) -> None:
        known = self._sheet.places
        for corner, name, gap in naming.matched(self.places, known, faults.NARROW):
            if gap <= AT_OLD_BEACON:
                self._beacons[corner] = name
                self.old += [name] * (name not in self._sheet.theoreticals)
            else:
                at = position_words(self.places[corner])
                message = f"The corner at {at} is {length_words(gap)} from {name}, and is taken as another beacon."
                self._warn("scheme-near-old-beacon", message, f"If it is {name}, move it there in the drawing.")
        self.old.sort()

    def _take_labels(self) -> None:
        known = {name.casefold(): name for name in self._sheet.places}
        uses = Counter(label.text.casefold() for label in self._labels.values())
        for corner, label in ((own, self._labels[own]) for own in self.order if own in self._labels):
            text, at = label.text, position_words(self.places[corner])
            if name := known.get(text.casefold()):
                gap = abs(self._sheet.places[name] - self.places[corner])
                if gap > faults.NARROW and _is_nearer(label, self.places[corner], self._sheet.places[name]):
                    message = f"The corner at {at} is labelled {text}, but is {length_words(gap)} from that point."
                    self._warn("scheme-near-old-beacon", message, "Check the drawing against the control list.")
            elif corner in self._beacons or (text in _SPLAY_ENDS and len(text) == 1 and self._land.splays):
                continue
            elif uses[text.casefold()] > 1 or not self._beacons.give(corner, text):
                message = f'"{text}" names more than one beacon, so the corner at {at} is numbered instead.'
                self._warn("scheme-name-twice", message, "Give each beacon its own name in the drawing.")

    def name_plots(self) -> dict[Piece, str]:
        pieces, of_corners = self._land.pieces, set(self._labels.values())
        middles = {piece: piece.face.middle for piece in pieces}
        order = naming.reading_order(middles, self._up)
        names = naming.Register[Piece](self._sheet.plots)
        written = {
            own: self._written(replace(own, labels=[k for k in own.labels if k not in of_corners])) for own in order
        }
        for piece, name in written.items():
            if name and not names.give(piece, name):
                if piece.kind == PLOT and not any(own is not piece and own.labels is piece.labels for own in pieces):
                    message = (
                        f'"{name}" names more than one plot. There is another at {position_words(middles[piece])}.'
                    )
                    self._warn("scheme-name-twice", message, "Give each plot its own name in the drawing.")
                for number in range(2, len(pieces) + 2):
                    if names.give(piece, f"{name} ({number})"):
                        break
        for kind, prefix in ((PLOT, "Plot "), (ROAD, "Road ")):
            own = [piece for piece in order if piece.kind == kind]
            for earlier in self._job.design.earlier:
                before = {name: place for name, place in earlier.plots.items() if name.startswith(prefix)}
                names.recall({piece: middles[piece] for piece in own}, before)
            names.number(own, prefix)
        return dict(sorted(((piece, names[piece]) for piece in order), key=lambda own: own[0].kind == ROAD))

    def _written(self, piece: Piece) -> str:
        if piece.apex is not None:
            return f"Truncation {self._beacons[piece.apex]}"
        if piece.kind == ROAD:
            return next(filter(None, (texts.road_name(own) for own in piece.labels if texts.is_road(own))), "")
        return texts.plot_name(piece.face, piece.labels)


def _is_nearer(label: Label, corner: complex, known: complex) -> bool:
    """A control point's own label may happen to stand beside a corner."""
    return abs(label.place - known) > 2 * abs(label.place - corner) + abs(label.along)
