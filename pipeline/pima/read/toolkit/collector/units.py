"""The units in force. A log may change them, so they are settled when a value first needs them."""

import math
from collections.abc import Callable, Iterable

from pima.model.units import METRE, AngleUnit, LengthUnit
from pima.read.toolkit import values
from pima.read.toolkit.reading import Reading

# Decimal fractions pass as minutes or seconds six times in ten: this many of each do so once in millions.
_PROOF_OF_PACKING = 15


def are_packed(angles: Iterable[str]) -> bool:
    """Whether these angles can only be DDD.MMSS."""
    fractions = {text.strip().partition(".")[2].ljust(4, "0") for text in angles}
    minutes, seconds = {digits[:2] for digits in fractions}, {digits[2:4] for digits in fractions}
    return min(len(minutes), len(seconds)) >= _PROOF_OF_PACKING and max(minutes | seconds) < "60"


class Units:
    """`all_angles` yields every angle in the file as written; it is called only if no angle unit is stated."""

    def __init__(self, reading: Reading, all_angles: Callable[[], Iterable[str]]) -> None:
        self._reading, self._all_angles = reading, all_angles
        self._stated_length: LengthUnit | None = None
        self._stated_angle: AngleUnit | None = None
        self._comment = ""
        self._commented_length: LengthUnit | None = None
        self._commented_angle: AngleUnit | None = None
        self._settled: tuple[LengthUnit, AngleUnit] | None = None

    def state(self, length: LengthUnit | None, angle: AngleUnit | None) -> None:
        self._stated_length, self._stated_angle = length or self._stated_length, angle or self._stated_angle
        self._settled = None

    def suggest(self, comment: str, length: LengthUnit | None, angle: AngleUnit | None) -> None:
        """A units record that was commented out. Someone may have done so because it was wrong."""
        self._comment, self._commented_length, self._commented_angle = comment.strip()[:80], length, angle

    def length(self, text: str) -> float:
        return values.number(text) * self._in_force()[0].metres

    def angle(self, text: str) -> float:
        return values.recorded_angle(text, self._in_force()[1])

    def bearing(self, text: str, from_south: bool) -> float:
        return self.angle(text) + math.pi * from_south

    def _in_force(self) -> tuple[LengthUnit, AngleUnit]:
        if self._settled is None:
            length, angle = self._length_unit(), self._angle_unit()
            self._ask(for_length=length is None, for_angle=angle is None)
            self._settled = length or self._commented_length or METRE, angle or AngleUnit.DEGREE
        return self._settled

    def _length_unit(self) -> LengthUnit | None:
        reading, commented = self._reading, self._commented_length
        if not (self._stated_length or reading.job.distance_unit):
            return None
        unit = reading.length_unit(self._stated_length)
        if not self._stated_length and commented and commented != unit:
            message = f'Lengths are read in the job\'s unit ({unit.title}), but the comment "{self._comment}" '
            lines = reading.file_lines(f'distance = "{commented.name}"')
            reading.warn("unit-doubtful", f"{message}says {commented.title}.", "If the comment is right, add:", lines)
        return unit

    def _angle_unit(self) -> AngleUnit | None:
        if self._stated_angle:
            return self._stated_angle
        chosen = self._reading.job.angle_unit
        if chosen is AngleUnit.DMS or not are_packed(self._all_angles()):
            return chosen
        message = "The file states no unit of angle. It is read as DDD.MMSS, since no minutes or seconds reach 60"
        if chosen:
            self._reading.warn("angle-unit", f"{message}; the job's unit ({chosen}) is not used for it.")
        else:
            self._reading.note("angle-unit", f"{message}.")
        return AngleUnit.DMS

    def _ask(self, *, for_length: bool, for_angle: bool) -> None:
        """One question for both, because job.toml can hold only one [units]."""
        length, angle = self._commented_length, self._commented_angle
        lines = {}
        if for_length:
            lines["length"] = f'distance = "{length.name}"' if length else 'distance = "metre"  # or "foot"'
        if for_angle:
            lines["angle"] = f'angle = "{angle}"' if angle else 'angle = "dms"  # packed DDD.MMSS; or "degree", "gon"'
        if not lines:
            return
        message = f"The file does not state its unit of {' or '.join(lines)}."
        if length:
            message += f' Its units record is commented out: "{self._comment}", which says {length.title}.'
        self._reading.ask(message, "\n".join(["[units]", *lines.values()]))
