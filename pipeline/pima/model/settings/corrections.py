"""What the job file corrects in a field file."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from pima.model.settings.values import Section, Text, Word

_CITED = re.compile(r"(.*?)(?::(\d{1,15})(?:-(\d{1,15}))?)?", re.DOTALL)


def cited_lines(source: str) -> tuple[str, int, int | None]:
    """The file that `source` names, its first line or 0, and its last where it gives a range."""
    match = _CITED.fullmatch(source)
    assert match is not None
    return match[1], int(match[2] or 0), int(match[3]) if match[3] else None


class PrismConstant(Section):
    """The first is as it should have been set on the instrument; the second is the same on every make."""

    prism_constant_mm: Annotated[float, Field(ge=-200, le=200)] | None = None
    absolute_prism_constant_mm: Annotated[float, Field(ge=-200, le=200)] | None = None

    @model_validator(mode="after")
    def _one_constant(self) -> Self:
        if self.prism_constant_mm is not None and self.absolute_prism_constant_mm is not None:
            raise ValueError("give prism_constant_mm or absolute_prism_constant_mm, and not both")
        return self

    @property
    def states_prism(self) -> bool:
        return self.prism_constant_mm is not None or self.absolute_prism_constant_mm is not None


class DistanceCorrections(PrismConstant):
    temperature: Annotated[float, Field(ge=-50, le=70)] | None = None
    pressure_hpa: Annotated[float, Field(ge=400, le=1100)] | None = None

    @model_validator(mode="after")
    def _weather_is_whole(self) -> Self:
        if (self.temperature is None) != (self.pressure_hpa is None):
            raise ValueError("give both temperature and pressure_hpa, or neither")
        return self


class Setup(PrismConstant):
    """Supplies or corrects a setup, from `line` to the end of that setup or to `last_line`."""

    file: Text | None = None
    line: Annotated[int, Field(ge=0)] = 0
    last_line: Annotated[int, Field(ge=1)] | None = None
    station: Text | None = None
    target: Text | None = None
    instrument_height: float | None = None
    target_height: float | None = None
    reason: Text | None = None
    was: Text | None = None  # what it was made for; it lapses when that changes


class Correct(PrismConstant):
    """A booked value put right, in place of editing the field file.

    An angle is written as "43 07 38" or "47.9191 gon", and a length with its unit, as "1573.15 m" or "5161.25 ft".
    """

    source: Text  # "book.csv:12", or "book.csv:12-15"
    reason: Annotated[str, Field(pattern=r"\S")]
    sighting: Annotated[int, Field(ge=1)] | None = None  # which one, where the line holds several
    station: Text | None = None
    target: Text | None = None
    backsight: Text | None = None
    face: Annotated[Literal["left", "right"] | None, Word] = None
    direction: str | float | None = None
    angle: str | float | None = None
    bearing: str | float | None = None
    zenith: str | float | None = None
    slope_distance: str | float | None = None
    distance: str | float | None = None
    rise: str | float | None = None
    height_difference: str | float | None = None
    delta_north: str | float | None = None
    delta_east: str | float | None = None
    delta_height: str | float | None = None
    delta_x: str | float | None = None
    delta_y: str | float | None = None
    delta_z: str | float | None = None
    instrument_height: str | float | None = None
    target_height: str | float | None = None
    staff_reading: str | float | None = None  # a foresight or an intermediate sight
    backsight_reading: str | float | None = None
    was: Text | None = None  # what it was made for; it lapses when that changes

    @property
    def lines(self) -> tuple[str, int, int | None]:
        return cited_lines(self.source)

    @property
    def stated(self) -> dict[str, Any]:
        """The true values, as they are written."""
        return self.model_dump(exclude={"source", "reason", "sighting", "was"}, exclude_none=True)

    @model_validator(mode="after")
    def _corrects_something(self) -> Self:
        if not self.stated:
            raise ValueError('give the true value, as in distance = "1573.15 m"')
        if "" in (self.station, self.target, self.backsight):
            raise ValueError("a name cannot be empty")
        return self
