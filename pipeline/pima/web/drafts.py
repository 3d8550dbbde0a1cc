"""A job while it is being worked on. It reaches the inbox only when the surveyor saves it."""

import hashlib
import re
import shutil
import threading
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pima.model.findings import listing, refusal
from pima.office.inbox import contents, find_dropped, identity_key
from pima.office.layout import Office, as_json, read_json, reading_in, write_whole, writing_in
from pima.read.job.folder import JOB_FILE, is_job_file
from pima.web.delivery import deliver, free_name, set_aside

KEPT_FOR_DAYS = 14
UNNAMED = "New job"  # where there is no file to be named after
_MOST_STEPS = 200  # of undo; each may hold a copy of a typed book
_WRITING = threading.RLock()
_SUM = re.compile(r"[0-9a-f]{64}")

# draft.json. `files` and `sums` give each file's SHA-256, in the draft and in the inbox; the bytes are stored under it.
# `undo` and `redo` are lists of earlier and later `files`, each with the label of its step.
Facts = dict[str, Any]


def _folder(office: Office) -> Path:
    return office.workshop / "drafts"


def discard_old_drafts(office: Office) -> None:
    for path in _folder(office).glob("*"):
        if time.time() - path.stat().st_mtime > KEPT_FOR_DAYS * 24 * 3600:
            shutil.rmtree(path, ignore_errors=True)


def job_file_name(files: Mapping[str, bytes]) -> str:
    return next(filter(is_job_file, files), JOB_FILE)


def _sum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _differing(first: Mapping[str, str], second: Mapping[str, str]) -> list[str]:
    return sorted(name for name in {*first, *second} if first.get(name) != second.get(name))


