"""RTK positions onto the job's grid, ready to be fitted; and which visits to a point are independent."""

from dataclasses import replace

import numpy as np

from pima.model.crs import find_grid
from pima.model.field import Sightings
from pima.model.findings import (
    Finding,
    counted,
    far_words,
    length_words,
    note,
    place_words,
    refusal,
    toml_text,
    warning,
)
from pima.model.geodesy import DatumShift, site_grid, utm_line
from pima.model.gnss import GEOGRAPHIC, NEAR_BASE, OWN_GRID, SAME_BASE, Base, Fix
from pima.model.job import Job
from pima.model.table import Bools, Ints, Places, group_numbers, number_texts
from pima.model.verdict import HEIGHTS
from pima.reduce.control import control_origin
from pima.reduce.projection import inside_grid

# No datum shift is a tenth of this. Positions farther from their control are on another grid, or in another unit.
_ANOTHER_GRID = 5000.0
# Degrees of latitude: a position this far from its fellows, and as near them with its sign changed, has the wrong sign.
_ASTRAY = 0.05
# A base is taken down overnight.
_NEW_DAY = 8 * 3600.0
# Two exports of one visit agree to this, and their clocks differ by a time zone at most.
_COPIED_METRES, _TIME_ZONES = 0.0005, 15 * 3600.0
# A solution of no stated kind is taken as float where the receiver doubts it by more than this.
_FIXED_SD = 0.1
SEPARATE_BASES = "[gnss]\nseparate_bases = true"


def positions_on_grid(job: Job) -> tuple[Job, list[Finding]]:
    rows = np.flatnonzero(job.sightings.is_position)
    if not len(rows):
        return job, []
    findings = _moved_bases(job)
    own = job.sightings.take(rows)
    if len(raw := np.flatnonzero(~own.on_grid)):
        own = own.with_values(raw, **_Placer(job, own.take(raw), findings).columns())
    unstated = np.where(own.receiver_sd > _FIXED_SD, Fix.FLOAT.value, Fix.FIXED.value)
    if len(unknown := np.flatnonzero(own.solution == "")):
        message = (
            f"{counted(len(unknown), 'RTK position')} had no solution status. Each is taken as fixed, unless the "
            f"receiver doubts it by more than {length_words(_FIXED_SD)}."
        )
        findings.append(note("solution-assumed", message, own.source(unknown[0]), "Export the status with them."))
    own = own.with_columns(solution=np.where(own.solution == "", unstated, own.solution), setup=_sessions(own))
    own = own.with_columns(visit=_visits(own, job.settings.gnss.revisit_minutes * 60))
    changed = ("rtk_north", "rtk_east", "rtk_height", "frame", "solution", "visit")
    columns = {name: getattr(own, name) for name in changed} | {"setup": own.setup + job.sightings.setup.max() + 1}
    return replace(job, sightings=job.sightings.with_values(rows, **columns)), findings


