"""The instrument and job records of an SDR file: what its distances and vertical angles mean."""

import math
import re
from statistics import median

from pima.model.angles import wrap
from pima.read.formats.sdr.records import Header, Record
from pima.read.toolkit.own_answers import ROUNDING, Row, confirm_scales, length_pairs
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.values import BadValue, number

_SWITCH = re.compile(r"(atmos|sea ?level|c ?(?:and|&) ?r)[^:]*:\s*(y|n|on|off)", re.IGNORECASE)
_APPLIED_PRISM = re.compile(r":\s*([+-]?\d{1,3}(?:\.\d*)?)\s*$")
_NIKON_PRISM = re.compile(r"temp:.*prism:\s*([+-]?\d{1,3}(?:\.\d*)?)", re.IGNORECASE)
_NIKON_ENDING = re.compile(r"1([12])(?: *0\.0+?){3}\s*$")
_CURVATURE_SHOWS = 200.0  # metres: beyond this, curvature and refraction change a height by 3 mm


class Corrections:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self.by_nikon = False
        self._from_horizon: bool | None = None
        self._atmosphere_on = False
        self._weather: dict[str, float] = {}
        self._prism_applied: float | None = None
        self._prism_listed = (0, 0.0)  # the line of the instrument record, and its constant
        self._awaiting_prism: dict[tuple[int, float], list[Row]] = {}
        self._scales: dict[float, int] = {}

    def instrument(self, line: str, header: Header) -> None:
        self.by_nikon = line[2:5].upper() == "KI1"
        self._reading.in_force["instrument"] = line[27:43].strip() or line[5:21].strip()
        # Nikon lets a long model name push the columns along, and leaves the closing numbers at zero.
        ending = _NIKON_ENDING.search(line) if self.by_nikon else None
        self._from_horizon = {"1": False, "2": True}.get(ending[1] if ending else line[50:51])
        if ending:
            self._reading.in_force["instrument"] = line[5:21].strip()
            return
        width = header.layout.number_width
        fields = [line[at : at + width].strip() for at in range(51, 51 + 3 * width, width)]
        edm_offset, reflector_offset, constant = (number(text or "0") for text in fields)
        self._prism_listed, self._prism_applied = (self._reading.line, constant / 1000), None
        if edm_offset or reflector_offset:
            message = "The instrument record gives an offset between telescope and EDM or prism. It is not applied."
            self._reading.warn("edm-offset", message, "Check the steep sightings by hand.")

    def job(self, line: str) -> None:
        if len(flags := line[20:].strip()) == 6:
            self._atmosphere_on = flags[2] == "2"
            self._reading.in_force.update(flat_earth=flags[3] != "2", to_sea_level=flags[5] == "2")

    def note(self, origin: str, text: str) -> bool:
        """Whether the note was a setting."""
        if origin == "CP" and (switch := _SWITCH.match(text)):
            is_on = switch[2].lower() in ("y", "on")
            if switch[1].lower() == "atmos":
                self._atmosphere_on = is_on
            elif switch[1].lower().startswith("sea"):
                self._reading.in_force["to_sea_level"] = is_on
            else:
                self._reading.in_force["flat_earth"] = not is_on
            return True
        prism = _APPLIED_PRISM.search(text) if origin == "PC" else _NIKON_PRISM.match(text)
        # Nikon writes its constant with either sign, so only a zero says what was added.
        if prism and (origin == "PC" or not float(prism[1])):
            self._prism_applied = float(prism[1]) / 1000
            return True
        return False

    def collimation(self, record: Record) -> None:
        if any(number(text or "0") for text in record.numbers):
            message = "The file's collimation corrections are not applied. One-face sightings keep those errors."
            self._reading.warn("collimation", message, "Observe control on both faces.")
        self._reading.unused("collimation records")

    def weather(self, record: Record, header: Header) -> None:
        self._weather = header.weather(record) if self._atmosphere_on and not self.by_nikon else {}
        if not self._weather:
            self._reading.unused("weather records that call for no correction")
            return
        self._reading.warn(
            "weather-applied",
            "The job's atmospheric correction is on, so the distances are corrected for the recorded weather.",
            "If the instrument had corrected them already, state the standard atmosphere in job.toml:",
            self._reading.file_lines("temperature = 12\npressure_hpa = 1013.25"),
        )

    def scale(self, record: Record) -> None:
        factor = self._reading.in_force["scale_factor"] = number(record.numbers[0] or "1")
        self._scales.setdefault(factor, self._reading.line)

    def zenith(self, vertical: float | None) -> float | None:
        stated = self._from_horizon
        from_horizon = self._reading.job.vertical_angle == "elevation" if stated is None else stated
        if vertical is not None and abs(vertical) > math.tau + 1e-9 and stated:
            raise BadValue("The vertical angle is over a full circle.")
        return wrap(math.pi / 2 - vertical) if from_horizon and vertical is not None else vertical

    def complete(self, row: Row) -> None:
        """Add to an uncorrected sighting what its distance holds and lacks."""
        row.update(self._weather, prism_applied=self._prism_applied)
        if self._prism_listed[1] and self._prism_applied is None and row["slope_distance"]:
            self._awaiting_prism.setdefault(self._prism_listed, []).append(row)

    def finish(self) -> None:
        for (line, constant), rows in self._awaiting_prism.items():
            self._reading.line = line
            self._settle_prism(constant, rows)
        confirm_scales(self._reading, self._scales)
        self._confirm_flat_earth()
        if self._from_horizon is None and self._reading.job.vertical_angle is None:
            self._check_zeniths()

    def _settle_prism(self, constant: float, rows: list[Row]) -> None:
        """A separate field book adds the constant itself; a total station's distances already hold it."""
        scale = rows[0].get("scale_factor", 1.0)
        gaps = [own - measured * scale for measured, own in length_pairs(rows)]
        miss, column = min(
            (abs(median(gaps) - gap) if gaps else math.inf, column)
            for gap, column in ((0.0, "prism_applied"), (constant, "prism_due"))
        )
        stated = f"The instrument record's prism constant, {constant * 1000:g} mm,"
        if miss < ROUNDING:
            for row in rows:
                row[column] = constant
            outcome = "is added to the distances" if column == "prism_due" else "is already in the distances"
            self._reading.note("prism-constant", f"{stated} {outcome}, as the file's coordinates show.")
        elif not self._reading.job.states_prism:
            self._reading.warn(
                "prism-constant",
                f"{stated} is taken as already in the distances. Nothing in the file confirms this.",
                "Only if the instrument did not apply it, add:",
                self._reading.file_lines(f"prism_constant_mm = {constant * 1000:g}"),
            )

    def _confirm_flat_earth(self) -> None:
        """The switch matters only where the instrument computed a height over a long sight."""
        flat = [row for row in self._reading.sightings if row.get("flat_earth")]
        computed = (row for row in flat if row.get("own_height") is not None)
        if not any((row.get("slope_distance") or 0) > _CURVATURE_SHOWS for row in computed):
            for row in flat:
                row["flat_earth"] = False

    def _check_zeniths(self) -> None:
        rows = [row for row in self._reading.sightings if row.get("zenith") is not None]
        if not rows:
            return
        self._reading.line = rows[0]["line"]
        message = "No instrument record says how vertical angles are measured."
        if 2 * sum(abs(math.cos(row["zenith"])) > math.sqrt(0.5) for row in rows) > len(rows):
            self._reading.ask(message, self._reading.file_lines('vertical_angle = "elevation"  # or "zenith"'))
        else:
            self._reading.note("zenith-assumed", f"{message} They are taken as zenith angles.")
