"""Numbers as the computation sheets print them."""

import math
from dataclasses import dataclass

from pima.model.angles import ARCSEC, dms, dms_parts
from pima.model.cadastre import ACRE, hectare_decimals
from pima.model.job import Job
from pima.model.observations import Kind
from pima.model.traverse import RULES
from pima.model.units import LengthUnit

MINUS = "−"
SPACE = "\xa0"
_GROSS = 1.0  # metres; thousands of millimetres are easily misread
_LEAST_FACTOR = 1e-9  # below this it is the arithmetic's own rounding


def fixed(value: float | None, decimals: int, *, sign: bool = False) -> str:
    """Thousands spaced, a true minus sign, and nothing at all for a blank."""
    if value is None or not math.isfinite(value):
        return ""
    return f"{value:{'+' * sign}z,.{decimals}f}".replace(",", SPACE).replace("-", MINUS)


def factor(value: float, digits: int = 3) -> str:
    """A variance factor, which can be huge or tiny, to that many figures and with no exponent."""
    if not value > _LEAST_FACTOR:
        return fixed(value, 0)
    return fixed(value, max(digits - 1 - math.floor(math.log10(value)), 0))


def seconds(angle: float | None, decimals: int = 1, *, sign: bool = True) -> str:
    text = "" if angle is None else fixed(angle / ARCSEC, decimals, sign=sign)
    return text and f"{text}″".replace("+0″", "±0″")


def bearing(angle: float | None, decimals: int = 0) -> str:
    return "" if angle is None or not math.isfinite(angle) else dms(angle, decimals).replace(" ", SPACE)


def abbreviated(angle: float, full: float, decimals: int, *, minutes: bool) -> str:
    """Only the seconds, or minutes and seconds, as long as the rest is that of `full`."""
    own, other = dms_parts(angle, decimals), dms_parts(full, decimals)
    shared = 0 if own[0] != other[0] else 1 if minutes or own[1] != other[1] else 2
    return SPACE.join(dms(angle, decimals).split(" ")[shared:])


def millimetres(length: float | None, *, sign: bool = False) -> str:
    return fixed(None if length is None else length * 1000, 1, sign=sign)


def one_in(ratio: float | None) -> str:
    """Rounded down, so that a closure never looks better than it is."""
    if ratio is None or not math.isfinite(ratio):
        return ""
    return f"1 in {fixed(math.floor(ratio), 0)}" if ratio < 1e7 else f"better than 1 in {fixed(1e7, 0)}"


def hectares(area: float) -> str:
    return fixed(area / 10_000, hectare_decimals(area))


def acres(area: float) -> str:
    return fixed(area / ACRE, max(hectare_decimals(area) - 1, 1))


def method_words(job: Job) -> str:
    method = job.settings.adjustment.method
    return {"least-squares": "least squares", "conditions": "condition equations"}.get(
        method
    ) or f"the {RULES[method]} rule"


@dataclass(frozen=True)
class Lengths:
    """Metres printed in the job's unit of coordinates."""

    unit: LengthUnit

    def __call__(self, metres: float | None, decimals: int = 3, *, sign: bool = False) -> str:
        return "" if metres is None else fixed(metres / self.unit.metres, decimals, sign=sign)

    def pair(self, place: complex, decimals: int = 3) -> list[str]:
        return [self(place.real, decimals, sign=True), self(place.imag, decimals, sign=True)]

    def observed(self, value: float, kind: Kind) -> str:
        return bearing(value, 1) if kind.is_angular else self(value, 4)

    def words(self, metres: float, decimals: int = 3) -> str:
        return f"{self(metres, decimals)} {self.unit.symbol}"

    def area(self, square_metres: float | None, decimals: int = 2, *, sign: bool = False) -> str:
        return "" if square_metres is None else fixed(square_metres / self.unit.metres**2, decimals, sign=sign)

    @property
    def area_unit(self) -> str:
        return f"{self.unit.symbol}²"

    @property
    def plural(self) -> str:
        return "feet" if self.unit.is_foot else "metres" if self.unit.is_metric else f"{self.unit.title}s"

    def fine(self, metres: float | None, *, sign: bool = False) -> str:
        """A residual, a precision or a shift, in `fine_unit`."""
        return millimetres(metres, sign=sign) if self.unit.is_metric else self(metres, 3, sign=sign)

    @property
    def fine_unit(self) -> str:
        return "mm" if self.unit.is_metric else self.unit.symbol

    @property
    def fine_plural(self) -> str:
        return "millimetres" if self.unit.is_metric else self.plural

    def fine_words(self, metres: float, *, sign: bool = False) -> str:
        if abs(metres) >= _GROSS:
            return f"{self(metres, sign=sign)}{SPACE}{self.unit.symbol}" * math.isfinite(metres)
        return f"{self.fine(metres, sign=sign)}{SPACE}{self.fine_unit}" * math.isfinite(metres)

    def small(self, value: float, kind: Kind, *, sign: bool = False) -> str:
        """An observation's residual or precision, with its unit."""
        return seconds(value, sign=sign) if kind.is_angular else self.fine_words(value, sign=sign)
