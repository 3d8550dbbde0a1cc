"""Geodimeter job and area files, as written by the Geodimeter 400 to 600 and the Trimble 5600."""

import math
import re
from typing import Any

from pima.model.field import FieldFile, Origin
from pima.model.units import FOOT, METRE, AngleUnit
from pima.read.formats.geodimeter.blocks import LINE, MEASURES, NAMES, Block, Entry, Label, blocks
from pima.read.toolkit import polar
from pima.read.toolkit.comments import heed_comment
from pima.read.toolkit.own_answers import confirm_scales
from pima.read.toolkit.polar import Row, Units
from pima.read.toolkit.position import Position
from pima.read.toolkit.reading import Format, Reading
from pima.read.toolkit.recalled_points import PointMemory
from pima.read.toolkit.source import Source
from pima.read.toolkit.values import BadValue, number

NAME = "Geodimeter job"

# The last two digits of label 23. Real files confirm only metres and packed degrees.
_LENGTH_UNITS = {"1": METRE, "2": FOOT}
_ANGLE_UNITS = {"1": AngleUnit.GON, "2": AngleUnit.DMS, "3": AngleUnit.DEGREE, "4": AngleUnit.MIL}
_CONFIRMED_UNITS = "12"
_COORDINATES = (Label.NORTH, Label.EAST, Label.HEIGHT)
_OFFSETS = range(70, 74)
# Remarks, differences between the faces, a standard deviation, and the date, names and weather of the job.
_DESCRIPTIVE = frozenset({Label.INFO, 16, 19, 46, *range(50, 62), 74})
_SAME_LENGTH = 0.02  # over the scatter of an EDM, and under the gap between two marks on one line
_DECIMAL = re.compile(r"[+-]?\d*\.\d+")
_SETTINGS = {Label.TARGET_HEIGHT: "target_height", Label.PRISM: "prism_applied"}


def recognises(source: Source) -> bool:
    lines = [line for line in source.head.split("\n", 200)[:200] if line.strip()]
    labels = [int(match[1]) for line in lines if (match := LINE.match(line))]
    telling = not set(labels).isdisjoint(NAMES) and not set(labels).isdisjoint({*MEASURES, *_COORDINATES})
    return telling and len(labels) > 0.7 * len(lines)


