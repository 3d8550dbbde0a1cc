"""The plan, and what is worked on it: parcels, routes, the scheme and the RTK fit."""

from typing import Any

from flask import Blueprint, Response, request

from pima.web.bench.exchange import answer, bench_at, sent
from pima.web.bench.plan import parcels, readings, rtk, scheme
from pima.web.bench.plan.points import points_of
from pima.web.bench.plan.scene import scene_of
from pima.web.bench.settings.typed import not_understood

routes = Blueprint("plan", __name__, url_prefix="/plan")


def _sent(name: str, *kinds: type | None) -> Any:
    value = sent().get(name)
    is_kind = (type(value) if value is not None else None) in kinds
    if not is_kind or (isinstance(value, list) and not all(isinstance(own, str) for own in value)):
        raise not_understood()
    return value


@routes.get("/scene")
def scene(key: str) -> Response:
    bench = bench_at(key)
    trial = bench.trial()
    offers = {"rtk": rtk.has_rtk(trial), "scheme": scheme.has_scheme(bench, trial)}
    return answer(scene_of(trial, points_of(bench, trial)) | {"offers": offers})


@routes.get("/reading")
def reading(key: str) -> Response:
    """Of a point, or of the join from it to another."""
    bench, start, end = bench_at(key), request.args.get("start", ""), request.args.get("end")
    trial = bench.trial()
    points = points_of(bench, trial)
    own = readings.join_reading(trial, points, start, end) if end else readings.point_reading(trial, points, start)
    return answer({"figures": own})


@routes.get("/sighted")
def sighted(key: str) -> Response:
    return answer({"names": readings.sighted_at(bench_at(key).trial(), request.args.get("source", ""))})


@routes.get("/parcels")
def parcel_list(key: str) -> Response:
    bench = bench_at(key)
    trial = bench.trial()
    return answer({"parcels": parcels.parcel_rows(bench, trial), "routes": parcels.route_rows(bench, trial)})


@routes.post("/area")
def area(key: str) -> Response:
    result = bench_at(key).trial().result
    return answer({"words": parcels.area_of(result, _sent("entry", dict)) if result else ""})


@routes.post("/parcel")
def save_parcel(key: str) -> Response:
    parcels.save_parcel(bench_at(key), _sent("was", str, None), _sent("entry", dict))
    return answer()


@routes.post("/parcel/delete")
def delete_parcel(key: str) -> Response:
    parcels.delete_parcel(bench_at(key), _sent("name", str))
    return answer()


@routes.post("/route")
def save_route(key: str) -> Response:
    parcels.save_route(bench_at(key), _sent("number", int, None), _sent("names", list, None))
    return answer()


@routes.get("/scheme")
def design(key: str) -> Response:
    bench = bench_at(key)
    return answer(scheme.scheme_view(bench, bench.trial()))


@routes.post("/scheme/drawing")
def choose_drawing(key: str) -> Response:
    scheme.choose_drawing(bench_at(key), _sent("file", str))
    return answer()


@routes.post("/scheme/layer")
def use_layer(key: str) -> Response:
    scheme.use_layer(bench_at(key), _sent("layer", str), _sent("use", str))
    return answer()


@routes.get("/rtk")
def rtk_fit(key: str) -> Response:
    return answer(rtk.rtk_view(bench_at(key).trial()))


@routes.post("/rtk/leave-out")
def leave_out(key: str) -> Response:
    rtk.leave_out(bench_at(key), _sent("name", str), _sent("reason", str))
    return answer()


@routes.post("/rtk/put-back")
def put_back(key: str) -> Response:
    rtk.put_back(bench_at(key), _sent("name", str))
    return answer()
