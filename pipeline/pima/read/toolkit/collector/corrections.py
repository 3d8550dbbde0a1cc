"""What a log says about the corrections to its distances."""

import re
from typing import Any

from pima.model.field import LEICA_ZERO
from pima.model.switches import is_credible_scale
from pima.read.toolkit.comments import heed_comment
from pima.read.toolkit.reading import Reading

_NUMBER = r"([+-]?\d{1,4}(?:\.\d+)?)"
_PRISM = re.compile(rf"P\.C\. mm Applied:\s*{_NUMBER}(.*)", re.IGNORECASE)
_LEICA_PRISM = re.compile(rf"Prism type:.*\s{_NUMBER}$", re.IGNORECASE)
_EDM_MODE = re.compile(r"EDM Mode:", re.IGNORECASE)
_REFLECTORLESS = re.compile(
    r"(?:reflector|prism)\W?less|\bno(?:n|ne)?\W?prism|direct reflex|\b(?:DR|RL)\b", re.IGNORECASE
)
_PPM = re.compile(rf"Atmospheric PPM:\s*{_NUMBER}", re.IGNORECASE)
_SCALE = re.compile(rf"TS Scale:\s*{_NUMBER}", re.IGNORECASE)
_OFFSET = re.compile(r"(?:In|Out|Left|Right|Up|Down) Offset\b", re.IGNORECASE)
# Curvature and refraction reach 3 mm of height at about this length.
_LONG_SIGHT = 200.0


class Corrections:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._prism: dict[bool, dict[str, Any]] = {}  # its columns, by whether it is the backsight's
        self._reflectorless_mode = False
        self._ppm: float | None = None
        self._scale = (1.0, 0)
        self._flat_shows = False

    def comment(self, text: str) -> None:
        reflectorless = bool(_REFLECTORLESS.search(text))
        if match := _PRISM.match(text):
            columns = {"prism_applied": float(match[1]) / 1000, "reflectorless": reflectorless}
            self._prism["backsight" in text.lower()] = columns
            # A target that is named for the foresight is later news than the mode.
            self._reflectorless_mode &= "foresight" not in text.lower()
        elif match := _LEICA_PRISM.match(text):
            columns = {"prism_applied": float(match[1]) / 1000, "reflectorless": reflectorless}
            self._prism = {False: columns | {"prism_zero": LEICA_ZERO}}
        elif _EDM_MODE.match(text):
            self._reflectorless_mode = reflectorless
        elif match := _PPM.match(text):
            self._ppm = float(match[1])
        elif match := _SCALE.match(text):
            self.scale(float(match[1]))
        elif _OFFSET.match(text):
            self.offset()
        else:
            heed_comment(self._reading, text)

    def scale(self, factor: float) -> None:
        self._scale = (factor, self._reading.line)
        self._reading.in_force["scale_factor"] = factor if factor != 1 and is_credible_scale(factor) else None

    def curvature(self, applied: bool) -> None:
        self._reading.in_force["flat_earth"] = not applied

    def offset(self) -> None:
        message = "The file has offset shots. Each is taken as stored, with its offset already in its readings."
        self._reading.warn("offset-included", message, "Compare one with the collector's coordinates for it.")

    def not_applied(self, what: str) -> None:
        message = f"The file gives {what}. It is not applied: distances are taken as corrected by the instrument."
        self._reading.warn("correction-not-applied", message, "If it is still due, state it for this file in job.toml.")

    def on_distance(self, length: float, *, to_backsight: bool) -> dict[str, Any]:
        """The columns that say what this distance already holds."""
        reading = self._reading
        if not is_credible_scale(self._scale[0]):
            in_hand, reading.line = reading.line, self._scale[1]
            message = f"The file's scale factor ({self._scale[0]:.8f}) is far from 1, and is not applied."
            reading.warn("file-scale", message, "State crs, or scale_factor under [reductions], in job.toml.")
            reading.line = in_hand
        self._flat_shows |= length > _LONG_SIGHT and reading.in_force.get("flat_earth", False)
        own_target = to_backsight and True in self._prism
        columns = self._prism.get(own_target, {}) | {"ppm_applied": self._ppm}
        return columns | {"reflectorless": True} if self._reflectorless_mode and not own_target else columns

    def finish(self) -> None:
        """Over short sights the switch changes nothing that the collector computed, so the earth stays round."""
        if not self._flat_shows:
            for row in self._reading.sightings:
                row.pop("flat_earth", None)
