"""The booker's own rises, falls and reduced levels, compared with what the staff readings give."""

from collections.abc import Iterator, Mapping
from math import isfinite

from pima.model.findings import Finding, counted, length_words, warning
from pima.model.levelling import ClosedLevelLine, LevelLine, StaffSight

_ROUNDING = 0.0011  # levels are worked to the millimetre
_ROUNDING_OF_DETAIL = 0.0051  # and those of intermediates often to the centimetre


def compare_working(closed: ClosedLevelLine, misclosure: float, bench_marks: Mapping[str, float]) -> Iterator[Finding]:
    """The book's levels may have had the `misclosure` shared out among them."""
    line = closed.line
    if slips := [own for own in _gaps(line, misclosure) if abs(own[2]) > own[3]]:
        sight, what, gap, _ = slips[0]
        more = f" The line has {counted(len(slips) - 1, 'more such figure')}." * (len(slips) > 1)
        message = (
            f"The booked {what} at {sight.name} is {length_words(gap)} from what the staff readings give.{more} "
            "The readings are used."
        )
        remedy = "Check the readings against the field notes: either one is mistyped, or the working has a slip."
        yield warning("level-working", message, line.source_of(sight), remedy)
    gap = line.start.own_level - bench_marks.get(closed.names[0], line.start.own_level)
    if line.start.own_level and abs(gap) > _ROUNDING:
        message = f"The line opens with a level for {closed.names[0]} that is {length_words(gap)} from the control's."
        yield warning("level-opening", message, line.source, "The control's is used. Check that it is the same mark.")


def _gaps(line: LevelLine, misclosure: float) -> Iterator[tuple[StaffSight, str, float, float]]:
    """Each figure, less its true value, and how much of that is innocent. A slip that is carried on counts once."""
    zero, level = line.start.own_level, 0.0
    carried = zero
    for own in line.reduced():
        sight, back = own.sight, own.setup.back
        rounding = _ROUNDING if own.is_fore else _ROUNDING_OF_DETAIL
        if sight is own.setup.sights[0]:
            gaps = (back.own_collimation - back.reading - level - start for start in (zero, carried))
            yield back, "height of collimation", min(gaps, key=abs), _ROUNDING + misclosure
        yield sight, "rise or fall", sight.own_rise - own.rise, rounding
        if isfinite(sight.own_level):
            implied = sight.own_level - own.level
            yield sight, "reduced level", min(implied - zero, implied - carried, key=abs), rounding + misclosure
            zero, carried = zero if isfinite(zero) else implied, implied
        level = own.level
