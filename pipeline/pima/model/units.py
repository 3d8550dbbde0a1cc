"""Units of length and angle, by the names people give them."""

import re
from dataclasses import dataclass
from enum import StrEnum


@dataclass(frozen=True)
class LengthUnit:
    name: str
    metres: float
    title: str

    @property
    def is_foot(self) -> bool:
        return abs(self.metres / 0.3048 - 1) < 1e-4  # every surveyor's foot is well within this

    @property
    def is_metric(self) -> bool:
        return abs(self.metres - 1) < 1e-4  # the German legal metre is too

    @property
    def symbol(self) -> str:
        return "ft" if self.is_foot else "m" if self.metres == 1 else self.name


# Factors from the EPSG units of measure 9001, 9002, 9003, 9005 and 9041.
METRE = LengthUnit("metre", 1.0, "metre")
FOOT = LengthUnit("foot", 0.3048, "international foot")
US_SURVEY_FOOT = LengthUnit("us-survey-foot", 1200 / 3937, "US survey foot")
CLARKE_FOOT = LengthUnit("clarke-foot", 0.3047972654, "Clarke's foot")
SEARS_FOOT = LengthUnit("sears-foot", 12 / 39.370147, "Sears foot")
LENGTH_UNITS = (METRE, FOOT, US_SURVEY_FOOT, CLARKE_FOOT, SEARS_FOOT)


class AngleUnit(StrEnum):
    """What a bare number means where an angle is expected."""

    DMS = "dms"  # packed as DDD.MMSS
    DEGREE = "degree"
    GON = "gon"
    MIL = "mil"
    RADIAN = "radian"


_LENGTH_SPELLINGS = {
    METRE: "m metre metres meter meters",
    FOOT: "ft foot internationalfoot footinternational intfoot ift",
    US_SURVEY_FOOT: "ussurveyfoot usfoot surveyfoot footus usft ftus ussurveyft ussurvey sft",
    CLARKE_FOOT: "clarke clarkefoot clarkesfoot footclarke ftcla",
    SEARS_FOOT: "sears searsfoot footsears ftse",
}
# PROJ is slow to load, so it is asked only about names such as those of the grids' rarer units.
_GRID_UNIT_WORD = re.compile("foot|yard|chain|link|legalmetre")
_ANGLE_SPELLINGS = {
    AngleUnit.DMS: "dms packed packeddms dmspacked dddmmss ddmmss dmmss hp sexagesimal",
    AngleUnit.DEGREE: "degree degrees deg decimal decimaldegree decimaldegrees dd",
    AngleUnit.GON: "gon gons grad grads gradian gradians",
    AngleUnit.MIL: "mil mils",
    AngleUnit.RADIAN: "radian radians rad",
}


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower()).replace("feet", "foot")


def find_length_unit(name: str) -> LengthUnit | None:
    usual = next((unit for unit, words in _LENGTH_SPELLINGS.items() if _letters(name) in words.split()), None)
    if usual or not _GRID_UNIT_WORD.search(_letters(name)):
        return usual
    from pyproj import get_units_map

    listed = (unit_of_grid(own.name, own.conv_factor) for own in get_units_map(category="linear").values())
    return next((unit for unit in listed if _letters(unit.name) == _letters(name)), None)


def unit_of_grid(title: str, metres: float) -> LengthUnit:
    """A unit as PROJ gives it, under our own name where we have one."""
    usual = next((unit for unit in LENGTH_UNITS if abs(unit.metres / metres - 1) < 1e-8), None)
    words = re.findall(r"\w+", title.lower().replace("'", ""))
    # A bare "link" or "chain" in a surveyor's file need not be EPSG's, so EPSG's goes by a fuller name.
    name = "-".join(["international"] * (len(words) == 1) + words)
    return usual or LengthUnit(name, float(f"{metres:.12g}"), title)


def find_angle_unit(name: str) -> AngleUnit | None:
    return next((unit for unit, words in _ANGLE_SPELLINGS.items() if _letters(name) in words.split()), None)
