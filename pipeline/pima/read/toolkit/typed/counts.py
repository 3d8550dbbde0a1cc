"""A column that counts repetitions of an angle, or whole tapes. Without it the value beside it may be metres out."""

import re
from itertools import pairwise
from typing import NamedTuple

from pima.read.toolkit.typed.headings import Heading, words_of
from pima.read.toolkit.typed.named_columns import column_lines
from pima.read.toolkit.typed.table import DASHES, TypedTable


class _Count(NamedTuple):
    heading: re.Pattern[str]
    of: tuple[str, ...]
    harmless: int  # the count that leaves a value as it stands
    doubt: str
    remedy: str


_TIMES = r"\b(?:reps?|repetitions?|repeat(?:s|ed)?|times|turn(?:s|ed)|multipl\w+)\b|^[nx]$"
_COUNTS = (
    _Count(
        re.compile(r"\b(?:tapes|chains|pins|arrows|tallies|(?:whole|full) (?:tape|chain|length)s?|tape lengths)\b"),
        ("distance", "slope_distance"),
        0,
        "whole tapes that are not yet in",
        "Type each line's whole length: the tapes times the tape's length, plus the part that is left.",
    ),
    _Count(
        re.compile(_TIMES),
        ("angle", "direction"),
        1,
        "repetitions that are added up in",
        "Type each single angle: the total, with 360° for each time that it passed zero, divided by the count.",
    ),
)
_WHOLE = re.compile(r"[x×]? ?(\d\d?)(?:\.0*)? ?[x×]?", re.IGNORECASE)


def refuse_counts(table: TypedTable) -> None:
    """The page does not say whether they are worked in already, nor the whole turns or the length of the tape."""
    for heading in table.spare:
        words = " ".join(words_of(heading.text[:60]))
        for count in (own for own in _COUNTS if own.heading.search(words)):
            counted = next((table.columns[quantity] for quantity in count.of if quantity in table), None)
            if counted and not counted.is_worked and max(_counts_in(table, heading), default=0) > count.harmless:
                message = f'The column "{heading.text}" may count {count.doubt} "{counted.text}".'
                remedy = f"{count.remedy} Then, or if that is done already, add to job.toml:"
                lines = column_lines(table.reading, {heading.text: "ignore"})
                raise table.bad_header(message, remedy, job_lines=lines)


def _counts_in(table: TypedTable, heading: Heading) -> list[int]:
    """Empty where the column holds anything else, or only numbers the rows."""
    cells = [cell for cell in table.filled(heading) if cell not in DASHES]
    counts = [int(whole[1]) for whole in map(_WHOLE.fullmatch, cells) if whole]
    is_serial = counts[:1] == [1] and all(after - before in (0, 1) for before, after in pairwise(counts))
    return [] if len(counts) < len(cells) or (is_serial and counts[-1] > 2) else counts
