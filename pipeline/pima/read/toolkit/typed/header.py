"""Finding the header row, and telling the kind of table by it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import zip_longest

from pima.model.field import MEASURED
from pima.model.units import AngleUnit
from pima.read.toolkit.typed.grid import NUMERIC, Row, filled_cells, holds_measurements
from pima.read.toolkit.typed.headings import Heading, letters_of, read_heading, words_of
from pima.read.toolkit.typed.level_header import is_level_book
from pima.read.toolkit.typed.stacked import may_be_headings, stacked_headings, with_signs
from pima.read.toolkit.typed.station_labels import station_heading
from pima.read.toolkit.typed.three_points import with_three_points
from pima.read.toolkit.typed.vocabulary import (
    ANGLE_PARTS,
    BOOK_WORDS,
    CONTROL_WORDS,
    GRID_WORDS,
    LEVEL_WORDS,
    PAIR_WORDS,
    TURNED,
    WEAK_CONTROL_WORDS,
    Measure,
    length_unit_named,
)

SEARCHED_ROWS = 200
OBSERVED = frozenset({*MEASURED, *TURNED, "horizontal_angle", "vertical", "elevation_angle", "dh", "rise"})

_PLAIN_NUMBER = re.compile(r"\s*[-+−]?\d[\d\s.,]*")
_VALUE = re.compile(r"\s*[NS]?[\W_]*\d[\d\W]*[^\W\d]{0,6}\W*")
_BOOK_NAME = re.compile(r"field|book|observ|travers", re.IGNORECASE)
_BACKSIGHT = re.compile(r"b\W{0,2}s|back", re.IGNORECASE)
_EVERYDAY_WORDS = frozenset({"from", "to", "at", "name", "point", "object", "back", "forward", "side", "course"})
# No header is wider. Cells further right are treated as having no heading.
_WIDEST = 300


class Kind(StrEnum):
    BOOK = "Field book"
    LEVELS = "Level book"
    CONTROL = "Control list"
    PAIRS = "Cassini and UTM points"


@dataclass(frozen=True)
class Header:
    kind: Kind
    headings: tuple[Heading, ...]
    row: int
    height: int = 1  # more with rows of units or of sub-headings; 0 for a control list that has no header
    name: str = ""  # of the file or sheet, which may say what is meant

    @property
    def quantities(self) -> set[str]:
        return {heading.quantity for heading in self.headings if heading.quantity}

    @property
    def complete(self) -> bool:
        found = self.quantities
        if self.kind is Kind.BOOK:
            return ({"station", "target"} <= found or "line" in found) and bool(found & OBSERVED)
        if self.kind is Kind.LEVELS:
            return True
        if self.kind is Kind.PAIRS:
            return _has_pair(found, "cassini_") or _has_pair(found, "utm_")
        return "name" in found and (_has_pair(found) or "height" in found)

    @property
    def workable(self) -> bool:
        """Complete, or a book whose layout may supply the other end of each line."""
        found = self.quantities
        return self.complete or (self.kind is Kind.BOOK and bool(found & OBSERVED and found & {"station", "target"}))

    def column_of(self, quantity: str) -> int | None:
        return next((heading.column for heading in self.headings if heading.quantity == quantity), None)


def _has_pair(found: set[str], grid: str = "") -> bool:
    return {f"{grid}north", f"{grid}east"} <= found or {f"{grid}x", f"{grid}y"} <= found


def says_theoretical(name: str) -> bool:
    return "theoretical" in name.rpartition("/")[2].casefold()


def is_comment(row: Row) -> bool:
    """A spreadsheet's error value, such as #REF!, is no comment."""
    return bool(row) and bool(re.match(r"\s*#(?![A-Z/0]+[!?]|N/A|#{3,}\s*$)", row[0]))


def first_header(rows: list[Row], name: str) -> Header | None:
    """The likeliest header near the top. `name` is the file's and the sheet's, which may say what is meant."""
    start = rows[:SEARCHED_ROWS]
    doubtful: list[Header] = []
    for at, row in enumerate(start):
        if (header := header_at(start, at, name)) and _heads_a_table(start, header):
            if header.complete and not (is_comment(row) and row[0].strip() != "#"):
                books = (own for own in doubtful if own.workable and _heads_a_table(start[:at], own))
                return next((own for own in books if own.row + own.height < at), header)
            doubtful.append(header)
    return max(doubtful, key=lambda header: len(header.quantities), default=None) or _headerless_list(start, name)


