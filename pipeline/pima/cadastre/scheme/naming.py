"""Names that stay: by what is written, then by what a place was called before, and only then by number."""

import cmath
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count
from typing import TypeVar

from pima.cadastre.scheme import shapes
from pima.model.cadastre import Side
from pima.model.scheme import MOVED

# Less than any road, and no round figure, which a design might hit exactly.
_ROW_GAP = 3.7
_OFF_ROUND = 0.0137  # keeps round frontages clear of the steps in which a row is ordered
# Rows run across the page. Few schemes lie at just this angle, where the choice of way would turn on rounding.
_STEEPEST = math.radians(44.3)

_Key = TypeVar("_Key")


def grain(sides: Iterable[Side]) -> complex:
    """The way, nearest to north, that most boundaries run along or square to."""
    total = sum(side.chord * cmath.rect(1, 4 * side.bearing) for side in sides if not side.radius)
    return cmath.rect(1, _STEEPEST - (_STEEPEST - cmath.phase(total) / 4) % (math.pi / 2))


def reading_order(places: Mapping[_Key, complex], up: complex) -> list[_Key]:
    """In rows from the top, and along each from the left."""
    turned = {key: place / up for key, place in places.items()}
    rows: list[list[_Key]] = []
    for key in sorted(turned, key=lambda key: -turned[key].real):
        if not rows or turned[rows[-1][-1]].real - turned[key].real > _ROW_GAP:
            rows.append([])
        rows[-1].append(key)
    return [key for row in rows for key in _along(row, turned)]


def _along(row: list[_Key], turned: Mapping[_Key, complex]) -> list[_Key]:
    left = min(turned[key].imag for key in row)
    return sorted(row, key=lambda key: (round(turned[key].imag - left + _OFF_ROUND, 1), -turned[key].real))


def matched(
    places: Mapping[_Key, complex], named: Mapping[str, complex], within: float
) -> Iterator[tuple[_Key, str, float]]:
    """Places with the names near them, and the gap: the nearest pairs first, and each place and name once."""
    keys, names = list(places), list(named)
    pairs = shapes.near_pairs(shapes.points(places.values()), shapes.points(named.values()), within)
    used_keys, used_names = set(), set()
    for gap, name, k in sorted((round(abs(places[keys[a]] - named[names[b]]), 4), names[b], a) for a, b in pairs):
        if k not in used_keys and name not in used_names:
            used_keys.add(k)
            used_names.add(name)
            yield keys[k], name, gap


class Register(dict[_Key, str]):
    """No name is given twice, in any letter case: instruments do not tell them apart."""

    def __init__(self, reserved: Iterable[str]) -> None:
        super().__init__()
        self._taken = {name.casefold() for name in reserved}
        self._retired: set[str] = set()

    def is_free(self, name: str) -> bool:
        return name.casefold() not in self._taken

    def give(self, key: _Key, name: str) -> bool:
        if key in self or not self.is_free(name):
            return False
        self[key] = name
        self._taken.add(name.casefold())
        return True

    def recall(self, places: Mapping[_Key, complex], before: Mapping[str, complex]) -> None:
        """The names of places that are gone are not used again, unless this is another drawing altogether."""
        pairs = list(matched(places, before, MOVED))
        for key, name, _ in pairs:
            self.give(key, name)
        self._retired |= before.keys() if pairs else set()

    def number(self, keys: Sequence[_Key], prefix: str) -> None:
        pattern = re.compile(rf"{re.escape(prefix)}(\d{{1,6}})")
        last = max((int(found[1]) for name in self._retired if (found := pattern.fullmatch(name))), default=0)
        numbers = count(last + 1)
        for key in keys:
            while key not in self:
                self.give(key, f"{prefix}{next(numbers)}")
