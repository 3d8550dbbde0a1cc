"""A draft on the bench: its latest trial computation, and changes to it that can be undone."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from pima.model.findings import Finding, Refusal, Severity, error, listing, refusal
from pima.model.job import Job
from pima.model.results import Result
from pima.office.inbox import content_hash
from pima.office.watcher import log
from pima.office.work import office_defaults, read_in_office
from pima.read.job.job_file import parse_job_file
from pima.web.drafts import Draft, job_file_name
from pima.web.job_text import JobText

# A blunder can hide these, so a change that brings one to light is sound. The verdict pane then asks about it.
_UNCOVERED = ("misspelt-station",)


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


def fault_finding(fault: Exception) -> Finding:
    log.error("The workbench met a fault: %r", fault)
    message = f"Pima met a fault that it did not expect ({type(fault).__name__}: {fault})."
    return error("internal", message, "", "Nothing is lost. Undo the last change, and please report this.")


class Bench:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.lock = threading.RLock()
        self._trial = Trial("")

    def trial(self) -> Trial:
        with self.lock:
            self._trial = self._trial_of(self.draft.files())
            return self._trial

    def _trial_of(self, files: dict[str, bytes]) -> Trial:
        from pima.stages import compute_job

        office, name = self.draft.office, self.draft.fact("name")
        shared = [path for path in (office.defaults, office.control, office.root / "columns.json") if path.is_file()]
        stamp = content_hash(files | {f"/{path.name}": path.read_bytes() for path in shared} | {"/": name.encode()})
        if stamp == self._trial.stamp:
            return self._trial
        job = None
        try:
            job = read_in_office(office, name, files)[0]
            return Trial(stamp, job, compute_job(job))
        except Refusal as refused:
            return Trial(stamp, job, None, refused.findings)
        except Exception as fault:
            return Trial(stamp, job, None, (fault_finding(fault),))

    @contextmanager
    def changing(self, label: str, *, must_compute: bool = False) -> Iterator[Change]:
        """`label` says what was done, for the Undo button. If the block raises, nothing is changed.

        With `must_compute`, a change that would have a computed job refused is turned down with that refusal.
        """
        with self.lock:
            self.draft.catch_up()
            before = self.draft.files()
            change = Change(dict(before))
            yield change
            after = change.finished(self.draft)
            self._refuse_if_undeliverable(before, after)
            if must_compute and self.trial().result:
                trial = self._trial_of(after)
                errors = [own for own in trial.refusal if own.severity is Severity.ERROR]
                if any(own.code not in _UNCOVERED for own in errors):
                    raise Refusal(*errors)
                self._trial = trial
            changed = {name: after.get(name) for name in {*before, *after} if before.get(name) != after.get(name)}
            self.draft.put(changed, label)

    def _refuse_if_undeliverable(self, before: dict[str, bytes], after: dict[str, bytes]) -> None:
        if kept := sorted(before.keys() - after.keys() - self.draft.removable):
            message = f"Pima does not delete {listing(kept)} from the inbox."
            raise refusal("in-inbox", message, "", "Ignore it instead, on the Files tab.")
        added = after.keys() - before.keys() - {job_file_name(after), self.draft.control_name}
        if added and not self.draft.takes_more_files:
            message = "This job is a loose file or a zip in the inbox, so no file can be added to it here."
            raise refusal("not-a-folder", message, "", "Put its files in a folder there, or start a new job.")
