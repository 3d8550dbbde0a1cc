"""Tables that are read by their headings: a receiver's points, or typed geocentric baselines."""

import io
import re
import zipfile
import zlib
from collections.abc import Mapping

import numpy as np

from pima.model.field import COVARIANCE_COLUMNS, FieldFile
from pima.model.findings import listing, refusal
from pima.model.settings import FileSettings
from pima.read.formats.gnss_table.columns import Columns
from pima.read.formats.gnss_table.header import SEARCHED_ROWS, Header, find_header
from pima.read.formats.gnss_table.positions import read_positions
from pima.read.toolkit.reading import Format, Reading
from pima.read.toolkit.receiver import PROCESSOR_LEEWAY, baseline_columns, covariance_from
from pima.read.toolkit.source import Source
from pima.read.toolkit.typed.grid import Grid, split_start, split_text
from pima.read.toolkit.values import BadValue

MOST_ROWS = 500_000
_DELIMITERS = ",;\t"
# One of these is in the headings of any such table, so no other file need be split to find out.
_SIGNS = re.compile(r"rms|sdv|solution|sol.?type|fix|stat(?:us|e)|quality|pdop|prec|[dδ∆](?:elta)?.?z", re.IGNORECASE)
_WORKBOOK_SIGNS = re.compile(
    rb"(?i)rms\b|sdv\b|solution|pdop|float|>fix|>(?:d|delta.?)z\b|\0(?:d|delta.?)z"
    rb"|(?:\xce\x94|\xe2\x88\x86|&#916;|&#8710;|\x94\x03|\x06\x22) ?z"  # a delta in UTF-8, XML and UTF-16
)
_HEAD_BYTES = 100_000
_RTKLIB = re.compile(r"^% *(?:program *: *RTK|GPST +(?:latitude|x-ecef))", re.MULTILINE)


def _is_stated(job: FileSettings) -> bool:
    return job.gnss == "positions"


def _text_header(source: Source, job: FileSettings) -> tuple[str, Header] | None:
    start = "\n".join(source.head.split("\n", SEARCHED_ROWS)[:SEARCHED_ROWS])
    if "\0" in start or not (_SIGNS.search(start) or job.columns or _is_stated(job)):
        return None
    for delimiter in (own for own in _DELIMITERS if own in start):
        if header := find_header(split_start(start, delimiter, SEARCHED_ROWS), job.columns, _is_stated(job)):
            return delimiter, header
    return None


def recognises(source: Source, job: FileSettings | None = None) -> bool:
    return bool(_RTKLIB.search(source.head)) or _text_header(source, job or FileSettings()) is not None


def _read(reading: Reading) -> FieldFile:
    source = reading.source
    if (found := _text_header(source, reading.job)) is None:
        message = "This is an RTKLIB solution. Its rows are epochs with no point names, so it is not computed."
        remedy = "Mean each mark's epochs into a table of name, latitude, longitude, height and solution. Then add:"
        raise refusal("unnamed-epochs", message, source.name, remedy, reading.file_lines("ignore = true"))
    _limit(source, source.text.count("\n"))
    return _read_grid(reading, split_text(source.text, found[0], source.name), found[1])


def _limit(source: Source, rows: int) -> None:
    if rows > MOST_ROWS:
        message = f"The table has {rows:,} rows, and one of GNSS results may have {MOST_ROWS:,}."
        raise refusal("too-large", message, source.name, "Split it into several jobs.")


def may_be_in_workbook(source: Source, job: FileSettings) -> bool:
    """A quick look, which spares other workbooks from being opened twice."""
    if job.columns or _is_stated(job):
        return True
    if not source.data.startswith(b"PK"):
        return bool(_WORKBOOK_SIGNS.search(source.data))
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            parts = [name for name in archive.namelist() if re.search(r"(?:Strings|sheet\d|content)\.xml$", name)]
            return any(_WORKBOOK_SIGNS.search(archive.open(name).read(_HEAD_BYTES)) for name in parts)
    except (zipfile.BadZipFile, zlib.error, ValueError, NotImplementedError, OSError, RuntimeError, EOFError):
        return False


def of_sheets(sheets: Mapping[str, Grid], job: FileSettings) -> Format | None:
    """The reader of the first of a workbook's sheets that holds such a table."""
    headers = ((name, find_header(grid.rows, job.columns, _is_stated(job))) for name, grid in sheets.items())
    name, header = next(((name, header) for name, header in headers if header), ("", None))
    if header is None:
        return None

    def read(reading: Reading) -> FieldFile:
        if others := [f'"{own}"' for own, grid in sheets.items() if own != name and any(map(any, grid.rows))]:
            message = f'Only the sheet "{name}" is read from a workbook of GNSS results. Not used: {listing(others)}.'
            reading.warn("not-used", message, "Save any that is needed as a file of its own.")
        _limit(reading.source, len(sheets[name].rows))
        return _read_grid(reading, sheets[name], header)

    return Format(FORMAT.name, lambda source: True, read)


def _read_grid(reading: Reading, grid: Grid, header: Header) -> FieldFile:
    table = Columns(reading, grid, header)
    if not len(table):
        raise refusal("no-observations", "The table has headings and no rows.", reading.source.name, "Export it again.")
    return _read_baselines(table) if header.is_baselines else read_positions(table)


def _read_baselines(table: Columns) -> FieldFile:
    reading = table.reading
    vectors, sds = (np.column_stack([table.lengths(prefix + axis) for axis in "xyz"]) for prefix in ("d", "sd_"))
    correlations = np.nan_to_num(np.column_stack([table.numbers(f"corr_{pair}") for pair in ("xy", "xz", "yz")]))
    covariances = np.column_stack([table.numbers(name) for name in COVARIANCE_COLUMNS])
    station = ""
    for row, (start, target) in enumerate(zip(table.texts("station"), table.texts("target"), strict=True)):
        reading.line, station = table.lines[row], start or station
        if not (station and target) or station == target or np.isnan(vectors[row]).any():
            raise BadValue("A baseline needs two stations, and dX, dY and dZ.")
        covariance = None
        if np.isfinite(covariances[row]).any():
            covariance = np.nan_to_num(covariances[row]).tolist()
        elif np.isfinite(sds[row]).any():
            covariance = covariance_from(np.nan_to_num(sds[row]).tolist(), correlations[row].tolist())
        columns = baseline_columns(vectors[row].tolist(), covariance)
        reading.sight(target, station=station, leeway=PROCESSOR_LEEWAY if covariance else 1.0, **columns)
    reading.line = 0
    message = "dX, dY and dZ are taken as geocentric baselines from mark to mark."
    reading.note("geocentric", message, "Head differences on the grid delta_north, delta_east and delta_height.")
    return reading.finish("Table of baselines")


FORMAT = Format("RTK point table, or table of baselines", recognises, _read)
