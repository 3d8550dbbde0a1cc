"""Lengths, angles and standard errors in the units in force."""

import math

from pima.model.angles import ARCSEC, GON
from pima.model.field import FREE, HELD
from pima.model.units import FOOT, METRE, US_SURVEY_FOOT, AngleUnit, LengthUnit, find_angle_unit, find_length_unit
from pima.read.formats.starnet.records import QUADRANT, SEXAGESIMAL
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.values import BadValue, hyphenated_angle, number, quadrant_bearing, recorded_angle

_LENGTHS = {"METERS": METRE, "FEETUS": US_SURVEY_FOOT, "FEETINTERNATIONAL": FOOT}
_ANGLES = {"DMS": AngleUnit.DMS, "GONS": AngleUnit.GON}
_GON_ERRORS = {"MILLIGONS": GON / 1000, "SECONDS": GON / 10_000}
_SYMBOLS = {"!": HELD, "*": FREE, "&": math.nan}


class Units:
    """Until .UNITS says otherwise they are the project's, which only the job file can tell."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self.multiplier = 1.0
        self.state(())

    def state(self, words: tuple[str, ...]) -> None:
        """The words after .UNITS. With none, the project's units return."""
        if not words:
            self._length: LengthUnit | None = None
            self._angle: AngleUnit | None = None
            self._gon_error = _GON_ERRORS["MILLIGONS"]
        for word in map(str.upper, words):
            if lengths := [unit for name, unit in _LENGTHS.items() if name.startswith(word)]:
                self._state_length(lengths[0] if len(lengths) == 1 else None)
            elif length := find_length_unit(word):
                self._state_length(length)
            elif angles := [unit for name, unit in _ANGLES.items() if name.startswith(word)]:
                self._angle = angles[0]
            elif errors := [size for name, size in _GON_ERRORS.items() if name.startswith(word)]:
                self._gon_error = errors[0]
            elif find_angle_unit(word) is AngleUnit.GON:
                self._angle = AngleUnit.GON
            else:
                raise BadValue(f'Pima does not know the unit "{word[:20]}". Use Meters, FeetUS, FeetInt, DMS or GONS.')

    def metres(self, coordinate: bool = False) -> float:
        """The size of one unit of length."""
        unit = self._length or (self._reading.job.coordinate_unit if coordinate else None)
        return (unit or self._reading.length_unit(None)).metres * self.multiplier

    def length(self, text: str) -> float:
        return number(text) * self.metres()

    def angle(self, text: str) -> float:
        if SEXAGESIMAL.fullmatch(text):
            return hyphenated_angle(text)
        try:
            value = number(text)
        except BadValue:
            raise BadValue(f'"{text[:40]}" is not an angle such as 237-01-06.') from None
        if value == 0:
            return 0.0
        unit = self._reading.angle_unit(self._angle)
        if unit is AngleUnit.DMS:
            self._reading.note("packed-angles", "Angles written without hyphens are read as packed DDD.MMSS.")
        return recorded_angle(text, unit)

    def bearing(self, text: str) -> float:
        if match := QUADRANT.fullmatch(text):
            return quadrant_bearing(match[1], self.angle(match[2]), match[3], text)
        return self.angle(text)

    def angle_error(self, text: str, angle_text: str) -> float:
        """Seconds, but milligons beside an angle in gon."""
        in_gon = (self._angle or self._reading.job.angle_unit) is AngleUnit.GON and angle_text.count("-") < 2
        return standard_error(text, self._gon_error if in_gon else ARCSEC)

    def _state_length(self, unit: LengthUnit | None) -> None:
        """None stands for "Feet", which could be either foot."""
        chosen = self._reading.job.distance_unit
        if unit is None and not (chosen and chosen.is_foot):
            lines = self._reading.file_lines('distance = "foot"  # or "us-survey-foot"')
            self._reading.ask("The file's lengths are in feet, but it does not say which foot.", lines)
        settled = self._reading.length_unit(unit or FOOT)
        self._length = unit or settled


def standard_error(text: str, unit: float) -> float:
    """HELD, FREE, blank for the default, or the stated value."""
    if text in _SYMBOLS:
        return _SYMBOLS[text]
    if (value := number(text)) <= 0:
        raise BadValue(f"A standard error of {text} cannot be used; write ! to fix a value.")
    return value * unit
