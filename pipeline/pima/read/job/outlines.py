"""The job file's [[parcel]] entries as outlines."""

from pima.model.field import Corner, Outline
from pima.model.findings import Refusal, refusal
from pima.model.settings import ParcelEntry, Settings
from pima.read.job.job_file import place_of
from pima.read.toolkit.source import Source


def stated_outlines(settings: Settings, metres: float, job_file: Source) -> tuple[Outline, ...]:
    """`metres` is the length of the unit that radii are given in."""
    names = [entry.name for entry in settings.parcel]
    outlines = []
    for number, entry in enumerate(settings.parcel):
        place = place_of(("parcel", number), job_file)
        if entry.name in names[:number]:
            raise _bad(entry, "is listed twice", place, "Give each parcel its own name.")
        if entry.parent and (entry.parent not in names or entry.parent == entry.name):
            raise _bad(
                entry,
                f'has parent "{entry.parent}", which is no other [[parcel]]',
                place,
                "Add it, with its beacons or its area_ha.",
            )
        if not entry.beacons and not entry.area_ha:
            raise _bad(entry, "has no beacons", place, "List them in order round it.")
        area = entry.area_ha and entry.area_ha * 10_000
        outlines.append(Outline(entry.name, _corners(entry, metres, place), place, area, entry.parent or ""))
    return tuple(outlines)


def _bad(entry: ParcelEntry, fault: str, place: str, remedy: str) -> Refusal:
    return refusal("bad-boundary", f"Parcel {entry.name} {fault}.", place, remedy)


def _corners(entry: ParcelEntry, metres: float, place: str) -> tuple[Corner, ...]:
    closed = len(entry.beacons) > 1 and entry.beacons[0] == entry.beacons[-1]
    beacons = entry.beacons[:-1] if closed else entry.beacons
    sides = list(zip(beacons, beacons[1:] + beacons[:1], strict=True))
    corners = [Corner(name) for name in beacons]
    for arc in entry.arcs:
        radius = arc.radius * metres * (1 if arc.turn == "clockwise" else -1)
        for ends, sense in (((arc.start, arc.end), 1), ((arc.end, arc.start), -1)):
            if ends in sides:
                corners[sides.index(ends)] = Corner(ends[0], None, radius * sense, arc.major)
                break
        else:
            raise _bad(
                entry,
                f"has an arc {arc.start}–{arc.end}, but no such side",
                place,
                "Name two beacons that follow each other.",
            )
    return tuple(corners)