class _Placer:
    def __init__(self, job: Job, own: Sightings, findings: list[Finding]) -> None:
        self._job, self._own, self._findings = job, own, findings
        control = job.points.take((job.points.origin == control_origin(job)) & np.isfinite(job.points.north))
        known = dict(zip(control.name, (control.north + 1j * control.east).tolist(), strict=True))
        self._control: Places = np.array([known.get(name, np.nan) for name in own.target], complex)
        # On a map grid one old beacon will do, since the projection gives the north.
        self._is_tied = len(known.keys() & set(own.target)) >= (1 if job.grid else 2)
        self._has_control = not known.keys().isdisjoint({*job.sightings.station, *job.sightings.target})

    def columns(self) -> dict[str, np.ndarray]:
        job, own = self._job, self._own
        self._refuse_stray_latitude()
        places, heights, frames = own.rtk_north + 1j * own.rtk_east, np.array(own.rtk_height), np.array(own.frame)
        longitude, latitude = np.array(own.wgs_longitude), np.array(own.wgs_latitude)
        for name in set(frames) - {""}:
            rows = own.frame == name
            grid = find_grid(name, own.file[np.argmax(rows)])
            if grid and job.grid and grid.crs != job.grid.crs:
                where = DatumShift(grid).off_grid(places[rows])
                places[rows] = DatumShift(job.grid).onto_grid(*where)
        frames[frames == ""] = OWN_GRID
        geographic = np.isfinite(latitude)
        if geographic.any():
            geographic &= self._is_tied or not self._keeps_own_grid(places)
        if geographic.any():
            places[geographic], frames[geographic] = self._project(geographic), GEOGRAPHIC
        if len(lost := np.flatnonzero(~np.isfinite(places))):
            message = f"The position of {own.target[lost[0]]} cannot be put on the job's grid."
            raise refusal("outside-crs", message, own.source(lost[0]), "Check it, the crs, and its unit.")
        ellipsoidal = np.isfinite(own.ellipsoidal_height) & (geographic | np.isnan(heights) | bool(job.geoid))
        heights[ellipsoidal] = own.ellipsoidal_height[ellipsoidal]
        if job.geoid and ellipsoidal.any():
            heights[ellipsoidal] -= job.geoid(longitude[ellipsoidal], latitude[ellipsoidal])
        self._warn_of_antennas(np.isfinite(heights))
        heights -= own.target_height
        return {"rtk_north": places.real, "rtk_east": places.imag, "rtk_height": heights, "frame": frames}

    def _keeps_own_grid(self, places: Places) -> bool:
        """With no old beacons to fit to, the controller's values hold whatever calibration was made in the field."""
        own, grid = self._own, self._job.grid
        if not np.isfinite(places).all():
            return False
        if grid is None:
            return True
        gap = np.nanmedian(np.abs(DatumShift(grid).onto_grid(own.wgs_longitude, own.wgs_latitude) - places))
        if gap > _ANOTHER_GRID:
            message = f"The controller's coordinates are not on {grid.name}, so its latitudes and longitudes are used."
            self._findings.append(warning("rtk-other-grid", message, own.file[0], "Check the crs in job.toml."))
        return bool(gap <= _ANOTHER_GRID)

    def _project(self, rows: Bools) -> Places:
        job, own, control = self._job, self._own.take(rows), self._control[rows]
        middle = float(np.median(own.wgs_longitude)), float(np.median(own.wgs_latitude))
        if not (job.grid or self._has_control):
            message = "The RTK positions are latitudes and longitudes, and the job has no control and names no grid."
            raise refusal(
                "setting-needed", message, own.source(0), "Put this at the top of job.toml:", utm_line(*middle)
            )
        heights = own.ellipsoidal_height[np.isfinite(own.ellipsoidal_height)]
        grid = job.grid or site_grid(*middle, float(np.median(heights)) if len(heights) else 0.0)
        shift = DatumShift(grid)
        places = shift.onto_grid(own.wgs_longitude, own.wgs_latitude)
        message = (
            f"RTK latitudes and longitudes are taken as WGS 84, and put on {grid.name} with {shift.words}, "
            "before any fit."
        )
        self._findings.append(note("rtk-projected", message, own.file[0]))
        if job.grid is None:
            return places
        if (tied := np.isfinite(control)).any():
            gap = float(np.median(np.abs(places - control)[tied]))
            mirrored = float(np.median(np.abs(shift.onto_grid(own.wgs_longitude, -own.wgs_latitude) - control)[tied]))
            first = int(np.argmax(tied))
            if mirrored < min(_ANOTHER_GRID, gap / 10) and gap > _ANOTHER_GRID / 10:
                raise _wrong_hemisphere(own, first, "Every latitude is in the other hemisphere from the control")
            if not gap <= _ANOTHER_GRID:
                message = f"On {grid.name}, the RTK positions lie {far_words(gap)} from the control."
                remedy = (
                    "Check the crs, the unit of the control, and that latitude and longitude are not exchanged. "
                    'Head packed ones "Lat (dd.mmss)" and "Lon (dd.mmss)".'
                )
                raise refusal("outside-crs", message, own.source(first), remedy)
        if len(outside := np.flatnonzero(~inside_grid(grid, places))):
            message = f"The RTK position of {own.target[outside[0]]} lies outside {grid.name}."
            remedy = "Check the crs, and the signs of its latitude and longitude."
            raise refusal("outside-crs", message, own.source(outside[0]), remedy)
        return places

    def _refuse_stray_latitude(self) -> None:
        own = self._own.take(np.isfinite(self._own.wgs_latitude))
        middle = np.sort(own.wgs_latitude)[len(own) // 2] if len(own) else 0.0
        astray = (np.abs(own.wgs_latitude - middle) > 2 * _ASTRAY) & (np.abs(own.wgs_latitude + middle) < _ASTRAY)
        for row in np.flatnonzero(astray)[:1].tolist():
            raise _wrong_hemisphere(own, row, "This latitude is in the other hemisphere from the rest")

    def _warn_of_antennas(self, has_height: Bools) -> None:
        own = self._own
        missing = has_height & np.isnan(own.target_height)
        for file in dict.fromkeys(own.file[missing]):
            rows = np.flatnonzero(missing & (own.file == file))
            run = rows[: np.argmax(np.append(np.diff(rows) > 1, True)) + 1]
            message = f"{counted(len(rows), 'RTK position')}, the first here, had no antenna height, and so no height."
            lines = (
                f"[[setup]]\nfile = {toml_text(file)}\nline = {own.line[run[0]]}\nlast_line = {own.line[run[-1]]}\n"
                "target_height = 2.000  # metres, from the mark to the antenna's phase centre"
            )
            finding = warning("antenna-height-missing", message, own.source(rows[0]), "Supply it:", lines)
            self._findings.append(finding.about(HEIGHTS))


def _wrong_hemisphere(own: Sightings, row: int, opening: str) -> Exception:
    message = (
        f"{opening}: {own.target[row]} is at {abs(own.wgs_latitude[row]):.5f}° {'NS'[int(own.wgs_latitude[row] < 0)]}."
    )
    remedy = "South of the equator a latitude needs a minus sign or an S. Correct it in a copy, or export it again."
    return refusal("wrong-hemisphere", message, own.source(row), remedy)


def _sessions(own: Sightings) -> Ints:
    """Each setting up of a base, and each day's work from it."""
    order = np.lexsort((own.time, own.setup))
    day = np.zeros(len(own), np.intp)
    day[order[1:]] = np.cumsum(np.diff(own.time[order]) > _NEW_DAY)
    return group_numbers(own.setup, day)[0]


def _visits(own: Sightings, wait: float) -> Ints:
    """Positions of one point are one visit, until the receiver starts afresh or `wait` seconds have gone by."""
    point, visit = number_texts(own.target), np.arange(len(own))
    repeated = np.flatnonzero((np.bincount(point)[point] > 1) & np.isin(own.solution, (Fix.FIXED, Fix.BASE)))
    order = repeated[np.lexsort((own.time[repeated], point[repeated]))].tolist()
    places, times, points = (own.rtk_north + 1j * own.rtk_east).tolist(), own.time.tolist(), point.tolist()
    starts = list(zip(own.setup.tolist(), own.fresh_start.tolist(), strict=True))
    opening: list[int] = []
    for row in order:
        opening = opening if opening and points[opening[0]] == points[row] else []
        for first in opening:
            gap = times[row] - times[first]
            is_copy = abs(places[row] - places[first]) < _COPIED_METRES and not own.on_grid[row]
            is_copy &= gap == 0 or (not gap > _TIME_ZONES and own.file[row] != own.file[first])
            # An archive's visits were told apart when it was first computed.
            is_soon = own.on_grid[row] or (wait > 0 and not gap >= wait)
            if is_copy or (starts[row] == starts[first] and is_soon):
                visit[row] = first
                break
        else:
            opening = [*opening[-20:], row]
    return visit


def _moved_bases(job: Job) -> list[Finding]:
    """One base with two sets of coordinates."""
    first: dict[str, Base] = {}
    findings = {}
    for base in (base for file in job.files for base in file.bases):
        earlier = first[base.name] = first.get(base.name, base)
        north, east = base.latitude - earlier.latitude, base.longitude - earlier.longitude
        gap = float(np.radians(np.hypot(north, east * np.cos(np.radians(base.latitude)))) * 6_371_000)
        if SAME_BASE < gap < NEAR_BASE:
            message = (
                f"Base {base.name or 'station'} has coordinates here that are {length_words(gap)} from those at "
                f"{place_words(earlier.source)}. "
                "If it stood on the same mark, all its positions are out by as much."
            )
            remedy = "Visit old beacons from each setting up. To give each a shift of its own, add:"
            findings[base.name] = warning("base-moved", message, base.source, remedy, SEPARATE_BASES)
    return [] if job.settings.gnss.separate_bases else list(findings.values())
