"""Stepwise search for the fewest causes that make a network fit, and for the rivals that would do as well."""

from dataclasses import dataclass, replace

import numpy as np

from pima.check.blunders import gross
from pima.check.blunders.significance import Score, Tester, passes_global_test
from pima.check.blunders.trials import (
    CONSTANT,
    PROPORTION,
    SWAPPED_AXES,
    Blame,
    Case,
    Cause,
    Trial,
    of_control,
    of_rows,
)
from pima.check.blunders.whole_job import whole_job_cause
from pima.model.observations import HEIGHT, HORIZONTAL_ANGLES, LENGTHS

_MOST_STEPS = 25
_LOOK_AHEAD = 2  # steps that seem idle may be masked by a further blunder
_LARGE = 1500  # unknowns: beyond this, suspects far apart are taken out together and rivals are not readjusted
# A rival is listed when its square sum is within this of the best: the truth is further off once in 500 times.
_AS_GOOD = 10.0
_MOST_RIVALS = 60
_WEAK = 20  # with no more redundancy than this, any observation may stand in for a control point


@dataclass(frozen=True, eq=False)
class Candidate:
    cause: Cause
    trial: Trial  # in which it is taken out
    estimate: tuple[float, float] | None = None  # its error and sd, where the trial is really that of a rival


