"""Boundary data, consistency checks and areas."""

import numpy as np

from pima.model.angles import signed
from pima.model.cadastre import Parcel
from pima.model.findings import place_words
from pima.model.results import Result
from pima.output.figures import acres, bearing, fixed, hectares, seconds
from pima.output.layout import Cell, Grid, Row, Sheet, lengths_of
from pima.output.plan_view import plan_view

# Beyond this many parcels, the sheets give each one's result but not its working.
_MOST_WORKED = 120


def _decimals(result: Result, parcel: Parcel) -> int:
    return result.job.decimals if parcel.rounded else 3


def boundaries(result: Result) -> Sheet | None:
    parcels, length = result.cadastre.parcels, lengths_of(result)
    tables = []
    for parcel in parcels[:_MOST_WORKED]:
        places = _decimals(result, parcel)
        rows = [
            Row(
                [
                    side.start_name,
                    *length.pair(side.start, places),
                    side.end_name,
                    Cell(bearing(side.bearing), "strong"),
                    Cell(length(side.chord, places), "strong"),
                    f"{length(abs(side.radius), places)} {'R' if side.radius > 0 else 'L'}" if side.radius else "",
                    length(side.length, places) if side.radius else "",
                ]
            )
            for side in parcel.sides
        ]
        grid = Grid(["<From", "Northing", "Easting", "<To", "Bearing", "Length", "Radius", "Arc"], rows)
        tables.append(
            {"name": parcel.name, "table": grid.without_empty_columns(), "perimeter": length(parcel.perimeter, places)}
        )
    values = {
        "parcels": tables,
        "left_out": len(parcels) - len(tables),
        "view": plan_view(result, parcels_only=True) if parcels and len(result.job.sightings) else None,
        "has_arcs": any(side.radius for parcel in parcels for side in parcel.sides),
    }
    return Sheet("boundaries", "Boundary data", values) if parcels else None


def consistency(result: Result) -> Sheet | None:
    cadastre = result.cadastre
    values = {"runs": _runs(result), "limit": lengths_of(result).words(result.job.settings.cadastre.consistency_m, 2)}
    tables = {"datum": _datum_checks(result), "placing": _placings(result)}
    shown = cadastre.parcels or cadastre.datum_checks or cadastre.placings
    return Sheet("consistency", "Consistency, datum and placing checks", values | tables) if shown else None


def _outcome(passes: bool) -> Cell:
    return Cell("agrees") if passes else Cell("OUT", "strong")


def _runs(result: Result) -> Grid:
    length, limit, rows = lengths_of(result), result.job.settings.cadastre.consistency_m, []
    worked = len(result.cadastre.parcels) <= 12
    for parcel in result.cadastre.parcels:
        places = _decimals(result, parcel)
        if worked:
            rows.append(Row([Cell(f"{parcel.name}, from {parcel.sides[0].start_name}", span=8)], "group"))
        ends = list(zip(parcel.sides, parcel.run, strict=True))
        for side, carried in ends if worked else [max(ends, key=lambda end: abs(end[1] - end[0].end))]:
            gap = carried - side.end
            leg = [
                side.end_name if worked else f"{parcel.name}, worst at {side.end_name}",
                bearing(side.bearing),
                length(side.chord, places),
            ]
            rows.append(Row([*leg, *length.pair(carried), *length.pair(gap), _outcome(abs(gap) <= limit)]))
    return Grid(["<To", "Bearing", "Length", "Northing", "Easting", "Diff. N", "Diff. E", "<"], rows)


def _datum_checks(result: Result) -> Grid:
    length = lengths_of(result)
    rows = [
        Row(
            [
                f"{own.start} – {own.end}",
                bearing(float(np.angle(own.observed))) if own.oriented else "",
                length(abs(own.observed)),
                bearing(float(np.angle(own.plan))) if own.oriented else "",
                length(abs(own.plan)),
                seconds(signed(float(np.angle(own.observed) - np.angle(own.plan))), 0) if own.oriented else "",
                length(abs(own.observed) - abs(own.plan), sign=True),
                place_words(own.basis),
                _outcome(own.gap <= own.tolerance),
            ]
        )
        for own in result.cadastre.datum_checks
    ]
    heads = [
        "<Join",
        "Surveyed bearing",
        "Surveyed length",
        "Given bearing",
        "Given length",
        "Diff.",
        "Diff.",
        "<Given by",
        "<",
    ]
    return Grid(heads, rows).without_empty_columns()


