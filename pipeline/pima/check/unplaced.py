"""Beacons that are designed and not yet surveyed. A design proves nothing, so they keep a job from passing."""

from dataclasses import replace

import numpy as np

from pima.adjust.outcome import Outcome
from pima.model.findings import Finding, counted, listing, toml_text, warning
from pima.model.job import Job
from pima.model.results import SURVEYED, Role
from pima.model.verdict import PLAN, Evidence


def with_unplaced(job: Job, outcome: Outcome, evidence: Evidence | None) -> tuple[Evidence | None, list[Finding]]:
    points, required = outcome.coordinates, {own.name: own for own in job.theoreticals if own.required}
    if not required:
        return evidence, []
    is_found = np.isin(points.role, (*SURVEYED, Role.CONTROL)) & np.isfinite(points.north)
    unplaced = np.array([name in required for name in points.name], bool) & ~is_found
    if not unplaced.any():
        return evidence, []
    none = np.zeros(len(points), bool)
    evidence = evidence or Evidence(none, none, none, none, none, is_tested=False)
    evidence = replace(
        evidence, new=evidence.new | unplaced, signed=evidence.signed | unplaced, sound=evidence.sound & ~unplaced
    )
    names = points.name[unplaced & ~evidence.accepted].tolist()
    if not names:
        return evidence, []
    have = f"{counted(len(names), 'beacon')} {'has' if len(names) == 1 else 'have'}"
    message = f"{have} only a theoretical position, which no observation fixes: {listing(names)}."
    remedy, lines = "Place each, and observe it from two stations or visit it twice.", ""
    if evidence.is_tested:
        remedy += " Or accept one that cannot be placed, with a reason:"
        listed = ", ".join(map(toml_text, names))
        lines = f'[[accept]]\npoints = [{listed}]\nreason = "Not placed"  # put your own reason here'
    return evidence, [warning("placing-unchecked", message, required[names[0]].source, remedy, lines).about(PLAN)]
