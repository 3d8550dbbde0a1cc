"""The table of points, and what can be done with one: accept it unchecked, release it as control, or undo either."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from pima.model.field import Origin
from pima.model.findings import counted, listing, refusal
from pima.model.results import Result, Role
from pima.model.settings import Exclude
from pima.model.table import Bools, Texts
from pima.output.drawing.paper import axis_titles
from pima.output.figures import Lengths
from pima.output.headline import height_marks
from pima.web.bench.observations.long_table import (
    Listing,
    among,
    figure_column,
    names_in,
    status_column,
    words_column,
)
from pima.web.bench.observations.shown import Shown, words_in
from pima.web.bench.observations.sighting_actions import recorded

_ROLES = {"side-shot": "side shot", "assumed": "assumed datum", "reference": "reference object", "given": "listed"}
_ORIGINS = {Origin.LIST: "control list", Origin.KEYED: "keyed in", Origin.PLAN: "from a plan"}


def names_of(shown: Shown) -> Texts:
    return shown.result.coordinates.name if shown.result else shown.job.points.name


def points_listing(shown: Shown) -> Listing:
    result, length, names = shown.result, Lengths(shown.job.coordinate_unit), names_of(shown)
    points = result.coordinates if result else shown.job.points
    states = _states(result) if result else {}
    roles = result.coordinates.role if result else shown.job.points.origin
    words = {own: (_ROLES if result else _ORIGINS).get(own, str(own)) for own in set(roles)}
    north, east = axis_titles(shown.job.grid)
    axes = {"north": north, "east": east, "height": "Height"}
    columns = [
        status_column(states, len(names)),
        words_column("name", "Point", names),
        words_column("role", "Role", [words[own] for own in roles]),
        *(figure_column(key, title, getattr(points, key), length, length.unit.symbol) for key, title in axes.items()),
    ]
    if result:
        precisions = {
            "sd_north": f"s.d. {north[0]}",
            "sd_east": f"s.d. {east[0]}",
            "sd_height": "s.d. H",
            "major": "Ellipse",
        }
        for key, title in precisions.items():
            values = getattr(points, key)
            columns.append(
                figure_column(key, title, np.where(values > 0, values, np.nan), length.fine, length.fine_unit)
            )
        if result.plan_evidence:
            columns.append(words_column("heights", "Height is", height_marks(result, "checked", "unchecked", "")))
        states |= {"control": np.asarray(roles == Role.CONTROL)}
    columns.append(words_column("description", "Description", points.description))

    def matching(choice: Mapping[str, Any]) -> Bools:
        return among(names, names_in(choice, "points") or names_in(choice, "line")[-1:])

    return Listing(
        len(names), columns, states, lambda row: {"choice": {"points": [names[row]]}}, matching, shown.refused_note
    )


def _states(result: Result) -> dict[str, Bools]:
    names, settings = result.coordinates.name, result.job.settings

    def named(chosen: Iterator[str]) -> Bools:
        return among(names, [settings.aliases.get(name, name) for name in chosen])

    return {
        "suspect": named(own.station for own in result.suspects if own.kind == "control"),
        "unchecked": result.new_points & ~result.checked_points,
        "accepted": named(name for own in settings.accept for name in own.points),
        "released": named(own.control for own in settings.exclude if own.control),
        "checked": result.checked_points,
    }


class Point:
    def __init__(self, shown: Shown, row: int) -> None:
        self._shown, self._row, self._result = shown, row, shown.result
        self.name: str = names_of(shown)[row]
        evidence = (
            [own for own in (self._result.plan_evidence, self._result.height_evidence) if own] if self._result else []
        )
        self._is_open = any(own.new[row] and not (own.sound[row] or own.accepted[row]) for own in evidence)
        self._is_open &= bool(self._result and self._result.coordinates.role[row] != Role.UNDETERMINED)
        others = np.flatnonzero(evidence[0].open_points).tolist() if evidence else []
        self._others = [names_of(shown)[other] for other in others if other != row]

    def described(self) -> dict[str, Any]:
        others = f"Accept the other {counted(len(self._others), 'unchecked point')} too: {listing(self._others)}"
        return {
            "name": self.name,
            "accept": self._is_open,
            "others": others if self._others else "",
            "kinds": list(self._releases().items()),
            "notes": list(self._notes()),
        }

    def _releases(self) -> dict[str, str]:
        marks = self._result.survey.marks if self._result else None
        if not marks or not (known := marks.known[self._row] & ~marks.assumed[self._row]).any():
            return {}
        parts = {
            "plan": f"Its {' and '.join(axis_titles(self._shown.job.grid)).lower()} only",
            "height": "Its height only",
        }
        return {"": "All its given values"} | (parts if known.all() else {})

    def _notes(self) -> Iterator[dict[str, Any]]:
        shown, settings = self._shown, self._shown.job.settings
        for suspect in self._result.suspects if self._result else ():
            if (suspect.kind, suspect.station) == ("control", self.name):
                yield {"words": suspect.explanation}
        for entry in settings.accept:
            for name in (own for own in entry.points if settings.aliases.get(own, own) == self.name):
                undo = {"section": "accept", "number": shown.number_of("accept", entry), "part": name}
                yield {"words": f"Accepted unchecked. {entry.reason}", "undo": undo | {"label": "Undo the acceptance"}}
        for own in settings.exclude:
            if own.control and settings.aliases.get(own.control, own.control) == self.name:
                undo = {"section": "exclude", "number": shown.number_of("exclude", own), "label": "Hold it again"}
                yield {"words": f"Released as control. {own.reason}", "undo": undo}

    def acceptance(self, values: Mapping[str, Any], reason: str) -> dict[str, Any]:
        if not self._is_open:
            raise refusal("bad-choice", f"{self.name} is not a point that waits for a check.")
        return {"points": [self.name, *(self._others if values.get("others") is True else [])], "reason": reason}

    def release(self, values: Mapping[str, Any], reason: str) -> dict[str, Any]:
        if (kind := words_in(values, "kind")) not in self._releases():
            raise refusal("bad-choice", f"{self.name} is not held as control.")
        return recorded(
            self._shown, Exclude, {"control": self.name, **({"kind": kind} if kind else {}), "reason": reason}
        )
