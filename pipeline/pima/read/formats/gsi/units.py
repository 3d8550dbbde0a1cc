"""The numbers of a GSI file in metres and radians. Each word states its own unit in its sixth character."""

import re

import numpy as np

from pima.model.angles import ARCSEC, DEGREE, GON, MIL, TURN
from pima.model.table import Bools, Floats
from pima.model.units import FOOT, METRE, AngleUnit
from pima.read.formats.gsi.words import STAFF_READINGS, Bytes, Word, Words
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.values import BadValue

_ANGLES = (Word.CIRCLE, Word.ZENITH, Word.CIRCLE_TURN)
_LENGTHS = (Word.SLOPE_DISTANCE, Word.DISTANCE, Word.HEIGHT_DIFFERENCE, Word.PRISM, *range(81, 89), *STAFF_READINGS)
# Words that an export writes alike, the closest kin first.
_KINDRED = ((31, 32, 33), (81, 82, 83), (84, 85, 86), (87, 88), STAFF_READINGS, tuple(range(81, 89)))

# What the last digit is worth, by unit code.
_METRES = {"0": 1e-3, "6": 1e-4, "8": 1e-5}
_FEET = {"1": 1e-3, "7": 1e-4}
_RADIANS = {"2": GON / 1e5, "3": DEGREE / 1e5, "4": ARCSEC / 10, "5": MIL / 1e4}
_SEXAGESIMAL = "4"
_ANGLE_CODES = {AngleUnit.GON: "2", AngleUnit.DEGREE: "3", AngleUnit.DMS: "4", AngleUnit.MIL: "5"}
_NOT_STATED = ord(".")

_PPM_AND_PRISM = re.compile(r"([+-] *\d{1,12})([+-] *\d{1,12})", re.ASCII)


