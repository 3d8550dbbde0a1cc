"""A column that names each angle by its three points, as "K2-K1-T1" and "∠ABC" do."""

import re
from dataclasses import replace
from itertools import pairwise

from pima.read.toolkit.typed.grid import Row, cell_at
from pima.read.toolkit.typed.headings import Heading, read_heading
from pima.read.toolkit.typed.vocabulary import BOOK_WORDS, TURNED

THREE_POINTS = "threepoints"  # the word of such a heading, whose quantity is "line"
_ANGLES = ("angle", "horizontal_angle", *TURNED)
# The surer come first, since a name may have a hyphen of its own.
_JOINTS = [re.compile(joint) for joint in (r" to |-+>|[→>]|[–—−]| - ", "-", "/", ",", " ")]
_RUN_TOGETHER = re.compile(r"([A-Z]+\d+|[A-Z])" * 3)
_ROWS_SEEN = 12


def three_names(cell: str) -> tuple[str, ...]:
    """Empty where the cell has no three."""
    text = cell[:80].lstrip("∠∡< ")
    for joint in _JOINTS:
        names = tuple(name.strip() for name in joint.split(text))
        if len(names) == len(set(names)) == 3 and all(name[:1].isalnum() for name in names):
            return names
    together = _RUN_TOGETHER.fullmatch(text)
    return together.groups() if together else ()


def with_three_points(headings: tuple[Heading, ...], below: list[Row]) -> tuple[Heading, ...]:
    """A book's headings, changed where the rows `below` show such a column."""
    angles = [heading for heading in headings if heading.quantity in _ANGLES]
    named = [heading for heading in headings if heading.quantity in ("station", "target", "backsight")]
    if not angles or len(named) > 1:
        return headings
    column = next((own for own in named or angles[:1] if _names_angles(own, below)), None)
    if column is None or column.column + 1 >= len(headings):
        return headings
    new = list(headings)
    new[column.column] = replace(column, quantity="line", word=THREE_POINTS, unit="")
    if angles == [column]:  # "Angle" stands over the names, and "Value" over the angles
        after = headings[column.column + 1]
        meant = read_heading(after.column, f"{column.word} {after.text}", BOOK_WORDS)
        new[after.column] = replace(meant, text=after.text) if meant.quantity else after
    return tuple(new)


def _names_angles(heading: Heading, below: list[Row]) -> bool:
    """120-30-15 is an angle and KSM-12-1 a point. Only names of angles pass a point on to another place in the next."""
    cells = [cell for row in below[:_ROWS_SEEN] if (cell := cell_at(row, heading.column))]
    if not cells or not three_names(cells[0]):
        return False
    triples = list(filter(None, map(three_names, cells)))
    if heading.quantity in _ANGLES and all(name[0].isalpha() for names in triples for name in names):
        return True
    linked = [
        any(name in second and name != second[at] for at, name in enumerate(first)) and len({*first} & {*second}) > 1
        for first, second in pairwise(triples)
    ]
    return 2 * sum(linked) > len(linked) and not any(name[0] == "0" for names in triples for name in names)
