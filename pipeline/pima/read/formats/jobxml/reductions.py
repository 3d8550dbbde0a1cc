"""The job's coordinate system and the corrections that the controller made, as columns of its sightings."""

import re
from typing import Any, NamedTuple

from pima.model.switches import LARGEST_REFRACTION, is_credible_scale
from pima.read.formats.jobxml.book import Book, Setup
from pima.read.formats.jobxml.record import Record
from pima.read.toolkit.projections import names_projection
from pima.read.toolkit.reading import Reading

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


def read_projection(book: Book) -> None:
    projection = _projection_holder(book).child("Projection")
    if projection.word("Type") not in _PLANES:
        _report_projection(book, projection)
    _report_free_scales(book)


def switches(book: Book, setup: Setup) -> dict[str, Any]:
    """How the controller reduced this setup's sightings."""
    projection = _projection_holder(book).child("Projection")
    columns = _curvature(book.reading, setup.atmosphere)
    if projection.word("Type") in _PLANES:
        columns["scale_factor"] = _scale_factor(book.reading, projection, setup.station)
        columns["to_sea_level"] = _corrections(book).flag("ApplySeaLevelCorrection")
    return columns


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
    code = system.text("ProjectedCoordinateReferenceSystemEPSG")
    title = f"EPSG:{code}, {title}" if re.fullmatch(r"[1-9]\d{3,5}", code) else title
    projection.cite()
    names_projection(book.reading, title, altered=_is_altered(book))
    if any(_station_scale(setup.station) != 1 for setup in book.observed):
        book.reading.warn("file-scale", "The scale factors keyed in at its stations are not applied.")


def _is_altered(book: Book) -> bool:
    calibration = book.coordinate_system.child("HorizontalAdjustment") or book.latest("HorizontalAdjustmentRecord")
    site = _projection_holder(book).child("LocalSite")
    return calibration.word("Type") not in ("", "noadjustment") or site.word("Type") not in ("", "grid")


def _station_scale(station: Record) -> float:
    return 1.0 if station.word("ScaleType") == "free" else station.figure("ScaleFactor") or 1.0


def _scale_factor(reading: Reading, projection: Record, station: Record) -> float | None:
    scale = (projection.figure("Scale") if projection.word("Type") == "scaleonly" else None) or 1.0
    factor = round(scale * _station_scale(station), 10)
    if is_credible_scale(factor):
        return None if factor == 1 else factor
    (projection if scale != 1 else station).cite()
    message = f"The job's scale factor, {factor:.8f}, is not credible, and is not applied."
    reading.warn("file-scale", message, "To apply one, add:", "[reductions]\nscale_factor = 0.9996  # for example")
    return None


def _report_free_scales(book: Book) -> None:
    for setup in book.observed:
        if setup.station.word("ScaleType") == "free":
            setup.station.cite()
            message = "The scale factors that the controller fitted at its setups are not applied."
            book.reading.note("free-scale", message)


def _curvature(reading: Reading, atmosphere: Record) -> dict[str, Any]:
    if not atmosphere.text("ApplyEarthCurvatureCorrection"):
        return {}
    if not atmosphere.flag("ApplyEarthCurvatureCorrection"):
        return {"flat_earth": True}
    refraction = (
        (atmosphere.figure("RefractionCoefficient") or 0.0) if atmosphere.flag("ApplyRefractionCorrection") else 0.0
    )
    if abs(refraction) > LARGEST_REFRACTION:
        atmosphere.cite()
        reading.warn("file-refraction", f"The refraction coefficient {refraction:g} is impossible, and is not used.")
        return {}
    return {"refraction": refraction}
