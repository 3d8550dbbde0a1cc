"""Observed bearings, with the circle only roughly oriented at each station, as on the Survey Manual's bearing sheet."""

import math
from dataclasses import replace

from pima.read.toolkit.typed.headings import Heading, words_of
from pima.read.toolkit.typed.layouts.moves import WRITTEN_ANGLE, given_in, names_in, observed, rough_angles
from pima.read.toolkit.typed.table import Layout, TypedTable
from pima.read.toolkit.typed.vocabulary import Measure

_LAYOUT = Layout(
    "observed bearings",
    "each station is oriented by its rays to known points and its back ray",
    'If they are grid bearings, head the column "grid bearing".',
)
_OTHER_EVIDENCE = ("direction", "angle", "horizontal_angle", "bearing_sd", "delta_north", "face")


def name_observed(table: TypedTable) -> TypedTable:
    """The Manual heads its readings only "Observed", which elsewhere may be over names or lengths."""
    for heading in [own for own in table.find("direction") if own.word == "observed" and not own.face]:
        angles = [own for own in observed(table) if own.measure is Measure.ANGLE]
        if len(angles) == 1 and (heading.parts or any(map(WRITTEN_ANGLE.match, table.filled(heading)))):
            table.oriented = True
            table.layouts.append(_LAYOUT._replace(remedy=""))
        elif table.find("station") and not table.find("target", "line") and _holds_stations(table, heading):
            table.rename(heading, replace(heading, quantity="target"))
        else:
            table.rename(heading, Heading(heading.column, heading.text))
    return table


def _holds_stations(table: TypedTable, heading: Heading) -> bool:
    stations = set(table.filled(table.find("station")[0]))
    return not table.holds_numbers(heading) or not stations.isdisjoint(table.filled(heading))


def lay_out(table: TypedTable) -> TypedTable:
    columns = table.find("bearing")
    if len(columns) != 1 or table.bearings_settled or any(map(table.filled, table.find(*_OTHER_EVIDENCE))):
        return table
    (column,) = columns
    words = words_of(column.text)
    face_right = any((rough_angles(table, heading) > math.pi).any() for heading in table.find("zenith", "vertical"))
    if "grid" in words or face_right:
        return table
    rows = zip(names_in(table, "station"), names_in(table, "target"), given_in(table, columns), strict=True)
    rays = {(station, target) for station, target, given in rows if given}
    stations = {station for station, _ in rays}
    # Only where every station has a ray that is observed back do the angles alone hold the figure together.
    tied = {station for station, target in rays if (target, station) in rays}
    alone = len(stations) == 1 and not {"observed", "obs"}.isdisjoint(words)
    if len(rays) <= len(stations) or not (alone or tied == stations):
        return table
    table = table.relaid(range(len(table)), without=table.find("direction", "horizontal_angle"))
    table.rename(column, replace(column, quantity="direction"))
    table.oriented = True
    table.layouts.append(_LAYOUT)
    return table
