"""Any finding's job-file lines as a form, and the form's answers as changes to the job file."""

import math
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pima.model.findings import listing, refusal
from pima.model.settings import Settings
from pima.web.bench.settings.shapes import shape_at
from pima.web.bench.verdict.wording import label_at, section_model
from pima.web.job_text import JobText

Path = tuple[str | int, ...]  # a number is that of an entry among these lines, as in ("setup", 0, "station")

_COMMENT = re.compile(r'^(?:[^"#]|"(?:[^"\\]|\\.)*")*#\s*(.*)')
# These say what an entry is about, and so are not asked.
_CITING = {"exclude": None, "correct": None, "accept": None, "setup": ("file", "was")}
# Values that only show how one is written. Offered ready-made, they would be taken for measurements.
_SAMPLE = re.compile(
    r'for example|put (?:your own|the field|the grid)|the code of|"STN\d+"|"0 00 00"|"A", "T1"|\.gtx"|_height = 1\.500$'
    r"|= [\d.]+ +# (?!metres$)",
)
_BUTTONS = {
    "exclude": "Exclude",
    "accept": "Accept unchecked",
    "aliases": "Take as one mark",
    "fixed_bearing": "Hold the bearing",
    "setup": "Set for these sightings",
    "instrument": "State the precisions",
    "instruments": "State the precisions",
}


@dataclass(frozen=True)
class Blank:
    """One line: a value that is suggested for a setting."""

    path: Path
    value: Any
    comment: str
    is_sample: bool

    @property
    def is_alias(self) -> bool:
        return self.path[0] == "aliases"

    @property
    def is_column(self) -> bool:
        return self.path[-2:-1] == ("columns",)

    @property
    def is_asked(self) -> bool:
        citing = _CITING.get(str(self.path[0]), ())
        return not (citing is None or self.path[-1] in citing or isinstance(self.value, bool))

    @property
    def label(self) -> str:
        if self.is_alias:
            return f"{self.path[1]} is {self.value}"
        if self.is_column:
            return f"The column “{self.path[-1]}”"
        shape = shape_at(list(self.path))
        return label_at(self.path) + (f" ({shape.unit})" if shape and shape.unit else "")

    def _choices(self) -> list[tuple[str, str]]:
        """Those that the finding names come first."""
        shape = shape_at(list(self.path))
        known = {str(value): words for value, words in (shape.choices if shape else None) or ()}
        if not (known and isinstance(self.value, str)):
            return []
        named = [own for own in (self.value, *re.findall(r'"([^"]+)"', self.comment)) if own and "..." not in own]
        return list(({own: known.get(own, own) for own in named} | known).items())

    def in_words(self, value: Any) -> str:
        return dict(self._choices()).get(str(value), _as_typed(value))

    def field(self) -> dict[str, Any]:
        if self.is_alias:
            return {"label": self.label, "type": "checkbox"}
        value = "" if self.is_sample else _as_typed(self.value)
        if choices := self._choices():
            conditional = self.comment if self.comment.startswith("if ") else ""
            hint = conditional and re.sub(r'"[^"]+"', "the second", f"The first {conditional}.")
            return {"label": self.label, "value": value, "choices": [("", "Choose…"), *choices], "hint": hint}
        sample = f"such as {_as_typed(self.value)}" if self.is_sample and self.value else ""
        return {"label": self.label, "value": value, "placeholder": sample}

    def answered(self, typed: object) -> Any:
        """None where it is left out."""
        if self.is_alias:
            return self.value if typed is True else None
        text = typed.strip() if isinstance(typed, str) else ""
        if not text and self.value == "":
            return None
        if not text:
            raise refusal("no-answer", f"{self.label}: this needs an answer.")
        if isinstance(self.value, list):
            rows = [[name.strip() for name in row.split(",") if name.strip()] for row in text.split(";")]
            return rows if self.value and isinstance(self.value[0], list) else rows[0]
        return text if isinstance(self.value, str) else _number(text, self.label)


def _as_typed(value: Any) -> str:
    return ", ".join(map(_as_typed, value)) if isinstance(value, list) else str(value)


def _number(text: str, label: str) -> float:
    try:
        number = float(text.replace("−", "-").replace(" ", ""))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise refusal(
            "not-a-number", f"{label}: “{text}” is not a number.", "", "Use figures, and a point for decimals."
        )
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _blanks(lines: str, *, is_question: bool) -> Iterator[Blank]:
    table: Path = ()
    entries, is_sample = 0, False
    for line in filter(str.strip, lines.split("\n")):
        values: Any = tomllib.loads(line)
        if line.startswith("["):
            table, is_sample = (), False
            while isinstance(values, dict) and values:
                [(key, values)] = values.items()
                table += (key,)
            table, entries = ((*table, entries), entries + 1) if isinstance(values, list) else (table, entries)
            continue
        comment = found[1] if (found := _COMMENT.match(line)) else ""
        for key, value in values.items():
            if key == "reason" and isinstance(table[-1], int):
                continue
            # One sample spoils the figures that follow it, as a temperature does its pressure.
            is_sample = bool(_SAMPLE.search(line)) or (is_sample and not isinstance(value, str))
            is_open = is_question and table[:1] != ("setup",) and "columns" not in table
            yield Blank((*table, key), value, comment, is_sample or is_open)


