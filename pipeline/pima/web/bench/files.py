"""The Files tab: what was read from each file; adding, removing and ignoring them; the name; the job file's text."""

from typing import Any

from flask import Blueprint, Response, request

from pima.model.findings import Refusal, listing, place_words, refusal
from pima.model.settings import names_file
from pima.office.inbox import content_hash
from pima.office.layout import safe_name
from pima.read.job.folder import JOB_FILE, is_job_file
from pima.read.job.job_file import parse_job_file, validate
from pima.read.toolkit.source import Source
from pima.web.bench.exchange import answer, bench_at, sent
from pima.web.bench.settings.typed import not_understood
from pima.web.bench.what_was_read import what_was_read
from pima.web.drafts import job_file_name
from pima.web.source_lines import lines_about
from pima.web.uploads import spelt_as_in, uploads

routes = Blueprint("files", __name__, url_prefix="/files")

_LINES_AROUND = 10


def _text(values: dict[str, Any], key: str) -> str:
    if not isinstance(text := values.get(key), str):
        raise not_understood()
    return text


def _file_named(files: dict[str, bytes] | list[str], values: dict[str, Any]) -> str:
    if (name := _text(values, "name")) not in files or is_job_file(name):
        raise refusal("changed-meanwhile", "That file is no longer in the job.")
    return name


def _version(files: dict[str, bytes]) -> str:
    return content_hash({"": files.get(job_file_name(files), b"")})


@routes.get("")
def listed(key: str) -> Response:
    bench = bench_at(key)
    with bench.lock:
        draft, trial, files = bench.draft, bench.trial(), bench.draft.files()
    removable = draft.removable
    return answer(
        {
            "files": [
                own | {"removable": own["name"] in removable} for own in what_was_read(draft.office, files, trial)
            ],
            "takes_more": draft.takes_more_files,
            "text": Source("", files.get(job_file_name(files), b"")).text,
            "version": _version(files),
        }
    )


@routes.get("/lines")
def lines(key: str) -> Response:
    place = request.args.get("source", "")
    return answer(lines_about(bench_at(key).draft.files(), place, _LINES_AROUND) | {"title": place_words(place)})


@routes.post("/add")
def add(key: str) -> Response:
    bench = bench_at(key)
    if not (files := uploads()):
        raise refusal("no-file", "Choose at least one file.")
    with bench.changing(f"Add {listing(files, 3)}") as change:
        added = {spelt_as_in(change.files, name): data for name, data in files.items()}
        replaced = [name for name, data in added.items() if change.files.get(name, data) != data]
        change.files |= added
    return answer({"added": listing(added), "replaced": listing(replaced)})


@routes.post("/remove")
def remove(key: str) -> Response:
    bench = bench_at(key)
    name = _file_named(bench.draft.names(), sent())
    with bench.changing(f"Remove {name}") as change:
        change.files.pop(name, None)
        for own in change.job.get("files") or ():
            if names_file(own, name) and not any(names_file(own, other) for other in change.files):
                change.job.set(["files", own], None)
    return answer()


@routes.post("/ignore")
def ignore(key: str) -> Response:
    bench, values = bench_at(key), sent()
    name, is_ignored = _file_named(bench.draft.names(), values), values.get("ignore") is True
    with bench.changing(f"{'Ignore' if is_ignored else 'Use'} {name}") as change:
        own = next((own for own in change.job.get("files") or () if names_file(own, name)), name)
        change.job.set(["files", own, "ignore"], is_ignored or None)
        if change.job.get(["files", own]) == {}:
            change.job.set(["files", own], None)
    return answer()


@routes.post("/rename")
def rename(key: str) -> Response:
    """Once it is saved, its revisions bear its name, and other jobs may cite it. Then only its title changes."""
    bench = bench_at(key)
    if not (name := _text(sent(), "name").strip()):
        raise refusal("no-name", "Give the job a name.")
    with bench.lock:
        if bench.draft.fact("identity"):
            with bench.changing(f"Change the title to {name}") as change:
                change.job.set("title", name)
        else:
            bench.draft.put({}, f"Rename the job to {safe_name(name)}", safe_name(name))
    return answer()


@routes.post("/text")
def write_text(key: str) -> Response:
    values = sent()
    text = _text(values, "text").replace("\r\n", "\n")
    try:
        source = Source(JOB_FILE, text.encode())
        validate(parse_job_file(source), source)
    except Refusal as refused:
        return answer({"problem": str(refused)}, 400)  # in the job file's own words
    with bench_at(key).changing("Edit the job file") as change:
        if values.get("version") != _version(change.files):
            message = "The settings have changed since you began typing, and this text would undo that."
            raise refusal("changed-meanwhile", message, "", "Copy what you need, and press Start again.")
        if text != Source("", change.files.get(change.job_name, b"")).text:
            change.files[change.job_name] = source.data
    return answer()
