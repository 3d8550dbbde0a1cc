"""The settings that a Nikon file keeps in its comment lines."""

import math
import re

from pima.model.angles import wrap
from pima.model.switches import is_credible_scale
from pima.model.units import find_angle_unit, find_length_unit
from pima.read.toolkit.comments import heed_comment
from pima.read.toolkit.polar import Units
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.values import BadValue

_PRISM = re.compile(r"prism(?: constant)?\s*:\s*([+-]?\d{1,3}(?:\.\d+)?)", re.IGNORECASE)
_DESCRIPTIVE = re.compile(
    r"(nikon|ruide) raw|description|client|comments|downloaded|software|s/n|tilt corr|c&r corr|temp|.*<job>"
)
_CORRECTION = re.compile(r"projection correction|sea level (adjustment|correction)")
_SCALE = re.compile(r"scale(?: factor)? ?[:=]? ?(\d\.\d+|1)\b", re.IGNORECASE)
_STATE_SCALE = "State crs, or scale_factor under [reductions], in job.toml."


class Header:
    def __init__(self, reading: Reading, units: Units) -> None:
        self._reading, self._units = reading, units
        self.vertical = ""  # "zenith", "horizon" or "compass"
        self.horizontal = ""  # "azimuth" or "from backsight"
        self.azimuth_zero = 0.0
        self.instrument = ""
        self.prism: float | None = None
        self.scale: float | None = None
        self._order = ""

    def read(self, comment: str) -> bool:
        """Take up what a comment sets. False where it is only a remark."""
        key, _, value = comment.partition(":")
        key, stated = " ".join(key.lower().split()), value.strip(" \t,")
        value = " ".join(stated.lower().split())
        if match := _PRISM.search(comment):
            self._read_prism(float(match[1]))
        elif match := _SCALE.match(" ".join(comment.split())):
            self._read_scale(float(match[1]))
        elif key in ("dist units", "distance units"):
            self._read_length_unit(value)
        elif key == "angle units":
            self._read_angle_unit(value)
        elif key in ("zero va", "va"):
            self.vertical = _one_of(value, ("zenith", "horizon", "compass"), "zero of the vertical circle")
        elif key == "coord order":
            self._order = _one_of(value, ("ne", "en"), "order of coordinates")
        elif key == "zero azimuth":
            self._read_azimuth_zero(value)
        elif key == "ha raw data":
            word = _one_of(value, ("az", "ha zero", "ha 0", "0 to"), "kind of horizontal angle")
            self.horizontal = "azimuth" if word == "az" else "from backsight"
        elif key == "instrument":
            self.instrument = stated
        elif key.startswith("ha ") and re.match("left|ccw|anti|counter", value):
            self._reading.quote(comment)
        elif _CORRECTION.fullmatch(key):
            if not value.startswith("off"):
                message = f'The instrument had "{comment[:50]}". That is not applied to its slope distances.'
                self._reading.warn("own-reduction", message, _STATE_SCALE)
        else:
            heed_comment(self._reading, comment)
            return bool(_DESCRIPTIVE.match(key))
        return True

    def zenith(self, text: str, face: int) -> float | None:
        value = self._units.angle(text)
        if value is None or self.vertical in ("", "zenith"):
            return value and wrap(value)
        # The compass scale reads the same on both faces; the horizon scale runs on round the circle.
        if self.vertical == "compass" and face == 2 and math.cos(value) > 0:
            return wrap(value - math.pi / 2)
        return wrap(math.pi / 2 - value)

    def north_first(self) -> bool:
        reading = self._reading
        chosen = {"north-east": "ne", "east-north": "en"}.get(reading.job.coordinate_order or "")
        if not (self._order or chosen):
            lines = reading.file_lines('coordinate_order = "north-east"  # or "east-north"')
            reading.ask("The file does not state the order of its coordinates.", lines)
        elif self._order and chosen and chosen != self._order:
            reading.note("own-order", "The file states the order of its coordinates, so the job's is not used for it.")
        return (self._order or chosen) != "en"

    def _read_scale(self, factor: float) -> None:
        """The instrument puts it on its horizontal distances and coordinates. The file has the slope distances."""
        self.scale = factor if factor != 1 and is_credible_scale(factor) else None
        if not is_credible_scale(factor):
            message = f"The file's scale factor ({factor:.8f}) is far from 1, and is not applied."
            self._reading.warn("file-scale", message, _STATE_SCALE)

    def _read_prism(self, millimetres: float) -> None:
        # A prism that needs −30 mm is entered as 30 on Nikon instruments, and as −30 on the others.
        self.prism = -abs(millimetres) / 1000 + 0.0
        if millimetres > 0 and self._reading.job.states_prism:
            message = f"Prism:{millimetres:g} is taken to have shortened each distance by {millimetres:g} mm."
            self._reading.warn("prism-sign", message, "The job's constant replaces it. Check one known distance.")

    def _read_length_unit(self, value: str) -> None:
        is_international = re.fullmatch(r"(feet|ft)\W*i(nt\w*)?\W*", value)
        unit = find_length_unit("foot" if is_international else value) or self._reading.job.distance_unit
        if unit is None:
            raise BadValue(f'"{value[:20]}" is not a unit of length that Pima reads.')
        self._units.state_length(unit)

    def _read_angle_unit(self, value: str) -> None:
        unit = find_angle_unit(value.replace("6400", "")) or self._reading.job.angle_unit
        if unit is None:
            raise BadValue(f'"{value[:20]}" is not a unit of angle that Pima reads.')
        self._units.state_angle(unit)

    def _read_azimuth_zero(self, value: str) -> None:
        self.azimuth_zero = math.pi * (_one_of(value, ("north", "south"), "zero of azimuths") == "south")
        if self.azimuth_zero:
            message = "The file counts azimuths from south. They are turned by 180°; coordinates are read as they are."
            self._reading.warn("south-azimuth", message, "Check one bearing against the field notes.")


def _one_of(value: str, words: tuple[str, ...], what: str) -> str:
    for word in words:
        if value.startswith(word):
            return word
    raise BadValue(f'"{value[:20]}" is not a known {what}.')
