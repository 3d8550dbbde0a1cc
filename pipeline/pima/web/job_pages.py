"""The pages of jobs in the office: progress, verdict, suspects, downloads and search."""

import math
import re
import tempfile
import time
import tomllib
import zipfile
from collections.abc import Callable
from typing import Any

from flask import Flask, abort, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from pima.model.crs import find_grid
from pima.model.findings import Refusal, refusal
from pima.model.units import METRE, find_length_unit
from pima.office import archive
from pima.office.archive import Revision
from pima.office.inbox import find_dropped
from pima.office.index import open_index
from pima.office.layout import Office, read_json
from pima.office.reports import PUBLISHED_IF_LARGE, STATUS, Status, read_statuses
from pima.office.work import office_defaults
from pima.output.drawing.paper import axis_titles
from pima.output.figures import Lengths
from pima.read.job.job_file import parse_job_file
from pima.web import form
from pima.web.delivery import current_files, deliver, is_pending, status_at
from pima.web.downloads import PAGES, SUBMITTED, UPLOADS, downloads_of
from pima.web.drafts import KEPT_FOR_DAYS, Draft, job_file_name
from pima.web.guards import REPORT_POLICY, within
from pima.web.job_text import JobText
from pima.web.source_lines import file_at, lines_about

_MOST_ROWS = 100


def home_page(office: Office, problem: str = "") -> str:
    statuses = sorted(read_statuses(office).values(), key=lambda status: str(status.get("updated")), reverse=True)
    shown = [
        own | {"title": f"{own['title']} (last dropped as {own['renamed']})"} if own.get("renamed") else own
        for own in statuses[:_MOST_ROWS]
    ]
    drafts = [
        {
            "key": own.key,
            "name": own.fact("name"),
            "last": own.next_step("undo"),
            "is_new": not own.fact("identity"),
            "when": time.strftime("%Y-%m-%d %H:%M", time.localtime(own.touched)),
        }
        for own in Draft.all_in(office)
        if own.has_unsaved_changes
    ]
    values = {"statuses": shown, "count": len(statuses), "drafts": drafts, "kept_for": KEPT_FOR_DAYS}
    return render_template("web/home.html", problem=problem, office=office, **values)


def _status(office: Office, job: str) -> Status:
    """A job's name is taken only if it is that of a folder here, so it can never be a path."""
    if not any(job == path.name for folder in (office.reports, office.archive) for path in folder.glob("*")):
        abort(404)
    if status := read_json(office.reports / job / STATUS):
        return status
    revision = _revision(office, job, None)
    return {
        "job": job,
        "dropped": revision.manifest.get("dropped", ""),
        "state": "archived",
        "revision": revision.number,
    }


def _revision(office: Office, job: str, number: int | None) -> Revision:
    try:
        revision = archive.find_revision(office, job, number)
    except Refusal:
        abort(404)
    within(office, revision.folder / archive.MANIFEST)
    return revision


def _result_page(office: Office, status: Status, number: int | None, **more: Any) -> str:
    job = status["job"]
    revision, revisions = _revision(office, job, number), archive.revisions(office, job)
    summary = read_json(within(office, revision.folder / "summary.json"))
    plan = revision.folder / "plan.svg"
    # A large job's results take a second to parse, which is too long for a page.
    is_small = (revision.folder / "results.json").stat().st_size < 5_000_000
    earlier = [own for own in revisions if own.number < revision.number]
    try:
        moved = archive.movements(earlier[-1], revision) if earlier and is_small else None
    except Refusal:
        moved = None
    suggestions = (own["job_lines"] for own in summary["findings"] if own["job_lines"].startswith("[aliases]"))
    return render_template(
        "web/job.html",
        job=job,
        revision=revision,
        revisions=revisions,
        is_latest=revision.number == revisions[-1].number and status["state"] != "refused",
        summary=summary,
        plan=within(office, plan).read_text(encoding="utf-8") if plan.is_file() else "",
        downloads=downloads_of(revision),
        lengths=_lengths(revision, summary),
        axes=_axes(revision),
        unsaved=draft if (draft := Draft.of_job(office, status["dropped"])) and draft.has_unsaved_changes else None,
        moved=moved and moved[:_MOST_ROWS],
        points=list(revision.points().values())[: _MOST_ROWS + 1] if is_small else [],
        aliases=_aliases(suggestions),
        **{"problems": {}, "typed": {}} | more,
    )


