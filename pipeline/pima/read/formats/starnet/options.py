"""The inline options, and the settings that they leave in force."""

from collections.abc import Callable

from pima.model.findings import Refusal, refusal
from pima.model.switches import is_credible_scale
from pima.read.formats.starnet.layout import Layout
from pima.read.formats.starnet.records import Record
from pima.read.formats.starnet.units import Units
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.values import BadValue, number

Words = tuple[str, ...]

_OUTPUT_ONLY = ("ELLIPSE", "RELATIVE", "PTOLERANCE", "COPYINPUT", "LOSTSTATIONS", "LONGITUDE", "PLOT", "NORMALIZE")
_NOT_APPLIED = ("ADDCENTERING", "CURVE", "EDM", "ELEVATION", "GPS", "GRID", "LWEIGHT", "MEASURED", "REFRACTION")
_ACTED_ON = (
    *("2D", "3D", "3REDUCE", "ALIAS", "DATA", "DELTA", "INCLUDE", "INSTRUMENT", "MAPMODE", "MULTIPLIER"),
    *("ORDER", "PRISM", "SCALE", "SEPARATOR", "UNITS"),
)


def option_names(code: str) -> list[str]:
    """The options that `code` could stand for: a name may be cut as short as keeps it distinct."""
    start = code[1:] if code.startswith(".") else ""
    return [name for name in (*_ACTED_ON, *_OUTPUT_ONLY, *_NOT_APPLIED) if start and name.startswith(start)]


