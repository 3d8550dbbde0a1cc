"""The setups, raw sightings and reduced observations of adjusted.xml."""

from collections.abc import Iterator

import numpy as np

from pima.model.angles import DEGREE, wrap
from pima.model.observations import POSITIONS, SPATIAL_KINDS, Kind, Observations
from pima.model.results import Result
from pima.model.switches import job_switches, switches_of
from pima.model.table import group_numbers, number_texts, rows_by_group
from pima.output.markup import block, element, feature

_NATIVE = {
    Kind.DIRECTION: ("horizAngle", "angleAccuracy"),
    Kind.ANGLE: ("horizAngle", "angleAccuracy"),
    Kind.BEARING: ("azimuth", "azimuthAccuracy"),
    Kind.ZENITH: ("zenithAngle", "angleAccuracy"),
    Kind.DISTANCE: ("horizDistance", "distanceAccuracy"),
    Kind.SLOPE_DISTANCE: ("slopeDistance", "distanceAccuracy"),
    Kind.HEIGHT_DIFFERENCE: ("vertDistance", "distanceAccuracy"),
}


def setups_and_groups(result: Result) -> Iterator[str]:
    """Identifiers are made up, because a station's name is seldom a legal XML one."""
    sightings, observations = result.job.sightings, result.survey.observations
    setup, first = group_numbers(sightings.setup, number_texts(sightings.station))
    placed = set(result.coordinates.name[np.isfinite(result.coordinates.north)])

    def reference(tag: str, name: str) -> str:
        return element(tag, name=name, pntRef=name if name in placed else None)

    for number, rows in enumerate(rows_by_group(setup, len(first))):
        station, height = sightings.station[rows[0]], sightings.instrument_height[rows[0]]
        # The schema demands an instrument height, so a missing one is flagged beside the zero.
        missing = feature("instrumentHeight", {"recorded": False}) if np.isnan(height) else ""
        point = reference("InstrumentPoint", station)
        attributes = {"id": f"s{number}", "stationName": station, "instrumentHeight": np.nan_to_num(height)}
        yield element("InstrumentSetup", point, missing, **attributes)
        raw = [_raw(result, row, number, reference("TargetPoint", sightings.target[row])) for row in rows.tolist()]
        yield block("ObservationGroup", raw, id=f"raw{number}", setupID=f"s{number}")
    # A group is a direction set with whatever else was measured from that station next to it.
    circle = observations.circle[
        np.maximum.accumulate(np.where(observations.circle >= 0, np.arange(len(observations)), 0))
    ]
    group, first = group_numbers(observations.station, circle)
    names, stored = result.survey.marks.names, _on_job_settings(result)
    for number, rows in enumerate(rows_by_group(group, len(first))):
        sighting = observations.sighting[rows[0]]
        setup_id = f"s{setup[sighting]}" if sighting >= 0 else None
        reduced = [
            _reduced(result, stored, r, reference("TargetPoint", names[stored.target[r]])) for r in rows.tolist()
        ]
        yield block("ObservationGroup", reduced, id=f"reduced{number}", setupID=setup_id)
    yield from _covariances(result)


def _raw(result: Result, row: int, setup: int, target: str) -> str:
    own = result.job.sightings
    turned = own.direction[row] if np.isfinite(own.direction[row]) else own.angle[row]
    others: tuple[str, ...] = ("delta_north", "delta_east", "delta_height", "height_difference", "prism_due", "ppm_due")
    others += ("scale_factor", "refraction", "wgs_latitude", "wgs_longitude", "ellipsoidal_height")
    others += ("delta_x", "delta_y", "delta_z")
    extras = {"source": own.source(row), "page": own.page[row], "backsight": own.backsight[row], "code": own.code[row]}
    return element(
        "RawObservation",
        target,
        feature("asRecorded", extras | {name: getattr(own, name)[row] for name in others}),
        setupID=f"s{setup}",
        horizAngle=wrap(turned) / DEGREE,
        azimuth=wrap(own.bearing[row]) / DEGREE,
        zenithAngle=own.zenith[row] / DEGREE,
        slopeDistance=own.slope_distance[row],
        horizDistance=own.distance[row],
        targetHeight=own.target_height[row],
        directFace=False if own.face[row] == 2 or own.zenith[row] > np.pi else None,
    )


