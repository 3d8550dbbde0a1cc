"""Each file of a job read with its own settings, less those that are ignored or repeat another."""

import re
from typing import Any

import numpy as np

from pima.model.field import MEASURED, FieldFile
from pima.model.findings import Finding, Refusal, Severity, note, toml_text, warning
from pima.model.observations import AXES
from pima.model.settings import Settings, names_file
from pima.read.formats import read_source, unknown_format
from pima.read.job.folder import JOB_FILE, Folder, unused_job_file
from pima.read.toolkit.source import Source
from pima.read.toolkit.typed.contents import doubting_metres
from pima.read.toolkit.typed.covering_words import covering_words
from pima.read.toolkit.typed.grid import holds_measurements

_NOTES = (".txt", ".md", "readme")
_BETWEEN_VALUES = re.compile(r"[\s,;|]+")


def read_files(folder: Folder, settings: Settings, findings: list[Finding]) -> list[FieldFile]:
    files: list[FieldFile] = []
    notes: list[Source] = []
    for key in settings.files:
        if not any(names_file(key, source.name) for source in folder.sources):
            findings.append(warning("no-such-file", f'[files."{key}"] names no file of this job.', JOB_FILE))
    # Of two copies, the one with the shorter name is likelier the original.
    for source in sorted(folder.sources, key=lambda source: len(source.name)):
        own = settings.for_file(source.name)
        file = None if own.ignore else read_source(source, own)
        if own.ignore:
            findings.append(note("not-used", "Not used: the job file says to ignore it.", source.name))
        elif file is None:
            findings.append(_unrecognised(source, folder))
            notes += [source] * source.name.lower().endswith(_NOTES)
        else:
            files.append(file)
    files = _without_repeats(files, findings)
    order = [source.name for source in folder.sources]
    files.sort(key=lambda file: order.index(file.name))
    if is_in_feet := any(file.length_unit.is_foot for file in files):
        files = [doubting_metres(file) if file.typed else file for file in files]
    findings += [finding for file in files for finding in file.findings]
    for source in notes:
        findings += covering_words(source.head.split("\n"), "in this file", source.name, is_in_feet)
    if questions := [finding for finding in findings if finding.severity is Severity.ERROR]:
        raise Refusal(*questions)
    return files


def _unrecognised(source: Source, folder: Folder) -> Finding:
    unknown = unknown_format(source)
    if folder.named_singly:
        raise Refusal(unknown)
    suffix = source.name.rpartition(".")[2].lower()
    if ".toml" in source.name.lower():
        return unused_job_file(source.name)
    if suffix == "dxf":
        lines = f"[scheme]\nfile = {toml_text(source.name)}"
        return note("not-used", "Not used: a drawing.", source.name, "If it is the scheme of the plots, add:", lines)
    if suffix in (
        "csv",
        "xls",
        "xlsx",
        "gsi",
        "sdr",
        "raw",
        "rw5",
        "fbk",
        "jxl",
        "m5",
        "dat",
        "gt6",
        "gt7",
        "gkf",
        "idx",
        "job",
        "are",
    ):
        return warning("not-used", f"Not used. {unknown.message}", source.name, unknown.remedy)
    if _looks_like_survey_data(source):
        message = f"Not used, though it looks like survey data. {unknown.message}"
        return warning("not-used", message, source.name, f"If it is needed, save it as CSV. {unknown.remedy}")
    return note("not-used", "Not used: not a field file.", source.name)


def _looks_like_survey_data(source: Source) -> bool:
    """Text of which a fair share of the first lines hold measurements."""
    lines = [line[:500] for line in source.head.split("\n")[:200] if line.strip()]
    measured = sum(holds_measurements(tuple(_BETWEEN_VALUES.split(line))) for line in lines)
    return "\0" not in source.head and measured > 0 and 5 * measured >= len(lines)


def _without_repeats(files: list[FieldFile], findings: list[Finding]) -> list[FieldFile]:
    """Drop a file whose records are all at the start of another: a copy, or an earlier download of the same job."""
    kept: list[FieldFile] = []
    for file in sorted(files, key=lambda file: -len(file.sightings)):
        if original := next((other for other in kept if _repeats(file, other)), None):
            findings.append(note("duplicate-file", f"Not used: it repeats {original.name}.", file.name))
        else:
            kept.append(file)
    return kept


def _repeats(file: FieldFile, other: FieldFile) -> bool:
    count = len(file.sightings)
    if not count or not set(file.points.name) <= set(other.points.name):
        return file.sha256 == other.sha256

    def same(first: Any, second: Any, length: int) -> bool:
        return np.array_equal(first, second[:length], equal_nan=first.dtype != np.object_)

    mine, theirs = file.sightings, other.sightings
    columns = (*MEASURED, "station", "target", "instrument_height", "target_height")
    return all(same(getattr(mine, column), getattr(theirs, column), count) for column in columns) and all(
        same(getattr(file.points, axis), getattr(other.points, axis), len(file.points)) for axis in AXES
    )
