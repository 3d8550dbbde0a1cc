"""STAR*NET .dat: the input of a network adjustment. Its project file, with units and weights, is not read."""

import re
from itertools import islice

from pima.model.field import FREE, MEASURED, FieldFile
from pima.model.findings import refusal
from pima.read.formats.starnet.layout import find_layout
from pima.read.formats.starnet.measures import Measures
from pima.read.formats.starnet.observations import Observations
from pima.read.formats.starnet.options import Options, option_names
from pima.read.formats.starnet.points import POINT_CODES, drop_superseded_starts, read_point
from pima.read.formats.starnet.records import Record, records
from pima.read.formats.starnet.vectors import VECTOR_CODES, Vectors
from pima.read.toolkit.comments import heed_comment
from pima.read.toolkit.reading import Format, Reading
from pima.read.toolkit.source import Source

_NAME = "STAR*NET data (.dat)"
_LINES_JUDGED = 30
_NUMBER, _VALUE = r"[+-]?\d*\.?\d+\.?(?![\d,.-])", r"(?:[NS+-]?\.?\d[^\s,]*|\?)(?!\S)"
# A lettered list of points also has lines that begin with C, D or E, but a coordinate comes next there.
_NAME_ITEM = r"(?![+-]?\d+\.\d+ )\S+"
_DATA_LINE = re.compile(
    rf"(?:CH? {_NAME_ITEM} {_NUMBER} {_NUMBER}|EH? {_NAME_ITEM} {_NUMBER}|PH? {_NAME_ITEM} {_VALUE} {_VALUE}"
    rf"|(?:[ABDLMV]|BM|DV|SS) {_NAME_ITEM}(?<=\S{{3}}) {_VALUE}|(?:DM|DN|T) \S+ {_VALUE}"
    rf"|G[1-4] \S+ {_NUMBER})"
)
_JOINED_NAMES = re.compile(r"\w[^\w\s.]+\w")
_COMMA_AFTER_CODE = re.compile(r"^ *\w\w? *,", re.MULTILINE)
_FRAME_CODES = ("DB", "DE", "TB", "TE", "G0")
_GNSS = ("GNSS lines other than G0 to G3", "Export the vectors as G0 to G3 lines.")
_POSITIONS = ("latitudes and longitudes (P lines)", "Give those points grid coordinates, on C lines or in control.csv.")
_NOT_COMPUTED = dict.fromkeys(("G", "G4", "GS"), _GNSS) | dict.fromkeys(("P", "PH"), _POSITIONS)


def _recognises(source: Source) -> bool:
    """Most of the first lines must be data or options, which a listing's heading is not."""
    lines = list(islice((record for _, record in records(source.head) if not record.switched_off), _LINES_JUDGED))
    telling = sum(map(_is_telling, lines))
    # A typed book may have a station called A or D, so commas throughout need an option to vouch for them.
    if len(_COMMA_AFTER_CODE.findall(source.head)) >= telling and not any(own.code[:1] == "." for own in lines):
        return False
    framing = sum(record.code in _FRAME_CODES and len(record.items) < 5 for record in lines)
    return telling > 0 and telling + framing > 0.6 * len(lines)


def _is_telling(record: Record) -> bool:
    if record.code.startswith("."):
        return len(record.code) > 1 and bool(option_names(record.code))
    if record.code in ("A", "B", "D", "L", "M", "V", "BM", "DV", "SS") and not _JOINED_NAMES.search(record.names):
        return False
    return bool(_DATA_LINE.match(" ".join((record.code, *record.items))))


def _read(reading: Reading) -> FieldFile:
    lines = list(records(reading.source.text))
    options = Options(reading, find_layout(record for _, record in lines))
    observations, vectors = Observations(reading, options), Vectors(reading, options)

    def read_record(record: Record) -> None:
        if record.switched_off:
            reading.unused("lines under .DATA OFF")
        elif record.code.startswith("."):
            if option_names(record.code) != ["GPS"] or not vectors.set_option(record.items):
                options.read(record)
        elif record.code in VECTOR_CODES:
            vectors.read(record)
        elif record.code in POINT_CODES:
            read_point(reading, options, record)
        elif record.code in observations.readers:
            observations.readers[record.code](record)
        else:
            _pass_over(reading, record)

    reading.each(lines, read_record)
    observations.finish()
    _read_comments(reading)
    drop_superseded_starts(reading)
    _free_repeated_side_shots(reading)
    _state_settings(reading, observations.measures)
    field_file = reading.finish(_NAME)
    if not (reading.sightings or reading.points):
        message = "The file holds no observations or coordinates that Pima computes."
        message += f" It has only {', '.join(field_file.unused)}." if field_file.unused else ""
        raise refusal("no-observations", message, reading.source.name, "Check it, or take it out of the job folder.")
    return field_file


def _pass_over(reading: Reading, record: Record) -> None:
    what, remedy = _NOT_COMPUTED.get(record.code, ("lines of an unknown type", ""))
    reading.unused(what)
    if remedy:
        reading.warn("not-computed", f"The file's {what} are not used.", remedy)
    elif re.search(r"\d", " ".join((record.code, *record.items))):
        message = f'"{record.code[:20]}" is not a STAR*NET line type, so what it measures is not used.'
        reading.warn("unknown-record", message, "Correct the line in a copy, or put # before it.")


def _read_comments(reading: Reading) -> None:
    """A # before a data line is how an observation is deleted, so the report shows where that was done."""
    comments = [line.lstrip()[1:] if line.lstrip().startswith("#") else "" for line in reading.source.lines]
    struck = set[int]()
    for reading.line, record in records("\n".join(comments)):
        if not record.code.startswith(".") and _is_telling(record):
            reading.unused("data lines that are commented out")
            struck.add(reading.line)
    for number, line in enumerate(reading.source.lines, 1):
        if "#" in line and number not in struck:
            reading.line = number
            heed_comment(reading, line.partition("#")[2])


def _state_settings(reading: Reading, measures: Measures) -> None:
    # Coordinates with no heights show a 2D project, whose 3D lines STAR*NET reduces to the horizontal.
    if measures.spatial and (not reading.points or any("height" in point for point in reading.points)):
        reading.settings["adjustment"] = {"dimensions": 3}


def _free_repeated_side_shots(reading: Reading) -> None:
    """STAR*NET computes side shots after the adjustment, so two to one point cannot pull on their stations."""
    fixed = set()
    for row in (row for row in reading.sightings if row.get("side_shot")):
        if row["target"] in fixed:
            row |= {f"{column}_sd": FREE for column in MEASURED if column in row}
        elif "angle" in row and ("distance" in row or "slope_distance" in row):
            fixed.add(row["target"])


FORMAT = Format(_NAME, _recognises, _read)
