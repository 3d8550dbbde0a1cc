"""results.xlsx: a sheet for each of the result's tables."""

import json
import re
import zipfile
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any, BinaryIO

from openpyxl import Workbook
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.writer.excel import ExcelWriter

from pima.model.results import Result
from pima.output.headline import stamp
from pima.output.job_units import in_job_units
from pima.output.records import Columns, rows_of
from pima.output.tables import result_tables

MOST_ROWS = 1_048_575  # Excel's limit, less the headings; the rest go on to "observations 2"
_WIDEST_COLUMN = 70
_ROWS_MEASURED = 200
_BOLD = Font(bold=True)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Excel reads _x0041_ as A, unless its first mark is itself written in that way.
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


class _Archive(zipfile.ZipFile):
    def writestr(self, zinfo_or_arcname: Any, data: Any, *_: Any, **__: Any) -> None:
        """The properties come first, and are left uncompressed: by them a job's folder knows the file as output."""
        is_property = str(zinfo_or_arcname).startswith("docProps/")
        super().writestr(zinfo_or_arcname, data, zipfile.ZIP_STORED if is_property else None)


def write_workbook(result: Result, file: BinaryIO) -> None:
    unit, tables = result.job.coordinate_unit, result_tables(result)
    book = Workbook(write_only=True)
    book.properties.creator = "Pima"
    summary = {key: values.tolist()[0] for key, values in tables.pop("summary").items()}
    notes = {
        "verdict": stamp(result),
        "lengths": unit.title,
        "areas": f"square {unit.name}",
        "angles": "decimal degrees",
    }
    front = {"title": summary["title"], "status": summary["status"]} | notes | summary
    _add_sheet(book, "summary", ["key", "value"], list(front.items()), result.status)
    for name, columns in tables.items():
        for title, part in _parts(name, in_job_units(name, columns, unit)):
            _add_sheet(book, title, list(part), chain.from_iterable(rows_of(part)), result.status)
    ExcelWriter(book, _Archive(file, "w", zipfile.ZIP_DEFLATED)).save()


def _parts(name: str, columns: Columns) -> Iterator[tuple[str, Columns]]:
    """What goes on each sheet, by its title. A table with no rows still has one."""
    length = max(map(len, columns.values()), default=0)
    for number, start in enumerate(range(0, max(length, 1), MOST_ROWS) if columns else (), 1):
        part = {key: values[start : start + MOST_ROWS] for key, values in columns.items()}
        yield name if number == 1 else f"{name} {number}", part


def _add_sheet(book: Workbook, title: str, heads: list[str], rows: Iterable[Any], status: str) -> None:
    sheet, rows = book.create_sheet(title), iter(rows)
    first = list(islice(rows, _ROWS_MEASURED))
    for number, values in enumerate(zip(heads, *first, strict=True), 1):
        widths = (len(f"{value:.4f}" if isinstance(value, float) else str(value)) for value in values)
        sheet.column_dimensions[get_column_letter(number)].width = min(max(widths), _WIDEST_COLUMN) + 3
    sheet.freeze_panes = "A2"
    sheet.oddHeader.right.text = status.upper()
    headings = [_text_cell(sheet, head) for head in heads]
    for cell in headings:
        cell.font = _BOLD
    sheet.append(headings)
    for row in chain(first, rows):
        sheet.append([_cell(sheet, value) for value in row])


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, list):
        value = ", ".join(own if isinstance(own, str) else json.dumps(own, ensure_ascii=False) for own in value)
    if isinstance(value, str):
        return _text_cell(sheet, value) if value else None
    return value if value == value else None


def _text_cell(sheet: Any, text: str) -> Cell:
    """Formatted as text too, so that 007 and 3-4 stay so when the cell is edited."""
    cell = WriteOnlyCell(sheet, _LIKE_AN_ESCAPE.sub("_x005F_", _NOT_IN_XML.sub("\ufffd", text)))
    cell.data_type, cell.number_format = "s", "@" if len(text) <= 255 else "General"  # longer, Excel shows ####
    return cell