def header_at(rows: list[Row], at: int, name: str) -> Header | None:
    row = rows[at][:_WIDEST]
    if len(row) < 2 or 2 * sum(bool(NUMERIC.match(cell)) for cell in row) >= len(row):
        return None
    if len(filled_cells(row)) == 2 and station_heading(row, 0, ()) and _heads_on_its_own(rows[at + 1 : at + 2], name):
        return None
    lower = [own[:_WIDEST] for own in rows[at + 1 : at + 4]]
    below = lower[0] if lower else ()
    book, book_height = _best_headings(row, lower, BOOK_WORDS)
    if levels := _level_header(rows, at, book, name):
        return levels
    book = with_three_points(book, rows[at + book_height : at + SEARCHED_ROWS])
    control, control_height = _best_headings(row, lower, CONTROL_WORDS)
    if _is_book(book, control, name):
        return Header(Kind.BOOK, book, at, book_height, name)
    pairs, pairs_height = _pair_headings(row, below)
    if _is_pairs(pairs, control, name):
        return _over_signs(Header(Kind.PAIRS, pairs, at, pairs_height, name), rows)
    listed = Header(Kind.CONTROL, control, at, control_height, name)
    return _over_signs(listed, rows) if _is_control(control, name) else None


def _level_header(rows: list[Row], at: int, book: tuple[Heading, ...], name: str) -> Header | None:
    row, *lower = (own[:_WIDEST] for own in rows[at : at + 4])
    if not any(_BACKSIGHT.search(" ".join(own)) for own in (row, *lower[:1])):
        return None
    headings, height = _best_headings(row, lower, LEVEL_WORDS)
    is_title = not any(read_heading(0, cell, LEVEL_WORDS).quantity for cell in row) and not _BACKSIGHT.search(
        "".join(row)
    )
    if is_title or not is_level_book(headings, book, rows[at + height : at + SEARCHED_ROWS]):
        return None
    return Header(Kind.LEVELS, headings, at, height, name)


def _heads_on_its_own(rows: list[Row], name: str) -> bool:
    header = header_at(rows, 0, name) if rows else None
    return header is not None and header.workable


def _over_signs(header: Header, rows: list[Row]) -> Header:
    end = header.row + header.height
    signed = with_signs(header.headings, rows[end]) if end < len(rows) else None
    return replace(header, headings=signed, height=header.height + 1) if signed else header


def _best_headings(row: Row, lower: list[Row], known: Mapping[str, str]) -> tuple[tuple[Heading, ...], int]:
    """Of the ways to read the row with those below it, the one that explains most."""

    def explained(way: tuple[tuple[Heading, ...], int]) -> tuple[int, int]:
        headings = [heading for heading in way[0] if heading.quantity]
        return len(headings), sum(bool(h.unit) + bool(h.face) + bool(h.side) for h in headings)

    return max([*stacked_headings(row, lower, known), _headings(row, lower[0] if lower else (), known)], key=explained)


def _pair_headings(row: Row, below: Row) -> tuple[tuple[Heading, ...], int]:
    """A grid's name may stand once over its two columns, with N and E in the row below."""
    grids = [cell if GRID_WORDS.intersection(words_of(cell[:60])) else "" for cell in row]
    if not any(grids):
        return _headings(row, below, PAIR_WORDS) if re.search("cass|utm", "".join(row), re.IGNORECASE) else ((), 1)
    if sum(bool(cell.strip()) for cell in row) > 1 and not any(map(NUMERIC.match, below)):
        cells = enumerate(zip_longest(row, ["", *grids], below, fillvalue=""))
        both = tuple(read_heading(at, f"{own.strip() or left} {lower}", PAIR_WORDS) for at, (own, left, lower) in cells)
        if (
            not any(read_heading(0, cell, PAIR_WORDS).quantity for cell in grids)
            and Header(Kind.PAIRS, both, 0).complete
        ):
            return both[: max(len(row), len(below))], 2
    return _headings(row, below, PAIR_WORDS)


