"""Findings are worded for someone who edits the job file. Here they are put into the page's words."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Any

from pima.model.settings import Settings
from pima.web.bench.settings.shapes import shape_at

Path = tuple[str, ...]

_ENTRIES = {
    "exclude": "exclusion",
    "correct": "correction",
    "setup": "setup correction",
    "accept": "acceptance",
    "archived_control": "choice of archived control",
    "plan_join": "join from a plan",
}
_JOB_FILE = r"(?:job\.toml|the job file)"
_PHRASES = [
    (re.compile(pattern), words)
    for pattern, words in (
        (r"(?:^|(?<=\. ))(?:Put this at the top of|(?:State|Name) (?:it|them) in) job\.toml(?:, for example)?:$", ""),
        (r"\bsay in job\.toml:$", "say so here:"),
        (r"\b(?:add to job\.toml|job\.toml needs|add):$", "use this:"),
        (r",? for example:$", ":"),
        (rf" (?:in|at the top of) {_JOB_FILE}(?=.*:$)|(?<=\]) in {_JOB_FILE}|(?<=\],) in {_JOB_FILE},", ""),
        (r"\bin office\.toml", "on the Office page"),
        (r"\b(State|remove) crs\b", r"\1 the crs"),
        (r"\bname the key\b", "give it as the"),
        (r"\bas `crs` in\b", "in"),
        (r", as in \S+ = \S+\.$", "."),
        (r"\bThe job file (say|give|name)s\b", r"The settings \1"),
        (r"\bThe job file does\b", "The settings do"),
        (rf"{_JOB_FILE} says\b", "the settings say"),
        (rf"\bat the top of {_JOB_FILE}", "in the settings"),
        (rf"(?<![\w/]){_JOB_FILE}", "the settings"),
        (r"\bAdd control\.csv", "Add a control list"),
        (r"(?<=in |or )control\.csv", "the control list"),
        (r" To apply it still, correct its line, or delete its was\.", ""),
    )
]
_SECTION = re.compile(r"""( under )?(?<![\w.])\[(\[?)([a-z_]+)(?:\."([^"]*)")?\]\]?""")
# A quoted word is a heading or a name, and one with a dot or a dash belongs to a file's name.
_KEY = re.compile(r"""(?<![\w"/.-])`?(crs|[a-z]+(?:_[a-z0-9]+)+|[a-z]+(?= = ["[]))`?(?![\w"/-]|\.\w)""")
_STATED = re.compile(r'(?<=[a-z”]) = \[?("[^"]*"(?:, "[^"]*")*)\]?')


@dataclass(frozen=True)
class Worded:
    text: str
    paths: tuple[Path, ...]  # of the settings that it names


def section_model(annotation: Any) -> Any:
    """The settings class within a field's type, if it has one."""
    if hasattr(annotation, "model_fields"):
        return annotation
    return next(filter(None, map(section_model, getattr(annotation, "__args__", ()))), None)


@cache
def _homes() -> dict[str, Path]:
    """Where each key is set. Of two places, the first is the one for the whole job."""
    homes: dict[str, Path] = {}
    for section, described in Settings.model_fields.items():
        model = section_model(described.annotation)
        homes[section] = (section,)
        for key in model.model_fields if model else ():
            is_single = described.annotation is model
            if len(homes.get(key, ())) < 1 + is_single and key not in Settings.model_fields:
                homes[key] = (section, key) if is_single else (section,)
    return homes


def label_at(path: tuple[str | int, ...]) -> str:
    shape = shape_at(list(path))
    return shape.label if shape and shape.label else str(path[-1]).replace("_", " ").capitalize()


def worded(text: str) -> Worded:
    paths: list[Path] = []
    sections = [found[3] for found in _SECTION.finditer(text)]

    def key_words(found: re.Match[str]) -> str:
        key = found[1]
        named = ((section, key) for section in sections if shape_at([section, key]))
        if not (path := next(named, None) or _homes().get(key)):
            return found[0]
        if "_" in key or key == "crs" or path[0] in sections:
            paths.append(path)
        if key == "crs":
            return "grid"
        # Most keys are plain words already. One that ends in its unit is known by its label.
        bare = re.sub(r"_(mm|m|ha|hpa|arcsec|ppm)$", "", key)
        return f"“{label_at(path)}”" if bare != key and path[-1] == key else bare.replace("_", " ")

    def section_words(found: re.Match[str]) -> str:
        under, is_entry, section, name = found.groups()
        if section not in Settings.model_fields:
            return found[0]
        if all(path[0] != section for path in paths):
            paths.append((section,))
        if name:
            return f"The setting for {name}"
        if is_entry and not under:
            return _ENTRIES.get(section, section.replace("_", " "))
        return f"{under or ''}“{label_at((section,))}”"

    for pattern, words in _PHRASES:
        text = pattern.sub(words, text)
    text = "".join(
        part if number % 2 else _KEY.sub(key_words, part) for number, part in enumerate(re.split(r"(\[[^ ]*\])", text))
    )
    text = _STATED.sub(r" \1", _SECTION.sub(section_words, text)).strip()
    return Worded(text[:1].upper() + text[1:] if text.startswith(tuple(_ENTRIES.values())) else text, tuple(paths))
