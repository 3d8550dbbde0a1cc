"""How each sighting stands: the residuals of its values, and which are suspect, excluded, corrected or unchecked."""

from contextlib import suppress

import numpy as np

from pima.model.findings import Refusal
from pima.model.levelling import ReducedSight
from pima.model.observations import HORIZONTAL_ANGLES, LENGTHS, RISES, Kind
from pima.model.results import Result
from pima.model.table import Bools, Floats, Ints, Texts, group_numbers, number_texts
from pima.reduce.exclusions import exclusion_reasons
from pima.web.bench.observations.shown import Shown

# A sighting gives at most one observation of each part. Each part's kinds, and the columns that it is booked in.
PARTS = {
    "angle": (HORIZONTAL_ANGLES, ("direction", "angle", "bearing")),
    "zenith": ((Kind.ZENITH,), ("zenith",)),
    "length": (LENGTHS, ("slope_distance", "distance")),
    "north": ((Kind.DELTA_NORTH, Kind.RTK_NORTH), ("delta_north", "delta_x", "delta_y", "rtk_north", "wgs_latitude")),
    "east": ((Kind.DELTA_EAST, Kind.RTK_EAST), ("delta_east", "delta_z", "rtk_east", "wgs_longitude")),
    "height": (
        (*RISES, Kind.RTK_HEIGHT),
        ("height_difference", "delta_height", "rise", "zenith", "rtk_height", "ellipsoidal_height"),
    ),
}
_IN_PLAN = ("angle", "length", "north", "east")
# With less redundancy than this, an error would have to be a hundred times the precision to be noticed.
_LEAST_REDUNDANCY = 1e-3


