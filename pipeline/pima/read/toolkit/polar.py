"""What the Topcon and Nikon readers share: units, and the checks made once a file's shots are all read."""

import math
import re
from collections import defaultdict
from itertools import pairwise
from typing import Any

from pima.model.angles import ARCSEC, TURN, signed, wrap
from pima.model.field import FieldFile, Origin
from pima.model.findings import listing, refusal, toml_text
from pima.model.units import FOOT, AngleUnit, LengthUnit
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.recalled_points import note_unsighted_points
from pima.read.toolkit.values import BadValue, number, recorded_angle

Row = dict[str, Any]

UNREAD_BACKSIGHT = (
    "If it is the backsight, give the bearing of one ray of that setup as a [[fixed_bearing]] in job.toml."
)

_SAME_CIRCLE = 120 * ARCSEC
_NULL_HEIGHT = -9999.0
_NULL_COORDINATE = re.compile(r"-9{4,}(\.(9*|0*))?")
# A number with two decimals or more, or three numbers in a row.
_LIKE_MEASUREMENTS = re.compile(r"(?:^|[,\s])[+-]?\d+(?:\.\d{2,}\s*(?:,|$)|(?:\.\d)?(?:, *[+-]?[\d.]+){2})")
_LOCAL_GRID = 10_000.0
_LOCAL_DATUM = 50.0


