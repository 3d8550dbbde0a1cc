"""The job's coordinate system and the corrections that the controller made, as job settings."""

import re
from typing import NamedTuple

from pima.read.formats.jobxml.book import Book
from pima.read.formats.jobxml.record import Record

_PLANES = ("", "noprojection", "scaleonly")


class Axes(NamedTuple):
    ordinary: bool  # azimuths from north, and coordinates that increase to the north and east
    mirrored: bool


def read_axes(book: Book) -> Axes:
    reading, settings = book.reading, _corrections(book)
    settings.cite()
    increasing = settings.word("GridOrientation").removeprefix("increasing") or "northeast"
    if increasing not in ("northeast", "southwest"):
        message = "One of the file's grid axes is reversed, so none of its coordinates is used."
        reading.warn("file-axes", message, "List the control in control.csv, increasing to the north and east.")
        return Axes(ordinary=False, mirrored=True)
    if increasing == "northeast" and not settings.flag("SouthAzimuth"):
        return Axes(ordinary=True, mirrored=False)
    message = (
        "The job has south azimuths, or a grid that increases to the south and west. Its coordinates are taken as "
        "written, and bearings are reckoned from the direction in which its North values increase."
    )
    reading.warn("file-axes", message, "Compare the signs of the coordinates with the controller's.")
    return Axes(ordinary=False, mirrored=False)


def read_reductions(book: Book) -> None:
    projection = _projection_holder(book).child("Projection")
    if projection.word("Type") in _PLANES:
        _read_scale_factor(book, projection)
        _report_sea_level(book)
    else:
        _report_projection(book, projection)
    _report_free_scales(book)
    _read_curvature(book)


def _projection_holder(book: Book) -> Record:
    """The file's coordinates are on the system in force at export, which the Environment holds."""
    return book.coordinate_system if book.coordinate_system.has("Projection") else book.latest("ProjectionRecord")


def _corrections(book: Book) -> Record:
    projection = book.coordinate_system.child("Projection")
    return projection if projection.has("GridOrientation") else book.latest("CorrectionsRecord")


def _report_projection(book: Book, projection: Record) -> None:
    system = book.coordinate_system or book.latest("CoordinateSystemRecord")
    names = [*map(system.text, ("SystemName", "ZoneName", "DatumName")), projection.text("Type")]
    # A system that was loaded from a file may be named by its path.
    title = ", ".join(dict.fromkeys(re.sub(r"^(?:\w:|/|.*\\).*[\\/]", "", name) for name in names if name))
    message = (
        f"The job is on a projection ({title}). Its distances are ground distances, and are reduced to a grid "
        "only if job.toml names one."
    )
    code = system.text("ProjectedCoordinateReferenceSystemEPSG")
    if _is_altered(book):
        message += (
            " A site calibration or ground scale factor was in force, so its coordinates differ from that grid's."
        )
        code = ""
    lines = f'crs = "EPSG:{code}"' if re.fullmatch(r"[1-9]\d{3,5}", code) else 'crs = "EPSG:..."'
    projection.cite()
    book.reading.warn("file-crs", message, "Give the code of the control's grid at the top of job.toml:", lines)
    if _station_scales(book) != {1.0}:
        book.reading.warn("file-scale", "The scale factors keyed in at its stations are not applied.")


def _is_altered(book: Book) -> bool:
    calibration = book.coordinate_system.child("HorizontalAdjustment") or book.latest("HorizontalAdjustmentRecord")
    site = _projection_holder(book).child("LocalSite")
    return calibration.word("Type") not in ("", "noadjustment") or site.word("Type") not in ("", "grid")


def _station_scales(book: Book) -> set[float]:
    stations = (setup.station for setup in book.observed)
    return {1.0 if each.word("ScaleType") == "free" else each.figure("ScaleFactor") or 1.0 for each in stations}


def _read_scale_factor(book: Book, projection: Record) -> None:
    reading = book.reading
    scale = (projection.figure("Scale") if projection.word("Type") == "scaleonly" else None) or 1.0
    factors = sorted({round(scale * own, 10) for own in _station_scales(book)})
    if factors == [1.0]:
        return
    (projection if scale != 1 else book.observed[0].station).cite()
    if len(factors) == 1 and 0.99 <= factors[0] <= 1.01:
        reading.set_reduction("scale_factor", factors[0])
        message = f"The job's scale factor, {factors[0]:.8f}, is applied, as it was on the controller."
        reading.note("file-scale", message, "To leave it out, add:", "[reductions]\nscale_factor = 1")
        return
    what = f"scale factors differ ({factors[0]:.8f} to {factors[-1]:.8f})"
    what = what if len(factors) > 1 else f"scale factor, {factors[0]:.8f}, is not credible"
    lines = "[reductions]\nscale_factor = 0.9996  # for example"
    reading.warn("file-scale", f"The job's {what}, so none is applied.", "To apply one, add:", lines)


def _report_sea_level(book: Book) -> None:
    if (settings := _corrections(book)).flag("ApplySeaLevelCorrection"):
        settings.cite()
        message = (
            "The controller reduced distances to sea level. Pima does so only if job.toml gives a crs or a height."
        )
        lines = "[reductions]\nmean_height = 1700  # metres above sea level"
        book.reading.warn("file-sea-level", message, "State the job's mean height, for example:", lines)


def _report_free_scales(book: Book) -> None:
    for setup in book.observed:
        if setup.station.word("ScaleType") == "free":
            setup.station.cite()
            message = "The scale factors that the controller fitted at its setups are not applied."
            book.reading.note("free-scale", message)


def _read_curvature(book: Book) -> None:
    reading = book.reading
    stated = [each.atmosphere for each in book.observed if each.atmosphere.text("ApplyEarthCurvatureCorrection")]
    choices = {_refraction(atmosphere) for atmosphere in stated}
    if not choices:
        return
    stated[0].cite()
    refraction = choices.pop()
    if choices or (refraction is not None and abs(refraction) > 4):
        message = "The setups give no one usable setting for curvature and refraction, so the job's applies to all."
        reading.note("settings-differ", message)
    elif refraction is None:
        reading.set_reduction("curvature", False)
        message = (
            "The controller computed without curvature or refraction, so none is applied unless the job has a crs."
        )
        reading.note("no-curvature", message, "To apply them, add:", "[reductions]\ncurvature = true")
    else:
        reading.set_reduction("refraction", refraction)
        reading.note("file-refraction", f"The controller's coefficient of refraction, {refraction:g}, is used.")


def _refraction(atmosphere: Record) -> float | None:
    """The coefficient in use; None where the earth is taken as flat."""
    if not atmosphere.flag("ApplyEarthCurvatureCorrection"):
        return None
    return (atmosphere.figure("RefractionCoefficient") or 0.0) if atmosphere.flag("ApplyRefractionCorrection") else 0.0
