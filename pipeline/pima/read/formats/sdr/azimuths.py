"""Azimuths that were keyed in. They orient a setup that has no backsight record."""

import math
from bisect import bisect

from pima.model.angles import wrap
from pima.read.toolkit.own_answers import Row, face_left_direction
from pima.read.toolkit.reading import Reading


class KeyedAzimuths:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._by_line: dict[tuple[str, str], list[tuple[int, float]]] = {}

    def add(self, start: str, end: str, azimuth: float | None) -> None:
        if azimuth is None or start == end:
            self._reading.unused("azimuths that orient nothing")
            return
        for ends, turn in (((start, end), 0.0), ((end, start), math.pi)):
            self._by_line.setdefault(ends, []).append((self._reading.line, azimuth + turn))

    def orient(self, rows: list[Row]) -> None:
        """`rows` are the sightings on circles that no backsight record has oriented."""
        reading, orientations, used = self._reading, dict[int, float](), set()
        for row in rows:
            keyed = self._by_line.get((row["station"], row["target"]))
            if keyed and row["direction"] is not None and row["setup"] not in orientations:
                # The latest before the pointing holds, or else the first after it.
                reading.line, azimuth = keyed[max(bisect(keyed, (row["line"], 0.0)) - 1, 0)]
                orientations[row["setup"]] = wrap(azimuth - face_left_direction(row))
                used.add(reading.line)
                message = (
                    "A setup with no backsight record is oriented by its keyed-in azimuth, where no control does so."
                )
                reading.note("keyed-azimuth", message)
        for row in rows:
            row["orientation"] = orientations.get(row["setup"])
        for reading.line in sorted({line for keyed in self._by_line.values() for line, _ in keyed} - used):
            reading.unused("azimuths that a backsight record repeats, or that no sighting follows")
