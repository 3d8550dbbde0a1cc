"""Which of a Nikon setup's readings share a circle.

F1 and F2 records may hold the circle as it was read, while SS records hold azimuths or angles from the backsight.
"""

from dataclasses import dataclass, replace
from itertools import groupby

from pima.model.angles import ARCSEC, TURN, signed, wrap
from pima.read.toolkit.polar import Row, face_left, same_circle
from pima.read.toolkit.reading import Reading

_ROUNDING = 1.5 * ARCSEC
_ROUNDING_METRES = 0.0011


@dataclass(frozen=True)
class Backsight:
    name: str = ""
    line: int = 0
    circle: float | None = None  # as the SS records would read it
    azimuth: float | None = None


def enter_circle(reading: Reading, backsight: Backsight, rows: list[Row]) -> None:
    """Enter the sightings taken since the circle was last set, in their order."""
    rows = _without_means(reading, rows)
    backsight = _as_sighted(reading, backsight, rows)
    unoriented = _unoriented(reading, backsight, rows)
    apart = {id(row) for row in unoriented}
    oriented = [row for row in rows if id(row) not in apart]
    if oriented and backsight.name and backsight.circle is not None:
        setting = {"target": backsight.name, "line": backsight.line, "direction": backsight.circle, "implied": True}
        oriented.insert(0, setting | {"instrument_height": oriented[0]["instrument_height"]})
    first = len(reading.sightings)
    for group, circle in ((unoriented, _readings(unoriented).get(backsight.name)), (oriented, backsight.circle)):
        reading.new_circle()
        azimuth = backsight.azimuth
        for row in group:
            reading.sight(**row, orientation=None if azimuth is None or circle is None else wrap(azimuth - circle))
    reading.sightings[first:] = sorted(reading.sightings[first:], key=lambda row: row["line"])


def _as_sighted(reading: Reading, backsight: Backsight, rows: list[Row]) -> Backsight:
    """An opening shot to the backsight overrules the station record. A later one may only have reused its name."""
    shots = [row for row in rows if not row["face"]]
    shot = next((row for row in shots if backsight.name and row["target"] == backsight.name), None)
    if shot is None or (sighted := face_left(shot)) is None:
        return backsight
    if backsight.circle is not None and same_circle(sighted, backsight.circle):
        return backsight
    if shot is shots[0]:
        return replace(backsight, circle=sighted)
    if backsight.circle is not None:
        reading.line = shot["line"]
        message = f"This shot is named {backsight.name}, like the backsight, but points another way."
        reading.warn("backsight-differs", message, "If it is another point, rename it with a [[setup]] in job.toml.")
    return backsight


def _readings(rows: list[Row]) -> dict[str, float]:
    """The first reading of each target."""
    return {row["target"]: direction for row in reversed(rows) if (direction := face_left(row)) is not None}


def _unoriented(reading: Reading, backsight: Backsight, rows: list[Row]) -> list[Row]:
    """The runs of F1 and F2 records that read a target differently from the station record or the shots."""
    known = _readings([row for row in rows if not row["face"] and row["target"]])
    if backsight.circle is not None:
        known[backsight.name] = backsight.circle
    found: list[Row] = []
    for has_face, group in groupby(rows, lambda row: bool(row["face"])):
        if not has_face:
            continue
        run = list(group)
        own = _readings(run)
        shared = backsight.name if backsight.name in own.keys() & known else min(own.keys() & known, default=None)
        # A reading of exactly zero is a zero set, however near to it the backsight's azimuth happens to be.
        is_zeroed = run[0] is rows[0] and own.get(backsight.name) == 0 and bool(backsight.circle)
        if is_zeroed or (shared is not None and not same_circle(own[shared], known[shared])):
            found += run
        elif shared is None and found:
            reading.line = run[0]["line"]
            message = "These F1 and F2 readings share no target with the setup. They are taken as oriented, like SS."
            reading.warn("circle-assumed", message, "Check their bearings against the field notes.")
    if found and len(found) < len(rows):
        reading.line = found[0]["line"]
        message = "F1 and F2 read the backsight on an unoriented circle. The other shots follow the station record."
        reading.note("unoriented-backsight", message)
    return found


def _without_means(reading: Reading, rows: list[Row]) -> list[Row]:
    kept: list[Row] = []
    for row in rows:
        if len(kept) > 1 and _is_mean(row, *kept[-2:]):
            kept[-2]["code"] = kept[-1]["code"] = row["code"]
            reading.line = row["line"]
            reading.unused("means of two faces")
        else:
            kept.append(row)
    return kept


def _is_mean(row: Row, first: Row, second: Row) -> bool:
    trio = (row, first, second)
    if row["face"] or {first["face"], second["face"]} != {1, 2} or len({each["target"] for each in trio}) > 1:
        return False
    for values, rounding in (
        ([face_left(each) for each in trio], _ROUNDING),
        ([each["zenith"] and min(each["zenith"], TURN - each["zenith"]) for each in trio], _ROUNDING),
        ([each["slope_distance"] for each in trio], _ROUNDING_METRES),
    ):
        mean, *faces = values
        gaps = [face - mean for face in faces if face is not None] if mean is not None else [0.0]
        turned = gaps if rounding == _ROUNDING_METRES else [signed(gap) for gap in gaps]
        if not gaps or abs(sum(turned)) > rounding * len(gaps):
            return False
    return True
