"""The meaning of one column heading, such as "Slope Dist. (ft)" or "direction_sd_arcsec"."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

from pima.model.units import AngleUnit, find_angle_unit
from pima.read.toolkit.typed import vocabulary
from pima.read.toolkit.typed.vocabulary import ANGLE_PARTS, GRID_WORDS, SD_WORDS, VALUE_FILLERS, Measure, measure_of

_LONGEST = 60
_SIGNS = str.maketrans(
    dict.fromkeys("°º˚", " deg ")
    | dict.fromkeys("'′’", " min ")
    | dict.fromkeys('"″”', " sec ")
    | dict.fromkeys("Δδ∆", " delta ")
    | {"σ": " sd "}
)
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_NEGATED = re.compile(r"^[-−–]\s*[xyne]|\s[-−–][xy]\b|\(\s*[-−–]\s*[xy]?\s*\)", re.IGNORECASE)


@dataclass(frozen=True)
class Heading:
    column: int
    text: str
    quantity: str = ""  # empty where the heading is not known
    word: str = ""  # the synonym that it uses
    unit: str = ""
    parts: tuple[int, ...] = ()  # the minutes and seconds columns of an angle typed in three

    @property
    def measure(self) -> Measure:
        return measure_of(self.quantity)

    @property
    def negated(self) -> bool:
        return bool(_NEGATED.search(self.text))

    @property
    def angle_unit(self) -> AngleUnit | None:
        if ANGLE_PARTS.get(self.unit) == 0:
            return AngleUnit.DEGREE
        return AngleUnit.DMS if self.unit in ("degminsec", "degminminmin") else find_angle_unit(self.unit)


def words_of(text: str) -> list[str]:
    plain = unicodedata.normalize("NFKC", re.sub(r"['’]s\b", "s", text).replace("''", '"').translate(_SIGNS))
    return re.findall(r"[^\W_]+", _CAMEL_HUMP.sub(" ", plain).lower())


def letters_of(text: str) -> str:
    return "".join(words_of(text))


def read_heading(column: int, text: str, known: Mapping[str, str]) -> Heading:
    """A heading is a known name, then optionally "sd", then optionally a unit that suits it."""
    text = " ".join(text.split())
    words = words_of(text) if len(text) <= _LONGEST else []
    if not GRID_WORDS.isdisjoint(words):
        # The unit may follow the grid's name, as in "Cassini (ft) N".
        words.sort(key=lambda word: word in VALUE_FILLERS or vocabulary.length_unit_named(word) is not None)
    readings = [(words, False)]
    if len(words) > 1 and words[0] in SD_WORDS | VALUE_FILLERS:
        readings.append((words[1:], words[0] in SD_WORDS))
    for rest, is_sd in readings:
        for count in range(len(rest), 0, -1):
            word = "".join(rest[:count])
            if word in known and (found := _qualified(known[word], rest[count:], is_sd)):
                return Heading(column, text, found[0], word, found[1])
    return Heading(column, text)


def _qualified(quantity: str, words: list[str], is_sd: bool) -> tuple[str, str] | None:
    """The quantity and its unit, where the words after its name make sense."""
    if measure_of(quantity) is Measure.TEXT:
        return (quantity, "") if not is_sd and vocabulary.NAME_FILLERS.issuperset(words) else None
    words = [word for word in words if word not in VALUE_FILLERS]
    for count in (2, 1):
        if len(words) >= count and "".join(words[:count]) in SD_WORDS:
            words, is_sd = words[count:], True
    # "in" alone is inches, which are not known.
    unit = "".join(words[1:] if words[1:] and words[0] == "in" and words[1] != "hg" else words)
    if (quantity, unit) in (("north", "mn"), ("east", "me")):
        unit = "m"
    if is_sd:
        quantity += "_ppm" if unit == "ppm" else "_sd"
    return (quantity, unit) if not unit or _suits(quantity, unit) else None


def _suits(quantity: str, unit: str) -> bool:
    match measure_of(quantity):
        case Measure.LENGTH:
            return vocabulary.length_unit_named(unit) is not None
        case Measure.ANGLE if quantity == "elevation" and unit == "m":
            return False
        case Measure.ANGLE:
            return unit in ANGLE_PARTS or Heading(0, "", unit=unit).angle_unit is not None
        case Measure.ANGLE_SD:
            return unit in vocabulary.ANGLE_SD_UNITS
        case Measure.AREA:
            return unit in vocabulary.AREA_UNITS
        case Measure.TEMPERATURE:
            return unit in vocabulary.CELSIUS + vocabulary.FAHRENHEIT
        case Measure.PRESSURE:
            return unit in vocabulary.PRESSURE_UNITS
        case Measure.FORCE:
            return unit in vocabulary.FORCE_UNITS
        case Measure.RATIO:
            return unit == "ppm" or quantity in ("latitude", "longitude")
    return False
