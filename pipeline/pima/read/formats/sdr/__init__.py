"""Sokkia SDR33 and SDR2x, as written by Sokkia, Topcon, Nikon and Spectra instruments and field books."""

import re

from pima.model.field import FieldFile
from pima.model.findings import refusal
from pima.read.formats.sdr.corrections import Corrections
from pima.read.formats.sdr.records import HEADER, SDR2X, SDR33, SHAPES, Header, Layout, Record
from pima.read.formats.sdr.stations import Stations
from pima.read.formats.sdr.transfer import check_last_record, check_transfer, unwrapped
from pima.read.toolkit.comments import heed_comment
from pima.read.toolkit.own_answers import axes_are_swapped, sighted_rays, swap_axes
from pima.read.toolkit.reading import Format, Reading
from pima.read.toolkit.recalled_points import note_unsighted_points
from pima.read.toolkit.source import Source
from pima.read.toolkit.values import BadValue

NAME = "Sokkia SDR"

_RECORD = re.compile(r"\d\d[A-Z][A-Z12]", re.IGNORECASE | re.ASCII)
_DELETED = re.compile(rf"(?:DD)+{_RECORD.pattern}", re.IGNORECASE | re.ASCII)
_HEADLESS = re.compile(r"(?:02(?:TP|KI)|08(?:TP|KI|CO)|09(?:F1|F2|MC))[^,;\t]{4,48}?\d\.\d")
_DECIMAL = re.compile(r"\d\.\d")
_BAD_SET = re.compile(r"([ \d]{3})[ \d]{3}2", re.ASCII)  # the count of sightings, the set's number, the marker
_CHATTER_LINES = 20


def recognises(source: Source) -> bool:
    lines = [text for line in source.head.split("\n", 100)[:100] if (text := unwrapped(line).strip())]
    for at, line in enumerate(lines[:_CHATTER_LINES]):
        if HEADER.match(line):
            # A note that quotes a header goes on in prose.
            return at == 0 or _are_records(lines[at:])
    return _are_records(lines) and sum(bool(_HEADLESS.match(line)) for line in lines) > 1


def _are_records(lines: list[str]) -> bool:
    return sum(bool(_RECORD.match(line) or _DELETED.match(line)) for line in lines) > max(1, 0.7 * len(lines))


def read(reading: Reading) -> FieldFile:
    walk = _Walk(reading)
    reading.each_line(walk.read_line)
    walk.finish()
    check_transfer(reading)
    if not (reading.sightings or reading.points):
        raise refusal(
            "no-observations",
            "This SDR file holds no total-station sightings or coordinates.",
            reading.source.name,
            "It may be cut short, or hold only levelling or GNSS records. Export the job again with its observations.",
        )
    return reading.finish(NAME)


def _layout_by_content(lines: list[str]) -> Layout:
    """SDR2x point numbers are four digits, and a value follows at once."""
    records = [line for line in lines if _HEADLESS.match(line)]
    is_narrow = [line[4:8].isdigit() and "." in line[8:32] for line in records]
    return SDR2X if records and all(is_narrow) and max(map(len, map(str.rstrip, records))) <= 64 else SDR33


