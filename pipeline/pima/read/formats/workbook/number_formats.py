"""A number with the marks that its cell's format shows: 452.1 as "452.1 ft", 2370106 as "237°01'06"."""

import re
from dataclasses import dataclass
from functools import cache

# Quoted text, an escaped character, what only pads or colours, a section's end, or any one character.
_TOKEN = re.compile(r'"([^"]*)"|\\(.)|(\[[^\]]*\]|[_*].)|(General|.)', re.DOTALL | re.IGNORECASE)
_TELLS = re.compile(r"[^\W_]|[°'′’\"″”−–()-]")
# A spreadsheet cannot hold a negative time, so people put the minus in its format.
_NEGATIVE_TIME = re.compile(r'(?:\[(?!h)[^\]]*\])*["\\]?[-−]"?\[?h', re.IGNORECASE)
_FOR_NEGATIVES = re.compile(r"^[^;]*\[<=?0\][^;]*;")
_DIGITS = "0#?"


@dataclass(frozen=True)
class Marks:
    before: str
    after: str
    # Where marks stand among the digits: how many places the angle's parts have after the point.
    sexagesimal_places: int | None = None
    # Each comma after the digits hides three of them, and a point in quotes moves the real one. A percentage adds two.
    shifted_places: int = 0

    def show(self, value: float) -> str:
        """All the digits are kept, however few the format shows."""
        value /= 10**self.shifted_places
        if self.sexagesimal_places is None:
            has_own_sign = value < 0 and self.before.strip() in ("-", "−", "–", "+")
            return f"{'' if has_own_sign else self.before}{value:.15g}{self.after}".strip()
        whole, _, fraction = f"{abs(value) * 10**self.sexagesimal_places:012.6f}".partition(".")
        seconds = f"{whole[-2:]}.{fraction}".rstrip("0").rstrip(".")
        return f"{'-' * (value < 0)}{self.before}{int(whole[:-4])} {whole[-4:-2]} {seconds}{self.after}"


@cache
def marks_of(code: str) -> Marks | None:
    """None where the format adds nothing to the number. Of one for dates and times, only a minus counts."""
    code = _FOR_NEGATIVES.sub("", code)
    if _NEGATIVE_TIME.match(code):
        return Marks("-", "")
    shape, texts, commas = "", [""], 0
    for quoted, escaped, ignored, plain in _TOKEN.findall(code[:255]):
        if plain == ";":
            break
        if ignored[1:2].lower() in ("h", "m", "s") and ignored[2:3].lower() in "]hms":
            return None
        if plain.lower() == "general" or (plain and plain in f"{_DIGITS}."):
            shape += "." if plain == "." else "0"
            texts.append("")
            commas = 0
        elif plain == ",":
            commas += 1
        elif plain == "%":
            return Marks("", "%", None, -2)
        elif plain and plain.lower() in "ymdhse/@":
            return None
        elif ignored.startswith("[$"):  # a symbol of the user's choice, then the locale: [$ft-409]
            texts[-1] += ignored[2:-1].partition("-")[0]
        else:
            texts[-1] += quoted + escaped + plain
    if "0" not in shape:
        return None
    before, after = (text if _TELLS.search(text) else "" for text in (texts[0], texts[-1]))
    marked = "".join(place + "|" * bool(text) for place, text in zip(shape[:-1], texts[1:-1], strict=False)) + shape[-1]
    if angle := re.fullmatch(r"0+(?:(\|?\.\|?)|\|)00\|00(?:\|?\.?0+)?", marked):
        return Marks(before, re.sub(r"['′’\"″”]", "", after), 4 if angle[1] else 0)
    if re.fullmatch(r"0+\|\.0+", marked):  # the unit stands before the point, as in 237°.5
        after = texts[shape.index(".")]
    shift = 3 * commas
    if re.fullmatch(r"0+\|0+", marked) and "." in texts[1:-1]:
        shift += len(marked.partition("|")[2])
    return Marks(before, after, None, shift) if before or after or shift else None
