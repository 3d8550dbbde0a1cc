"""The Excel field book that `pima init` writes: ruled pages to fill in, or to print and take to the field."""

from pathlib import Path

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

# Each heading, and under it each column's unit, width and number format. Names are text, so that 1-2 stays no date.
_Columns = dict[str, list[tuple[str, int, str]]]
_NAME = [("", 12, "@")]
_ANGLE = [("°", 6, "0"), ("′", 5, "00"), ("″", 6, "00.0")]
_HEIGHT = [("m", 11, "0.000")]
_BOOK: _Columns = {
    "Station": _NAME,
    "Target": _NAME,
    "Face": [("", 6, "@")],
    "Horizontal circle": _ANGLE,
    "Zenith angle": _ANGLE,
    "Slope distance": [("m", 12, "0.000")],
    "Horizontal distance": [("m", 12, "0.000")],
    "Instrument height": _HEIGHT,
    "Target height": _HEIGHT,
    "Code": [("", 10, "@")],
    "Remarks": [("", 22, "@")],
}
_CONTROL: _Columns = {
    "Name": [("", 16, "@")],
    "North": [("m", 18, "0.000")],
    "East": [("m", 18, "0.000")],
    "Height": [("m", 14, "0.000")],
    "Description": [("", 44, "@")],
    "Plan": [("", 22, "@")],
}
_BOOK_HINT = "One row a pointing. A blank station repeats the one above. Strike a row through to leave it out."
_CONTROL_HINT = "The known points, named as in the field book. For another unit of length, change the m."
_HEADINGS_ROW = 4
_ROWS_A_PAGE = 25
_ROW_POINTS = 21  # room for handwriting
_FACE = "Calibri"
_RULE, _FINE = Side("thin"), Side("hair")


def write_blank_book(path: Path) -> None:
    workbook = Workbook()
    del workbook[workbook.sheetnames[0]]
    _rule(workbook.create_sheet("Field book"), _BOOK, _BOOK_HINT, pages=4)
    _rule(workbook.create_sheet("Control"), _CONTROL, _CONTROL_HINT, pages=1)
    workbook.save(path)


def _rule(sheet: Worksheet, columns: _Columns, hint: str, pages: int) -> None:
    last = _HEADINGS_ROW + 1 + pages * _ROWS_A_PAGE
    sheet.cell(1, 1, sheet.title).font = Font(_FACE, bold=True, size=14)
    sheet.cell(2, 1, "        ".join(f"{label}: {'_' * 22}" for label in ("Job", "Date", "Observer", "Weather")))
    sheet.cell(3, 1, hint).font = Font(_FACE, italic=True, size=9)
    column = 1
    for heading, parts in columns.items():
        for place, (unit, width, code) in enumerate(parts):
            letter = get_column_letter(column + place)
            sheet.column_dimensions[letter].width = width
            border = Border(_FINE if place else _RULE, _RULE if place == len(parts) - 1 else _FINE, _RULE, _RULE)
            for row in range(_HEADINGS_ROW, last + 1):
                cell = sheet.cell(row, column + place)
                cell.border, cell.number_format = border, code
            for row, text in enumerate((heading * (place == 0), unit), _HEADINGS_ROW):
                cell = sheet.cell(row, column + place, text or None)
                cell.font, cell.alignment = (
                    Font(_FACE, bold=True, size=10),
                    Alignment("center", "center", wrap_text=True),
                )
            if check := _check(heading, unit):
                check.add(f"{letter}{_HEADINGS_ROW + 2}:{letter}{last}")
                sheet.add_data_validation(check)
        if len(parts) > 1:
            sheet.merge_cells(None, _HEADINGS_ROW, column, _HEADINGS_ROW, column + len(parts) - 1)
        column += len(parts)
    for row in range(2, last + 1):
        sheet.row_dimensions[row].height = 31 if row == _HEADINGS_ROW else _ROW_POINTS
    _set_up_printing(sheet, pages)


def _check(heading: str, unit: str) -> DataValidation | None:
    if heading == "Face":
        return DataValidation("list", '"L,R"', allow_blank=True)
    if unit not in ("°", "′", "″"):
        return None
    kind, most = ("decimal", "59.999") if unit == "″" else ("whole", "359" if unit == "°" else "59")
    message = f"Type a number from 0 to {most}."
    return DataValidation(kind, "0", most, showErrorMessage=True, allow_blank=True, error=message)  # type: ignore[arg-type]


def _set_up_printing(sheet: Worksheet, pages: int) -> None:
    sheet.freeze_panes = f"A{_HEADINGS_ROW + 2}"
    sheet.print_title_rows = f"1:{_HEADINGS_ROW + 1}"
    sheet.page_setup.orientation, sheet.page_setup.paperSize = "landscape", sheet.PAPERSIZE_A4
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.fitToHeight = 0
    sheet.page_margins = PageMargins(0.4, 0.4, 0.4, 0.6, 0.2, 0.3)
    if sheet.oddFooter is not None:
        sheet.oddFooter.right.text = "Page &P"
    for page in range(1, pages):
        sheet.row_breaks.append(Break(_HEADINGS_ROW + 1 + page * _ROWS_A_PAGE))
