"""The GNSS records of an RW5 file: bases, positions, the comments that qualify them, and vectors."""

import datetime
import math
import re
from typing import Any

import numpy as np

from pima.model.geodesy import local_axes
from pima.model.gnss import Fix
from pima.read.formats.rw5.records import Record, kind_of, parse
from pima.read.toolkit.collector.log import Log
from pima.read.toolkit.receiver import (
    PROCESSOR_LEEWAY,
    Receiver,
    baseline_columns,
    gps_time,
    local_sds,
    per_axis,
    solution_of,
)
from pima.read.toolkit.values import BadValue, number, packed_dms

KINDS = ("GPS", "BP", "G0", "G1", "G2", "G3")
_PRECISION = re.compile(r"\b([HV])(?:RMS|SDV|SIG)(?: Avg)?: *(\d+\.?\d*)", re.IGNORECASE)
_STATUS = re.compile(r"\bSTATUS: *([^,]+)", re.IGNORECASE)
_READINGS = re.compile(r"(\w+) Readings: *(\d+) of", re.IGNORECASE)
_EQUIPMENT = re.compile(r"(Equipment|Antenna Type|RTK Method):(.*?)(?:,RA\d.*)?$", re.IGNORECASE)
_FRESH_START = re.compile(r"(?:RTK )?(?:reset|re-?initiali[sz])", re.IGNORECASE)
_DATE, _TIME = re.compile(r"DT(\d\d-\d\d-\d{4}|\d{4}-\d\d-\d\d)"), re.compile(r"TM(\d\d):(\d\d):(\d\d)")


