"""Pima's own upload files, come back. They hold designed places, which are neither control nor observations."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from pima.model.field import FieldFile, Origin
from pima.model.findings import Finding, Refusal, note, toml_text
from pima.model.scheme import UPLOADED_NEW, UPLOADED_OLD, EarlierNames
from pima.model.settings import FileSettings, Settings
from pima.model.units import LengthUnit
from pima.read.formats import read_source
from pima.read.job.folder import Folder
from pima.read.toolkit.source import Source

_CODE = re.compile(f"{UPLOADED_NEW}|{UPLOADED_OLD}")
_GSI_POINT = re.compile(r"\*11\d{4}\+.{16}(?: (?:8[123]|71)\S{21})+\s*")
_HEADING_LINES = 2
_MOST_COLUMNS = 5


def is_upload(source: Source) -> bool:
    """By content, whatever it is called: below its heading it has nothing but points with Pima's codes."""
    if not _CODE.search(source.head):
        return False
    lines = [line for line in source.lines if line.strip(" ,;")]
    first = next(number for number, line in enumerate(lines) if _CODE.search(line))
    return first <= _HEADING_LINES and all(map(_is_uploaded_point, lines[first:]))


def _is_uploaded_point(line: str) -> bool:
    if not _CODE.search(line):
        return False
    if line.startswith("*11"):
        return bool(_GSI_POINT.fullmatch(line))
    return (
        line.startswith("08KI")
        or 4 <= len(re.split("[;\t]" if ";" in line or "\t" in line else ",", line)) <= _MOST_COLUMNS
    )


def without_uploads(folder: Folder, settings: Settings, findings: list[Finding]) -> Folder:
    """A rover's export may carry the codes too, so what the job file calls RTK positions is left to be read."""
    uploads = tuple(own for own in folder.sources if is_upload(own) and not settings.for_file(own.name).gnss)
    findings += [_not_used(own.name) for own in uploads]
    return replace(folder, sources=tuple(own for own in folder.sources if own not in uploads), uploads=uploads)


def _not_used(name: str) -> Finding:
    if name.lower().startswith("upload") or not name.lower().endswith((".csv", ".txt")):
        return note("not-used", "Not used: earlier output.", name)
    remedy, lines = (
        "If it holds RTK positions of the beacons as placed, add:",
        f'[files.{toml_text(name)}]\ngnss = "positions"',
    )
    return note("not-used", "Not used: it holds the points that were uploaded for placing.", name, remedy, lines)


def without_uploaded_points(file: FieldFile) -> FieldFile:
    """An instrument gives back what was uploaded to it, among its own points."""
    points = file.points
    coded = np.isin(points.description, (UPLOADED_NEW, UPLOADED_OLD))
    if not coded.any():
        return file
    designed = (points.description == UPLOADED_NEW) & (points.origin != Origin.THEORETICAL)
    points = points.with_values(designed, origin=Origin.COMPUTED.value, north=np.nan, east=np.nan, height=np.nan)
    return replace(file, points=points.with_values(coded, description=""))


def uploaded_names(uploads: Iterable[Source], settings: Settings, unit: LengthUnit) -> Iterator[EarlierNames]:
    """The new beacons of each file. One that cannot be read tells nothing."""
    units = FileSettings(distance=unit.name, coordinates=unit.name) if unit.is_foot else FileSettings(distance="metre")
    for source in uploads:
        is_bare = _CODE.search(source.lines[0]) and "," in source.lines[0]
        heading = f"{','.join(settings.placing.columns)}\n" * bool(is_bare)
        try:
            file = read_source(Source(source.name, (heading + source.text).encode()), units)
        except Refusal:
            continue
        if file and len(new := file.points.take(file.points.description == UPLOADED_NEW)):
            names = (settings.aliases.get(name, name) for name in new.name)
            places = (new.north + 1j * new.east).tolist()
            yield EarlierNames(source.name, dict(zip(names, places, strict=True)), is_upload=True)
