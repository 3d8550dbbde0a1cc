"""The routes behind the grid, for a job's field books and control lists, or for the office's control."""

import re
from dataclasses import replace
from itertools import count
from typing import Any

from flask import Blueprint, Response, request

from pima.model.findings import refusal
from pima.office.layout import safe_name, short_hash
from pima.read.job.folder import from_contents
from pima.read.toolkit.source import Source
from pima.read.toolkit.typed.grid import split_text
from pima.read.toolkit.typed.header import Kind, is_comment
from pima.read.toolkit.typed.headings import Heading
from pima.web.bench.book.checks import faults_of
from pima.web.bench.book.citations import follow_rows
from pima.web.bench.book.meanings import FIRST_HEADINGS, NEEDS, file_settings, meanings_in
from pima.web.bench.book.sheet import LONGEST_CELL, MOST_COLUMNS, MOST_ROWS, Cells, Sheet, plain_header, read_sheet
from pima.web.bench.desks import Desk, JobDesk, desk_at
from pima.web.bench.exchange import answer, sent
from pima.web.bench.settings.typed import not_understood

routes = Blueprint("grid", __name__)

_KINDS = {"book": Kind.BOOK, "control": Kind.CONTROL}
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f\x85\u2028\u2029]+")


def _kind(word: object) -> Kind:
    if not (isinstance(word, str) and word in _KINDS):
        raise not_understood()
    return _KINDS[word]


def _stamp(data: bytes) -> str:
    return short_hash(data.hex())


def _stored(name: str, files: dict[str, bytes], kind: Kind) -> Sheet:
    """An empty one, where there is no such file yet."""
    if not files.get(name, b"").strip():
        is_taken = any(own != name and own.casefold() == name.casefold() for own in files)
        if is_taken or not name.lower().endswith(".csv") or (name not in files and safe_name(name) != name):
            raise not_understood()
        return Sheet(FIRST_HEADINGS[kind])
    found = read_sheet(Source(name, files[name]))
    if found is None or found[1] is not kind:
        message = f"{name} is not a plain typed {kind.lower()} of up to {MOST_ROWS:,} rows, so it is not changed here."
        raise refusal("not-plain", message, "", "Change it in the program that made it.")
    return found[0]


def _new_name(desk: Desk, files: dict[str, bytes], kind: Kind) -> str:
    """Empty where no file can be added."""
    taken = {name.casefold() for name, data in files.items() if data.strip()}
    if kind is Kind.CONTROL and desk.control_name.casefold() not in taken:
        return desk.control_name
    if not (isinstance(desk, JobDesk) and desk.bench.draft.takes_more_files):
        return ""
    stem = "fieldbook" if kind is Kind.BOOK else "control"
    return next(name for n in count(1) if (name := f"{stem}{f' {n}' * (n > 1)}.csv") not in taken)


@routes.get("/sheet")
def sheet(key: str = "") -> Response:
    desk, kind = desk_at(key), _kind(request.args.get("kind"))
    files = desk.files()
    found = ((source.name, read_sheet(source)) for source in from_contents("", files).sources)
    names = [name for name, own in found if own and own[1] is kind]
    new_name, wanted = _new_name(desk, files, kind), request.args.get("name")
    name = wanted if wanted and wanted in (*names, new_name) else next(iter(names), new_name)
    if not name and kind is Kind.CONTROL:
        _stored(desk.control_name, files, kind)  # to say why
    meanings = meanings_in(kind, file_settings(desk, name))
    about = {"names": names, "new_name": new_name, "name": name, "meanings": meanings, "most_rows": MOST_ROWS}
    if not name:
        return answer(about)
    own = _stored(name, files, kind)
    header = plain_header(own.headings, name)
    columns = {heading.quantity: heading.column for heading in (header.headings if header else ()) if heading.quantity}
    content = {"headings": own.headings, "rows": own.rows, "first_line": own.first_line, "columns": columns}
    return answer(about | content | {"stamp": _stamp(files.get(name, b""))})


def _cells(listed: Any, width: int | None = None) -> Cells:
    if not (isinstance(listed, list) and all(isinstance(cell, str) for cell in listed)):
        raise not_understood()
    if len(listed) > MOST_COLUMNS or any(len(cell) > LONGEST_CELL for cell in listed):
        message = f"The grid holds {MOST_COLUMNS} columns, and a cell {LONGEST_CELL} characters."
        raise refusal("too-large", message, "", "Delete what is not needed.")
    if width not in (None, len(listed)):
        raise not_understood()
    return tuple(_CONTROL_CHARACTERS.sub(" ", cell).strip() for cell in listed)


def _refuse_if_long(rows: list[Any]) -> None:
    if len(rows) > MOST_ROWS:
        remedy = "Save a longer book from the spreadsheet, and add that file to the job."
        raise refusal("too-large", f"The grid holds {MOST_ROWS:,} rows.", "", remedy)


