"""What every pane's routes share: finding the bench, and JSON in and out."""

import threading
from collections import OrderedDict
from typing import Any

import orjson
from flask import Response, abort, current_app, request

from pima.office.layout import Office
from pima.web.bench.work import Bench
from pima.web.drafts import Draft

_MOST_OPEN = 3  # each holds a whole result


class Benches:
    def __init__(self, office: Office) -> None:
        self.office = office
        self._open: OrderedDict[str, Bench] = OrderedDict()
        self._lock = threading.Lock()

    def find(self, key: str) -> Bench:
        draft = Draft.open(self.office, key) or abort(404)
        with self._lock:
            self._open[key] = self._open.pop(key) if key in self._open else Bench(draft)
            while len(self._open) > _MOST_OPEN:
                self._open.popitem(last=False)
            return self._open[key]


def benches() -> Benches:
    found: Benches = current_app.extensions["benches"]
    return found


def bench_at(key: str) -> Bench:
    return benches().find(key)


def sent() -> dict[str, Any]:
    """What the script sent. It comes in a form's field, so that the guard finds its token beside it."""
    try:
        values = orjson.loads(request.form.get("data", "{}"))
    except orjson.JSONDecodeError:
        abort(400)
    return values if isinstance(values, dict) else abort(400)


def answer(values: object = None, status: int = 200) -> Response:
    """Blanks become null."""
    body = orjson.dumps({} if values is None else values, option=orjson.OPT_SERIALIZE_NUMPY)
    return Response(body, status, mimetype="application/json")
