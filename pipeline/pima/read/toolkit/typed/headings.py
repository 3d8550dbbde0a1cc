"""The meaning of one column heading, such as "Slope Dist. (ft)" or "direction_sd_arcsec"."""

import difflib
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

from pima.model.units import AngleUnit, find_angle_unit
from pima.read.toolkit.typed import vocabulary
from pima.read.toolkit.typed.grid import PLAIN_CHARACTERS
from pima.read.toolkit.typed.vocabulary import (
    ANGLE_PARTS,
    BOOK_WORDS,
    GRID_WORDS,
    SD_WORDS,
    VALUE_FILLERS,
    WORKED,
    Measure,
    measure_of,
)

_LONGEST = 60
_SIGNS = str.maketrans(
    dict.fromkeys("°º˚", " deg ")
    | dict.fromkeys("'′’", " min ")
    | dict.fromkeys('"″”', " sec ")
    | dict.fromkeys("Δδ∆", " delta ")
    | dict.fromkeys("↺⟲", " anticlockwise ")
    | dict.fromkeys("↻⟳", " clockwise ")
    | {"σ": " sd ", "%": " percent "}
)
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_MINUS_FIRST = re.compile(
    r"(?:south|west)ing|^[-−–]\s*[xyne]|\s[-−–][xy]\b|[(\[]\s*[-−–]\s*[xy]\s*[)\]]", re.IGNORECASE
)
# As in "Northing (-)", "N -", "Easting (-ft)", "Northing (-ve)". A hyphen between words, or "+/-", is none.
_MINUS_AFTER = re.compile(
    r"(?<![+/])[-−–]\s*(?:$|[()\[\]]|ve\b)|[(\[]\s*[-−–]|\b(?:minus|negative)\b|\s[-−–](?:m|ft|met\w+|feet)$",
    re.IGNORECASE,
)
_SIGN_WORDS = frozenset({"ve", "minus", "negative", "plus", "positive", "all"})
_FACE = re.compile(
    r"\b(?:(?P<left>(?:face|circle|f|c) ?(?:left|l|i|1)|(?:left|l) ?(?:face|f)|direct)"
    r"|(?:face|circle|f|c) ?(?:right|r|ii|2)|(?:right|r) ?(?:face|f)|reversed?)\b"
)
_HAND = re.compile(r"\b(?:(?P<left>left|l|i)|right|r|ii)\b")  # a face only beside the name of what was read
_TURN = re.compile(r"\b(?:(?P<left>ccw|acw|(?:anti|counter) ?clock ?wise)|cw|clock ?wise)\b")
_ROUND = re.compile(r"\b(?:(?:round|set|arc) ?)?\d\b")
_SIDE = re.compile(
    r"\b(?:(?P<back>back ?sight|backward|back|b ?s|r ?o|rear|from (?:the )?previous)"
    r"|(?P<inter>inter(?:mediate)?(?: sight)?|i ?s)|(?P<fore>fore ?sight|forward|fore|fwd|f ?s|to (?:the )?next))\b"
)
_ZERO = re.compile(r"\b(?:(?:measured )?from (?:the )?)?(?:(?P<south>south)|north)\b")
_REPEAT = re.compile(r"\b(?:no )?([1-9])(?:st|nd|rd|th)?\b|(?<=[a-z]{2})([1-9])\b")
_ABOVE_SEA = ("masl", "mamsl", "maod")
_CIRCLE_INITIALS = re.compile(r"\b([hv]) c r\b")  # the end of H.C.R. is not "circle right"
_SHORT_FORMS = re.compile(r"^(?:(f ?b)|b ?b)\b")


class Side(StrEnum):
    """Which of a row's sights a column belongs to."""

    NONE = ""
    BACK = "back"
    INTER = "inter"
    FORE = "fore"


@dataclass(frozen=True)
class Heading:
    column: int
    text: str
    quantity: str = ""  # empty where the heading is not known
    word: str = ""  # the synonym that it uses
    unit: str = ""
    parts: tuple[int, ...] = ()  # the minutes and seconds columns of an angle typed in three
    face: int = 0  # 1 or 2, where the column holds one face only
    side: Side = Side.NONE
    is_reversed: bool = False  # a circle that reads anticlockwise, or azimuths from south
    repeat: int = 0  # the 2 of "Dist 2"

    @property
    def measure(self) -> Measure:
        return measure_of(self.quantity)

    @property
    def negated(self) -> bool:
        return self.minus_first or bool(_MINUS_AFTER.search(self.text.translate(PLAIN_CHARACTERS)))

    @property
    def minus_first(self) -> bool:
        return bool(_MINUS_FIRST.search(self.text.translate(PLAIN_CHARACTERS)))

    @property
    def is_worked(self) -> bool:
        return not WORKED.isdisjoint(words_of(self.text[:_LONGEST]))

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
    heading = _read_words(column, text, [word for word in words if word not in _SIGN_WORDS], known)
    if heading.quantity or known is not BOOK_WORDS or not words:
        return heading
    readers = (_with_turn, _with_zero, _with_face_or_side, _with_repeat, _as_slope_angle)
    return next(filter(None, (read(column, text, " ".join(words)) for read in readers)), heading)


