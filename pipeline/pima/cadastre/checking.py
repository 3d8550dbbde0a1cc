"""The checking sheet. It works back from the published results by other formulas than those that gave them.

It imports nothing from the stages that it checks.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pima.model.angles import ARCSEC
from pima.model.findings import by_severity, error
from pima.model.observations import HORIZONTAL_ANGLES, PLAN_KINDS, RISES, Kind, Observations
from pima.model.results import Check, Result, Role
from pima.model.switches import switches_in_force, switches_of
from pima.model.table import Bools, Floats, group_mean

_MILLIMETRE = 0.001
_EARTH = 6_371_000.0


def with_checks(result: Result) -> Result:
    checks = tuple(check for check in _Checker(result).run() if check.count)
    failures = [
        error(
            "checking-sheet",
            f"The independent check of {check.title[0].lower()}{check.title[1:]} fails at {check.worst_at}.",
            "",
            "Do not use these results. Report the fault, with the job's files.",
        )
        for check in checks
        if not check.passes
    ]
    others = (finding for finding in result.findings if finding.code != "checking-sheet")
    return replace(result, checks=checks, findings=by_severity(failures, others))


def _half_turn(angle: Floats) -> Floats:
    return np.arctan2(np.sin(angle), np.cos(angle))


class _Checker:
    def __init__(self, result: Result) -> None:
        self._result, self._own = result, result.survey.observations
        self._points = result.least_squares
        self._north, self._east, self._rise = (
            axis[self._own.target] - axis[self._own.station]
            for axis in (self._points.north, self._points.east, self._points.height)
        )
        self._length, self._bearing = np.hypot(self._north, self._east), np.arctan2(self._east, self._north)
        self._residual = np.nan_to_num(result.residuals.residual)
        self._live = ~self._own.idle
        # A gross blunder moves the points far from where the lines were reduced, and the job has failed already.
        self._settled = not result.suspects

    def run(self) -> Iterator[Check]:
        yield self._slopes()
        if self._settled:
            yield from self._reductions()
        yield from self._joins()
        yield self._balance()
        yield from self._traverses()
        yield from self._parcels()
        yield from self._constructions()

    def _over_observations(
        self, title: str, method: str, rows: Bools, gaps: Floats, limit: Floats | float, angular: bool = False
    ) -> Check:
        chosen = np.flatnonzero(rows)
        if not len(chosen):
            return Check(title, method)
        limits = np.broadcast_to(limit, len(rows))[chosen]
        sizes = np.nan_to_num(np.abs(gaps[chosen]), nan=np.inf)
        k = int(np.argmax(sizes / limits))
        where = f"the {self._result.survey.describe(chosen[k])}"
        return Check(
            title, method, len(chosen), float(sizes[k]), float(limits[k]), where, "angle" if angular else "length"
        )

    def _slopes(self) -> Check:
        """From the slope distances and zenith angles as the file has them."""
        own, sightings = self._own, self._result.job.sightings
        rows = own.of_kind(Kind.DISTANCE) & (own.sighting >= 0) & (own.offset == 0)
        # Where a zenith angle was excluded, the distance was reduced with others.
        rows &= ~np.isin(own.target, own.target[own.excluded != ""])
        if not rows.any():
            return Check("", "")
        switches = switches_in_force(sightings, self._result.job.settings)
        bend = (1 - switches.refraction) / (2 * _EARTH) * switches.curvature
        slope, zenith = sightings.slope_distance, sightings.zenith
        cosines = np.abs(np.sin(zenith)) * (1 - bend * slope * np.cos(zenith))
        level = (slope * cosines)[own.sighting]
        for row in np.flatnonzero(rows & (own.pointings > 1)).tolist():
            span = np.arange(
                own.sighting[row], min(own.sighting[row] + own.last_line[row] - own.line[row] + 1, len(slope))
            )
            span = span[
                (sightings.line[span] <= own.last_line[row]) & (sightings.target[span] == sightings.target[span[0]])
            ]
            span = span[slope[span] > 0]
            level[row] = np.mean(slope[span] * cosines[span]) if len(span) == own.pointings[row] else np.nan
        level += (own.prism + own.atmosphere + own.taping) * cosines[own.sighting]
        # A plain mean stands in for the mean of the two faces.
        limit = _MILLIMETRE / 2 + 1e-6 * level + np.nan_to_num(own.spread) / 2
        gaps = level - (own.value - own.scale - own.sea_level)
        return self._over_observations(
            "Slope reductions", "from the field file, by series", rows & np.isfinite(level), gaps, limit
        )

    def _reductions(self) -> Iterator[Check]:
        own, job, points = self._own, self._result.job, self._points
        on_ground = self._live & ~own.on_grid & np.isfinite(self._length)
        scale, arc_to_chord = self._by_series() if job.grid else (np.ones(len(own)), np.zeros(len(own)))
        reductions = job.settings.reductions
        heights = np.column_stack([points.height[own.station], points.height[own.target]])
        height = np.where(np.isnan(heights), heights[:, ::-1], heights).mean(axis=1)
        height = height if reductions.mean_height is None else np.full(len(own), reductions.mean_height)
        height = np.where(own.sea_level == 0, 0, height + reductions.geoid_height)
        ground = own.measured + own.prism + own.atmosphere + own.taping + own.slope + own.offset
        stated = switches_of(own.sighting, job.sightings, job.settings).scale_factor
        grid = ground * np.where(np.isnan(stated), scale, stated) * (1 - height / (_EARTH + height))
        rows = on_ground & own.of_kind(Kind.DISTANCE) & np.isfinite(grid)
        # A mean radius stands in for the line's own, and a mark's height for the instrument's.
        limit = _MILLIMETRE / 2 + ground * (1.5e-6 + 0.008 * np.abs(height) / _EARTH)
        method = "by the projection's series and a mean radius, not by geodesics"
        yield self._over_observations("Grid distances", method, rows, grid - own.value, limit)
        rows = on_ground & own.of_kind(Kind.DIRECTION) & np.isfinite(arc_to_chord) & bool(job.grid)
        gaps = _half_turn(own.measured + arc_to_chord - own.value)
        limit = 0.05 * ARCSEC + 0.01 * np.abs(np.nan_to_num(arc_to_chord))
        yield self._over_observations("Plane directions (t−T)", "by the projection's series", rows, gaps, limit, True)

    def _by_series(self) -> tuple[Floats, Floats]:
        """The Survey Manual's series on a transverse Mercator, and their like on Cassini. Blank on other grids."""
        grid, own, points = self._result.job.grid, self._own, self._points
        assert grid is not None
        if not (grid.is_cassini or grid.is_transverse_mercator):
            return np.full(len(own), np.nan), np.full(len(own), np.nan)
        placed = np.isfinite(points.north)
        rho_nu = np.full(len(points), np.nan)
        rho_nu[placed] = grid.radius_squared(points.places[placed]) * grid.central_scale**2
        rho_nu = (rho_nu[own.station] + rho_nu[own.target]) / 2
        first, second = (points.east[ends] - grid.false_easting for ends in (own.station, own.target))
        growth = (first**2 + first * second + second**2) / (6 * rho_nu)
        arc_to_chord = -self._north * (2 * first + second) / (6 * rho_nu)
        if not grid.is_cassini:
            return grid.central_scale * (1 + growth + growth**2 / 6), arc_to_chord
        sine, cosine = np.sin(self._bearing), np.cos(self._bearing)
        return 1 + growth * cosine**2, arc_to_chord - growth * sine * cosine

    def _joins(self) -> Iterator[Check]:
        """Each observation plus its residual must be what the published coordinates give."""
        own, points, result = self._own, self._points, self._result
        adjusted = own.value + self._residual
        stretch = 1 + (result.statistics[0].scale or (0.0,))[0]
        spans = {Kind.DISTANCE: self._length * stretch, Kind.DELTA_NORTH: self._north, Kind.DELTA_EAST: self._east}
        ground, up = self._length / own.grid_factor, self._rise + own.target_height - own.instrument_height
        spans |= dict.fromkeys(RISES, self._rise) | {Kind.SLOPE_DISTANCE: np.hypot(ground, up) * stretch}
        joined = np.select([own.kind == kind for kind in spans], list(spans.values()), np.nan)
        method = "joins between the adjusted coordinates, against each observation plus its residual"
        yield self._over_observations(
            "Adjusted lengths and heights", method, self._live & np.isfinite(joined), joined - adjusted, 1e-4
        )

        back = np.arctan2(*(axis[own.backsight] - axis[own.station] for axis in (points.east, points.north)))
        turn = self._bearing - adjusted - np.where(own.kind == Kind.ANGLE, back, 0)
        rows = self._live & own.of_kind(*HORIZONTAL_ANGLES) & np.isfinite(turn)
        circles = rows & (own.kind == Kind.DIRECTION)
        count = int(own.circle.max(initial=0)) + 1
        zero = np.arctan2(*(group_mean(part(turn[circles]), own.circle[circles], count) for part in (np.sin, np.cos)))
        gaps = _half_turn(turn - np.where(circles, zero[own.circle], 0))
        limit = 0.01 * ARCSEC + 1e-5 / np.maximum(np.nan_to_num(self._length), 0.01)
        yield self._over_observations("Adjusted directions and angles", method, rows, gaps, limit, True)

    def _balance(self) -> Check:
        """At the least-squares solution, the weighted residuals pull every free point equally in all directions."""
        own, points, result = self._own, self._points, self._result
        title, method = "The least-squares minimum", "the weighted residuals must balance at every adjusted point"
        rows = own.in_network & own.of_kind(*PLAN_KINDS)
        unweighable = rows & (own.held | ~np.isfinite(self._length))
        unweighable[result.survey.correlations.first] = unweighable[result.survey.correlations.second] = True
        unweighable |= own.in_network & own.of_kind(Kind.SLOPE_DISTANCE, Kind.ZENITH) & result.survey.spatial
        free = (
            (points.role == Role.ADJUSTED) & ~own.take(unweighable).points_used(len(points)) & np.isfinite(points.north)
        )
        if not free.any() or not self._settled:
            return Check(title, method)
        pull, stiffness = _pulls(own.take(rows & ~unweighable), self._residual[rows & ~unweighable], points.places)
        moves = np.where(free, np.abs(pull) / np.maximum(stiffness, 1e-30), 0)
        worst = int(np.argmax(moves))
        return Check(title, method, int(free.sum()), float(moves[worst]), 1e-4, points.name[worst], "length")

    def _traverses(self) -> Iterator[Check]:
        result, gaps, final_gaps = self._result, {}, {}
        names, by_rule = result.coordinates.name, result.job.settings.adjustment.method != "least-squares"
        settled = np.array(result.survey.marks.known_in_plan)
        for traverse in (verdict.traverse for verdict in result.traverses if verdict.traverse.methods):
            label = f"the traverse from {names[traverse.route[0]]} by {names[traverse.route[1]]}"
            # Partials on axes turned through 45°, as the check has always been done by hand.
            turned = np.array(traverse.sheet.bearings) + np.pi / 4
            sine, cosine = (float(traverse.lengths @ part(turned)) / np.sqrt(2) for part in (np.sin, np.cos))
            reached = traverse.start + complex(sine + cosine, sine - cosine) - (traverse.misclosure or 0)
            ends = [reached, *(places[-1] for places in traverse.methods.values())]
            gaps[label] = max(abs(end - (traverse.end or 0)) for end in ends)
            if by_rule:
                # A station on two routes keeps the value of the first, and control keeps its own.
                route = list(traverse.route)
                shifts = np.abs(result.coordinates.places[route] - traverse.methods[traverse.rule])
                final_gaps[label] = float(shifts[~settled[route]].max(initial=0))
                settled[route] = True
        yield _over_named(
            "Traverse closures", "partials on axes turned 45°; every rule must end on the datum", gaps, 1e-4
        )
        if not by_rule:
            drift = np.abs(result.coordinates.places - self._points.places)
            final_gaps = {names[n]: float(drift[n]) for n in np.flatnonzero(np.isfinite(self._points.north))}
        yield _over_named("Final coordinates", "against the sheet that they come from", final_gaps, 1e-4)

    def _parcels(self) -> Iterator[Check]:
        result = self._result
        parcels, unit = result.cadastre.parcels, result.job.coordinate_unit.metres
        final = dict(zip(result.coordinates.name, result.coordinates.places.tolist(), strict=True)) if parcels else {}
        corners = {
            side.start_name: abs(side.start - final[side.start_name]) for p in parcels if p.rounded for side in p.sides
        }
        rounding = 0.7072 * 10.0**-result.job.decimals * unit
        yield _over_named("Parcel corners", "against the final coordinates, within their rounding", corners, rounding)
        areas = {parcel.name: abs(parcel.area_by_triangles - parcel.area) for parcel in parcels}
        yield replace(
            _over_named("Areas", "by triangles from one corner, with sectors for arcs", areas, 0.005), measure="area"
        )

    def _constructions(self) -> Iterator[Check]:
        proofs = [(own.title, proof) for own in self._result.cadastre.derivations for proof in own.proofs]
        for measure, title in (("length", "lengths"), ("angle", "bearings"), ("area", "areas")):
            if chosen := [own for own in proofs if own[1].measure == measure]:
                where, worst = max(chosen, key=lambda own: own[1].miss / own[1].limit)
                method = "worked back from the theoretical coordinates"
                yield Check(f"Constructed {title}", method, len(chosen), worst.miss, worst.limit, where, measure)


