"""A job while it is being filled in. It reaches the inbox only when the surveyor asks for it to be computed."""

import hashlib
import re
import shutil
import threading
import time
import uuid
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pima.model.findings import refusal
from pima.office.archive import find_revision
from pima.office.inbox import Dropped, contents, find_dropped, scan
from pima.office.layout import Office, as_json, read_json, safe_name, write_whole, writing_in
from pima.read.job.folder import JOB_FILE, is_job_file

_KEPT_FOR = 14 * 24 * 3600
_KEEPING = threading.Lock()


def _folder(office: Office) -> Path:
    return office.workshop / "drafts"


def discard_old_drafts(office: Office) -> None:
    for path in _folder(office).glob("*"):
        if time.time() - path.stat().st_mtime > _KEPT_FOR:
            shutil.rmtree(path, ignore_errors=True)


def current_files(office: Office, job: str, identity: str) -> tuple[Dropped | None, dict[str, bytes]]:
    """A job's files as they stand in the inbox; from the archive where it has been taken out of there."""
    dropped = find_dropped(office.inbox, identity)
    return dropped, contents(dropped) if dropped else find_revision(office, job).sources()


def job_file_name(files: Mapping[str, bytes]) -> str:
    return next(filter(is_job_file, files), JOB_FILE)


def _safe_path(name: str) -> Path:
    return Path(*map(safe_name, name.split("/")))


def _sum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def deliver(office: Office, identity: str, changed: Mapping[str, bytes], whole: Mapping[str, bytes]) -> None:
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


@dataclass(frozen=True)
class Draft:
    office: Office
    key: str

    @classmethod
    def create(
        cls, office: Office, name: str, files: Mapping[str, bytes], identity: str = "", job: str = ""
    ) -> "Draft":
        """`identity` and `job` name the job in the inbox that this is a change to."""
        draft = cls(office, uuid.uuid4().hex)
        sums = {own: _sum(data) for own, data in files.items()}
        facts = {"name": name, "identity": identity, "job": job, "sums": sums, "files": {}, "changed": []}
        with writing_in(office.root):
            draft._folder.mkdir(parents=True)
            write_whole(draft._folder / "draft.json", as_json(facts))
            draft.put(files, as_change=False)
        return draft

    @classmethod
    def open(cls, office: Office, key: str) -> "Draft | None":
        draft = cls(office, key)
        return draft if re.fullmatch(r"[0-9a-f]{32}", key) and (draft._folder / "draft.json").is_file() else None

    @property
    def _folder(self) -> Path:
        return _folder(self.office) / self.key

    def fact(self, key: str) -> str:
        return str(read_json(self._folder / "draft.json")[key])

    @property
    def control_name(self) -> str:
        """A loose job's control list must share its stem."""
        kind, _, name = self.fact("identity").partition("/")
        lists = re.compile(
            rf"({re.escape(name)}[._ -])?control([ _-]?(points?|list))?\.csv" if name else r"control\.csv",
            re.IGNORECASE,
        )
        present = sorted(filter(lists.fullmatch, read_json(self._folder / "draft.json")["files"]), key=len)
        return present[0] if present else f"{name}.control.csv" if kind == "files" else "control.csv"

    def files(self) -> dict[str, bytes]:
        return {
            name: (self._folder / kept).read_bytes()
            for name, kept in read_json(self._folder / "draft.json")["files"].items()
        }

    def put(self, files: Mapping[str, bytes | None], *, as_change: bool = True) -> None:
        """None takes a file out. Names are only keys here: each file is stored under a made-up one."""
        facts = read_json(self._folder / "draft.json")
        for name, data in files.items():
            if data is None:
                facts["files"].pop(name, None)
            else:
                write_whole(self._folder / facts["files"].setdefault(name, uuid.uuid4().hex[:12]), data)
                facts["changed"] += [name] * as_change
        write_whole(self._folder / "draft.json", as_json(facts))

    def kept(self) -> dict[str, Any]:
        """What has been typed on the workbench, but is not yet part of the job."""
        return read_json(self._folder / "kept.json")

    def keep(self, values: Mapping[str, Any]) -> None:
        with _KEEPING, writing_in(self.office.root):
            merged = {name: value for name, value in {**self.kept(), **values}.items() if value is not None}
            write_whole(self._folder / "kept.json", as_json(merged))

    def submit(self, name: str) -> str:
        """Hand it to the watcher. Gives the job's identity in the inbox."""
        files, identity = self.files(), self.fact("identity") or f"folder/{self._free_name(name)}"
        facts = read_json(self._folder / "draft.json")
        changed = {own: data for own, data in files.items() if own in facts["changed"]}
        dropped = find_dropped(self.office.inbox, identity)
        for own, data in contents(dropped).items() if dropped else ():
            if changed.get(own, data) != data and _sum(data) != facts["sums"].get(own):
                message = f"{own} has been changed since this form was opened, and that change would be lost."
                raise refusal("changed-meanwhile", message, "", "Open the job's settings again, from its page.")
        deliver(self.office, identity, changed, files)
        shutil.rmtree(self._folder, ignore_errors=True)
        return identity

    def _free_name(self, wanted: str) -> str:
        """A new job never becomes a revision of another that happens to share its name."""
        office = self.office
        taken = {
            path.name.casefold()
            for folder in (office.inbox, office.reports, office.archive)
            for path in folder.iterdir()
        }
        base = safe_name(wanted)
        names = (base, *(f"{base} ({number})" for number in range(2, len(taken) + 3)))
        return next(name for name in names if name.casefold() not in taken)
