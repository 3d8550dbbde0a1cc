"""A suspect's explained slip, offered for the surveyor to confirm against the field book."""

import tomllib
from collections.abc import Mapping
from typing import Any

from pima.model.corrections import WORDS
from pima.model.findings import listing, place_words, refusal
from pima.model.results import Suspect
from pima.model.settings.corrections import cited_lines
from pima.web.bench.observations.shown import Shown, number_in, words_in
from pima.web.bench.observations.sighting_actions import as_written, value_field


def _entries(suspect: Suspect) -> tuple[str, list[dict[str, Any]]]:
    """The key that is corrected, and an entry for each pointing."""
    entries = tomllib.loads(suspect.correction)["correct"]
    key = next(key for key in entries[0] if key in WORDS)
    return key, [{name: own[name] for name in own if name not in ("reason", "was")} for own in entries]


def offered(suspect: Suspect) -> str:
    """The words on its button; none if it has no correction."""
    if not suspect.correction:
        return ""
    key, entries = _entries(suspect)
    return f"Correct the {WORDS[key]} to {listing(dict.fromkeys(own[key] for own in entries), 2)}"


class Slip:
    def __init__(self, shown: Shown, values: Mapping[str, Any]) -> None:
        suspects = shown.result.suspects if shown.result else ()
        self._shown, self.suspect = shown, suspects[number_in(values, "slip", len(suspects))]
        if not self.suspect.correction:
            raise refusal("no-slip", "No slip explains that suspect.", "", "Correct or exclude it from its row.")
        self._key, self._entries = _entries(self.suspect)
        self._unit = shown.job.length_unit_of(cited_lines(self._entries[0]["source"])[0])
        # Pointings that need the same value share a field.
        self._values = list(dict.fromkeys(own[self._key] for own in self._entries))

    @property
    def label(self) -> str:
        return f"Correct the {WORDS[self._key]} at {place_words(self._entries[0]['source'])}"

    def described(self) -> dict[str, Any]:
        fields = []
        for number, value in enumerate(self._values):
            places = (place_words(own["source"]) for own in self._entries if own[self._key] == value)
            field = value_field(self._key, value.removesuffix(f" {self._unit.symbol}"), self._unit)
            fields.append(field | {"name": f"value{number}", "hint": f"For {listing(dict.fromkeys(places), 4)}."})
        title = f"Correct the {WORDS[self._key]}"
        return {"title": title, "words": self.suspect.explanation, "fields": fields, "source": self.suspect.source}

    def corrections(self, values: Mapping[str, Any]) -> list[dict[str, Any]]:
        """With the values that the surveyor found in the book, which may not be those offered."""
        if values.get("confirmed") is not True:
            raise refusal("not-confirmed", "Compare it with the field book first: a value that only fits is no check.")
        true = {
            value: as_written(self._shown, self._key, words_in(values, f"value{number}"), self._unit)
            for number, value in enumerate(self._values)
        }
        return [own | {self._key: true[own[self._key]]} for own in self._entries]