class _Reader:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._units = Units(reading)
        self._memory = PointMemory(reading)
        self._setup: list[Row] = []  # the sightings from the station in hand
        self._values: dict[int, Any] = {}  # of the block in hand, by label
        self._scale = 1.0
        self._scale_lines: dict[float, int] = {}
        self._observed: set[str] = set()  # names that the file occupies or sights, anywhere

    def read(self) -> FieldFile:
        reading = self._reading
        found = blocks(reading)
        self._observed = {block.name for block in found if block.kind != Label.POINT or block.labels & MEASURES}
        # The units may be recorded only after the first values.
        first_units = [(own.line, own) for block in found for own in block.entries if own.label == Label.UNITS][:1]
        reading.each(first_units, self._read_entry)
        reading.each(((block.line, block) for block in found), self._read_block)
        polar.settle_vertical_angles(reading, reading.sightings)
        polar.give_station_coordinates(reading)
        confirm_scales(reading, self._scale_lines)
        if reading.source.lines[-1].strip() and found[-1].entries:
            reading.line = polar.unfinished_line(reading)
            message = "The last line has no line end: the file may be cut short, and its last value with it."
            reading.warn("cut-short", message, "Check that value, or copy the file again.")
        return polar.finish_shots(reading, NAME)

    def _read_block(self, block: Block) -> None:
        reading = self._reading
        if block.kind == Label.STATION:
            reading.occupy(block.name)
            reading.in_force.update(instrument_height=None, orientation=None)
            self._setup = []
        self._values = {}
        # An instrument height that follows a shot was keyed in for the next.
        measured = min((entry.line for entry in block.entries if entry.label in MEASURES), default=math.inf)
        later = [entry for entry in block.entries if entry.label == Label.INSTRUMENT_HEIGHT and entry.line > measured]
        reading.each(((entry.line, entry) for entry in block.entries if entry not in later), self._read_entry)
        reading.line = block.line
        self._add(block)
        reading.each(((entry.line, entry) for entry in later), self._read_entry)

    def _add(self, block: Block) -> None:
        self._set_circle(block)
        # A reference object's coordinates were entered before it was sighted.
        if block.kind == Label.POINT and block.labels & MEASURES:
            self._add_computed(block, self._sight(block))
            return
        self._add_entered(block)
        if block.labels & MEASURES:
            self._sight(block)

    def _read_entry(self, entry: Entry) -> None:
        reading, units, label, text = self._reading, self._units, entry.label, entry.text
        if label in (Label.SLOPE_DISTANCE, Label.DISTANCE):
            self._values[label] = units.distance(text)
        elif label in (Label.RISE, Label.HEIGHT_DIFFERENCE):
            self._values[label] = units.length(text)
        elif label in MEASURES or label == Label.CIRCLE_SETTING:
            self._values[label] = units.direction(text)
        elif label in _COORDINATES:
            self._values[label] = units.coordinate(text)
        elif label == Label.CODE:
            self._values[label] = text
        elif label in _SETTINGS:
            reading.in_force[_SETTINGS[Label(label)]] = units.length(text)
        elif label == Label.INSTRUMENT_HEIGHT:
            self._set_instrument_height(units.length(text))
        elif label == Label.PPM:
            reading.in_force["ppm_applied"] = number(text or "0")
        elif label == Label.GRID_SCALE:
            self._scale = number(text or "1")
            self._scale_lines.setdefault(self._scale, entry.line)
        elif label == Label.UNITS:
            self._read_units(text)
        else:
            self._leave_out(label, text)

    def _set_instrument_height(self, height: float | None) -> None:
        reading = self._reading
        if self._setup and reading.in_force.get("instrument_height") not in (None, height):
            message = f"The instrument height changes within the setup at {reading.station}. The station is kept."
            reading.warn("height-changed", message, "If the instrument was moved, name the station in a [[setup]].")
        reading.in_force["instrument_height"] = height
        # Station establishment asks for it only after the reference object has been sighted.
        for row in self._setup:
            row["instrument_height"] = height if row["instrument_height"] is None else row["instrument_height"]

    def _leave_out(self, label: int, text: str) -> None:
        reading = self._reading
        reading.unused("labels that Pima does not need")
        heed_comment(reading, text)
        if label in _DESCRIPTIVE or not text.strip("+-0. "):
            return
        if label in _OFFSETS:
            message = "The file has offsets (labels 70 to 73). They are taken as already in its readings."
            reading.warn("offset-included", message, "Check one offset point against the field notes.")
        elif _DECIMAL.fullmatch(text):
            message = f"Values under label {label} are not known to Pima, and are not used."
            reading.warn("unknown-record", message, "Check in the instrument's manual that they do not move a point.")

    def _read_units(self, text: str) -> None:
        length, angle = _LENGTH_UNITS.get(text[2:3]), _ANGLE_UNITS.get(text[3:])
        if not (length and angle):
            raise BadValue(f"The units (23={text[:12]}) should be four digits, such as 2112 for metres and degrees.")
        self._units.state_length(length)
        self._units.state_angle(angle)
        if text[2:] != _CONFIRMED_UNITS:
            message = f"The units (23={text}) are read as the {length.title} and the {angle.value}."
            self._reading.warn("units-assumed", message, "Check one angle and one distance against the field notes.")

    def _set_circle(self, block: Block) -> None:
        """Label 21 is the bearing that was set on the reference object."""
        reading, setting = self._reading, self._values.get(Label.CIRCLE_SETTING)
        if setting is None:
            return
        if self._setup and block.kind != Label.REFERENCE:
            message = "A circle setting (label 21) names no reference object. The circle is taken as unchanged."
            reading.warn("circle-assumed", message, "If it was set afresh, start a [[setup]] at this line.")
            return
        reading.new_circle()
        reading.in_force["orientation"] = 0.0
        if block.kind == Label.REFERENCE and block.name:
            reading.sight(block.name, direction=setting, implied=True, face=1, target_height=None)

    def _sight(self, block: Block) -> Row:
        """Face I, and face II where it was read. Beside labels 24 and 25, labels 7 and 8 are only the means."""
        reading, get = self._reading, self._values.get
        slope, level = get(Label.SLOPE_DISTANCE), get(Label.DISTANCE)
        zenith = get(Label.ZENITH_LEFT, get(Label.ZENITH))
        left: Row = {"direction": get(Label.CIRCLE_LEFT, get(Label.CIRCLE)), "zenith": zenith}
        right: Row = {"direction": get(Label.CIRCLE_RIGHT), "zenith": get(Label.ZENITH_RIGHT), "face": 2}
        has_right = right["direction"] is not None or right["zenith"] is not None
        if slope and (zenith or not level):
            left |= {"slope_distance": slope, "scale_factor": self._scale}
        else:
            left |= self._level(level)
        if zenith is None and (slope or level):
            left |= self._vertical_distance()
        shared = {"code": get(Label.CODE), "instrument_height": reading.in_force.get("instrument_height")}
        name = block.name or self._repeated_target(left)
        rows = [reading.sight(name, face=int(has_right), **left, **shared)]
        rows += [reading.sight(name, **right, **shared)] if has_right else []
        self._setup += rows
        if slope or level:
            self._memory.measured.add(name)
        return rows[0]

    def _repeated_target(self, shot: Row) -> str:
        """A shot with no number is of the target before it, if it points the same way and measures the same length."""
        before = self._setup[-1] if self._setup else {}
        first, second = polar.face_left(before), polar.face_left(shot)
        lengths = [row.get("slope_distance") or row.get("distance") or 0.0 for row in (before, shot)]
        if first is None or second is None or not polar.same_circle(first, second):
            return ""
        return "" if all(lengths) and abs(lengths[0] - lengths[1]) > _SAME_LENGTH else str(before["target"])

    def _level(self, distance: float | None) -> Row:
        reading = self._reading
        if distance and self._scale != 1:
            message = f"The horizontal distances may already hold the grid factor of {self._scale:g} (label 43)."
            reading.warn("file-scale", message, "If so, the job must not apply a crs or a scale factor again.")
        return {"distance": distance}

    def _vertical_distance(self) -> Row:
        for label, column, ends in (
            (Label.RISE, "rise", "the telescope to the prism"),
            (Label.HEIGHT_DIFFERENCE, "height_difference", "mark to mark"),
        ):
            if (value := self._values.get(label)) is not None:
                message = f"Vertical distances (label {label}) are taken from {ends}."
                self._reading.warn("rise-assumed", message, "Compare one height with the instrument's.")
                return {column: value}
        return {}

    def _add_computed(self, block: Block, row: Row) -> None:
        if (position := Position(*map(self._values.get, _COORDINATES))) != Position():
            self._memory.add(block.name, Origin.COMPUTED, position)
            row.update(position.columns("own_"))

    def _add_entered(self, block: Block) -> None:
        position, memory = Position(*map(self._values.get, _COORDINATES)), self._memory
        if position == Position():
            if block.kind == Label.POINT:
                self._reading.unused("point numbers with no measurement")
        elif block.name in memory.measured or (self._reading.setups and block.name not in self._observed):
            memory.add(block.name, Origin.STATION if block.kind == Label.STATION else Origin.COMPUTED, position)
        else:
            memory.add_entered(block.name, position, self._values.get(Label.CODE, ""))
            message = "The file does not mark its control. Points with coordinates before any shot to them are held."
            self._reading.note("keyed-assumed", message, "To hold others, or not a free station, add control.csv.")


FORMAT = Format(NAME, recognises, lambda reading: _Reader(reading).read())
