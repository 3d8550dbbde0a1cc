"""The observed values to sightings. Values along one line that belong together share a row."""

import numpy as np

from pima.model.angles import TURN, wrap
from pima.model.field import FREE, MEASURED, Covariances, Sightings
from pima.model.findings import counted, listing
from pima.model.table import Bools, Floats, Ints, group_numbers
from pima.read.formats.gama.observations import Columns, Observations
from pima.read.formats.gama.points import MILLIMETRE, Marks, Role
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.values import BadValue

_HORIZONTAL_ANGLES = ("direction", "angle", "bearing")
_SLOPING = ("slope_distance", "zenith")
_RISES = ("height_difference", "delta_height")


def tabulate(
    reading: Reading, observations: Observations, marks: Marks, unit_sd: float
) -> tuple[Sightings, Covariances]:
    own = observations.columns()
    own = own._replace(kind=own.kind.astype(np.int8))
    _refuse_impossible(reading, own, marks)
    sd = _precisions(reading, own, unit_sd)
    sd[_left_out(reading, own, marks)] = FREE
    leader = _leaders(own)
    leads = leader == np.arange(len(leader))
    row, count = (np.cumsum(leads) - 1)[leader], int(leads.sum())

    columns: dict[str, Floats] = {}
    for kind in np.unique(own.kind).tolist():
        name, members = MEASURED[kind], np.flatnonzero(own.kind == kind)
        values = wrap(own.value[members]) if name in _HORIZONTAL_ANGLES else own.value[members]
        for column, filled in ((name, values), (f"{name}_sd", sd[members])):
            columns[column] = np.full(count, np.nan)
            columns[column][row[members]] = filled
    names = np.array([*marks.names, ""], object)
    setup, first = group_numbers(own.cluster[leads], own.station[leads])
    reading.setups = len(first)
    _note_heights(reading, own)
    sightings = Sightings.of(
        count,
        file=reading.source.name,
        line=own.line[leads],
        setup=setup + 1,
        **{end: names[getattr(own, end)[leads].astype(np.intp)] for end in ("station", "target", "backsight")},
        **{name: getattr(own, name)[leads] for name in ("instrument_height", "target_height", "level_length")},
        **columns,
        unmeaned=True,
    )
    return sightings, _covariances(observations, own, row)


def _of_kind(own: Columns, *columns: str) -> Bools:
    return np.isin(own.kind, [MEASURED.index(column) for column in columns])


def _cite(reading: Reading, own: Columns, rows: Bools) -> int:
    """Make the first of `rows` the line in hand, and count them."""
    if rows.any():
        reading.line = int(own.line[rows.argmax()])
    return int(rows.sum())


def _refuse_impossible(reading: Reading, own: Columns, marks: Marks) -> None:
    if _cite(reading, own, circular := (own.station == own.target) | (own.station == own.backsight)):
        raise BadValue(f"{marks.names[int(own.station[circular.argmax()])]} is observed from itself.")
    if _cite(reading, own, _of_kind(own, "distance", "slope_distance") & (own.value <= 0)):
        raise BadValue("A distance must be greater than 0.")
    if _cite(reading, own, _of_kind(own, *_HORIZONTAL_ANGLES) & (np.abs(own.value) > 2 * TURN)):
        raise BadValue("The angle is more than two full turns.")
    if _cite(reading, own, own.level_length < 0):
        raise BadValue("The length of a levelled line cannot be negative.")


def _precisions(reading: Reading, own: Columns, unit_sd: float) -> Floats:
    by_length = np.isnan(own.sd) & (own.level_length > 0)
    sd = np.where(by_length, unit_sd * MILLIMETRE * np.sqrt(own.level_length / 1000), own.sd)
    if count := _cite(reading, own, np.isnan(sd)):
        message = f"For {counted(count, 'observation')} the file gives no standard deviation, so the job's apply."
        reading.note("precision-not-stated", message)
    return sd


def _left_out(reading: Reading, own: Columns, marks: Marks) -> Bools:
    """As in Gama, an observation counts only where each coordinate that it needs is fixed or adjusted."""
    no_plan, no_height = (
        np.array([*roles, Role.FIXED]) == Role.LEFT_OUT for roles in (marks.plan_role, marks.height_role)
    )
    needs_plan, needs_height = ~_of_kind(own, *_RISES), _of_kind(own, *_RISES, *_SLOPING)
    left_out, causes = np.zeros(len(own.line), bool), set[int]()
    for end in (own.station, own.target, own.backsight):
        point = end.astype(np.intp)
        lacking = (needs_plan & no_plan[point]) | (needs_height & no_height[point])
        left_out |= lacking
        causes.update(point[lacking].tolist())
    if count := _cite(reading, own, left_out):
        names = listing(marks.names[point] for point in sorted(causes))
        message = (
            f"Left out, as Gama leaves them out: {counted(count, 'observation')} needing coordinates of {names} "
            "that are neither fixed nor adjusted."
        )
        reading.warn("point-left-out", message, 'To compute such a point, give it adj="xy", "z" or "xyz".')
    return left_out


def _leaders(own: Columns) -> Ints:
    """For each value, the value whose row it shares."""
    leader = np.arange(len(own.line))
    follows = _of_kind(own, "distance")[1:] & _of_kind(own, "direction")[:-1]
    for column in (own.cluster, own.station, own.target):
        follows &= column[1:] == column[:-1]
    leader[1:] -= follows
    # A vector's three parts are always together.
    parts = np.flatnonzero(_of_kind(own, "delta_north", "delta_east", "delta_height"))
    leader[parts] = np.repeat(parts[::3], 3)

    sloping = np.flatnonzero(_of_kind(own, *_SLOPING))
    keys = (own.cluster, own.station, own.target, own.instrument_height, own.target_height)
    sights = zip(*(key[sloping].tolist() for key in keys), strict=True)
    waiting: dict[tuple[tuple[float, ...], bool], list[int]] = {}
    for row, sight, is_zenith in zip(sloping.tolist(), sights, _of_kind(own, "zenith")[sloping].tolist(), strict=True):
        if partners := waiting.get((sight, not is_zenith)):
            leader[row] = partners.pop()
        else:
            waiting.setdefault((sight, is_zenith), []).append(row)
    return leader


def _note_heights(reading: Reading, own: Columns) -> None:
    if _cite(reading, own, _of_kind(own, *_SLOPING) & ((own.instrument_height == 0) | (own.target_height == 0))):
        reading.note("heights-zero", "Where from_dh or to_dh is not given it is 0, as in Gama: the mark itself.")


def _covariances(observations: Observations, own: Columns, row: Ints) -> Covariances:
    pairs = np.reshape(observations.pairs, (-1, 3))
    first, second = pairs[:, :2].T.astype(np.intp)
    quantities = np.array(MEASURED, object)
    return Covariances.of(
        len(pairs),
        first_row=row[first],
        first_quantity=quantities[own.kind[first].astype(np.intp)],
        second_row=row[second],
        second_quantity=quantities[own.kind[second].astype(np.intp)],
        value=pairs[:, 2],
    )
