"""Starting values for points fixed in space by slope distances alone."""

from dataclasses import replace

import numpy as np

from pima.model.observations import HEIGHT, Kind, Survey


def with_spatial_starts(survey: Survey) -> Survey:
    """Four spheres about points not in one plane meet in one place. Its height then gives each line's reach."""
    observations = survey.observations
    rows = np.flatnonzero(observations.of_kind(Kind.SLOPE_DISTANCE) & np.isnan(observations.rise) & ~observations.idle)
    if not len(rows):
        return survey
    own, given = observations.take(rows), np.array(survey.marks.given)
    lift = own.target_height - own.instrument_height
    points, others = np.concatenate([own.target, own.station]), np.concatenate([own.station, own.target])
    lifts, lengths = np.concatenate([-lift, lift]), np.tile(own.value, 2)
    placed = True
    while placed:
        placed, whole = False, np.isfinite(given.sum(axis=1))
        usable = ~whole[points] & whole[others]
        for point in np.flatnonzero(np.bincount(points[usable]) >= 4):
            mine = usable & (points == point)
            centres = given[others[mine]] + np.outer(lifts[mine], [0, 0, 1])
            spokes, squares = centres[1:] - centres[0], lengths[mine] ** 2
            place, _, rank, _ = np.linalg.lstsq(
                2 * spokes, (spokes**2).sum(axis=1) + squares[0] - squares[1:], rcond=1e-3
            )
            if rank == 3:
                given[point], placed = np.where(np.isnan(given[point]), centres[0] + place, given[point]), True
    rise = np.nan_to_num(given[own.target, HEIGHT] - given[own.station, HEIGHT] + lift)
    reach = np.sqrt(np.maximum(own.value**2 - rise**2, 1e-6))
    marks = replace(survey.marks, given=given)
    return replace(survey, marks=marks, observations=observations.with_values(rows, reach=reach))
