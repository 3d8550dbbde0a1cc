"""Names that lead nowhere, and the names that they may have been meant for."""

from dataclasses import replace

import numpy as np

from pima.model.findings import Finding, error, toml_text
from pima.model.names import is_misspelling
from pima.model.observations import Marks, Observations
from pima.model.table import distinct

# Each loose end is compared with every name, so a long list of unused control is cut short.
_MOST_COMPARISONS = 200_000


def misspellings(marks: Marks, observations: Observations) -> dict[int, int]:
    """Each stray name's number, and the true one's. They are found even where nothing computes.

    A loose end is control that nothing sights, a station that nothing sights, or a name that occurs only once.
    """
    own, count = observations.take(observations.sighting >= 0), len(marks.names)
    ends = np.concatenate([own.station, own.target, own.backsight[own.backsight >= 0]])
    rows = np.concatenate([own.sighting, own.sighting, own.sighting[own.backsight >= 0]])
    uses = np.bincount(distinct(ends * (rows.max(initial=0) + 1) + rows) // (rows.max(initial=0) + 1), minlength=count)
    occupied, sighted = (
        np.bincount(own.station, minlength=count) > 0,
        np.bincount(ends[len(own) :], minlength=count) > 0,
    )
    known = np.asarray(marks.known.any(axis=1))
    # Of two spellings, the control list's is the true one; then that of a station that is sighted; then the commoner.
    rank = uses + count * len(own) * (occupied + 2.0 * (occupied & sighted) + 4.0 * known)
    loose = np.flatnonzero(np.where(known, uses == 0, (uses == 1) | ~sighted))
    marked = np.flatnonzero(known | occupied).tolist()
    found = {}
    for point in loose[: _MOST_COMPARISONS // max(count, 1)].tolist():
        for other in range(count) if known[point] or occupied[point] else marked:
            stray, true = sorted((point, other), key=lambda n: (rank[n], -n))
            if (
                stray != true
                and uses[stray]
                and not known[stray]
                and is_misspelling(marks.names[stray], marks.names[true])
            ):
                found[stray] = true
    return found


def misspelt_findings(names: tuple[str, ...], own: Observations, slips: dict[int, int]) -> list[Finding]:
    """A section may appear only once in a job file, so the last finding carries the lines for all."""
    slips = {stray: slips.get(true, true) for stray, true in slips.items()}
    findings = [
        error(
            "misspelt-station",
            f'"{names[stray]}" appears to be a misspelling of "{names[true]}".',
            own.source(np.argmax(own.touching(np.arange(len(names)) == stray))),
        )
        for stray, true in slips.items()
    ]
    if findings:
        lines = "\n".join(["[aliases]", *(f"{toml_text(names[a])} = {toml_text(names[b])}" for a, b in slips.items())])
        which = (
            "the name, or say in job.toml that they are"
            if len(slips) == 1
            else "the names, or say in job.toml that each pair is"
        )
        findings[-1] = replace(findings[-1], remedy=f"Correct {which} one point:", job_lines=lines)
    return findings
