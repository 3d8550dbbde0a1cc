"""When two names may be one."""

import re
import unicodedata

_LOOK_ALIKE = str.maketrans("oilsb", "01158")


def is_misspelling(name: str, other: str) -> bool:
    """Case, spacing, a look-alike character or one slip of the finger; but not the next name of a series."""
    name, other = (unicodedata.normalize("NFKC", n) for n in (name, other))
    name, other = (re.sub(r"(?<!\d)0+(?=\d)", "", n) for n in (name, other))  # as a spreadsheet drops them
    a, b = sorted((re.sub(r"[\W_]", "", n.casefold()).translate(_LOOK_ALIKE) for n in (name, other)), key=len)
    if a == b:
        return True
    start = next((k for k, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), len(a))
    if len(b) == len(a) + 1 and a[start:] == b[start + 1 :] and start and b[start] == b[start - 1]:
        return True
    letters = [re.sub(r"[^a-z]", "", n.casefold()) for n in (name, other)]
    same_number = re.sub(r"\D", "", name) == re.sub(r"\D", "", other)
    swapped = a[start : start + 2] == b[start : start + 2][::-1] and a[start + 2 :] == b[start + 2 :]
    one_off = a[start + (len(a) == len(b)) :] == b[start + 1 :] and len(b) - len(a) < 2
    return same_number and min(map(len, letters)) >= 4 and (swapped or one_off)
