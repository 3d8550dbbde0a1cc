"""Each pointing on its own: turned to face left, corrected, and reduced to the horizontal."""

from dataclasses import dataclass

import numpy as np

from pima.model.angles import TURN, wrap
from pima.model.atmosphere import atmospheric_ppm
from pima.model.field import Sightings
from pima.model.job import Job
from pima.model.observations import TapedLines
from pima.model.settings import Reductions, Settings
from pima.model.switches import job_switches, switches_in_force
from pima.model.table import Bools, Floats, Table, flags, floats, group_mean, group_numbers, number_texts
from pima.reduce.tape import steepness, tape_corrections


@dataclass(frozen=True, eq=False)
class Pointings(Table):
    """A row for each sighting."""

    face_right: Bools = flags()
    direction: Floats = floats()  # to the point itself, after any offset
    angle: Floats = floats()
    zenith: Floats = floats()
    from_slope: Bools = flags()
    length: Floats = floats()  # as read: the slope distance where that is used, else the horizontal
    prism: Floats = floats()
    atmosphere: Floats = floats()
    taping: Floats = floats()
    slope: Floats = floats()  # blank where a slope distance cannot be reduced
    offset: Floats = floats()
    rise: Floats = floats()  # of the prism above the telescope
    height_difference: Floats = floats()  # trigonometric, mark to mark

    @property
    def horizontal(self) -> Floats:
        return self.length + self.prism + self.atmosphere + self.taping + self.slope + self.offset


def bending(reductions: Reductions) -> float:
    """The job's own figure, which serves until `to_grid` gives each zenith angle its sighting's."""
    return float(job_switches(Settings(reductions=reductions), 1).bending[0])


def reduce_pointings(sightings: Sightings, settings: Settings, zenith_excluded: Bools) -> Pointings:
    face_right = sightings.face_right
    zenith = np.where(sightings.zenith > np.pi, TURN - sightings.zenith, sightings.zenith)
    heights = sightings.instrument_height - sightings.target_height
    has_slope, has_horizontal = sightings.slope_distance > 0, sightings.distance > 0
    sight_zenith = _borrow_zeniths(sightings, zenith, has_slope & ~has_horizontal, zenith_excluded)
    from_slope = has_slope & (np.isfinite(sight_zenith) | ~has_horizontal)
    length = np.where(from_slope, sightings.slope_distance, np.where(has_horizontal, sightings.distance, np.nan))

    weather = np.nan_to_num(atmospheric_ppm(sightings.temperature, sightings.pressure))
    atmosphere = length * (np.nan_to_num(sightings.ppm_due) + weather) * 1e-6
    prism = np.nan_to_num(sightings.prism_due)
    taping = np.zeros(len(sightings))
    if sightings.taped.any():
        taping = tape_corrections(sightings, length, steepness(sightings, zenith), settings.tape).total
    corrected = length + prism + atmosphere + taping

    bent = switches_in_force(sightings, settings).bending
    middle = sight_zenith - bent * corrected * np.where(from_slope, np.sin(sight_zenith), 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        rise = corrected * np.where(from_slope, np.cos(middle), 1 / np.tan(middle))
        rise = np.where(np.isfinite(rise), rise, sightings.rise)
        levelled = np.where(np.isfinite(rise), rise, sightings.height_difference - np.nan_to_num(heights))
        horizontal = np.where(from_slope, np.sqrt(corrected**2 - levelled**2), corrected)

    point = horizontal + np.nan_to_num(sightings.offset_along) + 1j * np.nan_to_num(sightings.offset_right)
    swing = np.nan_to_num(np.angle(point))
    return Pointings.of(
        len(sightings),
        face_right=face_right,
        direction=wrap(sightings.direction + np.pi * face_right + swing),
        angle=wrap(sightings.angle + swing),
        zenith=zenith,
        from_slope=from_slope,
        length=length,
        prism=prism,
        atmosphere=atmosphere,
        taping=taping,
        slope=horizontal - corrected,
        offset=np.nan_to_num(np.abs(point) - horizontal),
        rise=rise,
        height_difference=rise + heights + np.nan_to_num(sightings.offset_up),
    )


def taped_lines(job: Job) -> TapedLines:
    rows = np.flatnonzero(job.sightings.taped)
    if not len(rows):
        return TapedLines.of()
    own = job.sightings.take(rows)
    pointings = reduce_pointings(own, job.settings, np.zeros(len(own), bool))
    parts = tape_corrections(own, pointings.length, steepness(own, pointings.zenith), job.settings.tape)
    reduced = {"length": pointings.length, "slope": pointings.slope, "horizontal": pointings.horizontal}
    return TapedLines.of(len(rows), sighting=rows, **reduced, **vars(parts))


def _borrow_zeniths(sightings: Sightings, zenith: Floats, sloped: Bools, excluded: Bools) -> Floats:
    """A slope distance with no zenith angle, or an excluded one, takes the others read to the same prism."""
    lacking = sloped & (np.isnan(zenith) | excluded)
    if not lacking.any():
        return zenith
    prism_height = np.round(np.nan_to_num(sightings.target_height, nan=-1) * 1e4)
    sight, first = group_numbers(sightings.setup, number_texts(sightings.target), prism_height)
    others = group_mean(np.where(excluded, np.nan, zenith), sight, len(first))[sight]
    return np.where(lacking & np.isfinite(others), others, zenith)
