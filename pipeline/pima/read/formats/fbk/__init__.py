"""Autodesk field books (FBK): survey commands, as collectors export them for Civil 3D and Land Desktop."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from pima.model.angles import dms, wrap
from pima.model.field import FieldFile, Origin
from pima.model.findings import toml_text
from pima.model.units import FOOT, US_SURVEY_FOOT, AngleUnit, LengthUnit, find_angle_unit, find_length_unit
from pima.read.formats.fbk.prisms import DisabledPrisms
from pima.read.formats.fbk.words import SHOTS, Command, parse
from pima.read.toolkit.collector.log import Log, Row
from pima.read.toolkit.comments import heed_comment
from pima.read.toolkit.reading import Format, Reading
from pima.read.toolkit.source import Source
from pima.read.toolkit.values import BadValue, number, quadrant_bearing

NAME = "Autodesk FBK"

_POINT, _VALUE = r'(?:"[^"]*"|\S+)', r"\s+[+-]?\d[\d.,]*"
_SIGNATURE = re.compile(
    rf"(?:NEZ?(?:\s+SS)?\s+{_POINT}{_VALUE}{_VALUE}|(?:FC?[12]|[ABDZ]D)\s*V[AD]\s+{_POINT}{_VALUE}{_VALUE}"
    rf"|(?:AD|ZD)\s+{_POINT}{_VALUE}{_VALUE}|UNITS?\s+\w+\s+(?:DMS|GRADS?|DECDEG)\s*(?:!|$)"
    r"|HORIZ\s+ANGLE\s+(?:RIGHT|LEFT)|VERT\s+ANGLE\s+(?:ZENITH|HORIZON|NADIR))",
    re.IGNORECASE,
)
_FIGURES = {"BEG", "BEGIN", "END", "CONT", "CONTINUE", "START", "CLOSE", "C3", "MCS", "MCE", "PC", "CRV", "RT", "FIG"}
_FIGURES |= {"FIGURE", "POINT", "XC", "OFFSET"}
_WEATHER = {"TEMP", "TEMPERATURE", "PRESS", "PRESSURE"}
_AZIMUTH_ZEROS = [{word, zero} for word in ("AZ", "AZIMUTH") for zero in ("NORTH", "SOUTH")]
_SETTINGS = {"UNITS", "HORIZ", "VERT", "SF", "CR", "ATMOS", "COLL", "COLLIMATION", "EDM", "JOB", "NOTE", *_WEATHER}
_FIELD_WORK = {"NE", "NEZ", "STN", "BS", "AZ", "B", "PRISM", *SHOTS}
_COMMANDS = _FIELD_WORK | _SETTINGS | _FIGURES
_QUADRANTS = {"1": "NE", "2": "SE", "3": "SW", "4": "NW"}
_DISABLED = re.compile(r"Disabled by user\s*", re.IGNORECASE)


def recognises(source: Source) -> bool:
    lines = [line for line in map(str.strip, source.head.split("\n", 400)[:400]) if line and line[0] not in "!/"]
    if not any(map(_SIGNATURE.match, lines)):
        return not lines and source.head.lstrip().upper().startswith("!FBK")
    known = [parse(line[:200]).name in _COMMANDS for line in lines]
    chatter = known.index(True) if True in known else len(known)
    return 2 * sum(known) > len(known) - chatter and sum(known) >= min(chatter + 1, 5)


def read(reading: Reading) -> FieldFile:
    reader = _Reader(reading)
    reading.each_line(reader.read_line)
    return reader.finish()


def _angles(lines: list[str]) -> Iterator[str]:
    for command in map(parse, lines):
        if command.name in ("AD", "F1", "F2", "ZD") and command.form == "VA":
            yield from (word.text for word in command.words[1:4:2] if word.is_number)


def _is_struck_out(comment: Command) -> bool:
    """A command, and not a remark such as 'Prism type: round 0.0'."""
    is_remark = any(word.text.endswith(":") and not word.quoted for word in comment.words[:2])
    return comment.name in _FIELD_WORK and any(word.is_number for word in comment.words) and not is_remark


def _has_height(command: Command) -> bool:
    """GNSS points are written as NE SS with an elevation. A whole number that ends the line is a feature code."""
    height, *rest = command.words[3:] or [None]
    return command.form == "SS" and height is not None and height.is_number and ("." in height.text or bool(rest))


def _units(command: Command) -> tuple[LengthUnit | None, AngleUnit | None, list[str]]:
    """The units that a UNITS command names, and any words of it that name none."""
    length, angle, strange = None, None, []
    for word in command.keywords:
        if word == "US":
            length = US_SURVEY_FOOT
        elif unit := find_length_unit(word):
            length = length if length is US_SURVEY_FOOT and unit is FOOT else unit
        elif found := find_angle_unit("degree" if word == "DECDEG" else word):
            angle = found
        else:
            strange.append(word)
    return length, angle, strange


class _Reader:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._log = Log(reading, lambda: _angles(reading.source.lines))
        self._prisms = DisabledPrisms(reading)
        # Leica's exporter puts the instrument's own coordinates in comments. Anyone else's are points struck out.
        self._comments_hold_points = "FDE core engine" in reading.source.head
        self._bearings: dict[tuple[str, str], float] = {}
        self._anticlockwise = False
        self._from_south = False
        self._vertical = {"zenith": "ZENITH", "elevation": "HORIZON", None: ""}[reading.job.vertical_angle]
        self._handlers: dict[str, Callable[[Command], None]] = {
            "UNITS": self._state_units,
            "HORIZ": self._horizontal_convention,
            "VERT": self._vertical_convention,
            "SF": self._scale,
            "NE": self._point,
            "NEZ": self._point,
            "STN": self._station,
            "BS": self._backsight,
            "AZ": self._bearing,
            "B": self._bearing,
            "PRISM": self._prism,
            **dict.fromkeys(("CR", "ATMOS", "COLL", "COLLIMATION", "EDM"), self._correction),
            **dict.fromkeys(SHOTS, self._shot),
        }

    def read_line(self, line: str) -> None:
        command = parse(line)
        if not command.name:
            self._comment(command.comment)
        elif {command.name, *command.keywords} in _AZIMUTH_ZEROS:
            self._from_south = "SOUTH" in line.upper()
        elif handler := self._handlers.get(command.name):
            handler(command)
            heed_comment(self._reading, command.comment)
            if line[-1] in "0123456789." and not command.comment:
                self._log.warn_if_last()
        elif command.name in _FIGURES:
            self._reading.unused("commands that draw figures")
        elif command.name in _WEATHER:
            self._reading.unused("temperatures and pressures")
        elif command.name in ("DEL", "DELETE", "MOD", "MODIFY"):
            message = "Commands that delete or modify points are not carried out."
            self._reading.warn("edit-not-made", message, "Use [[exclude]] or control.csv for the same effect.")
            self._reading.unused("commands that edit points")
        elif command.name == "NOTE":
            heed_comment(self._reading, line.strip()[len("NOTE") :])
        elif command.name == "JOB":
            self._warn_of_carried_settings()
        else:
            if command.name in ("LEFT", "RIGHT", "SOUTH", "NORTH"):
                self._reading.quote(line)
            self._log.unknown(command.name, measures=bool(re.search(r"\d\.\d", line.partition("!")[0])))

    def finish(self) -> FieldFile:
        self._prisms.finish()
        return self._log.finish(NAME)

    def _warn_of_carried_settings(self) -> None:
        reading = self._reading
        if reading.sightings and (self._anticlockwise or self._from_south or reading.in_force.get("scale_factor")):
            message = (
                "Another job begins here. The scale factor and the sense of angles stay as they were set above it."
            )
            reading.warn("settings-carried", message, "If it is another download, put it in a file of its own.")

    def _comment(self, text: str) -> None:
        command = parse(_DISABLED.sub("", text, count=1))
        if not (
            _is_struck_out(command)
            and all(word.quoted or word.is_number or word.text.isupper() for word in command.words)
        ):
            self._log.comment(text)
        try:
            if command.name == "UNITS":
                self._log.units.suggest(f"!{text}", *_units(command)[:2])
            elif command.name == "NEZ" and self._comments_hold_points and not _DISABLED.match(text):
                self._point(command, Origin.COMPUTED)
            elif _is_struck_out(command):
                self._reading.unused("commands that are commented out")
                if command.name == "PRISM" and command.words[0].is_number:
                    self._prisms.disabled(self._log.units.length(command.words[0].text))
        except BadValue:
            self._reading.unused("comments that cannot be read")

    def _state_units(self, command: Command) -> None:
        length, angle, strange = _units(command)
        if strange or not command.words:
            raise BadValue(f'The UNITS command names a unit that Pima does not know: "{" ".join(strange)[:40]}".')
        self._log.units.state(length, angle)

    def _convention(self, command: Command, *choices: str) -> str:
        word = command.keywords[-1] if command.words else ""
        if word not in choices:
            raise BadValue(f"{command.name} ANGLE must be followed by one of {', '.join(choices)}.")
        return word

    def _horizontal_convention(self, command: Command) -> None:
        self._anticlockwise = self._convention(command, "RIGHT", "LEFT") == "LEFT"

    def _vertical_convention(self, command: Command) -> None:
        self._vertical = self._convention(command, "ZENITH", "HORIZON", "HORIZONTAL", "NADIR")

    def _scale(self, command: Command) -> None:
        self._log.corrections.scale(number(command.keywords[-1] if command.words else ""))

    def _correction(self, command: Command) -> None:
        words = command.keywords
        if command.name == "CR" and words in (["ON"], ["OFF"]):
            self._log.corrections.curvature(words == ["ON"])
        elif "ON" in words or any(word.is_number and float(word.text) for word in command.words):
            self._log.corrections.not_applied(f'the correction "{" ".join([command.name, *words])[:40]}"')

    def _point(self, command: Command, origin: Origin = Origin.KEYED) -> None:
        name, values, description = command.point_and_values(3 if command.name == "NEZ" or _has_height(command) else 2)
        north, east, *height = map(self._log.units.length, values)
        origin = Origin.COMPUTED if command.form == "SS" else origin
        if origin is Origin.KEYED or not (name in self._log.points and self._comments_hold_points):
            self._log.points.store(name, origin, north, east, height[0] if height else None, description)

    def _station(self, command: Command) -> None:
        log, name, height = self._log, command.name_at(0), command.value_at(1)
        if height or name != self._reading.station:
            log.instrument_height = log.units.length(height) if height else None
        log.occupy(name)

    def _circle(self, text: str) -> float:
        circle = self._log.units.angle(text)
        return wrap(-circle) if self._anticlockwise else circle

    def _backsight(self, command: Command) -> None:
        name = command.name_at(0)
        bearing = self._bearings.get((self._reading.station, name))
        self._log.set_backsight(name, self._circle(command.value_at(1) or "0"), bearing)

    def _given_bearing(self, text: str, quadrant: str | None) -> float:
        if quadrant is None:
            return self._log.units.bearing(text, self._from_south)
        if quadrant not in _QUADRANTS:
            raise BadValue(f'"{quadrant[:20]}" is not a quadrant from 1 to 4.')
        letters = _QUADRANTS[quadrant]
        return quadrant_bearing(letters[0], self._log.units.angle(text), letters[1], text)

    def _bearing(self, command: Command) -> None:
        """Exporters write the collector's unadjusted backsight bearings so too, so none is held unasked."""
        log, start, end = self._log, command.name_at(0), command.name_at(1)
        quadrant = (command.value_at(3) or "") if command.name == "B" else None
        bearing = wrap(self._given_bearing(command.value_at(2) or "", quadrant))
        self._bearings |= {(start, end): bearing, (end, start): wrap(bearing + math.pi)}
        if log.backsight and {self._reading.station, log.backsight.name} == {start, end}:
            log.backsight = replace(log.backsight, bearing=self._bearings[self._reading.station, log.backsight.name])
        written = re.sub("[°′″]", "", dms(bearing, 1))
        lines = f'[[fixed_bearing]]\nstation = {toml_text(start)}\ntarget = {toml_text(end)}\nbearing = "{written}"'
        message = "Bearings given by AZ or B orient a setup only where no control does. They are not held."
        self._reading.note("bearing-not-held", message, "To hold a known one, add for example:", lines)

    def _prism(self, command: Command) -> None:
        if command.keywords[:1] in (["CONSTANT"], ["OFFSET"]):
            self._correction(command)
        else:
            self._log.target_height = self._log.units.length(next((w for w in command.keywords if w != "HEIGHT"), ""))
            self._prisms.replaced()

    def _shot(self, command: Command) -> None:
        log = self._log
        name, values, description = command.point_and_values(2 + bool(command.form) + (command.name == "BD"))
        columns = self._horizontal(command.name, values.pop(0), values.pop(0) if command.name == "BD" else None)
        columns["slope_distance" if command.form == "VA" else "distance"] = log.units.length(values[0])
        if command.form == "VA":
            columns["zenith"] = self._zenith(values[1])
        elif command.form == "VD":
            columns["rise"] = log.units.length(values[1])
        if command.form != "VA" and columns["distance"]:
            self._reading.note("distance-horizontal", "A distance with no vertical angle is taken as horizontal.")
        if not name:
            message = "Shots that leave their point to be numbered by the importing program are named after their line."
            self._reading.warn("no-point-name", message, "Check that no value is missing from this line.")
        face = {"F1": 1, "F2": 2}.get(command.name, 0)
        self._prisms.shot(log.shot(name, face=face, code=description, **columns))

    def _horizontal(self, kind: str, text: str, quadrant: str | None) -> Row:
        if kind in ("ZD", "BD"):
            return self._log.on_bearing(self._given_bearing(text, quadrant))
        if kind == "DD":
            return {"direction": wrap(self._log.backsight_circle + math.pi + self._log.units.angle(text))}
        return {"direction": self._circle(text)}

    def _zenith(self, text: str) -> float:
        angle = self._log.units.angle(text)
        if self._vertical.startswith("HORIZON"):
            return wrap(math.pi / 2 - angle)
        if not self._vertical:
            lines = self._reading.file_lines('vertical_angle = "elevation"')
            message = "The file has no VERT ANGLE command, so its vertical angles are taken as zenith angles."
            self._reading.note("zenith-assumed", message, "If they are from the horizon, add:", lines)
        return wrap(math.pi - angle) if self._vertical == "NADIR" else angle


FORMAT = Format(NAME, recognises, read)
