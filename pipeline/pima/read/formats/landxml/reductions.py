"""The coordinate system, corrections and precisions that the file states, as job settings."""

import math
import re
from collections.abc import Callable

from pima.model.field import LEICA_ZERO, Origin
from pima.model.switches import LARGEST_REFRACTION, is_credible_scale
from pima.read.formats.landxml.document import Document, figure, flag, text
from pima.read.formats.landxml.joins import fits_scale, joins
from pima.read.toolkit.projections import names_projection
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.xml import Element

_EARTH_RADIUS = 6_371_000.0  # near enough to tell scaled distances from unscaled ones
_MARGIN_DEGREES = 1.0  # grids are used a little beyond their zones
_LOWEST, _HIGHEST = -2000.0, 9000.0  # what a job may give as its mean height


def read_reductions(document: Document) -> None:
    reading = document.reading
    raw = bool(reading.sightings) and document.has("RawObservation")
    _read_coordinate_system(document, raw)
    if reading.sightings:
        _read_precisions(document)
        _read_scale_factor(document, raw)
    if raw:
        _read_refraction(document)
        _report_distance_corrections(document)


def _read_coordinate_system(document: Document, raw: bool) -> None:
    reading = document.reading
    systems = [each for each in document.every("CoordinateSystem") if text(each, "epsgCode", "name", "datum", "desc")]
    if not systems:
        return
    name = text(document.at(systems[0]), "name", "desc", "datum")
    stated = (re.fullmatch(r"(?:EPSG:*)?\s*([1-9]\d{3,5})", text(each, "epsgCode").upper()) for each in systems)
    codes = {f"EPSG:{match[1]}" for match in stated if match}
    code = codes.pop() if len(codes) == 1 else ""
    title = f"{name} ({code})" if name and code else name or code or "several grids"
    wkts = {text(each, "ogcWktCode") for each in systems}
    is_coded = any(text(each, "epsgCode") for each in systems)
    definition = code or (wkts.pop() if len(wkts) == 1 and not is_coded else "")
    height = _mean_height(document) if raw and definition else None
    factor = _combined_factor(reading, definition, height) if raw and definition else None
    if factor and _needs_reducing(reading, factor):
        reading.settings["crs"] = definition
        if height is not None:
            reading.set_reduction("mean_height", height)
        message = f"The file's coordinates are on {title}, so its observations are reduced to that grid."
        reading.note("file-crs", message, "To compute on a plane instead, add:", 'crs = "local"')
    else:
        names_projection(reading, title)


def _mean_height(document: Document) -> float | None:
    """Where no station has a height, the header's factor tells how high the work lies."""
    if any(row.get("station_height") is not None for row in document.reading.sightings):
        return None
    factor = _agreed(document, "SurveyHeader", "sea-level factors", lambda own: figure(own, "seaLevelCorrectionFactor"))
    height = _EARTH_RADIUS * (1 / factor - 1) if factor else 0.0
    return round(height, 1) if abs(height) > 0 and _LOWEST < height < _HIGHEST else None


def _needs_reducing(reading: Reading, factor: float) -> bool:
    fits = fits_scale(joins(reading), factor)
    return any(point["origin"] is Origin.KEYED for point in reading.points) if fits is None else fits


def _combined_factor(reading: Reading, definition: str, mean_height: float | None) -> float | None:
    """Roughly, grid over ground length at the first station; None unless that lies on the grid."""
    from pyproj import CRS, Proj
    from pyproj.exceptions import ProjError

    row = next((row for row in reading.sightings if "station_north" in row), None)
    if row is None:
        return None
    try:
        crs = CRS(definition)
        axes = {axis.direction for axis in crs.axis_info}
        if not crs.is_projected or axes not in ({"north", "east"}, {"south", "west"}):
            return None
        grid = Proj(crs)
        unit = crs.axis_info[0].unit_conversion_factor
        longitude, latitude = grid(row["station_east"] / unit, row["station_north"] / unit, inverse=True)
        scale = grid.get_factors(longitude, latitude).meridional_scale
    except ProjError:
        return None
    inside = is_credible_scale(scale)  # all that can be asked of a definition that gives no area
    if area := crs.area_of_use:
        spans = ((area.west, longitude, area.east), (area.south, latitude, area.north))
        inside = all(low - _MARGIN_DEGREES <= value <= high + _MARGIN_DEGREES for low, value, high in spans)
    height = row["station_height"] or mean_height or 0
    return scale * (1 - height / _EARTH_RADIUS) if inside and math.isfinite(scale) else None


