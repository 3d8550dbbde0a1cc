"""Leica GSI-8 and GSI-16, from Leica and Wild total stations and digital levels, and makes that copy them."""

import re
from dataclasses import dataclass

import numpy as np

from pima.model.field import FieldFile, Origin, Sightings
from pima.model.findings import listing, refusal
from pima.model.table import Bools, Floats
from pima.read.formats.gsi.levels import level_records, read_levels
from pima.read.formats.gsi.setups import FreeStations, setup_numbers, split_at_moves, split_at_new_heights
from pima.read.formats.gsi.sightings import (
    codes,
    latest_rows,
    measurements,
    remarks,
    with_height_differences,
    without_marker_heights,
)
from pima.read.formats.gsi.stations import (
    NOWHERE,
    STATION_COORDINATES,
    Setup,
    add_station_points,
    join_records,
    station_codes,
    station_lines,
    stations_on_sightings,
)
from pima.read.formats.gsi.units import Values
from pima.read.formats.gsi.words import CODE_FIELDS, HEADING, REMARKS, STAFF_READINGS, Word, Words
from pima.read.toolkit.leica import on_leica_scale
from pima.read.toolkit.levels.differences import with_levels
from pima.read.toolkit.polar import UNREAD_BACKSIGHT
from pima.read.toolkit.reading import Format, Reading
from pima.read.toolkit.recalled_points import warn_of_unsighted_points
from pima.read.toolkit.source import Source

NAME = "Leica GSI"

_RECORD = re.compile(rf"\s*\*?(?:{HEADING}.{{7,17}}\s{HEADING}|[14]1[\d.]{{4}}[+-](?:\S{{8}}|\S{{16}})\s*$)", re.ASCII)
# Serial number, date, time, signal strength, weather, software versions, job and operator.
_HOUSEKEEPING = {12, 17, 18, 19, 52, 53, *range(520, 570), *range(590, 600), *range(910, 920)}
_KEYED_MODE = ord("1")
_THIRD_FIELD = 44


@dataclass(frozen=True)
class Lines:
    """What each line of the file is."""

    sighting: Bools
    station: Bools
    point: Bools
    code: Bools


def recognises(source: Source) -> bool:
    matches = [bool(_RECORD.match(line)) for line in source.head.split("\n", 200)[:200] if line.strip()]
    if True not in matches:
        return False
    chatter, records = matches.index(True), sum(matches)
    return 2 * records >= len(matches) - chatter and records >= min(chatter + 1, 5)


def read(reading: Reading) -> FieldFile:
    words = Words(reading)
    is_level = level_records(words)
    values = Values(words, reading)
    levels = read_levels(values, is_level, reading)
    lines = _sort_lines(values, is_level, reading)
    _report_other_words(words, is_level, reading)
    _warn_if_cut_between_words(words, reading)
    _add_points(values, lines, reading)

    rows = np.flatnonzero(lines.sighting)
    setups, is_station_code = _recorded_setups(values, lines, reading)
    if levels and not len(rows):
        _report_codes(words, lines.code, reading)
        return with_levels(reading.finish(NAME), levels)
    if not (len(rows) or reading.points):
        remedy = "Export the job again, with its measurements."
        raise refusal(
            "no-observations", "This GSI file holds no sightings or coordinates.", reading.source.name, remedy
        )
    is_feature_code = lines.code & ~is_station_code
    _report_codes(words, is_feature_code, reading)

    sightings = on_leica_scale(measurements(values, rows, reading))
    sightings = sightings.with_columns(code=codes(words, rows, is_feature_code, lines.station | is_station_code))
    observed = {*sightings.target.tolist(), *(setup.name for setup in setups)}
    # Coordinates ahead of the first sighting are usually a list that was loaded into the instrument.
    warn_of_unsighted_points(reading, observed, after=int(rows[0]) + 1 if len(rows) else words.length)
    _warn_of_named_backsights(words, is_station_code, sightings, setups, reading)
    free = FreeStations(sightings, setups, reading)
    setups = split_at_new_heights(_with_heights(sightings, free.setups, values), free.setups, reading)
    setups = split_at_moves(sightings, setups, values.unit, reading)
    sightings = _with_heights(_with_stations(sightings, setups), setups, values)
    _warn_of_two_heights(sightings, setups, reading)
    sightings = without_marker_heights(sightings, reading)
    sightings = with_height_differences(sightings, values[Word.HEIGHT_DIFFERENCE][rows], reading)
    ties = Sightings.from_rows(free.ties, file=reading.source.name, implied=True, face=1)
    return with_levels(reading.finish(NAME, _with_ties(sightings, _with_stations(ties, setups))), levels)


def _with_ties(sightings: Sightings, ties: Sightings) -> Sightings:
    """A tie is added only where something was sighted on the turned circle."""
    ties = ties.take(np.isin(ties.setup, sightings.setup))
    if not len(ties):
        return sightings
    joined = Sightings.concat([sightings, ties])
    return joined.take(np.argsort(joined.line, kind="stable"))


