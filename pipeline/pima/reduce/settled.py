"""The record of what was settled about each sighting."""

import numpy as np

from pima.model.angles import wrap
from pima.model.field import FREE
from pima.model.observations import LENGTHS, Kind, Observations
from pima.model.settled import Settled
from pima.model.table import Floats, Texts
from pima.reduce.observe import Ends
from pima.reduce.pointings import Pointings
from pima.reduce.rounds import Rounds

_A_CHECK = "Only compared with the result"


def settle(
    pointings: Pointings, rounds: Rounds, ends: Ends, reasons: dict[Kind, Texts], observations: Observations
) -> Settled:
    sightings = rounds.sightings
    observed = observations.take(observations.sighting >= 0)
    ray = rounds.occupation * (ends.target.max(initial=0) + 1) + ends.target

    def unused(sd: Floats, *kinds: Kind) -> Texts:
        """An observation cites only the first of the pointings that it is the mean of, so the rest go by their ray."""
        own = observed.take(observed.of_kind(*kinds) & (observed.excluded == ""))
        is_check = sd == FREE
        if own.idle.any():
            is_check[own.sighting[own.idle]] = True
            is_check |= np.isin(ray, np.setdiff1d(ray[own.sighting[own.idle]], ray[own.sighting[~own.idle]]))
        given = reasons[kinds[0]]
        return np.where(is_check & (given == ""), _A_CHECK, given) if is_check.any() else given

    length = pointings.length + pointings.prism + pointings.atmosphere + pointings.taping
    return Settled.of(
        len(sightings),
        station=ends.station,
        target=ends.target,
        backsight=ends.backsight,
        occupation=rounds.occupation,
        round=rounds.round,
        face_right=rounds.face_right,
        direction=wrap(pointings.direction + np.pi * (rounds.face_right != pointings.face_right)),
        from_slope=pointings.from_slope,
        length=length,
        horizontal=length + pointings.slope,
        rise=pointings.rise,
        direction_unused=unused(sightings.direction_sd, Kind.DIRECTION),
        angle_unused=unused(sightings.angle_sd, Kind.ANGLE),
        bearing_unused=unused(sightings.bearing_sd, Kind.BEARING),
        length_unused=unused(
            np.where(pointings.from_slope, sightings.slope_distance_sd, sightings.distance_sd), *LENGTHS
        ),
        zenith_unused=unused(sightings.zenith_sd, Kind.ZENITH, Kind.HEIGHT_DIFFERENCE),
        level_unused=unused(sightings.height_difference_sd, Kind.HEIGHT_DIFFERENCE),
    )
