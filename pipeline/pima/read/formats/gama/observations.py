"""The observation elements, collected as plain numbers so that a million of them stay quick and small."""

import math
from array import array
from typing import NamedTuple

import numpy as np

from pima.model.angles import ARCSEC, GON
from pima.model.field import MEASURED
from pima.model.table import Floats
from pima.read.formats.gama.covariance import Band
from pima.read.formats.gama.frame import HEIGHT, Attributes, Frame
from pima.read.formats.gama.points import MILLIMETRE, Marks
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.values import BadValue, hyphenated_angle, number

_CC = GON / 10_000
_NO_POINT = -1
_DELTAS = tuple(MEASURED.index(column) for column in ("delta_north", "delta_east", "delta_height"))
_COMMON = frozenset({"from", "to", "val", "stdev", "from_dh", "to_dh", "extern"})


class Element(NamedTuple):
    kind: int  # an index into MEASURED
    angular: bool
    turns: bool  # it follows the file's sense of angles
    default_sd: str  # the attribute of <points-observations> that holds its default precision
    attributes: frozenset[str] = _COMMON


ELEMENTS = {
    "direction": Element(MEASURED.index("direction"), True, True, "direction-stdev"),
    "angle": Element(
        MEASURED.index("angle"), True, True, "angle-stdev", _COMMON | {"bs", "fs", "rs", "bs_dh", "fs_dh"}
    ),
    "azimuth": Element(MEASURED.index("bearing"), True, True, "azimuth-stdev"),
    "z-angle": Element(MEASURED.index("zenith"), True, False, "zenith-angle-stdev"),
    "distance": Element(MEASURED.index("distance"), False, False, "distance-stdev"),
    "s-distance": Element(MEASURED.index("slope_distance"), False, False, "distance-stdev"),
    "dh": Element(MEASURED.index("height_difference"), False, False, "", _COMMON - {"from_dh", "to_dh"} | {"dist"}),
}
VECTOR_ATTRIBUTES = _COMMON - {"val", "stdev"} | {"dx", "dy", "dz"}
_ANGLE = ELEMENTS["angle"]


class Columns(NamedTuple):
    """A row for each observed value, in metres and radians. Points are numbers in `Marks`."""

    line: Floats
    cluster: Floats
    kind: Floats
    station: Floats
    target: Floats
    value: Floats
    sd: Floats
    scale: Floats  # the unit of its stated precision; negative where the value was turned round
    backsight: Floats
    instrument_height: Floats
    target_height: Floats
    level_length: Floats


_WIDTH = len(Columns._fields)
_SD, _SCALE = Columns._fields.index("sd"), Columns._fields.index("scale")


class Observations:
    def __init__(self, reading: Reading, marks: Marks) -> None:
        self._reading, self._marks, self._numbers = reading, marks, marks.numbers
        self._cells = array("d")
        self.frame = Frame.of({})
        self.pairs: list[tuple[int, int, float]] = []
        self._defaults: dict[str, float] = {}
        self._per_kilometre, self._power = 0.0, 1.0
        self._cluster = self._first = 0
        self._station: str | None = None
        self._instrument_height = 0.0

    def __len__(self) -> int:
        return len(self._cells) // _WIDTH

    def columns(self) -> Columns:
        return Columns(*np.frombuffer(self._cells, np.float64).reshape(-1, _WIDTH).T)

    def set_defaults(self, attributes: Attributes) -> None:
        """A distance's default is "a b c": a + b·D^c millimetres, with D in kilometres."""
        terms = [number(word) for word in attributes.get("distance-stdev", "").split()]
        if len(terms) > 3 or min(terms, default=0) < 0 or max(terms[2:], default=0) > 9:
            raise BadValue('distance-stdev must be up to three numbers, such as "5 3 1".')
        constant, self._per_kilometre, self._power = [*terms, *(0.0, 0.0, 1.0)[len(terms) :]]
        keys = (element.default_sd for element in ELEMENTS.values() if element.angular)
        self._defaults = {key: _precision(attributes.get(key) or "0") for key in keys} | {"distance-stdev": constant}

    def open_cluster(self, attributes: Attributes) -> None:
        self._cluster += 1
        self._first = len(self)
        self._station = attributes.get("from")
        self._instrument_height = number(text) if (text := attributes.get("from_dh")) else 0.0

    def add(self, element: Element, attributes: Attributes) -> None:
        kind, angular, turns, default_sd, _ = element
        get = attributes.get
        text = get("val", "")
        if not angular:
            value, unit = number(text), MILLIMETRE
        elif "-" in text and _is_sexagesimal(text):
            value, unit = hyphenated_angle(text), ARCSEC
        else:
            value, unit = number(text) * GON, _CC
        if stated := get("stdev"):
            sd = _precision(stated)
        else:
            sd = self._defaults.get(default_sd, 0.0)
            if self._per_kilometre and default_sd == "distance-stdev":
                sd += self._per_kilometre * (abs(value) / 1000) ** self._power
        sense = self.frame.sense if turns else 1.0
        station, target, backsight = get("from") or self._station, get("to"), _NO_POINT
        if element is _ANGLE:
            # Older files call an angle's left arm "to" and its right arm "rs".
            backsight, target = self._marks.number(get("bs") or target), get("fs") or get("rs")
        numbers = self._numbers
        self._cells.fromlist(
            [
                self._reading.line,
                self._cluster,
                kind,
                numbers[station] if station in numbers else self._marks.number(station),
                numbers[target] if target in numbers else self._marks.number(target),
                value * sense,
                sd * unit or math.nan,
                unit * sense,
                backsight,
                number(height) if (height := get("from_dh")) else self._instrument_height,
                number(height) if (height := get("to_dh")) else 0.0,
                number(kilometres) * 1000 if (kilometres := get("dist")) else math.nan,
            ]
        )

    def add_vector(self, attributes: Attributes) -> None:
        station, target = (self._marks.number(attributes.get(end)) for end in ("from", "to"))
        above_station, above_target = (number(attributes.get(key) or "0") for key in ("from_dh", "to_dh"))
        if above_station or above_target:
            self._reading.note("antenna-heights", "Vectors are brought down to the marks by from_dh and to_dh.")
        for letter, (axis, sign) in self.frame.axes.items():
            value = sign * number(attributes.get(f"d{letter}", ""))
            value += above_station - above_target if axis == HEIGHT else 0.0
            place = (self._reading.line, self._cluster, _DELTAS[axis], station, target)
            self._cells.fromlist([*place, value, math.nan, sign * MILLIMETRE, _NO_POINT, 0.0, 0.0, math.nan])

    def cluster_scales(self) -> list[float]:
        return self._cells[self._first * _WIDTH + _SCALE :: _WIDTH].tolist()

    def weigh_cluster(self, band: Band) -> None:
        for row, sd in enumerate(band.sds, self._first):
            self._cells[row * _WIDTH + _SD] = sd
        self.pairs += [(self._first + row, self._first + column, value) for row, column, value in band.pairs]


def _is_sexagesimal(text: str) -> bool:
    """D-M-S, and not a negative number of gon or one with an exponent."""
    return text.strip().lstrip("-").count("-") == 2


def _precision(text: str) -> float:
    if (sd := number(text)) < 0:
        raise BadValue(f"The standard deviation {text.strip()} is negative.")
    return sd
