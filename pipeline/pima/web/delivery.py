"""Writing a job's files in the inbox, and finding what the office has made of them."""

import shutil
import time
import uuid
from collections.abc import Mapping
from pathlib import Path

from pima.model.findings import refusal
from pima.office.archive import find_revision
from pima.office.inbox import Dropped, contents, find_dropped, identity_key, scan
from pima.office.layout import Office, safe_name, write_whole, writing_in
from pima.office.reports import Status, read_statuses
from pima.read.job.folder import JOB_FILE, is_job_file


def current_files(office: Office, job: str, identity: str) -> tuple[Dropped | None, dict[str, bytes]]:
    """A job's files as they stand in the inbox; from the archive where it has been taken out of there."""
    dropped = find_dropped(office.inbox, identity)
    return dropped, contents(dropped) if dropped else find_revision(office, job).sources()


def _safe_path(name: str) -> Path:
    return Path(*map(safe_name, name.split("/")))


def deliver(office: Office, identity: str, changed: Mapping[str, bytes | None], whole: Mapping[str, bytes]) -> None:
    """Write changes into a job in the inbox, or put the whole of it there."""
    kind, _, name = identity.partition("/")
    dropped = find_dropped(office.inbox, identity)
    if dropped is None and kind != "folder":
        raise refusal("not-in-inbox", "This job's files are no longer in the inbox.", "", "Drop them there again.")
    try:
        if dropped is None:
            _put_whole(office.inbox / name, whole)
        else:
            for own, data in changed.items():
                if data is None:
                    _place_of(office, dropped, own).unlink(missing_ok=True)
                else:
                    write_whole(_place_of(office, dropped, own), data)
    except OSError as fault:
        message = f"The job cannot be written in the inbox ({fault.strerror})."
        raise refusal("cannot-write", message, "", "Close any of its files that are open, and try again.") from None


def _put_whole(folder: Path, files: Mapping[str, bytes]) -> None:
    staging = folder.with_name(f".{uuid.uuid4().hex[:12]}")
    try:
        for own, data in files.items():
            (staging / _safe_path(own)).parent.mkdir(parents=True, exist_ok=True)
            (staging / _safe_path(own)).write_bytes(data)
        staging.rename(folder)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _place_of(office: Office, dropped: Dropped, name: str) -> Path:
    """Where a file must go for the watcher to take it as this job's, and no other's."""
    if path := {dropped.name_within(own): path for own, path in dropped.files}.get(name):
        if path.name not in dropped.common or _is_its_alone(office, path):
            return path
        name = name if is_job_file(name) else f"{dropped.name}.control.csv"
    if dropped.is_folder:
        path = office.inbox / dropped.name / _safe_path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        return path
    if dropped.identity.startswith("zip/"):
        return office.inbox / f"{dropped.name}.zip.{JOB_FILE if is_job_file(name) else name}"
    return office.inbox / (f"{dropped.name}.toml" if is_job_file(name) else name)


def _is_its_alone(office: Office, common: Path) -> bool:
    users = [own for own in scan(office.inbox, False) if common in dict(own.files).values()]
    return common.parent == office.inbox and len(users) == 1


def free_name(office: Office, wanted: str) -> str:
    """A new job never becomes a revision of another that happens to share its name."""
    taken = {
        path.name.casefold() for folder in (office.inbox, office.reports, office.archive) for path in folder.iterdir()
    }
    base = safe_name(wanted)
    names = (base, *(f"{base} ({number})" for number in range(2, len(taken) + 3)))
    return next(name for name in names if name.casefold() not in taken)


def set_aside(office: Office, job: str, files: Mapping[str, bytes]) -> Path:
    """Keep a copy of files that are about to be replaced. Gives its folder."""
    folder = office.root / "set aside" / safe_name(job) / f"{time.strftime('%Y-%m-%d %H.%M.%S')} {uuid.uuid4().hex[:4]}"
    with writing_in(office.root):
        folder.parent.mkdir(parents=True, exist_ok=True)
        _put_whole(folder, files)
    return folder


def is_pending(office: Office, status: Status) -> bool:
    dropped = find_dropped(office.inbox, status["dropped"])
    return dropped is not None and status.get("signature") != dropped.signature


def status_at(office: Office, identity: str) -> Status | None:
    """That of the job in that place in the inbox."""
    for job, status in read_statuses(office).items():
        # Until it is taken up, a changed drop may yet prove to be another job.
        is_there = identity_key(status["dropped"]) == identity_key(identity)
        if is_there and not ("signature" in status and is_pending(office, status)):
            return status | {"job": job}
    return None
