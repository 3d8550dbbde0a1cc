"""Observation lines: single ones, direction sets and traverses."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from pima.model.angles import DEGREE, signed, wrap
from pima.model.findings import refusal
from pima.read.formats.starnet.measures import Columns, Measures
from pima.read.formats.starnet.options import Options
from pima.read.formats.starnet.records import QUADRANT, SEXAGESIMAL, Record
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.values import BadValue

_SAME_RAY = DEGREE / 10


@dataclass
class _Set:
    station: str
    setup: int
    rows: list[Columns] = field(default_factory=list)


@dataclass
class _Traverse:
    backsight: str | float  # a station, or a fixed bearing away from the first station
    station: str = ""
    leg: Columns = field(default_factory=dict)  # measured at `station`; the next line names its far end


class Observations:
    def __init__(self, reading: Reading, options: Options) -> None:
        self._reading, self._options = reading, options
        self.measures = measures = Measures(reading, options)
        self._set: _Set | None = None
        self._traverse: _Traverse | None = None
        self._setup, self._setup_station, self._occupied = 0, "", ""
        self.readers: dict[str, Callable[[Record], object]] = {
            "A": lambda record: self._turned(record, measures.single(record, "angle")),
            "M": lambda record: self._turned(record, measures.whole(record, "angle")),
            "SS": lambda record: self._turned(record, measures.whole(record, "angle") | {"side_shot": True}),
            "D": lambda record: self._along(record, measures.distance(record)),
            "V": lambda record: self._along(record, measures.vertical(record)),
            "DV": lambda record: self._along(record, measures.distance_and_vertical(record)),
            "BM": lambda record: self._along(record, measures.whole(record, "bearing")),
            "B": lambda record: self._along(record, measures.single(record, "bearing")),
            "L": lambda record: self._along(record, measures.levelled(record)),
            "DB": self._begin_set,
            "DN": lambda record: self._point(record, measures.single(record, "direction")),
            "DM": lambda record: self._point(record, measures.whole(record, "direction")),
            "DE": lambda _: self._end_set(),
            "TB": self._begin_traverse,
            "T": self._traverse_station,
            "TE": self._end_traverse,
        }

    def finish(self) -> None:
        if self._traverse:
            message = "The file ends inside a traverse, with no TE line: it may be cut short."
            raise refusal("cut-short", message, self._reading.place, "Copy it again, or end the traverse in a copy.")
        if self._set:
            message = f"The file ends inside the set at {self._set.station}, with no DE line: it may be cut short."
            self._reading.warn("cut-short", message, "Check that the whole file was copied.")
            self._end_set()

    def _add(self, station: str, target: str, columns: Columns, occupied: bool = True) -> Columns:
        """The file has no station records, so a setup is counted wherever the instrument's station changes."""
        if station in (target, columns.get("backsight")):
            raise BadValue(f"{station} is observed from itself.")
        if occupied and station != self._occupied:
            self._occupied = station
            self._reading.setups += 1
        if "setup" not in columns and station != self._setup_station:
            self._setup, self._setup_station = self._setup + 1, station
        return self._reading.sight(target, **{"station": station, "setup": self._setup, "unmeaned": True} | columns)

    def _along(self, record: Record, columns: Columns) -> None:
        station, target = self._options.line_ends(record)
        if columns:
            self._add(station, target, columns | {"code": record.description}, occupied=record.code not in ("B", "L"))
        else:
            self._reading.unused("lines with no measurement")

    def _turned(self, record: Record, columns: Columns) -> None:
        station, backsight, target = self._options.angle_stations(record)
        self._add(station, target, _from_backsight(columns, backsight) | {"code": record.description})

    def _begin_set(self, record: Record) -> None:
        if len(record.items) > 1:
            raise BadValue("DB takes only the name of the station.")
        self._end_set()
        self._setup, self._setup_station = self._setup + 1, ""
        self._set = _Set(self._options.name(record.names), self._setup)

    def _point(self, record: Record, columns: Columns) -> None:
        if self._set is None:
            raise BadValue(f"{record.code} belongs in a direction set, but no DB line has opened one.")
        columns |= {"setup": self._set.setup, "code": record.description}
        self._set.rows.append(self._add(self._set.station, self._options.name(record.names), columns))

    def _end_set(self) -> None:
        if self._set:
            self._tell_faces([row for row in self._set.rows if "direction" in row])
        self._set = None

    def _tell_faces(self, rows: list[Columns]) -> None:
        """With no zenith angle, a reading half a turn from the face-left one to its target is face right."""
        faced = [row for row in rows if "zenith" in row]
        face_left = {row["target"]: row["direction"] + math.pi * (row["zenith"] > math.pi) for row in faced}
        all_right = bool(faced) and all(row["zenith"] > math.pi for row in faced)
        for row in (row for row in rows if "zenith" not in row):
            if all_right and row["target"] not in face_left:
                message = f"The direction on line {row['line']} is taken as face left, though its set is face right."
                self._reading.warn("face-unknown", message, "If it too is face right, change it by 180° in a copy.")
            turn = row["direction"] - face_left.setdefault(row["target"], row["direction"])
            if abs(signed(turn - math.pi)) < _SAME_RAY:
                row["face"] = 2
                self._reading.note("face-told", "A direction half a turn from another to its target is face right.")

    def _begin_traverse(self, record: Record) -> None:
        if self._traverse:
            raise BadValue("A traverse begins here, but the one before it has no TE line.")
        if len(record.items) != (0 if self._options.map_mode else 1):
            raise BadValue("TB needs a backsight station or a bearing, or under .MAPMODE nothing.")
        self._traverse = _Traverse(self._reference(record.names) if record.items else "")

    def _traverse_station(self, record: Record) -> None:
        traverse = self._arrive(record)
        if self._options.map_mode:
            traverse.leg = self.measures.whole(record, "bearing")
        else:
            traverse.leg = _from_backsight(self.measures.whole(record, "angle"), traverse.backsight)
        traverse.leg |= self._reading.in_force | {"line": self._reading.line}

    def _end_traverse(self, record: Record) -> None:
        if self._traverse and not self._traverse.station:
            raise BadValue("The traverse has no T line.")
        traverse, self._traverse = self._arrive(record), None
        if len(record.items) == 1:
            return
        if len(record.items) == 2 or self._options.map_mode:
            raise BadValue("After its station, TE may have a closing angle and then the station or bearing turned to.")
        name, angle, foresight, *error = record.items
        columns = self.measures.single(replace(record, items=(name, angle, *error)), "angle")
        closing = self._reference(foresight)
        if isinstance(closing, str):
            self._add(traverse.station, closing, _from_backsight(columns, traverse.backsight))
        elif columns:
            # The angle runs from the last leg to the fixed bearing, so it gives the bearing back along that leg.
            backward = _from_backsight(columns | {"angle": -columns["angle"]}, closing)
            self._add(traverse.station, str(traverse.backsight), backward)

    def _arrive(self, record: Record) -> _Traverse:
        """Move to the station that the line names, which completes the leg before it."""
        if (traverse := self._traverse) is None:
            raise BadValue(f"{record.code} belongs in a traverse, but no TB line has begun one.")
        station = self._options.name(record.names)
        if traverse.station:
            self._add(traverse.station, station, traverse.leg | {"code": record.description})
            traverse.backsight = traverse.station
        traverse.station = station
        return traverse

    def _reference(self, text: str) -> str | float:
        if not (SEXAGESIMAL.fullmatch(text) or QUADRANT.fullmatch(text)):
            return self._options.name(text)
        message = "A traverse angle turned from or to a fixed bearing is entered as the bearing of its leg."
        self._reading.note("angle-as-bearing", message)
        return self._options.units.bearing(text)


def _from_backsight(columns: Columns, backsight: str | float) -> Columns:
    if "angle" not in columns:
        return columns
    if isinstance(backsight, str):
        if not backsight:
            raise BadValue("The angle has no backsight.")
        return columns | {"backsight": backsight}
    rest = {key: value for key, value in columns.items() if key not in ("angle", "angle_sd")}
    return rest | {"bearing": wrap(backsight + columns["angle"]), "bearing_sd": columns["angle_sd"]}
