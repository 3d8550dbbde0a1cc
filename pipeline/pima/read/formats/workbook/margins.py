"""The words of an .xlsx sheet that stand in no cell: its printed header and footer, and its text boxes."""

import re
import zipfile
from collections.abc import Iterator

from lxml import etree

from pima.read.formats.workbook.comments import PARSER, linked_parts

_HEADER_OR_FOOTER = re.compile(rb"<(?:\w+:)?headerFooter\b[^>]*(?<!/)>.*?</(?:\w+:)?headerFooter>", re.DOTALL)
# They stand at the end of a sheet, after all its cells.
_TAIL_BYTES = 100_000
_PRINTING_CODE = re.compile(r'&(?:"[^"]*"|K[\dA-F+-]{6}|\d+|[A-Z])')


def words_around(archive: zipfile.ZipFile, sheet_path: str, sheet: bytes) -> Iterator[str]:
    if printed := _HEADER_OR_FOOTER.search(sheet[-_TAIL_BYTES:]):
        unprefixed = re.sub(rb"(</?)\w+:", rb"\1", printed[0])
        for part in etree.fromstring(unprefixed, PARSER):
            yield _PRINTING_CODE.sub(" ", part.text or "")
    for drawing in linked_parts(archive, sheet_path, "drawing"):
        for paragraph in drawing.iter("{*}p"):
            yield "".join(run.text or "" for run in paragraph.iter("{*}t"))
