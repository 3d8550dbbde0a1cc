"""Undo and redo, and saving: the office then archives one revision, and writes its files."""

from typing import Any

from flask import Blueprint, Response, current_app, url_for

from pima.model.findings import Refusal, refusal
from pima.office.archive import find_revision
from pima.office.inbox import find_dropped
from pima.read.job.folder import is_job_file
from pima.web.bench.exchange import answer, bench_at, sent
from pima.web.delivery import is_pending, status_at
from pima.web.downloads import downloads_of
from pima.web.drafts import UNNAMED, Draft

routes = Blueprint("saving", __name__)


def draft_state(draft: Draft) -> dict[str, Any]:
    try:
        clashes = draft.catch_up()
    except Refusal:  # a file is being written just now; Save looks again
        clashes = []
    is_new = not draft.fact("identity")
    return {
        "name": draft.fact("name"),
        "is_new": is_new,
        "needs_name": is_new and draft.fact("name") == UNNAMED and not all(map(is_job_file, draft.names())),
        "unsaved": draft.has_unsaved_changes,
        "clashes": ["The settings" if is_job_file(name) else name for name in clashes],
        "undo": draft.next_step("undo"),
        "redo": draft.next_step("redo"),
    }


@routes.post("/<any(undo, redo):way>")
def step(key: str, way: str) -> Response:
    bench = bench_at(key)
    with bench.lock:
        return answer({"label": bench.draft.step(way)})


@routes.post("/save")
def save(key: str) -> Response:
    bench = bench_at(key)
    with bench.lock:
        if all(map(is_job_file, bench.draft.names())):
            raise refusal("no-observations", "There is nothing to save yet.", "", "Add a field file, or type a book.")
        current_app.extensions["hurry"](bench.draft.save())
    return answer()


@routes.post("/clashes")
def settle_clashes(key: str) -> Response:
    bench = bench_at(key)
    with bench.lock:
        return answer({"folder": str(bench.draft.settle_clashes(keep_mine=sent().get("keep") == "mine"))})


@routes.get("/saved")
def saved(key: str) -> Response:
    """What the office has made of the job as it was last saved."""
    draft = bench_at(key).draft
    office, identity = draft.office, draft.fact("identity")
    status = status_at(office, identity) if identity else None
    if status is None:
        is_waiting = identity and find_dropped(office.inbox, identity)
        return answer({"stage": "working", "words": "Waiting its turn"} if is_waiting else {"stage": "none"})
    if is_pending(office, status):
        return answer({"stage": "working", "words": status.get("words", "Waiting its turn")})
    job, page = status["job"], url_for("job_page", job=status["job"])
    if status["state"] == "refused" or not status.get("revision"):
        return answer({"stage": "refused", "page": page})
    revision = find_revision(office, job, status["revision"])
    found = {"revision": revision.number, "status": status["state"], "downloads": downloads_of(revision)}
    return answer({"stage": "done", "page": page} | found)
