"""The survey laid out for drawing: marks, lines, ellipses and labels in page units, with y downwards."""

import math
from dataclasses import dataclass

import numpy as np

from pima.model.angles import DEGREE
from pima.model.cadastre import Parcel
from pima.model.observations import LENGTHS, Kind, Observations
from pima.model.results import Result, Role
from pima.model.table import Bools, Ints, Places
from pima.output.figures import fixed
from pima.output.labels import Label, LabelPlacer

WIDTH, HEIGHT, TEXT = 680, 720, 10
_PARCELS_HEIGHT = 520
_MARGIN = 60
_MOST_LABELS, _MOST_ELLIPSES, _MOST_LINES, _MOST_MARKS = 400, 300, 6000, 12_000
_LARGEST_ELLIPSE = 34


@dataclass(frozen=True)
class PlanView:
    paths: dict[str, str]  # SVG path data by style
    ellipses: list[dict[str, float]]
    labels: list[Label]
    grid_labels: list[tuple[str, complex, bool]]  # text, place, and whether it is an easting
    bar: tuple[float, str]
    ellipse_bar: tuple[float, str] | None
    unlabelled: int
    status: str
    width: int = WIDTH
    height: int = HEIGHT


def round_length(length: float) -> float:
    """The 1, 2 or 5 times a power of ten next below."""
    power = 10.0 ** math.floor(math.log10(length))
    return max(step for step in (1, 2, 5) if step * power <= length * (1 + 1e-9)) * power


def _segments(starts: Places, ends: Places) -> str:
    pairs = zip(starts[:_MOST_LINES].tolist(), ends.tolist(), strict=False)
    return "".join(f"M{a.real:.1f} {a.imag:.1f}L{b.real:.1f} {b.imag:.1f}" for a, b in pairs)


def _symbols(places: Places, shape: str) -> str:
    return "".join(f"M{z.real:.1f} {z.imag:.1f}{shape}" for z in places[:_MOST_MARKS].tolist())


class _Page:
    """Fits the work itself to the page. A distant control point that is only sighted would shrink it to nothing."""

    def __init__(self, places: Places, height: int) -> None:
        flipped = -1j * places
        self.height, self.size = height, complex(WIDTH, height - _MARGIN)
        self._low = complex(flipped.real.min(), flipped.imag.min())
        span = complex(flipped.real.max(), flipped.imag.max()) - self._low
        room = self.size - 2 * _MARGIN * (1 + 1j) - _MARGIN
        self.scale = min(room.real / max(span.real, 1), room.imag / max(span.imag, 1))
        self._offset = self.size / 2 - span * self.scale / 2

    def holds(self, at: Places) -> Bools:
        off_centre = at - self.size / 2
        return (np.abs(off_centre.real) < self.size.real / 2 - 12) & (np.abs(off_centre.imag) < self.size.imag / 2 - 12)

    def __call__(self, places: Places) -> Places:
        return np.asarray((-1j * places - self._low) * self.scale + self._offset)

    def ground(self, position: complex) -> complex:
        return 1j * ((position - self._offset) / self.scale + self._low)


def _clipped(inside: Places, outside: Places) -> Places:
    """Where each line leaves the drawing."""
    line = outside - inside
    share = np.ones(len(line))
    for start, step, size in ((inside.real, line.real, WIDTH), (inside.imag, line.imag, HEIGHT - _MARGIN)):
        edge = np.where(step > 0, size - 14, 14)
        share = np.minimum(share, np.divide(edge - start, step, out=np.ones(len(line)), where=step != 0))
    return np.asarray(inside + line * np.clip(share, 0, 1))


def inner_point(parcel: Parcel) -> complex:
    """A place for its name: the middle of the widest stretch across it, half way up."""
    ring = parcel.outline
    following, level = np.roll(ring, -1), (ring.real.min() + ring.real.max()) / 2
    cut = (ring.real < level) != (following.real < level)
    a, b = ring[cut], following[cut]
    crossings = np.sort(a.imag + (b - a).imag * (level - a.real) / (b - a).real).reshape(-1, 2)
    return complex(level, crossings[np.argmax(np.diff(crossings))].mean())


@dataclass(frozen=True, eq=False)
class _Rays:
    """Each observed line once, from a point on the page to another, or to the page's edge."""

    starts: Places
    ends: Places
    style: Ints  # 0 measured, 1 only sighted, 2 a side shot
    leaving: list[tuple[int, complex]]  # points beyond the edge, and where the line to each ends


