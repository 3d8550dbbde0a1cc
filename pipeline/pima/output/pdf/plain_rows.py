"""A table's plain rows, each set as one line of text.

WeasyPrint's time goes by the cell. The columns' widths are fixed already, so spaces of known width can carry each
figure to its place, and the row then costs as much as one cell.
"""

import re
from functools import cache
from html import unescape
from itertools import combinations_with_replacement

from pima.output.fitting import BEFORE_WORDS, PADDING, room_for
from pima.output.pdf.typeface import typeface

_TABLE = re.compile(r'<table class="([^"]* fitted[^"]*)" style="font-size: ([\d.]+)pt">.*?</tbody>', re.DOTALL)
_COLUMN = re.compile(r'<th[^>]* style="width: ([\d.]+)%">')
_CELL = r'<td(?: class="(words|strong|strong words)")?>([^<\n\t]*)</td>'
_ROW = re.compile(rf"<tr(?: data-[^>]*)?>(?P<cells>(?:{_CELL})+)</tr>")
_EM_SPACE, _FINER_SPACES = "\u2003", " \u2002\u2004\u2005\u2006\u2009\u200a"
_MOST_FINER = 4
_STEPS_AN_EM = 50  # a twentieth of a millimetre


def with_plain_rows_joined(html: str) -> str:
    return _TABLE.sub(_table, html)


def _table(table: re.Match[str]) -> str:
    ems = room_for(table[1]) / float(table[2])
    widths = [float(share) * ems / 100 for share in _COLUMN.findall(table[0])]

    def row(found: re.Match[str]) -> str:
        line = _line(re.findall(_CELL, found["cells"]), widths)
        joined = f'<td class="joined" colspan="{len(widths)}">{line}</td>'
        return found[0].replace(found["cells"], joined) if line else found[0]

    return _ROW.sub(row, table[0])


def _line(cells: list[tuple[str, str]], widths: list[float]) -> str:
    """Empty where a cell must wrap, or needs another font."""
    if len(cells) != len(widths):
        return ""
    parts: list[str] = []
    pen = edge = 0.0
    for column, ((style, markup), width) in enumerate(zip(cells, widths, strict=True)):
        left, edge = edge + PADDING / 2 + BEFORE_WORDS * ("words" in style and column > 0), edge + width
        if not (text := unescape(markup)):
            continue
        face = typeface(bold="strong" in style)
        slack = edge - PADDING / 2 - left - face.width(text)
        if slack < -1 / _STEPS_AN_EM or not face.has(text):
            return ""
        gap = _spaces((left if "words" in style else left + slack) - pen)
        pen += typeface().width(gap) + face.width(text)
        parts += [gap, f"<b>{markup}</b>" if "strong" in style else markup]
    return "".join(parts)


def _spaces(ems: float) -> str:
    whole = max(int(ems - 0.5), 0)
    return _EM_SPACE * whole + _finer_spaces(round((ems - whole) * _STEPS_AN_EM))


@cache
def _finer_spaces(steps: int) -> str:
    return min(_mixtures(), key=lambda own: abs(own[0] - steps / _STEPS_AN_EM))[1]


@cache
def _mixtures() -> list[tuple[float, str]]:
    mixed = (combinations_with_replacement(_FINER_SPACES, count) for count in range(1, _MOST_FINER + 1))
    return [(typeface().width("".join(own)), "".join(own)) for group in mixed for own in group]
