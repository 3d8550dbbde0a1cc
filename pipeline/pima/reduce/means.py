"""Repeated pointings to one observation each, with their spreads checked."""

from dataclasses import dataclass

import numpy as np

from pima.model.angles import ARCSEC, signed, wrap
from pima.model.field import FREE, Sightings
from pima.model.findings import Finding, error, fine_words, place_words, warning
from pima.model.observations import HEIGHT_KINDS, HORIZONTAL_ANGLES, Kind, Observations
from pima.model.table import Bools, Floats, Ints, group_mean, group_numbers, group_range, number_texts
from pima.model.verdict import HEIGHTS, PLAN

_CORRECTIONS = ("prism", "atmosphere", "taping", "slope", "offset")
_GROSS = 10  # times the tolerance: such pointings are never meaned
_LARGE_FACE_ERROR = 60 * ARCSEC


@dataclass(frozen=True, eq=False)
class Repeats:
    """How the pointings of one kind, a row each, are grouped and judged."""

    group: Ints
    face_right: Bools
    tolerance: Floats  # of the spread
    lever: Floats | float = 0.0  # what one radian of collimation or index error does to the value


def take_means(single: Observations, repeats: Repeats, sightings: Sightings) -> tuple[Observations, list[Finding]]:
    """`single` holds one kind, with a row for each pointing."""
    group, first = group_numbers(repeats.group)
    if len(first) == len(single):
        return single, []
    kind = Kind(single.kind[0])
    findings: list[Finding] = []
    gaps = _gaps(single.value, first[group], kind)
    face_error = _face_errors(single, gaps, group, repeats, findings)
    for _ in range(8):
        apart = np.abs(gaps - face_error + face_error[first[group]]) > _GROSS * repeats.tolerance
        if not apart.any():
            break
        for row in np.flatnonzero(apart)[np.unique(group[apart], return_index=True)[1]].tolist():
            findings.append(_disagreement(single, sightings, row, int(first[group[row]]), gaps[row]))
        group, first = group_numbers(group, apart)
        gaps = _gaps(single.value, first[group], kind)

    count = len(first)

    def mean_of_faces(values: Floats) -> Floats:
        """Each face counts for half, however often it was read, so that instrument errors cancel."""
        faces = [group_mean(np.where(repeats.face_right == f, values, np.nan), group, count) for f in (False, True)]
        return np.where(np.isnan(faces[0]), faces[1], np.where(np.isnan(faces[1]), faces[0], np.mean(faces, axis=0)))

    pointings = np.bincount(group)
    on_right = np.bincount(group, repeats.face_right).astype(np.intp)
    last_line = np.zeros(count, np.intp)
    np.maximum.at(last_line, group, single.line)
    spread = np.where(pointings > 1, group_range(gaps - face_error, group, count), np.nan)
    value = single.value[first] + mean_of_faces(gaps)
    corrections = {name: mean_of_faces(getattr(single, name)) for name in _CORRECTIONS}
    value = wrap(value) if kind in HORIZONTAL_ANGLES else value
    means = single.take(first).with_columns(
        value=value,
        measured=value - sum(corrections.values()),
        sd=single.sd[first] / np.sqrt(pointings),
        pointings=pointings,
        rounds=np.maximum(on_right, pointings - on_right),
        last_line=last_line,
        spread=spread,
        **corrections,
    )
    wide = (spread > repeats.tolerance[first]) & (means.excluded == "") & (means.sd != FREE)
    findings += [_wide_spread(means, sightings, row, repeats.tolerance[first[row]]) for row in np.flatnonzero(wide)]
    return means, findings


def _gaps(values: Floats, reference: Ints, kind: Kind) -> Floats:
    gaps = values - values[reference]
    return signed(gaps) if kind.is_angular else gaps


def _face_errors(single: Observations, gaps: Floats, group: Ints, repeats: Repeats, findings: list[Finding]) -> Floats:
    """The part of each pointing that is its instrument's steady collimation or index error."""
    lever = np.broadcast_to(repeats.lever, len(single))
    errors = np.zeros(len(single))
    if not repeats.face_right.any() or not lever.any():
        return errors
    count = int(group.max()) + 1
    left, right = (group_mean(np.where(repeats.face_right == f, gaps, np.nan), group, count) for f in (False, True))
    halves = (left - right)[group] / 2 / np.maximum(lever, 1e-3)
    file = number_texts(single.file)
    for number in range(int(file.max()) + 1):
        paired = (file == number) & np.isfinite(halves)
        if len(np.unique(group[paired])) < 3:
            continue
        steady = float(np.median(halves[paired]))
        errors = np.where(file == number, steady * lever * np.where(repeats.face_right, -1, 1), errors)
        if abs(steady) > _LARGE_FACE_ERROR:
            name = "collimation" if single.kind[0] == Kind.DIRECTION else "vertical index"
            message = f"The instrument has a {name} error of {abs(steady) / ARCSEC:.0f}″. One-face sightings keep it."
            findings.append(warning("face-error", message, single.file[paired][0], "Have the instrument adjusted."))
    return errors


def _part(kind: Kind) -> str:
    return HEIGHTS if kind in HEIGHT_KINDS else PLAN


def _amount(value: float, kind: Kind) -> str:
    return f"{abs(value) / ARCSEC:,.1f}″" if kind.is_angular else fine_words(value)


def _line(observations: Observations, sightings: Sightings, row: int | np.intp) -> str:
    sighting = observations.sighting[row]
    return f"{Kind(observations.kind[row]).words} {sightings.station[sighting]}–{sightings.target[sighting]}"


def _disagreement(single: Observations, sightings: Sightings, row: int, other: int, gap: float) -> Finding:
    kind = Kind(single.kind[row])
    message = (
        f"The {_line(single, sightings, row)} differs by {_amount(gap, kind)} from that at "
        f"{place_words(single.source(other))}. "
        "Both go into the adjustment as they stand."
    )
    advice = "Check the target heights" if kind is Kind.HEIGHT_DIFFERENCE else "Check the field notes"
    tell = warning if single.excluded[row] else error
    return tell("pointings-disagree", message, single.source(row), f"{advice}, and exclude the wrong one.").about(
        _part(kind)
    )


def _wide_spread(means: Observations, sightings: Sightings, row: np.intp, tolerance: float) -> Finding:
    kind = Kind(means.kind[row])
    message = (
        f"The {means.pointings[row]} pointings of the {_line(means, sightings, row)} spread over "
        f"{_amount(means.spread[row], kind)}; {_amount(tolerance, kind)} is the most expected."
    )
    remedy = f"Check the faces and rounds up to line {means.last_line[row]}, and exclude a bad pointing."
    return warning("round-spread", message, means.source(row), remedy).about(_part(kind))
