"""The workbench's page, and its panes' routes."""

import mimetypes
from collections.abc import Callable

from flask import Blueprint, Flask, Response, render_template

from pima.model.findings import Refusal
from pima.office.layout import Office
from pima.web.bench import book, observations, plan, settings, verdict
from pima.web.bench.exchange import Benches, answer, bench_at, sent


def add_bench(app: Flask, office: Office, hurry: Callable[[str], None]) -> None:
    # Windows' registry may call a script plain text, and a browser then refuses it as a module.
    mimetypes.add_type("text/javascript", ".js")
    app.extensions |= {"benches": Benches(office), "hurry": hurry}
    bench = Blueprint("bench", __name__, url_prefix="/bench/<key>")
    for pane in (verdict, observations, book, plan, settings):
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

    @bench.errorhandler(Refusal)
    def refused(fault: Refusal) -> Response:
        return answer({"problem": " ".join(f"{own.message} {own.remedy}".strip() for own in fault.findings)}, 400)

    app.register_blueprint(bench)
