"""What a cell's style says that its value does not: marks from its number format, and a line through it.

calamine reads values only, so each kind of workbook is looked into here.
"""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass

from lxml import etree

from pima.read.formats.workbook.compound import stream_in
from pima.read.formats.workbook.number_formats import Marks, marks_of

Place = tuple[int, int]  # row and column, from 0

_PARSER = etree.XMLParser(resolve_entities=False)
_XLSX_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*)(?<!/)>(?:<(?:\w+:)?v>(\d+)<)?")
_XLSX_ATTRIBUTE = re.compile(rb"(\w+)=[\"']([^\"']*)")
_BUILT_IN = {9: "0%", 10: "0.00%"}  # a file gives only the numbers of these (ECMA-376, 18.8.30)
_ODS_FORMATS = ("{*}number-style", "{*}percentage-style", "{*}time-style")
_MOST_REPEATS = 1000  # of one filled cell or row in .ods


@dataclass(frozen=True)
class Style:
    marks: Marks | None = None
    struck: bool = False
    left_standing: str | None = None  # the rest of a text of which only part is struck through

    def __bool__(self) -> bool:
        return bool(self.marks) or self.struck or self.left_standing is not None


def place_of(reference: str) -> Place | None:
    match = re.fullmatch(r"([A-Z]{1,3})(\d{1,8})", reference)
    return (int(match[2]) - 1, column_number(match[1]) - 1) if match else None


def column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


class XlsxStyles:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._styles: dict[bytes, Style] = {}
        self._texts: dict[bytes, Style] = {}
        if "xl/styles.xml" in archive.namelist():
            root = etree.fromstring(archive.read("xl/styles.xml"), _PARSER)
            codes = {str(number): code for number, code in _BUILT_IN.items()}
            codes |= {
                own.get("numFmtId", ""): own.get("formatCode", "") for own in root.iterfind("{*}numFmts/{*}numFmt")
            }
            struck = {str(at) for at, font in enumerate(root.iterfind("{*}fonts/{*}font")) if _has_strike(font)}
            for at, own in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
                if style := Style(marks_of(codes.get(own.get("numFmtId", ""), "")), own.get("fontId") in struck):
                    self._styles[b"%d" % at] = style
        if "xl/sharedStrings.xml" in archive.namelist() and b"strike" in (xml := archive.read("xl/sharedStrings.xml")):
            for at, (_, text) in enumerate(etree.iterparse(io.BytesIO(xml), tag="{*}si", resolve_entities=False)):
                if style := _partly_struck(text):
                    self._texts[b"%d" % at] = style
                text.clear()

    def of_cells(self, xml: bytes) -> Iterator[tuple[Place, Style]]:
        for cell in _XLSX_CELL.finditer(xml) if self._styles or self._texts else ():
            given = dict(_XLSX_ATTRIBUTE.findall(cell[1]))
            style = self._texts.get(cell[2]) if given.get(b"t") == b"s" else None
            style = style or self._styles.get(given.get(b"s", b"0"))
            if style and (place := place_of(given.get(b"r", b"").decode())):
                yield place, style
        if b"strike" in xml:  # text that is kept in its cell, not among the shared strings
            for _, own in etree.iterparse(io.BytesIO(xml), tag="{*}c", resolve_entities=False):
                if (style := _partly_struck(own)) and (place := place_of(own.get("r", ""))):
                    yield place, style
                own.clear()


def _has_strike(font: etree._Element | None) -> bool:
    strike = None if font is None else font.find("{*}strike")
    return strike is not None and strike.get("val", "1") not in ("0", "false")


def _partly_struck(text: etree._Element) -> Style:
    return _of_runs([(run.findtext("{*}t", ""), _has_strike(run.find("{*}rPr"))) for run in text.iter("{*}r")])


def _of_runs(runs: list[tuple[str, bool]]) -> Style:
    standing = "".join(text for text, struck in runs if not struck).strip()
    if not any(struck for _, struck in runs):
        return Style()
    return Style(left_standing=standing) if standing else Style(struck=True)


def ods_styles(archive: zipfile.ZipFile) -> dict[str, dict[Place, Style]]:
    """By the name of the sheet."""
    parts = [archive.read(name) for name in ("styles.xml", "content.xml") if name in archive.namelist()]
    if not any(b"line-through-style" in xml or b"number:text" in xml for xml in parts):
        return {}
    roots = [etree.fromstring(xml, _PARSER) for xml in parts]
    formats = {_own(own, "name"): own for root in roots for own in root.iter(*_ODS_FORMATS)}
    codes = {name: _ods_code(_for_positives(own, formats)) for name, own in formats.items()}
    styles: dict[str, Style] = {}
    for own in (own for root in roots for own in root.iter("{*}style")):
        parent = styles.get(_own(own, "parent-style-name"), Style())
        line = "".join(_own(text, "text-line-through-style") for text in own.iterfind("{*}text-properties"))
        marks = marks_of(codes.get(code, "")) if (code := _own(own, "data-style-name")) else parent.marks
        styles[_own(own, "name")] = Style(marks, line != "none" if line else parent.struck)
    return {_own(table, "name"): dict(_ods_cells(table, styles)) for table in roots[-1].iter("{*}table")}


