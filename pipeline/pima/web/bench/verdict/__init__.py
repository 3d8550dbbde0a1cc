"""The verdict, the findings and their remedies."""

from collections.abc import Mapping
from typing import Any

from flask import Blueprint, Response
from pydantic import ValidationError

from pima.model.findings import refusal
from pima.model.settings import Settings
from pima.web.bench.exchange import answer, bench_at, sent
from pima.web.bench.saving import draft_state
from pima.web.bench.verdict.remedies import Path, apply
from pima.web.bench.verdict.wording import label_at, worded
from pima.web.bench.work import Trial, fault_finding
from pima.web.job_text import JobText

routes = Blueprint("verdict", __name__)


@routes.get("/state")
def state(key: str) -> Response:
    from pima.web.bench.verdict.pane import describe

    bench = bench_at(key)
    with bench.lock:
        saving, trial, names = draft_state(bench.draft), bench.trial(), bench.draft.names()
    try:
        status, pane = trial.result.status.value if trial.result else "refused", describe(trial, names)
    except Exception as fault:
        status, pane = "refused", describe(Trial(trial.stamp, refusal=(fault_finding(fault),)), names)
    unit = trial.job.coordinate_unit.symbol if trial.job else "m"
    return answer({"stamp": trial.stamp, "status": status, "unit": unit, "draft": saving} | pane)


@routes.post("/remedy")
def remedy(key: str) -> Response:
    from pima.web.bench.verdict.cards import remedy_named

    bench, asked = bench_at(key), sent()
    with bench.lock:
        bench.draft.catch_up()
        if not (found := remedy_named(bench.trial(), asked.get("name"))):
            raise refusal("changed-meanwhile", "The job has changed, and this no longer applies.", "", "Look again.")
        values = found[0].answered(typed if isinstance(typed := asked.get("values"), dict) else {})
        _check(values)
        with bench.changing(label := found[0].step_label(values, found[1])) as change:
            apply(values, change.job)
    return answer({"label": label})


def _check(values: Mapping[Path, Any]) -> None:
    alone = JobText(b"")
    apply(values, alone)
    try:
        Settings.model_validate(alone.get([]))
    except ValidationError as invalid:
        fault = invalid.errors()[0]
        words = worded(fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")).text
        raise refusal("bad-answer", f"{label_at(fault['loc'])}: {words}.") from None
