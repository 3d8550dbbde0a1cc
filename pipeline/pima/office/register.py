"""Each job's name, and the place in the inbox that feeds it. No two jobs have one name, or one place."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from itertools import count
from typing import Any

from pima.office.archive import Revision, job_names, latest_revision
from pima.office.belonging import Candidate
from pima.office.inbox import Dropped, identity_key
from pima.office.index import INDEX_FILE
from pima.office.layout import INDEX_PAGE, Office, as_json, read_json, safe_name, write_whole


def _numbered(name: str) -> Iterator[str]:
    yield name
    yield from (f"{name} ({number})" for number in count(2))


class Register:
    """It is rebuilt at each start, from the jobs' statuses or, failing those, from the archive."""

    def __init__(self, office: Office, statuses: Mapping[str, Mapping[str, Any]]) -> None:
        self._office = office
        self.places: dict[str, str] = {}  # by job, the identity of its drop
        self._jobs: dict[str, str] = {}  # by the key of that identity
        self._archived: dict[str, tuple[Revision, frozenset[str], str]] = {}
        self._lately = set(read_json(office.workshop / "present.json").get("jobs", ()))
        names = job_names(office)
        self._taken = {name.casefold() for name in (*statuses, *names, INDEX_PAGE, INDEX_FILE, f"{INDEX_FILE}-journal")}
        unlisted = filter(None, (latest_revision(office, job) for job in names if job not in statuses))
        newest_first = sorted(unlisted, key=lambda own: str(own.manifest.get("created")), reverse=True)
        claims = [*statuses.items(), *((own.job, own.manifest) for own in newest_first)]
        for job, facts in claims:
            if identity_key(identity := str(facts.get("dropped"))) not in self._jobs:
                self.place(job, identity)
        for job in [job for job, _ in claims if job not in self.places]:
            self.set_aside(job)

    def job_at(self, dropped: Dropped) -> str | None:
        return self._jobs.get(identity_key(dropped.identity))

    def job_for(self, dropped: Dropped) -> str:
        """Its folder's name: as dropped, where that is safe and free."""
        job = self.job_at(dropped)
        if job is None:
            job = next(name for name in _numbered(safe_name(dropped.name)) if name.casefold() not in self._taken)
            self._taken.add(job.casefold())
            self.place(job, dropped.identity)
        return job

    def place(self, job: str, identity: str) -> None:
        self._vacate(job)
        self.places[job], self._jobs[identity_key(identity)] = identity, job

    def set_aside(self, job: str) -> None:
        """Another survey has its place. It gets an empty one, where the page can put it back if it is edited."""
        names = (name for name in _numbered(f"{job} (earlier)") if not (self._office.inbox / name).exists())
        self.place(job, next(own for name in names if (own := f"folder/{name}") not in self._jobs))

    def forget(self, job: str) -> None:
        self._vacate(job)
        self._taken.discard(job.casefold())

    def _vacate(self, job: str) -> None:
        self._archived.pop(job, None)
        if job in self.places:
            del self._jobs[identity_key(self.places.pop(job))]

    def candidates(self, dropped: Dropped, accounted_for: Collection[str]) -> tuple[Candidate, ...]:
        """The archived jobs, but for those that are known to be in the inbox."""
        for job in self._archived.keys() & accounted_for:
            del self._archived[job]
        found, own = [], self.job_at(dropped)
        for job in sorted(self.places.keys() - {own, *accounted_for}):
            if job not in self._archived and (latest := latest_revision(self._office, job)):
                # Without its manifest, which would be most of what each worker is sent.
                name = identity_key(str(latest.manifest.get("dropped")))
                self._archived[job] = Revision(latest.folder), latest.source_sums, name
            if job in self._archived:
                revision, sums, name = self._archived[job]
                found.append(Candidate(revision, sums, name == identity_key(dropped.identity), job in self._lately))
        return tuple(found)

    def revised(self, job: str) -> None:
        self._archived.pop(job, None)

    def note_present(self, jobs: Collection[str], *, at_rest: bool) -> None:
        """A job that leaves the inbox may have been renamed, until all that came meanwhile has been dealt with."""
        lately = set(jobs) if at_rest else self._lately | set(jobs)
        if lately != self._lately:
            self._lately = lately
            with suppress(OSError):
                write_whole(self._office.workshop / "present.json", as_json({"jobs": sorted(lately)}))
