"""An RTK visit, or a base, that does not fit, in the surveyor's words."""

from dataclasses import replace

import numpy as np

from pima.check.blunders.mending import renamed, set_to
from pima.check.blunders.trials import Case, Trial
from pima.model.findings import counted, length_words, listing, place_words
from pima.model.gnss import Term
from pima.model.observations import Kind
from pima.model.results import Suspect
from pima.reduce.positions import SEPARATE_BASES

_TALLEST_POLE = 6.0
# A visit that is this near another point, and ten times as far from its own, was made to the other.
_ON_A_MARK = 0.1
# Two RTK heights of one mark seldom differ by more, so an antenna height used elsewhere in the job fits within this.
_SAME_POLE = 0.06


def explain_visit(case: Case, trial: Trial, rows: list[int], errors: list[float], exclusion: str) -> Suspect:
    own, names, row = trial.whole.observations, trial.whole.marks.names, rows[0]
    name, size, slip = names[own.target[row]], float(np.linalg.norm(errors)), ""
    place, visit, entry = f"{own.file[row]} line {own.line[row]}", own.sighting[row : row + 1], ""
    if own.kind[row] == Kind.RTK_HEIGHT:
        sense = "high" if errors[0] > 0 else "low"
        text = f"The RTK height of {name} ({place}) is about {length_words(size)} too {sense}."
        antenna = own.target_height[row] + errors[0]
        if own.target_height[row] > 0 and 0 <= antenna < _TALLEST_POLE:
            used = case.job.sightings.target_height
            if (gaps := np.nan_to_num(np.abs(used - antenna), nan=np.inf)).min() < _SAME_POLE:
                antenna = used[np.argmin(gaps)]
                slip, entry = "antenna-height", set_to(case.job, visit, "target_height", antenna)
            text += f" An antenna height of {length_words(antenna, 2)} would fit, so the antenna height may be wrong."
        found = Suspect(Kind.RTK_HEIGHT.key, name, name, own.source(row), errors[0], text, exclusion)
        return replace(found, slip=slip, correction=entry)
    others = np.flatnonzero((own.target == own.target[row]) & own.in_network & (own.sighting != own.sighting[row]))
    is_pair = len(set(own.sighting[others])) == 1 and not trial.whole.marks.known_in_plan[own.target[row]]
    rest = f"its only other fix, at {place_words(own.source(others[0]))}" if is_pair else "where the rest put it"
    text = f"The RTK position of {name} ({place}) is about {length_words(size)} from {rest}."
    coordinates = trial.solution.state.coordinates[:, :2]
    gaps = np.linalg.norm(coordinates - coordinates[own.target[row]] - np.resize(errors, 2), axis=1)
    if np.nanmin(gaps) < min(_ON_A_MARK, size / 10):
        text += f" It fits {names[int(np.nanargmin(gaps))]}, so it may be stored under the wrong name."
        slip, entry = "wrong-target", renamed(case.job, visit, names[int(np.nanargmin(gaps))])
    else:
        text += " It may be a wrong fix, or the pole may have been off the mark."
    return Suspect("rtk_position", name, name, own.source(row), size, text, exclusion, slip=slip, correction=entry)


def explain_base(case: Case, trial: Trial, session: int) -> Suspect:
    own = trial.whole.observations
    rows = np.unique(own.sighting[own.session == session])
    fixes = case.job.sightings.take(rows)
    shift = trial.solution.state.terms[session, [Term.NORTH, Term.EAST, Term.HEIGHT]]
    size, base = float(np.linalg.norm(shift)), listing(dict.fromkeys(filter(None, fixes.base)), 2)
    cause = "moved, or been given other coordinates" if shift[:2].any() else "had a wrong antenna height, or the rover"
    text = (
        f"The {counted(len(rows), 'RTK position')} from {fixes.file[0]} line {fixes.line[0]} on are all out by about "
        f"{length_words(size)} against the rest. The base {base + ' ' * bool(base)}may have {cause}."
    )
    lines = f"{SEPARATE_BASES}  # each setting up of a base gets a shift of its own"
    return Suspect("base", "", "", fixes.source(0), size, text, lines, slip="base")
