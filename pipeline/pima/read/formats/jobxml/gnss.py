"""RTK positions: vectors from a base, or geocentric or geographic positions."""

import datetime
from typing import Any

import numpy as np

from pima.model.geodesy import geocentric, geodetic
from pima.model.table import Floats
from pima.read.formats.jobxml.book import Book
from pima.read.formats.jobxml.record import Record
from pima.read.toolkit.receiver import Receiver, gps_time, per_axis, solution_of


def read_positions(book: Book) -> Receiver:
    receiver, places = Receiver(book.reading), dict[str, Floats]()
    records = book.gnss
    antennas = {record.id: record for record in records if record.kind == "antennarecord"}
    references = {record.id: record for record in records if record.kind == "referencerecord"}
    pairs = [record for record in records if record.kind == "calibrationpointrecord"]
    names = {record.text("WGS84PointName"): record.text("GridPointName") for record in pairs}

    def antenna_height(record: Record | None) -> float | None:
        antenna = antennas.get(record.word("AntennaID")) if record else None
        return antenna.figure("ReducedHeight") if antenna else None

    for record in sorted([*records, *book.placed], key=lambda record: record.line):
        record.cite()
        name, place = record.text("Name"), _place(record)
        if record.kind == "initialisationrecord":
            receiver.fresh_starts += record.word("InitialisationEvent").startswith("gained")
        elif record.kind == "gpsequipmentrecord":
            words = (record.text(part) for part in ("ReceiverType", "ReceiverSerialNumber", "AntennaType"))
            receiver.equipment[", ".join(filter(None, words))] = None
        elif record.kind == "pointrecord" and book.is_gnss(record):
            if record.has("ECEFDeltas") and (base := record.text("RTK_Base")) in places:
                lift = antenna_height(references.get(record.word("ReferenceRecordID")))
                longitude, latitude, height = geodetic(places[base][None])
                height += lift or 0.0
                receiver.use_base(base, latitude[0], longitude[0], height[0], lift)
                place = geocentric(longitude, latitude, height)[0] + _triple(record.child("ECEFDeltas"), "Delta")
            values = _values(record, place, antenna_height(record))
            if place is None and None in (values["rtk_north"], values["rtk_east"]):
                record.unused("GNSS points with no position")
                message = "Some GNSS points have neither grid coordinates nor a base with a WGS 84 position."
                book.reading.warn("gnss-not-used", message, "Export the whole job from the controller.")
                continue
            receiver.position(names.get(name) or name, **values)
            if place is not None:
                # A later base may stand on this mark.
                places.setdefault(name, place * (1 - (values["target_height"] or 0.0) / np.linalg.norm(place)))
        elif place is not None:
            places[name] = place
    receiver.equipment.pop("", None)
    return receiver


def _triple(record: Record, prefix: str = "") -> Floats:
    values = [record.figure(prefix + axis) for axis in "XYZ"]
    if None in values:
        raise record.fault(prefix + "X", "A geocentric position or vector lacks one of X, Y and Z.")
    return np.array(values, float)


def _place(record: Record) -> Floats | None:
    for name in ("ECEF", "RTXECEF"):
        if record.has(name):
            return _triple(record.child(name))
    values = [record.child("WGS84").figure(name) for name in ("Longitude", "Latitude", "Height")]
    return None if None in values else geocentric(*(np.array([value]) for value in values))[0]  # type: ignore[arg-type]


def _values(record: Record, place: Floats | None, antenna: float | None) -> dict[str, Any]:
    longitude, latitude, height = [None] * 3 if place is None else [float(own[0]) for own in geodetic(place[None])]
    grid, precision = record.child("ComputedGrid"), record.child("Precision")
    elevation, lateral = grid.figure("Elevation"), precision.figure("Horizontal")
    return {
        "wgs_latitude": latitude,
        "wgs_longitude": longitude,
        "ellipsoidal_height": height,
        "target_height": antenna,
        "rtk_north": grid.figure("North"),
        "rtk_east": grid.figure("East"),
        "rtk_height": None if elevation is None else elevation + (antenna or 0.0),
        "receiver_sd": lateral and per_axis(lateral),
        "receiver_height_sd": precision.figure("Vertical"),
        "solution": solution_of(record.text("SurveyMethod")),
        "time": _time(record),
        "code": record.text("Code"),
    }


def _time(record: Record) -> float | None:
    """By the controller's clock, which every record has; failing that, by the satellites'."""
    try:
        return datetime.datetime.fromisoformat(record.stamp).replace(tzinfo=datetime.UTC).timestamp()
    except ValueError:
        start = record.child("QualityControl1").child("StartTime")
        week, seconds = start.figure("GPSWeek"), start.figure("Seconds")
        return None if week is None or seconds is None else gps_time(week, seconds)
