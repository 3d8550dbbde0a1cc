"""The sheets of a workbook, as grids of text."""

import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lxml import etree

from pima.model.findings import Refusal, refusal
from pima.read.formats.workbook.comments import comments_on
from pima.read.formats.workbook.margins import words_around
from pima.read.formats.workbook.styles import Place, Style, XlsxStyles, column_number, ods_styles, place_of, xls_styles
from pima.read.toolkit.source import Source
from pima.read.toolkit.typed.grid import Grid, Row

MOST_BYTES = 200_000_000  # unpacked
MOST_CELLS = 10_000_000  # in the rectangle from A1 to a sheet's last row and column

_XLSX_PLACE = re.compile(rb"<(?:\w+:)?c [^>]*?\br=[\"']([A-Z]{1,3})(\d{1,8})[\"'][^>]*(?<!/)>")
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row\b(?=[^>]*\bhidden="(?:1|true)")[^>]*\br="(\d{1,7})"')
_XLSX_SUSPECT = re.compile(rb"<(?:\w+:)?f[ >/]|t=[\"']e[\"']")
_ODS_DURATION = re.compile(r"(-?)PT(\d+)H(\d+)M([\d.]+)S")
# A BOOLERR record holding an error, or a FORMULA record whose result is one.
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00...\x00..[\x00\x07\x0f\x17\x1d\x24\x2a]\x01|\x06\x00.\x00...\x00..\x02\x00....\xff\xff",
    re.DOTALL,
)


@dataclass(frozen=True)
class Sheet:
    name: str
    grid: Grid
    hidden: bool
    comments: tuple[tuple[str, str], ...] = ()  # each with the reference of its cell
    margins: tuple[str, ...] = ()
    hidden_lines: tuple[int, ...] = ()


class _Parts(NamedTuple):
    """What calamine does not tell of a sheet."""

    styles: dict[Place, Style]
    failed: tuple[tuple[Place, str], ...] = ()  # formulas
    comments: tuple[tuple[str, str], ...] = ()
    margins: tuple[str, ...] = ()
    hidden_lines: tuple[int, ...] = ()


