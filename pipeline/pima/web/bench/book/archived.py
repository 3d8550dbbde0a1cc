"""Control from the archive: what lies near the job, and taking it."""

from typing import Any

from flask import Blueprint, Response, request

from pima.model.findings import listing, refusal
from pima.model.job import Job
from pima.model.results import Role
from pima.office.index import open_index
from pima.office.offers import Offer, Standing, known_places, offers, sighted_names
from pima.output.drawing.paper import axis_titles
from pima.output.figures import Lengths, fixed
from pima.read.toolkit.values import BadValue, number
from pima.web.bench.exchange import answer, bench_at, sent
from pima.web.bench.settings.typed import not_understood
from pima.web.bench.work import Bench

routes = Blueprint("archived", __name__)

_RADII = (500, 2000, 5000, 20_000)  # metres
_USUAL_RADIUS = 5000  # a reference object may be a trig so far off
_MOST_SHOWN = 200
_SAME_FIGURES = 0.001  # metres: coordinates are listed to the millimetre
_TAKEN = (Standing.NEAR, Standing.UNPLACED)


def _offers(bench: Bench, job: Job, asked: Any) -> list[Offer]:
    north, east = (str(asked.get(axis) or "").replace(" ", "").replace("\xa0", "") for axis in ("north", "east"))
    try:
        position = complex(*(number(own.replace("−", "-")) for own in (north, east))) if north or east else None
    except BadValue as fault:
        raise refusal("bad-position", str(fault), "", "Give a northing and an easting, or neither.") from None
    radius = next((own for own in _RADII if str(own) == str(asked.get("radius"))), _USUAL_RADIUS)
    position = None if position is None else position * job.coordinate_unit.metres
    with open_index(bench.draft.office) as index:
        return offers(index, job, bench.trial().result, radius, position, bench.draft.fact("job"))


def _far(metres: float, lengths: Lengths) -> str:
    return f"{fixed(metres / 1000, 1)} km" if metres >= 1000 else lengths.words(metres, 0)


def _differs(offer: Offer) -> bool:
    return offer.standing is Standing.HELD and (offer.miss or 0) >= _SAME_FIGURES


def _remark(offer: Offer, lengths: Lengths, has_grid: bool) -> str:
    match offer.standing:
        case Standing.OTHER_GRID if not has_grid:
            return f"It is on {offer.point['grid']}, and this job has no grid"
        case Standing.OTHER_GRID:
            return f"Only a namesake: it is on {offer.point['grid'] or 'a plane'}"
        case Standing.FAR:
            return f"Only a namesake: it is {_far(offer.distance or 0, lengths)} away"
        case Standing.ELSEWHERE:
            return f"Only a namesake: this job's is {lengths.words(offer.miss or 0, 2)} from it"
        case Standing.HELD:
            return "Control here already" + f", but {lengths.words(offer.miss or 0, 3)} from this" * _differs(offer)
        case Standing.UNPLACED:
            return "Known by its name alone"
    return "" if offer.miss is None else f"Surveyed here within {lengths.fine_words(offer.miss)}"


def _row(offer: Offer, lengths: Lengths, has_grid: bool) -> dict[str, Any]:
    point = offer.point
    checked = {1: "Yes", 0: "No"}.get(point["checked"], "No" if point["role"] == Role.SIDE_SHOT else "Not known")
    is_here = offer.standing is not Standing.OTHER_GRID
    return {key: point[key] for key in ("name", "job", "revision", "title")} | {
        "date": point["created"][:10],
        "north": lengths(point["north"]) * is_here,
        "east": lengths(point["east"]) * is_here,
        "distance": "" if offer.distance is None else _far(offer.distance, lengths),
        "checked": "Its control" if point["role"] == Role.CONTROL else checked,
        "called": offer.called,
        "remark": _remark(offer, lengths, has_grid),
        "may_take": offer.standing in _TAKEN,
        "is_sound": offer.standing is Standing.HELD and not _differs(offer),
        "ticked": offer.is_advised,
    }


@routes.get("/archived")
def listed(key: str) -> Response:
    bench = bench_at(key)
    trial = bench.trial()
    if (job := trial.job) is None:
        return answer({"offers": None})
    lengths, found = Lengths(job.coordinate_unit), _offers(bench, job, request.args)
    found.sort(key=lambda own: not _differs(own))
    # Namesakes come last, and must not be the ones that are cut.
    unnamed = [own for own in found if not own.called][_MOST_SHOWN:]
    return answer(
        {
            "offers": [_row(own, lengths, job.grid is not None) for own in found if own not in unnamed],
            "more": bool(unnamed),
            "radii": [(own, _far(own, lengths)) for own in _RADII],
            "radius": _USUAL_RADIUS,
            "grid": job.grid.name if job.grid else "",
            "axes": axis_titles(job.grid),
            "is_placed": bool(known_places(job, trial.result)[0]),
        }
    )


@routes.post("/archived")
def take(key: str) -> Response:
    """Each pick has a job, a name, and what this job calls it. Only what is on offer can be taken."""
    bench, values = bench_at(key), sent()
    picks, job = values.get("picks"), bench.trial().job
    if not (job and picks and isinstance(picks, list) and all(isinstance(own, dict) for own in picks)):
        raise refusal("nothing-chosen", "No point is ticked.", "", "Tick those that are to be held.")
    offered = {(own.point["job"], own.point["name"]): own for own in _offers(bench, job, values)}
    names = sighted_names(job)
    entries: dict[tuple[str, int], list[str]] = {}
    chosen: dict[str, str] = {}
    for pick in picks:
        offer = offered.get((str(pick.get("job")), str(pick.get("name"))))
        if offer is None or offer.standing not in _TAKEN:
            raise not_understood()
        name, called = offer.point["name"], str(pick.get("called") or "").strip()
        _refuse_wrong_name(job, names, chosen, name, called)
        chosen[called] = name
        entries.setdefault((offer.point["job"], offer.point["revision"]), []).append(name)
    with bench.changing(f"Hold {listing(chosen.values())} from the archive") as change:
        for called, name in chosen.items():
            if called != name:
                change.job.set(["aliases", called], name)
        for (archived, revision), points in entries.items():
            change.job.add("archived_control", {"job": archived, "revision": revision, "points": points})
    return answer()


def _refuse_wrong_name(job: Job, sighted: list[str], chosen: dict[str, str], name: str, called: str) -> None:
    if called not in sighted:
        message = f'This job sights no point "{called}" that is not control already.' if called else ""
        raise refusal("not-sighted", message, "", f"Say which of its points is {name}.")
    if called in chosen or name in chosen.values():
        raise refusal("same-name", f"{called} is ticked twice.", "", "Take it from one job only.")
    if called != name and (name in sighted or name in job.points.name):
        raise refusal(
            "same-name", f"This job has another point called {name}.", "", "Give that one another name first."
        )
