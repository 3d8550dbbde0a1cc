"""The pages for starting a job, and for answering what its files cannot tell."""

from collections.abc import Callable, Sequence
from typing import Any

from flask import Flask, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import MultiDict

from pima.model.findings import Finding, Refusal, Severity, error
from pima.office.layout import Office, read_json
from pima.office.reports import STATUS
from pima.read.job.folder import is_job_file
from pima.read.toolkit.source import Source
from pima.web import form
from pima.web.drafts import UNNAMED, Draft, job_file_name
from pima.web.job_pages import home_page
from pima.web.job_text import JobText
from pima.web.uploads import example_files, name_for, spelt_as_in, uploads

_LONGEST_PASTE = 200_000


def _opened(draft: Draft) -> ResponseReturnValue:
    """The page's own forms ask for the workbench. A program that does not is given the questions."""
    return redirect(url_for("bench.page" if request.form.get("bench") else "draft_page", key=draft.key), 303)


def add_draft_pages(app: Flask, office: Office, hurry: Callable[[str], None]) -> None:
    @app.post("/new")
    def new_job() -> ResponseReturnValue:
        try:
            files = uploads()
        except Refusal as refused:
            return home_page(office, str(refused)), 400
        if not files:
            return home_page(office, "Choose at least one field file."), 400
        return _opened(Draft.create(office, name_for(files), files))

    @app.post("/new/book")
    def new_book() -> ResponseReturnValue:
        draft = Draft.create(office, UNNAMED, {})
        draft.keep({"tab": "book"})
        return redirect(url_for("bench.page", key=draft.key), 303)

    @app.post("/draft/<key>/discard")
    def discard(key: str) -> ResponseReturnValue:
        (Draft.open(office, key) or abort(404)).discard()
        return redirect(url_for("home"), 303)

    @app.post("/example")
    def example() -> ResponseReturnValue:
        return _opened(Draft.create(office, "Donga to Twiga", example_files()))

    @app.get("/draft/<key>")
    def draft_page(key: str) -> str:
        draft = Draft.open(office, key) or abort(404)
        status = read_json(office.reports / draft.fact("job") / STATUS) if draft.fact("job") else {}
        earlier = [Finding(**own) for own in status.get("findings", []) if own["severity"] == Severity.ERROR]
        return _page(draft, MultiDict(), earlier, {})

    @app.post("/draft/<key>")
    def answer(key: str) -> ResponseReturnValue:
        draft = Draft.open(office, key) or abort(404)
        files, typed, errors = draft.files(), request.form, dict[str, str]()
        name = typed.get("name", "").strip() or draft.fact("name")
        try:
            if draft.takes_more_files and (typed.get("action") != "compute" or any(request.files.getlist("files"))):
                return _change_files(draft)
            job_name = job_file_name(files)
            changes = {}
            changes[job_name], errors = form.answered(office, typed, files.get(job_name, b""), files)
        except Refusal as refused:
            return _page(draft, typed, list(refused.findings), errors), 400
        pasted = typed.get("control", "")
        if "control" in typed and pasted.split() != _text_of(files, draft.control_name).split():
            changes[draft.control_name] = form.control_file(pasted) if pasted.strip() else b"name,north,east\n"
        changes = {own: data for own, data in changes.items() if data != files.get(own, b"")}
        if (findings := list(form.refusals(office, name, files | changes))) or errors:
            return _page(draft, typed, findings, errors), 400
        try:
            draft.put(changes)
            identity = draft.submit(name)
        except Refusal as refused:
            return _page(draft, typed, list(refused.findings), {}), 400
        except OSError as fault:
            problem = error("cannot-write", f"The job cannot be put in the inbox ({fault.strerror}).", "", "Try again.")
            return _page(draft, typed, [problem], {}), 400
        hurry(identity)
        return redirect(url_for("waiting", dropped=identity), 303)


def _change_files(draft: Draft) -> str:
    typed = request.form.copy()
    present = draft.files()
    added: dict[str, bytes | None] = {spelt_as_in(present, own): data for own, data in uploads().items()}
    # A file that is in the inbox already is never deleted from here.
    removed = [] if draft.fact("identity") else typed.getlist("remove")
    draft.put(added | dict.fromkeys(removed))
    if any(map(is_job_file, added)):
        typed = MultiDict({"name": typed.get("name", "")})
    if draft.control_name in {*added, *removed}:
        typed.poplist("control")
    return _page(draft, typed, [], {}, [own for own, data in added.items() if present.get(own, data) != data])


def _text_of(files: dict[str, bytes], name: str) -> str:
    return Source(name, files.get(name, b"")).text


def _page(
    draft: Draft,
    typed: MultiDict[str, str],
    findings: list[Finding],
    field_errors: dict[str, str],
    replaced: Sequence[str] = (),
) -> str:
    files, office = draft.files(), draft.office
    contents, job_name = form.look_into(office, files), job_file_name(files)
    try:
        job = JobText(files.get(job_name, b""))
    except Refusal as refused:
        job, findings = JobText(b""), findings or list(refused.findings)
    errors: dict[str, list[str]] = {path: [message] for path, message in field_errors.items()}
    for finding in findings:
        place = form.field_of(finding, draft.control_name, [own["name"] for own in contents.files])
        is_question = finding.code == "setting-needed" and place.startswith(("units.", "station."))
        errors.setdefault(place, []).append(finding.message if is_question else str(finding))

    def asked(question: form.Question) -> dict[str, Any]:
        stated = job.get(question.path)
        was = "" if stated is None else "(see job.toml)" if isinstance(stated, dict) else str(stated)
        section, _, key = question.path.rpartition(".")
        default = (contents.defaults.get(section, {}) if section else contents.defaults).get(key)
        choices = dict(question.choices) | (
            {was: was} if question.choices and was and was not in question.choices else {}
        )
        return {
            "question": question,
            "was": was,
            "value": typed.get(question.path, was),
            "choices": choices,
            "default": default,
        }

    units = [
        own
        for own in form.UNITS
        if own.path.removeprefix("units.") in contents.unit_keys | {"coordinates"}
        or own.path in errors
        or job.get(own.path)
        or typed.get(own.path)
    ]
    control = _text_of(files, draft.control_name)
    return render_template(
        "web/draft.html",
        draft=draft,
        is_new=not draft.fact("identity"),
        may_add=draft.takes_more_files,
        contents=contents,
        replaced=replaced,
        questions=[asked(question) for question in (*form.GENERAL, *units)],
        archived=form.archived_choices(office, contents.names),
        typed=typed,
        errors=errors,
        control=typed.get("control", control) if len(control) < _LONGEST_PASTE else None,
        job_text=typed.get("job_text", _text_of(files, job_name)),
    )
