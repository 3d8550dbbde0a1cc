"""Which one further measurement would tell a group of candidates apart."""

import numpy as np

from pima.check.blunders.search import Candidate
from pima.check.blunders.trials import Blame, Case
from pima.model.observations import HEIGHT, Kind, plan_of

_MOST_POINTS = 40


def deciding_measurement(case: Case, candidates: list[Candidate]) -> str:
    survey = case.plain.whole
    own, names = survey.observations, survey.marks.names
    rows = [row for candidate in candidates for row in candidate.cause.rows]
    first = candidates[0].cause
    if first.blame is Blame.BASE:
        return "Visiting an old beacon from each setting up of the base would decide it."
    if rows and own.is_position[rows].all() and len(set(own.target[rows])) == 1:
        return f"One more visit to {names[own.target[rows[0]]]} would do most to decide it."
    if all(c.cause.rows for c in candidates) and len(set(own.station[rows])) == 1:
        return f"Observing the round at {names[own.station[rows[0]]]} again would decide it."
    if len(candidates) > 2 and case.network.axes != (HEIGHT,) and (line := _telling_line(case, candidates)):
        return f"Measuring the distance {names[line[0]]}–{names[line[1]]} would do most to decide it."
    if first.blame is Blame.OBSERVATIONS:
        return f"Measuring the {survey.describe(first.rows[0])} again would decide for or against the first."
    if first.blame is Blame.CONTROL:
        return f"A tie from {names[first.point]} to one more control point would decide for or against the first."
    if first.blame is Blame.INSTRUMENT_HEIGHT:
        return "Setting up there again, and sighting one of the same targets, would decide it."
    return "Measuring one line of known length with the same instrument and prism would decide it."


def _telling_line(case: Case, candidates: list[Candidate]) -> tuple[int, int] | None:
    """The line whose length comes out differently under the most candidates; of such lines, the shortest."""
    own = case.network.observations
    points = np.unique(own.station)
    points = points[:: 1 + len(points) // _MOST_POINTS]
    a, b = (points[ends] for ends in np.triu_indices(len(points), 1))
    places = np.array([plan_of(candidate.trial.solution.state.coordinates) for candidate in candidates])
    lengths = np.abs(places[:, a] - places[:, b])
    if not lengths.size:
        return None
    noise = 4 * float(np.median(own.sd[own.kind > Kind.ZENITH])) if (own.kind > Kind.ZENITH).any() else 0.02
    told_apart = (np.abs(lengths[:, None] - lengths[None, :]) > noise).sum(axis=(0, 1))
    best = np.lexsort((lengths[0], -told_apart))[0]
    return (int(a[best]), int(b[best])) if told_apart[best] else None
