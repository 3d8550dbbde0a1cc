"""The RW5 records that measure: shots, the pointings of a set, and those of a resection."""

import math
import re
from typing import Any

from pima.model.angles import ARCSEC, DEGREE, signed, wrap
from pima.model.findings import listing
from pima.read.formats.rw5.records import Record
from pima.read.toolkit.collector.log import Log, Row
from pima.read.toolkit.polar import face_left
from pima.read.toolkit.values import BadValue, quadrant_bearing

SINGLE = ("SS", "FS", "TR", "OB", "SK")
FACES = {"BD": 1, "FD": 1, "BR": 2, "FR": 2, "RB": 0, "RF": 0}  # of a set's pointings; TDS does not say
_HORIZONTAL = ("AR", "AL", "AZ", "BR", "DR", "DL", "CR")
_VERTICAL = ("ZE", "VA", "CE")
_LENGTH = ("SD", "HD")
_LABELS = {"OP", "FP", "BP", "PN", "HR", *_HORIZONTAL, *_VERTICAL, *_LENGTH}
_QUADRANT = re.compile(r"([NS])\s*([\d.]+)\s*([EW])", re.IGNORECASE)
_DISTANCE_AS_NOTE = re.compile(r"\d+\.\d+,\s*--")
_SAME_LENGTH = 0.05
_LEAST_ADVANCE = DEGREE / 2


def _is_backsight_reading(record: Record) -> bool:
    """FieldGenius's BR is the reading of the backsight, on either face. Carlson's is face right, and has an FP."""
    return record.kind == "BR" and record.any_of("FP", "BP") == "BP"


class Shots:
    def __init__(self, log: Log) -> None:
        self._log, self._reading = log, log.reading
        self.from_south = False
        self._in_set: dict[str, list[Row]] = {}
        self._on_set_circle: list[bool] = []  # for each backsight pointing of the set: it reads as BK says
        self._shifted: list[int] = []

    def read(self, record: Record) -> Row | None:
        if self._is_shifted(record):
            self._shifted.append(self._reading.line)
            self._reading.unused("records whose values are in the wrong fields")
            return None
        if _is_backsight_reading(record):
            target = record["BP"]
        else:
            target = record[{"RB": "BP", "RS": "PN"}.get(record.kind, "FP")]
        values = self._measurements(record)
        if record.kind in SINGLE and self._is_mean(target, values):
            self._reading.unused("means of sets, whose pointings are used")
            return None
        if record.kind == "SK" and target in self._log.points:
            # The rod stood near the design point, not on it.
            target, values["code"] = "", f"setting out {target}"
        if record.kind in SINGLE and self._circle_was_advanced():
            self._return_to_backsight()
        row = self._log.shot(target, **values)
        if record.kind in FACES:
            self._note_backsight(row)
            self._in_set.setdefault(target, []).append(row)
        else:
            self.end_set()
        return row

    def end_set(self) -> None:
        self._in_set, self._on_set_circle = {}, []

    def finish(self) -> None:
        if self._shifted:
            self._reading.line = self._shifted[0]
            message = (
                f"The values on lines {listing(self._shifted)} are in the wrong fields, with the distance in the "
                "note, as a comma in a point name leaves them. These sightings are not used."
            )
            self._reading.warn("fields-shifted", message, "If they are needed, correct them in a copy of the file.")

    def _note_backsight(self, row: Row) -> None:
        backsight, reading = self._log.backsight, face_left(row)
        if backsight and row["target"] == backsight.name and reading is not None:
            self._on_set_circle.append(abs(signed(reading - backsight.circle)) < _LEAST_ADVANCE)

    def _circle_was_advanced(self) -> bool:
        return any(self._on_set_circle) and not self._on_set_circle[-1]

    def _return_to_backsight(self) -> None:
        """The collector computes every shot from the BK record, wherever the last round left the circle."""
        self._log.restore_circle()
        message = (
            "The circle was advanced between the rounds of a set, and no BK record follows them. "
            "The shots after the set are taken as read with the circle back as the last BK record gives it."
        )
        self._reading.warn("circle-assumed", message, "Check the bearing of one of them against the field notes.")

    def _is_shifted(self, record: Record) -> bool:
        return record.get("ZE").startswith("-") and bool(_DISTANCE_AS_NOTE.match(record.note or ""))

    def _is_mean(self, target: str, values: Row) -> bool:
        """A set may be followed by its means, written as ordinary shots."""
        pointings = self._in_set.pop(target, [])
        if len(pointings) < 2:
            return False
        length = values.get("slope_distance") or 0
        return any(abs(length - (row["slope_distance"] or 0)) < _SAME_LENGTH for row in pointings)

    def _measurements(self, record: Record) -> Row:
        units = self._log.units
        for label in sorted(record.fields.keys() - _LABELS):
            if not (record.any_of(*_VERTICAL) and record.any_of(*_LENGTH)):
                raise BadValue(f'The {record.kind} record has "{label}" in place of a zenith angle or distance.')
            self._reading.warn("unknown-record", f'The field "{label}" of {record.kind} records is not used.')
        # Only a closing note shows that a line without these is whole.
        find = record.any_of if record.note is not None or record.kind == "RS" else record.one_of
        values: dict[str, Any] = self._horizontal(record) | self._vertical(record, find(*_VERTICAL))
        if text := record.get(label := find(*_LENGTH)):
            values["slope_distance" if label == "SD" else "distance"] = units.length(text)
        if text := record.get("HR"):
            values["target_height"] = units.length(text)
        face = 0 if _is_backsight_reading(record) else FACES.get(record.kind, 0)
        return values | {"face": face, "code": record.note}

    def _horizontal(self, record: Record) -> Row:
        log, label = self._log, record.one_of(*_HORIZONTAL)
        text, zero = record[label], log.backsight_circle
        if label == "AZ":
            return log.on_bearing(log.units.bearing(text, self.from_south))
        if label == "BR":
            if not (match := _QUADRANT.fullmatch(text)):
                raise BadValue(f'"{text[:40]}" is not a bearing such as N45.3000E.')
            return log.on_bearing(quadrant_bearing(match[1], log.units.angle(match[2]), match[3], text))
        turned = log.units.angle(text)
        if label in ("AR", "CR"):
            return {"direction": turned}
        if label != "AL":
            return {"direction": wrap(zero + math.pi + (turned if label == "DR" else -turned))}
        if abs(signed(zero)) > ARCSEC / 2:
            message = "Angles left are taken as readings of a circle that runs anticlockwise from the backsight's."
            self._reading.warn("angle-left", message, "Compare one point with the collector's coordinates for it.")
        return {"direction": wrap(2 * zero - turned)}

    def _vertical(self, record: Record, label: str) -> Row:
        units, text = self._log.units, record.get(label)
        if not text:
            return {}
        if label == "CE":
            if self._log.instrument_height != self._log.target_height:
                message = "Vertical distances are taken from the telescope to the prism, and not from mark to mark."
                self._log.reading.warn("rise-assumed", message, "Compare one height with the collector's.")
            return {"rise": units.length(text)}
        return {"zenith": units.angle(text) if label == "ZE" else wrap(math.pi / 2 - units.angle(text))}
