"""The columns of a point table that were not read. Receivers export many figures that nothing needs."""

import re

from pima.model.findings import listing
from pima.read.formats.gnss_table.header import meaning_of
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.typed.covering_words import may_change_values
from pima.read.toolkit.typed.grid import Row, cell_at
from pima.read.toolkit.typed.headings import Heading, words_of
from pima.read.toolkit.typed.named_columns import column_lines

_DECIMAL = re.compile(r"[-+]?\d+[.,]\d+")
_NOTHING = re.compile(r"[-+]?0*[.,]?0*|n/?a|none|null|nan|no|false|off|m|met(?:re|er)s?|deg\w*", re.IGNORECASE)
_ROWS_SEEN = 20
# Of the quality, the time, the base, the equipment or the grid, whatever else the heading says.
_ROUTINE = re.compile(
    r"\w?rms\w?|\wsdv|[a-z]dop|sd\w?|std\w*|sigma|σ\w?|prec\w*|accuracy|cq|cov\w*|quality|status|state|solution"
    r"|sats?|satellites?|svs?|gps|glonass|galileo|beidou|bds|qzss|sbas|snr|mask|cutoff|age|latency|delay|epochs?"
    r"|samples?|count|time|date|duration|start|end|utc|week|base|baseline|mount|mountpoint|device|receiver|serial"
    r"|firmware|cs|crs|datum|zone|projection|geoid|undulation|type|method|mode|origin|source|index|id|no|sn|number"
    r"|name|code|layer|author|operator|surveyor|project|job|photos?|tilt|incline|imu|ecef"
)
_MOVES_THE_POINT = re.compile(r"units?|offsets?|ecc\w*|ext\w*|shift|add\w*")


def warn_of_unread_columns(reading: Reading, headings: tuple[Heading, ...], rows: list[Row], lines: list[int]) -> None:
    """A known heading is not told of: it would have been read, had a plainer one not stood beside it."""
    named = {" ".join(key.casefold().split()) for key in reading.job.columns}
    unread = [
        own
        for own in headings
        if own.quantity == "unread" and own.text and " ".join(own.text.casefold().split()) not in named
    ]
    told = _warn_of_heights(reading, headings, unread, rows)
    first_lines = {}
    for own in (own for own in unread if own not in told and not meaning_of(own.text)[0] and not _is_routine(own.text)):
        filled = (
            line for row, line in zip(rows, lines, strict=True) if not _NOTHING.fullmatch(cell_at(row, own.column))
        )
        if line := next(filled, 0):
            first_lines[own.text] = line
        elif may_change_values(own.text, is_in_feet=False) and len(own.text.split()) > 2:
            reading.quote(own.text)
    if first_lines:
        reading.line = min(first_lines.values())
        message = f"The values under {_quoted(list(first_lines))} were not applied to the positions."
        remedy = "If they change a position or a height, correct it. Then add to job.toml:"
        reading.warn("unknown-column", message, remedy, column_lines(reading, dict.fromkeys(first_lines, "ignore")))
    reading.line = 0


def _is_routine(heading: str) -> bool:
    words = words_of(heading[:60])
    return not words or (any(map(_ROUTINE.fullmatch, words)) and not any(map(_MOVES_THE_POINT.fullmatch, words)))


def _warn_of_heights(
    reading: Reading, headings: tuple[Heading, ...], unread: list[Heading], rows: list[Row]
) -> list[Heading]:
    """Where no heights were found, they may be under any heading."""
    if any(own.quantity in ("height", "ellipsoidal_height") for own in headings):
        return []
    numeric = [own for own in unread if any(_DECIMAL.fullmatch(cell_at(row, own.column)) for row in rows[:_ROWS_SEEN])]
    if texts := [own.text for own in numeric]:
        remedy = 'Take the pole off a height of the antenna. Then say which is the "elevation", and "ignore" the rest:'
        message = f"No heights were found in the table. Not used: {_quoted(texts)}."
        reading.warn("unknown-column", message, remedy, column_lines(reading, dict.fromkeys(texts, "")))
    return numeric


def _quoted(texts: list[str]) -> str:
    return listing([f'"{text[:60]}"' for text in texts], 20)
