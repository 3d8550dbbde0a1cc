"""The fits between Cassini and UTM, and the points converted by them."""

import numpy as np

from pima.model.cadastre import Converted, GridFit
from pima.model.findings import place_words
from pima.model.results import Result
from pima.model.units import LENGTH_UNITS, METRE
from pima.output.figures import Lengths, fixed, seconds
from pima.output.layout import Cell, Grid, Row, Sheet

_MOST_WORKED = 8


def transformation(result: Result) -> Sheet | None:
    cadastre, tolerance = result.cadastre, result.job.settings.transformation.tolerance_m
    if not cadastre.fits:
        return None
    given = result.job.pairs.cassini_unit[np.isfinite(result.job.pairs.cassini_north)][0]
    cassini = Lengths(next((unit for unit in LENGTH_UNITS if abs(unit.metres - given) < 1e-9), METRE))
    used = {own.sheet for own in (*cadastre.converted, *cadastre.carried_back)}
    worked = [
        fit for fit in cadastre.fits if len(cadastre.fits) <= _MOST_WORKED or fit.sheet in used or fit.worst > tolerance
    ]
    overview = [
        Row(
            [
                fit.sheet,
                str(len(fit.names)),
                f"{abs(fit.gradient):.7f}",
                seconds(float(np.angle(fit.gradient))),
                fixed(fit.worst, 3),
                Cell(f"OUT {fit.bad_point}", "strong") if fit.worst > tolerance else "",
            ]
        )
        for fit in cadastre.fits
    ]
    values = {
        "unit": cassini.unit,
        "overview": Grid(["<Sheet", "Points", "Scale", "Rotation", "Worst residual, m", "<"], overview)
        if len(overview) > 1
        else None,
        "fits": [_fit(fit, cassini, tolerance) for fit in worked],
        "converted": _converted(cadastre.converted, cassini),
        "carried_back": _converted(cadastre.carried_back, cassini),
    }
    return Sheet("transformation", "Transformation between Cassini and UTM", values)


def _fit(fit: GridFit, cassini: Lengths, tolerance: float) -> dict[str, object]:
    metres = Lengths(METRE)
    rows = [
        Row(
            [name, *cassini.pair(old, 2), *metres.pair(new, 2), *metres.pair(residual)],
            "flagged" * (name == fit.bad_point),
        )
        for name, old, new, residual in zip(fit.names, fit.cassini, fit.utm, fit.residuals, strict=True)
    ]

    def both(value: complex, decimals: int) -> str:
        return f"{fixed(value.real, decimals, sign=True)} {fixed(value.imag, decimals, sign=True)} i"

    terms = [("a, metres", both(fit.coefficients[0], 4)), ("b", both(fit.gradient, 10))]
    terms += [("c, per 1 000 km", both(own / fit.size**2 * 1e6, 7)) for own in fit.coefficients[2:]]
    outcome = "OUT" if fit.worst > tolerance else "unchecked" if not fit.redundancy else "agrees"
    figures = [
        ("Centre z₀, metres", both(fit.centre, 4)),
        *terms,
        ("Scale and rotation", f"{abs(fit.gradient):.7f}, {seconds(float(np.angle(fit.gradient)))}"),
        ("Worst residual", f"{fit.worst:.3f} m, with {tolerance:g} m allowed: {outcome}"),
    ]
    heads = ["<Point", "Cassini N", "Cassini E", "UTM N", "UTM E", "Res. N", "Res. E"]
    return {
        "sheet": fit.sheet,
        "method": fit.method,
        "source": place_words(fit.source),
        "table": Grid(heads, rows),
        "figures": figures,
    }


def _converted(points: tuple[Converted, ...], cassini: Lengths) -> Grid:
    rows = [
        Row(
            [
                own.name,
                *(Cell(text, "strong" * (not own.to_utm)) for text in cassini.pair(own.cassini, 2)),
                *(Cell(text, "strong" * own.to_utm) for text in Lengths(METRE).pair(own.utm, 2)),
                own.sheet,
                "OUTSIDE the fit" * own.outside,
            ]
        )
        for own in points
    ]
    return Grid(["<Point", "Cassini N", "Cassini E", "UTM N", "UTM E", "<Sheet", "<"], rows).without_empty_columns()