def _read_scale_factor(document: Document, raw: bool) -> None:
    reading = document.reading
    factor = _agreed(document, "SurveyHeader", "scale factors", _header_factor)
    if factor is None or factor == 1 or "crs" in reading.settings:
        return
    if is_credible_scale(factor) and fits_scale(joins(reading), factor):
        reading.set_reduction("scale_factor", factor)
        return
    tell = reading.warn if raw else reading.note
    message = f"The file's scale factor, {factor:.8f}, is not applied: its coordinates do not show that it is due."
    tell("file-scale", message, "To apply it, add:", f"[reductions]\nscale_factor = {factor:.8f}")


def _header_factor(header: Element) -> float | None:
    parts = [figure(header, "scaleFactor"), figure(header, "seaLevelCorrectionFactor")]
    return figure(header, "combinedFactor") or (math.prod(filter(None, parts)) if any(parts) else None)


def _read_refraction(document: Document) -> None:
    reading = document.reading
    refraction = _agreed(document, "Corrections", "refraction coefficients", _refraction)
    if refraction is not None and abs(refraction) <= LARGEST_REFRACTION:
        reading.set_reduction("refraction", refraction)
    elif refraction is not None:
        reading.warn("file-refraction", f"The refraction coefficient {refraction:g} is impossible, and is not used.")
    elif reading.points and document.made_by("autodesk", "civil 3d"):
        reading.set_reduction("curvature", False)


def _refraction(corrections: Element) -> float | None:
    switched_off = flag(corrections, "applyRefractionCoefficient") is False
    return None if switched_off else figure(corrections, "refractionCoefficient")


def _report_distance_corrections(document: Document) -> None:
    """LandXML does not say whether the distances hold the corrections that it lists."""
    reading = document.reading
    if document.made_by("leica") or document.root.find("{*}HexagonLandXML") is not None:
        for row in reading.sightings:
            row["prism_zero"] = LEICA_ZERO
    for target in map(document.at, document.every("TargetSetup")):
        if figure(target, "prismConstant"):
            message = f"The distances are taken to include the prism constant ({text(target, 'prismConstant')})."
            lines = reading.file_lines("prism_constant_mm = -30  # for example")
            reading.warn("prism-assumed", message, "If they do not, state it:", lines)
    for header in map(document.at, document.every("SurveyHeader")):
        if flag(header, "applyAtmosphericCorrection"):
            message = "The file asks for an atmospheric correction, and its distances are taken to include it already."
            lines = reading.file_lines("temperature = 25  # °C\npressure_hpa = 840")
            reading.warn("ppm-assumed", message, "If they do not, state the weather:", lines)


def _read_precisions(document: Document) -> None:
    """The schema gives these no units, so only what can mean one thing is taken."""
    reading = document.reading
    ppm = _agreed(document, "InstrumentDetails", "EDM ppm", lambda each: figure(each, "edmAccuracyppm"))
    constant = _agreed(
        document, "InstrumentDetails", "EDM accuracies", lambda each: document.length(each, "edmAccuracyConstant")
    )
    if ppm and 0.1 <= ppm <= 100:
        reading.precisions["distance_sd_ppm"] = ppm
    # So small a figure cannot be meant as millimetres.
    if constant and 0.0001 <= constant <= 0.02:
        reading.precisions["distance_sd_mm"] = round(constant * 1000, 3)
    doubtful = {"horizAnglePrecision": "direction_sd_arcsec = 5", "zenithAnglePrecision": "zenith_sd_arcsec = 5"}
    for attribute, key in (("edmAccuracyConstant", "distance_sd_mm"), ("edmAccuracyppm", "distance_sd_ppm")):
        if key not in reading.precisions:
            doubtful[attribute] = f"{key} = 2"
    for details in map(document.at, document.every("InstrumentDetails")):
        for attribute, line in doubtful.items():
            if (value := text(details, attribute)).strip("0."):
                message = f"The instrument's {attribute} ({value}) is not used, because its meaning is not certain."
                reading.note("precision-not-used", message, "State it, for example:", f"[instrument]\n{line}")


def _agreed(document: Document, kind: str, what: str, value_of: Callable[[Element], float | None]) -> float | None:
    """The one value that elements of this kind state; a job has room for only one."""
    values = {value_of(document.at(element)) for element in document.every(kind)} - {None}
    if len(values) > 1:
        document.reading.warn("settings-differ", f"The file states different {what}, so none of them is used.")
    return values.pop() if len(values) == 1 else None
