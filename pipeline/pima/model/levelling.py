"""Lines of levels."""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class LevelLine:
    """As booked."""

    source: str


@dataclass(frozen=True, eq=False)
class ClosedLevelLine:
    line: LevelLine
