"""What the working diagram has to show, in ground coordinates."""

from dataclasses import dataclass

import numpy as np

from pima.model.angles import DEGREE
from pima.model.cadastre import Parcel
from pima.model.observations import LENGTHS, Kind, Observations
from pima.model.results import Coordinates, Result, Role
from pima.model.table import Bools, Ints, Places
from pima.model.units import LengthUnit
from pima.output.drawing.paper import facing

LINE_STYLES = ("measured", "sighted", "radiated", "stub")
# More than these could not be read on one page.
_MOST_STATIONS, _MOST_SHOTS, _MOST_CONTROL = 300, 150, 60
_MOST_SPOKES = 20  # more rays than this from one station would bury the names between them
_SAME_SPOT = 0.1  # metres: a check shot on a station would only bury the station's name


@dataclass(frozen=True, eq=False)
class Scene:
    """Arrays have a row for each of the survey's points."""

    points: Coordinates
    places: Places  # blank for a point that is not drawn
    extent: Places  # what must be on the page. A distant point that is only sighted would shrink the rest to nothing
    is_control: Bools
    is_detail: Bools
    is_station: Bools  # drawn as a circle; the rest are dots
    unchecked: Bools
    has_ellipse: Bools
    to_name: Ints  # the most important first
    lines: tuple[Ints, Ints, Ints]  # each observed line once: its two points, and its place in LINE_STYLES
    boundaries: tuple[Places, Places]
    plots: list[Parcel]
    ellipse_multiplier: float
    unit: LengthUnit
    facing: int


def scene_of(result: Result, parcels_only: bool) -> Scene | None:
    points, own, parcels = result.coordinates, result.survey.observations, result.cadastre.parcels
    places = points.places
    shown = np.isfinite(places)
    beacons = {side.start_name for parcel in parcels for side in parcel.sides}
    is_beacon = np.array([name in beacons for name in points.name], bool)
    if parcels_only:
        shown &= is_beacon
    is_control, is_shot = np.isin(points.role, (Role.CONTROL, Role.ASSUMED)), points.role == Role.SIDE_SHOT
    is_detail = is_shot & ~is_beacon

    fixed_by_gnss = own.target[own.is_position]
    own = own.take(
        shown[own.station] & shown[own.target] & (own.station != own.target) & (own.sighting >= 0) & (not parcels_only)
    )
    core = (points.role != Role.CONTROL) | is_beacon | own.take(own.of_kind(*LENGTHS)).points_used(len(places))
    core[own.station] = core[fixed_by_gnss] = True
    core &= shown
    rings = [np.concatenate([side.points(DEGREE) for side in parcel.sides]) for parcel in parcels]
    extent = np.concatenate([places[core if core.sum() > 1 or rings else shown], *rings])
    if len(extent) < 2:
        return None

    few_stations, few_shots = (core & ~is_detail).sum() <= _MOST_STATIONS, (shown & is_detail).sum() <= _MOST_SHOTS
    named = shown & np.where(is_detail, few_stations and few_shots, few_stations)
    named |= shown & is_control & ((shown & is_control).sum() <= _MOST_CONTROL)
    shots = np.flatnonzero(named & is_detail)
    named[shots] = ~(np.abs(places[shots, None] - places[named & ~is_detail]) < _SAME_SPOT).any(axis=1)
    # Every side shot is unchecked, so only those that are signed for are marked.
    evidence = result.plan_evidence
    parents = {own.parent for own in result.cadastre.subdivisions}
    return Scene(
        points=points,
        places=np.where(shown, places, np.nan),
        extent=extent,
        is_control=is_control,
        is_detail=is_detail,
        is_station=~is_control & ~is_detail & few_stations,
        unchecked=evidence.unchecked & (evidence.signed | ~is_shot) if evidence else np.zeros(len(places), bool),
        has_ellipse=~is_shot & (points.major > 1e-6) & (not parcels_only),
        to_name=np.flatnonzero(named)[np.argsort((2 * is_detail + ~is_control)[named], kind="stable")],
        lines=_lines(own, shown, is_control, bool(few_shots)),
        boundaries=_boundaries(rings),
        plots=[parcel for parcel in parcels if parcel.name not in parents],
        ellipse_multiplier=result.statistics[0].ellipse_multiplier if result.statistics else 0.0,
        unit=result.job.coordinate_unit,
        facing=facing(result.job),
    )


def _lines(own: Observations, shown: Bools, is_control: Bools, with_shots: bool) -> tuple[Ints, Ints, Ints]:
    turned = (own.backsight >= 0) & shown[own.backsight]
    a, b = np.append(own.station, own.station[turned]), np.append(own.target, own.backsight[turned])
    measured = own.of_kind(*LENGTHS, Kind.DELTA_NORTH)
    style = np.append(np.where(own.side_shot, 2, np.where(measured, 0, 1)), np.ones(turned.sum(), int))
    order = np.argsort(style, kind="stable")
    first = order[np.unique((np.minimum(a, b) * len(shown) + np.maximum(a, b))[order], return_index=True)[1]]
    first = first[(style[first] < 2) | with_shots]
    is_spoke = ~np.isin(b[first] * len(shown) + a[first], a * len(shown) + b) & ~is_control[b[first]]
    a, b, style = a[first], b[first], style[first]
    is_hub = np.bincount(a[is_spoke], minlength=len(shown)) > _MOST_SPOKES
    return a, b, np.where(is_spoke & is_hub[a], LINE_STYLES.index("stub"), style)


def _boundaries(rings: list[Places]) -> tuple[Places, Places]:
    none = np.zeros(0, complex)
    return np.concatenate([none, *rings]), np.concatenate([none, *(np.roll(ring, -1) for ring in rings)])
