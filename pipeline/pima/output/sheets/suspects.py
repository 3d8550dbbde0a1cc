"""The suspects, and what the result would be without them."""

from itertools import groupby

import numpy as np

from pima.model.results import Result, WhatIf
from pima.output.layout import Grid, Row, Sheet, lengths_of

_MOST_POINTS = 40


def suspects(result: Result) -> Sheet | None:
    if not result.suspects:
        return None
    groups = [list(members) for _, members in groupby(result.suspects, lambda suspect: suspect.group)]
    what_ifs = [{"figures": own, "table": _moved_points(result, own)} for own in result.what_ifs]
    return Sheet("suspects", "Suspected blunders", {"groups": groups, "what_ifs": what_ifs})


def _moved_points(result: Result, what_if: WhatIf) -> Grid:
    names, length = result.survey.marks.names, lengths_of(result)
    most_moved = np.sort(np.argsort(-what_if.shifts)[:_MOST_POINTS])
    rows = [
        Row(
            [
                names[what_if.points[k]],
                *(length(value, sign=axis < 2) for axis, value in enumerate(what_if.coordinates[k])),
                length(what_if.shifts[k]) if what_if.shifts.any() else "",
            ]
        )
        for k in most_moved
    ]
    return Grid(["<Station", "Northing", "Easting", "Height", "Moves by"], rows).without_empty_columns()
