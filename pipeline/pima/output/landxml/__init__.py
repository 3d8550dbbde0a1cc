"""adjusted.xml: the job as LandXML 1.2. `schemas/pima-landxml.xsd` describes the profile."""

import datetime
from collections.abc import Iterator, Mapping
from typing import Any, BinaryIO
from urllib.parse import quote

import orjson

from pima.model.results import Result
from pima.output.headline import stamp
from pima.output.json_file import statistics_record, traverse_record
from pima.output.landxml.gnss import baselines, positions
from pima.output.landxml.parcels import monuments, parcels
from pima.output.landxml.points import adjusted_points, bench_marks, given_points
from pima.output.landxml.raw import RawObservations
from pima.output.landxml.reduced import ReducedObservations
from pima.output.landxml.reductions import Reductions, coordinate_system
from pima.output.landxml.setups import Setups
from pima.output.markup import block, element, feature, opening
from pima.output.text_rows import join_rows
from pima.version import __version__

FORMAT_VERSION = 1
NAMESPACE = "http://www.landxml.org/schema/LandXML-1.2"

# Settings that still bear on reduced observations. The rest have done their work.
_LASTING_SETTINGS = {"title", "crs", "standard", "reductions", "traverse", "adjustment"}
_LASTING_SETTINGS |= {"parcel", "plan_join", "cadastre", "surveyor", "survey", "report", "accept"}
_NAMING_KEYS = {"datum_points", "routes", "beacons", "start", "end", "station", "target", "points"}


def write_landxml(result: Result, file: BinaryIO) -> None:
    file.writelines(part.encode() for part in _document(result))


def _document(result: Result) -> Iterator[str]:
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
    root = opening("LandXML", xmlns=NAMESPACE, version="1.2", date=f"{now:%Y-%m-%d}", time=f"{now:%H:%M:%S}")
    yield '<?xml version="1.0" encoding="UTF-8"?>\n' + join_rows(root, 1)
    yield _lines(
        element("Application", name="Pima", version=__version__),
        element("Units", metric),
        coordinate_system(result),
        block("Project", list(_project_features(result)), name=result.job.title, desc=f"Status: {result.status}"),
    )
    yield from adjusted_points(result)
    yield _lines(monuments(result), parcels(result))
    yield from _survey(result)
    yield "</LandXML>\n"


def _survey(result: Result) -> Iterator[str]:
    setups, reductions = Setups(result), Reductions(result)
    yield _lines("<Survey>", reductions.header(), reductions.equipment())
    yield from setups.markup()
    yield from RawObservations(result, setups, reductions).markup()
    yield from positions(result, setups)
    yield from baselines(result, setups)
    yield from ReducedObservations(result, setups).markup()
    yield from bench_marks(result, setups)
    yield from given_points(result)
    yield _lines(*_sources(result), "</Survey>")


def _lines(*elements: str) -> str:
    return "".join(f"{own}\n" for own in elements if own)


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


def _sources(result: Result) -> Iterator[str]:
    for file in result.job.files:
        reference = element("DocFileRef", name=file.name, location=quote(file.name))
        yield feature("source", {"format": file.format, "sha256": file.sha256}, reference)
