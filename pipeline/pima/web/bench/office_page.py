"""The office's page: what holds for every job. Its fields and its grid are those of the workbench."""

import threading

from flask import Blueprint, Flask, Response, current_app, render_template

from pima.model.findings import Refusal
from pima.office.columns import forget, layouts
from pima.office.layout import Office, as_json, read_json, write_whole, writing_in
from pima.web.bench import settings
from pima.web.bench.book import grid
from pima.web.bench.exchange import answer, sent
from pima.web.bench.settings.typed import not_understood

_KEEPING = threading.Lock()


def add_office_page(app: Flask, office: Office) -> None:
    routes = Blueprint("office", __name__, url_prefix="/office")
    routes.register_blueprint(settings.routes)
    routes.register_blueprint(grid.routes)
    typing_in_hand = office.workshop / "office-page.json"

    @routes.get("")
    def page() -> str:
        return render_template("web/office.html", office=office.root, kept=read_json(typing_in_hand))

    @routes.get("/token")
    def token() -> Response:
        return answer({"token": current_app.jinja_env.globals["token"]})

    @routes.get("/state")
    def state() -> Response:
        return answer({"layouts": layouts(office)})

    @routes.post("/keep")
    def keep() -> Response:
        with _KEEPING, writing_in(office.root):
            merged = read_json(typing_in_hand) | sent()
            write_whole(typing_in_hand, as_json({name: own for name, own in merged.items() if own is not None}))
        return answer()

    @routes.post("/forget")
    def forget_layout() -> Response:
        headings = sent().get("headings")
        if not (isinstance(headings, list) and all(isinstance(own, str) for own in headings)):
            raise not_understood()
        forget(office, headings)
        return answer()

    @routes.errorhandler(Refusal)
    def refused(fault: Refusal) -> Response:
        words = (f"{own.place}{': ' * bool(own.place)}{own.message} {own.remedy}".strip() for own in fault.findings)
        return answer({"problem": " ".join(words)}, 400)

    app.register_blueprint(routes)
