"""The job file's [[correct]] entries, applied to what was read, with a record of each."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from pima.model.angles import TURN
from pima.model.corrections import ANGLES, HEIGHTS, NAMES, OF_A_SETUP, PRISMS, SPANS, STAFF, WORDS, Correction
from pima.model.field import FieldFile, Sightings
from pima.model.findings import Finding, counted, listing, place_words, refusal, warning
from pima.model.settings import Correct, Settings, names_file
from pima.model.table import Bools, Ints
from pima.read.job.amendments import amended
from pima.read.job.corrected_values import Notation
from pima.read.job.job_file import parse_job_file, place_of
from pima.read.job.level_names import with_level_names
from pima.read.job.staff_readings import STAFF_KEYS, cited_sights, with_sights_changed
from pima.read.toolkit.levels.differences import with_levels_replaced
from pima.read.toolkit.source import Source
from pima.read.toolkit.values import BadValue

_MEASURED = ANGLES | SPANS


def correctable(sightings: Sightings, row: int) -> list[str]:
    """The keys that can correct this sighting. A measured value can be put right, but not supplied."""
    own = sightings.take(np.array([row]))
    if own.is_position[0]:
        return ["target", "target_height"]
    # A baseline's differences on the grid are worked from its geocentric ones.
    spans = [key for key in _MEASURED if np.isfinite(getattr(own, key)[0])]
    keys = ["station", "target", *["backsight"] * ("angle" in spans), *["face"] * ("direction" in spans), *spans]
    if not any(key.startswith("delta") for key in spans):
        keys += [*HEIGHTS, *(PRISMS if own.has_length[0] and not own.taped[0] else ())]
    return keys


class Corrector:
    """Levels first, since their readings decide their names and rows; then the sightings of all the files."""

    def __init__(
        self, settings: Settings, files: Sequence[FieldFile], job_file: Source, findings: list[Finding]
    ) -> None:
        self._settings, self._files, self._job_file, self._findings = settings, list(files), job_file, findings
        self._waiting = list(settings.correct)
        self._made: dict[tuple[object, ...], Correction] = {}

    @property
    def made(self) -> tuple[Correction, ...]:
        return tuple(self._made.values())

    def levels(self) -> list[FieldFile]:
        files = []
        for file in self._files:
            changes: dict[int, dict[str, Any]] = {}
            for entry in [own for own in self._waiting if any(cited_sights(file, own))]:
                self._waiting.remove(entry)
                with self._citing(entry):
                    self._correct_staff(file, entry, changes)
            lines = [with_sights_changed(line, changes) for line in file.level_lines if changes]
            files.append(with_levels_replaced(file, lines) if changes else file)
        return with_level_names(files, self._findings) if self._made else files

    def _correct_staff(self, file: FieldFile, entry: Correct, changes: dict[int, dict[str, Any]]) -> None:
        notation = Notation(file.length_unit, self._settings)
        for key, value in notation.values(entry.stated).items():
            if key not in STAFF_KEYS:
                raise BadValue(f"A line of levels has no {WORDS[key]} of its own. Correct a staff reading or a name.")
            is_back, field = STAFF_KEYS[key]
            found = [(line, sight) for line, sight, back in cited_sights(file, entry) if back == is_back]
            found = found[entry.sighting - 1 : entry.sighting] if entry.sighting else found
            if len(found) != 1:
                what = "backsight" if is_back else "foresight or intermediate sight"
                raise BadValue(f"It must cite one {what}, and it cites {len(found) or 'none'}.")
            line, sight = found[0]
            changes.setdefault(id(sight), {})[field] = value
            subject = f"{WORDS[key]} on {sight.name}" if key in STAFF else "name of a staff position"
            booked, true = (notation.words(key, own, "") for own in (getattr(sight, field), value))
            self._record(id(sight), Correction(entry, key, subject, booked, true, line.file, sight.line, sight.line))

    def sightings(self, booked: Sightings, sightings: Sightings) -> Sightings:
        """`sightings` are those `booked`, with the job file's wider amendments made."""
        for entry in self._waiting:
            with self._citing(entry):
                rows = _cited_rows(booked, entry)
                file = next(own for own in self._files if booked.file[rows[0]] in own.sightings.file)
                notation = Notation(file.length_unit, self._settings)
                values = notation.values(entry.stated)
                for key, chosen in [(key, _bearing_on(booked, sightings, rows, key, entry)) for key in values]:
                    value = values[key]
                    sightings = _corrected(sightings, chosen, key, value, entry, typed=file.typed)
                    self._record_rows(booked, chosen, entry, key, value, notation)
        made = (row for own in self._made.values() if own.key in NAMES for row in own.rows)
        for row in (row for row in made if sightings.target[row] in (sightings.station[row], sightings.backsight[row])):
            message = f"As corrected, one sighting has {sightings.target[row]} at both its ends."
            raise refusal("bad-job-file", message, sightings.source(row), "Check the corrections of its names.")
        return sightings

    def _record_rows(
        self, booked: Sightings, rows: Ints, entry: Correct, key: str, value: Any, notation: Notation
    ) -> None:
        own, like = booked.take(rows), entry.stated[key]
        if key in PRISMS:
            zero = own.prism_zero * key.startswith("absolute")
            before = (own.prism_applied + np.nan_to_num(own.prism_due) + zero) * 1000
        else:
            before = np.where(own.face_right, 2, own.face) if key == "face" else getattr(own, key)
        was = listing(dict.fromkeys(filter(None, (notation.words(key, one, like) for one in before.tolist()))), 3)
        ends = f"{own.station[0]}–{own.target[0]}" if len(set(own.target)) == 1 else f"from {own.station[0]}"
        subject = {
            "station": "name of the station",
            "target": "name of an RTK position" if own.is_position[0] else f"target from {own.station[0]}",
            "instrument_height": f"instrument height at {own.station[0]}",
        }.get(key, f"antenna height at {listing(dict.fromkeys(own.target), 3)}" if own.is_position[0] else "")
        place = own.file[0], int(own.line.min()), int(own.line.max()), tuple(rows.tolist())
        true = notation.words(key, value, like)
        self._record(place, Correction(entry, key, subject or f"{WORDS[key]} {ends}", was, true, *place))

    def _record(self, what: object, correction: Correction) -> None:
        if earlier := self._made.pop((what, correction.key), None):
            message = f"The {earlier.subject} is corrected twice. {correction.value} is taken, and not {earlier.value}."
            self._findings.append(warning("corrected-again", message, self._place(earlier.entry), "Remove the first."))
        self._made[what, correction.key] = correction

    def _place(self, entry: Correct) -> str:
        # Those that have lapsed are gone from the settings, but still count in the file.
        written = [Correct(**own) for own in parse_job_file(self._job_file).get("correct", [])]
        return place_of(("correct", written.index(entry)), self._job_file) if entry in written else self._job_file.name

    @contextmanager
    def _citing(self, entry: Correct) -> Iterator[None]:
        try:
            yield
        except BadValue as fault:
            message = f"The correction of {place_words(entry.source)} cannot be made. {fault}"
            raise refusal("bad-correction", message, self._place(entry)) from None


