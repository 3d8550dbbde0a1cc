"""Whether lines are 2D or 3D, and what their vertical value is, told from the data where no option says."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import takewhile

from pima.read.formats.starnet.records import NOT_OBSERVED, SEXAGESIMAL, SYMBOLS, Record
from pima.read.toolkit.values import BadValue, number

_VERTICAL_PLACE = {"V": 0, "DV": 1, "M": 2, "BM": 2, "DM": 2, "SS": 2, "T": 2}
# In degrees or in gon, on either face, an ordinary zenith angle lies between these; few height differences do.
_LEAST_ZENITH, _GREATEST_ZENITH = 45, 355


@dataclass(frozen=True)
class Layout:
    """The project's settings as the data show them; None where they do not."""

    spatial: bool | None
    delta: bool | None  # horizontal distance and height difference, not slope distance and zenith angle


def find_layout(lines: Iterable[Record]) -> Layout:
    used = [record for record in lines if not record.switched_off]
    unstated = list(takewhile(lambda record: not record.code.startswith((".2", ".3")), used))
    spatial = _majority(_is_spatial(record) for record in unstated if record.code in _VERTICAL_PLACE)
    if spatial is None:
        spatial = _majority(_is_spatial(record) for record in unstated if record.code in ("C", "CH", "D"))
    before_delta = takewhile(lambda record: not (record.code.startswith(".DE") and record.items), used)
    return Layout(spatial, _is_delta([record for record in before_delta if record.code in _VERTICAL_PLACE]))


def _majority(votes: Iterable[bool | None]) -> bool | None:
    """A damaged line is outvoted here, and refused when it is read."""
    count = Counter(votes)
    return count[True] >= count[False] if count[True] or count[False] else None


def _is_spatial(record: Record) -> bool | None:
    """Standard errors come for all of a line's values or for none, so a 2D line has 2 or 4 items."""
    if record.heights or record.code in ("V", "DV"):
        return True
    if record.code == "D":
        return None
    values = record.values
    if len(values) > 2 and SEXAGESIMAL.fullmatch(values[2]):
        return True
    return {2: False, 4: False, 3: True, 6: True}.get(len(values))


def _is_delta(lines: list[Record]) -> bool | None:
    verticals = [
        vertical
        for record in lines
        if _is_spatial(record)
        for vertical in record.values[_VERTICAL_PLACE[record.code] :][:1]
        if vertical != NOT_OBSERVED and vertical not in SYMBOLS
    ]
    if not verticals or any(SEXAGESIMAL.fullmatch(vertical) for vertical in verticals):
        return False if verticals else None
    if any(SEXAGESIMAL.fullmatch(value) for record in lines for value in record.values[:1]):
        return True
    try:
        like_zeniths = {_LEAST_ZENITH < number(vertical) < _GREATEST_ZENITH for vertical in verticals}
    except BadValue:
        return None
    return not like_zeniths.pop() if len(like_zeniths) == 1 else None