def _own(element: etree._Element, name: str) -> str:
    return next((str(value) for key, value in element.items() if str(key).endswith(f"}}{name}")), "")


def _for_positives(style: etree._Element, formats: dict[str, etree._Element]) -> etree._Element:
    """A format of several sections is stored as its last, which names the others."""
    names = (_own(own, "apply-style-name") for own in style.iterfind("{*}map") if ">" in _own(own, "condition"))
    return formats.get(next(names, ""), style)


def _ods_code(style: etree._Element) -> str:
    """As Excel would write the format. Text among the digits is placed by its distance from the point."""
    if str(style.tag).endswith("}percentage-style"):
        return "0%"
    if str(style.tag).endswith("}time-style"):
        return f"{style[0].text or ''}h" if len(style) else ""
    code = ""
    for part in style:
        if str(part.tag).endswith("}text"):
            code += "".join(f"\\{character}" for character in part.text or "")
        elif str(part.tag).endswith("}number"):
            among = {int(_own(own, "position")): own.text or "" for own in part}
            marked = {at: "".join(f"\\{character}" for character in text) for at, text in among.items()}
            decimals = min(int(_own(part, "decimal-places") or 0), 20)
            code += "".join(f"0{marked.get(at, '')}" for at in reversed(range(8)))
            code += "." * bool(decimals) + "".join(f"{marked.get(-at - 1, '')}0" for at in range(decimals))
            code += marked.get(-decimals - 1, "")
    return code


def _ods_cells(table: etree._Element, styles: dict[str, Style]) -> Iterator[tuple[Place, Style]]:
    defaults: list[str] = []
    for own in table.iter("{*}table-column"):
        defaults += [_own(own, "default-cell-style-name")] * _repeats(own, "columns", _MOST_REPEATS)
    row = 0
    for cells in table.iter("{*}table-row"):
        column = 0
        for cell in cells:
            name = _own(cell, "style-name") or "".join(defaults[column : column + 1])
            style = _ods_partly_struck(cell, styles) or styles.get(name, Style())
            for down in range(_repeats(cells, "rows", _MOST_REPEATS) if style and len(cell) else 0):
                yield from (
                    ((row + down, column + on), style) for on in range(_repeats(cell, "columns", _MOST_REPEATS))
                )
            column += _repeats(cell, "columns")
        row += _repeats(cells, "rows")


def _ods_partly_struck(cell: etree._Element, styles: dict[str, Style]) -> Style:
    runs = []
    for paragraph in cell.iterfind("{*}p"):
        runs.append((paragraph.text or "", False))
        for span in paragraph:
            text = "".join(map(str, span.itertext())) or " "
            runs += [(text, styles.get(_own(span, "style-name"), Style()).struck), (span.tail or "", False)]
    return _of_runs(runs)


def _repeats(element: etree._Element, of: str, most: int = 2**31) -> int:
    return min(int(_own(element, f"number-{of}-repeated") or 1), most)


# Record types of the .xls format, [MS-XLS] 2.3.
_FONT, _FORMAT, _XF, _SHEET, _END, _MULRK = 0x31, 0x41E, 0xE0, 0x85, 0x0A, 0xBD
_CELLS = (0x06, 0xFD, 0x203, 0x204, 0x27E)  # formula, shared string, number, label, short number
_STRIKE_OUT = 0x08


def xls_styles(data: bytes) -> list[dict[Place, Style]]:
    """For each sheet in turn. Workbooks older than Excel 97 give none."""
    stream = stream_in(data, "Workbook")
    fonts, codes, styles, starts = list[bool](), dict(_BUILT_IN), list[Style](), list[int]()
    for kind, body in _records(stream, 0):
        if kind == _FONT:
            fonts += [bool(body[2] & _STRIKE_OUT)] * (2 if len(fonts) == 3 else 1)  # there is no font number 4
        elif kind == _FORMAT:
            codes[int.from_bytes(body[:2], "little")] = body[5:].decode("utf-16-le" if body[4] & 1 else "latin-1")
        elif kind == _XF:
            font, code = struct.unpack_from("<HH", body)
            styles.append(Style(marks_of(codes.get(code, "")), any(fonts[font : font + 1])))
        elif kind == _SHEET:
            starts.append(int.from_bytes(body[:4], "little"))
    return [dict(_xls_cells(stream, start, styles)) if any(styles) else {} for start in starts]


def _xls_cells(stream: bytes, start: int, styles: list[Style]) -> Iterator[tuple[Place, Style]]:
    for kind, body in _records(stream, start):
        if kind in _CELLS or kind == _MULRK:
            row, column = struct.unpack_from("<HH", body)
            for step, at in enumerate(range(4, len(body) - 2, 6) if kind == _MULRK else (4,)):
                if style := styles[int.from_bytes(body[at : at + 2], "little")]:
                    yield (row, column + step), style


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        if kind == _END:
            return
        yield kind, stream[at + 4 : at + 4 + length]
        at += 4 + length
