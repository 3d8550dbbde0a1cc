"""The routes behind the fields, for a job or for the office."""

from typing import Any

from flask import Blueprint, Response

from pima.read.job.folder import from_contents
from pima.read.job.job_file import laid_over
from pima.web.bench.desks import Desk, JobDesk, desk_at
from pima.web.bench.exchange import answer, sent
from pima.web.bench.settings.edits import Edit, edited, faults_of, refuse_if_overtaken, sound_ones, write
from pima.web.bench.settings.shapes import settings_shape
from pima.web.bench.settings.typed import faults_in, not_understood

routes = Blueprint("fields", __name__)

_MOST_SUGGESTED = 2000  # a browser's list of suggestions slows beyond this
_MOST_EDITS = 200


@routes.get("/settings/shape")
def shape(key: str = "") -> Response:
    return answer(settings_shape())


@routes.get("/settings")
def values(key: str = "") -> Response:
    desk = desk_at(key)
    own, beneath = desk.own(), desk.beneath()
    merged = laid_over(beneath, own)
    suggested = _suggested(desk) | {"instruments": _names_in(merged.get("instruments"))}
    return answer({"own": own, "office": beneath, "faults": faults_in(merged), "suggested": suggested})


def _names_in(table: Any) -> list[str]:
    return list(table) if isinstance(table, dict) else []


def _suggested(desk: Desk) -> dict[str, list[str]]:
    if not isinstance(desk, JobDesk):
        return {"files": [], "points": []}
    trial = desk.bench.trial()
    columns = [trial.result.coordinates.name] if trial.result else []
    if not columns and (job := trial.job):
        columns = [job.points.name, job.sightings.station, job.sightings.target]
    points = dict.fromkeys(name for column in columns for name in column[:_MOST_SUGGESTED] if name)
    return {"files": [own.name for own in from_contents("", desk.files()).sources], "points": list(points)}


def _edits(own: dict[str, Any]) -> list[Edit]:
    listed = sent().get("edits")
    if not (isinstance(listed, list) and 0 < len(listed) <= _MOST_EDITS):
        raise not_understood()
    return [Edit.from_sent(one, own) for one in listed]


@routes.post("/settings/check")
def check(key: str = "") -> Response:
    desk = desk_at(key)
    own = desk.own()
    return answer({"faults": faults_of(own, desk.beneath(), _edits(own))})


@routes.post("/settings")
def store(key: str = "") -> Response:
    """All the edits or none; with `partly`, those that are sound."""
    desk = desk_at(key)
    own = desk.own()
    edits = _edits(own)
    sound, faults = sound_ones(own, desk.beneath(), edits)
    sound = sound if sent().get("partly") or not faults else []
    if sound:
        with desk.changing(sound[0].words, bool(sent().get("must_compute"))) as change:
            now = change.job.get([])
            for edit in sound:
                refuse_if_overtaken(now, edit)
            after = edited(now, sound)
            for section in dict.fromkeys(str(edit.path[0]) for edit in sound):
                write(change.job, [section], after.get(section))
    return answer({"faults": faults, "stored": [edit.path for edit in sound]})