def _unused(what: str, rows: Bools, reading: Reading) -> None:
    for reading.line in (np.flatnonzero(rows) + 1).tolist():
        reading.unused(what)


def _sort_lines(values: Values, is_level: Bools, reading: Reading) -> Lines:
    words = values.words

    def given(*indexes: int) -> Bools:
        found: Bools = np.logical_or.reduce([np.isfinite(values[index]) for index in indexes])
        return found & ~is_level

    lengths = (Word.SLOPE_DISTANCE, Word.DISTANCE, Word.HEIGHT_DIFFERENCE)
    has_length = np.logical_or.reduce([np.abs(values[index]) > 0 for index in lengths]) & ~is_level
    measures = has_length | given(Word.CIRCLE, Word.ZENITH)
    of_station = words.has_any(Word.STATION, *STATION_COORDINATES) & ~is_level
    # A station line may show the circles too. They are a sighting only if sightings carry the station's words.
    on_sightings = (of_station & has_length).any() or not (measures & ~of_station).any()
    sighting = measures & (~of_station | has_length | (on_sightings & given(Word.ZENITH)))
    point = given(Word.EAST, Word.NORTH, Word.HEIGHT) & ~sighting
    is_empty_sighting = words.has_any(Word.CIRCLE, Word.ZENITH, *lengths) & ~measures
    only_height = words.has_any(Word.POINT) & given(Word.INSTRUMENT_HEIGHT) & ~is_empty_sighting
    station = ~sighting & ((of_station & ~(on_sightings & is_empty_sighting)) | (only_height & ~point))
    station |= given(Word.CIRCLE_TURN) & ~sighting
    point &= ~station
    code = words.has_any(Word.CODE) & ~(sighting | station | point | is_level)
    settings = (Word.TARGET_HEIGHT, Word.INSTRUMENT_HEIGHT, Word.PPM_AND_PRISM, Word.PRISM, Word.PPM, Word.INSTRUMENT)
    used = sighting | station | point | code | is_level | (words.has_any(*settings) & ~is_empty_sighting)
    _unused("records that measure nothing", words.has_any(*words.columns) & ~used, reading)
    return Lines(sighting, station, point, code)


def _report_other_words(words: Words, is_level: Bools, reading: Reading) -> None:
    for index in sorted(words.columns.keys() - {*Word, *CODE_FIELDS, *REMARKS}):
        rows = words[index].present & ~is_level
        if not rows.any():
            continue
        reading.line = int(rows.argmax()) + 1
        if index in _HOUSEKEEPING or (words[index].units[rows] == ord(".")).all():
            reading.note("not-used", f"Not used: word {index}, which measures nothing.")
        else:
            message = f"Word {index} holds a measurement that Pima does not know. It is not used."
            reading.warn("unknown-record", message, "Check in the instrument's manual that it is not an offset.")


def _warn_if_cut_between_words(words: Words, reading: Reading) -> None:
    if words.length < 2:
        return
    before, last = ({index for index, column in words.columns.items() if column.present[row]} for row in (-2, -1))
    if last and last < before and not words.has_any(*STAFF_READINGS)[-2]:
        reading.line = words.length
        message = "The last line has no line end and fewer words than the one before: the file may be cut short."
        reading.warn("cut-short", message, "Copy it from the instrument again.")


def _add_points(values: Values, lines: Lines, reading: Reading) -> None:
    words, rows = values.words, np.flatnonzero(lines.point)
    modes = np.where(words[Word.EAST].present[rows], words[Word.EAST].modes[rows], words[Word.HEIGHT].modes[rows])
    coordinates = np.column_stack([values[index][rows] for index in (Word.NORTH, Word.EAST, Word.HEIGHT)])
    columns = (rows + 1, words[Word.POINT].texts[rows], modes == _KEYED_MODE, remarks(words, rows))
    records = zip(*(column.tolist() for column in (*columns, coordinates)), strict=True)
    for reading.line, name, is_keyed, description, (north, east, height) in records:
        if np.isnan(north) != np.isnan(east):
            message = f"Point {name} has only one of its easting (word 81) and northing (word 82), and is not used."
            reading.warn("odd-word", message, "If it is control, give it in control.csv.")
            continue
        if not name or not (is_keyed or any(abs(value) > 0 for value in (north, east, height))):
            reading.unused("coordinates that have no name or are all zero")
            continue
        origin = Origin.KEYED if is_keyed else Origin.COMPUTED
        reading.point(name, origin, north=north, east=east, height=height, description=description)
        if not is_keyed:
            message = "Coordinates that the file does not mark as keyed in are not held as control."
            reading.note("not-control", message, "List any that are control in control.csv.")


