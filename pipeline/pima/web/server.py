"""The application, and serving it on this computer only."""

import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from flask import Flask, render_template
from flask.typing import ResponseReturnValue
from waitress import wasyncore
from waitress.server import create_server
from werkzeug.exceptions import HTTPException

from pima.model.findings import Refusal, refusal
from pima.office.layout import Office
from pima.office.watcher import Options, Watcher, log
from pima.resources import resource
from pima.web import guards
from pima.web.bench.routes import add_bench, is_from_script, problem_answer, warm_up
from pima.web.bench.verdict.wording import worded
from pima.web.draft_pages import add_draft_pages
from pima.web.drafts import discard_old_drafts
from pima.web.job_pages import add_job_pages, home_page
from pima.web.running import address_at

_FAREWELL_SECONDS = 1.0  # for the last page and its stylesheet to reach the browser


def create_app(
    office: Office, hurry: Callable[[str], None] = lambda identity: None, stopping: threading.Event | None = None
) -> Flask:
    """With `stopping`, the page has a Quit button that sets it."""
    app = Flask(
        "pima",
        template_folder=resource("templates"),
        static_folder=resource("templates/web/static"),
        static_url_path="/static",
    )
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.jinja_env.filters["worded"] = lambda text: worded(text).text
    guards.guard(app)
    add_draft_pages(app, office, hurry)
    add_job_pages(app, office, hurry)
    add_bench(app, office, hurry)
    if stopping:
        _add_quit(app, office, stopping)

    @app.errorhandler(413)
    def too_large(fault: HTTPException) -> ResponseReturnValue:
        if is_from_script():
            return problem_answer(fault)
        return home_page(
            office, f"Those files come to more than the limit of {guards.MAX_UPLOAD_BYTES // 2**20} MB."
        ), 413

    @app.errorhandler(Exception)
    def trouble(fault: Exception) -> ResponseReturnValue:
        if is_from_script():
            return problem_answer(fault)
        if isinstance(fault, HTTPException):
            words = "There is no such page or job here." if fault.code == 404 else fault.description
            return render_template("web/trouble.html", words=words), fault.code or 500
        if isinstance(fault, Refusal):
            return render_template("web/trouble.html", words=str(fault)), 400
        log.error("The page met a fault: %r", fault)
        words = f"Pima met a fault that it did not expect ({type(fault).__name__}: {fault}). Nothing was lost."
        return render_template("web/trouble.html", words=words), 500

    return app


def _add_quit(app: Flask, office: Office, stopping: threading.Event) -> None:
    app.jinja_env.globals["can_quit"] = True

    @app.post("/quit", endpoint="quit")
    def stop() -> ResponseReturnValue:
        threading.Timer(_FAREWELL_SECONDS, stopping.set).start()
        return render_template("web/stopped.html", office=office.root)


def _listen(port: int, or_any: bool) -> socket.socket:
    try:
        # Not left to waitress, whose way of binding lets two programs share a port on Windows.
        return socket.create_server(("127.0.0.1", port))
    except OSError as fault:
        if or_any:
            return _listen(0, False)
        remedy = "Choose another with --port, or leave that out."
        raise refusal("port-in-use", f"Port {port} cannot be used ({fault.strerror}).", "", remedy) from None


@contextmanager
def serving(
    office: Office,
    port: int,
    options: Options | None = None,
    *,
    stopping: threading.Event | None = None,
    or_any_port: bool = False,
) -> Iterator[str]:
    """Serve the page, with the office's watcher beside it unless one is running already. Gives the page's address."""
    watcher = Watcher(office, options)
    discard_old_drafts(office)
    listener = _listen(port, or_any_port)
    channels: dict[int, Any] = {}
    # The application explains an upload that is a little too large; the server drops one that is far too large.
    limit = 2 * guards.MAX_UPLOAD_BYTES
    app = create_app(office, watcher.hurry, stopping)
    server = create_server(app, channels, sockets=[listener], threads=8, max_request_body_size=limit)
    closing = threading.Event()

    def answer() -> None:
        while not closing.is_set():
            wasyncore.loop(0.2, map=channels, count=1)

    threads = [threading.Thread(target=answer), threading.Thread(target=_watch, args=(watcher, closing))]
    threads.append(threading.Thread(target=warm_up))
    for thread in threads:
        thread.start()
    try:
        yield address_at(listener.getsockname()[1])
    finally:
        closing.set()
        watcher.stopping.set()
        for thread in threads:
            thread.join()
        server.task_dispatcher.shutdown()
        wasyncore.close_all(channels)


def _watch(watcher: Watcher, closing: threading.Event) -> None:
    """Take over when the other watcher stops, or the page's jobs would wait for ever."""
    told = False
    while not closing.is_set():
        try:
            watcher.claim()
        except Refusal:
            if not told:
                log.warning("Another watcher is serving this office, so it will do the computing.")
            told = True
            closing.wait(1)
        else:
            watcher.run()
            return
