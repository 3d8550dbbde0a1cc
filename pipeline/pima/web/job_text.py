"""Changes to job.toml that keep the surveyor's own comments and layout."""

from collections.abc import Mapping, MutableMapping, Sequence
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT

from pima.model.findings import Refusal, refusal
from pima.read.job.files import read_files
from pima.read.job.folder import JOB_FILE, from_contents
from pima.read.job.job_file import laid_over, parse_job_file, validate
from pima.read.job.lapses import LAPSING, made_for
from pima.read.job.level_names import with_level_names
from pima.read.toolkit.source import Source

KeyPath = str | Sequence[str]  # "section.key"; or its parts, where one has a dot of its own


def _keys(path: KeyPath) -> list[str]:
    return path.split(".") if isinstance(path, str) else list(path)


class JobText:
    def __init__(self, data: bytes) -> None:
        source = Source(JOB_FILE, data)
        values = parse_job_file(source)
        self._added: list[tuple[str, Any]] = []
        try:
            # tomlkit would run a new entry on to a last line that has no line end.
            self._document = tomlkit.parse(source.text and source.text.removesuffix("\n") + "\n")
        except TOMLKitError:
            # Curly quotes, which the reader forgives: the settings are kept, and the old text as comments.
            old = "".join(f"# {line}\n" for line in source.lines)
            self._document = tomlkit.parse(old + tomlkit.dumps(values))

    def get(self, path: KeyPath) -> Any:
        value: Any = self._document.unwrap()
        for key in _keys(path):
            value = value.get(key) if isinstance(value, dict) else None
        return value

    def set(self, path: KeyPath, value: Any) -> None:
        """None removes it."""
        *sections, key = _keys(path)
        if value == self.get(path):
            return
        table: Any = self._document
        for section in sections:
            table = table.setdefault(section, tomlkit.table())
            if not isinstance(table, MutableMapping):
                raise refusal("bad-job-file", f"{section} should be a [section].", JOB_FILE, "Correct it.")
        if value is None:
            del table[key]
        else:
            table[key] = value

    def add(self, section: str, entry: Mapping[str, Any]) -> None:
        """One more [[section]]."""
        entries = self._document.setdefault(section, tomlkit.aot())
        if not isinstance(entries, list):
            raise refusal("bad-job-file", f"{section} should be written [[{section}]].", JOB_FILE, "Correct it.")
        if not any(entry.items() <= own.items() for own in self.get(section)):
            entries.append(dict(entry))
            self._added.append((section, entries[-1]))

    def replace(self, section: str, number: int, entry: Mapping[str, Any] | None) -> None:
        """The [[section]] of that number, from 0. None removes it."""
        entries = self._document.get(section)
        if not (isinstance(entries, list) and 0 <= number < len(entries)):
            raise refusal("changed-meanwhile", "That entry is no longer there.", "", "Reload the page.")
        if entry is not None and isinstance(entries, AoT):  # key by key, to keep its comments
            table, before = entries[number], entries[number].unwrap()
            for key in before.keys() - entry.keys():
                del table[key]
            table.update({key: value for key, value in entry.items() if value != before.get(key)})
        elif entry is not None:
            entries[number] = dict(entry)
        elif len(entries) > 1:
            del entries[number]
        else:
            del self._document[section]

    def record_added(self, files: Mapping[str, bytes], defaults: Mapping[str, Any]) -> None:
        """Give each exclusion or correction that was added here what it was made for, so that it can lapse."""
        added = [(LAPSING[name], table) for name, table in self._added if name in LAPSING and "was" not in table]
        if not added:
            return
        # A job that cannot be read is refused when it is next checked, and then nothing is stored.
        with suppress(Refusal, ValueError):
            settings = validate(laid_over(defaults, self._document.unwrap()), Source(JOB_FILE, self.as_bytes()))
            read = with_level_names(read_files(from_contents("", files), settings, []), [])
            for model, table in added:
                if was := made_for(model(**table.unwrap()), read, settings.aliases):
                    table["was"] = was

    def as_bytes(self) -> bytes:
        return tomlkit.dumps(self._document).encode()
