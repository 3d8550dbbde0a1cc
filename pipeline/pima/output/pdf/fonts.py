"""The PDF's fonts. They come from installed packages, so that every computer breaks the pages at the same places."""

import io
from collections.abc import Iterator
from dataclasses import dataclass, replace
from importlib.resources import files

# Arimo has the widths of Arial, which report.html shows on a screen. report.css asks for these names first.
SANS, MONO = "Pima Sans", "Pima Mono"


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


def static_faces(letters: str) -> Iterator[tuple[Face, bytes]]:
    """One file for each weight, with only these letters.

    A browser puts a variable font into a PDF as bare shapes, of which viewers may lose the decimal points.
    """
    from fontTools.subset import Subsetter
    from fontTools.ttLib import TTFont
    from fontTools.varLib.instancer import instantiateVariableFont

    for face in FACES:
        if face.weight:
            yield face, face.read()
            continue
        font, subsetter = TTFont(io.BytesIO(face.read())), Subsetter()
        subsetter.populate(text=letters)
        subsetter.subset(font)
        for weight in (400, 700):
            file = io.BytesIO()
            instantiateVariableFont(font, {"wght": weight}).save(file)
            yield replace(face, weight=weight), file.getvalue()


def with_our_fonts(html: str) -> str:
    """Drawings name their font in an attribute, out of the stylesheet's reach."""
    return html.replace(' font-family="Arial,', f' font-family="{SANS}, Arial,')
