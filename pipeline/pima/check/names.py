"""Points that could not be determined, and one place that goes by two names."""

from collections.abc import Iterator

import numpy as np

from pima.adjust.outcome import Outcome
from pima.check.geometry import why_weak
from pima.model.angles import ARCSEC, dms, signed, wrap
from pima.model.findings import Finding, Refusal, counted, length_words, listing, toml_text, warning
from pima.model.gnss import Fix
from pima.model.job import Job
from pima.model.names import is_misspelling
from pima.model.observations import HORIZONTAL_ANGLES, LENGTHS, Kind, Observations
from pima.model.results import Role
from pima.model.table import Ints, rows_by_group
from pima.reduce.loose_ends import misspellings, misspelt_findings

# Two names may be one mark when they lie within this, plus four standard deviations.
_SAME_MARK = 0.05
_SAME_RAY = 120 * ARCSEC
_MOST_TOLD = 20
_UNCONNECTED = "no observation connects that work to the rest of the survey"


class NameCheck:
    def __init__(self, job: Job, outcome: Outcome, two_way: frozenset[int]) -> None:
        self._job, self._outcome, self._two_way = job, outcome, two_way
        self._names = outcome.survey.marks.names
        observations = outcome.survey.observations
        self._own = own = observations.take(observations.sighting >= 0)
        self._places, self._role = outcome.coordinates.places, outcome.coordinates.role
        self._occupied = np.bincount(own.station, minlength=len(self._names)) > 0

    def findings(self) -> list[Finding]:
        """Slips in a typed book are refused, all at once; anything else is reported and the rest of the job kept."""
        if not len(self._own):
            return []
        lost = np.flatnonzero(self._role == Role.UNDETERMINED).tolist()
        pairs = list(self._coinciding())
        slips = self._slips([*pairs, *self._likely_names(lost)])
        if slips or lost:
            by_name = {
                k: true for k, true in misspellings(self._outcome.survey.marks, self._own).items() if self._is_typed(k)
            }
            if slips or by_name.keys() & set(lost):
                slips = {stray: true for stray, true in slips.items() if stray not in by_name.values()} | by_name
                raise Refusal(*misspelt_findings(self._names, self._own, slips))
        return [*self._undetermined(lost), *self._suggest_aliases(pairs)]

    def _slips(self, pairs: list[tuple[int, int]]) -> dict[int, int]:
        slips: dict[int, int] = {}
        for stray, true in pairs:
            name, other = self._names[stray], self._names[true]
            if (
                true not in slips
                and self._is_typed(stray)
                and (is_misspelling(name, other) or self._breaks_run(stray, true))
            ):
                slips.setdefault(stray, true)
        return slips

    def _rows_of(self, point: int) -> Ints:
        own = self._own
        return np.flatnonzero((own.station == point) | (own.target == point) | (own.backsight == point))

    def _is_typed(self, point: int) -> bool:
        rows = self._rows_of(point)
        return bool(len(rows)) and self._job.is_typed(self._own.file[rows[0]])

    def _coinciding(self) -> Iterator[tuple[int, int]]:
        """A station or control point, and another name on the same spot: (the other, the station)."""
        coordinates, own = self._outcome.coordinates, self._own
        placed = np.flatnonzero(np.isfinite(self._places))
        is_mark = self._occupied | (self._role == Role.CONTROL)
        is_rough = own.is_position & np.isin(self._job.sightings.solution[own.sighting], (Fix.FLOAT, Fix.SINGLE))
        placed = np.setdiff1d(placed, own.target[is_rough & own.side_shot]) if is_rough.any() else placed
        # A low variance factor must not shrink the search: the broken link is what would have raised it.
        factor = self._outcome.statistics[0].variance_factor or 1.0
        reach = _SAME_MARK + 4 * np.minimum(np.nan_to_num(coordinates.major) / np.sqrt(min(factor, 1.0)), 0.25)
        order = placed[np.argsort((self._places[placed] * np.exp(0.5j)).real)]
        along = (self._places[order] * np.exp(0.5j)).real
        rank = np.bincount(np.concatenate([own.station, own.target]), minlength=len(is_mark)) + 1e6 * self._occupied
        rank += 1e9 * (self._role == Role.CONTROL)
        best: dict[int, tuple[float, int]] = {}
        for step in range(1, 200):
            near = np.flatnonzero(along[step:] - along[:-step] < 2 * reach.max())
            if not len(near):
                break
            a, b = order[near], order[near + step]
            close = np.abs(self._places[a] - self._places[b]) < np.hypot(reach[a], reach[b])
            for first, second in zip(a[close].tolist(), b[close].tolist(), strict=True):
                stray, true = sorted((first, second), key=lambda point: (rank[point], -point))
                if is_mark[true] and self._role[stray] not in (Role.CONTROL, Role.GIVEN):
                    best[stray] = max(best.get(stray, (0, 0)), (rank[true], true))
        for stray, (_, true) in sorted(best.items()):
            # An alias may not point at another.
            while true in best:
                true = best[true][1]
            yield stray, true

    def _likely_names(self, lost: list[int]) -> Iterator[tuple[int, int]]:
        """For each undetermined point, the points that it may have been meant for."""
        own, state = self._own, self._outcome.state
        for point in lost[:_MOST_TOLD]:
            if not self._is_typed(point):
                continue
            name = self._names[point]
            yield from ((point, n) for n, other in enumerate(self._names) if n != point and is_misspelling(name, other))
            for row in np.flatnonzero((own.target == point) & (own.kind == Kind.DIRECTION)):
                lines = self._places - self._places[own.station[row]]
                misses = signed(np.angle(lines) - own.value[row] - state.orientations[own.circle[row]])
                yield from ((point, int(hit)) for hit in np.flatnonzero((np.abs(misses) < _SAME_RAY) & (lines != 0)))

    def _breaks_run(self, stray: int, true: int) -> bool:
        """One name is sighted from the setup just before or after the other's, which that setup never sights."""
        own = self._own
        run = own.station[np.concatenate([[True], own.station[1:] != own.station[:-1]])]
        for sighted, occupied in ((stray, true), (true, stray)):
            for k in np.flatnonzero(run == occupied).tolist():
                for neighbour in run[max(k - 1, 0) : k + 2].tolist():
                    seen = {*own.target[own.station == neighbour], *own.backsight[own.station == neighbour]}
                    if neighbour != occupied and sighted in seen and occupied not in seen:
                        return True
        return False

    def _undetermined(self, lost: list[int]) -> Iterator[Finding]:
        own = self._own
        sightings_of = rows_by_group(own.target, len(self._names)) if lost else []
        groups: dict[str, list[int]] = {}
        tied = own.connected_to(self._role != Role.UNDETERMINED) if lost else np.zeros(0, bool)
        for point in lost:
            reason = self._reason(point, own.take(sightings_of[point])) if tied[point] else _UNCONNECTED
            groups.setdefault(reason, []).append(point)
        for reason, points in groups.items():
            names = listing((self._names[point] for point in points), 12)
            message = f"{names} cannot be determined and {'is' if len(points) == 1 else 'are'} left out: {reason}."
            rows = self._rows_of(points[0])
            remedy = "Check the names, or add another ray or distance."
            yield warning("undetermined", message, own.source(rows[0]) if len(rows) else "", remedy)
        yield from self._unoriented_setups(lost)

    def _unoriented_setups(self, lost: list[int]) -> Iterator[Finding]:
        """Circles at determined stations that sight no determined point, though a bearing would fix their targets."""
        own = self._own
        rays = own.take((own.kind == Kind.DIRECTION) & (own.excluded == "") & np.isfinite(self._places[own.station]))
        loose = rays.take(~np.isin(rays.circle, rays.circle[~np.isin(rays.target, lost)]))
        lengths = own.take(own.of_kind(*LENGTHS) & np.isin(own.target, loose.target))
        measured = set(zip(lengths.station.tolist(), lengths.target.tolist(), strict=True))
        first: dict[int, int] = {}
        for row, line in enumerate(zip(loose.station.tolist(), loose.target.tolist(), strict=True)):
            if line in measured:
                first.setdefault(int(loose.circle[row]), row)
        for row in list(first.values())[:_MOST_TOLD]:
            station, target = self._names[loose.station[row]], self._names[loose.target[row]]
            message = f"This setup at {station} sights no known point, so nothing orients its circle."
            remedy = (
                "Book its backsight; a new instrument height starts a setup that needs its own. "
                "Or give the bearing of one ray, which is the reading if the circle was set to bearings:"
            )
            lines = (
                f"[[fixed_bearing]]\nstation = {toml_text(station)}\ntarget = {toml_text(target)}\n"
                f'bearing = "{dms(wrap(loose.value[row]))}"  # for example, as the circle read'
            )
            yield warning("setup-unoriented", message, loose.source(row), remedy, lines)

    def _reason(self, point: int, sightings: Observations) -> str:
        if point in self._two_way:
            return "the observations fit two places equally well"
        if self._occupied[point]:
            outcome = self._outcome
            if "danger circle" in why_weak(self._own, outcome.state.coordinates, outcome.survey.marks, point):
                return "it lies on the danger circle through its targets, where a resection has no one answer"
            return "too few observations tie the station to determined points"
        if (sightings.excluded != "").any():
            return "too few observations remain after the exclusions"
        if len(sightings) and self._job.sightings.implied[sightings.sighting].all():
            return "only a backsight record names it"
        from_placed = sightings.take(np.isfinite(self._places[sightings.station]))
        if not len(from_placed):
            return "sighted only from a station that is itself undetermined"
        rays, lengths = (len(set(from_placed.station[from_placed.of_kind(*k)])) for k in (HORIZONTAL_ANGLES, LENGTHS))
        if rays == 1 and not lengths:
            return "sighted by one ray only, with no distance"
        if lengths == 1 and not rays:
            return "measured by one distance only, with no direction"
        return "the setup has no orientation, or the rays do not cut"

    def _suggest_aliases(self, pairs: list[tuple[int, int]]) -> Iterator[Finding]:
        if not pairs:
            return
        names, own = self._names, self._own
        # A closing shot is observed with more care than a backsight check, and is the one that matters.
        care = np.bincount(own.target, own.pointings, len(names)) + 100 * self._occupied
        pairs = sorted(pairs, key=lambda pair: -care[pair[0]])
        gaps = [
            f"{names[a]} is {length_words(abs(self._places[a] - self._places[b]), 3)} from {names[b]}" for a, b in pairs
        ]
        what = "repeat visit" if own.is_position[self._rows_of(pairs[0][0])].any() else "closing or check shot"
        message = f"{counted(len(pairs), 'point')} may be a {what} under a new name: {listing(gaps, 6)}."
        lines = "\n".join(["[aliases]", *(f"{toml_text(names[a])} = {toml_text(names[b])}" for a, b in pairs[:200])])
        rows = self._rows_of(pairs[0][0])
        source = self._own.source(rows[0]) if len(rows) else ""
        yield warning("same-place", message, source, "Where they are one mark, say so and it becomes a check:", lines)