@dataclass(frozen=True)
class Remedy:
    blanks: tuple[Blank, ...]

    @classmethod
    def of(cls, lines: str, *, is_question: bool = False) -> "Remedy | None":
        """With `is_question`, Pima does not know the answer, so none is filled in."""
        try:
            blanks = tuple(_blanks(lines, is_question=is_question))
        except ValueError:
            return None
        return cls(blanks) if blanks else None

    def _reason(self) -> bool | None:
        """True if one is due, False if one may be given."""
        sections = {str(blank.path[0]) for blank in self.blanks} & Settings.model_fields.keys()
        models = [section_model(Settings.model_fields[section].annotation) for section in sections]
        fields = [model.model_fields["reason"] for model in models if model and "reason" in model.model_fields]
        return any(own.is_required() for own in fields) if fields else None

    @property
    def button(self) -> str:
        first = self.blanks[0]
        if len(self.blanks) == 1 and isinstance(first.value, bool) and first.path[0] not in _BUTTONS:
            if first.path[-1] == "ignore":
                return f"Ignore {first.path[1]}"
            return f"Turn {'on' if first.value else 'off'} “{label_at(first.path)}”"
        if first.path[0] == "setup" and (named := {"station", "target"} & {own.path[-1] for own in self.blanks}):
            return f"Name the {min(named)}"
        return _BUTTONS.get(str(first.path[0]), "Apply")

    def form(self) -> dict[str, Any]:
        """Each field is named by the number of its line."""
        cited = {blank.path[:-1]: blank.value for blank in self.blanks if blank.path[::2] == ("setup", "file")}
        fields = [
            blank.field() | {"name": str(number), "group": _group(blank, cited), "required": self._is_due(blank)}
            for number, blank in enumerate(self.blanks)
            if blank.is_asked
        ]
        if (is_due := self._reason()) is not None:
            label = "Reason" if is_due else "Reason, if any"
            fields.append({"name": "reason", "label": label, "hint": "The report prints it.", "required": is_due})
        opener = self.button
        if opener == "Apply":
            opener = "Name the columns" if self.blanks[0].is_column else f"Set “{label_at(self.blanks[0].path)}”"
        return {"fields": fields, "button": self.button, "opener": opener}

    @staticmethod
    def _is_due(blank: Blank) -> bool:
        return not blank.is_alias and blank.value != ""

    def answered(self, typed: Mapping[str, object]) -> dict[Path, Any]:
        values = {
            blank.path: blank.answered(typed.get(str(number))) if blank.is_asked else blank.value
            for number, blank in enumerate(self.blanks)
            if blank.path[-1] != "was" or blank.path[0] != "setup"  # its lines may have been changed
        }
        values = {path: value for path, value in values.items() if value is not None}
        if not values:
            raise refusal("no-answer", "Nothing is chosen." if self.blanks[0].is_alias else "Nothing is filled in.")
        reason = given.strip() if isinstance(given := typed.get("reason"), str) else ""
        if self._reason() and not reason:
            raise refusal("no-reason", "Give a reason. The report prints it.")
        entries = {path[:2] for path in values if len(path) > 2 and isinstance(path[1], int)}
        return values | {(*entry, "reason"): reason for entry in entries if reason and self._reason() is not None}

    def step_label(self, values: Mapping[Path, Any], subject: str = "") -> str:
        """For the Undo button."""
        if self.blanks[0].is_alias:
            return f"Take {listing((f'{path[1]} as {name}' for path, name in values.items()), 3)}"
        if self.button == "Apply":
            stated = (own for own in self.blanks if own.path in values)
            return listing((f"{own.label}: {own.in_words(values[own.path])}" for own in stated), 2)
        cited = (_as_typed(own) for path, own in values.items() if path[-1] in ("points", "control", "station"))
        subject = subject or listing(cited, 3)
        return f"{self.button}: {subject}" if subject else self.button


def _group(blank: Blank, cited: Mapping[Path, Any]) -> str:
    """What the field applies to, where that is not the whole job."""
    if blank.path[:-1] in cited:
        return f"In {cited[blank.path[:-1]]}" + f" ({int(blank.path[1]) + 1} of {len(cited)})" * (len(cited) > 1)
    return f"For {blank.path[1]}" if blank.path[0] in ("files", "instruments") else ""


def apply(values: Mapping[Path, Any], job: JobText) -> None:
    entries: dict[Path, dict[str, Any]] = {}
    for path, value in values.items():
        if len(path) > 2 and isinstance(path[1], int):
            entries.setdefault(path[:2], {})[str(path[2])] = value
        else:
            job.set(list(map(str, path)), value)
    for (section, _), entry in entries.items():
        job.add(str(section), entry)
