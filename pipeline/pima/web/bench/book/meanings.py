"""The columns that a user can choose from, each by a heading that the readers know."""

from dataclasses import dataclass, replace

from pima.model.findings import Refusal
from pima.model.settings import FileSettings, Settings
from pima.read.job.job_file import laid_over
from pima.read.toolkit.typed.header import Kind
from pima.web.bench.desks import Desk

Units = tuple[tuple[str, str], ...]

_LENGTH: Units = (("", "unit not stated"), ("m", "m"), ("ft", "ft"), ("usft", "US ft"))
_ANGLE: Units = (("", "237 01 06"), ("dms", "237.0106"), ("decimal", "degrees"), ("gon", "gon"))


@dataclass(frozen=True)
class Meaning:
    heading: str
    label: str
    units: Units = ()  # each goes in brackets after the heading


_ANGLE_PARTS = (Meaning("min", "Its minutes"), Meaning("sec", "Its seconds"))
BOOK = (
    Meaning("station", "Station"),
    Meaning("target", "Target"),
    Meaning("direction", "Circle reading", _ANGLE),
    Meaning("distance", "Horizontal distance", _LENGTH),
    Meaning("zenith", "Zenith angle", _ANGLE),
    Meaning("elevation angle", "Angle of elevation", _ANGLE),
    Meaning("slope distance", "Slope distance", _LENGTH),
    Meaning("instrument height", "Instrument height", _LENGTH),
    Meaning("target height", "Target height", _LENGTH),
    Meaning("backsight", "Backsight"),
    Meaning("angle", "Angle from the backsight", _ANGLE),
    Meaning("bearing", "Bearing", _ANGLE),
    Meaning("face left", "Reading, face left", _ANGLE),
    Meaning("face right", "Reading, face right", _ANGLE),
    *_ANGLE_PARTS,
    Meaning("height difference", "Height difference", _LENGTH),
    Meaning("face", "Face (L or R)"),
    Meaning("round", "Round"),
    Meaning("page", "Page"),
    Meaning("code", "Code"),
    Meaning("instrument", "Instrument"),
    Meaning("prism constant mm", "Prism constant, mm"),
    Meaning("temperature", "Temperature, °C"),
    Meaning("pressure", "Pressure, hPa"),
    Meaning("tape", "Taped (yes or no)"),
    Meaning("tape temperature", "Tape's temperature, °C"),
    Meaning("tension", "Tape's tension", (("", "N"), ("kg", "kg"), ("lb", "lb"))),
    Meaning("spans", "Unsupported spans"),
    Meaning("direction sd arcsec", "Precision of the reading, ″"),
    Meaning("distance sd mm", "Precision of the distance, mm"),
    Meaning("remarks", "Remarks"),
)
CONTROL = (
    Meaning("name", "Name"),
    Meaning("north", "Northing", _LENGTH),
    Meaning("east", "Easting", _LENGTH),
    Meaning("height", "Height", _LENGTH),
    Meaning("description", "Description"),
    Meaning("plan", "Plan number"),
    Meaning("class", "Class"),
    Meaning("fix", "Held (NE, H, yes or no)"),
    Meaning("north sd mm", "Precision of northing, mm"),
    Meaning("east sd mm", "Precision of easting, mm"),
    Meaning("height sd mm", "Precision of height, mm"),
)
LEVELS = (
    Meaning("name", "Point"),
    Meaning("BS", "Backsight reading", _LENGTH),
    Meaning("IS", "Intermediate sight", _LENGTH),
    Meaning("FS", "Foresight reading", _LENGTH),
    Meaning("reduced level", "Reduced level", _LENGTH),
    Meaning("chainage", "Chainage", _LENGTH),
)
MEANINGS = {Kind.BOOK: BOOK, Kind.CONTROL: CONTROL, Kind.LEVELS: LEVELS}
FIRST_HEADINGS = {
    Kind.BOOK: ("station", "target", "direction", "distance", "page"),
    Kind.CONTROL: ("name", "north", "east", "height", "description"),
}
NEEDS = {
    Kind.BOOK: "A field book needs a station, a target and something observed.",
    Kind.CONTROL: "A control list needs a name, and a northing and an easting or a height.",
}


def file_settings(desk: Desk, name: str) -> FileSettings:
    """A slip in the settings is told elsewhere, and must not stop the typing."""
    try:
        values = laid_over(desk.beneath(), desk.own())
        return Settings.model_validate({key: values[key] for key in ("units", "files") if key in values}).for_file(name)
    except (Refusal, ValueError):
        return FileSettings()


def meanings_in(kind: Kind, settings: FileSettings) -> list[Meaning]:
    """A length with no unit of its own shows the one that it will be read in."""
    unit = settings.coordinate_unit if kind is Kind.CONTROL else settings.distance_unit
    lengths = (("", f"{unit.symbol}, as in Settings"), *_LENGTH[1:]) if unit else _LENGTH
    return [replace(own, units=lengths) if own.units is _LENGTH else own for own in MEANINGS[kind]]
