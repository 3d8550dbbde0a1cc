"""XML as text, in which whatever a user typed stays text."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pima.model.table import Bools, Ints
from pima.output.text_rows import Cells, as_numbers, converted, join_rows, to_figures

# XML cannot hold these characters at all, even escaped.
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}
)
_SPECIAL = re.compile('[\x00-\x1f&<>"\ud800-\udfff\ufffe\uffff]')
_FIGURES = 14


def escape(text: str) -> str:
    return text if text.isalnum() else _FORBIDDEN.sub("\ufffd", text).translate(_ESCAPES)


def _as_text(value: object) -> str | None:
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, float):
        return f"{value:.{_FIGURES}g}" if np.isfinite(value) else None
    return None if value is None else escape(str(value))


def element(tag: str, /, *children: str, **attributes: object) -> str:
    """Children are markup already. An attribute that is None or not a finite number is left out."""
    pairs = "".join(f' {key}="{text}"' for key, value in attributes.items() if (text := _as_text(value)) is not None)
    return f"<{tag}{pairs}>{''.join(children)}</{tag}>" if children else f"<{tag}{pairs}/>"


def block(tag: str, children: list[str], /, **attributes: object) -> str:
    """An element with each child on a line of its own."""
    return element(tag, "\n", *(f"{child}\n" for child in children if child), **attributes)


def feature(code: str, properties: Mapping[str, object], /, *children: str, name: str | None = None) -> str:
    """LandXML's way to carry what its schema has no place for."""
    known = ((label, text) for label, value in properties.items() if (text := _as_text(value)))
    return element(
        "Feature", *(f'<Property label="{k}" value="{v}"/>' for k, v in known), *children, code=code, name=name
    )


# The same three for many rows at once. A value is then an array with a row for each, and the result is for `join_rows`.


def elements(tag: str, /, *children: list[Cells], **attributes: object) -> list[Cells]:
    inside = [part for child in children for part in child]
    return [*opening(tag, "", **attributes), *([">", *inside, f"</{tag}>"] if inside else ["/>"])]


def opening(tag: str, end: str = ">\n", /, **attributes: object) -> list[Cells]:
    pairs = (part for key, values in attributes.items() for part in _between(f' {key}="', values, '"'))
    return [f"<{tag}", *pairs, end]


def features(code: str, properties: Mapping[str, object], /, name: object = None) -> list[Cells]:
    known = (_between(f'<Property label="{k}" value="', v, '"/>', keep_empty=False) for k, v in properties.items())
    return elements("Feature", *known, code=code, name=name)


def text_of(values: NDArray[Any]) -> list[Cells]:
    return _between("", values, "")


def only(chosen: Bools, parts: list[Cells]) -> list[Cells]:
    """The other rows get nothing."""
    if chosen.all() or not chosen.any():
        return parts if chosen.any() else []
    rows = np.flatnonzero(chosen).tolist()
    kept = [part if isinstance(part, str) else [part[row] for row in rows] for part in parts]
    texts = np.full(len(chosen), "", object)
    texts[rows] = join_rows([*kept, "\0"], len(rows)).split("\0")[:-1]
    return [texts.tolist()]


def where(chosen: Bools, values: object) -> NDArray[Any]:
    """Those values in the chosen rows, and nothing to write in the rest."""
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        return np.where(chosen, values, np.nan)
    return np.where(chosen, np.asarray(values, object), np.array(None))


def identifiers(prefix: str, numbers: Ints) -> NDArray[Any]:
    """None for −1."""
    return np.array([f"{prefix}{number}" if number >= 0 else None for number in numbers.tolist()], object)


def _between(before: str, values: object, after: str, keep_empty: bool = True) -> list[Cells]:
    if not isinstance(values, np.ndarray):
        text = _as_text(values)
        return [] if text is None or not (text or keep_empty) else [before + text + after]
    if values.dtype.kind in "fi":
        present = np.isfinite(values)
        cells = as_numbers(to_figures(values, _FIGURES) if values.dtype.kind == "f" and present.any() else values)
    else:
        values = values.astype(object, copy=False)
        cells = _texts(values)
        present = np.not_equal(values, np.array(None)) & (keep_empty or values != "")
    if present.all() or not present.any():
        return [before, cells, after] if present.any() else []
    befores, afters = (np.array(["", own], object)[present.view(np.int8)].tolist() for own in (before, after))
    return [befores, cells, afters]


def _texts(values: NDArray[Any]) -> Cells:
    listed: list[Any] = values.tolist()
    # Most columns are of texts that need no escaping, and one search of them all shows it.
    given = [value for value in listed if value is not None] if None in listed else listed
    if given and isinstance(given[0], str) and given[0] is not given[-1] and not _SPECIAL.search("".join(given)):
        return listed if given is listed else [text or "" for text in listed]
    return converted(values, lambda value: _as_text(value) or "")
