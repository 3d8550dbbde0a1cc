"""The archive: plain files, a folder to a revision. A revision appears whole, by one rename, and never changes."""

import datetime
import hashlib
import math
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from pima.model.findings import refusal
from pima.office.layout import Office, as_json, folded, read_json, write_whole
from pima.version import __version__

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
# The manifest's own sum, as sha256sum writes it, so that a change to the manifest shows too.
SEAL = "manifest.sha256"
# Explorer and Finder leave these in a folder that is only looked at.
_LEFT_BY_BROWSING = re.compile(r"thumbs\.db|desktop\.ini|\.ds_store|\._.*", re.IGNORECASE)


def file_sum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@dataclass(frozen=True)
class Revision:
    folder: Path

    @property
    def job(self) -> str:
        return self.folder.parent.name

    @property
    def number(self) -> int:
        return int(self.folder.name)

    @property
    def label(self) -> str:
        return f"{self.job}, revision {self.number}"

    @cached_property
    def manifest(self) -> dict[str, Any]:
        return read_json(self.folder / MANIFEST)

    def files(self) -> Iterator[tuple[str, Path]]:
        for path in sorted(self.folder.rglob("*")):
            if not path.is_dir() and not _LEFT_BY_BROWSING.fullmatch(path.name):
                yield path.relative_to(self.folder).as_posix(), path

    def sources(self) -> dict[str, bytes]:
        present = dict(self.files())
        return {name: present[stored].read_bytes() for name, stored in self.manifest["sources"].items()}

    @property
    def source_sums(self) -> frozenset[str]:
        return frozenset(own for name, own in self.manifest.get("files", {}).items() if name.startswith("sources/"))

    def points(self) -> dict[str, dict[str, Any]]:
        listed = read_json(self.folder / "results.json").get("points", [])
        return {point["name"]: point for point in listed if isinstance(point, dict) and "name" in point}

    def faults(self) -> list[str]:
        """Every way in which the folder differs from what was archived."""
        sums = self.manifest.get("files")
        if not isinstance(sums, dict):
            return [f"{MANIFEST} is missing or damaged"]
        if self.manifest.get("format_version") != FORMAT_VERSION:
            return [f"{MANIFEST} has format version {self.manifest.get('format_version')}; update Pima to read it"]
        present = dict(self.files())
        faults = [f"{name} is missing" for name in [*sums, SEAL] if name not in present]
        faults += [f"{name} was added" for name in present if name not in sums and name not in (MANIFEST, SEAL)]
        try:
            faults += [f"{n} was altered" for n, own in sums.items() if n in present and file_sum(present[n]) != own]
            if SEAL in present and present[SEAL].read_bytes() != _seal(present[MANIFEST].read_bytes()):
                faults.append(f"{MANIFEST} or {SEAL} was altered")
        except OSError as fault:
            faults.append(f"{Path(fault.filename or '').name} cannot be read ({fault.strerror})")
        if (self.manifest.get("job"), self.manifest.get("revision")) != (self.job, self.number):
            faults.append(f"it was archived as {self.manifest.get('job')}, revision {self.manifest.get('revision')}")
        return faults

    def refuse_if_altered(self) -> None:
        if faults := self.faults():
            message = f"The archive of {self.label} cannot be trusted: {'; '.join(faults[:5])}."
            raise refusal("archive-altered", message, str(self.folder), "Restore it from a backup.")


def _seal(manifest: bytes) -> bytes:
    return f"{hashlib.sha256(manifest).hexdigest()}  {MANIFEST}\n".encode()


def job_names(office: Office) -> list[str]:
    with os.scandir(office.archive) as entries:
        return sorted((e.name for e in entries if e.is_dir() and not e.name.startswith(".")), key=str.casefold)


def revisions(office: Office, job: str) -> list[Revision]:
    folder = office.archive / job
    if job in ("", ".", "..") or Path(job).name != job or not folder.is_dir():
        return []
    numbered = (Revision(path) for path in folder.iterdir() if path.name.isascii() and path.name.isdigit())
    return sorted(numbered, key=lambda revision: revision.number)


def latest_revision(office: Office, job: str) -> Revision | None:
    return next(reversed(revisions(office, job)), None)


def renamed_jobs(office: Office) -> dict[str, str]:
    """Each job that has been renamed in the inbox, and what it is called there."""
    statuses = ((path.parent.name, read_json(path)) for path in office.reports.glob("*/status.json"))
    return {job: str(status["renamed"]) for job, status in statuses if status.get("renamed")}


