"""What a traverse's own misclosures say of a blunder, by the classical tests."""

import numpy as np

from pima.model.angles import dms, signed
from pima.model.findings import Finding, length_words, listing, note
from pima.model.observations import Survey
from pima.model.traverse import Traverse, TraverseVerdict

# The angular misclosure is a blunder beyond this many standard deviations.
_SIGMAS = 5
# An honest traverse closes to about this share of its length, which blurs both tests.
_ORDINARY = 1e-4


def traverse_clues(survey: Survey, verdicts: tuple[TraverseVerdict, ...]) -> list[Finding]:
    names = survey.marks.names
    clues = []
    for traverse in (verdict.traverse for verdict in verdicts if verdict.traverse.end is not None):
        sheet = traverse.sheet
        bad_angle = sheet.misclosure is not None and abs(sheet.misclosure) > _SIGMAS * sheet.sd
        if words := _meeting_station(traverse, names) if bad_angle else _parallel_legs(traverse, names):
            message = f"In the traverse from {names[traverse.route[0]]} to {names[traverse.route[-1]]}, {words}"
            clues.append(note("traverse-clue", message, survey.observations.source(traverse.leg_rows[0][0])))
    return clues


def _meeting_station(traverse: Traverse, names: tuple[str, ...]) -> str:
    """Run forwards and backwards on unadjusted bearings, a traverse agrees only where the angle is wrong."""
    sheet = traverse.sheet
    assert traverse.end is not None and sheet.misclosure is not None
    legs = np.concatenate([[0], np.cumsum(traverse.lengths * np.exp(1j * np.array(sheet.carried)))])
    gaps = np.abs(traverse.start + legs - (traverse.end + (legs - legs[-1]) * np.exp(-1j * sheet.misclosure)))
    order = np.argsort(gaps)
    if gaps[order[0]] > 3 * _ORDINARY * traverse.length or gaps[order[1]] < 2 * gaps[order[0]]:
        return ""
    station, gap = names[traverse.route[order[0]]], gaps[order[0]]
    return (
        f"the forward and backward runs meet at {station} (within {length_words(gap, 2)}), so the angle "
        "there is suspect."
    )


def _parallel_legs(traverse: Traverse, names: tuple[str, ...]) -> str:
    misclosure = traverse.misclosure or 0j
    blur = _ORDINARY * traverse.length / max(abs(misclosure), 1e-9)
    turns = np.abs(signed(2 * (np.array(traverse.sheet.bearings) - np.angle(misclosure)))) / 2
    legs = [f"{names[traverse.route[k]]}–{names[traverse.route[k + 1]]}" for k in np.argsort(turns) if turns[k] < blur]
    if blur > 0.3 or not legs:
        return ""
    line = f"{length_words(abs(misclosure), 2)} on {dms(float(np.angle(misclosure)))[:-4]}"
    return f"the misclosure of {line} is parallel to {listing(legs)}, so a length there is suspect."
