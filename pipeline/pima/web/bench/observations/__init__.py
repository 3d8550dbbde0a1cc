"""The observations as decoded, the points and the aliases; and the surveyor's changes to them."""

from typing import Any

import orjson
from flask import Blueprint, Response, abort, request

from pima.model.corrections import WORDS
from pima.model.findings import counted, listing, refusal
from pima.web.bench.exchange import answer, bench_at, sent
from pima.web.bench.observations import aliases
from pima.web.bench.observations.changes import NOUNS, changes_listing, changes_made, removal
from pima.web.bench.observations.long_table import Listing, View
from pima.web.bench.observations.points import Point, names_of, points_listing
from pima.web.bench.observations.shown import Shown, number_in, reason_in, shown_at, still_shown
from pima.web.bench.observations.sighting_actions import Sighting, add_corrections
from pima.web.bench.observations.sightings import sightings_listing
from pima.web.bench.observations.slips import Slip

routes = Blueprint("observations", __name__, url_prefix="/tables")

_LISTINGS = {"observations": sightings_listing, "points": points_listing, "changes": changes_listing}


def _listing(shown: Shown, table: str) -> Listing:
    return shown.once(_LISTINGS.get(table) or abort(404))


def _view() -> View:
    asked = request.args
    return View(
        asked.get("sort", ""), asked.get("descending") == "true", asked.get("only", ""), asked.get("search", "")
    )


@routes.get("/<table>/rows")
def rows(key: str, table: str) -> Response:
    shown, first, count = shown_at(key), request.args.get("first", 0, int), request.args.get("count", 50, int)
    return answer(_listing(shown, table).page(_view(), first, count) | {"stamp": shown.stamp})


@routes.get("/<table>/locate")
def locate(key: str, table: str) -> Response:
    try:
        choice = orjson.loads(request.args.get("choice", ""))
    except orjson.JSONDecodeError:
        choice = None
    if not isinstance(choice, dict):
        raise refusal("bad-choice", "Choose a point, a line or a place in a file.")
    return answer(_listing(shown_at(key), table).locate(_view(), choice))


def _sighting(shown: Shown, values: dict[str, Any]) -> Sighting:
    return Sighting(shown, number_in(values, "row", len(shown.job.sightings)))


def _point(shown: Shown, values: dict[str, Any]) -> Point:
    return Point(shown, number_in(values, "row", len(names_of(shown))))


@routes.get("/<table>/row")
def row(key: str, table: str) -> Response:
    shown = shown_at(key)
    values = {"row": number_in({"row": request.args.get("row", type=int)}, "row", _listing(shown, table).count)}
    if table == "changes":
        described = shown.once(changes_made)[values["row"]].described()
    else:
        described = (_point if table == "points" else _sighting)(shown, values).described()
    return answer(described | {"cited": values | {"stamp": shown.stamp}})


@routes.post("/correct")
def correct(key: str) -> Response:
    values = sent()
    shown = still_shown(key, values)
    sighting = _sighting(shown, values)
    entries, reason = sighting.corrections(values), reason_in(values)
    what = listing(dict.fromkeys(WORDS[name] for entry in entries for name in entry if name in WORDS))
    with bench_at(key).changing(f"Correct the {what} of {sighting.name}", must_compute=True) as change:
        add_corrections(change.job, shown, entries, reason)
    return answer()


@routes.get("/slip")
def slip(key: str) -> Response:
    shown, values = shown_at(key), {"slip": request.args.get("slip", type=int)}
    return answer(Slip(shown, values).described() | {"cited": values | {"stamp": shown.stamp}})


@routes.post("/slip")
def apply_slip(key: str) -> Response:
    values = sent()
    shown = still_shown(key, values)
    own = Slip(shown, values)
    entries, reason = own.corrections(values), reason_in(values)
    with bench_at(key).changing(own.label, must_compute=True) as change:
        add_corrections(change.job, shown, entries, reason)
    return answer()


def _add(key: str, label: str, section: str, entry: dict[str, Any]) -> Response:
    with bench_at(key).changing(label, must_compute=True) as change:
        change.job.add(section, entry)
    return answer()


@routes.post("/exclude")
def exclude(key: str) -> Response:
    values = sent()
    sighting = _sighting(still_shown(key, values), values)
    return _add(key, f"Exclude {sighting.name}", "exclude", sighting.exclusion(values, reason_in(values)))


@routes.post("/accept")
def accept(key: str) -> Response:
    values = sent()
    entry = _point(still_shown(key, values), values).acceptance(values, reason_in(values))
    return _add(key, f"Accept {listing(entry['points'], 3)} unchecked", "accept", entry)


@routes.post("/release")
def release(key: str) -> Response:
    values = sent()
    point = _point(still_shown(key, values), values)
    return _add(key, f"Release control point {point.name}", "exclude", point.release(values, reason_in(values)))


@routes.post("/remove")
def remove(key: str) -> Response:
    values = sent()
    section, number, rest = removal(still_shown(key, values), values)
    with bench_at(key).changing(f"Remove the {NOUNS[section]}") as change:
        change.job.replace(section, number, rest)
    return answer()


@routes.get("/aliases")
def alias_list(key: str) -> Response:
    return answer(aliases.described(shown_at(key)))


@routes.post("/aliases")
def join(key: str) -> Response:
    shown = shown_at(key)
    pairs = aliases.pairs_in(shown, sent())
    with bench_at(key).changing(f"Join {counted(len(pairs), 'pair')} of names", must_compute=True) as change:
        aliases.join(change.job, shown, pairs)
    return answer()


@routes.post("/unalias")
def unalias(key: str) -> Response:
    alias, joined = sent().get("alias"), aliases.joined(shown_at(key))
    if not isinstance(alias, str) or alias not in joined:
        raise refusal("changed-meanwhile", "That alias is no longer there.", "", "Reload the page.")
    with bench_at(key).changing(f"Part {alias} from {joined[alias]}") as change:
        change.job.set(["aliases", alias] if len(joined) > 1 else ["aliases"], None)
    return answer()
