"""The RTK fit: its terms, the old beacons' residuals, and repeat visits."""

from typing import Any

import numpy as np

from pima.model.findings import refusal
from pima.model.observations import Kind
from pima.model.results import Result
from pima.model.table import Ints, Places
from pima.web.bench.plan.tables import table_of
from pima.web.bench.work import Bench, Trial


def has_rtk(trial: Trial) -> bool:
    return bool(trial.job and trial.job.sightings.is_position.any())


def old_beacon_gaps(result: Result) -> tuple[Ints, Places]:
    """For each visit to an old beacon: the point, and its fitted position less its given one."""
    own, residual = result.survey.observations, result.residuals.residual
    gaps = np.zeros(len(result.job.sightings), complex)
    for kind, axis in ((Kind.RTK_NORTH, 1), (Kind.RTK_EAST, 1j)):
        gaps[own.sighting[own.kind == kind]] -= axis * residual[own.kind == kind]
    own = own.take((own.kind == Kind.RTK_NORTH) & result.survey.marks.known_in_plan[own.target] & ~own.idle)
    own = own.take(np.isfinite(gaps[own.sighting]))
    return own.target, gaps[own.sighting]


def rtk_view(trial: Trial) -> dict[str, Any]:
    from pima.output.figures import Lengths
    from pima.output.sheets.gnss import rtk

    entries = trial.job.settings.exclude if trial.job else ()
    view: dict[str, Any] = {"leftOut": [(own.control, own.reason) for own in entries if own.control], "fits": []}
    if not (trial.result and (sheet := rtk(trial.result))):
        return view
    values = sheet.values
    return view | {
        "unit": Lengths(trial.result.job.coordinate_unit).fine_plural,
        "fits": [fit | {"table": table_of(fit["table"], ("Receiver", "Given"))} for fit in values["fits"]],
        "repeats": table_of(values["repeats"]),
        "sessions": table_of(values["sessions"]),
        "once": values["once"],
        "unlisted": values["left_out"],
    }


def leave_out(bench: Bench, name: str, reason: str) -> None:
    """Its given coordinates are set aside, and it is surveyed as a new point."""
    result = bench.trial().result
    if not (result and name in result.coordinates.name[result.survey.marks.known.any(axis=1)]):
        raise refusal("unknown-point", f'"{name}" is not among the control.')
    if not reason.strip():
        raise refusal("no-reason", "Give a reason.")
    with bench.changing(f"Leave {name} out of the fit") as change:
        change.job.add("exclude", {"control": name, "reason": reason.strip()})


def put_back(bench: Bench, name: str) -> None:
    with bench.changing(f"Put {name} back in the fit") as change:
        numbers = [number for number, own in enumerate(change.job.get("exclude") or ()) if own.get("control") == name]
        if not numbers:
            raise refusal("changed-meanwhile", f"This job does not leave {name} out.", "", "Reload the page.")
        for number in reversed(numbers):
            change.job.replace("exclude", number, None)
