"""The reduced observations of adjusted.xml. Each is whole in its Feature, which is what Pima reads back.

LandXML cannot mark a reduced observation as unused, so one that was left out has no values but its Feature's.
"""

from collections.abc import Iterator

import numpy as np

from pima.model.angles import DEGREE, wrap
from pima.model.observations import OF_ONE_POINT, RISES, SPATIAL_KINDS, Kind, Observations
from pima.model.results import Result
from pima.model.switches import job_switches, switches_of
from pima.model.table import Ints, group_numbers
from pima.output.landxml.setups import Groups, Setups, latest
from pima.output.markup import elements, features, identifiers, where
from pima.output.records import sources_of
from pima.output.text_rows import Cells, chunks, join_rows

_KEYS = np.array([kind.key for kind in Kind], object)
_VECTORS = (Kind.DELTA_NORTH, Kind.DELTA_EAST, Kind.DELTA_HEIGHT)


class ReducedObservations:
    def __init__(self, result: Result, setups: Setups) -> None:
        self._result, self._setups = result, setups
        own = self._own = _on_job_settings(result)
        # The sights of one setup share an instrument height, and so any error in it.
        self._field_setup = np.append(result.job.sightings.setup, -1)
        self._vectors = np.full(len(result.job.sightings) + 1, np.nan, complex)
        north, east = (own.take(own.of_kind(kind) & ~own.idle) for kind in _VECTORS[:2])
        both, of_north, of_east = np.intersect1d(north.sighting, east.sighting, return_indices=True)
        self._vectors[both] = north.value[of_north] + 1j * east.value[of_east]

    def markup(self) -> Iterator[str]:
        """A group is a direction set, or the angles from a backsight, with what else was measured there next to it."""
        own, setups, rows = self._own, self._setups, np.arange(len(self._own))
        block = group_numbers(own.station, own.circle[np.maximum.accumulate(np.where(own.circle >= 0, rows, 0))])[0]
        is_turned = own.of_kind(Kind.DIRECTION, Kind.ANGLE)
        turned = latest(is_turned, block)
        zero = group_numbers(block, own.circle[turned], own.backsight[turned])[0]
        ends, readings = (own.station, own.target, own.backsight[turned]), where(is_turned & ~own.idle, own.value)
        backsights = setups.backsights(zero, ends, readings, np.zeros(len(own), bool))
        setup = np.where(own.sighting >= 0, setups.of_sighting[own.sighting], setups.of_station[own.station])
        setup[own.of_kind(*OF_ONE_POINT)] = -1
        order = np.argsort(block, kind="stable")
        groups = Groups(setups, "reduced", [zero[order]], setup[order], backsights.take(order))
        for part in chunks(len(order)):
            yield groups.around(part, self._elements(order[part]))
        yield from self._covariances()

    def _elements(self, rows: Ints) -> list[Cells]:
        own = self._own.take(rows)
        unit = np.where(own.kind <= Kind.ZENITH, DEGREE, 1.0)
        value, sd, vector = own.value / unit, own.sd / unit, self._vectors[own.sighting]

        def used(values: object, *kinds: Kind) -> np.ndarray:
            return where(own.of_kind(*kinds) & ~own.idle, values)

        is_vector = own.of_kind(Kind.DELTA_NORTH)
        return elements(
            "ReducedObservation",
            self._setups.reference("TargetPoint", own.target),
            features("observation", self._properties(rows, own, unit)),
            name=identifiers("r", rows),
            horizAngle=used(value, Kind.DIRECTION, Kind.ANGLE),
            azimuth=used(np.where(is_vector, wrap(np.angle(vector)) / DEGREE, value), Kind.BEARING, Kind.DELTA_NORTH),
            zenithAngle=used(value, Kind.ZENITH),
            horizDistance=used(np.where(is_vector, np.abs(vector), value), Kind.DISTANCE, Kind.DELTA_NORTH),
            slopeDistance=used(value, Kind.SLOPE_DISTANCE),
            vertDistance=used(value, *RISES),
            targetHeight=used(own.target_height, *SPATIAL_KINDS),
            angleAccuracy=used(sd, Kind.DIRECTION, Kind.ANGLE, Kind.ZENITH),
            azimuthAccuracy=used(sd, Kind.BEARING),
            distanceAccuracy=used(sd, Kind.DISTANCE, Kind.SLOPE_DISTANCE, *RISES),
            azimuthType=used(np.where(own.sighting < 0, "adopted", "measured"), Kind.BEARING),
            distanceType=used("grid", Kind.DISTANCE, Kind.DELTA_NORTH),
            equipmentUsed=used("GPS", Kind.DELTA_NORTH, Kind.DELTA_HEIGHT),
        )

    def _properties(self, rows: Ints, own: Observations, unit: np.ndarray) -> dict[str, object]:
        names, residuals, is_spatial = self._setups.names, self._result.residuals, own.of_kind(*SPATIAL_KINDS)
        properties: dict[str, object] = {
            "kind": _KEYS[own.kind],
            "station": names[own.station],
            "backsight": names[np.where(own.of_kind(Kind.ANGLE), own.backsight, -1)],
            "directionSet": identifiers("", np.where(own.of_kind(Kind.DIRECTION), own.circle, -1)),
            "fieldSetup": identifiers("", np.where(is_spatial, self._field_setup[own.sighting], -1)),
            "value": own.value / unit,
            "sd": own.sd / unit,
            "leeway": where(own.leeway > 1, own.leeway.round(4)),
            "instrumentHeight": where(is_spatial, own.instrument_height),
            "targetHeight": where(is_spatial, own.target_height),
            "onGrid": own.on_grid | ~is_spatial,
            "sideShot": where(own.side_shot, True),
            "adjusted": ~own.idle,
            "excluded": own.excluded,
            "residual": (residuals.residual[rows] / unit).round(9),
            "redundancy": residuals.redundancy[rows].round(4),
            "source": sources_of(own),
            "page": own.page,
        }
        if own.is_position.any():
            fixes = self._result.job.sightings.take(own.sighting)
            about = {"position": own.sighting, "frame": fixes.frame, "session": own.session, "visit": own.visit}
            about |= {"solution": fixes.solution, "time": fixes.time, "antennaHeight": own.target_height}
            properties |= {label: where(own.is_position, values) for label, values in about.items()}
        return properties

    def _covariances(self) -> Iterator[str]:
        pairs, units = self._result.survey.correlations, np.where(self._own.kind <= Kind.ZENITH, DEGREE, 1.0)
        for rows in chunks(len(pairs)):
            first, second = pairs.first[rows], pairs.second[rows]
            own = {"first": identifiers("r", first), "second": identifiers("r", second)}
            own["value"] = pairs.value[rows] / (units[first] * units[second])
            yield join_rows([*features("covariance", own), "\n"], len(first))


def _on_job_settings(result: Result) -> Observations:
    """Slope distances and zenith angles are stored unreduced, and the archive has one set of reductions for them.

    One that was reduced by its own file's switches is stored on the grid instead, with the same residual.
    """
    job, own, points = result.job, result.survey.observations, result.least_squares
    if not own.of_kind(*SPATIAL_KINDS).any():
        return own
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
