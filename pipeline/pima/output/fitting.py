"""Fitting a table between the margins: the size of its type and the width of its columns.

The printer could work these out itself, but it takes a third of its time, and lets a wide table pass the margin.
"""

from dataclasses import dataclass

import numpy as np

from pima.output.layout import TEXT_WIDTH, Cell, Grid
from pima.output.pdf.typeface import typeface

# Sizes are in points, and widths in ems. The padding is report.css's.
_NARROW = 0.55
_PADDING, _BEFORE_WORDS, _INDENT = 0.8, 0.5, 1.2
_USUAL, _BEFORE_WRAPPING, _SMALLEST = 8.5, 7.5, 5.5
_STEP = 0.25  # so that tables of nearly one width have one size
_LONGEST_WORD = 13.0  # a longer one, such as a file's name, is broken
_CITATION = "Cp. 000"
_MONO_LETTER, _MONO_USUAL = 0.6, 7.2
_LINES_A_BLOCK = 12  # a page breaks between blocks
_WIDEST_TEXT = 28  # letters; a longer name pushes its own line along, and not every other


@dataclass(frozen=True)
class Fit:
    size: float
    widths: list[float]  # per cent
    is_cramped: bool  # even figures must be broken


def fit(grid: Grid) -> Fit:
    least, most = _column_needs(grid)
    room = TEXT_WIDTH * (_NARROW if "narrow" in grid.style else 1)
    unwrapped = room / np.where([head.startswith("<") for head in grid.heads], most, least).sum()
    size = min(_USUAL, max(unwrapped, min(_BEFORE_WRAPPING, room / least.sum()))) // _STEP * _STEP
    spare = max(room / max(size, _SMALLEST) - least.sum(), 0.0)
    wanted = most - least
    widths = least + wanted * min(spare / (wanted.sum() or 1), 1) + max(spare - wanted.sum(), 0) / len(least)
    return Fit(max(size, _SMALLEST), (100 * widths / widths.sum()).round(2).tolist(), size < _SMALLEST)


def _column_needs(grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """The width of each column with all its words wrapped, and with none. Any may be bold."""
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

    least, most = [], []
    for number, (head, texts) in enumerate(zip(grid.heads, columns, strict=True)):
        is_words, head = head.startswith("<"), head.lstrip("<")
        padding = _PADDING + _BEFORE_WORDS * (is_words and number > 0)
        whole = max((width(text) + extra for text, extra in texts), default=0)
        wrapped = max((longest_word(text) + extra for text, extra in texts), default=0) if is_words else whole
        least.append(padding + max(wrapped, longest_word(head)))
        most.append(padding + max(whole, width(head)))
    return np.array(least), np.array(most)


@dataclass(frozen=True)
class Listing:
    """A long table as lines of fixed-width text. Its cells keep their anchors but cannot cite pages."""

    size: float
    head: str
    blocks: list[tuple[str, list[str]]]  # a few lines each, and their anchors


def as_listing(grid: Grid) -> Listing:
    texts, anchors = [[head.lstrip("<") for head in grid.heads]], []
    spanning = {}
    for number, row in enumerate((*grid.rows, *grid.foot), 1):
        line, own_anchors = [], []
        for cell in row.cells:
            if isinstance(cell, str):
                line.append(cell)
            elif cell.span == len(grid.heads):
                spanning[number] = cell.text
            else:
                line += [cell.text, *[""] * (cell.span - 1)]
                own_anchors += [cell.anchor] * bool(cell.anchor)
        texts.append(line + [""] * (len(grid.heads) - len(line)))
        anchors.append(own_anchors)
    padded = []
    for head, column in zip(grid.heads, zip(*texts, strict=True), strict=True):
        width = min(max(map(len, column)), _WIDEST_TEXT)
        if any(column[1:]):
            padded.append([text.ljust(width) if head.startswith("<") else text.rjust(width) for text in column])
    joined = ("  ".join(line).rstrip() for line in zip(*padded, strict=True))
    head, *lines = (spanning.get(number, line) for number, line in enumerate(joined))
    size = min(_MONO_USUAL, TEXT_WIDTH / _MONO_LETTER / (1 + max(map(len, (head, *lines)))))
    blocks = [
        (
            "\n".join(lines[start : start + _LINES_A_BLOCK]),
            [a for own in anchors[start : start + _LINES_A_BLOCK] for a in own],
        )
        for start in range(0, len(lines), _LINES_A_BLOCK)
    ]
    return Listing(round(max(size, _SMALLEST), 2), head, blocks)
