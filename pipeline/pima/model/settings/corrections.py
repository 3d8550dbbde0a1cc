"""What the job file corrects in a field file."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from pima.model.settings.values import Section, Text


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


class Correct(Section):
    """A booked value put right, in place of editing the field file."""

    source: Text
    reason: Annotated[str, Field(pattern=r"\S")]