def _as_archived(office: Office, job: str) -> str:
    """Windows and macOS would open the folder under any spelling, and its manifest would then seem to be wrong."""
    names = job_names(office)
    if job in names:
        return job
    if spelt := next((name for name in names if folded(name) == folded(job)), None):
        return spelt
    return next((own for own, name in renamed_jobs(office).items() if folded(name) == folded(job)), job)


def find_revision(office: Office, job: str, number: int | None = None) -> Revision:
    """The latest, unless one is named."""
    job = _as_archived(office, job)
    found = [own for own in revisions(office, job) if number in (None, own.number)]
    if not found:
        what = f'no revision {number} of "{job}"' if number and revisions(office, job) else f'no job "{job}"'
        raise refusal("not-archived", f"The archive has {what}.", "", "pima archive list shows what it holds.")
    return found[-1]


def sum_files(staging: Path) -> dict[str, str]:
    """Also forces each file to the disk, so that a power cut after the rename cannot leave it empty."""
    for _, path in Revision(staging).files():
        with path.open("r+b") as file:
            os.fsync(file.fileno())
    return {name: file_sum(path) for name, path in Revision(staging).files()}


def commit(office: Office, job: str, staging: Path, facts: dict[str, Any]) -> Revision:
    """Make a staged folder the job's next revision. `facts` go into the manifest, and include the files' sums."""
    earlier = revisions(office, job)
    number = earlier[-1].number + 1 if earlier else 1
    heading = {"format_version": FORMAT_VERSION, "program": f"Pima {__version__}", "job": job, "revision": number}
    heading["created"] = datetime.datetime.now().astimezone().isoformat(timespec="seconds")
    manifest = as_json(heading | facts)
    write_whole(staging / MANIFEST, manifest)
    write_whole(staging / SEAL, _seal(manifest))
    folder = office.archive / job / f"{number:04d}"
    if folder.parent.exists():
        staging.rename(folder)
    else:
        # A job's first revision arrives with its folder, so that no empty one is ever left.
        holder = staging.with_name(f"{staging.name}-job")
        holder.mkdir()
        staging.rename(holder / folder.name)
        holder.rename(folder.parent)
    return Revision(folder)


def verify(office: Office, job: str | None = None) -> tuple[int, list[str]]:
    """How many revisions were checked, and what is wrong with them."""
    count, faults = 0, []
    reported = (path.parent.name for path in office.reports.glob("*/status.json") if read_json(path).get("revision"))
    for name in [find_revision(office, job).job] if job else sorted({*job_names(office), *reported}):
        own = revisions(office, name)
        count += len(own)
        faults += [f"{revision.label}: {fault}" for revision in own for fault in revision.faults()]
        present = {revision.number for revision in own}
        # The reports folder remembers the latest revision, so the loss of that one shows as well.
        latest = max(*present, int(read_json(office.reports / name / "status.json").get("revision") or 1), 1)
        faults += [
            f"{name}, revision {n}: it is missing" for n in range(1, min(latest, 10_000) + 1) if n not in present
        ]
    return count, faults


def movements(before: Revision, after: Revision) -> list[dict[str, Any]]:
    """How each point differs between two revisions, the largest first. Shifts are in metres."""
    grids = [revision.manifest.get("grid") for revision in (before, after)]
    if grids[0] != grids[1]:
        message = (
            f"Revision {before.number} is on {grids[0] or 'a plane'} and {after.number} on {grids[1] or 'a plane'}."
        )
        raise refusal("other-grid", message, "", "Coordinates on different grids cannot be compared.")
    old, new = before.points(), after.points()
    rows = []
    for name in {**old, **new}:
        row: dict[str, Any] = {
            "name": name,
            "change": "added" if name not in old else "removed" if name not in new else "moved",
        }
        for axis in ("north", "east", "height"):
            was, now = (points.get(name, {}).get(axis) for points in (old, new))
            row[axis] = None if was is None or now is None else now - was
        row["shift"] = math.hypot(row["north"] or 0, row["east"] or 0)
        if row["change"] != "moved" or max(row["shift"], abs(row["height"] or 0)) >= 0.00005:
            rows.append(row)
    return sorted(rows, key=lambda row: (row["change"] == "moved", -row["shift"]))
