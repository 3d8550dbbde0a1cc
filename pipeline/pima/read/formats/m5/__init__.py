"""The M5 format of Zeiss Elta and Trimble 3300, 3600 and M3 total stations, and of DiNi levels."""

from itertools import pairwise

from pima.model.field import FieldFile
from pima.model.findings import refusal
from pima.read.formats.m5.levels import level_records, read_levels
from pima.read.formats.m5.records import MARKER, Record, name_points, parse
from pima.read.formats.m5.stationings import find_stationings
from pima.read.formats.m5.survey import Survey
from pima.read.toolkit.levels.differences import with_levels
from pima.read.toolkit.own_answers import Ray, axes_are_swapped, confirm_scales, sighted_rays, swap_axes
from pima.read.toolkit.reading import Format, Reading
from pima.read.toolkit.recalled_points import note_unsighted_points
from pima.read.toolkit.source import Source

NAME = "Trimble/Zeiss M5"

_X_AXIS = {"1": "north", "2": "east"}  # by the START block's setting 05


def recognises(source: Source) -> bool:
    marked = [bool(MARKER.match(line)) for line in source.head.split("\n", 100)[:100] if line.strip()]
    if True not in marked[:20]:
        return False
    chatter = marked.index(True)
    return 2 * sum(marked) >= len(marked) - chatter and sum(marked) >= min(chatter, 3)


def read(reading: Reading) -> FieldFile:
    records = _records(reading)
    of_level = level_records(records)
    levels, level_lines = read_levels(of_level, reading), {record.line for record in of_level}
    records = [record for record in records if record.line not in level_lines]
    name_points(records, reading)
    survey, stationings = Survey(reading), find_stationings(records)
    at = 0
    while at < len(records):
        if stationing := stationings.get(at):
            survey.stationing(stationing)
        else:
            survey.record(records[at])
        at += len(stationing.records) if stationing else 1
    survey.finish()
    if not (reading.sightings or reading.points or levels):
        message = "This M5 file holds no sightings or grid coordinates. It may be cut short."
        raise refusal("no-observations", message, reading.source.name, "Export the job again, with its measurements.")
    _settle_axes(records, survey.rays, reading)
    confirm_scales(reading, survey.scales)
    note_unsighted_points(reading)
    return with_levels(reading.finish(NAME), levels)


def _records(reading: Reading) -> list[Record]:
    records: list[Record] = []

    def read_line(line: str) -> None:
        if record := parse(reading.line, line):
            records.append(record)
        elif line.strip(" \t\x02\x03").upper() not in ("", "END"):
            reading.unused("lines that are not M5 records")

    reading.each_line(read_line)
    _warn_of_gaps(records, reading)
    return [record for record in records if _is_usable(record, reading)]


def _is_usable(record: Record, reading: Reading) -> bool:
    reading.line = record.line
    if record.faulty:
        reading.unused("records that the instrument marked as faulty or repeated")
    return not record.faulty


def _warn_of_gaps(records: list[Record], reading: Reading) -> None:
    for before, record in pairwise(records):
        if before.address and record.address and record.address > before.address + 1:
            reading.line = record.line
            message = "The addresses skip, so lines are missing from the file."
            reading.warn("lines-missing", message, "Check that no station or change of height was among them.")


def _settle_axes(records: list[Record], rays: list[Ray], reading: Reading) -> None:
    """Which axis X is, is a setting of the instrument. The file's bearings show it best."""
    placed = [record for record in records if record.is_point and record.values.get("X") != record.values.get("Y")]
    if not placed:
        return
    reading.line = placed[0].line
    if any(record.is_point and record.has("N") for record in records):
        raise refusal("bad-record", "The file mixes X, Y and N, E coordinates.", reading.place, "Export them apart.")
    swapped = axes_are_swapped([*rays, *sighted_rays(reading.sightings)])
    stated = {_X_AXIS.get(record.values["05"][0]) for record in records if record.has("05")}
    own = (stated.pop() if len(stated) == 1 else None) if swapped is None else "east" if swapped else "north"
    if own is None and reading.job.x_axis is None:
        message = "The file does not show whether X is the northing or the easting."
        reading.ask(message, reading.file_lines('x_axis = "north"  # as the instrument is delivered; or "east"'))
    elif own and reading.job.x_axis not in (None, own):
        reading.note("own-axes", f"The file shows that its X axis points {own}, so the job's x_axis is not used.")
    if (own or reading.job.x_axis) == "east":
        swap_axes(reading)


FORMAT = Format(NAME, recognises, read)
