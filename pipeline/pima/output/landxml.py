"""adjusted.xml: the job as LandXML 1.2. `schemas/pima-landxml.xsd` describes the profile."""

import datetime
from collections.abc import Iterator, Mapping
from typing import Any, BinaryIO
from urllib.parse import quote

import numpy as np
import orjson

from pima.model.angles import DEGREE
from pima.model.observations import AXES, HEIGHT
from pima.model.results import Result, Role
from pima.output.headline import check_marks, height_marks, stamp
from pima.output.json_file import statistics_record, traverse_record
from pima.output.landxml_observations import setups_and_groups
from pima.output.landxml_parcels import monuments, parcels
from pima.output.markup import block, element, feature
from pima.output.records import determined
from pima.version import __version__

FORMAT_VERSION = 1
NAMESPACE = "http://www.landxml.org/schema/LandXML-1.2"

# Settings that still bear on reduced observations. The rest have done their work.
_LASTING_SETTINGS = {"title", "crs", "standard", "reductions", "traverse", "adjustment"}
_LASTING_SETTINGS |= {"parcel", "plan_join", "cadastre", "surveyor", "survey", "report", "accept"}
_NAMING_KEYS = {"datum_points", "routes", "beacons", "start", "end", "station", "target", "points"}
_SURVEY_TYPES = {Role.CONTROL: "control", Role.ADJUSTED: "traverse", Role.SIDE_SHOT: "sideshot"}


def write_landxml(result: Result, file: BinaryIO) -> None:
    now = datetime.datetime.now()
    metric = element(
        "Metric",
        areaUnit="squareMeter",
        linearUnit="meter",
        volumeUnit="cubicMeter",
        temperatureUnit="celsius",
        pressureUnit="HPA",
        angularUnit="decimal degrees",
        directionUnit="decimal degrees",
    )
    children = [
        element("Application", name="Pima", version=__version__),
        element("Units", metric),
        _coordinate_system(result),
        block("Project", list(_project_features(result)), name=result.job.title, desc=f"Status: {result.status}"),
        block("CgPoints", list(_points(result)), name="adjusted"),
        monuments(result),
        parcels(result),
        block("Survey", [_header(result), *setups_and_groups(result), *_given_points(result), *_sources(result)]),
    ]
    root = block("LandXML", children, xmlns=NAMESPACE, version="1.2", date=f"{now:%Y-%m-%d}", time=f"{now:%H:%M:%S}")
    file.write(f'<?xml version="1.0" encoding="UTF-8"?>\n{root}\n'.encode())


def _coordinate_system(result: Result) -> str:
    if not (grid := result.job.grid):
        return ""
    stated = result.job.settings.crs or ""
    # An EPSG code would tell other programs the wrong unit where the CRS is in feet: this file is in metres.
    code = grid.crs.to_epsg(100) if grid.unit.metres == 1 and "=" not in stated else None
    return element("CoordinateSystem", name=grid.name, epsgCode=code, ogcWktCode=grid.crs.to_wkt())


def _project_features(result: Result) -> Iterator[str]:
    job = result.job
    settings = job.settings.model_dump(mode="json", include=_LASTING_SETTINGS, exclude_none=True)
    if result.survey.frames:
        settings["gnss"] = job.settings.gnss.model_dump(
            include={"fit", "height_fit", "separate_bases"}, exclude_none=True
        )
    settings |= {"title": job.title, "units": {"coordinates": job.coordinate_unit.name}}
    settings["adjustment"]["dimensions"] = 3 if result.survey.spatial else 2
    # The observations are stored under their true names, so the aliases are spent.
    settings = _with_true_names(settings, job.settings.aliases)
    own = {"formatVersion": FORMAT_VERSION, "status": result.status, "controlList": result.survey.marks.listed}
    own |= {"plan": result.verdict.plan, "heights": result.verdict.heights, "verdict": stamp(result)}
    yield feature("pima", own | {"settings": orjson.dumps(settings).decode()})
    for statistics in result.statistics:
        figures = statistics_record(statistics)
        del figures["variance_components"]
        yield feature("adjustment", figures | {"precision": job.settings.adjustment.precision}, name=statistics.title)
    for traverse in (traverse_record(verdict, result.survey.marks.names) for verdict in result.traverses):
        figures = {key: value for key, value in traverse.items() if not isinstance(value, list | dict)}
        yield feature("traverse", {"route": " – ".join(traverse["route"])} | figures)
    for finding in result.findings:
        own = {"severity": finding.severity, "message": finding.message, "source": finding.source, "part": finding.part}
        yield feature("finding", own, name=finding.code)


