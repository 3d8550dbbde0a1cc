"""The RTK positions and the baselines of adjusted.xml, as the receivers gave them.

LandXML cannot mark one as unused, so one that was left out appears among the reduced observations only.
"""

from collections.abc import Iterator

import numpy as np

from pima.model.field import COVARIANCE_COLUMNS
from pima.model.observations import POSITIONS, Kind
from pima.model.results import Result
from pima.model.table import Bools
from pima.output.landxml.raw import as_recorded
from pima.output.landxml.setups import Setups
from pima.output.markup import elements, identifiers, only
from pima.output.text_rows import chunks, join_rows


def positions(result: Result, setups: Setups) -> Iterator[str]:
    """The height is the mark's, and not the antenna's."""
    sightings = result.job.sightings
    heights = sightings.ellipsoidal_height - sightings.target_height
    chosen = np.flatnonzero(_used(result, *POSITIONS[:2]) & np.isfinite(sightings.wgs_latitude + heights))
    for rows in (chosen[part] for part in chunks(len(chosen))):
        target = setups.reference("TargetPoint", result.survey.settled.target[rows])
        where = {"wgsLatitude": sightings.wgs_latitude[rows], "wgsLongitude": sightings.wgs_longitude[rows]}
        fixes = elements("GPSPosition", target, as_recorded(result, rows), **where, wgsHeight=heights[rows])
        yield join_rows([*fixes, "\n"], len(rows))


def baselines(result: Result, setups: Setups) -> Iterator[str]:
    """They run from mark to mark, so their setups have no antenna height."""
    sightings, settled = result.job.sightings, result.survey.settled
    chosen = np.flatnonzero(_used(result, Kind.DELTA_NORTH, Kind.DELTA_EAST) & np.isfinite(sightings.delta_x))
    ends = np.union1d(settled.station[chosen], settled.target[chosen])
    for points in (ends[part] for part in chunks(len(ends))):
        marks = elements("GPSSetup", id=identifiers("g", points), stationName=setups.names[points], antennaHeight=0)
        yield join_rows([*marks, "\n"], len(points))
    for rows in (chosen[part] for part in chunks(len(chosen))):
        own = sightings.take(rows)
        covariances = {f"covariance{name.upper()}": getattr(own, name) for name in COVARIANCE_COLUMNS}
        vectors = elements(
            "GPSVector",
            setups.reference("TargetPoint", settled.target[rows]),
            only(np.isfinite(own.xx), elements("GPSQCInfoLevel2", **covariances)),
            as_recorded(result, rows),
            setupID_A=identifiers("g", settled.station[rows]),
            setupID_B=identifiers("g", settled.target[rows]),
            dX=own.delta_x,
            dY=own.delta_y,
            dZ=own.delta_z,
        )
        yield join_rows([*vectors, "\n"], len(rows))


def _used(result: Result, *kinds: Kind) -> Bools:
    own = result.survey.observations
    return np.bincount(own.sighting[own.of_kind(*kinds) & ~own.idle], minlength=len(result.job.sightings)) >= len(kinds)
