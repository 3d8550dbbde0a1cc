"""What the job file states, as it is written: so it can be shown and mended while the job is refused."""

from contextlib import suppress
from typing import Any

from pima.model.findings import Refusal
from pima.web.bench.desks import JobDesk
from pima.web.bench.settings.edits import value_at
from pima.web.bench.work import Bench


def stated(bench: Bench) -> dict[str, Any]:
    with suppress(Refusal):
        return JobDesk(bench).own()
    return {}


def entries_at(values: dict[str, Any], path: str, kind: type = dict) -> list[Any]:
    entries = value_at(values, path.split("."))
    return entries if isinstance(entries, list) and all(isinstance(own, kind) for own in entries) else []