def _with_true_names(value: Any, aliases: Mapping[str, str], is_name: bool = False) -> Any:
    if isinstance(value, dict):
        return {key: _with_true_names(own, aliases, key in _NAMING_KEYS) for key, own in value.items()}
    if isinstance(value, list):
        return [_with_true_names(own, aliases, is_name) for own in value]
    return aliases.get(value, value) if is_name else value


def _points(result: Result) -> Iterator[str]:
    """LandXML has no point without a plan position, so a bench mark appears among the features only."""
    points = result.coordinates.take(determined(result))
    for n in np.flatnonzero(np.isfinite(points.north)):
        values = (points.north[n], points.east[n], points.height[n])
        yield element(
            "CgPoint",
            " ".join(f"{value:.6f}" for value in values if np.isfinite(value)),
            name=points.name[n],
            desc=points.description[n] or None,
            pntSurv=_SURVEY_TYPES.get(points.role[n]),
            role="control point" if points.role[n] == Role.CONTROL else "calculated",
            northingStdError=round(points.sd_north[n], 6),
            eastingStdError=round(points.sd_east[n], 6),
            elevationStdError=round(points.sd_height[n], 6),
            featureRef=f"q{n}" if points.major[n] > 0 else None,
        )
    for n in np.flatnonzero(points.major > 0):
        axes = {"semiMajor": round(points.major[n], 6), "semiMinor": round(points.minor[n], 6)}
        yield feature(
            "errorEllipse", axes | {"bearing": round(points.bearing[n] / DEGREE, 2), "sigmas": 1}, name=f"q{n}"
        )
    plan, heights = (marks(result, False, True, False)[determined(result)] for marks in (check_marks, height_marks))
    for n in np.flatnonzero(plan | heights):
        yield feature("unchecked", {"position": plan[n] or None, "height": heights[n] or None}, name=points.name[n])
    for n in np.flatnonzero(np.isnan(points.north)):
        yield feature("benchMark", {"height": points.height[n], "sd": points.sd_height[n]}, name=points.name[n])


def _header(result: Result) -> str:
    job = result.job
    surveyor = job.settings.surveyor
    return element(
        "SurveyHeader",
        name=job.title,
        surveyor=surveyor.name or None,
        surveyorFirm=surveyor.firm or None,
        scaleFactor=job.settings.reductions.scale_factor,
    )


def _given_points(result: Result) -> Iterator[str]:
    """The control and starting values that the adjustment rested on. Weighted ones are among the observations."""
    marks, points = result.survey.marks, result.coordinates
    given = np.array(marks.given)
    given[np.isnan(points.height) & (result.job.settings.adjustment.heights or not result.survey.spatial), HEIGHT] = (
        np.nan
    )
    for n in np.flatnonzero(np.isfinite(given).any(axis=1)):
        states = {"held": marks.held[n] & np.isfinite(given[n]), "datum": marks.datum[n]}
        own: dict[str, object] = dict(zip(AXES, given[n], strict=True))
        own |= {key: " ".join(np.array(AXES)[axes]) for key, axes in states.items()}
        labels = {"class": points.mark_class[n], "plan": points.plan[n], "source": marks.sources[n]}
        yield feature("givenPoint", own | labels, name=marks.names[n])


def _sources(result: Result) -> Iterator[str]:
    for file in result.job.files:
        reference = element("DocFileRef", name=file.name, location=quote(file.name))
        yield feature("source", {"format": file.format, "sha256": file.sha256}, reference)
