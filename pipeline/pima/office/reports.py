"""The reports folder: each job's latest files or its refusal, its status, and the index page."""

import datetime
import shutil
import uuid
from collections.abc import Container, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pima.model.findings import Finding
from pima.office.archive import Revision, latest_revision
from pima.office.conditions import Conditions
from pima.office.inbox import Dropped
from pima.office.layout import INDEX_PAGE, Office, as_json, folded, read_json, write_whole
from pima.office.register import Register
from pima.output.formats import DEFAULT_FORMATS, WHEN_WANTED, files_of
from pima.output.swap import swap_in
from pima.resources import resource

STATUS, REFUSAL_PAGE = "status.json", "refused.html"
_PUBLISHED = files_of([*DEFAULT_FORMATS, *WHEN_WANTED])
PUBLISHED_IF_LARGE = ("observations.csv", "lines.csv")
_NO_RESULT = (None, "computing", "held up", "refused")

Status = dict[str, Any]


def read_statuses(office: Office) -> dict[str, Status]:
    found = ((path.parent.name, read_json(path)) for path in office.reports.glob(f"*/{STATUS}"))
    return {job: status for job, status in found if status}


class Reports:
    """Only the watcher that holds the office's lock may use this."""

    def __init__(self, office: Office) -> None:
        self._office = office
        self.statuses = read_statuses(office)
        self._pages = Environment(
            loader=FileSystemLoader(resource("templates")), autoescape=True, undefined=StrictUndefined
        )
        self.register = Register(office, self.statuses)
        self._index_is_stale = True

    def set_status(self, job: str, dropped: Dropped, state: str, **facts: Any) -> None:
        """The signature is recorded only with an outcome, so a job that was interrupted is taken up again."""
        earlier = self.statuses.get(job, {})
        status = {"title": earlier.get("title", dropped.name), "state": state, "revision": earlier.get("revision")}
        status |= {"renamed": earlier["renamed"]} if "renamed" in earlier else {}
        self._write_status(job, status | {"updated": f"{datetime.datetime.now():%Y-%m-%d %H:%M:%S}"} | facts)

    def _write_status(self, job: str, status: Status) -> None:
        status = status | {"job": job, "dropped": self.register.places[job]}
        (self._office.reports / job).mkdir(parents=True, exist_ok=True)
        write_whole(self._office.reports / job / STATUS, as_json(status))
        self.statuses[job], self._index_is_stale = status, True

    def publish(self, job: str, dropped: Dropped, revision: Revision, depends: Conditions) -> None:
        self.set_status(job, dropped, signature=dropped.signature, depends=depends, **self._copy_out(job, revision))

    def _copy_out(self, job: str, revision: Revision) -> Status:
        names = [name for name in (*_PUBLISHED, *PUBLISHED_IF_LARGE) if (revision.folder / name).is_file()]
        self._replace(job, {name: revision.folder / name for name in names})
        manifest, words = revision.manifest, read_json(revision.folder / "summary.json").get("words", "")
        facts = {"state": manifest["status"], "title": manifest["title"], "revision": revision.number}
        return facts | {"words": words, "files": names}

    def refuse(self, job: str, dropped: Dropped, findings: tuple[Finding, ...], depends: Conditions) -> None:
        page = self._pages.get_template("office/refused.html").render(name=dropped.name, findings=findings)
        self._replace(job, {REFUSAL_PAGE: page.encode(errors="replace")})
        facts = {"words": findings[0].message, "findings": list(map(vars, findings)), "files": [REFUSAL_PAGE]}
        self.set_status(job, dropped, "refused", signature=dropped.signature, depends=depends, **facts)

    def release(self, job: str) -> None:
        """What lies in its place in the inbox is another job."""
        if latest_revision(self._office, job) is None:
            self._forget(job)
            return
        self.register.set_aside(job)
        if job in self.statuses:
            self._write_status(job, {key: own for key, own in self.statuses[job].items() if key != "signature"})
        self.restore([job])

    def adopt(self, job: str, dropped: Dropped) -> None:
        """The job keeps its name, which its revisions bear and other jobs may cite."""
        self.register.place(job, dropped.identity)
        renamed = "" if folded(dropped.name) == folded(job) else dropped.name
        self.set_status(job, dropped, "computing", words="Reading", renamed=renamed)

    def withdraw_all_but(self, present: Container[str]) -> None:
        """A job that was taken out of the inbox without a result goes back to its last one, or is forgotten."""
        absent = (job for job in self.register.places if job not in present)
        self.restore([job for job in absent if self.statuses.get(job, {}).get("state") in _NO_RESULT])

    def restore(self, jobs: Iterable[str]) -> None:
        """Put back the reports of jobs that are not in the inbox, from the archive."""
        for job in jobs:
            earlier = self.statuses.get(job, {})
            with suppress(OSError):
                latest = latest_revision(self._office, job)
                if latest is None and not earlier.get("revision"):
                    self._forget(job)
                elif latest and {"status", "title", "created"} <= latest.manifest.keys():
                    when = latest.manifest["created"][:19].replace("T", " ")
                    kept = {"updated": when, "renamed": earlier.get("renamed", "")}
                    self._write_status(job, self._copy_out(job, latest) | kept)

    def _forget(self, job: str) -> None:
        for name in (REFUSAL_PAGE, STATUS):
            (self._office.reports / job / name).unlink(missing_ok=True)
        self.statuses.pop(job, None)
        self.register.forget(job)
        self._index_is_stale = True
        # This fails, as it should, if someone has put a file of their own there.
        with suppress(OSError):
            (self._office.reports / job).rmdir()

    def is_complete(self, job: str) -> bool:
        names = (STATUS, *self.statuses.get(job, {}).get("files", ()))
        return all((self._office.reports / job / name).is_file() for name in names)

    def write_index(self) -> None:
        if self._index_is_stale or not (self._office.reports / INDEX_PAGE).is_file():
            self._office.reports.mkdir(exist_ok=True)
            listed = sorted(self.statuses.values(), key=lambda status: str(status.get("updated")), reverse=True)
            page = self._pages.get_template("office/index.html").render(statuses=listed)
            write_whole(self._office.reports / INDEX_PAGE, page.encode(errors="replace"))
            self._index_is_stale = False

    def _replace(self, job: str, files: dict[str, Path | bytes]) -> None:
        """All of the new files take the place of all the old, or nothing changes."""
        folder, staging = self._office.reports / job, self._office.reports / f".pima-{uuid.uuid4().hex[:12]}"
        folder.mkdir(parents=True, exist_ok=True)
        staging.mkdir()
        try:
            for name, content in files.items():
                if isinstance(content, Path):
                    shutil.copyfile(content, staging / name)
                else:
                    (staging / name).write_bytes(content)
            swap_in(staging, folder, list(files), [*_PUBLISHED, *PUBLISHED_IF_LARGE, REFUSAL_PAGE])
        finally:
            shutil.rmtree(staging, ignore_errors=True)
