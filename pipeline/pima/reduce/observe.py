"""The values in each sighting to observations, kind by kind."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from pima.model.angles import wrap
from pima.model.field import FREE
from pima.model.findings import Finding, counted, note, toml_text, warning
from pima.model.job import Job
from pima.model.observations import POSITIONS, Kind, Observations
from pima.model.table import Bools, Floats, Ints, Texts, group_numbers, number_texts
from pima.model.verdict import HEIGHTS
from pima.reduce.means import Repeats, take_means
from pima.reduce.pointings import Pointings, bending
from pima.reduce.rounds import Rounds
from pima.reduce.weights import precisions_of

# A spread may reach this many standard deviations of a round, plus a millimetre of pointing.
_SPREAD_SIGMAS = 7
_POINTING = 0.001
# A distance booked as horizontal may have been reduced to sea level and the grid as well.
_SPARE_METRES, _SPARE_SHARE = 0.02, 7e-4
_STEEPEST = 0.866  # the cosine of 30°
# Refraction can swing by a whole unit between rounds, which moves a height by this times the sight squared.
_REFRACTION_SWING = 1e-7


@dataclass(frozen=True, eq=False)
class Ends:
    """Each sighting's points, as numbers into the survey's names."""

    station: Ints
    target: Ints
    backsight: Ints


class Observer:
    """`spatial` marks the sightings whose slope distance and zenith angle are adjusted as they stand."""

    def __init__(
        self, job: Job, pointings: Pointings, rounds: Rounds, ends: Ends, reasons: dict[Kind, Texts], spatial: Bools
    ) -> None:
        self._job, self._pointings, self._rounds, self._ends, self._reasons = job, pointings, rounds, ends, reasons
        sightings = self._sightings = rounds.sightings
        self._spec = precisions_of(job, np.arange(len(sightings)))
        self._typed = np.isin(sightings.file, [file for file in set(sightings.file) if job.is_typed(file)])
        self._has_heights = np.isfinite(sightings.instrument_height + sightings.target_height)
        offset = (pointings.offset != 0) | (np.nan_to_num(sightings.offset_up) != 0)
        self._spatial = spatial & self._has_heights & ~offset & (sightings.zenith_sd != FREE)
        self._reach = np.where(np.isfinite(pointings.horizontal), pointings.horizontal, pointings.length)
        self.findings: list[Finding] = []

    def observations(self) -> Observations:
        """In the order of the field files."""
        table = Observations.concat([*self._angles(), *self._lengths(), *self._heights(), *self._vectors()])
        self._compare_spare_values()
        table = table.take(np.lexsort((table.kind, table.sighting)))
        return table.with_columns(idle=(table.excluded != "") | (table.sd == FREE))

    def _compare_spare_values(self) -> None:
        """A typed row may give one quantity twice over. One is used, and the other must at least agree with it."""
        sightings, pointings = self._sightings, self._pointings
        typed = self._typed & ~sightings.taped
        slack = _SPARE_METRES + _SPARE_SHARE * self._reach
        slope, flat = sightings.slope_distance, sightings.distance
        unlike = np.abs(pointings.length + pointings.slope - flat) > slack
        unlike |= ~pointings.from_slope & ((flat > slope + slack) | (flat < _STEEPEST * slope))
        what = "a slope and a horizontal distance that disagree; the slope one is used only with a zenith angle"
        self._warn("values-disagree", typed & unlike, what, "Check both against the field notes.")
        unlike = np.abs(pointings.height_difference - sightings.height_difference) > slack
        what = "a height difference that disagrees with the zenith angle; the height difference is used"
        self._warn("values-disagree", typed & unlike, what, "Book it from mark to mark, or leave it blank.")

    def _angles(self) -> Iterator[Observations]:
        sightings, spec, rounds = self._sightings, self._spec, self._rounds
        pointing = np.nan_to_num(_POINTING / np.maximum(self._reach, 0.1))
        own_join = sightings.own_north - sightings.station_north + 1j * (sightings.own_east - sightings.station_east)
        own_bearing = self._pointings.direction + sightings.orientation
        own_bearing = np.where(np.isnan(own_bearing) & (abs(own_join) > 0), np.angle(own_join), own_bearing)
        yield self._observe(
            Kind.DIRECTION,
            rounds.direction,
            _SPREAD_SIGMAS * spec.direction + pointing,
            keys=[rounds.circle],
            lever=1.0,
            circle=rounds.circle,
            orientation=wrap(own_bearing - rounds.direction),
        )
        tolerance = _SPREAD_SIGMAS * spec.angle + pointing
        backsight = self._ends.backsight
        yield self._observe(Kind.ANGLE, self._pointings.angle, tolerance, keys=[backsight], backsight=backsight)
        yield self._observe(Kind.BEARING, wrap(sightings.bearing), _SPREAD_SIGMAS * spec.bearing + pointing)

    def _lengths(self) -> Iterator[Observations]:
        pointings, sightings = self._pointings, self._sightings
        tolerance = 4 * (self._spec.distance + self._spec.distance_ratio * self._reach) + 3 * _POINTING
        corrections: dict[str, Any] = {
            "measured": pointings.length,
            "prism": pointings.prism,
            "atmosphere": pointings.atmosphere,
            "taping": pointings.taping,
        }
        slanted = self._spatial & pointings.from_slope
        yield self._observe(
            Kind.DISTANCE,
            np.where(slanted, np.nan, pointings.horizontal),
            tolerance,
            sd=np.where(pointings.from_slope, sightings.slope_distance_sd, sightings.distance_sd),
            keys=[sightings.taped.astype(np.intp)],
            slope=pointings.slope,
            offset=pointings.offset,
            **corrections,
        )
        lengths = np.where(
            slanted, pointings.length + pointings.prism + pointings.atmosphere + pointings.taping, np.nan
        )
        yield self._observe(Kind.SLOPE_DISTANCE, lengths, tolerance, keys=self._prism_keys(), **corrections)
        self._warn(
            "slope-not-reduced",
            pointings.from_slope & np.isnan(pointings.horizontal) & ~slanted,
            "a slope distance but no zenith angle or height difference to reduce it, so the distance is not used",
            "Book the zenith angle, or book the length as a horizontal distance.",
        )

    def _heights(self) -> Iterator[Observations]:
        pointings, sightings = self._pointings, self._sightings
        levelled = np.isfinite(sightings.height_difference)
        yield self._observe(Kind.HEIGHT_DIFFERENCE, sightings.height_difference, None)
        # Without a distance, a zenith angle gives a height only once the plan is known.
        as_read = self._has_heights & np.isfinite(pointings.zenith) & (self._spatial | np.isnan(pointings.rise))
        tolerance = _SPREAD_SIGMAS * self._spec.zenith + np.nan_to_num(_POINTING / np.maximum(self._reach, 0.1))
        zeniths = np.where(as_read & ~sightings.implied, pointings.zenith, np.nan)
        sd = np.where(self._is_rough_aim(zeniths), FREE, sightings.zenith_sd)
        yield self._observe(Kind.ZENITH, zeniths, tolerance, keys=self._prism_keys(), lever=1.0, sd=sd)
        borrowed = np.isnan(pointings.zenith) & np.isnan(sightings.rise)
        yield self._observe(
            Kind.HEIGHT_DIFFERENCE,
            np.where(as_read | levelled | borrowed, np.nan, pointings.height_difference),
            tolerance * self._reach + 2 * _POINTING + _REFRACTION_SWING * self._reach**2,
            sd=np.hypot(
                sightings.zenith_sd * self._reach,
                np.nan_to_num(sightings.slope_distance_sd, posinf=FREE) * (np.abs(np.cos(pointings.zenith)) + 1e-9),
            ),
            lever=self._reach,
            trigonometric=True,
        )
        self._warn(
            "height-missing",
            np.isfinite(pointings.rise) & ~self._has_heights & ~levelled,
            "no instrument height or no target height, and so no height difference",
            "If heights are wanted, supply them in metres:",
            "instrument_height = 1.500\ntarget_height = 1.500",
        )

    def _is_rough_aim(self, zeniths: Floats) -> Bools:
        """An instrument records a zenith angle with every pointing, even one aimed at a pole for direction only."""
        sightings, ends = self._sightings, self._ends
        rough = np.isfinite(zeniths) & np.isnan(self._pointings.length) & ~sightings.unmeaned
        if not rough.any():
            return rough
        rough &= ~self._typed
        measured = np.concatenate([ends.station, ends.target[np.isfinite(self._pointings.rise)]])
        with_height = self._job.points.name[np.isfinite(self._job.points.height)]
        rough &= np.isin(ends.target, measured) | np.isin(sightings.target, with_height)
        for row in np.flatnonzero(rough)[:1]:
            message = f"The zenith angles of {counted(int(rough.sum()), 'angle-only pointing')} are checks only."
            remedy = "Such a pointing may not have been aimed at the prism's height."
            self.findings.append(note("zenith-not-used", message, sightings.source(row), remedy).about(HEIGHTS))
        return rough

    def _vectors(self) -> Iterator[Observations]:
        for kind in (Kind.DELTA_NORTH, Kind.DELTA_EAST, Kind.DELTA_HEIGHT, *POSITIONS):
            yield self._observe(kind, getattr(self._sightings, kind.key), None)

    def _prism_keys(self) -> list[Ints]:
        heights = (self._sightings.instrument_height, self._sightings.target_height)
        return [np.round(np.nan_to_num(height) * 1e4).astype(np.intp) for height in heights]

    def _observe(
        self,
        kind: Kind,
        values: Floats,
        tolerance: Floats | None,
        keys: list[Ints] | None = None,
        lever: Floats | float = 0.0,
        **columns: Any,
    ) -> Observations:
        """Repeats from one occupation with equal `keys` are meaned; with no `tolerance`, none are."""
        rows = np.flatnonzero(np.isfinite(values))
        if not len(rows):
            return Observations.of()
        sightings, ends = self._sightings, self._ends
        shared = ("file", "line", "page", "instrument_height", "target_height", "on_grid", "side_shot", "leeway")
        defaults = {name: getattr(sightings, name) for name in shared} | {
            "kind": kind,
            "station": ends.station,
            "target": ends.target,
            "sighting": np.arange(len(values)),
            "last_line": sightings.line,
            "measured": values,
            "value": values,
            "sd": getattr(sightings, f"{kind.key}_sd"),
            "reach": self._reach,
            "rise": self._pointings.rise,
            "excluded": self._reasons[kind],
        }
        if kind is Kind.ZENITH:
            defaults["bending"] = bending(self._job.settings.reductions)
        single = Observations.of(len(values), **(defaults | columns)).take(rows)
        if tolerance is None:
            return single
        # A value with a precision of its own is a finished observation, unless it is booked as part of a round.
        in_round = (sightings.face > 0) | (sightings.round > 0) | (kind is Kind.DIRECTION)
        alone = sightings.unmeaned[rows] | (~np.isnan(single.sd) & ~in_round[rows])
        group, _ = group_numbers(
            np.where(alone, rows, -1),
            self._rounds.occupation[rows],
            single.target,
            number_texts(single.excluded),
            np.unique(single.sd, return_inverse=True)[1],
            *(key[rows] for key in keys or []),
        )
        levers = np.broadcast_to(lever, len(values))[rows]
        repeats = Repeats(group, self._rounds.face_right[rows], tolerance[rows], levers)
        means, findings = take_means(single, repeats, sightings)
        self.findings += findings
        return means

    def _warn(self, code: str, rows: Bools, what: str, remedy: str, setup_keys: str = "") -> None:
        sightings = self._sightings
        for file in dict.fromkeys(sightings.file[rows]):
            own = np.flatnonzero(rows & (sightings.file == file))
            lines = setup_keys and f"[[setup]]\nfile = {toml_text(file)}\nline = {sightings.line[own[0]]}\n{setup_keys}"
            message = f"{counted(len(own), 'sighting')}, the first of them here, had {what}."
            self.findings.append(
                warning(code, message, sightings.source(own[0]), remedy, lines).about(HEIGHTS * bool(setup_keys))
            )
