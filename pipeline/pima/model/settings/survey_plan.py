"""How the survey plan is drawn."""

import re
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from pima.model.settings.values import Positive, Section, Text


def _denominator(value: Any) -> Any:
    """A scale is often typed as "1:2,500"."""
    ratio = re.fullmatch(r"\s*1\s*(?::|/|in)\s*(\d[\d, ]{0,12})", value) if isinstance(value, str) else None
    return int(re.sub(r"\D", "", ratio[1])) if ratio else value


Beacons = Annotated[tuple[Text, ...], Field(min_length=2, max_length=1000)]


class Abuttal(Section):
    """What lies beyond a stretch of the outer boundary."""

    beacons: Beacons
    text: Text = ""
    road_width: Positive | None = None  # in the unit of the coordinates

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not (self.text or self.road_width):
            raise ValueError('say what abuts, with text = "L.R. No. 209/1" or road_width = 12')
        return self


class SurveyPlan(Section):
    scale: Annotated[Annotated[int, Field(ge=10, le=1_000_000)] | None, BeforeValidator(_denominator)] = None
    certificate: Annotated[str, Field(max_length=1000)] = ""
    old_beacons: tuple[Text, ...] = ()  # found in the ground, though no list gives their plan
    new_beacon_class: Annotated[str, Field(max_length=12)] = ""  # such as "IPC", where no list gives one
    abuttal: tuple[Abuttal, ...] = ()
    adjoining: tuple[Beacons, ...] = ()  # neighbours' boundaries, each through points of the job
