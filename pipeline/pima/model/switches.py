"""The reductions in force on each sighting: those that the job states, and otherwise its own file's.

A file's scale factor and flat earth go with its own plane coordinates, so a job on a projection sets them aside.
"""

from dataclasses import dataclass

import numpy as np

from pima.model.crs import is_plane
from pima.model.field import Sightings
from pima.model.grid import MEAN_RADIUS
from pima.model.settings import Settings
from pima.model.table import Bools, Floats, Ints, Table, flags, floats

SCALE_LIMITS = (0.99, 1.01)  # no grid or height gives a factor beyond these
LARGEST_REFRACTION = 4.0


@dataclass(frozen=True, eq=False)
class Switches(Table):
    """A row for each sighting."""

    scale_factor: Floats = floats()  # blank where the line has the projection's own, or none
    to_sea_level: Bools = flags()
    curvature: Bools = flags()
    refraction: Floats = floats()

    @property
    def bending(self) -> Floats:
        """How far the zenith angle at an end of a line exceeds that at its middle, in radians a metre."""
        return np.where(self.curvature, (1 - self.refraction) / (2 * MEAN_RADIUS), 0.0)


def switches_in_force(sightings: Sightings, settings: Settings) -> Switches:
    job, on_plane = settings.reductions, is_plane(settings.crs)
    switches = job_switches(settings, len(sightings))
    if on_plane and job.scale_factor is None:
        switches = switches.with_columns(scale_factor=sightings.scale_factor)
    if on_plane and job.mean_height is None:
        switches = switches.with_columns(to_sea_level=sightings.to_sea_level)
    if on_plane and "curvature" not in job.model_fields_set:
        switches = switches.with_columns(curvature=~sightings.flat_earth)
    if "refraction" not in job.model_fields_set:
        switches = switches.with_columns(refraction=np.nan_to_num(sightings.refraction, nan=job.refraction))
    return switches


def switches_of(rows: Ints, sightings: Sightings, settings: Settings) -> Switches:
    """For these rows of the sightings. Row -1, an observation that has no sighting, gets the job's."""
    return Switches.concat([switches_in_force(sightings, settings), job_switches(settings, 1)]).take(rows)


def job_switches(settings: Settings, count: int) -> Switches:
    """For sightings whose files say nothing."""
    job = settings.reductions
    return Switches.of(
        count,
        scale_factor=job.scale_factor or np.nan,
        to_sea_level=job.mean_height is not None or not is_plane(settings.crs),
        curvature=job.curvature,
        refraction=job.refraction,
    )


def is_credible_scale(factor: float) -> bool:
    return SCALE_LIMITS[0] <= factor <= SCALE_LIMITS[1]
