"""XML as text, in which whatever a user typed stays text."""

import re
from collections.abc import Mapping

import numpy as np

# XML cannot hold these characters at all, even escaped.
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}
)


def escape(text: str) -> str:
    return text if text.isalnum() else _FORBIDDEN.sub("\ufffd", text).translate(_ESCAPES)


def _as_text(value: object) -> str | None:
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, float):
        return f"{value:.14g}" if np.isfinite(value) else None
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