def _cited_rows(sightings: Sightings, entry: Correct) -> Ints:
    name, first, last = entry.lines
    rows: Ints = np.flatnonzero((sightings.line >= first) & (sightings.line <= (last or first)))
    files = [own for own in dict.fromkeys(sightings.file[rows]) if names_file(name, own)]
    if len(files) > 1:
        raise BadValue(f"It could mean {listing(files)}. Name one of them in full.")
    if not files:
        held = [own for own in dict.fromkeys(sightings.file) if names_file(name, own)]
        if not held:
            raise BadValue(f"The job's sightings are in {listing(dict.fromkeys(sightings.file)) or 'no file'}.")
        lines = sightings.line[sightings.file == held[0]]
        nearest = f"{held[0]}:{lines[lines >= first][0] if (lines >= first).any() else lines.max()}"
        raise BadValue(f"No sighting is there. Cite a sighting's own line, such as {nearest}.")
    rows = rows[sightings.file[rows] == files[0]]
    if entry.sighting and entry.sighting > len(rows):
        raise BadValue(f"It is for sighting {entry.sighting}, of only {len(rows)} there.")
    return np.array(rows[entry.sighting - 1 : entry.sighting] if entry.sighting else rows)


def _bearing_on(booked: Sightings, now: Sightings, rows: Ints, key: str, entry: Correct) -> Ints:
    """Of the cited rows, those that the key corrects; or the rest of their setup too, if it belongs to that."""
    own = booked.take(rows)
    if key in (*_MEASURED, "face", "backsight"):
        holding = np.isfinite(getattr(own, {"face": "direction", "backsight": "angle"}.get(key, key)))
    else:
        holding = own.has_length if key in PRISMS else np.ones(len(rows), bool)
    first = int(rows[np.argmax(holding)])
    if key not in (keys := correctable(booked, first)):
        values = listing(f"{WORDS[other]} ({other})" for other in keys if other in _MEASURED or own.is_position[0])
        raise BadValue(f"It has no {WORDS[key]} to correct. It has: {values}.")
    rows = rows[holding]
    is_one_line = entry.lines[2] is None
    if (key in _MEASURED or (is_one_line and key not in PRISMS)) and len(rows) > 1:
        values = np.where(booked.face_right, 2, 1)[rows] if key == "face" else getattr(booked, key)[rows]
        if len(set(map(str, values))) > 1:
            which = 'as "sighting" 1, 2 and so on' if is_one_line else "by its own line"
            raise BadValue(f"It cites {counted(len(rows), 'sighting')} that differ. Say which one, {which}.")
    return _occupation(booked, now, first, key) if key in OF_A_SETUP and is_one_line else rows


