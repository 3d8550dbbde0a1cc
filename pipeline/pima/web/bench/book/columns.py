"""Saying what each column of a sheet is, over a preview of it."""

from dataclasses import dataclass
from typing import Any

from flask import Blueprint, Response, request

from pima.model.findings import Refusal, counted, refusal
from pima.model.settings import FileSettings
from pima.office.columns import Layout, entry_for, is_known, layout_of, layouts, remember, tables_in, why_not_remembered
from pima.read.formats import read_source
from pima.read.job.folder import from_contents
from pima.read.toolkit.source import Source
from pima.read.toolkit.typed.grid import Row, filled_cells
from pima.read.toolkit.typed.header import first_header
from pima.read.toolkit.typed.named_columns import first_values
from pima.web.bench.book.meanings import MEANINGS, NEEDS, file_settings, meanings_in
from pima.web.bench.book.sheet import MOST_COLUMNS
from pima.web.bench.desks import JobDesk
from pima.web.bench.exchange import answer, bench_at, sent
from pima.web.bench.settings.edits import write
from pima.web.bench.settings.typed import not_understood

routes = Blueprint("columns", __name__)

_PREVIEW_ROWS = 8
_UNREAD = ("no-table", "bad-column")  # the codes by which a reader says that it cannot make a sheet out


@dataclass(frozen=True)
class Preview:
    headings: Row  # blank where the sheet has none
    rows: list[Row]
    is_known: bool  # Pima finds a whole header in it unaided

    @property
    def keys(self) -> list[str]:
        """How the job file names each column."""
        folded = [own.casefold() for own in self.headings]
        return [
            own if own and folded.count(own.casefold()) == 1 else f"column {at}"
            for at, own in enumerate(self.headings, 1)
        ]


def _preview(source: Source) -> Preview | None:
    """Of a workbook, a sheet that Pima does not know; of a text file, the split that fills the most headings."""
    previews = []
    for rows in tables_in(source):
        if found := first_values(rows):
            above, first = found
            headings = [" ".join(own.split()) for own in rows[above]] if above is not None else []
            shown = [row for row in rows[first:] if filled_cells(row)][:_PREVIEW_ROWS]
            used = (at for row in (headings, *shown) for at, cell in enumerate(row[:MOST_COLUMNS], 1) if cell.strip())
            width, header = max(used), first_header(rows, source.name)
            padded = [(*row, *[""] * width)[:width] for row in (headings, *shown)]
            previews.append(Preview(padded[0], padded[1:], bool(header and header.workable)))
    wide = [own for own in previews if len(own.headings) > 1]
    return max(wide, key=lambda own: (any(own.headings), not own.is_known, len(own.headings)), default=None)


def _source(files: dict[str, bytes], name: object) -> tuple[Source, Preview]:
    source = next((own for own in from_contents("", files).sources if own.name == name), None)
    if source is None or (preview := _preview(source)) is None:
        raise refusal("no-table", "That file shows no table of figures.", "", "Choose another.")
    return source, preview


@routes.get("/columns")
def preview(key: str) -> Response:
    desk = JobDesk(bench_at(key))
    files, trial = desk.files(), desk.bench.trial()
    tables = {own.name: found for own in from_contents("", files).sources if (found := _preview(own))}
    findings = trial.refusal + (trial.job.findings if trial.job else ())
    asking = [own.source for own in findings if own.code in _UNREAD or ".columns]" in own.job_lines]
    unread = [name for name in tables if any(own.startswith(name) for own in asking)]
    strange = [name for name, own in tables.items() if not own.is_known]
    name = next((own for own in (request.args.get("file"), *unread, *strange, *tables) if own in tables), None)
    about = {
        "files": list(tables),
        "unread": unread,
        "file": name,
        "meanings": {kind.value: meanings_in(kind, file_settings(desk, name or "")) for kind in MEANINGS},
    }
    if name is None:
        return answer(about)
    shown, stated = tables[name], entry_for(desk.own(), name)[1].get("columns")
    stated = stated if isinstance(stated, dict) else {}
    layout = layout_of(layouts(desk.bench.draft.office), Source(name, files[name]))
    given = {own.casefold(): meaning for own, meaning in (stated or (layout.columns if layout else {})).items()}
    columns = [
        {"heading": own, "meaning": given.get(named.casefold()) or given.get(f"column {at}"), "known": is_known(own)}
        for at, (own, named) in enumerate(zip(shown.headings, shown.keys, strict=True), 1)
    ]
    whose = "job" if stated else "office" if layout else ""
    content = {
        "columns": columns,
        "rows": shown.rows,
        "whose": whose,
        "unremembered": why_not_remembered(shown.headings),
    }
    return answer(about | content)


@routes.post("/columns")
def describe(key: str) -> Response:
    """`meanings` has one for each column: a heading that Pima knows, "ignore", or a blank to leave it as headed."""
    bench, values = bench_at(key), sent()
    with bench.changing(f"Say what the columns of {values.get('file')} are") as change:
        source, shown = _source(change.files, values.get("file"))
        meanings = values.get("meanings")
        if not (isinstance(meanings, list) and [type(own) for own in meanings] == [str] * len(shown.keys)):
            raise not_understood()
        columns = {heading: own.strip() for heading, own in zip(shown.keys, meanings, strict=True) if own.strip()}
        named, entry = entry_for(change.job.get([]), source.name)
        words = _what_is_read(source, entry, columns) if columns else f"{source.name} is read by its own headings."
        write(change.job, ["files", named, "columns"], columns or None)
    if columns and values.get("remember"):
        if reason := why_not_remembered(shown.headings, columns):
            words += f" That holds for this job only. {reason}"
        else:
            remember(bench.draft.office, Layout(list(shown.headings), columns, source.name))
    return answer({"words": words})


def _what_is_read(source: Source, entry: dict[str, Any], columns: dict[str, str]) -> str:
    """Meanings under which the sheet is still no table are turned down. A slip on one row is for the verdict."""
    try:
        file = read_source(source, FileSettings.model_validate(entry | {"columns": columns}))
    except ValueError:
        raise refusal("bad-job-file", "This file's own settings are wrong.", "", "See the Settings tab.") from None
    except Refusal as refused:
        if (first := refused.findings[0]).code == "bad-record":
            return f"The columns of {source.name} are known, but a row cannot be read."
        raise refusal(first.code, first.message, "", "Choose again.") from None
    if file is None or not (len(file.sightings) or len(file.points) or len(file.pairs)):
        raise refusal("no-table", " ".join(NEEDS.values()))
    sightings = int((~file.sightings.implied).sum())
    counts = (counted(sightings, "sighting") * bool(sightings), counted(len(file.points), "point") * bool(file.points))
    return f"{source.name} is read: {' and '.join(filter(None, counts)) or 'its pairs of coordinates'}."
