"""The setups of adjusted.xml, and the groups that put observations on a setup and a backsight."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pima.model.angles import DEGREE, signed, wrap
from pima.model.observations import OF_ONE_POINT
from pima.model.results import Result
from pima.model.table import Bools, Floats, Ints, Table, floats, group_mean, group_numbers, ints
from pima.output.markup import elements, features, identifiers, only, opening, where
from pima.output.records import determined, name_column
from pima.output.text_rows import Cells, chunks, join_rows


@dataclass(frozen=True, eq=False)
class Backsights(Table):
    """A row for each observation: the backsight of its zero."""

    point: Ints = ints(-1)
    circle: Floats = floats()
    azimuth: Floats = floats()


class Setups:
    """One for each occupation and instrument height. Their ids are made up: a name is seldom a legal XML one."""

    def __init__(self, result: Result) -> None:
        sightings, settled, own = result.job.sightings, result.survey.settled, result.survey.observations
        count = len(result.survey.marks.names)
        self.names, self.places = name_column(result), np.append(result.coordinates.places[:count], np.nan)
        self._references = where(np.isfinite(self.places), self.names)
        self.bench_marks = np.flatnonzero((determined(result) & np.isnan(result.coordinates.north))[:count])
        self._is_side_shot = np.bincount(own.target[own.side_shot], minlength=count + 1) > 0

        rows = np.flatnonzero(~sightings.is_position)
        heights = _filled(sightings.instrument_height[rows], settled.occupation[rows])
        height_number = np.unique(heights, return_inverse=True)[1]
        setup, first = group_numbers(settled.occupation[rows], settled.station[rows], height_number)
        self.of_sighting = np.full(len(sightings) + 1, -1)
        self.of_sighting[rows] = setup
        # LandXML ties a held bearing or a bench mark's height to its point through a setup, occupied or not.
        wanted = np.append(own.station[(own.sighting < 0) & ~own.of_kind(*OF_ONE_POINT)], self.bench_marks)
        self._station = np.append(settled.station[rows[first]], np.setdiff1d(wanted, settled.station[rows[first]]))
        self._recorded = np.append(heights[first], np.full(len(self._station) - len(first), np.nan))
        self.height = np.nan_to_num(self._recorded)
        self.of_station = np.full(count, -1)
        self.of_station[self._station[::-1]] = np.arange(len(self._station))[::-1]

    def reference(self, tag: str, points: Ints, **attributes: object) -> list[Cells]:
        return elements(tag, name=self.names[points], pntRef=self._references[points], **attributes)

    def markup(self) -> Iterator[str]:
        for rows in chunks(len(self._station)):
            station = self._station[rows]
            # The schema demands an instrument height, so a missing one is flagged beside the zero.
            missing = only(np.isnan(self._recorded[rows]), features("instrumentHeight", {"recorded": False}))
            setups = elements(
                "InstrumentSetup",
                self.reference("InstrumentPoint", station),
                missing,
                id=identifiers("s", np.arange(rows.start, rows.stop)),
                stationName=self.names[station],
                instrumentHeight=self.height[rows],
            )
            yield join_rows([*setups, "\n"], len(station))

    def backsights(self, zero: Ints, ends: tuple[Ints, Ints, Ints], readings: Floats, is_set: Bools) -> Backsights:
        """`ends` are the station, the target and an angle's backsight. A reading that is not used is blank.

        Directions take the backsight that their circle was set on, or else their longest ray in the network.
        """
        station, target, back = ends
        line, is_read = self.places[target] - self.places[station], np.isfinite(readings)
        merits = (np.nan_to_num(np.abs(line)), ~self._is_side_shot[target], np.isfinite(line))
        anchor, chosen = (_best(zero, *merits, *first, is_read) for first in ((), (is_set,)))
        gaps = np.where((target == target[chosen]) & ~is_set[chosen], signed(readings - readings[chosen]), np.nan)
        mean = wrap(readings[chosen] + np.nan_to_num(group_mean(gaps, zero, int(zero.max(initial=-1)) + 1)[zero]))
        point, circle = np.where(back >= 0, back, target[chosen]), np.where(back >= 0, 0.0, mean)
        # A reference object has no place to work a join from, so its bearing is turned back from one that has.
        azimuth = np.angle(self.places[point] - self.places[station])
        azimuth = np.where(np.isfinite(azimuth), azimuth, np.angle(line[anchor]) - readings[anchor] + circle)
        point = np.where(is_read[chosen], point, -1)
        return Backsights.of(len(zero), point=point, circle=circle, azimuth=wrap(azimuth))


class Groups:
    """An ObservationGroup for each run of rows with one number, written a chunk of rows at a time."""

    def __init__(self, setups: Setups, prefix: str, keys: list[Ints], setup: Ints, backsights: Backsights) -> None:
        self._setups, self._prefix, self._setup, self._backsights = setups, prefix, setup, backsights
        self._edges = np.ones(len(setup) + 1, bool)
        self._edges[1:-1] = np.any([key[1:] != key[:-1] for key in (*keys, setup)], axis=0)
        self._number = np.cumsum(self._edges[:-1]) - 1

    def around(self, rows: slice, observations: list[Cells]) -> str:
        opens, closes = self._edges[rows], self._edges[1:][rows]
        first = rows.start + np.flatnonzero(opens)
        heads = np.full(len(opens), "", object)
        if len(first):
            heads[opens] = join_rows([*self._head(first), "\0"], len(first)).split("\0")[:-1]
        tails = np.array(["\n", "\n</ObservationGroup>\n"], object)[closes.view(np.int8)]
        return join_rows([heads.tolist(), *observations, tails.tolist()], len(opens))

    def _head(self, rows: Ints) -> list[Cells]:
        own, setup = self._backsights.take(rows), identifiers("s", self._setup[rows])
        point = self._setups.reference("BacksightPoint", own.point)
        backsight = elements(
            "Backsight", point, setupID=setup, circle=own.circle / DEGREE, azimuth=own.azimuth / DEGREE
        )
        head = opening("ObservationGroup", id=identifiers(self._prefix, self._number[rows]), setupID=setup)
        return [*head, *only((own.point >= 0) & (self._setup[rows] >= 0), [*backsight, "\n"])]


def latest(given: Bools, group: Ints) -> Ints:
    """For each row, the last given row of its group up to there; else its group's first given row; else itself."""
    rows = np.arange(len(given))
    before = np.maximum.accumulate(np.where(given, rows, 0))
    first = _best(group, -rows, given)
    return np.where(given[before] & (group[before] == group), before, np.where(given[first], first, rows))


def _filled(heights: Floats, occupation: Ints) -> Floats:
    return heights if np.isnan(heights).all() else heights[latest(np.isfinite(heights), occupation)]


def _best(group: Ints, *merits: np.ndarray) -> Ints:
    """For each row, the row of its group that has most merit. The last merit counts first."""
    order = np.lexsort((*merits, group))
    best = np.zeros(int(group.max(initial=-1)) + 1, np.intp)
    best[group[order]] = order
    return best[group]
