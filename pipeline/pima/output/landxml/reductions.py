"""The grid of adjusted.xml, and the one set of reductions that LandXML has room for."""

import re
from typing import TYPE_CHECKING, Any

import numpy as np

from pima.model.angles import ARCSEC, DEGREE
from pima.model.observations import LENGTHS, Kind
from pima.model.results import Result
from pima.model.switches import job_switches, switches_in_force
from pima.model.table import Floats, group_numbers
from pima.output.markup import element

if TYPE_CHECKING:
    from pyproj import CRS

_UNIT_IN_NAME = re.compile(r"\s*\((?:ft|ch|link|yd)[^)]*\)", re.IGNORECASE)
_NOTE = (
    "Raw distances are ground distances, and include every prism, atmospheric and tape correction. "
    "Reduced horizontal distances are grid distances. The factors here are typical of the survey's lines."
)
# A sight that bends with the earth gives the heights of a flat earth.
_FLAT_EARTH_REFRACTION = 1.0


def coordinate_system(result: Result) -> str:
    """This file is in metres, so a grid in any other unit is described afresh, and without its EPSG code."""
    if not (grid := result.job.grid):
        return ""
    crs, name, code = grid.crs, grid.name, None
    if grid.unit.metres != 1:
        crs = _in_metres(crs)
        name = crs.name
    elif "=" not in (result.job.settings.crs or ""):
        code = crs.to_epsg(100)
    return element("CoordinateSystem", name=name, epsgCode=code, ogcWktCode=_wkt(crs))


def _in_metres(crs: "CRS") -> "CRS":
    own: dict[str, Any] = {key: part for key, part in crs.to_json_dict().items() if key not in ("id", "ids", "remarks")}
    own["name"] = _UNIT_IN_NAME.sub("", own["name"]) + ", in metres"
    own["coordinate_system"].pop("id", None)
    for axis in own["coordinate_system"]["axis"]:
        axis["unit"] = "metre"
    own["conversion"] = {key: own["conversion"][key] for key in ("method", "parameters")} | {"name": "unnamed"}
    for parameter in own["conversion"]["parameters"]:
        if isinstance(unit := parameter.get("unit"), dict) and unit["type"] == "LinearUnit":
            parameter |= {"value": parameter["value"] * unit["conversion_factor"], "unit": "metre"}
    return type(crs).from_json_dict(own)


def _wkt(crs: "CRS") -> str:
    """In the form of LandXML's own day, unless that cannot express the projection."""
    from pyproj.exceptions import CRSError

    try:
        return crs.to_wkt("WKT1_GDAL") or crs.to_wkt()
    except CRSError:
        return crs.to_wkt()


class Reductions:
    """Those that most of the sightings were reduced by. A length that had others is restated to suit these."""

    def __init__(self, result: Result) -> None:
        job, own = result.job, result.survey.observations
        self._job, sightings = job, job.sightings
        switches = switches_in_force(sightings, job.settings)
        habits = (
            np.nan_to_num(switches.scale_factor, nan=0 if job.grid else 1),
            switches.to_sea_level,
            switches.bending,
        )
        habit = group_numbers(sightings.on_grid, *(np.unique(each, return_inverse=True)[1] for each in habits))[0]
        usual = habit == np.argmax(np.bincount(habit, sightings.has_length, minlength=1))
        self.differs = ~usual
        self._switches = switches.take(np.flatnonzero(usual)[:1]) if usual.any() else job_switches(job.settings, 1)

        lengths = own.take(own.of_kind(*LENGTHS) & (own.sighting >= 0))
        ground = lengths.value - lengths.sea_level - lengths.scale
        is_horizontal = lengths.of_kind(Kind.DISTANCE) & (ground > 0)
        ground = np.where(is_horizontal, ground, np.nan)
        factors = np.where(is_horizontal, lengths.value / ground, lengths.grid_factor)
        typical = usual[lengths.sighting]
        self._combined = _median(factors[typical])
        self._is_to_sea_level = bool(self._switches.to_sea_level[0] and not sightings.on_grid[usual].all())
        self._sea_level = _median((1 + lengths.sea_level / ground)[typical & is_horizontal])
        self._is_split = not self._is_to_sea_level or bool((typical & is_horizontal).any())
        self.ratio = np.ones(len(sightings))
        for number in np.unique(habit[self.differs]).tolist():
            self.ratio[habit == number] = _median(factors[habit[lengths.sighting] == number]) / self._combined

    def header(self) -> str:
        surveyor = self._job.settings.surveyor
        return element(
            "SurveyHeader",
            element("FieldNote", _NOTE),
            name=self._job.title,
            surveyor=surveyor.name or None,
            surveyorFirm=surveyor.firm or None,
            applyAtmosphericCorrection=False,
            applySeaLevelCorrection=self._is_to_sea_level and (self._sea_level != 1 or not self._is_split),
            scaleFactor=round(self._combined / self._sea_level, 10) if self._is_split else None,
            seaLevelCorrectionFactor=round(self._sea_level, 10) if self._is_split else None,
            combinedFactor=round(self._combined, 10),
        )

    def equipment(self) -> str:
        switches, precisions = self._switches, {}
        refraction = float(switches.refraction[0]) if switches.curvature[0] else _FLAT_EARTH_REFRACTION
        corrections = element("Corrections", refractionCoefficient=refraction, applyRefractionCoefficient=True)
        if len(self._job.instruments) == 1:
            own = self._job.instruments[0][1]
            precisions = {
                "edmAccuracyConstant": own.distance_sd_mm / 1000,
                "edmAccuracyppm": own.distance_sd_ppm,
                "horizAnglePrecision": own.direction_sd_arcsec * ARCSEC / DEGREE,
            }
        return element("Equipment", element("InstrumentDetails", corrections, id="instrument", **precisions))


def _median(factors: Floats) -> float:
    return float(np.median(factors)) if len(factors) else 1.0
