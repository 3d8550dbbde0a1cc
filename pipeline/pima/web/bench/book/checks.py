"""What is wrong in a sheet, cell by cell. The readers themselves say: each fault is blanked, and they read again."""

import re
from dataclasses import dataclass, replace

from pima.model.findings import Finding, Refusal, Severity
from pima.model.settings import FileSettings
from pima.read.formats import read_source
from pima.read.toolkit.source import Source
from pima.web.bench.book.sheet import Sheet, plain_header

MOST_FAULTS = 20  # each costs a reading; the rest show as these are put right


@dataclass(frozen=True)
class CellFault:
    row: int | None  # none for the headings, or the whole sheet
    column: int | None
    words: str
    is_doubt: bool = False  # the job is computed all the same
    is_of_row: bool = False  # it may only be that the row is not finished


def faults_of(sheet: Sheet, name: str, settings: FileSettings) -> list[CellFault]:
    faults: list[CellFault] = []
    for _ in range(2 * MOST_FAULTS):
        try:
            file = read_source(Source(name, sheet.as_bytes()), settings)
        except Refusal as refused:
            fault = _placed(refused.findings[0], sheet)
            # Blanking a cell leaves its row short of something, which is no fault of the user's.
            if not (fault.is_of_row and any(own.row == fault.row for own in faults)):
                faults.append(fault)
            if len(faults) == MOST_FAULTS or (rest := _without(fault, sheet)) == sheet:
                break
            sheet = rest
        else:
            told = (_placed(own, sheet) for own in (file.findings if file else ()) if own.severity is not Severity.NOTE)
            wrong = {own.row for own in faults}
            faults += [own for own in told if own.row not in wrong and not (wrong and own.is_doubt)][:MOST_FAULTS]
            break
    return faults


def _placed(finding: Finding, sheet: Sheet) -> CellFault:
    line = finding.source.rpartition(":")[2]
    row = int(line) - sheet.first_line if line.isdigit() else -1
    words, is_doubt = _words(finding), finding.severity is not Severity.ERROR
    if not 0 <= row < len(sheet.rows):
        return CellFault(None, None, words, is_doubt)
    said, cells = f"{finding.message} {finding.remedy}", sheet.rows[row]
    headed = (at for at, own in enumerate(sheet.headings) if f'"{" ".join(own.split())}"' in said and cells[at].strip())
    quoted = (at for at, cell in enumerate(cells) if cell.strip() and f'"{cell.strip()}"' in finding.message)
    if (column := next(headed, next(quoted, None))) is not None:
        return CellFault(row, column, words, is_doubt)
    header = plain_header(sheet.headings)
    headings = [own for own in header.headings if own.quantity] if header else []
    named = {finding.message.rfind(own.quantity.replace("_", " ")): own.column for own in headings} | {-1: None}
    return CellFault(row, named[max(named)], words, is_doubt, is_of_row=True)


def _words(finding: Finding) -> str:
    if finding.code == "setting-needed":
        return f"{finding.message} Choose which over its column, or on the Settings tab."
    is_idle = finding.job_lines or re.match(r"Correct it (in|from)|.*job", finding.remedy)
    return finding.message if is_idle else f"{finding.message} {finding.remedy}".strip()


def _without(fault: CellFault, sheet: Sheet) -> Sheet:
    """A row's first cell goes last, since the rows below may take their station from it."""
    if fault.row is None:
        return sheet
    cells = list(sheet.rows[fault.row])
    if fault.column is not None and not fault.is_of_row:
        cells[fault.column] = ""
    else:
        cells = [cells[0] if any(cells[1:]) else "", *[""] * (len(cells) - 1)]
    return replace(sheet, rows=(*sheet.rows[: fault.row], tuple(cells), *sheet.rows[fault.row + 1 :]))
