"""A GTS-7 file's coordinates: which are stale, and which of a pair comes first."""

import cmath
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from pima.model.angles import DEGREE, signed
from pima.model.field import Origin
from pima.model.findings import listing
from pima.read.toolkit.polar import Row, face_left
from pima.read.toolkit.reading import Reading

# The format lists east first, but files with north first exist, and none says which it is.
EAST_FIRST, NORTH_FIRST = "east-north", "north-east"
_AGREES = 0.1 * DEGREE
_DISAGREES = 1 * DEGREE
_UTM_EASTINGS = (100_000.0, 900_000.0)  # a zone, with its overlaps
_ONLY_A_NORTHING = 5_000_000.0  # beside so small a partner; some state planes have eastings of nearly this


@dataclass(frozen=True)
class Azimuth:
    """A backsight record's bearing. Zero is also what is written where there is none."""

    station: str
    backsight: str
    bearing: float


def drop_stale_coordinates(reading: Reading) -> None:
    """South instruments repeat the last coordinates keyed in under every later station."""
    first_at: dict[tuple[float, float], Row] = {}
    stale = []
    for point in reading.points:
        if point["origin"] is not Origin.COMPUTED and (point["north"] or point["east"]):
            first = first_at.setdefault((point["north"], point["east"]), point)
            if first["name"] != point["name"]:
                first["origin"] = Origin.STATION
                stale.append(point)
    lines = {point["line"] for point in stale}
    reading.points[:] = [point for point in reading.points if point["line"] not in lines]
    for reading.line in sorted(lines):
        reading.unused("coordinates repeated from another station")
    if stale:
        reading.line = stale[0]["line"]
        names = listing(dict.fromkeys(point["name"] for point in stale))
        message = f"The coordinates given for {names} are those of an earlier station. They are not used."
        reading.warn("stale-coordinates", message, "The first station's may be stale too: supply a control list.")


def report_control(reading: Reading) -> None:
    if keyed := [point for point in reading.points if point["origin"] is Origin.KEYED]:
        reading.line = keyed[0]["line"]
        message = (
            f"The file does not mark its control. {listing(dict.fromkeys(point['name'] for point in keyed))} had "
            "coordinates before being measured to, so only those are taken as keyed in."
        )
        reading.note("keyed-assumed", message, "To hold other points, such as a closing station, add control.csv.")


def settle_order(reading: Reading, azimuths: list[Azimuth]) -> None:
    """The points were read east first; exchange them where the job or the file's geometry says otherwise."""
    points = [point for point in reading.points if point["north"] != point["east"]]
    if not points:
        return
    places = {
        point["name"]: complex(point["north"], point["east"])
        for point in reading.points
        if None not in (point["north"], point["east"]) and (point["north"] or point["east"] or point["height"])
    }
    shown = _verdict([*_bearings(places, [a for a in azimuths if a.bearing]), *_turns(places, reading.sightings)])
    hinted = _verdict(list(_bearings(places, azimuths)))
    job = reading.job
    stated = job.coordinate_order or (job.x_axis and (NORTH_FIRST if job.x_axis == "north" else EAST_FIRST))
    sized = _by_size(list(places.values()))
    order = stated or shown or sized or hinted or EAST_FIRST
    other = NORTH_FIRST if order == EAST_FIRST else EAST_FIRST
    first = order.partition("-")[0]
    lines = reading.file_lines(f'coordinate_order = "{other}"')
    reading.line = points[0]["line"]
    if shown == other:
        message = f"The job says that the coordinates are {first} first, but the file's angles fit the other order."
        reading.warn("coordinate-order", message, "Check it. The other order is:", lines)
    elif shown and not stated:
        reading.note("coordinate-order", f"The coordinates are read {first} first, as the file's own angles show.")
    elif sized and not stated:
        message = f"The coordinates are read {first} first: only a northing is as large as the one beside the easting."
        reading.warn("coordinate-order", message, "Check a known point. For the other order, add to job.toml:", lines)
    elif not (stated or hinted) and _is_unlike_utm(list(places.values())):
        message = "The format puts eastings first, but here only the second of each pair is the size of a UTM easting."
        reading.ask(message, reading.file_lines(f'coordinate_order = "{NORTH_FIRST}"  # or "{EAST_FIRST}"'))
    elif not stated:
        message = f"The coordinates are read {first} first. Instruments differ, and nothing in the file proves it."
        reading.warn("coordinate-order", message, "Check a known point. For the other order, add to job.toml:", lines)
    if order == NORTH_FIRST:
        for row in (*reading.points, *reading.sightings):
            north, east = ("north", "east") if "name" in row else ("own_north", "own_east")
            row[north], row[east] = row.get(east), row.get(north)


def _by_size(places: list[complex]) -> str | None:
    """The places are as read east first."""
    for order, own in ((EAST_FIRST, places), (NORTH_FIRST, [1j * place.conjugate() for place in places])):
        if own and all(place.real > _ONLY_A_NORTHING and _is_utm_easting(place.imag) for place in own):
            return order
    return None


def _is_unlike_utm(places: list[complex]) -> bool:
    return bool(places) and all(_is_utm_easting(place.real) and not _is_utm_easting(place.imag) for place in places)


def _is_utm_easting(value: float) -> bool:
    return _UTM_EASTINGS[0] < value < _UTM_EASTINGS[1]


def _verdict(misfits: list[tuple[float, float]]) -> str | None:
    """Each pair is how far an angle misses the coordinates, read east first and read north first."""
    votes = Counter[str]()
    for east_first, north_first in misfits:
        for order, own, other in ((EAST_FIRST, east_first, north_first), (NORTH_FIRST, north_first, east_first)):
            votes[order] += abs(signed(own)) < _AGREES and abs(signed(other)) > _DISAGREES
    return next((order for order, count in votes.items() if count > 0.75 * votes.total()), None)


def _join(places: dict[str, complex], station: str, target: str) -> float | None:
    line = places[target] - places[station] if station in places and target in places else 0
    return cmath.phase(line) if line else None


def _bearings(places: dict[str, complex], azimuths: list[Azimuth]) -> Iterator[tuple[float, float]]:
    for azimuth in azimuths:
        if (join := _join(places, azimuth.station, azimuth.backsight)) is not None:
            yield azimuth.bearing - join, azimuth.bearing - (math.pi / 2 - join)


def _turns(places: dict[str, complex], rows: list[Row]) -> Iterator[tuple[float, float]]:
    """Exchanging the coordinates mirrors the figure, so the angle between two known targets turns the other way."""
    opening: dict[int, tuple[float, float]] = {}
    for row in rows:
        join, direction = _join(places, row["station"], row["target"]), face_left(row)
        if join is not None and direction is not None:
            first_join, first_direction = opening.setdefault(row["setup"], (join, direction))
            turned, computed = direction - first_direction, join - first_join
            yield turned - computed, turned + computed
