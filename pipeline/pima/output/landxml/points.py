"""The points of adjusted.xml: as adjusted, and as they were given."""

from collections.abc import Iterator

import numpy as np

from pima.model.angles import DEGREE
from pima.model.observations import AXES, HEIGHT
from pima.model.results import Result, Role
from pima.model.table import Bools, Ints, Texts
from pima.output.headline import check_marks, height_marks
from pima.output.landxml.setups import Setups
from pima.output.markup import elements, features, identifiers, where
from pima.output.records import determined
from pima.output.text_rows import Cells, chunks, join_rows

_SURVEY_TYPES = {Role.CONTROL: "control", Role.ADJUSTED: "traverse", Role.SIDE_SHOT: "sideshot"}
_ROLES = {Role.CONTROL: "control point", Role.THEORETICAL: "to stake out"}


def _parts(chosen: Bools) -> Iterator[Ints]:
    rows = np.flatnonzero(chosen)
    return (rows[part] for part in chunks(len(rows)))


def _lines(parts: list[Cells], rows: Ints) -> str:
    return join_rows([*parts, "\n"], len(rows))


def adjusted_points(result: Result) -> Iterator[str]:
    """LandXML has no point without a plan position, so a bench mark appears here among the features only."""
    points = result.coordinates.take(determined(result))
    yield '<CgPoints name="adjusted">\n'
    for rows in _parts(np.isfinite(points.north)):
        own = points.take(rows)
        places = zip(own.north.tolist(), own.east.tolist(), own.height.tolist(), strict=True)
        listed = elements(
            "CgPoint",
            [[f"{north:.6f} {east:.6f} {height:.6f}".removesuffix(" nan") for north, east, height in places]],
            name=own.name,
            desc=where(own.description != "", own.description),
            pntSurv=np.array([_SURVEY_TYPES.get(role) for role in own.role.tolist()], object),
            role=np.array([_ROLES.get(role, "calculated") for role in own.role.tolist()], object),
            state=where(own.role == Role.THEORETICAL, "proposed"),
            northingStdError=own.sd_north.round(6),
            eastingStdError=own.sd_east.round(6),
            elevationStdError=own.sd_height.round(6),
            featureRef=identifiers("q", np.where(own.major > 0, rows, -1)),
        )
        yield _lines(listed, rows)
    for rows in _parts(points.major > 0):
        axes = {"semiMajor": points.major[rows].round(6), "semiMinor": points.minor[rows].round(6)}
        shape = {**axes, "bearing": (points.bearing[rows] / DEGREE).round(2), "sigmas": 1}
        yield _lines(features("errorEllipse", shape, name=identifiers("q", rows)), rows)
    plan, heights = (
        marks(result, False, True, False)[determined(result)].astype(bool) for marks in (check_marks, height_marks)
    )
    for rows in _parts(plan | heights):
        unchecked = {"position": where(plan[rows], True), "height": where(heights[rows], True)}
        yield _lines(features("unchecked", unchecked, name=points.name[rows]), rows)
    for rows in _parts(np.isnan(points.north)):
        level = {"height": points.height[rows], "sd": points.sd_height[rows]}
        yield _lines(features("benchMark", level, name=points.name[rows]), rows)
    yield "</CgPoints>\n"


def bench_marks(result: Result, setups: Setups) -> Iterator[str]:
    """The heights of the points that have no plan position, in the one element of LandXML's that needs none."""
    if not len(setups.bench_marks):
        return
    yield '<ObservationGroup id="benchMarks">\n'
    for rows in (setups.bench_marks[part] for part in chunks(len(setups.bench_marks))):
        own = result.coordinates.take(rows)
        heights = elements(
            "RedVerticalObservation",
            name=own.name,
            setupID=identifiers("s", setups.of_station[rows]),
            height=own.height.round(6),
            verticalFix=np.where(own.role == Role.CONTROL, "control", "calculated"),
        )
        yield _lines(heights, rows)
    yield "</ObservationGroup>\n"


def given_points(result: Result) -> Iterator[str]:
    """The control and starting values that the adjustment rested on. Weighted ones are among the observations."""
    marks, points = result.survey.marks, result.coordinates
    given, names, sources = np.array(marks.given), np.array(marks.names, object), np.array(marks.sources, object)
    if result.job.settings.adjustment.heights or not result.survey.spatial:
        given[np.isnan(points.height[: len(given)]), HEIGHT] = np.nan
    for rows in _parts(np.asarray(np.isfinite(given).any(axis=1))):
        own: dict[str, object] = dict(zip(AXES, given[rows].T, strict=True))
        own |= {"held": _axes(marks.held[rows] & np.isfinite(given[rows])), "datum": _axes(marks.datum[rows])}
        own |= {"class": points.mark_class[rows], "plan": points.plan[rows], "source": sources[rows]}
        yield _lines(features("givenPoint", own, name=names[rows]), rows)


def _axes(chosen: Bools) -> Texts:
    return np.array(
        [" ".join(axis for axis, on in zip(AXES, row, strict=True) if on) for row in chosen.tolist()], object
    )
