"""A circle that reads anticlockwise, and azimuths from south."""

import math
from dataclasses import replace

from pima.read.toolkit.typed.table import Layout, TypedTable

_ANTICLOCKWISE = Layout("an anticlockwise circle", "each reading was taken from 360°")
_FROM_SOUTH = Layout("azimuths from south", "each was turned by 180°")


def lay_out(table: TypedTable) -> TypedTable:
    for heading in [own for own in table.headings if own.is_reversed]:
        is_azimuth = heading.quantity == "bearing"
        sign, offset = (1, math.pi) if is_azimuth else (-1, math.tau)
        # A quadrant bearing names its own zero.
        cells = [c if c.text[:1].isalpha() else c._replace(sign=sign, offset=offset) for c in table.movable(heading)]
        table.put(replace(heading, is_reversed=False), cells)
        table.layouts.append(_FROM_SOUTH if is_azimuth else _ANTICLOCKWISE)
    return table
