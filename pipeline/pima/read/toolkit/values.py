"""Numbers and angles from text. A value that cannot be read raises BadValue, with no place attached."""

import math
import re

from pima.model.angles import ARCSEC, DEGREE, GON, MIL
from pima.model.units import AngleUnit


class BadValue(ValueError):
    """Its text is a whole sentence for the surveyor; the reader adds the file and line."""


class AmbiguousAngle(BadValue):
    """A bare number stands for an angle, and nothing states its unit."""


_RADIANS = {AngleUnit.DEGREE: DEGREE, AngleUnit.GON: GON, AngleUnit.MIL: MIL, AngleUnit.RADIAN: 1.0}
_LARGEST = 1e12
_PACKED = re.compile(r"([+-]?)(\d{0,12})(?:\.(\d{0,30}))?", re.ASCII)
_PACKED_SIXTY = re.compile(r"([+-]?\d{0,3}\.[0-5]\d)600*", re.ASCII)
_HYPHENATED_SIXTY = re.compile(r"([+-]?\d{1,3}-[0-5]?\d)-60(?:\.0*)?", re.ASCII)
_PART = r"(\d{1,3}(?:\.\d*)?)"
_SEXAGESIMAL = re.compile(
    rf"([+-]?)\s*(\d{{1,3}})(?:\s*[°º˚d:-]\s*|\s+){_PART}(?:(?:\s*['′’‘´m:-]\s*|\s+){_PART})?\s*(?:['′’‘´\"″”“sm]*)",
    re.IGNORECASE,
)
_SIGNED_PARTS = re.compile(r"-?\d+(?: +-?\d+(?:\.\d*)?){1,2}")
_DOTTED = re.compile(r"([+-]?)(\d{1,3})\.(\d\d)\.(\d\d(?:\.\d+)?)")
_SUFFIXED = re.compile(r"([+-]?\d+(?:\.\d*)?)\s*(°|º|˚|deg|gon|grad|g)", re.IGNORECASE)
_CENTESIMAL = re.compile(r"([+-]?)(\d{1,3}) ?g ?(\d\d?) ?c ?(\d\d?(?:\.\d+)?) ?cc", re.ASCII)
_LEADING_NUMBER = re.compile(r"[-+]?\d{1,12}(?:\.\d{1,12})?", re.ASCII)
_CARDINAL = re.compile(r"(?:due *)?(north|east|south|west)|due *([nesw])", re.IGNORECASE)
_QUADRANT = re.compile(r"([NS])\s*(\d.*?)\s*([EW])", re.IGNORECASE)


def number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not abs(value) < _LARGEST or "_" in text:
        raise BadValue(f'"{text.strip()[:40]}" is not a number.' if text.strip() else "A value is missing.")
    return value


def sexagesimal(degrees: float, minutes: float, seconds: float, text: str) -> float:
    """Radians from unsigned parts; `text` is the angle as written, for the message."""
    for value, part in ((minutes, "minutes"), (seconds, "seconds")):
        if value >= 60:
            raise BadValue(f'The angle "{text.strip()}" has {value:g} {part}; they must be under 60.')
    return (degrees * 3600 + minutes * 60 + seconds) * ARCSEC


def packed_dms(text: str) -> float:
    """Radians from DDD.MMSSs. It is split as text: 89.08 as a float is 89° 07′ 100″."""
    match = _PACKED.fullmatch(text.strip())
    if not match or not (match[2] or match[3]):
        raise BadValue(f'"{text.strip()[:40]}" is not an angle.' if text.strip() else "An angle is missing.")
    digits = (match[3] or "").ljust(4, "0")
    value = sexagesimal(int(match[2] or 0), int(digits[:2]), float(f"{digits[2:4]}.{digits[4:]}"), text)
    return -value if match[1] == "-" else value


