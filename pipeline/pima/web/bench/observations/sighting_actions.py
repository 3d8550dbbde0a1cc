"""What can be done with one sighting: correct it, exclude it, or undo either."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from pima.model.corrections import (
    ANGLES,
    FACES,
    HEIGHTS,
    NAMES,
    OF_A_SETUP,
    STAFF,
    WORDS,
    cite,
    written_angle,
    written_length,
)
from pima.model.findings import Refusal, Severity, counted, place_words, refusal
from pima.model.settings import Correct, Exclude
from pima.model.settings.corrections import PrismConstant
from pima.model.table import Ints
from pima.model.units import LengthUnit
from pima.read.job.corrected_values import Notation
from pima.read.job.corrections import correctable
from pima.read.job.lapses import made_for
from pima.read.toolkit.values import BadValue
from pima.reduce.exclusions import exclusion_reasons
from pima.web.bench.observations.shown import Shown, words_in
from pima.web.bench.observations.standing import PARTS, Standing
from pima.web.job_text import JobText

_PRISM = "prism_constant_mm"
_OF_A_TARGET = ("target", "target_height", _PRISM)
_CARRIED_ON = ("backsight", "target_height", _PRISM)
_BARE_NUMBER = re.compile(r"[-+−]?[\d.]+")
_HINTS = {
    "station": "For the whole setup.",
    "instrument_height": "For the whole setup.",
    "angle": "Clockwise from the backsight.",
    _PRISM: "As it should have been set.",
}


class Sighting:
    def __init__(self, shown: Shown, row: int) -> None:
        self._shown, self._row, self._standing = shown, row, shown.once(Standing)
        self._all, self._staff = shown.job.sightings, self._standing.staff.get(row)
        self._own = self._all.take(np.array([row]))
        self._unit = shown.job.length_unit_of(self._own.file[0])
        own = self._own
        self.name = f"the position of {own.target[0]}" if own.is_position[0] else f"{own.station[0]}–{own.target[0]}"

    def described(self) -> dict[str, Any]:
        own = self._own
        return {
            "name": self.name,
            "place": place_words(own.source(0)) + f", page {own.page[0]}" * bool(own.page[0]),
            "source": own.source(0),
            "fields": [self._field(key, value) for key, value in self._values().items()],
            "scopes": [[name, words] for name, (words, _) in self._scopes().items()],
            "kinds": list(self._kinds().items()),
            "alike": self._alike_on_line(),
            "notes": list(self._notes()),
        }

    def _alike_on_line(self) -> int:
        """An exclusion cannot tell these apart: both faces, say, booked side by side."""
        on_line = self._all.take(self._all.line == self._own.line[0])
        alike = [getattr(on_line, key) == getattr(self._own, key)[0] for key in ("file", "station", "target")]
        return int(np.all(alike, 0).sum())

    def _values(self) -> dict[str, str]:
        """As the dialog first shows them."""
        own, values = self._own, {}
        if staff := self._staff:
            readings = dict(zip(STAFF, (staff.setup.back.reading, staff.sight.reading), strict=True))
            values = {key: _bare(reading, self._unit) for key, reading in readings.items()}
            return values | {"station": staff.setup.back.label, "target": staff.sight.label}
        keys = correctable(self._all, self._row)
        for key in sorted(keys, key=lambda key: key in (*NAMES, "face")):
            if key in NAMES:
                values[key] = getattr(own, key)[0]
            elif key == "face":
                values[key] = FACES[2 if own.face_right[0] else own.face[0]]
            elif key == _PRISM:
                parts = np.array([own.prism_applied[0], own.prism_due[0]])
                values[key] = "" if np.isnan(parts).all() else f"{np.nansum(parts) * 1000:z.1f}"
            elif key in ANGLES:
                values[key] = written_angle(getattr(own, key)[0], self._shown.job.settings.units.angle_unit)
            elif not key.startswith("absolute") and not (key in HEIGHTS and own.implied[0]):
                values[key] = _bare(getattr(own, key)[0], self._unit)
        return values

    def _field(self, key: str, value: str) -> dict[str, Any]:
        words = "antenna height" if key == "target_height" and self._own.is_position[0] else WORDS[key]
        field = value_field(key, value, self._unit, words) | {"hint": None if self._staff else _HINTS.get(key)}
        suspect = (keys for part, (_, keys) in PARTS.items() if self._standing.suspect[part][self._row])
        field["autofocus"] = bool(value) and any(key in keys for keys in suspect)
        return field | ({"choices": [[own, own.title() or "Not booked"] for own in FACES]} if key == "face" else {})

    def _scopes(self) -> dict[str, tuple[str, Ints]]:
        """The sightings that a name, a target height or a prism may be wrong for as well."""
        every, row = self._all, self._row
        setup = np.flatnonzero(every.setup == every.setup[row])
        setup = setup[(every.file[setup] == every.file[row]) & (every.station[setup] == every.station[row])]
        onward = setup[setup >= row]
        heights = np.nan_to_num(every.target_height[onward], nan=np.inf)
        onward = onward[np.logical_and.accumulate(heights == heights[0])]
        same = setup[every.target[setup] == every.target[row]]
        scopes = {"one": ("This sighting only", np.array([row]))}
        if len(same) > 1 and not (self._staff or self._own.is_position[0]):
            scopes["target"] = f"All {len(same)} sightings of {every.target[row]} from this setup", same
        if len(onward) > 1 and not self._staff:
            more = f"the next {counted(len(onward) - 1, 'sighting')}, to line {every.line[onward[-1]]}"
            scopes["onward"] = f"This and {more} (not the target's name)", onward
        return scopes

    def _kinds(self) -> dict[str, str]:
        """What of it can be left out."""
        own, kinds = self._own, {}
        if own.is_position[0]:
            return {"": "The whole position"} | (
                {"rtk_height": "Its height only"} if self._standing.holds["height"][self._row] else {}
            )
        for key in ("direction", "angle", "bearing", "zenith", "height_difference", "delta_height"):
            if np.isfinite(getattr(own, key)[0]):
                kinds[key] = f"The {WORDS[key]} only"
        if np.isfinite(own.delta_x[0]):
            kinds["delta_height"] = "Its height difference only"
        if own.has_length[0]:
            kinds["distance"] = "The distance only"
        is_one_value = len(kinds) == 1 and "delta_height" not in kinds
        return {"": "The whole sighting"} | ({} if is_one_value else kinds)

    def _notes(self) -> Iterator[dict[str, Any]]:
        shown, row = self._shown, self._row
        suspects = shown.result.suspects if shown.result else ()
        for number in self._standing.suspects_at.get(row, ()):
            yield {"words": suspects[number].explanation, "slip": number if suspects[number].correction else None}
        for made in (shown.job.corrections[number] for number in self._standing.corrections.get(row, ())):
            words = f"The {made.subject} is {made.value}; {made.booked or 'none'} was booked. {made.reason}"
            undo = {"section": "correct", "number": shown.number_of("correct", made.entry), "part": made.key}
            yield {"words": words, "undo": undo | {"label": f"Undo the correction of the {WORDS[made.key]}"}}
        reasons = {own[row] for own in self._standing.reasons.values()} - {""}
        for entry in (own for own in shown.job.settings.exclude if own.reason in reasons and self._is_hit(own)):
            undo = {"section": "exclude", "number": shown.number_of("exclude", entry), "label": "Undo the exclusion"}
            what = (
                f"The {WORDS.get(entry.kind, entry.kind.replace('_', ' '))} is excluded" if entry.kind else "Excluded"
            )
            yield {"words": f"{what}. {entry.reason}", "undo": undo}
        if archived := self._own.excluded[0]:
            yield {"words": f"Excluded in the file itself. {archived}"}

    def _is_hit(self, entry: Exclude) -> bool:
        job = self._shown.result.job if self._shown.result else self._shown.job
        settings = job.settings.model_copy(update={"exclude": (entry,)})
        with suppress(Refusal):
            exclusion_reasons(replace(job, settings=settings, sightings=job.sightings.take(np.array([self._row]))))
            return not entry.control
        return False

    def _refuse_if_in_question(self) -> None:
        """Until its question is answered, a file's values are in a stand-in unit."""
        file = self._shown.job.file_named(self._own.file[0])
        if asked := [own for own in (file.findings if file else ()) if own.severity is Severity.ERROR]:
            raise refusal("setting-needed", asked[0].message, "", "Answer that first, beside the verdict.")

    def exclusion(self, values: Mapping[str, Any], reason: str) -> dict[str, Any]:
        self._refuse_if_in_question()
        own, kind = self._own, words_in(values, "kind")
        if kind not in self._kinds():
            raise refusal("bad-choice", "Choose what to leave out.")
        chosen = {"source": own.source(0)}
        # Names change with aliases and corrections, so they are given only where the line alone does not say.
        if "sighting" in cite(self._all, self._row):
            chosen |= {"station": "" if own.is_position[0] else own.station[0], "target": own.target[0]}
        chosen |= {"kind": kind, "reason": reason}
        return recorded(self._shown, Exclude, {key: value for key, value in chosen.items() if value})

    def corrections(self, values: Mapping[str, Any]) -> list[dict[str, Any]]:
        """An entry for each value that was changed, so that each can be undone alone."""
        self._refuse_if_in_question()
        changed = {
            key: words_in(values, key) for key, was in self._values().items() if key in values and values[key] != was
        }
        if not changed:
            raise refusal("nothing-changed", "Nothing is changed. Type the true value over the one that is wrong.")
        scope = words_in(values, "scope")
        rows = self._scopes().get(scope, ("", np.array([self._row])))[1]
        entries = []
        for key, text in changed.items():
            value = as_written(self._shown, key, text, self._unit)
            is_wider = key in (_OF_A_TARGET if scope == "target" else _CARRIED_ON) and key not in OF_A_SETUP
            entries += [own | {key: value} for own in self._citing(key, rows if is_wider else np.array([self._row]))]
        return entries

    def _citing(self, key: str, rows: Ints) -> list[dict[str, Any]]:
        every = self._all
        if staff := self._staff:
            sight = staff.setup.back if key in ("backsight_reading", "station") else staff.sight
            return [{"source": f"{every.file[self._row]}:{sight.line}"}]
        first, last = every.line[rows[0]], every.line[rows[-1]]
        spanned = (every.line >= first) & (every.line <= last) & (every.file == every.file[rows[0]])
        if last > first and spanned.sum() == len(rows):
            return [{"source": f"{every.source(rows[0])}-{last}"}]
        holds = {"backsight": np.isfinite(every.angle), _PRISM: every.has_length}.get(key)
        return [cite(every, row) for row in rows.tolist() if holds is None or holds[row]]


