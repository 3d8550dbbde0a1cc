"""Which round, face and place each pointing of an occupation belongs to."""

import cmath
import math
from dataclasses import dataclass, field

import numpy as np

from pima.model.angles import dms, signed, wrap
from pima.model.field import Sightings
from pima.model.findings import Finding, warning
from pima.model.job import Job
from pima.model.table import Bools
from pima.reduce.pointings import Pointings
from pima.reduce.same_place import OTHER_PLACE, SAME_FIGURE, is_same_ray, moved_station, reused_name

# A change of zero or of station shows within about one round of pointings.
_POINTINGS_AHEAD = 40
# So many known targets that all keep their spacing prove a move; more would only reach into the next one.
_WITNESSES = 6


@dataclass
class _Round:
    key: tuple[int, int]  # the file's setup and round numbers
    readings: dict[str, float] = field(default_factory=dict)


class Sorter:
    """Walks through an occupation's pointings and decides which round, face and place each belongs to."""

    def __init__(
        self, job: Job, sightings: Sightings, pointings: Pointings, usable: Bools, network_names: set[str]
    ) -> None:
        self._sightings, self._usable, self._network_names = sightings, usable, network_names
        self._job = job
        self._reach = pointings.horizontal
        self._face_known = (sightings.face > 0) | np.isfinite(sightings.zenith)
        self._own = sightings.own_north + 1j * sightings.own_east
        self._renamed: dict[str, int] = {}
        self.station, self.target = np.array(sightings.station), np.array(sightings.target)
        self.direction, self.face_right = np.array(pointings.direction), np.array(pointings.face_right)
        self.round, self.moves = np.zeros(len(sightings), np.intp), np.zeros(len(sightings), np.intp)
        self.stray = np.zeros(len(sightings), bool)
        self.findings: list[Finding] = []

    def sort(self, rows: list[int]) -> None:
        current, number = _Round((-1, -1)), 0
        first_seen: dict[str, int] = {}
        others: dict[str, list[int]] = {}
        for position, row in enumerate(rows):
            key = (int(self._sightings.setup[row]), int(self._sightings.round[row]))
            if key != current.key:
                current = _Round(key)
            name = self.target[row]
            earlier = first_seen.setdefault(name, row) if self._usable[row] else row
            if earlier != row:
                following = rows[position + 1 : position + _POINTINGS_AHEAD]
                turn = signed(self.direction[row] - current.readings.get(name, self.direction[row]))
                if self._lengths_differ(row, earlier):
                    if self._station_moved(row, following, first_seen):
                        self._move_station(row)
                        return self.sort(rows[position:])
                    # In a typed book, a station's name on the wrong line is a slip for the blunder search to explain.
                    if name in self._network_names and (self._same_ray(turn, row) or self._is_typed(row)):
                        self.stray[row] = not self._same_ray(turn, row)
                    else:
                        self._rename(row, earlier, others.setdefault(name, []))
                elif not self._same_ray(turn, row):
                    if self._is_new_zero(row, turn, following, current):
                        current, number = _Round(key), number + 1
                    elif self._same_ray(signed(turn - math.pi), row):
                        self._turn_over(row)
                    elif name in self._network_names:
                        self.stray[row] = True
                    else:
                        self._rename(row, earlier, others.setdefault(name, []))
            if self._usable[row]:
                current.readings.setdefault(self.target[row], self.direction[row])
            self.round[row] = number
        self._split_repeated_rounds(rows)
        return None

    def _is_typed(self, row: int) -> bool:
        return self._job.is_typed(self._sightings.file[row])

    def _same_ray(self, turn: float, row: int) -> bool:
        return is_same_ray(turn, self._reach[row])

    def _lengths_differ(self, row: int, other: int) -> bool:
        return bool(abs(self._reach[row] - self._reach[other]) > OTHER_PLACE)

    def _is_new_zero(self, row: int, turn: float, following: list[int], current: _Round) -> bool:
        """The next target that the round has seen must have turned as far; failing one, this must be its first."""
        name = self.target[row]
        if self._sightings.round[row]:
            return False
        half_turn = self._same_ray(signed(turn - math.pi), row)
        if half_turn and (not self._face_known[row] or len(current.readings) == 1):
            return False
        # Rounds to a single station tie to nothing else, so any zero will do.
        if (
            list(current.readings) == [name]
            and name in self._network_names
            and not set(self.target[following]) - {name}
        ):
            return True
        for other in following:
            if self.target[other] != name and (reading := current.readings.get(self.target[other])) is not None:
                return self._same_ray(signed(self.direction[other] - reading - turn), other)
        if name != next(iter(current.readings)) or all(self.target[other] == name for other in following):
            return False
        message = (
            f"At {self.station[row]} the reading to {name} changed by {dms(abs(turn))} with no new setup. "
            "It is taken as a new zero for the sightings that follow."
        )
        self.findings.append(warning("new-zero", message, self._sightings.source(row), "Check that it was one."))
        return True

    def _turn_over(self, row: int) -> None:
        """Half a turn from the last reading of this target: the other face, though the book does not say so."""
        self.direction[row] = wrap(self.direction[row] + math.pi)
        self.face_right[row] = not self.face_right[row]

    def _station_moved(self, row: int, following: list[int], first_seen: dict[str, int]) -> bool:
        """The known targets that follow all look different, yet lie as far apart as they did before."""
        earlier = first_seen[self.target[row]]
        known = [o for o in following if self.target[o] in first_seen and self.target[o] != self.target[row]][
            :_WITNESSES
        ]
        # Numbering that starts again along a parallel row can mimic a move; the instrument's coordinates tell.
        if not known or (self._renamed and abs(self._own[row] - self._own[earlier]) > OTHER_PLACE):
            return False

        def chord(first: int, second: int) -> float:
            return abs(self._polar(first) - self._polar(second))

        return all(
            abs(chord(row, other) - chord(earlier, first_seen[self.target[other]])) < SAME_FIGURE for other in known
        )

    def _polar(self, row: int) -> complex:
        return cmath.rect(self._reach[row], self.direction[row])

    def _move_station(self, row: int) -> None:
        old = self.station[row]
        new = self._next_name(old)
        others = np.flatnonzero(self.station[row:] != old)
        rest = slice(row, row + int(others[0]) if len(others) else None)
        self.station[rest], self.moves[rest] = new, row
        message = (
            f"The instrument left {old} with no station record: from here on, its targets are seen from another "
            f"place. That place is computed as {new}."
        )
        self.findings.append(moved_station(self._sightings, row, message, new))

    def _rename(self, row: int, earlier: int, others: list[int]) -> None:
        for other in others:
            if not self._lengths_differ(row, other) and self._same_ray(
                signed(self.direction[row] - self.direction[other]), row
            ):
                self.target[row] = self.target[other]
                return
        others.append(row)
        old = self.target[row]
        self.target[row] = self._next_name(old)
        self.findings.append(reused_name(self._sightings, row, earlier, self.target[row]))

    def _next_name(self, name: str) -> str:
        self._renamed[name] = self._renamed.get(name, 1) + 1
        return f"{name}~{self._renamed[name]}"

    def _split_repeated_rounds(self, rows: list[int]) -> None:
        """Rounds on nearly the same zero: a new one opens where the first target comes again on the same face."""
        passes: list[list[int]] = []
        for row in rows:
            opening = passes[-1][0] if passes else row
            marks = (self.round, self.target, self.face_right, self._sightings.setup, self._sightings.round)
            same = [column[row] == column[opening] for column in marks]
            if not passes or all(same) or not same[0]:
                passes.append([])
            passes[-1].append(row)
        number, zero, targets = -1, -1, set[str]()
        for members in passes:
            own = {self.target[row] for row in members}
            if self.round[members[0]] != zero or len(own & targets) > 1:
                number, zero, targets = number + 1, self.round[members[0]], set()
            targets |= own
            self.round[members] = number
