"""Sheets whose columns the office has been told once, and knows again by their headings."""

import re
import string
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pima.model.findings import Finding, Refusal, listing, note, warning
from pima.model.settings import names_file
from pima.office.layout import Office, as_json, read_json, write_whole, writing_in
from pima.read.formats import FORMATS, delimited, workbook
from pima.read.formats.workbook.sheets import read_sheets
from pima.read.job.folder import Folder
from pima.read.job.job_file import laid_over, parse_job_file
from pima.read.toolkit.source import Source
from pima.read.toolkit.typed.grid import Row, split_start
from pima.read.toolkit.typed.header import SEARCHED_ROWS
from pima.read.toolkit.typed.headings import letters_of, read_heading
from pima.read.toolkit.typed.named_columns import first_values
from pima.read.toolkit.typed.vocabulary import ANGLE_PARTS, BOOK_WORDS, CONTROL_WORDS, LEVEL_WORDS

COLUMNS_FILE = "columns.json"
_NUMBERED = re.compile(r"(?:col|column|field|var|[cfv])?\d+")  # what a program calls a column that has no heading

Columns = dict[str, dict[str, str]]  # by file: each column's meaning, as the job file would give them


@dataclass(frozen=True)
class Layout:
    headings: list[str]
    columns: dict[str, str]
    first_seen: str  # the name of the file that it was described for


def _path(office: Office) -> Path:
    return office.root / COLUMNS_FILE


def _signature(headings: Sequence[str]) -> str:
    """Neither case nor spacing counts, but order and units do."""
    return "\n".join(" ".join(own.casefold().split()) for own in headings).rstrip("\n")


def layouts(office: Office) -> list[Layout]:
    found = []
    listed = read_json(_path(office)).get("layouts")
    for own in listed if isinstance(listed, list) else []:
        with suppress(TypeError, AttributeError):  # one that was spoilt by hand
            layout = Layout(**own)
            if _signature(layout.headings) and all(map(str.strip, layout.columns.values())):
                found.append(layout)
    return found


def is_known(heading: str) -> bool:
    known = (read_heading(0, heading, words).quantity for words in (BOOK_WORDS, CONTROL_WORDS, LEVEL_WORDS))
    return any(known) or bool(ANGLE_PARTS.get(letters_of(heading)))


def why_not_remembered(headings: Sequence[str], columns: Mapping[str, str] | None = None) -> str:
    """Only headings that are peculiar to one kind of sheet can stand for it. Without `columns`, whatever they mean."""
    words = [letters_of(own) for own in headings if own.strip()]
    if all(map(_NUMBERED.fullmatch, words)) or words == list(string.ascii_lowercase[: len(words)]):
        return "This sheet has no headings to know the next one by."
    if any(read_heading(0, own, CONTROL_WORDS).quantity in ("x", "y") for own in headings):
        return "X and Y mean different things to different people, so Pima asks each time."
    used = headings if columns is None else [own for own in headings if columns.get(own, "ignore") != "ignore"]
    if all(is_known(own) for own in used if own.strip()):
        return "Pima knows these headings, and in another sheet they may mean what they say."
    by_place = (meaning for key, meaning in (columns or {}).items() if key not in headings)
    if any(own != "ignore" and not ANGLE_PARTS.get(letters_of(own)) for own in by_place):
        return "A column that is used has no heading of its own to know it by."
    return ""


def remember(office: Office, layout: Layout) -> None:
    _store(office, [*_others(office, layout.headings), layout])


def forget(office: Office, headings: Sequence[str]) -> None:
    _store(office, _others(office, headings))


def _others(office: Office, headings: Sequence[str]) -> list[Layout]:
    return [own for own in layouts(office) if _signature(own.headings) != _signature(headings)]


def _store(office: Office, kept: list[Layout]) -> None:
    with writing_in(office.root):
        write_whole(_path(office), as_json({"layouts": [vars(own) for own in kept]}))


def tables_in(source: Source) -> list[list[Row]]:
    """The first rows of each visible sheet; of a text file, as each separator would split them."""
    found = next((own for own in FORMATS if own.recognises(source)), None)
    if found is delimited.FORMAT:
        return [split_start(source.head, own, SEARCHED_ROWS) for own in "\t;|," if own in source.head]
    if found is workbook.FORMAT:
        with suppress(Refusal):  # reading the job tells of it
            return [own.grid.rows[:SEARCHED_ROWS] for own in read_sheets(source) if not own.hidden]
    return []


def layout_of(known: Sequence[Layout], source: Source) -> Layout | None:
    tables = tables_in(source) if known else []
    signatures = [set(map(_signature, rows)) for rows in tables]
    for layout in known:
        others = [rows for rows, own in zip(tables, signatures, strict=True) if _signature(layout.headings) not in own]
        # A file's columns hold for every sheet of a workbook, so none that is laid out otherwise may be touched.
        if len(others) < len(tables) and not (workbook.FORMAT.recognises(source) and _touches(layout, others)):
            return layout
    return None


def _touches(layout: Layout, sheets: list[list[Row]]) -> bool:
    filled = [rows for rows in sheets if first_values(rows)]
    if layout.columns.keys() - set(layout.headings):  # some go by their place
        return bool(filled)
    cells = {_signature([cell]) for rows in filled for row in rows for cell in row}
    return any(_signature([heading]) in cells for heading in layout.columns)


def entry_for(stated: Mapping[str, Any], name: str) -> tuple[str, dict[str, Any]]:
    """The key that a job's settings have for that file, or would have, and what stands under it."""
    files = stated.get("files")
    entries = files.items() if isinstance(files, dict) else ()
    return next(((key, own) for key, own in entries if names_file(key, name) and isinstance(own, dict)), (name, {}))


def recall(office: Office, folder: Folder, defaults: Mapping[str, Any]) -> tuple[Columns, list[Finding]]:
    """For the sheets whose columns the job does not itself describe."""
    known, columns, findings = layouts(office), {}, []
    stated = laid_over(defaults, parse_job_file(folder.job_file) if folder.job_file and known else {})
    for source in folder.sources:
        key, own = entry_for(stated, source.name)
        if not (own.get("columns") or own.get("ignore")) and (layout := layout_of(known, source)):
            columns[key] = layout.columns
            read_as = listing((f'"{heading}" as {meaning}' for heading, meaning in layout.columns.items()), 30)
            message = f"Its columns were read as the office remembers them from {layout.first_seen}: {read_as}."
            remedy = "See that they mean the same in this sheet. If not, say what they are on the Columns tab."
            # Nothing in the sheet bears out a unit, or a known heading's being something else.
            is_bold = any("(" in meaning or is_known(heading) for heading, meaning in layout.columns.items())
            findings.append((warning if is_bold else note)("columns-remembered", message, source.name, remedy))
    return columns, findings


def with_columns(defaults: Mapping[str, Any], columns: Columns) -> dict[str, Any]:
    files = {name: {"columns": own} for name, own in columns.items()}
    return laid_over(defaults, {"files": files} if files else {})