def _on_job_settings(result: Result) -> Observations:
    """Slope distances and zenith angles are stored unreduced, and the archive has one set of reductions for them.

    One that was reduced by its own file's switches is stored on the grid instead, with the same residual.
    """
    job, own, points = result.job, result.survey.observations, result.least_squares
    used, common = switches_of(own.sighting, job.sightings, job.settings), job_switches(job.settings, len(own))
    differs = np.nan_to_num(used.scale_factor) != np.nan_to_num(common.scale_factor)
    differs |= (used.to_sea_level != common.to_sea_level) | (used.bending != common.bending)
    grid = np.abs(points.places[own.target] - points.places[own.station])
    ground = grid / own.grid_factor
    rise = points.height[own.target] - points.height[own.station] + own.target_height - own.instrument_height
    change = np.where(
        own.of_kind(Kind.ZENITH),
        np.arctan2(grid, rise) + common.bending * grid - np.arctan2(ground, rise) - own.bending * ground,
        np.hypot(grid, rise) - np.hypot(ground, rise),
    )
    rows = differs & own.of_kind(*SPATIAL_KINDS) & np.isfinite(change)
    return own.with_values(rows, value=(own.value + change)[rows], on_grid=True)


def _reduced(result: Result, own: Observations, row: int, target: str) -> str:
    residuals, names = result.residuals, result.survey.marks.names
    kind = Kind(own.kind[row])
    unit = DEGREE if kind.is_angular else 1.0
    value, sd = own.value[row] / unit, own.sd[row] / unit
    properties = {
        "kind": kind.key,
        "station": names[own.station[row]],
        "backsight": names[own.backsight[row]] if kind is Kind.ANGLE else None,
        "directionSet": own.circle[row] if kind is Kind.DIRECTION else None,
        "value": value,
        "sd": sd,
        "leeway": round(own.leeway[row], 4) if own.leeway[row] > 1 else None,
        "instrumentHeight": own.instrument_height[row] if kind in SPATIAL_KINDS else None,
        "targetHeight": own.target_height[row] if kind in SPATIAL_KINDS else None,
        "onGrid": bool(own.on_grid[row]) or kind not in SPATIAL_KINDS,
        "sideShot": bool(own.side_shot[row]) or None,
        "adjusted": not own.idle[row],
        "excluded": own.excluded[row],
        "residual": round(residuals.residual[row] / unit, 9),
        "redundancy": round(residuals.redundancy[row], 4),
        "source": own.source(row),
        "page": own.page[row],
    }
    if kind in POSITIONS:
        fixes, fix = result.job.sightings, own.sighting[row]
        properties |= {"position": fix, "frame": fixes.frame[fix], "session": own.session[row], "visit": own.visit[row]}
        properties |= {
            "solution": fixes.solution[fix],
            "time": fixes.time[fix],
            "antennaHeight": own.target_height[row],
        }
    native = dict(zip(_NATIVE.get(kind, ()), (value, sd), strict=False))
    return element("ReducedObservation", target, feature("observation", properties), name=f"r{row}", **native)


def _covariances(result: Result) -> Iterator[str]:
    pairs, kinds = result.survey.correlations, result.survey.observations.kind
    units = np.where(kinds <= Kind.ZENITH, DEGREE, 1.0)
    for first, second, value in zip(pairs.first, pairs.second, pairs.value, strict=True):
        own = {"first": f"r{first}", "second": f"r{second}", "value": value / (units[first] * units[second])}
        yield feature("covariance", own)
