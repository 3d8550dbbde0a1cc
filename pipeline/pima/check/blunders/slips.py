"""The usual slips of the pen. One is offered only where its correction fits, and would seldom fit by chance."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from pima.model.angles import ARCSEC, DEGREE, GON, dms_parts, signed, wrap
from pima.model.units import FOOT, AngleUnit, LengthUnit

# A correction fits when it is within this many standard deviations: a true one is further off once in 1,000 times.
FITS_SIGMAS = 3.3
_MOST_CHANCE = 0.5


@dataclass(frozen=True)
class Slip:
    name: str  # a fixed word, for programs
    words: str  # a whole sentence
    error: float = 0.0  # what it added to the booked value, exactly
    correction: str = ""  # the job-file entries that would put it right


@dataclass(frozen=True)
class _Guess:
    slip: Slip
    error: float  # what the slip would have added
    spacing: float = 0.0  # between neighbouring guesses of its family; 0 for a lone guess


def _best(families: list[list[_Guess]], error: float, sd: float) -> Slip | None:
    """The likeliest: close to the estimate, and from a family with few members thereabouts."""
    ranked: list[tuple[float, int, Slip]] = []
    for rank, family in enumerate(families):
        for guess in family:
            misfit = abs(guess.error - error) / sd
            chance = 2 * FITS_SIGMAS * sd / (guess.spacing or abs(guess.error) or sd)
            if misfit < FITS_SIGMAS and chance < _MOST_CHANCE + (guess.spacing == 0) * 0.3:
                ranked.append((misfit**2 + 3 * rank, len(ranked), replace(guess.slip, error=guess.error)))
    return min(ranked)[2] if ranked else None


def _swaps(text: str) -> Iterator[str]:
    digits = [k for k, character in enumerate(text) if character.isdigit()]
    for a, b in pairwise(digits):
        if text[a] != text[b]:
            yield text[:a] + text[b] + text[a + 1 : b] + text[a] + text[b + 1 :]


def _misreadings(text: str) -> Iterator[str]:
    for k, character in enumerate(text):
        yield from (
            text[:k] + digit + text[k + 1 :] for digit in "0123456789" if character.isdigit() and digit != character
        )


def _digit_guesses(text: str, error_of: Callable[[str], float | None]) -> list[list[_Guess]]:
    swapped = [
        _Guess(Slip("swapped-digits", f"{_shown(other)} would fit, so two digits may be swapped."), error)
        for other in _swaps(text)
        if (error := error_of(other))
    ]
    misread = []
    for other in _misreadings(text):
        if error := error_of(other):
            steps = max(abs(int(a) - int(b)) for a, b in zip(text, other, strict=True) if a != b)
            slip = Slip("misread-digit", f"{_shown(other)} would fit, so one digit may be misread.")
            misread.append(_Guess(slip, error, abs(error) / steps))
    return [swapped, misread]


def _shown(text: str) -> str:
    return text if " " in text or text.startswith(("0.", "-")) else text.lstrip("0")


def _as_booked(value: float, least: int, most: int) -> str:
    decimals = next((d for d in range(least, most) if abs(round(value, d) - value) < 1e-7), most)
    return f"{value:.{decimals}f}"


def length_slip(
    booked: float, unit: LengthUnit, error: float, sd: float, *, feet: bool = True, decimals: int = 2
) -> Slip | None:
    """`booked` is in metres, as read; the error is what it is too large by."""
    value = booked / unit.metres
    text = _as_booked(value, decimals, decimals + 2)
    # The leading zero lets a dropped first digit be restored.
    text = text if text.startswith("-") else f"0{text}"
    other_unit = [
        _Guess(Slip("feet", f"{value * factor:.3f} would fit, so {words}."), booked * (1 - factor))
        for factor, words in (
            (FOOT.metres, "feet may be taken for metres"),
            (1 / FOOT.metres, "metres may be taken for feet"),
        )
    ]
    digits = _digit_guesses(text, lambda other: (float(text) - float(other)) * unit.metres)
    return _best([other_unit * feet, *digits], error, sd)


def angle_slip(booked: float, unit: AngleUnit | None, error: float, sd: float, *, digits: bool = True) -> Slip | None:
    def shown(angle: float) -> str:
        degrees, minutes, seconds = dms_parts(angle, 1)
        return f"{degrees:03d} {minutes:02d} {seconds:04.1f}".removesuffix(".0")

    def sexagesimal_error(text: str) -> float | None:
        degrees, minutes, seconds = map(float, text.split())
        fits = degrees < 360 and minutes < 60 and seconds < 60
        return signed(booked - (degrees * 3600 + minutes * 60 + seconds) * ARCSEC) if fits else None

    half_turn = 180 * DEGREE * (1 if error > 0 else -1)
    face = _Guess(
        Slip("face", f"{shown(booked + half_turn)} would fit, so face right may be booked as face left."), half_turn
    )
    whole = []
    for step, name, most in ((DEGREE, "degree", 180), (60 * ARCSEC, "minute", 59)):
        if 0 < abs(count := round(error / step)) <= most:
            amount = f"a whole {name}" if abs(count) == 1 else f"{abs(count)} whole {name}s"
            words = f"{shown(booked - count * step)} would fit, so it may be misread by {amount}."
            whole.append(_Guess(Slip(f"whole-{name}s", words), count * step, step))
    swapped, misread = _digit_guesses(shown(booked), sexagesimal_error) if digits else ([], [])
    if digits and unit in (AngleUnit.DEGREE, AngleUnit.GON):
        size = DEGREE if unit is AngleUnit.DEGREE else GON
        text = _as_booked(wrap(booked) / size, 3, 5)
        decimal = _digit_guesses(text, lambda other: signed(booked - float(other) * size))
        swapped, misread = swapped + decimal[0], misread + decimal[1]
    return _best([[face], swapped, whole, misread], error, sd)
