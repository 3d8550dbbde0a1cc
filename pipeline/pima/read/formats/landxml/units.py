"""A `Units` element, as factors to metres and radians."""

import math
import re
from functools import cached_property

from pima.model.units import FOOT, METRE, AngleUnit, find_angle_unit, find_length_unit
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.values import BadValue, number, recorded_angle
from pima.read.toolkit.xml import Element, line_of

_MULTIPLES = {
    "millimeter": (METRE, 0.001),
    "centimeter": (METRE, 0.01),
    "kilometer": (METRE, 1000.0),
    "inch": (FOOT, 1 / 12),
    "mile": (FOOT, 5280.0),
}
_SQUARE_METRES = {"squaremeter": 1.0, "hectare": 1e4, "squarecentimeter": 1e-4, "squaremillimeter": 1e-6}
_SQUARE_FEET = {"squarefoot": 1.0, "acre": 43_560.0, "squareinch": 1 / 144, "squaremiles": 5280.0**2}
# The two declarations of angle unit, and the attributes that each covers.
_COVERS = {
    "angularUnit": ("horizAngle", "zenithAngle", "circle", "delta"),
    "directionUnit": ("azimuth", "chordAzimuth", "orientationAzimuth", "circleAzimuth"),
}
_DECLARED_BY = {attribute: name for name, attributes in _COVERS.items() for attribute in attributes}
_SIZE = re.compile(r"\s*[+-]?(\d{1,9}(?:\.\d*)?)\s*")


def is_blank(value: str) -> bool:
    return not value or value.lower() == "nan"


class Units:
    def __init__(self, reading: Reading, system: Element | None, root: Element) -> None:
        self._reading = reading
        self._system = system
        self._root = root
        self._angle_units: dict[str, AngleUnit] = {}
        name = self._stated("linearUnit")
        stated, multiple = _MULTIPLES.get(name, (find_length_unit(name), 1.0))
        if name and stated is None:
            raise self._unknown("linearUnit")
        self._unit = reading.length_unit(stated)
        self.metres = self._unit.metres * multiple
        coordinate_unit = None if stated else reading.job.coordinate_unit
        self.coordinate_metres = coordinate_unit.metres if coordinate_unit else self.metres
        if (heights := self._stated("elevationUnit")) and heights.startswith("f") != self._unit.is_foot:
            message = (
                f"The elevationUnit ({heights[:20]}) is not used: heights are read in the unit of the other lengths."
            )
            reading.warn("unit-doubtful", message, "Check one height. If it is wrong, list the control in control.csv.")
        if stated is FOOT and not (reading.job.distance_unit and reading.job.distance_unit.is_foot):
            message = "The file's foot is taken as 0.3048 m. Some programs write the same word for other feet."
            lines = reading.file_lines('distance = "us-survey-foot"  # or "clarke-foot"')
            reading.note("which-foot", message, "If it is another foot, say so:", lines)

    @cached_property
    def square_metres(self) -> float:
        name = self._stated("areaUnit")
        if name in _SQUARE_FEET:
            return _SQUARE_FEET[name] * (self._unit if self._unit.is_foot else FOOT).metres ** 2
        if name not in _SQUARE_METRES:
            raise BadValue("The file does not state a known unit of area.")
        return _SQUARE_METRES[name]

    def radians(self, value: str, attribute: str) -> float:
        if number(value) == 0:
            return 0.0
        declaration = _DECLARED_BY[attribute]
        if declaration not in self._angle_units:
            self._angle_units[declaration] = self._declared(declaration) or self._undeclared(declaration)
        unit = self._angle_units[declaration]
        # A packed angle of a few seconds may be written as 5E-4.
        has_exponent = unit is AngleUnit.DMS and "e" in value.lower()
        return recorded_angle(f"{number(value):.12f}" if has_exponent else value, unit)

    def _declared(self, declaration: str) -> AngleUnit | None:
        name = self._stated(declaration)
        unit = AngleUnit.DMS if name == "decimaldd.mm.ss" else find_angle_unit(name)
        if name and unit is None:
            raise self._unknown(declaration)
        return unit

    def _undeclared(self, declaration: str) -> AngleUnit:
        """The schema's default is radians, but some programs declare one unit and mean it for all angles."""
        reading = self._reading
        other = next(filter(None, map(self._declared, _COVERS)), None)
        if self._system is not None and self._could_be_radians(declaration):
            tell = reading.note if other in (None, AngleUnit.RADIAN) else reading.warn
            tell("angle-unit", f"The file states no {declaration}, so those angles are in radians, as LandXML rules.")
            return AngleUnit.RADIAN
        if other is None or other is AngleUnit.RADIAN:
            return reading.angle_unit(None)
        message = (
            f"The file states no {declaration}, and those angles are too large for radians, "
            f"so they are read in the unit of its other angles ({other})."
        )
        reading.warn("angle-unit", message, "Check one of them against the field notes.")
        return other

    def _could_be_radians(self, declaration: str) -> bool:
        records = self._root.iter("{*}RawObservation", "{*}ReducedObservation", "{*}ReducedArcObservation")
        holders = [*records, *self._root.iter("{*}Backsight", "{*}InstrumentSetup", "{*}Curve")]
        sizes = (_SIZE.fullmatch(holder.get(name, "")) for holder in holders for name in _COVERS[declaration])
        return all(float(size[1]) < math.tau + 1e-3 for size in sizes if size)

    def _stated(self, attribute: str) -> str:
        value = "" if self._system is None else self._system.get(attribute, "")
        return "".join(value.lower().split()).replace("metre", "meter")

    def _unknown(self, attribute: str) -> BadValue:
        self._reading.line = 0 if self._system is None else line_of(self._system)
        return BadValue(f'The {attribute} "{self._stated(attribute)[:40]}" is not one of LandXML\'s units.')
