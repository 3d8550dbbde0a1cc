"""The field book's records, sorted by kind and with their references followed."""

from dataclasses import dataclass, field
from typing import NamedTuple

from pima.model.findings import listing
from pima.read.formats.jobxml.record import Record
from pima.read.toolkit import xml
from pima.read.toolkit.comments import heed_comment
from pima.read.toolkit.reading import Reading


class OtherKind(NamedTuple):
    """Measurements that Pima does not compute, and the elements that give them away."""

    code: str
    title: str
    elements: tuple[str, ...]
    remedy: str = ""


_OTHER_KINDS = (
    OtherKind("levelling", "staff readings", ("LevelData", "LevelObservations", "ReducedLevelData")),
    OtherKind("rangefinder", "laser rangefinder offsets", ("LaserOffset",)),
)
_GNSS_RECORDS = (
    "antennarecord",
    "referencerecord",
    "initialisationrecord",
    "gpsequipmentrecord",
    "calibrationpointrecord",
)
_REFERENCES = {
    "StationID": "stationrecord",
    "BackBearingID": "backbearingrecord",
    "TargetID": "targetrecord",
    "AtmosphereID": "atmosphererecord",
    "InstrumentID": "instrumentrecord",
}
_SETTINGS = ("correctionsrecord", "coordinatesystemrecord", "projectionrecord", "horizontaladjustmentrecord")
_MEANS = ("meanturnedangle", "matchedpair")


class Shot(NamedTuple):
    record: Record
    target: Record
    round: int  # counted through the setup; 0 before its first round


@dataclass
class Setup:
    station: Record
    atmosphere: Record
    instrument: Record
    # The circle may be set afresh at each backsight record.
    circles: dict[Record, list[Shot]] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.station.text("StationName")


class Book:
    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        root = Record(reading, xml.parse(reading.source))
        self.reduced = root.child("Reductions").children()
        self.coordinate_system = root.child("Environment").child("CoordinateSystem")
        self.setups: dict[Record, Setup] = {}
        self.placed: list[Record] = []  # point records that are no sightings
        self.gnss: list[Record] = []
        self.other_kinds: dict[OtherKind, None] = {}
        self._none = Record(reading)
        self._latest: dict[str, Record] = {}
        self._round = 0
        self._means: list[tuple[Record, Record]] = []
        records = root.child("FieldBook").children()
        # An edited target height is stored under a later ID, so a reference may point ahead.
        self._by_id = {(record.kind, record.id): record for record in reversed(records)}
        for record in records:
            self._sort(record)
        self._account_for_means()

    @property
    def observed(self) -> list[Setup]:
        return [setup for setup in self.setups.values() if setup.circles]

    def latest(self, kind: str) -> Record:
        return self._latest.get(kind.lower(), self._none)

    def _sort(self, record: Record) -> None:
        if record.kind in ("pointrecord", "noterecord"):
            self._heed_words(record)
        if record.kind in _SETTINGS or record.kind in _REFERENCES.values():
            self._latest[record.kind] = self._by_id[record.kind, record.id] = record
            if record.kind == "stationrecord":
                self._latest.pop("backbearingrecord", None)
                self._round = 0
                self._setup_of(record)
        elif record.kind == "startroundrecord":
            self._round += 1
        elif record.flag("Deleted"):
            record.unused("deleted records")
        elif record.kind in _GNSS_RECORDS or (record.kind == "pointrecord" and self.is_gnss(record)):
            self.gnss.append(record)
        elif record.kind == "pointrecord":
            self._sort_point(record)
        elif record.kind != "endroundrecord":
            self._set_aside(record)

    def _sort_point(self, record: Record) -> None:
        if record.has("MTA") or record.word("Method").startswith(_MEANS):
            self._means.append((record, self._referred(record, "StationID")))
        elif record.has("Circle"):
            setup = self._setup_of(self._referred(record, "StationID"))
            shots = setup.circles.setdefault(self._referred(record, "BackBearingID"), [])
            shots.append(Shot(record, self._referred(record, "TargetID"), self._round))
        elif kind := self._other_kind(record):
            self._leave_out(record, kind)
        elif record.text("StationID"):
            raise record.fault("Circle", f"The sighting to {record.text('Name')} has no Circle readings.")
        else:
            self.placed.append(record)

    @staticmethod
    def is_gnss(record: Record) -> bool:
        is_measured = record.word("SurveyMethod") not in ("keyedin", "copied") and record.word("Method") != "frombase"
        return is_measured and (record.word("Method").startswith("gps") or record.has("ECEF", "ECEFDeltas", "RTXECEF"))

    def _other_kind(self, record: Record) -> OtherKind | None:
        if record.word("SurveyMethod") in ("keyedin", "copied"):
            return None
        return next((kind for kind in _OTHER_KINDS if record.has(*kind.elements)), None)

    def _leave_out(self, record: Record, kind: OtherKind) -> None:
        self.other_kinds[kind] = None
        record.unused(kind.title)
        self.reading.warn(f"{kind.code}-not-used", f"The file's {kind.title} are not computed.", kind.remedy)

    def _set_aside(self, record: Record) -> None:
        if kind := self._other_kind(record):
            self._leave_out(record, kind)
        elif record.holds("EDMDistance", "Circle"):
            record.unused("measurements of other kinds")
            message = "This record holds a measurement of a kind that Pima does not read."
            self.reading.warn("unknown-record", message, "If it fixes a point, enter it in a field book.")
        else:
            record.unused("notes, display settings and other records that measure nothing")

    def _heed_words(self, record: Record) -> None:
        for note in (
            *record.child("Notes").children(),
            *filter(None, map(record.child, ("Description1", "Description2"))),
        ):
            note.cite()
            heed_comment(self.reading, note.own_text)
        for own in (own for feature in record.child("Features").children() for own in feature.children()):
            own.cite()
            heed_comment(self.reading, f"{own.text('Name')} {own.text('Value')}")

    def _setup_of(self, station: Record) -> Setup:
        if station not in self.setups:
            atmosphere, instrument = (self._referred(station, name) for name in ("AtmosphereID", "InstrumentID"))
            self.setups[station] = Setup(station, atmosphere, instrument)
        return self.setups[station]

    def _referred(self, record: Record, reference: str) -> Record:
        """The record that is named; where none is, the one in force."""
        kind, wanted = _REFERENCES[reference], record.word(reference)
        if found := self._by_id.get((kind, wanted)) if wanted else None:
            return found
        if not wanted.strip("0"):
            return self.latest(kind)
        # Without these two, the reader says what it lacks and goes on.
        if reference in ("AtmosphereID", "InstrumentID"):
            return self._none
        raise record.fault(reference, f"{reference} refers to record {wanted[:40]}, which is not in the file.")

    def _account_for_means(self) -> None:
        sighted = {
            (setup.name, shot.record.text("Name"))
            for setup in self.observed
            for shots in setup.circles.values()
            for shot in shots
        }
        alone = []
        for mean, station in self._means:
            if (station.text("StationName"), mean.text("Name")) in sighted:
                mean.unused("the controller's means of pointings that are themselves used")
            else:
                mean.unused("the controller's means of pointings that are deleted or missing")
                alone.append(mean)
        if alone:
            alone[0].cite()
            names = listing(dict.fromkeys(mean.text("Name") for mean in alone))
            message = f"The mean turned angle to {names} has no pointings behind it, and is not used."
            self.reading.warn("mean-alone", message, "Export the whole job from the controller.")
