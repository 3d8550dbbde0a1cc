"""What is said of the columns that were not used, and of one that is missing."""

import re
from collections.abc import Callable, Iterable, Mapping

from pima.model.findings import Refusal, listing
from pima.read.toolkit.typed.grid import NUMERIC
from pima.read.toolkit.typed.headings import Heading, letters_of, nearest_name, read_heading, words_of
from pima.read.toolkit.typed.named_columns import MEANINGS, column_lines
from pima.read.toolkit.typed.remark_columns import describes_the_point
from pima.read.toolkit.typed.senses import words_in
from pima.read.toolkit.typed.table import TypedTable
from pima.read.toolkit.typed.unread import report_unread
from pima.read.toolkit.typed.vocabulary import INCIDENTAL, Measure
from pima.read.toolkit.typed.wording import UNITS

# Words that would change the result, had they been typed where Pima looks for them.
TELLING = re.compile(r"^(?:ft|feet|foot|provisional|approx\w*|free|theoreticals?)\b", re.IGNORECASE | re.MULTILINE)
_MARKS = frozenset("+-−–")
# A column of a few short words may give the sense of another, unless its heading says that it describes the point.
_FEW, _SHORT = 4, 14
_MOST_TOLD = 30  # unknown columns that are each given a warning


def report_spare(table: TypedTable, known: Mapping[str, str], quiet: Callable[[Heading], bool]) -> None:
    """List the columns that were not used, with a warning where one, or a note, may have been meant."""
    table.reading.line = table.header_line
    spare = sorted((h for h in table.spare if h.text or table.filled(h)), key=lambda h: h.column)
    labels = [f'"{heading.text[:60]}"' if heading.text else f"no. {heading.column + 1}" for heading in spare]
    if spare:
        table.reading.unused(f"the column{'s' * (len(spare) > 1)} {listing(labels, 20)}")
    told = set[int]()
    for heading, label in list(zip(spare, labels, strict=True))[:_MOST_TOLD]:
        incidental = letters_of(heading.text) in INCIDENTAL or heading.text == "#"
        if (
            incidental
            or heading.column in table.worked_columns
            or quiet(heading)
            or not (cells := table.filled(heading))
        ):
            continue
        nearest = "" if heading.quantity else _suggestion(table, heading, known)
        marks = _may_give_a_sense(table, heading)
        if nearest or table.holds_numbers(heading) or marks or TELLING.search("\n".join(cells)):
            remedy = _how_to_head(heading, nearest, known)
            lines = ""
            if not nearest and TELLING.search("\n".join(cells)):
                remedy = "A unit belongs in the heading of its values, and what is held in a fix column."
            elif not nearest:
                remedy = (
                    "If it changes the values of another column, work it into them. "
                    f"If it is needed itself, rename it, or give its meaning in job.toml, {MEANINGS}:"
                )
                lines = column_lines(table.reading, {_job_key(heading): ""})
            holding = listing([f'"{cell}"' for cell in dict.fromkeys(cells)], _FEW) if marks else ""
            message = f"The column {label} was not used." + f" It holds {holding}." * marks
            table.reading.warn("unknown-column", message, remedy, lines)
            told.add(heading.column)
    report_unread(table, told)


def _how_to_head(heading: Heading, nearest: str, known: Mapping[str, str]) -> str:
    """The nearest name is not enough where it would drop the column's unit, or is one of a family."""
    unit = next((word for word in words_of(heading.text) if word in UNITS), "")
    if unit and not read_heading(0, nearest, known).unit:
        return f'Pima does not read it in {unit}. If it means {nearest}, convert the values and head it "{nearest}".'
    family = sorted({name for name in known.values() if name.partition("_")[0] == letters_of(heading.text)})
    if len(family) > 1:
        return f"Head it with whichever it means: {', '.join(family)}."
    is_length = read_heading(0, nearest, known).quantity in ("distance", "slope_distance")
    either = ' A "distance" is horizontal, and a "slope_distance" is along the line of sight.' * is_length
    return f'If it means {nearest}, head it "{nearest}".{either}'


def _may_give_a_sense(table: TypedTable, heading: Heading) -> bool:
    words = words_in(table, heading)
    if _MARKS.issuperset(table.filled(heading)) or (words and words <= set("nsewlr")):
        return True
    are_short = all(len(word) <= _SHORT and not word[:1].isdigit() for word in words)
    return 0 < len(words) <= _FEW and are_short and not describes_the_point(heading)


def misspelt(table: TypedTable, wanted: Iterable[str], known: Mapping[str, str]) -> list[str]:
    """Those of `wanted` that an unused heading resembles."""
    nearest = {nearest_name(heading.text, known).partition("_")[0] for heading in table.spare if heading.text}
    return [quantity for quantity in wanted if quantity in nearest]


def missing(table: TypedTable, what: str, wanted: Iterable[str], known: Mapping[str, str], remedy: str) -> Refusal:
    """The refusal for a table without a needed column, which names a misspelt heading where there is one."""
    unknown = [heading for heading in table.spare if not heading.quantity and table.filled(heading)][:_MOST_TOLD]
    for heading in reversed(unknown):
        if (nearest := _suggestion(table, heading, known)) in wanted:
            remedy = f'If "{heading.text}" means {nearest}, head it "{nearest}".'
    if not table.grid.delimiter:
        remedy += " If the sheet is not for the computation, hide it."
    lines = column_lines(table.reading, dict.fromkeys(map(_job_key, unknown), "")) if unknown else ""
    if lines:
        remedy += f" Or give each column's meaning in job.toml, {MEANINGS}:"
    return table.bad_header(f"The {table.header.kind.lower()} has no {what}.", remedy, "missing-column", lines)


def _suggestion(table: TypedTable, heading: Heading, known: Mapping[str, str]) -> str:
    """A heading that this one resembles, unless it is taken or does not suit what the column holds."""
    nearest = nearest_name(heading.text, known)
    meant, cells = read_heading(0, nearest, known), table.filled(heading)[:200]
    taken = {own.quantity for own in table.columns.values()} | {known.get(own.word) for own in table.columns.values()}
    if meant.measure is Measure.TEXT:
        suits = not any("." in cell or " " in cell for cell in cells if NUMERIC.match(cell))
    else:
        suits = any(character.isdigit() for character in "".join(cells))
    suits &= not meant.quantity.startswith("delta_") or "delta_north" in table or "delta_east" in table
    return nearest if suits and meant.quantity not in taken else ""


def _job_key(heading: Heading) -> str:
    return heading.text or f"column {heading.column + 1}"
