"""What was typed in fields, as the job file's values; and what is wrong with it, beside the field that it is in."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from pima.model.crs import find_grid
from pima.model.findings import Refusal, refusal
from pima.model.settings import Settings
from pima.model.units import AngleUnit
from pima.read.toolkit.values import BadValue, typed_angle
from pima.web.bench.settings.shapes import Kind, Path, Shape, settings_shape, shape_at

_LARGEST_WHOLE = 2**53
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:(?: \d{3})+(?:\.\d*)?|(?:,\d{3})+\.\d*|(?:,\d{3})*,\d00)")
_LIMITS = {"gt": "more than {}", "ge": "{} or more", "lt": "less than {}", "le": "{} or less"}
_WORDS = {
    "missing": "This is needed.",
    "string_pattern_mismatch": "This is needed.",
    "string_too_short": "This is needed.",
    "string_too_long": "This is too long.",
    "extra_forbidden": "Pima does not know this setting.",
    "literal_error": "Choose one from the list.",
    "int_from_float": "Give a whole number.",
}


@dataclass(frozen=True)
class Fault:
    path: tuple[str | int, ...]
    words: str


def not_understood() -> Refusal:
    return refusal("bad-request", "Pima did not understand that.", "", "Reload the page, and try again.")


def value_of(shape: Shape, typed: Any) -> Any:
    """None for a blank. What is not a number stays text, for the model to turn down."""
    if isinstance(typed, dict) and (shape.fields or shape.kind is Kind.TABLE):
        parts = ((key, shape.part(key), own) for key, own in typed.items())
        values = {key: value_of(part, own) for key, part, own in parts if part}
        if shape.kind is Kind.TABLE:
            return {key: {} if own is None else own for key, own in values.items()} or None
        return {key: own for key, own in values.items() if own is not None} or None
    if isinstance(typed, list) and shape.kind in (Kind.LIST, Kind.NAMES):
        item = shape.item or Shape("", Kind.TEXT, "")
        return [value for own in typed if (value := value_of(item, own)) is not None] or None
    if isinstance(typed, dict | list):
        raise not_understood()
    if not isinstance(typed, str):
        return typed
    text = typed.strip()
    return _number(text) if text and shape.kind is Kind.NUMBER else text or None


def _number(text: str) -> float | str:
    """1,700 is taken as thousands. 1,102 might be a decimal, and is not taken at all."""
    plain = text.replace("−", "-")
    try:
        value = float(re.sub("[ ,]", "", plain) if _GROUPED.fullmatch(plain) else plain)
    except ValueError:
        return text
    if not math.isfinite(value):
        return text
    return int(value) if value.is_integer() and abs(value) < _LARGEST_WHOLE else value


def faults_in(values: Mapping[str, Any]) -> list[Fault]:
    faults: dict[tuple[str | int, ...], str] = {}
    try:
        Settings.model_validate(values)
    except ValidationError as invalid:
        for details in invalid.errors():
            path = _path_of(details)
            # A standard of one's own is not also wrong for being no standard's name.
            is_other_way = details["type"] == "string_type" and isinstance(details["input"], dict)
            if not (is_other_way and (shape := shape_at(path)) and shape.fields):
                faults.setdefault(path, _words(details, shape_at(path)))
    later = (fault for fault in _found_on_reading(settings_shape(), values, ()) if fault.path not in faults)
    return [*(Fault(*own) for own in faults.items()), *later]


def _path_of(details: ErrorDetails) -> tuple[str | int, ...]:
    """Less the names that the model gives to the sides of a union, and the places within one field."""
    path: tuple[str | int, ...] = ()
    for key in details["loc"]:
        path += (key,) * (shape_at((*path, key)) is not None)
    return (*path, details["loc"][-1]) if details["type"] == "extra_forbidden" else path


def _words(details: ErrorDetails, shape: Shape | None) -> str:
    kind, limits = details["type"], details.get("ctx", {})
    if kind in _WORDS:
        return _WORDS[kind]
    if kind == "value_error" and shape:
        return _in_labels(details["msg"].removeprefix("Value error, "), shape)
    if limit := next((key for key in _LIMITS if key in limits), None):
        return f"It must be {_LIMITS[limit].format(f'{limits[limit]:,.10g}')}."
    if kind in ("too_short", "too_long"):
        bound = f"at least {limits['min_length']}" if kind == "too_short" else f"at most {limits['max_length']}"
        return f"Give {bound}, with commas between them."
    if shape and shape.kind is Kind.NUMBER:
        return f'"{str(details["input"])[:40]}" is not a number. Type only figures, with a point for decimals.'
    return "Pima cannot use what this holds. Give it again."


def _in_labels(message: str, shape: Shape) -> str:
    """The model speaks of keys, and shows how to write them."""
    if shape.choices and not isinstance(shape.choices[0][0], bool) and "Use one of" in message:
        return f"{message.partition(' Use one of')[0]} Choose one from the list."
    labels = {own.key: f"“{re.sub('^Or ', '', own.label)}”" for own in shape.fields}
    message = re.sub(r' = (?:\[.*?\]|".*?"|[\w.]+)', "", message)
    message = re.sub(r"\w+", lambda word: labels.get(word[0], word[0]), message)
    return f"{message[:1].upper()}{message[1:]}."


def _found_on_reading(shape: Shape, value: Any, path: Path) -> Iterator[Fault]:
    """Grids and bearings, which the model takes as any text."""
    if isinstance(value, dict | list):
        for key, own in value.items() if isinstance(value, dict) else enumerate(value):
            if part := shape.part(key):
                yield from _found_on_reading(part, own, (*path, key))
        return
    try:
        if shape.is_grid:
            find_grid(str(value), "")
        elif shape.key == "bearing":
            typed_angle(str(value), AngleUnit.DEGREE)
    except Refusal as refused:
        yield Fault(tuple(path), f"{refused.findings[0].message} Choose a grid, or give a code such as EPSG:32737.")
    except BadValue as fault:
        yield Fault(tuple(path), str(fault))