def _typed(values: dict[str, Any], files: dict[str, bytes]) -> tuple[str, Sheet, Sheet]:
    """The file's name, and its sheet as stored and as typed."""
    kind, name, rows = _kind(values.get("kind")), values.get("name"), values.get("rows")
    if not (isinstance(name, str) and isinstance(rows, list)):
        raise not_understood()
    _refuse_if_long(rows)
    stored, headings = _stored(name, files, kind), _cells(values.get("headings"))
    header = plain_header(headings, name)
    if header is None or header.kind is not kind:
        raise refusal("bad-column", NEEDS[kind], "", "Choose those columns.")
    typed = replace(stored, headings=headings, rows=tuple(_cells(row, len(headings)) for row in rows))
    for line, row in enumerate(typed.rows, typed.first_line):
        # Quoted in the file, it would be read as a ditto mark and another cell.
        if any(cell.startswith(typed.delimiter) for cell in row):
            message = f'A cell on line {line} starts with "{typed.delimiter}".'
            raise refusal("bad-record", message, "", "Take that off, or put a 0 before it.")
    return name, stored, typed


@routes.post("/sheet/check")
def check(key: str = "") -> Response:
    desk = desk_at(key)
    name, _, typed = _typed(sent(), desk.files())
    return answer({"faults": faults_of(typed, name, file_settings(desk, name)) if typed.rows else []})


@routes.post("/sheet")
def store(key: str = "") -> Response:
    """Faults and all, so that the verdict is always that of what the grid shows."""
    desk, values, dropped = desk_at(key), sent(), 0
    if not isinstance(desk, JobDesk) and values.get("name") != desk.control_name:
        raise not_understood()
    with desk.changing(f"Type in {values.get('name')}") as change:
        name, stored, typed = _typed(values, change.files)
        if typed != stored:
            if values.get("stamp") != _stamp(change.files.get(name, b"")):
                return answer({"problem": f"{name} has been changed elsewhere meanwhile.", "overtaken": True}, 409)
            if isinstance(desk, JobDesk):
                moved = _moved(values.get("lines"), typed)
                if any(moved.get(line) != line for line in range(1, stored.first_line + len(stored.rows))):
                    dropped = follow_rows(change.job, name, moved, _is_only_book(name, change.files))
            else:
                _refuse_if_faulty(typed, name, desk)
            change.files[name] = typed.as_bytes()
        return answer({"stamp": _stamp(change.files.get(name, b"")), "dropped": dropped})


def _moved(lines: Any, typed: Sheet) -> dict[int, int]:
    """`lines` has the line that each row was stored on, or none for a new row."""
    if not (isinstance(lines, list) and len(lines) == len(typed.rows)):
        raise not_understood()
    rows = {old: new for new, old in enumerate(lines, typed.first_line) if isinstance(old, int)}
    return {line: line for line in range(1, typed.first_line)} | rows


def _is_only_book(name: str, files: dict[str, bytes]) -> bool:
    kinds = {own.name: (read_sheet(own) or (None, None))[1] for own in from_contents("", files).sources}
    return [own for own, kind in kinds.items() if kind is not Kind.CONTROL] == [name]


def _refuse_if_faulty(typed: Sheet, name: str, desk: Desk) -> None:
    """A fault in the office's list would stop every job."""
    if any(not own.is_doubt for own in faults_of(typed, name, file_settings(desk, name))):
        raise refusal("bad-record", "The office's list stays as it was until what is marked has been put right.")


@routes.post("/sheet/pasted")
def pasted(key: str = "") -> Response:
    """A block of text as rows. If it has headings, `columns` says where each goes, among `headings`."""
    values = sent()
    kind, text, headings = _kind(values.get("kind")), values.get("text"), list(_cells(values.get("headings")))
    if not isinstance(text, str):
        raise not_understood()
    text = text.replace("\r\n", "\n").strip("\n")
    # One column from a spreadsheet has no tabs, and may have commas in its numbers.
    delimiter = next((own for own in "\t;," if text.partition("\n")[0].count(own) > (own != "\t")), "\t")
    listed = split_text(text, delimiter, "").rows
    _refuse_if_long(listed)
    rows = [_cells(list(row)) for row in listed]
    header = plain_header(rows[0]) if rows and not is_comment(rows[0]) else None
    if header is None or header.kind is not kind:
        return answer({"rows": rows})
    present = plain_header(headings)
    places = {_meaning(own): own.column for own in (present.headings if present else ())}
    columns = []
    for own in header.headings:
        columns.append(places.pop(_meaning(own), len(headings)))
        headings += [own.text] * (columns[-1] == len(headings))
    return answer({"rows": rows[1:], "own_headings": rows[0], "headings": headings, "columns": columns})


def _meaning(heading: Heading) -> tuple[object, ...]:
    """A synonym is the same column, but for those words that change a sign."""
    is_wordy = heading.quantity in ("", "elevation_angle")
    plain = replace(heading, column=0, text=heading.text.casefold() * is_wordy, word="")
    return plain, heading.negated
