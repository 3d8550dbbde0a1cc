"""review.html: what the surveyor should see to before signing. It does not go to the Director."""

from collections.abc import Sequence
from itertools import groupby
from typing import BinaryIO

import numpy as np

from pima.model.findings import Finding, Severity, thinned
from pima.model.results import Result, WhatIf
from pima.output.headline import verdict_words
from pima.output.layout import Grid, Row, lengths_of
from pima.output.sheets.front import missing_particulars
from pima.output.sheets.opening import key_figures, why_not_passed
from pima.output.templating import render

_MOST_OF_A_KIND = 25
_MOST_POINTS = 40


def write_review(result: Result, file: BinaryIO, reports: Sequence[str], of_writing: Sequence[Finding]) -> None:
    """`reports` are the names of the computation file's copies beside it."""
    kept, more = thinned([*result.findings, *of_writing], _MOST_OF_A_KIND)
    pressing = set(why_not_passed(result))
    others = [own for own in kept if own not in pressing]
    values = {
        "words": verdict_words(result),
        "reports": reports,
        "figures": key_figures(result),
        "pressing": [own for own in kept if own in pressing],
        "suspects": [list(members) for _, members in groupby(result.suspects, lambda suspect: suspect.group)],
        "what_ifs": [{"figures": own, "table": _moved_points(result, own)} for own in result.what_ifs],
        "missing": missing_particulars(result),
        "warnings": [own for own in others if own.severity is not Severity.NOTE],
        "notes": [own for own in others if own.severity is Severity.NOTE],
        "more": more,
    }
    file.write(render(result, "review.html", values).encode(errors="replace"))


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
