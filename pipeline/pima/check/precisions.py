"""Precisions that Pima assumed: better ones from the data, and what the surveyor is told of them."""

from dataclasses import replace

import numpy as np
from scipy.special import chdtri

from pima.adjust.adjustment import Fitted
from pima.adjust.solver import solve
from pima.check.scatter import scatters
from pima.model.findings import Finding, listing, note, warning
from pima.model.job import Job
from pima.model.observations import FAMILY_OF_KIND, HEIGHT_KINDS, LENGTHS, Family, Kind, Observations
from pima.reduce.weights import KEYS_OF_KIND, stated_keys

# An assumed precision is given up when its family scatters more than it would once in 100 jobs.
_RISK = 0.01
# Förstner's estimate is repeated until it changes a variance by less than this factor.
_SETTLED, _MOST_ROUNDS = 1.25, 4
# A family that scatters less than this many times its variance is near enough, however sure that is.
_WORTH_CHANGING = 1.2
_WORDS = {Family.POSITIONS: "RTK positions", Family.RTK_HEIGHTS: "RTK heights"}
_KEYS_OF_FAMILY = {
    Family.ANGLES: ("direction_sd_arcsec", "centring_sd_mm"),
    Family.LENGTHS: ("distance_sd_mm", "distance_sd_ppm", "centring_sd_mm"),
    Family.HEIGHTS: ("zenith_sd_arcsec", "height_sd_mm"),
    Family.VECTORS: ("gnss_sd_mm", "gnss_sd_ppm"),
    Family.POSITIONS: ("gnss_sd_mm",),
    Family.RTK_HEIGHTS: (),
}


def with_estimated_precisions(job: Job, fits: tuple[Fitted, ...]) -> Job:
    """`fits` are without their suspects. The same job where the assumed precisions will do."""
    estimated = {
        family: factor for fit in fits for family, factor in _estimate(fit).items() if factor > _WORTH_CHANGING
    }
    return replace(job, estimated=estimated) if estimated else job


def _estimate(fit: Fitted) -> dict[Family, float]:
    # A baseline keeps the covariance that its processor gave it. The variance factor then scales the ellipses.
    found = [own for own in scatters(fit) if own.family != Family.VECTORS or not len(fit.solution.network.correlations)]
    if not any(own.square_sum > chdtri(max(own.redundancy, 1), _RISK) for own in found):
        return {}
    network, most = fit.solution.network, {own.family: own.leeway for own in found}
    everything, factors = network.survey.observations, np.ones(len(Family))
    for _ in range(_MOST_ROUNDS):
        before = factors.copy()
        for own in (own for own in scatters(fit) if own.family in most):
            factors[own.family] = np.clip(factors[own.family] * own.variance_factor, 1.0, most[own.family])
        if np.abs(np.log(factors / before)).max() < np.log(_SETTLED):
            break
        sd = everything.sd * np.sqrt(np.minimum(factors[FAMILY_OF_KIND[everything.kind]], everything.leeway))
        survey = replace(network.survey, observations=everything.with_columns(sd=sd))
        fit = Fitted(solve(replace(network, survey=survey, start=fit.solution.state.coordinates)))
    return {family: float(factors[family]) for family in most}


def precision_findings(job: Job, observations: Observations) -> list[Finding]:
    own = observations.take((observations.sighting >= 0) & ~observations.idle)
    by_receiver = np.isfinite(job.sightings.receiver_sd[own.sighting])
    return [*_estimated(job, own), *_assumed(job, own.take(~by_receiver))]


def _estimated(job: Job, own: Observations) -> list[Finding]:
    if not job.estimated:
        return []
    instrument, lines = job.settings.instrument, dict[str, float]()
    defaults = instrument.model_dump() | {"zenith_sd_arcsec": 2 * instrument.direction_sd_arcsec}
    for family, factor in sorted(job.estimated.items(), key=lambda item: item[1]):
        rows = own.take(FAMILY_OF_KIND[own.kind] == family)
        is_levelled = family is Family.HEIGHTS and not rows.from_instrument_height.any()
        keys = ("levelling_sd_mm",) if is_levelled else _KEYS_OF_FAMILY[family]
        lines |= {key: defaults[key] * factor**0.5 for key in keys if key not in instrument.model_fields_set}
    times = listing(
        f"{factor**0.5:.1f} times for the {_WORDS.get(family) or family.name.lower()}"
        for family, factor in job.estimated.items()
    )
    message = (
        f"The observations scatter more than the assumed precisions: {times}. Precisions to match are "
        "estimated from them, and used."
    )
    toml = "\n".join(["[instrument]", *(f"{key} = {value:.1f}" for key, value in lines.items())])
    remedy = "If the instrument is better than that, look for a small blunder. State its own precisions, or these:"
    return [warning("precision-estimated", message, job.job_file, remedy, toml)]


def _assumed(job: Job, own: Observations) -> list[Finding]:
    """Name the defaults that weigh this job."""
    assumed: dict[str, float] = {}
    for number, ((_, instrument), stated) in enumerate(zip(job.instruments, stated_keys(job), strict=True)):
        rows = own.take((job.instrument_of[own.sighting] == number) & (own.leeway > job.sightings.leeway[own.sighting]))
        for kind in (kind for kind in map(Kind, np.unique(rows.kind)) if kind not in HEIGHT_KINDS):
            keys = KEYS_OF_KIND[kind]
            wanted = [keys[0]] * stated.isdisjoint(keys) + ["distance_sd_ppm"] * (kind in LENGTHS)
            wanted += ["centring_sd_mm"] * (kind.is_angular or kind in LENGTHS)
            assumed |= {key: getattr(instrument, key) for key in wanted if key not in instrument.model_fields_set}
    if not assumed or job.estimated:
        return []
    lines = "\n".join(["[instrument]", *(f"{key} = {value:g}" for key, value in assumed.items())])
    message = "Some of the instrument's precisions are not stated, so those of an ordinary instrument are assumed."
    return [note("precision-assumed", message, job.job_file, "State your own in place of these:", lines)]
