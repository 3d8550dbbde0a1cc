"""An FBK line: a command, its values between spaces, and a comment after an exclamation mark."""

import re
from dataclasses import dataclass

from pima.read.toolkit.values import BadValue

_WORD = re.compile(r'["“](.*?)["”](?=[\s!]|$)|(!.*)|([^\s!]+)')
_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)", re.ASCII)
_SYNONYMS = {"UNIT": "UNITS", "FC1": "F1", "FC2": "F2", "FACE1": "F1", "FACE2": "F2", "STATION": "STN"}
_SYNONYMS |= {"BACKSIGHT": "BS", "HORIZONTAL": "HORIZ", "VERTICAL": "VERT", "SCALE": "SF", "AZIMUTH": "AZ"}
_JOINED = re.compile(r"(F[12]|[ABDZ]D)(V[AD])")
SHOTS = ("AD", "F1", "F2", "DD", "ZD", "BD")


@dataclass(frozen=True)
class Word:
    text: str
    quoted: bool

    @property
    def is_number(self) -> bool:
        return not self.quoted and bool(_NUMBER.fullmatch(self.text))


@dataclass(frozen=True)
class Command:
    name: str  # empty for a line that is only a comment
    form: str  # VA or VD on a shot, SS on a point
    words: tuple[Word, ...]
    comment: str

    @property
    def keywords(self) -> list[str]:
        return [word.text.upper() for word in self.words]

    def name_at(self, position: int) -> str:
        if position >= len(self.words):
            raise BadValue(f"The {self.name} command lacks a point name.")
        return self.words[position].text

    def value_at(self, position: int) -> str | None:
        """An optional value, which a description may stand in place of."""
        word = self.words[position] if position < len(self.words) else None
        if word is None or word.quoted or not re.search(r"\d|^[-+.,]", word.text):
            return None
        return word.text

    def point_and_values(self, count: int) -> tuple[str, list[str], str]:
        """The point's name (empty where it is left to be numbered), `count` values and the description."""
        words = self.words
        numbers = next((at for at, word in enumerate(words) if not word.is_number), len(words))
        start = 0 if numbers == count and "." in words[0].text else 1
        values, rest = words[start : start + count], words[start + count :]
        if len(values) < count or any(word.quoted for word in values):
            raise BadValue(f"The {self.name} command needs a point name and {count} values, and has too few.")
        # One whole number is a feature code. Anything more means that the values are not where they belong.
        if rest and rest[0].is_number and ("." in rest[0].text or (len(rest) > 1 and rest[1].is_number)):
            raise BadValue(f"The {self.name} command has more than {count} values. A description needs quotes.")
        return words[0].text if start else "", [word.text for word in values], _description(rest)


def _description(words: tuple[Word, ...]) -> str:
    """An inch mark inside the quotes splits a description into several words."""
    text = " ".join(f'"{word.text}"' if word.quoted else word.text for word in words)
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] == '"' else text


def parse(line: str) -> Command:
    line = line.strip()
    if line.startswith("/"):
        return Command("", "", (), line.lstrip("/ "))
    words, comment = [], ""
    for match in _WORD.finditer(line):
        if match[2]:
            comment = match[2][1:].strip()
        else:
            words.append(Word((match[3] or match[1]).strip(), match[3] is None))
    if not words:
        return Command("", "", (), comment)
    name, form = words.pop(0).text.upper() or '""', ""
    name = _SYNONYMS.get(name, name)
    if joined := _JOINED.fullmatch(name):
        name, form = joined.groups()
    elif words and not words[0].quoted:
        forms = ("VA", "VD") if name in SHOTS else ("SS",) if name in ("NE", "NEZ") else ()
        form = words.pop(0).text.upper() if words[0].text.upper() in forms else ""
    return Command(name, form, tuple(words), comment)
