"""What the texts of a drawing say, and of what."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from pima.cadastre import curves
from pima.cadastre.scheme import shapes
from pima.cadastre.scheme.faces import Face
from pima.model.cadastre import ACRE
from pima.model.scheme import Label
from pima.model.units import FOOT

# A beacon's name stands within this many of its own heights of the corner, or else this many metres.
_HEIGHTS_AWAY, _METRES_AWAY = 2.5, 1.5
_LONGEST_NAME = 40
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_AREA = re.compile(rf"{_NUMBER}\s*(ha|hect|ac|m²|m2|sq\.? ?m)(?:[a-z]*res?)?\b", re.IGNORECASE)
_WIDTH = re.compile(rf"{_NUMBER}\s*(m(?:et(?:re|er)s?)?\b|ft\b|feet\b|')", re.IGNORECASE)
_MEASUREMENT = re.compile(
    r"[°º'\"′″=]|^\W*(?:[NEXYRL]\W*)?\d+[.,]\d+\s*(?:m|ft)?\W*$|^\d+\s*(?:m|ft)$|^\d+ \d\d \d\d$|^\W*approx\w*\W*$",
    re.IGNORECASE,
)
_ROAD = re.compile(r"\b(?:road|rd|street|lane|avenue|drive|crescent|access|footpath|cul-de-sac)\b", re.IGNORECASE)
_ANY_ROAD = re.compile(r"\b(?:road|rd|wide|access|of|reserve|proposed|new|service|existing)\b|\W", re.IGNORECASE)
_BEACON = re.compile(r"(?=.*\d)\w[\w./-]*|[^\W\d]{1,3}|[^\W\d]{1,4} \d+\w?")
_CLASS = re.compile(r"(?:d?i\.?p\.?c\.?u?|a\.?i\.?c|i\.?p|new|old|ha|m)\.?", re.IGNORECASE)
_PLOT = re.compile(r"(?:plot|lot|parcel|portion|l\.? ?r)\b", re.IGNORECASE)
SHEET_WORDS = re.compile(
    r"\b(?:scale|drawn|checked|approved|date|title|client|project|legend|northings?|eastings?|surveyed|surveyor"
    r"|signature|sheet|drawing|revision|location plan)\b",
    re.IGNORECASE,
)


def is_road(label: Label) -> bool:
    return bool(_ROAD.search(label.text))


def road_name(label: Label) -> str:
    """Empty where it says only that this is a road, and how wide."""
    rest = _WIDTH.sub("", label.text)
    return re.sub(r"(?i)\bwide\b", "", rest).strip(" -,()") * bool(_ANY_ROAD.sub("", rest))


def written_width(label: Label) -> float | None:
    found = _WIDTH.search(label.text)
    return found and float(found[1].replace(",", ".")) * (1 if found[2][0] in "mM" else FOOT.metres)


def written_area(label: Label) -> tuple[float, float] | None:
    """In square metres, and what its last digit is worth."""
    if not (found := _AREA.search(label.text)):
        return None
    unit = {"h": 10_000.0, "a": ACRE}.get(found[2][0].lower(), 1.0)
    number = found[1].replace(",", "" if unit == 1 else ".")
    return float(number) * unit, unit * 10.0 ** -len(number.partition(".")[2])


def _is_words(label: Label) -> bool:
    text = label.text
    return len(text) <= _LONGEST_NAME and not (
        _MEASUREMENT.search(text) or _AREA.search(text) or _CLASS.fullmatch(text)
    )


def labels_within(faces: Sequence[Face], labels: Sequence[Label]) -> dict[Face, list[Label]]:
    """The nearest to the face's middle first."""
    found = defaultdict(list)
    pairs = shapes.near_pairs(np.array([face.shape for face in faces]), shapes.points(own.place for own in labels), 0)
    for face, label in pairs:
        found[faces[face]].append(labels[label])
    return {face: sorted(found[face], key=lambda own: (abs(own.place - face.middle), own.text)) for face in faces}


def _gap(label: Label, place: complex) -> float:
    if not label.along:
        return abs(label.place - place)
    return abs(curves.nearest(curves.side_of(label.place - label.along, label.place + label.along), place) - place)


def _is_dimension(label: Label, face: Face, nearer_than: float) -> bool:
    """A whole number beside the middle of a side, which gives about its length."""
    return label.text.isdecimal() and any(
        abs((edge.side.start + edge.side.end) / 2 - label.place) < nearer_than
        and abs(edge.side.length - int(label.text)) < 1
        for edge in face.edges
    )


def corner_labels(corners: Mapping[int, complex], faces: Sequence[Face], labels: Sequence[Label]) -> dict[int, Label]:
    """Each name goes to the nearest corner that has no nearer one. What is nearer a plot's middle is the plot's."""
    names = [own for own in labels if _is_words(own) and _BEACON.fullmatch(own.text) and not _PLOT.match(own.text)]
    face_of = {label: face for face, own in labels_within(faces, names).items() for label in own}
    numbers = list(corners)
    reach = np.array([max(_HEIGHTS_AWAY * own.height, _METRES_AWAY) for own in names])
    around = reach + np.abs([own.along for own in names])
    offers = []
    for k, corner in shapes.near_pairs(
        shapes.points(own.place for own in names), shapes.points(corners.values()), around
    ):
        label, place = names[k], corners[numbers[corner]]
        face, away = face_of.get(label), abs(label.place - place)
        is_plots = face is not None and (abs(label.place - face.middle) < away or _is_dimension(label, face, away))
        if (gap := _gap(label, place)) <= reach[k] and not is_plots:
            offers.append((round(gap, 3), label.text, numbers[corner], label))
    found: dict[int, Label] = {}
    taken: set[Label] = set()
    for *_, corner, label in sorted(offers, key=lambda offer: offer[:3]):
        if corner not in found and label not in taken:
            found[corner] = label
            taken.add(label)
    return found


def plot_name(face: Face, labels: Sequence[Label]) -> str:
    """Of the texts within it that name no beacon, the one that says "plot", or else the nearest to its middle."""
    words = [own for own in labels if _is_words(own) and not _is_dimension(own, face, abs(own.place - face.middle))]
    texts = [own.text for own in words if any(map(str.isalnum, own.text)) and not _PLOT.fullmatch(own.text)]
    text = next((own for own in texts if _PLOT.match(own)), next(iter(texts), ""))
    return f"Plot {text}" if re.fullmatch(r"\d+[A-Za-z]?|[A-Za-z]", text) else text
