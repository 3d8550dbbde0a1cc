"""The PDF's fonts. They come from installed packages, so that every computer breaks the pages at the same places."""

import io
from collections.abc import Iterator
from dataclasses import dataclass, replace
from importlib.resources import files
from typing import Any

# Arimo has the widths of Arial, which report.html shows on a screen. report.css asks for these names first.
SANS, MONO = "Pima Sans", "Pima Mono"
_DRAWN_WEIGHT = 400  # a variable font's own outlines, before any variation


@dataclass(frozen=True)
class Face:
    family: str
    package: str
    file: str
    style: str = "normal"
    weight: int | None = None  # none for a variable font, which holds every weight

    def read(self) -> bytes:
        return (files(self.package) / "files" / self.file).read_bytes()

    def rule(self, address: str) -> str:
        weight = f"font-weight: {self.weight}" if self.weight else ""
        return (
            f'@font-face {{ font-family: "{self.family}"; src: url("{address}"); font-style: {self.style}; {weight} }}'
        )


FACES = (
    Face(SANS, "fontpkg_arimo", "Arimo[wght].ttf"),
    Face(SANS, "fontpkg_arimo", "Arimo-Italic[wght].ttf", "italic"),
    Face(MONO, "fontpkg_ibm_plex_mono", "IBMPlexMono-Regular.ttf", weight=400),
    Face(MONO, "fontpkg_ibm_plex_mono", "IBMPlexMono-Bold.ttf", weight=700),
)


def static_font(face: Face, letters: str, weight: int) -> Any:
    """A fontTools font of one weight, with only these letters."""
    from fontTools.subset import Options, Subsetter
    from fontTools.ttLib import TTFont
    from fontTools.varLib.instancer import instantiateVariableFont

    font = TTFont(io.BytesIO(face.read()), lazy=True, recalcTimestamp=False)
    # Hints and ligatures take most of the time, and a sheet of figures needs neither.
    options = Options(hinting=False, notdef_outline=True)
    options.drop_tables += ["GDEF", "GPOS", "GSUB", "STAT", "meta"]
    is_as_drawn = bool(face.weight) or weight == _DRAWN_WEIGHT
    options.drop_tables += ["fvar", "gvar", "avar", "cvar", "HVAR", "MVAR"] * is_as_drawn
    subsetter = Subsetter(options)
    subsetter.populate(text=letters)
    subsetter.subset(font)
    return font if is_as_drawn else instantiateVariableFont(font, {"wght": weight}, inplace=True)


def static_faces(letters: str) -> Iterator[tuple[Face, bytes]]:
    """One file for each weight, with only these letters.

    A browser puts a variable font into a PDF as bare shapes, of which viewers may lose the decimal points.
    """
    for face in FACES:
        for weight in (face.weight,) if face.weight else (400, 700):
            file = io.BytesIO()
            static_font(face, letters, weight).save(file)
            yield replace(face, weight=weight), file.getvalue()


def with_our_fonts(html: str) -> str:
    """Drawings name their font in an attribute, out of the stylesheet's reach."""
    return html.replace(' font-family="Arial,', f' font-family="{SANS}, Arial,')
