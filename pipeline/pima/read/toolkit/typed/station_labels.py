"""A row that names the station of the rows beneath it: "@ K1", "At K1, HI = 1.52", or "Station:" beside "K1"."""

import re
from collections.abc import Container
from dataclasses import dataclass, replace

from pima.read.toolkit.typed.grid import NUMERIC, Row, filled_cells
from pima.read.toolkit.typed.wording import has_survey_word

_INSTRUMENT = r"(?:inst\w*\.?|t\.?s\.?|theodolite|set ?up|station|stn\.?|occupied|obs\w*\.?)"
_STATION = r"(?:(?:(?:inst\w*\.?|occupied) )?(?:station|stn\.?|sta\.?)|(?:inst\w*\.?|occupied) (?:point|pt\.?))"
# These cannot open the name of a point; "Station 4" and "AT 4" can.
_SURE = rf"(?:{_INSTRUMENT} ?)?@|{_INSTRUMENT} (?:at|on|over)\b|(?:{_STATION}|at|set ?up|occ\w*\.?|from) *[:=]"
LABEL = rf"(?:(?P<sure>{_SURE})|(?P<at>at(?= |\t|$))|{_STATION}(?= |\t|$))"
_LABEL = re.compile(rf"{LABEL}[ :=]*(?:(?:station|stn\.?)[ :]+(?=\S))?", re.IGNORECASE)
_HEIGHT_WORDS = r"(?:h\.?i\.?|i(?= ?= ?\d[.,]\d)|i\.?h\.?|(?:height|ht\.?) of inst\w*\.?|inst\w*\.? (?:height|ht\.?))"
_UNIT = r"(?:(?:milli|centi)?met(?:re|er)s?|[mc]?m|ft|f[eo]{2}t|in(?:s|ch|ches)?|y(?:ar)?ds?|links?)\b|['′’\"″]"
# Whatever clings to the number is kept with it, so that the reader of lengths takes it or refuses it.
_HEIGHT = re.compile(
    rf"\b{_HEIGHT_WORDS} *(?:(?:[(\[]|in )([a-z]+)[)\]]?)?[ :=\t]+(?:is )?(\d*[.,]?\d+)"
    rf"(?: *[(\[]?((?:{_UNIT})(?:[ -]*\d+(?:\.\d+)? ?(?:in\w*|[\"″]))?)[)\]]?|([a-z]+))?",
    re.IGNORECASE,
)
_FROM = re.compile(r"from (.+)", re.IGNORECASE)  # a heading only beside an instrument height
_PAGE = re.compile(r"\b(?:page|pg\.?|p\.) *[:\t]* *(\d+)", re.IGNORECASE)
_SIGHTING = r"sighting|back ?sight\w*|b\.?s|r\.?o|facing|orient\w*"
_BACKSIGHT_SET = re.compile(rf"\b(?:{_SIGHTING})\b.{{1,30}}?\b\d{{1,3}}([ :-])[0-5]\d\1[0-5]\d\b", re.IGNORECASE)
# A whole clause, such as "BS K2" or "RO: K2 set to 0 00 00".
_BACKSIGHT = re.compile(
    r"\b(?:back ?sight|b\.?s|r\.?o|reference object|sighting)\b\.?(?: (?:to|on|station|stn|point)\b)?[ :=]+"
    r"(?P<name>(?!\d+[.:-]\d)\w[\w/.-]*|[^\W\d]+ \d+)"
    r"(?:[ ,:=(]+(?:(?:set|reading|reads|circle|hz|to|at)[ :=]+)*"
    r"(?P<reading>\d{1,3}(?:[°º] ?|[ :-])[0-5]?\d(?:['′] ?|[ :-])[0-5]?\d(?:\.\d+)?[\"″]?|0(?:\.0+)?°?))?"
    r"(?= *(?:$|[,;()]))",
    re.IGNORECASE,
)
_AFTER_NAME = re.compile(
    rf"[,;(]|  | (?:{_HEIGHT_WORDS}|f\.? ?[nb]\.?|page|pg|p\.|date|{_SIGHTING})(?![^\W_])", re.IGNORECASE
)


