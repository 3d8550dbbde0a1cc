"""The theoreticals with their derivations, and the placing data."""

import cmath
from itertools import groupby

from pima.model.results import Result
from pima.model.scheme import Derivation, PlacingRay
from pima.output.figures import Lengths, bearing, fixed
from pima.output.layout import Cell, Grid, Row, Sheet, lengths_of
from pima.output.sheets.coordinates import natural_order

_METHODS = {"scheme": "From the scheme", "listed": "As listed", "on-line": "On line"}


def _figure(length: Lengths, value: float, measure: str) -> str:
    if measure == "angle":
        return bearing(value)
    return f"{length.area(value)} {length.area_unit}" if measure == "area" else length.words(value)


def theoreticals(result: Result) -> Sheet | None:
    cadastre, length = result.cadastre, lengths_of(result)
    if not result.job.design:
        return None
    beacons = [
        Row(
            [
                own.name,
                *length.pair(own.place),
                _METHODS.get(own.method, own.method.replace("-", " ").capitalize()),
                "" if own.required else "Cut off by its truncation",
            ]
        )
        for own in sorted(cadastre.theoreticals, key=lambda own: natural_order(own.name))
    ]
    truncations = [
        Row([own.corner, length(own.size), " – ".join(own.ends), own.parcel]) for own in cadastre.truncations
    ]
    values = {
        "derivations": [_derivation(length, own) for own in cadastre.derivations],
        "drawing": result.job.design.drawing.file if result.job.design.drawing else "",
        "truncations": Grid(["<Corner", "Size", "<Splay", "<Parcel"], truncations).without_empty_columns(),
        "beacons": Grid(["<Beacon", "Northing", "Easting", "<Derived", "<Remark"], beacons).without_empty_columns(),
    }
    return Sheet("theoreticals", "Theoreticals", values)


def _derivation(length: Lengths, own: Derivation) -> dict[str, object]:
    legs, reached = [], ""
    for leg in own.legs:
        join = leg.end - leg.start
        if leg.start_name != reached:
            legs.append(Row(["", leg.start_name, "", "", "", "", *length.pair(leg.start)]))
        line = [bearing(cmath.phase(join)), length(abs(join)), *length.pair(join)]
        legs.append(Row([leg.start_name, leg.end_name, *line, *length.pair(leg.end)]))
        reached = leg.end_name
    proofs = [
        Row(
            [
                proof.title,
                *(_figure(length, value, proof.measure) for value in (proof.wanted, proof.found)),
                "agrees" if proof.agrees else Cell("OUT", "strong"),
            ]
        )
        for proof in own.proofs
    ]
    return {
        "title": own.title,
        "figures": [(figure.title, _figure(length, figure.value, figure.measure)) for figure in own.figures],
        "legs": Grid(["<From", "<To", "Bearing", "Distance", "ΔN", "ΔE", "Northing", "Easting"], legs),
        "proofs": Grid(["<Check", "Wanted", "From the coordinates", "<"], proofs),
        "is_short": len(own.figures) + len(legs) + len(proofs) < 15,
    }


def placing_data(result: Result) -> Sheet | None:
    by_station = groupby(result.cadastre.placing_data, key=lambda ray: ray.station)
    stations = [_station(result, name, list(rays)) for name, rays in by_station]
    return (
        Sheet("placing", "Placing data", {"stations": stations, "on_grid": bool(result.job.grid)}) if stations else None
    )


def _station(result: Result, name: str, rays: list[PlacingRay]) -> dict[str, object]:
    length, points = lengths_of(result), result.coordinates
    rows = [
        Row(
            [
                ray.target,
                Cell(bearing(ray.bearing), "strong"),
                Cell(length(ray.distance), "strong"),
                bearing(cmath.phase(ray.join)) if result.job.grid else "",
                length(abs(ray.join)) * (ray.factor != 1),
                "Known point" * ray.is_reference,
            ]
        )
        for ray in sorted(rays, key=lambda ray: [] if ray.is_reference else natural_order(ray.target))
    ]
    north, east = length.pair(complex(points.places[points.name == name][0]))
    factors = dict.fromkeys(fixed(end(ray.factor for ray in rays if not ray.is_reference), 6) for end in (min, max))
    heads = ["<To", "Bearing to set", "Ground distance", "Grid bearing", "Grid distance", "<Remark"]
    return {
        "name": name,
        "figures": [("Northing", north), ("Easting", east), ("Grid over ground", " to ".join(factors))],
        "table": Grid(heads, rows).without_empty_columns(),
    }