class Search:
    def __init__(self, case: Case, tester: Tester) -> None:
        self._case, self._tester = case, tester
        self._is_large = case.network.unknowns.count > _LARGE
        self._is_gross = case.network.axes != (HEIGHT,) and gross.is_gross(case.plain)
        self._singly: list[Trial] = []
        self._has_rivals = True

    def run(self) -> Trial | None:
        """The fit without the suspects. None where nothing makes the network converge."""
        if whole := whole_job_cause(self._case):
            self._has_rivals = False
            return whole
        found = self._search()
        if found is None or len(found.causes) < 2 or self._is_large or all(cause.rows for cause in found.causes):
            return found
        # One wrong control point can be mimicked by the others and a scale error together.
        case = self._case
        attempt = case.afresh if self._is_gross else lambda causes: case.refit(case.plain, causes)
        simpler = (self._refine(own) for point in case.control[:20] if (own := attempt((of_control(point),))))
        return min((found, *simpler), key=_badness)

    def _search(self) -> Trial | None:
        case = self._case
        if not self._is_gross:
            return self._refine(case.plain)
        voted = gross.outvote(case)
        best = voted and self._refine(voted)
        if (
            best
            and passes_global_test(best)
            and len(best.causes) <= 1 + best.redundancy // _WEAK
            and best.redundancy > _WEAK
        ):
            return best
        self._singly = gross.try_singly(case)
        starts = self._singly[:1]
        if starts and gross.is_gross(starts[0]):
            starts += gross.try_singly(case, starts[0].causes)[:1]
        if case.plain.solution.converged and not (starts and passes_global_test(starts[0])):
            starts.append(case.plain)
        found = [trial for trial in (*map(self._refine, starts), best) if trial]
        return min(found, key=_badness, default=None)

    def _refine(self, trial: Trial) -> Trial:
        # Each value of a sighting is judged alone; they are put together again for the explanation.
        apart = (own for cause in trial.causes for own in ([*map(self._case.whole_of, cause.rows)] or [cause]))
        trial = self._readmit(replace(trial, causes=tuple(dict.fromkeys(apart))))
        return self._readmit(self._take_out(trial))

    def _take_out(self, trial: Trial) -> Trial:
        justified, idle_steps = trial, 0
        for _ in range(_MOST_STEPS):
            scores = self._tester.significant(trial) if trial.redundancy > 0 else []
            batches = [self._far_apart(trial, scores)] if self._is_large and len(scores) > 1 else []
            batches += [[score] for score in scores[:3]]
            attempts = (
                (batch, self._case.refit(trial, (*trial.causes, *(s.cause for s in batch)))) for batch in batches
            )
            batch, following = next(((batch, refit) for batch, refit in attempts if refit), ([], None))
            if following is None or (following.redundancy <= 0 and trial.causes):
                break
            trial, idle_steps = following, idle_steps + 1
            if batch[0].is_significant(trial):
                justified, idle_steps = trial, 0
            if idle_steps > _LOOK_AHEAD:
                break
        return justified

    def _far_apart(self, trial: Trial, scores: list[Score]) -> list[Score]:
        """The strongest suspect of each neighbourhood, where it stands out from the general scatter."""
        if scores[0].cause.blame is not Blame.OBSERVATIONS:
            return scores[:1]
        own, (a, b) = trial.whole.observations, trial.solution.network.links
        scatter = max(float(np.nanmedian(trial.fit.reliability.standardised**2)) / 0.455, 1.0)
        near = np.zeros(len(trial.solution.network.start), bool)
        chosen: list[Score] = []
        for score in scores:
            ends = [end[row] for row in score.cause.rows for end in (own.station, own.target)]
            strong = score.drop > max(30 * scatter, scores[0].drop / 1000) or not chosen
            if ends and strong and not near[ends].any():
                chosen.append(score)
                reach = np.zeros(len(near), bool)
                reach[ends] = True
                for _ in range(3):
                    reach[np.concatenate([a[reach[b]], b[reach[a]]])] = True
                near |= reach
        return chosen

    def _readmit(self, trial: Trial) -> Trial:
        """Put back whatever fits after all, now that the real causes are out."""
        for _ in range(4):
            innocent = [cause for cause, score in self._scores_when_out(trial) if not score.is_significant(trial)]
            kept = tuple(cause for cause in trial.causes if cause not in innocent)
            if (
                not innocent
                or (better := self._case.refit(trial, kept) if kept or self._is_gross else self._case.plain) is None
            ):
                break
            if better.square_sum > trial.square_sum + 25 * len(innocent) * max(trial.variance_factor, 1):
                # Each fits alone but they do not fit together, so only one goes back.
                better = self._case.refit(trial, tuple(cause for cause in trial.causes if cause != innocent[0]))
            if better is None or (gross.is_gross(better) and not gross.is_gross(trial)):
                break
            trial = better
        return trial

    def _scores_when_out(self, trial: Trial) -> list[tuple[Cause, Score]]:
        # One observation, or the northing and easting of one RTK visit.
        singles = [cause for cause in trial.causes if cause.rows][:300]
        scores = []
        if singles and len(trial.causes) > 1:
            errors, sds, _ = trial.predict(np.array([row for cause in singles for row in cause.rows]))
            drops, risk = iter(((errors / sds) ** 2).tolist()), self._tester.observation_risk
            scores = [(c, Score(c, sum(next(drops) for _ in c.rows), len(c.rows), risk)) for c in singles]
        for cause in trial.causes if len(trial.causes) > 1 else ():
            if not cause.rows and (back := self._case.refit(trial, tuple(c for c in trial.causes if c != cause))):
                freedom = max(back.redundancy - trial.redundancy, 1)
                scores.append(
                    (cause, Score(cause, back.square_sum - trial.square_sum, freedom, self._tester.other_risk))
                )
        return sorted(scores, key=lambda pair: pair[1].drop)

    def certain_causes(self, trial: Trial) -> list[Cause]:
        """Those that chance cannot account for."""
        plain = self._case.plain
        if not plain.solution.converged or trial.causes == (SWAPPED_AXES,):
            return list(trial.causes)
        scores = dict(self._scores_when_out(trial))
        if len(trial.causes) == 1:
            (cause,), tester = trial.causes, self._tester
            risk = tester.observation_risk if cause.rows else tester.other_risk
            scores[cause] = Score(
                cause, plain.square_sum - trial.square_sum, max(plain.redundancy - trial.redundancy, 1), risk
            )
        return [cause for cause in trial.causes if cause not in scores or scores[cause].is_certain(trial)]

    def strongest_first(self, trial: Trial) -> list[Cause]:
        """The causes, with the angle and distance of one sighting taken as one."""
        own = trial.whole.observations
        drops = {cause: score.drop for cause, score in self._scores_when_out(trial)}
        merged: dict[object, Cause] = {}
        for cause in sorted(trial.causes, key=lambda cause: -drops.get(cause, np.inf)):
            row = cause.rows[0] if cause.rows else -1
            paired = row >= 0 and own.kind[row] in (*HORIZONTAL_ANGLES, *LENGTHS) and own.sighting[row] >= 0
            key = own.sighting[row] if paired else cause
            merged[key] = of_rows(*sorted(merged[key].rows + cause.rows)) if key in merged else cause
        return list(merged.values())

    def candidates(self, trial: Trial, cause: Cause) -> list[Candidate]:
        """The cause itself, and every other that the data cannot tell from it."""
        if not self._has_rivals:
            return [Candidate(cause, trial)]
        margin = _AS_GOOD * max(trial.variance_factor, 1.0)
        if self._is_large:
            rivals = self._stand_ins(trial, cause, margin) if len(cause.rows) == 1 else {}
            return [Candidate(cause, trial), *(Candidate(of_rows(row), trial, own) for row, own in rivals.items())]
        others = tuple(own for own in trial.causes if own != cause and set(own.rows).isdisjoint(cause.rows))
        if self._singly and not others:
            trials = list({own.causes: own for own in self._singly if own.causes != (cause,)}.values())
        else:
            attempt = self._case.afresh if self._is_gross else lambda causes: self._case.refit(trial, causes)
            possible = (rival for rival in self._rivals(trial, cause, margin) if rival not in trial.causes)
            trials = [own for rival in possible if (own := attempt((*others, rival)))]
        good = [
            own
            for own in trials
            if own.square_sum < trial.square_sum + margin or gross.cost(own) < gross.cost(trial) + margin
        ]
        # A whole sighting is no rival where one of its values alone explains the misfit.
        alone = {row for own in (trial, *good) for c in own.causes if len(c.rows) == 1 for row in c.rows}
        good = [own for own in good if len(own.causes[-1].rows) < 2 or not alone or own.whole.frames]
        return [Candidate(cause, trial), *(Candidate(own.causes[-1], own) for own in good[:_MOST_RIVALS])]

    def _rivals(self, trial: Trial, cause: Cause, margin: float) -> list[Cause]:
        case, own = self._case, self._case.network.observations
        weak = trial.redundancy <= _WEAK and len(own) <= gross.MOST_TRIED_SINGLY
        ends = {
            int(end[row])
            for row in cause.rows
            for end in (trial.whole.observations.station, trial.whole.observations.target)
        }
        few_controls = len(case.control) <= 3 and not cause.rows
        rivals = [of_control(point) for point in case.control if weak or few_controls or point in ends][:20]
        rivals += [CONSTANT, PROPORTION] * (case.has_lengths and (weak or not cause.rows))
        near = own.from_instrument_height & (weak | np.isin(own.station, list(ends)))
        rivals += [rival for rival in case.setups(near)[:20] if rival != cause]
        rivals += [rival for rival in case.bases if rival != cause and not cause.rows]
        if len(cause.rows) == 1:
            return [*dict.fromkeys(map(case.whole_of, self._stand_ins(trial, cause, 3 * margin))), *rivals]
        touching = (own.station == cause.point) | (own.target == cause.point) | case.at_setup(own, cause.setup)
        if cause.rows and trial.whole.observations.is_position[cause.rows[0]]:
            touching = np.isin(own.target, list(ends)) & own.is_position
        rows = case.network.rows[(own.sighting >= 0) & (weak | (touching & (touching.sum() <= 6)))]
        return [*dict.fromkeys(map(case.whole_of, rows)), *rivals]

    def _stand_ins(self, trial: Trial, cause: Cause, margin: float) -> dict[int, tuple[float, float]]:
        """Observations whose w would be nearly as large were the cause put back, each with its error and sd."""
        solution = trial.solution
        (error,), (sd,), response = trial.predict(np.array(cause.rows))
        pull = solution.normals.weights @ (solution.normals.design @ response[:, 0])
        weighted = solution.normals.weights @ solution.residuals + pull * error / sd**2
        sensitivity = np.nan_to_num(trial.fit.reliability.sensitivity) + (pull / sd) ** 2
        seen = sensitivity > 1e-6 * solution.normals.weights.diagonal()
        drops = np.where(seen, weighted**2 / np.maximum(sensitivity, 1e-300), 0)
        own = (error / sd) ** 2
        # The sums are linear, and a gross error is not, so the net is cast wider for one.
        close = np.flatnonzero(drops > max(own - margin - 0.002 * own * (not self._is_large), own / 4))
        close = close[np.argsort(-drops[close])][:_MOST_RIVALS]
        rows = solution.network.rows
        return {int(rows[k]): (-weighted[k] / sensitivity[k], sensitivity[k] ** -0.5) for k in close}


def _badness(trial: Trial) -> float:
    """A fit that passes beats one that does not; then the fewer causes the better; then the closer fit."""
    spent = sum(1 + 0.3 * (len(cause.rows) != 1) for cause in trial.causes)
    return float(10 * np.log(max(trial.variance_factor / 3, 1)) + 12 * spent + min(trial.square_sum, 1e3) / 1e3)
