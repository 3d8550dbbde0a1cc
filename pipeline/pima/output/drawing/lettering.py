"""A line of text on a drawing."""

from pima.output.pdf.typeface import width_of

# In ems. A line's box is centred on its figures, and takes in the tails of g and y.
HALF_HEIGHT, BASELINE = 0.54, 0.33


def one_line(text: str, most: int = 1000) -> str:
    """Without line breaks and control characters, and cut short where it is too long."""
    text = "".join(letter if letter.isprintable() or letter == "\xa0" else " " for letter in text).strip()
    return text if len(text) <= most else f"{text[: most - 1]}…"


def wrapped(text: str, size: float, width: float) -> list[str]:
    """In lines no wider than `width`. A word that is wider by itself is broken."""
    lines = [""]
    for word in filter(None, text.split(" ")):
        if width_of(longer := f"{lines[-1]} {word}".lstrip(), size) <= width:
            lines[-1] = longer
            continue
        lines += [""] * bool(lines[-1])
        for letter in word:
            lines += [""] * (bool(lines[-1]) and width_of(lines[-1] + letter, size) > width)
            lines[-1] += letter
    return lines
