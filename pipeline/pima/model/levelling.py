"""Lines of levels: the staff readings as booked, and how each line closes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

# Two sights of 50 m, about the longest that a staff is read at. It stands in where no lengths are booked.
USUAL_SETUP = 100.0


@dataclass(frozen=True)
class StaffSight:
    """One reading of the staff, negative where it was inverted. A blank (NaN) was not booked."""

    label: str  # what the book calls the point
    reading: float
    line: int
    length: float = math.nan  # this sight's share of the distance levelled
    name: str = ""  # what the job calls it, since many points may have one label
    remark: str = ""
    # The booker's or the instrument's own working, which is only compared.
    own_rise: float = math.nan
    own_level: float = math.nan
    own_collimation: float = math.nan


@dataclass(frozen=True)
class LevelSetup:
    back: StaffSight
    intermediates: tuple[StaffSight, ...] = ()
    fore: StaffSight | None = None  # only a line's last setup may lack one

    @property
    def sights(self) -> tuple[StaffSight, ...]:
        """Those that are reduced from the backsight."""
        return (*self.intermediates, self.fore) if self.fore else self.intermediates

    def has_length(self, sight: StaffSight) -> bool:
        return self.back.length + sight.length > 0

    def length_to(self, sight: StaffSight) -> float:
        return self.back.length + sight.length if self.has_length(sight) else USUAL_SETUP


@dataclass(frozen=True)
class ReducedSight:
    setup: LevelSetup
    sight: StaffSight
    rise: float  # from the reading before it in the setup
    level: float  # above the line's first point

    @property
    def is_fore(self) -> bool:
        return self.sight is self.setup.fore


@dataclass(frozen=True, eq=False)
class LevelLine:
    """As booked: each setup's backsight is on the foresight of the one before."""

    file: str
    setups: tuple[LevelSetup, ...]
    closing_height: float = math.nan  # of its last point, as it was keyed into the level

    @property
    def start(self) -> StaffSight:
        return self.setups[0].back

    @property
    def end(self) -> StaffSight:
        return self.setups[-1].sights[-1]

    @property
    def source(self) -> str:
        return self.source_of(self.start)

    @property
    def rise(self) -> float:
        """To its last foresight."""
        return math.fsum(own.back.reading - own.fore.reading for own in self.setups if own.fore)

    def source_of(self, sight: StaffSight) -> str:
        return f"{self.file}:{sight.line}"

    def reduced(self) -> Iterator[ReducedSight]:
        level = 0.0
        for setup in self.setups:
            before = setup.back
            for sight in setup.sights:
                level += before.reading - sight.reading
                yield ReducedSight(setup, sight, before.reading - sight.reading, level)
                before = sight


@dataclass(frozen=True)
class LevelClosure:
    """A run from one bench mark to another, or a loop. It may take in parts of other lines."""

    start: str
    end: str
    misclosure: float  # levelled minus known
    length: float
    setups: int
    is_measured: bool  # every setup's length was booked
    limit: float
    source: str  # of the sight that closes it
    lines: tuple[int, ...]  # those that it runs along, counted from 1

    @property
    def is_met(self) -> bool:
        return round(abs(self.misclosure) - self.limit, 6) <= 0


@dataclass(frozen=True, eq=False)
class ClosedLevelLine:
    line: LevelLine
    names: tuple[str, ...]  # of its first point and then of each reduced sight, after the job file's renaming
    closures: tuple[LevelClosure, ...]  # those that this line completes
    closed_by: tuple[int, ...]  # other lines whose closures run along it
    open_setups: int  # how many lie on no closure
