"""Standard deviations from the instrument's specification, the centring and the number of rounds."""

from dataclasses import dataclass

import numpy as np

from pima.model.angles import ARCSEC
from pima.model.gnss import Fix
from pima.model.grid import MEAN_RADIUS
from pima.model.job import Job
from pima.model.observations import FAMILY_OF_KIND, LENGTHS, POSITIONS, Family, Kind, Observations
from pima.model.settings import Instrument
from pima.model.standards import ASSUMED_LEEWAY, ORDINARY_RATIO
from pima.model.table import Floats, Ints, Places, Table, floats, group_numbers

# The coefficient of refraction is seldom known better than this for sights near the ground.
_REFRACTION_SD = 0.8
_SHORTEST_SIGHT = 0.01
# A receiver's own estimate knows nothing of a pole that is held by hand.
POLE_SD = 0.005
# Beside stated precisions of the instrument, the care in setting it up is in less doubt.
_SET_UP_LEEWAY = 2.0
_SET_UP_KEYS = {
    "centring": "centring_sd_mm",
    "target_centring": "centring_sd_mm",
    "height": "height_sd_mm",
    "distance_ratio": "distance_sd_ppm",
}
# Any one of these states the precision of that kind.
KEYS_OF_KIND = {
    Kind.DIRECTION: ("direction_sd_arcsec", "angle_sd_arcsec"),
    Kind.ANGLE: ("direction_sd_arcsec", "angle_sd_arcsec"),
    Kind.BEARING: ("direction_sd_arcsec", "bearing_sd_arcsec", "angle_sd_arcsec"),
    Kind.ZENITH: ("zenith_sd_arcsec",),
    **dict.fromkeys(LENGTHS, ("distance_sd_mm",)),
    Kind.HEIGHT_DIFFERENCE: ("levelling_sd_mm",),
    **dict.fromkeys((Kind.DELTA_NORTH, Kind.DELTA_EAST, Kind.DELTA_HEIGHT, *POSITIONS), ("gnss_sd_mm",)),
}


@dataclass(frozen=True, eq=False)
class Precisions(Table):
    """In metres and radians, a row a sighting."""

    direction: Floats = floats()
    angle: Floats = floats()
    bearing: Floats = floats()
    zenith: Floats = floats()
    distance: Floats = floats()
    distance_ratio: Floats = floats()
    centring: Floats = floats()
    target_centring: Floats = floats()
    height: Floats = floats()
    levelling: Floats = floats()  # over one kilometre
    gnss: Floats = floats()
    gnss_ratio: Floats = floats()


def precisions_of(job: Job, sightings: Ints) -> Precisions:
    rows = [_in_si(instrument) for _, instrument in job.instruments]
    table = (
        Precisions.of(len(sightings), **rows[0])
        if len(rows) == 1
        else Precisions.from_rows(rows).take(job.instrument_of[sightings])
    )
    if not (taped := job.sightings.taped[sightings]).any():
        return table
    tape = job.settings.tape
    return table.with_values(taped, distance=tape.sd_mm / 1000, distance_ratio=tape.sd_ppm * 1e-6)


def _in_si(instrument: Instrument) -> dict[str, float]:
    direction = instrument.direction_sd_arcsec
    if instrument.angle_sd_arcsec and "direction_sd_arcsec" not in instrument.model_fields_set:
        direction = instrument.angle_sd_arcsec / 2**0.5
    target_centring = instrument.target_centring_sd_mm
    return {
        "direction": direction * ARCSEC,
        "angle": (instrument.angle_sd_arcsec or direction * 2**0.5) * ARCSEC,
        "bearing": (instrument.bearing_sd_arcsec or direction * 2**0.5) * ARCSEC,
        "zenith": (instrument.zenith_sd_arcsec or direction * 2) * ARCSEC,
        "distance": instrument.distance_sd_mm / 1000,
        "distance_ratio": instrument.distance_sd_ppm * 1e-6,
        "centring": instrument.centring_sd_mm / 1000,
        "target_centring": (instrument.centring_sd_mm if target_centring is None else target_centring) / 1000,
        "height": instrument.height_sd_mm / 1000,
        "levelling": instrument.levelling_sd_mm / 1000,
        "gnss": instrument.gnss_sd_mm / 1000,
        "gnss_ratio": instrument.gnss_sd_ppm * 1e-6,
    }


def weigh(job: Job, observations: Observations, places: Places) -> Observations:
    """Give a standard deviation to each observation that states none."""
    rows = np.flatnonzero(np.isnan(observations.sd))
    own = observations.take(rows)
    spec = precisions_of(job, own.sighting)
    variance = _variances(job, own, spec, places)
    leeway = _leeway(job, own, spec, places, variance)
    estimated = np.array([job.estimated.get(family, 1.0) for family in Family])[FAMILY_OF_KIND[own.kind]]
    factor = np.minimum(estimated, leeway)
    return observations.with_values(rows, sd=np.sqrt(variance * factor), leeway=leeway / factor)


def stated_keys(job: Job) -> list[set[str]]:
    """For each instrument, the precisions that the surveyor gave. A maker's figure in a field file is not one."""
    named = {name.casefold(): own.model_fields_set for name, own in job.settings.instruments.items()}
    return [job.settings.instrument.model_fields_set | named.get(name.casefold(), set()) for name, _ in job.instruments]


