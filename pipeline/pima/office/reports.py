"""The reports folder: each job's latest files or its refusal, its status, and the index page."""

import datetime
import shutil
import uuid
from collections.abc import Container
from contextlib import suppress
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pima.model.findings import Finding
from pima.office.archive import Revision, job_names, revisions
from pima.office.conditions import Conditions
from pima.office.inbox import Dropped, identity_key
from pima.office.index import INDEX_FILE
from pima.office.layout import Office, as_json, read_json, safe_name, short_hash, write_whole
from pima.output.swap import swap_in
from pima.resources import resource

STATUS, REFUSAL_PAGE, INDEX_PAGE = "status.json", "refused.html", "index.html"
_PUBLISHED = ("report.html", "report.pdf", "adjusted.xml", "results.json", "coordinates.csv", "plan.dxf")
PUBLISHED_IF_LARGE = ("observations.csv", "lines.csv")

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
        self._jobs = {identity_key(str(status.get("dropped"))): job for job, status in self.statuses.items()}
        for job in set(job_names(office)) - self.statuses.keys():
            if archived := revisions(office, job):
                self._jobs.setdefault(identity_key(str(archived[-1].manifest.get("dropped"))), job)
        taken = (*self.statuses, *job_names(office), INDEX_PAGE, INDEX_FILE, f"{INDEX_FILE}-journal")
        self._taken = {name.casefold() for name in taken}
        self._index_is_stale = True

    def job_for(self, dropped: Dropped) -> str:
        """Its folder's name: as dropped where that is safe and free, and never the same for two jobs."""
        if (key := identity_key(dropped.identity)) not in self._jobs:
            job = safe_name(dropped.name)
            while job.casefold() in self._taken:
                job = f"{job}-{short_hash(dropped.identity)}"
            self._jobs[key] = job
            self._taken.add(job.casefold())
        return self._jobs[key]

    def set_status(self, job: str, dropped: Dropped, state: str, **facts: Any) -> None:
        """The signature is recorded only with an outcome, so a job that was interrupted is taken up again."""
        earlier = self.statuses.get(job, {})
        status = {"job": job, "dropped": dropped.identity, "title": earlier.get("title", dropped.name), "state": state}
        status |= {
            "revision": earlier.get("revision"),
            "updated": f"{datetime.datetime.now():%Y-%m-%d %H:%M:%S}",
        } | facts
        (self._office.reports / job).mkdir(parents=True, exist_ok=True)
        write_whole(self._office.reports / job / STATUS, as_json(status))
        self.statuses[job], self._index_is_stale = status, True

    def publish(self, job: str, dropped: Dropped, revision: Revision, depends: Conditions) -> None:
        names = [name for name in (*_PUBLISHED, *PUBLISHED_IF_LARGE) if (revision.folder / name).is_file()]
        self._replace(job, {name: revision.folder / name for name in names})
        manifest, words = revision.manifest, read_json(revision.folder / "summary.json").get("words", "")
        facts = {"title": manifest["title"], "revision": revision.number, "words": words, "files": names}
        self.set_status(job, dropped, manifest["status"], signature=dropped.signature, depends=depends, **facts)

    def refuse(self, job: str, dropped: Dropped, findings: tuple[Finding, ...], depends: Conditions) -> None:
        page = self._pages.get_template("office/refused.html").render(name=dropped.name, findings=findings)
        self._replace(job, {REFUSAL_PAGE: page.encode(errors="replace")})
        facts = {"words": findings[0].message, "findings": list(map(vars, findings)), "files": [REFUSAL_PAGE]}
        self.set_status(job, dropped, "refused", signature=dropped.signature, depends=depends, **facts)

    def withdraw_all_but(self, present: Container[str]) -> None:
        """A job taken out of the inbox unfinished, or renamed there, goes back to its last result or is forgotten."""
        for job, status in list(self.statuses.items()):
            identity = str(status.get("dropped"))
            unfinished = status.get("state") in ("computing", "held up") or not status.get("revision")
            if not unfinished or identity_key(identity) in present:
                continue
            with suppress(OSError):
                if archived := revisions(self._office, job):
                    if archived[-1].manifest:
                        self.publish(job, Dropped.absent(identity), archived[-1], {})
                elif not status.get("revision"):
                    self._forget(job, identity)

    def _forget(self, job: str, identity: str) -> None:
        for name in (REFUSAL_PAGE, STATUS):
            (self._office.reports / job / name).unlink(missing_ok=True)
        del self.statuses[job]
        self._jobs.pop(identity_key(identity), None)
        self._taken.discard(job.casefold())
        self._index_is_stale = True
        # This fails, as it should, if someone has put a file of their own there.
        (self._office.reports / job).rmdir()

    def is_complete(self, job: str) -> bool:
        return all((self._office.reports / job / name).is_file() for name in self.statuses[job].get("files", ()))

    def write_index(self) -> None:
        if self._index_is_stale:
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
