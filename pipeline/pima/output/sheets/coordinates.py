"""The final coordinate list."""

import re

import numpy as np

from pima.model.results import SURVEYED, Result, Role
from pima.output.figures import method_words
from pima.output.headline import check_marks, height_marks
from pima.output.layout import Cell, Grid, Row, Sheet, lengths_of
from pima.output.records import determined

_MOST_POINTS = 20_000
# Triangulation, traverse, farm, plot and temporary marks, by their usual classes.
_CLASS_ORDER = {name: rank for rank, name in enumerate(("DIPCU", "IPCU", "AIC", "IPC", "IP", "WP"))}


def natural_order(name: str) -> list[str]:
    """K9 before K10."""
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", name.casefold())]


def coordinate_list(result: Result) -> Sheet:
    points, length, decimals = result.coordinates, lengths_of(result), result.job.decimals
    surveyed, is_old = np.isin(points.role, SURVEYED), points.plan != ""
    groups = {
        "Old marks": np.isin(points.role, (Role.CONTROL, Role.GIVEN)),
        "Old marks, as fixed by this survey": surveyed & is_old,
        "Assumed datum": points.role == Role.ASSUMED,
        "New marks": (points.role == Role.ADJUSTED) & ~is_old,
        "New marks by one shot or visit" if result.frame_fits else "New marks by side shot": (
            points.role == Role.SIDE_SHOT
        )
        & ~is_old,
        "Theoretical positions, not surveyed": points.role == Role.THEORETICAL,
    }
    pages, plan_checks, height_checks = (
        _pages(result),
        check_marks(result, "", "unchecked", ""),
        height_marks(result, "", "height unchecked", ""),
    )

    def order(n: int) -> tuple[int, list[str]]:
        return _CLASS_ORDER.get(str(points.mark_class[n]).upper(), len(_CLASS_ORDER)), natural_order(
            str(points.name[n])
        )

    rows: list[Row] = []
    for heading, chosen in groups.items():
        members = sorted(np.flatnonzero(chosen).tolist(), key=order)[: _MOST_POINTS - len(rows)]
        for n in members:
            place = length.pair(complex(points.north[n], points.east[n]), decimals)
            labels = [
                points.mark_class[n],
                points.description[n],
                points.plan[n],
                plan_checks[n] or height_checks[n],
                Cell(link=pages.get(n, "")),
            ]
            rows.append(
                Row([points.name[n], *place, length(points.height[n], decimals), *labels], heading * (n == members[0]))
            )
    heads = [
        "<Station",
        "Northing",
        "Easting",
        "Height",
        "<Class",
        "<Description",
        "<Plan",
        "<Remark",
        "<Computed",
    ]
    grid = Grid(heads, rows).without_empty_columns()
    headed: list[Row] = []
    for row in grid.rows:
        headed += [Row([Cell(row.style, span=len(grid.heads))], "group")] * bool(row.style) + [Row(row.cells)]
    values = {
        "table": Grid(grid.heads, headed),
        "left_out": int(determined(result).sum()) - len(rows),
        "method": method_words(result.job) * bool(surveyed.any()),
        "cited": list(dict.fromkeys(anchor.partition(".")[0] for anchor in pages.values())),
    }
    return Sheet("coordinates", "Final coordinate list", values)


def _pages(result: Result) -> dict[int, str]:
    """The anchor at which each point's final value is computed."""
    points, by_rule = result.coordinates, result.job.settings.adjustment.method != "least-squares"
    converted = {own.name for own in result.cadastre.converted}
    pages = {n: "transformation.converted" for n, name in enumerate(points.name) if name in converted}
    height_sheet = "adjustment" if result.survey.spatial else "heights"
    pages |= dict.fromkeys(
        np.flatnonzero((points.role == Role.CONTROL) & (points.sd_height > 0)).tolist(), height_sheet
    )
    for n in np.flatnonzero(points.role == Role.ADJUSTED).tolist():
        in_plan = "adjustment" if result.is_large else f"adjustment.point{n}"
        pages[n] = "heights" if np.isnan(points.major[n]) else "traverses.others" if by_rule else in_plan
    for number, verdict in reversed(list(enumerate(result.traverses))) if by_rule else ():
        if verdict.traverse.methods:
            pages |= {n: f"traverses.{number}" for n in verdict.traverse.route[1:-1] if points.role[n] == Role.ADJUSTED}
    own = result.survey.observations
    pages |= dict.fromkeys(np.flatnonzero(points.role == Role.THEORETICAL).tolist(), "theoreticals")
    pages |= dict.fromkeys(np.flatnonzero(points.role == Role.SIDE_SHOT).tolist(), "side_shots")
    return pages | dict.fromkeys(own.target[own.side_shot & own.is_position].tolist(), "rtk")
