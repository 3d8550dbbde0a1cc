"""A line of text on a drawing."""

# In ems. A line's box is centred on its figures, and takes in the tails of g and y.
HALF_HEIGHT, BASELINE = 0.54, 0.33


def one_line(text: str, most: int = 1000) -> str:
    """Without line breaks and control characters, and cut short where it is too long."""
    text = "".join(letter if letter.isprintable() or letter == "\xa0" else " " for letter in text).strip()
    return text if len(text) <= most else f"{text[: most - 1]}…"