def _most_leeway(job: Job) -> float:
    """Work to a loose standard may be rougher in proportion."""
    return (ASSUMED_LEEWAY * max(ORDINARY_RATIO / job.settings.ratio, 1.0)) ** 2


def _leeway(job: Job, own: Observations, spec: Precisions, places: Places, variance: Floats) -> Floats:
    if not len(own):
        return variance
    keys, instrument = stated_keys(job), job.instrument_of[own.sighting]
    by_kind = np.array([[not given.isdisjoint(KEYS_OF_KIND.get(kind, ())) for kind in Kind] for given in keys])
    is_stated = by_kind[instrument, np.where(own.trigonometric, Kind.ZENITH, own.kind)]
    is_taped = job.sightings.taped[own.sighting] & own.of_kind(*LENGTHS)
    is_stated[is_taped] = "sd_mm" in job.settings.tape.model_fields_set
    rougher = {
        name: getattr(spec, name) * np.array([1.0 if key in given else _SET_UP_LEEWAY for given in keys])[instrument]
        for name, key in _SET_UP_KEYS.items()
    }
    roughest = _variances(job, own, spec.with_columns(**rougher), places) if is_stated.any() else variance
    return np.where(is_stated, roughest / variance, _most_leeway(job))


def _variances(job: Job, own: Observations, spec: Precisions, places: Places) -> Floats:
    ray, back_ray = places[own.target] - places[own.station], places[own.backsight] - places[own.station]
    reach = _sight_length(np.where(np.isfinite(own.reach), own.reach, np.abs(ray)))
    back_reach = _sight_length(np.abs(back_ray))
    rise = np.nan_to_num(own.rise)
    slant = np.hypot(reach, rise)
    level, steep = reach / slant, rise / slant
    centring = spec.centring**2 + spec.target_centring**2
    heights = 2 * spec.height**2
    # Repeats do not improve a distance: an EDM's errors are the same each time.
    edm = (spec.distance + spec.distance_ratio * slant) ** 2
    zenith = spec.zenith**2 / own.rounds
    refraction = (_REFRACTION_SD * reach**2 / (2 * MEAN_RADIUS)) ** 2 * job.settings.reductions.curvature
    levelled = job.sightings.level_length[own.sighting]
    levelled = np.where(levelled > 0, levelled, np.where(np.isfinite(np.abs(ray)), reach, 1000.0))
    gnss = (spec.gnss + spec.gnss_ratio * reach) ** 2
    variances = {
        Kind.DIRECTION: spec.direction**2 / own.rounds + centring / reach**2,
        Kind.ANGLE: spec.angle**2 / own.rounds
        + spec.target_centring**2 * (1 / reach**2 + 1 / back_reach**2)
        + (spec.centring * np.nan_to_num(np.abs(ray - back_ray)) / (reach * back_reach)) ** 2,
        Kind.BEARING: spec.bearing**2 / own.rounds + centring / reach**2,
        # A zenith angle with no distance is often to a far mark, where refraction outweighs the instrument.
        Kind.ZENITH: zenith + (heights * level**2 + centring * steep**2 + refraction * np.isnan(own.reach)) / slant**2,
        Kind.DISTANCE: edm * level**2 + zenith * (rise * (own.slope != 0)) ** 2 + centring,
        Kind.SLOPE_DISTANCE: edm + centring * level**2 + heights * steep**2,
        Kind.HEIGHT_DIFFERENCE: np.where(
            own.trigonometric,
            zenith * reach**2 + edm * steep**2 + heights + refraction,
            spec.levelling**2 * levelled / 1000,
        ),
        Kind.DELTA_NORTH: gnss,
        Kind.DELTA_EAST: gnss,
        Kind.DELTA_HEIGHT: 4 * gnss,
    }
    if own.is_position.any():
        variances |= _position_variances(job, own, gnss)
    return np.select([own.kind == kind for kind in variances], list(variances.values()), np.nan)


def _position_variances(job: Job, own: Observations, usual: Floats) -> dict[Kind, Floats]:
    """The surveyor's figure, else the receiver's. All the positions of one visit together weigh as one."""
    is_stated = np.array(["gnss_sd_mm" in keys for keys in stated_keys(job)])[job.instrument_of[own.sighting]]
    is_stated &= np.isin(job.sightings.solution[own.sighting], (Fix.FIXED, Fix.BASE))
    group = group_numbers(own.visit, own.kind, own.idle)[0]
    plan, height = (
        np.bincount(group).astype(float)[group] * np.where(is_stated | np.isnan(sd), times * usual, sd**2 + POLE_SD**2)
        for sd, times in (
            (job.sightings.receiver_sd[own.sighting], 1),
            (job.sightings.receiver_height_sd[own.sighting], 4),
        )
    )
    return {Kind.RTK_NORTH: plan, Kind.RTK_EAST: plan, Kind.RTK_HEIGHT: height}


def _sight_length(length: Floats) -> Floats:
    """A ray to an undetermined point has no length; it is taken as long, so centring adds nothing."""
    return np.maximum(np.nan_to_num(length, nan=1000.0), _SHORTEST_SIGHT)
