"""The picture that heads the cover: the office's, or a job's own in its place."""

from flask import Blueprint, Response, abort, request

from pima.model.findings import refusal
from pima.office.layout import short_hash
from pima.web.bench.desks import LETTERHEADS, desk_at
from pima.web.bench.exchange import answer
from pima.web.guards import REPORT_POLICY

routes = Blueprint("letterhead", __name__)

_MOST_BYTES = 5 * 2**20  # it is copied into every report
_PNG, _JPEG, _SVG = LETTERHEADS
_TYPES = {_PNG: "image/png", _JPEG: "image/jpeg", _SVG: "image/svg+xml"}


def _in_force(key: str) -> tuple[str, str, bytes]:
    """Whose it is, its name and its bytes."""
    for whose, files in (("own", desk_at(key).files()), ("office", desk_at("").files())):
        if name := next((name for name in LETTERHEADS if name in files), None):
            return whose, name, files[name]
    return "", "", b""


@routes.get("/letterhead")
def about(key: str = "") -> Response:
    whose, _, data = _in_force(key)
    return answer({"whose": whose, "stamp": short_hash(data.hex())})


@routes.get("/letterhead/picture")
def picture(key: str = "") -> Response:
    _, name, data = _in_force(key)
    return Response(data, mimetype=_TYPES.get(name) or abort(404), headers={"Content-Security-Policy": REPORT_POLICY})


@routes.post("/letterhead")
def replace(key: str = "") -> Response:
    """With no file, it is taken away."""
    new = {_name_for(data := upload.read(_MOST_BYTES + 1)): data for upload in request.files.getlist("files")[:1]}
    with desk_at(key).changing("Change the letterhead") as change:
        for name in LETTERHEADS:
            change.files.pop(name, None)
        change.files.update(new)
    return answer()


def _name_for(data: bytes) -> str:
    if len(data) > _MOST_BYTES:
        raise refusal("too-large", f"The picture is over {_MOST_BYTES // 2**20} MB.", "", "Save a smaller copy.")
    signs = {
        _PNG: data.startswith(b"\x89PNG\r\n"),
        _JPEG: data.startswith(b"\xff\xd8\xff"),
        _SVG: b"<svg" in data[:4096],
    }
    if name := next((name for name, is_it in signs.items() if is_it), None):
        return name
    raise refusal("unknown-format", "That file is not a picture that Pima can use.", "", "Save it as PNG, JPEG or SVG.")
