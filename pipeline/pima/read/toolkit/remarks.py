"""Words written beside the figures. Pima acts on no sentence, so it quotes those that might change a value.

No list can hold every way of saying that a value needs mending. So a remark is quoted unless all of it is known to be
harmless. Codes, descriptions, titles and a collector's comments are too many and too various for that, and are quoted
only where they speak of measuring.
"""

import re
from collections.abc import Callable, Container, Iterable, Mapping

from pima.model.findings import Finding, warning
from pima.read.toolkit.vernacular import CHANGES, DOUBTS, FORMS, MEASURES, ORDERS, QUALITIES, THINGS, TOOLS

LONGEST = 300  # characters that are looked at
_CLOSE = 5  # words. Further apart, two signs are seldom about one thing
_MOST_QUOTED = 20  # by then the surveyor will read the file itself
# Dates, times, references and the like: numbers that are no measurements.
PARTICULARS = re.compile(
    r"\b\d{1,4}([/.-])\d\d?\1\d{2,4}\b|(?<![\d:])[012]?\d:\d\d(?::\d\d)?\b|\b\d\d?\.\d\d ?(?:[ap]\.?m|hrs)\b"
    r"|\b(?:zone|utm) ?\d\d? ?(?:south|north|[a-z])?\b|\b1 ?(?::|in) ?[\d ,]+|[\d.,]+ ?(?:ha|hectares?|acres?)\b"
    r"|\b(?:no|l\.?r|f[./]?r|plot|job|page|sheet|serial|epsg|version|km|ch|time|date|tel|area)\b[ .:=]*\+?\d[\d/.+-]*"
    r"|\b(?:prism )?constant[ :=]*0(?: ?mm)?(?![\d.,])|\bscale(?: factor)?[ :=]*1(?:\.0+)?(?![\d.,:])"
)
_SIZES = (
    r"\d+ ?mm(?= (?:dia\w* |iron |steel )?(?:pin|peg|pipe|rod|bar|rebar|nail|bolt|culvert))|\d/\d\d?[\"″]"
    r"|[\d.]+ ?(?:[cm]?m|ft) (?:wide|deep|dia\w*)|\d+ ?(?:m|ft) long|\d\d+ ?(?:m|ft)(?= road)"
)
_CHAINAGES = r"\d\d+ ?(?:m|ft)$|\d+\+\d{2,3}(?:\.\d+)?"
_LEVELS = r"\b(?:rl|level|elevation|elev)\b[ .:=]*\d+(?:[.,]\d+)? ?(?:m|ft)?|\babove (?:(?:mean )?sea level|msl|datum)"
_EQUIPMENT = (
    r"\b(?:staff\W+[3-7]|tape\W+\d\d+) ?m\b(?! mark)|[\d.]+ ?m?m/km"
    r"|^(?:by |with )?(?:\d+ ?(?:m|ft) )?(?:steel )?taped?$|^prism$"
)
_SET_PHRASES = (
    r"\bnot disturbed|\b(?:staff )?not inverted|\binverted(?= s[iy]phon)|\bunit of length|\bchain[ -]link"
    r"|\b\w+ of slope|\bstaff (?:quarters|hous\w+|room)"
)
# Figures and words that would tell of measuring, but here only describe.
_DESCRIBING = re.compile(rf"(?<![\d.+-])(?:{_SIZES}|{_CHAINAGES})|{_LEVELS}|{_EQUIPMENT}|{_SET_PHRASES}")
_AMOUNT = re.compile(
    r"(?<![a-z\d.])\d*[.,]\d|\d ?(?:[cm]?m|ft|in|k)\b|\d['\"°]|(?:(?<!\w)-|[+=×*]|\bx) ?\d"
    r"|(?:\d|\b(?:a|one|two|three|half)) ?(?:met(?:re|er)|feet|foot\b|inch)"
    r"|\b(?:ppm|add|less|plus|minus|ht|th) \d|\b(?:os|offs|offset) ?\d"
)
_SIGNED = re.compile(r"(?:(?<!\S)-|\+ ?)\d*[.,]\d+ ?(?:[cm]?m|ft)?")
# As in "1 m S of corner" and "R 0.5".
_DISPLACEMENT = re.compile(
    r"(?:\.\d+|\d ?(?:[cm]?m|ft)) ?(?:[nsewlr]|[ns][ew]|[lr]t|[lr]hs|from|to|of|on|in|\w+side|past|before)\b"
    r"|\b(?:[nsewlr]|[lr]t|on(?: an?)?|by) ?\d*\.\d"
)
_OF_MEASURING = MEASURES | FORMS | (CHANGES - QUALITIES - THINGS)
_TELLING = MEASURES | CHANGES | DOUBTS | ORDERS
# An instrument's keypad has no space, so an amount is keyed hard against its word.
_JOINED = re.compile(rf"\b({'|'.join(sorted(MEASURES | CHANGES))})(?=\d*\.\d)")
_UNITS = frozenset({"m", "cm", "mm", "ft"})
_INITIALS = re.compile(r"\b(?:[a-z][./]){1,3}[a-z]\b")
_TOKEN = re.compile(r"([^\W\d_]+)(\d\w*)?")
# A collector writes its settings and statistics after a label, and its records with their commas.
_THE_COLLECTORS = re.compile(
    r"(?!(?i:\W*(?:note|nb|n\.b|remark)s?\b))[^:=]{1,50}:|\w+=\S+ \w+=|[A-Z][A-Z\d]{1,10},\S|Geoid Separation"
)
# After such a label, these are a person's words.
_PLEADING = DOUBTS | {"should", "actually", "really", "instead", "forgot", "was", "were", "last", "next", "now", "for"}
# Harmless words that together tell of another station, zero or face.
_ELSEWHERE = re.compile(
    r"\b(?:at|on|from) (?:stn|sta|station)\b|\bnew (?:ro|bs|backsight|orientation)\b|\bf2\b|\bface (?:r|right|2|ii)\b"
    r"|\(r\)"
)


