"""Fields' changes, checked and written into a job file. Only what was changed is touched."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import orjson

from pima.model.findings import refusal
from pima.read.job.job_file import laid_over
from pima.web.bench.settings.shapes import Kind, Path, label_of, shape_at
from pima.web.bench.settings.typed import Fault, faults_in, not_understood, value_of
from pima.web.job_text import JobText

NEW_ENTRY = -1  # in a path, in place of an entry's number


@dataclass(frozen=True)
class Edit:
    path: tuple[str | int, ...]
    value: Any  # none takes it out
    was: Any  # as the page showed it

    @classmethod
    def from_sent(cls, sent: Any, own: Mapping[str, Any]) -> "Edit":
        path = sent.get("path") if isinstance(sent, dict) else None
        if not (isinstance(path, list) and path and all(type(key) in (str, int) and key != "" for key in path)):
            raise not_understood()
        if sent.get("typed") is None:  # a setting that Pima does not know can be taken out too
            return cls(tuple(path), None, sent.get("was"))
        shape, holder = shape_at(path), shape_at(path[:-1])
        if not (shape and holder):
            raise not_understood()
        value = value_of(shape, sent["typed"])
        if value is None and holder.item:
            value = {} if shape.fields else [] if shape.kind is Kind.NAMES else ""
        if path[-1] == NEW_ENTRY:
            entries = value_at(own, path[:-1])
            path = [*path[:-1], len(entries) if isinstance(entries, list) else 0]
        return cls(tuple(path), value, sent.get("was"))

    def bears_on(self, fault: Fault) -> bool:
        """The fault is in what was changed, or in something that holds it."""
        shared = min(len(self.path), len(fault.path))
        is_removal = self.value is None and isinstance(self.path[-1], int)
        return self.path[:shared] == fault.path[:shared] and not is_removal

    @property
    def words(self) -> str:
        holder = shape_at(self.path[:-1])
        if holder and holder.item:
            verb = "Remove" if self.value is None else "Add" if self.was is None else "Change"
            return f"{verb} the {holder.unit}" + f" {self.path[-1]}" * (holder.kind is Kind.TABLE)
        return f"Change {label_of(self.path) or self.path[-1]}"


def value_at(values: Any, path: Path) -> Any:
    for key in path:
        if isinstance(values, list) and isinstance(key, int):
            values = values[key] if 0 <= key < len(values) else None
        else:
            values = values.get(key) if isinstance(values, dict) else None
    return values


def as_sent(values: Any) -> Any:
    """With dates as text, as the page has them."""
    return orjson.loads(orjson.dumps(values))


def edited(own: Mapping[str, Any], edits: Sequence[Edit]) -> dict[str, Any]:
    values = deepcopy(dict(own))
    for edit in edits:
        _put(values, edit.path, edit.value)
    return values


def _put(holder: Any, path: Path, value: Any) -> None:
    key, *rest = path
    if rest:
        inner, kind = value_at(holder, [key]), list if isinstance(rest[0], int) else dict
        inner = inner if isinstance(inner, kind) else kind()
        _put(inner, rest, value)
        value = inner or None
    if isinstance(key, int):
        if not 0 <= key <= len(holder):
            raise not_understood()
        holder[key : key + 1] = [] if value is None else [value]
    elif value is None:
        holder.pop(key, None)
    else:
        holder[key] = value


def faults_of(own: Mapping[str, Any], beneath: Mapping[str, Any], edits: Sequence[Edit]) -> list[Fault]:
    sections = {edit.path[0] for edit in edits}
    values = {key: value for key, value in laid_over(beneath, edited(own, edits)).items() if key in sections}
    return [fault for fault in faults_in(values) if any(edit.bears_on(fault) for edit in edits)]


def sound_ones(own: Mapping[str, Any], beneath: Mapping[str, Any], edits: list[Edit]) -> tuple[list[Edit], list[Fault]]:
    """One wrong field does not hold up the others. A fault of its own goes first, as it may hide its section's."""
    faults: list[Fault] = []
    while found := faults_of(own, beneath, edits):
        deepest = max(len(fault.path) for fault in found)
        faults += (found := [fault for fault in found if len(fault.path) == deepest])
        edits = [edit for edit in edits if not any(map(edit.bears_on, found))]
    return edits, faults


def refuse_if_overtaken(own: Mapping[str, Any], edit: Edit) -> None:
    now = as_sent(value_at(own, edit.path))
    if now == edit.was or now == edit.value:
        return
    holder = shape_at(edit.path[:-1])
    if holder and holder.kind is Kind.TABLE and edit.was is None:
        raise refusal("same-name", f'"{edit.path[-1]}" is in the list already.', "", "Change that one.")
    message = f"{label_of(edit.path) or 'That'} was changed elsewhere meanwhile, and has been left as it is there."
    raise refusal("changed-meanwhile", message, "", "Look at it, and make your change again if it is still wanted.")


def write(job: JobText, path: list[str], value: Any) -> None:
    """Key by key and entry by entry, so that the comments beside the rest stay."""
    old = job.get(path)
    if isinstance(value, dict) and value and (isinstance(old, dict) or old is None):
        for key in {**(old or {}), **value}:
            write(job, [*path, key], value.get(key))
    elif len(path) == 1 and _are_entries(old) and _are_entries(value):
        _write_entries(job, path[0], old or [], value or [])
    else:
        job.set(path, value)


def _are_entries(value: Any) -> bool:
    return value is None or (isinstance(value, list) and all(isinstance(own, dict) for own in value))


def _write_entries(job: JobText, section: str, old: list[Any], new: list[Any]) -> None:
    while len(old) > len(new):
        gone = next((at for at, pair in enumerate(zip(old, new, strict=False)) if pair[0] != pair[1]), len(new))
        job.replace(section, gone, None)
        del old[gone]
    for number, entry in enumerate(new):
        if number >= len(old):
            job.add(section, entry)
        elif entry != old[number]:
            job.replace(section, number, entry)
