"""An exclusion or correction records what it was made for, under `was`, and lapses when that changes.

It cites a line by its number. Once the book is corrected or a row is added, that number may be another sighting's.
"""

import hashlib
import re
import tomllib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from pima.model.angles import dms
from pima.model.corrections import ANGLES
from pima.model.field import MEASURED, FieldFile, Origin, Sightings
from pima.model.findings import Finding, toml_text, warning
from pima.model.observations import AXES
from pima.model.results import Result, Suspect
from pima.model.settings import Correct, Exclude, Settings, Setup, names_file
from pima.read.job.job_file import place_of
from pima.read.job.staff_readings import cited_staff
from pima.read.toolkit.source import Source

_Advice = TypeVar("_Advice", Finding, Suspect)
LAPSING: dict[str, type[Exclude | Setup | Correct]] = {"exclude": Exclude, "setup": Setup, "correct": Correct}
_ENTRY = re.compile(r"^\[\[(exclude|setup|correct)\]\]\n(?:[^\[\n].*\n?)+", re.MULTILINE)


def made_for(entry: Exclude | Setup | Correct, files: Sequence[FieldFile], aliases: dict[str, str]) -> str:
    """What the entry's lines now hold, as the files have it; empty where it cites none."""
    if isinstance(entry, Setup):
        return _lines(files, entry.file, entry.line, entry.last_line)
    if isinstance(entry, Correct):
        return _corrected(entry, files)
    if entry.control:
        return _control(files, {entry.control, *(name for name, true in aliases.items() if true == entry.control)})
    name, first, last = entry.lines
    return _lines(files, name, first, last) if first else ""


def without_lapsed(
    settings: Settings, files: Sequence[FieldFile], job_file: Source, findings: list[Finding]
) -> Settings:
    kept: dict[str, tuple[Any, ...]] = dict.fromkeys(LAPSING, ())
    for section in kept:
        for number, entry in enumerate(getattr(settings, section)):
            if entry.was is None or (now := made_for(entry, files, settings.aliases)) == entry.was:
                kept[section] += (entry,)
                continue
            message = (
                f"This {'exclusion' if section == 'exclude' else 'correction'} has lapsed, and is not applied. "
                f"It was made for {entry.was}, but what it cites "
                f"{f'is now {now}' if now else 'is no longer there'}."
            )
            remedy = "Delete it if the file has been put right. To apply it still, correct its line, or delete its was."
            findings.append(warning("lapsed", message, place_of((section, number), job_file), remedy))
    return settings.model_copy(update=kept)


def with_records(advice: _Advice, files: Sequence[FieldFile], aliases: dict[str, str]) -> _Advice:
    """The same, with `was` added to each entry among its job-file lines."""

    def recorded(block: re.Match[str]) -> str:
        values = tomllib.loads(block[0])[block[1]][0]
        entry = LAPSING[block[1]](**{"reason": "-"} | values)
        was = "" if entry.was else made_for(entry, files, aliases)
        text = block[0].rstrip("\n")
        return text + f"\nwas = {toml_text(was)}" * bool(was) + block[0][len(text) :]

    texts: dict[str, Any] = {key: getattr(advice, key, "") for key in ("job_lines", "correction")}
    texts = {key: _ENTRY.sub(recorded, text) for key, text in texts.items() if "[[" in text}
    return replace(advice, **texts) if texts else advice


def _corrected(entry: Correct, files: Sequence[FieldFile]) -> str:
    """A correction states its own unit, so it must lapse too if the file comes to be read in another."""
    name, first, last = entry.lines
    for file in files:
        staff = (f"{own.label} {own.reading / file.length_unit.metres:.5f}" for own in cited_staff(file, entry))
        if words := ", ".join(staff).strip() or _lines([file], name, first, last or first, entry.sighting):
            return words if file.length_unit.is_metric else f"{words} ({file.length_unit.symbol})"
    return ""


def _lines(files: Sequence[FieldFile], name: str | None, first: int, last: int | None, nth: int | None = None) -> str:
    """With no last line, the first sighting from that line on."""
    for file in files:
        own = file.sightings
        rows = np.flatnonzero((own.line >= first) & (own.line <= (np.inf if last is None else last)))
        sheets = [sheet for sheet in set(own.file) if name is None or names_file(name, sheet)]
        rows = rows[np.isin(own.file[rows], sheets)][: 1 if last is None else None]
        if len(rows := rows[nth - 1 : nth] if nth else rows):
            words, *more = (_sighting(own, row, file.length_unit.metres) for row in rows.tolist())
            digest = hashlib.sha256("\n".join(more).encode(errors="replace")).hexdigest()[:8]
            return f"{words}, and {len(more)} more ({digest})" if more else words
    return ""


def _sighting(own: Sightings, row: int, metres: float) -> str:
    values = (
        (column, float(getattr(own, column)[row])) for column in (*MEASURED, "instrument_height", "target_height")
    )
    shown = (
        dms(value, 1) if column in ANGLES else f"{value:.9f}" if "wgs" in column else f"{value / metres:.4f}"
        for column, value in values
        if value == value
    )
    return f"{own.station[row]}–{own.target[row]} {', '.join(shown)}".strip()


def _control(files: Sequence[FieldFile], names: set[str]) -> str:
    for origin in (Origin.LIST, Origin.KEYED):
        for points in (file.points for file in files):
            for row in np.flatnonzero(np.isin(points.name, list(names)) & (points.origin == origin))[-1:].tolist():
                values = (getattr(points, axis)[row] for axis in AXES)
                return f"{points.name[row]} at {', '.join(f'{value:.4f}' for value in values if value == value)} m"
    return ""


def with_all_records(result: Result) -> Result:
    files, aliases = result.job.booked or result.job.files, result.job.settings.aliases
    findings = tuple(with_records(own, files, aliases) for own in result.findings)
    return replace(
        result, findings=findings, suspects=tuple(with_records(own, files, aliases) for own in result.suspects)
    )