def _occupation(booked: Sightings, now: Sightings, row: int, key: str) -> Ints:
    """Those that share this row's station or instrument height. A collector opens a setup at each new circle."""
    runs = np.cumsum(np.append(True, (now.station[1:] != now.station[:-1]) | (now.file[1:] != now.file[:-1])))
    is_own = (booked.setup == booked.setup[row]) & (now.station == now.station[row])
    if key == "station":
        # The earlier setups may be rightly named, with the name left unchanged after a move. Nameless ones are apart.
        onward = (runs == runs[row]) & (np.arange(len(runs)) > row) & bool(now.station[row])
        return np.flatnonzero(is_own | onward)
    heights, rows = booked.instrument_height, np.flatnonzero(is_own | (runs == runs[row]))
    # A backsight's record has no height of its own.
    height = heights[next((own for own in rows[rows >= row] if not booked.implied[own]), row)]
    return rows[np.isnan(heights[rows]) if np.isnan(height) else heights[rows] == height]


def _corrected(sightings: Sightings, rows: Ints, key: str, value: Any, entry: Correct, *, typed: bool) -> Sightings:
    if key == "face":
        sightings = _with_faces_stated(sightings, rows[0])
    own = sightings.take(rows)
    changes: dict[str, Any] = {} if key in PRISMS else {key: value}
    if key in _MEASURED or key == "face":
        # The instrument worked its own coordinates from the wrong value.
        changes |= dict.fromkeys(("own_north", "own_east", "own_height"), np.nan)
    if key == "face" and value == 1:
        changes["zenith"] = np.minimum(own.zenith, TURN - own.zenith)
    if key in HEIGHTS:
        changes["own_height"] = np.nan
        if not typed:
            # An instrument's height difference, from mark to mark, has both heights in it.
            lift = np.nan_to_num(value - getattr(own, key))
            changes["height_difference"] = own.height_difference + (lift if key == "instrument_height" else -lift)
    chosen: Bools = np.zeros(len(sightings), bool)
    chosen[rows] = True
    prism = entry if key in PRISMS else entry.model_copy(update=dict.fromkeys(PRISMS))
    sightings = amended(sightings, chosen, changes, prism, singled_out=True)
    return _rejoined(sightings, rows) if key == "station" and typed else sightings


def _with_faces_stated(sightings: Sightings, row: int) -> Sightings:
    """A setup with no sign of two faces was all taken as face left. Stating one face must not unsettle the rest."""
    rows = np.flatnonzero((sightings.setup == sightings.setup[row]) & np.isfinite(sightings.direction))
    own = sightings.take(rows)
    is_one_face = not own.face_right.any() and len(set(zip(own.round, own.target, strict=True))) == len(own)
    return sightings.with_values(rows, face=1) if is_one_face else sightings


def _rejoined(sightings: Sightings, rows: Ints) -> Sightings:
    """A typed book starts a setup wherever the station changes, so a mistyped name cut one into pieces."""
    setup, heights = np.array(sightings.setup), np.array(sightings.instrument_height)
    for before, after in ((rows[0] - 1, rows[0]), (rows[-1], rows[-1] + 1)):
        inside = before >= 0 and after < len(setup)
        if inside and all(column[before] == column[after] for column in (sightings.station, sightings.file)):
            heights[(setup == setup[after]) & np.isnan(heights)] = heights[before]
            setup[setup == setup[after]] = setup[before]
    return sightings.with_columns(setup=setup, instrument_height=heights)
