"""Trimble Data Exchange Format (.asc): stations, and baselines with their covariances."""

import re

from pima.model.field import FREE, FieldFile, Origin
from pima.model.findings import refusal
from pima.model.observations import AXES
from pima.model.units import METRE, find_length_unit
from pima.read.toolkit.reading import Format, Reading
from pima.read.toolkit.receiver import PROCESSOR_LEEWAY, baseline_columns, check_place
from pima.read.toolkit.source import Source
from pima.read.toolkit.values import BadValue, number

NAME = "Trimble TDEF"
_SIGNATURE = re.compile(r"^\s*(?:GPSVectors|ProjCoordinateSystem|Station|Vector)\s*=", re.MULTILINE | re.IGNORECASE)


def _recognises(source: Source) -> bool:
    return source.head.lstrip()[:9].lower() == "[general]" and bool(_SIGNATURE.search(source.head))


class _Reader:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._general = {"separator": ":", "missingvalue": "?"}
        self._section = ""
        self.places: dict[str, dict[str, float]] = {}

    def read_line(self, line: str) -> None:
        key, _, value = (part.strip() for part in line.partition("="))
        key, fields = key.lower(), [own.strip() for own in value.split(self._general["separator"] or ":")]
        if key.startswith("["):
            self._section = key
        elif self._section == "[general]":
            self._general[key] = value
        elif key == "station":
            self._station(fields)
        elif key == "vector":
            self._vector(fields)
        else:
            self._reading.unused("records other than stations and vectors")

    def _metres(self, key: str) -> float:
        name = self._general.get(key, "meters")
        if (unit := find_length_unit(name)) is None:
            raise BadValue(f'The file\'s unit "{name[:30]}" is not one that Pima knows.')
        return unit.metres

    def _number(self, text: str, key: str) -> float | None:
        return None if text in ("", self._general["missingvalue"]) else number(text) * self._metres(key)

    def _station(self, fields: list[str]) -> None:
        if len(fields) < 9:
            raise BadValue("A station needs nine fields or more.")
        name, latitude, longitude = fields[2:5]
        height, elevation = (self._number(fields[at], "elevationheightunits") for at in (5, 8))
        north, east = (self._number(text, "coordinateunits") for text in fields[6:8])
        if height is not None and self._general["missingvalue"] not in (latitude, longitude):
            place = _degrees(latitude), _degrees(longitude), height
            check_place(*place[:2])
            self.places[name] = dict(zip(("wgs_latitude", "wgs_longitude", "ellipsoidal_height"), place, strict=True))
        if north is not None and east is not None:
            free = {f"{axis}_sd": FREE for axis in AXES}
            self._reading.point(name, Origin.COMPUTED, north=north, east=east, height=elevation, **free)

    def _vector(self, fields: list[str]) -> None:
        if len(fields) < 13:
            raise BadValue("A vector needs its two stations, three components and six covariances.")
        if self._general.get("gpsvectors", "MarkToMark").lower() != "marktomark":
            message = "The vectors run from antenna to antenna, and lack the antenna heights' reduction."
            raise refusal("unsupported-option", message, self._reading.place, "Export them from mark to mark.")
        if "D" in fields[21:24]:
            self._reading.unused("vectors that are disabled")
            return
        if "float" in map(str.lower, fields[21:]):
            self._reading.warn("not-fixed", f"The baseline {fields[2]}–{fields[3]} is a float solution.", "Check it.")
        metres = self._metres("distanceunits")
        vector = [number(text) * metres for text in fields[4:7]]
        columns = baseline_columns(vector, [number(text) * metres**2 for text in fields[7:13]])
        self._reading.sight(fields[3], station=fields[2], unmeaned=True, leeway=PROCESSOR_LEEWAY, **columns)


def _degrees(text: str) -> float:
    return number(text.rstrip("NSEWnsew")) * (-1 if text.upper().endswith(("S", "W")) else 1)


def _read(reading: Reading) -> FieldFile:
    reader = _Reader(reading)
    reading.length_unit(METRE)
    reading.each_line(reader.read_line)
    if not reading.sightings:
        remedy = "Export it again with its baselines, or take it out of the job's folder."
        raise refusal("no-observations", "The file holds no vectors.", reading.source.name, remedy)
    for row in reading.sightings:
        row |= reader.places.get(row["station"], {})
    return reading.finish(NAME)


FORMAT = Format(NAME, _recognises, _read)