class Units:
    """Turns text into metres and radians. A unit that the file has not stated is asked for at its first use."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._length: LengthUnit | None = None
        self._coordinate: LengthUnit | None = reading.job.coordinate_unit
        self._angle: AngleUnit | None = reading.job.angle_unit

    def state_length(self, unit: LengthUnit) -> None:
        reading = self._reading
        self._length = self._coordinate = reading.length_unit(unit)
        if self._length is FOOT and reading.job.distance_unit != FOOT:
            message = "The file is in feet, which are taken as international feet (0.3048 m)."
            lines = reading.file_lines('distance = "us-survey-foot"')
            reading.note("foot-assumed", message, "If the instrument was set to US feet, add to job.toml:", lines)

    def state_angle(self, unit: AngleUnit) -> None:
        self._angle = unit
        if unit is AngleUnit.MIL:
            self._reading.note("mil-assumed", "The angles are in mils, which are taken as 6400 to the circle.")

    def length(self, text: str) -> float | None:
        if not text:
            return None
        self._length = self._length or self._reading.length_unit(None)
        return number(text) * self._length.metres

    def distance(self, text: str) -> float | None:
        """Instruments write zero where they measured no distance."""
        return self.length(text) or None

    def coordinate(self, text: str) -> float | None:
        if not text or _NULL_COORDINATE.fullmatch(text):
            return None
        return number(text) * self._coordinate.metres if self._coordinate else self.length(text)

    def angle(self, text: str) -> float | None:
        if not text:
            return None
        value = recorded_angle(text, self._angle or self._reading.angle_unit(None))
        if abs(value) > TURN + ARCSEC and self._angle:
            raise BadValue(f'The angle "{text}" is more than a full circle.')
        return value

    def direction(self, text: str) -> float | None:
        value = self.angle(text)
        return None if value is None else wrap(value)


def padded(fields: list[str], count: int) -> list[str]:
    """The first `count` fields; instruments leave out the empty ones at the end of a record."""
    return (fields + [""] * count)[:count]


def face_left(row: Row) -> float | None:
    """The circle reading as face left would give it."""
    if row.get("direction") is None:
        return None
    is_right = row.get("face") == 2 or (row.get("zenith") or 0) > math.pi
    return wrap(float(row["direction"]) + math.pi * is_right)


def same_circle(first: float, second: float) -> bool:
    """Whether two readings of one target can share a zero."""
    return abs(signed(first - second)) < _SAME_CIRCLE


def unfinished_line(reading: Reading) -> int:
    """The number of the line after the last line end. A record there may have lost its last digits."""
    return reading.source.text.count("\n") + 1


def decimals(text: str) -> int:
    return len(text.partition(".")[2])


def list_unknown(reading: Reading, kind: str, rest: str) -> None:
    """A record of no known kind. One that holds numbers may be a measurement or a station."""
    if _LIKE_MEASUREMENTS.search(rest):
        message = f'A record of unknown kind "{kind[:12]}" holds numbers that may be measurements. It is not used.'
        reading.warn("unknown-record", message, "Check that it is not a damaged station or sighting.")
    reading.unused("unknown records")


def settle_vertical_angles(reading: Reading, rows: list[Row]) -> None:
    """For rows whose file does not say where the vertical circle has its zero."""
    rows = [row for row in rows if row.get("zenith") is not None]
    steep = [row for row in rows if abs(math.cos(row["zenith"])) > math.sqrt(0.5)]
    if 2 * len(steep) <= len(rows) or reading.job.vertical_angle == "zenith":
        return
    if reading.job.vertical_angle is None:
        reading.line = steep[0]["line"]
        message = "Read from the zenith, most sights are steeper than 45°. The angles may be from the horizon."
        reading.ask(message, reading.file_lines('vertical_angle = "elevation"  # or "zenith"'))
    for row in rows:
        row["zenith"] = wrap(math.pi / 2 - row["zenith"])


def finish_shots(reading: Reading, format_name: str) -> FieldFile:
    _drop_placeholders(reading)
    if not reading.sightings and not reading.points:
        message = f"This {format_name} file holds no sightings or coordinates. It may be cut short."
        raise refusal("no-observations", message, reading.source.name, "Export the job's raw data again.")
    give_station_coordinates(reading)
    note_unsighted_points(reading)
    _suggest_aliases(reading)
    _warn_of_double_corrections(reading)
    return reading.finish(format_name)


def _drop_placeholders(reading: Reading) -> None:
    """Zeros stand for "not known", unless the other points show a local origin or datum."""
    points = [point for point in reading.points if None not in (point["north"], point["east"])]
    at_origin = {point["name"] for point in points if point["north"] == point["east"] == 0}
    reaches = [reach for point in points if (reach := math.hypot(point["north"], point["east"]))]
    is_origin = len(at_origin) == 1 and min(reaches, default=0) < _LOCAL_GRID
    kept = []
    for point in reading.points:
        place = (point["north"], point["east"])
        if None in place or (place == (0, 0) and not is_origin):
            reading.line = point["line"]
            reading.unused("blank or zero coordinates")
        else:
            kept.append(point)
    reading.points[:] = kept
    _drop_zero_heights(reading)


def _drop_zero_heights(reading: Reading) -> None:
    for point in reading.points:
        if (point["height"] or 0) <= _NULL_HEIGHT:
            point["height"] = None
    zeros = [point for point in reading.points if point["height"] == 0 and point["origin"] is Origin.KEYED]
    names = dict.fromkeys(point["name"] for point in zeros)
    lowest = min((abs(point["height"]) for point in reading.points if point["height"]), default=0)
    if len(names) > 1 or (names and lowest > _LOCAL_DATUM):
        for point in zeros:
            point["height"] = None
        reading.line = zeros[0]["line"]
        message = f"A height of 0 is taken as not known, for {listing(names)}."
        reading.note("zero-height", message, "If it is a true height, put the point in the control list.")


def give_station_coordinates(reading: Reading) -> None:
    """Each sighting takes the coordinates that the file had last given its station."""
    waiting = sorted(reading.points, key=lambda point: -point["line"])
    held: dict[str, Row] = {}
    for row in reading.sightings:
        while waiting and waiting[-1]["line"] <= row["line"]:
            point = waiting.pop()
            held[point["name"]] = point
        if place := held.get(row["station"]):
            row.update(station_north=place["north"], station_east=place["east"], station_height=place["height"])


def _suggest_aliases(reading: Reading) -> None:
    """Some surveyors shoot every point under a running number, and put a station's name in the code."""
    stations = list(dict.fromkeys(row["station"] for row in reading.sightings))
    neighbours: dict[str, set[str]] = defaultdict(set)
    backsights = [(row["station"], row["target"]) for row in reading.sightings if row.get("implied")]
    for first, second in [*pairwise(stations), *backsights]:
        neighbours[first].add(second)
        neighbours[second].add(first)
    occupied = set(stations)
    found: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in reading.sightings:
        code = row.get("code")
        if code and row["target"] and row["target"] not in neighbours:
            # Numbers serve as feature codes too, so a number must name the station before or after this one.
            near = {code, re.sub(r"^[A-Za-z]{1,3}[ .-]?(?=\d)", "", code)} & neighbours[row["station"]]
            name = code if code in near or (code in occupied and not code.isdigit()) else min(near, default="")
            if name not in ("", row["station"]):
                found[row["station"], name].append(row)
    meant = [(row, name) for (_, name), rows in found.items() if _are_one_ray(rows) for row in rows]
    if aliases := {row["target"]: name for row, name in meant}:
        reading.line = min(row["line"] for row, _ in meant)
        message = f"The codes of {listing(aliases)} look like the names of stations. Nothing was renamed."
        lines = "".join(f"\n{toml_text(alias)} = {toml_text(name)}" for alias, name in aliases.items())
        if clashes := _running_numbers(reading.sightings, set(neighbours)):
            message += f" Shots {listing(row['target'] for row in clashes)} share their running numbers with stations."
        for row in clashes:
            lines += (
                f"\n[[setup]]\nfile = {toml_text(reading.source.name)}\nline = {row['line']}\n"
                f"last_line = {row['line']}\ntarget = {toml_text('shot' + row['target'])}"
            )
        reading.note("names-in-codes", message, "If they are those stations, add to job.toml:", f"[aliases]{lines}")


def _running_numbers(rows: list[Row], stations: set[str]) -> list[Row]:
    """Shots that bear a station's name only because the count of points reached that number."""
    shots = [row for row in rows if not row.get("implied") and re.fullmatch(r"[0-9]{1,9}", row["target"])]
    return [
        row
        for before, row in pairwise(shots)
        if row["target"] in stations and int(row["target"]) == int(before["target"]) + 1
    ]


def _are_one_ray(rows: list[Row]) -> bool:
    directions = [direction for row in rows if (direction := face_left(row)) is not None]
    return all(same_circle(direction, directions[0]) for direction in directions)


def _warn_of_double_corrections(reading: Reading) -> None:
    """The job's own correction replaces the instrument's only where the file says what that was."""
    job = reading.job
    measured = [row for row in reading.sightings if row.get("slope_distance") or row.get("distance")]
    for stated, column, what in (
        (job.states_prism, "prism_applied", "prism constant"),
        (job.temperature is not None, "ppm_applied", "atmospheric correction"),
    ):
        if stated and (row := next((row for row in measured if row.get(column) is None), None)):
            reading.line = row["line"]
            message = f"The file does not give the {what} that the instrument applied, so the job's is added to it."
            reading.warn("corrected-twice", message, "Keep the job's setting only if the instrument applied none.")
