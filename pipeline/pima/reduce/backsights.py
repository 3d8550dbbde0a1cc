"""A backsight record gives a circle setting. Is it, or are the pointings to that target, the setup's reference?"""

import numpy as np

from pima.model.angles import ARCSEC, SAME_RAY, signed
from pima.model.field import FREE, Sightings
from pima.model.findings import Finding, length_words, warning
from pima.model.table import Ints, group_numbers, rows_by_group

# A backsight check is remarked on when it is out by this angle, and that moves the farthest shot this far.
_DRIFT, _DRIFT_METRES = 20 * ARCSEC, 0.02


def settle_backsights(sightings: Sightings, network_names: set[str]) -> tuple[Sightings, list[Finding]]:
    """In rounds, the pointings replace the setting. At a setup that only takes detail, every shot was turned from
    the setting, so it stands and later pointings to the backsight are checks."""
    settings = np.flatnonzero(sightings.implied & np.isfinite(sightings.direction))
    if not len(settings):
        return sightings, []
    setup, first = group_numbers(sightings.setup)
    members = rows_by_group(setup, len(first))
    real = np.isfinite(sightings.direction) & ~sightings.implied
    face_right = sightings.face_right
    replaced: list[int] = []
    checks: list[int] = []
    findings = []
    for row in settings.tolist():
        rows = members[setup[row]][real[members[setup[row]]]]
        to_backsight = sightings.target[rows] == sightings.target[row]
        if not to_backsight.any():
            continue
        pointings, others = rows[to_backsight], rows[~to_backsight]
        drift = np.abs(
            signed(sightings.direction[pointings] + np.pi * face_right[pointings] - sightings.direction[row])
        )
        is_detail = len(others) and network_names.isdisjoint(sightings.target[others]) and not face_right[rows].any()
        if is_detail and drift.max() < SAME_RAY and drift[0] < _DRIFT:
            checks += pointings.tolist()
            findings += _drift_warning(sightings, int(pointings[np.argmax(drift)]), float(drift.max()), others)
        elif to_backsight[0] or drift[0] < SAME_RAY:
            replaced.append(row)
    sightings = sightings.with_values(np.array(replaced, np.intp), direction=np.nan)
    return sightings.with_values(np.array(checks, np.intp), direction_sd=FREE), findings


def _drift_warning(sightings: Sightings, row: int, drift: float, shots: Ints) -> list[Finding]:
    farthest = float(np.nan_to_num(np.fmax(sightings.slope_distance[shots], sightings.distance[shots])).max())
    message = (
        f"At {sightings.station[row]} the check on backsight {sightings.target[row]} is {drift / ARCSEC:.0f}″ out, "
        f"which is {length_words(drift * farthest, 3)} at the farthest shot. The shots are turned from the "
        "backsight as first set."
    )
    remedy = "Observe again any shot that needs to be better than that."
    out = drift > _DRIFT and drift * farthest > _DRIFT_METRES
    return [warning("backsight-drift", message, sightings.source(row), remedy)] * out
