"""A long table as lines of fixed-width text."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from pima.output.layout import SMALLEST_TYPE, TEXT_WIDTH, Grid

_BETWEEN = "  |  "
_MONO_LETTER, _MONO_USUAL = 0.6, 7.2  # ems, and points
_LINES_A_BLOCK = 8  # a page breaks between blocks
_WIDEST_TEXT = 28  # letters; a longer name pushes its own line along, and not every other


@dataclass(frozen=True)
class Listing:
    """Its cells keep their anchors but cannot cite pages."""

    size: float
    head: str
    blocks: list[tuple[str, list[str]]]  # a few lines each, and their anchors


def as_listing(grid: Grid) -> Listing:
    head, lines = _text_lines(grid)
    letters = max(len(head), *(len(line.text) for line in lines if not line.is_heading))
    # Narrow rows are set abreast, to be read across, unless they make up blocks that are read down.
    is_plain = all(row.style in ("", "group", "flagged") for row in grid.rows) and not grid.foot
    abreast = max(int(TEXT_WIDTH / _MONO_LETTER / _MONO_USUAL + len(_BETWEEN)) // (letters + len(_BETWEEN)), 1)
    abreast = abreast if is_plain else 1

    def across(texts: Iterable[str]) -> str:
        return _BETWEEN.join(text.ljust(letters) for text in texts).rstrip()

    printed = [
        _Line(across(line.text for line in batch), [anchor for line in batch for anchor in line.anchors])
        for is_heading, run in groupby(lines, lambda line: line.is_heading)
        for batch in _batches(list(run), 1 if is_heading else abreast)
    ]
    blocks = [
        ("\n".join(line.text for line in batch), [anchor for line in batch for anchor in line.anchors])
        for batch in _batches(printed, _LINES_A_BLOCK)
    ]
    size = min(_MONO_USUAL, TEXT_WIDTH / _MONO_LETTER / (letters + 1))
    return Listing(round(max(size, SMALLEST_TYPE), 2), across([head] * abreast), blocks)


class _Line(NamedTuple):
    text: str
    anchors: list[str]
    is_heading: bool = False


def _batches(lines: list[_Line], size: int) -> Iterator[list[_Line]]:
    return (lines[start : start + size] for start in range(0, len(lines), size))


def _text_lines(grid: Grid) -> tuple[str, list[_Line]]:
    count, texts, lines = len(grid.heads), [[head.lstrip("<") for head in grid.heads]], []
    for row in (*grid.rows, *grid.foot):
        cells, anchors, heading = [], [], ""
        for cell in row.cells:
            if isinstance(cell, str):
                cells.append(cell)
            elif cell.span == count:
                heading = cell.text
            else:
                cells += [cell.text, *[""] * (cell.span - 1)]
                anchors += [cell.anchor] * bool(cell.anchor)
        texts.append(cells + [""] * (count - len(cells)))
        lines.append(_Line(heading, anchors, bool(heading)))
    padded = []
    for head, column in zip(grid.heads, zip(*texts, strict=True), strict=True):
        width = min(max(map(len, column)), _WIDEST_TEXT)
        if any(column[1:]):
            padded.append([text.ljust(width) if head.startswith("<") else text.rjust(width) for text in column])
    head, *joined = ("  ".join(line).rstrip() for line in zip(*padded, strict=True))
    return head, [line._replace(text=line.text or text) for line, text in zip(lines, joined, strict=True)]
