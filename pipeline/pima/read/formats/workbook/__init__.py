"""Field books and control lists in an Excel or OpenDocument workbook, on any number of sheets."""

import io
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from pima.model.field import FieldFile
from pima.model.findings import Finding, listing
from pima.read.formats.workbook.sheets import Sheet, has_unplaced_errors, locked, read_sheets
from pima.read.formats.workbook.styles import place_of
from pima.read.toolkit.reading import Format, Reading
from pima.read.toolkit.source import Source
from pima.read.toolkit.typed.cancelled import CANCELLING
from pima.read.toolkit.typed.contents import Contents
from pima.read.toolkit.typed.covering_words import covering_words
from pima.read.toolkit.typed.grid import NUMERIC, holds_measurements
from pima.read.toolkit.typed.header import SEARCHED_ROWS, Header, first_header, says_theoretical
from pima.read.toolkit.typed.joined_coordinates import with_coordinates_parted
from pima.read.toolkit.typed.named_columns import ask_for_columns, with_named_columns

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_ODS = b"application/vnd.oasis.opendocument.spreadsheet"
_ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods")
_MOST_COMMENTS = 10  # quoted from one sheet: by then the surveyor will look at it


class _SheetReading(Reading):
    """Cites the sheet in hand, where the workbook has several to tell apart."""

    sheet = ""

    def unused(self, what: str) -> None:
        super().unused(f'{what} on the sheet "{self.sheet}"' if self.sheet else what)


def _recognises(source: Source) -> bool:
    data = source.data
    if not data.startswith((_ZIP, _COMPOUND)):
        return False
    if source.name.lower().endswith(_ENDINGS) or _ODS in data[:200]:
        return True
    if data.startswith(_COMPOUND):
        return "Workbook\0".encode("utf-16-le") in data and "WordDocument".encode("utf-16-le") not in data
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
        return False


def _read(given: Reading) -> FieldFile:
    source = given.source
    if source.data.startswith(_COMPOUND) and "EncryptedPackage".encode("utf-16-le") in source.data:
        raise locked(source)
    reading = _SheetReading(source, given.job)
    sheets = read_sheets(source)
    grids = with_named_columns(reading, [sheet.grid for sheet in sheets])
    grids = [with_coordinates_parted(reading, grid) for grid in grids]
    used = _sheets_to_use(reading, [replace(sheet, grid=grid) for sheet, grid in zip(sheets, grids, strict=True)])
    contents = Contents()
    for sheet, header in used:
        if len(used) > 1:
            reading.sheet, reading.source = sheet.name, Source(f"{source.name}[{sheet.name}]", b"")
        contents.read(reading, sheet.grid, header)
        _quote_what_is_beside_the_cells(reading, sheet)
    reading.source, reading.line = source, 0
    if used and has_unplaced_errors(source):
        message = "Some cells of the workbook hold errors such as #REF!, and were read as blank."
        reading.warn("formula-errors", message, "Mend them, or save it as .xlsx to have each one named.")
    file = contents.finish(reading, "workbook")
    return replace(file, findings=(*file.findings, *_words_apart(file, sheets, {sheet.name for sheet, _ in used})))


def _words_apart(file: FieldFile, sheets: list[Sheet], used: set[str]) -> Iterator[Finding]:
    for sheet in (own for own in sheets if used and not own.hidden):
        rows = () if sheet.name in used else map(" ".join, sheet.grid.rows)
        where = f'{"around" if sheet.name in used else "on"} the sheet "{sheet.name}"'
        yield from covering_words(chain(sheet.margins, rows), where, file.name, file.length_unit.is_foot)


def _quote_what_is_beside_the_cells(reading: Reading, sheet: Sheet) -> None:
    if CANCELLING.search(sheet.name):
        reading.line = 0
        reading.warn("doubtful-sheet", f'The sheet "{sheet.name}" was used.', "To leave it out, hide it.")
    rows = sheet.grid.rows
    if hidden := [line for line in sheet.hidden_lines if 0 < line <= len(rows) and any(rows[line - 1])]:
        reading.line = hidden[0]
        message = f"Hidden rows were read like any others ({listing(hidden)})."
        reading.warn("hidden-rows", message, 'Unhide them. Remark any that is not to be used "cancelled".')
    for reference, text in sheet.comments[:_MOST_COMMENTS]:
        reading.line = place[0] + 1 if (place := place_of(reference)) else 0
        message = f'The comment "{text[:80]}" on cell {reference} was not applied.'
        reading.warn("not-understood", message, "If it changes a value, correct the cell. Then delete the comment.")


def _sheets_to_use(reading: Reading, sheets: list[Sheet]) -> list[tuple[Sheet, Header]]:
    used, hidden, others = [], list[Sheet](), list[Sheet]()
    filled = [sheet for sheet in sheets if any(map(any, sheet.grid.rows))]
    all_theoretical = says_theoretical(reading.source.name) and not any(says_theoretical(s.name) for s in filled)
    for sheet in filled:
        # The file's name speaks for a sheet only where there is no other.
        name = f"{reading.source.name} {sheet.name}" if len(filled) == 1 else sheet.name
        header = first_header(sheet.grid.rows, name)
        if header and not sheet.hidden:
            used.append((sheet, replace(header, name=f"{name} theoretical") if all_theoretical else header))
        else:
            (hidden if header else others).append(sheet)
    if hidden:
        reading.warn("not-used", f"Not used: hidden sheets ({_names(hidden)}).", "Unhide any that is needed.")
    rows = [(sheet.grid, row) for sheet in others for row in sheet.grid.rows[:SEARCHED_ROWS]]
    measured = next((grid for grid, row in rows if holds_measurements(row, least=1)), None)
    message = f"Not used: sheets with no field book or control list ({_names(others)})."
    if not used:
        ask_for_columns(reading, "The workbook was not used: no sheet shows a field book or control list.", measured)
    elif measured or sum(any(map(NUMERIC.match, row)) for _, row in rows) > 1:
        ask_for_columns(reading, message, measured, "not-used")
    elif others:
        reading.note("not-used", message, "If one is needed, give it the headings of a sheet that was read.")
    return used


def _names(sheets: list[Sheet]) -> str:
    return listing(f'"{sheet.name}"' for sheet in sheets)


FORMAT = Format("Field book or control list (workbook)", _recognises, _read)