class Gnss:
    def __init__(self, log: Log) -> None:
        self._log, self._reading = log, log.reading
        self.receiver = Receiver(log.reading)
        self._row: dict[str, Any] = {}  # the position that later comments describe
        self._vectors: list[dict[str, Any]] = []
        self._is_at_base = False
        self._day: float | None = None

    def read(self, kind: str, line: str) -> None:
        if kind == "GPS":
            self._position(parse(line))
        elif kind == "BP":
            self._base(parse(line))
        elif kind == "G1":
            self._vector(parse(line))
        elif kind != "G0" and self._vectors:
            record = parse(line)
            labels = {"VX": 0, "VY": 3, "VZ": 5} if kind == "G2" else {"XY": 1, "XZ": 2, "YZ": 4}
            self._vectors[-1]["covariance"] |= {at: number(record[label]) for label, at in labels.items()}

    def end_position(self) -> None:
        self._row = {}

    def delete(self, name: str) -> list[int]:
        lines = [row["line"] for row in self.receiver.rows if row["target"] == name]
        self.receiver.rows[:] = [row for row in self.receiver.rows if row["target"] != name]
        self._vectors = [own for own in self._vectors if own["target"] != name]
        return lines

    def comment(self, text: str) -> bool:
        """True where the comment is the controller's grid position of the last visit, and so no stored point."""
        kind, row = kind_of(text), self._row
        if kind == "GS" and row and (record := parse(text))["PN"] == row["target"]:
            north, east, height = (self._length(record, label) for label in ("N", "E", "EL"))
            row |= {"rtk_north": north, "rtk_east": east}
            row["rtk_height"] = None if height is None else height + (row["target_height"] or 0.0)
            return True
        if kind in KINDS[2:]:
            self.read(kind, text)
        elif kind == "GT" and row:
            record = parse(text)
            row["time"] = gps_time(number(record["SW"]), number(record["ST"]) / 1000)
        elif found := _EQUIPMENT.match(text):
            self.receiver.equipment[f"{found[1]}: {' '.join(found[2].split())}"] = None
        elif text.lower().startswith("entered "):
            self._row, self._is_at_base = {}, text.lower().startswith("entered base")
        elif _FRESH_START.match(text):
            self.receiver.fresh_starts += 1
        elif row:
            self._qualify(row, text)
        return False

    def _qualify(self, row: dict[str, Any], text: str) -> None:
        for axis, value in _PRECISION.findall(text):
            sd = self._log.units.length(value)
            row.setdefault(*(("receiver_sd", per_axis(sd)) if axis in "Hh" else ("receiver_height_sd", sd)))
        if status := _STATUS.search(text):
            row["solution"] = solution_of(status[1])
        # A mean with any reading that was not fixed is no fixed solution.
        readings = _READINGS.match(text)
        if (
            readings
            and int(readings[2])
            and (fix := solution_of(readings[1]))
            and row.get("solution", Fix.FIXED) == Fix.FIXED
        ):
            row["solution"] = fix
        if date := _DATE.match(text):
            try:
                day = datetime.datetime.strptime(date[1], "%m-%d-%Y" if date[1][2] == "-" else "%Y-%m-%d")
            except ValueError:
                raise BadValue("The date is impossible.") from None
            self._day = day.replace(tzinfo=datetime.UTC).timestamp()
        elif (time := _TIME.match(text)) and self._day:
            row.setdefault("time", self._day + 3600 * int(time[1]) + 60 * int(time[2]) + int(time[3]))

    def _length(self, record: Record, label: str) -> float | None:
        return self._log.units.length(text) if (text := record.get(label)) else None

    def _base(self, record: Record) -> None:
        latitude, longitude, height = _place(record)
        antenna = sum(self._length(record, label) or 0.0 for label in ("AG", "PA")) if record.get("AG") else None
        self._row, self._is_at_base = {}, False
        is_new = self.receiver.use_base(record["PN"], latitude, longitude, height, antenna)
        # A base that the rover only heard of has a number of its own, which may be a point's as well.
        if is_new and record["PN"] and record.get("SR").upper() == "BASE":
            self._row = self.receiver.own_base(code=record.note or "")

    def _position(self, record: Record) -> None:
        if not record["PN"]:
            raise BadValue("The GPS record has no point name.")
        latitude, longitude, height = _place(record)
        values = {"wgs_latitude": latitude, "wgs_longitude": longitude, "ellipsoidal_height": height}
        self._row = self.receiver.position(
            record["PN"], **values, target_height=self._log.target_height, code=record.note or ""
        )
        if self._is_at_base:
            self.receiver.rows.pop()
            self._is_at_base = False
            self._reading.unused("a base's readings of its own position")

    def _vector(self, record: Record) -> None:
        row = self._row if self._row.get("target") == record["PN"] else {}
        self._vectors.append(
            {
                "line": self._reading.line,
                "station": record["BP"],
                "target": record["PN"],
                "vector": [number(record[label]) for label in ("DX", "DY", "DZ")],
                "covariance": {},
                "position": row,
                "base": self.receiver.bases[-1] if self.receiver.bases else None,
                "antenna": self._log.target_height,
            }
        )

    def finish(self) -> None:
        """A vector beside its position is the same measurement, so only one of them is adjusted."""
        reading, in_hand, as_vectors = self._reading, self._reading.line, self._reading.job.gnss == "vectors"
        baselines, spent = [], set()
        for own in self._vectors:
            reading.line, row = own["line"], own["position"]
            covariance = [own["covariance"][at] for at in range(6)] if len(own["covariance"]) == 6 else None
            if row and not (as_vectors and row.get("solution", Fix.FIXED) in (Fix.FIXED, "")):
                row |= local_sds(covariance, row["wgs_longitude"], row["wgs_latitude"]) if covariance else {}
            else:
                baselines.append(self._baseline(own, covariance))
                spent.add(id(row))
        self.receiver.rows[:] = [row for row in self.receiver.rows if id(row) not in spent] + baselines
        reading.line = in_hand

    def _baseline(self, own: dict[str, Any], covariance: list[float] | None) -> dict[str, Any]:
        """G1 joins the antennas, so each one's height is taken off along its own vertical."""
        base, row = own["base"], own["position"]
        if base is None or base.antenna_height is None or own["antenna"] is None:
            raise BadValue(
                "The vector lacks an antenna height: a BP record with AG, and an LS record, must come first."
            )
        at_base = local_axes(base.longitude, base.latitude)[2]
        at_rover = local_axes(row["wgs_longitude"], row["wgs_latitude"])[2] if row else at_base
        vector = np.array(own["vector"]) + base.antenna_height * at_base - own["antenna"] * at_rover
        place = {"wgs_latitude": base.latitude, "wgs_longitude": base.longitude, "ellipsoidal_height": base.height}
        ends = {name: own[name] for name in ("line", "station", "target")} | {"code": row.get("code")}
        return ends | place | baseline_columns(vector.tolist(), covariance) | {"leeway": PROCESSOR_LEEWAY}


def _place(record: Record) -> tuple[float, float, float | None]:
    """The height is in metres whatever the job's unit."""
    height = record.get("EL") or record.get("HT") or record.get("ET")
    latitude, longitude = (math.degrees(packed_dms(record[label])) for label in ("LA", "LN"))
    return latitude, longitude, number(height) if height else None