def _over_named(title: str, method: str, gaps: dict[str, float], limit: float) -> Check:
    worst = max(gaps, key=lambda name: gaps[name] if gaps[name] == gaps[name] else np.inf, default="")
    return Check(title, method, len(gaps), gaps.get(worst, 0.0), limit, worst, "length")


def _pulls(own: Observations, residuals: Floats, places: np.ndarray) -> tuple[np.ndarray, Floats]:
    """Each point's net pull from its residuals, and the stiffness that resists it."""
    pull, stiffness = np.zeros(len(places), complex), np.zeros(len(places))
    weight = own.sd**-2

    def add(points: np.ndarray, way: np.ndarray) -> None:
        np.add.at(pull, points, way * weight * residuals)
        np.add.at(stiffness, points, np.abs(way) ** 2 * weight)

    line = places[own.target] - places[own.station]
    line = np.where(np.nan_to_num(line) == 0, 1, line)
    along_north, along_east = (
        own.of_kind(Kind.DELTA_NORTH, Kind.NORTH, Kind.RTK_NORTH),
        own.of_kind(Kind.DELTA_EAST, Kind.EAST, Kind.RTK_EAST),
    )
    way = np.select(
        [own.kind == Kind.DISTANCE, along_north, along_east], [line / np.abs(line), 1, 1j], 1j / line.conj()
    )
    back = np.nan_to_num(np.where(own.kind == Kind.ANGLE, places[own.backsight] - places[own.station], 0))
    back_way = np.where(back != 0, 1j / np.where(back == 0, 1, back).conj(), 0)
    add(own.target, way)
    add(own.station, np.where(own.station == own.target, 0, back_way - way))
    add(own.backsight, -back_way)
    return pull, stiffness
