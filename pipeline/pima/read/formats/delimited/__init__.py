"""A field book or control list as CSV, with any of the usual separators."""

import re

from pima.model.field import FieldFile
from pima.model.findings import refusal
from pima.read.toolkit.reading import Format, Reading
from pima.read.toolkit.source import Source
from pima.read.toolkit.typed.contents import Contents
from pima.read.toolkit.typed.grid import split_start, split_text
from pima.read.toolkit.typed.header import SEARCHED_ROWS, first_header

_DELIMITERS = ",;\t|"
_DECLARED = re.compile(r'\s*"?sep=([^\w\n"])', re.IGNORECASE)
_MARKUP = re.compile(r"\s*(?:[<{]|\[\s*[\[{\"]|%PDF)")
_MARKDOWN_RULE = re.compile(r"^[ |:]*-{3,}[ :]*\|[ |:-]*$", re.MULTILINE)
_LONGEST_LINE = 20_000


def _delimiter(source: Source) -> str | None:
    """The separator under which the most headings are known."""
    head = source.head
    if head.count("\x00") > 20 or _MARKUP.match(head) or len(head.partition("\n")[0]) > _LONGEST_LINE:
        return None
    declared = _DECLARED.match(head)
    scores = {}
    for delimiter in dict.fromkeys((declared[1] if declared else "") + _DELIMITERS):
        if delimiter not in head or (delimiter == "|" and _MARKDOWN_RULE.search(head)):
            continue
        if header := first_header(split_start(head, delimiter, SEARCHED_ROWS), source.name):
            # With no header, a comma is likelier to be the decimal mark than another separator is to be text.
            known = len(header.quantities) if header.height else delimiter != ","
            scores[delimiter] = (bool(header.height), header.complete, known)
    return max(scores, key=scores.__getitem__, default=None)


def _read(reading: Reading) -> FieldFile:
    source = reading.source
    grid = split_text(source.text, _delimiter(source) or ",", source.name)
    header = first_header(grid.rows, source.name)
    if header is None:
        raise refusal("missing-column", "No header row was found.", source.name, "Name the columns in the first row.")
    contents = Contents()
    contents.read(reading, grid, header)
    return contents.finish(reading, "CSV")


FORMAT = Format("Field book or control list (CSV)", lambda source: _delimiter(source) is not None, _read)
