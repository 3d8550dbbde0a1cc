"""Which setup each GSI sighting belongs to, where the order of the records would mislead.

Positions are worked out here only as evidence. None of them reaches the table.
"""

import cmath
import math
from collections import defaultdict
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from pima.model.angles import signed, wrap
from pima.model.field import Sightings
from pima.model.findings import listing
from pima.model.table import Floats, Ints, Places
from pima.model.units import LengthUnit
from pima.read.formats.gsi.stations import Setup, setup_lines
from pima.read.toolkit.reading import Reading

_LONGEST_RESECTION = 20  # ten points on both faces
# Wide enough for a scale factor or a poor resection, and narrow enough to tell two marks apart.
_SLACK, _SLACK_PER_METRE = 0.05, 0.001


def setup_numbers(setups: list[Setup], lines: Ints) -> Ints:
    return np.searchsorted([setup.line for setup in setups], lines, side="right") - 1


def horizontal_distances(sightings: Sightings) -> Floats:
    reduced = sightings.slope_distance * np.abs(np.sin(sightings.zenith))
    return np.where(np.isnan(reduced), sightings.distance, reduced)


def _face_left_directions(sightings: Sightings) -> Floats:
    return sightings.direction + np.pi * (sightings.zenith > np.pi)


def _in_order(setups: list[Setup]) -> list[Setup]:
    return sorted(setups, key=lambda setup: setup.line)


class FreeStations:
    """A Leica records the sightings that fix or orient a station first, and the station's own line after them."""

    def __init__(self, sightings: Sightings, setups: list[Setup], reading: Reading) -> None:
        self._sightings = sightings
        self._recorded = setups
        self._reading = reading
        self.setups = list(setups)
        self.ties: list[dict[str, Any]] = []  # rows that carry a backsight on to the turned circle
        edges = np.searchsorted(sightings.line, [setup.line for setup in setups]).tolist()
        for number, setup in enumerate(setups[1:], 1):
            before = range(edges[number - 1], edges[number])
            if before and (setup.computed or not math.isnan(setup.turn)):
                self._claim(setup, setups[number - 1], before)
        self.setups = _in_order(self.setups)

    @cached_property
    def _directions(self) -> Floats:
        return _face_left_directions(self._sightings)

    @cached_property
    def _distances(self) -> Floats:
        return horizontal_distances(self._sightings)

    @cached_property
    def _own(self) -> Places:
        return self._sightings.own_north + 1j * self._sightings.own_east

    @cached_property
    def _records_coordinates(self) -> bool:
        return bool(np.isfinite(self._own).any())

    @cached_property
    def _known(self) -> dict[str, list[complex]]:
        """Where the file puts each point: by its latest coordinate record, and by its first sighting."""
        listed = {p["name"]: complex(p["north"], p["east"]) for p in self._reading.points}
        rows = np.flatnonzero(np.isfinite(self._own))[::-1]
        sighted = dict(zip(self._sightings.target[rows].tolist(), self._own[rows].tolist(), strict=True))
        known = defaultdict(list)
        for name, place in (*listed.items(), *sighted.items()):
            if cmath.isfinite(place):
                known[name].append(place)
        return known

    def _claim(self, setup: Setup, previous: Setup, before: range) -> None:
        rows = self._resection(setup, previous, before)
        if not rows:
            if not self._is_settled(before[-1], setup):
                self._leave_open(setup, before)
            return
        lines = self._sightings.line[rows].tolist()
        self.setups.append(replace(setup, line=lines[0], orientation=setup.turn))
        self._reading.line = lines[0]
        self._reading.warn(
            "free-station",
            f"The sightings to {listing(dict.fromkeys(self._sightings.target[rows]))} (from line {lines[0]}) are "
            f"taken as made from {setup.name}, whose station record follows them on line {setup.line}.",
            "Check this against the field notes; a [[setup]] in job.toml corrects it.",
        )
        pointings = [row for row in rows if math.isfinite(self._directions[row])]
        if pointings and not math.isnan(setup.turn):
            longest = max(pointings, key=lambda row: np.nan_to_num(self._distances[row], nan=np.inf))
            direction = wrap(self._directions[longest] + setup.turn)
            self.ties.append({"line": setup.line, "target": self._sightings.target[longest], "direction": direction})

    def _resection(self, setup: Setup, previous: Setup, before: range) -> list[int]:
        """The last sightings before the station's line that were made from it."""
        opens_file = previous is self._recorded[0] and len(before) <= _LONGEST_RESECTION
        rows: list[int] = []
        for row in reversed(before):
            if not self._belongs(row, setup, previous, opens_file):
                break
            if len(rows) == _LONGEST_RESECTION:
                return []
            rows.append(row)
        # An angle alone never has coordinates, so their absence says nothing about where it was read.
        while rows and not opens_file and math.isnan(self._distances[rows[-1]]) and not self._fits(rows[-1], setup):
            rows.pop()
        return rows[::-1]

    def _belongs(self, row: int, setup: Setup, previous: Setup, opens_file: bool) -> bool:
        if self._sightings.target[row] == setup.name:
            return False
        fitted = self._fits(row, setup)
        if cmath.isfinite(self._own[row]):
            # Coordinates that miss the known point were worked from a station the instrument had left.
            return bool(fitted) and all(abs(self._own[row] - place) > self._slack(row) for place in fitted)
        if fitted:
            return True
        return (self._records_coordinates or opens_file) and not self._fits(row, replace(previous, turn=0.0))

    def _fits(self, row: int, setup: Setup) -> list[complex]:
        """The known places of the target that this sighting reaches from `setup`."""
        fitted = []
        for place in self._known.get(self._sightings.target[row], ()):
            length, bearing = cmath.polar(place - setup.place)
            misses = (self._distances[row] - length, signed(self._directions[row] + setup.turn - bearing) * length)
            tested = [abs(miss) for miss in misses if not math.isnan(miss)]
            if tested and max(tested) < _SLACK + _SLACK_PER_METRE * length:
                fitted.append(place)
        return fitted

    def _slack(self, row: int) -> float:
        return _SLACK + _SLACK_PER_METRE * float(np.nan_to_num(self._distances[row]))

    def _is_settled(self, row: int, setup: Setup) -> bool:
        """Whether the last sighting before the station's line is shown to be from the station before."""
        target = self._sightings.target[row]
        return target == setup.name or target in self._known

    def _leave_open(self, setup: Setup, before: range) -> None:
        """Nothing shows where the resection begins. It needs two points, so those at least get no station."""
        targets: set[str] = set()
        first = before[-1]
        for row in reversed(before):
            targets.add(self._sightings.target[row])
            if len(targets) > (2 if setup.computed else 1):
                break
            first = row
        self._reading.line = line = int(self._sightings.line[first])
        is_resection = setup.computed and not math.isnan(setup.turn)
        if is_resection:
            self.setups.append(Setup(line))
        self._reading.warn(
            "free-station-unclear",
            f"The instrument oriented {setup.name} on line {setup.line}, and the file does not show which of the "
            f"sightings before that line were made from it. "
            + (f"Those from line {line} are given no station." if is_resection else "None is given to it."),
            "Name the first line that was observed from it in job.toml:",
            setup_lines(self._reading, line, setup.name),
        )


