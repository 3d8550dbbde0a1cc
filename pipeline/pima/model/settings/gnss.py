"""How RTK positions and baselines are taken."""

from typing import Annotated, Literal

from pima.model.settings.values import NotNegative, Positive, Section, Text, Word


class Gnss(Section):
    fit: Annotated[Literal["similarity", "shift-and-swing", "shift", "none"], Word] = "similarity"
    height_fit: Annotated[Literal["shift", "plane", "none"] | None, Word] = None
    # A wrong fix, and a reflection off a wall, last until the satellites have moved on.
    revisit_minutes: NotNegative = 10.0
    separate_bases: bool = False
    geoid: Text | None = None
    baseline_sd_factor: Positive = 1.0
