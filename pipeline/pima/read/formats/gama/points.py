"""Points: their coordinates, and whether each is fixed, adjusted or observed."""

import math
from enum import IntEnum

import numpy as np

from pima.model.field import FREE, HELD, Covariances, Origin, Points
from pima.model.findings import listing
from pima.model.observations import AXES
from pima.model.table import Bools, Ints
from pima.read.formats.gama.covariance import Band
from pima.read.formats.gama.frame import EAST, HEIGHT, NORTH, Attributes, Frame
from pima.read.formats.gama.repeats import Observed, Pair, weighted_means
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.values import BadValue, number

MILLIMETRE = 0.001
POINT_ATTRIBUTES = frozenset({"id", "x", "y", "z", "fix", "adj"})


class Role(IntEnum):
    LEFT_OUT = 0
    FIXED = 1
    ADJUSTED = 2
    DATUM = 3  # adjusted, and one of the points that a free network is fitted to


_ADJUSTED = {"xy": Role.ADJUSTED, "XY": Role.DATUM, "z": Role.ADJUSTED, "Z": Role.DATUM}
_PARTS = {plan + height: (plan, height) for plan in ("", "xy", "XY") for height in ("", "z", "Z")}


class Marks:
    """Every name in the file, numbered as it is met. Later <point> elements add to earlier ones."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self.numbers: dict[str, int] = {}  # by the name as written, which may be padded
        self.names: list[str] = []
        self.plan_role: list[Role] = []
        self.height_role: list[Role] = []
        self._lines: list[int] = []
        self._values: list[float] = []  # north, east and height of each point in turn
        self._observed: list[Observed] = []
        self._pairs: list[Pair] = []

    def number(self, written: str | None) -> int:
        name = (written or "").strip()
        if not written or not name:
            raise BadValue("A point's name is missing.")
        if name not in self.numbers:
            self.numbers[name] = len(self.names)
            self.names.append(name)
            self.plan_role.append(Role.LEFT_OUT)
            self.height_role.append(Role.LEFT_OUT)
            self._lines.append(0)
            self._values += (math.nan, math.nan, math.nan)
        self.numbers[written] = self.numbers[name]
        return self.numbers[name]

    def add(self, attributes: Attributes, frame: Frame, observed: bool) -> list[float]:
        """Read a <point>. Where it is `observed`, return the scale of each coordinate in the covariance matrix."""
        point = self.number(attributes.get("id"))
        given = [letter for letter in "xyz" if attributes.get(letter)]
        if ("x" in given) != ("y" in given):
            raise BadValue(f"Point {self.names[point]} has only one of x and y.")
        if given or not self._lines[point]:
            self._lines[point] = self._reading.line
        self._set_roles(point, attributes)
        scales = []
        for letter in given:
            axis, sign = frame.axes[letter]
            value = self._values[3 * point + axis] = sign * number(attributes[letter]) + 0.0
            if observed:
                self._observed.append(Observed(self._reading.line, point, axis, value))
                scales.append(sign * MILLIMETRE)
        return scales

    def weigh_latest(self, band: Band) -> None:
        first = len(self._observed) - len(band.sds)
        for coordinate, sd in zip(self._observed[first:], band.sds, strict=True):
            coordinate.sd = sd
        self._pairs += [(first + row, first + column, value) for row, column, value in band.pairs]

    def release_unplaced(self) -> None:
        """A point cannot be fixed where the file gives it no coordinates."""
        for roles, axis, what in ((self.plan_role, NORTH, "x and y"), (self.height_role, HEIGHT, "z")):
            unplaced = np.flatnonzero((np.array(roles) == Role.FIXED) & np.isnan(self._values[axis::3])).tolist()
            for point in unplaced:
                roles[point] = Role.LEFT_OUT
            if unplaced:
                self._reading.line = self._lines[unplaced[0]]
                message = f"No {what} is given for {listing(self.names[point] for point in unplaced)}, though fixed."
                self._reading.warn("fixed-without-value", message, "Add the coordinates, or change fix to adj.")

    def tabulate(self) -> tuple[Points, Covariances]:
        roles = np.array([self.plan_role, self.plan_role, self.height_role], np.intp).T
        values, lines = np.reshape(self._values, (-1, 3)), np.array(self._lines, np.intp)
        for self._reading.line in lines[(np.isfinite(values) & (roles == Role.LEFT_OUT)).any(axis=1)].tolist():
            self._reading.unused("coordinates that are neither fixed nor adjusted")
        values[roles == Role.LEFT_OUT] = np.nan
        sds = np.where(roles == Role.FIXED, HELD, FREE)
        observed, pairs = weighted_means(self._reading, self.names, *self._adjusted_observations(roles))
        for own in observed:
            values[own.point, own.axis], sds[own.point, own.axis], lines[own.point] = own.value, own.sd, own.line
        kept: Bools = np.isfinite(values).any(axis=1) | (roles == Role.DATUM).any(axis=1)
        points = Points.of(
            len(self.names),
            file=self._reading.source.name,
            line=lines,
            name=self.names,
            origin=np.array([Origin.KEYED, Origin.COMPUTED], object)[(sds == FREE).all(axis=1).astype(np.intp)],
            **dict(zip(AXES, values.T, strict=True)),
            **{f"{axis}_sd": column for axis, column in zip(AXES, sds.T, strict=True)},
            plan_datum=roles[:, EAST] == Role.DATUM,
            height_datum=roles[:, HEIGHT] == Role.DATUM,
        )
        return points.take(kept), _covariances(observed, pairs, np.cumsum(kept) - 1)

    def _set_roles(self, point: int, attributes: Attributes) -> None:
        for key in ("adj", "fix"):  # fix comes last because it prevails
            if not (letters := attributes.get(key, "").strip()):
                continue
            if letters not in _PARTS:
                raise BadValue(f'{key} is "{letters[:20]}", but must be xy, z or xyz.')
            for roles, part in zip((self.plan_role, self.height_role), _PARTS[letters], strict=True):
                if part:
                    roles[point] = Role.FIXED if key == "fix" else _ADJUSTED[part]

    def _adjusted_observations(self, roles: Ints) -> tuple[list[Observed], list[Pair]]:
        numbers: dict[int, int] = {}
        for index, own in enumerate(self._observed):
            self._reading.line = own.line
            if roles[own.point, own.axis] in (Role.LEFT_OUT, Role.FIXED):
                self._reading.unused("observed coordinates of points that are not adjusted")
            else:
                numbers[index] = len(numbers)
        pairs = [(numbers[a], numbers[b], value) for a, b, value in self._pairs if a in numbers and b in numbers]
        return [self._observed[index] for index in numbers], pairs


def _covariances(observed: list[Observed], pairs: list[Pair], row_of: Ints) -> Covariances:
    rows = [
        {
            "first_row": row_of[observed[first].point],
            "first_quantity": AXES[observed[first].axis],
            "second_row": row_of[observed[second].point],
            "second_quantity": AXES[observed[second].axis],
            "value": value,
        }
        for first, second, value in pairs
    ]
    return Covariances.from_rows(rows)
