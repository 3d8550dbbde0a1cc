"""The kinds of value that a setting may have."""

import datetime
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from pima.model.units import LENGTH_UNITS, AngleUnit, find_angle_unit, find_length_unit


def _length_unit_name(name: str) -> str:
    if unit := find_length_unit(name):
        return unit.name
    raise ValueError(f'"{name}" is not a unit of length. Use one of: {", ".join(u.name for u in LENGTH_UNITS)}')


def angle_unit_name(name: str) -> str:
    if unit := find_angle_unit(name):
        return unit.value
    raise ValueError(f'"{name}" is not a unit of angle. Use one of: {", ".join(AngleUnit)}')


def _as_text(value: Any) -> Any:
    """Point numbers and dates are often typed without quotes."""
    return str(value) if isinstance(value, int | datetime.date) and not isinstance(value, bool) else value


def as_word(value: Any) -> Any:
    return "-".join(value.lower().replace("_", " ").split()) if isinstance(value, str) else value


Text = Annotated[str, BeforeValidator(_as_text), AfterValidator(str.strip)]
LengthUnitName = Annotated[str, AfterValidator(_length_unit_name)]
Word = BeforeValidator(as_word)
Positive = Annotated[float, Field(gt=0, le=1e9)]
NotNegative = Annotated[float, Field(ge=0, le=1e9)]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)
