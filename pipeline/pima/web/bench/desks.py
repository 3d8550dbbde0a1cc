"""Where a form's changes go: into a job on the bench, or into the office's own files."""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

from pima.office.layout import Office, reading_in, write_whole, writing_in
from pima.office.work import office_defaults
from pima.read.job.folder import JOB_FILE, TEMPLATES_FOLDER
from pima.read.job.job_file import parse_job_file
from pima.read.toolkit.source import Source
from pima.web.bench.exchange import bench_at, benches
from pima.web.bench.work import Bench
from pima.web.drafts import job_file_name
from pima.web.job_text import JobText

LETTERHEADS = tuple(f"{TEMPLATES_FOLDER}/letterhead.{ending}" for ending in ("png", "jpg", "svg"))
_OFFICE_CHANGING = threading.Lock()


class Changes(Protocol):
    files: dict[str, bytes]

    @property
    def job(self) -> JobText: ...


@dataclass(frozen=True)
class JobDesk:
    bench: Bench

    @property
    def control_name(self) -> str:
        return self.bench.draft.control_name

    def files(self) -> dict[str, bytes]:
        return self.bench.draft.files()

    def own(self) -> dict[str, Any]:
        files = self.files()
        return parse_job_file(Source(JOB_FILE, files.get(job_file_name(files), b"")))

    def beneath(self) -> dict[str, Any]:
        return parse_job_file(office_defaults(self.bench.draft.office))

    def changing(self, label: str, must_compute: bool = False) -> AbstractContextManager[Changes]:
        return self.bench.changing(label, must_compute=must_compute)


@dataclass
class _OfficeChanges:
    files: dict[str, bytes]
    settings_name: str

    @cached_property
    def job(self) -> JobText:
        return JobText(self.files.get(self.settings_name, b""))

    def finished(self) -> dict[str, bytes]:
        return self.files | ({self.settings_name: self.job.as_bytes()} if "job" in vars(self) else {})


@dataclass(frozen=True)
class OfficeDesk:
    """Its files are read afresh for each change, since they may be edited outside Pima at any time."""

    office: Office

    @property
    def control_name(self) -> str:
        return self.office.control.name

    def files(self) -> dict[str, bytes]:
        root, names = self.office.root, (self.office.defaults.name, self.control_name, *LETTERHEADS)
        with reading_in(root):
            return {name: (root / name).read_bytes() for name in names if (root / name).is_file()}

    def own(self) -> dict[str, Any]:
        return parse_job_file(office_defaults(self.office))

    def beneath(self) -> dict[str, Any]:
        return {}

    @contextmanager
    def changing(self, label: str, must_compute: bool = False) -> Iterator[Changes]:
        root = self.office.root
        with _OFFICE_CHANGING:
            before = self.files()
            changes = _OfficeChanges(dict(before), self.office.defaults.name)
            yield changes
            after = changes.finished()
            with writing_in(root):
                for name, data in after.items():
                    if data != before.get(name, b""):
                        (root / name).parent.mkdir(exist_ok=True)
                        write_whole(root / name, data)
                for name in before.keys() - after.keys():
                    (root / name).unlink(missing_ok=True)


Desk = JobDesk | OfficeDesk


def desk_at(key: str) -> Desk:
    """The office's routes have no key."""
    return JobDesk(bench_at(key)) if key else OfficeDesk(benches().office)