def _headings(row: Row, below: Row, known: Mapping[str, str]) -> tuple[tuple[Heading, ...], int]:
    """The row's headings and how many rows they take: the row below may give units, or D M S, or N and E."""
    single = tuple(read_heading(column, text, known) for column, text in enumerate(row))
    if not any(h.quantity for h in single) or not "".join(below).strip() or not may_be_headings(below, known):
        return single, 1
    pairs = enumerate(zip_longest(row, below, fillvalue=""))
    double = [_two_row_heading(column, upper, lower, known) for column, (upper, lower) in pairs]
    joined = tuple(filter(None, double))
    explained = any(h.quantity and letters_of(lower) for h, lower in zip(joined, below, strict=False))
    return (joined, 2) if len(joined) == len(double) and explained else (single, 1)


def _two_row_heading(column: int, upper: str, lower: str, known: Mapping[str, str]) -> Heading | None:
    """None where the lower cell cannot be part of the heading above it."""
    above, alone = read_heading(column, upper, known), read_heading(column, lower, known)
    if not letters_of(lower):
        return above
    if above.unit:
        # The unit may be said again, but two units never join: "m" over "m" is not "mm".
        again = read_heading(column, f"{above.word} {lower}", known)
        same_angle = above.measure is Measure.ANGLE and again.angle_unit in (above.angle_unit, AngleUnit.DEGREE)
        if same_angle and above.angle_unit is AngleUnit.DMS:
            return above
        same_length = above.measure is Measure.LENGTH and length_unit_named(again.unit) is length_unit_named(above.unit)
        same = letters_of(lower) == above.unit or same_length or (same_angle and again.angle_unit is above.angle_unit)
        return above if same else None
    both = read_heading(column, f"{upper} {lower}", known)
    if both.quantity:
        return both
    return None if above.quantity else alone if alone.quantity else both


def _is_book(book: tuple[Heading, ...], control: tuple[Heading, ...], name: str) -> bool:
    found = {heading.quantity for heading in book if heading.quantity}
    names = [heading for heading in book if heading.quantity in ("station", "target", "backsight", "line")]
    observed = found & OBSERVED
    both_ends = {"station", "target"} <= found
    if any(heading.quantity in ("north", "east", "x", "y") for heading in control):
        # Beside coordinates, "SD" is a standard deviation and "dN" a shift.
        sighted = observed & {"direction", "horizontal_angle", "angle", "bearing", "distance", *TURNED}
        return bool(names and (sighted or (both_ends and observed)))
    meant = bool(_BOOK_NAME.search(name)) or any(heading.word not in _EVERYDAY_WORDS for heading in names)
    if both_ends:
        listed = not observed and any(h.quantity == "height" for h in control) and "backsight" not in found
        return bool(observed) or (meant and not listed)
    if any(heading.quantity == "height" for heading in control) and observed <= {"slope_distance"}:
        return False
    columns = sum(heading.quantity in OBSERVED for heading in book)
    return columns + len(names) + meant >= 3 and bool(observed)


def _is_pairs(pairs: tuple[Heading, ...], control: tuple[Heading, ...], name: str) -> bool:
    """A control list may call its own columns UTM, or give Cassini values beside them for the record."""
    found = {heading.quantity for heading in pairs}
    listed = {heading.quantity for heading in control}
    if any(quantity.startswith("cassini_") for quantity in found):
        return any(quantity.startswith("utm_") for quantity in found) or not _has_pair(listed)
    held = _says_control(name) or bool(listed & {"fix", "role", "north_sd", "east_sd"})
    return _has_pair(found, "utm_") and not (held and _has_pair(listed))


def _is_control(headings: tuple[Heading, ...], name: str) -> bool:
    found = {heading.quantity for heading in headings}
    names = {heading.word for heading in headings if heading.quantity == "name"}
    pair = any({*axes} <= found for axes in (("north", "east"), "xy", ("latitude", "longitude")))
    axes = [heading for heading in headings if heading.quantity in ("north", "east", "x", "y", "height")]
    if _says_control(name):
        return pair or bool(names and (axes or names - WEAK_CONTROL_WORDS))
    return bool(names) and (
        pair or (bool(names - WEAK_CONTROL_WORDS) and any(len(h.word) > 1 or h.word == "h" for h in axes))
    )


def _says_control(name: str) -> bool:
    return "control" in name.rpartition("/")[2].casefold() or says_theoretical(name)