def _lengths(revision: Revision, summary: dict[str, Any]) -> Lengths:
    """An earlier release recorded the unit only where the job file stated it."""
    stated = read_json(revision.folder / "effective/settings.json").get("units", {}).get("coordinates")
    return Lengths(find_length_unit(summary.get("unit") or stated or "") or METRE)


def _axes(revision: Revision) -> tuple[str, str]:
    try:
        return axis_titles(find_grid(revision.manifest.get("crs"), ""))
    except Refusal:
        return axis_titles(None)


def _aliases(suggestions: Any) -> dict[str, str]:
    return {alias: name for lines in suggestions for alias, name in tomllib.loads(lines)["aliases"].items()}


def add_job_pages(app: Flask, office: Office, hurry: Callable[[str], None]) -> None:
    def change(
        status: Status, edit: Callable[[JobText], None], place: str = "", number: int | None = None
    ) -> ResponseReturnValue:
        """`place` is the line that the change rests on, as it was seen in revision `number`."""
        _, files = current_files(office, status["job"], status["dropped"])
        if place and number:
            seen = _revision(office, status["job"], number).sources()
            if file_at(seen, place) != file_at(files, place):
                message = f"The file has changed since revision {number}, so this line may now be another observation."
                raise refusal("changed-meanwhile", message, "", "Exclude it from the job's latest revision.")
        name = job_file_name(files)
        text = JobText(files.get(name, b""))
        edit(text)
        text.record_added(files, parse_job_file(office_defaults(office)))
        files[name] = text.as_bytes()
        if findings := form.refusals(office, status["job"], files):
            raise Refusal(*findings)
        deliver(office, status["dropped"], {name: files[name]}, files)
        hurry(status["dropped"])
        return redirect(url_for("job_page", job=status["job"]), 303)

    def reason() -> str:
        if not (text := request.form.get("reason", "").strip()):
            raise refusal("no-reason", "Give a reason. The report prints it.")
        return text

    @app.get("/")
    def home() -> str:
        return home_page(office)

    @app.get("/waiting")
    def waiting() -> ResponseReturnValue:
        identity = request.args.get("dropped", "")
        if status := status_at(office, identity):
            return redirect(url_for("job_page", job=status["job"]))
        dropped = find_dropped(office.inbox, identity) or abort(404)
        return render_template("web/progress.html", name=dropped.name, words="Waiting its turn")

    @app.get("/job/<job>")
    @app.get("/job/<job>/<int:number>")
    def job_page(job: str, number: int | None = None) -> str:
        status = _status(office, job)
        if number is None and is_pending(office, status):
            words = status["words"] if status["state"] in ("computing", "held up") else "Waiting its turn"
            return render_template("web/progress.html", name=job, words=words)
        if number is None and status["state"] == "refused":
            aliases = _aliases(
                own["job_lines"] for own in status["findings"] if own["job_lines"].startswith("[aliases]")
            )
            return render_template("web/refused.html", job=job, status=status, aliases=aliases, problems={})
        return _result_page(office, status, number)

    @app.post("/job/<job>/edit")
    def edit(job: str) -> ResponseReturnValue:
        status = _status(office, job)
        identity, wants_bench = status["dropped"], bool(request.form.get("bench"))
        draft = Draft.of_job(office, identity) if wants_bench else None
        draft = draft or Draft.create(office, job, current_files(office, job, identity)[1], identity, job)
        return redirect(url_for("bench.page" if wants_bench else "draft_page", key=draft.key), 303)

    @app.post("/job/<job>/<int:number>/exclude/<int:suspect>")
    def exclude(job: str, number: int, suspect: int) -> ResponseReturnValue:
        status = _status(office, job)
        suspects = read_json(_revision(office, job, number).folder / "summary.json")["suspects"]
        entries = tomllib.loads(suspects[suspect]["job_lines"]).get("exclude") if suspect < len(suspects) else None
        try:
            entry = (entries or abort(404))[0] | {"reason": reason()}
            return change(status, lambda text: text.add("exclude", entry), entry.get("source", ""), number)
        except Refusal as refused:
            return _result_page(office, status, number, problems={suspect: str(refused)}, typed=request.form), 400

    @app.post("/job/<job>/aliases")
    def accept_aliases(job: str) -> ResponseReturnValue:
        status, chosen = _status(office, job), request.form.getlist("alias")

        def add(text: JobText) -> None:
            for alias in chosen:
                text.set(f"aliases.{alias}", request.form[f"name.{alias}"])

        try:
            if not chosen:
                raise refusal("no-alias", "Tick the names that are one mark.")
            return change(status, add)
        except Refusal as refused:
            if status["state"] == "refused":
                raise
            return _result_page(office, status, None, problems={"aliases": str(refused)}), 400

    @app.route("/job/<job>/source", methods=["GET", "POST"])
    def source(job: str) -> ResponseReturnValue:
        status, place, problem = _status(office, job), request.args.get("at", ""), ""
        number = request.args.get("revision", type=int)
        if request.method == "POST":
            try:
                entry = {"source": place, "reason": reason()} | ({"kind": k} if (k := request.form.get("kind")) else {})
                return change(status, lambda text: text.add("exclude", entry), place, number)
            except Refusal as refused:
                problem = str(refused)
        files = _revision(office, job, number).sources() if number else current_files(office, job, status["dropped"])[1]
        values = lines_about(files, place) | {"job": job, "problem": problem, "typed": request.form}
        return render_template("web/source.html", **values, number=number), 400 if problem else 200

    @app.get("/job/<job>/<int:number>/files/<name>")
    def download(job: str, number: int, name: str) -> ResponseReturnValue:
        revision = _revision(office, _status(office, job)["job"], number)
        if name not in (*SUBMITTED, *UPLOADS, *PAGES) or name not in revision.manifest["files"]:
            abort(404)
        is_page = name in PAGES
        response = send_file(
            within(office, revision.folder / name), as_attachment=not is_page, download_name=f"{job} {name}"
        )
        response.headers["Content-Security-Policy"] = REPORT_POLICY
        return response

    @app.get("/job/<job>/<int:number>/submission.zip")
    def submission(job: str, number: int) -> ResponseReturnValue:
        revision = _revision(office, _status(office, job)["job"], number)
        revision.refuse_if_altered()
        packed = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as bundle:
            for name, path in revision.files():
                if name in (*SUBMITTED, "report.html", *PUBLISHED_IF_LARGE) or name.startswith("sources/"):
                    bundle.write(within(office, path), name)
        packed.seek(0)
        return send_file(packed, "application/zip", as_attachment=True, download_name=f"{job} revision {number}.zip")

    @app.get("/search")
    def search() -> str:
        text = request.args.get("q", "").strip()
        position = re.fullmatch(r"N?\s*([+-]?\d+\.?\d*)[\s,;]+E?\s*([+-]?\d+\.?\d*)", text)
        with open_index(office) as index:
            north, east = map(float, position.groups()) if position else (math.nan, math.nan)
            points = index.near(north, east, 100) if position else index.named(text) if text else []
            jobs = index.jobs(text, archive.renamed_jobs(office))[:_MOST_ROWS]
            return render_template("web/search.html", text=text, jobs=jobs, points=points)
