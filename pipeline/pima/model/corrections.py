"""What the job file may put right in a field file, how each value is written there, and what was put right."""

from dataclasses import dataclass

import numpy as np

from pima.model.angles import DEGREE, GON, dms_parts, wrap
from pima.model.field import Sightings
from pima.model.findings import toml_text
from pima.model.settings import Correct
from pima.model.units import AngleUnit, LengthUnit

# The keys of a correction, each with the surveyor's word for it.
NAMES = {"station": "station", "target": "target", "backsight": "backsight"}
ANGLES = {"direction": "circle reading", "angle": "angle", "bearing": "bearing", "zenith": "zenith angle"}
SPANS = {
    "slope_distance": "slope distance",
    "distance": "distance",
    "rise": "vertical distance",
    "height_difference": "height difference",
    "delta_north": "northing difference",
    "delta_east": "easting difference",
    "delta_height": "GNSS height difference",
    "delta_x": "X difference",
    "delta_y": "Y difference",
    "delta_z": "Z difference",
}
HEIGHTS = {"instrument_height": "instrument height", "target_height": "target height"}
STAFF = {"backsight_reading": "backsight reading", "staff_reading": "staff reading"}
PRISMS = {"prism_constant_mm": "prism constant", "absolute_prism_constant_mm": "absolute prism constant"}
WORDS = NAMES | {"face": "face"} | ANGLES | SPANS | HEIGHTS | STAFF | PRISMS
# These belong to a whole setup, so citing one of its lines corrects them all.
OF_A_SETUP = ("station", "instrument_height")
FACES = ("", "left", "right")

_REASON = 'reason = "Checked against the field book"  # check it, and put your own reason here'


@dataclass(frozen=True)
class Correction:
    """One value that was put right. `booked` and `value` are words with their unit; `booked` is empty if none was."""

    entry: Correct
    key: str
    subject: str  # "distance K7–K8"
    booked: str
    value: str
    file: str
    line: int
    last_line: int
    rows: tuple[int, ...] = ()  # of the job's sightings; none for a staff reading, which goes by its line

    @property
    def reason(self) -> str:
        return self.entry.reason


def _trimmed(value: float, least: int, most: int) -> str:
    text = f"{value:z.{most}f}"
    return text[: max(len(text.rstrip("0")), len(text) - most + least)].removesuffix(".")


def written_length(metres: float, unit: LengthUnit) -> str:
    return f"{_trimmed(metres / unit.metres, 2, 5 if unit.is_metric else 4)} {unit.symbol}"


def written_angle(angle: float, unit: AngleUnit | None) -> str:
    if unit is AngleUnit.GON:
        return f"{_trimmed(wrap(angle) / GON, 4, 5)} gon"
    if unit is AngleUnit.DEGREE:
        return f"{_trimmed(wrap(angle) / DEGREE, 4, 6)}°"
    degrees, minutes, seconds = dms_parts(angle, 2)
    return f"{degrees} {minutes:02d} {'0' * (seconds < 10)}{_trimmed(seconds, 0, 2)}"


def cite(sightings: Sightings, row: int) -> dict[str, str | int]:
    """The keys that choose this sighting and no other."""
    on_line = np.flatnonzero(sightings.line == sightings.line[row])
    on_line = on_line[sightings.file[on_line] == sightings.file[row]]
    source: dict[str, str | int] = {"source": sightings.source(row)}
    return source | ({"sighting": int(np.searchsorted(on_line, row)) + 1} if len(on_line) > 1 else {})


def correction_lines(cited: dict[str, str | int], key: str, value: str) -> str:
    pairs = (f"{name} = {toml_text(own) if isinstance(own, str) else own}" for name, own in cited.items())
    return "\n".join(["[[correct]]", *pairs, f"{key} = {toml_text(value)}", _REASON])