def split_at_new_heights(sightings: Sightings, setups: list[Setup], reading: Reading) -> list[Setup]:
    """With no station record, a new instrument height is the only sign that the tripod has moved."""
    rows = np.flatnonzero(np.isfinite(sightings.instrument_height))
    lines = sightings.line[rows]
    numbers = setup_numbers(setups, lines)
    changes = 1 + np.flatnonzero((np.diff(sightings.instrument_height[rows]) != 0) & (np.diff(numbers) == 0))
    moved = [replace(setups[numbers[k]], line=int(lines[k])) for k in changes if not setups[numbers[k]].name]
    doubtful = [int(lines[k]) for k in changes if setups[numbers[k]].name]
    if moved:
        reading.line = moved[0].line
        message = f"The instrument height changes with no station record (line {listing((s.line for s in moved), 12)})."
        reading.warn("setup-assumed", f"{message} Each change is taken as a new setup.")
    if doubtful:
        reading.line = doubtful[0]
        message = f"The instrument height changes within a setup (line {listing(doubtful)}). The station is kept."
        remedy = "If the instrument was moved, name the new station in job.toml:"
        reading.warn("height-changed", message, remedy, setup_lines(reading, doubtful[0]))
    return _in_order(setups + moved)


def split_at_moves(sightings: Sightings, setups: list[Setup], unit: LengthUnit, reading: Reading) -> list[Setup]:
    """The instrument's coordinates for its targets show where it stood, and so a move that was not recorded."""
    distances = horizontal_distances(sightings)
    places = sightings.own_north + 1j * sightings.own_east
    rows = np.flatnonzero(np.isfinite(places) & np.isfinite(distances + sightings.direction))
    stands = places[rows] - distances[rows] * np.exp(1j * _face_left_directions(sightings)[rows])
    slack = _SLACK + _SLACK_PER_METRE * distances[rows]
    numbers = setup_numbers(setups, sightings.line[rows])

    # A stand is believed where two different points, sighted one after the other, agree on it.
    comparable = (np.diff(numbers) == 0) & (np.abs(np.diff(places[rows])) > slack[1:])
    agreed = np.flatnonzero(comparable & (np.abs(np.diff(stands)) < slack[1:] + slack[:-1]))
    if len(agreed) <= comparable.sum() / 2:
        return setups  # the coordinates were not worked from the circle as recorded
    oriented = set(numbers[agreed].tolist())
    setups = [replace(s, orientation=0.0) if k in oriented and math.isnan(s.turn) else s for k, s in enumerate(setups)]

    old, new = agreed[:-1], agreed[1:]
    shifted = (numbers[old] == numbers[new]) & (np.abs(stands[new] - stands[old]) > 2 * (slack[old] + slack[new]))
    for before, after in zip(old[shifted].tolist(), new[shifted].tolist(), strict=True):
        while abs(stands[after - 1] - stands[after]) < slack[after] and after - 1 > before:
            after -= 1
        reading.line = int(sightings.line[rows[after]])
        stand, shift = stands[after] / unit.metres, abs(stands[after] - stands[before]) / unit.metres
        message = (
            f"From line {reading.line} the instrument worked its coordinates from north {stand.real:.3f}, east "
            f"{stand.imag:.3f}, which is {shift:.3f} {unit.symbol} from where it stood before, with no station "
            "record. This is taken as a new setup."
        )
        reading.warn("station-moved", message, "Name its station in job.toml:", setup_lines(reading, reading.line))
        setups.append(Setup(reading.line, orientation=0.0))
    return _in_order(setups)
