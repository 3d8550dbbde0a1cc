"""A digital level's readings, in the order of its file, gathered into setups."""

import math
from dataclasses import dataclass, field, replace
from statistics import fmean

from pima.model.findings import length_words, refusal
from pima.model.levelling import LevelLine, LevelSetup, StaffSight
from pima.read.toolkit.reading import Reading

# A digital level repeats a reading within a millimetre. Beyond this, the staff or the level moved.
_MOST_SPREAD = 0.003


@dataclass
class _Setup:
    backs: list[StaffSight] = field(default_factory=list)
    fores: list[StaffSight] = field(default_factory=list)
    intermediates: list[StaffSight] = field(default_factory=list)
    is_reduced: bool = False  # the level has recorded its result


def leave_out_lone_reading(reading: Reading) -> None:
    reading.unused("staff readings outside a line of levels")
    message = "Single staff readings, taken outside a line of levels, are not used: the file ties them to no backsight."
    reading.warn("lone-staff-reading", message, "If their points need heights, type them in a level book.")


class RecordedLine:
    """A setup's backsights and foresights may come in any order, and its intermediates before or after them."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._setups: list[_Setup] = []
        self._opening = math.nan
        self.closing_height = math.nan

    def read_staff(self, sight: StaffSight, *, is_back: bool, replaces: bool = False) -> None:
        """With `replaces`, it is a first reading: any that the setup has on that side already was taken again."""
        setup = self._setups[-1] if self._setups else None
        side = (setup.backs if is_back else setup.fores) if setup else []
        is_whole = bool(setup and setup.backs and (setup.fores or setup.intermediates))
        # A backsight read again may be from a new place. A foresight read again, with no result between, is a repeat.
        is_moved = replaces and is_whole and is_back
        if not setup or setup.is_reduced or (side and (side[0].label != sight.label or is_moved)):
            self._setups.append(setup := _Setup())
        side = setup.backs if is_back else setup.fores
        if replaces and side:
            self._unused(side, "staff readings that were taken again")
            side.clear()
        side.append(sight)
        self.closing_height = math.nan

    def read_intermediate(self, sight: StaffSight) -> None:
        if not (self._setups and self._setups[-1].backs):
            raise self._no_backsight(sight)
        self._setups[-1].intermediates.append(sight)

    def own_level(self, label: str, level: float) -> None:
        """The height that the level gives the point that it has just read, or the one that it starts from."""
        if not self._setups:
            self._opening = level
            return
        setup = self._setups[-1]
        for sights in (setup.intermediates, setup.fores):
            if sights and sights[-1].label == label and math.isnan(sights[-1].own_level):
                sights[-1] = replace(sights[-1], own_level=level)
                setup.is_reduced |= sights is setup.fores
                return

    def finish(self) -> list[LevelLine]:
        """More than one line where a backsight is not on the foresight before it."""
        runs: list[list[LevelSetup]] = []
        for own in self._setups:
            if not own.backs and own is not self._setups[-1]:
                raise self._no_backsight(own.fores[0])
            if not (own.backs and (own.fores or own.intermediates)):
                self._unused(own.backs + own.fores, "staff readings of an unfinished setup")
                if own.fores:
                    message = f"The last foresight, to {own.fores[0].label}, has no backsight and is not used."
                    self._reading.warn("lone-staff-reading", message, "If its point needs a height, level to it again.")
                continue
            setup = LevelSetup(
                self._mean(own.backs), tuple(own.intermediates), self._mean(own.fores) if own.fores else None
            )
            before = runs[-1][-1].fore if runs else None
            if before and before.label == setup.back.label:
                runs[-1].append(setup)
                continue
            if runs:
                self._reading.line = setup.back.line
                message = f"The backsight to {setup.back.label} follows no foresight to it, so it opens another line."
                self._reading.warn("level-line-broken", message, "Check that no records are missing before it.")
            runs.append([replace(setup, back=replace(setup.back, own_level=math.nan if runs else self._opening))])
        closing = self.closing_height if len(runs) == 1 else math.nan
        return [LevelLine(self._reading.source.name, tuple(run), closing) for run in runs]

    def _mean(self, sights: list[StaffSight]) -> StaffSight:
        readings = [sight.reading for sight in sights]
        if (spread := max(readings) - min(readings)) > _MOST_SPREAD:
            self._reading.line = sights[-1].line
            message = f"The readings to {sights[0].label} differ by {length_words(spread)}. Their mean is used."
            self._reading.warn("staff-readings-differ", message, "Level that setup again.")
        length = fmean(sight.length for sight in sights)
        return replace(sights[0], reading=fmean(readings), length=length, own_level=sights[-1].own_level)

    def _unused(self, sights: list[StaffSight], what: str) -> None:
        for self._reading.line in (sight.line for sight in sights):
            self._reading.unused(what)

    def _no_backsight(self, sight: StaffSight) -> Exception:
        message = f"The staff reading to {sight.label or 'this point'} has no backsight."
        remedy = "Export the whole line from the level again."
        return refusal("bad-record", message, f"{self._reading.source.name}:{sight.line}", remedy)
