"""RW5 raw data, as written by Carlson SurvCE and SurvPC, TDS Survey Pro and others that copy them."""

import re
from collections.abc import Callable
from typing import TypeVar

from pima.model.field import FieldFile, Origin
from pima.model.units import FOOT, METRE, US_SURVEY_FOOT, AngleUnit
from pima.read.formats.rw5.gnss import KINDS, Gnss
from pima.read.formats.rw5.records import Record, angles, kind_of, parse, unquoted
from pima.read.formats.rw5.shots import FACES, SINGLE, Shots
from pima.read.toolkit.collector.log import Log, Row
from pima.read.toolkit.projections import names_projection
from pima.read.toolkit.reading import Format, Reading
from pima.read.toolkit.source import Source
from pima.read.toolkit.values import BadValue, number

NAME = "Carlson/TDS RW5"

_Choice = TypeVar("_Choice")
_SIGNATURE = re.compile(
    r"(?:JB, *NM|MO, *(?:AD|UN)\d|LS, *H[IR] *[-\d.]|(?:SP|AP|GS), *PN[^,]*, *N *[-\d]|(?:GPS|BP), *PN[^,]*, *LA"
    r"|OC, *OP[^,]*, *N *[-\d,]|(?:BK|RB), *OP[^,]*, *BP|(?:SS|TR|OB|[BF][DR]|RF), *OP[^,]*, *FP)",
    re.IGNORECASE,
)
_ANY_RECORD = re.compile(r"[A-Z][A-Z0-9]{1,2}, *[A-Z]", re.IGNORECASE)
_MEASURES = re.compile(r"(?:^|,) *(?:AR|AL|AZ|ZE|VA|SD|HD|CR|[BFZ][DV]|H[IR]) *-?\d", re.IGNORECASE)
_RESECTION_READING = re.compile(r"Reading [^:]*:.*\bAR *\d", re.IGNORECASE)
_LENGTH_UNITS = {"0": FOOT, "1": METRE, "2": US_SURVEY_FOOT}
_ANGLE_UNITS = {"0": AngleUnit.DMS, "1": AngleUnit.GON}
_SWITCH = {"0": False, "1": True}
_OTHER_GNSS = {"EP", "BL", "CV", "GO", "GK", "GP", "GR", "AH", "G4"}
_SWITCHED_OFF = {"MO", "SP", "OC", "BK", "LS", *SINGLE, *FACES}


def recognises(source: Source) -> bool:
    lines = [line for line in map(unquoted, source.head.split("\n", 400)[:400]) if line]
    records = [line for line in lines if not line.startswith("--")]
    if not records:
        return any(_SIGNATURE.match(line[2:]) for line in lines)
    signed = [bool(_SIGNATURE.match(line)) for line in records]
    if True not in signed:
        return False
    chatter, shaped = signed.index(True), sum(bool(_ANY_RECORD.match(line)) for line in records)
    return 2 * shaped >= len(records) - chatter and shaped >= min(chatter + 1, 5)


def read(reading: Reading) -> FieldFile:
    reader = _Reader(reading)
    reading.each_line(reader.read_line)
    return reader.finish()


def _choice(record: Record, label: str, choices: dict[str, _Choice]) -> _Choice | None:
    if (text := record.get(label)) and text not in choices:
        raise BadValue(f'The MO record has the setting "{label}{text[:20]}", which Pima does not know.')
    return choices.get(text)