def _placings(result: Result) -> Grid:
    length = lengths_of(result)
    rows = [
        Row(
            [
                own.name,
                *length.pair(own.theoretical),
                *length.pair(own.found),
                length(own.gap),
                _outcome(round(own.gap, 3) <= own.tolerance),
            ]
        )
        for own in result.cadastre.placings
    ]
    return Grid(
        ["<Beacon", "Theoretical N", "Theoretical E", "Found N", "Found E", f"Apart, {length.unit.symbol}", "<"],
        rows,
    )


def areas(result: Result) -> Sheet | None:
    cadastre, length = result.cadastre, lengths_of(result)
    if not cadastre.parcels:
        return None
    rows = [
        Row(
            [
                parcel.name,
                length.area(parcel.area),
                length.area(parcel.area_by_triangles),
                Cell(hectares(parcel.area), "strong"),
                acres(parcel.area),
                length.area(parcel.stated_area, 1),
                parcel.parent,
            ]
        )
        for parcel in cadastre.parcels
    ]
    sums = [
        Row(
            [
                own.parent,
                str(len(own.parts)),
                *(length.area(area) for area in (own.total, own.parent_area)),
                length.area(own.total - own.parent_area, sign=True),
                length.area(own.tolerance),
                _outcome(own.agrees),
            ]
        )
        for own in cadastre.subdivisions
    ]
    values = {
        "workings": [_working(result, parcel) for parcel in cadastre.parcels[:_MOST_WORKED]],
        "summary": Grid(
            [
                "<Parcel",
                f"Area, {length.area_unit}",
                f"Check, {length.area_unit}",
                "Hectares",
                "Acres",
                f"Stated, {length.area_unit}",
                "<Part of",
            ],
            rows,
        ).without_empty_columns(),
        "sums": Grid(
            [
                "<Parent",
                "Parts",
                f"Their sum, {length.area_unit}",
                f"Parent, {length.area_unit}",
                "Difference",
                "Allowed",
                "<",
            ],
            sums,
        ),
    }
    return Sheet("areas", "Areas", values)


def _working(result: Result, parcel: Parcel) -> dict[str, object]:
    """The cross products, on coordinates reduced to the first beacon."""
    unit, places = result.job.coordinate_unit, _decimals(result, parcel)
    origin, square = parcel.sides[0].start, unit.metres**2
    rows, totals = [], np.zeros(3)
    for side in parcel.sides:
        here, following = (side.start - origin) / unit.metres, (side.end - origin) / unit.metres
        figures = np.array([here.real * following.imag, here.imag * following.real, side.segment / square])
        totals += figures
        reduced = [fixed(part, places, sign=True) for part in (here.real, here.imag)]
        rows.append(
            Row(
                [
                    side.start_name,
                    *reduced,
                    *(fixed(f, 3, sign=True) for f in figures[:2]),
                    fixed(figures[2], 3, sign=True) * bool(side.radius),
                ]
            )
        )
    foot = [Row(["Sums", "", "", *(fixed(total, 3, sign=True) for total in totals)])]
    area = abs((totals[0] - totals[1]) / 2 + totals[2])
    length = lengths_of(result)
    return {
        "name": parcel.name,
        "table": Grid(["<Beacon", "N", "E", "N × next E", "E × next N", "Segment"], rows, foot).without_empty_columns(),
        "result": f"{fixed(area, 2)} {length.area_unit} = {hectares(parcel.area)} ha ({acres(parcel.area)} acres)",
        "check": f"{length.area(parcel.area_by_triangles)} {length.area_unit}",
    }
