"""The workbench's page, and its panes' routes."""

import mimetypes
from collections.abc import Callable
from contextlib import suppress

from flask import Blueprint, Flask, Response, render_template, request
from werkzeug.exceptions import HTTPException

from pima.model.findings import Refusal
from pima.office.layout import Office
from pima.web.bench import book, files, observations, plan, saving, settings, verdict
from pima.web.bench.exchange import Benches, answer, bench_at, sent
from pima.web.bench.office_page import add_office_page
from pima.web.bench.verdict.wording import worded
from pima.web.bench.work import Trial, fault_finding
from pima.web.guards import MAX_UPLOAD_BYTES
from pima.web.uploads import example_files


def add_bench(app: Flask, office: Office, hurry: Callable[[str], None]) -> None:
    # Windows' registry may call a script plain text, and a browser then refuses it as a module.
    mimetypes.add_type("text/javascript", ".js")
    app.extensions |= {"benches": Benches(office), "hurry": hurry}
    bench = Blueprint("bench", __name__, url_prefix="/bench/<key>")
    for pane in (verdict, saving, files, observations, book, plan, settings):
        bench.register_blueprint(pane.routes)

    @bench.get("")
    def page(key: str) -> str:
        draft = bench_at(key).draft
        return render_template("web/bench.html", key=key, name=draft.fact("name"), kept=draft.kept())

    @bench.get("/token")
    def token(key: str) -> Response:
        return answer({"token": app.jinja_env.globals["token"]})

    @bench.post("/keep")
    def keep(key: str) -> Response:
        bench_at(key).draft.keep(sent())
        return answer()

    app.register_blueprint(bench)
    add_office_page(app, office)


def is_from_script() -> bool:
    return (request.endpoint or "").startswith("bench.") and request.endpoint != "bench.page"


def problem_answer(fault: Exception) -> Response:
    """Whatever went wrong, in words that the workbench can show."""
    if isinstance(fault, HTTPException):
        words = {
            400: "Pima could not make out what the page sent. Reload the page, and try again.",
            404: "That is no longer here. If this work was discarded, open the job again from the home page.",
            413: f"That is more than the limit of {MAX_UPLOAD_BYTES // 2**20} MB.",
        }
        return answer({"problem": words.get(fault.code or 0, fault.description)}, fault.code or 500)
    findings = fault.findings if isinstance(fault, Refusal) else (fault_finding(fault),)
    problem = " ".join(worded(f"{own.message} {own.remedy}".strip()).text for own in findings)
    return answer({"problem": problem}, 400 if isinstance(fault, Refusal) else 500)


def warm_up() -> None:
    """Compute the example once, so that the first verdict does not wait for the slow libraries."""
    from pima.model.crs import find_grid
    from pima.read.job.folder import from_contents
    from pima.stages import compute_folder
    from pima.web.bench.verdict.pane import describe

    with suppress(Exception):  # a real job will meet it again, and say so
        describe(Trial("", None, compute_folder(from_contents("", example_files()))), ())
        find_grid("arc1960-utm-37s", "")