def _heads_a_table(rows: list[Row], header: Header) -> bool:
    """Whether values stand beneath the row: a sentence with commas can name the columns too."""
    own = rows[header.row]
    below = [row for row in rows[header.row + header.height :] if "".join(row).strip() and not is_comment(row)][:10]
    headed = [heading for heading in header.headings if heading.text]
    if is_comment(own):
        numbered = own[0].strip() != "#" or all(NUMERIC.match(row[0]) or not row[0].strip() for row in below[:1])
        if not (header.complete and numbered):
            return False
    if not header.complete and any(len(heading.text.split()) > 4 for heading in headed):
        return False
    if not below:
        return header.complete or header.row == 0
    if header.complete and all(heading.quantity for heading in headed) and not is_comment(own):
        return True
    columns = [h.column for h in headed if h.measure is not Measure.TEXT or not header.complete]
    valued = [
        row for row in below if row[1:] and any(_VALUE.fullmatch(row[c].strip()[:60]) for c in columns if c < len(row))
    ]
    valued = valued or ([row for row in below if holds_measurements(row, least=1)] if header.complete else [])
    if header.workable and not header.complete:  # station headings and names take up rows of their own
        return 4 * len(valued) >= len(below)
    return bool(valued) if header.complete else 2 * len(valued) >= len(below)


def _headerless_list(rows: list[Row], name: str) -> Header | None:
    if not _says_control(name):
        return None
    filled = [at for at, row in enumerate(rows) if len(row) > 1 and "".join(row[1:]).strip() and not is_comment(row)]
    points = [at for at in filled if len(rows[at]) > 2 and all(map(_PLAIN_NUMBER.fullmatch, rows[at][1:3]))]
    if not points or len(points) * 2 < len(filled) or filled.index(points[0]) > 5:
        return None
    if any("  " in cell.strip() for cell in rows[points[0]][:3]):  # a listing set out in columns of spaces
        return None
    fourths = [rows[at][3] for at in points if rows[at][3:] and rows[at][3].strip()]
    has_height = not fourths or any(map(_PLAIN_NUMBER.fullmatch, fourths))
    texts = ["name", "x", "y", *["height"] * has_height, "description"]
    headings = tuple(read_heading(column, text, CONTROL_WORDS) for column, text in enumerate(texts))
    named = {"x": "first coordinate", "y": "second coordinate"}
    headings = tuple(replace(heading, text=named.get(heading.text, heading.text)) for heading in headings)
    # A row with digits above the first sound one is a damaged point, not a title.
    first = next(at for at in filled if len(rows[at]) > 2 and any(map(_PLAIN_NUMBER.fullmatch, rows[at][1:3])))
    return Header(Kind.CONTROL, headings, first, height=0, name=name)


def join_angle_parts(headings: tuple[Heading, ...], filled: set[int]) -> list[Heading]:
    """Make one heading of each angle typed in parts. `filled` are the unheaded columns that hold numbers."""
    joined, taken = [], set[int]()
    at = {heading.column: heading for heading in headings}
    for heading in headings:
        if heading.column in taken:
            continue
        following = [at[column] for column in (heading.column + 1, heading.column + 2) if column in at]
        in_degrees = heading.angle_unit in (None, AngleUnit.DEGREE, AngleUnit.DMS) and not ANGLE_PARTS.get(heading.unit)
        starts = heading.measure is Measure.ANGLE and in_degrees
        parts = [part for place, part in enumerate(following, 1) if starts and _is_part(part, place, heading, filled)]
        # Degrees and minutes alone need a heading over the minutes.
        if parts and parts[0] is following[0] and (len(parts) == 2 or parts[0].text):
            heading = replace(heading, unit="", parts=tuple(part.column for part in parts))
            taken.update(heading.parts)
        joined.append(heading)
    return joined


def _is_part(part: Heading, place: int, whole: Heading, filled: set[int]) -> bool:
    if not part.text:
        return part.column in filled
    if whole.quantity == "elevation" and not part.quantity:  # alone, "Elev M" is a height in metres
        return ANGLE_PARTS.get(letters_of(part.text).removeprefix(whole.word)) == place
    same = (part.quantity, part.face, part.side) == (whole.quantity, whole.face, whole.side)
    word = part.unit if same else letters_of(part.text)
    return ANGLE_PARTS.get(word) == place
