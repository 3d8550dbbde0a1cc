"""A job's fits between Cassini and UTM: old marks are brought onto its grid, and its own marks carried back."""

from dataclasses import replace

import numpy as np

from pima.cadastre.grid_fit import fit_sheet, is_outside
from pima.model.cadastre import Cadastre, Converted, GridFit
from pima.model.field import GridPairs, Origin, Points
from pima.model.findings import Finding, error, length_words, listing, refusal, warning
from pima.model.job import Job
from pima.model.results import SURVEYED, Coordinates
from pima.model.table import Bools, Places, number_texts, rows_by_group

# The two grids differ in scale by under 0.1 % anywhere in Kenya.
_MOST_SCALE_ERROR = 0.003
_MOST_CARRIED_BACK = 2000
_FAR_AWAY = 100_000.0


def is_on_cassini(job: Job) -> bool:
    return job.grid is not None and job.grid.is_cassini


def convert_old_marks(job: Job) -> tuple[tuple[Job, Cadastre], list[Finding]]:
    """The job with every point of its Cassini and UTM tables among its points, on its own grid."""
    pairs, settings = job.pairs, job.settings.transformation
    if not len(pairs):
        return (job, Cadastre()), []
    cassini, utm = pairs.cassini_north + 1j * pairs.cassini_east, pairs.utm_north + 1j * pairs.utm_east
    common = pairs.take(np.isfinite(cassini + utm))
    if not len(common):
        message = (
            "No point is known on both Cassini and UTM. Converting by reprojection alone would miss by about 200 m."
        )
        raise refusal("too-few-common-points", message, pairs.source(0), "Add the map sheet's corners on both grids.")
    _ask_which_grid(job, common)
    sheet = number_texts(common.sheet)
    groups = rows_by_group(sheet, int(sheet.max()) + 1)
    fits = tuple(fit_sheet(common.take(rows), settings.method, settings.tolerance_m) for rows in groups)
    converted = []
    for onto_utm, rows in ((True, np.isnan(utm)), (False, np.isnan(cassini))):
        given = (cassini if onto_utm else utm)[rows]
        converted += _convert(fits, pairs.name[rows].tolist(), given, pairs.sheet[rows].tolist(), onto_utm)
        cassini[rows], utm[rows] = (
            [getattr(own, grid) for own in converted[len(converted) - len(given) :]] for grid in ("cassini", "utm")
        )
    places = cassini if is_on_cassini(job) else utm
    findings = [finding for fit in fits for finding in _judge(fit, settings.tolerance_m)]
    findings += _outside_warning(converted, pairs.source(0))
    job = replace(job, points=Points.concat([job.points, _as_points(job, pairs, places)]))
    return (job, Cadastre(fits=fits, converted=tuple(converted))), findings


def _ask_which_grid(job: Job, common: GridPairs) -> None:
    """A job with no crs is taken to be on the UTM of the common points, which its control must bear out."""
    control = job.points.take(np.isfinite(job.points.north))
    if job.grid or not len(job.sightings):
        return
    gaps = np.hypot(control.north - common.utm_north.mean(), control.east - common.utm_east.mean())
    if gaps.min(initial=np.inf) > _FAR_AWAY and (len(control) or not job.settings.transformation.hold):
        message = "The job has points to convert between Cassini and UTM, but nothing says which grid it is on."
        raise refusal("setting-needed", message, job.job_file, "State it, for example:", 'crs = "cassini-37"')


def carry_back(job: Job, fits: tuple[GridFit, ...], points: Coordinates) -> tuple[tuple[Converted, ...], list[Finding]]:
    """The surveyed marks on the other grid."""
    surveyed = points.take(np.isin(points.role, SURVEYED) & np.isfinite(points.north))
    if not fits or not 0 < len(surveyed) <= _MOST_CARRIED_BACK:
        return (), []
    converted = _convert(fits, surveyed.name.tolist(), surveyed.places, [""] * len(surveyed), is_on_cassini(job))
    return tuple(converted), _outside_warning(converted, fits[0].source)


def _convert(
    fits: tuple[GridFit, ...], names: list[str], given: Places, sheets: list[str], onto_utm: bool
) -> list[Converted]:
    """Each point by the fit of the sheet it names; otherwise of the sheet it lies in, or is nearest."""
    named = {fit.sheet: fit for fit in fits if fit.sheet}
    centres = np.array([(fit.cassini if onto_utm else fit.utm).mean() for fit in fits])
    converted = []
    for name, place, sheet in zip(names, given.tolist(), sheets, strict=True):
        choices = [named[sheet]] if sheet in named else [fits[k] for k in np.argsort(np.abs(centres - place))[:4]]
        tried = []
        for fit in choices:
            cassini = np.array([place]) if onto_utm else fit.to_cassini(np.array([place]))
            utm = complex(fit.to_utm(cassini)[0])
            tried.append(
                Converted(name, complex(cassini[0]), utm, fit.sheet, onto_utm, bool(is_outside(fit, cassini)[0]))
            )
        converted.append(min(tried, key=lambda own: own.outside))
    return converted


def _as_points(job: Job, pairs: GridPairs, places: Places) -> Points:
    sighted: Bools = np.isin(pairs.name, list({*job.sightings.station, *job.sightings.target}))
    held = (
        job.settings.transformation.hold
        & sighted
        & ~np.isin(pairs.name, job.points.name[job.points.origin == Origin.LIST])
    )
    shared = {
        column: getattr(pairs, column) for column in ("file", "line", "name", "description", "mark_class", "plan")
    }
    origin = [Origin.LIST if own else Origin.PLAN for own in held]
    return Points.of(len(pairs), north=places.real, east=places.imag, origin=origin, **shared)


def _judge(fit: GridFit, tolerance: float) -> list[Finding]:
    title = f"The fit of Cassini to UTM{f' on sheet {fit.sheet}' * bool(fit.sheet)}"
    findings = []
    if abs(abs(fit.gradient) - 1) > _MOST_SCALE_ERROR or abs(np.angle(fit.gradient)) > 0.05:
        message = (
            f"{title} has a scale of {abs(fit.gradient):.5f} and turns by {np.degrees(np.angle(fit.gradient)):.2f}°."
        )
        remedy = "The grids differ far less than that. Check the units, the signs, and which axis is north."
        findings.append(error("fit-implausible", message, fit.source, remedy))
    if fit.worst > tolerance:
        blame = (
            f"{fit.bad_point} is the bad point: without it the rest agree."
            if fit.bad_point
            else "No one point explains it."
        )
        worst, allowed = length_words(fit.worst, 2), length_words(tolerance, 2)
        message = f"{title} leaves a residual of {worst}; {allowed} is allowed. {blame}"
        findings.append(error("fit-residual", message, fit.source, "Check the values against their source."))
    elif not fit.redundancy:
        message = f"{title} has no common point to spare, so nothing checks it."
        findings.append(warning("fit-unchecked", message, fit.source, "Add another common point."))
    return findings


def _outside_warning(converted: list[Converted], source: str) -> list[Finding]:
    outside = [own.name for own in converted if own.outside]
    message = f"Outside the area of the common points, where the conversion is an extrapolation: {listing(outside)}."
    return [warning("outside-fit", message, source, "Add common points around them.")] * bool(outside)