def read_sheets(source: Source) -> list[Sheet]:
    try:
        return list(_sheets(source))
    except (Refusal, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as fault:  # a panic in calamine's Rust code is not an Exception
        if type(fault).__name__ == "PasswordError":
            raise locked(source) from None
        message, remedy = "The workbook is damaged or cut short.", "Open it in the spreadsheet and save it again."
        raise refusal("bad-workbook", message, source.name, remedy) from None


def locked(source: Source) -> Refusal:
    return refusal("bad-workbook", "The workbook has a password.", source.name, "Save a copy without one.")


def has_unplaced_errors(source: Source) -> bool:
    """Whether an .xls or .ods file has cells such as #REF!, which calamine reads as blank."""
    if not source.data.startswith(b"PK"):
        return bool(_XLS_ERROR.search(source.data))
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            return b'value-type="error"' in archive.read("content.xml")
    except (KeyError, zipfile.BadZipFile, zlib.error):
        return False


def _sheets(source: Source) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    zipped = source.data.startswith(b"PK")
    parts = _inspect_archive(source) if zipped else {}
    with CalamineWorkbook.from_filelike(io.BytesIO(source.data)) as workbook:
        if not zipped:
            parts = dict(zip(workbook.sheet_names, map(_Parts, xls_styles(source.data)), strict=False))
        for about in workbook.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet, own = workbook.get_sheet_by_name(about.name), parts.get(about.name, _Parts({}))
            rows: list[Row] = []
            if sheet.start and sheet.end:
                _limit_cells(source, about.name, sheet.end[0] + 1, sheet.end[1] + 1)
                # Rows come one at a time from the first, but columns from the first that is used.
                indent = [""] * sheet.start[1]
                rows = _shown((indent + row for row in sheet.iter_rows()), own.styles)
            for (row, column), text in own.failed:
                rows += [()] * (row + 1 - len(rows))
                rows[row] = (*rows[row][:column], *[""] * (column - len(rows[row])), text, *rows[row][column + 1 :])
            merged = frozenset(
                (row + 1, left)
                for (top, left), (bottom, _) in sheet.merged_cell_ranges or ()
                for row in range(top + 1, min(bottom + 1, len(rows)))
            )
            struck = frozenset((row + 1, column) for (row, column), style in own.styles.items() if style.struck)
            grid = Grid(rows, range(1, len(rows) + 1), merged=merged, struck=struck)
            yield Sheet(
                about.name, grid, about.visible != SheetVisibleEnum.Visible, own.comments, own.margins, own.hidden_lines
            )


def _shown(rows: Iterable[Sequence[object]], styles: dict[Place, Style]) -> list[Row]:
    """Each row as it reads on the page, up to its last filled cell."""
    by_row: dict[int, list[tuple[int, Style]]] = {}
    for (row, column), style in styles.items():
        by_row.setdefault(row, []).append((column, style))
    shown = []
    for row, values in enumerate(rows):
        cells = list(map(_text, values[: _filled_length(values)]))
        for column, style in (own for own in by_row.get(row, ()) if own[0] < len(cells)):
            if style.left_standing is not None:
                cells[column] = style.left_standing
            elif style.marks and isinstance(value := values[column], int | float):
                cells[column] = style.marks.show(value)
            elif style.marks and style.marks.before == "-" and isinstance(value, datetime.time | datetime.timedelta):
                cells[column] = "-" + cells[column].lstrip("-")
        shown.append(tuple(cells))
    return shown


def _filled_length(values: Sequence[object]) -> int:
    return next((len(values) - count for count, value in enumerate(reversed(values)) if value != ""), 0)


def _text(value: object) -> str:
    """A cell as it would be typed. Hours, minutes and seconds are what a spreadsheet makes of 237:01:06."""
    if isinstance(value, str):
        duration = _ODS_DURATION.fullmatch(value)
        return "{}{}:{}:{}".format(*duration.groups()) if duration else value.replace("\xa0", " ")
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    elif isinstance(value, datetime.date):
        value = _as_duration(value) or value
    if isinstance(value, datetime.timedelta):
        minutes, microseconds = divmod(abs(value) // datetime.timedelta(microseconds=1), 60_000_000)
        seconds = f"{microseconds / 1e6:09.6f}".rstrip("0").rstrip(".")
        return f"{'-' * (value.days < 0)}{minutes // 60}:{minutes % 60:02d}:{seconds}"
    return str(value)


def _as_duration(day: datetime.date) -> datetime.timedelta | None:
    """24 hours or more in a clock format is a date in the first month of the spreadsheet's calendar."""
    moment = day if isinstance(day, datetime.datetime) else datetime.datetime.combine(day, datetime.time())
    zero = {(1900, 1): datetime.datetime(1899, 12, 31), (1904, 1): datetime.datetime(1904, 1, 1)}
    start = zero.get((day.year, day.month))
    return moment - start if start else None


def _inspect_archive(source: Source) -> dict[str, _Parts]:
    """Check the limits before calamine makes room for each sheet."""
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
            message = f"The workbook unpacks to more than {MOST_BYTES // 10**6} MB."
            raise refusal("too-large", message, source.name, "Save its sheets as CSV files.")
        if "xl/workbook.xml" not in archive.namelist():
            return {name: _Parts(styles) for name, styles in ods_styles(archive).items()}
        parts, known = {}, XlsxStyles(archive)
        for name, path in _sheet_paths(archive).items():
            xml = archive.read(path)
            _limit_cells(source, name, *_extent(xml))
            parts[name] = _Parts(
                dict(known.of_cells(xml)),
                tuple(_failed_formulas(xml)) if _XLSX_SUSPECT.search(xml) else (),
                tuple(comments_on(archive, path)),
                tuple(words_around(archive, path, xml)),
                tuple(map(int, _HIDDEN_ROW.findall(xml))) if b"hidden=" in xml else (),
            )
        return parts


def _extent(xml: bytes) -> tuple[int, int]:
    letters, rows = set[bytes](), set[bytes]()
    for place in _XLSX_PLACE.finditer(xml):
        letters.add(place[1])
        rows.add(place[2])
    return max(map(int, rows), default=0), max((column_number(own.decode()) for own in letters), default=0)


def _sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    parser = etree.XMLParser(resolve_entities=False)
    links = etree.fromstring(archive.read("xl/_rels/workbook.xml.rels"), parser)
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    paths = {}
    for sheet in etree.fromstring(archive.read("xl/workbook.xml"), parser).iter("{*}sheet"):
        target = next(targets[value] for key, value in sheet.items() if key.endswith("}id"))
        paths[sheet.get("name", "")] = target[1:] if target.startswith("/") else f"xl/{target}"
    return {name: path for name, path in paths.items() if path in archive.namelist()}


def _failed_formulas(xml: bytes) -> Iterator[tuple[Place, str]]:
    """Errors, and formulas saved with no result: calamine reads both as blank, which would drop an observation."""
    for _, row in etree.iterparse(io.BytesIO(xml), tag="{*}row", resolve_entities=False):
        for cell in row:
            result, formula = cell.findtext("{*}v"), cell.findtext("{*}f")
            unworked = formula is not None and not result and cell.get("t") not in ("str", "inlineStr")
            place = place_of(cell.get("r", "")) if unworked or cell.get("t") == "e" else None
            if place:
                yield place, result or f"={formula or '…'}"
        row.clear()


def _limit_cells(source: Source, sheet: str, rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        message = f'The sheet "{sheet}" spans {rows:,} rows and {columns:,} columns, over {MOST_CELLS:,} cells.'
        raise refusal("too-large", message, source.name, "Delete any stray cell far from the table, or save it as CSV.")
