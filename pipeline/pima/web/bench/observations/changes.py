"""Every exclusion, correction and acceptance in the job file, whether it applies or has lapsed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pima.model.corrections import WORDS
from pima.model.findings import listing, place_words, refusal
from pima.model.settings import Accept, Correct, Exclude, Setup
from pima.model.table import Bools
from pima.output.figures import Lengths
from pima.output.sheets.record import acceptance_row, exclusion_row, setup_row
from pima.read.job.lapses import LAPSING
from pima.web.bench.observations.long_table import Listing, names_in, words_column
from pima.web.bench.observations.shown import Shown, number_in, words_in
from pima.web.bench.observations.sighting_actions import without_key

NOUNS = {"correct": "correction", "setup": "correction", "exclude": "exclusion", "accept": "acceptance"}
_MODELS: dict[str, type[Exclude | Setup | Correct | Accept]] = {**LAPSING, "accept": Accept}


@dataclass(frozen=True)
class Made:
    section: str
    number: int
    what: str
    place: str = ""
    booked: str = ""
    reason: str = ""
    status: str = ""
    choice: dict[str, Any] = field(default_factory=dict)

    def described(self) -> dict[str, Any]:
        booked = "It has lapsed, and is not applied. It was made for" if self.status == "lapsed" else "Booked as"
        words = [self.what, f"{booked} {self.booked}" * bool(self.booked), self.reason]
        remove = {"section": self.section, "number": self.number}
        return {"remove": remove, "notes": [{"words": ". ".join(filter(None, words))}]}


def changes_made(shown: Shown) -> list[Made]:
    return [_made(shown, name, number, own) for name in NOUNS for number, own in enumerate(shown.entries(name))]


def _made(shown: Shown, section: str, number: int, written: Any) -> Made:
    try:
        entry = _MODELS[section](**written)
    except (ValueError, TypeError):
        return Made(section, number, "This entry cannot be read", status="faulty")
    if isinstance(entry, Accept):
        choice = {"points": entry.points}
        return Made(section, number, str(acceptance_row(entry).cells[0]), reason=entry.reason, choice=choice)
    has_lapsed = shown.is_read and entry not in getattr(shown.job.settings, section)
    what, place, booked, choice = _particulars(shown, entry)
    booked = entry.was or "" if has_lapsed else booked
    return Made(section, number, what, place, booked, entry.reason or "", "lapsed" * has_lapsed, choice)


def _particulars(shown: Shown, entry: Exclude | Setup | Correct) -> tuple[str, str, str, dict[str, Any]]:
    if isinstance(entry, Setup):
        what, place, *_ = map(str, setup_row(entry, Lengths(shown.job.coordinate_unit)).cells)
        return what, place, "", {"source": f"{entry.file}:{entry.line}"} if entry.file else {}
    if isinstance(entry, Exclude):
        what, place, _ = map(str, exclusion_row(entry).cells)
        ends = [own for own in (entry.control, entry.station, entry.target) if own]
        return what, place, "", {"line" if len(ends) == 2 else "points": ends, "source": entry.source}
    made = [own for own in shown.job.corrections if own.entry == entry]
    parts = [f"{own.subject}: {own.value}" for own in made] or [f"{WORDS[k]}: {v}" for k, v in entry.stated.items()]
    what, booked = listing(parts), listing(own.booked or "none" for own in made)
    return what[0].upper() + what[1:], place_words(entry.source), booked, {"source": entry.source}


def changes_listing(shown: Shown) -> Listing:
    made = shown.once(changes_made)
    titles = {"status": "Status", "what": "What", "booked": "As booked", "reason": "Reason", "place": "Where"}
    columns = [words_column(key, title, [getattr(own, key) for own in made]) for key, title in titles.items()]
    columns.insert(1, kinds := words_column("kind", "Change", [NOUNS[own.section] for own in made]))
    filters = {f"{noun}s": np.asarray(kinds.values == noun) for noun in NOUNS.values()}
    filters["lapsed"] = np.asarray(columns[0].values == "lapsed")

    def matching(choice: Mapping[str, Any]) -> Bools:
        def meets(own: Made) -> Iterator[bool]:
            yield bool(choice.get("source")) and own.choice.get("source") == choice.get("source")
            yield not set(names_in(choice, "points")).isdisjoint(own.choice.get("points", ()))
            yield "line" in own.choice and set(own.choice["line"]) == set(names_in(choice, "line"))

        return np.array([any(meets(own)) for own in made], bool)

    return Listing(len(made), columns, filters, lambda row: {"choice": made[row].choice}, matching)


def removal(shown: Shown, values: Mapping[str, Any]) -> tuple[str, int, dict[str, Any] | None]:
    """The entry, and what is left of it. `part` is one value of a correction, or one point of an acceptance."""
    if (section := words_in(values, "section")) not in NOUNS or values.get("number") is None:
        raise refusal("bad-choice", "That is not one of this job's own changes.", "", "It may be the office's.")
    number = number_in(values, "number", len(shown.entries(section)))
    entry, part = shown.entries(section)[number], values.get("part")
    if not (isinstance(part, str) and isinstance(entry, dict)):
        return section, number, None
    if section != "accept":
        return section, number, without_key(entry, part)
    points = [own for own in entry.get("points", []) if str(own).strip() != part]
    return section, number, entry | {"points": points} if points or entry.get("datum") else None
