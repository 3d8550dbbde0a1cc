"""Leica IDEX (.idx): the whole database of a TPS300 to TPS800, FlexLine or Builder, as named tables."""

import re
from dataclasses import replace

from pima.model.field import FieldFile, Origin
from pima.model.units import AngleUnit, find_angle_unit, find_length_unit
from pima.read.formats.idex.blocks import Record, records
from pima.read.toolkit import polar
from pima.read.toolkit.leica import on_leica_scale
from pima.read.toolkit.polar import Row, Units
from pima.read.toolkit.position import Position
from pima.read.toolkit.reading import Format, Reading
from pima.read.toolkit.recalled_points import PointMemory
from pima.read.toolkit.source import Source
from pima.read.toolkit.values import BadValue, number

NAME = "Leica IDEX"

_SIGNATURE = re.compile(r"\s*HEADER\s*\n\s*VERSION\s|(?:.*\n){0,40}?\s*SLOPE\s*\(TgtNo", re.IGNORECASE)
_DESCRIPTIVE = ("HEADER", "PROJECT", "ANNOTATIONS", "THEMINFO", "ELEMENTS")
_SIGHTING_COLUMNS = ("tgtid", "hz", "vz", "sdist")


def recognises(source: Source) -> bool:
    return bool(_SIGNATURE.match(source.head[:4000]))


class _Reader:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._units = Units(reading)
        self._points: list[tuple[int, dict[str, str], Position]] = []
        self._constants: dict[str, float | None] = {}  # each configuration's prism constant
        self._sightings: dict[str, Row] = {}  # by the number of the point that each one measured
        self._from_zenith = False
        self._handlers = {
            "UNITS": self._read_units,
            "POINTS": self._read_point,
            "INSTRUMENTS": self._read_instrument,
            "CONFIGS": self._read_configuration,
            "SETUP": self._read_setup,
            "SLOPE": self._read_sighting,
        }

    def read(self) -> FieldFile:
        reading = self._reading
        reading.each(records(reading), self._read_record)
        if not self._from_zenith:
            polar.settle_vertical_angles(reading, reading.sightings)
        self._add_points()
        file = polar.finish_shots(reading, NAME)
        return replace(file, sightings=on_leica_scale(file.sightings))

    def _read_record(self, record: Record) -> None:
        reading = self._reading
        if not record.values:
            if record.block == "SETUP":
                reading.occupy("")
                reading.in_force["instrument_height"] = None
        elif handler := self._handlers.get(record.block):
            handler(record.values)
        elif record.block not in _DESCRIPTIVE:
            polar.list_unknown(reading, record.block, ",".join(record.values.values()))

    def _read_units(self, values: dict[str, str]) -> None:
        """A unit that is not known is left unstated, so that it is asked for."""
        if angle := find_angle_unit(values.get("angular", "")):
            self._units.state_angle(angle)
            if angle is AngleUnit.DEGREE:
                message = f'The angles ("{values["angular"]}") are read as decimal degrees.'
                self._reading.warn("angle-unit", message, "Check one against the field notes.")
        if length := find_length_unit(values.get("linear", "")):
            self._units.state_length(length)

    def _read_point(self, values: dict[str, str]) -> None:
        north, east, height = (self._units.coordinate(values.get(key, "")) for key in ("north", "east", "elevation"))
        if north is not None and east is not None:
            self._points.append((self._reading.line, values, Position(north, east, height)))

    def _read_instrument(self, values: dict[str, str]) -> None:
        self._reading.in_force["instrument"] = values.get("name")
        self._from_zenith = values.get("v_type", "").upper() == "ZENITH"

    def _read_configuration(self, values: dict[str, str]) -> None:
        self._constants[values.get("cfgno", "")] = self._units.length(values.get("addconst", ""))

    def _read_setup(self, values: dict[str, str]) -> None:
        reading = self._reading
        if "stn_id" in values:
            reading.station = values["stn_id"]
        elif "inst_ht" in values:
            reading.in_force["instrument_height"] = self._units.length(values["inst_ht"])
        elif "stn_no" not in values:
            polar.list_unknown(reading, *next(iter(values.items())))

    def _read_sighting(self, values: dict[str, str]) -> None:
        reading, units = self._reading, self._units
        if missing := [column for column in _SIGHTING_COLUMNS if column not in values]:
            raise BadValue(f'The IDEX SLOPE table has no column "{missing[0]}".')
        distance = units.distance(values["sdist"])
        self._sightings[values.get("tgtno", "")] = reading.sight(
            values["tgtid"],
            direction=units.direction(values["hz"]),
            zenith=units.direction(values["vz"]) or None,
            slope_distance=distance,
            target_height=units.length(values.get("refht", "")),
            prism_applied=self._constants.get(values.get("cfgno", "")),
            ppm_applied=number(values["ppm"]) if values.get("ppm") else None,
        )
        message = "The distances of an IDEX file are taken to include the prism constant and ppm that it lists."
        reading.note("corrections-assumed", message, "Compare one point with the instrument's coordinates.")

    def _add_points(self) -> None:
        """The table lists measured points before fixed ones, but numbers them in the order that they were stored."""
        reading, memory = self._reading, PointMemory(self._reading)
        for reading.line, values, position in sorted(self._points, key=lambda own: own[1].get("pointno", "").zfill(12)):
            name, code = values.get("pointid", ""), values.get("code", "")
            if values.get("class", "").upper() == "FIX":
                # A station whose coordinates were never entered is fixed at 0, 0, as are all the others.
                if position.place:
                    memory.add_entered(name, position, code)
                else:
                    reading.point(name, Origin.STATION, **position.columns())
                continue
            memory.measured.add(name)
            memory.add(name, Origin.COMPUTED, position, code)
            if (row := self._sightings.get(values.get("pointno", ""))) and row["target"] == name:
                row.update(position.columns("own_"), code=code)


FORMAT = Format(NAME, recognises, lambda reading: _Reader(reading).read())