def _recorded_setups(values: Values, lines: Lines, reading: Reading) -> tuple[list[Setup], Bools]:
    """The setups, after a nameless one for whatever precedes them; and which code blocks are station records."""
    records = station_lines(values, np.flatnonzero(lines.station))
    coded = station_codes(values, lines.code, lines.sighting, bool(records), reading)
    records += coded
    repeated = stations_on_sightings(values, lines.sighting)
    setups = join_records(records + repeated, np.flatnonzero(lines.sighting) + 1)
    reading.setups = len(records) + len({setup.line for setup in setups} & {setup.line for setup in repeated})
    add_station_points(setups, reading)
    is_station_code = np.zeros_like(lines.code)
    is_station_code[[setup.line - 1 for setup in coded]] = True
    return [Setup(0), *setups], is_station_code


def _report_codes(words: Words, is_feature_code: Bools, reading: Reading) -> None:
    rows = np.flatnonzero(is_feature_code)
    if not len(rows):
        return
    reading.line = int(rows[0]) + 1
    message = "Code blocks (word 41) are taken as describing the sightings that follow them, and as nothing more."
    reading.note("codes-assumed", message)
    filled = np.zeros(len(rows), np.bool_)
    for index in CODE_FIELDS:
        filled |= (words[index].texts[rows] != "") & (words[index].texts[rows] != "0")
    if filled.any():
        reading.line = int(rows[filled][0]) + 1
        reading.warn(
            "private-codes",
            f"The values in code blocks {listing(dict.fromkeys(words[Word.CODE].texts[rows[filled]]))} are not used: "
            "their meaning is the office's own.",
            "If they record a station or a height, give it in a [[setup]] in job.toml. Offsets are not applied.",
        )


def _warn_of_named_backsights(
    words: Words, is_station_code: Bools, sightings: Sightings, setups: list[Setup], reading: Reading
) -> None:
    """Some offices name the backsight in the station's code block, set the circle on it, and record no sighting."""
    rows, stations = np.flatnonzero(is_station_code), {setup.name for setup in setups} - {""}
    if not len(rows):
        return
    sighted = set(zip(setup_numbers(setups, sightings.line).tolist(), sightings.target.tolist(), strict=True))
    for row, number in zip(rows.tolist(), setup_numbers(setups, rows + 1).tolist(), strict=True):
        name = words[_THIRD_FIELD].texts[row]
        if name in stations - {setups[number].name} and (number, name) not in sighted:
            reading.line = row + 1
            message = f"The station record of {setups[number].name} names {name}, but no sighting to it is recorded."
            reading.warn("no-circle", message, UNREAD_BACKSIGHT)


def _with_stations(sightings: Sightings, setups: list[Setup]) -> Sightings:
    numbers = setup_numbers(setups, sightings.line)
    places = np.array([setup.place for setup in setups])
    places[np.isnan(places)] = NOWHERE
    return sightings.with_columns(
        setup=numbers,
        station=np.array([setup.name for setup in setups], object)[numbers],
        station_north=places.real[numbers],
        station_east=places.imag[numbers],
        station_height=np.array([setup.height for setup in setups])[numbers],
        orientation=np.array([setup.orientation for setup in setups])[numbers],
    )


def _recorded_heights(sightings: Sightings, setups: list[Setup]) -> Floats:
    return np.array([setup.instrument_height for setup in setups])[setup_numbers(setups, sightings.line)]


def _with_heights(sightings: Sightings, setups: list[Setup], values: Values) -> Sightings:
    """The last word 88 of the setup, else its station record's height. Another station's is never carried over."""
    heights = values[Word.INSTRUMENT_HEIGHT]
    latest = latest_rows(np.isfinite(heights), sightings.line - 1)
    numbers = setup_numbers(setups, sightings.line)
    # A height keyed in just before a nameless setup's first sighting belongs to that setup.
    starts = np.array([setup.line - 1 for setup in setups])
    follows = np.append(0, sightings.line)[np.searchsorted(sightings.line, starts + 1)]
    starts = np.where([bool(setup.name) for setup in setups], starts, follows)
    carried = np.where(latest >= np.maximum(starts[numbers], 0), heights[latest], np.nan)
    recorded = _recorded_heights(sightings, setups)
    # An office that types the height into a code block leaves the instrument's own at zero.
    is_unset = np.isnan(carried) | ((carried == 0) & np.isfinite(recorded))
    return sightings.with_columns(instrument_height=np.where(is_unset, recorded, carried))


def _warn_of_two_heights(sightings: Sightings, setups: list[Setup], reading: Reading) -> None:
    opens_setup = np.diff(sightings.setup, prepend=-1) != 0
    differs = opens_setup & (np.abs(sightings.instrument_height - _recorded_heights(sightings, setups)) > 0.001)
    if differs.any():
        reading.line = int(sightings.line[differs.argmax()])
        stations = listing(dict.fromkeys(sightings.station[differs]))
        message = f"At {stations} the station record and the sightings give different instrument heights."
        reading.warn("height-changed", f"{message} The sightings' is used.", "A [[setup]] in job.toml corrects it.")


FORMAT = Format(NAME, recognises, read)
