"""The station records of a GSI file. The format has no standard one, so each convention is looked for."""

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np

from pima.model.field import Origin
from pima.model.findings import listing, toml_text
from pima.model.table import Bools, Ints
from pima.read.formats.gsi.units import Values
from pima.read.formats.gsi.words import Word
from pima.read.toolkit.reading import Reading

NOWHERE = complex(math.nan, math.nan)
STATION_COORDINATES = (Word.STATION_EAST, Word.STATION_NORTH, Word.STATION_HEIGHT)

# In order of preference: where 21 marks the stations, 1 and 2 open the job or give a backsight.
_STATION_CODES = ("21", "STATION", "STN", "STA", "ST", "SETUP", "OCC", "1", "2")
_LOWEST_TRIPOD, _HIGHEST_TRIPOD = 0.1, 2.5
_LOWEST_EYE = 0.2  # metres: a pillar's is over this, and a tripod's typed in centimetres is under
_COMPUTED_MODE = ord("4")


@dataclass(frozen=True, slots=True)
class Setup:
    """What holds for the sightings from `line` to the next setup."""

    line: int
    name: str = ""
    place: complex = NOWHERE
    height: float = math.nan
    instrument_height: float = math.nan
    turn: float = math.nan  # what the instrument added to its circle to orient it
    computed: bool = False  # the instrument worked out the coordinates, as for a free station
    orientation: float = math.nan


def setup_lines(reading: Reading, line: int, station: str = "") -> str:
    return (
        f"[[setup]]\nfile = {toml_text(reading.source.name)}\nline = {line}\nstation = {toml_text(station or 'NAME')}"
    )


def station_lines(values: Values, rows: Ints) -> list[Setup]:
    """Setups from lines that give words 84 to 86, or only a name and an instrument height."""
    words = values.words
    named = words[Word.STATION].texts[rows]
    columns = (
        rows + 1,
        np.where(named != "", named, words[Word.POINT].texts[rows]),
        values[Word.STATION_NORTH][rows] + 1j * values[Word.STATION_EAST][rows],
        values[Word.STATION_HEIGHT][rows],
        values[Word.INSTRUMENT_HEIGHT][rows],
        values[Word.CIRCLE_TURN][rows],
        words[Word.STATION_EAST].modes[rows] == _COMPUTED_MODE,
        np.where(np.isnan(values[Word.CIRCLE_TURN][rows]), np.nan, 0.0),
    )
    return [Setup(*fields) for fields in zip(*(column.tolist() for column in columns), strict=True)]


def stations_on_sightings(values: Values, is_sighting: Bools) -> list[Setup]:
    """Setups from a recording mask that repeats the station's name or coordinates on every sighting."""
    rows = np.flatnonzero(is_sighting & values.words.has_any(Word.STATION, *STATION_COORDINATES))
    names = values.words[Word.STATION].texts
    changed = np.ones(len(rows), np.bool_)
    changed[1:] = names[rows[1:]] != names[rows[:-1]]
    for index in (Word.STATION_EAST, Word.STATION_NORTH):
        changed[1:] |= np.diff(np.nan_to_num(values[index][rows])) != 0
    found = station_lines(values, rows[changed])
    return [replace(s, name=names[s.line - 1], turn=math.nan, computed=False, orientation=math.nan) for s in found]


def station_codes(values: Values, is_code: Bools, is_sighting: Bools, others: bool, reading: Reading) -> list[Setup]:
    """Setups from code blocks with a name in word 42. `others`: the file has station lines as well."""
    words = values.words
    names = words[Word.FIRST_FIELD].texts
    blocks: dict[str, list[Setup]] = {}
    for row in np.flatnonzero(is_code & words[Word.FIRST_FIELD].present).tolist():
        if names[row] not in ("", "0"):
            height = _typed_height(words[Word.SECOND_FIELD].texts[row], values.unit.metres)
            block = Setup(row + 1, names[row], instrument_height=height)
            blocks.setdefault(words[Word.CODE].texts[row].upper(), []).append(block)
    code = _station_code(blocks, int(is_sighting.argmax()) + 1, others)
    if code is None or not is_sighting.any():
        return []
    reading.line = blocks[code][0].line
    small_unit = "thousandths of a foot" if values.unit.is_foot else "millimetres"
    message = (
        f"Code block {code} is taken as a station record, with the name in word 42 and the instrument height in "
        f"word 43 (in {small_unit} where it has no decimal point)."
    )
    is_low = any(0 < block.instrument_height < _LOWEST_EYE for block in blocks[code])
    message += f" That puts an instrument under {_LOWEST_EYE} m above its mark." * is_low
    tell = reading.note if code in _STATION_CODES and not is_low else reading.warn
    tell("station-code", message, "Check the stations and heights against the field notes.")
    return blocks[code]


def _station_code(blocks: dict[str, list[Setup]], first_sighting: int, others: bool) -> str | None:
    def with_heights(code: str) -> bool:
        heights = [_LOWEST_TRIPOD <= block.instrument_height <= _HIGHEST_TRIPOD for block in blocks[code]]
        return 2 * sum(heights) > len(heights)

    usual = [code for code in _STATION_CODES if code in blocks]
    candidates = list(filter(with_heights, usual))
    if not others:
        # An office's own station code opens the observations and carries the height of a tripod.
        candidates += usual + [code for code in blocks if blocks[code][0].line < first_sighting and with_heights(code)]
    return next(iter(candidates), None)


def _typed_height(text: str, metres: float) -> float:
    digits = text.replace(",", ".", 1)
    if len(digits) > 16 or not (digits.isascii() and digits.removeprefix("-").replace(".", "", 1).isdigit()):
        return math.nan
    return float(digits) * metres / (1 if "." in digits else 1000)


def join_records(records: list[Setup], sighting_lines: Ints) -> list[Setup]:
    """Records of one station with no sighting between them describe one setup; the later values prevail."""
    records = sorted(records, key=lambda record: record.line)
    sighted = np.searchsorted(sighting_lines, [record.line for record in records]).tolist()
    setups: list[Setup] = []
    for number, record in enumerate(records):
        if setups and sighted[number] == sighted[number - 1] and _same_station(setups[-1], record):
            earlier = setups.pop()
            numbers = ("place", "height", "instrument_height", "turn", "orientation")
            kept = {name: getattr(earlier, name) for name in numbers if cmath.isnan(getattr(record, name))}
            computed = earlier.computed or record.computed
            record = replace(record, line=earlier.line, name=record.name or earlier.name, computed=computed, **kept)
        setups.append(record)
    return setups


def _same_station(earlier: Setup, later: Setup) -> bool:
    return earlier.name == later.name or not (later.name or abs(earlier.place - later.place) > 0)


def add_station_points(setups: list[Setup], reading: Reading) -> None:
    """The stations' coordinates, except those that were only left over from another station."""
    holders: dict[complex, str] = {}
    stale: dict[str, int] = {}
    for setup in setups:
        if not setup.name or cmath.isnan(setup.place):
            continue
        reading.line = setup.line
        if holders.setdefault(setup.place, setup.name) == setup.name:
            reading.point(
                setup.name, Origin.STATION, north=setup.place.real, east=setup.place.imag, height=setup.height
            )
        else:
            stale.setdefault(setup.name, setup.line)
    if stale:
        reading.line = min(stale.values())
        message = (
            f"The coordinates recorded for {listing(stale)} are those of an earlier station. They are taken as left "
            "over in the instrument, and do not place these stations."
        )
        reading.warn("stale-station", message, "If two names mean one mark, join them under [aliases] in job.toml.")
