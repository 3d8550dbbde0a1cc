"""All that the plan draws. A place is [north, east] in the job's unit, and every label is already worded."""

from typing import Any

import numpy as np

from pima.model.cadastre import ROAD, Parcel
from pima.model.job import Job
from pima.model.observations import LENGTHS, Kind
from pima.model.results import Result
from pima.model.table import Floats, Places
from pima.output.drawing.paper import facing, inner_point, round_length
from pima.output.figures import Lengths, acres, bearing, hectares
from pima.web.bench.plan.parcels import area_words
from pima.web.bench.plan.points import DETAIL, KINDS, UNCHECKED, PlanPoints
from pima.web.bench.plan.rtk import old_beacon_gaps
from pima.web.bench.plan.scheme import drawn_paths, faults_of
from pima.web.bench.work import Trial

# A line observed more than once is drawn as the first of these that it is.
LINES = ("suspect", "measured", "unchecked", "sighted", "radiated", "excluded")


def scene_of(trial: Trial, points: PlanPoints) -> dict[str, Any]:
    result, length = trial.result, Lengths(points.unit)
    shown = np.flatnonzero(np.isfinite(points.table.places))
    shown = shown[np.argsort(points.kinds[shown], kind="stable")]
    number = np.full(len(points.table), -1)
    number[shown] = np.arange(len(shown))
    scene = {
        "unit": points.unit.symbol,
        "facing": facing(trial.job) if trial.job else 1,
        "pointKinds": KINDS,
        "lineKinds": LINES,
        "names": points.table.name[shown].tolist(),
        "places": pairs(points.table.places[shown], length),
        "kinds": points.kinds[shown],
        "onSite": points.on_site[shown],
        "faults": faults_of(trial),
        "drawing": [pairs(path, length) for path in drawn_paths(trial)],
    }
    if result is None:
        return scene
    lines = _lines(result, points)
    lines[:, :2] = number[lines[:, :2]]
    parents = {parcel.parent for parcel in result.cadastre.parcels}
    return scene | {
        "lines": lines[(lines[:, :2] >= 0).all(axis=1)],
        "parcels": [_parcel(result.job, own, own.name in parents) for own in result.cadastre.parcels],
        "residuals": _residuals(result, length),
        "ellipses": _ellipses(result, length),
    }


def pairs(places: Places, length: Lengths) -> Floats:
    return np.column_stack([places.real, places.imag]) / length.unit.metres


def _lines(result: Result, points: PlanPoints) -> np.ndarray:
    """A row for each observed line: its two points, and its place in LINES."""
    own, count = result.survey.observations, len(points.table)
    own = own.take((own.station != own.target) & (own.sighting >= 0) & ~own.made_up)
    tests = {
        "excluded": own.excluded != "",
        "radiated": points.kinds[own.target] == DETAIL,
        "unchecked": own.touching(points.kinds == UNCHECKED),
        "measured": own.of_kind(*LENGTHS, Kind.DELTA_NORTH),
    }
    kinds = np.select(list(tests.values()), [LINES.index(kind) for kind in tests], LINES.index("sighted"))
    back = np.column_stack([own.station, own.backsight, np.full(len(own), LINES.index("sighted"))])[own.backsight >= 0]
    suspects = [
        (points.rows[suspect.station], points.rows[suspect.target], LINES.index("suspect"))
        for suspect in result.suspects
        if suspect.station != suspect.target and {suspect.station, suspect.target} <= points.rows.keys()
    ]
    lines = np.vstack([np.column_stack([own.station, own.target, kinds]), back, np.array(suspects, int).reshape(-1, 3)])
    lines = lines[np.argsort(lines[:, 2], kind="stable")]
    return np.asarray(lines[np.unique(lines[:, :2].min(1) * count + lines[:, :2].max(1), return_index=True)[1]])


def _parcel(job: Job, parcel: Parcel, is_parent: bool) -> dict[str, Any]:
    length, decimals = Lengths(job.coordinate_unit), job.decimals if parcel.rounded else 3
    is_road = parcel.kind == ROAD
    return {
        "name": parcel.name,
        "isRoad": is_road,
        "isParent": is_parent,
        "area": f"{acres(parcel.area)} acres" if length.unit.is_foot else f"{hectares(parcel.area)} ha",
        "areas": area_words(parcel.area, length),
        "width": f"{length.words(parcel.width, 2)} wide" if is_road and parcel.width else "",
        "middle": pairs(np.array([inner_point(parcel)]), length)[0],
        "sides": [
            {
                "ends": (side.start_name, side.end_name),
                "path": pairs(np.append(side.points(), side.end), length),
                "bearing": bearing(side.bearing),
                "length": length(side.chord, decimals)
                + f" chord, R {length(abs(side.radius), decimals)}" * bool(side.radius),
            }
            for side in parcel.sides
        ],
    }


def _enlarged(names: list[str], vectors: Places, length: Lengths) -> dict[str, Any] | None:
    """Things too small to draw to scale, in steps of a round length that the key names."""
    largest = float(np.abs(vectors).max(initial=0))
    if not largest > 1e-5:
        return None
    step = round_length(largest / length.unit.metres) * length.unit.metres
    steps = vectors / step
    return {"step": length.fine_words(step), "names": names, "vectors": np.column_stack([steps.real, steps.imag])}


def _residuals(result: Result, length: Lengths) -> dict[str, Any] | None:
    points, gaps = old_beacon_gaps(result)
    return _enlarged(result.coordinates.name[points].tolist(), gaps, length)


def _ellipses(result: Result, length: Lengths) -> dict[str, Any] | None:
    """At 95 %: each major semi-axis as a vector, and the minor as a share of it."""
    own = result.coordinates.take((result.coordinates.major > 0) & np.isfinite(result.coordinates.bearing))
    times = result.statistics[0].ellipse_multiplier if result.statistics else 0.0
    drawn = _enlarged(own.name.tolist(), times * own.major * np.exp(1j * own.bearing), length)
    return drawn and drawn | {"shares": own.minor / own.major}
