"""Left, right and reverse in a heading are faces only where the other face stands beside them."""

import math
import re
from dataclasses import replace

from pima.read.toolkit.typed.headings import Heading, Side, words_of
from pima.read.toolkit.typed.layouts.moves import column_for, observed, only_name_column, rough_angles, usual_size
from pima.read.toolkit.typed.table import TypedTable

_SAYS_FACE = re.compile(r"face|\b(?:[fc] ?(?:l|r|left|right|ii?|[12])|[lr] ?f|circle (?:left|right)|ii?|direct)\b")
_HORIZONTAL = ("direction", "horizontal_angle", "angle", "bearing")
_AGREES = math.radians(0.1)  # two angles that were worked one from the other


def settle(table: TypedTable) -> TypedTable:
    for heading in [own for own in table.find(*_HORIZONTAL) if own.face]:
        words = " ".join(words_of(heading.text))
        if _SAYS_FACE.search(words):
            continue
        others = [own for own in observed(table) if own.quantity == heading.quantity and own.face == 3 - heading.face]
        if not others:
            table.rename(heading, _alone(table, heading, "reverse" in words))
        elif heading.face == 1 and _make_a_circle(table, heading, others[0]):
            message = f'The angles under "{heading.text}" and "{others[0].text}" add up to 360°, so they are not faces.'
            raise table.bad_header(message, 'Head them "angle left" and "angle right".')
    return table


def _make_a_circle(table: TypedTable, left: Heading, right: Heading) -> bool:
    first, second = rough_angles(table, left), rough_angles(table, right)
    return bool(left.word) and usual_size(first + second) < _AGREES < usual_size(2 * (first - second))


def _alone(table: TypedTable, heading: Heading, is_reverse: bool) -> Heading:
    if is_reverse and heading.quantity == "bearing":
        return replace(heading, face=0, side=Side.BACK)
    if not heading.word or (is_reverse and heading.quantity == "direction"):
        return heading
    if heading.face == 2 and not is_reverse:
        return replace(heading, face=0)
    is_turned = heading.quantity == "angle" or (
        heading.quantity == "horizontal_angle" and (column_for(table, "backsight") or only_name_column(table))
    )
    remedy = 'Head it "angle left" if it is turned anticlockwise from the backsight, or with "FL" or "FR" for a face.'
    if is_reverse or not is_turned or table.station_headings:
        raise table.bad_header(f'"{heading.text}" could be one face, or be turned anticlockwise.', remedy)
    message = f'"{heading.text}" was taken as turned anticlockwise from the backsight, and not as face left.'
    table.cite().warn("angle-left", message, remedy)
    return replace(heading, quantity="left_angle", face=0)
