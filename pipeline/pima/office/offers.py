"""Archived points that a job could take as control, found by where they are and not by name alone."""

from collections import defaultdict
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from pima.model.crs import find_grid
from pima.model.field import Origin
from pima.model.findings import Refusal
from pima.model.job import Job
from pima.model.results import SURVEYED, Result, Role
from pima.model.table import Places
from pima.office.borrowing import same_grid
from pima.office.index import Index, Row

# Metres. Within this, a surveyed point and an archived one are taken for one mark; old control may be out by so much.
SAME_MARK = 0.5
# Metres. Jobs that differ by more over one mark leave the choice to the surveyor.
AGREEING = 0.05
_ASSUMED = ("free-network", "orientation-assumed")  # findings by which the job's own positions mean nothing
_MOST_NAMES = 500  # looked up in the archive


class Standing(StrEnum):
    NEAR = "near"
    HELD = "held"  # the job has control of that name already
    UNPLACED = "unplaced"  # a namesake, where nothing says where the job is
    FAR = "far"  # a namesake beyond the radius
    ELSEWHERE = "elsewhere"  # a namesake of a point that this job has surveyed at another place
    OTHER_GRID = "other grid"


@dataclass(frozen=True)
class Offer:
    point: Row  # as the index has it
    standing: Standing
    distance: float | None = None  # from the nearest point of the job, or from the position given
    called: str = ""  # the job's name for it, if it has one
    miss: float | None = None  # from where this job has surveyed or held that point
    is_advised: bool = False


def sighted_names(job: Job) -> list[str]:
    """Those that its own control list lacks: the archive can give no others."""
    own = job.sightings
    names = dict.fromkeys([*own.station, *own.target, *own.backsight])
    names |= {corner.name: None for outline in job.parcels for corner in outline.corners if corner.place is None}
    listed = set(job.points.name[job.points.origin == Origin.LIST]) - set(job.borrowed)
    return [name for name in names if name and name not in listed]


def known_places(job: Job, result: Result | None) -> tuple[dict[str, complex], dict[str, complex]]:
    """Where the job's control is, and where its other points are if that control fixes them."""
    held = job.points.take(np.isin(job.points.origin, (Origin.LIST, Origin.KEYED)) & np.isfinite(job.points.north))
    control = dict(zip(held.name, map(complex, held.north, held.east), strict=True))
    if result is None or not control or any(own.code in _ASSUMED for own in result.findings):
        return control, {}
    surveyed = result.coordinates.take(
        np.isin(result.coordinates.role, SURVEYED) & np.isfinite(result.coordinates.north)
    )
    return control, dict(zip(surveyed.name, map(complex, surveyed.places), strict=True))


def offers(
    index: Index, job: Job, result: Result | None, radius: float, position: complex | None = None, own_job: str = ""
) -> list[Offer]:
    """The nearest first. `own_job` is left out: a job cannot be checked against its own earlier results."""
    held, surveyed = known_places(job, result)
    anchors = np.array([position] if position is not None else [*held.values(), *surveyed.values()], complex)
    grids = [crs for crs in index.grids() if _is_on(job, crs)]
    names = dict.fromkeys(sighted_names(job))
    rows = index.control_named(list(names)[:_MOST_NAMES], own_job)
    if len(anchors):
        centre = complex(anchors.mean())
        rows += index.control_near(centre, radius + float(abs(anchors - centre).max()), grids, own_job)
    free = {name: place for name, place in surveyed.items() if name in names}
    found = []
    for row in {(row["job"], row["name"]): row for row in rows}.values():
        offer = _judged(row, anchors, radius, free, row["name"] in names) if row["crs"] in grids else None
        if offer and offer.standing is Standing.NEAR and row["name"] in held and not offer.called:
            miss = abs(held[row["name"]] - complex(row["north"], row["east"]))
            found.append(replace(offer, standing=Standing.HELD, miss=miss))
        elif offer is None or offer.standing is Standing.NEAR or row["name"] in names:
            found.append(offer or Offer(row, Standing.OTHER_GRID, called=row["name"]))
    found.sort(key=lambda own: (list(Standing).index(own.standing), not own.called, own.distance or 0))
    # Every plane has an origin of its own, so there a position proves nothing.
    return _with_advice(found) if job.grid else found


def _is_on(job: Job, crs: str) -> bool:
    try:
        return same_grid(job.grid, find_grid(crs or None, ""))
    except Refusal:
        return False


def _judged(row: Row, anchors: Places, radius: float, surveyed: dict[str, complex], is_sighted: bool) -> Offer:
    place, called = complex(row["north"], row["east"]), row["name"] if is_sighted else ""
    if not len(anchors):
        return Offer(row, Standing.UNPLACED, called=called)
    distance = float(abs(anchors - place).min())
    if not called and surveyed and distance <= radius:
        nearest = min(surveyed, key=lambda name: abs(surveyed[name] - place))
        called = nearest if abs(surveyed[nearest] - place) <= SAME_MARK else ""
    miss = abs(surveyed[called] - place) if called in surveyed else None
    standing = Standing.FAR if distance > radius else Standing.ELSEWHERE if (miss or 0) > SAME_MARK else Standing.NEAR
    return Offer(row, standing, distance, called, miss)


def _with_advice(found: list[Offer]) -> list[Offer]:
    """One for each name: near, checked and of that very name, where the jobs that have it agree. The newest is best."""
    rivals = defaultdict(list)
    for offer in found:
        if offer.standing is Standing.NEAR and offer.called == offer.point["name"]:
            rivals[offer.called].append(offer.point)
    advised = []
    for points in rivals.values():
        places = np.array([complex(own["north"], own["east"]) for own in points])
        sound = [own for own in points if own["checked"] or own["role"] == Role.CONTROL]
        if sound and abs(places - places[0]).max() <= AGREEING:
            advised.append(max(sound, key=lambda own: own["created"]))
    return [replace(offer, is_advised=offer.point in advised) for offer in found]