class _Walk:
    """Hands each record to whatever it concerns."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._lines = [unwrapped(line) for line in reading.source.lines]
        self._first = next((n for n, line in enumerate(self._lines, 1) if HEADER.match(line)), 0)
        self._corrections = Corrections(reading)
        layout = SDR33 if self._first else _layout_by_content(self._lines)
        self._stations = Stations(reading, Header(reading, "", layout), self._corrections)
        self._orders: set[str] = set()
        self._from_control_job = False
        self._bad_sightings = 0

    def read_line(self, _: str) -> None:
        reading = self._reading
        line = self._lines[reading.line - 1]
        if not line.strip():
            return
        kind, header = line[:2], self._stations.header
        if match := HEADER.match(line):
            self._stations.header = Header(reading, line, SDR33 if match[1] == "3" else SDR2X)
            self._orders.add(self._stations.header.order_flag)
        elif _DELETED.match(line):
            reading.unused("deleted records")
        elif not _RECORD.match(line):
            if reading.line > self._first and _DECIMAL.search(line):
                raise BadValue("This line holds values, but does not begin as an SDR record does.")
            reading.unused("lines that are not SDR records")
        elif kind == "01":
            self._corrections.instrument(line, header)
        elif kind == "10":
            self._corrections.job(line)
        elif kind == "13":
            self._note(line)
        elif kind in SHAPES:
            check_last_record(reading, self._lines, header.layout)
            if kind == "09" and len(line) <= header.layout.end(kind) - header.layout.number_width:
                raise BadValue("The sighting ends before its horizontal circle reading.")
            self._record(header.layout.split(line))
        else:
            reading.unused(f"records of type {kind}")
            if _DECIMAL.search(line):
                message = f"Records of type {kind} hold values that Pima does not read, such as levelling or GNSS."
                reading.warn("unknown-record", message, "Enter any that the job needs in a field book.")

    def _record(self, record: Record) -> None:
        stations, corrections = self._stations, self._corrections
        match record.kind:
            case "02":
                self._bad_sightings = 0
                stations.station(record)
            case "03":
                self._reading.in_force["target_height"] = stations.header.length(record.numbers[0])
            case "04":
                corrections.collimation(record)
            case "05":
                corrections.weather(record, stations.header)
            case "06":
                corrections.scale(record)
            case "07":
                stations.backsight(record)
            case "08":
                stations.coordinates(record, record.origin == "KI" or self._from_control_job)
            case "09" if self._bad_sightings and record.origin != "MC":
                self._bad_sightings -= 1
                self._reading.unused("sightings of sets marked bad")
            case "09":
                stations.observation(record)
            case "11":
                stations.reduced(record)
            case "12":
                self._set(record)
        self._from_control_job = False

    def _set(self, record: Record) -> None:
        bad = _BAD_SET.match(record.rest)
        self._bad_sightings = int(bad[1].replace(" ", "") or 0) if bad else 0
        if bad:
            message = f"The set on line {self._reading.line} is marked bad, and its sightings are not used."
            self._reading.warn("bad-set", message, "Check this against the field notes.")
        else:
            self._stations.new_set(record)

    def _note(self, line: str) -> None:
        origin, text = line[2:4].upper(), line[4:].strip()
        if text.lower().startswith("deleted"):
            self._reading.unused("deleted records")
        elif origin in ("F1", "F2") and _DECIMAL.search(line, 4 + 2 * self._stations.header.layout.name_width):
            self._stations.resection_note(self._stations.header.layout.split(line))
        elif origin == "DU" and text.startswith("3"):
            self._stations.header.use_us_feet()
        elif origin == "CJ":
            # The point that follows was fetched from the control job.
            self._from_control_job = True
        elif text.lower().startswith("start of resection"):
            self._stations.restart_resection()
        elif not self._corrections.note(origin, text):
            self._reading.unused("notes")
            heed_comment(self._reading, text)
            if origin == "OS":
                message = "Offset notes are not applied: the sighting beside each is taken as to the point itself."
                self._reading.warn("offset-assumed", message, "Check one offset point against the field notes.")

    def finish(self) -> None:
        self._stations.finish()
        if self._orders == {"2"}:
            self._confirm_east_first()
        self._corrections.finish()
        note_unsighted_points(self._reading)

    def _confirm_east_first(self) -> None:
        """Instruments write eastings first under this flag, though the specification has it change only the display."""
        reading = self._reading
        placed = [point for point in reading.points if point["north"] != point["east"]]
        if not placed:
            return
        reading.line = placed[0]["line"]
        swapped = axes_are_swapped([*self._stations.rays, *sighted_rays(reading.sightings)])
        if swapped:
            message = "The header says that eastings come first, but the file's bearings show that northings do."
            reading.warn("coordinate-order", f"{message} They are read northing first.")
        elif swapped is None and reading.job.coordinate_order is None:
            message = "Coordinates are read easting first, as the header says. No bearing in the file confirms it."
            lines = reading.file_lines('coordinate_order = "north-east"')
            reading.warn("coordinate-order", message, "If northings come first, add:", lines)
        elif swapped is None and reading.job.coordinate_order == "north-east":
            swapped = True
            message = "The header says that eastings come first, but job.toml says northings, and is followed."
            reading.warn("coordinate-order", message, "Check one point's coordinates.")
        if swapped:
            swap_axes(reading)


FORMAT = Format(NAME, recognises, read)
