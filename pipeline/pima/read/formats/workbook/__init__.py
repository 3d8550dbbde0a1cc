"""Field books and control lists in an Excel or OpenDocument workbook, on any number of sheets."""

import io
import zipfile
from dataclasses import replace

from pima.model.field import FieldFile
from pima.model.findings import listing
from pima.read.formats.workbook.sheets import Sheet, has_unplaced_errors, locked, read_sheets
from pima.read.toolkit.reading import Format, Reading
from pima.read.toolkit.source import Source
from pima.read.toolkit.typed.contents import Contents
from pima.read.toolkit.typed.header import NUMERIC, SEARCHED_ROWS, Header, first_header, says_theoretical

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_ODS = b"application/vnd.oasis.opendocument.spreadsheet"
_ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods")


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
    used = _sheets_to_use(reading, read_sheets(source))
    contents = Contents()
    for sheet, header in used:
        if len(used) > 1:
            reading.sheet, reading.source = sheet.name, Source(f"{source.name}[{sheet.name}]", b"")
        contents.read(reading, sheet.grid, header)
    reading.source, reading.line = source, 0
    if used and has_unplaced_errors(source):
        message = "Some cells of the workbook hold errors such as #REF!, and were read as blank."
        reading.warn("formula-errors", message, "Mend them, or save it as .xlsx to have each one named.")
    return contents.finish(reading, "workbook")


def _sheets_to_use(reading: Reading, sheets: list[Sheet]) -> list[tuple[Sheet, Header]]:
    used, hidden, others = [], list[str](), list[str]()
    filled = [sheet for sheet in sheets if any(map(any, sheet.grid.rows))]
    all_theoretical = says_theoretical(reading.source.name) and not any(says_theoretical(s.name) for s in filled)
    for sheet in filled:
        # The file's name speaks for a sheet only where there is no other.
        name = f"{reading.source.name} {sheet.name}" if len(filled) == 1 else sheet.name
        header = first_header(sheet.grid.rows, name)
        if header and not sheet.hidden:
            used.append((sheet, replace(header, name=f"{name} theoretical") if all_theoretical else header))
        else:
            (hidden if header else others).append(f'"{sheet.name}"')
    if hidden:
        reading.warn("not-used", f"Not used: hidden sheets ({listing(hidden)}).", "Unhide any that is needed.")
    if not used:
        remedy = "Head a field book station, target, direction, distance; a control list name, north, east."
        reading.warn("no-table", "The workbook was not used: no sheet shows a field book or control list.", remedy)
    elif others:
        rows = (row for sheet in filled if f'"{sheet.name}"' in others for row in sheet.grid.rows[:SEARCHED_ROWS])
        tell = reading.warn if sum(any(map(NUMERIC.match, row)) for row in rows) > 1 else reading.note
        message = f"Not used: sheets with no field book or control list ({listing(others)})."
        tell("not-used", message, "If one is needed, give it the headings of a sheet that was read.")
    return used


FORMAT = Format("Field book or control list (workbook)", _recognises, _read)