class _Reader:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._log = Log(reading, lambda: angles(reading.source.lines))
        self._shots = Shots(self._log)
        self._gnss = Gnss(self._log)
        self._height_is_fresh = False
        self._traversed_to = ""
        self._resection: list[Row] = []
        self._resected = ""
        self._handlers: dict[str, Callable[[Record], None]] = {
            "MO": self._mode,
            "SP": self._stored_point,
            "AP": self._stored_point,
            "GS": self._stored_point,
            "DP": self._deleted_point,
            "OC": self._occupy,
            "LS": self._heights,
            "BK": self._backsight,
            "RS": self._resection_shot,
            **dict.fromkeys((*SINGLE, *FACES), self._shot),
        }

    def read_line(self, line: str) -> None:
        line = unquoted(line)
        kind = kind_of(line)
        if line.startswith("--"):
            self._comment(line)
        elif handler := self._handlers.get(kind):
            record = parse(line)
            if not (kind == "GS" and self._gnss.comment(line)):
                self._gnss.end_position()
                handler(record)
            if record.note is None:
                self._log.warn_if_last()
        elif kind in KINDS:
            self._gnss.read(kind, line)
        elif kind in _OTHER_GNSS:
            self._reading.unused("GNSS records in the TDS layout")
            message = "GNSS records in the TDS layout are not read. Those positions are neither adjusted nor held."
            self._reading.warn("gnss-not-used", message, "Export them as a table with their solution status.")
        elif kind == "CS":
            # TDS names the zone group, the zone and the datum.
            names = re.findall(r",\s*(?:ZG|ZN|DN)([^,]+)", line, re.IGNORECASE)
            names_projection(self._reading, ", ".join(names))
        elif kind == "OF":
            self._log.corrections.offset()
            self._reading.unused("raw parts of offset shots")
        elif line and kind != "JB":
            self._log.unknown(kind, measures=bool(_MEASURES.search(line)))

    def finish(self) -> FieldFile:
        self._name_resection(self._resected)
        self._shots.finish()
        self._gnss.finish()
        return self._gnss.receiver.described(self._log.finish(NAME, self._gnss.receiver.rows))

    def _comment(self, line: str) -> None:
        text = line[2:].strip()
        kind = kind_of(text) if "," in text else ""
        if kind in _SWITCHED_OFF:
            self._reading.unused("records in comments, such as the means of sets")
        elif _RESECTION_READING.match(text):
            self._reading.unused("resection sightings in comments")
            message = "The sightings of a resection are kept only in comments, and are not used."
            remedy = "Enter them in a field book, or list the station in control.csv."
            self._reading.warn("free-station", message, remedy)
        try:
            if self._gnss.comment(text):
                return
            if kind == "GS":
                self._stored_point(parse(text))
            elif kind == "MO":
                record = parse(text)
                self._log.units.suggest(line, _LENGTH_UNITS.get(record.get("UN")), _ANGLE_UNITS.get(record.get("AU")))
            elif kind not in _SWITCHED_OFF:
                self._log.comment(text)
        except BadValue:
            self._reading.unused("comments that cannot be read")

    def _mode(self, record: Record) -> None:
        log = self._log
        log.units.state(_choice(record, "UN", _LENGTH_UNITS), _choice(record, "AU", _ANGLE_UNITS))
        self._shots.from_south = bool(_choice(record, "AD", _SWITCH))
        log.corrections.curvature(_choice(record, "EC", _SWITCH) is not False)
        log.corrections.scale(number(record.get("SF") or "1"))
        if number(record.get("EO") or "0"):
            log.corrections.not_applied(f"an EDM offset of {record['EO']} inches")

    def _length(self, record: Record, label: str) -> float | None:
        return self._log.units.length(text) if (text := record.get(label)) else None

    def _store(self, name: str, origin: Origin, record: Record) -> None:
        north, east, height = (self._length(record, label) for label in ("N", "E", "EL"))
        if (north is None) != (east is None):
            raise BadValue(f"Point {name} has only one of its northing and easting.")
        self._log.points.store(name, origin, north, east, height, record.note or "")

    def _stored_point(self, record: Record) -> None:
        record.one_of("N")
        self._store(record["PN"], Origin.KEYED if record.kind == "SP" else Origin.COMPUTED, record)
        if self._resection:
            self._resected = record["PN"]

    def _deleted_point(self, record: Record) -> None:
        name, rows = record["PN"], self._reading.sightings
        if any(name == row["station"] or (name == row["target"] and row.get("implied")) for row in rows):
            message = f"Point {name} was deleted after serving as a station or backsight. Its sightings are kept."
            self._reading.warn("deleted-station", message, "Exclude them in job.toml if they are wrong.")
            return
        lines = [
            *self._log.points.delete(name),
            *self._gnss.delete(name),
            *(row["line"] for row in rows if row["target"] == name),
        ]
        self._log.unused_at(sorted([*lines, self._reading.line]), "deleted records")
        rows[:] = [row for row in rows if row["target"] != name]

    def _occupy(self, record: Record) -> None:
        self._move_to(record["OP"])
        self._store(record["OP"], Origin.STATION, record)

    def _move_to(self, station: str) -> None:
        log, left = self._log, self._reading.station
        self._name_resection(station)
        self._shots.end_set()
        log.occupy(station)
        if left and station != left and station == self._traversed_to:
            # A traverse shot moves the instrument on and backsights the station it left, unless a BK follows.
            log.set_backsight(left, 0.0, assumed=True)
        self._traversed_to = ""

    def _follow(self, record: Record) -> None:
        """Every record names its station, and the instrument may move with no OC record."""
        station = record["OP"]
        if station and (station != self._reading.station or self._resection):
            if self._reading.station and station != self._traversed_to:
                message = f"The station changes to {station} with no OC record."
                self._reading.warn("station-not-recorded", message, "Check its name, and the instrument height.")
            self._move_to(station)

    def _heights(self, record: Record) -> None:
        record.one_of("HI", "HR")
        if stray := record.fields.keys() - {"HI", "HR"}:
            raise BadValue(f'The LS record has "{min(stray)}" in place of HI or HR.')
        if "HI" in record.fields:
            self._log.instrument_height, self._height_is_fresh = self._length(record, "HI"), True
        if "HR" in record.fields:
            self._log.target_height = self._length(record, "HR")

    def _backsight(self, record: Record) -> None:
        units, name = self._log.units, record["BP"]
        self._follow(record)
        self._shots.end_set()
        bearing = units.bearing(text, self._shots.from_south) if (text := record.get("BS")) else None
        if not record["BC"]:
            self._reading.note("circle-assumed", "A backsight with no circle reading is taken as set to zero.")
        # TDS writes point 0 for a backsight that is only a bearing.
        name = "" if name == "0" and name not in self._log.points else name
        self._log.set_backsight(name, units.angle(record["BC"] or "0"), bearing)

    def _shot(self, record: Record) -> None:
        self._follow(record)
        rows, log = self._reading.sightings, self._log
        is_first = bool(rows) and rows[-1]["station"] != self._reading.station
        if is_first and log.instrument_height and not self._height_is_fresh:
            message = "A new station has no instrument height of its own, so the one before is still used."
            self._reading.warn("height-carried", message, "A [[setup]] in job.toml corrects it.")
        self._shots.read(record)
        self._height_is_fresh = False
        if record.kind == "TR":
            self._traversed_to = record["FP"]

    def _resection_shot(self, record: Record) -> None:
        """These come before the station has a name."""
        if not self._resection:
            self._log.leave()
            self._reading.station = ""
            self._reading.new_circle()
        if row := self._shots.read(record):
            self._resection.append(row)
        self._resected = ""

    def _name_resection(self, station: str) -> None:
        for row in self._resection:
            row["station"] = station
        self._resection = []


FORMAT = Format(NAME, recognises, read)
