"""What a log says about the corrections to its distances."""

import re

from pima.model.findings import listing
from pima.read.toolkit.reading import Reading

_NUMBER = r"([+-]?\d{1,4}(?:\.\d+)?)"
_PRISM = re.compile(rf"P\.C\. mm Applied:\s*{_NUMBER}", re.IGNORECASE)
_PPM = re.compile(rf"Atmospheric PPM:\s*{_NUMBER}", re.IGNORECASE)
_SCALE = re.compile(rf"TS Scale:\s*{_NUMBER}", re.IGNORECASE)
_OFFSET = re.compile(r"(?:In|Out|Left|Right|Up|Down) Offset\b", re.IGNORECASE)
# Curvature and refraction reach 3 mm of height at about this length.
_LONG_SIGHT = 200.0


class Corrections:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._prism: dict[bool, float] = {}  # by whether it is the backsight's
        self._ppm: float | None = None
        self._scale = (1.0, 0)
        self._scales_used: dict[float, int] = {}
        self._flat_since = 0
        self._flat_line = 0

    def comment(self, text: str) -> None:
        if match := _PRISM.match(text):
            self._prism["backsight" in text.lower()] = float(match[1]) / 1000
        elif match := _PPM.match(text):
            self._ppm = float(match[1])
        elif match := _SCALE.match(text):
            self.scale(float(match[1]))
        elif _OFFSET.match(text):
            self.offset()

    def scale(self, factor: float) -> None:
        self._scale = (factor, self._reading.line)

    def curvature(self, applied: bool) -> None:
        self._flat_since = 0 if applied else self._reading.line

    def offset(self) -> None:
        message = "The file has offset shots. Each is taken as stored, with its offset already in its readings."
        self._reading.warn("offset-included", message, "Compare one with the collector's coordinates for it.")

    def not_applied(self, what: str) -> None:
        message = f"The file gives {what}. It is not applied: distances are taken as corrected by the instrument."
        self._reading.warn("correction-not-applied", message, "If it is still due, state it for this file in job.toml.")

    def on_distance(self, length: float, *, to_backsight: bool) -> dict[str, float | None]:
        """The columns that say what this distance already holds."""
        self._scales_used.setdefault(*self._scale)
        if length > _LONG_SIGHT:
            self._flat_line = self._flat_line or self._flat_since
        return {"prism_applied": self._prism.get(to_backsight, self._prism.get(False)), "ppm_applied": self._ppm}

    def finish(self) -> None:
        reading = self._reading
        if self._flat_line:
            reading.line = self._flat_line
            reading.settings.setdefault("reductions", {})["curvature"] = False
            message = "The collector had curvature and refraction switched off, and the file is reduced likewise."
            reading.note("file-curvature", message, "To allow for them, add:", "[reductions]\ncurvature = true")
        factors = [factor for factor in self._scales_used if factor != 1]
        if not factors:
            return
        reading.line = self._scales_used[factors[0]]
        if len(self._scales_used) == 1 and 0.99 <= factors[0] <= 1.01:
            reading.settings.setdefault("reductions", {})["scale_factor"] = factors[0]
            message = f"The file's scale factor, {factors[0]:.8f}, is applied to its distances."
            reading.note("file-scale", message, "A scale_factor under [reductions] in job.toml replaces it.")
        else:
            stated = listing(f"{factor:.8f}" for factor in self._scales_used)
            message = f"The file's scale factor ({stated}) changes or is far from 1, and is not applied."
            reading.warn("file-scale", message, "State crs, or scale_factor under [reductions], in job.toml.")
