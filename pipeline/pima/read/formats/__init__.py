"""The list of readers, and the reading of one file with the right one."""

import hashlib
from dataclasses import replace

import numpy as np
from pydantic import ValidationError

from pima.model.field import FieldFile
from pima.model.findings import Finding, error, listing, refusal, toml_text, warning
from pima.model.settings import FileSettings, Reductions
from pima.read.formats import (
    adjusted_xml,
    delimited,
    fbk,
    gama,
    geodimeter,
    gnss_table,
    gsi,
    gts6,
    gts7,
    idex,
    jobxml,
    landxml,
    m5,
    nikon,
    rw5,
    sdr,
    starnet,
    tdef,
    workbook,
)
from pima.read.formats.workbook.sheets import read_sheets
from pima.read.toolkit.doubtful_values import doubtful_values
from pima.read.toolkit.reading import Format, Reading
from pima.read.toolkit.source import Source
from pima.read.toolkit.values import BadValue

# Tried in this order: formats with a clear signature first, the loosest last.
FORMATS: tuple[Format, ...] = (
    adjusted_xml.FORMAT,
    landxml.FORMAT,
    jobxml.FORMAT,
    gama.FORMAT,
    gsi.FORMAT,
    idex.FORMAT,
    geodimeter.FORMAT,
    sdr.FORMAT,
    m5.FORMAT,
    rw5.FORMAT,
    fbk.FORMAT,
    nikon.FORMAT,
    gts6.FORMAT,
    gts7.FORMAT,
    tdef.FORMAT,
    starnet.FORMAT,
    gnss_table.FORMAT,
    workbook.FORMAT,
    delimited.FORMAT,
)

_LONGEST_SIGHT = 1_000_000.0
LIMITS = {
    "direction": (-6.2832, 12.5664, "circle reading"),
    "angle": (-6.2832, 6.2832, "angle"),
    "bearing": (-6.2832, 6.2832, "bearing"),
    "zenith": (0.0, 6.2832, "zenith angle"),
    "distance": (0.0, _LONGEST_SIGHT, "distance"),
    "slope_distance": (0.0, _LONGEST_SIGHT, "slope distance"),
    "height_difference": (-20_000.0, 20_000.0, "height difference"),
    "instrument_height": (-1000.0, 1000.0, "instrument height"),
    "target_height": (-1000.0, 1000.0, "target height"),
}


def read_source(source: Source, job: FileSettings | None = None) -> FieldFile | None:
    """What the file holds, or None where it is in no known format."""
    job = job or FileSettings()
    found = _format_of(source, job)
    if found is None:
        return None
    reading = Reading(source, job)
    try:
        field_file = found.read(reading)
    except BadValue as fault:
        raise reading.damaged(str(fault)) from None
    _refuse_impossible_values(field_file)
    field_file = _with_stated_grid(field_file, job)
    findings = (*field_file.findings, *_code_page_doubt(source, field_file), *doubtful_values(field_file))
    return replace(
        _with_switches_on_rows(field_file), findings=findings, sha256=hashlib.sha256(source.data).hexdigest()
    )


def _format_of(source: Source, job: FileSettings) -> Format | None:
    """A table of GNSS results may stand in a workbook, or be known only by what the job file says of it."""
    found = next((candidate for candidate in FORMATS if candidate.recognises(source)), None)
    if found is workbook.FORMAT and gnss_table.may_be_in_workbook(source, job):
        return gnss_table.of_sheets({own.name: own.grid for own in read_sheets(source) if not own.hidden}, job) or found
    if found in (None, delimited.FORMAT) and (job.columns or job.gnss) and gnss_table.recognises(source, job):
        return gnss_table.FORMAT
    return found


def _with_stated_grid(file: FieldFile, job: FileSettings) -> FieldFile:
    if not (job.crs or job.gnss):
        return file
    own = file.sightings
    if not (own.is_position | np.isfinite(own.delta_x)).any():
        message = (
            f"The job file gives this file {'a crs' if job.crs else 'gnss'}, but no RTK positions were found in it."
        )
        remedy = (
            "A control list must be on the job's own grid. If it is a table of RTK positions, name its columns and add:"
        )
        lines = f'[files.{toml_text(file.name)}]\ngnss = "positions"'
        raise refusal("bad-job-file", message, file.name, remedy, lines)
    frame = np.where(own.is_position & np.isfinite(own.rtk_north), job.crs or "", "").astype(object)
    return replace(file, sightings=own.with_columns(frame=frame))


def _with_switches_on_rows(file: FieldFile) -> FieldFile:
    """Reductions that a file states for the whole of itself must not reach the other files of a job."""
    if "reductions" not in file.settings:
        return file
    try:
        stated = Reductions.model_validate(file.settings["reductions"])
    except ValidationError:
        raise refusal("bad-record", "The reductions that the file states are impossible.", file.name) from None
    columns = stated.model_dump(include={"scale_factor", "refraction"}, exclude_unset=True, exclude_none=True)
    settings = {key: value for key, value in file.settings.items() if key != "reductions"}
    if heights := stated.model_dump(include={"mean_height", "geoid_height"}, exclude_unset=True):
        settings["reductions"] = heights
    return replace(
        file, sightings=file.sightings.with_columns(flat_earth=not stated.curvature, **columns), settings=settings
    )


def _code_page_doubt(source: Source, file: FieldFile) -> list[Finding]:
    if source.data.startswith((b"PK", b"\xd0\xcf", b"<?xml")) or source.encoding != "cp1252":
        return []
    names = sorted(
        n
        for n in {
            *file.sightings.station,
            *file.sightings.target,
            *file.sightings.backsight,
            *file.points.name,
            *file.pairs.name,
        }
        if not n.isascii()
    )
    message = f"The file is not UTF-8, so names such as {listing(names[:3])} were read as Western European text."
    return [warning("code-page", message, source.name, "If they look wrong, save it as UTF-8.")] if names else []


def unknown_format(source: Source) -> Finding:
    what = "The file is in no format that Pima reads." if source.data.strip() else "The file is empty."
    return error("unknown-format", what, source.name, f"Pima reads: {', '.join(own.name for own in FORMATS)}.")


def _refuse_impossible_values(field_file: FieldFile) -> None:
    questions = [finding for finding in field_file.findings if finding.code == "setting-needed"]
    sightings = field_file.sightings
    for column, (low, high, words) in LIMITS.items():
        values = getattr(sightings, column)
        outside = np.flatnonzero((values < low) | (values > high))
        # While a unit is still to be stated, the values were read in a stand-in unit and prove nothing.
        if len(outside) and not questions:
            row = outside[0]
            fault = "negative" if values[row] < 0 <= low else "too large"
            message = f"The {words} to {sightings.target[row]} is {fault}."
            raise refusal("bad-record", message, sightings.source(row), "Check the value and its unit.")
