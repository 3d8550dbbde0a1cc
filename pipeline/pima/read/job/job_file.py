"""job.toml to validated settings, with errors that name the line and the remedy."""

import difflib
import re
import tomllib
import typing
from bisect import bisect_left
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from pima.model.findings import Finding, Refusal, error, refusal
from pima.model.settings import Settings
from pima.read.toolkit.source import Source

Location = tuple[str | int, ...]

_WORD_PROCESSOR = str.maketrans({"“": '"', "”": '"', "‘": "'", "’": "'", "\xa0": " ", "−": "-"})
_OF_ONE_INSTRUMENT = ("instrument_serial", "calibration_date")  # never carried over to another
_SYNTAX_REMEDY = (
    'Text goes in straight quotes (title = "Plot 12"), decimals use a point, '
    "and a key or [section] may appear only once."
)


def parse_job_file(source: Source) -> dict[str, Any]:
    try:
        return tomllib.loads(source.text)
    except (tomllib.TOMLDecodeError, RecursionError) as fault:
        try:
            return tomllib.loads(source.text.translate(_WORD_PROCESSOR))
        except (tomllib.TOMLDecodeError, RecursionError):
            line = re.search(r"line (\d+)", str(fault))
            place = f"{source.name}:{line[1] if line else len(source.lines)}"
            reason = re.sub(r"\s*\(at .*\)", "", str(fault))
            raise refusal("bad-job-file", f"This line cannot be read ({reason}).", place, _SYNTAX_REMEDY) from None


def laid_over(under: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    """Settings merged section by section; `over` wins."""
    is_another = "instrument" in under.keys() & over.keys() and under["instrument"] != over["instrument"]
    merged = {key: value for key, value in under.items() if not (is_another and key in _OF_ONE_INSTRUMENT)}
    for key, value in over.items():
        both_sections = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = laid_over(merged[key], value) if both_sections else value
    return merged


def validate(values: Mapping[str, Any], source: Source) -> Settings:
    try:
        return Settings.model_validate(values)
    except ValidationError as invalid:
        # A value that fits no side of a union is reported once for each side; the first tells most.
        findings = {_line_of(e["loc"], source) or e["loc"]: _explain(e, source) for e in reversed(invalid.errors())}
        raise Refusal(*reversed(findings.values())) from None


def place_of(location: Location, source: Source) -> str:
    line = _line_of(location, source)
    return f"{source.name}:{line}" if line else source.name


def _explain(details: ErrorDetails, source: Source) -> Finding:
    location = details["loc"]
    keys = [part for part in location if isinstance(part, str)]
    place = place_of(location, source)
    is_nested = isinstance(details["input"], dict) and details["type"] in ("extra_forbidden", "string_type")
    if is_nested and keys[0] in ("files", "aliases", "instruments"):
        remedy = 'Write it as in [files."day1.gsi"] or "T.1" = "T1".'
        return error("bad-job-file", "A name with a dot in it needs quotation marks.", place, remedy)
    if details["type"] == "extra_forbidden":
        return error("unknown-key", f'"{keys[-1]}" is not a setting here.', place, _nearest_key(location))
    if details["type"] == "missing":
        return error("bad-job-file", f'[{keys[0]}] needs "{keys[-1]}".', place, "Add that line.")
    if details["type"] == "value_error":
        reason = details["msg"].removeprefix("Value error, ")
        return error("bad-job-file", f"{'.'.join(keys[:2])}: {reason}.", place)
    wanted = details["msg"].replace("Input should", "it should")
    if details["type"] == "tuple_type" and isinstance(details["input"], dict):
        wanted = f"write its heading with double brackets, as [[{keys[0]}]]"
    elif details["type"] == "tuple_type":
        wanted = 'write a list in square brackets, as ["K6", "K7"]; and routes in two, as [["K6", "K7"]]'
    elif details["type"] == "string_pattern_mismatch":
        wanted = "it cannot be empty"
    message = f"{'.'.join(keys[:2])} cannot be {repr(details['input'])[:60]}: {wanted}."
    return error("bad-job-file", message, place)


def _section_model(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section_model, typing.get_args(annotation))), None)


def _nearest_key(location: Location) -> str:
    sections = {name: _section_model(field.annotation) for name, field in Settings.model_fields.items()}
    here = sections.get(str(location[0])) if len(location) > 1 else Settings
    for part in location[1:-1]:
        if here and isinstance(part, str) and part in here.model_fields:
            here = _section_model(here.model_fields[part].annotation) or here
    key = str(location[-1]).lower()
    own_keys = list(here.model_fields) if here else []
    if key not in own_keys:
        if key in sections:
            return "It belongs at the top of the file, above every [section]."
        for name, model in sections.items():
            if model and key in model.model_fields:
                return f"It belongs under [{name}]."
    close = difflib.get_close_matches(key, own_keys, 1, 0.5)
    return f'Did you mean "{close[0]}"?' if close else f"The settings here are: {', '.join(own_keys)}."


def _line_of(location: Location, source: Source) -> int:
    """The line of the deepest part of `location` that can be found; 0 where none can."""
    line = 0
    for depth, part in enumerate(location):
        if isinstance(part, str):
            hits = _lines_with(part, source.text)
            following = location[depth + 1 : depth + 2]
            nth = following[0] if following and isinstance(following[0], int) else 0
            if (first := bisect_left(hits, line)) < len(hits):
                line = hits[min(first + nth, len(hits) - 1)]
    return line


@lru_cache(maxsize=32)  # each of an estate's thousands of parcels asks for its line
def _lines_with(key: str, text: str) -> tuple[int, ...]:
    named = re.compile(rf"""(?:^|[\[.{{,])\s*["']?{re.escape(key)}["']?\s*[=\].]""")
    return tuple(n for n, line in enumerate(text.split("\n"), 1) if named.search(line.partition("#")[0]))
