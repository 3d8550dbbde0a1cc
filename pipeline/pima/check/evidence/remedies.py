"""The least fieldwork that would check a point."""

import numpy as np

from pima.model.findings import listing
from pima.model.observations import AXES_OF_KIND, LENGTHS, NORTH, Kind, Observations
from pima.model.table import Bools, Floats, Places

_MOST_TOLD = 6
# A taped line checks both a beacon's ray and its distance only if it runs at least 30° from along and from across.
_OBLIQUE = np.sin(np.radians(30))
_LONGEST_TAPE = 100.0


class Fieldwork:
    def __init__(self, names: tuple[str, ...], own: Observations, coordinates: Floats, firm: Bools, axis: int) -> None:
        """`firm` marks the control and the sound points, from which a check could be made."""
        self._names, self._own, self._axis = names, own.take((own.sighting >= 0) & ~own.idle), axis
        self._places: Places = coordinates[:, 0] + 1j * coordinates[:, 1]
        self._firm = firm & np.isfinite(coordinates[:, axis])
        turned = self._own.of_kind(Kind.DIRECTION, Kind.ANGLE)
        self._occupied = np.bincount(self._own.station[turned], minlength=len(names)) > 0

    def to_check(self, points: Bools, reach: Floats, signed: Bools) -> str:
        """One tie at the far end checks a whole hanging run, so each run is named by that end."""
        own, tips = self._own, list[int]()
        among = own.take(points[own.station] & points[own.target] & ~own.side_shot)
        among = among.take(AXES_OF_KIND[among.kind, self._axis])
        waiting = points.copy()
        while waiting.any() and len(tips) <= _MOST_TOLD:
            tips.append(int(np.argmax(np.where(waiting, reach, -1))))
            waiting &= ~among.connected_to(np.arange(len(points)) == tips[-1])
        steps = [self._step(tip, signed) for tip in tips[:_MOST_TOLD]]
        words = listing(steps, _MOST_TOLD) if len(tips) <= _MOST_TOLD else f"{', '.join(steps)}, and likewise the rest"
        return f"{words[0].upper()}{words[1:]}."

    def _step(self, point: int, signed: Bools) -> str:
        own, name = self._own, self._names[point]
        if (own.is_position & (own.target == point)).any():
            return f"visit {name} again"
        measured = own.take(own.of_kind(*LENGTHS)) if self._axis == NORTH else own
        tied = measured.take((measured.station == point) | (measured.target == point))
        others = self._firm & ~tied.points_used(len(self._firm))
        verb = "measure" if self._axis == NORTH else "level"
        if not others.any():
            return f"{verb} {name} from {'a second station' if self._axis == NORTH else 'a second bench mark'}"
        gaps = np.nan_to_num(np.abs(self._places - self._places[point]), nan=0.0)
        # A station that was occupied has its backsight already, so it is preferred to a nearer point that was not.
        station, second = np.argsort(np.where(others, gaps * np.where(self._occupied, 1, 3), np.inf))[:2].tolist()
        # The first distance to a point that rays alone fix is so much stronger than they, that it needs a check itself.
        if self._axis == NORTH and not len(tied) and others[second] and not own.of_kind(Kind.DELTA_NORTH).any():
            return f"measure {name} from {self._names[station]} and from {self._names[second]}"
        return f"{verb} {name} from {self._names[station]}{self._or_tape(point, tied, others & signed)}"

    def _or_tape(self, point: int, tied: Observations, beacons: Bools) -> str:
        if self._axis != NORTH or not len(tied) or not tied.side_shot.all():
            return ""
        lines, ray = self._places - self._places[point], self._places[point] - self._places[tied.station[0]]
        turn = np.angle(lines * ray.conjugate())
        fit = (
            beacons
            & (np.minimum(np.abs(np.sin(turn)), np.abs(np.cos(turn))) > _OBLIQUE)
            & (np.abs(lines) < _LONGEST_TAPE)
        )
        nearest = int(np.argmin(np.where(fit, np.abs(lines), np.inf)))
        return f" (or tape {self._names[nearest]}–{self._names[point]})" * bool(fit.any())
