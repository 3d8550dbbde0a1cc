"""A correction's values, from the words that they are written in to metres and radians."""

import re
from collections.abc import Mapping
from typing import Any

from pima.model.angles import MIL, TURN, dms, wrap
from pima.model.corrections import ANGLES, FACES, NAMES, PRISMS, WORDS, written_angle, written_length
from pima.model.settings import Settings
from pima.model.units import FOOT, METRE, AngleUnit, LengthUnit, find_length_unit
from pima.read.formats import LIMITS
from pima.read.toolkit.values import AmbiguousAngle, BadValue, number, typed_angle

_NUMBER_AND_UNIT = re.compile(r"([-+]?[\d.]+) *([^\W\d][\w' -]*)?")
_PARTS_OF_A_METRE = {"mm": 0.001, "cm": 0.01}
_PLAIN_FEET = ("ft", "foot", "feet")
_LONGEST_TEXT = 60
# A staff is 5 m long at most; a hung tape that serves as one may be 100.
_STAFF_LIMITS = (-100.0, 100.0)
_VECTOR_LIMITS = (-1.3e7, 1.3e7)  # the earth's diameter


class Notation:
    """How the values of one field file are written."""

    def __init__(self, unit: LengthUnit, settings: Settings) -> None:
        self.unit = unit
        units = (unit, settings.units.distance_unit, settings.units.coordinate_unit)
        self._foot = next((own for own in units if own and own.is_foot), FOOT)
        self._is_all_metric = all(own is None or own is METRE for own in units)

    def values(self, stated: Mapping[str, Any]) -> dict[str, Any]:
        return {key: self._value(key, written) for key, written in stated.items()}

    def _value(self, key: str, written: Any) -> Any:
        if key in NAMES or key in PRISMS:
            return written
        if key == "face":
            return FACES.index(written)
        text = " ".join(str(written).replace("−", "-").split())
        if len(text) > _LONGEST_TEXT:
            raise BadValue(f"The {WORDS[key]} is too long to be a number.")
        value = _angle(text) if key in ANGLES else self._length(text, WORDS[key])
        low, high = LIMITS.get(key, _STAFF_LIMITS if key.endswith("reading") else _VECTOR_LIMITS)[:2]
        if not low <= value <= high or (key in ANGLES and value > TURN) or (key.endswith("distance") and not value):
            raise BadValue(f"The {WORDS[key]} cannot be {text}.")
        return wrap(value) if key in ANGLES else value

    def _length(self, text: str, what: str) -> float:
        match = _NUMBER_AND_UNIT.fullmatch(text)
        if match is None:
            raise BadValue(f'The {what} "{text}" is not a length such as 1573.15 {self.unit.symbol}.')
        word = (match[2] or "").lower()
        if not (word or self._is_all_metric):
            raise BadValue(f'The {what} needs its unit, as in "{text} {self.unit.symbol}".')
        unit = self._foot if word in _PLAIN_FEET else find_length_unit(word or "m")
        if not (metres := unit.metres if unit else _PARTS_OF_A_METRE.get(word)):
            raise BadValue(f'"{match[2]}" is not a unit of length. Use m or ft.')
        return number(match[1]) * metres

    def words(self, key: str, value: Any, like: Any) -> str:
        """For the record. An angle takes the unit that its correction, `like`, is written in."""
        if key in NAMES:
            return str(value)
        if value != value:
            return ""
        if key == "face":
            return FACES[value]
        if key in PRISMS:
            return f"{value:+z.1f} mm"
        if key not in ANGLES:
            return written_length(value, self.unit)
        if re.search(r"\d *(g|gon|grad)$", str(like), re.IGNORECASE):
            return written_angle(value, AngleUnit.GON)
        return dms(value, 1).replace(".0″", "″")


def _angle(text: str) -> float:
    if (match := _NUMBER_AND_UNIT.fullmatch(text)) and (match[2] or "").lower() in ("mil", "mils"):
        return number(match[1]) * MIL
    try:
        return typed_angle(text, None)
    except AmbiguousAngle as fault:
        raise BadValue(f"{fault} Write it as 43 07 38, as 43.1272° or as 47.9191 gon.") from None