def _bare(metres: float, unit: LengthUnit) -> str:
    return written_length(metres, unit).partition(" ")[0] if np.isfinite(metres) else ""


def value_field(key: str, value: str, unit: LengthUnit, words: str = "") -> dict[str, Any]:
    words = words or WORDS[key]
    symbol = "mm" if key == _PRISM else "" if key in (*NAMES, *ANGLES, "face") else unit.symbol
    return {"name": key, "label": words[0].upper() + words[1:] + f" ({symbol})" * bool(symbol), "value": value}


def as_written(shown: Shown, key: str, text: str, unit: LengthUnit) -> str | float:
    """What was typed in a field, as the job file holds it. A bare length is in the unit of the field's label."""
    if not text or (key == "face" and text not in FACES):
        raise refusal("bad-correction", f"Give the true {WORDS[key]}.", "", "To leave a value out, exclude it.")
    if key == _PRISM:
        with suppress(ValueError):
            PrismConstant(prism_constant_mm=(constant := float(text.replace("−", "-"))))
            return constant
        raise refusal("bad-correction", "A prism constant is a number of millimetres, from −200 to 200.")
    if key not in (*NAMES, *ANGLES) and _BARE_NUMBER.fullmatch(text):
        text = f"{text} {unit.symbol}"
    try:
        Notation(unit, shown.job.settings).values({key: text})
    except BadValue as fault:
        raise refusal("bad-correction", str(fault)) from None
    return text


def recorded(shown: Shown, model: type[Exclude | Correct], entry: dict[str, Any]) -> dict[str, Any]:
    """With what it is made for. The files are read already, so that need not wait for them to be read again."""
    job = shown.job
    was = made_for(model(**entry), job.booked or job.files, job.settings.aliases)
    return entry | ({"was": was} if was else {})


def add_corrections(text: JobText, shown: Shown, entries: list[dict[str, Any]], reason: str) -> None:
    """Each takes the place of any that corrects the same value."""
    for entry in entries:
        for number, old in reversed(list(enumerate(text.get("correct") or []))):
            cites_same = isinstance(old, dict) and all(old.get(key) == entry.get(key) for key in ("source", "sighting"))
            if cites_same and (key := next((key for key in entry if key in WORDS and key in old), None)):
                text.replace("correct", number, without_key(old, key))
        text.add("correct", recorded(shown, Correct, entry | {"reason": reason}))


def without_key(entry: Mapping[str, Any], key: str) -> dict[str, Any] | None:
    rest = {name: value for name, value in entry.items() if name != key}
    return rest if rest.keys() & WORDS.keys() else None