class Standing:
    def __init__(self, shown: Shown) -> None:
        self._result, self._own = shown.result, shown.job.sightings
        own, count = self._own, len(self._own)
        self.holds = {
            part: np.any([np.isfinite(getattr(own, k)) for k in keys], 0) for part, (_, keys) in PARTS.items()
        }
        self.reasons = self._reasons(shown)
        self.excluded: dict[str, Bools] = {part: np.asarray(own != "") for part, own in self.reasons.items()}
        self.observation = (
            self._observations(shown.result) if shown.result else dict.fromkeys(PARTS, np.full(count, -1))
        )
        self.suspect = {part: np.zeros(count, bool) for part in PARTS}
        self.suspects_at: dict[int, list[int]] = {}
        if shown.result:
            self._mark_suspects(shown.result)
        self.staff = self._staff(shown)
        self.corrections = self._corrections(shown)

    def _corrections(self, shown: Shown) -> dict[int, list[int]]:
        """The numbers of each row's. A backsight's bears on every sight that is reduced from it."""
        own, found = self._own, dict[int, list[int]]()
        on_line = {(own.file[row], own.line[row]): row for row in self.staff}
        backs: dict[tuple[str, int], list[int]] = {}
        for row, one in self.staff.items():
            backs.setdefault((own.file[row], one.setup.back.line), []).append(row)
        for number, made in enumerate(shown.job.corrections):
            place = made.file, made.line
            levelled = backs.get(place, []) if made.key in ("backsight_reading", "station") else [on_line.get(place)]
            for row in made.rows or [row for row in levelled if row is not None]:
                found.setdefault(row, []).append(number)
        return found

    def _reasons(self, shown: Shown) -> dict[str, Texts]:
        by_kind = dict.fromkeys(Kind, self._own.excluded)
        with suppress(Refusal):  # an exclusion that matches nothing, as the verdict says
            by_kind = exclusion_reasons(shown.result.job if shown.result else shown.job)
        reasons = {}
        for part, (kinds, _) in PARTS.items():
            reasons[part] = np.full(len(self._own), "", object)
            for kind in kinds if shown.job.settings.exclude or self._own.excluded.any() else ():
                reasons[part] = np.where(self.holds[part] & (by_kind[kind] != ""), by_kind[kind], reasons[part])
        return reasons

    def _observations(self, result: Result) -> dict[str, Ints]:
        """For each part, the observation that each sighting went into; -1 for none. A mean names only its first."""
        own, observations = self._own, result.survey.observations
        found = {part: np.full(len(own), -1) for part in PARTS}
        if is_meaned := bool((observations.pointings > 1).any()):
            ray = group_numbers(*map(number_texts, (own.file, own.station, own.target, own.backsight)))[0]
            order = np.argsort(ray, kind="stable")
        for part, (kinds, _) in PARTS.items():
            rows = np.flatnonzero(observations.of_kind(*kinds) & (observations.sighting >= 0))
            for is_excluded in (False, True) if is_meaned else ():
                means = rows[(observations.pointings[rows] > 1) & ((observations.excluded[rows] != "") == is_excluded)]
                opens = np.full(len(own), -1)
                opens[observations.sighting[means]] = means
                latest = np.empty(len(own), np.intp)
                latest[order] = order[np.maximum.accumulate(np.where(opens[order] >= 0, np.arange(len(own)), 0))]
                mean = opens[latest]
                within = (mean >= 0) & (ray[latest] == ray) & (own.line <= observations.last_line[mean])
                within &= self.holds[part] & (self.excluded[part] == is_excluded)
                found[part][within] = mean[within]
            found[part][observations.sighting[rows]] = rows
        return found

    def _mark_suspects(self, result: Result) -> None:
        observations, own, names = result.survey.observations, self._own, result.survey.marks.names
        for number, suspect in enumerate(result.suspects):
            file, _, line = suspect.source.rpartition(":")
            if not line.isdigit() or suspect.kind in ("control", "control_list"):
                continue
            kinds = [kind for kind in Kind if kind.key == suspect.kind]
            kinds = kinds or ([Kind.RTK_NORTH, Kind.RTK_EAST] if suspect.kind == "rtk_position" else [])
            cited = np.flatnonzero((observations.line == int(line)) & observations.of_kind(*kinds)).tolist()
            cited = [
                k for k in cited if observations.file[k] == file and names[observations.target[k]] == suspect.target
            ]
            rows = np.zeros(len(own), bool) if kinds else (own.line == int(line)) & (own.file == file)
            for part in (part for part, (held, _) in PARTS.items() if set(held) & set(kinds)):
                self.suspect[part] |= (meant := np.isin(self.observation[part], cited))
                rows |= meant
            for row in np.flatnonzero(rows).tolist():
                self.suspects_at.setdefault(row, []).append(number)

    def _staff(self, shown: Shown) -> dict[int, ReducedSight]:
        """The readings behind each levelled height difference."""
        lines = (line for file in shown.job.files for line in file.level_lines)
        read = {(line.file, one.sight.line): one for line in lines for one in line.reduced()}
        own = self._own
        rows = np.flatnonzero(np.isfinite(own.level_length)).tolist() if read else []
        return {row: one for row in rows if (one := read.get((own.file[row], own.line[row])))}

    def of_part(self, part: str, column: str) -> Floats:
        """That column of the residuals, for each sighting."""
        values = getattr(self._result.residuals, column) if self._result else np.zeros(0)
        return np.append(values, np.nan)[self.observation[part]]

    def residuals(self, part: str) -> Floats:
        """Blank where nothing checks the value: its residual of nought would look like a perfect fit."""
        return np.where(self._untested(part), np.nan, self.of_part(part, "residual"))

    def _used(self, part: str) -> Bools:
        idle = np.append(self._result.survey.observations.idle if self._result else np.zeros(0, bool), True)
        return ~idle[self.observation[part]]

    def _untested(self, part: str) -> Bools:
        return self._used(part) & ~(self.of_part(part, "redundancy") > _LEAST_REDUNDANCY)

    def states(self) -> dict[str, Bools]:
        def listed(rows: dict[int, list[int]]) -> Bools:
            return np.isin(np.arange(len(self._own)), list(rows))

        used = {part: self._used(part) for part in PARTS}
        in_plan = np.any([used[part] for part in _IN_PLAN], 0)
        excluded, is_used = (np.any(list(own.values()), 0) for own in (self.excluded, used))
        return {
            "suspect": listed(self.suspects_at),
            "excluded": excluded,
            "corrected": listed(self.corrections),
            "unchecked": np.any([self._untested(part) & (in_plan == (part in _IN_PLAN)) for part in PARTS], 0),
            "circle set": self._own.implied,
            "not adjusted": ~is_used & ~excluded & ~self._own.implied & bool(self._result),
        }