def angle(text: str, unit: AngleUnit) -> float:
    """Radians from a bare number in a known unit."""
    return packed_dms(text) if unit is AngleUnit.DMS else number(text) * _RADIANS[unit]


def recorded_angle(text: str, unit: AngleUnit) -> float:
    """As `angle`, but written by a program, which may round 59.96″ to 60″ and not carry the minute."""
    if unit is AngleUnit.DMS and (match := _PACKED_SIXTY.fullmatch(text.strip())):
        return _next_minute(packed_dms(match[1]), text)
    return angle(text, unit)


def hyphenated_angle(text: str) -> float:
    """Radians from D-M-S written by a program, whose seconds may likewise be exactly 60."""
    if match := _HYPHENATED_SIXTY.fullmatch(text.strip()):
        return _next_minute(typed_angle(match[1], None), text)
    return typed_angle(text, None)


def _next_minute(value: float, text: str) -> float:
    return value + (-60 if text.strip().startswith("-") else 60) * ARCSEC


def _sign_in_front(text: str) -> str:
    """A spreadsheet cannot hold −0°, so people put the minus on the minutes."""
    parts = text.split()
    if next((part for part in parts if float(part)), "-").startswith("-"):
        return "-" + text.replace("-", "")
    if all(part.startswith("-") for part in parts[1:]):
        return text
    raise BadValue(f'The angle "{text}" has a minus sign inside it.')


def typed_angle(text: str, unit: AngleUnit | None) -> float:
    """Radians from an angle as people write it; only a bare number needs `unit`."""
    text = text.strip().replace("−", "-").replace("–", "-")
    if _SIGNED_PARTS.fullmatch(text) and " -" in text:
        text = _sign_in_front(text)
    if match := _SEXAGESIMAL.fullmatch(text) or _DOTTED.fullmatch(text):
        sign, degrees, minutes, seconds = match.groups()
        if seconds and "." in minutes:
            raise BadValue(f'The angle "{text}" has both decimal minutes and seconds.')
        value = sexagesimal(int(degrees), float(minutes), float(seconds or 0), text)
        return -value if sign == "-" else value
    if match := _SUFFIXED.fullmatch(text):
        return float(match[1]) * (GON if match[2].lower().startswith("g") else DEGREE)
    if match := _CENTESIMAL.fullmatch(text):
        return (int(match[2]) + int(match[3]) / 100 + float(match[4]) / 10_000) * (-GON if match[1] == "-" else GON)
    if match := _QUADRANT.fullmatch(text):
        return quadrant_bearing(match[1], typed_angle(match[2], unit), match[3], text)
    if match := _CARDINAL.fullmatch(text):
        return "nesw".index((match[1] or match[2])[0].lower()) * math.pi / 2
    try:
        value = number(text)
    except BadValue:
        raise BadValue(f'"{text[:40]}" is not an angle such as 237 01 06.') from None
    if unit is None and value != 0:
        raise AmbiguousAngle(f'The angle "{text}" could be packed DDD.MMSS, decimal degrees or gon.')
    return angle(text, unit or AngleUnit.DEGREE)


def rough_number(text: str) -> float:
    """The number that the text starts with, or NaN: good for telling how a page is laid out, and for nothing else."""
    match = _LEADING_NUMBER.match(text.replace(",", "" if "." in text else "."))
    return float(match[0]) if match else math.nan


def rough_angle(text: str, unit: AngleUnit | None) -> float:
    """The same for an angle, in radians."""
    try:
        return typed_angle(text[:60].replace(",", "."), unit or AngleUnit.DEGREE)
    except BadValue:
        return math.nan


def quadrant_bearing(meridian: str, turned: float, side: str, text: str) -> float:
    if turned > math.pi / 2 + 1e-12:
        raise BadValue(f'The quadrant bearing "{text}" is over 90°.')
    eastward = turned if side.upper() == "E" else -turned
    return (eastward if meridian.upper() == "N" else math.pi - eastward) % math.tau
