"""Which job a drop belongs to. Its name only suggests one; its content decides."""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from pima.model.findings import Finding, listing, note, warning
from pima.office.archive import Revision
from pima.office.sameness import Evidence, is_same_survey, is_surely_same
from pima.read.job.folder import is_job_file

NEW_JOB = ""


@dataclass(frozen=True)
class Candidate:
    """An archived job that a drop may turn out to be."""

    latest: Revision
    sums: frozenset[str]  # of its sources
    is_namesake: bool  # it was dropped under the same name
    has_just_left: bool  # it left the inbox as this drop came


def _sum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def other_job(files: Mapping[str, bytes], latest: Revision | None, candidates: tuple[Candidate, ...]) -> str | None:
    """The job that these files belong to, or NEW_JOB; None if they belong where they are, after `latest`."""
    sums = {name: _sum(data) for name, data in files.items()}
    if latest and {own for name, own in sums.items() if not is_job_file(name)} <= latest.source_sums:
        return None
    # An old book that is used again in another job, under another name, does not make the two one.
    near = [own.latest for own in candidates if own.is_namesake or own.has_just_left]
    evidence = Evidence.read(files if latest or near else {})
    if latest and is_same_survey(_archived(latest), evidence) is not False:
        return None
    identical = (own.latest for own in candidates if own.sums == set(sums.values()))
    alike = (revision for revision in near if is_surely_same(_archived(revision), evidence))
    if found := next(identical, None) or next(alike, None):
        return found.job
    return NEW_JOB if latest else None


def _archived(revision: Revision) -> Evidence:
    # pima archive verify reports a revision that has lost its sources.
    with suppress(OSError, KeyError):
        return Evidence.read(revision.sources())
    return Evidence((), is_whole=False)


def namesake_findings(files: Mapping[str, bytes], candidates: tuple[Candidate, ...]) -> tuple[Finding, ...]:
    """What the first report of a new job says of those that had its name before."""
    namesakes = [own for own in candidates if own.is_namesake]
    if not namesakes:
        return ()
    jobs = listing(f'"{own.latest.job}"' for own in namesakes)
    findings = [note("new-job", f"This is a different survey from {jobs}, dropped under the same name: a new job.")]
    for name, data in files.items():
        if is_job_file(name) and any(_sum(data) in own.sums for own in namesakes):
            message = "These settings were written for an earlier survey of this name, and now apply to this one."
            findings.append(warning("job-file-inherited", message, name, "Check them, or take the job file out."))
    return tuple(findings)
