"""What the job file states, as it is written: so it can be shown and mended while the job is refused."""

from contextlib import suppress
from typing import Any

from pima.model.findings import Refusal
from pima.read.job.job_file import parse_job_file
from pima.read.toolkit.source import Source
from pima.web.bench.work import Bench
from pima.web.drafts import job_file_name


def stated(bench: Bench) -> dict[str, Any]:
    files = bench.draft.files()
    with suppress(Refusal):
        return parse_job_file(Source("", files.get(job_file_name(files), b"")))
    return {}


def value_at(values: Any, path: str) -> Any:
    for key in path.split("."):
        values = values.get(key) if isinstance(values, dict) else None
    return values


def entries_at(values: dict[str, Any], path: str, kind: type = dict) -> list[Any]:
    entries = value_at(values, path)
    return entries if isinstance(entries, list) and all(isinstance(own, kind) for own in entries) else []