class Values:
    """Columns with one row a line, blank where the line does not give the word."""

    def __init__(self, words: Words, reading: Reading) -> None:
        self.words = words
        self._reading = reading
        self._length_codes = self._codes_used(_LENGTHS, _METRES | _FEET)
        self._angle_codes = self._codes_used(_ANGLES, _RADIANS)
        self._foot = FOOT
        self.unit = METRE
        self._settle_length_unit()
        self._columns = {index: self._lengths(index) for index in _LENGTHS if index in words.columns}
        self._columns |= {index: self._angles(index) for index in _ANGLES if index in words.columns}

    def __getitem__(self, index: int) -> Floats:
        return self._columns.get(index, self.words[index].values)

    def corrections(self) -> tuple[Floats, Floats]:
        """The ppm and the prism constant that each line states: together in word 51, or apart in 59 and 58."""
        ppm = self.words[Word.PPM].values * _look_up(_METRES | _FEET, self.words[Word.PPM].units)
        prism = np.array(self[Word.PRISM])
        rows = np.flatnonzero(self.words[Word.PPM_AND_PRISM].present)
        numbers: dict[str, int] = {}
        kinds = [numbers.setdefault(text, len(numbers)) for text in self.words[Word.PPM_AND_PRISM].texts[rows].tolist()]
        pairs = np.full((len(numbers), 2), np.nan)
        for text, number in numbers.items():
            if match := _PPM_AND_PRISM.fullmatch(text):
                pairs[number] = [float(part.replace(" ", "")) for part in match.groups()]
            elif text.strip("+-0 ."):
                self._reading.line = int(rows[kinds.index(number)]) + 1
                self._reading.unused("values of word 51 that are not a ppm and a prism constant")
        # Words 58 and 59 have more decimals, so they come first.
        ppm[rows] = np.where(np.isnan(ppm[rows]), pairs[kinds, 0], ppm[rows])
        prism[rows] = np.where(np.isnan(prism[rows]), pairs[kinds, 1] / 1000, prism[rows])
        return ppm, prism

    def _codes_used(self, indexes: tuple[int, ...], known: dict[str, float]) -> list[str]:
        """The unit codes of these words, the commonest first."""
        counts = np.zeros(256, np.intp)
        for index in self.words.columns.keys() & indexes:
            column = self.words[index]
            counts += np.bincount(column.units[np.abs(column.values) > 0], minlength=256)
        return sorted((code for code in known if counts[ord(code)]), key=lambda code: -counts[ord(code)])

    def _settle_length_unit(self) -> None:
        reading = self._reading
        reading.line = 0
        if _FEET.keys() & self._length_codes:
            self._foot = reading.length_unit(FOOT)
            if reading.job.distance_unit != self._foot:
                message = "The file is in feet and does not say which. The international foot (0.3048 m) is used."
                lines = reading.file_lines('distance = "us-survey-foot"')
                reading.note("foot-assumed", message, "If the instrument was set to US feet, add to job.toml:", lines)
        if self._length_codes:
            self.unit = self._foot if self._length_codes[0] in _FEET else reading.length_unit(METRE)

    def _lengths(self, index: int) -> Floats:
        column = self.words[index]
        steps = _METRES | {code: step * self._foot.metres for code, step in _FEET.items()}
        units = column.units
        if self._find((units == _NOT_STATED) & (np.abs(column.values) > 0)):
            if self._length_codes:
                kindred = (self._codes_used(group, steps) for group in _KINDRED if index in group)
                units = self._borrow_unit(index, next(filter(None, kindred), self._length_codes), "length")
            else:
                self.unit = self._reading.length_unit(None)
                steps["."] = self.unit.metres / 1000
                self._reading.warn("unit-assumed", "Lengths with no unit code are read with three decimals.")
        return self._scaled(index, column.values, _look_up(steps, units), "length")

    def _angles(self, index: int) -> Floats:
        column = self.words[index]
        units, counts = column.units, np.array(column.values)
        if self._find((units == _NOT_STATED) & (np.abs(counts) > 0)):
            codes = self._angle_codes or [_ANGLE_CODES.get(self._reading.angle_unit(None), "")]
            units = self._borrow_unit(index, codes, "angle")
        packed = (units == ord(_SEXAGESIMAL)) & np.isfinite(counts)
        degrees, rest = np.divmod(np.abs(counts[packed]).clip(max=1e15), 100_000)
        minutes, tenths = np.divmod(rest, 1000)
        impossible = np.zeros_like(packed)
        # Exactly 60.0″ is a rounding that was not carried to the minute.
        impossible[packed] = (minutes >= 60) | (tenths > 600)
        if self._find(impossible):
            raise BadValue(f"The angle in word {index} has too many minutes or seconds.")
        counts[packed] = np.copysign(degrees * 36_000 + minutes * 600 + tenths, counts[packed])
        angles = self._scaled(index, counts, _look_up(_RADIANS, units), "angle")
        # Where the unit has been asked for, the angles are in a stand-in unit and prove nothing.
        if (self._angle_codes or self._reading.job.angle) and self._find(np.abs(angles) > TURN + 1e-9):
            raise BadValue(f"The angle in word {index} is more than a full circle.")
        return angles

    def _borrow_unit(self, index: int, codes: list[str], kind: str) -> Bytes:
        units = self.words[index].units
        if len(codes) != 1 or not codes[0]:
            rows = np.flatnonzero((units == _NOT_STATED) & (np.abs(self.words[index].values) > 0)).tolist()
            fault = f"Word {index} has no unit code, and the rest of the file does not settle its unit."
            self.words.reject(index, rows, fault)
            return units
        self._reading.warn("unit-assumed", f"Word {index} has no unit code. It is read as the {kind}s beside it are.")
        return np.where(units == _NOT_STATED, np.uint8(ord(codes[0])), units)

    def _scaled(self, index: int, counts: Floats, steps: Floats, kind: str) -> Floats:
        if self._find(unknown := np.isnan(steps) & (np.abs(counts) > 0)):
            code = chr(self.words[index].units[self._reading.line - 1])
            fault = f"Word {index} has the unit code {code}, which is not a unit of {kind}."
            self.words.reject(index, np.flatnonzero(unknown).tolist(), fault)
        return np.where(counts == 0, 0.0, counts * steps)

    def _find(self, rows: Bools) -> bool:
        """Whether any row is marked. The first becomes the line in hand."""
        if found := bool(rows.any()):
            self._reading.line = int(rows.argmax()) + 1
        return found


def _look_up(steps: dict[str, float], units: Bytes) -> Floats:
    table = np.full(256, np.nan)
    table[[ord(code) for code in steps]] = list(steps.values())
    return table[units]
