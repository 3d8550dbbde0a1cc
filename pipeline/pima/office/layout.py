"""Where things are in an office folder, and names that are safe to put there."""

import hashlib
import json
import os
import re
import time
import unicodedata
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pima.model.findings import refusal

INDEX_PAGE, WORKSHOP = "index.html", ".pima"
_ILLEGAL = re.compile(r'[<>:"/\\|?*\x00-\x1f\x7f\ud800-\udfff]')
_DEVICE = re.compile(r"(con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³]|conin\$|conout\$) *(\..*)?", re.IGNORECASE)
# Windows limits a whole path to 260 characters.
_LONGEST_NAME = 60


def safe_name(name: str) -> str:
    """A file name that Windows, macOS and Linux all accept; an ordinary name is left as it is."""
    stem, dot, suffix = _ILLEGAL.sub("_", unicodedata.normalize("NFC", name)).strip(" .~").rpartition(".")
    stem, suffix = (stem, dot + suffix) if dot and len(suffix) <= 8 else (stem + dot + suffix, "")
    safe = stem[:_LONGEST_NAME].encode()[:180].decode(errors="ignore").rstrip(" .") + suffix or "job"
    return f"_{safe}" if _DEVICE.fullmatch(safe) else safe


def folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def short_hash(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:8]


def write_whole(path: Path, data: bytes) -> None:
    """Readers see the old file or the new one, and never a part."""
    temporary = path.with_name(f".{uuid.uuid4().hex[:12]}.tmp")
    try:
        with temporary.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        for pause in (0.02, 0.1, 0.3, None):
            try:
                temporary.replace(path)
                break
            except PermissionError:
                # Windows refuses while the page, or a virus scanner, is reading the file.
                if pause is None:
                    raise
                time.sleep(pause)
    finally:
        temporary.unlink(missing_ok=True)


def as_json(value: Any) -> bytes:
    return json.dumps(value, indent=1, ensure_ascii=False).encode(errors="replace") + b"\n"


def read_json(path: Path) -> dict[str, Any]:
    """Empty where the file is missing or damaged."""
    try:
        value = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return value if isinstance(value, dict) else {}


@contextmanager
def writing_in(root: Path) -> Iterator[None]:
    try:
        yield
    except OSError as fault:
        message = f"Pima cannot write in this office ({fault.strerror}). It may be read-only, or its disk full."
        remedy = "Get the right to write there, or copy the office to a folder of your own."
        remedy += " The pima archive commands need only to read it."
        raise refusal("cannot-write", message, str(root), remedy) from None


@contextmanager
def reading_in(root: Path) -> Iterator[None]:
    try:
        yield
    except OSError as fault:
        message = f"Pima cannot read this part of the office ({fault.strerror})."
        remedy = "Check that its drive is connected, and that you may read it."
        raise refusal("unreadable", message, str(fault.filename or root), remedy) from None


@dataclass(frozen=True)
class Office:
    root: Path

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    @property
    def archive(self) -> Path:
        return self.root / "archive"

    @property
    def workshop(self) -> Path:
        """The lock, work in hand, and what was last seen in the inbox. No result depends on keeping it."""
        return self.root / WORKSHOP

    @property
    def lock(self) -> Path:
        return self.workshop / "watcher.lock"

    @property
    def defaults(self) -> Path:
        return self.root / "office.toml"

    @property
    def control(self) -> Path:
        return self.root / "control.csv"

    @property
    def log(self) -> Path:
        return self.root / "pima.log"

    @classmethod
    def create(cls, root: Path) -> "Office":
        """An office to work in. One that cannot be written is refused now, and not job by job."""
        office = cls(root.resolve())
        with writing_in(root):
            for folder in (office.inbox, office.reports, office.archive, office.workshop):
                folder.mkdir(parents=True, exist_ok=True)
            for folder in (office.reports, office.archive, office.workshop):
                trial = folder / f".{uuid.uuid4().hex[:12]}.tmp"
                trial.touch()
                trial.unlink(missing_ok=True)
            for path in (office.log, office.lock):
                path.open("ab").close()
        return office

    @classmethod
    def existing(cls, root: Path) -> "Office":
        office = cls(root.resolve())
        if not office.archive.is_dir():
            raise refusal(
                "no-office", "There is no archive here.", str(root), "Name the folder that pima watch serves."
            )
        return office