def _assign(sums: dict[str, str], name: str, own: str | None) -> None:
    if own:
        sums[name] = own
    else:
        sums.pop(name, None)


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
        with writing_in(office.root):
            draft._folder.mkdir(parents=True)
            sums = {own: draft._store(data) for own, data in files.items()}
            facts = {"name": name, "identity": identity, "job": job, "sums": sums, "files": sums}
            write_whole(draft._folder / "draft.json", as_json(facts))
        return draft

    @classmethod
    def open(cls, office: Office, key: str) -> "Draft | None":
        draft = cls(office, key)
        return draft if re.fullmatch(r"[0-9a-f]{32}", key) and "files" in draft._read() else None

    @classmethod
    def all_in(cls, office: Office) -> list["Draft"]:
        """The latest first."""
        drafts = (cls.open(office, path.name) for path in _folder(office).glob("*"))
        return sorted(filter(None, drafts), key=lambda draft: -draft.touched)

    @classmethod
    def of_job(cls, office: Office, identity: str) -> "Draft | None":
        return next((d for d in cls.all_in(office) if identity_key(d.fact("identity")) == identity_key(identity)), None)

    @property
    def _folder(self) -> Path:
        return _folder(self.office) / self.key

    def _read(self) -> Facts:
        with _WRITING:
            facts: Facts = {"undo": [], "redo": [], "brought": [], "signature": "", "clashes": []}
            facts |= read_json(self._folder / "draft.json")
            if facts.pop("changed", None) is not None:  # an earlier release stored each file under a made-up name
                facts["files"] = {name: self._store(self._bytes(own)) for name, own in facts["files"].items()}
            return facts

    @contextmanager
    def _editing(self) -> Iterator[Facts]:
        with _WRITING, writing_in(self.office.root):
            facts = self._read()
            before = as_json(facts)
            yield facts
            if as_json(facts) == before:
                return
            write_whole(self._folder / "draft.json", as_json(facts))
            used = {own for step in (facts, *facts["undo"], *facts["redo"]) for own in step["files"].values()}
            for path in self._folder.iterdir():
                if _SUM.fullmatch(path.name) and path.name not in used:
                    with suppress(OSError):
                        path.unlink()

    def _store(self, data: bytes) -> str:
        path = self._folder / _sum(data)
        if not path.exists():
            write_whole(path, data)
        return path.name

    def _bytes(self, stored: str) -> bytes:
        return (self._folder / stored).read_bytes()

    def fact(self, key: str) -> str:
        return str(self._read()[key])

    @property
    def touched(self) -> float:
        return self._folder.stat().st_mtime

    @property
    def has_unsaved_changes(self) -> bool:
        facts = self._read()
        return not facts["identity"] or facts["files"] != facts["sums"]

    @property
    def takes_more_files(self) -> bool:
        """A file put beside a loose one, or a zip, would be another job's."""
        return self.fact("identity").partition("/")[0] in ("", "folder")

    @property
    def removable(self) -> set[str]:
        """What someone else put in the inbox is never deleted from here."""
        facts = self._read()
        theirs = set(facts["sums"]) - set(facts["brought"]) if facts["identity"] else set()
        return set(facts["files"]) - theirs

    @property
    def control_name(self) -> str:
        """A loose job's control list must share its stem."""
        kind, _, name = self.fact("identity").partition("/")
        lists = re.compile(
            rf"({re.escape(name)}[._ -])?control([ _-]?(points?|list))?\.csv" if name else r"control\.csv",
            re.IGNORECASE,
        )
        present = sorted(filter(lists.fullmatch, self._read()["files"]), key=len)
        return present[0] if present else f"{name}.control.csv" if kind == "files" else "control.csv"

    def names(self) -> list[str]:
        return list(self._read()["files"])

    def files(self) -> dict[str, bytes]:
        with _WRITING:
            return {name: self._bytes(stored) for name, stored in self._read()["files"].items()}

    def put(self, files: Mapping[str, bytes | None], label: str = "Change the files", name: str = "") -> None:
        """One step that can be undone. None takes a file out. `name` renames a job that has not been saved."""
        with self._editing() as facts:
            before = {"files": dict(facts["files"]), "name": facts["name"]}
            for own, data in files.items():
                _assign(facts["files"], own, None if data is None else self._store(data))
            facts["name"] = name or facts["name"]
            if before != {key: facts[key] for key in before}:
                facts |= {"undo": [*facts["undo"], before | {"label": label}][-_MOST_STEPS:], "redo": []}

    def next_step(self, way: str) -> str:
        """The label of what "undo" or "redo" would take."""
        steps = self._read()[way]
        return str(steps[-1]["label"]) if steps else ""

    def step(self, way: str) -> str:
        with self._editing() as facts:
            if not facts[way]:
                raise refusal("no-step", f"There is nothing to {way}.")
            step = facts[way].pop()
            facts["redo" if way == "undo" else "undo"].append(step | {key: facts[key] for key in ("files", "name")})
            facts |= {"files": step["files"], "name": facts["name"] if facts["identity"] else step["name"]}
            facts["signature"] = ""  # a clash may have come or gone
        return str(step["label"])

    def kept(self) -> dict[str, Any]:
        """What has been typed on the workbench, but is not yet part of the job."""
        return read_json(self._folder / "kept.json")

    def keep(self, values: Mapping[str, Any]) -> None:
        with _WRITING, writing_in(self.office.root):
            merged = {name: value for name, value in {**self.kept(), **values}.items() if value is not None}
            write_whole(self._folder / "kept.json", as_json(merged))

    def catch_up(self) -> list[str]:
        """Take in what has changed in the inbox. Gives the files that have been changed both there and here."""
        identity = self.fact("identity")
        dropped = find_dropped(self.office.inbox, identity) if identity else None
        if dropped is None:
            return []
        with self._editing() as facts:
            if facts["signature"] == dropped.signature and not facts["clashes"]:
                return []
            with reading_in(self.office.inbox):
                theirs = contents(dropped)
            sums = {name: _sum(data) for name, data in theirs.items()}
            facts |= {"signature": dropped.signature, "clashes": []}
            for name in _differing(facts["sums"], sums):
                if facts["files"].get(name) not in (facts["sums"].get(name), sums.get(name)):
                    facts["clashes"].append(name)
                    continue
                stored = self._store(theirs[name]) if name in theirs else None
                # In every step, or Undo would bring back the file as it was before their change.
                for own in (facts["sums"], *(step["files"] for step in (facts, *facts["undo"], *facts["redo"]))):
                    _assign(own, name, stored)
                facts["brought"] = [own for own in facts["brought"] if own != name]
                _drop_idle_steps(facts)
        return list(facts["clashes"])

    def settle_clashes(self, *, keep_mine: bool) -> Path:
        """Either way, a copy of the inbox's files is set aside. Gives its folder."""
        with _WRITING:
            names = self.catch_up()
            dropped = find_dropped(self.office.inbox, self.fact("identity")) if names else None
            if dropped is None:
                raise refusal("changed-meanwhile", "The inbox no longer differs from this work.")
            theirs = {name: data for name, data in contents(dropped).items() if name in names}
            folder = set_aside(self.office, self.fact("name"), theirs)
            with self._editing() as facts:
                for name in names:
                    _assign(facts["sums"], name, _sum(theirs[name]) if name in theirs else None)
            if not keep_mine:
                self.put({name: theirs.get(name) for name in names}, f"Take {listing(names)} from the inbox")
        return folder

    def save(self, name: str = "") -> str:
        """Hand it to the watcher, and go on as a change to that job. Gives the job's identity in the inbox."""
        with _WRITING:
            if clashes := self.catch_up():
                message = f"{listing(clashes)} has been changed since this was opened, and that change would be lost."
                raise refusal("changed-meanwhile", message, "", "Choose which to keep, on the job's workbench.")
            with self._editing() as facts:
                if not facts["identity"]:
                    name = free_name(self.office, name or facts["name"])
                    facts |= {"name": name, "job": name, "identity": f"folder/{name}", "sums": {}}
                files, changed = self.files(), _differing(facts["sums"], facts["files"])
                deliver(self.office, facts["identity"], {own: files.get(own) for own in changed}, files)
                facts["brought"] = sorted({*facts["brought"], *(set(files) - set(facts["sums"]))})
                facts["sums"] = dict(facts["files"])
        return str(facts["identity"])

    def submit(self, name: str) -> str:
        identity = self.save(name)
        self.discard()
        return identity

    def discard(self) -> None:
        with _WRITING:
            shutil.rmtree(self._folder, ignore_errors=True)


def _drop_idle_steps(facts: Facts) -> None:
    for way in ("undo", "redo"):
        pairs = zip(facts[way], [*facts[way][1:], facts], strict=False)
        facts[way] = [step for step, after in pairs if (step["files"], step["name"]) != (after["files"], after["name"])]
