"""Exclusions and corrections cite lines. When rows are inserted or deleted, they follow their own rows."""

import re
from collections.abc import Mapping
from typing import Any

from pima.model.settings import names_file
from pima.web.job_text import JobText

_CITED = re.compile(r"(.+):(\d{1,9})(?:-(\d{1,9}))?")


def follow_rows(job: JobText, name: str, moved: Mapping[int, int], is_only_file: bool) -> int:
    """`moved` gives the new line of each line that remains. Returns how many entries went with their rows."""
    dropped = 0
    for section in ("exclude", "correct", "setup"):
        entries = job.get(section)
        for number, entry in reversed(list(enumerate(entries if isinstance(entries, list) else []))):
            if not isinstance(entry, dict):
                continue
            new = _setup(entry, name, moved, is_only_file) if section == "setup" else _cited(entry, name, moved)
            if new != entry:
                job.replace(section, number, new)
                dropped += new is None
    return dropped


def _remaining(moved: Mapping[int, int], first: int, last: int) -> list[int]:
    return sorted(new for old, new in moved.items() if first <= old <= last)


def _cited(entry: dict[str, Any], name: str, moved: Mapping[int, int]) -> dict[str, Any] | None:
    cited = _CITED.fullmatch(str(entry.get("source", "")))
    if not (cited and names_file(cited[1], name)):
        return entry
    lines = _remaining(moved, int(cited[2]), int(cited[3] or cited[2]))
    return entry | {"source": f"{cited[1]}:{lines[0]}" + f"-{lines[-1]}" * bool(cited[3])} if lines else None


def _setup(entry: dict[str, Any], name: str, moved: Mapping[int, int], is_only_file: bool) -> dict[str, Any] | None:
    first, last = entry.get("line"), entry.get("last_line")
    is_its = names_file(str(entry["file"]), name) if "file" in entry else is_only_file
    if not (is_its and isinstance(first, int) and first and isinstance(last, int | None)):
        return entry
    lines = _remaining(moved, first, last or first)
    return entry | {"line": lines[0]} | ({"last_line": lines[-1]} if last else {}) if lines else None
