"""The single values in a job's inputs that could be wrong, each as what it would add to the observations."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from scipy.sparse import coo_array, csc_array, hstack

from pima.adjust.design import by_instrument_height, coordinate_partials
from pima.adjust.solver import Solution
from pima.model.observations import AXES, COORDINATES, HORIZONTAL_ANGLES, LENGTHS, Kind, Observations
from pima.model.table import Bools, Floats, Ints, Table, floats, group_numbers, ints, number_texts


class Value(IntEnum):
    READING = 0  # one observation
    RAY = 1  # every face, round and repeat from one station to one target
    LENGTH = 2  # every measurement of one line, from either end
    INSTRUMENT_HEIGHT = 3
    VISIT = 4  # the RTK positions of one point that are not independent
    ANTENNA = 5  # one antenna height in one file
    BASE = 6  # one coordinate of one setting up of a base
    UNIT = 7  # of one file's lengths
    CONTROL = 8  # one coordinate of a known point
    MARK = 9  # a known point, shifted the way that would show least


@dataclass(frozen=True, eq=False)
class Values(Table):
    value: Ints = ints()
    row: Ints = ints(-1)  # one of the network's observations that it spoils
    point: Ints = ints(-1)  # the known point
    north: Floats = floats(0.0)  # the way that it moves that point
    east: Floats = floats(0.0)
    height: Floats = floats(0.0)
    largest: Floats = floats()  # the grossest error worth thinking of: a radian, 100 m, or the whole length


@dataclass(frozen=True, eq=False)
class Errors:
    values: Values
    columns: csc_array  # a row an observation, a column a value

    def take(self, which: Ints) -> "Errors":
        return Errors(self.values.take(which), csc_array(self.columns[:, which]))


_GROSSEST_LENGTH = 100.0


def joined(parts: list[Errors]) -> Errors:
    return Errors(Values.concat(part.values for part in parts), csc_array(hstack([part.columns for part in parts])))


def readings(own: Observations, chosen: Bools) -> Errors:
    rows = np.flatnonzero(chosen & ~own.made_up & ~own.of_kind(*COORDINATES))
    return _grouped(own, Value.READING, rows, np.ones(len(rows)), [rows], least=1)


def shared_values(solution: Solution) -> Errors:
    """The values that several observations rest on."""
    own = solution.network.observations
    rays, turned = np.flatnonzero(own.of_kind(*HORIZONTAL_ANGLES)), np.flatnonzero(own.of_kind(Kind.ANGLE))
    rows = np.concatenate([rays, turned])
    station, target = own.station[rows], np.concatenate([own.target[rays], own.backsight[turned]])
    # A back bearing is as often worked from the forward one as observed.
    is_bearing = own.kind[rows] == Kind.BEARING
    ends = [
        np.where(is_bearing, pick(station, target), end) for pick, end in ((np.minimum, station), (np.maximum, target))
    ]
    signs = np.concatenate([np.ones(len(rays)), -np.ones(len(turned))])
    parts = [_grouped(own, Value.RAY, rows, signs, [*ends, is_bearing])]

    rows = np.flatnonzero(own.of_kind(*LENGTHS) & ~own.made_up)
    line = [pick(own.station[rows], own.target[rows]) for pick in (np.minimum, np.maximum)]
    parts.append(_grouped(own, Value.LENGTH, rows, np.ones(len(rows)), line))
    parts.append(_grouped(own, Value.UNIT, rows, own.value[rows], [number_texts(own.file[rows])]))

    rows = np.flatnonzero(own.from_instrument_height)
    lifts = by_instrument_height(own, solution.state)[rows]
    # A station set up twice at one height has most likely kept the figure in the instrument.
    height = np.round(np.nan_to_num(own.instrument_height[rows]) * 1000).astype(np.intp)
    parts.append(_grouped(own, Value.INSTRUMENT_HEIGHT, rows, lifts, [own.station[rows], height]))
    # A line levelled back again is a check. One booked twice the same way is a repeat.
    rows = np.flatnonzero(own.of_kind(Kind.ZENITH, Kind.HEIGHT_DIFFERENCE))
    parts.append(
        _grouped(own, Value.RAY, rows, np.ones(len(rows)), [own.station[rows], own.target[rows], own.kind[rows]])
    )
    # Two sessions never give the very same vector, so that is one session copied.
    rows = np.flatnonzero(own.of_kind(Kind.DELTA_NORTH, Kind.DELTA_EAST, Kind.DELTA_HEIGHT))
    line = [pick(own.station[rows], own.target[rows]) for pick in (np.minimum, np.maximum)]
    size = np.unique(np.abs(own.value[rows]), return_inverse=True)[1]
    parts.append(
        _grouped(
            own, Value.RAY, rows, np.sign(own.target[rows] - own.station[rows]) * 1.0, [*line, own.kind[rows], size]
        )
    )
    return joined(parts + _receiver_values(own))


def _receiver_values(own: Observations) -> list[Errors]:
    rows = np.flatnonzero(own.is_position)
    if not len(rows):
        return []
    heights = rows[own.kind[rows] == Kind.RTK_HEIGHT]
    antenna = np.round(np.nan_to_num(own.target_height[heights]) * 1000).astype(np.intp)
    return [
        _grouped(own, Value.VISIT, rows, np.ones(len(rows)), [own.visit[rows], own.kind[rows]]),
        _grouped(own, Value.BASE, rows, np.ones(len(rows)), [own.session[rows], own.kind[rows]]),
        _grouped(own, Value.ANTENNA, heights, np.ones(len(heights)), [number_texts(own.file[heights]), antenna]),
    ]


def control_values(solution: Solution) -> Errors:
    """Held or weighted. The sign is such that the point moves with the error."""
    network, own = solution.network, solution.network.observations
    held = network.held & network.observed
    touching, partials = coordinate_partials(own, solution.state, held)
    entries = coo_array(partials)
    columns = coo_array((-entries.data, (touching[entries.row], entries.col)), (len(own), int(held.sum())))
    point, axis = np.nonzero(held)
    fixed = Values.of(len(point), value=Value.CONTROL, point=point, **_ways(axis), largest=_GROSSEST_LENGTH)
    rows = np.flatnonzero(own.of_kind(*COORDINATES))
    weighted = _grouped(own, Value.CONTROL, rows, np.ones(len(rows)), [rows], least=1)
    values = weighted.values.with_columns(point=own.target[rows], **_ways(own.kind[rows] - Kind.NORTH))
    return joined([Errors(fixed, csc_array(columns)), Errors(values, weighted.columns)])


def _ways(axes: Ints) -> dict[str, Bools]:
    return {name: axes == axis for axis, name in enumerate(AXES)}


def _grouped(own: Observations, value: Value, rows: Ints, amounts: Floats, keys: list[Ints], least: int = 2) -> Errors:
    """A value for each group of `rows` with equal keys that has at least so many members."""
    group, first = group_numbers(*keys)
    kept = np.flatnonzero(np.bincount(group, minlength=len(first)) >= least)
    columns = csc_array(coo_array((amounts, (rows, group)), (len(own), len(first))))[:, kept]
    first = rows[first[kept]]
    is_angle = (own.kind[first] <= Kind.ZENITH) & (value is not Value.INSTRUMENT_HEIGHT)
    largest = np.where(is_angle | (value is Value.UNIT), 1.0, _GROSSEST_LENGTH)
    return Errors(Values.of(len(kept), value=value, row=first, largest=largest), csc_array(columns))


def shifted_positions(own: Observations) -> tuple[Errors, Errors]:
    """Each visit and each base that other measurements bear on, shifted north; and the same, shifted east."""
    parts: tuple[list[Errors], list[Errors]] = [], []
    measured = own.take(~own.is_position).points_used(
        int(max(own.station.max(), own.target.max(), own.backsight.max())) + 1
    )
    for value, key in ((Value.VISIT, own.visit), (Value.BASE, own.session)):
        north, east = (key[own.kind == kind] for kind in (Kind.RTK_NORTH, Kind.RTK_EAST))
        chosen = np.isin(key, np.intersect1d(north, east)) & np.isin(key, key[measured[own.target]])
        for part, kind in zip(parts, (Kind.RTK_NORTH, Kind.RTK_EAST), strict=True):
            rows = np.flatnonzero(chosen & (own.kind == kind))
            rows = rows[np.argsort(key[rows], kind="stable")]
            part.append(_grouped(own, value, rows, np.ones(len(rows)), [key[rows]], least=1))
    return joined(parts[0]), joined(parts[1])
