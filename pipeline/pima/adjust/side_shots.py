"""Side shots by radiation. They stay out of the normal equations and take their precision by propagation."""

from dataclasses import dataclass, replace

import numpy as np

from pima.adjust.design import Design, State
from pima.adjust.precision import Cofactors
from pima.model.observations import HORIZONTAL_ANGLES, Kind, Observations, plan_of
from pima.model.table import Floats, Ints, Places


@dataclass(frozen=True, eq=False)
class Radiated:
    points: Ints
    places: Places
    cofactors: Floats  # 2 × 2 each


def radiate(observations: Observations, state: State, cofactors: Cofactors) -> Radiated:
    shots = observations.take(observations.side_shot & ~observations.idle)
    polar = _polar(shots, state, cofactors)
    if not shots.is_position.any():
        return polar
    points, values, covariances = lone_positions(shots, (Kind.RTK_NORTH, Kind.RTK_EAST), state, cofactors)
    places = np.append(polar.places, plan_of(values))
    return Radiated(np.append(polar.points, points), places, np.concatenate([polar.cofactors, covariances]))


def lone_positions(
    shots: Observations, kinds: tuple[Kind, ...], state: State, cofactors: Cofactors
) -> tuple[Ints, Floats, Floats]:
    """The points with one RTK position; their fitted coordinates of those kinds; and the cofactors of those."""
    parts = [shots.take(shots.kind == kind) for kind in kinds]
    parts = [own.take(np.argsort(own.target)) for own in parts]
    origin, unknowns = replace(state, coordinates=np.zeros_like(state.coordinates)), cofactors.solution.network.unknowns
    designs, residuals = zip(*(Design(own, unknowns).linearise(origin) for own in parts), strict=True)
    covariances = np.zeros((len(parts[0]), len(kinds), len(kinds)))
    for a, b in zip(*np.triu_indices(len(kinds)), strict=True):
        covariances[:, a, b] = covariances[:, b, a] = (
            cofactors.of_rows(designs[a], designs[b]) + (a == b) * parts[a].sd ** 2
        )
    return parts[0].target, -np.column_stack(residuals), covariances


def _polar(shots: Observations, state: State, cofactors: Cofactors) -> Radiated:
    angles, distances = (shots.take(shots.of_kind(*kinds)) for kinds in (HORIZONTAL_ANGLES, [Kind.DISTANCE]))
    points, angle_rows, distance_rows = np.intersect1d(angles.target, distances.target, return_indices=True)
    angles, distances = angles.take(angle_rows), distances.take(distance_rows)
    known = plan_of(state.coordinates)
    origin = known[angles.station]
    zero = np.select(
        [angles.kind == Kind.DIRECTION, angles.kind == Kind.ANGLE],
        [state.orientations[angles.circle], np.angle(known[angles.backsight] - origin)],
    )
    bearing, length = angles.value + zero, distances.value / (1 + state.scale)
    places = origin + length * np.exp(1j * bearing)
    if not len(points):
        return Radiated(points, places, np.zeros((0, 2, 2)))

    coordinates = np.array(state.coordinates)
    coordinates[points, 0], coordinates[points, 1] = places.real, places.imag
    there = replace(state, coordinates=coordinates)
    unknowns = cofactors.solution.network.unknowns
    by_angle, by_distance = (Design(own, unknowns).linearise(there)[0] for own in (angles, distances))
    along = cofactors.of_rows(by_distance, by_distance) + distances.sd**2
    across = (cofactors.of_rows(by_angle, by_angle) + angles.sd**2) * length**2
    mixed = cofactors.of_rows(by_distance, by_angle) * length
    local = np.array([[along, mixed], [mixed, across]]).transpose(2, 0, 1)
    cos, sin = np.cos(bearing), np.sin(bearing)
    turn = np.array([[cos, -sin], [sin, cos]]).transpose(2, 0, 1)
    return Radiated(points, places, turn @ local @ turn.transpose(0, 2, 1))
