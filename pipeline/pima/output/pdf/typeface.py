"""Our fonts without Pango: how wide a text is, and the font as a PDF holds it."""

import io
from functools import cache
from typing import Any

from pima.output.pdf.fonts import FACES, MONO, SANS, Face, static_font

_REGULAR, _BOLD = 400, 700
_STRANGER_WIDTH = 1.0  # a letter that the font lacks comes from another, and few are wider than an em
_CODES = 0x10000
_MOST_IN_A_BLOCK = 100  # of a CMap's entries, by the PDF specification


class Typeface:
    def __init__(self, face: Face, weight: int) -> None:
        from fontTools.ttLib import TTFont

        self.face, self.weight = face, weight
        self._font = TTFont(io.BytesIO(face.read()), lazy=True)
        self._em = self._font["head"].unitsPerEm
        self._glyph_of = {chr(code): name for code, name in self._font.getBestCmap().items() if code < _CODES}
        is_varied = not face.weight and weight != _REGULAR
        self._varied = self._font.getGlyphSet(location={"wght": weight}) if is_varied else None
        self._widths: dict[str, float] = {}

    def has(self, text: str) -> bool:
        return self._glyph_of.keys() >= set(text)

    def width(self, text: str) -> float:
        """In ems, without kerning."""
        try:
            return sum(map(self._widths.__getitem__, text))
        except KeyError:
            self._widths |= {letter: self._advance(letter) for letter in set(text) - self._widths.keys()}
            return self.width(text)

    def _advance(self, letter: str) -> float:
        if not (name := self._glyph_of.get(letter)):
            return _STRANGER_WIDTH
        return float((self._varied[name].width if self._varied else self._font["hmtx"][name][0]) / self._em)


@cache
def typeface(*, bold: bool = False, mono: bool = False) -> Typeface:
    family, weight = MONO if mono else SANS, _BOLD if bold else _REGULAR
    faces = (face for face in FACES if (face.family, face.style) == (family, "normal"))
    return Typeface(next(face for face in faces if face.weight in (None, weight)), weight)


def width_of(text: str, size: float, *, bold: bool = False) -> float:
    """In the unit of `size`."""
    return typeface(bold=bold).width(text) * size


class PdfFont:
    """A typeface as one PDF uses it. A letter's code is its Unicode number."""

    def __init__(self, face: Typeface) -> None:
        self._face = face
        self._letters = {" "}

    def encode(self, text: str) -> str:
        """The operand of Tj. A letter that the font lacks becomes a question mark."""
        if not self._letters.issuperset(text):
            text = "".join(letter if self._face.has(letter) else "?" for letter in text)
            self._letters.update(text)
        return f"<{text.encode('utf-16-be').hex()}>"

    def embed(self, pdf: Any) -> bytes:
        """Add it to a pydyf.PDF, once all its text is encoded. Gives the reference for a page's resources."""
        from pydyf import Array, Dictionary, Stream, String

        def added(own: Any) -> bytes:
            pdf.add_object(own)
            return bytes(own.reference)

        letters, file = sorted(self._letters), io.BytesIO()
        font = static_font(self._face.face, "".join(letters), self._face.weight)
        font.save(file)
        glyphs = bytearray(2 * (ord(letters[-1]) + 1))
        for code, glyph in font.getBestCmap().items():
            glyphs[2 * code : 2 * code + 2] = font.getGlyphID(glyph).to_bytes(2)
        head, line, per_mille = font["head"], font["hhea"], 1000 / font["head"].unitsPerEm
        name = f"/PIMAAA+{self._face.face.family.replace(' ', '')}-{self._face.weight}"
        descriptor = {
            "Type": "/FontDescriptor",
            "FontName": name,
            "Flags": 4,
            "FontBBox": Array(round(edge * per_mille) for edge in (head.xMin, head.yMin, head.xMax, head.yMax)),
            "ItalicAngle": 0,
            "Ascent": round(line.ascent * per_mille),
            "Descent": round(line.descent * per_mille),
            "CapHeight": round(font["OS/2"].sCapHeight * per_mille),
            "StemV": 80,
            "FontFile2": added(Stream([file.getvalue()], {"Length1": file.tell()}, compress=True)),
        }
        widths = (part for letter in letters for part in (ord(letter), Array([1000 * self._face.width(letter)])))
        descendant = {
            "Type": "/Font",
            "Subtype": "/CIDFontType2",
            "BaseFont": name,
            "CIDSystemInfo": Dictionary({"Registry": String("Adobe"), "Ordering": String("Identity"), "Supplement": 0}),
            "FontDescriptor": added(Dictionary(descriptor)),
            "CIDToGIDMap": added(Stream([bytes(glyphs)], compress=True)),
            "W": Array(widths),
        }
        whole = {
            "Type": "/Font",
            "Subtype": "/Type0",
            "BaseFont": name,
            "Encoding": "/Identity-H",
            "DescendantFonts": Array([added(Dictionary(descendant))]),
            "ToUnicode": added(Stream(_to_unicode(letters), compress=True)),
        }
        return added(Dictionary(whole))


def _to_unicode(letters: list[str]) -> list[str]:
    """What lets the text be searched and copied."""
    lines = [
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
        "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def",
        "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
        "1 begincodespacerange",
        "<0000> <ffff>",
        "endcodespacerange",
    ]
    for start in range(0, len(letters), _MOST_IN_A_BLOCK):
        block = letters[start : start + _MOST_IN_A_BLOCK]
        lines += [f"{len(block)} beginbfchar", *(f"<{ord(own):04x}> <{ord(own):04x}>" for own in block), "endbfchar"]
    return [*lines, "endcmap CMapName currentdict /CMap defineresource pop end end"]
