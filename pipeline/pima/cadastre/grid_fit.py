"""Cassini to UTM and back, by a least-squares fit. Reprojection alone would miss by about 200 m."""

from dataclasses import replace

import numpy as np

from pima.model.cadastre import GridFit, as_fitted
from pima.model.field import GridPairs
from pima.model.findings import refusal
from pima.model.table import Bools, Places

_TERMS = {"similarity": 2, "conformal": 3}
# A point this share of the fit's size beyond its edge still counts as inside.
_MARGIN = 0.02


def is_outside(fit: GridFit, cassini: Places) -> Bools:
    """Beyond the convex hull of the common points, judged along 72 directions."""
    ways = np.exp(1j * np.linspace(0, 2 * np.pi, 72, endpoint=False))
    edges = (np.outer(fit.cassini, ways)).real.max(axis=0) + _MARGIN * fit.size
    return np.asarray((np.outer(cassini, ways).real > edges).any(axis=1))


def fit_sheet(pairs: GridPairs, method: str, tolerance: float) -> GridFit:
    cassini, utm = pairs.cassini_north + 1j * pairs.cassini_east, pairs.utm_north + 1j * pairs.utm_east
    terms, sheet = _TERMS[method], pairs.sheet[0]
    if len(np.unique(cassini.round(1))) < terms or len(np.unique(utm.round(1))) < terms:
        message = (
            f"The {method} fit{f' of sheet {sheet}' * bool(sheet)} needs at least {terms} different common points."
        )
        raise refusal("too-few-common-points", message, pairs.source(0), "Add points that are known on both grids.")
    prepared = as_fitted(cassini, method)
    centre = complex(prepared.mean())
    size = float(np.abs(prepared - centre).max())
    design = np.vander((prepared - centre) / size, terms, increasing=True)
    coefficients = np.linalg.lstsq(design, utm - utm.mean(), rcond=None)[0].astype(np.complex128)
    coefficients[0] += utm.mean()
    residuals = design @ coefficients - utm
    fit = GridFit(
        sheet, method, coefficients, centre, size, tuple(pairs.name), cassini, utm, residuals, pairs.source(0)
    )
    if fit.worst <= tolerance:
        return fit
    bad = _bad_point(design, utm, tolerance)
    return fit if bad is None else replace(fit, bad_point=pairs.name[bad], source=pairs.source(bad))


def _bad_point(design: Places, utm: Places, tolerance: float) -> int | None:
    """The one point without which the rest agree, and clearly better than without any other.

    With a single point to spare any omission fits, so a plain similarity is used to tell them apart.
    """
    design = design if len(utm) > design.shape[1] + 1 else design[:, :2]
    if len(utm) < 4:
        return None
    worst = []
    for left_out in range(len(utm)):
        rest, wanted = np.delete(design, left_out, axis=0), np.delete(utm - utm.mean(), left_out)
        worst.append(float(np.abs(rest @ np.linalg.lstsq(rest, wanted, rcond=None)[0] - wanted).max()))
    best, second = np.argsort(worst)[:2]
    return int(best) if worst[best] <= tolerance and worst[second] > 2 * worst[best] else None
