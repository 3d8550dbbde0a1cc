"""One name used, from different setups, for clearly different places. They are given names of their own."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pima.adjust.start.find import Start
from pima.adjust.start.fitting import fit
from pima.model.findings import Finding, length_words, place_words
from pima.model.job import Job
from pima.model.observations import LENGTHS, Kind, Observations
from pima.model.table import Bools, Ints, Places, group_numbers, rows_by_group
from pima.reduce.same_place import OTHER_PLACE, SAME_FIGURE, moved_station, reused_name

# One pass parts the stations and one the targets; the last is the reduction that stands.
MOST_PASSES = 3
# Provisional coordinates lack scale, sea level and t−T, so a sight may miss them by this share of its length.
_UNREDUCED_SHARE = 0.002
# A sight to a station that misses by under this share of its length is a blunder, and not another station.
_OTHER_STATION_SHARE = 1 / 3
# Targets fix the spot that they are seen from only if they spread over this share of the longest sight.
_WIDE_FIGURE_SHARE = 1 / 2
# Each renaming searches the whole job, and more than these mean a fault of another kind.
_MOST_RENAMED = 500


def tell_namesakes_apart(job: Job, start: Start) -> tuple[Job, list[Finding]]:
    """The job with a new name for each second place; the same job where there is none."""
    namesakes = _Namesakes(job, start)
    found = list(namesakes.moved_stations()) or [*namesakes.reused_targets(), *namesakes.stray_checks()]
    return (replace(job, sightings=namesakes.sightings) if found else job), found


class _Namesakes:
    def __init__(self, job: Job, start: Start) -> None:
        self._job, self._marks, self._places = job, start.survey.marks, start.places
        self.sightings = job.sightings
        self._taken = set(self._marks.names)
        own = start.survey.observations
        self._checks = (
            own.take(own.idle & (own.excluded == "") & job.sightings.side_shot[own.sighting])
            if len(job.sightings)
            else own
        )
        self._network = own = own.take(own.in_network & (own.sighting >= 0))
        self._is_mark = (np.bincount(own.station, minlength=len(self._places)) > 0) | self._marks.known_in_plan
        self._directions = own.take(own.kind == Kind.DIRECTION)
        rays = self._directions
        self._polar = _polar(rays, own)
        self._joins = self._places[rays.target] - self._places[rays.station]
        self._seen = self._polar * _orientations(rays, self._joins, self._is_mark)
        self._misses = np.abs(self._seen - self._joins)
        self._allowed = OTHER_PLACE + _UNREDUCED_SHARE * np.abs(self._seen)

    def moved_stations(self) -> Iterator[Finding]:
        """Two occupations of one name each fit their targets, but from different spots."""
        rays = self._directions
        circle, first = group_numbers(rays.circle)
        repeated = np.bincount(rays.station[first], minlength=len(self._places))[rays.station[first]] > 1
        members = rows_by_group(circle, len(first)) if repeated.any() else []
        spots: dict[int, tuple[complex, int]] = {}
        for number in np.flatnonzero(repeated).tolist():
            rows = members[number][np.isfinite(self._polar[members[number]])]
            if len(rows) < 2:
                continue
            local, known = self._polar[rows], self._places[rays.target[rows]]
            carry = fit(local, known, scaled=True)[0]
            is_wide = np.abs(local - local[0]).max() > _WIDE_FIGURE_SHARE * np.abs(local).max()
            if is_wide and np.abs(carry(local) - known).max() < SAME_FIGURE:
                spot, earlier = spots.setdefault(int(rays.station[rows[0]]), (carry.shift, int(rows[0])))
                if abs(spot - carry.shift) > OTHER_PLACE:
                    yield self._rename_station(members[number], earlier, abs(spot - carry.shift))

    def reused_targets(self) -> Iterator[Finding]:
        rays = self._directions
        if self._stations_disagree():
            return
        for row in np.flatnonzero(self._misses_both_ways() & self._may_be_renamed())[:_MOST_RENAMED].tolist():
            agreeing = np.flatnonzero((rays.target == rays.target[row]) & (self._misses < self._allowed))
            if not len(agreeing) or self._is_wrong_name(row):
                continue
            kept, is_tie = int(agreeing[0]), len(agreeing) == 1
            if is_tie and self._one_error_explains(row, kept):
                continue
            # Where it is one sighting against another, the first keeps the name.
            keeps_name = is_tie and not self._is_mark[rays.target[row]] and row < kept
            yield self._rename_target(row, kept) if keeps_name else self._rename_target(kept, row)

    def stray_checks(self) -> Iterator[Finding]:
        """A file's side shot to a point of the network is a check on it, unless its length shows another place."""
        checks = self._checks.take(self._checks.of_kind(*LENGTHS))
        joins = np.abs(self._places[checks.target] - self._places[checks.station])
        is_elsewhere = np.abs(joins - checks.reach) > OTHER_PLACE + _UNREDUCED_SHARE * checks.reach
        for row in np.flatnonzero(is_elsewhere)[:_MOST_RENAMED].tolist():
            sighting, new = int(checks.sighting[row]), self._new_name(self._marks.names[checks.target[row]])
            fixing = self._network.touching(np.arange(len(self._places)) == checks.target[row])
            yield reused_name(self.sightings, sighting, int(self._network.sighting[np.argmax(fixing)]), new)
            self.sightings = self.sightings.with_values(np.array([sighting]), target=new)

    def _stations_disagree(self) -> bool:
        """A blunder between stations throws the provisional coordinates out, and then they prove nothing."""
        rays, count = self._directions, len(self._places)
        reciprocal = np.isin(rays.station * count + rays.target, rays.target * count + rays.station)
        return bool((self._is_mark[rays.target] & reciprocal & (self._misses > self._allowed)).any())

    def _misses_both_ways(self) -> Bools:
        """One wrong value misses either along the line or across it. Another place misses both ways."""
        along = np.abs(np.abs(self._seen) - np.abs(self._joins))
        across = np.abs(np.angle(self._seen * self._joins.conj())) * np.abs(self._seen)
        return np.asarray((along > self._allowed) & (across > self._allowed))

    def _may_be_renamed(self) -> Bools:
        """Any detail point may, control never, and a station only where the sight lands far from it."""
        targets = self._directions.target
        is_far = self._misses > _OTHER_STATION_SHARE * np.abs(self._seen)
        return np.asarray(~self._is_mark[targets] | (~self._marks.known_in_plan[targets] & is_far))

    def _lands_at(self, row: int) -> complex:
        return complex(self._places[self._directions.station[row]] + self._seen[row])

    def _is_wrong_name(self, row: int) -> bool:
        """A typed station's name, or a sight that lands on another point, is a slip for the blunder search."""
        rays = self._directions
        is_typed_station = self._job.is_typed(rays.file[row]) and self._is_mark[rays.target[row]]
        return bool(is_typed_station or (np.abs(self._places - self._lands_at(row)) < self._allowed[row]).any())

    def _one_error_explains(self, row: int, other: int) -> bool:
        """The other sighting would reach this one's place, had only its angle or only its distance been wrong."""
        line = self._lands_at(row) - self._places[self._directions.station[other]]
        along = abs(abs(line) - abs(self._seen[other]))
        across = abs(np.angle(line * self._seen[other].conjugate())) * abs(line)
        return bool(along < self._allowed[row] or across < self._allowed[row])

    def _sighting_rows(self, rows: Ints) -> Bools:
        rays, sightings = self._directions, self.sightings
        within = (sightings.line >= rays.line[rows].min()) & (sightings.line <= rays.last_line[rows].max())
        station = sightings.station[rays.sighting[rows[0]]]
        return np.asarray(within & (sightings.file == rays.file[rows[0]]) & (sightings.station == station))

    def _new_name(self, name: str) -> str:
        new = next(f"{name}~{n}" for n in range(2, len(self._taken) + 3) if f"{name}~{n}" not in self._taken)
        self._taken.add(new)
        return new

    def _rename_target(self, kept: int, row: int) -> Finding:
        sighting = int(self._directions.sighting[row])
        old = self.sightings.target[sighting]
        new = self._new_name(old)
        finding = reused_name(self.sightings, sighting, int(self._directions.sighting[kept]), new)
        rows = self._sighting_rows(np.array([row])) & (self.sightings.target == old)
        self.sightings = self.sightings.with_values(rows, target=new)
        return finding

    def _rename_station(self, rows: Ints, earlier: int, gap: float) -> Finding:
        rays, sightings = self._directions, self.sightings
        old = self._marks.names[rays.station[rows[0]]]
        new = self._new_name(old)
        whole = np.isin(sightings.setup, sightings.setup[self._sighting_rows(rows)])
        self.sightings = sightings.with_values(whole, station=new)
        message = (
            f"This setup is named {old}, but it stood {length_words(gap, 3)} from the {old} of "
            f"{place_words(rays.source(earlier))}. "
            f"The two are not meaned: this one is computed as {new}."
        )
        return moved_station(sightings, int(np.argmax(whole)), message, new)


def _polar(directions: Observations, own: Observations) -> Places:
    """Each direction with the distance measured beside it; blank where there is none."""
    lengths = own.take(own.of_kind(Kind.DISTANCE, Kind.SLOPE_DISTANCE))
    by_sighting = np.full(int(own.sighting.max(initial=0)) + 1, np.nan)
    by_sighting[lengths.sighting] = np.where(lengths.kind == Kind.DISTANCE, lengths.value, lengths.reach)
    return np.asarray(by_sighting[directions.sighting] * np.exp(1j * directions.value))


def _orientations(rays: Observations, lines: Places, is_mark: Bools) -> Places:
    """For each ray, its circle's orientation from the first ray to a station or control point, else its first ray."""
    circle, first = group_numbers(rays.circle)
    to_marks = np.flatnonzero(is_mark[rays.target])[::-1]
    first[circle[to_marks]] = to_marks
    return np.asarray(np.exp(1j * (np.angle(lines) - rays.value))[first][circle])
