"""The points to place, and the known points, as files for the instrument."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import BinaryIO
from zlib import crc32

import numpy as np

from pima.model.findings import Finding, listing, toml_text, warning
from pima.model.results import Result, Role
from pima.model.scheme import UPLOADED_NEW, UPLOADED_OLD
from pima.model.units import METRE, US_SURVEY_FOOT, LengthUnit
from pima.model.verdict import Status
from pima.output.sheets.coordinates import natural_order

_NAME_WIDTH = 16
# What all three formats give back unchanged: GSI pads with noughts, and a spreadsheet runs what starts with a sign.
_FITS = re.compile(rf"[A-Za-z1-9][A-Za-z0-9_./()+#-]{{0,{_NAME_WIDTH - 1}}}")
_MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec"


@dataclass(frozen=True)
class _Point:
    """In the files' unit."""

    name: str
    north: float
    east: float
    height: float
    code: str


def upload_writers(
    result: Result, findings: list[Finding]
) -> Iterator[tuple[str, Callable[[Result, BinaryIO], object]]]:
    unit = result.job.coordinate_unit if result.job.coordinate_unit.is_foot else METRE
    points = _points(result, unit, findings)
    if not points:
        findings.append(warning("no-upload", "No upload file was written: the job has no point with a position."))
        return
    if result.status is Status.FAILED:
        findings.append(
            warning(
                "upload-failed", "The upload files are of a job that failed its checks.", "", "Do not place from them."
            )
        )
    files = {
        "upload.gsi": _gsi(points, unit),
        "upload.sdr": _sdr(points, unit),
        "upload.csv": _csv(points, unit, result),
    }
    for name, lines in files.items():
        yield name, _writer("".join(f"{line}\r\n" for line in lines).encode("ascii"))


def _writer(data: bytes) -> Callable[[Result, BinaryIO], object]:
    return lambda _, file: file.write(data)


def _points(result: Result, unit: LengthUnit, findings: list[Finding]) -> list[_Point]:
    """A beacon goes at its designed place, even once it is surveyed: that is where it would be placed again."""
    table, meant = result.coordinates, {own.name: own.place for own in result.cadastre.theoreticals}
    stations = {*result.job.sightings.station, *(ray.station for ray in result.cadastre.placing_data)}
    is_known = np.isin(table.role, (Role.CONTROL, Role.ASSUMED, Role.GIVEN)) | np.isin(table.name, list(stations))
    # With nothing to place, the instrument gets every point, to find them again.
    chosen = np.isfinite(table.north) & (is_known | (not meant)) & (table.role != Role.THEORETICAL)
    rows = [
        (table.name[n], table.places[n], table.height[n], UPLOADED_OLD)
        for n in np.flatnonzero(chosen)
        if table.name[n] not in meant
    ]
    rows += [(name, meant[name], math.nan, UPLOADED_NEW) for name in sorted(meant, key=natural_order)]
    names = _short_names([row[0] for row in rows], findings)
    return [
        _Point(names[name], place.real / unit.metres, place.imag / unit.metres, height / unit.metres, code)
        for name, place, height, code in rows
    ]


def _short_names(names: list[str], findings: list[Finding]) -> dict[str, str]:
    """A stand-in ends in a sum of the true name, so that it is the same whatever else the job holds."""
    short = {name: name for name in names}
    for name in (name for name in names if not _FITS.fullmatch(name)):
        plain = re.sub(r"[^A-Za-z0-9_./-]", "_", name)
        plain = plain if _FITS.match(plain) else f"P{plain}"
        if not name.isascii() or len(plain) > _NAME_WIDTH or plain in short.values():
            plain = f"{plain[: _NAME_WIDTH - 7]}_{crc32(name.encode(errors='replace')) % 16**6:06X}"
        short[name] = plain
    if changed := {name: own for name, own in short.items() if own != name}:
        pairs = listing((f"{own} for {name}" for name, own in changed.items()), 4)
        message = f"An instrument cannot hold some names, so the upload files have {pairs}."
        lines = "\n".join(["[aliases]", *(f"{toml_text(own)} = {toml_text(name)}" for name, own in changed.items())])
        findings.append(warning("upload-names", message, "", "When the field files come back, add:", lines))
    return short


def _gsi(points: list[_Point], unit: LengthUnit) -> Iterator[str]:
    """GSI-16: keyed-in easting, northing and height in thousandths, and the code as a remark."""
    for number, point in enumerate(points, 1):
        values = {81: point.east, 82: point.north, 83: point.height}
        words = [
            f"{index}..1{unit.is_foot:d}{round(own * 1000):+017d}"
            for index, own in values.items()
            if math.isfinite(own)
        ]
        yield f"*11{number % 10_000:04d}+{point.name:0>16} {' '.join(words)} 71....+{point.code:0>16} "


def _fixed(value: float) -> str:
    return f"{value:z.3f}" if math.isfinite(value) else ""


def _sdr(points: list[_Point], unit: LengthUnit) -> Iterator[str]:
    """SDR33. The flags say degrees, the unit of length, millibars, Celsius, north first, and angles to the right."""
    now = datetime.now()
    date = f"{now:%d}-{_MONTHS[3 * now.month - 3 : 3 * now.month]}-{now:%y %H:%M}"
    yield f"00NM{'SDR33 V04-04.02':<16}0000{date:<16}1{2 if unit.is_foot else 1}3111"
    if unit == US_SURVEY_FOOT:
        yield "13DU3:US Feet:"
    for point in points:
        values = "".join(f"{_fixed(own):<16}" for own in (point.north, point.east, point.height))
        yield f"08KI{point.name:>16}{values}{point.code:<16}"


def _csv(points: list[_Point], unit: LengthUnit, result: Result) -> Iterator[str]:
    settings = result.job.settings.placing
    if settings.headings:
        yield ",".join(own if own in ("name", "code") else f"{own}_{unit.symbol}" for own in settings.columns)
    for point in points:
        values = (getattr(point, own) for own in settings.columns)
        yield ",".join(own if isinstance(own, str) else _fixed(own) for own in values)