@dataclass(frozen=True)
class StationHeading:
    line: int
    name: str
    row: Row  # where it has values in the table's own columns
    instrument_height: str = ""
    page: str = ""
    backsight: str = ""
    backsight_reading: str = ""

    @property
    def particulars(self) -> set[str]:
        """The cells that its labels account for."""
        height = self.instrument_height.partition(" ")[0]
        return {height, self.page, self.backsight, self.backsight_reading} - {""}


def station_heading(row: Row, line: int, sighted: Container[str]) -> StationHeading | None:
    """`sighted` are the names that the book observes, which tell a heading from a name or a note like one."""
    cells = filled_cells(row)
    if cells and (start := _FROM.fullmatch(cells[0])) and start[1] in sighted and is_particular(row):
        return with_particulars(StationHeading(line, start[1], row), row)
    for at, cell in enumerate(cells[:6]):
        if NUMERIC.match(cell):
            break
        label = _LABEL.match(cell)
        if not label or cell in sighted or (at and not label["sure"]):
            continue
        rest = cell[label.end() :] or "".join(cells[at + 1 : at + 2])
        name = rest if rest in sighted else _AFTER_NAME.split(rest)[0].strip(" :")
        named = name in sighted or (label["at"] and not any(word.islower() for word in name.split()))
        if name and (label["sure"] or named or (label.end() == len(cell) and (len(cells) == 2 or is_particular(row)))):
            return with_particulars(StationHeading(line, name, row), row)
    return None


def is_particular(row: Row) -> bool:
    return bool(_HEIGHT.search(_text_of(row)))


def names_backsight(row: Row) -> bool:
    return _backsight_in(_without_height_and_page(row)) is not None


def is_label(name: str, row: Row) -> bool:
    """Whether a name in `row` only labels the cell after it, as in "Station | K1 | HI | 1.5"."""
    return bool(_LABEL.fullmatch(name)) and (is_particular(row) or names_backsight(row))


def _backsight_in(text: str) -> re.Match[str] | None:
    """ "BS azimuth" and "sighting north" name no point."""
    found = _BACKSIGHT.search(text[:300])
    name = found["name"] if found else ""
    return None if name.isalpha() and name[1:] and (name.islower() or has_survey_word(name)) else found


def _without_height_and_page(row: Row) -> str:
    return _PAGE.sub(";", _HEIGHT.sub(";", _text_of(row), count=1))


def with_particulars(heading: StationHeading, row: Row) -> StationHeading:
    """With the instrument's height, the backsight and the page, where the row gives them."""
    text = _text_of(row)
    if back := _backsight_in(_without_height_and_page(row)):
        heading = replace(heading, backsight=back["name"], backsight_reading=back["reading"] or "")
    if height := _HEIGHT.search(text):
        unit = (height[3] or height[4] or height[1] or "").replace("’", "'")
        heading = replace(heading, instrument_height=f"{height[2]} {unit}".strip())
    return replace(heading, page=page[1]) if (page := _PAGE.search(text)) else heading


def split_height(cell: str) -> tuple[str, str]:
    """The name and the instrument's height in "K1 HI=1.50"; either may be empty."""
    if not (height := _HEIGHT.search(cell)) or "." not in height[2]:
        return cell, ""
    name = (cell[: height.start()] + cell[height.end() :]).strip(" ,;:()")
    return name, with_particulars(StationHeading(0, name, ()), (cell,)).instrument_height


def backsight_set(row: Row) -> str:
    """The backsight and its reading in "At K1, RO K2 0 00 00"."""
    found = _BACKSIGHT_SET.search(_text_of(row)[:200])
    return found[0] if found else ""


def other_words(row: Row, name: str) -> Row:
    """What the row of a heading says besides its station, the instrument's height, the backsight and the page."""
    text = _without_height_and_page(row)
    if back := _backsight_in(text):
        text = text.replace(back[0], "")
    if label := _LABEL.match(text) or re.match("from ", text, re.IGNORECASE):
        text = text[label.end() :].removeprefix(name)
    text = text.strip(" ,;:()")
    return (text,) if re.search(r"[^\W\d]", text) else ()


def _text_of(row: Row) -> str:
    return " ".join(" ".join(row).split())


def without_label(name: str) -> str:
    """The station in "@ K1" or "At K1"."""
    label = _LABEL.match(name)
    return (name[label.end() :] or name) if label and (label["sure"] or label["at"]) else name