def _with_zero(column: int, text: str, words: str) -> Heading | None:
    """Such as "Azimuth (from south)"."""
    if not (zero := _ZERO.search(words)) or not re.search(r"from|\baz", words):
        return None
    heading = _read_words(column, text, _ZERO.sub("", words).split(), BOOK_WORDS)
    return replace(heading, is_reversed=bool(zero["south"])) if heading.quantity == "bearing" else None


def _with_repeat(column: int, text: str, words: str) -> Heading | None:
    """Such as "Dist 2" and "1st distance"."""
    if not (repeat := _REPEAT.search(words)):
        return None
    heading = _read_words(column, text, _REPEAT.sub("", words, count=1).split(), BOOK_WORDS)
    is_length = heading.quantity in ("distance", "slope_distance")
    return replace(heading, repeat=int(repeat[1] or repeat[2])) if is_length else None


def _as_slope_angle(column: int, text: str, words: str) -> Heading | None:
    """ "Slope" is a distance, unless a unit of angle follows it."""
    heading = _read_words(column, text, re.sub(r"^slope\b", "slope angle", words).split(), BOOK_WORDS)
    return heading if heading.quantity == "elevation_angle" and heading.angle_unit else None


def _with_turn(column: int, text: str, words: str) -> Heading | None:
    """Such as "Angle CCW" and "Horizontal circle (clockwise)"."""
    if not (turn := _TURN.search(words)):
        return None
    heading = _read_words(column, text, _TURN.sub("", words).split(), BOOK_WORDS)
    if turn["left"] and heading.quantity == "direction":
        return replace(heading, is_reversed=True)
    if turn["left"]:
        return replace(heading, quantity="left_angle") if heading.quantity in ("angle", "horizontal_angle") else None
    clockwise = heading.quantity in ("angle", "horizontal_angle", "direction", "bearing")
    return (
        replace(heading, word=f"clockwise{heading.word}" if heading.quantity == "angle" else heading.word)
        if clockwise
        else None
    )


def _with_face_or_side(column: int, text: str, words: str) -> Heading | None:
    """Such as "Hz FL", "Back bearing" or "BS face right". With nothing else named, it is a circle reading."""
    words = " ".join(word for word in words.split() if word not in _SIGN_WORDS or "defl" not in words)
    words = _SHORT_FORMS.sub(lambda short: "fore bearing" if short[1] else "back bearing", words)
    words = _CIRCLE_INITIALS.sub(r"\1cr", words)
    stated = _FACE.search(words)
    face = stated or _HAND.search(words)
    if face:
        words = _ROUND.sub("", words[: face.start()] + words[face.end() :])
    if side := _SIDE.search(words):
        words = words[: side.start()] + words[side.end() :]
    if not (face or side):
        return None
    heading = _read_words(column, text, words.split(), BOOK_WORDS)
    if not heading.quantity and (stated or (side and (face or words.strip()))):
        heading = replace(_read_words(column, text, ["direction", *words.split()], BOOK_WORDS), word="")
    if heading.measure is not Measure.ANGLE and heading.quantity not in ("distance", "slope_distance"):
        return None
    number = 0 if not face else 1 if face["left"] else 2
    return replace(heading, face=number, side=Side(side.lastgroup or "") if side else Side.NONE)


def _read_words(column: int, text: str, words: list[str], known: Mapping[str, str]) -> Heading:
    readings = [(words, False)]
    if len(words) > 1 and words[0] in SD_WORDS | VALUE_FILLERS:
        readings.append((words[1:], words[0] in SD_WORDS))
    for rest, is_sd in readings:
        for count in range(len(rest), 0, -1):
            word = "".join(rest[:count])
            is_seconds = count > 1 and rest[count - 1] == "s" and word[:-1] in known  # "Angle S" is not "Angles"
            if word in known and not is_seconds and (found := _qualified(known[word], rest[count:], is_sd)):
                return Heading(column, text, found[0], word, found[1])
    return Heading(column, text)


def nearest_name(text: str, known: Mapping[str, str]) -> str:
    """A heading that `text` may be a slip for, with or without the unit after it."""
    words = words_of(text[:_LONGEST])
    for count in range(len(words), 0, -1):
        typed = "".join(words[:count])
        # A slip keeps its first letter: "extension" is not "tension".
        close = difflib.get_close_matches(typed, [w for w in known if len(w) > 3 and w[0] == typed[0]], 1, 0.8)
        if close:
            meant = read_heading(0, " ".join([close[0], *words[count:]]), known)
            quantity = meant.quantity or known[close[0]]
            name = f"{quantity}_{meant.unit}" if meant.unit else quantity
            return name if read_heading(0, name, known).quantity == quantity else close[0]
    return ""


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
    if (quantity, unit) in (("north", "mn"), ("east", "me")) or (quantity == "height" and unit in _ABOVE_SEA):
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
