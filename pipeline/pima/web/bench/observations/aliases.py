"""Marks that go by two names: those suggested, with how far apart the two came out, and those already joined."""

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pima.model.findings import Finding, refusal
from pima.output.figures import Lengths
from pima.web.bench.observations.shown import Shown
from pima.web.job_text import JobText

_GROUNDS = {
    "same-place": "They fall on one spot",
    "names-in-codes": "Its code is that station's name",
}
_ALIKE = "It looks like a misspelling"


@dataclass(frozen=True)
class Suggestion:
    alias: str
    name: str
    finding: Finding


def suggestions(shown: Shown) -> list[Suggestion]:
    found: dict[str, Suggestion] = {}
    for finding in (own for own in shown.findings if own.job_lines.startswith("[aliases]")):
        for alias, name in tomllib.loads(finding.job_lines)["aliases"].items():
            found.setdefault(alias, Suggestion(alias, name, finding))
    return [own for own in found.values() if own.alias not in joined(shown)]


def joined(shown: Shown) -> dict[str, str]:
    written = shown.written.get("aliases")
    return {alias: str(name) for alias, name in written.items()} if isinstance(written, dict) else {}


def described(shown: Shown) -> dict[str, Any]:
    length, points = Lengths(shown.job.coordinate_unit), shown.result.coordinates if shown.result else None
    row_of = {name: row for row, name in enumerate(points.name)} if points else {}
    places = points.places if points else None

    def gaps(own: Suggestion) -> dict[str, str]:
        if points is None or places is None or not {own.alias, own.name} <= row_of.keys():
            return {"plan": "", "height": ""}
        a, b = row_of[own.alias], row_of[own.name]
        return {"plan": length(abs(places[a] - places[b])), "height": length(abs(points.height[a] - points.height[b]))}

    return {
        "stamp": shown.stamp,
        "unit": length.unit.symbol,
        "suggested": [
            {"alias": own.alias, "name": own.name, "why": _GROUNDS.get(own.finding.code, _ALIKE)} | gaps(own)
            for own in suggestions(shown)
        ],
        "joined": list(joined(shown).items()),
    }


def pairs_in(shown: Shown, values: Mapping[str, Any]) -> dict[str, str]:
    pairs = values.get("pairs")
    is_sound = isinstance(pairs, list) and all(
        isinstance(pair, list) and len(pair) == 2 and all(isinstance(own, str) and own for own in pair)
        for pair in pairs
    )
    if not (pairs and is_sound):
        raise refusal("bad-choice", "Choose at least one pair of names.")
    own = shown.job.sightings
    present = {*own.station, *own.target, *own.backsight, *shown.job.points.name, *joined(shown)}
    present |= {name for one in suggestions(shown) for name in (one.alias, one.name)}
    for alias, name in pairs:
        if alias == name:
            raise refusal("bad-choice", "Give two different names.")
        if alias not in present:
            raise refusal("unknown-point", f'No point is called "{alias}".', "", "Check its spelling.")
    return dict(pairs)


def join(text: JobText, shown: Shown, pairs: Mapping[str, str]) -> None:
    """An alias may not point at another, so each is led on to the last name of its chain."""
    every = joined(shown) | dict(pairs)
    for alias in every:
        text.set(["aliases", alias], _last_name(every, alias))
    for entry in _renamings(shown, pairs):
        text.add("setup", entry)


def _last_name(every: Mapping[str, str], alias: str) -> str:
    seen = [alias]
    while (name := every.get(seen[-1], seen[-1])) != seen[-1]:
        if name in seen:
            raise refusal("bad-choice", f"{alias} and {seen[1]} cannot each be taken as the other.")
        seen.append(name)
    return seen[-1]


def _renamings(shown: Shown, pairs: Mapping[str, str]) -> Iterator[dict[str, Any]]:
    """A suggestion may come with shots to rename, whose running numbers are stations' names."""
    for finding in dict.fromkeys(own.finding for own in suggestions(shown) if pairs.get(own.alias) == own.name):
        for entry in tomllib.loads(finding.job_lines).get("setup", []):
            yield entry | {"reason": "Its running number is also a station's name"}
