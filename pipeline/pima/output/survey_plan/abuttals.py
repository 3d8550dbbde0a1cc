"""What the job file says lies round the parcels (regulation 91), as lines on the ground."""

import cmath
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from pima.model.findings import Finding, listing, note, toml_text, warning
from pima.model.results import Result
from pima.model.table import Places
from pima.output.drawing.labels import vertices, xy
from pima.output.drawing.lettering import one_line
from pima.output.survey_plan.content import road_words

_LONGEST_TEXT = 70
_STEP_ASIDE = 0.3  # metres from a boundary, to see which side of it is the parcel's
_WIDEST_ROAD = 500.0  # metres


@dataclass(frozen=True, eq=False)
class Neighbour:
    path: Places  # along the boundary, with the neighbour on its left
    text: str
    width: float  # of a road, in metres; otherwise 0


@dataclass(frozen=True)
class Surroundings:
    neighbours: list[Neighbour]
    lines: list[Places]  # neighbours' boundaries, and the far sides of roads


def surroundings_of(result: Result, findings: list[Finding]) -> Surroundings:
    settings, parcels = result.job.settings.survey_plan, result.cadastre.parcels
    sides = {(side.start_name, side.end_name): side for parcel in parcels for side in parcel.sides}
    places = dict(zip(result.coordinates.name, result.coordinates.places.tolist(), strict=True))
    places = {name: place for name, place in places.items() if cmath.isfinite(place)}
    places |= {side.start_name: side.start for side in sides.values()}

    def known(stated: tuple[str, ...], left_out: str) -> list[str]:
        names = [result.job.settings.aliases.get(name, name) for name in stated]
        if unknown := [name for name in names if name not in places]:
            message = f"The survey plan leaves out {left_out}, since the job has no position for {listing(unknown)}."
            remedy = "Correct the name under [survey_plan], or list the point in control.csv."
            findings.append(warning("plan-unknown-beacon", message, result.job.job_file, remedy))
        return [] if unknown else names

    def path(names: list[str]) -> Places:
        """By the boundary's own arcs, where it has them."""
        parts = [np.array([places[names[0]]])]
        for a, b in pairwise(names):
            if (a, b) in sides:
                parts.append(sides[a, b].points())
            elif (b, a) in sides:
                parts.append(sides[b, a].points()[:0:-1])
            parts.append(np.array([places[b]]))
        whole = np.concatenate(parts)
        return np.asarray(whole[np.append(True, np.abs(np.diff(whole)) > 1e-6)])

    for name in settings.old_beacons:
        known((name,), "an old beacon")
    lines = [path(names) for own in settings.adjoining if (names := known(own, "an adjoining boundary"))]
    land = shapely.STRtree([shapely.Polygon(xy(own.outline)) for own in parcels if settings.abuttal])
    neighbours = []
    for own in settings.abuttal:
        if (names := known(own.beacons, "an abuttal")) and len(stretch := path(names)) > 1:
            width = (own.road_width or 0) * result.job.coordinate_unit.metres
            text = road_words(result, width, one_line(own.text, _LONGEST_TEXT) or "Road")
            neighbours.append(Neighbour(_with_land_on_right(stretch, land), text, width * (width <= _WIDEST_ROAD)))
    if not settings.abuttal:
        ends = ", ".join(map(toml_text, (parcels[0].sides[0].start_name, parcels[0].sides[0].end_name)))
        lines_to_add = f'[[survey_plan.abuttal]]\nbeacons = [{ends}]\ntext = "L.R. No. …"'
        remedy = "Name what lies beyond each outer boundary (regulation 91), with road_width for a road."
        findings.append(note("plan-no-abuttals", "The survey plan shows no abuttals.", "", remedy, lines_to_add))
    lines += [side for own in neighbours if own.width for side in _far_sides(own)]
    return Surroundings(neighbours, [line for line in lines if len(line) > 1])


def _with_land_on_right(path: Places, land: shapely.STRtree) -> Places:
    middles, ways = (path[1:] + path[:-1]) / 2, np.diff(path)
    aside = 1j * ways / np.abs(ways) * _STEP_ASIDE
    right, left = (
        len(set(land.query(shapely.points(xy(own)), "within")[0])) for own in (middles + aside, middles - aside)
    )
    return path if right >= left else path[::-1]


def _far_sides(road: Neighbour) -> list[Places]:
    # With north as x and east as y, the ground's left is Shapely's right.
    offset = shapely.offset_curve(shapely.LineString(xy(road.path)), -road.width, join_style="mitre")
    return [vertices(part) for part in shapely.get_parts(offset)]