class Options:
    def __init__(self, reading: Reading, layout: Layout) -> None:
        self._reading, self._layout = reading, layout
        self.units = Units(reading)
        self.reduced = False  # 3D lines give only their horizontal distances
        self.map_mode = False  # traverse lines hold bearings, not angles
        self.scale = 1.0
        self._spatial: bool | None = None
        self._delta: bool | None = None
        self._north_first: bool | None = None
        self._at_first: bool | None = None
        self._separator = "-"
        self._aliases: dict[str, str] = {}
        self._actions: dict[str, Callable[[Words], None]] = {
            "2D": lambda _: self._set_dimensions(spatial=False),
            "3D": lambda _: self._set_dimensions(spatial=True),
            "3REDUCE": lambda _: self._set_dimensions(spatial=True, reduced=True),
            "ALIAS": self._set_alias,
            "DATA": self._refuse_data,
            "DELTA": self._set_delta,
            "INCLUDE": self._refuse_include,
            "INSTRUMENT": self._set_instrument,
            "MAPMODE": self._set_map_mode,
            "MULTIPLIER": self._set_multiplier,
            "ORDER": self._set_order,
            "PRISM": self._refuse_prism,
            "SCALE": self._set_scale,
            "SEPARATOR": self._set_separator,
            "UNITS": self.units.state,
        }

    def read(self, record: Record) -> None:
        names = option_names(record.code)
        if len(names) > 1:
            raise BadValue(f"{record.code} could be any of .{', .'.join(names)}.")
        name = names[0] if names else record.code[1:21]
        if name in self._actions:
            self._actions[name](record.items)
        elif name in _OUTPUT_ONLY:
            self._reading.unused("options that do not affect the coordinates")
        else:
            self._reading.unused("options that Pima does not apply")
            message = f"The option .{name} is not applied, so the result may differ from STAR*NET's."
            self._reading.warn("option-not-applied", message, "State its equivalent in job.toml, if it matters.")

    @property
    def spatial(self) -> bool:
        """Whether lines are laid out for 3D."""
        if self._spatial is not None:
            return self._spatial
        shown = "3D" if self._layout.spatial else "2D, with horizontal distances"
        self._reading.note("dimensions-told", f"No .2D or .3D comes before the data, which are read as {shown}.")
        return bool(self._layout.spatial)

    @property
    def delta(self) -> bool:
        """Whether 3D lines hold horizontal distances and height differences."""
        if self._delta is not None:
            return self._delta
        if self._layout.delta is None:
            message = "Nothing shows whether these 3D data are slope distances and zenith angles, or horizontal."
            remedy = "In a copy, add .DELTA OFF above this line for slope distances, or .DELTA ON for horizontal ones."
            raise refusal("setting-needed", message, self._reading.place, remedy)
        shown = "horizontal distances and height differences" if self._layout.delta else "slope distances and zeniths"
        self._reading.note("delta-told", f"No .DELTA comes before the data, which are read as {shown}.")
        return self._layout.delta

    @property
    def north_first(self) -> bool:
        if self._north_first is not None:
            return self._north_first
        if self._reading.job.coordinate_order is None:
            message = "The file does not state the order of its coordinates. Northing is taken to come first."
            lines = self._reading.file_lines('coordinate_order = "north-east"  # or "east-north"')
            self._reading.warn("order-assumed", message, "Check it against the STAR*NET project, and state it:", lines)
        return self._reading.job.coordinate_order != "east-north"

    def name(self, written: str) -> str:
        if not written:
            raise BadValue("A station name is missing.")
        return self._aliases.get(written, written)

    def line_ends(self, record: Record) -> list[str]:
        return self._stations(record, "From", "To")

    def angle_stations(self, record: Record) -> list[str]:
        """Station, backsight and target."""
        if self._at_first is None:
            message = "The file does not state the order of an angle's stations. At-From-To is taken."
            self._reading.note("stations-assumed", message, "If it is not, add .ORDER FromAtTo at the top of a copy.")
        if self._at_first is False:
            backsight, station, target = self._stations(record, "From", "At", "To")
            return [station, backsight, target]
        return self._stations(record, "At", "From", "To")

    def _stations(self, record: Record, *parts: str) -> list[str]:
        names = record.names.split(self._separator)
        if len(names) != len(parts) or not all(names):
            form = self._separator.join(parts)
            raise BadValue(f'{record.code} needs its stations as {form}, but has "{record.names[:40]}".')
        return [self.name(name) for name in names]

    def _set_dimensions(self, spatial: bool, reduced: bool = False) -> None:
        self._spatial, self.reduced = spatial, reduced

    def _set_delta(self, words: Words) -> None:
        self._delta = _switch("DELTA", words) if words else None

    def _set_instrument(self, words: Words) -> None:
        self._reading.in_force["instrument"] = " ".join(words)

    def _set_map_mode(self, words: Words) -> None:
        self.map_mode = _switch("MAPMODE", words)
        if self.map_mode and words[1:]:
            raise self._unsupported("Pima does not turn map bearings into angles.", "Enter the angles in a copy.")

    def _set_multiplier(self, words: Words) -> None:
        self.units.multiplier = number(words[0]) if words else 1.0
        if self.units.multiplier <= 0:
            raise BadValue("The multiplier must be greater than 0.")
        if self.units.multiplier != 1:
            self._reading.note("multiplier", f"Lengths and coordinates from here on are multiplied by {words[0]}.")

    def _set_order(self, words: Words) -> None:
        if not words:
            self._north_first = self._at_first = None
        for word in (word.upper().replace("-", "") for word in words):
            if "NE".startswith(word) != "EN".startswith(word):
                self._north_first = word[0] == "N"
            elif "ATFROMTO".startswith(word) != "FROMATTO".startswith(word):
                self._at_first = word[0] == "A"
            else:
                raise BadValue(f'.ORDER takes NE, EN, AtFromTo or FromAtTo, not "{word[:20]}".')

    def _set_scale(self, words: Words) -> None:
        self.scale = number(words[0]) if words else 1.0
        if not is_credible_scale(self.scale):
            raise BadValue(f"The scale factor {self.scale:g} is too far from 1.")

    def _set_separator(self, words: Words) -> None:
        self._separator = words[0] if words else "-"

    def _set_alias(self, words: Words) -> None:
        if len(words) < 3 or not "NAME".startswith(words[0].upper()):
            remedy = "Delete the line in a copy, and list the other names under [aliases] in job.toml."
            raise self._unsupported("Pima reads only .ALIAS NAME, then a station and its other names.", remedy)
        for alias in words[2:]:
            self._aliases[alias] = self.name(words[1])
            self._reading.note("alias", f"From here on, {alias} is taken as {self._aliases[alias]}.")

    def _refuse_data(self, _: Words) -> None:
        raise BadValue(".DATA must be followed by ON or OFF.")

    def _refuse_include(self, words: Words) -> None:
        message = f"The file includes {' '.join(words)[:120] or 'another'}, but Pima reads each file on its own."
        raise self._unsupported(message, "Put that file in the job folder, and delete this line in a copy of this one.")

    def _refuse_prism(self, words: Words) -> None:
        if words and words[0].upper() != "OFF" and words[0].strip("0."):
            remedy = "Delete the line in a copy, and give the file its prism_constant_mm in job.toml."
            raise self._unsupported("Pima does not apply .PRISM, which changes the distances.", remedy)

    def _unsupported(self, message: str, remedy: str) -> Refusal:
        return refusal("unsupported-option", message, self._reading.place, remedy)


def _switch(option: str, words: Words) -> bool:
    word = words[0].upper() if words else ""
    if word not in ("ON", "OF", "OFF"):
        raise BadValue(f".{option} must be followed by ON or OFF.")
    return word == "ON"
