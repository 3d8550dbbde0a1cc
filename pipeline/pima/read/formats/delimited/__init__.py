"""A field book or control list as CSV, with any of the usual separators."""

import re

from pima.model.field import FieldFile
from pima.model.findings import refusal
from pima.read.formats.delimited.spaced import SPACE, is_plain_list, split_spaced, with_whole_rows
from pima.read.toolkit.reading import Format, Reading
from pima.read.toolkit.source import Source
from pima.read.toolkit.typed.contents import Contents
from pima.read.toolkit.typed.grid import NUMERIC, Grid, Row, holds_measurements, split_start, split_text
from pima.read.toolkit.typed.header import SEARCHED_ROWS, first_header
from pima.read.toolkit.typed.joined_coordinates import with_coordinates_parted
from pima.read.toolkit.typed.named_columns import ask_for_columns, with_named_columns

# Memory follows the cells, and these keep it within what benchmarks/read_typed.py measures.
MOST_BYTES = 100_000_000
MOST_LINES = 1_200_000  # a full worksheet, and some over
MOST_CELLS = 20_000_000

_DELIMITERS = ",;\t|"
_DECLARED = re.compile(r'\s*"?sep=([^\w\n"])', re.IGNORECASE)
_MARKUP = re.compile(r"\s*(?:[<{]|\[\s*[\[{\"]|%PDF)")
_MARKDOWN_RULE = re.compile(r"^[ |:]*-{3,}[ :]*\|[ |:-]*$", re.MULTILINE)
_TABLE_ENDINGS = (".csv", ".tsv", ".txt")


def _delimiter(source: Source) -> str | None:
    """The separator under which the most headings are known; failing that, one that makes a table of measurements."""
    head = source.head
    if head.count("\x00") > 20 or _MARKUP.match(head):
        return None
    declared = _DECLARED.match(head)
    scores, measured = {}, {}
    for delimiter in dict.fromkeys((declared[1] if declared else "") + _DELIMITERS):
        if delimiter not in head or (delimiter == "|" and _MARKDOWN_RULE.search(head)):
            continue
        rows = split_start(head, delimiter, SEARCHED_ROWS)
        if header := first_header(rows, source.name):
            # With no header, a comma is likelier to be the decimal mark than another separator is to be text.
            known = len(header.quantities) if header.height else delimiter != ","
            scores[delimiter] = (bool(header.height), header.complete, known)
        elif (count := _table_rows(rows)) > 1:
            measured[delimiter] = (count, delimiter != ",")
    if not scores and not _MARKDOWN_RULE.search(head) and _is_spaced(source):
        return SPACE
    if not scores and source.name.lower().endswith(_TABLE_ENDINGS):
        return max(measured, key=measured.__getitem__, default=None)
    return max(scores, key=scores.__getitem__, default=None)


def _table_rows(rows: list[Row]) -> int:
    """How many rows hold measurements, and a row of headings too if it is as long as they are."""
    lengths = [len(row) for row in rows if len(row) > 2 and holds_measurements(row, least=1)]
    return len(lengths) + any(len(row) in lengths[:1] and not any(map(NUMERIC.match, row)) for row in rows)


def _is_spaced(source: Source) -> bool:
    rows = split_spaced("\n".join(source.head.split("\n")[:SEARCHED_ROWS])).rows
    header = first_header(rows, source.name)
    return header is not None and is_plain_list(rows, header)


def _read(reading: Reading) -> FieldFile:
    source, contents = reading.source, Contents()
    (grid,) = with_named_columns(reading, [_grid(source, _delimiter(source) or ",")])
    grid = with_coordinates_parted(reading, grid)
    if header := first_header(grid.rows, source.name):
        contents.read(reading, with_whole_rows(grid, header, source.name) if grid.delimiter == SPACE else grid, header)
    else:
        ask_for_columns(reading, "The file looks like survey data, but was not used: its columns are not known.", grid)
    return contents.finish(reading, "CSV")


def _grid(source: Source, delimiter: str) -> Grid:
    _limit(source, len(source.data), MOST_BYTES, "bytes")
    text = source.text.replace("\xa0", " ")
    lines = text.count("\n")
    _limit(source, lines, MOST_LINES, "lines")
    _limit(
        source, lines + text.count(delimiter) - text.count(2 * SPACE) * 2 * (delimiter == SPACE), MOST_CELLS, "cells"
    )
    return split_spaced(text) if delimiter == SPACE else split_text(text, delimiter, source.name)


def _limit(source: Source, count: int, most: int, what: str) -> None:
    if count > most:
        message = f"The file has {count:,} {what}, and a typed table may have {most:,}."
        raise refusal("too-large", message, source.name, "Split it into several jobs, or delete what is not needed.")


FORMAT = Format("Field book or control list (CSV)", lambda source: _delimiter(source) is not None, _read)