def _rays(own: Observations, at: Places, visible: Bools) -> _Rays:
    turned = own.take((own.backsight >= 0) & np.isfinite(at[own.backsight]))
    a, b = np.concatenate([own.station, turned.station]), np.concatenate([own.target, turned.backsight])
    measured = own.of_kind(*LENGTHS, Kind.DELTA_NORTH)
    style = np.concatenate([np.where(own.side_shot, 2, np.where(measured, 0, 1)), np.ones(len(turned), int)])
    order = np.argsort(style, kind="stable")
    first = order[np.unique((np.minimum(a, b) * len(at) + np.maximum(a, b))[order], return_index=True)[1]]
    a, b, style = a[first], b[first], style[first]
    ends = np.where(visible[b], at[b], _clipped(at[a], at[b]))
    return _Rays(at[a], ends, style, [(int(b[k]), complex(ends[k])) for k in np.flatnonzero(~visible[b])[:20]])


def plan_view(result: Result, *, parcels_only: bool = False) -> PlanView | None:
    points, own, parcels = result.coordinates, result.survey.observations, result.cadastre.parcels
    places = points.places
    shown = np.isfinite(places)
    if parcels_only:
        shown &= np.isin(points.name, [side.start_name for parcel in parcels for side in parcel.sides])
    fixes = own.take(own.is_position)
    own = own.take(
        shown[own.station] & shown[own.target] & (own.station != own.target) & (own.sighting >= 0) & (not parcels_only)
    )
    core = shown & (
        (points.role != Role.CONTROL) | own.take(own.of_kind(*LENGTHS)).points_used(len(places)) | parcels_only
    )
    core[own.station] = True
    core[fixes.target] |= shown[fixes.target]
    rings = [parcel.outline for parcel in parcels]
    extent = np.concatenate([places[core if core.sum() > 1 or rings else shown], *rings])
    if len(extent) < 2:
        return None
    page = _Page(extent, _PARCELS_HEIGHT if parcels_only else HEIGHT)
    at = page(places)
    visible = shown & page.holds(at)
    rays = _rays(own, at, visible)
    corners, following = (page(np.concatenate([places[:0], *own])) for own in (rings, [np.roll(r, -1) for r in rings]))

    is_control, is_shot = np.isin(points.role, (Role.CONTROL, Role.ASSUMED)), points.role == Role.SIDE_SHOT
    few_shots, crowded = (visible & is_shot).sum() <= 150, (visible & ~is_shot).sum() > _MOST_LABELS
    drawn = (
        {"measured": 0, "sighted": 1, "radiated": 2 if few_shots else -1}
        if (rays.style == 0).sum() <= _MOST_LINES
        else {}
    )
    paths = dict.fromkeys(("measured", "sighted", "radiated"), "")
    paths |= {name: _segments(rays.starts[rays.style == k], rays.ends[rays.style == k]) for name, k in drawn.items()}
    paths["boundary"] = _segments(corners, following)
    paths["control"] = _symbols(at[visible & is_control], "m0 -6l5.2 9h-10.4z")
    ring = "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0 -6 0"
    paths["station"] = "" if crowded else _symbols(at[visible & ~is_control & (~is_shot | parcels_only)], ring)
    paths["dot"] = _symbols(at[visible & ~is_control & (is_shot | crowded)], "m-.6 0h1.2")

    # Every side shot is unchecked, so only those that are signed for are marked.
    evidence = result.plan_evidence
    unchecked = visible & evidence.unchecked & (evidence.signed | ~is_shot) if evidence else np.zeros(len(at), bool)
    paths["unchecked"] = _symbols(at[unchecked], "m-5 -5h10v10h-10z")
    # A check shot on a station would only bury the station's name.
    spots = np.round(np.nan_to_num(at) / 3)
    on_station = is_shot & np.isin(spots, spots[visible & ~is_shot])
    named = visible & (is_control | (not crowded) & (~is_shot | few_shots & ~on_station))
    main = (rays.style < 2) | few_shots
    placer = LabelPlacer(
        page.size,
        TEXT,
        at[named][:_MOST_MARKS],
        np.append(rays.starts[main], corners),
        np.append(rays.ends[main], following),
    )
    ellipses, ellipse_bar = _ellipses(result, at, visible & ~is_shot & (points.major > 1e-6) & (not parcels_only))
    turns = np.linspace(0, 2 * np.pi, 60)
    for shape in ellipses:
        outline = shape["major"] * np.cos(turns) + 1j * shape["minor"] * np.sin(turns)
        placer.ink(complex(shape["x"], shape["y"]) + outline * np.exp(1j * shape["turn"] * DEGREE))
    placer.block(complex(WIDTH - 28, 44), 16 + 34j)
    paths["grid"], grid_labels = _grid(result, page, placer)
    labels = _parcel_labels(result, page, placer)
    rows = np.flatnonzero(named)[np.argsort((2 * is_shot + ~is_control)[named], kind="stable")][:_MOST_LABELS]
    marks = [label for n in rows if (label := placer.place(points.name[n][:30], complex(at[n])))]
    labels += marks + [label for n, end in rays.leaving if (label := placer.place(f"to {points.name[n][:30]}", end))]

    unit = result.job.coordinate_unit
    bar = round_length(WIDTH / 4 / page.scale / unit.metres)
    bar_words = (bar * unit.metres * page.scale, f"{bar:,g} {unit.symbol}")
    unlabelled = int(visible.sum()) - len(marks)
    return PlanView(
        paths, ellipses, labels, grid_labels, bar_words, ellipse_bar, unlabelled, result.status, WIDTH, page.height
    )


