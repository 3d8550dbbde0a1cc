"""Setups and their pointings. Circle readings are raw: no prism constant, ppm or orientation is in them."""

import math
from typing import Any

from pima.read.formats.jobxml.book import Book, Setup, Shot
from pima.read.formats.jobxml.distances import corrections
from pima.read.formats.jobxml.points import position_in
from pima.read.formats.jobxml.record import Record
from pima.read.formats.jobxml.reductions import Axes, switches
from pima.read.toolkit.position import Position
from pima.read.toolkit.reading import Reading

Row = dict[str, Any]

_FACES = {"face1": 1, "face2": 2}
# For these the controller works the Circle out from two or more pointings.
_DERIVED = ("AngleOffset", "DistanceOffset", "DualPrismOffset", "CircularObject", "RemoteObject")
_OFFSETS = {"offset_right": "LeftRightOffset", "offset_along": "InOutOffset", "offset_up": "DownUpOffset"}
_OLD_OFFSETS = {
    "right": ("offset_right", 1),
    "left": ("offset_right", -1),
    "out": ("offset_along", 1),
    "in": ("offset_along", -1),
}


def read_sightings(book: Book, places: dict[str, Position], axes: Axes) -> None:
    reading = book.reading
    for setup in book.setups.values():
        if setup.station:
            reading.occupy(setup.name)
        else:
            reading.station = ""
        if not setup.circles:
            setup.station.unused("setups with no sightings")
        for backsight, shots in setup.circles.items():
            reading.new_circle()
            reading.in_force = {
                "instrument": setup.instrument.text("Model"),
                "instrument_height": setup.station.figure("TheodoliteHeight"),
                "orientation": backsight.angle("OrientationCorrection") if axes.ordinary else None,
                **places.get(setup.name, Position()).columns("station_"),
                **switches(book, setup),
            }
            rows = [row for shot in shots if (row := _sight(reading, setup, shot, axes))]
            _tie_to_backsight(reading, backsight, rows)


def _sight(reading: Reading, setup: Setup, shot: Shot, axes: Axes) -> Row | None:
    record = shot.record
    record.cite()
    circle, offsets = _circle_and_offsets(reading, record)
    direction, zenith = circle.angle("HorizontalCircle"), circle.angle("VerticalCircle")
    distance = circle.figure("EDMDistance") or None
    if direction is None and zenith is None and distance is None:
        reading.unused("sightings with no readings")
        return None
    own = None if axes.mirrored else position_in(record.child("ComputedGrid"))
    return reading.sight(
        record.text("Name"),
        code=record.text("Code"),
        round=shot.round,
        face=_face(reading, circle, zenith),
        direction=direction,
        zenith=zenith,
        slope_distance=distance,
        target_height=shot.target.figure("TargetHeight"),
        **(corrections(reading, setup, shot) if distance else {}),
        **offsets,
        **(own or Position()).columns("own_"),
    )


def _face(reading: Reading, circle: Record, zenith: float | None) -> int:
    face = _FACES.get(circle.word("Face"), 0)
    if face and zenith is not None and (face == 2) != (zenith > math.pi):
        reading.warn("face-differs", "The face recorded disagrees with the vertical circle, which is followed.")
        return 0
    return face


def _circle_and_offsets(reading: Reading, record: Record) -> tuple[Record, dict[str, float | None]]:
    """A taped offset is given with the pointing to the prism, so that the report can show both."""
    offset = record.child("DistanceOffset")
    if (raw := offset.child("RawObservation")) and (offsets := _taped_offsets(offset)):
        return raw, offsets
    if record.has(*_DERIVED) or record.word("Method").endswith(("offset", "object")):
        message = (
            "Points measured by angle offset, dual prism, circular object or remote object are taken at the readings "
            "that the controller derived for them, with the prism constant and ppm still to be applied."
        )
        reading.warn("derived-reading", message, "Compare their coordinates with the controller's.")
    return record.child("Circle"), {}


def _taped_offsets(offset: Record) -> dict[str, float | None]:
    if offset.has(*_OFFSETS.values()):
        return {column: offset.figure(name) for column, name in _OFFSETS.items()}
    if (old := _OLD_OFFSETS.get(offset.word("Direction"))) and (length := offset.figure("Distance")) is not None:
        return {old[0]: old[1] * length}
    return {}


def _tie_to_backsight(reading: Reading, backsight: Record, rows: list[Row]) -> None:
    name = backsight.text("BackSight")
    tied = {row["round"] for row in rows if row["target"] == name and row["direction"] is not None}
    if any(row["round"] not in tied for row in rows):
        # Rounds need not include the backsight; they then share the zero that was set on it.
        for row in rows:
            row["round"] = 0
    if tied or not name or not rows:
        return
    for face in (1, 2):
        if (direction := backsight.angle(f"Face{face}HorizontalCircle")) is not None:
            backsight.cite()
            implied = reading.sight(name, direction=direction, face=face, implied=True)
            reading.sightings.insert(len(reading.sightings) - 1 - len(rows), implied)
            reading.sightings.pop()
            return
