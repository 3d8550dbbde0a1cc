"""What the job file corrects in a field file."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from pima.model.settings.values import Section, Text


class DistanceCorrections(Section):
    prism_constant_mm: Annotated[float, Field(ge=-200, le=200)] | None = None
    temperature: Annotated[float, Field(ge=-50, le=70)] | None = None
    pressure_hpa: Annotated[float, Field(ge=400, le=1100)] | None = None

    @model_validator(mode="after")
    def _weather_is_whole(self) -> Self:
        if (self.temperature is None) != (self.pressure_hpa is None):
            raise ValueError("give both temperature and pressure_hpa, or neither")
        return self


class Setup(Section):
    """Supplies or corrects a setup, from `line` to the end of that setup or to `last_line`."""

    file: Text | None = None
    line: Annotated[int, Field(ge=0)] = 0
    last_line: Annotated[int, Field(ge=1)] | None = None
    station: Text | None = None
    target: Text | None = None
    instrument_height: float | None = None
    target_height: float | None = None
    was: Text | None = None  # what it was made for; it lapses when that changes