def _parcel_labels(result: Result, page: _Page, placer: LabelPlacer) -> list[Label]:
    """Only where the name fits inside its parcel."""
    parents = {own.parent for own in result.cadastre.subdivisions}
    roomy = [
        parcel
        for parcel in result.cadastre.parcels[:_MOST_LABELS]
        if parcel.name not in parents and math.sqrt(parcel.area) * page.scale > 0.7 * TEXT * max(len(parcel.name), 5)
    ]
    centres = page(np.array([inner_point(parcel) for parcel in roomy], complex))
    labels = (placer.place(parcel.name, centre, centred=True) for parcel, centre in zip(roomy, centres, strict=True))
    return [label for label in labels if label]


def _grid(result: Result, page: _Page, placer: LabelPlacer) -> tuple[str, list[tuple[str, complex, bool]]]:
    metres = result.job.coordinate_unit.metres
    top_left, bottom_right = (
        page.ground(45 + 30j) / metres,
        page.ground(complex(WIDTH - 45, page.height - _MARGIN - 30)) / metres,
    )
    step = round_length((bottom_right.imag - top_left.imag) / 2.5)
    path, labels = "", []
    for is_east, low, high in ((True, top_left.imag, bottom_right.imag), (False, bottom_right.real, top_left.real)):
        for value in np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step:
            at = page(np.array([value * metres * (1j if is_east else 1)]))[0]
            text = f"{'E' if is_east else 'N'} {fixed(value, 0 if step >= 1 else 1, sign=True)}"
            path += (
                f"M{at.real:.1f} 0v8m0 {page.height - _MARGIN - 16}v8"
                if is_east
                else f"M0 {at.imag:.1f}h8m{WIDTH - 16} 0h8"
            )
            place = complex(at.real, page.height - _MARGIN + 11) if is_east else complex(3, at.imag - 3)
            if not is_east:
                placer.block(place + 30 - 3j, 32 + 6j)
            labels.append((text, place, is_east))
    return path, labels


def _ellipses(result: Result, at: Places, chosen: Bools) -> tuple[list[dict[str, float]], tuple[float, str] | None]:
    points, multiplier = result.coordinates, result.statistics[0].ellipse_multiplier
    rows = np.flatnonzero(chosen)
    if not len(rows):
        return [], None
    rows = rows[:: 1 + len(rows) // _MOST_ELLIPSES]
    largest = float(points.major[rows].max()) * multiplier
    spacing = np.sort(np.abs(at[rows, None] - at[rows]), axis=1)[:, 1] if len(rows) > 1 else np.array([np.inf])
    scale = min(_LARGEST_ELLIPSE, max(0.45 * float(np.median(spacing)), 7)) / largest
    ellipses = [
        {
            "x": round(at[n].real, 1),
            "y": round(at[n].imag, 1),
            "major": round(points.major[n] * multiplier * scale, 2),
            "minor": round(max(points.minor[n] * multiplier * scale, 0.1), 2),
            "turn": round(points.bearing[n] / DEGREE - 90, 1),
        }
        for n in rows
    ]
    bar = round_length(2 * largest)
    return ellipses, (bar * scale, f"{bar * 1000:,g} mm")
