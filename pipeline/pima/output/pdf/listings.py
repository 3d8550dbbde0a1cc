"""Long tables, written straight onto the pages.

WeasyPrint sets text a letter at a time, which for 10,000 points takes longer than their adjustment. So it lays out an
empty box for each block of lines, and the lines are written into those boxes afterwards.
"""

import re
from html import unescape
from typing import Any

from pima.output.layout import TEXT_WIDTH
from pima.output.pdf.typeface import PdfFont, typeface

_BLOCK = re.compile(r'<pre class="lines" style="font-size: ([\d.]+)pt">([^<]*)</pre>')
_LEADING, _BASELINE = 1.25, 0.98  # ems, as report.css and the font have them
_POINTS_A_PIXEL = 0.75


class Listings:
    def __init__(self, html: str) -> None:
        self._blocks: dict[str, tuple[float, list[str]]] = {}
        self.html = _BLOCK.sub(self._emptied, html)

    def _emptied(self, block: re.Match[str]) -> str:
        size, text, face = float(block[1]), unescape(block[2]), typeface(mono=True)
        lines = text.split("\n")
        # Letters from another font, and lines that must wrap, are left to WeasyPrint.
        if not face.has(text.replace("\n", "")) or face.width(max(lines, key=len)) * size > TEXT_WIDTH:
            return block[0]
        name = f"lines.{len(self._blocks)}"
        self._blocks[name] = size, lines
        return f'<div id="{name}" style="height: {len(lines) * size * _LEADING:.2f}pt"></div>'

    def fill(self, document: Any, pdf: Any) -> None:
        """A finisher for WeasyPrint."""
        from pydyf import Array, Dictionary, Stream

        if not self._blocks:
            return
        font, objects = PdfFont(typeface(mono=True)), {own.reference: own for own in pdf.objects}
        pages = [objects[reference] for reference in pdf.page_references]
        for laid_out, page in zip(document.pages, pages, strict=True):
            if text := self._text_of(laid_out, font):
                # The page's own drawing leaves the axes upside down, so it is fenced off.
                before, after = Stream(["q"]), Stream(["Q", *text], compress=True)
                pdf.add_object(before)
                pdf.add_object(after)
                page["Contents"] = Array([before.reference, page["Contents"], after.reference])
        resources = objects[pages[0]["Resources"]]
        fonts = resources.setdefault("Font", Dictionary())
        (objects[fonts] if isinstance(fonts, bytes) else fonts)["Listing"] = font.embed(pdf)

    def _text_of(self, page: Any, font: PdfFont) -> list[str]:
        operators = []
        for name in (name for name in page.anchors if name in self._blocks):
            (size, lines), (left, top) = self._blocks[name], page.anchors[name][:2]
            x, y = left * _POINTS_A_PIXEL, (page.height - top) * _POINTS_A_PIXEL - _BASELINE * size
            operators.append(f"BT /Listing {size} Tf {size * _LEADING:.3f} TL {x:.2f} {y:.2f} Td")
            operators += [" T* ".join(f"{font.encode(line)} Tj" for line in lines), "ET"]
        return operators
