"""A draft on the bench: its latest trial computation, and changes to it that can be undone."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from pima.model.findings import Finding, Refusal
from pima.model.job import Job
from pima.model.results import Result
from pima.office.inbox import content_hash
from pima.office.work import office_defaults, read_in_office
from pima.read.job.job_file import parse_job_file
from pima.web.drafts import Draft, job_file_name
from pima.web.job_text import JobText


@dataclass(frozen=True, eq=False)
class Trial:
    stamp: str  # changes whenever the files or the office's settings do
    job: Job | None = None  # none if it could not be read
    result: Result | None = None  # none if it was refused
    refusal: tuple[Finding, ...] = ()


class Change:
    """What one action does to a draft's files."""

    def __init__(self, files: dict[str, bytes]) -> None:
        self.files = files
        self.job_name = job_file_name(files)
        self._job: JobText | None = None

    @property
    def job(self) -> JobText:
        """The job file, to edit in place."""
        self._job = self._job or JobText(self.files.get(self.job_name, b""))
        return self._job

    def finished(self, draft: Draft) -> dict[str, bytes]:
        if self._job:
            self._job.record_added(self.files, parse_job_file(office_defaults(draft.office)))
            self.files[self.job_name] = self._job.as_bytes()
        return self.files


class Bench:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self._lock = threading.RLock()
        self._trial = Trial("")

    def trial(self) -> Trial:
        with self._lock:
            files, office = self.draft.files(), self.draft.office
            shared = [path for path in (office.defaults, office.control) if path.is_file()]
            stamp = content_hash(files | {f"/{path.name}": path.read_bytes() for path in shared})
            if stamp != self._trial.stamp:
                self._trial = self._compute(stamp, files)
            return self._trial

    def _compute(self, stamp: str, files: dict[str, bytes]) -> Trial:
        from pima.stages import compute_job

        job = None
        try:
            job = read_in_office(self.draft.office, self.draft.fact("name"), files)[0]
            return Trial(stamp, job, compute_job(job))
        except Refusal as refused:
            return Trial(stamp, job, None, refused.findings)

    @contextmanager
    def changing(self, label: str) -> Iterator[Change]:
        """`label` says what was done, for the Undo button. If the block raises, nothing is changed."""
        with self._lock:
            before = self.draft.files()
            change = Change(dict(before))
            yield change
            after = change.finished(self.draft)
            self.draft.put({name: after.get(name) for name in {*before, *after} if before.get(name) != after.get(name)})
