"""Fitting a table between the margins: the size of its type and the width of its columns.

The printer could work these out itself, but it takes a third of its time, and lets a wide table pass the margin.
"""

from dataclasses import dataclass

import numpy as np

from pima.model.table import Floats
from pima.output.layout import SMALLEST_TYPE, TEXT_WIDTH, Cell, Grid
from pima.output.pdf.typeface import typeface

# Sizes are in points, and widths in ems. The padding is report.css's.
_NARROW = 0.55
PADDING, BEFORE_WORDS, _INDENT = 0.8, 0.5, 1.2
_USUAL, _BEFORE_WRAPPING = 8.5, 7.5
_ROUNDING = 0.05  # or a word that just fits may be broken
_STEP = 0.25  # so that tables of nearly one width have one size
_LONGEST_WORD = 13.0  # a longer one, such as a file's name, is broken
_CITATION = "Cp. 000"


@dataclass(frozen=True)
class Fit:
    size: float
    widths: list[float]  # per cent
    is_cramped: bool  # even figures must be broken


def room_for(style: str) -> float:
    return TEXT_WIDTH * (_NARROW if "narrow" in style else 1)


def fit(grid: Grid) -> Fit:
    least, unwrapped, most = _column_needs(grid)
    room = room_for(grid.style)
    size = min(_USUAL, max(room / unwrapped.sum(), min(_BEFORE_WRAPPING, room / least.sum()))) // _STEP * _STEP
    ems = room / max(size, SMALLEST_TYPE)
    widths = _widened(_widened(_widened(least, unwrapped, ems), most, ems), most + ems, ems)
    return Fit(max(size, SMALLEST_TYPE), (100 * widths / widths.sum()).round(2).tolist(), size < SMALLEST_TYPE)


def _widened(widths: Floats, wanted: Floats, room: float) -> Floats:
    """The spare room is shared equally among the columns that want it, so that short texts are the last to wrap."""
    widths, wants = widths.copy(), np.maximum(wanted - widths, 0)
    for served, column in enumerate(np.argsort(wants)):
        widths[column] += min(wants[column], max(room - widths.sum(), 0) / (len(widths) - served))
    return widths


def _column_needs(grid: Grid) -> tuple[Floats, Floats, Floats]:
    """The width of each column with all its words wrapped, with only its heading's, and with none. Any may be bold."""
    width = typeface(bold=True).width
    columns: list[set[tuple[str, float]]] = [set() for _ in grid.heads]
    for row in (*grid.rows, *grid.foot):
        column = 0
        for cell in row.cells:
            own = cell if isinstance(cell, Cell) else Cell(cell)
            if own.span == 1:
                extra = _INDENT * ("indent" in own.style) + (width(_CITATION) if own.link else 0)
                columns[column].add((own.text, extra))
            column += own.span

    def longest_word(text: str) -> float:
        return min(max(map(width, text.split(" "))), _LONGEST_WORD)

    needs = []
    for number, (head, texts) in enumerate(zip(grid.heads, columns, strict=True)):
        is_words, head = head.startswith("<"), head.lstrip("<")
        padding = _ROUNDING + PADDING + BEFORE_WORDS * (is_words and number > 0)
        whole = max((width(text) + extra for text, extra in texts), default=0)
        wrapped = max((longest_word(text) + extra for text, extra in texts), default=0) if is_words else whole
        head_word = longest_word(head)
        needs.append(padding + np.maximum([wrapped, whole, whole], [head_word, head_word, width(head)]))
    least, unwrapped, most = np.transpose(needs)
    return least, unwrapped, most
