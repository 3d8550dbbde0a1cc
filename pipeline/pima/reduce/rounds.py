"""Rounds of directions brought to one zero."""

from dataclasses import dataclass
from statistics import median

import numpy as np

from pima.model.angles import SAME_RAY, signed, wrap
from pima.model.field import Sightings
from pima.model.findings import Finding
from pima.model.job import Job
from pima.model.table import Bools, Floats, Ints, group_mean, group_numbers, number_texts, rows_by_group
from pima.reduce.pointings import Pointings
from pima.reduce.sorting import Sorter


@dataclass(frozen=True, eq=False)
class Rounds:
    """A row for each sighting."""

    sightings: Sightings  # with a new name for whatever turned out to be another place
    occupation: Ints  # setups that follow each other on one station, joined
    round: Ints  # readings with one number were taken on one zero
    circle: Ints
    direction: Floats  # on the zero of the circle's first round
    face_right: Bools
    findings: tuple[Finding, ...]


def align_rounds(
    job: Job, sightings: Sightings, pointings: Pointings, usable: Bools, network_names: set[str]
) -> Rounds:
    """`usable` marks the directions that are not excluded; only those tie one round to another."""
    target = number_texts(sightings.target)
    occupation = _join_setups(sightings, target)
    sorter = Sorter(job, sightings, pointings, usable, network_names)
    ray, first = group_numbers(occupation, target)
    repeats = (np.bincount(ray, minlength=len(first))[ray] > 1) & ~sightings.unmeaned
    members = rows_by_group(occupation, int(occupation.max(initial=-1)) + 1)
    for number in np.unique(occupation[repeats]).tolist():
        rows = members[number]
        sorter.sort(rows[np.isfinite(pointings.direction[rows])].tolist())

    sightings = sightings.with_columns(station=sorter.station, target=sorter.target)
    occupation = group_numbers(occupation, sorter.moves)[0]
    rounds, opening = group_numbers(occupation, sightings.setup, sightings.round, sorter.round)
    circle, direction = rounds, sorter.direction
    if len(opening) > occupation.max(initial=-1) + 1:
        ray = group_numbers(occupation, number_texts(sightings.target))[0]
        ties = usable & np.isfinite(direction) & ~sightings.unmeaned & ~sorter.stray
        circle, direction = _to_one_zero(direction, rounds, ray, ties)
    return Rounds(sightings, occupation, rounds, circle, direction, sorter.face_right, tuple(sorter.findings))


def _join_setups(sightings: Sightings, target: Ints) -> Ints:
    """Controllers repeat the station record before every round; such setups are one occupation."""
    setup, first = group_numbers(sightings.setup)
    station, file = sightings.station[first], sightings.file[first]
    repeated = (station[1:] == station[:-1]) & (file[1:] == file[:-1]) & ~sightings.unmeaned[first[1:]]
    if not repeated.any():
        return setup
    members = rows_by_group(setup, len(first))
    joined = np.arange(len(first))
    seen: dict[int, set[int]] = {}
    for number in (np.flatnonzero(repeated) + 1).tolist():
        earlier = seen.setdefault(joined[number - 1], set(target[members[number - 1]].tolist()))
        own = set(target[members[number]].tolist())
        if own & earlier:
            joined[number] = joined[number - 1]
            earlier |= own
    return group_numbers(joined[setup])[0]


def _to_one_zero(direction: Floats, rounds: Ints, ray: Ints, ties: Bools) -> tuple[Ints, Floats]:
    """Least-squares zero of each round against the first. Rounds with no target in common keep separate circles."""
    count, rays = int(rounds.max()) + 1, int(ray.max()) + 1
    circle, shift = np.arange(count), np.zeros(count)
    reference: dict[int, tuple[int, float]] = {}
    rows = np.flatnonzero(ties)
    for number, members in enumerate(rows_by_group(rounds[rows], count)):
        readings = list(zip(ray[rows[members]].tolist(), direction[rows[members]].tolist(), strict=True))
        common = [(reference[line], reading) for line, reading in readings if line in reference]
        if common:
            circle[number] = common[0][0][0]
            gaps = [earlier - reading for (own, earlier), reading in common if own == circle[number]]
            shift[number] = gaps[0] + median(signed(gap - gaps[0]) for gap in gaps)
        for line, reading in readings:
            reference.setdefault(line, (int(circle[number]), reading + shift[number]))
    start = np.full(rays, np.nan)
    start[list(reference)] = [reading for _, reading in reference.values()]
    rest = signed(direction + shift[rounds] - start[ray])
    rest[~ties | (np.abs(rest) > SAME_RAY)] = np.nan
    refinement = np.zeros(count)
    for _ in range(20):
        means = group_mean(rest + refinement[rounds], ray, rays)
        refinement = np.nan_to_num(group_mean(means[ray] - rest, rounds, count))
    return circle[rounds], wrap(direction + (shift + refinement - refinement[circle])[rounds])
