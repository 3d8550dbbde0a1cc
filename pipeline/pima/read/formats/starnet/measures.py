"""The values on an observation line, as columns of a sighting."""

import math
from typing import Any

from pima.model.angles import TURN, wrap
from pima.model.findings import counted
from pima.read.formats.starnet.options import Options
from pima.read.formats.starnet.records import NOT_OBSERVED, Record
from pima.read.formats.starnet.units import standard_error
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.values import BadValue

Columns = dict[str, Any]

_LENGTHS = ("distance", "slope_distance", "height_difference")
_WORDS = {"distance": "horizontal distance", "zenith": "zenith angle"}


class Measures:
    def __init__(self, reading: Reading, options: Options) -> None:
        self._reading, self._options, self._units = reading, options, options.units
        self.spatial = False  # some line was 3D

    def single(self, record: Record, column: str) -> Columns:
        return self._read(record, [column])

    def distance(self, record: Record) -> Columns:
        sloping = self._options.spatial and not self._options.delta
        if sloping and self._options.reduced:
            raise BadValue("A slope distance on its own cannot be reduced to the horizontal.")
        return self._read(record, ["slope_distance" if sloping else "distance"])

    def vertical(self, record: Record) -> Columns:
        return self._read(record, self._spatial_pair()[1:])

    def distance_and_vertical(self, record: Record) -> Columns:
        return self._read(record, self._spatial_pair())

    def whole(self, record: Record, horizontal: str) -> Columns:
        """An angle, direction or bearing, and then all that fixes the target."""
        return self._read(record, [horizontal, *(self._spatial_pair() if self._options.spatial else ["distance"])])

    def levelled(self, record: Record) -> Columns:
        values = record.values
        if record.heights or not 1 <= len(values) <= 3:
            raise BadValue("L needs a height difference and the length of the line, and may have a standard error.")
        length = values.pop(1) if values[1:] and values[1] not in "!*&" else NOT_OBSERVED
        columns = self._read(Record(record.code, (record.names, *values)), ["height_difference"])
        if length != NOT_OBSERVED:
            columns["level_length"] = self._units.length(length)
            if columns["level_length"] < 0:
                raise BadValue("The length of a levelled line cannot be negative.")
            message = "The figure after a levelled height difference is taken as a length, not as a number of turns."
            self._reading.note("level-length", message)
        return columns

    def _spatial_pair(self) -> list[str]:
        return ["distance", "height_difference"] if self._options.delta else ["slope_distance", "zenith"]

    def _read(self, record: Record, wanted: list[str]) -> Columns:
        values, count = record.values, len(wanted)
        if len(values) not in (count, 2 * count):
            words = ", ".join(_WORDS.get(column, column.replace("_", " ")) for column in wanted)
            raise BadValue(
                f"Here {record.code} needs {words}, then a standard error for each or for none; "
                f"it has {counted(len(values), 'value')}."
            )
        columns: Columns = {}
        for column, text, error in zip(wanted, values, values[count:] or "&" * count, strict=False):
            if text != NOT_OBSERVED:
                columns |= self._value(column, text, error)
        if columns and self._options.scale != 1:
            columns["scale_factor"] = self._options.scale
        if record.code != "L" and not columns.keys().isdisjoint(("slope_distance", "zenith", "height_difference")):
            self._add_heights(record, columns)
        return columns

    def _value(self, column: str, text: str, error: str) -> Columns:
        units = self._units
        if column in _LENGTHS:
            value, sd = units.length(text), standard_error(error, units.metres())
            return {} if value == 0 and column != "height_difference" else {column: value, f"{column}_sd": sd}
        value = units.bearing(text) if column == "bearing" else units.angle(text)
        # A negative angle is turned anticlockwise. Anything beyond a full turn is left to be refused.
        if column != "zenith" and -TURN < value < 0:
            value = wrap(value)
        return {column: value, f"{column}_sd": units.angle_error(error, text)}

    def _add_heights(self, record: Record, columns: Columns) -> None:
        if self._options.reduced:
            # With no heights, a slope distance is reduced to the horizontal and gives no height difference.
            columns.pop("height_difference", None)
            self._reading.note("reduced", "Under .3REDUCE only angles and horizontal distances are used.")
            return
        self.spatial = True
        instrument = target = 0.0
        if record.heights:
            instrument, target = map(self._units.length, record.heights.split("/", 1))
        else:
            self._reading.note("heights-zero", "Where a line has no HI/HT both are 0, as in STAR*NET.")
        columns |= {"instrument_height": instrument, "target_height": target}
        if "height_difference" not in columns:
            return
        if "distance" in columns and math.isnan(columns["height_difference_sd"]):
            # As a rise it is weighted like the total station's work that it is, not like spirit levelling.
            columns["rise"] = columns.pop("height_difference")
        else:
            columns["height_difference"] += instrument - target
