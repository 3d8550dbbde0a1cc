"""What each of a draft's files was taken to be."""

from collections.abc import Iterator, Mapping
from typing import Any

from pima.model.field import FieldFile
from pima.model.findings import Finding, Refusal, counted
from pima.model.settings import Settings
from pima.office.layout import Office
from pima.read.formats import read_source
from pima.read.job.folder import from_contents, is_job_file
from pima.web.bench.verdict.wording import worded
from pima.web.bench.work import Trial
from pima.web.form import stated_settings

_MOST_REMARKS = 8


def what_was_read(office: Office, files: Mapping[str, bytes], trial: Trial) -> Iterator[dict[str, Any]]:
    settings = trial.job.settings if trial.job else stated_settings(office, files)
    read = {own.name: own for own in trial.job.files} if trial.job else dict(_read_singly(files, settings))
    told = trial.job.findings if trial.job else trial.refusal
    for name in sorted(files, key=str.casefold):
        if is_job_file(name):
            continue
        is_ignored, file = settings.for_file(name).ignore, read.get(name)
        remarks = [own for own in dict.fromkeys((*(file.findings if file else ()), *told)) if _is_about(own, name)]
        yield {
            "name": name,
            "ignored": is_ignored,
            "format": "Ignored" if is_ignored else file.format if file else "Not read as a field file",
            "holds": _holdings(file) if file and not is_ignored else "",
            "remarks": [] if is_ignored else [worded(own.message).text for own in remarks[:_MOST_REMARKS]],
        }


def _is_about(finding: Finding, name: str) -> bool:
    return finding.source == name or finding.source.startswith((f"{name}:", f"{name}["))


def _read_singly(files: Mapping[str, bytes], settings: Settings) -> Iterator[tuple[str, FieldFile]]:
    """One file's fault does not hide what the others hold."""
    for source in from_contents("", files).sources:
        try:
            file = read_source(source, settings.for_file(source.name))
        except Refusal:
            continue
        if file:
            yield source.name, file


def _holdings(file: FieldFile) -> str:
    sightings, points = int((~file.sightings.implied).sum()), len(set(file.points.name)) + len(file.pairs)
    counts = ((file.setups if sightings else 0, "setup"), (sightings, "sighting"), (points, "point"))
    return ", ".join(counted(count, noun) for count, noun in counts if count)