def _plain(text: str) -> str:
    text = " ".join(text[:LONGEST].lower().replace("−", "-").replace("–", "-").split())
    text = _JOINED.sub(r"\1 ", _DESCRIBING.sub(" ", PARTICULARS.sub(" ", text)))
    return _INITIALS.sub(lambda found: re.sub(r"\W", "", found[0]), text).strip()


def worth_a_look(texts: Iterable[str]) -> set[str]:
    """A quick sieve for a large file's codes: less those like TREE12, one word that says nothing of measuring."""
    stems = {text: text.rstrip("0123456789") for text in set(texts)}
    quiet = {stem for stem in set(stems.values()) if not stem or (stem.isalpha() and stem.lower() not in _TELLING)}
    return {text for text, stem in stems.items() if stem not in quiet}


def may_amend(text: str) -> bool:
    """Whether it has two of these close together: a thing measured, a change, and an amount."""
    plain = _plain(text)
    words = {word for word, _ in _TOKEN.findall(plain)}
    if not words.isdisjoint(DOUBTS) or _SIGNED.fullmatch(plain):
        return True
    if words.isdisjoint(MEASURES) and words.isdisjoint(CHANGES):
        return False
    parts = plain.split()
    return any(_has_two_signs(" ".join(parts[at : at + _CLOSE])) for at in range(max(len(parts) - _CLOSE, 0) + 1))


def _has_two_signs(phrase: str) -> bool:
    words = {word for word, _ in _TOKEN.findall(phrase)}
    is_measured, is_changed = not words.isdisjoint(MEASURES), not words.isdisjoint(CHANGES)
    return is_measured + is_changed + bool(_AMOUNT.search(phrase)) > 1


def speaks_of_measuring(text: str) -> bool:
    """Whether it has an amount, or any word that could be about a measurement."""
    plain = _plain(text)
    return (
        bool(_AMOUNT.search(plain) or _ELSEWHERE.search(plain))
        or not _OF_MEASURING.isdisjoint(re.findall(r"f2|[^\W\d_]+", plain))
        or may_amend(text)
    )


def code_may_amend(text: str) -> bool:
    """An amount may be a thing's size, as in "TREE 0.3", but not with a sign or a way to go."""
    plain = _plain(text)
    words = [word for word, _ in _TOKEN.findall(plain) if word not in _UNITS]
    is_placed = _DISPLACEMENT.search(plain)
    names_a_tool = len(words) > 2 and not TOOLS.isdisjoint(words)
    return bool(is_placed or plain in ORDERS or names_a_tool or _SIGNED.search(plain)) or may_amend(text)


def recorded_may_amend(text: str, judge: Callable[[str], bool] = may_amend) -> bool:
    """For words in an instrument's file, where the collector's own stand among the surveyor's."""
    if _THE_COLLECTORS.match(text := text.strip()[:LONGEST]):
        return not _PLEADING.isdisjoint(re.findall("[a-z]+", text.partition(":")[2].lower()))
    return judge(text)


def is_harmless(text: str, names: Container[str] = ()) -> bool:
    """Whether it only says what the point is. `names` are those of the points, in lower case."""
    plain = _plain(text)
    if plain in names:
        return True
    if _AMOUNT.search(plain) or _ELSEWHERE.search(plain) or "?" in plain:
        return False
    tokens = _TOKEN.findall(plain)
    if any(word in MEASURES for word, _ in tokens) and (re.search(r"\d", plain) or may_amend(text)):
        return False
    words = {word for word, number in tokens if not (number and word not in CHANGES) and word not in names}
    things = {word for word in words if word in THINGS or word.removesuffix("s") in THINGS}
    if not things:
        return not words or len(plain) == 1  # a name or a number
    return all(word in QUALITIES or len(word) == 1 for word in words - things)


def quoted(remarks: Mapping[str, int], file: str, is_typed: bool) -> Finding:
    """One warning for them all, each with its first line. The likeliest to matter come first."""
    ranked = sorted(remarks, key=lambda text: (not may_amend(text), not _AMOUNT.search(_plain(text)), remarks[text]))
    shown = [f'"{text[:80]}" (line {remarks[text]})' for text in ranked[:_MOST_QUOTED]]
    more = f"; and {len(ranked) - _MOST_QUOTED:,} more" * (len(ranked) > _MOST_QUOTED)
    remedy = (
        "If one changes a value, correct that value. To have a remark passed over, start it with #."
        if is_typed
        else "If one changes a value, put it right with a [[correct]] or a [[setup]] in job.toml."
    )
    message = f"Pima does not act on remarks. Not applied: {'; '.join(shown)}{more}."
    return warning("not-understood", message, f"{file}:{remarks[ranked[0]]}", remedy)
